"""The best leg speeds where time matters: a dynamic programme over the steps and the time at which each starts.

A *label* is one way to sail the steps so far. It carries its exact clock in each case, so only its choice is rounded.
"""

from typing import NamedTuple

import numpy as np

from evaluators.leg_speeds import efficient_options
from evaluators.records import Floats, Ints, Rows
from evaluators.steps import State

_SLOPE_SPAN = 6  # bins on either side, over which the price of time is taken


class StepTables(NamedTuple):
    """By step, case, starting time and option. A stay at berth has its cost for each second."""

    cost: Floats  # infinite where a limit is broken
    duration: Floats


class Windows(NamedTuple):
    """By step, in s."""

    earliest: Floats  # start
    latest: Floats
    last_end: Floats  # from which all arrivals can still be met


def _at(table: Floats, before: Ints, share: Floats) -> Floats:
    """By label, case and option."""
    cases = np.arange(len(table))
    low = table[cases, before]
    return low if table.shape[1] == 1 else low + share[..., None] * (table[cases, before + 1] - low)


def _least_in_bins(bins: Ints, scores: Floats) -> Ints:
    least = np.full(bins.max() + 1, np.inf)
    np.minimum.at(least, bins, scores)
    ties = np.flatnonzero(scores == least[bins])
    return ties[np.unique(bins[ties], return_index=True)[1]]


def _survivors(times: Floats, costs: Floats, count: int) -> Ints:
    """The best in each bin of time, finest at the fast end. None is dropped for being later: a storm may have passed.

    The cheapest of a bin tends to be its latest, not its best. So time is first priced by the slope across bins.
    """
    bins = np.ceil(count * np.sqrt((times - times.min()) / (np.ptp(times) or 1.0))).astype(np.int64)
    rough = _least_in_bins(bins, costs)
    low, high = (
        rough[np.clip(np.arange(len(rough)) + side, 0, len(rough) - 1)] for side in (-_SLOPE_SPAN, _SLOPE_SPAN)
    )
    price = np.zeros(count + 1)
    price[bins[rough]] = (costs[low] - costs[high]) / np.maximum(times[high] - times[low], 1.0)
    return np.union1d(_least_in_bins(bins, costs + price[bins] * times), [costs.argmin(), times.argmin()])


def timed_speed_plans(
    steps: Rows, tables: StepTables, windows: Windows, weights: Floats, bins: int
) -> tuple[Ints, Floats, Floats]:
    """Each efficient speed plan's option in each step, its mean time and its mean cost, the fastest first."""
    clocks, costs, history = np.zeros((1, len(weights))), np.zeros(1), []
    last_choice, slots = np.flatnonzero(steps["leg"] >= 0).max(), tables.cost.shape[2]
    for index, step in enumerate(steps):
        options, span = slice(None if step["leg"] >= 0 else 1), windows.latest[index] - windows.earliest[index]
        place = np.clip((clocks - windows.earliest[index]) / max(span, 1e-9), 0, 1) * (slots - 1)
        before = np.minimum(place.astype(np.int64), max(slots - 2, 0))
        with np.errstate(invalid="ignore"):
            cost, duration = (
                _at(table[index, ..., options], before, (place - before).astype(table.dtype)) for table in tables
            )
        if step["state"] == State.BERTH:
            duration = np.fmax(step["depart_at"] - clocks, step["duration"])[..., None]
            cost = cost * duration
        ends = clocks[..., None] + duration
        totals = costs[:, None] + np.einsum("lco,c->lo", cost, weights)
        label, option = np.nonzero(np.isfinite(totals) & (ends.max(axis=1) <= windows.last_end[index] + 1e-3))
        if not len(label):
            return np.empty((0, len(steps)), np.int64), np.empty(0), np.empty(0)
        if index <= last_choice and len(label) > 1:
            times, fineness = np.einsum("lco,c->lo", ends, weights)[label, option], 4 if index == last_choice else 1
            kept = _survivors(times, totals[label, option], fineness * bins)
            label, option = label[kept], option[kept]
        clocks, costs = ends[label, :, option], totals[label, option]
        history.append((label, option))
    times = clocks @ weights
    best = at = efficient_options(times, costs)
    plans = np.empty((len(best), len(steps)), dtype=np.int64)
    for index, (label, option) in reversed(list(enumerate(history))):
        plans[:, index], at = option[at], label[at]
    return plans, times[best], costs[best]
