"""A battery on a bus, and a shore connection."""

from enum import IntEnum
from math import isnan

from evaluators.jit import kernel
from evaluators.records import Record

MAX_BATTERIES = 4


class Recharge(IntEnum):
    ON_VOYAGE = 0
    AFTER_VOYAGE = 1  # from shore, which is paid for


class ConditionsAt(IntEnum):
    """The charge with which a design condition has to be met."""

    LOWEST_CHARGE = 0
    FULL_CHARGE = 1


class InConditions(IntEnum):
    """Which design conditions it may help to meet, besides those that state an endurance."""

    FAILURES = 0  # and those in which no engine can run
    ALL = 1


class Battery(Record):
    make: int  # equal for batteries of the same name
    bus: int
    reading: int
    capacity: float  # J
    power: float  # W at the bus
    charge_power: float  # NaN where `power` applies
    max_c_rate: float  # capacities an hour; NaN where there is no such limit
    efficiency: float  # each way, but for a bank of unlike ones
    min_soc: float
    max_soc: float
    initial_soc: float
    recharge: Recharge
    endurance: float  # s for which it must hold a power that counts as reserve, or in a design condition
    max_step: float  # s; NaN for the default
    cycle_life: float
    life_years: float
    end_of_life_capacity: float  # the share of it that reserve and design conditions count on
    conditions_at: ConditionsAt
    in_conditions: InConditions
    lost_for_a_set: bool  # `gensets_out` takes it where there is no set
    mass_per_j: float
    # filled in for each design
    charge_efficiency: float
    share: float  # of the bank's energy
    held_back: float  # J above `min_soc` that the voyage leaves for the design conditions
    wear_weight: float  # what a joule out of the cells counts for in the split


class Shore(Record):
    bus: int
    reading: int
    power: float
    price_per_j: float
    co2e: float  # kg/J
    weight: float  # what a joule counts for in the split, filled in for each design


@kernel
def usable_energy(battery: Battery) -> float:
    return battery.capacity * max(battery.max_soc - battery.min_soc, 0.0)


@kernel
def has_battery(battery: Battery) -> bool:
    return usable_energy(battery) > 0.0 and battery.power > 0.0


@kernel
def lowest_charge(battery: Battery) -> float:
    return battery.min_soc + battery.held_back / battery.capacity if battery.held_back > 0.0 else battery.min_soc


@kernel
def initial_charge(battery: Battery) -> float:
    """Unless stated: full if it is recharged after the voyage, and otherwise half way."""
    if not isnan(battery.initial_soc):
        return min(max(battery.initial_soc, battery.min_soc), battery.max_soc)
    return (
        battery.max_soc
        if battery.recharge == Recharge.AFTER_VOYAGE
        else 0.5 * (lowest_charge(battery) + battery.max_soc)
    )


@kernel
def energy_to_hold(battery: Battery, power: float, time: float) -> float:
    """Return the J, counted as when it is new, with which it gives `power` for `time` s when it is worn."""
    return power * time / (battery.efficiency * battery.end_of_life_capacity) if power > 0.0 else 0.0


@kernel
def sustained_power(battery: Battery, energy: float, time: float) -> float:
    """Return the W that it can give for `time` s from `energy`."""
    return min(battery.power, energy / energy_to_hold(battery, 1.0, time)) if has_battery(battery) else 0.0


@kernel
def charge_limit(battery: Battery) -> float:
    return battery.charge_power if battery.charge_power >= 0.0 else battery.power


@kernel
def storing_rate(battery: Battery, power: float) -> float:
    """W into the cells while the battery gives `power` to the bus; a negative `power` charges it."""
    return -power / battery.efficiency if power > 0.0 else -power * battery.charge_efficiency


@kernel
def bus_power(battery: Battery, rate: float) -> float:
    """The inverse of `storing_rate`."""
    return -rate / battery.charge_efficiency if rate > 0.0 else -rate * battery.efficiency
