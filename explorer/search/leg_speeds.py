"""Efficient leg speeds for one set of hardware, from the legs' own curves of cost against speed."""

from collections.abc import Callable
from functools import partial
from math import isqrt
from typing import NamedTuple

import numpy as np

from evaluators.constants import HOUR
from evaluators.leg_speeds import efficient_options, efficient_speed_plans
from evaluators.navigation.planning import StepTables, timed_speed_plans
from evaluators.records import Floats, Ints
from explorer.model.model import Model
from explorer.model.timing import step_tables, windows_of
from explorer.search.space import Space

REFINEMENTS = 12  # rounds that home in on jumps in a leg's cost
FEW_SAMPLES, SUBDIVISIONS = 200, 5  # below so many, a leg's curve is interpolated between them
PRICES = 256  # on time
DENT = 0.0005  # of the cost: a wider gap between priced speed plans is filled from the Pareto sum
NEAR_KN = 0.25  # speed plans whose legs all differ by less are interpolated between
MOST_OPTIONS, MOST_TABULATED = 256, 10_000_000  # speeds of a leg, and costs in all, where time matters

Counted = Callable[[Callable[[Model, Floats], Floats], Floats], Floats]  # runs a function on rows, each an evaluation


class SpeedPlans(NamedTuple):
    """Ways to sail the voyage, each with a speed for every leg. The fastest comes first."""

    speeds: Floats
    hours: Floats
    costs: Floats

    def within(self, least_h: float, most_h: float) -> "SpeedPlans":
        kept = (self.hours >= least_h) & (self.hours <= most_h)
        if not kept.any():
            return self
        own = SpeedPlans(*(column[kept] for column in self))
        if kept[-1] or (own.speeds[-1] == (last := self.at(edge := np.array([most_h * (1 - 1e-9)])))).all():
            return own
        edges = (last, edge, np.interp(edge, self.hours, self.costs))  # a limit of time is used to the full
        return SpeedPlans(*map(np.concatenate, zip(own, edges, strict=True)))

    def at(self, hours: Floats) -> Floats:
        """The best speeds that take no longer than each of `hours`, or the fastest that there are."""
        if len(self.hours) == 0:
            return self.speeds
        below = np.clip(np.searchsorted(self.hours, hours, "right") - 1, 0, None)
        above = np.minimum(below + 1, len(self.hours) - 1)
        share = np.clip((hours - self.hours[below]) / np.maximum(self.hours[above] - self.hours[below], 1e-12), 0, 1)
        change = self.speeds[above] - self.speeds[below]
        return self.speeds[below] + (share * (np.abs(change).max(axis=1) < NEAR_KN))[:, None] * change

    def thinned(self, count: int) -> Floats:
        """The speeds of at most `count` speed plans, evenly spaced along the front."""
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


def with_speeds(design: Floats, speeds: Floats) -> Floats:
    return np.hstack([np.tile(design[: len(design) - speeds.shape[1]], (len(speeds), 1)), speeds])


def _subdivided(speeds: Floats, costs: Floats) -> tuple[Floats, Floats]:
    """More points on each leg's curve, which is close to a power of the speed between two samples."""
    order, shares = np.argsort(speeds, axis=0), np.arange(1, SUBDIVISIONS)[:, None, None] / SUBDIVISIONS

    def between(values: Floats) -> Floats:
        ascending = np.take_along_axis(values, order, 0)
        with np.errstate(invalid="ignore"):
            inner = ascending[:-1] ** (1 - shares) * ascending[1:] ** shares
        return np.vstack([values, *np.where(np.isnan(inner), np.inf, inner)])

    return between(speeds), between(costs)


def _priced_options(hours: Floats, costs: Floats) -> Ints:
    """By price on time and leg, the cheapest option. All legs pay the same for an hour, so like legs sail alike."""
    legs = [efficient_options(*leg) for leg in zip(hours.T, costs.T, strict=True)]
    slopes = np.concatenate([-np.diff(costs[own, leg]) / np.diff(hours[own, leg]) for leg, own in enumerate(legs)])
    prices = np.quantile(slopes, np.linspace(0, 1, PRICES))[:, None] if len(slopes) else np.ones((1, 1))
    picks = ([0, *(costs[own, leg] + prices * hours[own, leg]).argmin(axis=1), -1] for leg, own in enumerate(legs))
    return np.column_stack([own[pick] for own, pick in zip(legs, picks, strict=True)])


