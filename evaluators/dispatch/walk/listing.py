"""List a step's actions over the gears, shaft speeds and driven lines worth trying, and run the one that is chosen."""

from math import isnan

import numpy as np

from evaluators.dispatch.propeller_speeds import keller_excess
from evaluators.dispatch.schedule.action import Action, Offer
from evaluators.dispatch.walk.actions import commit, offer_actions
from evaluators.dispatch.walk.drive import can_trail, load_one_shaft
from evaluators.dispatch.walk.free_speed import set_speed
from evaluators.dispatch.walk.outcome import record_choice
from evaluators.dispatch.walk.preparation import Folds, connect_bus
from evaluators.dispatch.walk.regimes import list_regimes
from evaluators.dispatch.walk.step import (
    choose_operation,
    consider,
    engage_gear,
    least_clutched_speed,
    load_propeller,
    without_open_water,
)
from evaluators.dispatch.walk.supply import ANY_LINEUP
from evaluators.dispatch.walk.workspace import Workspace
from evaluators.jit import kernel
from evaluators.machinery.battery import storing_rate
from evaluators.propeller.absorption import GOLDEN
from evaluators.propeller.geometry import Pitch
from evaluators.propeller.operation import combinator_speed, operate
from evaluators.records import Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import ROUNDING, State, Step, StepResult

FREE_SPEEDS = 7  # tried across the range, beside the best for the propeller and the best with the battery at rest


@kernel
def set_shaft(ship: Ship, tables: Tables, step: Step, demand: StepResult, action: Action, work: Workspace) -> bool:
    """Set the shaft to an action's gear and speed. False if the propeller then breaks a limit."""
    stopped = step.state == State.BERTH or (demand.thrust == 0.0 and ship.shafts[0].variable_speed)
    if stopped or isnan(demand.thrust):
        without_open_water(ship, tables, work, 0.0 if stopped else demand.propulsion / work.line.lines, not stopped)
        return True
    load_propeller(ship, tables, demand, work.search)
    too_slow = engage_gear(ship, action.way.gears[0], work)
    set_speed(ship, tables, work.line, work.search, action.way.speeds[0], work.shaft)
    point = work.shaft.point
    return too_slow == 0.0 and max(point.cavitation - 1.0, point.outside) <= ROUNDING


@kernel
def _power_at(ship: Ship, tables: Tables, work: Workspace, speed: float) -> float:
    """Propeller power, raised steeply beyond the propeller's limits."""
    point = work.shaft.point
    operate(ship.shafts[0].propeller, tables.open_water[0], work.search.speeds.loading, speed, point)
    return point.power * (1.0 + 1e3 * max(point.cavitation - (1.0 - 1e-3), point.outside, 0.0))


@kernel
def _least_power_speed(ship: Ship, tables: Tables, work: Workspace) -> float:
    low, high = work.search.speeds.lowest, work.search.speeds.highest
    for _ in range(16):
        slower, faster = low + GOLDEN * (high - low), high - GOLDEN * (high - low)
        falling = _power_at(ship, tables, work, slower) > _power_at(ship, tables, work, faster)
        low, high = (slower, high) if falling else (low, faster)
    return 0.5 * (low + high)


@kernel
def _speed_to_try(ship: Ship, tables: Tables, work: Workspace, turn: int) -> float:
    """NaN when there is no further speed in the selected gear."""
    search, propeller = work.search, ship.shafts[0].propeller
    if propeller.pitch == Pitch.FIXED or not ship.shafts[0].variable_speed:
        return np.nan if turn > 0 else search.speeds.lowest if propeller.pitch == Pitch.FIXED else search.speeds.highest
    clutched = least_clutched_speed(work)
    if not work.line.pti:
        search.speeds.lowest = max(search.speeds.lowest, clutched)
    if tables.combinator.points > 0:
        curve, table, point = tables.combinator, tables.open_water[0], work.shaft.point
        speeds = search.speeds
        speed = combinator_speed(propeller, table, speeds.loading, curve, speeds.lowest, speeds.highest, point)
        return speed if turn == 0 else clutched if turn == 1 and speed < clutched else np.nan
    if turn == FREE_SPEEDS + 2:
        return clutched if search.speeds.lowest < clutched else np.nan
    if turn == 0:
        return _least_power_speed(ship, tables, work)
    if turn == 1:
        return work.best.speed if work.best.gear == work.shaft.gear else search.speeds.lowest
    share = (turn - 1) / FREE_SPEEDS
    return search.speeds.lowest + share * (search.speeds.highest - search.speeds.lowest) if share <= 1.0 else np.nan


