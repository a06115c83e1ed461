"""Meet one step's demand by itself, outside any schedule."""

from evaluators.dispatch.method import can_be_tried, can_be_walked
from evaluators.dispatch.network.step import meet_on_network
from evaluators.dispatch.preparation import Prepared
from evaluators.dispatch.walk.drive import meet_by_walk
from evaluators.jit import inlined_kernel
from evaluators.records import Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import Limit, Step


@inlined_kernel
def meet_demand(
    ship: Ship,
    tables: Tables,
    step: Step,
    workspaces: Rows,
    prepared: Prepared,
    battery_power: float,
    charge: float,
    results: Rows,
    readings: Rows,
) -> None:
    """Complete `results[0]`, which holds the demand.

    A shortfall is measured as if the battery gave up to `battery_power` W, and stood by with `charge` J.
    """
    is_walked = can_be_walked(ship, step)
    is_tried = not is_walked and can_be_tried(ship, step)
    if is_tried:
        workspaces[0].demand = results[0]
    if is_walked or is_tried:
        folds = prepared.folds
        is_proven = meet_by_walk(ship, tables, step, workspaces, folds, battery_power, charge, results, readings)
        if is_walked or (is_proven and results[0].excess[Limit.HEAT.value] == 0.0):
            return
        results[0] = workspaces[0].demand
    meet_on_network(ship, tables, step, prepared.networks, battery_power, charge, results[0], readings)
