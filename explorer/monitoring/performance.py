"""Fuel, powers and efficiencies by speed and mode. Every mean is a ratio of sums over time."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
import xarray as xr

from evaluators.constants import HOUR, KILOWATT, KNOT, NAUTICAL_MILE, RPM, TONNE
from evaluators.steps import State
from explorer.labelled import labelled
from explorer.monitoring.sensors import UNDER_POWER
from explorer.monitoring.ship import LoggedShip
from explorer.monitoring.totals import LogTotals
from explorer.voyage.columns import blank_steps

_FASTEST_DRIFT, _IDLE_SPREAD = 6 * KNOT, 1.25

Sums = Mapping[str, np.ndarray]
Variables = dict[str, xr.Variable]

# name: label, output and input. "_t" marks a sum over only the time in which the thrust is known.
EFFICIENCIES = {
    "engine": ("Main engine", "engine", "engine_heat"),
    "genset": ("Genset", "genset_power", "genset_heat"),
    "gearbox": ("Gearbox", "shaft", "geared"),
    "shaft": ("Shaft", "delivered", "shaft"),
    "propeller": ("Propeller", "thrust_power", "delivered_t"),
    "supply": ("Power supply", "geared", "heat"),
    "propulsion": ("Propulsion", "effective", "geared_t"),
    "total": ("Total", "effective", "heat_t"),
}
# name: sum, the time it is a mean over, label, unit, that unit in SI
_OF_A_SHAFT = {
    "shaft_kw": ("shaft", "seconds", "Shaft power", "kW", KILOWATT),
    "engine_kw": ("engine", "seconds", "Main engine power", "kW", KILOWATT),
    "delivered_kw": ("delivered", "seconds", "Delivered power", "kW", KILOWATT),
    "shaft_thrust_n": ("thrust", "seconds_t", "Thrust of one propeller", "N", 1.0),
    "effective_thrust_kw": ("effective", "seconds_t", "Effective thrust power", "kW", KILOWATT),
    "propeller_rpm": ("shaft_speed", "seconds", "Propeller speed", "rpm", RPM),
    "pitch_ratio": ("pitch_ratio", "seconds", "Pitch ratio P/D", "", 1.0),
    "virtual_shaft_rpm": ("virtual_speed", "seconds", "Virtual shaft speed", "rpm", RPM),
}


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """NaN where there is nothing to divide by."""
    return top / np.where(bottom > 0, bottom, np.nan)


def _spread(mean_square: np.ndarray, mean: np.ndarray) -> np.ndarray:
    variance = mean_square - mean**2
    return np.sqrt(np.where(variance < 1e-12 * mean_square, 0.0, variance))  # below that it is rounding


def _dense(cells: pd.DataFrame, modes: Sequence[int], bins: int) -> dict[str, np.ndarray]:
    """Each sum by mode and bin."""
    at = pd.Index(modes).get_indexer(cells["mode"]), cells["bin"].to_numpy(), cells["has_thrust"].to_numpy()
    sums: dict[str, np.ndarray] = {}
    for name in cells.columns.drop(["mode", "bin", "has_thrust"]):
        grid = np.zeros((len(modes), bins, 2))
        grid[at] = cells[name]
        sums |= {name: grid.sum(axis=-1), f"{name}_t": grid[..., 1]}
    return sums


def _with_fuel_properties(ship: LoggedShip, sums: dict[str, np.ndarray]) -> dict[str, np.ndarray]:
    """Fuel that is not split by its user counts as the main engines'."""
    engine, genset = ship.engine_fuel, ship.genset_fuel
    for name, part in (("heat", ""), ("heat", "_t"), ("co2", ""), ("price", "")) if "heat" not in sums else ():
        of_gensets = sums.get(f"genset_fuel{part}", 0.0)
        sums[name + part] = (sums[f"fuel{part}"] - of_gensets) * getattr(engine, name) + of_gensets * getattr(
            genset, name
        )
    if "engine_fuel" in sums:
        sums |= {"engine_heat": sums["engine_fuel"] * engine.heat, "genset_heat": sums["genset_fuel"] * genset.heat}
    return sums


def _efficiencies(sums: Sums, dims: tuple[str, ...], prefix: str) -> Variables:
    return {
        f"{prefix}{name}_efficiency": labelled(
            dims, ratio(np.where(sums[out] > 0, sums[out], np.nan), sums[into]), f"{label} efficiency"
        )
        for name, (label, out, into) in EFFICIENCIES.items()
        if out in sums and into in sums
    }


