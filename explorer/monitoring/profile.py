"""The measured profile as a voyage, what the model makes of it, and a year's fuel on it and on the study's own."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from evaluators.constants import HOUR, KNOT, TONNE
from evaluators.records import Floats, Rows
from evaluators.steps import State
from explorer.labelled import labelled
from explorer.monitoring.boilers import BoilerFuel
from explorer.monitoring.heat import demand_by_meter, hotel_without_heater, usual_demand
from explorer.monitoring.performance import Variables
from explorer.monitoring.ship import LoggedShip
from explorer.monitoring.totals import Demand
from explorer.voyage.columns import blank_steps
from explorer.voyage.route import Route

VOYAGE = "voyage.csv"
# Shares of a speed's time at which its steps are cut.
_CUTS = {"load_class": (0.15, 0.5, 0.85), "hotel_class": (0.3, 0.7)}
_HIGHEST_FACTOR = 1000.0
_HALVINGS = 26


class Profile(NamedTuple):
    route: Route
    bins: np.ndarray
    logged_flow: Floats
    model_flow: Floats  # NaN where the model cannot sail the step
    is_feasible: np.ndarray
    from_fuel: np.ndarray  # the step's load was chosen to give the logged fuel
    voyage_flow: Floats  # the model's at the loads as written
    logged_boiler_flow: Floats  # NaN where the log does not tell it apart
    model_boiler_flow: Floats  # at the study's own demand for heat


def _grouped(cells: pd.DataFrame) -> pd.DataFrame:
    """Mean values of the steps."""
    keys = ["bin", "kind", *["draught_class"] * ("draught_class" in cells)]
    for name in (name for name in _CUTS if name in cells):
        classes = cells.groupby([*keys, name])["seconds"].sum()
        within = classes.groupby(level=keys)
        middle = (within.cumsum() - classes / 2) / within.transform("sum")
        group = pd.Series(np.searchsorted(_CUTS[name], middle.round(9)), classes.index, name="group")
        cells = cells.assign(**{name: cells.join(group, on=[*keys, name])["group"]})
        keys.append(name)
    sums = cells.groupby(keys).sum()
    return sums.div(sums["seconds"], axis=0).assign(seconds=sums["seconds"]).reset_index()


def _flows(ship: LoggedShip, steps: Rows, boiler: BoilerFuel, *, ample_heat: bool = False) -> tuple[Floats, np.ndarray]:
    """Return the model's fuel flow, with the boiler's only if the log's has it too, and which steps are feasible."""
    results = ship.sail(steps, ample_heat=ample_heat)
    flow = results["fuel_flow"] if boiler.hidden_in else results["fuel_flow"] - results["boiler_flow"]
    return flow, results["excess"].sum(axis=1) == 0


def _match_fuel(ship: LoggedShip, steps: Rows, boiler: BoilerFuel, field: str, highest: float, flow: Floats) -> Floats:
    """The value of `field` at which each step burns `flow`, or the nearest at which it can be sailed."""
    low, high = np.zeros(len(steps)), np.full(len(steps), highest)
    for _ in range(_HALVINGS if len(steps) else 0):
        steps[field] = (low + high) / 2
        burnt, is_feasible = _flows(ship, steps, boiler, ample_heat=True)  # a lack of heat is no sign of too much load
        is_under = is_feasible & (burnt < flow)
        low, high = np.where(is_under, steps[field], low), np.where(is_under, high, steps[field])
    return low


def _rounded(values: Floats, unit: float = 1.0) -> Floats:
    """To six digits, downward so that a load found at a limit stays within it."""
    with np.errstate(divide="ignore", invalid="ignore"):
        scale = 10.0 ** (5 - np.floor(np.log10(values / unit)))
        return np.where(values > 0, np.floor(values / unit * scale + 1e-4) / scale * unit, values)


def _names(means: pd.DataFrame, width: float) -> list[str]:
    places = np.where(means["kind"] == Demand.BERTH, "berth", [f"{index * width:g} kn" for index in means["bin"]])
    return [f"{place} ({n + 1})" for place, n in zip(places, means.groupby(places).cumcount(), strict=True)]


