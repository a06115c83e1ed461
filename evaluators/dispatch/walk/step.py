"""Choose the gear, shaft speed and load split for one step, or say by how much every split is missed."""

from math import isnan

import numpy as np

from evaluators.curves import inverse_at, value_at
from evaluators.dispatch.propeller_speeds import keller_excess, over, select_gear, set_loading, set_plain_point
from evaluators.dispatch.walk.driveline import Driveline, ShaftState, turn_shaft
from evaluators.dispatch.walk.free_speed import SpeedSearch, search_speed, set_speed
from evaluators.dispatch.walk.heat import lower_bound, reset_bounds
from evaluators.dispatch.walk.regimes import Bus, assist_range, list_regimes
from evaluators.dispatch.walk.rules import rule_split
from evaluators.dispatch.walk.split import best_split
from evaluators.dispatch.walk.workspace import Workspace
from evaluators.jit import inlined_kernel, kernel
from evaluators.propeller.geometry import Pitch
from evaluators.propeller.operation import combinator_speed
from evaluators.records import Rows
from evaluators.ship import Dispatch, Ship, Tables
from evaluators.steps import ROUNDING, Limit, StepResult, excess_over

RULE_POINTS = 33  # speeds at which the rules are tried
BLAME_POINTS = 12  # speeds tried in looking for the least violation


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
        generates = line.pto and turning and bus.most_engines > 0 and shaft.machine.pto_gap <= 0.0
        generators = -value_at(line.draw.pto, shaft.machine.least_pto) if generates else 0.0
        if generators < -spare:
            short, engines = excess_over(bus.hotel, gensets + generators), bus.most_engines * shaft.engine.highest
            if turning and engines > 0.0 and excess_over(shaft.demand, engines) > short:  # a trifle must not hide it
                return Limit.MAIN_ENGINE.value, excess_over(shaft.demand, engines)
            return Limit.BUS.value, short
        assist = inverse_at(line.draw.pto, spare)
    elif spare >= 0.0 and line.pti and shaft.machine.pti_gap <= 0.0:
        assist = min(shaft.machine.most_pti, max(inverse_at(line.draw.pti, spare), 0.0))

    each = shaft.engine.highest_generating if assist < 0.0 else shaft.engine.highest
    engines = bus.most_engines * each if bus.most_engines > 0 and turning else 0.0
    if shaft.demand - assist <= engines:
        return Limit.MIN_LOAD.value, _below_minimum(shaft, bus, pool, regimes)
    if bus.most_engines > 0:
        return Limit.MAIN_ENGINE.value, excess_over(shaft.demand - assist, engines)
    motor = excess_over(shaft.demand, shaft.machine.most_pti if line.pti else 0.0)
    supply = excess_over(bus.hotel + value_at(line.draw.pti, shaft.demand), gensets) if line.pti else 0.0
    return (Limit.SHAFT_MACHINE.value, motor) if motor >= supply else (Limit.BUS.value, supply)


@inlined_kernel
def load_propeller(ship: Ship, tables: Tables, demand: StepResult, search: SpeedSearch) -> None:
    set_loading(ship.shafts[0], tables.open_water[0], ship.water.density, demand, search.speeds)
    search.first_suffices = demand.duration == 0.0


@kernel
def engage_gear(ship: Ship, gear: int, work: Workspace) -> float:
    """Return the share by which the thrust needs more speed than this gear gives."""
    work.shaft.gear = gear
    return select_gear(ship.shafts[0], gear, work.search.speeds)


@inlined_kernel
def least_clutched_speed(work: Workspace) -> float:
    """Return the least rev/s of the propeller while an engine runs, in the gear that is engaged."""
    return work.line.idle * work.search.speeds.highest if work.line.clutched else 0.0


