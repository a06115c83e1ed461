"""Efficient leg speeds for one plant, from the legs' own curves of cost against speed."""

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
WIDEST_GAP = 0.0005  # of the cost: a wider gap between priced speed plans is filled from the Pareto sum
NEAR_KN = 0.25  # speed plans whose legs all differ by less are interpolated between
MOST_OPTIONS, MOST_TABULATED = 256, 10_000_000  # speeds of a leg, and costs in all, where time matters

Counted = Callable[[Callable[[Model, Floats], Floats], Floats], Floats]  # runs a function on rows, each an evaluation


class SpeedPlans(NamedTuple):
    """Ways to sail the voyage, each with a speed for every leg. The fastest comes first."""

    speeds: Floats
    hours: Floats
    costs: Floats

    def within(self, least_h: float, most_h: float) -> "SpeedPlans":
        """Return the plans that take so many hours, with one that uses `most_h` to the full; all if there are none."""
        is_within = (self.hours >= least_h) & (self.hours <= most_h)
        if not is_within.any():
            return self
        kept = SpeedPlans(*(column[is_within] for column in self))
        if is_within[-1]:
            return kept
        limit = np.array([most_h * (1 - 1e-9)])
        at_limit = SpeedPlans(self.at(limit), limit, np.interp(limit, self.hours, self.costs))
        if (kept.speeds[-1] == at_limit.speeds).all():
            return kept
        return SpeedPlans(*map(np.concatenate, zip(kept, at_limit, strict=True)))

    def at(self, hours: Floats) -> Floats:
        """Return the best speeds that take no longer than each of `hours`, or the fastest that there are."""
        if len(self.hours) == 0:
            return self.speeds
        faster = np.clip(np.searchsorted(self.hours, hours, "right") - 1, 0, None)
        slower = np.minimum(faster + 1, len(self.hours) - 1)
        hours_between = np.maximum(self.hours[slower] - self.hours[faster], 1e-12)
        share = np.clip((hours - self.hours[faster]) / hours_between, 0, 1)
        change = self.speeds[slower] - self.speeds[faster]
        are_near = np.abs(change).max(axis=1) < NEAR_KN
        return self.speeds[faster] + (share * are_near)[:, None] * change

    def thinned(self, count: int) -> Floats:
        """Return the speeds of at most `count` plans, evenly spaced along the front."""
        if len(self.hours) <= count:
            return self.speeds
        steps_in_cost = np.abs(np.diff(np.log(self.costs + 1e-300)))
        steps_in_time = np.diff(np.log(self.hours))
        along = np.concatenate([[0.0], np.cumsum(steps_in_cost + 0.2 * steps_in_time)])
        marks = np.linspace(along[-1], 0.0, count)  # the cheapest first, in case there is room for only one
        rows = np.minimum(np.searchsorted(along, marks), len(along) - 1)
        return self.speeds[np.unique(rows)]


def with_speeds(design: Floats, speeds: Floats) -> Floats:
    """Return a design with the hardware of `design` for each row of leg speeds."""
    hardware = design[: len(design) - speeds.shape[1]]
    return np.hstack([np.tile(hardware, (len(speeds), 1)), speeds])


def _of_each_leg(table: Floats, rows: Ints) -> Floats:
    """Return, from a table with a column for each leg, the rows that `rows` gives for that leg."""
    return np.take_along_axis(table, rows, axis=0)


def _next_speeds(speeds: Floats, costs: Floats, count: int) -> Floats:
    """Return, for each leg, the middles of the `count` intervals in which its cost strays most from the trend."""
    order = np.argsort(speeds, axis=0)
    speeds = _of_each_leg(speeds, order)
    costs = _of_each_leg(costs, order)
    width = np.diff(speeds, axis=0)
    with np.errstate(invalid="ignore", divide="ignore"):
        slope = np.pad(np.diff(costs, axis=0) / width, ((1, 1), (0, 0)), mode="edge")
        bend_before = np.abs(slope[1:-1] - slope[:-2])
        bend_after = np.abs(slope[1:-1] - slope[2:])
        surprise = np.fmin(bend_before, bend_after) * width
    surprise = np.where(np.isfinite(surprise), surprise, 0.0)
    holds_a_limit = np.isfinite(costs[1:]) != np.isfinite(costs[:-1])
    surprise = np.where(holds_a_limit, np.inf, surprise)
    most_surprising = np.argsort(-surprise, axis=0, kind="stable")[:count]
    return _of_each_leg(speeds[:-1] + width / 2, most_surprising)


