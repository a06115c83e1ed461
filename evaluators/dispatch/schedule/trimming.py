"""Run a sequence of actions, and then use up the energy that their steps of power leave over."""

from typing import NamedTuple

import numpy as np

from evaluators.dispatch.schedule.transition import Stages, Terms, eased_cost, floor_after, follow
from evaluators.jit import kernel
from evaluators.machinery.battery import Battery, bus_power, storing_rate
from evaluators.records import Floats, Ints

TRIMS = 4


class Schedule(NamedTuple):
    """By stage."""

    chosen: Ints  # -1 from a stage that cannot be sailed
    power: Floats
    energy: Floats  # after it
    lacking: Floats


@kernel
def _refill(terms: Terms, energy: float) -> float:
    return terms.refill_cost * max(terms.initial - energy, 0.0)


@kernel
def _trim(battery: Battery, terms: Terms, stages: Stages, schedule: Schedule) -> float:
    """Draw more on the battery in the one stage where that saves most. Returns the saving."""
    best, best_stage, best_power, best_used, spare = 0.0, -1, 0.0, 0.0, np.inf
    final = schedule.energy[-1]
    for stage in range(len(schedule.chosen) - 1, -1, -1):
        action, time, power = stages.actions[schedule.chosen[stage]], stages.duration[stage], schedule.power[stage]
        spare = min(spare, schedule.energy[stage] - floor_after(terms, stages, stage))
        if action.as_reserve and action.power + action.extra_discharge > 0.0:
            spare = min(spare, schedule.energy[stage] - max(action.reserve - terms.held_back, 0.0))
        if spare <= 0.0:
            break
        rate = storing_rate(battery, power)
        raised = min(bus_power(battery, rate - spare / time), action.power + action.extra_discharge)
        used = (rate - storing_rate(battery, raised)) * time
        saving = (eased_cost(battery, action, power) - eased_cost(battery, action, raised)) * time
        saving -= _refill(terms, final - used) - _refill(terms, final)
        if raised > power and saving > best:
            best, best_stage, best_power, best_used = saving, stage, raised, min(used, spare)
        if action.as_reserve and stage > 0:
            spare = min(spare, schedule.energy[stage - 1] - max(action.reserve - terms.held_back, 0.0))
    if best_stage >= 0:
        schedule.power[best_stage] = best_power
        for stage in range(best_stage, len(schedule.chosen)):
            schedule.energy[stage] -= best_used
    return best


@kernel
def run_and_trim(battery: Battery, terms: Terms, stages: Stages, schedule: Schedule) -> float:
    """Fill in the schedule from its chosen actions. Returns what trimming saves."""
    energy, saved = terms.initial, 0.0
    for stage in range(len(schedule.chosen)):
        if schedule.chosen[stage] < 0:
            return saved
        energy, schedule.power[stage], schedule.lacking[stage] = follow(
            battery, terms, stages, stage, stages.actions[schedule.chosen[stage]], energy
        )
        schedule.energy[stage] = energy
    for _ in range(TRIMS if terms.top > 0.0 and len(schedule.chosen) > 0 else 0):
        saved += _trim(battery, terms, stages, schedule)
    return saved
