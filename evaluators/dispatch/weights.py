"""What each fuel, shore power, running time and battery wear count for in the load split."""

from math import isnan

from evaluators.constants import GRAM_PER_KWH
from evaluators.economics.regulations import allowance_cost, well_to_wake
from evaluators.jit import kernel
from evaluators.machinery.fuel import Burner, Fuel, blend
from evaluators.ship import Goal, Ship

TOKEN = 1e-6  # keeps what the goal ignores from being used without need
DIESEL_PER_JOULE = 5e-8  # kg; sets the scale of a token weight for electricity
# Slip is partly steady, and partly follows the gas burnt: for each kWh, twice as much at quarter load (unconfirmed).
STEADY_SLIP, GAS_PER_JOULE = 1 / 3, 150 * GRAM_PER_KWH


@kernel
def _money_per_kg(ship: Ship, fuel: Fuel) -> float:
    carbon = fuel.co2_factor * ship.economics.carbon_price_per_kg + allowance_cost(
        fuel, ship.regulations, fuel.methane_slip
    )
    return fuel.price_per_kg + carbon


@kernel
def _is_priced(ship: Ship, burner: Burner) -> bool:
    return _money_per_kg(ship, ship.fuels[burner.fuel]) > 0.0


@kernel
def _set_slip(ship: Ship, burner: Burner, rating: float) -> None:
    fuel, rules = ship.fuels[burner.fuel], ship.regulations
    burner.steady_slip = burner.extra_slip_share = burner.slip_co2e = burner.slip_cost = 0.0
    if fuel.methane_slip > 0.0 and not isnan(burner.methane_slip):
        burner.steady_slip = STEADY_SLIP * burner.methane_slip * rating
        burner.extra_slip_share = (1.0 - STEADY_SLIP) * burner.methane_slip / GAS_PER_JOULE - fuel.methane_slip
        burner.slip_co2e = well_to_wake(fuel, rules, 1.0) - well_to_wake(fuel, rules, 0.0)
        burner.slip_cost = allowance_cost(fuel, rules, 1.0) - allowance_cost(fuel, rules, 0.0)


@kernel
def _weigh(ship: Ship, burner: Burner, rating: float, upkeep: float, goal: int) -> None:
    blend(burner, ship.fuels)
    _set_slip(ship, burner, rating)
    burner.weight = burner.standing = 0.0
    if goal == Goal.COST:
        burner.weight = burner.main_mass * burner.extra_slip_share * burner.slip_cost
        burner.standing = upkeep + burner.steady_slip * burner.slip_cost
    for index, mass in ((burner.fuel, burner.main_mass), (burner.pilot_fuel, burner.pilot_mass)):
        fuel = ship.fuels[index]
        each = _money_per_kg(ship, fuel) if goal == Goal.COST else fuel.co2_factor + TOKEN if goal == Goal.CO2 else 1.0
        burner.weight += mass * each if each > 0.0 else 0.0


@kernel
def set_weights(ship: Ship) -> None:
    """Where a fuel in use has no price, all count by mass and money counts for nothing."""
    engine, priced = ship.main_engine, True
    if engine.count > 0:
        priced = _is_priced(ship, engine.burner)
    for g in range(ship.groups):
        priced &= ship.gensets[g].count == 0 or _is_priced(ship, ship.gensets[g].burner)
    goal = ship.operation.minimise if priced or ship.operation.minimise != Goal.COST else Goal.FUEL.value
    if engine.count > 0:
        _weigh(ship, engine.burner, engine.power, engine.maintenance_per_s, goal)
    for g in range(ship.groups):
        _weigh(ship, ship.gensets[g].burner, ship.gensets[g].power, ship.gensets[g].maintenance_per_s, goal)

    by_cost, battery = goal == Goal.COST, ship.battery
    ship.shore.weight = ship.shore.price_per_j if by_cost and ship.shore.price_per_j > 0.0 else TOKEN * DIESEL_PER_JOULE
    wear = ship.costs.battery_per_j / battery.cycle_life
    battery.wear_weight = wear if by_cost and battery.cycle_life > 0.0 and wear > 0.0 else 0.0
    ship.operation.start_weight = ship.operation.start_cost if by_cost else TOKEN * (ship.operation.start_cost > 0.0)
