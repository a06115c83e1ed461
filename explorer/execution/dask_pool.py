"""Run tasks on a Dask cluster, through lost and late workers."""

import logging
import pickle
import queue
import threading
import time
import uuid
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from typing import Any, NamedTuple

from distributed import KilledWorker

from explorer.errors import ResourceError
from explorer.execution.clusters import Connection
from explorer.execution.stopping import Stop
from explorer.execution.work import Task
from explorer.execution.worker import ModelPlugin, installed_build, refusal, sealed
from explorer.model.model import Model
from explorer.provenance import build

log = logging.getLogger(__name__)

WAKE_S = 0.25  # how often a wait looks for a stop
CENSUS_S = 2.0  # how long a count of workers is trusted
ANSWER_S = 60.0  # how long the scheduler may take to answer
RETRIES = 3  # on top of Dask's own, for a task whose workers keep dying


class _Sent(NamedTuple):
    receiver: Any
    task: Task
    retries: int


class DaskPool:
    def __init__(self, connection: Connection, wait_s: float, stop: Stop) -> None:
        self._client, self._planned, self._tend = connection
        self._wait_s, self._stop = wait_s, stop
        self._address = self._client.scheduler.address if self._client.scheduler else "an unknown address"
        self._plugin_name = ""
        self._threads, self._counted_at = 0, -CENSUS_S
        self._idle_since: float | None = None
        self._connected = True
        self._executor = self._client.get_executor(pure=False)
        self._sent: dict[Future[bytes], _Sent] = {}
        self._done: queue.SimpleQueue[Future[bytes]] = queue.SimpleQueue()

    def _lost(self) -> ResourceError:
        self._connected = False
        return ResourceError(f"The connection to the scheduler at {self._address} was lost.")

    def _require_connection(self) -> None:
        if self._client.status != "running" or not self._connected:
            raise self._lost()

    def _ask(self, request: Callable[[], Any]) -> Any:
        """From a thread of its own, since Dask would wait for ever on a scheduler that hangs."""
        self._require_connection()
        answer: Future[Any] = Future()

        def ask() -> None:
            try:
                answer.set_result(request())
            except BaseException as error:
                answer.set_exception(error)

        threading.Thread(target=ask, daemon=True).start()
        try:
            return answer.result(ANSWER_S)
        except (OSError, CancelledError, AttributeError):
            raise self._lost() from None
        except Exception:
            self._require_connection()
            raise

    def _census(self) -> int:
        """Worker threads now. Says so when there are none, and gives up after the time allowed."""
        now = time.monotonic()
        if now - self._counted_at >= (CENSUS_S if self._threads else WAKE_S):
            self._tend(len(self._sent))
            self._threads, self._counted_at = sum(self._ask(self._client.nthreads).values()), now
        if self._threads:
            self._idle_since = None
        elif self._idle_since is None:
            self._idle_since = now
            log.info("Waiting up to %g s for a worker to join %s.", self._wait_s, self._address)
        elif now - self._idle_since > self._wait_s:
            raise ResourceError(f"No worker joined {self._address} within {self._wait_s:g} s. --wait sets that limit.")
        return self._threads

    def workers(self) -> int:
        """How many tasks can run at once, now or when the cluster has grown."""
        return max(self._census(), self._planned, 1)

    def use(self, model: Model) -> None:
        self.release()
        for address, answer in self._ask(lambda: self._client.run(installed_build, on_error="return")).items():
            if answer != build() and not isinstance(answer, OSError):  # a worker that is just leaving does no harm
                name = self._ask(lambda: self._client.scheduler_info(n_workers=-1))["workers"].get(address, {})
                theirs = answer if isinstance(answer, str) else f"no usable Ship Explorer ({answer})"
                raise refusal(f"{name.get('name', '')} at {address}", theirs, build())
        plugin, self._plugin_name = ModelPlugin(model), f"ship-explorer-{uuid.uuid4().hex}"
        self._ask(lambda: self._client.register_plugin(plugin, name=self._plugin_name))

    def release(self) -> None:
        """Take the tasks and the model off the workers, so that a caller's cluster is left as it was found."""
        self.abandon()
        if self._plugin_name:
            with suppress(OSError, KeyError, ValueError):
                self._ask(lambda: self._client.unregister_worker_plugin(self._plugin_name))
        self._plugin_name = ""

    def abandon(self) -> None:
        if self._sent:
            self._sent.clear()
            with suppress(OSError):
                self._ask(lambda: self._executor.shutdown(wait=False))
                self._executor = self._client.get_executor(pure=False)

    def submit(self, receiver: Any, task: Task, retries: int = RETRIES) -> None:
        try:
            future = self._executor.submit(pickle.loads, sealed(self._plugin_name, task.function, task.item))
        except Exception:  # Dask fails in many ways when its scheduler has gone
            self._require_connection()
            raise
        self._sent[future] = _Sent(receiver, task, retries)
        future.add_done_callback(self._done.put)

    def next_result(self) -> tuple[Any, Any]:
        """The receiver and the result of whichever task ends next."""
        while True:
            self._stop.check()
            self._census()
            try:
                future = self._done.get(timeout=WAKE_S)
            except queue.Empty:
                continue
            if (sent := self._sent.pop(future, None)) is None:
                continue
            try:
                return sent.receiver, pickle.loads(future.result())
            except ResourceError:
                raise
            except (KilledWorker, CancelledError, OSError) as error:
                self._counted_at = -CENSUS_S
                self._census()  # raises if it is the scheduler that is gone
                if sent.retries == 0:
                    raise ResourceError(f"Workers keep dying on the same task: {error}") from None
                self.submit(sent.receiver, sent.task, sent.retries - 1)
