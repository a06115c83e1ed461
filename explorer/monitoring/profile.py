"""Turn a log into the steps of a voyage, and sail the model on them."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from evaluators.constants import KNOT
from evaluators.records import Floats, Rows
from evaluators.steps import State
from explorer.monitoring.boilers import BoilerFuel
from explorer.monitoring.heat import demand_by_meter, hotel_without_heater, usual_demand
from explorer.monitoring.ship import LoggedShip
from explorer.monitoring.totals import Demand
from explorer.voyage.columns import blank_steps
from explorer.voyage.route import Route

VOYAGE = "voyage.csv"
# Shares of a speed's time at which its steps are cut.
_CUTS = {"load_class": (0.15, 0.5, 0.85), "hotel_class": (0.3, 0.7)}
_HIGHEST_RESISTANCE_FACTOR = 1000.0
_HALVINGS = 26  # of the range in which the load that gives the logged fuel lies


class Profile(NamedTuple):
    """The voyage that stands for a log. Its arrays are by step, and its flows are of fuel in kg/s."""

    route: Route
    bins: np.ndarray  # of speed
    logged_flow: Floats
    model_flow: Floats  # NaN where the model cannot sail the step
    is_feasible: np.ndarray
    from_fuel: np.ndarray  # the step's load was chosen to give the logged fuel
    voyage_flow: Floats  # the model's at the loads as written
    logged_boiler_flow: Floats  # NaN where the log does not tell it apart
    model_boiler_flow: Floats  # at the study's own demand for heat


def _means_by_step(cells: pd.DataFrame) -> pd.DataFrame:
    """Group the cells of `LogTotals.demands` into steps, and return each step's seconds and mean values."""
    keys = ["bin", "kind"]
    if "draught_class" in cells:
        keys.append("draught_class")
    for name, cuts in _CUTS.items():
        if name not in cells:
            continue
        seconds = cells.groupby([*keys, name])["seconds"].sum()
        alike = seconds.groupby(level=keys)
        # A class goes to the step in which the middle of its time falls.
        share_at_middle = (alike.cumsum() - seconds / 2) / alike.transform("sum")
        group = pd.Series(np.searchsorted(cuts, share_at_middle.round(9)), seconds.index, name="group")
        cells = cells.assign(**{name: cells.join(group, on=[*keys, name])["group"]})
        keys.append(name)
    sums = cells.groupby(keys).sum()
    return sums.div(sums["seconds"], axis=0).assign(seconds=sums["seconds"]).reset_index()


def _model_flows(
    ship: LoggedShip, steps: Rows, boiler: BoilerFuel, *, ample_heat: bool = False
) -> tuple[Floats, np.ndarray]:
    """Return the model's fuel flow, with the boiler's only if the log's has it too, and which steps are feasible."""
    results = ship.sail(steps, ample_heat=ample_heat)
    flow = results["fuel_flow"] if boiler.hidden_in else results["fuel_flow"] - results["boiler_flow"]
    return flow, results["excess"].sum(axis=1) == 0


def _load_that_burns(
    ship: LoggedShip, steps: Rows, boiler: BoilerFuel, field: str, highest: float, flow: Floats
) -> Floats:
    """Return the value of `field` at which each step burns `flow`, or the nearest at which it can be sailed."""
    low = np.zeros(len(steps))
    high = np.full(len(steps), highest)
    if not len(steps):
        return low
    for _ in range(_HALVINGS):
        steps[field] = (low + high) / 2
        # A lack of heat is no sign of too much load.
        model_flow, is_feasible = _model_flows(ship, steps, boiler, ample_heat=True)
        is_too_low = is_feasible & (model_flow < flow)
        low = np.where(is_too_low, steps[field], low)
        high = np.where(is_too_low, high, steps[field])
    return low


