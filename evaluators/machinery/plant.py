"""What follows from a plant as a whole: each shaft's speed and share, each bus's load, and the batteries as one."""

from math import isnan

import numpy as np

from evaluators.constants import HOUR
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.battery import Battery, charge_limit, has_battery, usable_energy
from evaluators.machinery.fuel import Burner
from evaluators.machinery.shaft_line import ShaftLine
from evaluators.records import Rows
from evaluators.ship import Ship

BURNING = ("engines", "gensets", "heat_sources")  # the arrays of a ship that have burners, in their order
_NO_SHARE = 1e-9  # stands in for that of a shaft with no drive, which makes no ship


@inlined_kernel
def first_heat_burner(ship: Ship) -> int:
    """Return the place among the burners of the first source of heat, which follows all engines and sets."""
    return ship.counts.engines + ship.counts.gensets


@inlined_kernel
def burner_count(ship: Ship) -> int:
    return first_heat_burner(ship) + ship.counts.heat_sources


@inlined_kernel
def burner_at(ship: Ship, place: int) -> Burner:
    """Return what a group of machines burns. The main engines come first, then the gensets, and then the boilers."""
    if place < ship.counts.engines:
        return ship.engines[place].burner
    if place < first_heat_burner(ship):
        return ship.gensets[place - ship.counts.engines].burner
    return ship.heat_sources[place - first_heat_burner(ship)].burner


@kernel
def has_engines(ship: Ship) -> bool:
    """Return whether any main engine, genset or fuel cell is on board."""
    found = False
    for place in range(first_heat_burner(ship)):
        found |= burner_at(ship, place).on_board > 0
    return found


@kernel
def has_gensets(ship: Ship) -> bool:
    found = False
    for group in ship.gensets[: ship.counts.gensets]:
        found |= group.count > 0
    return found


@kernel
def _describe_burners(ship: Ship) -> None:
    for engine in ship.engines[: ship.counts.engines]:
        engine.burner.on_board = engine.count * ship.shafts[engine.shaft].propeller.count
        engine.burner.rating = engine.power
        engine.burner.upkeep = engine.maintenance_per_s
    for group in ship.gensets[: ship.counts.gensets]:
        group.burner.on_board = group.count
        group.burner.rating = group.power
        group.burner.upkeep = group.maintenance_per_s
    for source in ship.heat_sources[: ship.counts.heat_sources]:
        source.burner.on_board = source.is_fired and source.power > 0.0
        source.burner.rating = source.power


@kernel
def _rate_shaft(ship: Ship, index: int) -> None:
    """Its first engine sets its speed, or else its first machine."""
    shaft, alone = ship.shafts[index], 0.0
    shaft.rated_speed, shaft.engine_power, shaft.motor_power = np.nan, 0.0, 0.0
    for place in range(ship.counts.machines - 1, -1, -1):
        machine = ship.machines[place]
        if machine.shaft == index:
            shaft.rated_speed = machine.rated_speed
            shaft.motor_power += machine.power * machine.pti
            alone += machine.power * (machine.pti and machine.alone)
    for place in range(ship.counts.engines - 1, -1, -1):
        engine = ship.engines[place]
        if engine.shaft == index:
            shaft.rated_speed = engine.rated_speed
            shaft.engine_power += engine.count * engine.power
    shaft.drive_power = max(shaft.engine_power + (shaft.motor_power - alone), shaft.motor_power)


@inlined_kernel
def _installed_power(shaft: ShaftLine) -> float:
    return shaft.propeller.count * (shaft.engine_power if shaft.engine_power > 0.0 else shaft.motor_power)


@kernel
def _share_thrust(shafts: Rows) -> None:
    stated = unstated_power = total = 0.0
    for shaft in shafts:
        if isnan(shaft.share):
            unstated_power += _installed_power(shaft)
        else:
            stated += shaft.share
    for shaft in shafts:
        share = (1.0 - stated) * _installed_power(shaft) / unstated_power if isnan(shaft.share) else shaft.share
        shaft.thrust_share = share if share > 0.0 else _NO_SHARE
        total += shaft.thrust_share
    for shaft in shafts:
        shaft.thrust_share /= total


@kernel
def _share_hotel_load(buses: Rows) -> None:
    stated, unstated = 0.0, 0
    for bus in buses:
        if isnan(bus.hotel_share):
            unstated += 1
        else:
            stated += bus.hotel_share
    total = max(stated, 1.0) if unstated else stated
    for bus in buses:
        bus.hotel_part = (max(1.0 - stated, 0.0) / unstated if isnan(bus.hotel_share) else bus.hotel_share) / total


@kernel
def _rate_battery(battery: Battery) -> None:
    """Hold its powers to its C-rate. A zero for its capacity or its power means that there is none."""
    if not isnan(battery.max_c_rate):
        most = battery.max_c_rate * battery.capacity / HOUR
        battery.power = most if isnan(battery.power) else min(battery.power, most)
        battery.charge_power = min(charge_limit(battery), most)
    if not (battery.capacity > 0.0 and battery.power > 0.0):
        battery.capacity = battery.power = 0.0
    battery.charge_efficiency, battery.held_back = battery.efficiency, 0.0


@kernel
def _pool_batteries(ship: Ship) -> None:
    """Fill in `ship.bank`. Each battery's cells take the share of the energy that keeps their charges equal."""
    batteries, bank = ship.batteries[: ship.counts.batteries], ship.bank
    usable, present = 0.0, 0
    for battery in batteries:
        _rate_battery(battery)
        usable += usable_energy(battery)
    for battery in batteries:
        battery.share = usable_energy(battery) / usable if has_battery(battery) else 0.0
        if present == 0:
            ship.bank = battery
        present += has_battery(battery)
    if present < 2:
        return
    capacity = given = taken = 0.0
    most_out = most_in = np.inf  # W of the cells of all together
    for battery in batteries:
        if battery.share > 0.0:
            capacity += battery.capacity
            given += battery.share * battery.efficiency
            taken += battery.share / battery.efficiency
            most_out = min(most_out, battery.power / battery.efficiency / battery.share)
            most_in = min(most_in, charge_limit(battery) * battery.efficiency / battery.share)
    bank.capacity, bank.share = capacity, 1.0
    bank.efficiency, bank.charge_efficiency = given, 1.0 / taken
    bank.power, bank.charge_power = most_out * given, most_in * taken


@kernel
def complete_plants(ships: Rows) -> None:
    """Fill in the fields that follow from others. Call it again after changing a size."""
    for ship in ships:
        _describe_burners(ship)
        for index in range(ship.counts.shafts):
            _rate_shaft(ship, index)
        _share_thrust(ship.shafts[: ship.counts.shafts])
        _share_hotel_load(ship.buses[: ship.counts.buses])
        _pool_batteries(ship)


def in_use(ships: Rows, kind: str) -> Rows:
    """Return the components of a kind by design and place, as far as any of these designs has one."""
    return ships[kind][:, : ships["counts"][kind].max(initial=0)]


def of_own_shaft(machines: Rows, values: np.ndarray) -> np.ndarray:
    """Return, by design and machine, those of `values` by design and shaft that belong to its shaft."""
    return np.take_along_axis(values, machines["shaft"], axis=1)


def lines_of(ships: Rows, machines: Rows) -> np.ndarray:
    """Return, by design and machine, the number of lines that each have one."""
    return of_own_shaft(machines, ships["shafts"]["propeller"]["count"])
