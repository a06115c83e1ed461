"""What one action does to the battery's energy, and what it costs."""

from typing import NamedTuple

import numpy as np

from evaluators.dispatch.schedule.action import Action
from evaluators.jit import kernel
from evaluators.machinery.battery import Battery, bus_power, storing_rate
from evaluators.records import Floats, Ints, Record, Rows


class Terms(Record):
    """Energies are in J above the least that the voyage may leave."""

    top: float
    initial: float
    must_end_with: float
    held_back: float  # below that least, for the design conditions. It counts as reserve too
    for_conditions: float  # above `min_soc`: the most that one of them may need
    value: float  # about what a stored joule is worth
    lack_cost: float  # of a joule that the battery does not have: far above any real cost
    refill_cost: float  # of a joule put back after the voyage
    start_cost: float


class Stages(NamedTuple):
    """The voyage in the pieces that are scheduled, with the actions of each."""

    duration: Floats
    first: Ints
    end: Ints
    actions: Rows
    starts: np.ndarray  # by the commitment before and after
    needed: Floats  # before each stage and after the last: the least energy with which the rest can be sailed


@kernel
def floor_after(terms: Terms, stages: Stages, stage: int) -> float:
    return terms.must_end_with if stage == len(stages.duration) - 1 else 0.0


@kernel
def follow(
    battery: Battery, terms: Terms, stages: Stages, stage: int, action: Action, energy: float
) -> tuple[float, float, float]:
    """The energy after an action, the battery's power, and the energy it lacks. The energy is NaN if it overflows.

    An action that would overfill the battery, or leave less than is needed, is eased as far as its machines allow.
    """
    time, needed, leeway = stages.duration[stage], stages.needed[stage + 1], 1e-9 * battery.power
    after = energy + action.rate * time
    if after > terms.top:
        power = bus_power(battery, (terms.top - energy) / time)
        return terms.top if power <= action.power + action.extra_discharge + leeway else np.nan, power, 0.0
    if after >= needed:
        return after, action.power, 0.0
    power = bus_power(battery, (needed - energy) / time)
    if power >= action.power - action.extra_charge - leeway:
        return needed, power, 0.0
    power, floor = action.power - action.extra_charge, floor_after(terms, stages, stage)
    after = energy + storing_rate(battery, power) * time
    return max(after, floor), power, max(floor - after, 0.0)


@kernel
def eased_cost(battery: Battery, action: Action, power: float) -> float:
    """The cost each second of an action eased to `power`."""
    worn = max(-storing_rate(battery, power), 0.0) - max(-action.rate, 0.0)
    easing = abs(power - action.power) * (
        action.extra_discharge_cost if power > action.power else action.extra_charge_cost
    )
    return action.cost + easing + worn * battery.wear_weight


@kernel
def take(
    battery: Battery, terms: Terms, stages: Stages, stage: int, action: Action, energy: float
) -> tuple[float, float]:
    """The energy after an action and its cost, which is infinite where it cannot be taken."""
    time = stages.duration[stage]
    after, cost = energy + action.rate * time, action.cost * time
    if action.as_reserve and min(energy, after + 1e-9 * terms.top) < action.reserve - terms.held_back:
        return energy, np.inf
    if stages.needed[stage + 1] <= after <= terms.top:
        return after, cost
    after, power, lacking = follow(battery, terms, stages, stage, action, energy)
    if after != after:
        return energy, np.inf
    return after, eased_cost(battery, action, power) * time + lacking * terms.lack_cost


@kernel
def find_needed(battery: Battery, terms: Terms, stages: Stages) -> None:
    """Fill in `stages.needed`, backwards from the end, charging as hard as each stage allows."""
    count = len(stages.duration)
    stages.needed[count] = terms.must_end_with
    for stage in range(count - 1, -1, -1):
        least = terms.top
        for action in stages.actions[stages.first[stage] : stages.end[stage]]:
            gained = (
                storing_rate(battery, action.power - action.extra_charge) * stages.duration[stage]
                if terms.top > 0.0
                else 0.0
            )
            used = max(-action.rate, 0.0) * stages.duration[stage] if action.as_reserve else 0.0
            least = min(least, max(stages.needed[stage + 1] - gained, action.reserve - terms.held_back + used, 0.0))
        stages.needed[stage] = least
