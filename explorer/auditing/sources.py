"""Gensets, shore power and batteries in one stage of a programme."""

from typing import NamedTuple

from evaluators.constants import HOUR
from evaluators.curves import Curve
from evaluators.machinery.genset import GensetGroup, SourceKind
from evaluators.ship import Sharing, Ship, Tables
from evaluators.steps import Step
from explorer.auditing.bank import Bank
from explorer.auditing.buses import Switchboard
from explorer.auditing.heat import with_recovery
from explorer.auditing.linear import Linear, OnCurve, Polyline, Programme, total, total_on_curves
from explorer.auditing.losses import Loss, sets_left
from explorer.auditing.units import HIGHEST_LOAD, KW, KWH, SLACK


class Source(NamedTuple):
    """What feeds a bus, as the rules of security see it. All are in kW, and zero while it is off."""

    bus: int
    power: Linear
    least: Linear  # to which it can fall
    most: Linear  # to which it can rise
    capacity: Linear  # what it counts for after a loss
    largest_unit: Linear  # the part of that which one failure takes


class Sets(NamedTuple):
    """A group of gensets."""

    source: Source
    running: Linear
    cost: Linear  # for an hour
    heat: Linear  # that can be recovered


class Batteries(NamedTuple):
    sources: list[Source]
    discharge: Linear  # kW out of the cells
    charge: Linear  # kW into them
    may_discharge: Linear  # a binary


def _cost_of_one_set(group: GensetGroup, flow: Curve, heat: Curve) -> Polyline:
    power = group.power / KW
    burnt = flow.y[: flow.points] * group.power * group.sfoc * group.wear_factor
    curve = Polyline(
        flow.x[: flow.points] * power * SLACK, HOUR * (burnt * group.burner.weight + group.burner.standing)
    )
    curve = with_recovery(curve, group.heat_recovery, heat, power, power * SLACK)
    return curve.between(group.min_load * power / SLACK, group.max_load * power * SLACK)


def _share_equally(programme: Programme, curve: Polyline, count: int, rating: float, common_load: Linear) -> OnCurve:
    """Let any number of a group's sets run, all at the node's `common_load`."""
    by_number = {number: programme.on_curve(curve, is_cost=True) for number in range(1, count + 1)}
    one_set = total_on_curves(by_number.values())
    free_while_off = HIGHEST_LOAD * (1 - one_set.running)
    programme.require(one_set.running <= 1)
    programme.require(common_load >= one_set.x / rating, common_load <= one_set.x / rating + free_while_off)
    return total_on_curves(OnCurve(*(number * part for part in own)) for number, own in by_number.items())


def add_gensets(
    programme: Programme, ship: Ship, tables: Tables, step: Step, loss: Loss, board: Switchboard
) -> dict[int, Sets]:
    """Add the groups that can run, and return them by place."""
    groups = {}
    for node in board.nodes:
        common_load = programme.variable(0, HIGHEST_LOAD)
        for place, group in enumerate(ship.gensets[: ship.counts.gensets]):
            count = sets_left(ship, loss, place)
            if group.bus not in node or count == 0 or (step.zero_emission and group.kind != SourceKind.FUEL_CELL):
                continue
            curve = _cost_of_one_set(group, tables.genset_flow[place], tables.genset_heat[place])
            if len(curve.x) == 0:
                continue
            if ship.operation.genset_sharing == Sharing.EQUAL:
                running, power, cost, heat = _share_equally(programme, curve, count, group.power / KW, common_load)
            else:
                running, power, cost, heat = programme.on_curve(curve, machines=count, is_cost=True)
            least, most = curve.x[0], curve.x[-1]
            largest_unit = most * programme.any_of(running, count)
            source = Source(group.bus, power, least * running, most * running, most * running, largest_unit)
            groups[place] = Sets(source, running, cost, heat)
    return groups


def add_shore(programme: Programme, ship: Ship, step: Step, board: Switchboard) -> tuple[list[Source], Linear]:
    """Add shore power where it is connected. Return it, and its cost for an hour."""
    shore = ship.shore
    if not (step.shore and shore.power > 0 and shore.bus in board.buses):
        return [], Linear()
    most = shore.power / KW * SLACK
    power, limit = programme.variable(0, most), total([most])
    return [Source(shore.bus, power, Linear(), limit, limit, limit)], power * shore.weight * KWH


def add_batteries(programme: Programme, bank: Bank, charges: list[Linear]) -> Batteries:
    """Add the bank. It stands by with the least of its `charges`, which are in kWh above `min_soc`."""
    if not bank.packs:
        return Batteries([], Linear(), Linear(), Linear())
    discharge, charge, may_discharge = programme.one_way(bank.most_out * SLACK, bank.most_in * SLACK)
    sources = []
    for pack in bank.packs:
        power = pack.share * (discharge * pack.efficiency - charge / pack.efficiency)
        least, most = -pack.charge_power * SLACK, pack.power * SLACK
        held = programme.variable(0, most)
        programme.require(*(held <= bank.held_power_per_kwh(pack) * SLACK * energy for energy in charges))
        sources.append(Source(pack.bus, power, total([least]), total([most]), held, held))
    return Batteries(sources, discharge, charge, may_discharge)