def _speed_plans(space: Space, speeds: Floats, costs: Floats) -> SpeedPlans:
    """From the samples of one plant, by sample and leg."""
    bins, has_few = 16 * len(speeds), len(speeds) < FEW_SAMPLES
    speeds, costs = _subdivided(speeds, costs) if has_few else (speeds, costs)
    options, hours, total = efficient_speed_plans(leg_hours := space.leg_hours(speeds), costs, bins)
    if has_few and len(hours):
        priced = _priced_options(leg_hours, costs)
        marks = np.sort(np.take_along_axis(costs, priced, 0).sum(axis=1))
        gaps = np.diff(marks, prepend=marks[0], append=marks[-1])[np.searchsorted(marks, total)]
        steps = np.abs(np.diff(np.sort(np.take_along_axis(speeds, priced, 0), axis=0), axis=0)).max(axis=1)
        is_dent = (gaps > DENT * total) & (np.pad(steps, 1)[np.searchsorted(marks, total)] >= NEAR_KN)
        options = np.vstack([priced, options[is_dent]])
        hours, total = (np.take_along_axis(table, options, 0).sum(axis=1) for table in (leg_hours, costs))
        kept = efficient_options(hours, total)
        options, hours, total = options[kept], hours[kept], total[kept]
    return SpeedPlans(np.take_along_axis(speeds, options, 0), hours, total)


def plan_legs(space: Space, designs: Floats, samples: int, leg_costs: Callable[[Floats], Floats]) -> list[SpeedPlans]:
    """Spends at most `samples` evaluations on each design. Each gives a point on every leg's curve at once.

    The hours are those of the legs alone.
    """
    legs, count = space.model.legs, len(designs)

    def sample(speeds: Floats) -> Floats:
        """Each row holds the legs of all designs."""
        hardware = np.tile(designs[:, : space.hardware], (len(speeds), 1))
        return leg_costs(np.hstack([hardware, speeds.reshape(-1, len(legs))])).reshape(speeds.shape)

    rounds = min(REFINEMENTS, samples // 4)
    each_round = samples // (2 * rounds)
    low, high = np.tile([(leg.min_kn, leg.max_kn) for leg in legs], (count, 1)).T
    speeds = np.vstack(
        [np.linspace(low, high, samples - rounds * each_round - 1), designs[:, space.hardware :].ravel()]
    )
    costs = sample(speeds)
    for _ in range(rounds):
        more = _next_speeds(speeds, costs, each_round)
        speeds, costs = np.vstack([speeds, more]), np.vstack([costs, sample(more)])
    return [_speed_plans(space, *own) for own in zip(np.hsplit(speeds, count), np.hsplit(costs, count), strict=True)]


def is_timed(space: Space) -> bool:
    """Whether a leg's cost or time turns on more than its own speed."""
    ship = space.model.study.baseline
    return ship.route.has_clock or ship.route.weather.has_current or ship.spec.voyage.may_slow_down


def plan_in_time(space: Space, design: Floats, samples: int, metric: str, counted: Counted) -> SpeedPlans:
    """Spends at most `samples` evaluations. Each gives every step's cost at one speed and one time of starting."""
    model, legs = space.model, space.model.legs
    layout = model.builder.layouts(design[None])[0][0]
    route, steps, weights = layout.resolved.route, layout.steps, layout.resolved.route.weather.weights
    if not (layout.buildable and layout.has_legs):
        return SpeedPlans(np.empty((0, len(legs))), np.empty(0), np.empty(0))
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
    options, seconds, costs = timed_speed_plans(
        steps, tables, windows, weights, bins=int(np.clip(samples // 3, 128, 1024))
    )
    return SpeedPlans(np.take_along_axis(speeds, options[:, steps["leg"] >= 0], 0), seconds / HOUR, costs)
