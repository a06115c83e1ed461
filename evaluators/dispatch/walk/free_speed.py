"""The best speed for a controllable propeller on a variable-speed drive.

Cost jumps with speed wherever a regime becomes possible, and the best regime may fit only in a narrow window. Within
one regime, though, both cost and the gap to feasibility are continuous. So each is scanned, and every interval that
could hide a cheaper feasible point, judged by the curvature around it, is halved until it cannot.
"""

from math import ceil

import numpy as np

from evaluators.dispatch.propeller_speeds import SpeedRange, input_share
from evaluators.dispatch.walk.driveline import Driveline, ShaftState, turn_shaft
from evaluators.dispatch.walk.regimes import Bus, Regime, assist_range, gap_allowed
from evaluators.dispatch.walk.split import least_cost
from evaluators.jit import inlined_kernel, kernel
from evaluators.propeller.operation import operate
from evaluators.records import Record, Rows
from evaluators.ship import Ship, Tables

TOLERANCE = 2e-4  # an interval is dropped when it cannot save this share of the cost
SCAN_STEP = 0.05  # of the top speed
MIN_INTERVALS = 4
COST_SLACK_KEPT, GAP_SLACK_KEPT = 0.35, 0.5  # on halving: a smooth curve would keep 0.25, and a corner keeps 0.5
HIDDEN_DIP = 2.0  # a dip that no sample shows may reach this share of the cost, times the squared relative width
SCAN_POINTS = ceil(1 / SCAN_STEP) + 2
NARROWEST = 1e-8  # of the top speed
STACK_DEPTH = 64


class Sample(Record):
    speed: float
    cost: float
    gap: float  # W; feasible at or below zero


class Interval(Record):
    low: Sample
    high: Sample
    cost_slack: float  # how far below its chord the cost may dip
    gap_slack: float


class SpeedSearch(Record):
    """One step's search in one gear."""

    speeds: SpeedRange
    first_suffices: bool  # a design condition only has to be feasible
    best_cost: float
    best_speed: float
    best_regime: int


@kernel
def set_speed(
    ship: Ship, tables: Tables, line: Driveline, search: SpeedSearch, speed: float, shaft: ShaftState
) -> None:
    """Turn the propeller at `speed` rev/s and the machines with it."""
    operate(ship.shafts[0].propeller, tables.open_water[0], search.speeds.loading, speed, shaft.point)
    turn_shaft(ship, tables, line, input_share(ship.shafts[0], search.speeds, speed), shaft)


@inlined_kernel
def _sample(line: Driveline, shaft: ShaftState, bus: Bus, pool: Rows, regime: Regime, out: Sample) -> None:
    least, most, gap = assist_range(regime, shaft)
    if least > most:
        least = most = 0.5 * (least + most)  # continues the cost past the edge of the feasible range
    out.speed = shaft.point.speed
    out.cost = least_cost(line, shaft, bus, pool, regime, least, most)[0]
    out.gap = max(gap, max(shaft.point.cavitation - 1.0, shaft.point.outside) * shaft.demand) - 0.5 * gap_allowed(
        shaft, bus
    )


@inlined_kernel
def _note(sample: Sample, regime: int, search: SpeedSearch) -> None:
    if sample.gap <= 0.0 and sample.cost < search.best_cost:
        search.best_cost, search.best_speed, search.best_regime = sample.cost, sample.speed, regime


@inlined_kernel
def _bend(low: Sample, middle: Sample, high: Sample) -> tuple[float, float]:
    """Second differences of cost and gap: the most a convex function can dip below a neighbouring chord."""
    return abs(low.cost - 2.0 * middle.cost + high.cost), abs(low.gap - 2.0 * middle.gap + high.gap)


@inlined_kernel
def _promising(low: Sample, high: Sample, cost_slack: float, gap_slack: float, search: SpeedSearch) -> bool:
    low_gap, high_gap = low.gap - gap_slack, high.gap - gap_slack
    if (low_gap > 0.0 and high_gap > 0.0) or high.speed - low.speed < NARROWEST * search.speeds.highest:
        return False
    low_cost, high_cost = low.cost, high.cost
    if low_gap > 0.0 or high_gap > 0.0:
        at_edge = low.cost + (high.cost - low.cost) * low_gap / (low_gap - high_gap)
        low_cost, high_cost = (at_edge, high.cost) if low_gap > 0.0 else (low.cost, at_edge)
    return min(low_cost, high_cost) - cost_slack < search.best_cost * (1.0 - TOLERANCE)


