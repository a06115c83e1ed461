"""List a step's actions over the gears, shaft speeds and driven lines worth trying."""

from math import isnan

import numpy as np

from evaluators.dispatch.drive import can_trail, load_one_shaft
from evaluators.dispatch.walk.free_speed import set_speed
from evaluators.dispatch.preparation import Prepared, connect_bus
from evaluators.dispatch.walk.actions import Action, Offer, offer_actions
from evaluators.dispatch.walk.step import choose_operation, keller_excess, select_gear, set_loading, without_open_water
from evaluators.dispatch.supply import ANY_LINEUP
from evaluators.dispatch.walk.workspace import Workspace
from evaluators.jit import kernel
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
    stopped = step.state == State.BERTH or (demand.thrust == 0.0 and work.line.variable_speed)
    if stopped or isnan(demand.thrust):
        without_open_water(ship, tables, work, 0.0 if stopped else demand.propulsion / work.line.lines, not stopped)
        return True
    set_loading(ship, tables, demand, work.search)
    too_slow = select_gear(ship, work.line, action.gear, work.search, work.shaft)
    set_speed(ship, tables, work.line, work.search, action.speed, work.shaft)
    point = work.shaft.point
    return too_slow == 0.0 and max(point.cavitation - 1.0, point.outside) <= ROUNDING


@kernel
def _power_at(ship: Ship, tables: Tables, work: Workspace, speed: float) -> float:
    """Propeller power, raised steeply beyond the propeller's limits."""
    point = work.shaft.point
    operate(ship.shafts[0].propeller, tables.open_water[0], work.search.loading, speed, point)
    return point.power * (1.0 + 1e3 * max(point.cavitation - (1.0 - 1e-3), point.outside, 0.0))


@kernel
def _least_power_speed(ship: Ship, tables: Tables, work: Workspace) -> float:
    low, high = work.search.lowest, work.search.highest
    for _ in range(16):
        slower, faster = low + GOLDEN * (high - low), high - GOLDEN * (high - low)
        falling = _power_at(ship, tables, work, slower) > _power_at(ship, tables, work, faster)
        low, high = (slower, high) if falling else (low, faster)
    return 0.5 * (low + high)


@kernel
def _speed_to_try(ship: Ship, tables: Tables, work: Workspace, turn: int) -> float:
    """NaN when there is no further speed in the selected gear."""
    search, propeller = work.search, ship.shafts[0].propeller
    if propeller.pitch == Pitch.FIXED or not work.line.variable_speed:
        return np.nan if turn > 0 else search.lowest if propeller.pitch == Pitch.FIXED else search.highest
    if tables.combinator.points > 0 and turn > 0:
        return np.nan
    if tables.combinator.points > 0:
        curve, table, point = tables.combinator, tables.open_water[0], work.shaft.point
        return combinator_speed(propeller, table, search.loading, curve, search.lowest, search.highest, point)
    if turn == 0:
        return _least_power_speed(ship, tables, work)
    if turn == 1:
        return work.best.speed if work.best.gear == work.shaft.gear else search.lowest
    share = (turn - 1) / FREE_SPEEDS
    return search.lowest + share * (search.highest - search.lowest) if share <= 1.0 else np.nan


@kernel
def list_actions(
    ship: Ship,
    tables: Tables,
    step: Step,
    demand: StepResult,
    workspaces: Rows,
    prepared: Prepared,
    offer: Offer,
    slots: Rows,
) -> None:
    """Fill `slots[commitment, as_reserve, slot]`. They stay empty for a step that breaks a limit whatever is done."""
    for held in slots.flat:
        held.cost, held.rate = np.inf, 0.0
    offer.hotel, action = demand.hotel, offer.action
    if isnan(demand.thrust) and isnan(demand.propulsion):
        return
    for trailing in range(2 if can_trail(ship, step, demand) else 1):
        work = workspaces[trailing]
        work.spare, action.trailing = demand, trailing
        own = work.spare
        if trailing:
            load_one_shaft(ship, own)
        if keller_excess(ship, own) > 0.0:
            continue
        connect_bus(ship, prepared, step, ANY_LINEUP, 0, work)
        has_choice = own.thrust > 0.0 or (
            own.thrust == 0.0 and step.state != State.BERTH and not work.line.variable_speed
        )
        if has_choice and work.line.variable_speed and ship.shafts[0].propeller.pitch == Pitch.CONTROLLABLE:
            choose_operation(
                ship, tables, work, prepared.pool, prepared.regimes, prepared.samples, step.state == State.BERTH, own
            )
        for gear in range(1, max(ship.shafts[0].gearbox.speeds, 1) + 1 if has_choice else 2):
            for turn in range(FREE_SPEEDS + 2 if has_choice else 1):
                action.gear, action.speed = gear, 0.0
                if has_choice:
                    set_loading(ship, tables, own, work.search)
                    too_slow = select_gear(ship, work.line, gear, work.search, work.shaft)
                    action.speed = np.nan if too_slow > 0.0 else _speed_to_try(ship, tables, work, turn)
                if isnan(action.speed):
                    break
                if set_shaft(ship, tables, step, own, action, work):
                    offer_actions(ship, tables, step, work, prepared, offer, slots)
