"""Yearly cost and payback."""

import numpy as np
from numpy.typing import ArrayLike

from evaluators.constants import HOUR
from evaluators.economics.capital import cell_price
from evaluators.economics.regulations import fueleu_penalty
from evaluators.records import Floats, Rows


def annuity_factor(discount_rate: ArrayLike, lifetime_years: ArrayLike) -> Floats:
    """The yearly payment that repays one unit of capital over its lifetime."""
    rate, years = np.asarray(discount_rate, dtype=float), np.asarray(lifetime_years, dtype=float)
    with np.errstate(invalid="ignore"):
        return np.where(rate == 0.0, 1.0 / years, rate / -np.expm1(-years * np.log1p(rate)))


def payback_years(extra_capex: ArrayLike, yearly_saving: ArrayLike) -> Floats:
    """Simple payback: 0 when nothing costs more, infinite when running costs more or extra capex saves nothing."""
    extra, saving = np.asarray(extra_capex, dtype=float), np.asarray(yearly_saving, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        years = np.where(extra <= 0.0, 0.0, extra / np.abs(saving))
    return np.where(saving < 0.0, np.inf, np.where(np.isnan(saving), np.nan, years))


def trips_per_year(ships: Rows, totals: Rows) -> Floats:
    voyage = ships["voyage"]
    with np.errstate(divide="ignore", invalid="ignore"):
        in_hours = voyage["hours_per_year"] * HOUR / totals["time"]
    return np.where(np.isnan(voyage["hours_per_year"]), voyage["trips_per_year"], in_hours)


def year_overrun(ships: Rows, totals: Rows) -> Floats:
    """The share by which the year's trips take longer than a year may."""
    with np.errstate(invalid="ignore"):
        excess = trips_per_year(ships, totals) * totals["time"] / (HOUR * ships["voyage"]["max_hours_per_year"]) - 1
    return np.where(excess > 1e-9, np.minimum(excess, 10.0), 0.0)


def _battery_replacement(ships: Rows, totals: Rows) -> Floats:
    """The yearly share of the cells bought after the first set, as they wear out by throughput or by age."""
    battery, yearly = ships["battery"], trips_per_year(ships, totals) * totals["discharged"]
    with np.errstate(divide="ignore", invalid="ignore"):
        worn = np.fmax(yearly / (battery["capacity"] * battery["cycle_life"]), 1.0 / battery["life_years"])
        return np.where(
            battery["capacity"] > 0,
            cell_price(ships) * np.fmax(worn - 1.0 / ships["economics"]["lifetime_years"], 0.0),
            0.0,
        )


def running_items(ships: Rows, totals: Rows, capex: Floats) -> dict[str, Floats]:
    """A year's running cost by kind, from the totals of one voyage."""
    economics, trips = ships["economics"], trips_per_year(ships, totals)
    with np.errstate(invalid="ignore"):  # a leg that never arrives has an infinite time
        return {
            "fuel": trips * totals["fuel_cost"],
            "shore power": trips * totals["shore"] * np.fmax(ships["shore"]["price_per_j"], 0.0),
            "maintenance": capex * economics["maintenance_rate"] + trips * totals["upkeep"],
            "battery replacement": _battery_replacement(ships, totals),
            "EU ETS": trips * totals["allowances"],
            "FuelEU penalty": trips * fueleu_penalty(ships["regulations"], totals),
            "carbon": trips * totals["co2"] * economics["carbon_price_per_kg"],
            "time": trips * totals["time"] * economics["time_cost_per_s"],
        }


def running_cost(ships: Rows, totals: Rows, capex: Floats) -> Floats:
    return sum(running_items(ships, totals, capex).values(), np.zeros(len(ships)))


def capital_charge(ships: Rows, capex: Floats) -> Floats:
    """Capex as an annuity."""
    return capex * annuity_factor(ships["economics"]["discount_rate"], ships["economics"]["lifetime_years"])


def net_present_value(ships: Rows, extra_capex: Floats, yearly_saving: Floats) -> Floats:
    return yearly_saving / capital_charge(ships, np.ones(len(ships))) - extra_capex


def difference(value: Floats, reference: Floats) -> Floats:
    """`value - reference`, exactly zero where they differ only by rounding, so that payback cannot flip on noise."""
    with np.errstate(invalid="ignore"):
        return np.where(np.abs(value - reference) <= 1e-11 * np.abs(reference), 0.0, value - reference)
