"""The ways to run one step of a schedule on the network, and running the one that is chosen.

The range of battery power is cut into bands. In each, the battery is free, and a stored joule has its usual worth. So
the search lands on the band's best corner: where a set can stop, or runs at its best load.
"""

import numpy as np

from evaluators.dispatch.network.branching import EXACT
from evaluators.dispatch.network.cases import set_demands, set_outage, stop_lines, stopping_patterns
from evaluators.dispatch.network.outcome import record_network
from evaluators.dispatch.network.problem import ANY
from evaluators.dispatch.network.sets import place_and_number
from evaluators.dispatch.network.settings import add_speed
from evaluators.dispatch.network.situation import NONE, Kind
from evaluators.dispatch.network.solving import (
    battery_and_cost,
    has_free_speeds,
    keep_single_speeds,
    list_all_settings,
    note_speeds,
    offer_plant,
    solve_as_listed,
    solve_on_terms,
    solve_over_speeds,
)
from evaluators.dispatch.network.step import LAST_RESORT, find_worst, record_failure_to_run, set_way, use_battery_last
from evaluators.dispatch.network.supplies import bank_limits
from evaluators.dispatch.network.workspace import Network
from evaluators.dispatch.outages import loses_something, sets_left
from evaluators.dispatch.rules_of_step import time_to_hold
from evaluators.dispatch.schedule.action import AT_REST, FIRST_BAND, FULL_CHARGE, FULL_DISCHARGE, Action, Offer, keep
from evaluators.dispatch.schedule.commitment import counts_starts, engines_in, sets_in, stopped_in, stopping_ways
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.battery import charge_limit, energy_to_hold, has_battery, usable_energy
from evaluators.records import Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import Step, StepResult

STANDBY_LEVELS = 6  # actions of one band: from all the charge that pays standing by, down to none
# Of the charge that the action before needed: where that was all it was given, and where it was less.
MUCH_LESS_STANDBY, JUST_LESS_STANDBY = 0.6, 0.98
ALL_OF_IT = 0.999  # of the charge that an action was given, within the gap to which it is solved
MOST_BANDS = 16
NEAR_ENOUGH = 1e-3  # the gap to which an action is solved. The one that is chosen is solved again exactly
STANDBY_TOKEN = 3e-4  # of the cost of a power unit, for all the charge: so that no more stands by than is needed
ROUNDED_POWER = 1e-7  # of a power unit: how far the battery may stray where its power lies on the very edge


@kernel
def _commit(ship: Ship, step: Step, network: Network, commitment: int) -> bool:
    """Hold each unit to the machines of a commitment, where starts cost. Return False if the step has no such thing."""
    problem, is_possible = network.problem, True
    is_counted = counts_starts(ship) and step.duration != 0.0
    for unit in problem.unit[: network.plant_units]:
        unit.only_lineup = unit.only_way = ANY
        lineup = 0
        if is_counted and unit.kind == Kind.SETS.value:
            for place in range(ship.counts.gensets - 1, -1, -1):
                if unit.members >> place & 1:
                    lineup = lineup * (ship.gensets[place].count + 1) + sets_in(ship, commitment, place)
            unit.only_lineup = lineup
        elif is_counted and unit.kind == Kind.ONE_SET.value:
            place, number = place_and_number(unit)
            unit.only_lineup = int(number < sets_in(ship, commitment, place))
        elif is_counted and unit.kind == Kind.SHAFT.value:
            drive = network.drives[unit.members]
            for own in range(drive.engines - 1, -1, -1):
                place = drive.engine_places[own]
                lineup = lineup * (ship.engines[place].count + 1) + engines_in(ship, commitment, place)
            unit.only_lineup, shaft = lineup, ship.shafts[drive.shaft]
            stopped = min(shaft.propeller.count - drive.lines, stopping_ways(ship, shaft) - 1) if lineup > 0 else 0
            is_possible &= stopped == stopped_in(ship, commitment, drive.shaft)
    for place in range(ship.counts.gensets if is_counted else 0):
        is_possible &= sets_in(ship, commitment, place) <= sets_left(ship, step, network.situation.outage, place)
    return is_possible


@inlined_kernel
def _set_terms(ship: Ship, network: Network, one_end: float, other_end: float, price: float, charge: float) -> None:
    terms = network.terms
    terms.least, terms.most = min(one_end, other_end), max(one_end, other_end)
    terms.price, terms.charge = price, charge
    terms.standby_price = STANDBY_TOKEN * network.energy_value * network.problem.power_unit / usable_energy(ship.bank)


