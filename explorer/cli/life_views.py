"""Print a ship's life, year by year."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from explorer.cli.terminal import print_table, say
from explorer.model.yearly import YEARLY

# The heading and the decimals of each column.
_COLUMNS = {
    "investment": ("\nInvestment", 0),
    "running_cost": ("Running\ncost", 0),
    "fueleu_penalty": ("FuelEU\npenalty", 0),
    "fueleu_intensity": ("FuelEU\ng/MJ", 1),
    "fueleu_bank_t": ("Banked\nt CO2e", 0),
    "cii_ratio": ("CII\nratio", 2),
}


def yearly_json(evaluation: xr.Dataset) -> dict[str, Any]:
    """Return the entry `years` of an evaluation, or nothing where only the first year is priced."""
    yearly = {str(name): one for name, one in evaluation.data_vars.items() if str(name).startswith(YEARLY)}
    if not yearly:
        return {}
    columns = {
        name: one.values if one.ndim == 1 else dict(zip(one[one.dims[1]].values, one.values.T, strict=True))
        for name, one in yearly.items()
    }
    return {"years": {"year": evaluation["year"].values, **columns}}


def print_first_year(evaluations: Iterable[xr.Dataset]) -> None:
    """Say which year the figures of a voyage are for, where later ones may differ."""
    if years := {int(one["year"][0]) for one in evaluations if _has_changing_years(one)}:
        first = str(min(years)) if len(years) == 1 else "the first year"
        say(f"Figures of a voyage, of the rules and the capital cost are for {first}. Yearly costs are levelised.")


def _has_changing_years(evaluation: xr.Dataset) -> bool:
    if f"{YEARLY}running_cost" not in evaluation:
        return False
    running, later = evaluation[f"{YEARLY}running_cost"].values, evaluation[f"{YEARLY}investment"].values[1:]
    return not (np.isnan(running).all() or (np.allclose(running, running[0]) and not later.any()))


def _cells(values: np.ndarray, decimals: int) -> list[str]:
    return ["-" if np.isnan(value) or not round(value, decimals) else f"{value:,.{decimals}f}" for value in values]


def print_years(evaluation: xr.Dataset) -> bool:
    """Print a table of the life, if its years differ by more than the first capital. Return whether they do."""
    if not _has_changing_years(evaluation):
        return False
    columns = {heading: (evaluation[YEARLY + name].values, decimals) for name, (heading, decimals) in _COLUMNS.items()}
    fuels = evaluation[f"{YEARLY}fuel_t"]
    columns |= {f"{fuel}\nt": (fuels.sel(fuel=fuel).values, 0) for fuel in evaluation["fuel"].values}
    shown = {heading: _cells(*column) for heading, column in columns.items() if np.nan_to_num(column[0]).any()}
    if "cii_rating" in evaluation:
        shown["CII\nrating"] = evaluation["cii_rating"].values.tolist()
    say(f"\nYear by year, in {evaluation['capex'].attrs['units']}")
    print_table(["\nYear", *shown], zip(map(str, evaluation["year"].values), *shown.values(), strict=True))
    return True
