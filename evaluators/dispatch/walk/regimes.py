"""The regimes that could run a step, and the range of assist that each allows at one shaft speed.

A *regime* fixes the shaft machine's mode, the number of main engines running, and one unbroken stretch of the
gensets' curve.
"""

import numpy as np

from evaluators.curves import inverse_at, value_at
from evaluators.dispatch.assist import Mode
from evaluators.dispatch.walk.driveline import Driveline, ShaftState
from evaluators.dispatch.walk.heat import Heating
from evaluators.jit import inlined_kernel, kernel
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

    hotel: float  # with a heater that has to run, less what the battery gives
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
        low, high = pool[first].start - bus.hotel - bus.heating.free_input, pool[last].end - bus.hotel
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
def engine_cost(line: Driveline, shaft: ShaftState, engines: int, assist: float) -> float:
    """Of `engines` running on each line, per second."""
    if engines == 0:
        return 0.0
    flow = value_at(shaft.engine.flow, (shaft.demand - assist) / engines)
    return line.lines * engines * (line.engine_weight * flow + line.engine_standing)


@inlined_kernel
def draw_at(line: Driveline, mode: int, assist: float) -> float:
    """Return the W that the shaft machines take from the bus; negative while they generate."""
    if mode == Mode.OFF:
        return 0.0
    return value_at(line.draw.pti if mode == Mode.PTI else line.draw.pto, assist)
