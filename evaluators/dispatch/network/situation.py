"""The buses in one step: which are joined, what they must supply, and the rules on them, as the problem's rows."""

from enum import IntEnum
from math import isnan
from typing import Annotated

from evaluators.dispatch.network.preferences import shares_equally
from evaluators.dispatch.network.problem import MAX_ROWS, Problem, clear_problem
from evaluators.dispatch.outages import BATTERIES, GENERATORS, SOURCES, Outage
from evaluators.dispatch.rules_of_step import has_open_ties, least_sets, loss_to_survive, reserve_kept
from evaluators.hull.demand import heat_demand
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.electrical import MAX_BUSES, OUTSIDE, Link
from evaluators.records import Floats, Ints, Record
from evaluators.ship import Ship
from evaluators.steps import Step, Survive, is_failure

SHORE = SOURCES  # its place among the sources
NONE = -1  # in place of a row, or of the node of a bus that is lost


class Kind(IntEnum):
    """Of a unit of the problem."""

    SETS = 0
    SHAFT = 1
    LINK = 2
    SHORE = 3
    BATTERIES = 4
    STANDBY = 5
    ONE_SET = 6
    HEAT_SOURCE = 7


class Situation(Record):
    """A *node* is buses that are joined with no loss and no limit, and an *island* those that are joined at all."""

    outage: Outage
    ties_are_open: bool
    nodes: int
    islands: int
    node_of: Annotated[Ints, MAX_BUSES]  # which is also the row of its balance
    island_of: Annotated[Ints, MAX_BUSES]
    loads: Annotated[Floats, MAX_BUSES]  # W of hotel and thrusters
    load: float  # on all buses
    heat: float  # W of demand
    thruster_load: float  # the share of its rating that each thruster gives
    reserve: float
    least_sets: int
    survive: int  # one of `Survive`
    fuel_counts: float  # 1, unless the rules' preferences come first
    # the first row of each rule, or NONE
    reserve_rows: int  # for each island
    swing_rows: int  # for each island: one for rising, and one for falling
    running_row: int
    ashore_row: int  # it keeps all sets off where shore power waives their least number
    heat_row: int
    order_rows: int  # where sets are offered one by one: none of a group runs harder than the one before it
    orders: int
    loss_rows: int
    losses: int
    lost: Annotated[Ints, MAX_ROWS]  # the bus or source that each of those rows loses


@inlined_kernel
def is_closed(link: Link, situation: Situation) -> bool:
    """Return whether power can pass a link."""
    lost = situation.outage.buses
    is_cut_off = lost[link.target] or (link.source != OUTSIDE and lost[link.source])
    return not (is_cut_off or (link.opens and situation.ties_are_open) or link.power == 0.0)


@inlined_kernel
def is_ideal(link: Link) -> bool:
    return link.two_way and link.efficiency == 1.0 and not link.power >= 0.0


@kernel
def _number_groups(ship: Ship, situation: Situation, only_ideal: bool, group_of: Ints) -> int:
    """Give the buses that closed links join the same number, and return how many numbers there are."""
    buses = ship.counts.buses
    for bus in range(buses):
        group_of[bus] = bus
    for link in ship.links[: ship.counts.links]:
        if link.source != OUTSIDE and is_closed(link, situation) and (is_ideal(link) or not only_ideal):
            kept, gone = (
                min(group_of[link.source], group_of[link.target]),
                max(group_of[link.source], group_of[link.target]),
            )
            for bus in range(buses):
                group_of[bus] = kept if group_of[bus] == gone else group_of[bus]
    groups = 0
    for bus in range(buses):
        if situation.outage.buses[bus]:
            group_of[bus] = NONE
        elif group_of[bus] == bus:
            group_of[bus] = groups
            groups += 1
        else:
            group_of[bus] = group_of[group_of[bus]]
    return groups


@kernel
def join_buses(ship: Ship, step: Step, situation: Situation) -> None:
    """Find the nodes and islands of the buses that `situation.outage` leaves."""
    situation.ties_are_open = has_open_ties(ship, step)
    situation.nodes = _number_groups(ship, situation, True, situation.node_of)
    situation.islands = _number_groups(ship, situation, False, situation.island_of)


