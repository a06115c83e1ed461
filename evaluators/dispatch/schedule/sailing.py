"""Sail designs whose steps depend on each other, through a battery or the cost of starting an engine."""

from math import isnan
from typing import NamedTuple

import numpy as np

from evaluators.dispatch.devices import choose_uses, take_up_use
from evaluators.dispatch.method import can_be_walked
from evaluators.dispatch.preparation import Prepared, prepare_design
from evaluators.dispatch.recording import reset_result
from evaluators.dispatch.rules_of_step import time_to_hold
from evaluators.dispatch.schedule.commitment import commitments
from evaluators.dispatch.schedule.programme import best_schedule
from evaluators.dispatch.schedule.replay import fold_in, fold_in_readings, run_action
from evaluators.dispatch.schedule.stages import RESULT, energy_needed, fineness, list_stages
from evaluators.dispatch.schedule.transition import Stages, Terms, floor_after
from evaluators.dispatch.schedule.trimming import Schedule
from evaluators.dispatch.step import meet_demand
from evaluators.hull.demand import set_demand, speed_of
from evaluators.jit import allocating_kernel, kernel
from evaluators.machinery.battery import ConditionsAt, has_battery, lowest_charge, sustained_power, usable_energy
from evaluators.records import Floats, Ints, Record, Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import ROUNDING, Limit, Passages, Reading, Step, StepResult, broken
from evaluators.totals import book_shore, book_step


class Course(Record):
    """How far the schedule has been run."""

    terms: Terms
    stage: int
    energy: float
    commitment: int
    charge_in_conditions: float  # J above the battery's `min_soc`


class Use(Record):
    """How one action is used, just as it was listed, in the stages of one step."""

    stages: int
    least_energy: float


COURSE, READING, USE = Course.dtype, Reading.dtype, Use.dtype


class _Plan(NamedTuple):
    stages: Stages
    counts: Ints  # of stages in each step
    spans: Ints  # where each step's actions lie
    schedule: Schedule
    course: Rows  # of length one
    scratch: Rows
    part_readings: Rows
    uses: Rows  # by action
    device_uses: Floats  # by step, as `choose_uses` gives them


def needs_schedule(ships: Rows) -> np.ndarray:
    return (ships["bank"]["capacity"] > 0) | (ships["operation"]["start_cost"] > 0)


@kernel
def _meet_condition(
    ship: Ship,
    tables: Tables,
    step: Step,
    actions: Rows,
    course: Course,
    workspaces: Rows,
    prepared: Prepared,
    results: Rows,
    readings: Rows,
) -> None:
    """A step outside the schedule: a design condition, or one that no action gets through."""
    battery, terms = ship.bank, course.terms
    chosen, best = -1, (terms.for_conditions * (1.0 + ROUNDING), np.inf, np.inf)
    for index in range(len(actions) if step.duration == 0.0 else 0):
        action = actions[index]
        rank = (max(energy_needed(ship, step, action), terms.held_back), abs(action.power), action.cost)
        if rank < best:
            chosen, best = index, rank
    if chosen >= 0:
        action, charge = actions[chosen], course.charge_in_conditions
        run_action(ship, tables, step, action, action.power, charge, workspaces, prepared, results[0], readings)
        return
    power, charge = battery.power if has_battery(battery) else 0.0, terms.held_back + course.energy
    if step.duration == 0.0:
        power, charge = sustained_power(battery, terms.for_conditions, time_to_hold(ship, step)), terms.for_conditions
    meet_demand(ship, tables, step, workspaces, prepared, power, charge, results, readings)
    if power > 0.0 and can_be_walked(
        ship, step
    ):  # the walk leaves the battery out, and blames a least load for the gap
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
def _count_uses(plan: _Plan, course: Course, count: int) -> None:
    """Note how the next `count` stages use each action."""
    schedule, before = plan.schedule, course.energy
    for stage in range(course.stage, course.stage + count):
        chosen, least = schedule.chosen[stage], min(before, schedule.energy[stage])
        if schedule.power[stage] == plan.stages.actions[chosen].power:
            use = plan.uses[chosen]
            use.least_energy = min(use.least_energy, least) if use.stages else least
            use.stages += 1
        before = schedule.energy[stage]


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
    """Run the next `count` stages. `results[0]` holds their demand, and becomes their mean.

    Stages that take the same action as it was listed are run once for all.
    """
    stages, schedule, course, scratch = plan.stages, plan.schedule, plan.course[0], plan.scratch
    result, scratch[0], done = results[0], results[0], 0
    _count_uses(plan, course, count)
    for _ in range(count):
        action, use = stages.actions[schedule.chosen[course.stage]], plan.uses[schedule.chosen[course.stage]]
        power, alike, least = schedule.power[course.stage], 1, min(course.energy, schedule.energy[course.stage])
        if power == action.power:
            alike, least, use.stages = use.stages, use.least_energy, 0
        if alike > 0:
            scratch[1] = scratch[0]
            part, part_readings = scratch[1] if done else result, plan.part_readings if done else readings
            charge = course.terms.held_back + least
            run_action(ship, tables, step, action, power, charge, workspaces, prepared, part, part_readings)
            if done:
                fold_in(result, part, alike / (done + alike))
                fold_in_readings(readings, part_readings, alike / (done + alike))
            done += alike
        course.energy = schedule.energy[course.stage]
        result.starts += stages.starts[course.commitment, action.commitment] if course.stage else 0
        _note_lack(ship, course, stages, schedule.lacking[course.stage], result)
        course.stage, course.commitment = course.stage + 1, action.commitment


