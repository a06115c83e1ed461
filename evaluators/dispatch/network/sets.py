"""The ways to run gensets.

A unit is one group of like sets, or all groups of a node where they share equally. It is a single set where a group's
heat depends on how it shares.
"""

from typing import Annotated

import numpy as np

from evaluators.curves import Curve, value_at
from evaluators.dispatch.combine import running_set, share_optimally
from evaluators.dispatch.envelope import TINY, Segment, cost_on
from evaluators.dispatch.heat import heat_of_sets
from evaluators.dispatch.network import preferences
from evaluators.dispatch.network.preferences import goes_by_rules, shares_equally
from evaluators.dispatch.network.problem import Problem, Unit, add_corner, continue_from_last, open_piece, open_unit
from evaluators.dispatch.network.situation import (
    NONE,
    Kind,
    Situation,
    follow_swings,
    give_heat,
    is_offered_by_set,
    keep_reserve,
    stand_by,
    supply,
)
from evaluators.dispatch.outages import most_load, sets_left
from evaluators.dispatch.recording import burn
from evaluators.jit import allocating_kernel, inlined_kernel, kernel
from evaluators.machinery.genset import MAX_GROUPS, MAX_SETS, GensetGroup
from evaluators.records import Ints, Record, Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import Step, StepResult

MAX_SEGMENTS = 1 << 15


class Folded(Record):
    """What one group's curves were worked out for, and where they lie."""

    tables: int  # from 1, so that a new record matches no design
    count: int
    min_load: float
    max_load: float
    ends: Annotated[Ints, MAX_SETS + 1]  # the curve of n running sets ends here, and that of n + 1 starts


class SetCurves(Record):
    """The least flow of each number of like sets against their load, in units of one set. Designs can share them."""

    is_too_large: bool
    groups: Annotated[Rows, Folded, MAX_GROUPS]
    running: Annotated[Ints, MAX_GROUPS]  # scratch: the lineup that is being offered
    segments: Annotated[Rows, Segment, MAX_SEGMENTS]


@allocating_kernel
def fold_groups(ship: Ship, tables: Tables, curves: SetCurves) -> None:
    """Work out the curves for this design, unless they are those of the last."""
    is_same = True
    for place in range(0 if shares_equally(ship) else ship.counts.gensets):
        group, old = ship.gensets[place], curves.groups[place]
        now = (1 + ship.tables, group.count, group.min_load, group.max_load)
        is_same &= now == (old.tables, old.count, old.min_load, old.max_load)
        old.tables, old.count, old.min_load, old.max_load = now
    if is_same:
        return
    used, curves.is_too_large = 0, False
    for place in range(ship.counts.gensets, MAX_GROUPS):
        curves.groups[place].tables = 0
    for place in range(ship.counts.gensets):
        group, ends = ship.gensets[place], curves.groups[place].ends
        ends[0] = used
        one = running_set(tables.genset_flow[place], place, 1.0, 1.0, 0.0, group.min_load, group.max_load)
        curve = one
        for running in range(1, group.count + 1):
            if running > 1 and len(one) > 0:
                curve = share_optimally(curve, ends[running - 2], one)
            curves.is_too_large |= used + len(curve) > MAX_SEGMENTS
            for index in range(0 if curves.is_too_large else len(curve)):
                curves.segments[used] = curve[index]
                used += 1
            ends[running] = used


@inlined_kernel
def _flow_unit(group: GensetGroup) -> float:
    return group.power * group.sfoc * group.wear_factor


@inlined_kernel
def _standing(group: GensetGroup) -> float:
    """Return the cost of one set's running, at any load."""
    return group.burner.standing + preferences.NEEDLESS_RUNNING * _flow_unit(group) * group.burner.weight


@inlined_kernel
def _cost_of_set(group: GensetGroup, flow: Curve, load: float) -> float:
    return value_at(flow, load) * _flow_unit(group) * group.burner.weight + _standing(group)


@inlined_kernel
def _next_load(flow: Curve, load: float, most: float) -> float:
    """Return the next point of a curve after `load`, or else `most`. After that it is infinite."""
    found = most if load < most - TINY else np.inf
    for point in flow.x[: flow.points]:
        found = min(found, point) if load + TINY < point < most else found
    return found


@inlined_kernel
def _extend_curve(problem: Problem, added: int) -> None:
    """Open the piece for the next point of a curve, of which so many are `added` already."""
    if added == 0:
        open_piece(problem)
    elif added > 1:
        continue_from_last(problem)


