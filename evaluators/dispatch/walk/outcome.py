"""Turn the chosen split into each machine's power and fuel."""

import numpy as np

from evaluators.curves import value_at
from evaluators.dispatch.walk.driveline import Mode, ShaftState, pto_assist
from evaluators.dispatch.walk.split import Regime, bus_segment
from evaluators.dispatch.walk.station import SHORE
from evaluators.dispatch.walk.workspace import Workspace
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.fuel import Burner
from evaluators.machinery.genset import MAX_BURNERS
from evaluators.records import Floats, Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import Limit, StepResult


@inlined_kernel
def reset_result(result: StepResult, value: float) -> None:
    """Set everything the load split decides to `value`."""
    result.engines = result.gensets = 0
    result.engine_speed = result.engine_power = result.engine_flow = result.clutch_loss = result.genset_power = value
    result.pti_input = result.pti_output = result.pto_input = result.pto_output = value
    result.shore_power = result.battery_power = result.discharge = value
    result.fuel_flow = result.weighted_flow = result.running = result.upkeep = value
    result.starts, result.shortfall, result.state_of_charge = 0, 0.0, np.nan
    for place in range(MAX_BURNERS):
        result.flow[place] = result.burning[place] = value


@inlined_kernel
def _record_propeller(shaft: ShaftState, lines: int, result: StepResult) -> None:
    point = shaft.point
    result.gear, result.driven_lines = shaft.gear, lines
    result.propulsion, result.propeller_speed = lines * point.power, point.speed
    result.pitch_ratio, result.advance_ratio = point.pitch_ratio, point.advance_ratio
    result.kt, result.kq, result.low_pitch, result.cavitation = point.kt, point.kq, point.low_pitch, point.cavitation


@kernel
def clear_propeller(result: StepResult) -> None:
    result.gear, result.driven_lines, result.low_pitch = 1, 0, False
    result.propeller_speed = result.pitch_ratio = result.advance_ratio = np.nan
    result.kt = result.kq = result.cavitation = np.nan


@inlined_kernel
def _burn(burner: Burner, place: int, engines: int, stated: float, upkeep: float, result: StepResult) -> None:
    """`stated` is the flow of each of `engines`, in the fuel that their consumption is stated in."""
    main, pilot = engines * stated * burner.main_mass, engines * stated * burner.pilot_mass
    result.flow[place] += engines * stated
    result.burning[place] += engines
    result.fuel_flow += main + pilot
    result.weighted_flow += engines * (stated * burner.weight + burner.standing)
    result.running += engines
    result.upkeep += engines * upkeep


@inlined_kernel
def _share_out(
    ship: Ship, tables: Tables, pool: Rows, index: int, left: float, result: StepResult, readings: Rows
) -> None:
    """Follow the fold's links, one running source at a time. `readings` lists the sets group by group."""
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
        _burn(group.burner, 1 + segment.group, 1, stated * group.wear_factor, group.maintenance_per_s, result)
        result.gensets += 1
        result.genset_power += load
        if len(readings) > 0:
            if segment.group != previous_group:
                previous_group, slot = segment.group, 0
                for earlier in range(segment.group):
                    slot += ship.gensets[earlier].count
            readings[slot] = load
            slot += 1


@inlined_kernel
def _record_split(
    ship: Ship, tables: Tables, work: Workspace, pool: Rows, regime: Regime, result: StepResult, readings: Rows
) -> None:
    line, shaft, assist, engine = work.line, work.shaft, work.best.assist, ship.engines[0]
    reset_result(result, 0.0)
    if regime.mode == Mode.PTI:
        result.pti_output = line.lines * assist / ship.machines[0].gear_efficiency
        result.pti_input = value_at(line.pti_draw, assist)
    elif regime.mode == Mode.PTO:
        result.pto_input = line.lines * assist / pto_assist(ship, 1.0)
        result.pto_output = -value_at(line.pto_draw, assist)
    if regime.engines > 0:
        each = (shaft.demand - assist) / regime.engines
        result.engines, result.engine_speed = line.lines * regime.engines, shaft.engine.speed
        result.engine_power = result.engines * each / shaft.engine.clutch
        result.clutch_loss = result.engine_power * (1.0 - shaft.engine.clutch)
        _burn(engine.burner, 0, result.engines, value_at(shaft.engine.flow, each), engine.maintenance_per_s, result)
        result.engine_flow = result.fuel_flow
    if pool[regime.first].group >= 0:
        load = work.bus.hotel + result.pti_input - result.pto_output
        _share_out(ship, tables, pool, bus_segment(pool, regime, load), load, result, readings)


@inlined_kernel
def record_choice(
    ship: Ship, tables: Tables, work: Workspace, pool: Rows, regimes: Rows, result: StepResult, readings: Rows
) -> None:
    """Record `work.best`, to which the shaft is set. Where the step cannot be sailed at all, powers are NaN."""
    for i in range(len(readings)):
        readings[i] = np.nan
    _record_propeller(work.shaft, work.line.lines, result)
    excess = result.excess
    lacks_thrust = excess[Limit.PITCH.value] + excess[Limit.OVERSPEED.value] + excess[Limit.PROPELLER_RANGE.value] > 0.0
    if work.best.regime < 0 or lacks_thrust:
        reset_result(result, np.nan)
    else:
        _record_split(ship, tables, work, pool, regimes[work.best.regime], result, readings)
