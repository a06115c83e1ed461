"""One way to run a step of a schedule, and the slots in which the best of them are kept."""

from evaluators.dispatch.way import Way
from evaluators.jit import kernel
from evaluators.machinery.battery import storing_rate
from evaluators.records import Record, Rows
from evaluators.ship import Ship

AT_REST, FULL_CHARGE, FULL_DISCHARGE = 0, 1, 2
FIRST_BAND = 3  # the slots after these three are the bands of battery power


class Action(Record):
    power: float  # W from the battery to the bus
    rate: float  # W into its cells
    cost: float  # each second, with the battery's wear; infinite in an empty slot
    extra_discharge: float  # how far the power can rise, and fall, with the same machines running
    extra_charge: float
    extra_discharge_cost: float  # what the rest of the plant then pays for a joule; negative where it saves
    extra_charge_cost: float
    commitment: int
    as_reserve: int  # above 0 if it counts on the battery to stand by
    reserve: float  # J that it must hold for that
    bus_load: float  # W on the sets and shore power, where there is one bus
    way: Way


class Offer(Record):
    """What the actions being listed have in common."""

    hotel: float
    needed: float  # this and the next, in the walk: W on the bus with the shaft side in hand, and that side's cost
    shaft_cost: float
    bands: int
    energy_value: float  # about what a stored joule is worth
    action: Action


@kernel
def keep(ship: Ship, offer: Offer, power: float, cost: float, slots: Rows, slot: int) -> bool:
    """Put `offer.action` into `slot` with this power and cost, if it beats the one there."""
    battery, held = ship.bank, slots[slot]
    rate = storing_rate(battery, power) if power != 0.0 else 0.0
    cost += max(-rate, 0.0) * battery.wear_weight
    if not cost - offer.energy_value * rate < held.cost - offer.energy_value * held.rate:
        return False
    slots[slot] = offer.action
    held.power, held.rate, held.cost = power, rate, cost
    return True
