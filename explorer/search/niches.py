"""The designs that the polish breeds from: the front, and the fronts of those who may yet overtake it.

A *niche* is a set of designs that compete only with each other. There are three kinds:

- the front itself;
- a lenient front, on which breaking a limit costs only a penalty, since the best plants lie right at their limits;
- a front for each variant, count and entry of a catalogue, which may be behind only until the rest is matched to it.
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

FRONT, LENIENT, FIRST_CHOICE = 0, 1, 2  # the order of the niches
PARENTS_OF_FRONT, PARENTS_OF_CHOICE = 80, 10  # designs that stand for a niche
MEMBERS_FOR_EACH_PARENT = 30  # a niche with more is thinned to half
FORMER_MEMBERS = 300  # are kept as mates, which show the way that their successors came
END_WEIGHT = 3.0  # of each objective's best design, as a parent
HALF_WEIGHT_RANK = 10  # the place among a niche's parents at which a design is drawn half as often as the first
PATIENCE = 50  # children, after which a design that none has beaten is drawn a quarter as often
DOUBT = 0.02  # how far behind the front a choice is when it gets a quarter of the effort
TIE_BLEND, BEHIND_BLEND = 0.003, 0.1  # shares for `blended`: within a niche, and between a choice and the front
FIRST_PENALTY, PENALTY_RANGE, PENALTY_GROWTH = 0.4, (0.2, 50.0), 1.1  # for each unit of violation
INFEASIBLE_SHARE = 0.5  # of the lenient front; with more, the penalty grows
LEAST_VIOLATION = 0.002  # so that a feasible design beats an infeasible twin
HOPELESS = 1e3  # worse than any point of a feasible design


class Effort(NamedTuple):
    """The shares of parents that come from each kind of niche."""

    front: float
    lenient: float
    choices: float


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
    children: Ints  # how many each has had
    is_member: np.ndarray  # by niche and design
    penalty: float = FIRST_PENALTY

    @staticmethod
    def of(found: Evaluated, space: Space, resolution: Resolution) -> "Niches":
        """Return the niches that start with the designs `found`."""
        choices = choices_of(space)
        nobody = np.zeros((FIRST_CHOICE + len(choices), 0), dtype=bool)
        nothing = found.rows(slice(0))
        empty = Niches(choices, resolution, nothing, nothing.designs, np.zeros(0, dtype=np.int64), nobody)
        return empty.plus(found, found.designs)

    @cached_property
    def points(self) -> Floats:
        """The objectives, on a scale where 0.01 is 1 %. A design that cannot sail at all is `HOPELESS`."""
        has_sailed = ~np.isnan(self.found.metrics["fuel_t"])
        return np.where(has_sailed[:, None], self.resolution.points(self.found.metrics), HOPELESS)

    @cached_property
    def _strict_points(self) -> Floats:
        violation = self.found.violation[:, None]
        return np.where(violation > 0, HOPELESS + violation, self.points)

    @cached_property
    def _lenient_points(self) -> Floats:
        violation = self.found.violation[:, None]
        return self.points + self.penalty * np.where(violation > 0, violation + LEAST_VIOLATION, 0.0)

    def _points_in(self, niche: int) -> Floats:
        return self._strict_points if niche == FRONT else self._lenient_points

    @cached_property
    def parents(self) -> list[Ints]:
        """By niche, the rows that stand for it: each objective's best, then those that add most to its cover."""
        return [self._parents_of(niche) for niche in range(len(self.is_member))]

    def _parents_of(self, niche: int) -> Ints:
        rows = np.flatnonzero(self.is_member[niche])
        return rows[covering(self._points_in(niche)[rows], _number_of_parents(niche))] if len(rows) else rows

    def plus(self, new: Evaluated, origins: Floats) -> "Niches":
        """Return the niches after the designs `new`, bred from `origins`, have competed in all that they belong to."""
        belongs = [np.ones(new.count, dtype=bool)] * FIRST_CHOICE
        belongs += [new.designs[:, column] == value for column, value in self.choices]
        grown = replace(
            self,
            found=Evaluated.join([self.found, new]),
            origins=np.vstack([self.origins, origins]),
            children=np.append(self.children, np.zeros(new.count, dtype=np.int64)),
            is_member=np.hstack([self.is_member, belongs]),
            penalty=self._adapted_penalty(),
        )
        is_member = np.array([grown._winners(niche) for niche in range(len(belongs))])
        is_kept = np.count_nonzero(is_member, axis=0) > 0
        former_members = np.flatnonzero(~is_kept[: self.found.count])
        is_kept[former_members[-FORMER_MEMBERS:]] = True
        return replace(
            grown,
            found=grown.found.rows(is_kept),
            origins=grown.origins[is_kept],
            children=grown.children[is_kept],
            is_member=is_member[:, is_kept],
        )

    def _winners(self, niche: int) -> np.ndarray:
        """Return, for each design, whether it is a member of the niche that no other member beats."""
        rows = np.flatnonzero(self.is_member[niche])
        points = self._points_in(niche)[rows]
        kept = non_dominated(blended(points, TIE_BLEND))
        most = MEMBERS_FOR_EACH_PARENT * _number_of_parents(niche)
        if len(kept) > most:
            kept = kept[covering(points[kept], most // 2)]
        is_winner = np.zeros(self.found.count, dtype=bool)
        is_winner[rows[kept]] = True
        return is_winner

    def _adapted_penalty(self) -> float:
        """Return a penalty that keeps the lenient front near the limits, however much it pays to break them."""
        is_infeasible = self.found.violation[self.is_member[LENIENT]] > 0
        is_too_low = np.count_nonzero(is_infeasible) > INFEASIBLE_SHARE * len(is_infeasible)
        return float(np.clip(self.penalty * PENALTY_GROWTH ** (1 if is_too_low else -1), *PENALTY_RANGE))

    def draw_parents(self, count: int, effort: Effort, generator: np.random.Generator) -> Ints:
        """Return the rows of `count` parents."""
        rows = self.parents
        weights = [self._weights(parents) for parents in rows]
        groups = [weights[FRONT], weights[LENIENT]]
        if self.choices:
            promise = self._promise(np.concatenate(rows[FIRST_CHOICE:]))
            groups.append(promise * np.concatenate(weights[FIRST_CHOICE:]))
        scaled = [share * own / (own.sum() or 1.0) for share, own in zip(effort, groups, strict=False)]
        shares = np.concatenate(scaled)
        return generator.choice(np.concatenate(rows), count, p=shares / shares.sum())

    def _weights(self, parents: Ints) -> Floats:
        """Return how often each of a niche's parents is drawn, relative to the others."""
        rank = np.arange(len(parents)) - self.points.shape[1]
        by_rank = np.where(rank < 0, END_WEIGHT, 1 / (1 + rank.clip(min=0) / HALF_WEIGHT_RANK))
        return by_rank / (1 + self.children[parents] / PATIENCE) ** 2

    def _promise(self, rows: Ints) -> Floats:
        """Return 1 for a design that the front only just beats, and less the further it is behind.

        One on the front gets 0, since it is drawn as such.
        """
        points = blended(self._lenient_points, BEHIND_BLEND)
        leaders = points[self.parents[LENIENT]]
        gaps = [ours[:, None] - theirs for ours, theirs in zip(points[rows].T, leaders.T, strict=True)]
        beaten_by = np.minimum.reduce(gaps)  # in all objectives at once, by design and leader
        behind = beaten_by.max(axis=1).clip(min=0.0)
        return (1 + behind / DOUBT) ** -2 * ~self.is_member[:FIRST_CHOICE, rows].any(axis=0)

    def after_breeding(self, parents: Ints) -> "Niches":
        """Return the niches with a child counted for each of `parents`."""
        return replace(self, children=self.children + np.bincount(parents, minlength=self.found.count))


def _number_of_parents(niche: int) -> int:
    return PARENTS_OF_FRONT if niche < FIRST_CHOICE else PARENTS_OF_CHOICE
