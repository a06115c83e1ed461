"""The heat of a log's steps: the study's demand, or what a boiler's meter shows, and an electric heater's load."""

import numpy as np

from evaluators.records import Floats, Rows
from evaluators.steps import State
from explorer.monitoring.ship import LoggedShip

_PASSES = 8  # a heater's load changes what the sets recover, and so itself, by a fraction each time
_FIRING = 0.05  # of the recoverable heat: a boiler that gives less is only kept warm, or ran for a moment


def _own_demands(ship: LoggedShip, state: State) -> tuple[Floats, Floats]:
    """Return the W of heat, before `voyage.heat_factor`, and the seconds of the study's own steps in a state."""
    results = ship.study_results
    is_counted = (ship.study_steps["state"] == state) & (results["duration"] > 0) & np.isfinite(results["heat"])
    return results["heat"][is_counted] / ship.record.voyage.heat_factor, results["duration"][is_counted]


def usual_demand(ship: LoggedShip, states: np.ndarray) -> Floats:
    """Return the column `heat` for steps in `states`: the mean over the study's own steps in each.

    So heat that only some steps give, such as a tanker's for her pumps, is not lost. It is blank in a state whose
    steps all take their heat from the keys of `[voyage]`.
    """
    heat = np.full(len(states), np.nan)
    if not ship.has_heat:
        return heat
    steps = ship.study_steps
    for state in State:
        if np.isfinite(steps["heat"][steps["state"] == state]).any():
            demands, seconds = _own_demands(ship, state)
            heat[states == state] = np.average(demands, weights=seconds) if len(seconds) else np.nan
    return heat


def varies_in_port(ship: LoggedShip, factor: float) -> bool:
    """Return whether the study's demand at berth differs between its steps by more than `factor`."""
    demands, _ = _own_demands(ship, State.BERTH)
    return bool(len(demands) and demands.max() > factor * demands.min())


def highest_demand(ship: LoggedShip) -> float:
    """Return the most W of heat that a step of the study's voyage needs."""
    return float(np.nanmax(ship.study_results["heat"]))


def hotel_without_heater(ship: LoggedShip, steps: Rows) -> Floats:
    """Return the steps' logged electric load less the heater's, which the model adds by itself."""
    logged = steps["hotel"].copy()
    steps = steps.copy()
    heater = np.zeros(len(steps))
    steps["hotel"] = 0.0  # from below, since the whole load with the heater's on top may be beyond the sets
    for _ in range(_PASSES):
        results = ship.sail(steps, ample_heat=True)
        heater = np.where(np.isfinite(results["fuel_flow"]), results["heater_input"], heater)
        steps["hotel"] = np.maximum(logged - heater, 0.0)
    return steps["hotel"]


def demand_by_meter(ship: LoggedShip, steps: Rows, boiler_flow: Floats) -> Floats:
    """Return the column `heat` at which the model's boiler burns the logged `boiler_flow`.

    A boiler that is out shows only that recovery was enough. There the study's demand holds, up to what is recovered.
    """
    results = ship.sail(steps, ample_heat=True)
    recoverable = results["recovered_heat"] + results["dumped_heat"]
    fired = np.maximum(boiler_flow, 0.0) * ship.boiler_fuel.heat * ship.boiler_efficiency
    heat = np.where(fired > _FIRING * recoverable, recoverable + fired, np.minimum(results["heat"], recoverable))
    return np.where(np.isfinite(results["fuel_flow"]), heat / ship.record.voyage.heat_factor, steps["heat"])