def _rounded_down(values: Floats, unit: float = 1.0) -> Floats:
    """Return `values` to six digits in `unit`. They are rounded down, so that a load at a limit stays within it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = 10.0 ** (5 - np.floor(np.log10(values / unit)))
        return np.where(values > 0, np.floor(values / unit * scale + 1e-4) / scale * unit, values)


def _step_names(means: pd.DataFrame, bin_width_kn: float) -> list[str]:
    """Return a name for each step, such as "12 kn (2)" for the second at that speed."""
    speeds = [f"{index * bin_width_kn:g} kn" for index in means["bin"]]
    labels = np.where(means["kind"] == Demand.BERTH, "berth", speeds)
    numbers = means.groupby(labels).cumcount() + 1
    return [f"{label} ({number})" for label, number in zip(labels, numbers, strict=True)]


def _steps_without_propulsion(ship: LoggedShip, means: pd.DataFrame, at_berth: np.ndarray) -> Rows:
    """Return the steps with their time, speed, state, heat, hotel load and draught."""
    steps = blank_steps(len(means))
    steps["duration"] = means["seconds"]
    steps["speed"] = _rounded_down(means["speed"].to_numpy(), KNOT)
    steps["state"] = np.select([at_berth, means["bin"] == 0], [State.BERTH, State.MANOEUVRING], State.SEA)
    steps["heat"] = _rounded_down(usual_demand(ship, steps["state"]))
    if "hotel" in means:
        steps["hotel"] = np.maximum(means["hotel"], 0.0)
    if "draught" in means:
        steps["draught"] = np.where(at_berth | (means["draught"] == 0), np.nan, means["draught"].round(2))
    return steps


def _set_measured_loads(
    ship: LoggedShip, steps: Rows, means: pd.DataFrame, at_berth: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Write the logged thrust or power into `steps`.

    Return which steps under way have neither, and in which the model has a resistance.
    """
    design = ship.at_speeds(steps["speed"], draught=steps["draught"])
    has_resistance = np.zeros(len(steps), dtype=bool) if design is None else design["resistance"] > 0
    by_thrust = (means["kind"].to_numpy() == Demand.THRUST) & has_resistance
    if design is not None and by_thrust.any():
        design_thrust = ship.line_count * design["thrust"][by_thrust]
        steps["resistance_factor"][by_thrust] = means["thrust"][by_thrust] / design_thrust
    is_unmeasured = ~at_berth & ~by_thrust
    if "delivered" in means:
        steps["propulsion"][is_unmeasured] = means["delivered"][is_unmeasured]
        is_unmeasured[:] = False
    return is_unmeasured, has_resistance


def measured_profile(ship: LoggedShip, cells: pd.DataFrame, boiler: BoilerFuel) -> Profile:
    """Return the voyage that stands for the `cells` of `LogTotals.demands`, with its logged and modelled fuel."""
    means = _means_by_step(cells)
    logged_flow = means["fuel"].to_numpy()
    at_berth = means["kind"].to_numpy() == Demand.BERTH
    steps = _steps_without_propulsion(ship, means, at_berth)
    is_unmeasured, has_resistance = _set_measured_loads(ship, steps, means, at_berth)
    if "hotel" in means and ship.has_heater:
        steps["hotel"] = hotel_without_heater(ship, steps)

    # A load that was not measured is fitted to the logged fuel.
    fits_resistance = is_unmeasured & has_resistance
    fits_power = is_unmeasured & ~has_resistance
    fits_hotel = at_berth & ("hotel" not in means and is_unmeasured.any())
    # Such a load says nothing of the model, so that is first judged on the study's own loads.
    has_study_load = fits_resistance | fits_hotel
    flow_at_study_load = np.full(len(steps), np.nan)
    if has_study_load.any():
        flow_at_study_load[has_study_load], _ = _model_flows(ship, steps[has_study_load], boiler)
    installed_power = ship.line_count * (ship.engine_power + ship.machine_power) + ship.genset_power
    for rows, field, highest in (
        (fits_resistance, "resistance_factor", _HIGHEST_RESISTANCE_FACTOR),
        (fits_power, "propulsion", installed_power),
        (fits_hotel, "hotel", installed_power),
    ):
        steps[field][rows] = _load_that_burns(ship, steps[rows], boiler, field, highest, logged_flow[rows])
    for field in ("resistance_factor", "propulsion", "hotel"):
        steps[field] = _rounded_down(steps[field])

    unknown = np.full(len(steps), np.nan)
    model_boiler_flow = ship.sail(steps, ample_heat=True)["boiler_flow"] if ship.has_boiler else unknown
    logged_boiler_flow = means["boiler_fuel"].to_numpy() if boiler.is_known else unknown
    if boiler == BoilerFuel.METERED and not ship.has_heater:
        steps["heat"] = _rounded_down(demand_by_meter(ship, steps, logged_boiler_flow))

    voyage_flow, is_feasible = _model_flows(ship, steps, boiler)
    has_measured_load = is_feasible & ~is_unmeasured
    return Profile(
        route=Route(VOYAGE, steps, _step_names(means, ship.log.speed_bin_kn)),
        bins=means["bin"].to_numpy(),
        logged_flow=logged_flow,
        model_flow=np.select([has_study_load, has_measured_load], [flow_at_study_load, voyage_flow], np.nan),
        is_feasible=is_feasible,
        from_fuel=is_unmeasured | fits_hotel,
        voyage_flow=voyage_flow,
        logged_boiler_flow=logged_boiler_flow,
        model_boiler_flow=model_boiler_flow,
    )
