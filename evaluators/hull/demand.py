"""What a step asks of the propellers and the bus."""

from math import isnan, sqrt

import numpy as np

from evaluators.constants import GRAVITY
from evaluators.devices.demand import clear_devices, use_devices
from evaluators.hull import interaction
from evaluators.hull.by_power import resistance_taking, resistance_with_more_power
from evaluators.hull.geometry import Hull, HullModel, MarginOn, ShallowWater
from evaluators.hull.holtrop import highest_froude_number, holtrop_resistance
from evaluators.hull.resistance import Tabulated, power_law_resistance, tabulated_resistance
from evaluators.hull.shallow_water import lackenby_speed_loss, raven_power_factor, too_shallow
from evaluators.hull.state import Condition, HullState, enter_condition
from evaluators.hull.wind import added_wind_resistance
from evaluators.jit import inlined_kernel, kernel
from evaluators.propeller import absorption
from evaluators.propeller.geometry import Pitch, has_open_water
from evaluators.propeller.open_water import full_pitch
from evaluators.records import Floats
from evaluators.ship import Ship, Tables, Voyage
from evaluators.steps import LIMITS, Limit, State, Step, StepResult, load_in_state

CREEPING = 0.25  # m/s; below it the friction line means little, and resistance falls as the square of speed
HIGHEST_WAKE = 0.7
LIGHTEST, DEEPEST = 0.25, 1.5  # the draughts, over the design's, that a form is estimated for


@kernel
def speed_of(step: Step, leg_speeds: Floats) -> float:
    return leg_speeds[step.leg] if 0 <= step.leg < len(leg_speeds) else step.speed


@inlined_kernel
def hotel_load(voyage: Voyage, step: Step) -> float:
    stated = load_in_state(step.hotel, step.state, voyage.hotel, voyage.manoeuvring_hotel, voyage.berth_hotel)
    return voyage.hotel_factor * stated


@inlined_kernel
def heat_demand(voyage: Voyage, step: Step) -> float:
    """Return the W of heat that a step needs."""
    stated = load_in_state(step.heat, step.state, voyage.heat, voyage.manoeuvring_heat, voyage.berth_heat)
    return voyage.heat_factor * stated


@inlined_kernel
def _deep_water(
    ship: Ship, tables: Tables, state: HullState, condition: Condition, step: Step, speed: float
) -> tuple[float, float]:
    """Calm-water resistance, and the share by which the step lies outside the model's range."""
    hull = condition.form
    if hull.model == HullModel.POWER_LAW:
        coefficient = hull.coefficient if isnan(step.resistance_coefficient) else step.resistance_coefficient
        return power_law_resistance(coefficient, hull.exponent, speed), 0.0
    if hull.model == HullModel.TABLE:
        return tabulated_resistance(tables.hull, speed, hull.draught)
    holtrop_resistance(hull, condition.terms, ship.water, max(speed, CREEPING), state.parts)
    too_fast, share = (
        speed / sqrt(GRAVITY * hull.length) / highest_froude_number(hull),
        hull.draught / ship.hull.draught,
    )
    outside = max(too_fast, share / DEEPEST, LIGHTEST / share) - 1.0
    resistance = state.parts.total * min(speed / CREEPING, 1.0) ** 2 * state.correction * condition.ballast_factor
    return resistance, outside if state.parts.total > 0.0 else max(outside, 1.0)  # a form beyond the formulas gives NaN


@inlined_kernel
def _wake(ship: Ship, state: HullState, form: Hull) -> float:
    """After `_deep_water`. One that the study gives holds at every draught."""
    hull, propeller = ship.hull, ship.shafts[state.shaft].propeller
    if not isnan(hull.wake_fraction):
        return hull.wake_fraction
    wake = interaction.wake_fraction(form if propeller.off_centre else hull, propeller, state.parts.cv)
    if propeller.off_centre or form.draught == hull.draught:
        return wake
    return 1.0 - (1.0 - wake) * interaction.inflow_at_draught(hull, form)


@inlined_kernel
def _set_inflow(ship: Ship, state: HullState, wake: float, speed: float, result: StepResult) -> None:
    result.wake_fraction, result.thrust_deduction = wake, state.thrust_deduction
    result.rotative_efficiency, result.advance_speed = state.rotative_efficiency, speed * (1.0 - wake)
    loading = state.loading
    loading.advance_speed, loading.rotative_efficiency = result.advance_speed, state.rotative_efficiency
    loading.density = ship.water.density


