"""The exact load split at one shaft speed.

Within a regime, cost is continuous and piecewise linear in the assist, so its least lies on a breakpoint. Where
recovered heat just meets the demand, there is one more.
"""

import numpy as np

from evaluators.curves import Curve, segment_of
from evaluators.dispatch.assist import Mode
from evaluators.dispatch.envelope import cost_on, heat_on
from evaluators.dispatch.walk.driveline import Driveline, ShaftState
from evaluators.dispatch.walk.heat import heat_left_by_engines, with_boiler
from evaluators.dispatch.walk.heater import least_cost_with_heater
from evaluators.dispatch.walk.regimes import Bus, Regime, assist_range, bus_segment, draw_at, engine_cost, gap_allowed
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.main_engine import RunningEngine
from evaluators.records import Rows


@inlined_kernel
def _slope(curve: Curve, index: int) -> float:
    return (curve.y[index + 1] - curve.y[index]) / (curve.x[index + 1] - curve.x[index])


@inlined_kernel
def _heat_slope(engine: RunningEngine, index: int) -> float:
    """Return the heat for each W on one segment of an engine's fuel flow."""
    if not engine.recovers:
        return 0.0
    return (engine.heat[index + 1] - engine.heat[index]) / (engine.flow.x[index + 1] - engine.flow.x[index])


@kernel
def least_cost(
    line: Driveline, shaft: ShaftState, bus: Bus, pool: Rows, regime: Regime, least: float, most: float
) -> tuple[float, float]:
    """The least cost per second with an assist between `least` and `most`, and that assist.

    One walk passes the breakpoints of the shaft machine, the main engines and the gensets in order.
    """
    heating = bus.heating
    if heating.free_input > 0.0:
        split = least_cost_with_heater(line, shaft, bus, pool, regime, least, most)
        return split.cost, split.assist
    flow, engines = shaft.engine.flow, regime.engines
    weight = line.lines * line.engine_weight
    assist = 0.0 if regime.mode == Mode.OFF else least
    draw = line.draw.pto if regime.mode == Mode.PTO else line.draw.pti
    load = bus.hotel + draw_at(line, regime.mode, assist)
    on_bus = bus_segment(pool, regime, load)
    cost = cost_on(pool[on_bus], load) + engine_cost(line, shaft, engines, assist)
    best, lacking = cost, 0.0
    if heating.to_weigh > 0.0:
        lacking = heat_left_by_engines(heating, line, shaft, engines, assist) - heat_on(pool[on_bus], load)
        best = with_boiler(heating, cost, lacking)
    best_assist = assist
    if most <= least or engines == 0:
        return best, best_assist

    on_draw = segment_of(draw.x, draw.points, assist)
    on_flow = segment_of(flow.x, flow.points, (shaft.demand - assist) / engines)
    draw_slope, flow_slope = _slope(draw, on_draw), _slope(flow, on_flow)
    while assist < most:
        draw_corner = draw.x[on_draw + 1] if on_draw < draw.points - 2 else np.inf
        flow_corner = shaft.demand - engines * flow.x[on_flow] if on_flow > 0 else np.inf
        bus_corner = np.inf
        if on_bus < regime.last:
            bus_corner = draw.x[on_draw] + (pool[on_bus].end - bus.hotel - draw.y[on_draw]) / draw_slope
        corner = min(draw_corner, flow_corner, bus_corner, most)
        slope = pool[on_bus].slope * draw_slope - weight * flow_slope
        at_corner = total = cost + slope * (corner - assist)
        if heating.to_weigh > 0.0:
            lack_slope = line.lines * _heat_slope(shaft.engine, on_flow) - pool[on_bus].heat_slope * draw_slope
            to_balance = -lacking / lack_slope
            if 0.0 < to_balance < corner - assist and cost + slope * to_balance < best:
                best, best_assist = cost + slope * to_balance, assist + to_balance
            lacking += lack_slope * (corner - assist)
            total = with_boiler(heating, at_corner, lacking)
        cost, assist = at_corner, corner
        if total < best:
            best, best_assist = total, assist
        if corner == bus_corner:
            on_bus += 1
        elif corner == flow_corner:
            on_flow -= 1
            flow_slope = _slope(flow, on_flow)
        elif corner == draw_corner:
            on_draw += 1
            draw_slope = _slope(draw, on_draw)
    return best, best_assist


@inlined_kernel
def best_split(line: Driveline, shaft: ShaftState, bus: Bus, pool: Rows, regimes: Rows) -> tuple[float, int, float]:
    """The least cost over all regimes, that regime (-1 if none balances) and its assist."""
    best, best_regime, best_assist = np.inf, -1, 0.0
    for index in range(bus.regimes):
        least, most, gap = assist_range(regimes[index], shaft)
        if gap <= gap_allowed(shaft, bus):
            cost, assist = least_cost(line, shaft, bus, pool, regimes[index], least, most)
            if cost < best * (1.0 - 1e-13):  # a tie goes to the simpler regime, listed first
                best, best_regime, best_assist = cost, index, assist
    return best, best_regime, best_assist
