"""What a step asks of the propellers and the bus."""

from math import isnan, sqrt

import numpy as np

from evaluators.constants import GRAVITY
from evaluators.hull import interaction
from evaluators.hull.form import complete_form
from evaluators.hull.geometry import HullModel
from evaluators.hull.holtrop import HoltropTerms, Resistance, fill_terms, highest_froude_number, holtrop_resistance
from evaluators.hull.resistance import (
    HIGHEST_DEPTH_FROUDE,
    added_wind_resistance,
    depth_froude_number,
    lackenby_speed_loss,
    power_law_resistance,
    speed_over_table,
    tabulated_resistance,
)
from evaluators.jit import inlined_kernel, kernel
from evaluators.propeller.geometry import has_open_water
from evaluators.records import Floats, Record
from evaluators.ship import Ship, Tables, Voyage
from evaluators.steps import LIMITS, Limit, State, Step, StepResult

CREEPING = 0.25  # m/s; below it the friction line means little, and resistance falls as the square of speed
HIGHEST_WAKE = 0.7


class HullState(Record):
    """What is worked out once for a design, and the components at the speed last asked for."""

    terms: HoltropTerms
    parts: Resistance
    thrust_deduction: float
    rotative_efficiency: float


@kernel
def prepare_hull(ship: Ship, state: HullState) -> None:
    hull = ship.hull
    state.thrust_deduction, state.rotative_efficiency = hull.thrust_deduction, hull.rotative_efficiency
    if hull.model == HullModel.HOLTROP:
        complete_form(hull)
        fill_terms(hull, state.terms)
        if isnan(hull.thrust_deduction):
            state.thrust_deduction = interaction.thrust_deduction(hull, ship.propeller)
        if isnan(hull.rotative_efficiency):
            state.rotative_efficiency = interaction.rotative_efficiency(hull, ship.propeller)


@kernel
def speed_of(step: Step, leg_speeds: Floats) -> float:
    return leg_speeds[step.leg] if 0 <= step.leg < len(leg_speeds) else step.speed


@inlined_kernel
def hotel_load(voyage: Voyage, step: Step) -> float:
    load = step.hotel
    if isnan(load) and step.state != State.SEA:
        load = voyage.berth_hotel if step.state == State.BERTH else voyage.manoeuvring_hotel
    return voyage.hotel_factor * (voyage.hotel if isnan(load) else load)


@kernel
def _deep_water(ship: Ship, tables: Tables, state: HullState, step: Step, speed: float) -> tuple[float, float]:
    """Calm-water resistance, and the share by which the speed lies outside the model's range."""
    hull = ship.hull
    if hull.model == HullModel.POWER_LAW:
        coefficient = hull.coefficient if isnan(step.resistance_coefficient) else step.resistance_coefficient
        return power_law_resistance(coefficient, hull.exponent, speed), 0.0
    if hull.model == HullModel.TABLE:
        return tabulated_resistance(tables.hull, speed), speed_over_table(tables.hull, speed)
    holtrop_resistance(hull, state.terms, ship.water, max(speed, CREEPING), state.parts)
    outside = speed / sqrt(GRAVITY * hull.length) / highest_froude_number(hull) - 1.0
    # A form that the formulas cannot describe gives NaN.
    return state.parts.total * min(speed / CREEPING, 1.0) ** 2, outside if state.parts.total > 0.0 else 1.0


@kernel
def _resistance(ship: Ship, tables: Tables, state: HullState, step: Step, speed: float, result: StepResult) -> float:
    """With all margins, wind and the tow force; NaN outside the range of a model."""
    hull, faster = ship.hull, 1.0
    if not isnan(step.depth) and speed > 0.0:
        too_shallow = depth_froude_number(step.depth, speed) / HIGHEST_DEPTH_FROUDE - 1.0
        if hull.model == HullModel.HOLTROP:
            too_shallow = max(too_shallow, max(hull.draught_fore, hull.draught_aft) / step.depth - 1.0)
        if too_shallow > 0.0:
            result.excess[Limit.DEPTH.value] = too_shallow
            return np.nan
        faster += lackenby_speed_loss(hull.midship_area, step.depth, speed)
    calm, outside = _deep_water(ship, tables, state, step, faster * speed)
    if outside > 1e-12:
        result.excess[Limit.HULL_RANGE.value] = outside
        return np.nan
    resistance = calm * faster * hull.resistance_factor * (1.0 + hull.sea_margin) * step.resistance_factor
    if not isnan(step.wind_speed):
        drag_area = hull.windage_area * hull.wind_drag_coefficient
        resistance += added_wind_resistance(drag_area, speed, speed + step.current, step.wind_speed, step.wind_angle)
    return max(resistance + step.tow_force, 0.0)


@kernel
def set_demand(ship: Ship, tables: Tables, state: HullState, step: Step, speed: float, result: StepResult) -> None:
    """Fill in the time, the hotel load, and the thrust or (where no open-water model applies) the delivered power."""
    for limit in range(LIMITS):
        result.excess[limit] = 0.0
    result.speed, result.duration, result.hotel = speed, step.duration, hotel_load(ship.voyage, step)
    if isnan(step.duration):
        over_ground = speed + step.current
        result.duration = step.distance / over_ground if over_ground > 0.0 else np.inf
        if over_ground <= 0.0:
            result.excess[Limit.HEADWAY.value] = 1.0 - over_ground
    result.propulsion = step.propulsion
    result.resistance = result.thrust = result.advance_speed = np.nan
    result.wake_fraction = result.thrust_deduction = result.rotative_efficiency = np.nan
    if step.state == State.BERTH:
        result.propulsion = result.resistance = result.thrust = 0.0
    elif isnan(step.propulsion):
        hull, propeller = ship.hull, ship.propeller
        result.resistance = _resistance(ship, tables, state, step, speed, result)
        if not has_open_water(propeller):
            result.propulsion = result.resistance * speed / propeller.efficiency
        elif not isnan(result.resistance):
            wake = (
                interaction.wake_fraction(hull, propeller, state.parts.cv)
                if isnan(hull.wake_fraction)
                else hull.wake_fraction
            )
            if wake <= HIGHEST_WAKE:
                result.wake_fraction, result.thrust_deduction = wake, state.thrust_deduction
                result.rotative_efficiency, result.advance_speed = state.rotative_efficiency, speed * (1.0 - wake)
                result.thrust = result.resistance / (propeller.count * (1.0 - state.thrust_deduction))
            else:
                result.excess[Limit.HULL_RANGE.value] = 1.0 if isnan(wake) else wake / HIGHEST_WAKE - 1.0