@inlined_kernel
def _water_resistance(
    ship: Ship, tables: Tables, state: HullState, condition: Condition, step: Step, speed: float, result: StepResult
) -> float:
    """With all margins; NaN outside the range of a model. It also sets the propeller's inflow."""
    hull, faster, on_power = condition.form, 1.0, 1.0 + ship.hull.fouling + step.fouling
    shallow = not isnan(step.depth) and speed > 0.0
    if shallow:
        excess = too_shallow(hull, max(hull.draught_fore, hull.draught_aft), step.depth, speed)
        if excess > 0.0:
            result.excess[Limit.DEPTH.value] = excess
            return np.nan
        if hull.shallow_water == ShallowWater.LACKENBY:
            faster += lackenby_speed_loss(hull.midship_area, step.depth, speed)
    calm, outside = _deep_water(ship, tables, state, condition, step, faster * speed)
    if has_open_water(ship.shafts[state.shaft].propeller) and not outside > 1e-12:
        wake = _wake(ship, state, hull)
        if wake <= HIGHEST_WAKE:
            _set_inflow(ship, state, wake, speed, result)
        else:
            outside = 1.0 if isnan(wake) else wake / HIGHEST_WAKE - 1.0
    if outside > 1e-12:
        result.excess[Limit.HULL_RANGE.value] = outside
        return np.nan
    if shallow and hull.shallow_water == ShallowWater.RAVEN:
        on_power *= raven_power_factor(hull, ship.water, calm, step.depth, speed)
    margin, calm = 1.0 + hull.sea_margin, calm * faster
    if hull.sea_margin_on == MarginOn.POWER:
        on_power, margin = on_power * margin, 1.0
    if hull.model == HullModel.TABLE and tables.hull.quantity == Tabulated.DELIVERED_POWER and calm > 0.0:
        in_table = on_power if isnan(hull.propulsive_efficiency) else 1.0  # exact for any pitch, if taken here
        calm, on_power = resistance_taking(ship, tables, state, calm * speed * in_table, speed), on_power / in_table
    resistance = calm * hull.resistance_factor * margin
    if hull.draught_exponent != 0.0:
        resistance *= (hull.draught / ship.hull.draught) ** hull.draught_exponent
    if on_power != 1.0:
        resistance = resistance_with_more_power(ship, tables, state, resistance, on_power)
    return resistance * step.resistance_factor


@kernel
def _take_off_saving(ship: Ship, tables: Tables, state: HullState, result: StepResult) -> None:
    """Lower the thrust until the propellers take less power by what the options save."""
    free_running = result.thrust * state.lines * (1.0 - state.thrust_deduction)
    share = resistance_with_more_power(ship, tables, state, free_running, 1.0 - ship.options.saving) / free_running
    result.resistance *= share
    result.thrust *= share


@inlined_kernel
def _ask_for_thrust(
    ship: Ship, tables: Tables, state: HullState, condition: Condition, step: Step, speed: float, result: StepResult
) -> None:
    hull, propeller = ship.hull, ship.shafts[state.shaft].propeller
    resistance = in_water = (
        _water_resistance(ship, tables, state, condition, step, speed, result) + step.wave_resistance
    )
    if isnan(resistance):
        return
    result.wave_resistance, over_ground = step.wave_resistance, speed + step.current
    if not isnan(step.wind_speed):
        result.wind_resistance = added_wind_resistance(
            hull, tables.wind, speed, over_ground, step.wind_speed, step.wind_angle
        )
        resistance += result.wind_resistance
    result.resistance = resistance = max(resistance + step.tow_force, 0.0)
    if ship.devices.on_board:
        calm = in_water - step.wave_resistance
        result.resistance = resistance = use_devices(ship, tables, state, condition.form, step, calm, result)
        in_water -= result.air_saving
    if not has_open_water(propeller):
        result.resistance *= 1.0 - ship.options.saving
        result.propulsion = result.resistance * speed / propeller.efficiency
        return
    if resistance > in_water and not hull.constant_deduction:  # a pull beyond the hull's own loses as at the bollard
        thrust = in_water / (1.0 - state.thrust_deduction) + (resistance - in_water) / (1.0 - state.bollard_deduction)
        result.thrust_deduction = 1.0 - resistance / thrust
    result.thrust = resistance / (state.lines * (1.0 - result.thrust_deduction))
    if ship.options.saving != 0.0 and resistance > 0.0:
        _take_off_saving(ship, tables, state, result)


