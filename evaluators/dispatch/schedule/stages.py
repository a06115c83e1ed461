"""Cut a voyage into stages, and set the terms of its schedule."""

from math import ceil, isnan

import numpy as np

from evaluators.constants import HOUR
from evaluators.dispatch.devices import take_up_use
from evaluators.dispatch.method import can_be_walked
from evaluators.dispatch.network.actions import STANDBY_LEVELS, list_on_network
from evaluators.dispatch.preparation import Prepared
from evaluators.dispatch.rules_of_step import time_to_hold
from evaluators.dispatch.schedule.action import FIRST_BAND, Action, Offer
from evaluators.dispatch.schedule.commitment import commitments, count_starts
from evaluators.dispatch.schedule.transition import Stages, Terms, find_needed
from evaluators.dispatch.walk.listing import list_by_walk
from evaluators.dispatch.walk.preparation import Folds
from evaluators.dispatch.weights import DIESEL_PER_JOULE, value_of_energy
from evaluators.hull.demand import set_demand, speed_of
from evaluators.jit import allocating_kernel, kernel
from evaluators.machinery.battery import (
    Battery,
    ConditionsAt,
    Recharge,
    energy_to_hold,
    has_battery,
    initial_charge,
    lowest_charge,
    usable_energy,
)
from evaluators.records import Floats, Ints, Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import Step, StepResult

ACTION, OFFER, RESULT = Action.dtype, Offer.dtype, StepResult.dtype
MOST_PIECES = 2000  # of one step
FEWEST_BANDS, MOST_BANDS = 20, 96  # of battery power
FEWEST_CELLS, MOST_CELLS = 48, 512
FEWEST_PATHS, MOST_PATHS = 6, 48
LEAST_WORKING_SHARE = 1e-6  # of the usable energy, that is never held back
GRID_ENTRIES = 1e8  # of four bytes each


@kernel
def pieces(battery: Battery, duration: float) -> int:
    """How many stages a step is cut into, so that the battery can cycle within it."""
    if not 0.0 < duration < np.inf:
        return 0
    if not has_battery(battery):
        return 1
    if not isnan(battery.max_step):
        return min(ceil(duration / battery.max_step - 1e-9), MOST_PIECES)
    swing = min(usable_energy(battery) / battery.power, HOUR)  # from full to empty
    return 1 if duration <= swing * (1.0 + 1e-9) else min(ceil(2.0 * duration / swing - 1e-9), MOST_PIECES)


@kernel
def energy_needed(ship: Ship, step: Step, action: Action) -> float:
    """J that an action needs in a design condition."""
    if not has_battery(ship.bank):
        return 0.0
    return max(energy_to_hold(ship.bank, action.power, time_to_hold(ship, step)), action.reserve)


@kernel
def _hold_back(ship: Ship, steps: Rows, spans: Ints, actions: Rows, terms: Terms) -> None:
    """Keep what the hardest design condition needs, so that it is met at the lowest charge of the voyage."""
    battery = ship.bank
    battery.held_back, terms.for_conditions = 0.0, usable_energy(battery) if has_battery(battery) else 0.0
    if not has_battery(battery) or battery.conditions_at == ConditionsAt.FULL_CHARGE:
        return
    terms.for_conditions *= 1.0 - LEAST_WORKING_SHARE
    if not isnan(battery.initial_soc):
        terms.for_conditions = min(terms.for_conditions, battery.capacity * (initial_charge(battery) - battery.min_soc))
    for index in range(len(steps)):
        least = np.inf
        for action in actions[spans[index, 0] : spans[index, 1] if steps[index].duration == 0.0 else 0]:
            least = min(least, energy_needed(ship, steps[index], action))
        if least <= terms.for_conditions:
            battery.held_back = max(battery.held_back, least)


@kernel
def _set_terms(ship: Ship, value: float, terms: Terms) -> None:
    battery, present = ship.bank, has_battery(ship.bank)
    terms.top, terms.held_back = usable_energy(battery) - battery.held_back if present else 0.0, battery.held_back
    refilled = present and battery.recharge == Recharge.AFTER_VOYAGE
    above_lowest = battery.capacity * (initial_charge(battery) - lowest_charge(battery))
    terms.initial = min(max(above_lowest, 0.0), terms.top) if present else 0.0
    terms.must_end_with = 0.0 if refilled else terms.initial
    terms.refill_cost = ship.shore.weight / battery.charge_efficiency if refilled else 0.0
    terms.value = value
    terms.lack_cost = 1e4 * max(terms.value, ship.shore.weight, battery.wear_weight, 1e-3 * DIESEL_PER_JOULE)
    terms.start_cost = ship.operation.start_weight


