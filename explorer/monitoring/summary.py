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
    """The contents of a table."""

    headers: list[str]
    rows: list[list[Any]]


def _sum(result: xr.Dataset, name: str) -> float:
    return float(result[name].sum(skipna=False))


def headlines(result: xr.Dataset) -> list[str]:
    """Return the findings of an assessment in a few sentences, with the totals first."""
    lines = [_totals_line(result), _best_speed_line(result), _yearly_line(result), _model_line(result)]
    return [line for line in lines if line]


def _totals_line(result: xr.Dataset) -> str:
    """Return what the ship burnt and emitted, and how much of her fuel was in port or is left out."""
    voyages = result.sizes["voyage"]
    noun = "voyage" if voyages == 1 else "voyages"
    line = (
        f"The ship burnt {readable(_sum(result, 'fuel_t'))} t of fuel and emitted {readable(_sum(result, 'co2_t'))} t "
        f"of CO2 over {readable(_sum(result, 'distance_nm'))} nm, in {readable(_sum(result, 'hours'))} accepted hours "
        f"on {voyages:,} {noun}."
    )
    port_hours = float(result.get("port_hours", 0.0))
    if port_hours:
        line += f" Of that, {readable(float(result['port_fuel_t']))} t went in {readable(port_hours)} h in port."
    dropped_t = float(result["dropped_fuel_t"].sum()) if "dropped_fuel_t" in result else 0.0
    if dropped_t:
        dropped_hours = float(result["dropped_hours"].where(result["dropped_fuel_t"] > 0).sum())
        line += f" Another {readable(dropped_t)} t in {readable(dropped_hours)} h is left out."
    return line


def _best_speed_line(result: xr.Dataset) -> str | None:
    """Return the speed at which a mile takes least fuel, or None if no speed was sailed enough under power."""
    is_under_power = result.get("under_power", result["speed_kn"] >= UNDER_POWER / KNOT - 1e-9)
    is_sailed_enough = result["hours"] > RARE * _sum(result, "hours")
    per_mile = result["fuel_kg_nm"].where(is_sailed_enough & is_under_power)
    if per_mile.isnull().all():
        return None
    return f"A mile takes least fuel at {float(per_mile.idxmin()):g} kn: {readable(float(per_mile.min()))} kg."


def _yearly_line(result: xr.Dataset) -> str:
    """Return a year's fuel at the logged speeds, and at those of the study's voyage."""
    yearly = _sum(result, "yearly_fuel_t")
    line = f"A year of {float(result['hours_per_year']):,.0f} h like these takes {readable(yearly)} t"
    assumed = _sum(result, "assumed_yearly_fuel_t") if "assumed_yearly_fuel_t" in result else np.nan
    if np.isfinite(assumed):
        line += f"; at the speeds of the study's voyage it would take {readable(assumed)} t ({change(assumed, yearly)})"
    return f"{line}."


def _model_line(result: xr.Dataset) -> str | None:
    """Return the model's fuel against the logged fuel, or None if the model can sail none of the log."""
    compared = _sum(result, "compared_hours")
    if not compared:
        return None
    hours = _sum(result, "hours")
    model = _sum(result, "model_fuel_t")
    logged = _sum(result, "compared_fuel_t")
    scope = "" if compared > 0.9999 * hours else f" in the {100 * compared / hours:.1f} % of the time it can sail"
    return f"The model burns {readable(model)} t{scope}, against {readable(logged)} t logged ({change(model, logged)})."


def _listing(result: xr.Dataset, columns: dict[str, str]) -> Listing:
    """Return a table of those `columns` that `result` has. They map each variable's name to its header."""
    names = [name for name in columns if name in result.variables]
    rows = zip(*(result[name].values.tolist() for name in names), strict=True)
    return Listing([columns[name] for name in names], [list(row) for row in rows])


def by_speed(result: xr.Dataset) -> Listing:
    """Return the table of figures at each speed that was sailed."""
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
    """Return the table of hours, miles and fuel in each operating mode."""
    sums = result[["mode_hours", "mode_distance_nm", "mode_fuel_t"]].sum("speed_kn")
    return _listing(
        sums, {"mode": "Mode", "mode_hours": "Hours", "mode_distance_nm": "Miles", "mode_fuel_t": "Fuel, t"}
    )


def chain(result: xr.Dataset) -> Listing:
    """Return the table of mean efficiencies along the chain from fuel to thrust."""
    means = {label: result.get(f"mean_{name}_efficiency") for name, (label, *_) in EFFICIENCIES.items()}
    rows = [[label, 100 * float(mean)] for label, mean in means.items() if mean is not None and mean.notnull()]
    return Listing(["Under way", "Efficiency, %"], rows)


def left_out(result: xr.Dataset) -> Listing:
    """Return the table of what was left out of the log, by reason."""
    return _listing(
        result, {"reason": "Left out", "dropped_rows": "Rows", "dropped_hours": "Hours", "dropped_fuel_t": "Fuel, t"}
    )
