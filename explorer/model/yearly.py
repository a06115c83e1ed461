"""The lives of some designs as labelled arrays, along calendar years."""

from itertools import chain, compress
from typing import Any

import numpy as np
import xarray as xr

from evaluators.constants import TONNE
from evaluators.life.comparison import differences
from evaluators.life.lives import LEFT_OVER, Flows
from evaluators.records import Floats
from explorer.labelled import labelled
from explorer.metrics import GJ, GRAM_PER_MJ
from explorer.model.life import SailedLives

YEARLY = "yearly_"  # what the names of these arrays start with
_DIMS = ("design", "year")


class _Years:
    """Puts arrays by design and age onto the calendar years that any of the designs lives through."""

    def __init__(self, sailed: SailedLives) -> None:
        self.lives = sailed.lives
        batch = sailed.first.batch
        first_years = batch.per_design([layout.resolved.spec.first_year for layout in batch.layouts])
        self._designs, self._ages = np.nonzero(self.lives.spans > 0)
        years = first_years[self._designs] + self._ages
        self.numbers = np.arange(years.min(), years.max() + 1)
        self._columns = years - years.min()

    def by_year(self, by_age: np.ndarray, blank: Any = np.nan) -> np.ndarray:
        """Return an array by design and calendar year, with `blank` in the years outside a design's life."""
        by_year = np.full((len(by_age), len(self.numbers), *by_age.shape[2:]), blank, dtype=by_age.dtype)
        by_year[self._designs, self._columns] = by_age[self._designs, self._ages]
        return by_year

    def recurring(self, priced: Floats) -> Floats:
        """Return, by age, what is paid or burnt in each year. The last may be a part of one."""
        return self.lives.in_every_year(priced) * self.lives.spans

    def one_off(self, priced: Floats) -> Floats:
        """Return, by age, what is paid as a year starts."""
        unpriced_years = self.lives.spans.shape[1] - priced.shape[1]
        return np.pad(priced, ((0, 0), (0, unpriced_years)))

    def in_last_year(self, amount: Floats) -> Floats:
        """Return, by age, each design's `amount` in her last year, and 0 in the others."""
        ages = np.arange(self.lives.spans.shape[1])
        last_age = np.count_nonzero(self.lives.spans, axis=1)[:, None] - 1
        return np.where(ages == last_age, amount[:, None], 0.0)


def _fuel_use(sailed: SailedLives, years: _Years) -> tuple[list[str], Floats, Floats]:
    """Return the fuels that may be burnt, and their kg and J by design, age and fuel."""
    lives = sailed.lives
    names_by_period = sailed.fuel_names
    fuels = lives.periods.ships["fuels"]
    period_of = lives.periods.period_of
    carried_by_period = map(compress, names_by_period, fuels["has_tanks"])
    names = list(dict.fromkeys(chain.from_iterable(carried_by_period)))
    masses, energies = np.zeros((2, *lives.spans.shape, len(names)))
    for column, name in enumerate(names):
        # The fuel's place in the record of each design and age, or -1 where she does not know it.
        slot = np.array([known.index(name) if name in known else -1 for known in names_by_period])[period_of]
        kg_per_trip = np.take_along_axis(lives.accounts["burnt"], slot[..., None], axis=2)[..., 0]
        kg_per_year = np.where(slot >= 0, kg_per_trip, 0.0) * lives.accounts["trips"]
        heating_value = np.where(slot >= 0, fuels["lhv"][period_of, slot], 0.0)
        masses[..., column] = years.recurring(kg_per_year)
        energies[..., column] = years.recurring(kg_per_year * heating_value)
    return names, masses, energies


