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

_FASTEST_DRIFT = 6 * KNOT
_DRIFTING_FLOW = 1.25  # times the fuel flow at rest: a slow ship that burns less is drifting

Sums = Mapping[str, np.ndarray]  # of each column times seconds, so that "speed" is a distance and "fuel" a mass
Variables = dict[str, xr.Variable]

# By name: the label, and the sums of output and input. "_with_thrust" marks a sum over only the time in which the
# thrust is known.
EFFICIENCIES = {
    "engine": ("Main engine", "engine", "engine_heat"),
    "genset": ("Genset", "genset_power", "genset_heat"),
    "gearbox": ("Gearbox", "shaft", "geared"),
    "shaft": ("Shaft", "delivered", "shaft"),
    "propeller": ("Propeller", "thrust_power", "delivered_with_thrust"),
    "supply": ("Power supply", "geared", "heat"),
    "propulsion": ("Propulsion", "effective", "geared_with_thrust"),
    "total": ("Total", "effective", "heat_with_thrust"),
}
# By name: the sum, the time that it is a mean over, the label, the unit, and that unit in SI.
_SHAFT_MEANS = {
    "shaft_kw": ("shaft", "seconds", "Shaft power", "kW", KILOWATT),
    "engine_kw": ("engine", "seconds", "Main engine power", "kW", KILOWATT),
    "delivered_kw": ("delivered", "seconds", "Delivered power", "kW", KILOWATT),
    "shaft_thrust_n": ("thrust", "seconds_with_thrust", "Thrust of one propeller", "N", 1.0),
    "effective_thrust_kw": ("effective", "seconds_with_thrust", "Effective thrust power", "kW", KILOWATT),
    "propeller_rpm": ("shaft_speed", "seconds", "Propeller speed", "rpm", RPM),
    "pitch_ratio": ("pitch_ratio", "seconds", "Pitch ratio P/D", "", 1.0),
    "virtual_shaft_rpm": ("virtual_speed", "seconds", "Virtual shaft speed", "rpm", RPM),
}


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """Return `top` over `bottom`, or NaN where there is nothing to divide by."""
    return top / np.where(bottom > 0, bottom, np.nan)


def _standard_deviation(mean_square: np.ndarray, mean: np.ndarray) -> np.ndarray:
    variance = mean_square - mean**2
    return np.sqrt(np.where(variance < 1e-12 * mean_square, 0.0, variance))  # below that it is rounding


def _sums_by_mode_and_speed(cells: pd.DataFrame, modes: Sequence[int], bin_count: int) -> dict[str, np.ndarray]:
    """Return each sum in `cells` as an array by mode and speed bin: over all time, and over that with thrust."""
    indices = pd.Index(modes).get_indexer(cells["mode"]), cells["bin"].to_numpy(), cells["has_thrust"].to_numpy()
    sums: dict[str, np.ndarray] = {}
    for name in cells.columns.drop(["mode", "bin", "has_thrust"]):
        grid = np.zeros((len(modes), bin_count, 2))
        grid[indices] = cells[name]
        sums[name] = grid.sum(axis=-1)
        sums[f"{name}_with_thrust"] = grid[..., 1]
    return sums


def _add_fuel_properties(ship: LoggedShip, sums: dict[str, np.ndarray]) -> None:
    """Add the fuel's heat, CO2 and price to `sums`. Fuel that is not split by its user counts as the main engines'."""
    engine, genset = ship.engine_fuel, ship.genset_fuel

    def total(per_kg_of_engines: float, per_kg_of_gensets: float, suffix: str = "") -> np.ndarray:
        genset_kg = sums.get(f"genset_fuel{suffix}", 0.0)
        engine_kg = sums[f"fuel{suffix}"] - genset_kg
        return engine_kg * per_kg_of_engines + genset_kg * per_kg_of_gensets

    if "heat" not in sums:  # a log that names its fuels has these already
        sums["heat"] = total(engine.heat, genset.heat)
        sums["heat_with_thrust"] = total(engine.heat, genset.heat, "_with_thrust")
        sums["co2"] = total(engine.co2, genset.co2)
        sums["price"] = total(engine.price, genset.price)
    if "engine_fuel" in sums:
        sums["engine_heat"] = sums["engine_fuel"] * engine.heat
        sums["genset_heat"] = sums["genset_fuel"] * genset.heat


def _efficiencies(sums: Sums, dims: tuple[str, ...], prefix: str) -> Variables:
    """Return each of `EFFICIENCIES` whose output and input are known."""
    variables = {}
    for name, (label, output, source) in EFFICIENCIES.items():
        if output in sums and source in sums:
            efficiency = ratio(np.where(sums[output] > 0, sums[output], np.nan), sums[source])
            variables[f"{prefix}{name}_efficiency"] = labelled(dims, efficiency, f"{label} efficiency")
    return variables


