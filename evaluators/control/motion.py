"""The ship in time: surge, shaft and pitch actuator. All shaft lines do the same."""

from math import isnan, pi

from evaluators.control.characteristic import coefficients, force_scale
from evaluators.control.controller import TIME_STEP, clip
from evaluators.control.engine_line import EngineLine, Setting, judge, set_loading
from evaluators.curves import value_at
from evaluators.jit import kernel
from evaluators.machinery.main_engine import RunningEngine
from evaluators.propeller.cavitation import burrill_usage
from evaluators.propeller.open_water import full_pitch, torque_coefficient
from evaluators.records import Record
from evaluators.steps import StepResult

PITCH_LAG = 1.0  # s, of the hydraulic servo below its rate limit
GOVERNOR_FREQUENCY = 2.0  # rad/s of the critically damped speed loop


class Motion(Record):
    mass: float  # kg, with the added mass
    inertia: float  # kg m2 of one line, at propeller speed
    pitch_rate: float  # P/D per s, at most
    speed: float  # m/s
    now: Setting  # `now.point` holds the shaft speed and the pitch
    running: RunningEngine
    torque: float  # N m that the propeller absorbs
    governor: float  # N m: the integral part of the engines' torque
    overloaded: bool  # the governor asks for more than the engines can give
    power: float  # W from each engine
    fuel_flow: float  # kg/s of one line


@kernel
def load_propeller(drive: EngineLine, advance_speed: float, motion: Motion) -> None:
    """Set thrust, torque and limits from the present inflow, shaft speed and pitch."""
    propeller, point, loading = drive.propeller, motion.now.point, motion.now.loading
    j, p = advance_speed / (point.speed * propeller.diameter), point.pitch_ratio
    point.advance_ratio = j
    point.kt, point.kq = coefficients(propeller, drive.table, j, p)
    force = force_scale(propeller, drive.density, point.speed)
    set_loading(drive, point.kt * force, advance_speed, loading)
    motion.torque = point.kq * force * propeller.diameter / drive.rotative_efficiency
    point.power = 2.0 * pi * point.speed * motion.torque
    _, outside, point.low_pitch = torque_coefficient(propeller, drive.table, j, p, point.kt)
    point.outside = outside if point.kt >= 0.0 else 1.0
    point.cavitation = (
        0.0 if isnan(propeller.max_cavitation) else burrill_usage(propeller, loading, loading.thrust, point)
    )
    judge(drive, motion.running, motion.now)


@kernel
def _govern(drive: EngineLine, speed_order: float, motion: Motion) -> float:
    """The engines' torque at the propeller: a PI governor, held to the limit curve."""
    speed = motion.now.point.speed
    per_watt = drive.engine.count * drive.gear_efficiency / (2.0 * pi * speed)
    most, error = motion.running.highest * per_watt, 2.0 * pi * motion.inertia * (speed_order - speed)
    motion.governor = clip(motion.governor + GOVERNOR_FREQUENCY**2 * error * TIME_STEP, 0.0, most)
    torque = clip(motion.governor + 2.0 * GOVERNOR_FREQUENCY * error, 0.0, most)
    motion.overloaded = torque == most and speed < 0.995 * speed_order
    motion.power = torque / per_watt
    motion.fuel_flow = drive.engine.count * value_at(motion.running.flow, motion.power)
    return torque


@kernel
def advance(drive: EngineLine, hull: StepResult, speed_order: float, pitch_order: float, motion: Motion) -> None:
    """One Euler step, after `load_propeller`. `hull` is the demand at the present speed."""
    point = motion.now.point
    push = drive.propeller.count * (1.0 - hull.thrust_deduction) * motion.now.loading.thrust
    motion.speed = max(motion.speed + TIME_STEP * (push - hull.resistance) / motion.mass, 0.0)
    point.speed += TIME_STEP * (_govern(drive, speed_order, motion) - motion.torque) / (2.0 * pi * motion.inertia)
    pitch_error = clip(pitch_order, 0.0, full_pitch(drive.propeller, drive.table)) - point.pitch_ratio
    point.pitch_ratio += TIME_STEP * clip(pitch_error / PITCH_LAG, -motion.pitch_rate, motion.pitch_rate)