@kernel
def _leeway(ship: Ship, network: Network, action: Action, cost: float, wanted: float) -> tuple[float, float]:
    """Return how many W towards the battery power `wanted` an action can be eased, and the cost of each joule."""
    if wanted == action.power:
        return 0.0, 0.0
    price = LAST_RESORT * network.energy_value * (1.0 if wanted < action.power else -1.0)
    _set_terms(ship, network, action.power, wanted, price, action.reserve * (1.0 + 1e-7))
    network.terms.standby_price = 0.0
    if solve_on_terms(ship, network, np.inf, NEAR_ENOUGH / LAST_RESORT) == np.inf:
        return 0.0, 0.0
    power, _, eased = battery_and_cost(network)
    room = abs(power - action.power)
    return (room, (eased - cost) / room) if room > 1e-6 * ship.bank.power else (0.0, 0.0)


@kernel
def _set_leeway(ship: Ship, network: Network, reach: float, cost: float, action: Action) -> None:
    """Find how far the solved action's power can move with the same machines running. It never changes its sign."""
    for unit in network.problem.unit[: network.plant_units]:
        unit.only_lineup, unit.only_way = unit.lineup, unit.way
    is_reserve = action.as_reserve > 0 and network.situation.reserve_rows != NONE and action.power == 0.0
    most_in, most_out = bank_limits(ship, network.situation)
    most = 0.0 if action.power < 0.0 or is_reserve else most_out
    least = 0.0 if action.power > 0.0 else -most_in
    more, less = min(action.power + reach, max(most, action.power)), max(action.power - reach, min(least, action.power))
    action.extra_discharge, action.extra_discharge_cost = _leeway(ship, network, action, cost, more)
    action.extra_charge, action.extra_charge_cost = _leeway(ship, network, action, cost, less)


@kernel
def _offer_range(
    ship: Ship,
    step: Step,
    network: Network,
    offer: Offer,
    ends: tuple[float, float],
    price: float,
    slots: Rows,
    slot: int,
) -> float:
    """Offer the best action with a battery power between `ends`, at each level of standby. Return the first's power."""
    bank, action, first_power = ship.bank, offer.action, np.nan
    charge = usable_energy(bank) if has_battery(bank) else 0.0
    reach = 2.0 * (bank.power + charge_limit(bank)) / max(min(offer.bands, MOST_BANDS), 1)
    for level in range(1, STANDBY_LEVELS + 1):
        _set_terms(ship, network, ends[0], ends[1], price, charge)
        _commit(ship, step, network, action.commitment)
        is_extreme = abs(price) >= LAST_RESORT * network.energy_value
        if solve_on_terms(ship, network, np.inf, NEAR_ENOUGH / (LAST_RESORT if is_extreme else 1.0)) == np.inf:
            break
        power, action.reserve, cost = battery_and_cost(network)
        first_power = power if level == 1 else first_power
        action.as_reserve = level if action.reserve > 0.0 else 0
        note_speeds(ship, network, action.way)
        if keep(ship, offer, power, cost, slots[action.as_reserve], slot) and has_battery(bank):
            _set_leeway(ship, network, reach, cost, slots[action.as_reserve, slot])
        if action.as_reserve == 0:
            break
        less = MUCH_LESS_STANDBY if level > 1 and action.reserve > ALL_OF_IT * charge else JUST_LESS_STANDBY
        charge = less * action.reserve if level < STANDBY_LEVELS - 1 else 0.0
    return first_power


@kernel
def _offer_commitment(ship: Ship, step: Step, network: Network, offer: Offer, slots: Rows) -> None:
    """Add to `slots[level of standby, slot]` what can be done with one commitment."""
    bank, urgent = ship.bank, LAST_RESORT * network.energy_value
    at_rest = _offer_range(ship, step, network, offer, (0.0, 0.0), 0.0, slots, AT_REST)
    if not has_battery(bank):
        return
    least = _offer_range(ship, step, network, offer, (-np.inf, 0.0), urgent, slots, FULL_CHARGE)
    most = _offer_range(ship, step, network, offer, (0.0, np.inf), -urgent, slots, FULL_DISCHARGE)
    # The bands cover only what the plant can take or do without, which may be a small part of the battery's range.
    least, most = least if least < 0.0 else 0.0, most if most > 0.0 else 0.0
    bands = min(offer.bands, MOST_BANDS)
    charging = min(max(round(bands * -least / (most - least)), 1), bands - 1) if least < 0.0 else 0
    for band in range(bands if most > least else 0):
        if band < charging:
            ends = least * band / charging, least * (band + 1) / charging
            price = offer.energy_value * bank.charge_efficiency
        elif most > 0.0:
            ends = most * (band - charging) / (bands - charging), most * (band + 1 - charging) / (bands - charging)
            price = (offer.energy_value + bank.wear_weight) / bank.efficiency
        else:
            break
        if band == charging and at_rest != 0.0:  # the least that it has to give decides whether she can sail at all
            ends, price = (0.0, most), urgent
        _offer_range(ship, step, network, offer, ends, price, slots, FIRST_BAND + band)


