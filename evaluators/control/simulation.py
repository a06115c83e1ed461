"""A rise in resistance, met by a fixed combinator curve, by optimal control, and by that with thrust correction."""

from enum import IntEnum
from typing import Annotated

import numpy as np

from evaluators.control.controller import SENSORS, TIME_STEP, Controller, clip, give_orders, optimise
from evaluators.control.engine_line import Bound, EngineLine, first_broken
from evaluators.control.estimator import calibrate
from evaluators.control.motion import Motion, advance, load_propeller
from evaluators.control.optimum import curve_setting
from evaluators.hull.demand import set_demand
from evaluators.hull.state import HullState
from evaluators.jit import kernel
from evaluators.records import Floats, Record, Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import Step, StepResult

STEPS_PER_SECOND = round(1 / TIME_STEP)
LIMIT_TOLERANCE = 0.01  # a controller that rides a limit passes it by less
MOST_CORRECTION = 0.5  # of the fixed curve's thrust
QUICKEST_CORRECTION = 20.0  # s: the speed loop must stay slower than the thrust loop inside it


class Control(IntEnum):
    FIXED_CURVE = 0
    OPTIMAL = 1
    CORRECTED = 2


class Trial(Record):
    ship: Ship  # after `prepare_hull`
    tables: Tables
    hull: HullState
    step: Step  # its speed is the one at the start
    rise: float  # share by which resistance rises
    rise_at: int  # s
    seconds: int
    mass: float  # kg, with the added mass
    inertia: float  # kg m2 of one line, at propeller speed
    pitch_rate: float
    surge_time: float  # s in which the ship answers a change of thrust
    noise: Annotated[Floats, SENSORS]  # standard deviation of each reading, as a share of it
    bias: Annotated[Floats, SENSORS]


class Second(Record):
    """Means over one second. Thrust and fuel are those of one line, power that of one engine."""

    speed: float
    advance_speed: float
    thrust: float
    shaft_speed: float
    pitch_ratio: float
    power: float
    fuel_flow: float
    demand: float  # this and the next three are NaN on the fixed curve, which estimates nothing
    estimated_thrust: float
    estimated_advance_speed: float
    unique: float  # share of the time
    low_pitch: bool  # this and the next at its end
    broken: int  # a `Bound`


class Loop(Record):
    motion: Motion
    controller: Controller
    hull: StepResult
    demand: float
    correction: float  # N: the integral part


@kernel
def _start(drive: EngineLine, trial: Trial, control: int, loop: Loop) -> None:
    """In the steady state of this way of control, as true sensors would give it."""
    motion, controller, hull = loop.motion, loop.controller, loop.hull
    motion.mass, motion.inertia, motion.pitch_rate = trial.mass, trial.inertia, trial.pitch_rate
    motion.speed = trial.step.speed
    set_demand(trial.ship, trial.tables, trial.hull, trial.step, motion.speed, hull)
    loop.demand, controller.thrust, controller.advance_speed = hull.thrust, hull.thrust, hull.advance_speed
    if control == Control.FIXED_CURVE.value:
        curve_setting(drive, hull.thrust, hull.advance_speed, controller.scratch, controller.best)
    else:
        calibrate(drive.propeller, drive.table, controller.gauge)
        optimise(drive, hull.thrust, controller)
    speed, pitch = controller.best.point.speed, controller.best.point.pitch_ratio
    motion.now.point.speed = controller.best_speed = controller.speed_order = speed
    motion.now.point.pitch_ratio = controller.pitch_order = pitch
    load_propeller(drive, hull.advance_speed, motion)
    motion.governor = motion.torque
    controller.readings[0], controller.readings[1], controller.readings[2] = motion.torque, speed, pitch


