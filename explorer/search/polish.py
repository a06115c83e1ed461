"""Improve the islands' front by rounds of local moves.

A round is drawn while the three before it are still being evaluated, from what was known before those. So the workers
never wait for the driver, and the result does not depend on who finishes first. No step depends on the budget, until
the budget cuts a round short.
"""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from evaluators.records import Floats
from explorer.execution.work import Running
from explorer.results.resolution import Resolution
from explorer.schema.document import SearchSettings
from explorer.search.archive import Archive, Evaluated
from explorer.search.evaluation_log import MOST_OPEN, EvaluationLog
from explorer.search.moves import breed
from explorer.search.niches import Niches
from explorer.search.space import Space

ROUNDS_AT_ONCE = MOST_OPEN
ROUND_SHARE = 0.02  # of the evaluations so far; a large round costs the driver little more than a small one
LARGEST_ROUND = 8192  # unless a generation of the islands is larger still
SPARE_CHILDREN = 1.5  # are bred for each that is wanted, since some repeat a known design
REDRAWN_SHARE = 0.3  # of the variables of a child, where breeding finds too few new ones
REMEMBERED = 100_000  # designs, which are not evaluated again


class Round(NamedTuple):
    """Designs to evaluate, and the parent that each came from."""

    number: int
    designs: Floats
    origins: Floats


@dataclass(frozen=True)
class PolishState:
    """The polish between two rounds: all that is needed to carry on as if it had never stopped."""

    islands_budget: int  # the evaluations that the islands were given before it
    evaluations: int
    rounds: int  # that have been drawn
    archive: Archive
    niches: Niches
    fingerprints: np.ndarray  # of the designs that were drawn last
    open_rounds: tuple[Round, ...]
    waiting: Floats  # designs that go into the next round unchanged: the study's own ships

    @staticmethod
    def after_islands(archive: Archive, space: Space, islands_budget: int, evaluations: int) -> "PolishState":
        """Return the state before the first round, which starts each variant's niche with the ship as it is written."""
        resolution = Resolution.of(archive.best.metrics, archive.objectives)
        niches = Niches.of(archive.best, space, resolution)
        fingerprints = space.fingerprints(archive.best.designs)
        return PolishState(islands_budget, evaluations, 0, archive, niches, fingerprints, (), space.named_designs())


class Polish:
    """Runs rounds from `state` on, and keeps it current."""

    def __init__(self, space: Space, settings: SearchSettings, log: EvaluationLog, state: PolishState) -> None:
        self._space = space
        self._settings = settings
        self._log = log
        self.state = state
        self._started = deque(self._start(one, ROUNDS_AT_ONCE) for one in state.open_rounds)

    def rounds(self, until: int) -> Iterator[int]:
        """Run until `until` evaluations are spent, or no new design is found.

        Yields the number of each round that ends, for as long as a larger budget would have led to the same state.
        """
        has_met_budget = False
        while True:
            if len(self._started) < ROUNDS_AT_ONCE:
                under_way = sum(len(one.designs) for one in self.state.open_rounds)
                room = until - self.state.evaluations - under_way
                size = self._size_of_round()
                if size > room:
                    size = room
                    has_met_budget = True
                if size > 0 and self._open_round(size, rounds_left=room // size):
                    continue
            if not self._started:
                return
            number = self._close_oldest_round()
            if not has_met_budget:
                yield number

    def finish(self, until: int) -> None:
        """Run `rounds` to their end."""
        for _ in self.rounds(until):
            pass

    def _size_of_round(self) -> int:
        """Return how many designs the next round evaluates, if the budget allows."""
        generation = self._settings.islands * self._settings.population
        grown = min(int(ROUND_SHARE * self.state.evaluations), LARGEST_ROUND)
        return max(generation // 2, grown)

    def _open_round(self, count: int, rounds_left: int) -> bool:
        """Draw a round and start it. Returns False if it has no new design."""
        state = self.state
        space = self._space
        generator = np.random.default_rng([self._settings.seed, self._settings.islands, state.rounds])
        parents = state.niches.draw_parents(int(SPARE_CHILDREN * count) + 1, generator)
        children = breed(space, state.niches, parents, generator)
        candidates = np.vstack([state.waiting, children])
        origins = np.vstack([state.waiting, state.niches.found.designs[parents]])
        rows, fingerprints = self._first_unseen(candidates, count)
        if len(rows) < count:
            strays = space.decode(generator.random(children.shape))
            strays = np.where(generator.random(children.shape) < REDRAWN_SHARE, strays, children)
            candidates = np.vstack([candidates, strays])
            origins = np.vstack([origins, children])
            rows, fingerprints = self._first_unseen(candidates, count)
        self.state = replace(state, rounds=state.rounds + 1)
        if len(rows) == 0:
            return False
        drawn = Round(state.rounds, candidates[rows], origins[rows])
        self.state = replace(
            self.state,
            fingerprints=np.append(state.fingerprints, fingerprints)[-REMEMBERED:],
            open_rounds=(*state.open_rounds, drawn),
            waiting=state.waiting[rows[-1] + 1 :],
        )
        self._started.append(self._start(drawn, rounds_left))
        return True

    def _first_unseen(self, candidates: Floats, count: int) -> tuple[np.ndarray, np.ndarray]:
        """Return the rows and the fingerprints of the first `count` candidates that are new."""
        fingerprints = pd.Index(self._space.fingerprints(candidates))
        seen = pd.Index(self.state.fingerprints)
        repeats = fingerprints.isin(seen[seen.isin(fingerprints)]) | fingerprints.duplicated()
        rows = np.flatnonzero(~repeats)[:count]
        return rows, fingerprints.to_numpy()[rows]

    def _start(self, one: Round, rounds_left: int) -> Running[Evaluated]:
        """Start a round on its share of the workers, which leaves one round waiting as a reserve.

        The first rounds spread wider so that they end one after another, and the last so that they end together.
        """
        side_by_side = min(ROUNDS_AT_ONCE - 1, one.number + 1, rounds_left)
        return self._log.runner.start(self._log.evaluating(one.designs, side_by_side, self.journal_mark(one.number)))

    def journal_mark(self, number: int) -> int:
        """Return the mark of a round's evaluations in the journal, which comes after those of the islands' epochs."""
        return self.state.islands_budget + 1 + number

    def _close_oldest_round(self) -> int:
        """Wait for the oldest round and take in what it found. Returns its number."""
        state = self.state
        oldest = state.open_rounds[0]
        found = self._log.runner.wait([self._started.popleft()]).result
        evaluations = state.evaluations + found.count
        self.state = replace(
            state,
            evaluations=evaluations,
            archive=state.archive.plus(found, evaluations),
            niches=state.niches.plus(found, oldest.origins),
            open_rounds=state.open_rounds[1:],
        )
        return oldest.number
