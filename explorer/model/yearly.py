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


class _Years:
    """Puts arrays by design and age onto the calendar years that any of the designs lives through."""

    def __init__(self, sailed: SailedLives) -> None:
        self.lives, batch = sailed.lives, sailed.first.batch
        first = batch.per_design([layout.resolved.spec.first_year for layout in batch.layouts])
        self._designs, self._ages = np.nonzero(self.lives.spans > 0)
        years = first[self._designs] + self._ages
        self.numbers = np.arange(years.min(), years.max() + 1)
        self._places = years - years.min()

    def placed(self, by_age: np.ndarray, blank: Any = np.nan) -> np.ndarray:
        found = np.full((len(by_age), len(self.numbers), *by_age.shape[2:]), blank, dtype=by_age.dtype)
        found[self._designs, self._places] = by_age[self._designs, self._ages]
        return found

    def rate(self, priced: Floats) -> Floats:
        """Return, by age, what is paid or burnt in each year. The last may be a part of one."""
        return self.lives.in_every_year(priced) * self.lives.spans

    def once(self, priced: Floats) -> Floats:
        """Return, by age, what is paid as a year starts."""
        return np.pad(priced, ((0, 0), (0, self.lives.spans.shape[1] - priced.shape[1])))

    def at_end(self, amount: Floats) -> Floats:
        last = np.count_nonzero(self.lives.spans, axis=1)[:, None] - 1
        return np.where(np.arange(self.lives.spans.shape[1]) == last, amount[:, None], 0.0)


def _by_fuel(sailed: SailedLives, years: _Years) -> tuple[list[str], Floats, Floats]:
    """Return the fuels that may be burnt, and their kg and J by design, age and fuel."""
    lives, of_periods = sailed.lives, sailed.fuel_names
    fuels, period_of = lives.periods.ships["fuels"], lives.periods.period_of
    carried = map(compress, of_periods, fuels["has_tanks"])
    names = list(dict.fromkeys(chain.from_iterable(carried)))
    masses, energies = np.zeros((2, *lives.spans.shape, len(names)))
    for column, name in enumerate(names):
        slot = np.array([own.index(name) if name in own else -1 for own in of_periods])[period_of]
        burnt = np.take_along_axis(lives.accounts["burnt"], slot[..., None], axis=2)[..., 0]
        yearly = np.where(slot >= 0, burnt, 0.0) * lives.accounts["trips"]
        masses[..., column] = years.rate(yearly)
        energies[..., column] = years.rate(yearly * np.where(slot >= 0, fuels["lhv"][period_of, slot], 0.0))
    return names, masses, energies


def _money(years: _Years, currency: str) -> tuple[dict[str, xr.Variable], dict[str, bool]]:
    """Return the arrays of money, and for each item in them whether it is an investment."""
    lives, dims = years.lives, ("design", "year")
    bought = {name: years.once(priced) for name, priced in lives.investment_items().items()}
    spent = {name: years.rate(priced) for name, priced in lives.running_items().items()}
    spent[LEFT_OVER] = 0.0 - years.at_end(lives.left_over)
    items = {name: bought.get(name, 0.0) + spent.get(name, 0.0) for name in bought | spent}
    items = {name: values for name, values in items.items() if np.nan_to_num(values).any()}
    by_item = np.stack(list(items.values()), axis=-1) if items else np.empty((*lives.spans.shape, 0))
    return {
        "investment": labelled(dims, years.placed(np.sum([*bought.values()], axis=0)), "Investment", currency),
        "running_cost": labelled(dims, years.placed(np.sum([*spent.values()], axis=0)), "Running cost", currency),
        "cost": labelled((*dims, "item"), years.placed(by_item), "Investment and running cost", currency),
        "fueleu_penalty": labelled(dims, years.placed(spent["FuelEU penalty"]), "FuelEU penalty", currency),
    }, {name: name in bought for name in items}


def _rules(years: _Years) -> dict[str, xr.Variable]:
    lives, dims = years.lives, ("design", "year")
    accounts, every_year = lives.accounts, lives.in_every_year
    is_regulated = np.where(lives.ships["regulations"]["apply"], 1.0, np.nan)[:, None]
    figures = {
        "fueleu_intensity": (every_year(accounts["intensity"]) / GRAM_PER_MJ, "FuelEU intensity", "g/MJ"),
        "fueleu_balance_t": (years.rate(accounts["balance"]) / TONNE, "FuelEU balance of the year", "t"),
        "fueleu_bank_t": (every_year(accounts["bank"]) / TONNE, "FuelEU surplus banked at its end", "t"),
        "cii": (every_year(lives.cii), "Attained CII", "g/(t nm)"),
        "cii_ratio": (lives.cii_ratio, "Attained over required CII", ""),
    }
    return {
        name: labelled(dims, years.placed(is_regulated * values), label, unit)
        for name, (values, label, unit) in figures.items()
    }


def _against(reference: Flows, years: _Years, currency: str) -> dict[str, xr.Variable]:
    lives, dims = years.lives, ("design", "year")
    can_sail = np.where(reference.sails, 1.0, np.nan)[:, None]
    extra, saving = (can_sail * one for one in differences(lives, reference, lives.spans.shape[1]))
    return {
        "extra_investment": labelled(dims, years.placed(extra), "Investment over the payback reference's", currency),
        "saving": labelled(dims, years.placed(saving * lives.spans), "Saving against the payback reference", currency),
    }


def yearly_dataset(sailed: SailedLives, currency: str, reference: Flows | None = None) -> xr.Dataset:
    """Return the cash flow, the fuels and the standing under the rules, along `design` and `year`."""
    lives, years, dims = sailed.lives, _Years(sailed), ("design", "year")
    money, items = _money(years, currency)
    fuels, masses, energies = _by_fuel(sailed, years)
    emitted = years.rate(lives.accounts["co2e"] * lives.accounts["trips"]) / TONNE
    variables = money | _against(lives.flows if reference is None else reference, years, currency) | _rules(years)
    variables["fuel_t"] = labelled((*dims, "fuel"), years.placed(masses) / TONNE, "Fuel", "t")
    variables["fuel_gj"] = labelled((*dims, "fuel"), years.placed(energies) / GJ, "Energy of fuel", "GJ")
    variables["co2e_t"] = labelled(dims, years.placed(emitted), "Well-to-wake CO2e", "t")
    named = {YEARLY + name: variable for name, variable in variables.items()}
    if not np.isnan(lives.cii_ratio).all():
        named["cii_rating"] = labelled(dims, years.placed(lives.cii_letters, ""), "CII rating")
    coords: dict[str, Any] = {
        "year": years.numbers,
        "item": np.array([*items], dtype=str),
        "fuel": np.array(fuels, dtype=str),
    }
    coords["is_investment"] = labelled("item", np.array([*items.values()], dtype=bool), "Paid as the year starts")
    return xr.Dataset(named, coords)
