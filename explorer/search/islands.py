"""Islands that never wait for each other's last epoch, and still give one result.

An island starts an epoch with migrants from the archive as it was two epochs before. So it can run one epoch ahead of
the slowest, and what it gets does not depend on who finishes first.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from math import ceil

import numpy as np

from explorer.execution.work import Running, Task, Work
from explorer.results.pareto import favourites
from explorer.schema.document import SearchSettings
from explorer.search import spreading
from explorer.search.archive import Archive, Evaluated
from explorer.search.epoch import Epoch, EpochResult, evolve, evolve_on_worker, generation_size
from explorer.search.evaluation_log import EvaluationLog
from explorer.search.space import Space
from explorer.search.state import Island, SearchState

MIGRANT_SHARE, MOST_MIGRANTS = 0.25, 64


def with_migrants(island: Island, archive: Archive, space: Space, settings: SearchSettings) -> Island:
    """Islands meet through the archive: each takes in a few of the best designs found anywhere."""
    generator = island.generator()
    count = min(ceil(MIGRANT_SHARE * settings.population), MOST_MIGRANTS)
    rows = np.unique(favourites(archive.scores, archive.best.violation, count, generator))
    island = island._replace(random_state=dict(generator.bit_generator.state))
    return island.joined_by(
        space.encode(archive.best.designs[rows]), archive.scores[rows], archive.best.violation[rows]
    )


@dataclass
class _OpenEpoch:
    """`results`, and the islands as they go into the next epoch, by their numbers."""

    generations: int
    planned: int  # the evaluations at its end, if every generation were full
    results: dict[int, EpochResult] = field(default_factory=dict)
    onward: dict[int, Island] = field(default_factory=dict)


class Archipelago:
    def __init__(self, space: Space, settings: SearchSettings, log: EvaluationLog, state: SearchState) -> None:
        self._space, self._settings, self._log, self._state = space, settings, log, state
        self._running: dict[Running[list[EpochResult]], tuple[_OpenEpoch, list[int]]] = {}

    def epochs(self, lengths: Iterator[int]) -> Iterator[SearchState]:
        """The state after each epoch, of so many generations. The next one is under way by then."""
        runner, count = self._log.runner, len(self._state.islands)
        now = self._open(lengths, self._state.planned)
        after = now and self._open(lengths, now.planned)
        self._start(now, dict(enumerate(self._state.islands)))
        while now:
            while len(now.results) < count:
                epoch, numbers = self._running.pop(finished := runner.wait(self._running))
                epoch.results.update(zip(numbers, finished.result, strict=True))
                if epoch is now:
                    self._pass_on(now, numbers, after)
            self._merge(now)
            now, after = after, after and self._open(lengths, after.planned)
            if now:
                self._pass_on(now, sorted(now.results), after)
            yield self._state

    def _open(self, lengths: Iterator[int], planned: int) -> _OpenEpoch | None:
        generations, size = next(lengths, 0), generation_size(self._settings)
        return _OpenEpoch(generations, planned + generations * size) if generations else None

    def _pass_on(self, epoch: _OpenEpoch, numbers: list[int], after: _OpenEpoch | None) -> None:
        archive = self._state.archive
        islands = {at: with_migrants(epoch.results[at].island, archive, self._space, self._settings) for at in numbers}
        epoch.onward |= islands
        self._start(after, islands)

    def _merge(self, epoch: _OpenEpoch) -> None:
        state, numbers = self._state, range(len(epoch.results))
        spent = state.evaluations + sum(result.evaluations for result in epoch.results.values())
        archive = state.archive.plus(Evaluated.join([epoch.results[at].best for at in numbers]), spent)
        islands = tuple(epoch.onward[at] for at in numbers)
        self._state = replace(state, evaluations=spent, planned=epoch.planned, islands=islands, archive=archive)

    def _start(self, epoch: _OpenEpoch | None, islands: dict[int, Island]) -> None:
        if epoch is None:
            return
        runner, numbers = self._log.runner, list(islands)
        each = spreading.islands_in_group(self._settings, runner.workers)
        for group in (numbers[first : first + each] for first in range(0, len(numbers), each)):
            share = Epoch([islands[at] for at in group], epoch.generations, self._settings, self._state.speed_plans)
            self._running[runner.start(self._evolving(share, epoch.planned))] = epoch, group

    def _evolving(self, epoch: Epoch, planned: int) -> Work[list[EpochResult]]:
        log, workers = self._log, self._log.runner.workers
        if workers and spreading.sends_whole_epochs(
            self._settings, workers, log.runner.seconds_per_design, epoch.generations
        ):
            [results] = yield [Task(evolve_on_worker, epoch)]
            log.count(sum(result.evaluations for result in results))
            return results
        side_by_side = ceil(self._settings.islands / len(epoch.islands))
        return (
            yield from evolve(self._space, epoch, partial(log.evaluating, side_by_side=side_by_side, epoch=planned))
        )
