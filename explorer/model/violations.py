"""Broken limits and constraints, graded for the search and worded for the user."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import islice

import numpy as np

from evaluators.constants import HOUR, KILOWATT, KNOT
from evaluators.economics.finance import trips_per_year, year_overrun
from evaluators.navigation.passages import Sailing, steered
from evaluators.propeller.fit import fit_usage, tip_speed
from evaluators.records import Floats, Rows
from evaluators.steps import NO_SUPPLY, ROUNDING, Limit
from explorer.metrics import METRICS
from explorer.model.batch import Batch
from explorer.schema.document import Bounds, ShipSpec
from explorer.schema.machinery import MainEngine
from explorer.voyage.route import Route
from explorer.voyage.timetable import lateness
from explorer.voyage.weather.corridor import time_name
from explorer.wording import readable

UNBUILDABLE = 1000.0  # the violation of choices that make no ship: worse than any overload
MAX_STEPS_LISTED = 5  # for each limit
TOO_LARGE = (
    "the plant can run in too many ways to search. Give the curves of its engines and shaft machines fewer points, "
    "or put fewer of them on one shaft"
)

# Each limit's name, and what breaking it means.
_LIMITS = {
    Limit.HULL_RANGE: ("range of the hull model", "{} outside the range of the hull model"),
    Limit.HEADWAY: ("headway against the current", "the ship makes no headway against the current"),
    Limit.OVERSPEED: ("rated speed", "the propeller would have to turn {} over its rated speed"),
    Limit.PITCH: ("full pitch", "at full pitch the propeller would have to turn {} faster"),
    Limit.PROPELLER_RANGE: ("range of the open-water data", "the propeller works {} outside its open-water data"),
    Limit.BURRILL: ("cavitation (Burrill)", "propeller {} over Burrill's cavitation limit"),
    Limit.KELLER: ("blade area (Keller)", "the propeller needs {} more blade area by Keller's criterion"),
    Limit.MAIN_ENGINE: ("main engine torque", "main engine {} over its torque limit"),
    Limit.SHAFT_MACHINE: ("shaft machine torque", "shaft machine {} over its torque limit"),
    Limit.BUS: ("generating capacity", "electric load {} over what the generators can give"),
    Limit.BATTERY: ("battery capacity", "the battery lacks {kwh} kWh"),
    Limit.RECHARGE: (
        "recharging the battery",
        "the battery ends the voyage {kwh} kWh short of the charge it began with",
    ),
    Limit.SURVIVAL: ("surviving a failure", "electric load {} over what would still be running after the worst loss"),
    Limit.THRUSTERS: ("thruster capacity", "thruster_kw {} over the rating of the thrusters that it can count on"),
    Limit.SWING: (
        "following the load",
        "the load's swing is {} over what the running sources can follow, as a share of the load",
    ),
    Limit.RUNNING_ENGINES: ("least number of engines", "a driven line has fewer engines than min_running_engines"),
    Limit.HEAT: ("supply of heat", "nothing can supply {kw} kW of the heat, which is {} of the demand"),
    Limit.PLANT_SIZE: ("size of the plant", TOO_LARGE),
    Limit.WAVE_HEIGHT: ("wave height", "the waves are {} higher than voyage.max_wave_height_m"),
    Limit.DEPTH: ("depth of water", "{} too deep or too fast for the depth of water"),
    Limit.MIN_LOAD: (
        "minimum load",
        "load {} outside what the machines can carry between their minimum and maximum loads",
    ),
}
LIMIT_NAMES = {limit: _LIMITS[limit][0] for limit in Limit}
FIT_NAMES = ("room for the propeller", "tip speed")
VOYAGE_NAMES = ("timetable", "range of the weather files", "hours in a year", "least speed in calm water")


def _percent(excess: float) -> str:
    if excess >= NO_SUPPLY:
        return "far"
    return f"{100 * excess:.0f} %" if excess >= 0.02 else f"{100 * excess:.1g} %" if excess >= 1e-5 else "just"


# The record and field of each rule that a study may lift, and how a message names it.
_RULES = (
    ("operation", "spinning_reserve", "while they keep a spinning reserve of {percent:g} %"),
    ("operation", "min_running_gensets", "since min_running_gensets asks for {value:g} sets"),
    ("engines", "margin", "while it keeps a {engine}.margin of {percent:g} %"),
    ("engines", "power_limit", "while {engine}.power_limit_kw holds it to {kilo:,g} kW"),
)


def binding_rules(batch: Batch, leg_speeds: Floats, results: Rows) -> dict[int, str]:
    """By step of one design, the rule without which it would be feasible."""
    found: dict[int, str] = {}
    broken = results["excess"].any(axis=1)
    for record, field, wording in _RULES if broken.any() else ():
        by_step = field in (batch.steps.dtype.names or ())
        own = batch.steps[field] if by_step else np.full(len(results), np.nan)
        stated = np.nan_to_num(np.atleast_1d(batch.ships[record][field][0]))
        values = np.where(np.isnan(own), stated.max(), own)
        if (values > 0).any():
            free = replace(batch, ships=batch.ships.copy(), steps=batch.steps.copy())
            (free.steps if by_step else free.ships[record])[field] = 0
            is_met = ~free.sail(leg_speeds, by_step=True).steps[0]["excess"].any(axis=1)
            for step in np.flatnonzero(broken & is_met & (values > 0)).tolist():
                value, engine = (
                    values[step],
                    [*batch.layouts[0].resolved.spec.plant.of_kind(MainEngine), ""][stated.argmax()],
                )
                text = wording.format(value=value, percent=100 * value, kilo=value / KILOWATT, engine=engine)
                found.setdefault(step, text)
    return found


def step_violations(
    route: Route, results: Rows, rules: Mapping[int, str] | None = None, has_ties: bool = False
) -> list[str]:
    """The limits broken in the merged steps of one design, the worst first. `rules` is from `binding_rules`."""
    found = []
    for limit, (_, wording) in _LIMITS.items():
        excess = results["excess"][:, limit]
        steps = np.flatnonzero(excess > 0)
        steps = steps[np.argsort(-excess[steps], kind="stable")]
        for step in steps[:MAX_STEPS_LISTED]:
            alike = np.count_nonzero(route.merged.of_row == step) - 1
            name = route.names[route.merged.first_row[step]] + (f" (and {alike:,} like it)" if alike else "")
            lack = results["excess"][step, [Limit.BATTERY, Limit.RECHARGE]].sum()
            kwh = readable(float(results["shortfall"][step] * excess[step] / (lack or 1.0) / (KILOWATT * HOUR)))
            kw = readable(float(results["heat"][step] * excess[step] / KILOWATT))
            text = wording.format(_percent(excess[step]), kwh=kwh, kw=kw)
            text += ", or the ties can pass" * (has_ties and limit == Limit.BUS)
            if limit == Limit.HEAT and route.merged.steps["zero_emission"][step]:
                text += "; with no emissions it needs an electric heater, and the power for that"
            if rules and step in rules:
                text = (
                    f"too few sets are available, {rules[step]}"
                    if limit == Limit.BUS and "sets" in rules[step]
                    else f"{text}, {rules[step]}"
                )
            found.append((excess[step], f"{name}: {text}"))
        if rest := np.isin(route.merged.of_row, steps[MAX_STEPS_LISTED:]).sum():
            found.append((0.0, f"{rest:,} more steps break the limit on {LIMIT_NAMES[limit]}"))
    return [text for _, text in sorted(found, key=lambda item: -item[0])]


def _fit_excess_by_shaft(ships: Rows) -> Floats:
    excess = fit_usage(ships) - 1.0
    return np.where(excess > ROUNDING, np.minimum(excess, NO_SUPPLY), 0.0)


def fit_excess(ships: Rows) -> Floats:
    """By design, the share by which each of `FIT_NAMES` is passed."""
    return np.asarray(_fit_excess_by_shaft(ships).max(axis=1))


def fit_violations(ship: Rows, spec: ShipSpec) -> list[str]:
    """Of one design."""
    found, draught = [], ship["hull"]["draught_aft"][0]
    for line, shaft, (room, speed) in zip(
        spec.plant.lines, ship["shafts"][0], _fit_excess_by_shaft(ship)[0], strict=False
    ):
        path, nozzle = line.path("propeller"), "its nozzle and " * bool(shaft["propeller"]["ducted"])
        if room:
            needed = f"{(1 + room) * draught:.2f} m with {nozzle}{path}.tip_clearance"
            found.append(f"the propeller needs a draught of {needed}, and has {draught:g} m")
        if speed:
            found.append(
                f"the blade tips move at {tip_speed(shaft):.1f} m/s, {_percent(speed)} over {path}.max_tip_speed_m_s"
            )
    return found


def voyage_excess(ships: Rows, totals: Rows) -> Floats:
    """By design, the share by which each of `VOYAGE_NAMES` is passed."""
    late = np.nan_to_num(totals["lateness"])
    return np.column_stack([late, totals["without_weather"], year_overrun(ships, totals), totals["calm_shortfall"]])


def _clock_violations(batch: Batch, leg_speeds: Floats) -> Iterator[str]:
    """Each late arrival at its latest, and the first step with no weather."""
    _, steps, route = next(batch.voyages())
    part = next(steered(batch.ships, batch.tables, steps, leg_speeds, route.weather))
    marks, names = part.marks[0], [route.names[row] for row in route.merged.first_row]

    def leaving(case: int) -> str:
        return f", leaving on {time_name(route.departures[case])}" if len(route.departures) > 1 else ""

    for row, text in islice(lateness(steps, names, marks["late"].max(axis=0)), MAX_STEPS_LISTED):
        yield text + leaving(marks["late"][:, row].argmax())
    for case, row in np.argwhere(marks["without_weather"] > 0)[:1]:
        step = part.met[0, case, row]
        lasting = step["distance"] / step["speed"] if np.isnan(step["duration"]) else step["duration"]
        time = route.departures[case] + marks["start"][case, row] + lasting / 2
        yield f"{names[row]}{leaving(case)}: {route.corridor.why_missing(step['place'], time)}"


def least_speed_violations(route: Route, met: Rows, marks: Rows) -> list[str]:
    """Return the legs on which one design slows below `min_speed_kn` with no weather to blame, the worst first."""
    shortfall, found = marks["calm_shortfall"], []
    steps = np.argsort(-shortfall, kind="stable")[: np.count_nonzero(shortfall)]
    for step in steps[:MAX_STEPS_LISTED]:
        least_kn = met["least_speed"][step] / KNOT
        made_kn = (1 - shortfall[step]) * min(least_kn, marks["planned_speed"][step] / KNOT)
        found.append(
            f"{route.names[route.merged.first_row[step]]}: the plant makes only {made_kn:.1f} kn in calm water, "
            f"{_percent(1 - made_kn / least_kn)} under its min_speed_kn of {least_kn:g}"
        )
    if rest := len(steps) - len(found):
        found.append(f"{rest:,} more legs cannot be sailed at their min_speed_kn in calm water")
    return found


def voyage_violations(batch: Batch, leg_speeds: Floats, sailing: Sailing) -> list[str]:
    """Of one design."""
    late, blind, overrun, too_slow = voyage_excess(batch.ships, sailing.totals)[0]
    found: list[str] = []
    if too_slow and sailing.met is not None and sailing.marks is not None:
        found += least_speed_violations(batch.layouts[0].resolved.route, sailing.met[0], sailing.marks[0])
    if late or blind:
        found += _clock_violations(batch, leg_speeds)
    if overrun:
        trips, hours = trips_per_year(batch.ships, sailing.totals)[0], sailing.totals["time"][0] / HOUR
        most = batch.ships["voyage"]["max_hours_per_year"][0]
        remedy = "Lower voyage.trips_per_year, or give voyage.hours_per_year"
        if batch.ships["voyage"]["hours_per_year"][0] > 0:
            remedy = "Lower voyage.hours_per_year, or raise voyage.max_hours_per_year"
        found.append(
            f"{readable(float(trips))} trips of {readable(float(hours))} h take {trips * hours:,.0f} h, and a year has "
            f"{most:,g}. {remedy}"
        )
    return found


def constraint_excess(constraints: Mapping[str, Bounds], metrics: Rows) -> Floats:
    """By design and constraint, the share by which a bound is passed. Zero where a built-in metric is unknown."""
    excess = np.zeros((len(metrics), len(constraints)))
    for column, (name, bounds) in enumerate(constraints.items()):
        for sign, bound in ((1.0, bounds.max), (-1.0, bounds.min)):
            if bound is not None:
                passed = sign * (metrics[name] - bound) / (abs(bound) or 1.0)
                if name not in METRICS:  # a design that sails, but that a user's metric has no number for, fails
                    passed[np.isnan(passed) & ~np.isnan(metrics["fuel_t"])] = NO_SUPPLY
                excess[:, column] += np.where(passed > 1e-12, np.minimum(passed, NO_SUPPLY), 0.0)
    return excess


def constraint_violations(constraints: Mapping[str, Bounds], metrics: Rows) -> list[str]:
    """The constraints that one design breaks."""
    found = []
    for (name, bounds), excess in zip(constraints.items(), constraint_excess(constraints, metrics)[0], strict=True):
        value = metrics[name][0]
        if excess > 0 and np.isnan(value):
            found.append(f"{name} has no value")
        elif excess > 0:
            over = bounds.max is not None and value > bounds.max
            side = f"over its max of {bounds.max:g}" if over else f"under its min of {bounds.min:g}"
            found.append(f"{name} is {value:.6g}, {_percent(excess)} {side}")
    return found
