"""Sail designs whose steps depend on each other, through a battery or the cost of starting an engine."""

from math import isnan
from typing import NamedTuple

import numpy as np

from evaluators.dispatch.drive import meet_demand
from evaluators.dispatch.walk.outcome import reset_result
from evaluators.dispatch.preparation import Prepared, connect_bus, prepare_design
from evaluators.dispatch.schedule.commitment import commitments
from evaluators.dispatch.schedule.programme import best_schedule
from evaluators.dispatch.schedule.replay import fold_in, run_action
from evaluators.dispatch.schedule.stages import RESULT, energy_needed, fineness, list_stages
from evaluators.dispatch.schedule.transition import Stages, Terms, floor_after
from evaluators.dispatch.schedule.trimming import Schedule
from evaluators.dispatch.supply import ANY_LINEUP
from evaluators.hull.demand import set_demand, speed_of
from evaluators.jit import allocating_kernel, kernel
from evaluators.machinery.battery import has_battery, lowest_charge, sustained_power
from evaluators.records import Floats, Ints, Record, Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import ROUNDING, Limit, Passages, Step, StepResult, broken
from evaluators.totals import book_shore, book_step


class Course(Record):
    """How far the schedule has been run."""

    terms: Terms
    stage: int
    energy: float
    commitment: int


COURSE = Course.dtype


class _Plan(NamedTuple):
    stages: Stages
    counts: Ints  # of stages in each step
    spans: Ints  # where each step's actions lie
    schedule: Schedule
    course: Rows  # of length one
    scratch: Rows
    part_loads: Floats


def needs_schedule(ships: Rows) -> np.ndarray:
    return (ships["bank"]["capacity"] > 0) | (ships["operation"]["start_cost"] > 0)


@kernel
def _meet_condition(
    ship: Ship,
    tables: Tables,
    step: Step,
    actions: Rows,
    terms: Terms,
    workspaces: Rows,
    prepared: Prepared,
    results: Rows,
    readings: Rows,
) -> None:
    """A step outside the schedule: a design condition, or one that no action gets through."""
    battery, chosen, best = ship.bank, -1, (terms.for_conditions * (1.0 + ROUNDING), np.inf, np.inf)
    for index in range(len(actions) if step.duration == 0.0 else 0):
        action = actions[index]
        rank = (max(energy_needed(battery, action), terms.held_back), abs(action.power), action.cost)
        if rank < best:
            chosen, best = index, rank
    if chosen >= 0:
        run_action(
            ship, tables, step, actions[chosen], actions[chosen].power, workspaces, prepared, results[0], readings
        )
        return
    connect_bus(ship, prepared, step, ANY_LINEUP, 0, workspaces[0])
    workspaces[0].bus.standby = sustained_power(battery, terms.for_conditions if step.duration == 0.0 else np.inf)
    meet_demand(ship, tables, step, workspaces, prepared, results, readings)
    if workspaces[0].bus.standby > 0.0:  # that split leaves the battery out, and blames a least load for the gap
        excess, results[0].excess[Limit.MIN_LOAD.value] = results[0].excess[Limit.MIN_LOAD.value], 0.0
        if not broken(results[0]):
            results[0].excess[Limit.MIN_LOAD.value] = excess


@kernel
def _note_lack(ship: Ship, course: Course, stages: Stages, lacking: float, result: StepResult) -> None:
    """Energy missing in the last stage may only be missing from the recharge."""
    terms = course.terms
    unreturned = min(lacking, floor_after(terms, stages, course.stage))
    if lacking > ROUNDING * terms.top:
        result.shortfall += lacking
        result.excess[Limit.RECHARGE.value] += unreturned / terms.top
        result.excess[Limit.BATTERY.value] += (lacking - unreturned) / terms.top