def _figures(sums: Sums, dims: tuple[str, ...], prefix: str) -> Variables:
    seconds, distance, fuel = sums["seconds"], sums["speed"], sums["fuel"]
    per_mile = ratio(fuel, distance) * NAUTICAL_MILE
    spread = _spread(ratio(sums["fuel_squared"], distance) * NAUTICAL_MILE**2, per_mile)
    carbon = np.nan_to_num(ratio(sums["co2"], fuel))
    figures = {
        "hours": (seconds / HOUR, "Time", "h"),
        "distance_nm": (distance / NAUTICAL_MILE, "Distance through the water", "nm"),
        "fuel_t": (fuel / TONNE, "Fuel", "t"),
        "co2_t": (sums["co2"] / TONNE, "CO2", "t"),
        "mean_speed_kn": (ratio(distance, seconds) / KNOT, "Mean speed", "kn"),
        "fuel_kg_h": (ratio(fuel, seconds) * HOUR, "Fuel flow", "kg/h"),
        "fuel_kg_nm": (per_mile, "Fuel for each mile", "kg/nm"),
        "fuel_kg_nm_std": (spread, "Standard deviation of fuel for each mile", "kg/nm"),
        "co2_kg_nm": (carbon * per_mile, "CO2 for each mile", "kg/nm"),
        "co2_kg_nm_std": (carbon * spread, "Standard deviation of CO2 for each mile", "kg/nm"),
    }
    if "hotel" in sums:
        figures["hotel_kw"] = ratio(sums["hotel"], seconds) / KILOWATT, "Hotel load", "kW"
    if "draught" in sums:
        figures["draught_m"] = ratio(sums["draught"], seconds), "Mean draught", "m"
    if "beaufort" in sums:
        figures["beaufort"] = ratio(sums["beaufort"], seconds), "Mean wind force", ""
    if "thrust" in sums:
        thrust, square = ratio(sums["thrust"], sums["seconds_t"]), ratio(sums["thrust_squared"], sums["seconds_t"])
        figures["thrust_n"] = thrust, "Thrust of all propellers", "N"
        figures["thrust_n_std"] = _spread(square, thrust), "Standard deviation of thrust", "N"
    named = {prefix + name: labelled(dims, *figure) for name, figure in figures.items()}
    return named | _efficiencies(sums, dims, prefix)


def _one_more_knot(ship: LoggedShip, sums: Sums) -> Variables:
    """The slope from each bin to the one a knot faster."""
    ahead, speed = round(1 / ship.log.speed_bin_kn), ratio(sums["speed"], sums["seconds"]) / KNOT

    def rise(values: np.ndarray) -> np.ndarray:
        return np.append(values, np.full(ahead, np.nan))[ahead:] - values

    def slope(name: str) -> np.ndarray:
        return rise(ratio(sums[name], sums["speed"]) * NAUTICAL_MILE) / rise(speed)

    found = {
        "extra_knot_fuel_kg_nm": labelled("speed_kn", slope("fuel"), "Extra fuel for one more knot", "kg/nm"),
        "extra_knot_co2_kg_nm": labelled("speed_kn", slope("co2"), "Extra CO2 for one more knot", "kg/nm"),
    }
    if sums["price"].sum() > 0:
        unit = f"{ship.study.currency}/nm"
        found["extra_knot_cost_per_nm"] = labelled(
            "speed_kn", slope("price"), "Extra fuel cost for one more knot", unit
        )
    return found


def _under_power(ship: LoggedShip, sums: Sums) -> xr.Variable:
    """Where no sensor says, a slow ship drifts if she burns hardly more than when she lies still."""
    speed, flow = np.arange(len(sums["seconds"])) * ship.bin_speeds[1], ratio(sums["fuel"], sums["seconds"])
    is_slow = speed < UNDER_POWER - 1e-9
    if "driving" in sums:
        drifts = sums["driving"] <= sums["seconds"] / 2
    else:
        at_rest = blank_steps(1)
        at_rest["duration"], at_rest["speed"], at_rest["state"] = 1.0, 0.0, State.BERTH
        idle = np.nanmin(flow[is_slow]) if sums["seconds"][is_slow].any() else ship.sail(at_rest)["fuel_flow"][0]
        drifts = (speed < _FASTEST_DRIFT) & (flow < _IDLE_SPREAD * idle)
    return labelled("speed_kn", ~is_slow & ~drifts & (sums["seconds"] > 0), "Mostly sailed under power")


def performance(ship: LoggedShip, totals: LogTotals, modes: Sequence[int], bins: int) -> Variables:
    by_mode = _dense(totals.speeds.frame(), modes, bins)
    shafts = [_dense(shaft.frame(), modes, bins) for shaft in totals.shafts]
    by_mode = {name: np.add.reduce([shaft[name] for shaft in shafts]) for name in shafts[0]} | by_mode
    by_mode = _with_fuel_properties(ship, by_mode)
    by_speed = {name: values.sum(axis=0) for name, values in by_mode.items()}
    under_way = {name: values[1:].sum() for name, values in by_speed.items()}
    found = _figures(by_speed, ("speed_kn",), "") | _figures(by_mode, ("mode", "speed_kn"), "mode_")
    found |= _efficiencies(under_way, (), "mean_") | _one_more_knot(ship, by_speed)
    found["under_power"] = _under_power(ship, by_speed)
    for name, (total, time, label, unit, si) in _OF_A_SHAFT.items():
        if total in shafts[0]:
            means = [ratio(shaft[total], shaft[time]) / si for shaft in shafts]
            found[name] = labelled(("shaft", "mode", "speed_kn"), means, label, unit)
    return found
