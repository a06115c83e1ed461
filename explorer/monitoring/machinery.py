"""Where the propellers, engines and gensets worked."""

import numpy as np
import pandas as pd
import xarray as xr

from evaluators.constants import HOUR, KILOWATT
from explorer.labelled import labelled
from explorer.monitoring.performance import Variables, ratio
from explorer.monitoring.ship import LoggedShip
from explorer.monitoring.totals import ENGINE_STEP, GENSET_STEP, LogTotals, TimeSums, thrust_step


def _stacked(by_shaft: list[TimeSums]) -> pd.DataFrame:
    return pd.concat([sums.frame().assign(shaft=index) for index, sums in enumerate(by_shaft) if sums])


def _grid(cells: pd.DataFrame, name: str, **axes: np.ndarray) -> np.ndarray:
    """The sum `name` over the listed values of each key."""
    grid = np.zeros([len(values) for values in axes.values()])
    np.add.at(grid, tuple(pd.Index(values).get_indexer(cells[key]) for key, values in axes.items()), cells[name])
    return grid


def _span(keys: pd.Series) -> np.ndarray:
    """From zero, with one to spare so that even a single value makes a grid."""
    return np.arange(keys.max() + 2)


def thrust_histogram(ship: LoggedShip, totals: LogTotals, bins: int) -> Variables:
    found: Variables = {}
    if totals.thrusts:
        cells = totals.thrusts.frame()
        steps = _span(cells["step"])
        hours = _grid(cells, "seconds", step=steps, bin=np.arange(bins)) / HOUR
        found["thrust_class_n"] = labelled("thrust_class_n", steps * thrust_step(ship), "Thrust", "N")
        found["thrust_hours"] = labelled(("thrust_class_n", "speed_kn"), hours, "Time", "h")
    for name, calm, label in (("design", False, ", with the sea margin"), ("trial", True, " in calm water")):
        if ship.pitch and (design := ship.at_speeds(np.arange(bins) * ship.bin_speeds[1], calm=calm)) is not None:
            found[f"{name}_thrust_n"] = labelled(
                "speed_kn", ship.lines * design["thrust"], f"Design thrust{label}", "N"
            )
    return found


def engine_points(ship: LoggedShip, totals: LogTotals, modes: list[int]) -> Variables:
    if not any(totals.engines):
        return {}
    cells = _stacked(totals.engines)
    power, speed = _span(cells["power"]), _span(cells["speed"])
    hours = _grid(cells, "seconds", shaft=np.arange(ship.lines), mode=np.array(modes), power=power, speed=speed) / HOUR
    limit = ship.engine_limit(speed * ENGINE_STEP)
    dims = ("shaft", "mode", "engine_power_percent", "engine_speed_percent")
    return {
        dims[2]: labelled(dims[2], 100 * ENGINE_STEP * power, "Engine power", "% of rated"),
        dims[3]: labelled(dims[3], 100 * ENGINE_STEP * speed, "Engine speed", "% of rated"),
        "engine_hours": labelled(dims, hours, "Time", "h"),
        "engine_limit_percent": labelled(dims[3], 100 * limit, "Load limit", "%"),
    }


def genset_points(ship: LoggedShip, totals: LogTotals) -> Variables:
    if not totals.gensets:
        return {}
    cells = totals.gensets.frame()
    running, steps = np.unique(cells["running"]), np.unique(cells["step"])
    seconds, energy, fuel = (
        _grid(cells, name, running=running, step=steps) for name in ("seconds", "genset_power", "genset_fuel")
    )
    dims, heat = ("gensets_running", "genset_kw"), fuel * ship.genset_fuel.heat
    return {
        dims[0]: labelled(dims[0], running, "Gensets running"),
        dims[1]: labelled(dims[1], steps * GENSET_STEP * ship.genset_power / KILOWATT, "Power of all gensets", "kW"),
        "running_hours": labelled(dims, seconds / HOUR, "Time", "h"),
        "running_efficiency": labelled(dims, ratio(energy, heat), "Genset efficiency"),
        "mean_running_efficiency": labelled(dims[0], ratio(energy.sum(axis=1), heat.sum(axis=1)), "Genset efficiency"),
    }


def wake_drift(ship: LoggedShip, totals: LogTotals) -> Variables:
    """The wake that the propellers' torque implies, day by day."""
    if not any(totals.wakes):
        return {}
    cells = _stacked(totals.wakes)
    days = np.unique(cells["day"])
    seconds, run, inflow, assumed = (
        _grid(cells, name, shaft=np.arange(ship.lines), day=days)
        for name in ("seconds", "speed", "advance_speed", "assumed")
    )
    found = {
        "day": xr.Variable("day", days.astype("datetime64[D]").astype("datetime64[s]"), {"long_name": "Day, UTC"}),
        "wake_fraction": labelled(("shaft", "day"), 1 - ratio(inflow, run), "Wake fraction from torque"),
        "design_wake_fraction": labelled("day", 1 - assumed.sum(axis=0) / run.sum(axis=0), "The study's wake fraction"),
    }
    if len(days) > 2:
        excess = (assumed - inflow).sum(axis=0) / run.sum(axis=0)
        slope = np.polyfit(days - days[0], excess, 1, w=np.sqrt(seconds.sum(axis=0)))[0]
        found["wake_drift"] = labelled((), slope * (days[-1] - days[0]), "Trend in wake fraction, first to last day")
    return found
