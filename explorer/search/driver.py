"""The search from its opening to its last evaluation.

The study and the seed fix every step. The budget only decides where a phase ends, and a checkpoint holds the state from
before that, so a run that is extended equals one that had the larger budget all along.
"""

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from explorer.execution.runner import Runner
from explorer.results.checkpoint import Snapshot
from explorer.schema.document import SearchSettings
from explorer.search.archive import Archive, Evaluated
from explorer.search.epoch import generation_size
from explorer.search.evaluation_log import EvaluationLog
from explorer.search.islands import Archipelago
from explorer.search.opening import latin_hypercube, open_search, opening_budget
from explorer.search.own_speeds import speeds_budget, with_own_speeds
from explorer.search.planning_journal import PlanningJournal
from explorer.search.polish import Polish, PolishState
from explorer.search.snapshots import Resumed, to_snapshot
from explorer.search.space import Space
from explorer.search.spreading import advice
from explorer.search.state import SearchState

logger = logging.getLogger(__name__)

BUDGET_SPENT = "evaluation budget spent"
ENUMERATED = "every design was evaluated"
EXHAUSTED = "no new designs could be found"
STALLED = "hypervolume stalled"

MOST_ENUMERATED = 2_000_000  # all of them are in memory at once
ISLANDS_SHARE, ISLANDS_GENERATIONS = 0.1, 10  # of the budget, and at most, where the polish follows them


