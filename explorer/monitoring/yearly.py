"""A year's fuel at the logged speeds, and at the speeds of the study's own voyage."""

import numpy as np

from evaluators.constants import HOUR, KNOT, TONNE
from explorer.labelled import labelled
from explorer.monitoring.boilers import BoilerFuel
from explorer.monitoring.performance import Variables
from explorer.monitoring.ship import LoggedShip


def yearly_fuel(
    ship: LoggedShip, logged: Variables, hours_per_year: float, boiler: BoilerFuel
) -> tuple[Variables, list[str]]:
    """Return a year's fuel by speed on the `logged` profile and on the study's, and notes on the second.

    Both burn the logged fuel flow of each speed, for the same hours (Vasilikis, Geertsma and Visser 2022, equation 25).
    """
    hours = logged["hours"].values
    logged_t = logged["fuel_t"].values * hours_per_year / hours.sum()
    variables = {
        "hours_per_year": labelled((), hours_per_year, "Time in service in a year", "h"),
        "trips_per_year": labelled((), hours_per_year / hours.sum(), "Times the written voyage is sailed in a year"),
        "yearly_fuel_t": labelled("speed_kn", logged_t, "Yearly fuel on the logged profile", "t"),
    }
    steps = ship.study_voyage
    if not np.isfinite(steps["speed"] + steps["duration"]).all():
        return variables, [
            "The study's voyage has steps with no speed, so there is no assumed profile to compare with."
        ]

    is_logged = hours > 0  # by speed bin
    bins = ship.bin_of(steps["speed"])
    logged_kg_h = np.interp(
        steps["speed"] / KNOT, logged["mean_speed_kn"].values[is_logged], logged["fuel_kg_h"].values[is_logged]
    )
    model_flow = steps["fuel_flow"] - (steps["boiler_flow"] if boiler == BoilerFuel.NOT_LOGGED else 0.0)
    step_kg_h = np.where(is_logged[bins], logged_kg_h, model_flow * HOUR)
    time_share = steps["duration"] / steps["duration"].sum()
    share_by_speed = np.bincount(bins, time_share, len(hours))
    assumed_t = np.bincount(bins, time_share * step_kg_h, len(hours)) * hours_per_year / TONNE
    variables["assumed_time_share"] = labelled("speed_kn", share_by_speed, "Share of the study's voyage")
    variables["assumed_yearly_fuel_t"] = labelled("speed_kn", assumed_t, "Yearly fuel on the study's profile", "t")

    unlogged = time_share[~is_logged[bins]].sum()
    if not unlogged:
        return variables, []
    note = f"{100 * unlogged:.1f} % of the study's voyage is at speeds the log lacks; its fuel there is the model's."
    return variables, [note]
