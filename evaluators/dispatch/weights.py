"""What each fuel, shore power, running time and battery wear count for in the load split."""

from math import isnan

import numpy as np

from evaluators.economics.regulations import allowance_cost
from evaluators.jit import kernel
from evaluators.machinery.fuel import Burner, Fuel, blend, counted_slip, fuel_price
from evaluators.machinery.plant import burner_at, burner_count
from evaluators.ship import Goal, Ship, Tables

TOKEN = 1e-6  # keeps what the goal ignores from being used without need
DIESEL_PER_JOULE = 5e-8  # kg; sets the scale of a token weight for electricity
USUAL_CONVERSION = 0.92  # the efficiency between a bus and a shaft, either way


@kernel
def _allowances(ship: Ship, fuel: Fuel, slip: float) -> float:
    """Return the ETS's charge on a kg. One set of weights serves all steps, so it is at their mean share."""
    share = ship.regulations.eu_share if isnan(ship.voyage.mean_eu_share) else ship.voyage.mean_eu_share
    return share * allowance_cost(fuel, ship.regulations, slip)


@kernel
def _money_per_kg(ship: Ship, fuel: Fuel, slip: float) -> float:
    carbon = fuel.co2_factor * ship.economics.carbon_price_per_kg
    return fuel_price(fuel) + carbon + _allowances(ship, fuel, slip)


@kernel
def _is_priced(ship: Ship, burner: Burner) -> bool:
    fuel = ship.fuels[burner.fuel]
    return _money_per_kg(ship, fuel, fuel.methane_slip) > 0.0


@kernel
def _weight_of_kg(ship: Ship, fuel: Fuel, slip: float, goal: int) -> float:
    if goal == Goal.FUEL:
        return 1.0
    weight = _money_per_kg(ship, fuel, slip) if goal == Goal.COST else fuel.co2_factor + TOKEN
    return weight if weight > 0.0 else 0.0


@kernel
def _weigh(ship: Ship, burner: Burner, goal: int) -> None:
    blend(burner, ship.fuels)
    fuel, pilot = ship.fuels[burner.fuel], ship.fuels[burner.pilot_fuel]
    slip, steady_slip = counted_slip(burner, fuel, burner.rating)
    burner.weight = burner.main_mass * _weight_of_kg(ship, fuel, slip, goal)
    burner.weight += burner.pilot_mass * _weight_of_kg(ship, pilot, pilot.methane_slip, goal)
    burner.standing = 0.0
    if goal == Goal.COST:
        burner.standing = burner.upkeep + steady_slip * (_allowances(ship, fuel, 1.0) - _allowances(ship, fuel, 0.0))


@kernel
def set_weights(ship: Ship) -> None:
    """Where a fuel in use has no price, all count by mass and money counts for nothing."""
    priced = True
    for place in range(burner_count(ship)):
        priced &= burner_at(ship, place).on_board == 0 or _is_priced(ship, burner_at(ship, place))
    goal = ship.operation.minimise if priced or ship.operation.minimise != Goal.COST else Goal.FUEL.value
    for place in range(burner_count(ship)):
        _weigh(ship, burner_at(ship, place), goal)

    by_cost, battery = goal == Goal.COST, ship.bank
    ship.shore.weight = ship.shore.price_per_j if by_cost and ship.shore.price_per_j > 0.0 else TOKEN * DIESEL_PER_JOULE
    wear = ship.costs.battery_per_j / battery.cycle_life
    battery.wear_weight = wear if by_cost and battery.cycle_life > 0.0 and wear > 0.0 else 0.0
    ship.operation.start_weight = ship.operation.start_cost if by_cost else TOKEN * (ship.operation.start_cost > 0.0)


@kernel
def _least_main_engine_cost(ship: Ship, tables: Tables) -> float:
    least = np.inf
    for place in range(ship.counts.engines):
        engine = ship.engines[place]
        least = min(least, engine.sfoc * tables.engines[place].least_sfoc * engine.burner.weight)
    return least


@kernel
def _least_genset_cost(ship: Ship, tables: Tables) -> float:
    least = np.inf
    for place in range(ship.counts.gensets):
        group, flow = ship.gensets[place], tables.genset_flow[place]
        for i in range(1, flow.points if group.count > 0 else 0):
            least = min(least, flow.y[i] / flow.x[i] * group.sfoc * group.wear_factor * group.burner.weight)
    return least


@kernel
def least_engine_cost(ship: Ship, tables: Tables) -> float:
    """Return what a joule counts for from the best engine or set at its best load; infinite where there is none."""
    return min(_least_main_engine_cost(ship, tables), _least_genset_cost(ship, tables))


@kernel
def electricity_cost(ship: Ship, tables: Tables) -> float:
    """Return about what a joule from the bus costs, over one at the propeller."""
    of_engines = _least_main_engine_cost(ship, tables)
    if of_engines == np.inf:
        return USUAL_CONVERSION
    ratio = _least_genset_cost(ship, tables) / of_engines
    for machine in ship.machines[: ship.counts.machines]:
        if machine.pto and machine.power > 0.0:
            ratio = min(ratio, 1.0 / USUAL_CONVERSION)
    return ratio if 0.0 < ratio < np.inf else 1.0


@kernel
def value_of_energy(ship: Ship, tables: Tables) -> float:
    """Return about what a joule is worth: that of the best engine, or else of shore power."""
    least = least_engine_cost(ship, tables)
    return least if least < np.inf else ship.shore.weight
