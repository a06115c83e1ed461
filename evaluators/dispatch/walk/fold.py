"""Fold all sources on the bus into one curve of least cost against bus load.

The result is a pool of segments: finished curves, and the earlier curves that their `parent` links point into.
"""

import numpy as np

from evaluators.dispatch.combine import share_equally, share_optimally
from evaluators.dispatch.envelope import (
    SEGMENT,
    TINY,
    add_cost_of_heat,
    appended,
    between,
    concatenated,
    heat_on,
    joined,
    lower_envelope,
)
from evaluators.dispatch.walk.rules import fold_by_rules
from evaluators.dispatch.walk.station import SHORE, PowerStation, available_sets, one_set, sets_running
from evaluators.dispatch.walk.supply import ANY_LINEUP, Supply, least_running, reserve_of
from evaluators.jit import allocating_kernel, kernel
from evaluators.machinery.genset import MAX_GROUPS
from evaluators.records import Record, Rows
from evaluators.ship import Dispatch, Sharing, Tables

HEAT_JUMP = 1e3 * TINY  # a stretch ends where its heat jumps by more


class Lineup(Record):
    """Choices of running sets that the policy cannot tell apart, and where their curve lies in the pool."""

    rating: float  # 0 unless the sets share equally
    capacity: float  # infinite at loads where the reserve is safe, whichever sets are added
    running: int  # counted up to the least that must run
    first: int
    end: int
    changed: bool  # by the set last offered. If not, one more of that group adds nothing new


class Offering(Record):
    """The state of a fold, in which the sets are offered one by one."""

    equal: bool
    least: int
    reserve: float
    standby: float  # the battery's part in the reserve
    to_come: float  # capacity of the sets not yet offered
    used: int  # segments in the pool
    lineups: int


LINEUP, OFFERING = Lineup.dtype, Offering.dtype


@kernel
def _lineup_for(lineups: Rows, state: Offering, rating: float, capacity: float, running: int) -> int:
    for i in range(1, state.lineups):
        one = lineups[i]
        same_capacity = one.capacity == capacity or abs(one.capacity - capacity) < TINY
        if same_capacity and abs(one.rating - rating) < TINY and one.running == running:
            return i
    new = lineups[state.lineups]
    new.rating, new.capacity, new.running = rating, capacity, running
    state.lineups += 1
    return state.lineups - 1


@allocating_kernel
def _merge_into(pool: Rows, curve: Rows, lineup: Lineup, state: Offering) -> Rows:
    curve = lower_envelope(concatenated(pool[lineup.first : lineup.end], curve))
    lineup.first, lineup.end, lineup.changed = state.used, state.used + len(curve), True
    state.used += len(curve)
    return appended(pool, lineup.first, curve)


@allocating_kernel
def _with_set(pool: Rows, first: int, end: int, others: float, added: Rows, rating: float, equal: bool) -> Rows:
    """The curve from `first` to `end`, of sets rated at `others`, with one more set running."""
    if first == end:
        return added
    if equal:
        return share_equally(pool[first:end], first, added, rating / (others + rating))
    return share_optimally(pool[first:end], first, added)


@allocating_kernel
def _offer_set(pool: Rows, before: Rows, added: Rows, rating: float, state: Offering) -> tuple[Rows, Rows]:
    """The lineups when one more set, whose curve is `added`, may run or stay off.

    A reserve makes capacity matter, but only near full load. Lower down all lineups merge, which keeps them short.
    """
    lineups, usable = np.zeros(3 * len(before), LINEUP), 1.0 - state.reserve
    for i in range(len(before)):
        lineups[i] = before[i]
        lineups[i].changed = False
    for old in before:
        if not old.changed:
            continue
        curve = _with_set(pool, old.first, old.end, old.rating, added, rating, state.equal)
        total, running = old.rating + rating if state.equal else 0.0, min(old.running + 1, state.least)
        capacity = old.capacity + added[-1].end if state.reserve > 0.0 else np.inf
        if capacity < np.inf and not state.equal:
            safe = usable * (capacity + state.standby) - state.reserve * state.to_come
            low, curve = (
                between(curve, 0.0, safe),
                between(curve, safe, usable * (capacity + state.standby + state.to_come)),
            )
            if len(low) > 0:
                pool = _merge_into(pool, low, lineups[_lineup_for(lineups, state, total, np.inf, running)], state)
        if len(curve) > 0:
            pool = _merge_into(pool, curve, lineups[_lineup_for(lineups, state, total, capacity, running)], state)
    return pool, lineups[: state.lineups]