def measured_profile(ship: LoggedShip, cells: pd.DataFrame, boiler: BoilerFuel) -> Profile:
    means = _grouped(cells)
    kind, flow = means["kind"].to_numpy(), means["fuel"].to_numpy()
    at_berth, steps = kind == Demand.BERTH, blank_steps(len(means))
    steps["duration"], steps["speed"] = means["seconds"], _rounded(means["speed"].to_numpy(), KNOT)
    steps["state"] = np.select([at_berth, means["bin"] == 0], [State.BERTH, State.MANOEUVRING], State.SEA)
    steps["heat"] = _rounded(usual_demand(ship, steps["state"]))
    if "hotel" in means:
        steps["hotel"] = np.maximum(means["hotel"], 0.0)
    if "draught" in means:
        steps["draught"] = np.where(at_berth | (means["draught"] == 0), np.nan, means["draught"].round(2))
    design = ship.at_speeds(steps["speed"], draught=steps["draught"])
    has_hull = np.zeros(len(steps), dtype=bool) if design is None else design["resistance"] > 0
    by_thrust = (kind == Demand.THRUST) & has_hull
    if design is not None and by_thrust.any():
        steps["resistance_factor"][by_thrust] = means["thrust"][by_thrust] / (ship.lines * design["thrust"][by_thrust])
    from_fuel = ~at_berth & ~by_thrust
    if "delivered" in means:
        steps["propulsion"][from_fuel] = means["delivered"][from_fuel]
        from_fuel[:] = False
    if "hotel" in means and ship.has_heater:
        steps["hotel"] = hotel_without_heater(ship, steps)
    idle = at_berth & ("hotel" not in means and from_fuel.any())
    # A load chosen to give the logged fuel says nothing of the model, so that is judged on the study's own loads.
    has_own_load = from_fuel & has_hull | idle
    own_flow = np.full(len(steps), np.nan)
    if has_own_load.any():
        own_flow[has_own_load] = _flows(ship, steps[has_own_load], boiler)[0]
    installed = ship.lines * (ship.engine_power + ship.machine_power) + ship.genset_power
    for rows, field, highest in (
        (from_fuel & has_hull, "resistance_factor", _HIGHEST_FACTOR),
        (from_fuel & ~has_hull, "propulsion", installed),
        (idle, "hotel", installed),
    ):
        steps[field][rows] = _match_fuel(ship, steps[rows], boiler, field, highest, flow[rows])
    for field in ("resistance_factor", "propulsion", "hotel"):
        steps[field] = _rounded(steps[field])
    logged_boiler = model_boiler = np.full(len(steps), np.nan)
    if ship.has_boiler:
        model_boiler = ship.sail(steps, ample_heat=True)["boiler_flow"]
    if boiler.is_known:
        logged_boiler = means["boiler_fuel"].to_numpy()
    if boiler == BoilerFuel.METERED and not ship.has_heater:
        steps["heat"] = _rounded(demand_by_meter(ship, steps, logged_boiler))
    voyage_flow, is_feasible = _flows(ship, steps, boiler)
    model_flow = np.select([has_own_load, is_feasible & ~from_fuel], [own_flow, voyage_flow], np.nan)
    route = Route(VOYAGE, steps, _names(means, ship.log.speed_bin_kn))
    bins, from_fuel = means["bin"].to_numpy(), from_fuel | idle
    return Profile(route, bins, flow, model_flow, is_feasible, from_fuel, voyage_flow, logged_boiler, model_boiler)


def yearly_fuel(
    ship: LoggedShip, logged: Variables, hours_per_year: float, boiler: BoilerFuel
) -> tuple[Variables, list[str]]:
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
    model_flow = steps["fuel_flow"] - (steps["boiler_flow"] if boiler == BoilerFuel.NOT_LOGGED else 0.0)
    step_flow = np.where(known[bins], np.interp(steps["speed"] / KNOT, speed[known], flow[known]), model_flow * HOUR)
    assumed = np.bincount(bins, share * step_flow, len(hours)) * hours_per_year / TONNE
    found["assumed_time_share"] = labelled(
        "speed_kn", np.bincount(bins, share, len(hours)), "Share of the study's voyage"
    )
    found["assumed_yearly_fuel_t"] = labelled("speed_kn", assumed, "Yearly fuel on the study's profile", "t")
    unlogged = share[~known[bins]].sum()
    note = f"{100 * unlogged:.1f} % of the study's voyage is at speeds the log lacks; its fuel there is the model's."
    return found, [note] * bool(unlogged)
