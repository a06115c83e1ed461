"""What runs on a Dask worker. It needs nothing from the driver but what the plugin carries."""

import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import cloudpickle
from distributed import WorkerPlugin, get_worker

from explorer.errors import ResourceError
from explorer.model.model import Model
from explorer.model.user_metrics import blaming
from explorer.provenance import build
from explorer.study.loading import pack, unpack
from explorer.study.study import Study


def installed_build() -> str:
    return build()


def refusal(worker: str, theirs: str, ours: str) -> ResourceError:
    return ResourceError(f"Worker {worker} is refused: it has {theirs}, and this program is {ours}.")


class ModelPlugin(WorkerPlugin):
    """The scheduler hands this to each worker once, including those that join later."""

    def __init__(self, model: Model) -> None:
        self.build, self.packed, self.label = build(), pack(model.study), model.study.label
        self.arguments = (model.variables, model.legs)
        self.options, self.metrics = model.options, {}
        for name, function in model.study.user_metrics.items():
            with blaming(name, "cannot be sent to the workers"):
                self.metrics[name] = cloudpickle.dumps(function)

    def _unpacked(self) -> Study:
        functions = {}
        for name, code in self.metrics.items():
            with blaming(name, "cannot be loaded on a worker"):
                functions[name] = cloudpickle.loads(code)
        return replace(unpack(self.packed, self.label), user_metrics=functions)

    def setup(self, worker: Any) -> None:
        self._study: Study | None = None
        self._lock = threading.Lock()
        self._local = threading.local()  # a model fills caches as it goes, so each thread has its own

    def model(self) -> Model:
        if not hasattr(self._local, "model"):
            with self._lock:
                self._study = self._study or self._unpacked()
                self._local.model = Model(self._study, *self.arguments, **self.options)
        return self._local.model


def run_task(plugin_name: str, task: Callable[[Model, Any], Any], item: Any) -> Any:
    worker = get_worker()
    for _ in range(300):  # a worker that has just joined may get a task before its plugins
        if plugin_name in worker.plugins:
            break
        time.sleep(0.1)
    plugin: Any = worker.plugins[plugin_name]
    if plugin.build != build():
        raise refusal(f"{worker.name} at {worker.address}", build(), plugin.build)
    return task(plugin.model(), item)
