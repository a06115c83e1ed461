"""A group of like main engines: the fuel map, the load limit and the clutch that slips below idle."""

from enum import IntEnum
from math import isnan
from typing import Annotated

import numpy as np

from evaluators.curves import MAX_POINTS, Curve, interpolate, segment_of, value_at
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.engine_types import EngineType
from evaluators.machinery.fuel import Burner, flow_with_idle
from evaluators.machinery.heat import heat_given_off
from evaluators.records import Floats, Record

MAX_MAP_SPEEDS = 32
MAX_ENGINE_GROUPS = 8
MAX_ON_ONE_GEAR = 4  # groups
SAME_POINT = 1e-8  # of the rating: points of two curves that are nearer count as one


class SpeedControl(IntEnum):
    FIXED = 0
    VARIABLE = 1


class Clutch(IntEnum):
    """What happens below the engine's least speed. A fixed pitch always slips."""

    SLIPS = 0
    STAYS_IN = 1  # so the shaft cannot turn more slowly while the engine runs


class MainEngine(Record):
    make: int  # equal for engines that differ only in their number, size or tuning
    shaft: int
    reading: int  # where the readings of its engines start, line by line
    count: int  # on each shaft line
    power: float
    power_limit: float  # W that a limiter allows each; NaN where there is none
    rated_speed: float
    idle_speed: float
    least_speed: float  # share of rated, where `idle_speed` is not given
    type: EngineType
    l1_power: float  # the highest corner of its layout diagram, by which it is priced and weighed
    l1_speed: float
    mass: float
    margin: float  # share of the rating that steps in service leave unused
    sfoc_on_oil: float
    speed: SpeedControl
    clutch: Clutch
    burner: Burner
    maintenance_per_s: float  # of running
    sfoc: float  # kg/J that scale the map
    wear_factor: float  # which `sfoc` includes
    heat_recovery: float  # heat over output; NaN where a curve gives it
    min_load: float
    max_load: float
    price: float


class EngineMap(Record):
    """Fuel flow over rated power, in units of the engine's `sfoc`."""

    speeds: int  # 1 for a plain curve, whose load is a share of rated power at any speed
    loads: int
    least_sfoc: float
    speed: Annotated[Floats, MAX_MAP_SPEEDS]
    load: Annotated[Floats, MAX_POINTS + 1]  # share of rated torque
    top_load: Annotated[Floats, MAX_MAP_SPEEDS]  # where each speed's data end
    flow: Annotated[Floats, MAX_MAP_SPEEDS, MAX_POINTS + 1]
    limit: Curve  # power it can give against speed, both as shares of rated
    generating_limit: Curve  # the same while it drives a shaft generator; no points where that makes no difference
    heat: Curve  # recovered, against power, both as shares of rated; no points where a number gives it


class RunningEngine(Record):
    """One engine at one shaft speed, seen from behind its clutch."""

    speed: float  # share of rated
    clutch: float  # share of the engine's power that the clutch passes on
    lowest: float  # W
    highest: float  # W
    highest_generating: float
    flow: Curve  # kg/s against W
    recovers: bool
    heat: Annotated[Floats, MAX_POINTS + 1]  # W at each point of `flow`, if it recovers any


def make_engine_map(
    speed: Floats, load: Floats, sfoc: Floats, limit: Curve, top_load: Floats | None = None
) -> EngineMap:
    """A map from `sfoc[speed, load]`. With the single speed 1.0 it is a curve over power."""
    load, flow = flow_with_idle(load, sfoc)
    engine_map = EngineMap.new(speeds=len(speed), loads=len(load), least_sfoc=np.min(sfoc), limit=limit)
    engine_map.speed[: len(speed)] = speed
    engine_map.top_load[: len(speed)] = load[-1] if top_load is None else top_load
    engine_map.load[: len(load)] = load
    engine_map.flow[: len(speed), : len(load)] = flow * speed[:, None]
    return engine_map


