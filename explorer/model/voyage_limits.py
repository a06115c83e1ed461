"""The limits on a voyage as a whole: its timetable, its weather files, the hours in a year and its least speeds."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from evaluators.constants import HOUR, KNOT
from evaluators.economics.finance import trips_per_year, year_overrun
from evaluators.navigation.passages import Sailing, steered
from evaluators.records import Floats, Rows
from explorer.model.batch import Batch
from explorer.model.violations import MAX_STEPS_LISTED, excess_in_words
from explorer.voyage.route import Route
from explorer.voyage.timetable import lateness
from explorer.voyage.weather.corridor import time_name
from explorer.wording import readable

VOYAGE_NAMES = ("timetable", "range of the weather files", "hours in a year", "least speed in calm water")


def voyage_excess(ships: Rows, totals: Rows) -> Floats:
    """Return, by design, the share by which each of `VOYAGE_NAMES` is passed."""
    late = np.nan_to_num(totals["lateness"])
    return np.column_stack([late, totals["without_weather"], year_overrun(ships, totals), totals["calm_shortfall"]])


def _clock_violations(batch: Batch, leg_speeds: Floats) -> Iterator[str]:
    """Yield a sentence for each late arrival, in its latest case, and for the first step with no weather."""
    _, steps, route = next(batch.voyages())
    part = next(steered(batch.ships, batch.tables, steps, leg_speeds, route.weather))
    marks = part.marks[0]
    names = [route.names[row] for row in route.merged.first_row]

    def leaving(case: int) -> str:
        return f", leaving on {time_name(route.departures[case])}" if len(route.departures) > 1 else ""

    late_arrivals = lateness(steps, names, marks["late"].max(axis=0))
    for row, text in islice(late_arrivals, MAX_STEPS_LISTED):
        latest_case = marks["late"][:, row].argmax()
        yield text + leaving(latest_case)

    without_weather = np.argwhere(marks["without_weather"] > 0)
    if len(without_weather):
        case, row = without_weather[0]
        step = part.met[0, case, row]
        duration = step["distance"] / step["speed"] if np.isnan(step["duration"]) else step["duration"]
        middle = route.departures[case] + marks["start"][case, row] + duration / 2
        yield f"{names[row]}{leaving(case)}: {route.corridor.why_missing(step['place'], middle)}"


def least_speed_violations(route: Route, met: Rows, marks: Rows) -> list[str]:
    """Return the legs on which one design slows below `min_speed_kn` with no weather to blame, the worst first."""
    violations = []
    shortfall = marks["calm_shortfall"]
    steps = np.argsort(-shortfall, kind="stable")[: np.count_nonzero(shortfall)]
    for step in steps[:MAX_STEPS_LISTED]:
        least_kn = met["least_speed"][step] / KNOT
        made_kn = (1 - shortfall[step]) * min(least_kn, marks["planned_speed"][step] / KNOT)
        violations.append(
            f"{route.names[route.merged.first_row[step]]}: the plant makes only {made_kn:.1f} kn in calm water, "
            f"{excess_in_words(1 - made_kn / least_kn)} under its min_speed_kn of {least_kn:g}"
        )
    unlisted = len(steps) - len(violations)
    if unlisted:
        violations.append(f"{unlisted:,} more legs cannot be sailed at their min_speed_kn in calm water")
    return violations


def _describe_year_overrun(ship: Rows, totals: Rows) -> str:
    """Return a sentence that says that one design's trips do not fit into a year, and what to change."""
    trips = trips_per_year(ship, totals)[0]
    hours = totals["time"][0] / HOUR
    hours_in_year = ship["voyage"]["max_hours_per_year"][0]
    if ship["voyage"]["hours_per_year"][0] > 0:
        remedy = "Lower voyage.hours_per_year, or raise voyage.max_hours_per_year"
    else:
        remedy = "Lower voyage.trips_per_year, or give voyage.hours_per_year"
    return (
        f"{readable(float(trips))} trips of {readable(float(hours))} h take {trips * hours:,.0f} h, and a year has "
        f"{hours_in_year:,g}. {remedy}"
    )


def voyage_violations(batch: Batch, leg_speeds: Floats, sailing: Sailing) -> list[str]:
    """Return sentences on those of `VOYAGE_NAMES` that one design breaks."""
    late, without_weather, overrun, too_slow = voyage_excess(batch.ships, sailing.totals)[0]
    violations: list[str] = []
    if too_slow and sailing.met is not None and sailing.marks is not None:
        violations += least_speed_violations(batch.layouts[0].resolved.route, sailing.met[0], sailing.marks[0])
    if late or without_weather:
        violations += _clock_violations(batch, leg_speeds)
    if overrun:
        violations.append(_describe_year_overrun(batch.ships, sailing.totals))
    return violations