@kernel
def _enter_sets(
    ship: Ship,
    tables: Tables,
    situation: Situation,
    problem: Problem,
    place: int,
    running: int,
    load: float,
    may_be_lost: bool,
) -> None:
    """Add sets of one group that carry `load` W together to the corner that is being drawn up.

    A failure takes one set of a group. So where they are offered one by one, only the first `may_be_lost`.
    """
    group = ship.gensets[place]
    each = group.power * most_load(ship, tables, place)
    supply(situation, problem, group.bus, load)
    give_heat(situation, problem, heat_of_sets(ship, tables, place, running, load))
    stand_by(situation, problem, group.bus, place if may_be_lost else NONE, running, each)
    keep_reserve(situation, problem, group.bus, running * each, load)
    follow_swings(situation, problem, group.bus, running * each - load, load - running * group.min_load * group.power)
    if situation.running_row != NONE:
        problem.draft[situation.running_row] += running * problem.power_unit
    if situation.ashore_row != NONE:
        problem.draft[situation.ashore_row] -= running * problem.power_unit


@kernel
def _open_with_all_off(problem: Problem, kind: int, members: int) -> None:
    open_unit(problem, kind, members)
    open_piece(problem)
    add_corner(problem, 0.0)


@kernel
def _offer_group(
    ship: Ship, tables: Tables, situation: Situation, curves: SetCurves, problem: Problem, place: int, left: int
) -> None:
    """Offer up to `left` sets of a group, sharing in the best way. The value of a corner is their load in ratings."""
    group, ends, corner = ship.gensets[place], curves.groups[place].ends, problem.next_corner
    cost_unit = _flow_unit(group) * group.burner.weight
    _open_with_all_off(problem, Kind.SETS.value, 1 << place)
    for running in range(1, left + 1):
        corner.lineup, first = running, ends[running - 1]
        for index in range(first, ends[running]):
            segment = curves.segments[index]
            if index == first:
                open_piece(problem)
            else:
                continue_from_last(problem)
            for at_end in range(int(index > first), 2):
                corner.values[0] = load = segment.end if at_end else segment.start
                _enter_sets(ship, tables, situation, problem, place, running, load * group.power, True)
                add_corner(problem, cost_on(segment, load) * cost_unit + running * _standing(group))


@inlined_kernel
def place_and_number(unit: Unit) -> tuple[int, int]:
    """Return the group of a unit that is a single set, and which of its sets that is."""
    return divmod(unit.members, MAX_SETS)


@kernel
def _offer_each_set(
    ship: Ship, tables: Tables, situation: Situation, problem: Problem, place: int, left: int, order_row: int
) -> None:
    """Offer `left` sets of a group one by one, kept in order by rows from `order_row`. A corner's value is its load."""
    group, flow = ship.gensets[place], tables.genset_flow[place]
    most = most_load(ship, tables, place)
    for number in range(left):
        _open_with_all_off(problem, Kind.ONE_SET.value, place * MAX_SETS + number)
        problem.next_corner.lineup, load, added = 1, group.min_load, 0
        while load <= most:
            _extend_curve(problem, added)
            _enter_sets(ship, tables, situation, problem, place, 1, load * group.power, number == 0)
            rank = (1.0 + load) * problem.power_unit  # one that runs comes before one that is off
            if number > 0:
                problem.draft[order_row + number - 1] -= rank
            if number < left - 1:
                problem.draft[order_row + number] += rank
            problem.next_corner.values[0] = load
            add_corner(problem, _cost_of_set(group, flow, load))
            load, added = _next_load(flow, load, most), added + 1


@kernel
def _read_lineup(ship: Ship, members: int, lineup: int, running: Ints) -> None:
    """Fill in how many sets of each group run. A lineup's number has a digit for each of the unit's `members`."""
    for place in range(ship.counts.gensets):
        running[place] = 0
        if members >> place & 1:
            lineup, running[place] = divmod(lineup, ship.gensets[place].count + 1)


@kernel
def _preference(ship: Ship, running: Ints) -> float:
    cost = preferences.FIRST_SET
    for place in range(ship.counts.gensets):
        sooner = 0  # the least worn start first, and equals in the order of the study
        for other in range(ship.counts.gensets):
            sooner += (ship.gensets[other].wear_factor, other) < (ship.gensets[place].wear_factor, place)
        cost += running[place] * (preferences.ONE_MORE_MACHINE + preferences.LATER_IN_ORDER * sooner)
    return cost


