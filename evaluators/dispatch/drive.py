"""Meet one step's demand, on all shaft lines or with one trailing."""

from math import isnan

import numpy as np

from evaluators.dispatch.walk.outcome import clear_propeller, record_choice, reset_result
from evaluators.dispatch.preparation import Prepared, connect_bus, may_trail
from evaluators.dispatch.walk.step import choose_operation
from evaluators.dispatch.supply import ANY_LINEUP
from evaluators.jit import inlined_kernel, kernel
from evaluators.records import Floats, Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import State, Step, StepResult, broken


@kernel
def can_trail(ship: Ship, step: Step, demand: StepResult) -> bool:
    return may_trail(ship) and step.state == State.SEA and demand.thrust > 0.0 and demand.given_power == 0.0


@kernel
def load_one_shaft(ship: Ship, demand: StepResult) -> None:
    """Put the whole thrust, and the drag of the trailing propeller, on one shaft."""
    demand.resistance *= 1.0 + ship.shafts[0].propeller.trailing_drag
    demand.thrust *= 2.0 * (1.0 + ship.shafts[0].propeller.trailing_drag)


@inlined_kernel
def meet_demand(
    ship: Ship, tables: Tables, step: Step, workspaces: Rows, prepared: Prepared, results: Rows, readings: Rows
) -> None:
    """Complete `results[0]`, which holds the demand, with the bus of the first workspace connected."""
    result, spare = results[0], workspaces[1].spare
    if isnan(result.thrust) and isnan(result.propulsion):  # the hull is outside its range
        clear_propeller(result)
        reset_result(result, np.nan)
        return
    trails = can_trail(ship, step, result)
    if trails:
        workspaces[1].spare = result
        connect_bus(ship, prepared, step, ANY_LINEUP, 0, workspaces[1])
        workspaces[1].bus.standby = workspaces[0].bus.standby
        load_one_shaft(ship, spare)
    for line in range(2 if trails else 1):
        out, work = spare if line else result, workspaces[line]
        choose_operation(
            ship, tables, work, prepared.pool, prepared.regimes, prepared.samples, step.state == State.BERTH, out
        )
        better = line == 0 or (not broken(spare) and (broken(result) or work.best.cost < workspaces[0].best.cost))
        if better:
            if line:
                results[0] = spare
            record_choice(ship, tables, work, prepared.pool, prepared.regimes, result, readings)
