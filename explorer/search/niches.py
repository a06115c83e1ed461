"""The designs that the polish breeds from: the front, and the fronts of those who may yet overtake it.

A *niche* is a set of designs that compete only with each other. The front itself is one. Each variant, count and entry
of a catalogue has another, since it may be behind only until the rest of the plant is matched to it.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evaluators.records import Floats, Ints
from explorer.results.pareto import covering, non_dominated
from explorer.results.resolution import Resolution
from explorer.search.archive import Evaluated
from explorer.search.space import Space

FRONT, FIRST_CHOICE = 0, 1  # the order of the niches
PARENTS_OF_FRONT, PARENTS_OF_CHOICE = 80, 10  # designs that stand for a niche
MEMBERS_FOR_EACH_PARENT = 30  # a niche with more is thinned to half
FORMER_MEMBERS = 300  # are kept as mates, which show the way that their successors came
CHOICES_SHARE = 0.3  # of the parents come from the choices' niches
END_WEIGHT = 3.0  # of each objective's best design, as a parent
HALF_WEIGHT_RANK = 10  # the place among a niche's parents at which a design is drawn half as often as the first
QUARTER_WEIGHT_GAP = 0.02  # how far behind the front a choice is when it is drawn a quarter as often
TIE_BLEND, BEHIND_BLEND = 0.003, 0.1  # shares for `blended`: within a niche, and between a choice and the front
HOPELESS = 1e3  # worse than any point of a feasible design


class Choice(NamedTuple):
    """One value of the variable in a column of the designs."""

    column: int
    value: float


def choices_of(space: Space) -> list[Choice]:
    """Return every variant, entry of a catalogue and count."""
    return [
        Choice(column, value)
        for column, variable in enumerate(space.model.variables)
        if (variable.choices or variable.path.endswith(".count")) and (variable.levels or 0) > 1
        for value in variable.at_level(np.arange(variable.levels or 0)).tolist()
    ]


def blended(points: Floats, share: float) -> Floats:
    """Add a share of all objectives to each, so that a trifle in one does not make up for a great loss in another."""
    return points + share * points.sum(axis=1, keepdims=True)


@dataclass(frozen=True, eq=False)
class Niches:
    """Arrays along the designs that are members of some niche, or lately were. The oldest comes first."""

    choices: list[Choice]
    resolution: Resolution
    found: Evaluated
    origins: Floats  # the design that each was bred from
    is_member: np.ndarray  # by niche and design

    @staticmethod
    def of(found: Evaluated, space: Space, resolution: Resolution) -> "Niches":
        """Return the niches that start with the designs `found`."""
        choices = choices_of(space)
        nobody = np.zeros((FIRST_CHOICE + len(choices), 0), dtype=bool)
        nothing = found.rows(slice(0))
        empty = Niches(choices, resolution, nothing, nothing.designs, nobody)
        return empty.plus(found, found.designs)

    @cached_property
    def points(self) -> Floats:
        """The objectives, on a scale where 0.01 is 1 %. A design that cannot sail at all is `HOPELESS`."""
        has_sailed = ~np.isnan(self.found.metrics["fuel_t"])
        return np.where(has_sailed[:, None], self.resolution.points(self.found.metrics), HOPELESS)

    @cached_property
    def _ranking_points(self) -> Floats:
        """The points by which designs compete. Infeasible ones come last, in the order of their violation."""
        violation = self.found.violation[:, None]
        return np.where(violation > 0, HOPELESS + violation, self.points)

    @cached_property
    def parents(self) -> list[Ints]:
        """By niche, the rows that stand for it: each objective's best, then those that add most to its cover."""
        return [self._parents_of(niche) for niche in range(len(self.is_member))]

    def _parents_of(self, niche: int) -> Ints:
        rows = np.flatnonzero(self.is_member[niche])
        return rows[covering(self._ranking_points[rows], _number_of_parents(niche))] if len(rows) else rows

    def plus(self, new: Evaluated, origins: Floats) -> "Niches":
        """Return the niches after the designs `new`, bred from `origins`, have competed in all that they belong to."""
        belongs = [np.ones(new.count, dtype=bool)]
        belongs += [new.designs[:, column] == value for column, value in self.choices]
        grown = replace(
            self,
            found=Evaluated.join([self.found, new]),
            origins=np.vstack([self.origins, origins]),
            is_member=np.hstack([self.is_member, belongs]),
        )
        is_member = np.array([grown._winners(niche) for niche in range(len(belongs))])
        is_kept = np.count_nonzero(is_member, axis=0) > 0
        former_members = np.flatnonzero(~is_kept[: self.found.count])
        is_kept[former_members[-FORMER_MEMBERS:]] = True
        return replace(
            grown,
            found=grown.found.rows(is_kept),
            origins=grown.origins[is_kept],
            is_member=is_member[:, is_kept],
        )

    def _winners(self, niche: int) -> np.ndarray:
        """Return, for each design, whether it is a member of the niche that no other member beats."""
        rows = np.flatnonzero(self.is_member[niche])
        points = self._ranking_points[rows]
        kept = non_dominated(blended(points, TIE_BLEND))
        most = MEMBERS_FOR_EACH_PARENT * _number_of_parents(niche)
        if len(kept) > most:
            kept = kept[covering(points[kept], most // 2)]
        is_winner = np.zeros(self.found.count, dtype=bool)
        is_winner[rows[kept]] = True
        return is_winner

    def draw_parents(self, count: int, generator: np.random.Generator) -> Ints:
        """Return the rows of `count` parents."""
        weights = [self._weights_by_rank(len(rows)) for rows in self.parents]
        shares = (1 - CHOICES_SHARE) * weights[FRONT] / weights[FRONT].sum()
        if self.choices:
            of_choices = np.concatenate(weights[FIRST_CHOICE:]) * self._promise()
            shares = np.append(shares, CHOICES_SHARE * of_choices / (of_choices.sum() or 1.0))
        return generator.choice(np.concatenate(self.parents), count, p=shares / shares.sum())

    def _weights_by_rank(self, count: int) -> Floats:
        """Return how often each of a niche's `count` parents is drawn, relative to the others."""
        rank = np.arange(count) - self.points.shape[1]  # each objective's best comes before rank 0
        return np.where(rank < 0, END_WEIGHT, 1 / (1 + rank.clip(min=0) / HALF_WEIGHT_RANK))

    def _promise(self) -> Floats:
        """Return, for each parent of the choices, 1 if the front only just beats it, and less the further it is behind.

        One on the front gets 0, since it is drawn as such. A choice with no feasible design yet is behind by its
        violation too, so it still gets some children.
        """
        rows = np.concatenate(self.parents[FIRST_CHOICE:])
        points = blended(self.points + self.found.violation[:, None], BEHIND_BLEND)
        leaders = points[self.parents[FRONT]]
        gaps = [ours[:, None] - theirs for ours, theirs in zip(points[rows].T, leaders.T, strict=True)]
        beaten_by = np.minimum.reduce(gaps)  # in all objectives at once, by design and leader
        behind = beaten_by.max(axis=1).clip(min=0.0)
        return np.where(self.is_member[FRONT, rows], 0.0, (1 + behind / QUARTER_WEIGHT_GAP) ** -2)


def _number_of_parents(niche: int) -> int:
    return PARENTS_OF_FRONT if niche == FRONT else PARENTS_OF_CHOICE
