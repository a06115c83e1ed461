"""Choose the gear, shaft speed and load split for one step, or say by how much every split is missed."""

from math import isnan

import numpy as np

from evaluators.curves import inverse_at, value_at
from evaluators.dispatch.walk.free_speed import SpeedSearch, search_speed, set_speed
from evaluators.dispatch.walk.driveline import Driveline, ShaftState, turn_shaft
from evaluators.dispatch.walk.rules import rule_split
from evaluators.dispatch.walk.split import Bus, assist_range, best_split, list_regimes
from evaluators.dispatch.walk.workspace import Workspace
from evaluators.jit import inlined_kernel, kernel
from evaluators.propeller.cavitation import keller_usage
from evaluators.propeller.geometry import Pitch
from evaluators.propeller.operation import combinator_speed, lowest_speed
from evaluators.records import Rows
from evaluators.ship import Dispatch, Ship, Tables
from evaluators.steps import ROUNDING, Limit, StepResult

NO_SUPPLY = 10.0  # the excess reported where nothing on board could serve the load


@kernel
def _excess(load: float, capacity: float) -> float:
    return min(load / capacity - 1.0, NO_SUPPLY) if capacity > 0.0 else NO_SUPPLY


@kernel
def _below_minimum(shaft: ShaftState, bus: Bus, pool: Rows, regimes: Rows) -> float:
    """How far the load is from the nearest one that the machines could carry, as a share of the larger."""
    nearest = 1.0
    for index in range(bus.regimes):
        gap = assist_range(regimes[index], shaft)[2]
        nearest = min(nearest, gap / (gap + shaft.demand + bus.hotel))
    if bus.regimes == 0:
        for index in range(bus.first, bus.end):
            if pool[index].start > bus.hotel:
                nearest = min(nearest, 1.0 - bus.hotel / pool[index].start)
    return max(nearest, ROUNDING)


@kernel
def shortfall(line: Driveline, shaft: ShaftState, bus: Bus, pool: Rows, regimes: Rows) -> tuple[int, float]:
    """The limit that rules out every split at this shaft speed, and the share by which it is passed."""
    turning = shaft.speed > 0.0
    gensets = bus.standby + (pool[bus.end - 1].end if bus.end > bus.first else 0.0)
    spare = gensets - bus.hotel
    assist = 0.0
    motors_drive = line.pti and bus.most_engines == 0 and shaft.demand > 0.0  # so their draw counts in the load
    if spare < 0.0 and not motors_drive:
        generates = line.pto and turning and bus.most_engines > 0 and shaft.pto_gap <= 0.0
        generators = -value_at(line.pto_draw, shaft.least_pto) if generates else 0.0
        if generators < -spare:
            short, engines = _excess(bus.hotel, gensets + generators), bus.most_engines * shaft.engine.highest
            if turning and engines > 0.0 and _excess(shaft.demand, engines) > short:  # a trifle must not hide it
                return Limit.MAIN_ENGINE.value, _excess(shaft.demand, engines)
            return Limit.BUS.value, short
        assist = inverse_at(line.pto_draw, spare)
    elif spare >= 0.0 and line.pti and shaft.pti_gap <= 0.0:
        assist = min(shaft.most_pti, max(inverse_at(line.pti_draw, spare), 0.0))

    each = shaft.engine.highest_generating if assist < 0.0 else shaft.engine.highest
    engines = bus.most_engines * each if bus.most_engines > 0 and turning else 0.0
    if shaft.demand - assist <= engines:
        return Limit.MIN_LOAD.value, _below_minimum(shaft, bus, pool, regimes)
    if bus.most_engines > 0:
        return Limit.MAIN_ENGINE.value, _excess(shaft.demand - assist, engines)
    motor = _excess(shaft.demand, shaft.most_pti if line.pti else 0.0)
    supply = _excess(bus.hotel + value_at(line.pti_draw, shaft.demand), gensets) if line.pti else 0.0
    return (Limit.SHAFT_MACHINE.value, motor) if motor >= supply else (Limit.BUS.value, supply)


UNRATED_SPAN = 3.0  # with no rated speed, search up to this many times the speed at full pitch
RULE_POINTS = 33  # speeds at which the rules are tried
BLAME_POINTS = 12  # speeds tried in looking for the least violation


@kernel
def _over(usage: float) -> float:
    return usage - 1.0 if usage > 1.0 + ROUNDING else 0.0


@kernel
def set_loading(ship: Ship, tables: Tables, demand: StepResult, search: SpeedSearch) -> None:
    loading = search.loading
    loading.thrust, loading.advance_speed = demand.thrust, demand.advance_speed
    loading.density, loading.rotative_efficiency = ship.water.density, demand.rotative_efficiency
    loading.extra_immersion, loading.power = demand.extra_immersion, demand.given_power
    search.at_full_pitch, search.efficient = (
        lowest_speed(ship.shafts[0].propeller, tables.open_water[0], loading),
        demand.efficient_speed,
    )
    search.first_suffices = demand.duration == 0.0


@kernel
def keller_excess(ship: Ship, demand: StepResult) -> float:
    if isnan(ship.shafts[0].propeller.keller_margin) or not demand.thrust > 0.0:
        return 0.0
    density = ship.water.density
    return _over(keller_usage(ship.shafts[0].propeller, demand.thrust, demand.advance_speed, density, demand.extra_immersion))


