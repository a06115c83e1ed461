"""The search from its opening to its last evaluation.

The study and the seed fix every step. The budget only decides after which epoch the ending begins, and a checkpoint
holds the state from before the ending, so a run that is extended equals one that had the larger budget all along.
"""

import logging
from collections.abc import Callable, Iterator

import numpy as np

from explorer.execution.runner import Runner
from explorer.results.checkpoint import Snapshot
from explorer.schema.document import SearchSettings
from explorer.search.archive import Archive, Evaluated
from explorer.search.epoch import generation_size
from explorer.search.evaluation_log import EvaluationLog
from explorer.search.islands import Archipelago
from explorer.search.opening import latin_hypercube, open_search, opening_budget
from explorer.search.polish import polish, polish_budget
from explorer.search.space import Space
from explorer.search.spreading import BREEDING_S, advice
from explorer.search.state import SearchState, to_snapshot

logger = logging.getLogger(__name__)

BUDGET_SPENT = "evaluation budget spent"
ENUMERATED = "every design was evaluated"
EXHAUSTED = "no new designs could be found"
STALLED = "hypervolume stalled"

MOST_ENUMERATED = 2_000_000  # all of them are in memory at once


def _generations_after(done: int) -> int:
    """Epochs lengthen as the search matures, when migration matters less than the cost of a round trip."""
    return int(np.clip(done // 8, 2, 20))


class Driver:
    def __init__(
        self,
        space: Space,
        settings: SearchSettings,
        runner: Runner,
        resumed: tuple[SearchState, Evaluated] | None = None,
        on_progress: Callable[["Driver"], None] = lambda driver: None,
        *,
        advises: bool = True,
    ) -> None:
        self.space, self.settings, self.runner = space, settings, runner
        self._generation = generation_size(settings)
        fresh = SearchState.fresh(settings.objectives, space.model)
        self.state, journal = resumed or (fresh, Evaluated.none(space.model))
        most = min(settings.evaluations, MOST_ENUMERATED)
        self._enumerates = settings.assist == "full" and (space.count or np.inf) <= most
        has_other_aims = self.state.archive.objectives != tuple(settings.objectives)  # as an earlier release had them
        if self._enumerates or has_other_aims or self.state.opening != opening_budget(space, settings):
            self.state = fresh
        self._report = lambda: on_progress(self)
        self.log = EvaluationLog(runner, self.state.evaluations, journal, self._report)
        self._advised, self._polishing = not advises, False

    def snapshot(self) -> Snapshot:
        """Cheap evaluations are quicker to repeat than to store, but the opening and the polish have no other state."""
        stored = self.log.costly or not self.state.opening or self._polishing
        return to_snapshot(self.state, self.log.journal if stored else Evaluated.none(self.space.model))

    def so_far(self) -> Archive:
        return self.state.archive.plus(self.log.journal, self.log.spent).sifted(self.log.spent)

    def run(self) -> tuple[Archive, str]:
        """The archive at the end, and why the search ended."""
        settings, space, log = self.settings, self.space, self.log
        self.runner.use(space.model, space.decode(latin_hypercube(256, space.size, np.random.default_rng(0))))
        left = min(settings.evaluations, space.count or np.inf) - log.spent
        most_useful = settings.islands * (settings.population if log.costly else 1)
        self.runner.spread(left * (self.runner.seconds_per_design + BREEDING_S), most_useful)
        if self._enumerates:
            found = log.evaluate(space.everything())
            return self.state.archive.plus(found, log.spent).sifted(log.spent), ENUMERATED
        self._advise()
        if not self.state.opening:
            self._commit(open_search(space, settings, log))
        last, reason = self._evolve()
        self.runner.abandon()  # the epoch that was started ahead
        log.spent = last.evaluations
        until = log.spent + polish_budget(space, settings, log.spent) if reason == STALLED else settings.evaluations
        archive = last.archive.sifted(log.spent)
        if settings.assist != "none":
            self._polishing = True
            archive = polish(archive, space, settings, log, min(until, settings.evaluations))
            self._polishing = False
        return archive, reason or (BUDGET_SPENT if log.spent > settings.evaluations - self._generation else EXHAUSTED)

    def _lengths(self, planned: int) -> Iterator[int]:
        """The generations of each epoch that is left. The last may be cut short."""
        until = self.settings.evaluations - polish_budget(self.space, self.settings, self.settings.evaluations)
        while (room := (until - planned) // self._generation) > 0:
            yield (generations := min(_generations_after(planned // self._generation), room))
            planned += generations * self._generation

    def _evolve(self) -> tuple[SearchState, str | None]:
        """The state after the last epoch, and the reason if that came early."""
        last = self.state
        if self._stalled() or not last.islands:
            return last, STALLED if last.islands else None
        for state in Archipelago(self.space, self.settings, self.log, last).epochs(self._lengths(last.planned)):
            full = _generations_after(last.planned // self._generation) * self._generation
            if state.planned - last.planned < full:
                return state, None
            self._commit(state)
            if state.evaluations == last.evaluations or self._stalled():
                return state, EXHAUSTED if state.evaluations == last.evaluations else STALLED
            last = state
        return last, None

    def _commit(self, state: SearchState) -> None:
        self.state = state
        self.log.close_journal(state.planned)
        self._report()
        self._advise()

    def _advise(self) -> None:
        """Once, and whenever the workers have come."""
        if not self._advised and (text := advice(self.settings, self.runner.workers, self.runner.seconds_per_design)):
            self._advised = True
            logger.warning("%s", text)

    def _stalled(self) -> bool:
        archive, patience = self.state.archive, self.settings.stall_evaluations
        if patience is None or not archive.has_front or archive.waiting.count or archive.sifted_at <= patience:
            return False
        now, then = (archive.hypervolume_at(at) for at in (archive.sifted_at, archive.sifted_at - patience))
        return now - then <= self.settings.stall_gain * now