def _subdivided(speeds: Floats, costs: Floats) -> tuple[Floats, Floats]:
    """Return more points on each leg's curve, which is close to a power of the speed between two samples."""
    order = np.argsort(speeds, axis=0)
    shares = np.arange(1, SUBDIVISIONS)[:, None, None] / SUBDIVISIONS

    def with_points_between(values: Floats) -> Floats:
        by_speed = _of_each_leg(values, order)
        with np.errstate(invalid="ignore"):
            between = by_speed[:-1] ** (1 - shares) * by_speed[1:] ** shares
        return np.vstack([values, *np.where(np.isnan(between), np.inf, between)])

    return with_points_between(speeds), with_points_between(costs)


def _priced_options(hours: Floats, costs: Floats) -> Ints:
    """Return each leg's cheapest option at many prices on time, from the fastest plan to the slowest.

    All legs pay the same for an hour, so like legs sail alike.
    """
    efficient = [efficient_options(*leg) for leg in zip(hours.T, costs.T, strict=True)]
    slopes = np.concatenate(
        [-np.diff(costs[options, leg]) / np.diff(hours[options, leg]) for leg, options in enumerate(efficient)]
    )
    prices = np.quantile(slopes, np.linspace(0, 1, PRICES))[:, None] if len(slopes) else np.ones((1, 1))
    columns = []
    for leg, options in enumerate(efficient):
        cheapest = (costs[options, leg] + prices * hours[options, leg]).argmin(axis=1)
        columns.append(options[[0, *cheapest, -1]])
    return np.column_stack(columns)


def _fills_a_gap(totals: Floats, priced: Ints, speeds: Floats, costs: Floats) -> np.ndarray:
    """Return whether each total cost lies between two `priced` plans that are too far apart to interpolate."""
    priced_totals = np.sort(_of_each_leg(costs, priced).sum(axis=1))
    interval = np.searchsorted(priced_totals, totals)
    gaps_in_cost = np.diff(priced_totals, prepend=priced_totals[0], append=priced_totals[-1])
    priced_speeds = np.sort(_of_each_leg(speeds, priced), axis=0)
    gaps_in_speed = np.pad(np.abs(np.diff(priced_speeds, axis=0)).max(axis=1), 1)
    return (gaps_in_cost[interval] > WIDEST_GAP * totals) & (gaps_in_speed[interval] >= NEAR_KN)


def _speed_plans(space: Space, speeds: Floats, costs: Floats) -> SpeedPlans:
    """Return the efficient plans of one plant, from its speeds and costs by sample and leg."""
    bins = 16 * len(speeds)
    has_few_samples = len(speeds) < FEW_SAMPLES
    if has_few_samples:
        speeds, costs = _subdivided(speeds, costs)
    leg_hours = space.leg_hours(speeds)
    options, hours, totals = efficient_speed_plans(leg_hours, costs, bins)
    if not has_few_samples or len(hours) == 0:
        return SpeedPlans(_of_each_leg(speeds, options), hours, totals)

    priced = _priced_options(leg_hours, costs)
    options = np.vstack([priced, options[_fills_a_gap(totals, priced, speeds, costs)]])
    hours = _of_each_leg(leg_hours, options).sum(axis=1)
    totals = _of_each_leg(costs, options).sum(axis=1)
    kept = efficient_options(hours, totals)
    return SpeedPlans(_of_each_leg(speeds, options[kept]), hours[kept], totals[kept])


