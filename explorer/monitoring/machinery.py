"""Where the propellers, engines and gensets worked."""

import numpy as np
import pandas as pd
import xarray as xr

from evaluators.constants import HOUR, KILOWATT
from explorer.labelled import labelled
from explorer.monitoring.performance import Variables, ratio
from explorer.monitoring.ship import LoggedShip
from explorer.monitoring.time_sums import TimeSums
from explorer.monitoring.totals import ENGINE_BIN, GENSET_BIN, LogTotals, thrust_bin_width


def _cells_of_all_shafts(by_shaft: list[TimeSums]) -> pd.DataFrame:
    """Return the cells of all shafts in one table, with the shaft's index as one more key."""
    return pd.concat([sums.frame().assign(shaft=index) for index, sums in enumerate(by_shaft) if sums])


def _on_grid(cells: pd.DataFrame, name: str, **axes: np.ndarray) -> np.ndarray:
    """Return the sum `name` as an array, with an axis over the listed values of each key."""
    grid = np.zeros([len(values) for values in axes.values()])
    indices = tuple(pd.Index(values).get_indexer(cells[key]) for key, values in axes.items())
    np.add.at(grid, indices, cells[name])
    return grid


def _bins_from_zero(keys: pd.Series) -> np.ndarray:
    """Return the bins from zero to one past the highest key, so that even a single value makes a grid."""
    return np.arange(keys.max() + 2)


def thrust_histogram(ship: LoggedShip, totals: LogTotals, bin_count: int) -> Variables:
    """Return the hours by thrust and speed, and the model's thrust at each speed."""
    variables: Variables = {}
    speed_bins = np.arange(bin_count)
    if totals.thrusts:
        cells = totals.thrusts.frame()
        thrust_bins = _bins_from_zero(cells["thrust_bin"])
        hours = _on_grid(cells, "seconds", thrust_bin=thrust_bins, bin=speed_bins) / HOUR
        variables["thrust_class_n"] = labelled("thrust_class_n", thrust_bins * thrust_bin_width(ship), "Thrust", "N")
        variables["thrust_hours"] = labelled(("thrust_class_n", "speed_kn"), hours, "Time", "h")
    if not ship.pitch:
        return variables
    for name, label, calm in (
        ("design_thrust_n", "Design thrust, with the sea margin", False),
        ("trial_thrust_n", "Design thrust in calm water", True),
    ):
        results = ship.at_speeds(speed_bins * ship.bin_speeds[1], calm=calm)
        if results is not None:
            variables[name] = labelled("speed_kn", ship.line_count * results["thrust"], label, "N")
    return variables


def engine_points(ship: LoggedShip, totals: LogTotals, modes: list[int]) -> Variables:
    """Return the main engines' hours by shaft, mode, power and speed, and their load limit."""
    if not any(totals.engines):
        return {}
    cells = _cells_of_all_shafts(totals.engines)
    power = _bins_from_zero(cells["power"])
    speed = _bins_from_zero(cells["speed"])
    shafts = np.arange(ship.line_count)
    hours = _on_grid(cells, "seconds", shaft=shafts, mode=np.array(modes), power=power, speed=speed) / HOUR
    limit = ship.engine_limit(speed * ENGINE_BIN)
    power_dim, speed_dim = "engine_power_percent", "engine_speed_percent"
    return {
        power_dim: labelled(power_dim, 100 * ENGINE_BIN * power, "Engine power", "% of rated"),
        speed_dim: labelled(speed_dim, 100 * ENGINE_BIN * speed, "Engine speed", "% of rated"),
        "engine_hours": labelled(("shaft", "mode", power_dim, speed_dim), hours, "Time", "h"),
        "engine_limit_percent": labelled(speed_dim, 100 * limit, "Load limit", "%"),
    }


def genset_points(ship: LoggedShip, totals: LogTotals) -> Variables:
    """Return the gensets' hours and efficiency, by the number running and their power."""
    if not totals.gensets:
        return {}
    cells = totals.gensets.frame()
    running = np.unique(cells["running"])
    power_bins = np.unique(cells["power_bin"])

    def on_grid(name: str) -> np.ndarray:
        return _on_grid(cells, name, running=running, power_bin=power_bins)

    energy = on_grid("genset_power")
    heat = on_grid("genset_fuel") * ship.genset_fuel.heat
    mean_efficiency = ratio(energy.sum(axis=1), heat.sum(axis=1))
    power_kw = power_bins * GENSET_BIN * ship.genset_power / KILOWATT
    dims = ("gensets_running", "genset_kw")
    return {
        "gensets_running": labelled("gensets_running", running, "Gensets running"),
        "genset_kw": labelled("genset_kw", power_kw, "Power of all gensets", "kW"),
        "running_hours": labelled(dims, on_grid("seconds") / HOUR, "Time", "h"),
        "running_efficiency": labelled(dims, ratio(energy, heat), "Genset efficiency"),
        "mean_running_efficiency": labelled("gensets_running", mean_efficiency, "Genset efficiency"),
    }


def wake_drift(ship: LoggedShip, totals: LogTotals) -> Variables:
    """Return the wake fraction that the propellers' torque implies, day by day, and its trend."""
    if not any(totals.wakes):
        return {}
    cells = _cells_of_all_shafts(totals.wakes)
    days = np.unique(cells["day"])

    def on_grid(name: str) -> np.ndarray:
        return _on_grid(cells, name, shaft=np.arange(ship.line_count), day=days)

    # Speeds that are summed over time are distances.
    distance = on_grid("speed")
    advance = on_grid("advance_speed")
    assumed_advance = on_grid("assumed_advance")
    assumed_wake = 1 - assumed_advance.sum(axis=0) / distance.sum(axis=0)
    variables = {
        "day": xr.Variable("day", days.astype("datetime64[D]").astype("datetime64[s]"), {"long_name": "Day, UTC"}),
        "wake_fraction": labelled(("shaft", "day"), 1 - ratio(advance, distance), "Wake fraction from torque"),
        "design_wake_fraction": labelled("day", assumed_wake, "The study's wake fraction"),
    }
    if len(days) > 2:
        extra_wake = (assumed_advance - advance).sum(axis=0) / distance.sum(axis=0)
        weights = np.sqrt(on_grid("seconds").sum(axis=0))
        slope, _ = np.polyfit(days - days[0], extra_wake, 1, w=weights)
        variables["wake_drift"] = labelled(
            (), slope * (days[-1] - days[0]), "Trend in wake fraction, first to last day"
        )
    return variables
