"""The one interface to work in this thread, on threads and on Dask. Where work runs never changes its result."""

from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator
from contextlib import ExitStack
from functools import partial
from itertools import islice
from math import ceil
from timeit import repeat
from typing import Any, Self, TypeVar

from evaluators.records import Floats
from explorer.execution.placement import Placement
from explorer.execution.stopping import Stop
from explorer.execution.thread_pool import ThreadPool
from explorer.execution.work import Pool, Running, Task, Work, one_task
from explorer.model.model import Model, Outcome

Result = TypeVar("Result")
Progress = Callable[[int, int], None]  # work done, and work in all

PROBE_S = 0.02  # how long to evaluate for an estimate of cost
USUAL_TASK_S = 0.5  # so that a stop is noticed soon, and a lost task costs little
SHORTEST_TASK_S = 0.02  # below this, Dask's own cost dominates
TASK_S = 5e-3  # what a task costs the driver and the scheduler, which deal with all of them in turn
LARGEST_TASK = 32_768  # designs
KEPT_S = 0.02  # work this short is done here sooner than it is sent to a process and fetched
QUEUED_PER_WORKER = 3


def no_progress(done: int, total: int) -> None:
    pass


def evaluate_batch(model: Model, designs: Floats) -> Outcome:
    return model.evaluate(designs)