@kernel
def _correct_demand(drive: EngineLine, trial: Trial, fixed: Second, own: Second, loop: Loop) -> None:
    """Ask for the fixed curve's thrust, and by a PI loop for what else keeps its speed. Once a second."""
    frequency, most = 1.0 / max(trial.surge_time, QUICKEST_CORRECTION), MOST_CORRECTION * fixed.thrust
    shortfall = trial.mass * (fixed.speed - own.speed) / drive.propeller.count
    gain = frequency / trial.surge_time
    loop.correction = clip(loop.correction + gain * shortfall, -most, most)
    loop.demand = fixed.thrust + clip(loop.correction + frequency * shortfall, -most, most)


@kernel
def _add_to_means(loop: Loop, second: Second) -> None:
    motion, controller = loop.motion, loop.controller
    second.speed += TIME_STEP * motion.speed
    second.advance_speed += TIME_STEP * motion.now.loading.advance_speed
    second.thrust += TIME_STEP * motion.now.loading.thrust
    second.shaft_speed += TIME_STEP * motion.now.point.speed
    second.pitch_ratio += TIME_STEP * motion.now.point.pitch_ratio
    second.power += TIME_STEP * motion.power
    second.fuel_flow += TIME_STEP * motion.fuel_flow
    second.demand += TIME_STEP * loop.demand
    second.estimated_thrust += TIME_STEP * controller.thrust
    second.estimated_advance_speed += TIME_STEP * controller.advance_speed
    second.unique += TIME_STEP * controller.unique


@kernel
def _sail_second(
    drive: EngineLine, trial: Trial, control: int, factor: float, gains: Floats, loop: Loop, second: Second
) -> None:
    """`factor` multiplies the resistance, and `gains[step, sensor]` the readings."""
    motion, controller, point = loop.motion, loop.controller, loop.motion.now.point
    for i in range(STEPS_PER_SECOND):
        set_demand(trial.ship, trial.tables, trial.hull, trial.step, motion.speed, loop.hull)
        loop.hull.resistance *= factor
        load_propeller(drive, loop.hull.advance_speed, motion)
        if control != Control.FIXED_CURVE.value:
            readings = motion.torque * gains[i, 0], point.speed * gains[i, 1], point.pitch_ratio * gains[i, 2]
            give_orders(drive, loop.demand, readings, controller)
        advance(drive, loop.hull, controller.speed_order, controller.pitch_order, motion)
        _add_to_means(loop, second)
    second.low_pitch = point.low_pitch
    second.broken = Bound.MAX_LOAD.value if motion.overloaded else first_broken(motion.now, LIMIT_TOLERANCE)


@kernel
def _run(drive: EngineLine, trial: Trial, control: int, gains: Floats, loop: Loop, seconds: Rows) -> None:
    own, fixed = seconds[control], seconds[Control.FIXED_CURVE.value]
    _start(drive, trial, control, loop)
    for time in range(trial.seconds):
        if control == Control.CORRECTED.value and time > 0:
            _correct_demand(drive, trial, fixed[time - 1], own[time - 1], loop)
        if control != Control.FIXED_CURVE.value:
            optimise(drive, loop.demand, loop.controller)
        factor = 1.0 + trial.rise if time >= trial.rise_at else 1.0
        _sail_second(drive, trial, control, factor, gains[time], loop, own[time])
        if not (loop.motion.speed >= 0.0 and loop.motion.now.point.speed > 0.0):
            for later in range(time, trial.seconds):
                own[later].speed = np.nan
            return


def run_trial(drive: EngineLine, trial: Trial, seed: int) -> Rows:
    """A `Second` for each `Control` and second. The speed is NaN from where a run stalls or leaves the hull's model.

    Both optimal controllers meet the same noise.
    """
    draws = np.random.default_rng(seed).standard_normal((trial.seconds, STEPS_PER_SECOND, SENSORS))
    gains = 1.0 + trial.bias + trial.noise * draws
    seconds = Second.zeros(len(Control) * trial.seconds).reshape(len(Control), -1)
    for control in Control:
        _run(drive, trial, control.value, gains, Loop.new(), seconds)
    for name in ("demand", "estimated_thrust", "estimated_advance_speed", "unique"):
        seconds[name][Control.FIXED_CURVE] = np.nan
    return seconds
