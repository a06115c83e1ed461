"""The speeds at which a shaft line can meet its demand, in each gear."""

from math import isnan

import numpy as np

from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.main_engine import EngineMap, MainEngine, idle_share
from evaluators.machinery.shaft_line import ShaftLine
from evaluators.propeller.cavitation import keller_usage
from evaluators.propeller.geometry import Loading, OperatingPoint
from evaluators.propeller.open_water_table import OpenWaterTable
from evaluators.propeller.operation import lowest_speed
from evaluators.records import Record
from evaluators.steps import ROUNDING, StepResult

UNRATED_SPAN = 3.0  # with no rated speed, search up to this many times the speed at full pitch


class SpeedRange(Record):
    """In rev/s of the propeller."""

    loading: Loading
    at_full_pitch: float
    efficient: float  # with a given power, a lower speed than this would lose thrust, and so is not free to choose
    # in the selected gear
    ratio: float
    lowest: float
    highest: float


@kernel
def over(usage: float) -> float:
    """Return the share by which a limit is passed, or 0 where it is met."""
    return usage - 1.0 if usage > 1.0 + ROUNDING else 0.0


@kernel
def set_loading(
    shaft: ShaftLine, table: OpenWaterTable, density: float, demand: StepResult, speeds: SpeedRange
) -> None:
    loading = speeds.loading
    loading.thrust, loading.advance_speed = demand.thrust, demand.advance_speed
    loading.density, loading.rotative_efficiency = density, demand.rotative_efficiency
    loading.extra_immersion, loading.power = demand.extra_immersion, demand.given_power
    speeds.at_full_pitch = lowest_speed(shaft.propeller, table, loading)
    speeds.efficient = demand.efficient_speed


@kernel
def select_gear(shaft: ShaftLine, gear: int, speeds: SpeedRange) -> float:
    """Set the range for a gear, and return the share by which the thrust needs more speed than it gives."""
    speeds.ratio = shaft.gearbox.ratio if gear == 1 else shaft.gearbox.second_ratio
    is_unrated = isnan(shaft.rated_speed)
    speeds.highest = UNRATED_SPAN * speeds.at_full_pitch if is_unrated else shaft.rated_speed / speeds.ratio
    speeds.lowest = max(speeds.at_full_pitch, min(speeds.efficient, speeds.highest))
    return over(speeds.lowest / speeds.highest)


@inlined_kernel
def input_share(shaft: ShaftLine, speeds: SpeedRange, speed: float) -> float:
    """Return the speed of the gearbox's input as a share of rated, with the propeller at `speed`."""
    return 1.0 if isnan(shaft.rated_speed) else min(speed * speeds.ratio / shaft.rated_speed, 1.0)


@kernel
def keller_excess(shaft: ShaftLine, density: float, demand: StepResult) -> float:
    if isnan(shaft.propeller.keller_margin) or not demand.thrust > 0.0:
        return 0.0
    return over(keller_usage(shaft.propeller, demand.thrust, demand.advance_speed, density, demand.extra_immersion))


@inlined_kernel
def set_plain_point(power: float, turning: bool, point: OperatingPoint) -> None:
    """Fill `point` for a propeller that stands still, or of which only the `power` is known."""
    point.speed = np.nan if turning else 0.0
    point.pitch_ratio = point.advance_ratio = point.kt = point.kq = np.nan
    point.power, point.low_pitch, point.cavitation, point.outside = power, False, 0.0, -1.0


@kernel
def idle_of(engine: MainEngine, engine_map: EngineMap) -> float:
    """Return its least speed as a share of rated, or 0 where it has no rated speed."""
    return 0.0 if isnan(engine.rated_speed) else min(idle_share(engine, engine_map), 1.0)
