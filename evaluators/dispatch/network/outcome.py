"""Turn the solved problem into each machine's power and fuel, and into what each failure would leave."""

import numpy as np

from evaluators.curves import value_at
from evaluators.dispatch.assist import Mode, pto_assist
from evaluators.dispatch.heat import balance_heat, record_heat_source
from evaluators.dispatch.network.branching import row_totals
from evaluators.dispatch.network.problem import Unit
from evaluators.dispatch.network.sets import record_sets
from evaluators.dispatch.network.settings import Drive, Setting
from evaluators.dispatch.network.shafts import WAYS_OF_SPAN, mode_in, read_lineup
from evaluators.dispatch.network.situation import NONE, SHORE, Kind
from evaluators.dispatch.network.supplies import own_power
from evaluators.dispatch.network.workspace import Network
from evaluators.dispatch.outages import (
    BATTERIES,
    GENERATORS,
    battery_support,
    is_battery_left,
    loses_something,
    note_margin,
    note_outage,
)
from evaluators.dispatch.propeller_speeds import set_plain_point
from evaluators.dispatch.recording import burn, clear_readings, read_lines, read_power, record_propeller, reset_result
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.battery import storing_rate
from evaluators.machinery.electrical import OUTSIDE
from evaluators.machinery.main_engine import heat_of_engine
from evaluators.records import Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import ROUNDING, Step, StepResult, Survive, electric_load