@kernel
def _offer_equal_loads(
    ship: Ship, tables: Tables, situation: Situation, problem: Problem, running: Ints, top: float
) -> None:
    """Offer one lineup, up to the share `top` of its capacity. The value of a corner is the load of each set."""
    load, most = 0.0, np.inf
    for place in range(ship.counts.gensets):
        if running[place] > 0:
            load, most = max(load, ship.gensets[place].min_load), min(most, top * most_load(ship, tables, place))
    added = 0
    while load <= most:
        _extend_curve(problem, added)
        cost, next_load = 0.0, np.inf
        for place in range(ship.counts.gensets):
            if running[place] > 0:
                group, flow = ship.gensets[place], tables.genset_flow[place]
                _enter_sets(
                    ship, tables, situation, problem, place, running[place], running[place] * load * group.power, True
                )
                cost += running[place] * _cost_of_set(group, flow, load)
                next_load = min(next_load, _next_load(flow, load, most))
        problem.next_corner.values[0] = load
        add_corner(problem, situation.fuel_counts * cost + (_preference(ship, running) if goes_by_rules(ship) else 0.0))
        load, added = next_load, added + 1


@kernel
def _offer_node(
    ship: Ship, tables: Tables, step: Step, situation: Situation, running: Ints, problem: Problem, node: int
) -> None:
    """Offer each lineup of the sets on a node, all at the same share of their ratings."""
    members, lineups = 0, 1
    for place in range(ship.counts.gensets):
        group = ship.gensets[place]
        if group.count > 0 and situation.node_of[group.bus] == node:
            members, lineups = members | 1 << place, lineups * (group.count + 1)
    if members == 0:
        return
    _open_with_all_off(problem, Kind.SETS.value, members)
    for lineup in range(1, lineups):
        _read_lineup(ship, members, lineup, running)
        is_possible, has_more = True, False
        for place in range(ship.counts.gensets):
            left = sets_left(ship, step, situation.outage, place) if members >> place & 1 else 0
            is_possible &= running[place] <= left
            has_more |= running[place] < left
        if is_possible:
            problem.next_corner.lineup = lineup
            top = 1.0 - ship.operation.start_reserve if goes_by_rules(ship) and has_more else 1.0
            _offer_equal_loads(ship, tables, situation, problem, running, top)


@kernel
def offer_sets(
    ship: Ship, tables: Tables, step: Step, situation: Situation, curves: SetCurves, problem: Problem
) -> None:
    if shares_equally(ship):
        for node in range(situation.nodes):
            _offer_node(ship, tables, step, situation, curves.running, problem, node)
        return
    problem.is_too_large |= curves.is_too_large
    order_row = situation.order_rows
    for place in range(ship.counts.gensets):
        left = sets_left(ship, step, situation.outage, place)
        if left > 0 and is_offered_by_set(ship, situation, place):
            _offer_each_set(ship, tables, situation, problem, place, left, order_row)
            order_row += left - 1
        elif left > 0:
            _offer_group(ship, tables, situation, curves, problem, place, left)


@kernel
def _record_set(
    ship: Ship, tables: Tables, place: int, number: int, load: float, result: StepResult, readings: Rows
) -> None:
    group = ship.gensets[place]
    stated = value_at(tables.genset_flow[place], load) * _flow_unit(group)
    burn(group.burner, ship.counts.engines + place, 1, stated, result)
    result.gensets += 1
    result.genset_power += load * group.power
    result.recovered_heat += heat_of_sets(ship, tables, place, 1, load * group.power)
    if len(readings) > 0:
        readings[group.reading + number].power = load * group.power


@kernel
def record_sets(ship: Ship, tables: Tables, curves: SetCurves, unit: Unit, result: StepResult, readings: Rows) -> None:
    """Add what a solved unit of sets does to `result`."""
    if unit.kind == Kind.ONE_SET.value:
        place, number = place_and_number(unit)
        if unit.lineup > 0:
            _record_set(ship, tables, place, number, unit.values[0], result, readings)
        return
    _read_lineup(ship, unit.members, unit.lineup, curves.running)
    for place in range(ship.counts.gensets):
        running, left = curves.running[place], unit.values[0]
        if shares_equally(ship):
            for number in range(running):
                _record_set(ship, tables, place, number, left, result, readings)
        elif running > 0:
            index, end = curves.groups[place].ends[running - 1], curves.groups[place].ends[running]
            while index < end - 1 and curves.segments[index].end < left:
                index += 1
            for number in range(running):
                segment = curves.segments[index]
                load = segment.offset + segment.share * left
                _record_set(ship, tables, place, number, load, result, readings)
                left, index = left - load, segment.parent
