"""A calibration in a few sentences and tables, for the terminal and the report alike."""

import numpy as np
import xarray as xr

from explorer.monitoring.summary import Listing
from explorer.wording import change, figure


def week_errors(result: xr.Dataset, when: str) -> np.ndarray:
    return (result[f"week_fuel_{when}_t"] / result["week_logged_fuel_t"] - 1).values


def headlines(result: xr.Dataset) -> list[str]:
    later, start = result.sel(period="later"), str(result["time"].values[~result["is_fitted"].values].min())[:10]
    logged, before, after = (float(later[f"period_{name}_t"]) for name in ("logged_fuel", "fuel_before", "fuel_after"))
    lines = [
        f"From {start} on, which was not fitted, the {result.attrs['fuel_of']} burnt {figure(logged)} t at sea. "
        f"The fitted study is off by {change(after, logged)}, and the study as it was by {change(before, logged)}."
    ]
    if (is_later := ~result["week_is_fitted"].values).sum() > 2:
        now, was = (100 * np.median(np.abs(week_errors(result, when)[is_later])) for when in ("after", "before"))
        lines.append(f"The median error in one of those {is_later.sum()} weeks is {now:.1f} %, and was {was:.1f} %.")
    sea = result.isel(observation=(result["at_sea"] & ~result["is_fitted"]).values)
    usual = float((sea["fuel_after_kg_h"] / sea["logged_fuel_kg_h"]).median())
    if abs(usual - after / logged) > 0.01:
        lines.append(
            f"The median observation is off by {change(usual, 1)}, "
            "so heavy weather or wild readings may move that total."
        )
    if rate := float(result.get("fouling_per_year", 0.0)):
        lines.append(f"Fouling, with all else that drifts, adds {100 * rate:.1f} % to the power in a year.")
    return lines


def factors(result: xr.Dataset) -> Listing:
    columns = (result[name].values.tolist() for name in ("label", "factor", "before", "value", "low", "high"))
    return Listing(["Factor", "Key", "Was", "Fitted", "95 % from", "to"], list(map(list, zip(*columns, strict=True))))


def periods(result: xr.Dataset) -> Listing:
    rows = []
    for period in result["period"].values.tolist():
        one = result.sel(period=period)
        hours, logged, *model = (
            float(one[f"period_{name}"]) for name in ("hours", "logged_fuel_t", "fuel_before_t", "fuel_after_t")
        )
        rows.append([period.capitalize(), figure(hours), figure(logged), *(change(fuel, logged) for fuel in model)])
    return Listing(["At sea", "Hours", "Logged, t", "Error before", "Error after"], rows)
