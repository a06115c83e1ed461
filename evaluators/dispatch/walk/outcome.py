"""Turn the chosen split into each machine's power and fuel."""

import numpy as np

from evaluators.curves import value_at
from evaluators.dispatch.assist import Mode, pto_assist
from evaluators.dispatch.heat import balance_heat, heat_of_sets
from evaluators.dispatch.outages import loses_something, note_outage, take_largest_sets
from evaluators.dispatch.recording import (
    burn,
    clear_readings,
    read_lines,
    read_power,
    record_propeller,
    reset_result,
)
from evaluators.dispatch.walk.heat import record_heating
from evaluators.dispatch.walk.heater import best_heater_input
from evaluators.dispatch.walk.regimes import Regime, bus_segment
from evaluators.dispatch.walk.station import SHORE
from evaluators.dispatch.walk.workspace import Workspace
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.main_engine import heat_of_engine
from evaluators.records import Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import Limit, Step, StepResult, electric_load


@inlined_kernel
def _share_out(
    ship: Ship, tables: Tables, pool: Rows, index: int, left: float, result: StepResult, readings: Rows
) -> None:
    """Follow the fold's links, one running source at a time."""
    previous_group, slot = -1, 0
    while index >= 0:
        segment = pool[index]
        load = segment.offset + segment.share * left
        left, index = left - load, segment.parent
        if segment.group == SHORE:
            result.shore_power = load
            result.weighted_flow += load * ship.shore.weight
            continue
        group = ship.gensets[segment.group]
        stated = value_at(tables.genset_flow[segment.group], load / group.power) * group.power * group.sfoc
        burn(group.burner, ship.counts.engines + segment.group, 1, stated * group.wear_factor, result)
        result.gensets += 1
        result.genset_power += load
        result.recovered_heat += heat_of_sets(ship, tables, segment.group, 1, load)
        if len(readings) > 0:
            if segment.group != previous_group:
                previous_group, slot = segment.group, group.reading
            readings[slot].power = load
            slot += 1


@inlined_kernel
def _record_split(
    ship: Ship,
    tables: Tables,
    work: Workspace,
    pool: Rows,
    regime: Regime,
    heater_input: float,
    result: StepResult,
    readings: Rows,
) -> None:
    line, shaft, assist, engine = work.line, work.shaft, work.best.assist, ship.engines[0]
    reset_result(result, 0.0)
    if regime.mode == Mode.PTI:
        result.pti_output = line.lines * assist / ship.machines[0].gear_efficiency
        result.pti_input = value_at(line.draw.pti, assist)
    elif regime.mode == Mode.PTO:
        result.pto_input = line.lines * assist / pto_assist(ship.shafts[0], ship.machines[0], 1.0)
        result.pto_output = -value_at(line.draw.pto, assist)
    if regime.engines > 0:
        each = (shaft.demand - assist) / regime.engines
        result.engines, result.engine_speed = line.lines * regime.engines, shaft.engine.speed
        result.engine_power = result.engines * each / shaft.engine.clutch
        result.engine_rating = result.engines * engine.power
        result.clutch_loss = result.engine_power * (1.0 - shaft.engine.clutch)
        burn(engine.burner, 0, result.engines, value_at(shaft.engine.flow, each), result)
        result.engine_flow = result.fuel_flow
        result.recovered_heat = result.engines * heat_of_engine(shaft.engine, each)
    if pool[regime.first].group >= 0:
        load = work.bus.hotel + heater_input + result.pti_input - result.pto_output
        _share_out(ship, tables, pool, bus_segment(pool, regime, load), load, result, readings)


@kernel
def _read_all_but_sets(ship: Ship, work: Workspace, regime: Regime, result: StepResult, readings: Rows) -> None:
    lines, engine, machine = work.line.lines, ship.engines[0], ship.machines[0]
    if work.shaft.speed > 0.0:
        read_lines(work.shaft.point, readings[ship.shafts[0].reading :][:lines])
    for line in range(lines if regime.engines > 0 else 0):
        on_line = readings[engine.reading + line * engine.count :]
        read_power(result.engine_power / result.engines, on_line[: regime.engines])
    if regime.mode != Mode.OFF:
        read_power((result.pti_output - result.pto_output) / lines, readings[machine.reading :][:lines])
    if result.shore_power > 0.0:
        readings[ship.shore.reading].power = result.shore_power
    if work.bus.battery != 0.0:
        readings[ship.batteries[0].reading].power = work.bus.battery
    readings[ship.buses[0].reading].power = electric_load(result)


@kernel
def _record_outage(ship: Ship, tables: Tables, step: Step, work: Workspace, result: StepResult) -> None:
    take_largest_sets(ship, step.gensets_out, work.outage)
    work.outage.drives[0] = min(step.engines_out, ship.engines[0].burner.on_board)
    generators = work.line.lines * work.shaft.machine.most_output if result.pto_output > 0.0 else 0.0
    note_outage(ship, tables, step, work.outage, generators, work.charge, result)


@inlined_kernel
def record_choice(
    ship: Ship,
    tables: Tables,
    step: Step,
    work: Workspace,
    pool: Rows,
    regimes: Rows,
    result: StepResult,
    readings: Rows,
) -> None:
    """Record `work.best`, to which the shaft is set. Where the step cannot be sailed at all, powers are NaN."""
    clear_readings(readings)
    record_propeller(work.shaft.point, work.shaft.gear, result)
    result.driven_lines = work.line.lines
    result.propulsion = work.line.lines * work.shaft.point.power
    excess = result.excess
    lacks_thrust = excess[Limit.PITCH.value] + excess[Limit.OVERSPEED.value] + excess[Limit.PROPELLER_RANGE.value] > 0.0
    if work.best.regime < 0 or lacks_thrust:
        reset_result(result, np.nan)
    else:
        regime, heating = regimes[work.best.regime], work.bus.heating
        heater_input = best_heater_input(work.line, work.shaft, work.bus, pool, regime, work.best.assist)
        _record_split(ship, tables, work, pool, regime, heater_input, result, readings)
        if len(readings) > 0:
            _read_all_but_sets(ship, work, regime, result, readings)
        if result.heat > 0.0:
            record_heating(ship, heating, heating.fixed_input + heater_input, result, readings)
        balance_heat(result)
    if loses_something(step):
        _record_outage(ship, tables, step, work, result)
