"""The best leg speeds where time matters: a dynamic programme over the steps and the time at which each starts.

A *label* is one way to sail the steps so far. It carries its exact clock in each case, so only its choice is rounded.
"""

from typing import Any, NamedTuple

import numpy as np

from evaluators.leg_speeds import efficient_options
from evaluators.records import Floats, Ints, Rows
from evaluators.steps import State

_SLOPE_SPAN = 6  # bins on either side, over which the price of time is taken
_LAST_CHOICE_FINENESS = 4  # times as many bins at the last free leg, whose labels become the plans
_TIME_TOLERANCE = 1e-3  # s by which a step may end after its window


class StepTables(NamedTuple):
    """The cost and time of sailing, by step, case, starting time and option. At berth the cost is for each second."""

    cost: Floats  # infinite where a limit is broken
    duration: Floats


class Windows(NamedTuple):
    """When each step may start and must end, in s."""

    earliest: Floats  # start
    latest: Floats
    last_end: Floats  # from which all arrivals can still be met


def _interpolate(table: Floats, before: Ints, share: Floats) -> Floats:
    """Return a step's values by label, case and option, at `share` of the way from the starting time `before`."""
    cases = np.arange(len(table))
    low = table[cases, before]
    if table.shape[1] == 1:
        return low
    return low + share[..., None] * (table[cases, before + 1] - low)


def _look_up_step(step: Any, index: int, tables: StepTables, windows: Windows, clocks: Floats) -> tuple[Floats, Floats]:
    """Return the cost and duration of a step by label, case and option, if it starts at `clocks`."""
    start_times = tables.cost.shape[2]
    span = windows.latest[index] - windows.earliest[index]
    position = np.clip((clocks - windows.earliest[index]) / max(span, 1e-9), 0, 1) * (start_times - 1)
    before = np.minimum(position.astype(np.int64), max(start_times - 2, 0))
    share = position - before
    options = slice(None) if step["leg"] >= 0 else slice(1)  # only a free leg has a choice
    with np.errstate(invalid="ignore"):  # between infinite costs
        cost = _interpolate(tables.cost[index, ..., options], before, share.astype(tables.cost.dtype))
        duration = _interpolate(tables.duration[index, ..., options], before, share.astype(tables.duration.dtype))
    if step["state"] == State.BERTH:
        duration = np.fmax(step["depart_at"] - clocks, step["duration"])[..., None]
        cost = cost * duration
    return cost, duration


def _least_in_bins(bins: Ints, scores: Floats) -> Ints:
    """Return the index of the least score in each bin that has any. Of equal ones, it is the first."""
    least = np.full(bins.max() + 1, np.inf)
    np.minimum.at(least, bins, scores)
    ties = np.flatnonzero(scores == least[bins])
    return ties[np.unique(bins[ties], return_index=True)[1]]


def _labels_to_keep(times: Floats, costs: Floats, count: int) -> Ints:
    """Return the best label in each of `count` bins of time, and the cheapest and the fastest of all.

    The bins are finest at the fast end. No label is dropped for being later: a storm may have passed.
    The cheapest of a bin tends to be its latest, not its best. So time is first priced by the slope across bins.
    """
    share_of_range = (times - times.min()) / (np.ptp(times) or 1.0)
    bins = np.ceil(count * np.sqrt(share_of_range)).astype(np.int64)
    cheapest = _least_in_bins(bins, costs)
    places = np.arange(len(cheapest))
    earlier = cheapest[np.maximum(places - _SLOPE_SPAN, 0)]
    later = cheapest[np.minimum(places + _SLOPE_SPAN, len(cheapest) - 1)]
    time_price = np.zeros(count + 1)
    time_price[bins[cheapest]] = (costs[earlier] - costs[later]) / np.maximum(times[later] - times[earlier], 1.0)
    best = _least_in_bins(bins, costs + time_price[bins] * times)
    return np.union1d(best, [costs.argmin(), times.argmin()])


def _trace_back(history: list[tuple[Ints, Ints]], labels: Ints) -> Ints:
    """Return the option in each step that led to each of the final `labels`."""
    plans = np.empty((len(labels), len(history)), dtype=np.int64)
    for index in reversed(range(len(history))):
        parents, options = history[index]
        plans[:, index] = options[labels]
        labels = parents[labels]
    return plans


def timed_speed_plans(
    steps: Rows, tables: StepTables, windows: Windows, weights: Floats, bins: int
) -> tuple[Ints, Floats, Floats]:
    """Return each efficient speed plan's option in each step, its mean time and its mean cost, the fastest first."""
    clocks = np.zeros((1, len(weights)))  # by label and case
    costs = np.zeros(1)  # by label
    history = []  # for each step: the label that each new one comes from, and its option
    last_choice = np.flatnonzero(steps["leg"] >= 0).max()
    for index, step in enumerate(steps):
        cost, duration = _look_up_step(step, index, tables, windows, clocks)
        ends = clocks[..., None] + duration
        totals = costs[:, None] + np.einsum("lco,c->lo", cost, weights)
        is_in_time = ends.max(axis=1) <= windows.last_end[index] + _TIME_TOLERANCE
        parents, options = np.nonzero(np.isfinite(totals) & is_in_time)
        if not len(parents):
            return np.empty((0, len(steps)), np.int64), np.empty(0), np.empty(0)
        if index <= last_choice and len(parents) > 1:
            mean_ends = np.einsum("lco,c->lo", ends, weights)[parents, options]
            bin_count = _LAST_CHOICE_FINENESS * bins if index == last_choice else bins
            kept = _labels_to_keep(mean_ends, totals[parents, options], bin_count)
            parents, options = parents[kept], options[kept]
        clocks = ends[parents, :, options]
        costs = totals[parents, options]
        history.append((parents, options))
    times = clocks @ weights
    best = efficient_options(times, costs)
    return _trace_back(history, best), times[best], costs[best]