@inlined_kernel
def _setting_of(drive: Drive, way: int) -> int:
    return drive.span[way // WAYS_OF_SPAN].low


@kernel
def _record_lead(drive: Drive, setting: Setting, result: StepResult) -> None:
    """Let one shaft's propeller stand for the ship's."""
    demand, result.shaft = drive.demand, drive.shaft
    result.thrust, result.given_power, result.efficient_speed = (
        demand.thrust,
        demand.given_power,
        demand.efficient_speed,
    )
    result.advance_speed, result.wake_fraction = demand.advance_speed, demand.wake_fraction
    result.thrust_deduction, result.rotative_efficiency = demand.thrust_deduction, demand.rotative_efficiency
    record_propeller(setting.point, setting.gear, result)


@kernel
def _record_propellers(ship: Ship, network: Network, is_solved: bool, result: StepResult, readings: Rows) -> None:
    """Record each shaft at its chosen setting, or else at its first."""
    result.propulsion = result.resistance = 0.0
    result.driven_lines, low_pitch = 0, False
    for index in range(ship.counts.shafts - 1, -1, -1):
        drive, shaft = network.drives[index], ship.shafts[index]
        setting = drive.setting[_setting_of(drive, network.problem.unit[index].way * is_solved) if drive.spans else 0]
        if drive.spans == 0:
            set_plain_point(0.0, False, setting.point)
            setting.gear = 1
        else:
            read_lines(setting.point, readings[shaft.reading :][: drive.lines])
        if drive.lines > 0 or result.driven_lines == 0:
            _record_lead(drive, setting, result)
        result.resistance += shaft.thrust_share * drive.with_all_driven.resistance * (1.0 + network.drag)
        result.propulsion += drive.lines * setting.point.power
        result.driven_lines += drive.lines
        low_pitch |= setting.point.low_pitch
    result.low_pitch = low_pitch


@kernel
def _record_machines(ship: Ship, drive: Drive, unit: Unit, result: StepResult, readings: Rows) -> float:
    """Record one shaft's machines, and return the W that those which generate could give."""
    capacity = 0.0
    for own in range(drive.machines):
        machine, assist, draw = ship.machines[drive.machine_places[own]], unit.values[1 + own], drive.draws[own]
        if mode_in(unit.way, own) == Mode.PTI.value:
            output, taken = assist / machine.gear_efficiency, drive.lines * value_at(draw.pti, assist)
            result.pti_output += drive.lines * output
            result.pti_input += taken
            read_power(output, readings[machine.reading :][: drive.lines])
            if len(readings) > 0:
                readings[ship.buses[machine.bus].reading].power += taken
        elif mode_in(unit.way, own) == Mode.PTO.value:
            output = -value_at(draw.pto, assist)
            result.pto_output += drive.lines * output
            result.pto_input += drive.lines * assist / pto_assist(ship.shafts[drive.shaft], machine, 1.0)
            capacity += drive.lines * drive.setting[_setting_of(drive, unit.way)].machines[own].most_output
            read_power(-output, readings[machine.reading :][: drive.lines])
    return capacity


@kernel
def _record_engines(ship: Ship, network: Network, drive: Drive, unit: Unit, result: StepResult, readings: Rows) -> None:
    setting, running = drive.setting[_setting_of(drive, unit.way)], network.piece.running
    rating, needed = read_lineup(ship, drive, unit.lineup, running), setting.demand
    for own in range(drive.machines):
        needed -= unit.values[1 + own]
    for own in range(drive.engines):
        if running[own] == 0:
            continue
        place, at_speed = drive.engine_places[own], setting.engines[own]
        engine, count = ship.engines[place], drive.lines * running[own]
        passed_on = needed / rating * engine.power
        each, before = passed_on / at_speed.clutch, result.fuel_flow
        burn(engine.burner, place, count, value_at(at_speed.flow, passed_on), result)
        if result.engines == 0:
            result.engine_speed, result.engine_group = at_speed.speed, place
        result.engine_flow += result.fuel_flow - before
        result.recovered_heat += count * heat_of_engine(at_speed, passed_on)
        result.engines += count
        result.engine_power += count * each
        result.engine_rating += count * engine.power
        result.engine_load = max(result.engine_load, each / engine.power)
        result.clutch_loss += count * (each - passed_on)
        for line in range(drive.lines):
            read_power(each, readings[engine.reading + line * engine.count :][: running[own]])


@kernel
def _record_loads(ship: Ship, network: Network, result: StepResult, readings: Rows) -> None:
    situation = network.situation
    result.thruster_input = situation.load - result.hotel
    for bus in range(ship.counts.buses):
        if situation.node_of[bus] != NONE:
            read_power(situation.loads[bus], readings[ship.buses[bus].reading :][:1])
    for consumer in ship.consumers[: ship.counts.consumers]:
        if situation.thruster_load > 0.0 and situation.node_of[consumer.bus] != NONE:
            read_power(situation.thruster_load * consumer.power, readings[consumer.reading :][: consumer.count])


@kernel
def _record_batteries(ship: Ship, network: Network, power: float, result: StepResult, readings: Rows) -> None:
    for place in range(ship.counts.batteries if abs(power) > ROUNDING * ship.bank.power else 0):
        if is_battery_left(ship, network.situation.outage, place):
            battery = ship.batteries[place]
            own = own_power(ship.bank, battery, power)
            result.battery_power += own
            result.discharge += max(-storing_rate(battery, own), 0.0)
            read_power(own, readings[battery.reading :][:1])
    result.weighted_flow += result.discharge * ship.bank.wear_weight


@kernel
def _record_supply(ship: Ship, network: Network, unit: Unit, result: StepResult, readings: Rows) -> None:
    power = unit.values[0]
    if unit.kind == Kind.LINK.value:
        link = ship.links[unit.members]
        result.tie_loss += abs(power) * (1.0 / link.efficiency - 1.0) * (link.source != OUTSIDE)
        read_power(power, readings[link.reading :][:1])
    elif unit.kind == Kind.SHORE.value and power > ROUNDING * ship.shore.power:
        result.shore_power = power
        result.weighted_flow += power * ship.shore.weight
        read_power(power, readings[ship.shore.reading :][:1])
    elif unit.kind == Kind.BATTERIES.value:
        _record_batteries(ship, network, power, result, readings)
    elif unit.kind == Kind.HEAT_SOURCE.value:
        record_heat_source(ship, unit.members, power, result, readings)


@inlined_kernel
def _reading_of_loss(ship: Ship, survive: int, lost: int) -> int:
    if survive == Survive.ANY_BUS.value:
        return ship.buses[lost].reading
    if lost == SHORE:
        return ship.shore.reading
    if lost >= BATTERIES:
        return ship.batteries[lost - BATTERIES].reading
    return ship.machines[lost - GENERATORS].reading if lost >= GENERATORS else ship.gensets[lost].reading


@kernel
def _record_losses(ship: Ship, network: Network, result: StepResult, readings: Rows) -> None:
    """Record what each loss that has to be survived would leave, with the batteries at the charge that they have."""
    situation, load = network.situation, electric_load(result)
    for loss in range(situation.losses):
        lost, kept = situation.lost[loss], 0
        given, taken = row_totals(network.problem, network.tree, situation.loss_rows + loss, network.plant_units)
        running = max(given - taken + result.pti_input + result.heater_input, 0.0)
        for place in range(ship.counts.batteries):
            own = ship.batteries[place].bus if situation.survive == Survive.ANY_BUS else BATTERIES + place
            kept |= (own != lost and is_battery_left(ship, situation.outage, place)) << place
        lacking = load - running if load - running > 1e-7 * load else 0.0
        held, lasts = battery_support(ship, kept, network.terms.charge, ship.bank.endurance, lacking)
        note_margin(load, running + held, result)
        for reading in readings[_reading_of_loss(ship, situation.survive, lost) :][:1]:
            is_a_set_or_machine = situation.survive == Survive.ANY_SOURCE and lost < BATTERIES
            is_running = reading.power >= 0.0 if lost < GENERATORS else reading.power <= 0.0
            if is_running or not is_a_set_or_machine:
                reading.left, reading.lasts = running + held, lasts


@kernel
def record_network(
    ship: Ship, tables: Tables, step: Step, network: Network, is_solved: bool, result: StepResult, readings: Rows
) -> None:
    """Record the problem as it was last solved. Where it could not be, powers are NaN."""
    problem, generators = network.problem, 0.0
    clear_readings(readings)
    reset_result(result, 0.0 if is_solved else np.nan)
    _record_propellers(ship, network, is_solved, result, readings)
    if is_solved:
        _record_loads(ship, network, result, readings)
        for unit in problem.unit[: problem.units]:
            if unit.kind == Kind.SETS.value or unit.kind == Kind.ONE_SET.value:
                record_sets(ship, tables, network.set_curves, unit, result, readings)
            elif unit.kind != Kind.SHAFT.value:
                _record_supply(ship, network, unit, result, readings)
            elif network.drives[unit.members].spans > 0:
                generators += _record_machines(ship, network.drives[unit.members], unit, result, readings)
                _record_engines(ship, network, network.drives[unit.members], unit, result, readings)
        balance_heat(result)
        _record_losses(ship, network, result, readings)
    if loses_something(step):
        note_outage(ship, tables, step, network.situation.outage, generators, network.terms.charge, result)
