"""Meet one step's demand by itself, outside any schedule."""

from evaluators.dispatch.method import can_be_walked
from evaluators.dispatch.network.step import meet_on_network
from evaluators.dispatch.preparation import Prepared
from evaluators.dispatch.walk.drive import meet_by_walk
from evaluators.jit import inlined_kernel
from evaluators.records import Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import Step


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
    if can_be_walked(ship, step):
        meet_by_walk(ship, tables, step, workspaces, prepared.folds, battery_power, charge, results, readings)
    else:
        meet_on_network(ship, tables, step, prepared.networks, battery_power, charge, results[0], readings)
