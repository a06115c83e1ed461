"""What each fuel, shore power, running time and battery wear count for in the load split."""

from evaluators.economics.regulations import allowance_cost
from evaluators.jit import kernel
from evaluators.machinery.fuel import Burner, Fuel, blend
from evaluators.ship import Goal, Ship

TOKEN = 1e-6  # keeps what the goal ignores from being used without need
DIESEL_PER_JOULE = 5e-8  # kg; sets the scale of a token weight for electricity


@kernel
def _money_per_kg(ship: Ship, fuel: Fuel) -> float:
    carbon = fuel.co2_factor * ship.economics.carbon_price_per_kg + allowance_cost(fuel, ship.regulations)
    return fuel.price_per_kg + carbon


@kernel
def _is_priced(ship: Ship, burner: Burner) -> bool:
    return _money_per_kg(ship, ship.fuels[burner.fuel]) > 0.0


@kernel
def _weigh(ship: Ship, burner: Burner, upkeep: float, goal: int) -> None:
    blend(burner, ship.fuels)
    burner.weight, burner.standing = 0.0, upkeep if goal == Goal.COST else 0.0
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
        _weigh(ship, engine.burner, engine.maintenance_per_s, goal)
    for g in range(ship.groups):
        _weigh(ship, ship.gensets[g].burner, ship.gensets[g].maintenance_per_s, goal)

    by_cost, battery = goal == Goal.COST, ship.battery
    ship.shore.weight = ship.shore.price_per_j if by_cost and ship.shore.price_per_j > 0.0 else TOKEN * DIESEL_PER_JOULE
    wear = ship.costs.battery_per_j / battery.cycle_life
    battery.wear_weight = wear if by_cost and wear > 0.0 else 0.0
    ship.operation.start_weight = ship.operation.start_cost if by_cost else 0.0
