"""Efficient leg speeds for one set of hardware, from the legs' own curves of cost against speed."""

from collections.abc import Callable
from functools import partial
from math import isqrt
from typing import NamedTuple

import numpy as np

from evaluators.constants import HOUR
from evaluators.leg_speeds import efficient_schedules
from evaluators.navigation.planning import StepTables, timed_schedules
from evaluators.records import Floats
from explorer.model.model import Model
from explorer.model.timing import step_tables, windows_of
from explorer.search.space import Space

REFINEMENTS = 12  # rounds that home in on jumps in a leg's cost
MOST_OPTIONS, MOST_TABULATED = 256, 10_000_000  # speeds of a leg, and costs in all, where time matters

Counted = Callable[[Callable[[Model, Floats], Floats], Floats], Floats]  # runs a function on rows, each an evaluation


class Schedules(NamedTuple):
    """Fastest first."""

    speeds: Floats
    hours: Floats  # of the legs with a free speed; where time matters, of the whole voyage
    costs: Floats

    def within(self, least_h: float, most_h: float) -> "Schedules":
        kept = (self.hours >= least_h) & (self.hours <= most_h)
        return Schedules(*(column[kept] for column in self)) if kept.any() else self

    def thinned(self, count: int) -> Floats:
        """The speeds of at most `count` schedules, evenly spaced along the front."""
        if len(self.hours) <= count:
            return self.speeds
        steps = np.abs(np.diff(np.log(self.costs + 1e-300))) + 0.2 * np.diff(np.log(self.hours))
        along = np.concatenate([[0.0], np.cumsum(steps)])
        marks = np.linspace(along[-1], 0.0, count)  # the cheapest first, in case there is room for only one
        return self.speeds[np.unique(np.minimum(np.searchsorted(along, marks), len(along) - 1))]


def _next_speeds(speeds: Floats, costs: Floats, count: int) -> Floats:
    """For each leg, the middles of the `count` intervals in which its cost strays most from the trend."""
    order = np.argsort(speeds, axis=0)
    speeds, costs = np.take_along_axis(speeds, order, 0), np.take_along_axis(costs, order, 0)
    width = np.diff(speeds, axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        slope = np.pad(np.diff(costs, axis=0) / width, ((1, 1), (0, 0)), mode="edge")
        surprise = np.fmin(np.abs(slope[1:-1] - slope[:-2]), np.abs(slope[1:-1] - slope[2:])) * width
    at_edge = np.isfinite(costs[1:]) != np.isfinite(costs[:-1])
    surprise = np.where(at_edge, np.inf, np.where(np.isfinite(surprise), surprise, 0.0))
    worst = np.argsort(-surprise, axis=0, kind="stable")[:count]
    return np.take_along_axis(speeds[:-1] + width / 2, worst, 0)


def plan_legs(space: Space, design: Floats, samples: int, leg_costs: Callable[[Floats], Floats]) -> Schedules:
    """Spends at most `samples` evaluations. Each gives a point on every leg's curve at once."""
    legs = space.model.legs

    def sample(speeds: Floats) -> Floats:
        return leg_costs(np.hstack([np.tile(design[: space.hardware], (len(speeds), 1)), speeds]))

    each_round = samples // (2 * REFINEMENTS)
    speeds = np.linspace([leg.min_kn for leg in legs], [leg.max_kn for leg in legs], samples - REFINEMENTS * each_round)
    costs = sample(speeds)
    for _ in range(REFINEMENTS if each_round else 0):
        more = _next_speeds(speeds, costs, each_round)
        speeds, costs = np.vstack([speeds, more]), np.vstack([costs, sample(more)])
    options, hours, total = efficient_schedules(space.leg_hours(speeds), costs, bins=16 * samples)
    return Schedules(np.take_along_axis(speeds, options, 0), hours, total)


def is_timed(space: Space) -> bool:
    """Whether a leg's cost or time turns on more than its own speed."""
    ship = space.model.study.baseline
    return ship.route.has_clock or ship.route.weather.has_current or ship.spec.voyage.may_slow_down


def plan_in_time(space: Space, design: Floats, samples: int, metric: str, counted: Counted) -> Schedules:
    """Spends at most `samples` evaluations. Each gives every step's cost at one speed and one time of starting."""
    model, legs = space.model, space.model.legs
    layout = model.builder.layouts(design[None])[0][0]
    route, steps, weights = layout.resolved.route, layout.steps, layout.resolved.route.weather.weights
    if not (layout.buildable and layout.has_legs):
        return Schedules(np.empty((0, len(legs))), np.empty(0), np.empty(0))
    samples = min(samples, max(MOST_TABULATED // (len(steps) * len(weights)), 16))
    slots = isqrt(samples) if (route.weather.counts > 1).any() else 1
    speeds = np.linspace(
        [leg.min_kn for leg in legs], [leg.max_kn for leg in legs], min(samples // slots, MOST_OPTIONS)
    )
    trials = [np.tile(design[: space.hardware], (slots * len(speeds), 1)), np.tile(speeds, (slots, 1))]
    trials.append(np.repeat(np.linspace(0, 1, slots), len(speeds))[:, None])
    found = counted(partial(step_tables, metric), np.hstack(trials)).reshape(slots, len(speeds), len(weights), -1, 2)
    if not route.has_clock:  # only the mean over the cases matters
        found, weights = np.einsum("tocsk,c->tosk", found, weights)[:, :, None], np.ones(1)
    windows = windows_of(route, may_slow_down=layout.resolved.spec.voyage.may_slow_down)
    tables = StepTables(*np.ascontiguousarray(found.transpose(4, 3, 2, 0, 1)))
    options, seconds, costs = timed_schedules(
        steps, tables, windows, weights, bins=int(np.clip(samples // 3, 128, 1024))
    )
    return Schedules(np.take_along_axis(speeds, options[:, steps["leg"] >= 0], 0), seconds / HOUR, costs)
