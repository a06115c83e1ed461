"""Write what machines do into a step's result."""

import numpy as np

from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.fuel import Burner
from evaluators.machinery.genset import MAX_BURNERS
from evaluators.propeller.geometry import OperatingPoint
from evaluators.records import Rows
from evaluators.steps import StepResult


@inlined_kernel
def reset_result(result: StepResult, value: float) -> None:
    """Set everything the load split decides to `value`."""
    result.engines = result.gensets = result.engine_group = result.shaft = 0
    result.engine_rating = result.engine_load = 0.0
    result.engine_speed = result.engine_power = result.engine_flow = result.clutch_loss = result.genset_power = value
    result.pti_input = result.pti_output = result.pto_input = result.pto_output = value
    result.shore_power = result.battery_power = result.discharge = result.thruster_input = result.tie_loss = value
    result.recovered_heat = result.dumped_heat = result.boiler_heat = result.boiler_flow = value
    result.heater_heat = result.heater_input = value
    result.fuel_flow = result.weighted_flow = result.running = result.upkeep = value
    result.starts, result.shortfall, result.state_of_charge = 0, 0.0, np.nan
    lost = result.lost
    lost.buses = lost.gensets = lost.engines = lost.machines = lost.batteries = 0
    result.failure_margin = lost.left = lost.lasts = lost.drive_left = np.nan
    for place in range(MAX_BURNERS):
        result.flow[place] = result.burning[place] = value


@kernel
def clear_readings(readings: Rows) -> None:
    for reading in readings:
        reading.power = reading.speed = reading.pitch_ratio = reading.left = reading.lasts = np.nan


@inlined_kernel
def record_propeller(point: OperatingPoint, gear: int, result: StepResult) -> None:
    result.gear, result.propeller_speed = gear, point.speed
    result.pitch_ratio, result.advance_ratio = point.pitch_ratio, point.advance_ratio
    result.kt, result.kq, result.low_pitch, result.cavitation = point.kt, point.kq, point.low_pitch, point.cavitation


@kernel
def read_lines(point: OperatingPoint, readings: Rows) -> None:
    """Give each of some driven lines the same reading."""
    for reading in readings:
        reading.power, reading.speed, reading.pitch_ratio = point.power, point.speed, point.pitch_ratio


@kernel
def read_power(power: float, readings: Rows) -> None:
    """Give each of some machines the same reading. The slice is empty where no readings are asked for."""
    for reading in readings:
        reading.power = power


@kernel
def record_nothing(result: StepResult, readings: Rows) -> None:
    """Record a step for which not even the demand is known."""
    reset_result(result, np.nan)
    clear_readings(readings)
    result.gear, result.driven_lines, result.low_pitch = 1, 0, False
    result.propeller_speed = result.pitch_ratio = result.advance_ratio = np.nan
    result.kt = result.kq = result.cavitation = np.nan


@inlined_kernel
def burn_fuel(burner: Burner, place: int, machines: int, stated: float, result: StepResult) -> None:
    """Add the fuel of running `machines`. `stated` is the flow of each, in the fuel that it is stated in."""
    main, pilot = machines * stated * burner.main_mass, machines * stated * burner.pilot_mass
    result.flow[place] += machines * stated
    result.burning[place] += machines
    result.fuel_flow += main + pilot
    result.weighted_flow += machines * (stated * burner.weight + burner.standing)


@inlined_kernel
def burn(burner: Burner, place: int, engines: int, stated: float, result: StepResult) -> None:
    """Add running `engines`, with their fuel as `burn_fuel` takes it."""
    burn_fuel(burner, place, engines, stated, result)
    result.running += engines
    result.upkeep += engines * burner.upkeep