@kernel
def list_by_walk(
    ship: Ship,
    tables: Tables,
    step: Step,
    demand: StepResult,
    workspaces: Rows,
    folds: Folds,
    offer: Offer,
    slots: Rows,
) -> None:
    """Fill the empty `slots[commitment, as_reserve, slot]`. They stay so for a step that cannot be run."""
    action = offer.action
    if isnan(demand.thrust) and isnan(demand.propulsion):
        return
    for trailing in range(2 if can_trail(ship, step, demand) else 1):
        work = workspaces[trailing]
        work.spare, action.way.stopped = demand, trailing
        own = work.spare
        if trailing:
            load_one_shaft(ship, own)
        if keller_excess(ship.shafts[0], ship.water.density, own) > 0.0:
            continue
        connect_bus(ship, folds, step, ANY_LINEUP, 0, work)
        offer.hotel = demand.hotel + work.bus.heating.fixed_input
        has_choice = own.thrust > 0.0 or (
            own.thrust == 0.0 and step.state != State.BERTH and not ship.shafts[0].variable_speed
        )
        if has_choice and ship.shafts[0].variable_speed and ship.shafts[0].propeller.pitch == Pitch.CONTROLLABLE:
            choose_operation(
                ship, tables, work, folds.pool, folds.regimes, folds.samples, step.state == State.BERTH, own
            )
        for gear in range(1, max(ship.shafts[0].gearbox.speeds, 1) + 1 if has_choice else 2):
            for turn in range(FREE_SPEEDS + 3 if has_choice else 1):
                action.way.gears[0], action.way.speeds[0] = gear, 0.0
                if has_choice:
                    load_propeller(ship, tables, own, work.search)
                    too_slow = engage_gear(ship, gear, work)
                    action.way.speeds[0] = np.nan if too_slow > 0.0 else _speed_to_try(ship, tables, work, turn)
                if isnan(action.way.speeds[0]):
                    break
                if set_shaft(ship, tables, step, own, action, work):
                    offer_actions(ship, tables, step, work, folds, offer, slots)


@kernel
def run_by_walk(
    ship: Ship,
    tables: Tables,
    step: Step,
    action: Action,
    power: float,
    charge: float,
    workspaces: Rows,
    folds: Folds,
    result: StepResult,
    readings: Rows,
) -> None:
    """Complete `result`, which holds the demand, with the battery giving `power` and holding `charge`."""
    work = workspaces[action.way.stopped]
    best = work.best
    if action.way.stopped:
        load_one_shaft(ship, result)
    commit(ship, folds, step, action, work)
    set_shaft(ship, tables, step, result, action, work)
    work.bus.hotel = result.hotel + work.bus.heating.fixed_input - power
    work.bus.battery, work.charge = power, charge
    list_regimes(work.line, folds.pool, work.shaft.speed > 0.0, work.bus, folds.regimes)
    best.excess = best.cost = np.inf
    consider(ship, work, folds.pool, folds.regimes, 0.0 * power)
    if best.regime < 0:
        result.excess[best.limit] = best.shortfall
    record_choice(ship, tables, step, work, folds.pool, folds.regimes, result, readings)
    if best.regime >= 0 and power != 0.0:
        result.battery_power, result.discharge = power, max(-storing_rate(ship.bank, power), 0.0)
        result.weighted_flow += result.discharge * ship.bank.wear_weight
