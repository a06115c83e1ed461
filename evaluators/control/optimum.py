"""The pitch and speed that give a thrust on the least fuel, and those that a fixed curve gives it with.

At a given thrust and advance speed, the least fuel is the greatest product of propeller and engine efficiency.
The thrust ties the pitch to the speed, so speed is the one free value.
"""

from math import sqrt
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from evaluators.control.engine_line import BOUNDS, Bound, EngineLine, Setting, first_broken, set_loading, turn_at
from evaluators.jit import kernel
from evaluators.machinery.main_engine import RunningEngine
from evaluators.propeller.operation import combinator_speed, lowest_speed
from evaluators.records import Floats, Record, Rows
from evaluators.steps import ROUNDING

SCAN_POINTS = 129
GOLDEN = (sqrt(5.0) - 1.0) / 2.0
REFINEMENTS = 36  # narrow two scan steps to under 1e-9 of the range
PROBE = 1e-6  # a limit binds if this relative change of speed breaks it
RULE_WEIGHT = 1e-3  # where no speed meets every limit, cavitation gives way before the machinery does


class Scratch(Record):
    running: RunningEngine
    bounds: int  # how many of the limits count
    merits: Annotated[Floats, SCAN_POINTS]


@kernel
def _merit(drive: EngineLine, speed: float, scratch: Scratch, setting: Setting) -> float:
    """Less is better: negative and rising with fuel within the limits, and their positive violation outside."""
    turn_at(drive, speed, scratch.running, setting)
    violation = 0.0
    for bound in range(scratch.bounds):
        if setting.excess[bound] > 1e-3 * ROUNDING:
            violation += setting.excess[bound] * (RULE_WEIGHT if bound >= Bound.CAVITATION.value else 1.0)
    return violation if violation > 0.0 else -1.0 / setting.fuel_flow


@kernel
def _refine(drive: EngineLine, low: float, high: float, scratch: Scratch, setting: Setting) -> tuple[float, float]:
    """The least merit between two speeds, and its speed, by golden section."""
    left, right = high - GOLDEN * (high - low), low + GOLDEN * (high - low)
    at_left, at_right = _merit(drive, left, scratch, setting), _merit(drive, right, scratch, setting)
    for _ in range(REFINEMENTS):
        if at_left <= at_right:
            high, right, at_right = right, left, at_left
            left = high - GOLDEN * (high - low)
            at_left = _merit(drive, left, scratch, setting)
        else:
            low, left, at_left = left, right, at_right
            right = low + GOLDEN * (high - low)
            at_right = _merit(drive, right, scratch, setting)
    return (at_left, left) if at_left <= at_right else (at_right, right)


@kernel
def _best_speed(drive: EngineLine, low: float, high: float, scratch: Scratch, setting: Setting) -> float:
    """Scan, then refine every dip: an engine map has several, and a narrow feasible range shows as one."""
    merits, step = scratch.merits, (high - low) / (SCAN_POINTS - 1)
    for i in range(SCAN_POINTS):
        merits[i] = _merit(drive, low + i * step, scratch, setting)
    best = np.inf, high
    for i in range(SCAN_POINTS):
        before, after = max(i - 1, 0), min(i + 1, SCAN_POINTS - 1)
        if merits[i] <= min(merits[before], merits[after]):
            refined = _refine(drive, low + before * step, low + after * step, scratch, setting)
            for candidate in ((merits[i], low + i * step), refined):
                if candidate[0] < best[0]:
                    best = candidate
    return best[1]


@kernel
def _binding(drive: EngineLine, speed: float, at_full_pitch: float, running: RunningEngine, setting: Setting) -> int:
    if speed * (1.0 - PROBE) < at_full_pitch:
        return Bound.FULL_PITCH.value
    for change in (-PROBE, PROBE):
        turn_at(drive, speed * (1.0 + change), running, setting)
        bound = first_broken(setting, 0.0)
        if bound != Bound.NONE.value:
            return bound
    return Bound.NONE.value


@kernel
def _settle(drive: EngineLine, speed: float, running: RunningEngine, setting: Setting) -> None:
    turn_at(drive, speed, running, setting)
    setting.bound = first_broken(setting, ROUNDING)
    setting.feasible = setting.bound == Bound.NONE.value


@kernel
def best_setting(drive: EngineLine, thrust: float, advance_speed: float, scratch: Scratch, setting: Setting) -> None:
    """Fill `setting` with the least fuel within all limits; else without the slope rule; else the least violation."""
    set_loading(drive, thrust, advance_speed, setting.loading)
    at_full_pitch = lowest_speed(drive.propeller, drive.table, setting.loading)
    speed = max(at_full_pitch, drive.idle * drive.rated_speed)
    if speed < drive.rated_speed:
        lowest, scratch.bounds = speed, BOUNDS
        speed = _best_speed(drive, lowest, drive.rated_speed, scratch, setting)
        if drive.slope_rule and _merit(drive, speed, scratch, setting) > 0.0:
            # The gentlest slope lies at high speed and flat pitch, and can cost several times the fuel.
            scratch.bounds = Bound.EFFICIENCY_SLOPE.value
            speed = _best_speed(drive, lowest, drive.rated_speed, scratch, setting)
    binding = _binding(drive, speed, at_full_pitch, scratch.running, setting)
    _settle(drive, speed, scratch.running, setting)
    if setting.feasible:
        setting.bound = binding


@kernel
def curve_setting(drive: EngineLine, thrust: float, advance_speed: float, scratch: Scratch, setting: Setting) -> None:
    """Fill `setting` with the point of the fixed curve that gives the thrust, whatever limit it breaks."""
    propeller, table, loading = drive.propeller, drive.table, setting.loading
    set_loading(drive, thrust, advance_speed, loading)
    lowest = lowest_speed(propeller, table, loading)
    speed = combinator_speed(propeller, table, loading, drive.fixed_curve, lowest, drive.rated_speed, setting.point)
    _settle(drive, speed, scratch.running, setting)


@kernel
def _fill(drive: EngineLine, on_curve: bool, scratch: Scratch, settings: Rows) -> None:
    for setting in settings:
        if on_curve:
            curve_setting(drive, setting.loading.thrust, setting.loading.advance_speed, scratch, setting)
        else:
            best_setting(drive, setting.loading.thrust, setting.loading.advance_speed, scratch, setting)


def settings_for(drive: EngineLine, thrust: ArrayLike, advance_speed: ArrayLike, *, on_curve: bool = False) -> Rows:
    """The best `Setting`, or that of the fixed curve, for each thrust in N (above 0) and advance speed in m/s."""
    thrust, advance_speed = np.broadcast_arrays(thrust, advance_speed)
    settings = Setting.zeros(thrust.size)
    settings["loading"]["thrust"], settings["loading"]["advance_speed"] = thrust.ravel(), advance_speed.ravel()
    _fill(drive, on_curve, Scratch.new(), settings)
    return settings.reshape(thrust.shape)


def can_run(settings: Rows) -> np.ndarray:
    """Whether the machinery can hold each setting, be it against a rule or with a slipping clutch."""
    return np.asarray((settings["excess"][..., : Bound.IDLE_SPEED] <= ROUNDING).all(axis=-1))
