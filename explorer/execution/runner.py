"""The one interface to in-process and Dask execution. Where work runs never changes its result."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack
from math import ceil
from typing import TYPE_CHECKING, Any, Self, TypeVar

from evaluators.records import Floats
from explorer.execution.placement import Placement
from explorer.execution.stopping import Stop
from explorer.model.model import Model, Outcome

if TYPE_CHECKING:
    from explorer.execution.dask_pool import DaskPool

Item = TypeVar("Item")
Result = TypeVar("Result")
Progress = Callable[[int, int], None]  # work done, and work in all

PROBE_S = 0.02  # how long to evaluate for an estimate of cost
LONGEST_TASK_S = 0.5  # so that a stop is noticed soon, and a lost task costs little
SHORTEST_TASK_S = 0.02  # below this, Dask's own cost dominates
LARGEST_TASK = 32_768  # designs
KEPT_S = 0.04  # work this short is done here sooner than it is sent and fetched


def no_progress(done: int, total: int) -> None:
    pass


def evaluate_batch(model: Model, designs: Floats) -> Outcome:
    return model.evaluate(designs)


def _batch_size(designs: int, workers: int, seconds_per_design: float) -> int:
    """Designs in a task, out of `designs` in all: two tasks a worker, within limits of duration."""
    cost = max(seconds_per_design, 1e-7)
    even = max(ceil(designs / (2 * workers)), ceil(SHORTEST_TASK_S / cost)) if workers else designs
    return max(min(even, int(LONGEST_TASK_S / cost), LARGEST_TASK), 1)


def batches(designs: int, workers: int, seconds_per_design: float) -> Iterator[slice]:
    """Slices that shrink towards the end, so that all workers finish together."""
    start = 0
    while start < designs:
        end = start + _batch_size(designs - start, workers, seconds_per_design)
        yield slice(start, end)
        start = end


class Runner:
    """Runs tasks that take a model. Close it, or use it in a `with` block."""

    model: Model

    def __init__(self, placement: Placement | None = None, stop: Stop | None = None) -> None:
        self.placement, self.stop = placement or Placement(), stop or Stop()
        self.seconds_per_design = 0.0
        self.times_over = 1  # how often work like the present is still to be done
        self._stack = ExitStack()
        self._pool: DaskPool | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._stack.close()

    def use(self, model: Model, sample: Floats) -> None:
        """Run tasks on `model` from now on, and measure what a design like those in `sample` costs."""
        self.model = model
        model.builder.layouts(sample)  # converting a layout is a cost of its first design only
        count, seconds = 1, 0.0
        while seconds < PROBE_S and count < 4 * len(sample):
            designs, start = sample[:count], time.perf_counter()
            model.evaluate(designs)
            seconds = time.perf_counter() - start
            self.seconds_per_design, count = seconds / len(designs), count * 4
        if self._pool:
            self._pool.use(model)

    def spread(self, serial_s: float, most_useful: int = 1_000_000) -> None:
        """Join or start the cluster, if one is asked for or would pay for `serial_s` of work."""
        local_workers = self.placement.local_workers(serial_s * self.times_over, most_useful)
        if self._pool is None and (self.placement.remote or local_workers > 1):
            from explorer.execution.clusters import connect  # Dask takes a second to import
            from explorer.execution.dask_pool import DaskPool

            client, planned = connect(self.placement, local_workers, self._stack)
            self._pool = DaskPool(client, planned, self.placement.wait_s, self.stop)
            self._stack.callback(self._pool.release)
            self._pool.use(self.model)

    @property
    def workers(self) -> int:
        """How many tasks can run at once on the cluster; 0 in process."""
        return self._pool.workers() if self._pool else 0

    def map(self, task: Callable[[Model, Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        """`task(model, item)` for each item, in order. Raises `StoppedError` between tasks when asked to stop."""
        return self._pool.map(task, items) if self._pool else self._map_here(task, items)

    def _map_here(self, task: Callable[[Model, Item], Result], items: Iterable[Item]) -> Iterator[Result]:
        for item in items:
            self.stop.check()
            yield task(self.model, item)

    def in_batches(self, task: Callable[[Model, Floats], Result], designs: Any) -> Iterator[Result]:
        """`task` on consecutive slices of `designs`."""
        run, workers = self._map_here, 0
        if len(designs) * self.seconds_per_design >= KEPT_S:
            run, workers = self.map, self.workers
        return run(task, (designs[rows] for rows in batches(len(designs), workers, self.seconds_per_design)))

    def evaluate(self, designs: Floats, progress: Progress = no_progress) -> Outcome:
        parts, done = [], 0
        for part in self.in_batches(evaluate_batch, designs):
            parts.append(part)
            done += len(part.violation)
            progress(done, len(designs))
        return Outcome.join(parts)
