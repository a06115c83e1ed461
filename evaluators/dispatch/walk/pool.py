"""Fold the bus's sources for every supply of a voyage, into one pool."""

import numpy as np

from evaluators.dispatch.envelope import SEGMENT, appended
from evaluators.dispatch.walk.fold import fold_sources
from evaluators.dispatch.walk.station import PowerStation, counted_lineups
from evaluators.dispatch.walk.supply import Supply
from evaluators.jit import allocating_kernel, kernel
from evaluators.records import Ints, Rows
from evaluators.ship import Tables

SAME_STRETCH = 1e-9  # loads and heat are of order one here


@allocating_kernel
def _with_fold(folded: Rows, used: int, station: PowerStation, tables: Tables, supply: Supply) -> tuple[Rows, int, int]:
    """Return `folded` with the fold for `supply` after its `used` segments, and where that curve starts and ends."""
    pool, first = fold_sources(station, tables, supply)
    for segment in pool:
        segment.parent += used * (segment.parent >= 0)
        segment.last += used * (segment.last >= 0)
    return appended(folded, used, pool), used + first, used + len(pool)


@kernel
def _holds_stretch(curve: Rows, stretch: Rows) -> bool:
    """Return whether `curve` gives the same heat as `stretch`, on the same segments."""
    for offset in range(len(curve) - len(stretch) + 1):
        is_same = True
        for i in range(len(stretch)):
            one, other = curve[offset + i], stretch[i]
            on_loads = abs(one.start - other.start) + abs(one.end - other.end)
            on_heat = abs(one.heat_intercept - other.heat_intercept) + abs(one.heat_slope - other.heat_slope)
            is_same &= on_loads + on_heat < SAME_STRETCH
        if is_same:
            return True
    return False


@allocating_kernel
def _with_copy(folded: Rows, used: int, first: int, end: int) -> tuple[Rows, int]:
    """Return `folded` with a copy of whole stretches after its `used` segments, and how many it then uses."""
    folded = appended(folded, used, folded[first:end])
    for segment in folded[used : used + end - first]:
        segment.last += used - first
    return folded, used + end - first


@allocating_kernel
def _with_sharing_for_heat(
    folded: Rows, first: int, end: int, station: PowerStation, tables: Tables, supply: Supply
) -> tuple[Rows, int, int]:
    """Return the last curve of `folded` behind the stretches in which a credit for heat leads to another sharing."""
    supply.heat_credit = station.heat_credit
    folded, stretch, credited_end = _with_fold(folded, end, station, tables, supply)
    supply.heat_credit, used = 0.0, credited_end
    while stretch < credited_end:
        after = folded[stretch].last + 1
        if not _holds_stretch(folded[first:end], folded[stretch:after]):
            folded, used = _with_copy(folded, used, stretch, after)
        stretch = after
    folded, used = _with_copy(folded, used, first, end)
    return folded, credited_end, used


@allocating_kernel
def fold_all(station: PowerStation, tables: Tables, supplies: Rows) -> tuple[Rows, Ints]:
    """Return the pool, and where each curve starts and ends in it, as `Folds.curves` has that."""
    curves = np.zeros((len(supplies), 1 + (station.battery_reserve > 0.0), counted_lineups(station) + 1, 2), np.int64)
    folded, end = np.empty(0, SEGMENT), 0
    for place, supply in enumerate(supplies):
        for reserve in range(curves.shape[1]):
            for number in range(curves.shape[2]):
                supply.lineup, supply.battery_reserve = number - 1, reserve > 0
                folded, first, end = _with_fold(folded, end, station, tables, supply)
                if station.heat_credit > 0.0 and (station.sets_recover_unequally or supply.shore):
                    folded, first, end = _with_sharing_for_heat(folded, first, end, station, tables, supply)
                curves[place, reserve, number, 0], curves[place, reserve, number, 1] = first, end
    return folded[:end], curves
