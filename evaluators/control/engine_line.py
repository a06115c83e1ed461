"""One shaft line with its main engines, and the limits that a pair of pitch and speed must respect."""

from enum import IntEnum
from math import isnan
from typing import Annotated

from evaluators.control.characteristic import THRUST, coefficients
from evaluators.curves import Curve, value_at
from evaluators.jit import kernel
from evaluators.machinery.main_engine import EngineMap, MainEngine, RunningEngine, run_engine
from evaluators.propeller.geometry import Loading, OperatingPoint, Propeller
from evaluators.propeller.open_water import open_water_efficiency
from evaluators.propeller.open_water_table import OpenWaterTable
from evaluators.propeller.operation import operate
from evaluators.records import Floats, Record

SLOPE_STEP = 0.002  # of J, either side: a table's curves are straight between their points


class Bound(IntEnum):
    """The limits of a combinator. Those from `CAVITATION` on are rules: the plant can run beyond them."""

    NONE = 0
    FULL_PITCH = 1
    DATA_RANGE = 2
    RATED_SPEED = 3
    MAX_LOAD = 4
    MIN_LOAD = 5
    IDLE_SPEED = 6
    CAVITATION = 7
    EFFICIENCY_SLOPE = 8


BOUNDS = len(Bound)


class EngineLine(Record):
    """All engines of the line run and share its load equally. No shaft machine takes part."""

    propeller: Propeller  # after `prepare_propeller`
    table: OpenWaterTable
    engine: MainEngine
    engine_map: EngineMap
    fixed_curve: Curve  # pitch ratio against the share of rated speed; no points where there is none
    density: float
    rotative_efficiency: float
    extra_immersion: float
    gear_efficiency: float
    rated_speed: float  # rev/s of the propeller
    idle: float  # share of rated speed
    slope_rule: bool


class Setting(Record):
    """A pair of pitch and speed, and what it costs."""

    loading: Loading
    point: OperatingPoint
    power: float  # W from each engine, behind its clutch
    fuel_flow: float  # kg/s of the line
    excess: Annotated[Floats, BOUNDS]  # by which each limit is passed; not above 0 where it is met
    bound: int  # the `Bound` that holds it, or the first that it breaks
    feasible: bool


@kernel
def efficiency_slope(drive: EngineLine, j: float, p: float) -> float:
    """d(eta)/dJ at constant pitch. It is negative past the peak, where efficiency falls steeply."""
    low, high = max(j - SLOPE_STEP, 0.0), j + SLOPE_STEP
    kt, kq = coefficients(drive.propeller, drive.table, low, p)
    at_low = open_water_efficiency(kt, kq, low)
    kt, kq = coefficients(drive.propeller, drive.table, high, p)
    return (open_water_efficiency(kt, kq, high) - at_low) / (high - low)


@kernel
def set_loading(drive: EngineLine, thrust: float, advance_speed: float, loading: Loading) -> None:
    loading.thrust, loading.advance_speed = thrust, advance_speed
    loading.density, loading.rotative_efficiency = drive.density, drive.rotative_efficiency
    loading.extra_immersion = drive.extra_immersion


@kernel
def judge(drive: EngineLine, running: RunningEngine, setting: Setting) -> None:
    """Fill in the engines' power, the fuel and the excesses at `setting.point`."""
    point, excess = setting.point, setting.excess
    share = point.speed / drive.rated_speed
    run_engine(drive.engine, drive.engine_map, drive.idle, 0.0, share, running)
    setting.power = point.power / (drive.gear_efficiency * drive.engine.count)
    setting.fuel_flow = drive.engine.count * value_at(running.flow, setting.power)
    excess[Bound.NONE.value] = excess[Bound.FULL_PITCH.value] = 0.0
    excess[Bound.DATA_RANGE.value] = point.outside if point.kq > 0.0 else 1.0
    excess[Bound.RATED_SPEED.value] = share - 1.0
    excess[Bound.IDLE_SPEED.value] = drive.idle - share
    excess[Bound.MAX_LOAD.value] = (setting.power - running.highest) / drive.engine.power
    excess[Bound.MIN_LOAD.value] = (running.lowest - setting.power) / drive.engine.power
    excess[Bound.CAVITATION.value] = point.cavitation - 1.0
    slope = efficiency_slope(drive, point.advance_ratio, point.pitch_ratio) if drive.slope_rule else 0.0
    excess[Bound.EFFICIENCY_SLOPE.value] = 1.0 if isnan(slope) else -slope


@kernel
def turn_at(drive: EngineLine, speed: float, running: RunningEngine, setting: Setting) -> None:
    """Fill `setting` with the pitch that meets its loading at `speed` rev/s."""
    point = setting.point
    operate(drive.propeller, drive.table, setting.loading, speed, point)
    if point.pitch_ratio <= 0.0:  # even flat blades may give too much thrust
        surplus = coefficients(drive.propeller, drive.table, point.advance_ratio, 0.0)[THRUST] - point.kt
        point.outside = max(point.outside, surplus)
    judge(drive, running, setting)


@kernel
def first_broken(setting: Setting, tolerance: float) -> int:
    """The first limit passed by more than `tolerance`: those of the machinery come before the rules."""
    for bound in range(BOUNDS):
        if setting.excess[bound] > tolerance:
            return bound
    return Bound.NONE.value