def _ship_figures(sums: Sums, dims: tuple[str, ...], prefix: str) -> Variables:
    """Return the totals, means and efficiencies of the whole ship, with `prefix` before their names."""
    seconds = sums["seconds"]
    distance = sums["speed"]
    fuel = sums["fuel"]
    per_mile = ratio(fuel, distance) * NAUTICAL_MILE
    per_mile_std = _standard_deviation(ratio(sums["fuel_squared"], distance) * NAUTICAL_MILE**2, per_mile)
    co2_factor = np.nan_to_num(ratio(sums["co2"], fuel))
    figures = {
        "hours": (seconds / HOUR, "Time", "h"),
        "distance_nm": (distance / NAUTICAL_MILE, "Distance through the water", "nm"),
        "fuel_t": (fuel / TONNE, "Fuel", "t"),
        "co2_t": (sums["co2"] / TONNE, "CO2", "t"),
        "mean_speed_kn": (ratio(distance, seconds) / KNOT, "Mean speed", "kn"),
        "fuel_kg_h": (ratio(fuel, seconds) * HOUR, "Fuel flow", "kg/h"),
        "fuel_kg_nm": (per_mile, "Fuel for each mile", "kg/nm"),
        "fuel_kg_nm_std": (per_mile_std, "Standard deviation of fuel for each mile", "kg/nm"),
        "co2_kg_nm": (co2_factor * per_mile, "CO2 for each mile", "kg/nm"),
        "co2_kg_nm_std": (co2_factor * per_mile_std, "Standard deviation of CO2 for each mile", "kg/nm"),
    }
    if "hotel" in sums:
        figures["hotel_kw"] = ratio(sums["hotel"], seconds) / KILOWATT, "Hotel load", "kW"
    if "draught" in sums:
        figures["draught_m"] = ratio(sums["draught"], seconds), "Mean draught", "m"
    if "beaufort" in sums:
        figures["beaufort"] = ratio(sums["beaufort"], seconds), "Mean wind force", ""
    if "thrust" in sums:
        thrust = ratio(sums["thrust"], sums["seconds_with_thrust"])
        mean_square = ratio(sums["thrust_squared"], sums["seconds_with_thrust"])
        figures["thrust_n"] = thrust, "Thrust of all propellers", "N"
        figures["thrust_n_std"] = _standard_deviation(mean_square, thrust), "Standard deviation of thrust", "N"
    named = {prefix + name: labelled(dims, *figure) for name, figure in figures.items()}
    return named | _efficiencies(sums, dims, prefix)


def _cost_of_one_more_knot(ship: LoggedShip, sums: Sums) -> Variables:
    """Return the extra fuel, CO2 and cost for each mile, as the slope from each bin to the one a knot faster."""
    bins_per_knot = round(1 / ship.log.speed_bin_kn)
    speed_kn = ratio(sums["speed"], sums["seconds"]) / KNOT

    def rise(values: np.ndarray) -> np.ndarray:
        a_knot_faster = np.append(values, np.full(bins_per_knot, np.nan))[bins_per_knot:]
        return a_knot_faster - values

    def slope(name: str) -> np.ndarray:
        per_mile = ratio(sums[name], sums["speed"]) * NAUTICAL_MILE
        return rise(per_mile) / rise(speed_kn)

    variables = {
        "extra_knot_fuel_kg_nm": labelled("speed_kn", slope("fuel"), "Extra fuel for one more knot", "kg/nm"),
        "extra_knot_co2_kg_nm": labelled("speed_kn", slope("co2"), "Extra CO2 for one more knot", "kg/nm"),
    }
    if sums["price"].sum() > 0:
        label = "Extra fuel cost for one more knot"
        variables["extra_knot_cost_per_nm"] = labelled("speed_kn", slope("price"), label, f"{ship.study.currency}/nm")
    return variables


def _model_flow_at_berth(ship: LoggedShip) -> float:
    step = blank_steps(1)
    step["duration"] = 1.0
    step["speed"] = 0.0
    step["state"] = State.BERTH
    return ship.sail(step)["fuel_flow"][0]


def _under_power(ship: LoggedShip, sums: Sums) -> xr.Variable:
    """Return whether each speed was mostly sailed under power.

    Where no sensor says, a slow ship drifts if she burns hardly more than when she lies still.
    """
    seconds = sums["seconds"]
    speed = np.arange(len(seconds)) * ship.bin_speeds[1]
    is_slow = speed < UNDER_POWER - 1e-9
    if "driving" in sums:
        drifts = sums["driving"] <= seconds / 2
    else:
        flow = ratio(sums["fuel"], seconds)
        flow_at_rest = np.nanmin(flow[is_slow]) if seconds[is_slow].any() else _model_flow_at_berth(ship)
        drifts = (speed < _FASTEST_DRIFT) & (flow < _DRIFTING_FLOW * flow_at_rest)
    return labelled("speed_kn", ~is_slow & ~drifts & (seconds > 0), "Mostly sailed under power")


def performance_figures(ship: LoggedShip, totals: LogTotals, modes: Sequence[int], bin_count: int) -> Variables:
    """Return the ship's figures by speed and by mode, and those of each shaft."""
    shafts = [_sums_by_mode_and_speed(shaft.frame(), modes, bin_count) for shaft in totals.shafts]
    all_shafts = {name: np.add.reduce([shaft[name] for shaft in shafts]) for name in shafts[0]}
    by_mode = all_shafts | _sums_by_mode_and_speed(totals.speeds.frame(), modes, bin_count)
    _add_fuel_properties(ship, by_mode)
    by_speed = {name: values.sum(axis=0) for name, values in by_mode.items()}
    under_way = {name: values[1:].sum() for name, values in by_speed.items()}

    variables = _ship_figures(by_speed, ("speed_kn",), "")
    variables |= _ship_figures(by_mode, ("mode", "speed_kn"), "mode_")
    variables |= _efficiencies(under_way, (), "mean_")
    variables |= _cost_of_one_more_knot(ship, by_speed)
    variables["under_power"] = _under_power(ship, by_speed)
    for name, (total, time, label, unit, unit_in_si) in _SHAFT_MEANS.items():
        if total in shafts[0]:
            means = [ratio(shaft[total], shaft[time]) / unit_in_si for shaft in shafts]
            variables[name] = labelled(("shaft", "mode", "speed_kn"), means, label, unit)
    return variables