@kernel
def thruster_rating(ship: Ship, outage: Outage, also_lost: int) -> float:
    """Return the W of the thrusters that are left, if the bus `also_lost` goes too."""
    rating = 0.0
    for consumer in ship.consumers[: ship.counts.consumers]:
        if not outage.buses[consumer.bus] and consumer.bus != also_lost:
            rating += consumer.count * consumer.power
    return rating


@kernel
def _spread_loads(ship: Ship, step: Step, hotel: float, situation: Situation) -> None:
    lost, shares, left = situation.outage.buses, 0.0, 0
    for bus in range(ship.counts.buses):
        if not lost[bus]:
            shares += ship.buses[bus].hotel_part
            left += 1
    for bus in range(ship.counts.buses):
        share = 0.0 if lost[bus] else ship.buses[bus].hotel_part / shares if shares > 0.0 else 1.0 / left
        situation.loads[bus] = share * hotel
    rating = thruster_rating(ship, situation.outage, NONE)
    situation.thruster_load = step.thruster / rating if rating > 0.0 else 0.0
    situation.load = hotel
    for consumer in ship.consumers[: ship.counts.consumers]:
        if not lost[consumer.bus]:
            taken = situation.thruster_load * consumer.count * consumer.power / consumer.efficiency
            situation.loads[consumer.bus] += taken
            situation.load += taken


@inlined_kernel
def _note_loss(situation: Situation, place: int, is_there: bool) -> None:
    situation.lost[situation.losses] = place
    situation.losses += is_there


@inlined_kernel
def has_shore(ship: Ship, step: Step, situation: Situation) -> bool:
    return step.shore and ship.shore.power > 0.0 and not situation.outage.buses[ship.shore.bus]


@kernel
def _list_losses(ship: Ship, step: Step, situation: Situation) -> None:
    situation.losses = 0
    if situation.survive == Survive.ANY_BUS:
        for bus in range(ship.counts.buses):
            _note_loss(situation, bus, not situation.outage.buses[bus])
    elif situation.survive == Survive.ANY_SOURCE:
        for place in range(ship.counts.gensets):
            _note_loss(situation, place, ship.gensets[place].count > 0)
        for place in range(ship.counts.machines):
            _note_loss(situation, GENERATORS + place, ship.machines[place].pto and ship.machines[place].power > 0.0)
        for place in range(ship.counts.batteries):
            _note_loss(situation, BATTERIES + place, ship.batteries[place].share > 0.0)
        _note_loss(situation, SHORE, has_shore(ship, step, situation))


@kernel
def set_situation(ship: Ship, step: Step, hotel: float, situation: Situation) -> None:
    """Work out the loads and the rules of a step, after `join_buses`."""
    failure = is_failure(step)
    _spread_loads(ship, step, hotel, situation)
    situation.heat = heat_demand(ship.voyage, step)
    situation.reserve = reserve_kept(step.spinning_reserve, failure, ship.operation)
    lost_sets = step.gensets_out
    for group in ship.gensets[: ship.counts.gensets]:
        lost_sets += group.count * situation.outage.buses[group.bus]
    situation.least_sets = least_sets(step.min_running_gensets, step.zero_emission, lost_sets * failure, ship.operation)
    situation.survive = loss_to_survive(ship, step)
    _list_losses(ship, step, situation)


@kernel
def _power_unit(ship: Ship, situation: Situation) -> float:
    """Return about the most W that can flow anywhere."""
    power = situation.load + situation.heat + ship.bank.power
    for machine in ship.machines[: ship.counts.machines]:
        power += machine.power * ship.shafts[machine.shaft].propeller.count
    for group in ship.gensets[: ship.counts.gensets]:
        power = max(power, 0.1 * group.power * min(group.count, 1))
    return max(power, 1.0)


@inlined_kernel
def is_offered_by_set(ship: Ship, situation: Situation, place: int) -> bool:
    """Return whether a group's heat depends on how its sets share their load, so that no one curve can stand for it."""
    return situation.heat > 0.0 and isnan(ship.gensets[place].heat_recovery) and not shares_equally(ship)


