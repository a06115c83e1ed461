"""Fold all sources on the bus into one curve of least cost against bus load.

The result is a pool of segments: finished curves, and the earlier curves that their `parent` links point into.
"""

import numpy as np

from evaluators.dispatch.combine import share_equally, share_optimally
from evaluators.dispatch.envelope import SEGMENT, TINY, concatenated, joined, lower_envelope
from evaluators.dispatch.rules import fold_by_rules
from evaluators.dispatch.station import ANY_NUMBER, SHORE, PowerStation, Supply, available_sets, one_set
from evaluators.jit import allocating_kernel, kernel
from evaluators.machinery.genset import MAX_GROUPS
from evaluators.records import Record, Rows
from evaluators.ship import Dispatch, Operation, Sharing, Tables


class Lineup(Record):
    """Choices of running sets that the policy cannot tell apart, and where their curve lies in the pool."""

    rating: float
    capacity: float
    running: int
    first: int
    end: int


LINEUP = Lineup.dtype


@kernel
def _find_lineup(lineups: Rows, count: int, rating: float, capacity: float, running: int) -> int:
    for i in range(1, count):
        same_size = abs(lineups[i].rating - rating) < TINY and abs(lineups[i].capacity - capacity) < TINY
        if same_size and lineups[i].running == running:
            return i
    return count


@allocating_kernel
def _offer_set(
    pool: Rows, before: Rows, added: Rows, rating: float, operation: Operation, counted: int
) -> tuple[Rows, Rows]:
    """The lineups when one more set, whose curve is `added`, may run or stay off. Sets are counted up to `counted`."""
    lineups = np.zeros(2 * len(before), LINEUP)
    count = len(before)
    for i in range(count):
        lineups[i] = before[i]
    equal = operation.genset_sharing == Sharing.EQUAL
    for i in range(len(before)):
        old = before[i]
        if i == 0:
            curve = added
        elif equal:
            curve = share_equally(pool[old.first : old.end], old.first, added, rating / (old.rating + rating))
        else:
            curve = share_optimally(pool[old.first : old.end], old.first, added)
        # Whatever the policy ignores stays zero, which merges the lineups that differ only in that.
        total = old.rating + rating if equal else 0.0
        capacity = old.capacity + added[-1].end if operation.spinning_reserve > 0.0 else 0.0
        running = min(old.running + 1, counted)
        index = _find_lineup(lineups, count, total, capacity, running)
        count = max(count, index + 1)
        new = lineups[index]
        curve = lower_envelope(concatenated(pool[new.first : new.end], curve))
        new.rating, new.capacity, new.running = total, capacity, running
        new.first, new.end = len(pool), len(pool) + len(curve)
        pool = concatenated(pool, curve)
    return pool, lineups[:count]


@kernel
def _least_running(station: PowerStation, supply: Supply) -> int:
    return 0 if supply.zero_emission else station.operation.min_running_gensets


@allocating_kernel
def _fold_by_merit(station: PowerStation, tables: Tables, supply: Supply, pool: Rows) -> tuple[Rows, Rows]:
    """The least cost over the lineups that have the right number of sets running and keep the reserve."""
    lineups, least = np.zeros(1, LINEUP), _least_running(station, supply)  # the first has no set running
    counted, reserve = max(least, supply.running + 1), station.operation.spinning_reserve
    for g in range(MAX_GROUPS):
        for _ in range(available_sets(station, g, supply)):
            added = one_set(station.groups[g], g, tables.genset_flow[g])
            if len(added) > 0:
                pool, lineups = _offer_set(pool, lineups, added, station.groups[g].rating, station.operation, counted)
    segments, count = np.empty(len(pool), SEGMENT), 0
    for lineup in lineups:
        standby = station.battery_reserve if supply.battery_reserve else 0.0
        top = (lineup.capacity + standby) * (1.0 - reserve) if reserve > 0.0 else np.inf
        if lineup.running >= least and (supply.running == ANY_NUMBER or supply.running == lineup.running):
            for i in range(lineup.first, lineup.end):
                segments[count] = pool[i]
                segments[count].end = min(pool[i].end, top)
                count += pool[i].start < top - TINY
    return pool, lower_envelope(segments[:count])


@allocating_kernel
def _with_shore(station: PowerStation, curve: Rows, alone: bool, pool: Rows) -> tuple[Rows, Rows]:
    shore = np.zeros(1, SEGMENT)
    cable = shore[0]
    cable.end = station.shore_power
    cable.slope = station.shore_cost
    cable.group = SHORE
    cable.share = 1.0
    cable.parent = -1
    both = share_optimally(curve, len(pool), shore)
    return concatenated(pool, curve), lower_envelope(concatenated(shore[: 1 if alone else 0], both))


@allocating_kernel
def fold_sources(station: PowerStation, tables: Tables, supply: Supply, pool: Rows) -> tuple[Rows, int]:
    """Extend `pool` so that it ends with the curve for `supply`. Returns it and where that curve starts."""
    if station.operation.dispatch == Dispatch.RULES:
        pool, curve = fold_by_rules(station, tables, supply, pool)
    else:
        pool, curve = _fold_by_merit(station, tables, supply, pool)
    ashore = supply.shore and station.shore_power > 0.0
    may_all_stop = supply.running <= 0 and (ashore or _least_running(station, supply) == 0)
    if ashore:
        pool, curve = _with_shore(station, curve, may_all_stop, pool)
    all_off = np.zeros(1 if may_all_stop else 0, SEGMENT)
    for segment in all_off:
        segment.group = segment.parent = -1
    first = len(pool)
    pool = concatenated(pool, concatenated(all_off, curve))
    for i in range(len(pool) - 1, first - 1, -1):
        continues = i + 1 < len(pool) and pool[i].group >= 0 and joined(pool[i], pool[i + 1])
        pool[i].last = pool[i + 1].last if continues else i
    return pool, first