@kernel
def _run_stages(
    ship: Ship,
    tables: Tables,
    step: Step,
    count: int,
    plan: _Plan,
    workspaces: Rows,
    prepared: Prepared,
    results: Rows,
    readings: Rows,
) -> None:
    """Run the next `count` stages. `results[0]` holds their demand, and becomes their mean."""
    stages, schedule, course, scratch = plan.stages, plan.schedule, plan.course[0], plan.scratch
    result, scratch[0] = results[0], results[0]
    for piece in range(count):
        action = stages.actions[schedule.chosen[course.stage]]
        course.energy, power = schedule.energy[course.stage], schedule.power[course.stage]
        scratch[1] = scratch[0]
        part = scratch[1] if piece else result
        run_action(
            ship, tables, step, action, power, workspaces, prepared, part, plan.part_loads if piece else readings
        )
        if piece:
            fold_in(result, readings, part, plan.part_loads, 1.0 / (piece + 1))
        result.starts += stages.starts[course.commitment, action.commitment] if course.stage else 0
        _note_lack(ship, course, stages, schedule.lacking[course.stage], result)
        course.stage, course.commitment = course.stage + 1, action.commitment


@allocating_kernel
def _plan(
    ship: Ship, tables: Tables, steps: Rows, speeds: Floats, workspaces: Rows, prepared: Prepared, sets: int
) -> _Plan:
    course = np.zeros(1, COURSE)
    terms, states = course[0].terms, commitments(ship, workspaces[0].station)
    stages, counts, spans = list_stages(ship, tables, steps, speeds, workspaces, prepared, terms)
    schedule = best_schedule(ship.bank, terms, stages, states, *fineness(ship.bank, len(stages.duration), states))
    return _Plan(stages, counts, spans, schedule, course, np.zeros(2, RESULT), np.empty(sets))


@kernel
def _last_in_service(steps: Rows) -> int:
    """Return the step in which the voyage ends, since design conditions may follow it."""
    last = len(steps) - 1
    while last > 0 and steps[last].duration == 0.0:
        last -= 1
    return last


@kernel
def _run_plan(
    ship: Ship,
    tables: Tables,
    steps: Rows,
    speeds: Floats,
    workspaces: Rows,
    prepared: Prepared,
    plan: _Plan,
    design: int,
    out: Passages,
) -> None:
    course, work, totals, battery = plan.course[0], workspaces[0], out.totals[design], ship.bank
    terms = course.terms
    course.energy, totals.sails = terms.initial, True
    for index in range(len(steps)):
        step, count = steps[index], plan.counts[index]
        row, column = min(design, out.steps.shape[0] - 1), min(index, out.steps.shape[1] - 1)
        results, readings = out.steps[row, column:], out.readings[row, column]
        result = results[0]
        set_demand(ship, tables, work.hull, step, speed_of(step, speeds), result)
        if count and plan.schedule.chosen[course.stage + count - 1] >= 0:
            _run_stages(ship, tables, step, count, plan, workspaces, prepared, results, readings)
        else:
            own = plan.stages.actions[plan.spans[index, 0] : plan.spans[index, 1]]
            _meet_condition(ship, tables, step, own, terms, workspaces, prepared, results, readings)
            if count and not broken(result):  # the schedule broke off earlier, so this step's fuel means nothing
                reset_result(result, np.nan)
                result.excess[Limit.MIN_LOAD.value] = ROUNDING
            course.stage += count
        if has_battery(battery) and not isnan(result.fuel_flow):
            result.state_of_charge = lowest_charge(battery) + course.energy / battery.capacity
        book_step(ship, step, result, design, out)
    if terms.refill_cost > 0.0:
        refill = max(terms.initial - course.energy, 0.0) / battery.efficiency
        book_shore(ship, steps[_last_in_service(steps)], refill, totals)
        totals.weighted += refill * ship.shore.weight


@allocating_kernel
def sail_scheduled(
    ships: Rows,
    order: Ints,
    tables: Rows,
    steps: Rows,
    speeds: Floats,
    workspaces: Rows,
    prepared: Prepared,
    out: Passages,
) -> None:
    """The steps of these designs must be in their order, and not merged."""
    for design in order:
        ship = ships[design]
        prepared = prepare_design(ship, tables[ship.tables], workspaces, prepared)
        own = steps[ship.voyage.first_step : ship.voyage.first_step + ship.voyage.steps]
        plan = _plan(ship, tables[ship.tables], own, speeds[design], workspaces, prepared, out.readings.shape[2])
        _run_plan(ship, tables[ship.tables], own, speeds[design], workspaces, prepared, plan, design, out)
