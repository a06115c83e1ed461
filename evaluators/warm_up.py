"""Compile or load the kernels that every evaluation needs, in parts that two processes can share."""

import numpy as np

from evaluators.dispatch.network.step import meet_on_network
from evaluators.dispatch.preparation import Prepared, nothing_prepared, prepare_design
from evaluators.dispatch.schedule.sailing import sail_scheduled
from evaluators.dispatch.walk.drive import meet_by_walk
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


def first_share(*, with_network: bool) -> None:
    """The load split and the hull's demand, and then the whole, by when the second share is in the cache."""
    ship, tables, step, workspaces = SHIPS[0], TABLES[0], STEPS[0], new_workspaces()
    folds = _nothing_prepared().folds
    compile_ahead(meet_by_walk, ship, tables, step, workspaces, folds, 0.0, 0.0, RESULTS, Reading.zeros(0))
    compile_ahead(set_demand, ship, tables, workspaces[0]["hull"], step, 0.0, RESULTS[0])
    if with_network:
        compile_ahead(prepare_design, ship, tables, workspaces, _nothing_prepared(with_network=True))
        load_pricing()
    load_sailing(scheduled=False, with_network=with_network)


def second_share(*, scheduled: bool, with_network: bool) -> None:
    if with_network:
        networks, readings = _nothing_prepared(with_network=True).networks, Reading.zeros(0)
        compile_ahead(meet_on_network, SHIPS[0], TABLES[0], STEPS[0], networks, 0.0, 0.0, RESULTS[0], readings)
    else:
        compile_ahead(prepare_design, SHIPS[0], TABLES[0], new_workspaces(), _nothing_prepared())
        load_pricing()
    if scheduled:
        load_sailing(scheduled=True, with_network=with_network)