def batches(designs: int, workers: int, seconds_per_design: float, side_by_side: int = 1) -> Iterator[slice]:
    """Even slices, in whole rounds of the workers that are theirs when so many calls run `side_by_side`.

    Tasks lengthen with the number of workers, to keep the driver and the scheduler idle three quarters of the time.
    """
    cost, share = max(seconds_per_design, 1e-7), max(ceil(workers / side_by_side), 1)
    rounds = max(int(designs * cost / share / max(USUAL_TASK_S, 4 * workers * TASK_S)), 1)
    worthwhile = int(designs * cost / max(SHORTEST_TASK_S, workers * TASK_S))  # more would only wait for the scheduler
    count = min(max(min(rounds * share, worthwhile), ceil(designs / LARGEST_TASK)), designs)
    return (slice(designs * place // count, designs * (place + 1) // count) for place in range(count))


def _seconds_for_each(work: Callable[[Floats], object], sample: Floats) -> float:
    """Return the time that `work` takes for a design, from ever more of `sample` until it can be measured."""
    count, seconds, each = 1, 0.0, 0.0
    while seconds < PROBE_S and count < 4 * len(sample):
        designs = sample[:count]
        seconds = min(repeat(partial(work, designs), number=1, repeat=2))  # the first may load a kernel
        each = seconds / len(designs)
        count *= 4
    return each


class Runner:
    """Runs tasks that take a model. Close it, or use it in a `with` block."""

    model: Model

    def __init__(self, placement: Placement | None = None, stop: Stop | None = None) -> None:
        self.placement, self.stop = placement or Placement(), stop or Stop()
        self.seconds_per_design = 0.0
        self._seconds_per_voyage = 0.0  # the same without a user's metrics
        self.times_over = 1  # how often work like the present is still to be done
        self._stack = ExitStack()
        self._pool: Pool | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def use(self, model: Model, sample: Floats) -> None:
        """Run tasks on `model` from now on, and measure what a design like those in `sample` costs."""
        self.model = model
        model.builder.layouts(sample)  # converting a layout is a cost of its first design only
        self.seconds_per_design = self._seconds_per_voyage = _seconds_for_each(model.evaluate, sample)
        if model.study.user_metrics:
            self._seconds_per_voyage = _seconds_for_each(model.sail_lives, sample)
        if self._pool:
            self._pool.use(model)

    def is_using(self, model: Model) -> bool:
        return getattr(self, "model", None) is model

    def spread(self, serial_s: float) -> None:
        """Start the threads or the cluster that the placement asks for, or that pay for `serial_s` of work."""
        if self._pool is not None:
            return
        processes = self.placement.processes(self.model, serial_s * self.times_over, self.seconds_per_design)
        if self.placement.remote or processes > 1:
            from explorer.execution.clusters import connect  # Dask takes a second to import
            from explorer.execution.dask_pool import DaskPool

            self._pool = DaskPool(connect(self.placement, processes, self._stack), self.placement.wait_s, self.stop)
        elif (threads := self.placement.threads(self.model)) > 1:
            self._pool = ThreadPool(threads, self.stop)
        else:
            return
        self._stack.callback(self._pool.release)
        self._pool.use(self.model)

    @property
    def workers(self) -> int:
        """How many tasks can run at once on threads or a cluster; 0 where all work stays in this thread."""
        return self._pool.workers() if self._pool else 0

    @property
    def has_cluster(self) -> bool:
        """Whether the workers are other processes, to which tasks have to be sent."""
        return self._pool is not None and not isinstance(self._pool, ThreadPool)

    def voyage_batches(self, items: int, voyages_each: int) -> Iterator[slice]:
        """Return the slices that make good tasks of so many `items`, which each sail some voyages."""
        return batches(items, self.workers, voyages_each * self._seconds_per_voyage)

    def voyage_tasks(self, function: Callable[[Model, Floats], Any], designs: Floats) -> Iterator[Task]:
        """Return `tasks` for a function that only sails each design, and so skips a user's metrics."""
        return self._tasks(function, designs, self._seconds_per_voyage, 1)

    def tasks(self, function: Callable[[Model, Floats], Any], designs: Any, side_by_side: int = 1) -> Iterator[Task]:
        """Return tasks that run `function` on consecutive slices of `designs`, beside so many calls like this."""
        return self._tasks(function, designs, self.seconds_per_design, side_by_side)

    def _tasks(
        self, function: Callable[[Model, Floats], Any], designs: Any, seconds_each: float, side_by_side: int
    ) -> Iterator[Task]:
        is_short = self.has_cluster and len(designs) * seconds_each < KEPT_S
        slices = batches(len(designs), 0 if is_short else self.workers, seconds_each, side_by_side)
        return (Task(function, designs[rows], is_short=is_short) for rows in slices)

    def start(self, work: Work[Result]) -> Running[Result]:
        return Running(work, self._send)

    def _send(self, receiver: tuple[Running[Any], int], task: Task) -> bool:
        if self._pool is None or task.is_short:
            return False
        self._pool.submit(receiver, task)
        return True

    def wait(self, among: Collection[Running[Result]]) -> Running[Result]:
        """The first of them to finish. Raises `StoppedError` between tasks when asked to stop."""
        while not (finished := next((one for one in among if one.done), None)):
            self.stop.check()
            if here := next((one for one in among if one.kept), None):
                task = here.tasks[place := here.kept.popleft()]
                here.receive(place, task.function(self.model, task.item))
            else:
                assert self._pool is not None
                (running, place), result = self._pool.next_result()
                running.receive(place, result)
        return finished

    def finish(self, work: Work[Result]) -> Result:
        return self.wait([self.start(work)]).result

    def abandon(self) -> None:
        """Drop all work that has been started."""
        if self._pool:
            self._pool.abandon()

    def in_order(self, tasks: Iterable[Task]) -> Iterator[Any]:
        """Their results. Only a few tasks for each worker wait at a time, which bounds memory."""
        waiting: deque[Running[Any]] = deque()
        tasks = iter(tasks)
        while True:
            room = max(QUEUED_PER_WORKER * self.workers, 1) - len(waiting)
            waiting.extend(self.start(one_task(task)) for task in islice(tasks, max(room, 0)))
            if not waiting:
                return
            yield self.wait([waiting.popleft()]).result

    def in_batches(self, function: Callable[[Model, Floats], Result], designs: Any) -> Iterator[Result]:
        return self.in_order(self.tasks(function, designs))

    def evaluate(self, designs: Floats, progress: Progress = no_progress) -> Outcome:
        parts, done = [], 0
        for part in self.in_batches(evaluate_batch, designs):
            parts.append(part)
            done += len(part.violation)
            progress(done, len(designs))
        return Outcome.join(parts)