@kernel
def fineness(battery: Battery, stages: int, commitments: int) -> tuple[int, int]:
    """Cells of the grid and paths to follow. Few stages cost little, and are where one choice weighs most."""
    if not has_battery(battery):
        return 1, commitments
    cells = min(
        max(2048 // max(stages, 1), FEWEST_CELLS), MOST_CELLS, int(GRID_ENTRIES / (max(stages, 1) * commitments))
    )
    return max(cells, 2), min(max(256 // max(stages, 1), FEWEST_PATHS), MOST_PATHS)


@allocating_kernel
def _with_room(actions: Rows, used: int, more: int) -> Rows:
    if used + more <= len(actions):
        return actions
    larger = np.empty(2 * (used + more), ACTION)
    for i in range(used):
        larger[i] = actions[i]
    return larger


@kernel
def _levels(networks: Rows | None, folds: Folds) -> int:
    """Return how many amounts of charge may stand by in the actions of one band."""
    return folds.curves.shape[1] if networks is None else STANDBY_LEVELS


@kernel
def _list_actions(
    ship: Ship,
    tables: Tables,
    step: Step,
    demand: StepResult,
    workspaces: Rows,
    prepared: Prepared,
    offer: Offer,
    slots: Rows,
) -> None:
    """Fill `slots[commitment, level of standby, slot]`. They stay empty for a step that cannot be run."""
    for held in slots.flat:
        held.cost, held.rate = np.inf, 0.0
    if can_be_walked(ship, step):
        list_by_walk(ship, tables, step, demand, workspaces, prepared.folds, offer, slots)
    else:
        list_on_network(ship, tables, step, demand, prepared.networks, offer, slots)


@allocating_kernel
def list_stages(
    ship: Ship,
    tables: Tables,
    steps: Rows,
    speeds: Floats,
    device_uses: Floats,
    workspaces: Rows,
    prepared: Prepared,
    terms: Terms,
) -> tuple[Stages, Ints, Ints]:
    """The stages of `steps`, how many each step has, and where each step's actions lie. It sets `terms` too."""
    work, demand, offer = workspaces[0], np.zeros(1, RESULT), np.zeros(1, OFFER)
    offer[0].bands = min(max(200 // len(steps), FEWEST_BANDS), MOST_BANDS) if has_battery(ship.bank) else 0
    slots = np.empty(
        (commitments(ship), _levels(prepared.networks, prepared.folds), FIRST_BAND + offer[0].bands), ACTION
    )
    actions, used = np.empty(0, ACTION), 0
    spans, counts, durations = np.empty((len(steps), 2), np.int64), np.empty(len(steps), np.int64), np.empty(len(steps))
    offer[0].energy_value = value_of_energy(ship, tables)
    for index in range(len(steps)):
        step = steps[index]
        if step.same_as < index:
            spans[index, 0] = spans[step.same_as, 0]
            spans[index, 1] = spans[step.same_as, 1]
            durations[index] = step.duration
        else:
            take_up_use(ship, device_uses, index)
            set_demand(ship, tables, work.hull, step, speed_of(step, speeds), demand[0])
            _list_actions(ship, tables, step, demand[0], workspaces, prepared, offer[0], slots)
            actions, spans[index, 0], durations[index] = _with_room(actions, used, slots.size), used, demand[0].duration
            for action in slots.flat:
                actions[used] = action
                used += action.cost < np.inf
            spans[index, 1] = used
        counts[index] = pieces(ship.bank, durations[index]) if spans[index, 1] > spans[index, 0] else 0
    _hold_back(ship, steps, spans, actions, terms)
    _set_terms(ship, offer[0].energy_value, terms)
    total, starts = counts.sum(), count_starts(ship)
    stages = Stages(
        np.empty(total), np.empty(total, np.int64), np.empty(total, np.int64), actions, starts, np.empty(total + 1)
    )
    at = 0
    for index in range(len(steps)):
        for _ in range(counts[index]):
            stages.duration[at] = durations[index] / counts[index]
            stages.first[at] = spans[index, 0]
            stages.end[at] = spans[index, 1]
            at += 1
    find_needed(ship.bank, terms, stages)
    return stages, counts, spans
