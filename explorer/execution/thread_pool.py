"""Run tasks on threads of this process. The kernels release Python's lock, so they run side by side."""

import queue
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from explorer.execution.stopping import Stop
from explorer.execution.work import Task
from explorer.model.model import Model

WAKE_S = 0.25  # how often a wait looks for a stop


class ThreadPool:
    """A `Pool` with nothing to start up and nothing to serialise."""

    _model: Model

    def __init__(self, threads: int, stop: Stop) -> None:
        self._threads = threads
        self._stop = stop
        self._executor = ThreadPoolExecutor(threads, thread_name_prefix="ship-explorer")
        self._receivers: dict[Future[Any], Any] = {}
        self._done: queue.SimpleQueue[Future[Any]] = queue.SimpleQueue()

    def workers(self) -> int:
        return self._threads

    def use(self, model: Model) -> None:
        self.abandon()
        self._model = model

    def submit(self, receiver: Any, task: Task) -> None:
        future = self._executor.submit(task.function, self._model, task.item)
        self._receivers[future] = receiver
        future.add_done_callback(self._done.put)

    def next_result(self) -> tuple[Any, Any]:
        while True:
            try:
                future = self._done.get(timeout=WAKE_S)
            except queue.Empty:
                self._stop.check()
                continue
            if future in self._receivers:
                return self._receivers.pop(future), future.result()

    def abandon(self) -> None:
        """Drop all tasks. One that is under way runs to its end, since a thread cannot be stopped."""
        for future in self._receivers:
            future.cancel()
        self._receivers.clear()

    def release(self) -> None:
        self.abandon()
        self._executor.shutdown()
