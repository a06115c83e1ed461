"""What runs on a Dask worker. It needs nothing from the driver but what the plugin carries."""

import pickle
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import cloudpickle
from distributed import WorkerPlugin, get_worker

from explorer.errors import ResourceError
from explorer.model.model import Model
from explorer.model.user_metrics import errors_of_metric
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
            with errors_of_metric(name, "cannot be sent to the workers"):
                self.metrics[name] = cloudpickle.dumps(function)

    def _unpacked(self) -> Study:
        functions = {}
        for name, code in self.metrics.items():
            with errors_of_metric(name, "cannot be loaded on a worker"):
                functions[name] = cloudpickle.loads(code)
        return replace(unpack(self.packed, self.label), user_metrics=functions)

    def setup(self, worker: Any) -> None:
        self._model: Model | None = None
        self._lock = threading.Lock()

    def model(self) -> Model:
        """One for all the threads of a worker."""
        with self._lock:
            self._model = self._model or Model(self._unpacked(), *self.arguments, **self.options)
        return self._model


def run_task(plugin_name: str, call: bytes) -> bytes:
    worker = get_worker()
    for _ in range(300):  # a worker that has just joined may get a task before its plugins
        if plugin_name in worker.plugins:
            break
        time.sleep(0.1)
    plugin: Any = worker.plugins[plugin_name]
    if plugin.build != build():
        raise refusal(f"{worker.name} at {worker.address}", build(), plugin.build)
    function, item = pickle.loads(call)
    return pickle.dumps(function(plugin.model(), item), pickle.HIGHEST_PROTOCOL)


class _RunOnLoading(NamedTuple):
    plugin_name: str
    call: bytes

    def __reduce__(self) -> tuple[Any, ...]:
        return run_task, tuple(self)


def sealed(plugin_name: str, function: Callable[[Model, Any], Any], item: Any) -> bytes:
    """What `pickle.loads` runs on a worker. The scheduler sees only bytes, and so needs nothing but Dask."""
    return pickle.dumps(_RunOnLoading(plugin_name, pickle.dumps((function, item), pickle.HIGHEST_PROTOCOL)))