@kernel
def select_gear(ship: Ship, line: Driveline, gear: int, search: SpeedSearch, shaft: ShaftState) -> float:
    """Returns the share by which the thrust needs more speed than this gear gives."""
    shaft.gear = gear
    search.ratio = ship.shafts[0].gearbox.ratio if gear == 1 else ship.shafts[0].gearbox.second_ratio
    search.highest = (
        UNRATED_SPAN * search.at_full_pitch if isnan(line.rated_speed) else line.rated_speed / search.ratio
    )
    search.lowest = max(search.at_full_pitch, min(search.efficient, search.highest))
    return _over(search.lowest / search.highest)


@kernel
def consider(ship: Ship, work: Workspace, pool: Rows, regimes: Rows, excess: float) -> None:
    """Split the load at the shaft's present speed; keep that if it breaks less, or as much and costs less."""
    shaft, best = work.shaft, work.best
    if ship.operation.dispatch == Dispatch.RULES:
        cost, regime, assist = rule_split(work.line, shaft, work.bus, pool, regimes)
    else:
        cost, regime, assist = best_split(work.line, shaft, work.bus, pool, regimes)
    limit, missed = shortfall(work.line, shaft, work.bus, pool, regimes) if regime < 0 else (0, 0.0)
    missed = max(missed, ROUNDING) if regime < 0 else 0.0
    excess += missed + _over(shaft.point.cavitation) + _over(1.0 + shaft.point.outside)
    if excess < best.excess or (excess == best.excess and cost < best.cost):
        best.excess, best.cost, best.gear, best.speed = excess, cost, shaft.gear, shaft.point.speed
        best.regime, best.assist, best.limit, best.shortfall = regime, assist, limit, missed


@inlined_kernel
def without_open_water(ship: Ship, tables: Tables, work: Workspace, power: float, turning: bool) -> None:
    """Machines at rated speed, or standing still, with `power` on each line."""
    point = work.shaft.point
    point.speed = np.nan if turning else 0.0
    point.pitch_ratio = point.advance_ratio = point.kt = point.kq = np.nan
    point.power, point.low_pitch, point.cavitation, point.outside = power, False, 0.0, -1.0
    work.shaft.gear = 1
    turn_shaft(ship, tables, work.line, 1.0 if turning else 0.0, work.shaft)


@kernel
def _try_gear(ship: Ship, tables: Tables, work: Workspace, pool: Rows, regimes: Rows, samples: Rows, gear: int) -> None:
    line, shaft, search = work.line, work.shaft, work.search
    too_slow = select_gear(ship, line, gear, search, shaft)
    first, tries = search.lowest, 1
    if too_slow == 0.0 and ship.shafts[0].propeller.pitch == Pitch.CONTROLLABLE:
        if not line.variable_speed:
            first = search.highest
        elif tables.combinator.points > 0:
            curve, table = tables.combinator, tables.open_water[0]
            first = combinator_speed(ship.shafts[0].propeller, table, search.loading, curve, first, search.highest, shaft.point)
        elif ship.operation.dispatch == Dispatch.RULES:
            tries = RULE_POINTS
        elif search.highest > search.lowest:
            search_speed(ship, tables, line, shaft, work.bus, pool, regimes, search, samples, work.stack)
            first, tries = (search.best_speed, 1) if search.best_regime >= 0 else (search.lowest, BLAME_POINTS)
    for i in range(tries):
        set_speed(ship, tables, line, search, first + (search.highest - first) * i / max(tries - 1, 1), shaft)
        consider(ship, work, pool, regimes, too_slow)


@kernel
def choose_operation(
    ship: Ship,
    tables: Tables,
    work: Workspace,
    pool: Rows,
    regimes: Rows,
    samples: Rows,
    berth: bool,
    result: StepResult,
) -> None:
    """Leave the best way to meet the demand in `work.best`, the shaft set to it, and broken limits in `result`."""
    line, shaft, search, best, propeller = work.line, work.shaft, work.search, work.best, ship.shafts[0].propeller
    stopped = berth or (result.thrust == 0.0 and line.variable_speed)
    work.bus.hotel = result.hotel
    list_regimes(line, pool, not stopped, work.bus, regimes)
    best.excess = best.cost = np.inf
    if stopped or isnan(result.thrust):
        without_open_water(ship, tables, work, 0.0 if stopped else result.propulsion / line.lines, not stopped)
        consider(ship, work, pool, regimes, 0.0)
    else:
        set_loading(ship, tables, result, search)
        for gear in range(1, max(ship.shafts[0].gearbox.speeds, 1) + 1):
            _try_gear(ship, tables, work, pool, regimes, samples, gear)
        moved_on = shaft.gear != best.gear or shaft.point.speed != best.speed
        limit = Limit.PITCH if propeller.pitch == Pitch.CONTROLLABLE else Limit.OVERSPEED
        result.excess[limit.value] = select_gear(ship, line, best.gear, search, shaft)
        if moved_on:
            set_speed(ship, tables, line, search, best.speed, shaft)
        result.excess[Limit.BURRILL.value] = _over(shaft.point.cavitation)
        result.excess[Limit.PROPELLER_RANGE.value] = _over(1.0 + shaft.point.outside)
        result.excess[Limit.KELLER.value] = keller_excess(ship, result)
    if best.regime < 0:
        result.excess[best.limit] = best.shortfall
