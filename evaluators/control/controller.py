"""The optimal controller: it estimates thrust and inflow, looks up the best setting, and trims speed by PID."""

from typing import Annotated

from evaluators.control.characteristic import THRUST, coefficients, force_scale
from evaluators.control.engine_line import EngineLine, Setting
from evaluators.control.estimator import Gauge, read_gauge
from evaluators.control.optimum import Scratch, best_setting
from evaluators.jit import kernel
from evaluators.records import Floats, Record

TIME_STEP = 0.05  # s
SENSORS = 3  # torque, speed, pitch
SENSOR_LAG = 1.0  # s, of the filter on each reading
INFLOW_LAG = 4.0  # s, of the filter on the advance speed that the optimiser is given
ORDER_LAG = 4.0  # s, with which the orders follow the optimum, so that speed does not outrun the pitch
# Relative change of speed for a relative error in thrust
PROPORTIONAL, INTEGRAL, DERIVATIVE = 0.1, 0.05, 0.02  # 1, 1/s, s
MOST_TRIM = 0.25


class Controller(Record):
    gauge: Gauge
    scratch: Scratch
    best: Setting
    readings: Annotated[Floats, SENSORS]  # filtered
    thrust: float  # estimated
    advance_speed: float
    unique: bool
    best_speed: float  # the optimum's, smoothed
    integral: float
    speed_order: float
    pitch_order: float


@kernel
def follow(value: float, target: float, lag: float) -> float:
    """One time step of a first-order lag."""
    return value + (target - value) * TIME_STEP / lag


@kernel
def clip(value: float, low: float, high: float) -> float:
    return min(max(value, low), high)


@kernel
def _estimate(drive: EngineLine, controller: Controller) -> None:
    """Without a unique answer the last advance speed is held, and thrust follows from speed and pitch alone."""
    propeller, (torque, speed, pitch) = drive.propeller, controller.readings
    pitch = clip(pitch, controller.gauge.lowest_pitch, controller.gauge.highest_pitch)
    thrust, advance_speed, controller.unique = read_gauge(
        propeller, drive.table, controller.gauge, drive.density, torque * drive.rotative_efficiency, speed, pitch
    )
    if controller.unique:
        controller.advance_speed = follow(controller.advance_speed, advance_speed, INFLOW_LAG)
    else:
        kt = coefficients(propeller, drive.table, controller.advance_speed / (speed * propeller.diameter), pitch)[
            THRUST
        ]
        thrust = kt * force_scale(propeller, drive.density, speed)
    controller.thrust = thrust


@kernel
def optimise(drive: EngineLine, demand: float, controller: Controller) -> None:
    best_setting(drive, demand, controller.advance_speed, controller.scratch, controller.best)


@kernel
def give_orders(drive: EngineLine, demand: float, readings: tuple[float, float, float], controller: Controller) -> None:
    """One time step towards the thrust `demand` in N, from the measured torque, speed and pitch."""
    for i in range(SENSORS):
        controller.readings[i] = follow(controller.readings[i], readings[i], SENSOR_LAG)
    before = controller.thrust
    _estimate(drive, controller)
    error = 1.0 - controller.thrust / demand
    rate = (before - controller.thrust) / (demand * TIME_STEP)  # of the estimate, so a new demand gives no kick
    controller.best_speed = follow(controller.best_speed, controller.best.point.speed, ORDER_LAG)
    controller.pitch_order = follow(controller.pitch_order, controller.best.point.pitch_ratio, ORDER_LAG)
    # The integral stops where it would order a speed that the engine does not have.
    least = max(drive.idle * drive.rated_speed / controller.best_speed - 1.0, -MOST_TRIM)
    most = min(drive.rated_speed / controller.best_speed - 1.0, MOST_TRIM)
    controller.integral = clip(controller.integral + INTEGRAL * error * TIME_STEP, least, most)
    trim = clip(PROPORTIONAL * error + controller.integral + DERIVATIVE * rate, least, most)
    controller.speed_order = controller.best_speed * (1.0 + trim)
