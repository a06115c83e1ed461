"""Compile or load the kernels that every evaluation needs, in parts that two processes can share."""

import numpy as np

from evaluators.dispatch.preparation import Prepared, nothing_prepared, prepare_design
from evaluators.dispatch.schedule.sailing import sail_scheduled
from evaluators.dispatch.step import meet_demand
from evaluators.dispatch.walk.supply import list_supplies
from evaluators.hull.demand import set_demand
from evaluators.jit import compile_ahead
from evaluators.life.accounts import Account, price_lives
from evaluators.life.periods import OWN_TERMS
from evaluators.ship import Ship, Tables
from evaluators.steps import Reading, Step, StepResult, Totals
from evaluators.voyage import new_workspaces, sail, sail_unscheduled

SHIPS, TABLES, STEPS, RESULTS = Ship.zeros(1), Tables.zeros(1), Step.zeros(1), StepResult.zeros(1)


def _nothing_prepared(*, with_network: bool = False) -> Prepared:
    return nothing_prepared(list_supplies(STEPS[:0]), with_network=with_network)


def load_sailing(*, scheduled: bool, with_network: bool = False) -> None:
    """The kernel for designs with a battery or a cost of starting, or the one for those without."""
    speeds, none, prepared = np.empty((0, 0)), np.empty(0, np.int64), _nothing_prepared(with_network=with_network)
    out = sail(SHIPS[:0], TABLES, STEPS[:0], speeds)
    (sail_scheduled if scheduled else sail_unscheduled)(
        SHIPS, none, TABLES, STEPS, speeds, new_workspaces(), prepared, out
    )


def load_pricing() -> None:
    price_lives(SHIPS[:0], Totals.zeros(0), OWN_TERMS, np.zeros((0, 1), Account.dtype))


def first_share() -> None:
    """The load split and the hull's demand, and then the whole, by when the second share is in the cache."""
    ship, tables, step, workspaces = SHIPS[0], TABLES[0], STEPS[0], new_workspaces()
    compile_ahead(meet_demand, ship, tables, step, workspaces, _nothing_prepared(), 0.0, 0.0, RESULTS, Reading.zeros(0))
    compile_ahead(set_demand, ship, tables, workspaces[0]["hull"], step, 0.0, RESULTS[0])
    load_sailing(scheduled=False)


def second_share(*, scheduled: bool) -> None:
    compile_ahead(prepare_design, SHIPS[0], TABLES[0], new_workspaces(), _nothing_prepared())
    load_pricing()
    if scheduled:
        load_sailing(scheduled=True)
