"""The best of everything evaluated, and how it improved."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evaluators.records import Floats, Rows, join_rows
from explorer.metrics import blank_metrics
from explorer.model.model import Model, Outcome
from explorer.results.pareto import hypervolume, non_dominated, objective_scores

NEAREST_INFEASIBLE = 3  # designs that are kept, to show when nothing is feasible
GROWTH_BETWEEN_SIFTINGS = 1.05  # of the evaluations, so that the cost of sifting stays in proportion
CONVERGENCE_POINTS = 16


class Evaluated(NamedTuple):
    """Designs and what they scored, in arrays with a row for each design."""

    designs: Floats
    metrics: Rows
    violation: Floats  # 0 for a feasible design
    low_pitch: np.ndarray  # whether its propeller works below the range of its series

    def rows(self, which: np.ndarray | slice) -> "Evaluated":
        """Return the designs that an index, a mask or a slice selects."""
        return Evaluated(*(column[which] for column in self))

    @property
    def count(self) -> int:  # type: ignore[override]
        """The number of designs."""
        return len(self.designs)

    @staticmethod
    def none(model: Model) -> "Evaluated":
        """Return no designs, in arrays of the shapes that this model gives."""
        designs = np.empty((0, len(model.variables) + len(model.legs)))
        metrics = blank_metrics(0, model.study.metric_names)
        return Evaluated(designs, metrics, np.empty(0), np.empty(0, dtype=bool))

    @staticmethod
    def of(designs: Floats, outcome: Outcome) -> "Evaluated":
        """Return `designs` with the outcome of evaluating them."""
        return Evaluated(designs, outcome.metrics, outcome.violation, outcome.low_pitch)

    @staticmethod
    def join(parts: Sequence["Evaluated"]) -> "Evaluated":
        """Return the designs of all parts, in their order."""
        columns = zip(*parts, strict=True)
        return Evaluated(*map(join_rows, columns))


def best_of(found: Evaluated, objectives: Sequence[str]) -> np.ndarray:
    """Return the rows of the non-dominated feasible designs, or else of the few that are nearest to feasible."""
    feasible = np.flatnonzero(found.violation == 0)
    if len(feasible):
        scores = objective_scores(found.metrics[feasible], objectives)
        return feasible[non_dominated(scores)]
    _, by_violation = np.unique(found.violation, return_index=True)
    return by_violation[:NEAREST_INFEASIBLE]


@dataclass(frozen=True)
class Archive:
    """The front so far. New designs wait, and are *sifted* together: those that another design beats are dropped."""

    objectives: tuple[str, ...]
    best: Evaluated  # as of the last sifting
    waiting: Evaluated
    sifted_at: int  # evaluations
    trail: Floats  # the evaluation count and scores of every design that was on the front at a sifting
    plants_found_at: int = 0  # evaluations, where those after it only gave the plants their speeds

    @staticmethod
    def empty(objectives: Sequence[str], model: Model) -> "Archive":
        """Return the archive before the first evaluation."""
        nothing = Evaluated.none(model)
        no_trail = np.empty((0, 1 + len(objectives)))
        return Archive(tuple(objectives), best=nothing, waiting=nothing, sifted_at=0, trail=no_trail)

    @property
    def has_front(self) -> bool:
        """Whether a feasible design had been found at the last sifting."""
        return bool((self.best.violation == 0).any())

    @cached_property
    def scores(self) -> Floats:
        """The objectives of the best designs, on a scale where less is better."""
        return objective_scores(self.best.metrics, self.objectives)

    def plus(self, found: Evaluated, evaluations: int) -> "Archive":
        """Return the archive with `found` added, and sifted if that is due after so many evaluations."""
        grown = replace(self, waiting=Evaluated.join([self.waiting, found]))
        is_due = evaluations >= GROWTH_BETWEEN_SIFTINGS * self.sifted_at
        return grown.sifted(evaluations) if is_due else grown

    def sifted(self, evaluations: int) -> "Archive":
        """Return the archive after the waiting designs have competed with the best."""
        if self.waiting.count == 0:
            return self
        pool = Evaluated.join([self.best, self.waiting])
        kept = best_of(pool, self.objectives)
        newcomers = kept[(kept >= self.best.count) & (pool.violation[kept] == 0)]
        scores = objective_scores(pool.metrics[newcomers], self.objectives)
        entries = np.column_stack([np.full(len(newcomers), evaluations), scores])
        return Archive(
            self.objectives,
            best=pool.rows(kept),
            waiting=pool.rows(slice(0)),
            sifted_at=evaluations,
            trail=np.vstack([self.trail, entries]),
        )

    def hypervolume_at(self, evaluations: float) -> float:
        """Return the hypervolume of the front after so many evaluations, on the scale of the present front."""
        points = self.trail[self.trail[:, 0] <= evaluations, 1:]
        return hypervolume(points[non_dominated(points)], self.scores)

    def convergence(self) -> dict[str, Any]:
        """Return the hypervolume at a few counts of evaluations, as a result stores it."""
        siftings = np.unique(np.append(self.trail[:, 0], self.sifted_at))
        evenly_spaced = np.linspace(0, len(siftings) - 1, CONVERGENCE_POINTS).round().astype(int)
        counts = np.union1d(siftings[evenly_spaced], [self.plants_found_at or self.sifted_at])
        return {
            "evaluations": counts.astype(int).tolist(),
            "hypervolume": [self.hypervolume_at(count) for count in counts],
            "plants": self.plants_found_at,
        }
