"""Work that stops for the results of tasks, so that other work can go on meanwhile."""

from collections import deque
from collections.abc import Callable, Generator
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from explorer.model.model import Model

Result = TypeVar("Result")


class Task(NamedTuple):
    """`function(model, item)`, wherever the model is."""

    function: Callable[[Model, Any], Any]
    item: Any
    on_result: Callable[[Any], None] | None = None  # called in this process, as soon as the result is in
    is_short: bool = False  # done here sooner than it is sent and fetched


class Pool(Protocol):
    """Workers that run tasks while the driver goes on."""

    def workers(self) -> int:
        """Return how many tasks can run at once."""

    def use(self, model: Model) -> None:
        """Run tasks on `model` from now on."""

    def submit(self, receiver: Any, task: Task) -> None:
        """Start a task, whose result `next_result` will return beside `receiver`."""

    def next_result(self) -> tuple[Any, Any]:
        """Wait for whichever task ends next, and return its receiver and its result."""

    def abandon(self) -> None:
        """Drop all tasks that have been submitted."""

    def release(self) -> None:
        """Drop all tasks and let go of the workers."""


Work = Generator[list[Task], list[Any], Result]  # it yields tasks, and is sent their results in the same order


def one_task(task: Task) -> Work[Any]:
    return (yield [task])[0]


class Running(Generic[Result]):
    """Work that has been started."""

    result: Result

    def __init__(self, work: Work[Result], send: Callable[[tuple["Running[Any]", int], Task], bool]) -> None:
        """`send` hands a task to the workers, or returns False to leave it in `kept`."""
        self._work, self._send, self.done = work, send, False
        self.kept: deque[int] = deque()
        self._resume(None)

    def _resume(self, results: Any) -> None:
        try:
            while not (tasks := self._work.send(results)):
                results = []
        except StopIteration as end:
            self.result, self.done = end.value, True
            return
        self.tasks, self._results, self._left = tasks, [None] * len(tasks), len(tasks)
        self.kept.extend(place for place, task in enumerate(tasks) if not self._send((self, place), task))

    def receive(self, place: int, result: Any) -> None:
        if on_result := self.tasks[place].on_result:
            on_result(result)
        self._results[place], self._left = result, self._left - 1
        if self._left == 0:
            self._resume(self._results)
