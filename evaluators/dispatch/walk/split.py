"""The exact load split at one shaft speed.

A *regime* fixes the shaft machine's mode, the number of main engines running, and one unbroken stretch of the
gensets' curve. Within it cost is continuous and piecewise linear in the assist, so its least lies on a breakpoint.
Where recovered heat just meets the demand, there is one more.
"""

import numpy as np

from evaluators.curves import Curve, inverse_at, segment_of, value_at
from evaluators.dispatch.assist import Mode
from evaluators.dispatch.envelope import cost_on
from evaluators.dispatch.walk.driveline import Driveline, ShaftState
from evaluators.dispatch.walk.heat import Heating, heat_lacking
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.main_engine import RunningEngine
from evaluators.records import Record, Rows
from evaluators.steps import ROUNDING


class Regime(Record):
    mode: Mode
    engines: int
    first: int  # segments of the gensets' curve
    last: int
    least: float  # the assist that keeps the bus on those segments
    most: float


class Bus(Record):
    """The electric side of one step, and its heat."""

    hotel: float  # with any electric heater, less what the battery gives
    battery: float
    standby: float  # battery power to count in a shortfall
    least_engines: int
    most_engines: int
    first: int  # where the gensets' curve lies in the pool
    end: int
    regimes: int
    heating: Heating


@inlined_kernel
def list_regimes(line: Driveline, pool: Rows, turning: bool, bus: Bus, regimes: Rows) -> None:
    """List the regimes that could balance the bus at some shaft speed."""
    slack = ROUNDING * (abs(bus.hotel) + abs(bus.battery))
    count, first = 0, bus.first
    while first < bus.end:
        last = pool[first].last
        low, high = pool[first].start - bus.hotel, pool[last].end - bus.hotel
        for mode in (Mode.OFF, Mode.PTI, Mode.PTO):
            least, most = -np.inf, np.inf
            if mode == Mode.OFF:
                possible = low <= slack and high >= -slack
            else:
                draw = line.draw.pti if mode == Mode.PTI else line.draw.pto
                possible = turning and (line.pti if mode == Mode.PTI else line.pto)
                possible = possible and low <= draw.y[draw.points - 1] + slack and high >= draw.y[0] - slack
                if possible:
                    least, most = inverse_at(draw, low), inverse_at(draw, high)
            if possible:
                for engines in range(
                    max(bus.least_engines, 1 if mode == Mode.PTO else 0), bus.most_engines + 1 if turning else 1
                ):
                    regime = regimes[count]
                    regime.mode, regime.engines, regime.first, regime.last = mode, engines, first, last
                    regime.least, regime.most = least, most
                    count += 1
        first = last + 1
    bus.regimes = count


@inlined_kernel
def assist_range(regime: Regime, shaft: ShaftState) -> tuple[float, float, float]:
    """The least and most assist that all machines allow, and the gap in W by which they miss each other.

    The gap is negative when there is room, and varies smoothly with shaft speed even where one range is a point.
    """
    machine_least, machine_most, speed_gap = 0.0, 0.0, -np.inf
    if regime.mode == Mode.PTI:
        machine_least, machine_most, speed_gap = shaft.machine.least_pti, shaft.machine.most_pti, shaft.machine.pti_gap
    elif regime.mode == Mode.PTO:
        machine_least, machine_most, speed_gap = shaft.machine.least_pto, shaft.machine.most_pto, shaft.machine.pto_gap
    engine_least = engine_most = shaft.demand
    if regime.engines > 0:
        speed_gap = max(speed_gap, shaft.engine_gap)
        engine_least -= regime.engines * (
            shaft.engine.highest_generating if regime.mode == Mode.PTO else shaft.engine.highest
        )
        engine_most -= regime.engines * shaft.engine.lowest
    gap = max(
        speed_gap,
        regime.least - min(machine_most, engine_most),
        machine_least - min(regime.most, engine_most),
        engine_least - min(regime.most, machine_most),
    )
    if machine_least > machine_most or engine_least > engine_most:  # a minimum load above the maximum
        gap = max(gap, machine_least - machine_most, engine_least - engine_most)
    return max(regime.least, machine_least, engine_least), min(regime.most, machine_most, engine_most), gap


@kernel
def gap_allowed(shaft: ShaftState, bus: Bus) -> float:
    return ROUNDING * (shaft.demand + abs(bus.hotel) + abs(bus.battery))


@inlined_kernel
def bus_segment(pool: Rows, regime: Regime, load: float) -> int:
    index, count = regime.first, regime.last - regime.first + 1
    while count > 1:  # bisection with no branch to mispredict
        half = count // 2
        index += half * (load >= pool[index + half - 1].end)
        count -= half
    return index


@inlined_kernel
def _slope(curve: Curve, index: int) -> float:
    return (curve.y[index + 1] - curve.y[index]) / (curve.x[index + 1] - curve.x[index])


@inlined_kernel
def _heat_slope(engine: RunningEngine, index: int) -> float:
    """Return the heat for each W on one segment of an engine's fuel flow."""
    if not engine.recovers:
        return 0.0
    return (engine.heat[index + 1] - engine.heat[index]) / (engine.flow.x[index + 1] - engine.flow.x[index])


@inlined_kernel
def engine_cost(line: Driveline, shaft: ShaftState, engines: int, assist: float) -> float:
    """Of `engines` running on each line, per second."""
    if engines == 0:
        return 0.0
    flow = value_at(shaft.engine.flow, (shaft.demand - assist) / engines)
    return line.lines * engines * (line.engine_weight * flow + line.engine_standing)


@kernel
def least_cost(
    line: Driveline, shaft: ShaftState, bus: Bus, pool: Rows, regime: Regime, least: float, most: float
) -> tuple[float, float]:
    """The least cost per second with an assist between `least` and `most`, and that assist.

    One walk passes the breakpoints of the shaft machine, the main engines and the gensets in order.
    """
    flow, engines = shaft.engine.flow, regime.engines
    weight = line.lines * line.engine_weight
    assist = 0.0 if regime.mode == Mode.OFF else least
    draw = line.draw.pto if regime.mode == Mode.PTO else line.draw.pti
    load = bus.hotel if regime.mode == Mode.OFF else bus.hotel + value_at(draw, assist)
    on_bus = bus_segment(pool, regime, load)
    cost = cost_on(pool[on_bus], load) + engine_cost(line, shaft, engines, assist)
    heating, lacking, best = bus.heating, 0.0, cost
    if heating.to_weigh > 0.0:
        lacking = heat_lacking(heating, line, shaft, engines, assist, load)
        best += heating.cost * max(lacking, 0.0)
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
        slope, boiler = pool[on_bus].slope * draw_slope - weight * flow_slope, 0.0
        if heating.to_weigh > 0.0:
            lack_slope = line.lines * _heat_slope(shaft.engine, on_flow) - heating.bus_recovery * draw_slope
            to_balance = -lacking / lack_slope
            if 0.0 < to_balance < corner - assist and cost + slope * to_balance < best:
                best, best_assist = cost + slope * to_balance, assist + to_balance
            lacking += lack_slope * (corner - assist)
            boiler = heating.cost * max(lacking, 0.0)
        cost += slope * (corner - assist)
        assist = corner
        if cost + boiler < best:
            best, best_assist = cost + boiler, assist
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