@inlined_kernel
def _sets_after_a_first(ship: Ship, situation: Situation) -> int:
    count = 0
    for place in range(ship.counts.gensets):
        count += max(ship.gensets[place].count - 1, 0) * is_offered_by_set(ship, situation, place)
    return count


@inlined_kernel
def _take_rows(rows: int, count: int) -> tuple[int, int]:
    """Return the first of `count` more rows, or NONE, and the new number of rows."""
    return rows if count > 0 else NONE, rows + count


@kernel
def open_problem(ship: Ship, step: Step, situation: Situation, problem: Problem) -> None:
    """Start the problem with the rows that the situation needs, and what is wanted of them."""
    rows, islands = situation.nodes, situation.islands
    situation.reserve_rows, rows = _take_rows(rows, islands * (situation.reserve > 0.0))
    situation.swing_rows, rows = _take_rows(rows, 2 * islands * (step.load_std > 0.0))
    situation.running_row, rows = _take_rows(rows, int(situation.least_sets > 0))
    situation.ashore_row, rows = _take_rows(rows, int(situation.least_sets > 1 and has_shore(ship, step, situation)))
    situation.heat_row, rows = _take_rows(rows, int(situation.heat > 0.0))
    situation.orders = _sets_after_a_first(ship, situation)
    situation.order_rows, rows = _take_rows(rows, situation.orders)
    situation.loss_rows, rows = _take_rows(rows, situation.losses)
    clear_problem(problem, rows, situation.nodes, _power_unit(ship, situation))
    for bus in range(ship.counts.buses):
        if situation.node_of[bus] == NONE:
            continue
        problem.wanted[situation.node_of[bus]] += situation.loads[bus]
        share = situation.loads[bus] / situation.load if situation.load > 0.0 else ship.buses[bus].hotel_part
        for direction in range(2 if situation.swing_rows != NONE else 0):
            problem.wanted[situation.swing_rows + 2 * situation.island_of[bus] + direction] += share * step.load_std
    if situation.running_row != NONE:
        problem.wanted[situation.running_row] = situation.least_sets * problem.power_unit
    if situation.heat_row != NONE:
        problem.wanted[situation.heat_row] = situation.heat
    for loss in range(situation.losses):
        problem.wanted[situation.loss_rows + loss] = situation.load


# Each of these adds one thing that a component does to the corner that is being drawn up.


@inlined_kernel
def supply(situation: Situation, problem: Problem, bus: int, power: float) -> None:
    """It gives `power` to a bus, or takes it where that is negative."""
    problem.draft[situation.node_of[bus]] += power


@inlined_kernel
def consume(situation: Situation, problem: Problem, bus: int, power: float) -> None:
    """It takes `power` from a bus, and needs that after a loss too."""
    supply(situation, problem, bus, -power)
    for loss in range(situation.losses):
        problem.draft[situation.loss_rows + loss] -= power


@inlined_kernel
def give_heat(situation: Situation, problem: Problem, heat: float) -> None:
    """It gives so many W of `heat`. What passes the demand is dumped."""
    if situation.heat_row != NONE:
        problem.draft[situation.heat_row] += heat


@inlined_kernel
def stand_by(situation: Situation, problem: Problem, bus: int, source: int, count: int, capacity: float) -> None:
    """So many of a source run, and each could give `capacity` after the loss of something else."""
    for loss in range(situation.losses):
        if situation.survive == Survive.ANY_BUS:
            left = 0 if situation.lost[loss] == bus else count
        else:
            left = count - (situation.lost[loss] == source)
        problem.draft[situation.loss_rows + loss] += left * capacity


@inlined_kernel
def follow_swings(situation: Situation, problem: Problem, bus: int, rise: float, fall: float) -> None:
    """It can `rise` and `fall` by so many W."""
    if situation.swing_rows != NONE:
        row = situation.swing_rows + 2 * situation.island_of[bus]
        problem.draft[row] += rise
        problem.draft[row + 1] += fall


@inlined_kernel
def keep_reserve(situation: Situation, problem: Problem, bus: int, capacity: float, load: float) -> None:
    """It counts in the spinning reserve with its `capacity`, and carries `load`."""
    if situation.reserve_rows != NONE:
        problem.draft[situation.reserve_rows + situation.island_of[bus]] += (1.0 - situation.reserve) * capacity - load
