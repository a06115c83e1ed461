"""The resistance that stands for a power, in the inflow of `state.loading`: for margins on power and trial curves."""

from math import isnan

import numpy as np

from evaluators.hull.state import NOT_WORKED_OUT, HullState
from evaluators.jit import kernel
from evaluators.machinery.main_engine import idle_share
from evaluators.machinery.shaft_line import ShaftLine, slowest_ratio, stays_clutched
from evaluators.propeller import absorption
from evaluators.propeller.geometry import Pitch, has_open_water
from evaluators.propeller.open_water import full_pitch, thrust_kept
from evaluators.propeller.operation import kt_for_power, lowest_speed, operate, speed_at_pitch
from evaluators.ship import Ship, Tables
from evaluators.steps import StepResult


@kernel
def _rated_speed(shaft: ShaftLine) -> float:
    """Of the propeller, in the first gear."""
    return shaft.rated_speed / shaft.gearbox.ratio


@kernel
def _least_speed(ship: Ship, tables: Tables, index: int) -> float:
    """Return the rev/s below which nothing can drive a shaft whose engines stay clutched in, and else 0."""
    shaft = ship.shafts[index]
    if shaft.motor_power > 0.0 or shaft.engine_power == 0.0:
        return 0.0
    share = 1.0
    for place in range(ship.counts.engines):
        engine = ship.engines[place]
        if engine.shaft == index and engine.count > 0:
            share = min(share, idle_share(engine, tables.engines[place]) if stays_clutched(shaft, engine) else 0.0)
    return float(share * shaft.rated_speed / slowest_ratio(shaft.gearbox))


@kernel
def _thrust_at_speed(ship: Ship, tables: Tables, state: HullState, power: float, speed: float) -> float:
    """Return the thrust of one controllable propeller that takes `power` at `speed` rev/s."""
    propeller = ship.shafts[state.shaft].propeller
    force = thrust_kept(propeller) * state.loading.density * speed**2 * propeller.diameter**4
    return force * kt_for_power(propeller, tables.open_water[state.shaft], state.loading, power, speed)


@kernel
def _thrust_on_trial(ship: Ship, tables: Tables, state: HullState, power: float) -> float:
    """Of one propeller. A controllable one turns at its best speed, or at rated speed where it has to."""
    shaft = ship.shafts[state.shaft]
    propeller, table, loading, rated = (
        shaft.propeller,
        tables.open_water[state.shaft],
        state.loading,
        _rated_speed(shaft),
    )
    pitch = full_pitch(propeller, table)
    at_full_pitch = absorption.thrust_for_power(propeller, table, loading, power, pitch)
    if propeller.pitch == Pitch.FIXED or speed_at_pitch(propeller, table, loading, at_full_pitch, pitch) > rated:
        return at_full_pitch
    if shaft.variable_speed or not rated > 0.0:
        most, best_speed = absorption.most_thrust_for_power(propeller, table, loading, power)
        if not best_speed > rated > 0.0:
            return most
    return _thrust_at_speed(ship, tables, state, power, rated)


@kernel
def _power_for(ship: Ship, tables: Tables, state: HullState, thrust: float) -> tuple[float, float]:
    """The W to one propeller, and the pitch it is held at: NaN where it turns at rated speed instead."""
    shaft = ship.shafts[state.shaft]
    propeller, table, loading = shaft.propeller, tables.open_water[state.shaft], state.loading
    loading.thrust, held = thrust, propeller.pitch == Pitch.CONTROLLABLE and not shaft.variable_speed
    if held and lowest_speed(propeller, table, loading) <= _rated_speed(shaft):
        operate(propeller, table, loading, _rated_speed(shaft), state.point)
        return state.point.power, np.nan
    pitch = full_pitch(propeller, table) if held else absorption.usual_pitch(propeller, table)
    return absorption.power_for_thrust(propeller, table, loading, thrust, pitch), pitch


@kernel
def resistance_with_more_power(ship: Ship, tables: Tables, state: HullState, resistance: float, factor: float) -> float:
    """The resistance that takes `factor` times the power.

    Where pitch and speed are both free, that is at a usual pitch, or at the least speed that the engines allow.
    """
    propeller, table = ship.shafts[state.shaft].propeller, tables.open_water[state.shaft]
    if not (has_open_water(propeller) and resistance > 0.0):
        return resistance * factor
    if state.least_speed == NOT_WORKED_OUT:
        state.least_speed = _least_speed(ship, tables, state.shaft)
    kept, least = state.lines * (1.0 - state.thrust_deduction), state.least_speed
    power, pitch = _power_for(ship, tables, state, resistance / kept)
    if isnan(pitch):
        found = kept * _thrust_on_trial(ship, tables, state, factor * power)
    elif least > 0.0 and speed_at_pitch(propeller, table, state.loading, resistance / kept, pitch) < least:
        state.loading.thrust = resistance / kept
        operate(propeller, table, state.loading, least, state.point)
        found = kept * _thrust_at_speed(ship, tables, state, factor * state.point.power, least)
    else:
        return kept * absorption.thrust_for_power(propeller, table, state.loading, factor * power, pitch)
    return max(found, resistance) if factor > 1.0 else min(found, resistance) if found > 0.0 else 0.0


@kernel
def power_on_trial(ship: Ship, tables: Tables, state: HullState, demand: StepResult) -> tuple[float, float]:
    """Return the W to this shaft's propellers for the `demand` last set, and their rev/s at full pitch."""
    shaft = ship.shafts[state.shaft]
    if not demand.thrust > 0.0:
        return shaft.thrust_share * demand.propulsion, np.nan
    power = _power_for(ship, tables, state, demand.thrust)[0]
    return shaft.propeller.count * power, lowest_speed(shaft.propeller, tables.open_water[state.shaft], state.loading)


@kernel
def resistance_taking(ship: Ship, tables: Tables, state: HullState, power: float, speed: float) -> float:
    """The resistance that `power` overcomes: at the trial's efficiency, or else with this ship's own propellers."""
    shaft = ship.shafts[state.shaft]
    if not isnan(ship.hull.propulsive_efficiency):
        return power * ship.hull.propulsive_efficiency / speed
    if not has_open_water(shaft.propeller):
        return power * shaft.propeller.efficiency / speed
    return state.lines * (1.0 - state.thrust_deduction) * _thrust_on_trial(ship, tables, state, power / state.lines)
