"""How far each value of a plant may move while the plant stays nearly as good."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from evaluators.records import Floats
from explorer.decision.context import ShortlistContext
from explorer.decision.orderable import Ladder
from explorer.search.archive import Evaluated

NEARLY_AS_GOOD = 0.01  # the most that any objective may get worse
MOST_ALTERNATIVES = 8  # of a variable's choices are tried


class NearOptimalRanges(NamedTuple):
    """By plant and variable, the values that leave the design feasible and within 1 % in each objective."""

    low: Floats
    high: Floats
    other_choices: np.ndarray  # their labels, as text


class Change(NamedTuple):
    """One plant with another value of one variable."""

    plant: int
    column: int
    value: float


class Climb:
    """A search along a ladder for the last value that is nearly as good. Its strides double, and then halve."""

    def __init__(self, plant: int, column: int, ladder: Ladder) -> None:
        self.plant = plant
        self.column = column
        self._ladder = ladder
        self._last_good = 0
        self._first_bad = len(ladder)

    @property
    def is_done(self) -> bool:
        return self._first_bad - self._last_good <= 1

    @property
    def furthest(self) -> float:
        """The furthest value that is known to be good."""
        return self._ladder[self._last_good]

    @property
    def _next_rung(self) -> int:
        return min(2 * self._last_good + 1, (self._last_good + self._first_bad) // 2)

    def next_change(self) -> Change:
        return Change(self.plant, self.column, self._ladder[self._next_rung])

    def record(self, is_good: bool) -> None:
        """Take the verdict on `next_change`."""
        if is_good:
            self._last_good = self._next_rung
        else:
            self._first_bad = self._next_rung


def climb_all(climbs: list[Climb], are_good: Callable[[list[Change]], np.ndarray]) -> None:
    """Finish all the climbs, with one batch of designs for each stride."""
    while unfinished := [climb for climb in climbs if not climb.is_done]:
        verdicts = are_good([climb.next_change() for climb in unfinished])
        for climb, is_good in zip(unfinished, verdicts, strict=True):
            climb.record(is_good)


class Neighbourhood:
    """The plants of a shortlist, and a test of whether designs near them are nearly as good."""

    def __init__(self, context: ShortlistContext, featured: Evaluated) -> None:
        self.context = context
        self.plants = context.evaluate(featured.designs) if context.is_condensed else featured

    def designs_with(self, changes: list[Change]) -> Floats:
        """Return a design for each change."""
        designs = self.plants.designs[[change.plant for change in changes]]
        for design, change in zip(designs, changes, strict=True):
            design[change.column] = change.value
        return designs

    def are_nearly_as_good(self, found: Evaluated, plants: list[int]) -> np.ndarray:
        """Return whether each design is feasible, and nearly as good as its own of the `plants` in every objective."""
        loss = self.context.points(found) - self.context.points(self.plants)[plants]
        return (found.violation == 0) & (loss <= np.log1p(NEARLY_AS_GOOD)).all(axis=1)

    def are_good_alone(self, changes: list[Change]) -> np.ndarray:
        """Return whether each change leaves its plant nearly as good, with all else the same."""
        found = self.context.evaluate(self.designs_with(changes))
        return self.are_nearly_as_good(found, [change.plant for change in changes])


def _other_choices(neighbourhood: Neighbourhood, values: Floats) -> np.ndarray:
    """Return, by plant and variable, the labels of the other choices that are nearly as good."""
    variables = neighbourhood.context.model.variables
    changes = []
    for plant, column in np.argwhere(~np.isnan(values)).tolist():
        if variables[column].categorical:
            distances = np.abs(np.arange(len(variables[column].choices)) - values[plant, column])
            nearest_others = np.argsort(distances, kind="stable")[1 : MOST_ALTERNATIVES + 1]
            changes += [Change(plant, column, float(choice)) for choice in nearest_others]

    labels = np.full(values.shape, "", dtype=object)
    verdicts = neighbourhood.are_good_alone(changes) if changes else np.empty(0, dtype=bool)
    for (plant, column, choice), is_good in zip(changes, verdicts, strict=True):
        if is_good:
            label = variables[column].label_of(variables[column].value_of(choice))
            labels[plant, column] = f"{labels[plant, column]}, {label}" if labels[plant, column] else label
    return labels


def near_optimal_ranges(context: ShortlistContext, featured: Evaluated) -> NearOptimalRanges:
    """Return how far each value of each plant may move alone. A range is NaN where the value does not apply."""
    variables = context.model.variables
    values = context.model.applicable(featured.designs)[:, : len(variables)]
    low, high = np.full((2, *values.shape), np.nan)
    if not (context.can_evaluate and variables):
        return NearOptimalRanges(low, high, np.full(values.shape, "", dtype=object))

    neighbourhood = Neighbourhood(context, featured)
    numeric = [cell for cell in np.argwhere(~np.isnan(values)).tolist() if not variables[cell[1]].categorical]
    down, up = (
        [Climb(plant, column, Ladder(variables[column], values[plant, column], sign)) for plant, column in numeric]
        for sign in (-1, 1)
    )
    climb_all([*down, *up], neighbourhood.are_good_alone)
    for ends, climbs in ((low, down), (high, up)):
        for climb in climbs:
            ends[climb.plant, climb.column] = climb.furthest
    return NearOptimalRanges(low, high, _other_choices(neighbourhood, values))
