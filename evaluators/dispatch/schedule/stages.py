"""Cut a voyage into stages, and set the terms of its schedule."""

from math import ceil, isnan

import numpy as np

from evaluators.constants import HOUR
from evaluators.dispatch.plant import Plant
from evaluators.dispatch.preparation import Prepared
from evaluators.dispatch.schedule.actions import FIRST_BAND, Action, Offer, commitments
from evaluators.dispatch.schedule.listing import list_actions
from evaluators.dispatch.schedule.transition import Stages, Terms, find_needed
from evaluators.dispatch.weights import DIESEL_PER_JOULE
from evaluators.hull.demand import set_demand, speed_of
from evaluators.jit import allocating_kernel, kernel
from evaluators.machinery.battery import Battery, Recharge, has_battery, initial_charge, usable_energy
from evaluators.records import Floats, Ints, Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import StepResult

ACTION, OFFER, RESULT = Action.dtype, Offer.dtype, StepResult.dtype
MOST_PIECES = 2000  # of one step
FEWEST_BANDS, MOST_BANDS = 20, 96  # of battery power
FEWEST_CELLS, MOST_CELLS = 48, 512
FEWEST_PATHS, MOST_PATHS = 6, 48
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
def set_terms(ship: Ship, plant: Plant, terms: Terms) -> None:
    battery, present = ship.battery, has_battery(ship.battery)
    terms.top = usable_energy(battery) if present else 0.0
    refilled = present and battery.recharge == Recharge.AFTER_VOYAGE
    terms.initial = min(battery.capacity * (initial_charge(battery) - battery.min_soc), terms.top) if present else 0.0
    terms.must_end_with = 0.0 if refilled else terms.initial
    terms.refill_cost = ship.shore.weight / battery.efficiency if refilled else 0.0
    terms.reserve = battery.power * battery.endurance / battery.efficiency if present else 0.0
    terms.value = plant.engine_cost if plant.engine_cost < np.inf else ship.shore.weight
    terms.lack_cost = 1e4 * max(terms.value, ship.shore.weight, battery.wear_weight, 1e-3 * DIESEL_PER_JOULE)
    terms.start_cost, terms.engines, terms.lines = ship.operation.start_weight, plant.engines, plant.lines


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


@allocating_kernel
def list_stages(
    ship: Ship, tables: Tables, steps: Rows, speeds: Floats, workspaces: Rows, prepared: Prepared, terms: Terms
) -> tuple[Stages, Ints, Ints]:
    """The stages of `steps`, how many each step has, and where each step's actions lie. A step without any has none."""
    work, demand, offer = workspaces[0], np.zeros(1, RESULT), np.zeros(1, OFFER)
    offer[0].bands = min(max(200 // len(steps), FEWEST_BANDS), MOST_BANDS) if has_battery(ship.battery) else 0
    slots = np.empty((commitments(ship, work.station), prepared.curves.shape[1], FIRST_BAND + offer[0].bands), ACTION)
    actions, used = np.empty(0, ACTION), 0
    spans, counts, durations = np.empty((len(steps), 2), np.int64), np.empty(len(steps), np.int64), np.empty(len(steps))
    offer[0].energy_value = terms.value
    for index in range(len(steps)):
        step = steps[index]
        if step.same_as < index:
            spans[index, 0] = spans[step.same_as, 0]
            spans[index, 1] = spans[step.same_as, 1]
            durations[index] = step.duration
        else:
            set_demand(ship, tables, work.hull, step, speed_of(step, speeds), demand[0])
            list_actions(ship, tables, step, demand[0], workspaces, prepared, offer[0], slots)
            actions, spans[index, 0], durations[index] = _with_room(actions, used, slots.size), used, demand[0].duration
            for action in slots.flat:
                actions[used] = action
                used += action.cost < np.inf
            spans[index, 1] = used
        counts[index] = pieces(ship.battery, durations[index]) if spans[index, 1] > spans[index, 0] else 0
    total = counts.sum()
    stages = Stages(np.empty(total), np.empty(total, np.int64), np.empty(total, np.int64), actions, np.empty(total + 1))
    at = 0
    for index in range(len(steps)):
        for _ in range(counts[index]):
            stages.duration[at] = durations[index] / counts[index]
            stages.first[at] = spans[index, 0]
            stages.end[at] = spans[index, 1]
            at += 1
    find_needed(ship.battery, terms, stages)
    return stages, counts, spans