@kernel
def _done(search: SpeedSearch) -> bool:
    return search.first_suffices and search.best_regime >= 0


@kernel
def _refine(
    ship: Ship,
    tables: Tables,
    line: Driveline,
    shaft: ShaftState,
    bus: Bus,
    pool: Rows,
    regimes: Rows,
    index: int,
    search: SpeedSearch,
    stack: Rows,
) -> None:
    """Halve the interval at the bottom of `stack`, and its halves, while they are promising."""
    depth = 0
    while depth >= 0 and not _done(search):
        whole, half = stack[depth], stack[depth + 1]
        if not _promising(whole.low, whole.high, whole.cost_slack, whole.gap_slack, search):
            depth -= 1
            continue
        middle = stack[depth + 2].low
        set_speed(ship, tables, line, search, 0.5 * (whole.low.speed + whole.high.speed), shaft)
        _sample(line, shaft, bus, pool, regimes[index], middle)
        _note(middle, index, search)
        cost_bend, gap_bend = _bend(whole.low, middle, whole.high)
        whole.cost_slack = max(cost_bend, COST_SLACK_KEPT * whole.cost_slack)
        whole.gap_slack = max(gap_bend, GAP_SLACK_KEPT * whole.gap_slack)
        stack[depth + 1] = whole
        if whole.low.cost < whole.high.cost:  # the cheaper half goes on top
            half.high, whole.low = middle, middle
        else:
            half.low, whole.high = middle, middle
        depth += 1


@kernel
def search_speed(
    ship: Ship,
    tables: Tables,
    line: Driveline,
    shaft: ShaftState,
    bus: Bus,
    pool: Rows,
    regimes: Rows,
    search: SpeedSearch,
    samples: Rows,
    stack: Rows,
) -> None:
    """Leave the best feasible speed in `search`; its `best_regime` stays -1 if there is none."""
    search.best_cost, search.best_regime = np.inf, -1
    span = search.speeds.highest - search.speeds.lowest
    intervals = max(ceil(span / (SCAN_STEP * search.speeds.highest)), MIN_INTERVALS)
    points, demand = 0, np.inf
    while points <= intervals and not _done(search):
        set_speed(ship, tables, line, search, search.speeds.lowest + span * points / intervals, shaft)
        for index in range(bus.regimes):
            _sample(line, shaft, bus, pool, regimes[index], samples[index, points])
            _note(samples[index, points], index, search)
        points += 1
        # Past its least, propeller power only rises: stop once even a loss-free plant would cost more.
        floor = line.least_cost * (line.lines * shaft.demand + bus.hotel)
        if points > 2 and shaft.demand > demand and floor > search.best_cost:
            break
        demand = shaft.demand

    leader = max(search.best_regime, 0)  # refined first, since a low best cost prunes the others
    for turn in range(0 if _done(search) else bus.regimes):
        index = (leader + turn) % bus.regimes
        row = samples[index]
        cost_before, gap_before = 0.0, 0.0
        for i in range(points - 1):
            cost_after, gap_after = _bend(row[i], row[i + 1], row[i + 2]) if i + 2 < points else (0.0, 0.0)
            hidden = HIDDEN_DIP * (span / intervals / search.speeds.highest) ** 2
            cost_slack = max(cost_before, cost_after, hidden * abs(row[i].cost))
            gap_slack = max(gap_before, gap_after)
            if _promising(row[i], row[i + 1], cost_slack, gap_slack, search):
                whole = stack[0]
                whole.low, whole.high, whole.cost_slack, whole.gap_slack = row[i], row[i + 1], cost_slack, gap_slack
                _refine(ship, tables, line, shaft, bus, pool, regimes, index, search, stack)
            cost_before, gap_before = cost_after, gap_after