@kernel
def _absorb_power(
    ship: Ship, tables: Tables, state: HullState, condition: Condition, speed: float, result: StepResult
) -> None:
    """For a step that gives the delivered power, let the propeller say how fast it turns."""
    propeller, table, power = (
        ship.shafts[state.shaft].propeller,
        tables.open_water[state.shaft],
        result.propulsion / state.lines,
    )
    if not ship.shafts[state.shaft].variable_speed and (isnan(speed) or power == 0.0):
        return
    if ship.hull.model == HullModel.HOLTROP:
        holtrop_resistance(
            condition.form, condition.terms, ship.water, speed if speed > CREEPING else CREEPING, state.parts
        )
    wake = _wake(ship, state, condition.form)
    _set_inflow(ship, state, wake if wake < HIGHEST_WAKE else HIGHEST_WAKE, speed, result)
    result.thrust, result.given_power, loading = 0.0, power, state.loading
    if power > 0.0:
        if isnan(speed):
            result.wake_fraction = np.nan
            loading.advance_speed = result.advance_speed = absorption.usual_advance_speed(
                propeller, table, loading, power
            )
        result.thrust = absorption.thrust_for_power(propeller, table, loading, power, full_pitch(propeller, table))
        if (
            propeller.pitch == Pitch.CONTROLLABLE
            and ship.shafts[state.shaft].variable_speed
            and tables.combinator.points == 0
        ):
            result.efficient_speed = absorption.most_thrust_for_power(propeller, table, loading, power)[1]


@kernel
def set_demand(ship: Ship, tables: Tables, state: HullState, step: Step, speed: float, result: StepResult) -> None:
    """Fill in the time, the hotel load, and the thrust of one propeller of the shaft that `state` is for.

    Where no open-water model applies, it gives the delivered power in its place, as if all lines were of that kind.
    """
    for limit in range(LIMITS):
        result.excess[limit] = 0.0
    result.speed, result.duration, result.hotel = speed, step.duration, hotel_load(ship.voyage, step)
    result.heat = heat_demand(ship.voyage, step)
    if isnan(step.duration):
        over_ground = speed + step.current
        result.duration = step.distance / over_ground if over_ground > 0.0 else np.inf
        if over_ground <= 0.0:
            result.excess[Limit.HEADWAY.value] = 1.0 - over_ground
    result.propulsion = step.propulsion * (1.0 - ship.options.saving)
    result.resistance = result.thrust = result.advance_speed = result.draught = np.nan
    result.wake_fraction = result.thrust_deduction = result.rotative_efficiency = np.nan
    result.given_power = result.efficient_speed = result.extra_immersion = 0.0
    result.wave_resistance = result.wind_resistance = 0.0
    clear_devices(result)
    if step.state == State.BERTH:
        result.propulsion = result.resistance = result.thrust = 0.0
        return
    condition = state.conditions[enter_condition(ship.hull, step, state)]
    if condition.form.draught > 0.0:
        result.draught = condition.form.draught
    if ship.hull.draught > 0.0:
        result.extra_immersion = condition.form.draught_aft - ship.hull.draught_aft
    if isnan(step.propulsion):
        _ask_for_thrust(ship, tables, state, condition, step, speed, result)
        result.resistance += result.sail_thrust  # until here it was what the propellers overcome
    elif has_open_water(ship.shafts[state.shaft].propeller):
        _absorb_power(ship, tables, state, condition, speed, result)


@kernel
def scale_demand(ship: Ship, tables: Tables, state: HullState, step: Step, factor: float, result: StepResult) -> None:
    """Multiply the thrust or the power in `result`, for a line that takes over from others."""
    result.thrust *= factor
    result.propulsion *= factor
    if result.given_power > 0.0:
        condition = state.conditions[enter_condition(ship.hull, step, state)]
        _absorb_power(ship, tables, state, condition, result.speed, result)
