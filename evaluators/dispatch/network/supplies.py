"""The ways to run what burns nothing: links, shore power and the batteries."""

import numpy as np

from evaluators.dispatch.network.problem import Problem, add_corner, continue_from_last, open_piece, open_unit
from evaluators.dispatch.network.situation import (
    NONE,
    SHORE,
    Kind,
    Situation,
    follow_swings,
    has_shore,
    is_closed,
    is_ideal,
    keep_reserve,
    stand_by,
    supply,
)
from evaluators.dispatch.outages import BATTERIES, is_battery_left
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.battery import Battery, charge_limit, energy_to_hold, storing_rate, sustained_power
from evaluators.machinery.electrical import OUTSIDE
from evaluators.machinery.genset import MAX_GROUPS, MAX_SETS
from evaluators.records import Record
from evaluators.ship import Ship
from evaluators.steps import Step

UNLIMITED = 4.0  # power units: more than any link can be asked to carry
CHARGING_FIRST = 1e-2  # of the price: where it may go either way, taking up a least load is the lesser evil


class BatteryTerms(Record):
    """What the batteries may do. Powers are those of the whole bank, lost ones included."""

    least: float
    most: float
    price: float  # of a joule to the buses
    charge: float  # J above their least that may stand by
    standby_price: float  # of keeping a joule of that for a second


@kernel
def offer_links(ship: Ship, situation: Situation, problem: Problem) -> None:
    """Offer each closed link that does not lie within a node. The value of a corner is the W that arrive."""
    for place in range(ship.counts.links):
        link = ship.links[place]
        if not is_closed(link, situation) or is_ideal(link):
            continue
        open_unit(problem, Kind.LINK.value, place)
        open_piece(problem)
        most = link.power if link.power < UNLIMITED * problem.power_unit else UNLIMITED * problem.power_unit
        for direction in range(-1 if link.two_way else 0, 2):
            sender, receiver = (link.target, link.source) if direction < 0 else (link.source, link.target)
            if direction == 1 and link.two_way and link.efficiency < 1.0:  # both ways at once would burn off power
                continue_from_last(problem)
            supply(situation, problem, receiver, abs(direction) * most)
            if sender != OUTSIDE:
                supply(situation, problem, sender, -abs(direction) * most / link.efficiency)
            problem.next_corner.values[0] = direction * most
            add_corner(problem, 0.0)


@kernel
def offer_shore(ship: Ship, step: Step, situation: Situation, problem: Problem) -> None:
    """Offer shore power beside the least number of sets, and with no set running. The value of a corner is its W."""
    if not has_shore(ship, step, situation):
        return
    shore = ship.shore
    open_unit(problem, Kind.SHORE.value, 0)
    for alone in range(1 + (situation.running_row != NONE)):
        open_piece(problem)
        problem.next_corner.lineup = alone
        for power in (0.0, shore.power):
            supply(situation, problem, shore.bus, power)
            stand_by(situation, problem, shore.bus, SHORE, 1, shore.power)
            follow_swings(situation, problem, shore.bus, shore.power - power, power)
            if alone:
                problem.draft[situation.running_row] += situation.least_sets * problem.power_unit
            elif situation.ashore_row != NONE:
                problem.draft[situation.ashore_row] += MAX_GROUPS * MAX_SETS * problem.power_unit
            problem.next_corner.values[0] = power
            add_corner(problem, situation.fuel_counts * power * shore.weight)


@inlined_kernel
def own_power(bank: Battery, battery: Battery, power: float) -> float:
    """Return the W that one battery gives to its bus, where the whole bank would give `power`."""
    from_cells = -storing_rate(bank, power) * battery.share
    return from_cells * battery.efficiency if power > 0.0 else from_cells / battery.efficiency


@kernel
def bank_limits(ship: Ship, situation: Situation) -> tuple[float, float]:
    """Return the W of charge and of discharge of the whole bank at which a battery that is left meets its limit."""
    bank, most_in, most_out, is_any_lost = ship.bank, np.inf, np.inf, False
    for place in range(ship.counts.batteries):
        battery = ship.batteries[place]
        if is_battery_left(ship, situation.outage, place):
            most_in = min(most_in, charge_limit(battery) / -own_power(bank, battery, -1.0))
            most_out = min(most_out, battery.power / own_power(bank, battery, 1.0))
        else:
            is_any_lost |= battery.share > 0.0
    return (most_in, most_out) if is_any_lost and most_out < np.inf else (charge_limit(bank), bank.power)


@kernel
def offer_batteries(ship: Ship, situation: Situation, terms: BatteryTerms, problem: Problem) -> None:
    """Offer the bank's range of power. The value of a corner is that power."""
    most_in, most_out = bank_limits(ship, situation)
    least, most = min(max(terms.least, -most_in), most_out), max(min(terms.most, most_out), -most_in)
    goes_both_ways = least < 0.0 < most
    open_unit(problem, Kind.BATTERIES.value, 0)
    open_piece(problem)
    for end in range(1 + (most > least) + goes_both_ways):
        power, is_any_left = least if end == 0 else 0.0 if end == 1 and goes_both_ways else most, False
        if end == 2:
            continue_from_last(problem)
        for place in range(ship.counts.batteries):
            if is_battery_left(ship, situation.outage, place):
                battery, is_any_left = ship.batteries[place], True
                own = own_power(ship.bank, battery, power)
                supply(situation, problem, battery.bus, own)
                follow_swings(situation, problem, battery.bus, battery.power - own, charge_limit(battery) + own)
        problem.next_corner.values[0] = power * is_any_left
        price = -CHARGING_FIRST * terms.price if power < 0.0 < terms.most else terms.price
        add_corner(problem, power * is_any_left * price)


@kernel
def offer_standby(ship: Ship, situation: Situation, terms: BatteryTerms, problem: Problem) -> None:
    """Offer the charge that stands by for a loss or as reserve. The value of a corner is its J."""
    is_reserve = situation.reserve_rows != NONE and terms.most <= 0.0  # it is none while it discharges
    if not (terms.charge > 0.0 and (is_reserve or situation.losses > 0)):
        return
    open_unit(problem, Kind.STANDBY.value, 0)
    open_piece(problem)
    charge, time = 0.0, ship.bank.endurance
    while charge < np.inf:
        next_charge = np.inf
        for place in range(ship.counts.batteries):
            if is_battery_left(ship, situation.outage, place):
                battery = ship.batteries[place]
                held = sustained_power(battery, battery.share * charge, time)
                stand_by(situation, problem, battery.bus, BATTERIES + place, 1, held)
                keep_reserve(situation, problem, battery.bus, held * is_reserve, 0.0)
                enough = min(energy_to_hold(battery, battery.power, time) / battery.share, terms.charge)
                next_charge = min(next_charge, enough) if enough > charge else next_charge
        problem.next_corner.values[0] = charge
        add_corner(problem, charge * terms.standby_price)
        charge = next_charge