@kernel
def _settle_speeds(ship: Ship, tables: Tables, step: Step, network: Network) -> None:
    """Turn free speeds into single ones: the ends of the spans, and the best with the battery idle and discharging."""
    bank, ways, found = ship.bank, (network.best, network.worst), 0
    for discharges in range(1 + has_battery(bank)):
        _set_terms(ship, network, 0.0, discharges * bank.power, 0.0, usable_energy(bank))
        network.terms.standby_price = 0.0
        if solve_over_speeds(ship, tables, step, network, np.inf) < np.inf:
            note_speeds(ship, network, ways[found])
            found += 1
        list_all_settings(ship, tables, step, network)
    for drive in network.drives[: ship.counts.shafts]:
        if drive.is_free and drive.engines == 0 and found > 0:  # a motor has nothing to gain from another speed
            drive.settings = drive.spans = 0
        for way in range(found if drive.is_free else 0):
            add_speed(ship, tables, step, drive, ways[way].gears[drive.shaft], ways[way].speeds[drive.shaft])
    keep_single_speeds(ship, network)


@kernel
def _offer_condition(
    ship: Ship, tables: Tables, step: Step, network: Network, offer: Offer, slots: Rows, slot: int
) -> float:
    """Offer the way through the worst outage on the present terms, and return its battery power, or NaN."""
    if not find_worst(ship, tables, step, network):
        return np.nan
    set_way(ship, tables, step, network, network.worst)
    if solve_as_listed(ship, tables, step, network, np.inf) == np.inf:
        return np.nan
    action = offer.action
    power, action.reserve, cost = battery_and_cost(network)
    action.way, action.commitment, action.as_reserve = network.worst, 0, int(action.reserve > 0.0)
    keep(ship, offer, power, cost, slots, slot)
    return power


@kernel
def _list_condition(ship: Ship, tables: Tables, step: Step, network: Network, offer: Offer, slots: Rows) -> None:
    """List the ways through a design condition that ask least of the battery."""
    bank = ship.bank
    most = usable_energy(bank) / energy_to_hold(bank, 1.0, time_to_hold(ship, step)) if has_battery(bank) else 0.0
    use_battery_last(ship, network, most, usable_energy(bank))
    if _offer_condition(ship, tables, step, network, offer, slots[0, 0], AT_REST) != 0.0 and has_battery(bank):
        network.terms.least = -np.inf  # it may take up a least load instead
        _offer_condition(ship, tables, step, network, offer, slots[0, 0], FULL_CHARGE)


@kernel
def list_on_network(
    ship: Ship, tables: Tables, step: Step, demand: StepResult, networks: Rows | None, offer: Offer, slots: Rows
) -> None:
    """Fill the empty `slots[commitment, level of standby, slot]`."""
    if networks is None:
        return
    network, action = networks[0], offer.action
    action.extra_charge = action.extra_discharge = action.extra_charge_cost = action.extra_discharge_cost = 0.0
    if not set_demands(ship, tables, step, network, demand):
        return
    if step.duration == 0.0:
        _list_condition(ship, tables, step, network, offer, slots)
        return
    action.way.outage = 0
    if loses_something(step):
        use_battery_last(ship, network, ship.bank.power, usable_energy(ship.bank))
        find_worst(ship, tables, step, network)
        action.way.outage = network.worst.outage
    set_outage(ship, step, network, action.way.outage)
    for pattern in range(stopping_patterns(ship)):
        if not (stop_lines(ship, tables, step, network, pattern) and list_all_settings(ship, tables, step, network)):
            continue
        if has_free_speeds(ship, network):
            _settle_speeds(ship, tables, step, network)
        for commitment in range(slots.shape[0] if offer_plant(ship, tables, step, network) else 0):
            action.commitment, action.way.stopped = commitment, pattern
            if _commit(ship, step, network, commitment):
                _offer_commitment(ship, step, network, offer, slots[commitment])


@kernel
def run_on_network(
    ship: Ship,
    tables: Tables,
    step: Step,
    action: Action,
    power: float,
    charge: float,
    networks: Rows | None,
    result: StepResult,
    readings: Rows,
) -> None:
    """Complete `result`, which holds the demand, with the battery giving `power` and standing by with `charge`."""
    if networks is None:
        return
    network, terms = networks[0], networks[0].terms
    set_demands(ship, tables, step, network, result)
    set_way(ship, tables, step, network, action.way)
    offer_plant(ship, tables, step, network)
    _commit(ship, step, network, action.commitment)
    terms.price = terms.standby_price = 0.0
    for stray in (0.0, ROUNDED_POWER):
        terms.least = power - stray * network.problem.power_unit * (power != 0.0)
        terms.most = power + stray * network.problem.power_unit * (power != 0.0)
        terms.charge = max(charge, action.reserve) * (1.0 + 10.0 * stray)
        if solve_on_terms(ship, network, np.inf, EXACT) < np.inf:
            record_network(ship, tables, step, network, True, result, readings)
            return
    record_failure_to_run(ship, tables, step, network, action.way, result, readings)