def plan_legs(space: Space, designs: Floats, samples: int, leg_costs: Callable[[Floats], Floats]) -> list[SpeedPlans]:
    """Return the speed plans of each design, where a leg's cost turns only on its own speed.

    It spends at most `samples` evaluations on a design, and each gives a point on every leg's curve at once.
    The hours are those of the legs alone.
    """
    legs = space.model.legs

    def costs_at(speeds: Floats) -> Floats:
        """Return the cost of each leg. A row of `speeds` holds the legs of all designs."""
        hardware = np.tile(designs[:, : space.hardware], (len(speeds), 1))
        trials = np.hstack([hardware, speeds.reshape(-1, len(legs))])
        return leg_costs(trials).reshape(speeds.shape)

    rounds = min(REFINEMENTS, samples // 4)
    each_round = samples // (2 * rounds)
    slowest, fastest = np.tile([(leg.min_kn, leg.max_kn) for leg in legs], (len(designs), 1)).T
    evenly_spaced = np.linspace(slowest, fastest, samples - rounds * each_round - 1)
    own_speeds = designs[:, space.hardware :].ravel()
    speeds = np.vstack([evenly_spaced, own_speeds])
    costs = costs_at(speeds)
    for _ in range(rounds):
        more = _next_speeds(speeds, costs, each_round)
        speeds = np.vstack([speeds, more])
        costs = np.vstack([costs, costs_at(more)])
    by_design = zip(np.hsplit(speeds, len(designs)), np.hsplit(costs, len(designs)), strict=True)
    return [_speed_plans(space, *own) for own in by_design]


def is_timed(space: Space) -> bool:
    """Return whether a leg's cost or time turns on more than its own speed."""
    ship = space.model.study.baseline
    return ship.route.has_clock or ship.route.weather.has_current or ship.spec.voyage.may_slow_down


def _trials_in_time(hardware: Floats, speeds: Floats, starts: int) -> Floats:
    """Return a row for each start and row of `speeds`: the hardware, the speeds, and the start from 0 to 1."""
    count = starts * len(speeds)
    start = np.repeat(np.linspace(0, 1, starts), len(speeds))
    return np.hstack([np.tile(hardware, (count, 1)), np.tile(speeds, (starts, 1)), start[:, None]])


def plan_in_time(space: Space, design: Floats, samples: int, metric: str, counted: Counted) -> SpeedPlans:
    """Return the speed plans of a design, where a leg's cost or time also turns on when it starts.

    It spends at most `samples` evaluations. Each gives every step's cost at one speed and one time of starting.
    """
    legs = space.model.legs
    layout = space.model.builder.layouts(design[None])[0][0]
    if not (layout.buildable and layout.has_legs):
        return SpeedPlans(np.empty((0, len(legs))), np.empty(0), np.empty(0))
    route = layout.resolved.route
    weights = route.weather.weights  # of the cases of weather, such as departures

    samples = min(samples, max(MOST_TABULATED // (len(layout.steps) * len(weights)), 16))
    weather_changes = (route.weather.counts > 1).any()
    starts = isqrt(samples) if weather_changes else 1
    speed_count = min(samples // starts, MOST_OPTIONS)
    speeds = np.linspace([leg.min_kn for leg in legs], [leg.max_kn for leg in legs], speed_count)
    found = counted(partial(step_tables, metric), _trials_in_time(design[: space.hardware], speeds, starts))
    found = found.reshape(starts, speed_count, len(weights), -1, 2)  # by start, speed, case, step and table
    if not route.has_clock:  # only the mean over the cases matters
        found = np.einsum("tocsk,c->tosk", found, weights)[:, :, None]
        weights = np.ones(1)

    tables = StepTables(*np.ascontiguousarray(found.transpose(4, 3, 2, 0, 1)))
    windows = windows_of(route, may_slow_down=layout.resolved.spec.voyage.may_slow_down)
    bins = int(np.clip(samples // 3, 128, 1024))
    options, seconds, costs = timed_speed_plans(layout.steps, tables, windows, weights, bins=bins)
    is_leg = layout.steps["leg"] >= 0
    return SpeedPlans(_of_each_leg(speeds, options[:, is_leg]), seconds / HOUR, costs)
