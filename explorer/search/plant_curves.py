"""Each plant's objectives as curves over the voyage time, and the front that those curves predict."""

from typing import NamedTuple

import numpy as np

from evaluators.records import Floats, Ints
from explorer.results.pareto import non_dominated
from explorer.results.resolution import Resolution
from explorer.search.leg_speeds import SpeedPlans, with_speeds

COARSE, FINE = 48, 3000  # voyage times at which plants are compared, and from which the front is drawn


class Curve:
    """One plant's objectives at any voyage time, from its speed plans and a few of them that were evaluated."""

    def __init__(self, design: Floats, plan: SpeedPlans, hours: Floats, values: Floats) -> None:
        self.design = design
        self.plan = plan
        self.fastest = hours[0]
        self.slowest = hours[-1]
        self._hours = hours
        self._least = values.min(axis=0)
        self._most = values.max(axis=0)
        # Most objectives follow the time and the planned cost, jumps and all. What is left over is smooth.
        terms = self._terms(hours)
        self._slopes = np.linalg.lstsq(terms - terms.mean(axis=0), values, rcond=1e-9)[0]
        self._residuals = values - terms @ self._slopes

    def _terms(self, hours: Floats) -> Floats:
        """Return the time and the planned cost at each of `hours`, as shares of their greatest values."""
        costs = np.interp(hours, self.plan.hours, self.plan.costs)
        return np.column_stack([hours / self.slowest, costs / (self.plan.costs.max() or 1.0)])

    def values(self, hours: Floats) -> Floats:
        """Return the objectives' values at each of `hours`."""
        residuals = np.column_stack([np.interp(hours, self._hours, column) for column in self._residuals.T])
        fitted = residuals + self._terms(hours) @ self._slopes
        floor = self._least - 0.1 * abs(self._least)  # so that a positive value stays positive
        is_constant = self._least == self._most  # it must stay exact, or rounding would decide between plants
        return np.where(is_constant, self._least, np.maximum(fitted, floor))

    def within(self, hours: Floats) -> Floats:
        """Return those of `hours` that the plant can sail, and its fastest or slowest in place of the others."""
        return np.unique(np.clip(hours, self.fastest, self.slowest))


class _Predicted(NamedTuple):
    """Arrays along the designs that are expected to be on the front."""

    plants: Ints  # the number of each one's curve
    hours: Floats
    points: Floats


def _predicted(curves: list[Curve], times: int, resolution: Resolution) -> _Predicted:
    """Return the front of the curves at so many voyage times, and at each plant's top speed."""
    ends = np.array([(curve.fastest, curve.slowest) for curve in curves])
    grid = np.append(np.geomspace(ends.min(), ends.max(), times), ends[:, 0])
    hours_by_plant = [curve.within(grid) for curve in curves]
    values = np.vstack([curve.values(own) for curve, own in zip(curves, hours_by_plant, strict=True)])
    points = resolution.scaled(values)
    plants = np.repeat(np.arange(len(curves)), [len(own) for own in hours_by_plant])
    hours = np.concatenate(hours_by_plant)
    if resolution.time is not None:
        points[:, resolution.time] = np.log(hours)
    rows = non_dominated(points)
    return _Predicted(plants[rows], hours[rows], points[rows])


def curves_that_count(curves: list[Curve], resolution: Resolution) -> list[Curve]:
    """Return the curves of the plants that gain more than the resolution somewhere on the front."""
    front = _predicted(curves, COARSE, resolution)
    plants = front.plants[resolution.resolved(front.points, front.plants)]
    return [curves[plant] for plant in np.unique(plants)]


def designs_along_front(curves: list[Curve], count: int, resolution: Resolution) -> Floats:
    """Return at most `count` designs that cover the front which the curves predict."""
    front = _predicted(curves, FINE, resolution)
    rows = resolution.thinned(front.points, count)
    designs = []
    for plant, curve in enumerate(curves):
        hours = front.hours[rows][front.plants[rows] == plant]
        designs.append(with_speeds(curve.design, curve.plan.at(hours)))
    return np.vstack(designs)
