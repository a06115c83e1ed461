"""The exact load split where an electric heater is free too, beside the shaft machine.

The two span a plane. It is cut into cells, in which the shaft side and the bus's curve are both straight. The least
cost lies on a corner of a cell, or where the line on which heat just meets the demand crosses its edge.
"""

from typing import NamedTuple

import numpy as np

from evaluators.curves import Curve
from evaluators.dispatch.assist import Mode
from evaluators.dispatch.envelope import Segment, cost_on, heat_on
from evaluators.dispatch.walk.driveline import Driveline, ShaftState
from evaluators.dispatch.walk.heat import Heating, heat_left_by_engines, with_boiler
from evaluators.dispatch.walk.regimes import Bus, Regime, bus_segment, draw_at, engine_cost
from evaluators.jit import inlined_kernel, kernel
from evaluators.records import Rows


class _ShaftSide(NamedTuple):
    """The plant at one assist, with the heater off."""

    assist: float
    cost: float  # of the main engines
    load: float  # on the bus's own sources
    heat: float  # of the demand, that the main engines leave


class Split(NamedTuple):
    cost: float
    assist: float
    heater_input: float


@inlined_kernel
def _shaft_side(line: Driveline, shaft: ShaftState, bus: Bus, regime: Regime, assist: float) -> _ShaftSide:
    return _ShaftSide(
        assist,
        engine_cost(line, shaft, regime.engines, assist),
        bus.hotel + draw_at(line, regime.mode, assist),
        heat_left_by_engines(bus.heating, line, shaft, regime.engines, assist),
    )


@inlined_kernel
def _between(low: _ShaftSide, high: _ShaftSide, share: float) -> _ShaftSide:
    return _ShaftSide(
        low.assist + share * (high.assist - low.assist),
        low.cost + share * (high.cost - low.cost),
        low.load + share * (high.load - low.load),
        low.heat + share * (high.heat - low.heat),
    )


@inlined_kernel
def _lacking(heating: Heating, segment: Segment, side: _ShaftSide, load: float) -> float:
    """Return the W of heat left to the boiler, where the heater takes the bus up to `load`."""
    return side.heat - heat_on(segment, load) - heating.heater_efficiency * (load - side.load)


@inlined_kernel
def _best_input(heating: Heating, segment: Segment, side: _ShaftSide) -> Split:
    """Return the best split with this shaft side, and the bus on one segment or as near to it as it gets."""
    least = min(max(segment.start, side.load), side.load + heating.free_input)
    most = max(min(segment.end, side.load + heating.free_input), least)
    at_least, at_most = _lacking(heating, segment, side, least), _lacking(heating, segment, side, most)
    best, best_load = with_boiler(heating, side.cost + cost_on(segment, least), at_least), least
    if at_least * at_most < 0.0:
        load = least + (most - least) * at_least / (at_least - at_most)
        if side.cost + cost_on(segment, load) < best:
            best, best_load = side.cost + cost_on(segment, load), load
    cost = with_boiler(heating, side.cost + cost_on(segment, most), at_most)
    if cost < best:
        best, best_load = cost, most
    return Split(best, side.assist, best_load - side.load)


@inlined_kernel
def _misses(heating: Heating, segment: Segment, side: _ShaftSide) -> tuple[float, ...]:
    """Return measures that are each zero where the least cost on a segment may bend, as the assist moves."""
    with_heater = side.load + heating.free_input
    return (
        side.load - segment.start,
        with_heater - segment.end,
        _lacking(heating, segment, side, segment.start),
        _lacking(heating, segment, side, segment.end),
        _lacking(heating, segment, side, side.load),
        _lacking(heating, segment, side, with_heater),
    )


@kernel
def _best_in_cell(heating: Heating, segment: Segment, low: _ShaftSide, high: _ShaftSide) -> Split:
    """Return the best split with the bus on one segment, and the shaft side from `low` to `high`."""
    rise = high.load - low.load
    if not rise > 0.0:
        return _best_input(heating, segment, low)
    first = min(max((segment.start - heating.free_input - low.load) / rise, 0.0), 1.0)
    last = min(max((segment.end - low.load) / rise, 0.0), 1.0)
    low, high = _between(low, high, first), _between(low, high, last)
    best, split = _best_input(heating, segment, low), _best_input(heating, segment, high)
    best = split if split.cost < best.cost else best
    at_low, at_high = _misses(heating, segment, low), _misses(heating, segment, high)
    for i in range(len(at_low)):
        if at_low[i] * at_high[i] < 0.0:
            split = _best_input(heating, segment, _between(low, high, at_low[i] / (at_low[i] - at_high[i])))
            best = split if split.cost < best.cost else best
    return best


@inlined_kernel
def _next_bend(draw: Curve, shaft: ShaftState, engines: int, assist: float, most: float) -> float:
    """Return the first assist after this one at which the machine's curve or the engines' bends, or else `most`."""
    for bend in draw.x[1 : draw.points - 1]:
        most = bend if assist < bend < most else most
    for power in shaft.engine.flow.x[1 : shaft.engine.flow.points - 1]:
        bend = shaft.demand - engines * power
        most = bend if assist < bend < most else most
    return most


@kernel
def least_cost_with_heater(
    line: Driveline, shaft: ShaftState, bus: Bus, pool: Rows, regime: Regime, least: float, most: float
) -> Split:
    """Return the cheapest split of a regime with an assist between `least` and `most`."""
    if regime.mode == Mode.OFF:
        least = most = 0.0
    draw = line.draw.pto if regime.mode == Mode.PTO else line.draw.pti
    best, low = Split(np.inf, least, 0.0), _shaft_side(line, shaft, bus, regime, least)
    while True:
        high = low
        if least < most and regime.engines > 0:
            high = _shaft_side(line, shaft, bus, regime, _next_bend(draw, shaft, regime.engines, low.assist, most))
        first = bus_segment(pool, regime, low.load)
        for index in range(first, regime.last + 1):
            if index > first and pool[index].start > high.load + bus.heating.free_input:
                break
            split = _best_in_cell(bus.heating, pool[index], low, high)
            best = split if split.cost < best.cost else best
        if not low.assist < high.assist < most:
            return best
        low = high


@inlined_kernel
def best_heater_input(line: Driveline, shaft: ShaftState, bus: Bus, pool: Rows, regime: Regime, assist: float) -> float:
    """Return the W that a free heater takes in the best split with this assist; 0 where there is none."""
    if bus.heating.free_input == 0.0:
        return 0.0
    return least_cost_with_heater(line, shaft, bus, pool, regime, assist, assist).heater_input
