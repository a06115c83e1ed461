"""A battery on the bus, and a shore connection."""

from enum import IntEnum
from math import isnan

from evaluators.jit import kernel
from evaluators.records import Record


class Recharge(IntEnum):
    ON_VOYAGE = 0
    AFTER_VOYAGE = 1  # from shore, which is paid for


class ConditionsAt(IntEnum):
    """The charge with which a design condition has to be met."""

    LOWEST_CHARGE = 0
    FULL_CHARGE = 1


class Battery(Record):
    capacity: float  # J
    power: float  # W at the bus
    charge_power: float  # NaN where `power` applies
    efficiency: float  # each way
    min_soc: float
    max_soc: float
    initial_soc: float
    recharge: Recharge
    endurance: float  # s for which it must hold a power that counts as reserve, or in a design condition
    max_step: float  # s; NaN for the default
    cycle_life: float
    life_years: float
    conditions_at: ConditionsAt
    mass_per_j: float
    held_back: float  # J above `min_soc` that the voyage leaves for the design conditions, filled in for each design
    wear_weight: float  # what a joule out of the cells counts for in the split, filled in for each design


class Shore(Record):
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
def energy_to_hold(battery: Battery, power: float) -> float:
    """J with which it gives `power` for its endurance."""
    return power * battery.endurance / battery.efficiency


@kernel
def sustained_power(battery: Battery, energy: float) -> float:
    return min(battery.power, energy / energy_to_hold(battery, 1.0)) if has_battery(battery) else 0.0


@kernel
def charge_limit(battery: Battery) -> float:
    return battery.charge_power if battery.charge_power >= 0.0 else battery.power


@kernel
def storing_rate(battery: Battery, power: float) -> float:
    """W into the cells while the battery gives `power` to the bus; a negative `power` charges it."""
    return -power / battery.efficiency if power > 0.0 else -power * battery.efficiency


@kernel
def bus_power(battery: Battery, rate: float) -> float:
    """The inverse of `storing_rate`."""
    return -rate / battery.efficiency if rate > 0.0 else -rate * battery.efficiency