@allocating_kernel
def _plan(
    ship: Ship,
    tables: Tables,
    steps: Rows,
    speeds: Floats,
    device_uses: Floats,
    workspaces: Rows,
    prepared: Prepared,
    readings: int,
) -> _Plan:
    course = np.zeros(1, COURSE)
    terms, states = course[0].terms, commitments(ship)
    stages, counts, spans = list_stages(ship, tables, steps, speeds, device_uses, workspaces, prepared, terms)
    schedule = best_schedule(ship.bank, terms, stages, states, *fineness(ship.bank, len(stages.duration), states))
    lowest = terms.initial
    for stage in range(len(schedule.chosen)):
        lowest = min(lowest, schedule.energy[stage]) if schedule.chosen[stage] >= 0 else lowest
    is_full = ship.bank.conditions_at == ConditionsAt.FULL_CHARGE
    course[0].charge_in_conditions = usable_energy(ship.bank) if is_full else terms.held_back + lowest
    scratch, uses = np.zeros(2, RESULT), np.zeros(len(stages.actions), USE)
    return _Plan(stages, counts, spans, schedule, course, scratch, np.empty(readings, READING), uses, device_uses)


@kernel
def _gets_through(plan: _Plan, steps: Rows) -> bool:
    """Return whether every step that takes time can be run, and the battery lasts."""
    for index, step in enumerate(steps):
        if step.duration != 0.0 and plan.counts[index] == 0:
            return False
    for stage in range(len(plan.schedule.chosen)):
        if plan.schedule.chosen[stage] < 0 or plan.schedule.lacking[stage] > ROUNDING * plan.course[0].terms.top:
            return False
    return True


@allocating_kernel
def _plan_with_devices(
    ship: Ship, tables: Tables, steps: Rows, speeds: Floats, workspaces: Rows, prepared: Prepared, readings: int
) -> _Plan:
    """Return the plan with any sails and air lubrication in use, or with them idle if only that gets through."""
    device_uses = np.zeros((len(steps) if ship.devices.on_board else 0, 2))
    if ship.devices.on_board:
        choose_uses(ship, tables, steps, speeds, workspaces, prepared, np.zeros(1, RESULT), device_uses)
    plan = _plan(ship, tables, steps, speeds, device_uses, workspaces, prepared, readings)
    if not ship.devices.on_board or _gets_through(plan, steps):
        return plan
    idle = _plan(ship, tables, steps, speeds, np.zeros((len(steps), 2)), workspaces, prepared, readings)
    return idle if _gets_through(idle, steps) else plan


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
    course.energy, totals.sails, totals.failure_margin = terms.initial, True, np.inf
    for index in range(len(steps)):
        step, count = steps[index], plan.counts[index]
        row, column = min(design, out.steps.shape[0] - 1), min(index, out.steps.shape[1] - 1)
        results, readings = out.steps[row, column:], out.readings[row, column]
        result = results[0]
        take_up_use(ship, plan.device_uses, index)
        set_demand(ship, tables, work.hull, step, speed_of(step, speeds), result)
        if count and plan.schedule.chosen[course.stage + count - 1] >= 0:
            _run_stages(ship, tables, step, count, plan, workspaces, prepared, results, readings)
        else:
            own = plan.stages.actions[plan.spans[index, 0] : plan.spans[index, 1]]
            _meet_condition(ship, tables, step, own, course, workspaces, prepared, results, readings)
            is_unpaid = count > 0 or (step.duration != 0.0 and result.battery_power > 0.0)
            if is_unpaid and not broken(result):  # the schedule broke off earlier, so this step's fuel means nothing
                reset_result(result, np.nan)
                result.excess[Limit.MIN_LOAD.value] = ROUNDING
            course.stage += count
        if has_battery(battery) and not isnan(result.fuel_flow):
            result.state_of_charge = lowest_charge(battery) + course.energy / battery.capacity
        book_step(ship, step, result, design, out)
    if terms.refill_cost > 0.0:
        refill = max(terms.initial - course.energy, 0.0) / battery.charge_efficiency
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
        readings = out.readings.shape[2]
        plan = _plan_with_devices(ship, tables[ship.tables], own, speeds[design], workspaces, prepared, readings)
        _run_plan(ship, tables[ship.tables], own, speeds[design], workspaces, prepared, plan, design, out)