def _money_arrays(years: _Years, currency: str) -> tuple[dict[str, xr.Variable], dict[str, bool]]:
    """Return the arrays of money, and for each item in them whether it is an investment."""
    lives = years.lives
    bought = {name: years.one_off(priced) for name, priced in lives.investment_items().items()}
    spent = {name: years.recurring(priced) for name, priced in lives.running_items().items()}
    spent[LEFT_OVER] = 0.0 - years.in_last_year(lives.left_over)  # a plain minus would give -0.0
    items = {name: bought.get(name, 0.0) + spent.get(name, 0.0) for name in bought | spent}
    items = {name: values for name, values in items.items() if np.nan_to_num(values).any()}
    by_item = np.stack(list(items.values()), axis=-1) if items else np.empty((*lives.spans.shape, 0))
    investment = np.sum(list(bought.values()), axis=0)
    running_cost = np.sum(list(spent.values()), axis=0)
    arrays = {
        "investment": labelled(_DIMS, years.by_year(investment), "Investment", currency),
        "running_cost": labelled(_DIMS, years.by_year(running_cost), "Running cost", currency),
        "cost": labelled((*_DIMS, "item"), years.by_year(by_item), "Investment and running cost", currency),
        "fueleu_penalty": labelled(_DIMS, years.by_year(spent["FuelEU penalty"]), "FuelEU penalty", currency),
    }
    is_investment = {name: name in bought for name in items}
    return arrays, is_investment


def _regulation_arrays(years: _Years) -> dict[str, xr.Variable]:
    """Return the standing under FuelEU and the CII. It is NaN for a design that the rules do not apply to."""
    lives = years.lives
    accounts = lives.accounts
    nan_unless_regulated = np.where(lives.ships["regulations"]["apply"], 1.0, np.nan)[:, None]
    figures = {
        "fueleu_intensity": (lives.in_every_year(accounts["intensity"]) / GRAM_PER_MJ, "FuelEU intensity", "g/MJ"),
        "fueleu_balance_t": (years.recurring(accounts["balance"]) / TONNE, "FuelEU balance of the year", "t"),
        "fueleu_bank_t": (lives.in_every_year(accounts["bank"]) / TONNE, "FuelEU surplus banked at its end", "t"),
        "cii": (lives.in_every_year(lives.cii), "Attained CII", "g/(t nm)"),
        "cii_ratio": (lives.cii_ratio, "Attained over required CII", ""),
    }
    return {
        name: labelled(_DIMS, years.by_year(nan_unless_regulated * values), label, unit)
        for name, (values, label, unit) in figures.items()
    }


def _payback_arrays(reference: Flows, years: _Years, currency: str) -> dict[str, xr.Variable]:
    """Return the extra investment and the saving against `reference`. They are NaN where that cannot sail."""
    lives = years.lives
    nan_unless_it_sails = np.where(reference.sails, 1.0, np.nan)[:, None]
    extra_by_age, saving_by_age = differences(lives, reference, lives.spans.shape[1])
    extra = years.by_year(nan_unless_it_sails * extra_by_age)
    saving = years.by_year(nan_unless_it_sails * saving_by_age * lives.spans)
    return {
        "extra_investment": labelled(_DIMS, extra, "Investment over the payback reference's", currency),
        "saving": labelled(_DIMS, saving, "Saving against the payback reference", currency),
    }


def yearly_dataset(sailed: SailedLives, currency: str, reference: Flows | None = None) -> xr.Dataset:
    """Return the cash flow, the fuels and the standing under the rules, along `design` and `year`."""
    lives = sailed.lives
    years = _Years(sailed)
    money, is_investment = _money_arrays(years, currency)
    fuel_names, masses, energies = _fuel_use(sailed, years)
    emitted = years.recurring(lives.accounts["co2e"] * lives.accounts["trips"]) / TONNE
    arrays = {
        **money,
        **_payback_arrays(lives.flows if reference is None else reference, years, currency),
        **_regulation_arrays(years),
        "fuel_t": labelled((*_DIMS, "fuel"), years.by_year(masses) / TONNE, "Fuel", "t"),
        "fuel_gj": labelled((*_DIMS, "fuel"), years.by_year(energies) / GJ, "Energy of fuel", "GJ"),
        "co2e_t": labelled(_DIMS, years.by_year(emitted), "Well-to-wake CO2e", "t"),
    }
    variables = {YEARLY + name: array for name, array in arrays.items()}
    if not np.isnan(lives.cii_ratio).all():
        variables["cii_rating"] = labelled(_DIMS, years.by_year(lives.cii_letters, ""), "CII rating")
    coords: dict[str, Any] = {
        "year": years.numbers,
        "item": np.array(list(is_investment), dtype=str),
        "fuel": np.array(fuel_names, dtype=str),
        "is_investment": labelled("item", np.array(list(is_investment.values()), bool), "Paid as the year starts"),
    }
    return xr.Dataset(variables, coords)