@kernel
def consider(ship: Ship, work: Workspace, pool: Rows, regimes: Rows, excess: float) -> None:
    """Split the load at the shaft's present speed; keep that if it breaks less, or as much and costs less."""
    shaft, best, heating = work.shaft, work.best, work.bus.heating
    reset_bounds(heating)
    if ship.operation.dispatch == Dispatch.RULES:
        cost, regime, assist = rule_split(work.line, shaft, work.bus, pool, regimes)
    else:
        cost, regime, assist = best_split(work.line, shaft, work.bus, pool, regimes)
    limit, missed = shortfall(work.line, shaft, work.bus, pool, regimes) if regime < 0 else (0, 0.0)
    missed = max(missed, ROUNDING) if regime < 0 else 0.0
    excess += missed + over(shaft.point.cavitation) + over(1.0 + shaft.point.outside)
    if heating.needs_proof and excess == 0.0:
        best.lower_bound = min(best.lower_bound, lower_bound(heating))
    if excess < best.excess or (excess == best.excess and cost < best.cost):
        best.excess, best.cost, best.gear, best.speed = excess, cost, shaft.gear, shaft.point.speed
        best.regime, best.assist, best.limit, best.shortfall = regime, assist, limit, missed


@inlined_kernel
def without_open_water(ship: Ship, tables: Tables, work: Workspace, power: float, turning: bool) -> None:
    """Machines at rated speed, or standing still, with `power` on each line."""
    set_plain_point(power, turning, work.shaft.point)
    work.shaft.gear = 1
    turn_shaft(ship, tables, work.line, 1.0 if turning else 0.0, work.shaft)


@kernel
def _try_gear(ship: Ship, tables: Tables, work: Workspace, pool: Rows, regimes: Rows, samples: Rows, gear: int) -> None:
    line, shaft, search = work.line, work.shaft, work.search
    too_slow, clutched = engage_gear(ship, gear, work), least_clutched_speed(work)
    may_turn_slowly = too_slow == 0.0 and line.pti and search.speeds.lowest < clutched
    if not may_turn_slowly:
        search.speeds.lowest = max(search.speeds.lowest, clutched)
    first, tries = search.speeds.lowest, 1
    if too_slow == 0.0 and ship.shafts[0].propeller.pitch == Pitch.CONTROLLABLE:
        if not ship.shafts[0].variable_speed:
            first = search.speeds.highest
        elif tables.combinator.points > 0:
            curve, table = tables.combinator, tables.open_water[0]
            first = combinator_speed(
                ship.shafts[0].propeller, table, search.speeds.loading, curve, first, search.speeds.highest, shaft.point
            )
        elif ship.operation.dispatch == Dispatch.RULES:
            tries = RULE_POINTS
        elif search.speeds.highest > search.speeds.lowest:
            search_speed(ship, tables, line, shaft, work.bus, pool, regimes, search, samples, work.stack)
            first, tries = (search.best_speed, 1) if search.best_regime >= 0 else (search.speeds.lowest, BLAME_POINTS)
    for i in range(tries):
        set_speed(ship, tables, line, search, first + (search.speeds.highest - first) * i / max(tries - 1, 1), shaft)
        consider(ship, work, pool, regimes, too_slow)
    if may_turn_slowly and (tables.combinator.points == 0 or first < clutched):
        set_speed(ship, tables, line, search, clutched, shaft)
        consider(ship, work, pool, regimes, 0.0)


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
    stopped = berth or (result.thrust == 0.0 and ship.shafts[0].variable_speed)
    work.bus.hotel = result.hotel + work.bus.heating.fixed_input
    list_regimes(line, pool, not stopped, work.bus, regimes)
    best.excess = best.cost = best.lower_bound = np.inf
    if stopped or isnan(result.thrust):
        without_open_water(ship, tables, work, 0.0 if stopped else result.propulsion / line.lines, not stopped)
        consider(ship, work, pool, regimes, 0.0)
    else:
        load_propeller(ship, tables, result, search)
        for gear in range(1, max(ship.shafts[0].gearbox.speeds, 1) + 1):
            _try_gear(ship, tables, work, pool, regimes, samples, gear)
        moved_on = shaft.gear != best.gear or shaft.point.speed != best.speed
        limit = Limit.PITCH if propeller.pitch == Pitch.CONTROLLABLE else Limit.OVERSPEED
        result.excess[limit.value] = engage_gear(ship, best.gear, work)
        if moved_on:
            set_speed(ship, tables, line, search, best.speed, shaft)
        result.excess[Limit.BURRILL.value] = over(shaft.point.cavitation)
        result.excess[Limit.PROPELLER_RANGE.value] = over(1.0 + shaft.point.outside)
        result.excess[Limit.KELLER.value] = keller_excess(ship.shafts[0], ship.water.density, result)
    if best.regime < 0:
        result.excess[best.limit] = best.shortfall
