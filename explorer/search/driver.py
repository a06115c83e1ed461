"""The search from its opening to its last evaluation.

The study and the seed fix every step. The budget only decides after which epoch the ending begins, and a checkpoint
holds the state from before the ending, so a run that is extended equals one that had the larger budget all along.
"""

from collections.abc import Callable
from dataclasses import replace
from math import ceil

import numpy as np

from explorer.execution.runner import Runner
from explorer.results.checkpoint import Snapshot
from explorer.results.pareto import favourites
from explorer.schema.document import SearchSettings
from explorer.search.archive import Archive, Evaluated
from explorer.search.epoch import Epoch, EpochResult, evolve, evolve_on_worker
from explorer.search.evaluation_log import EvaluationLog
from explorer.search.opening import latin_hypercube, open_search, opening_budget
from explorer.search.polish import polish
from explorer.search.space import Space
from explorer.search.state import Island, SearchState, to_snapshot

BUDGET_SPENT = "evaluation budget spent"
ENUMERATED = "every design was evaluated"
EXHAUSTED = "no new designs could be found"
STALLED = "hypervolume stalled"

POLISH_SHARE, LONGEST_POLISH = 0.25, 10_000
MIGRANT_SHARE, MOST_MIGRANTS = 0.25, 64
# Rough costs, for choosing a schedule.
BREEDING_S = 50e-6  # for one design
ROUND_TRIP_S = 0.02
TASK_S = 1e-3


def sends_whole_epochs(settings: SearchSettings, workers: int, seconds_per_design: float, generations: int) -> bool:
    """Whether a generation takes less time with islands on workers than with batches of designs on them."""
    designs = settings.islands * settings.population
    on_island = settings.population * (seconds_per_design + BREEDING_S)
    by_epochs = ceil(settings.islands / workers) * on_island + ROUND_TRIP_S / generations
    tasks = min(designs, 2 * workers)
    by_batches = designs * BREEDING_S + ceil(designs / workers) * seconds_per_design + ROUND_TRIP_S + tasks * TASK_S
    return by_epochs < 0.9 * by_batches  # batches balance better, and lose less to a stop


class Driver:
    def __init__(
        self,
        space: Space,
        settings: SearchSettings,
        runner: Runner,
        resumed: tuple[SearchState, Evaluated] | None = None,
        on_progress: Callable[["Driver"], None] = lambda driver: None,
    ) -> None:
        self.space, self.settings, self.runner = space, settings, runner
        fresh = SearchState.fresh(settings.objectives, space.model)
        self.state, journal = resumed or (fresh, Evaluated.none(space.model))
        self._enumerates = settings.assist == "full" and (space.count or np.inf) <= settings.evaluations
        if self._enumerates or self.state.opening != opening_budget(space, settings):
            self.state = fresh
        self._report = lambda: on_progress(self)
        self.log = EvaluationLog(runner, self.state.evaluations, journal, self._report)

    def snapshot(self) -> Snapshot:
        """Cheap evaluations are quicker to repeat than to store, unless they are all there is."""
        journal = self.log.journal
        return to_snapshot(self.state, journal if self.log.costly or not self.state.opening else journal.rows(slice(0)))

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
            log.evaluate(space.everything())
            return self.so_far(), ENUMERATED
        if not self.state.opening:
            self._commit(open_search(space, settings, log))

        generation = settings.islands * settings.population
        until = settings.evaluations - self._polish_budget(settings.evaluations)
        while self.state.islands and log.spent + self._generations() * generation <= until:
            if self._stalled():
                until = min(settings.evaluations, log.spent + self._polish_budget(log.spent))
                return self._ending(self.state, until), STALLED
            before = log.spent
            self._commit(self._epoch(self.state, self._generations()))
            if log.spent == before:
                return self._ending(self.state, settings.evaluations), EXHAUSTED
        last = self.state
        if last.islands and (generations := (until - log.spent) // generation) > 0:
            last = self._epoch(last, generations)
        archive = self._ending(last, settings.evaluations)
        return archive, BUDGET_SPENT if log.spent > settings.evaluations - generation else EXHAUSTED

    def _polish_budget(self, evaluations: int) -> int:
        # On a grid the islands soon repeat earlier generations' designs, which the polish never does.
        share = POLISH_SHARE * (2 if self.space.count else 1)
        return min(int(share * evaluations), LONGEST_POLISH) if self.settings.assist == "full" else 0

    def _generations(self) -> int:
        """Epochs lengthen as the search matures, when migration matters less than the cost of a round trip."""
        done = self.state.evaluations // (self.settings.islands * self.settings.population)
        return int(np.clip(done // 8, 2, 20))

    def _commit(self, state: SearchState) -> None:
        self.state = state
        self.log.close_journal()
        self._report()

    def _ending(self, state: SearchState, until: int) -> Archive:
        if self.settings.assist == "none":
            return state.archive.sifted(self.log.spent)
        return polish(state.archive, self.space, self.settings, self.log, until)

    def _stalled(self) -> bool:
        archive, patience = self.state.archive, self.settings.stall_evaluations
        if patience is None or not archive.has_front or archive.waiting.count or archive.sifted_at <= patience:
            return False
        now, then = (archive.hypervolume_at(at) for at in (archive.sifted_at, archive.sifted_at - patience))
        return now - then <= self.settings.stall_gain * now

    def _with_migrants(self, island: Island, archive: Archive) -> Island:
        """Islands meet through the archive: each takes in a few of the best designs found anywhere."""
        generator = island.generator()
        count = min(ceil(MIGRANT_SHARE * self.settings.population), MOST_MIGRANTS)
        rows = np.unique(favourites(archive.scores, archive.best.violation, count, generator))
        island = island._replace(random_state=dict(generator.bit_generator.state))
        best = archive.best.rows(rows)
        return island.joined_by(self.space.encode(best.designs), archive.scores[rows], best.violation)

    def _epoch(self, state: SearchState, generations: int) -> SearchState:
        islands = [self._with_migrants(island, state.archive) for island in state.islands]
        epoch, workers = Epoch(islands, generations, self.settings, state.schedules), self.runner.workers
        results: list[EpochResult] = []
        if workers and sends_whole_epochs(self.settings, workers, self.runner.seconds_per_design, generations):
            each = ceil(len(islands) / workers)
            shares = (epoch._replace(islands=islands[i : i + each]) for i in range(0, len(islands), each))
            results = [result for share in self.runner.map(evolve_on_worker, shares) for result in share]
            self.log.spent += sum(result.evaluations for result in results)
        else:
            results = evolve(self.space, epoch, self.log.evaluate)
        archive = state.archive.plus(Evaluated.join([result.best for result in results]), self.log.spent)
        return replace(state, evaluations=self.log.spent, islands=tuple(h.island for h in results), archive=archive)
