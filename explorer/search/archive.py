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

NEAREST = 3  # infeasible designs kept, to show when nothing is feasible
GROWTH = 1.05  # evaluations between two siftings, so that their cost stays in proportion
CONVERGENCE_POINTS = 16


class Evaluated(NamedTuple):
    """Designs and what they scored."""

    designs: Floats
    metrics: Rows
    violation: Floats
    low_pitch: np.ndarray

    def rows(self, which: np.ndarray | slice) -> "Evaluated":
        return Evaluated(*(column[which] for column in self))

    @property
    def count(self) -> int:  # type: ignore[override]
        return len(self.designs)

    @staticmethod
    def none(model: Model) -> "Evaluated":
        designs = np.empty((0, len(model.variables) + len(model.legs)))
        metrics = blank_metrics(0, model.study.metric_names)
        return Evaluated(designs, metrics, np.empty(0), np.empty(0, dtype=bool))

    @staticmethod
    def of(designs: Floats, outcome: Outcome) -> "Evaluated":
        return Evaluated(designs, outcome.metrics, outcome.violation, outcome.low_pitch)

    @staticmethod
    def join(parts: Sequence["Evaluated"]) -> "Evaluated":
        return Evaluated(*map(join_rows, zip(*parts, strict=True)))


def best_of(found: Evaluated, objectives: Sequence[str]) -> np.ndarray:
    """Rows of the non-dominated feasible designs or, if there are none, of the few that are nearest to feasible."""
    feasible = np.flatnonzero(found.violation == 0)
    if len(feasible):
        return feasible[non_dominated(objective_scores(found.metrics[feasible], objectives))]
    return np.unique(found.violation, return_index=True)[1][:NEAREST]


@dataclass(frozen=True)
class Archive:
    objectives: tuple[str, ...]
    best: Evaluated  # as of the last sifting
    waiting: Evaluated
    sifted_at: int  # evaluations
    trail: Floats  # the evaluation count and scores of every design that was on the front at a sifting
    plants_found_at: int = 0  # evaluations, where those after it only gave the plants their speeds

    @staticmethod
    def empty(objectives: Sequence[str], model: Model) -> "Archive":
        nothing = Evaluated.none(model)
        return Archive(tuple(objectives), nothing, nothing, 0, np.empty((0, 1 + len(objectives))))

    @property
    def has_front(self) -> bool:
        return bool((self.best.violation == 0).any())

    @cached_property
    def scores(self) -> Floats:
        return objective_scores(self.best.metrics, self.objectives)

    def plus(self, found: Evaluated, evaluations: int) -> "Archive":
        grown = replace(self, waiting=Evaluated.join([self.waiting, found]))
        return grown.sifted(evaluations) if evaluations >= GROWTH * self.sifted_at else grown

    def sifted(self, evaluations: int) -> "Archive":
        if self.waiting.count == 0:
            return self
        pool = Evaluated.join([self.best, self.waiting])
        kept = best_of(pool, self.objectives)
        new = kept[(kept >= self.best.count) & (pool.violation[kept] == 0)]
        entries = np.column_stack(
            [np.full(len(new), evaluations), objective_scores(pool.metrics[new], self.objectives)]
        )
        return Archive(
            self.objectives, pool.rows(kept), pool.rows(slice(0)), evaluations, np.vstack([self.trail, entries])
        )

    def hypervolume_at(self, evaluations: float) -> float:
        """Of the front as it was then, on the scale of the front as it is now."""
        points = self.trail[self.trail[:, 0] <= evaluations, 1:]
        return hypervolume(points[non_dominated(points)], self.scores)

    def convergence(self) -> dict[str, Any]:
        marks = np.unique(np.append(self.trail[:, 0], self.sifted_at))
        marks = marks[np.unique(np.linspace(0, len(marks) - 1, CONVERGENCE_POINTS).round().astype(int))]
        marks = np.union1d(marks, [self.plants_found_at or self.sifted_at])
        volumes = [self.hypervolume_at(mark) for mark in marks]
        return {"evaluations": marks.astype(int).tolist(), "hypervolume": volumes, "plants": self.plants_found_at}
