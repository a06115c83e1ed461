"""The prices and rules that change from year to year."""

from math import isnan
from typing import Annotated

from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.fuel import MAX_FUELS
from evaluators.records import Floats, Record
from evaluators.ship import Ship

LONGEST_LIFE = 100  # years in a calendar


class NetZero(Record):
    """One year of the IMO's draft framework. The targets are in kg CO2e/J, and NaN where it does not apply."""

    base_target: float
    direct_target: float
    surplus_price_per_kg: float
    tier_1_price_per_kg: float
    tier_2_price_per_kg: float


class Year(Record):
    """One row of a calendar. A value is NaN, in all its years, where the ship's own holds throughout."""

    number: float  # that the rules are those of
    fuel_price_per_kg: Annotated[Floats, MAX_FUELS]
    shore_price_per_j: float
    carbon_price_per_kg: float
    ets_price_per_kg: float
    pool_price_per_kg: float
    fueleu_limit: float
    ets_phase_in: float
    ets_gwp_ch4: float
    ets_gwp_n2o: float
    cii_reduction: float
    net_zero: NetZero


@inlined_kernel
def _given_or(given: float, own: float) -> float:
    return own if isnan(given) else given


@kernel
def enter_year(ship: Ship, year: Year) -> None:
    """Write the prices and rules of `year` into the ship's record."""
    for index in range(ship.fuel_kinds):
        fuel = ship.fuels[index]
        fuel.price_per_kg = _given_or(year.fuel_price_per_kg[index], fuel.price_per_kg)
    ship.shore.price_per_j = _given_or(year.shore_price_per_j, ship.shore.price_per_j)
    ship.economics.carbon_price_per_kg = _given_or(year.carbon_price_per_kg, ship.economics.carbon_price_per_kg)
    rules = ship.regulations
    rules.year = _given_or(year.number, rules.year)
    rules.ets_price_per_kg = _given_or(year.ets_price_per_kg, rules.ets_price_per_kg)
    rules.pool_price_per_kg = _given_or(year.pool_price_per_kg, rules.pool_price_per_kg)
    rules.fueleu_limit = _given_or(year.fueleu_limit, rules.fueleu_limit)
    rules.ets_phase_in = _given_or(year.ets_phase_in, rules.ets_phase_in)
    rules.ets_gwp_ch4 = _given_or(year.ets_gwp_ch4, rules.ets_gwp_ch4)
    rules.ets_gwp_n2o = _given_or(year.ets_gwp_n2o, rules.ets_gwp_n2o)
