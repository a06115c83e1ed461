"""Greenhouse gases and the rules on them: CII, EEOI, FuelEU Maritime and the EU ETS. Estimates for design."""

from enum import IntEnum
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from evaluators.jit import kernel
from evaluators.machinery.fuel import Fuel
from evaluators.records import Floats, Record, Rows

PENALTY_FUEL_ENERGY = 41e6  # J in a kg of the VLSFO that FuelEU states its penalty in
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


class Regulations(Record):
    """NaN where the study does not give what a figure needs."""

    apply: bool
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
    rewards: bool  # FuelEU still counts some fuels twice
    fueleu_limit: float  # kg CO2e/J
    fueleu_penalty_per_kg: float
    deficit_years: int
    ets_price_per_kg: float
    ets_phase_in: float
    ets_gwp_ch4: float  # both 0 in the years when only CO2 counts
    ets_gwp_n2o: float


@kernel
def _when_burnt(fuel: Fuel, co2_share: float, gwp_ch4: float, gwp_n2o: float) -> float:
    return co2_share * fuel.co2_factor + gwp_ch4 * fuel.ch4_factor + gwp_n2o * fuel.n2o_factor


@kernel
def well_to_wake(fuel: Fuel, rules: Regulations, slip: float) -> float:
    """kg CO2e for each kg of fuel, of which the share `slip` leaves as methane."""
    from_funnel = (1.0 - slip) * _when_burnt(fuel, 1.0, rules.gwp_ch4, rules.gwp_n2o) + rules.gwp_ch4 * slip
    return fuel.fueleu_lcv * fuel.well_to_tank + from_funnel


@kernel
def allowance_cost(fuel: Fuel, rules: Regulations, slip: float) -> float:
    """What the EU ETS charges for each kg of fuel, of which the share `slip` leaves as methane."""
    gwp_n2o = rules.ets_gwp_n2o if rules.ets_gwp_ch4 > 0.0 else 0.0
    burnt = _when_burnt(fuel, 1.0 - fuel.ets_zero_rated_share, rules.ets_gwp_ch4, gwp_n2o)
    emitted = (1.0 - slip) * burnt + rules.ets_gwp_ch4 * slip
    return emitted * rules.eu_share * rules.ets_phase_in * rules.ets_price_per_kg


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


def fueleu_intensity(totals: Rows) -> Floats:
    """kg CO2e/J. Electricity from shore adds energy and no emissions."""
    with np.errstate(invalid="ignore"):
        return totals["fuel_co2e"] / (totals["rewarded_energy"] + totals["shore"])


def fueleu_penalty(rules: Rows, totals: Rows) -> Floats:
    """For one voyage. A surplus earns nothing."""
    intensity = fueleu_intensity(totals)
    with np.errstate(divide="ignore", invalid="ignore"):
        deficit = (intensity - rules["fueleu_limit"]) * rules["eu_share"] * (totals["fueleu_energy"] + totals["shore"])
        penalty = deficit / (intensity * PENALTY_FUEL_ENERGY) * rules["fueleu_penalty_per_kg"]
    return np.where(deficit > 0, penalty * (1 + (rules["deficit_years"] - 1) / 10), 0.0 * totals["fuel"])
