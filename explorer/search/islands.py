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

MIGRANT_SHARE = 0.25  # of an island's population
MOST_MIGRANTS = 64


def with_migrants(island: Island, archive: Archive, space: Space, settings: SearchSettings) -> Island:
    """Return the island with a few of the best designs found anywhere. That is the only way in which islands meet."""
    generator = island.generator()
    count = min(ceil(MIGRANT_SHARE * settings.population), MOST_MIGRANTS)
    rows = np.unique(favourites(archive.scores, archive.best.violation, count, generator))
    island = island._replace(random_state=dict(generator.bit_generator.state))
    genes = space.encode(archive.best.designs[rows])
    return island.joined_by(genes, archive.scores[rows], archive.best.violation[rows])


@dataclass
class _OpenEpoch:
    """An epoch that some islands have not finished. Its dictionaries are by the island's number."""

    generations: int
    planned: int  # the evaluations at its end, if every generation were full
    results: dict[int, EpochResult] = field(default_factory=dict)
    next_islands: dict[int, Island] = field(default_factory=dict)  # as they go into the next epoch


class Archipelago:
    """Runs all islands through their epochs, from `state` on."""

    def __init__(self, space: Space, settings: SearchSettings, log: EvaluationLog, state: SearchState) -> None:
        self._space = space
        self._settings = settings
        self._log = log
        self._state = state
        self._running: dict[Running[list[EpochResult]], tuple[_OpenEpoch, list[int]]] = {}

    def epochs(self, lengths: Iterator[int]) -> Iterator[SearchState]:
        """Run epochs of so many generations, and yield the state after each. The next one is under way by then."""
        current = self._open(lengths, self._state.planned)
        following = current and self._open(lengths, current.planned)
        self._start(current, dict(enumerate(self._state.islands)))
        while current:
            self._wait_for(current, following)
            self._merge(current)
            current = following
            following = current and self._open(lengths, current.planned)
            if current:
                self._pass_on(current, sorted(current.results), following)  # the islands that ran ahead
            yield self._state

    def _open(self, lengths: Iterator[int], planned: int) -> _OpenEpoch | None:
        """Return the epoch that follows `planned` evaluations, or None if there are no more."""
        generations = next(lengths, 0)
        if not generations:
            return None
        return _OpenEpoch(generations, planned + generations * generation_size(self._settings))

    def _wait_for(self, current: _OpenEpoch, following: _OpenEpoch | None) -> None:
        """Wait until all islands have finished the current epoch. Each starts the following one as soon as it has."""
        while len(current.results) < len(self._state.islands):
            finished = self._log.runner.wait(self._running)
            epoch, numbers = self._running.pop(finished)
            epoch.results.update(zip(numbers, finished.result, strict=True))
            if epoch is current:
                self._pass_on(current, numbers, following)

    def _pass_on(self, epoch: _OpenEpoch, numbers: list[int], following: _OpenEpoch | None) -> None:
        """Give their migrants to some islands that have finished `epoch`, and start them on the following one."""
        archive = self._state.archive
        islands = {
            number: with_migrants(epoch.results[number].island, archive, self._space, self._settings)
            for number in numbers
        }
        epoch.next_islands |= islands
        self._start(following, islands)

    def _merge(self, epoch: _OpenEpoch) -> None:
        """Take a finished epoch into the state, in the order of the islands and not of their finishing."""
        numbers = range(len(epoch.results))
        spent = self._state.evaluations + sum(result.evaluations for result in epoch.results.values())
        found = Evaluated.join([epoch.results[number].best for number in numbers])
        self._state = replace(
            self._state,
            evaluations=spent,
            planned=epoch.planned,
            islands=tuple(epoch.next_islands[number] for number in numbers),
            archive=self._state.archive.plus(found, spent),
        )

    def _start(self, epoch: _OpenEpoch | None, islands: dict[int, Island]) -> None:
        """Start some islands on an epoch, in groups that evolve side by side."""
        if epoch is None:
            return
        runner = self._log.runner
        numbers = list(islands)
        group_size = spreading.islands_in_group(self._settings, runner.workers)
        for first in range(0, len(numbers), group_size):
            group = numbers[first : first + group_size]
            members = [islands[number] for number in group]
            share = Epoch(members, epoch.generations, self._settings, self._state.speed_plans)
            running = runner.start(self._evolving(share, epoch.planned))
            self._running[running] = epoch, group

    def _evolving(self, epoch: Epoch, journal_mark: int) -> Work[list[EpochResult]]:
        """Evolve a group of islands wholly on a worker, or here with only their evaluations sent out."""
        log = self._log
        workers = log.runner.workers
        seconds = log.runner.seconds_per_design
        if workers and spreading.sends_whole_epochs(self._settings, workers, seconds, epoch.generations):
            [results] = yield [Task(evolve_on_worker, epoch)]
            log.count(sum(result.evaluations for result in results))
            return results
        groups = ceil(self._settings.islands / len(epoch.islands))
        evaluating = partial(log.evaluating, side_by_side=groups, mark=journal_mark)
        return (yield from evolve(self._space, epoch, evaluating))