def _generations_after(done: int) -> int:
    """Return the length of the epoch that follows `done` generations.

    Epochs lengthen as the search matures, when migration matters less than the cost of a round trip.
    """
    return int(np.clip(done // 8, 2, 20))


class Driver:
    """Takes a search through its phases: the opening, the islands, the polish and each plant's own speeds."""

    def __init__(
        self,
        space: Space,
        settings: SearchSettings,
        runner: Runner,
        resumed: Resumed | None = None,
        on_progress: Callable[["Driver"], None] = lambda driver: None,
        *,
        advises: bool = True,
    ) -> None:
        self.space = space
        self.settings = settings
        self.runner = runner
        self._generation = generation_size(settings)
        self._is_assisted = settings.assist == "full"
        is_small = (space.count or np.inf) <= min(settings.evaluations, MOST_ENUMERATED)
        self._enumerates = self._is_assisted and is_small
        self._islands_budget = settings.evaluations
        if self._is_assisted:
            share = int(ISLANDS_SHARE * settings.evaluations)
            self._islands_budget = min(share, ISLANDS_GENERATIONS * self._generation)
        state, journal, planning = resumed or (None, Evaluated.none(space.model), PlanningJournal())
        self.state = self._part_that_holds(state)
        self._report = lambda: on_progress(self)
        self.log = EvaluationLog(runner, self.state.latest.evaluations, journal, planning, self._report)
        self._advised = not advises

    def _part_that_holds(self, state: SearchState | None) -> SearchState:
        """Return as much of a stored `state` as a search with the present budget would have passed through."""
        fresh = SearchState.fresh(self.settings.objectives, self.space.model)
        if state is None or self._enumerates or state.opening != opening_budget(self.space, self.settings):
            return fresh
        if state.archive.objectives != tuple(self.settings.objectives):  # as an earlier release had them
            return fresh
        if state.polish and state.polish.islands_budget != self._islands_budget:
            return replace(state, polish=None)
        return state

    def snapshot(self) -> Snapshot:
        """Return what a checkpoint holds. The islands' long epochs of cheap designs are sooner repeated than stored."""
        has_journal = self.log.costly or self._is_assisted or not self.state.opening
        journal = self.log.journal if has_journal else Evaluated.none(self.space.model)
        return to_snapshot(self.state, journal, self.log.planning)

    def so_far(self) -> Archive:
        """Return the archive with all that has been evaluated until now."""
        return self.state.latest.archive.plus(self.log.journal, self.log.spent).sifted(self.log.spent)

    def run(self) -> tuple[Archive, str]:
        """Return the archive at the end, and why the search ended."""
        settings, space, log = self.settings, self.space, self.log
        designs_to_time = space.decode(latin_hypercube(256, space.size, np.random.default_rng(0)))
        self.runner.use(space.model, designs_to_time)
        left = min(settings.evaluations, space.count or np.inf) - log.spent
        self.runner.spread(left * self.runner.seconds_per_design)
        if self._enumerates:
            found = log.evaluate(space.everything())
            return self.state.archive.plus(found, log.spent).sifted(log.spent), ENUMERATED
        self._advise()
        if not self.state.opening:
            opened = open_search(space, settings, log)
            log.planning = PlanningJournal()  # the state now holds the opening's plans
            self._commit(opened, opened.planned)
        archive, reason = self._search_for_plants()
        for_speeds = speeds_budget(space, settings, log.spent if reason == STALLED else settings.evaluations)
        if self._is_assisted and for_speeds and archive.has_front:
            until = min(log.spent + for_speeds, settings.evaluations)
            archive = with_own_speeds(archive, space, settings, log, until)
            log.planning = PlanningJournal()  # a finished search's checkpoint has no use for them
        return archive, reason or BUDGET_SPENT

    def _search_for_plants(self) -> tuple[Archive, str | None]:
        """Run the islands and the polish. Returns the archive, and the reason if they ended before their budget."""
        start = self.state.polish
        if start is None:
            evolved, reason = self._evolve()
            self._drop_work_after(evolved)
            archive = evolved.archive.sifted(evolved.evaluations)
            if not self._is_assisted:
                return archive, reason
            start = PolishState.after_islands(archive, self.space, self._islands_budget, evolved.evaluations)
        polished, reason = self._polish(start)
        self._drop_work_after(polished)
        return polished.archive.sifted(polished.evaluations), reason

    def _drop_work_after(self, reached: SearchState | PolishState) -> None:
        """Forget what was started ahead of a phase's early end, of which workers may have done any part."""
        self.runner.abandon()
        self.log.spent = reached.evaluations

    def _lengths(self, planned: int) -> Iterator[int]:
        """Yield the generations of each epoch that is left. The last may be cut short."""
        while (room := (self._islands_budget - planned) // self._generation) > 0:
            generations = min(_generations_after(planned // self._generation), room)
            yield generations
            planned += generations * self._generation

    def _evolve(self) -> tuple[SearchState, str | None]:
        """Return the state after the islands' last epoch, and the reason if that came early."""
        last = self.state
        if self._has_stalled(last.archive) or not last.islands:
            return last, STALLED if last.islands else None
        archipelago = Archipelago(self.space, self.settings, self.log, last)
        for state in archipelago.epochs(self._lengths(last.planned)):
            is_exhausted = state.evaluations == last.evaluations
            full_epoch = _generations_after(last.planned // self._generation) * self._generation
            if state.planned - last.planned < full_epoch:
                return state, EXHAUSTED if is_exhausted else None
            self._commit(state, state.planned)
            if is_exhausted or self._has_stalled(state.archive):
                return state, EXHAUSTED if is_exhausted else STALLED
            last = state
        return last, None

    def _polish(self, state: PolishState) -> tuple[PolishState, str | None]:
        """Return the state after the last round of the polish, and the reason if that came early."""
        if self._has_stalled(state.archive):
            return state, STALLED
        budget = self.settings.evaluations
        until = budget - speeds_budget(self.space, self.settings, budget)
        polish = Polish(self.space, self.settings, self.log, state)
        for number in polish.rounds(until):
            self._commit(replace(self.state, polish=polish.state), polish.journal_mark(number))
            if self._has_stalled(polish.state.archive):
                return polish.state, STALLED
        if not polish.state.archive.sifted(until).has_front:  # no plant needs speeds, so the polish has all the budget
            until = budget
            polish.finish(until)
        return polish.state, EXHAUSTED if polish.state.evaluations < until else None

    def _commit(self, state: SearchState, journal_mark: int) -> None:
        """Make `state` the one that checkpoints hold. It includes the journal up to `journal_mark`."""
        self.state = state
        self.log.close_journal(journal_mark)
        self._report()
        self._advise()

    def _advise(self) -> None:
        """Warn once if the settings cannot keep a cluster busy, which may only show when its workers have come."""
        if self._advised or not self.runner.has_cluster:
            return
        if text := advice(self.settings, self.runner.workers, self.runner.seconds_per_design):
            self._advised = True
            logger.warning("%s", text)

    def _has_stalled(self, archive: Archive) -> bool:
        """Return whether the study asks to stop at a stall, and the front's hypervolume has stopped growing."""
        patience = self.settings.stall_evaluations
        if patience is None or not archive.has_front or archive.waiting.count or archive.sifted_at <= patience:
            return False
        now = archive.hypervolume_at(archive.sifted_at)
        then = archive.hypervolume_at(archive.sifted_at - patience)
        return now - then <= self.settings.stall_gain * now
