"""The work of compiling the kernels that an evaluation needs, cut into jobs that processes can share.

A job leaves its code in the cache, and only loads it if it is there already. Jobs are listed in the order to start
them in: the longest callees first, and then the kernels that Python calls. Their arguments serve only for their types.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from evaluators.dispatch.method import needs_network
from evaluators.dispatch.network.step import meet_on_network
from evaluators.dispatch.preparation import Prepared, nothing_prepared, prepare_design
from evaluators.dispatch.schedule.action import Action
from evaluators.dispatch.schedule.programme import best_schedule
from evaluators.dispatch.schedule.sailing import sail_scheduled
from evaluators.dispatch.schedule.stages import list_stages
from evaluators.dispatch.schedule.transition import Stages, Terms
from evaluators.dispatch.walk.drive import meet_by_walk
from evaluators.dispatch.walk.preparation import prepare_walk
from evaluators.dispatch.walk.supply import list_supplies
from evaluators.hull.demand import set_demand
from evaluators.hull.form import complete_forms
from evaluators.hull.geometry import Hull
from evaluators.hull.state import HullState
from evaluators.jit import compile_ahead
from evaluators.leg_speeds import efficient_speed_plans
from evaluators.life.accounts import Account, price_lives
from evaluators.life.calendar import Year
from evaluators.life.merit import enter_years, find_turns
from evaluators.life.periods import OWN_TERMS
from evaluators.machinery.plant import complete_plants
from evaluators.ship import Ship, Tables
from evaluators.steps import Reading, Step, StepResult, Totals
from evaluators.trial import ALL_SHAFTS, Reached, reach_all
from evaluators.voyage import new_workspaces, sail, sail_unscheduled

Jobs = dict[str, Callable[[], object]]  # by a name that is the same in every process

SHIPS, TABLES, STEPS, RESULTS = Ship.zeros(1), Tables.zeros(1), Step.zeros(1), StepResult.zeros(1)
SHIP, TABLE, STEP, RESULT = SHIPS[0], TABLES[0], STEPS[0], RESULTS[0]
NO_FLOATS, NO_INTS, NO_SPEEDS, NO_READINGS = np.empty(0), np.empty(0, np.int64), np.empty((0, 0)), Reading.zeros(0)


class Needs(NamedTuple):
    """Which of the optional kernels a study needs."""

    scheduled: bool  # it may have a battery or a cost of starting
    with_network: bool  # some step is beyond the walk


def _nothing_prepared(*, with_network: bool) -> Prepared:
    return nothing_prepared(list_supplies(STEPS[:0]), with_network=with_network)


def _named(jobs: Jobs, needs: Needs) -> Jobs:
    """Return `jobs` under other names if they hold the network, since they then make other code."""
    return {f"{name}-with-network": job for name, job in jobs.items()} if needs.with_network else jobs


def common_callees() -> Jobs:
    """Return the jobs that every study needs, which can start before it is read."""
    work, folds = new_workspaces(), _nothing_prepared(with_network=False).folds
    return {
        "walk": partial(compile_ahead, meet_by_walk, SHIP, TABLE, STEP, work, folds, 0.0, 0.0, RESULTS, NO_READINGS),
        "fold": partial(compile_ahead, prepare_walk, SHIP, TABLE, work, folds),
        "demand": partial(compile_ahead, set_demand, SHIP, TABLE, work[0]["hull"], STEP, 0.0, RESULT),
    }


def callees(needs: Needs) -> Jobs:
    """Return the jobs that compile the larger parts of `entry_points`."""
    work, prepared = new_workspaces(), _nothing_prepared(with_network=needs.with_network)
    jobs: Jobs = {}
    if needs.with_network:
        on_network = (SHIP, TABLE, STEP, prepared.networks, 0.0, 0.0, RESULT, NO_READINGS)
        jobs["network"] = partial(compile_ahead, meet_on_network, *on_network)
    jobs |= common_callees()
    own: Jobs = {"prepare": partial(compile_ahead, prepare_design, SHIP, TABLE, work, prepared)}
    if needs.scheduled:
        terms = Terms.new()
        stages = Stages(NO_FLOATS, NO_INTS, NO_INTS, Action.zeros(0), np.empty((0, 0), np.int16), NO_FLOATS)
        of_voyage = (SHIP, TABLE, STEPS, NO_FLOATS, np.empty((0, 2)), work, prepared, terms)
        own["stages"] = partial(compile_ahead, list_stages, *of_voyage)
        jobs["programme"] = partial(compile_ahead, best_schedule, SHIP["bank"], terms, stages, 0, 0, 0)
    return jobs | _named(own, needs)


def entry_points(needs: Needs) -> Jobs:
    """Return the jobs that make machine code of the kernels that every evaluation calls."""
    prepared = _nothing_prepared(with_network=needs.with_network)
    out = sail(SHIPS[:0], TABLES, STEPS[:0], NO_SPEEDS)
    no_designs = (SHIPS, NO_INTS, TABLES, STEPS, NO_SPEEDS, new_workspaces(), prepared, out)
    sailing: Jobs = {"scheduled": partial(sail_scheduled, *no_designs)} if needs.scheduled else {}
    sailing["unscheduled"] = partial(sail_unscheduled, *no_designs)
    pricing = partial(price_lives, SHIPS[:0], Totals.zeros(0), OWN_TERMS, np.zeros((0, 1), Account.dtype))
    brief: Jobs = {"plants": partial(complete_plants, SHIPS[:0]), "method": partial(needs_network, SHIPS[:0], STEPS)}
    # Pricing is first because it needs none of the callees, which the other process may still be working on.
    return {"pricing": pricing} | _named(sailing, needs) | brief


def likely_entry_points() -> Jobs:
    """Return the jobs for the kernels that many searches call later, for a process that has nothing else to do."""
    no_trials = (SHIPS[:0], TABLES, STEPS, ALL_SHAFTS, HullState.zeros(0), RESULTS, NO_FLOATS, Reached.zeros(0))
    calendars = (Year.zeros(0), NO_INTS)
    years, weights, turns = np.empty((0, 2), np.int64), np.empty((0, 0, 0)), np.empty((0, 0), bool)
    return {
        "trial": partial(reach_all, *no_trials),
        "turns": partial(find_turns, SHIPS[:0], Totals.zeros(0), *calendars, years, weights, turns),
        "years": partial(enter_years, SHIPS[:0], *calendars),
        "forms": partial(complete_forms, Hull.zeros(0), NO_FLOATS, NO_FLOATS, NO_FLOATS),
        "leg-speeds": partial(efficient_speed_plans, np.ones((1, 1)), np.ones((1, 1)), 1),
    }
