"""Meet one step's demand, on all shaft lines or with one trailing."""

from math import isnan

import numpy as np

from evaluators.dispatch.recording import record_nothing
from evaluators.dispatch.walk.outcome import record_choice
from evaluators.dispatch.walk.preparation import Folds, connect_bus, may_trail
from evaluators.dispatch.walk.step import choose_operation
from evaluators.dispatch.walk.supply import ANY_LINEUP
from evaluators.jit import inlined_kernel, kernel
from evaluators.records import Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import ROUNDING, State, Step, StepResult, broken


@kernel
def can_trail(ship: Ship, step: Step, demand: StepResult) -> bool:
    return may_trail(ship) and step.state == State.SEA and demand.thrust > 0.0 and demand.given_power == 0.0


@kernel
def load_one_shaft(ship: Ship, demand: StepResult) -> None:
    """Put the whole thrust, and the drag of the trailing propeller, on one shaft."""
    with_drag = 1.0 + ship.shafts[0].propeller.trailing_drag
    demand.resistance *= with_drag
    demand.thrust *= 2.0 * with_drag


@inlined_kernel
def meet_by_walk(
    ship: Ship,
    tables: Tables,
    step: Step,
    workspaces: Rows,
    folds: Folds,
    battery_power: float,
    charge: float,
    results: Rows,
    readings: Rows,
) -> bool:
    """Complete `results[0]`, which holds the demand. The battery counts only in a shortfall, and in what is left.

    Return False if, with the step's heat, some other sharing of the bus's load may be cheaper.
    """
    result, spare = results[0], workspaces[1].spare
    if isnan(result.thrust) and isnan(result.propulsion):  # the hull is outside its range
        record_nothing(result, readings)
        return True
    trails = can_trail(ship, step, result)
    if trails:
        workspaces[1].spare = result
        load_one_shaft(ship, spare)
    needs_to_trail, cost, bound = False, 0.0, np.inf
    for trailing in range(2 if trails else 1):
        out, work = spare if trailing else result, workspaces[trailing]
        connect_bus(ship, folds, step, ANY_LINEUP, 0, work)
        work.bus.standby, work.charge = battery_power, charge
        choose_operation(ship, tables, work, folds.pool, folds.regimes, folds.samples, step.state == State.BERTH, out)
        bound = min(bound, work.best.lower_bound)
        if trailing and (broken(spare) or not (needs_to_trail or work.best.cost < workspaces[0].best.cost)):
            break
        if trailing:
            results[0] = spare
        needs_to_trail = trails and broken(result)  # before a lack of heat is recorded, which is no reason
        record_choice(ship, tables, step, work, folds.pool, folds.regimes, result, readings)
        cost = work.best.cost
    return step.duration == 0.0 or cost * (1.0 - ROUNDING) <= bound
