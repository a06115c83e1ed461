"""Greenhouse gases and the rules on them: the CII, the EEOI and the EU ETS. Estimates for design."""

from enum import IntEnum
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from evaluators.jit import kernel
from evaluators.machinery.fuel import Fuel
from evaluators.records import Floats, Record

RATINGS = "ABCDE"


class Index(IntEnum):
    EEDI = 0
    EEXI = 1


class HullFactor(IntEnum):
    """The types whose attained index is corrected for their form and speed."""

    NONE = 0
    GENERAL_CARGO = 1
    RORO_CARGO = 2
    RORO_PASSENGER = 3


class Allocation(IntEnum):
    """Which fuel FuelEU counts, where only a share of the energy is in its scope."""

    PROPORTIONAL = 0
    CLEANEST_FIRST = 1


class Regulations(Record):
    """NaN where the study does not give what a figure needs."""

    apply: bool
    year: float
    gwp_ch4: float
    gwp_n2o: float
    cargo: float  # kg
    index: Index
    index_capacity: float  # this and the next six are filled in from the ship's type and size
    required_index: float
    minimum_power: float
    hull_factor: HullFactor
    average_speed: float  # kn. With the next in kW, the EEXI's average ship of this type and size
    average_power: float
    index_factor: float  # all that divides the attained index
    reference_speed: float
    power_limit: float
    auxiliary_power: float
    cii_capacity: float  # deadweight or gross tonnage
    cii_reference: float  # g of CO2 for each unit of capacity and nautical mile
    cii_reduction: float
    cii_boundaries: Annotated[Floats, 4]
    eu_share: float
    last_reward_year: float  # in which FuelEU counts some fuels twice
    fueleu_allocation: Allocation
    fueleu_limit: float  # kg CO2e/J
    fueleu_penalty_per_kg: float
    fueleu_penalty_growth: float  # for each further year in a row with a penalty
    deficit_years: int  # in a row, if the first year has a deficit
    pool_price_per_kg: float  # NaN where there is no pool
    ets_price_per_kg: float
    ets_phase_in: float
    ets_gwp_ch4: float  # both 0 in the years when only CO2 counts
    ets_gwp_n2o: float


@kernel
def tank_to_wake(fuel: Fuel, slip: float, co2_share: float, gwp_ch4: float, gwp_n2o: float) -> float:
    """Return the kg CO2e from the funnel for each kg of fuel, where `co2_share` of its CO2 counts."""
    burnt = co2_share * fuel.co2_factor + gwp_ch4 * fuel.ch4_factor + gwp_n2o * fuel.n2o_factor
    return (1.0 - slip) * burnt + gwp_ch4 * slip


@kernel
def well_to_wake(fuel: Fuel, rules: Regulations, slip: float) -> float:
    """Return FuelEU's kg CO2e for each kg of fuel, of which the share `slip` leaves as methane."""
    return fuel.fueleu_lcv * fuel.well_to_tank + tank_to_wake(fuel, slip, 1.0, rules.gwp_ch4, rules.gwp_n2o)


@kernel
def allowance_cost(fuel: Fuel, rules: Regulations, slip: float) -> float:
    """Return what the EU ETS charges for each kg of fuel in its scope, of which the share `slip` leaves as methane."""
    gwp_n2o = rules.ets_gwp_n2o if rules.ets_gwp_ch4 > 0.0 else 0.0
    emitted = tank_to_wake(fuel, slip, 1.0 - fuel.ets_zero_rated_share, rules.ets_gwp_ch4, gwp_n2o)
    return emitted * rules.ets_phase_in * rules.ets_price_per_kg


def grams_per_mile(co2: Floats, amount: Floats, miles: Floats) -> Floats:
    """g of CO2 for each unit of `amount` carried one nautical mile: the EEOI for cargo, the CII for capacity."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(miles > 0, 1e3 * co2 / (amount * miles), np.nan)


def required_cii(reference: ArrayLike, reduction: ArrayLike) -> Floats:
    return np.asarray(reference) * (1.0 - np.asarray(reduction))


def cii_rating(ratio: Floats, boundaries: Floats) -> np.ndarray:
    """The letter for attained over required CII, with `boundaries` along a last axis; empty text for NaN."""
    letters = np.array([*RATINGS, ""], dtype=object)
    return letters[np.where(np.isnan(ratio), -1, (ratio[..., None] >= boundaries).sum(axis=-1))]
