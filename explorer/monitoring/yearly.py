"""A year's fuel on the logged speed profile, and on the one that the study assumes."""

import numpy as np

from evaluators.constants import HOUR, KNOT, TONNE
from explorer.labelled import labelled
from explorer.monitoring.performance import Variables
from explorer.monitoring.ship import LoggedShip


def yearly_fuel(ship: LoggedShip, logged: Variables, hours_per_year: float) -> tuple[Variables, list[str]]:
    """Both profiles burn the logged fuel flow of each speed (equation 25), for the same hours."""
    hours, speed, flow = (logged[name].values for name in ("hours", "mean_speed_kn", "fuel_kg_h"))
    actual = logged["fuel_t"].values * hours_per_year / hours.sum()
    found = {
        "hours_per_year": labelled((), hours_per_year, "Time in service in a year", "h"),
        "trips_per_year": labelled((), hours_per_year / hours.sum(), "Times the written voyage is sailed in a year"),
        "yearly_fuel_t": labelled("speed_kn", actual, "Yearly fuel on the logged profile", "t"),
    }
    steps = ship.own_voyage
    if not np.isfinite(steps["speed"] + steps["duration"]).all():
        return found, ["The study's voyage has steps with no speed, so there is no assumed profile to compare with."]
    share, known = steps["duration"] / steps["duration"].sum(), hours > 0
    bins = ship.bin_of(steps["speed"])
    step_flow = np.where(
        known[bins], np.interp(steps["speed"] / KNOT, speed[known], flow[known]), steps["fuel_flow"] * HOUR
    )
    assumed = np.bincount(bins, share * step_flow, len(hours)) * hours_per_year / TONNE
    found["assumed_time_share"] = labelled(
        "speed_kn", np.bincount(bins, share, len(hours)), "Share of the study's voyage"
    )
    found["assumed_yearly_fuel_t"] = labelled("speed_kn", assumed, "Yearly fuel on the study's profile", "t")
    unlogged = share[~known[bins]].sum()
    note = f"{100 * unlogged:.1f} % of the study's voyage is at speeds the log lacks; its fuel there is the model's."
    return found, [note] * bool(unlogged)