@kernel
def idle_share(engine: MainEngine, engine_map: EngineMap) -> float:
    """The lowest speed the engine runs at, as a share of rated: idle, or where its map or limit curve starts."""
    idle = engine.idle_speed / engine.rated_speed if engine.idle_speed > 0.0 else engine.least_speed
    return max(idle, engine_map.speed[0] if engine_map.speeds > 1 else 0.0, engine_map.limit.x[0])


@kernel
def _add_points(flow: Curve, bends: Curve, unit: float) -> None:
    """Give `flow` a point at each x of `bends`, in multiples of `unit`, that lies within its range."""
    for bend in bends.x[: bends.points]:
        x = bend * unit
        after = segment_of(flow.x, flow.points, x) + 1
        if flow.x[after - 1] + SAME_POINT * unit < x < flow.x[after] - SAME_POINT * unit:
            y = value_at(flow, x)
            for i in range(flow.points, after, -1):
                flow.x[i], flow.y[i] = flow.x[i - 1], flow.y[i - 1]
            flow.x[after], flow.y[after] = x, y
            flow.points += 1


@kernel
def _recover_heat(engine: MainEngine, engine_map: EngineMap, running: RunningEngine) -> None:
    """Fill in `running.heat`, so that it is linear between the points of the fuel flow."""
    passed_on = engine.power * running.clutch
    if isnan(engine.heat_recovery):
        _add_points(running.flow, engine_map.heat, passed_on)
    for i in range(running.flow.points):
        load = running.flow.x[i] / passed_on
        running.heat[i] = engine.power * heat_given_off(engine.heat_recovery, engine_map.heat, load)


@kernel
def run_engine(
    engine: MainEngine, engine_map: EngineMap, idle: float, margin: float, shaft: float, running: RunningEngine
) -> None:
    """Fill `running` for a gearbox input turning at the share `shaft` of rated speed.

    A slipping clutch passes the torque on and turns the difference in speed into heat.
    """
    speed = max(shaft, idle)
    running.speed, running.clutch = speed, shaft / speed
    row, above, blend, power_per_load = 0, 0, 0.0, 1.0
    if engine_map.speeds > 1:
        row = segment_of(engine_map.speed, engine_map.speeds, speed)
        above, power_per_load = row + 1, speed
        blend = (speed - engine_map.speed[row]) / (engine_map.speed[above] - engine_map.speed[row])
    passed_on, flow_unit = engine.power * running.clutch, engine.power * engine.sfoc
    running.flow.points = engine_map.loads
    for i in range(engine_map.loads):
        low = engine_map.flow[row, i]
        running.flow.x[i] = engine_map.load[i] * power_per_load * passed_on
        running.flow.y[i] = (low + blend * (engine_map.flow[above, i] - low)) * flow_unit
    running.recovers = engine.heat_recovery != 0.0
    if running.recovers:
        _recover_heat(engine, engine_map, running)
    can_give = value_at(engine_map.limit, speed) * passed_on
    running.lowest = engine.min_load * can_give
    top_load = engine_map.top_load[row] + blend * (engine_map.top_load[above] - engine_map.top_load[row])
    running.highest = min(engine.max_load * can_give, top_load * power_per_load * passed_on)
    if margin > 0.0:
        running.highest = min(running.highest, (1.0 - margin) * passed_on)
    if engine.power_limit > 0.0:
        running.highest = min(running.highest, engine.power_limit * running.clutch)
    running.highest_generating = running.highest
    if engine_map.generating_limit.points > 0:
        running.highest_generating = min(running.highest, value_at(engine_map.generating_limit, speed) * passed_on)


@inlined_kernel
def heat_of_engine(running: RunningEngine, passed_on: float) -> float:
    """Return the W that can be recovered from an engine whose clutch passes on so many W."""
    return interpolate(running.flow.x, running.heat, running.flow.points, passed_on) if running.recovers else 0.0
