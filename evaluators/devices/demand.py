"""Enter what sails and air lubrication do in a step's demand."""

from evaluators.devices.air_lubrication import air_power, air_saving
from evaluators.devices.sails import is_in_passage, sails_in_step
from evaluators.hull.geometry import Hull
from evaluators.hull.state import HullState
from evaluators.jit import inlined_kernel, kernel
from evaluators.ship import Ship, Tables
from evaluators.steps import Step, StepResult

# Of the resistance. With no thrust at all a shaft would stand still, and the drag of its propeller would go uncounted.
LEFT_TO_THE_PROPELLERS = 1e-4


@inlined_kernel
def clear_devices(result: StepResult) -> None:
    result.sail_thrust = result.sail_power = result.sail_share = result.air_saving = result.air_power = 0.0


@kernel
def use_devices(
    ship: Ship, tables: Tables, state: HullState, form: Hull, step: Step, in_water: float, result: StepResult
) -> float:
    """Return what they leave of `result.resistance` for the propellers, and add their load to the hotel's.

    `in_water` is the hull's resistance without waves, wind and tow. They are used as `ship.devices` says.
    """
    resistance = result.resistance
    if ship.devices.blows_air and ship.air_lubrication.friction_saving > 0.0 and is_in_passage(step):
        result.air_saving = min(air_saving(ship, state, in_water), resistance)
        result.air_power = air_power(ship, form.draught) if result.air_saving > 0.0 else 0.0
        resistance -= result.air_saving
    if ship.counts.sails > 0:
        most = (1.0 - LEFT_TO_THE_PROPELLERS) * resistance
        result.sail_thrust, result.sail_power = sails_in_step(ship, tables, form, step, result.speed, most)
        result.sail_share = ship.devices.sail_share
    result.hotel += result.sail_power + result.air_power
    return resistance - result.sail_thrust