@allocating_kernel
def _fold_by_merit(station: PowerStation, tables: Tables, supply: Supply, state: Offering) -> tuple[Rows, Rows]:
    """The least cost over the lineups that have enough sets running and keep the reserve."""
    pool, lineups = np.empty(0, SEGMENT), np.zeros(1, LINEUP)  # the first has no set running
    for offers in (False, True):
        for g in range(MAX_GROUPS):
            sets = available_sets(station, g, supply)
            added = one_set(station, tables, supply, g) if sets else pool[:0]
            for number in range(sets if len(added) > 0 else 0):
                state.to_come += -added[-1].end if offers else added[-1].end
                if offers:
                    for lineup in lineups:
                        lineup.changed |= number == 0
                    pool, lineups = _offer_set(pool, lineups, added, station.groups[g].rating, state)
    segments, count = np.empty(0, SEGMENT), 0
    for lineup in lineups:
        if lineup.running >= state.least:
            part = between(
                pool[lineup.first : lineup.end], 0.0, (lineup.capacity + state.standby) * (1.0 - state.reserve)
            )
            segments, count = appended(segments, count, part), count + len(part)
    return pool[: state.used], lower_envelope(segments[:count])


@allocating_kernel
def _fold_lineup(station: PowerStation, tables: Tables, supply: Supply, state: Offering) -> tuple[Rows, Rows]:
    """The cost with exactly the sets of `supply.lineup` running."""
    pool, first, rating, capacity, running = np.empty(0, SEGMENT), 0, 0.0, 0.0, 0
    for g in range(MAX_GROUPS):
        for number in range(sets_running(station, supply.lineup, g)):
            added, own = one_set(station, tables, supply, g), station.groups[g].rating
            curve = _with_set(pool, first, len(pool), rating, added, own, state.equal) if len(added) > 0 else added
            if number >= available_sets(station, g, supply) or len(curve) == 0:
                return pool[:0], pool[:0]
            pool, first = concatenated(pool, curve), len(pool)
            rating, capacity, running = rating + own, capacity + added[-1].end, running + 1
    top = (capacity + state.standby) * (1.0 - state.reserve) if state.reserve > 0.0 else np.inf
    return pool[:first], between(pool[first:], 0.0, top if running >= state.least else 0.0)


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
def fold_sources(station: PowerStation, tables: Tables, supply: Supply) -> tuple[Rows, int]:
    """A pool that ends with the curve for `supply`, and where that curve starts."""
    states, operation = np.zeros(1, OFFERING), station.operation
    state = states[0]
    state.equal, state.lineups = operation.genset_sharing == Sharing.EQUAL, 1
    state.least, state.reserve = least_running(supply, operation), reserve_of(supply, operation)
    state.standby = station.battery_reserve if supply.battery_reserve else 0.0
    if operation.dispatch == Dispatch.RULES:
        pool, curve = fold_by_rules(station, tables, supply, np.empty(0, SEGMENT))
    elif supply.lineup == ANY_LINEUP:
        pool, curve = _fold_by_merit(station, tables, supply, state)
    else:
        pool, curve = _fold_lineup(station, tables, supply, state)
    ashore = supply.shore and station.shore_power > 0.0
    may_all_stop = supply.lineup <= 0 and (ashore or states[0].least == 0)
    if ashore:
        pool, curve = _with_shore(station, curve, may_all_stop, pool)
    all_off = np.zeros(1 if may_all_stop else 0, SEGMENT)
    for segment in all_off:
        segment.group = segment.parent = -1
    first = len(pool)
    pool = concatenated(pool, concatenated(all_off, curve))
    for segment in pool[first : len(pool) if supply.heat_credit > 0.0 else 0]:
        add_cost_of_heat(segment, supply.heat_credit)  # it only served to choose the sharing
    for i in range(len(pool) - 1, first - 1, -1):
        continues = i + 1 < len(pool) and pool[i].group >= 0 and joined(pool[i], pool[i + 1])
        continues = continues and abs(heat_on(pool[i + 1], pool[i].end) - heat_on(pool[i], pool[i].end)) < HEAT_JUMP
        pool[i].last = pool[i + 1].last if continues else i
    return pool, first
