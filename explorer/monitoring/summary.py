"""An assessment in a few sentences and tables, for the terminal and the report alike."""

from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from evaluators.constants import KNOT
from explorer.monitoring.performance import EFFICIENCIES
from explorer.monitoring.sensors import UNDER_POWER
from explorer.wording import change, readable

FAIR_COMPARISON = (
    "Compare modes by total efficiency at the same speed, not by fuel for each mile: "
    "a mode that is chosen in fair weather burns less for each mile even where it is less efficient."
)
RARE = 0.005  # of the time: a speed with less is too little sailed to be called the best


class Listing(NamedTuple):
    headers: list[str]
    rows: list[list[Any]]


def _sum(result: xr.Dataset, name: str) -> float:
    return float(result[name].sum(skipna=False))


def headlines(result: xr.Dataset) -> list[str]:
    hours, voyages = _sum(result, "hours"), result.sizes["voyage"]
    lines = [
        f"The ship burnt {readable(_sum(result, 'fuel_t'))} t of fuel and emitted {readable(_sum(result, 'co2_t'))} t "
        f"of CO2 over {readable(_sum(result, 'distance_nm'))} nm, in {readable(hours)} accepted hours "
        f"on {voyages:,} voyage{'s' * (voyages != 1)}."
    ]
    if port := float(result.get("port_hours", 0.0)):
        lines[0] += f" Of that, {readable(float(result['port_fuel_t']))} t went in {readable(port)} h in port."
    if "dropped_fuel_t" in result and (lost := float(result["dropped_fuel_t"].sum())):
        lost_hours = float(result["dropped_hours"].where(result["dropped_fuel_t"] > 0).sum())
        lines[0] += f" Another {readable(lost)} t in {readable(lost_hours)} h is left out."
    under_power = result.get("under_power", result["speed_kn"] >= UNDER_POWER / KNOT - 1e-9)
    per_mile = result["fuel_kg_nm"].where((result["hours"] > RARE * hours) & under_power)
    if per_mile.notnull().any():
        best = float(per_mile.idxmin())
        lines.append(f"A mile takes least fuel at {best:g} kn: {readable(float(per_mile.min()))} kg.")
    yearly = _sum(result, "yearly_fuel_t")
    line = f"A year of {float(result['hours_per_year']):,.0f} h like these takes {readable(yearly)} t"
    if "assumed_yearly_fuel_t" in result and np.isfinite(assumed := _sum(result, "assumed_yearly_fuel_t")):
        line += f"; at the speeds of the study's voyage it would take {readable(assumed)} t ({change(assumed, yearly)})"
    lines.append(f"{line}.")
    if compared := _sum(result, "compared_hours"):
        model, logged = _sum(result, "model_fuel_t"), _sum(result, "compared_fuel_t")
        scope = "" if compared > 0.9999 * hours else f" in the {100 * compared / hours:.1f} % of the time it can sail"
        against = f"against {readable(logged)} t logged ({change(model, logged)})"
        lines.append(f"The model burns {readable(model)} t{scope}, {against}.")
    return lines


def _listing(result: xr.Dataset, columns: dict[str, str]) -> Listing:
    names = [name for name in columns if name in result.variables]
    rows = zip(*(result[name].values.tolist() for name in names), strict=True)
    return Listing([columns[name] for name in names], [list(row) for row in rows])


def by_speed(result: xr.Dataset) -> Listing:
    columns = {
        "speed_kn": "Speed, kn",
        "hours": "Hours",
        "fuel_kg_nm": "Fuel, kg/nm",
        "fuel_kg_nm_std": "Std",
        "draught_m": "Draught, m",
        "beaufort": "Beaufort",
        "co2_kg_nm": "CO2, kg/nm",
        "extra_knot_fuel_kg_nm": "+1 kn, kg/nm",
        "extra_knot_cost_per_nm": f"+1 kn, {result.get('extra_knot_cost_per_nm', result).attrs.get('units')}",
        "total_efficiency": "Total efficiency",
    }
    return _listing(result.isel(speed_kn=result["hours"].values > 0), columns)


def by_mode(result: xr.Dataset) -> Listing:
    sums = result[["mode_hours", "mode_distance_nm", "mode_fuel_t"]].sum("speed_kn")
    return _listing(
        sums, {"mode": "Mode", "mode_hours": "Hours", "mode_distance_nm": "Miles", "mode_fuel_t": "Fuel, t"}
    )


def chain(result: xr.Dataset) -> Listing:
    means = {label: result.get(f"mean_{name}_efficiency") for name, (label, *_) in EFFICIENCIES.items()}
    rows = [[label, 100 * float(mean)] for label, mean in means.items() if mean is not None and mean.notnull()]
    return Listing(["Under way", "Efficiency, %"], rows)


def left_out(result: xr.Dataset) -> Listing:
    return _listing(
        result, {"reason": "Left out", "dropped_rows": "Rows", "dropped_hours": "Hours", "dropped_fuel_t": "Fuel, t"}
    )
