"""Latest arrivals and earliest departures, and the times at which each step can start."""

from collections.abc import Iterator, Sequence

import numpy as np

from evaluators.constants import HOUR, KNOT
from evaluators.navigation.planning import Windows
from evaluators.records import Floats, Rows
from evaluators.steps import State
from explorer.voyage.geodesy import place_name
from explorer.voyage.route import Route
from explorer.voyage.weather.corridor import time_name

LEAST_HEADWAY = 0.5  # m/s, in working out how late a step may be
SLOWED = 0.85  # of the least speed: planning looks so far ahead for a ship that may slow down


def place_departures(steps: Rows) -> list[tuple[int, str]]:
    """Move each `depart_at` to its stay at berth, and give time in hand to the next one. Returns the rows at fault."""
    at_berth, faults = steps["state"] == State.BERTH, []
    for row in np.flatnonzero(~at_berth & ~np.isnan(steps["depart_at"])):
        time, later = steps["depart_at"][row], row + np.flatnonzero(at_berth[row:])
        steps["depart_at"][row], is_own = np.nan, not time >= steps["arrive_by"][row]
        if is_own and row and at_berth[row - 1]:
            steps["depart_at"][row - 1] = np.fmax(steps["depart_at"][row - 1], time)
        elif len(later) and (row or time):
            steps["depart_at"][later[0]] = np.fmax(steps["depart_at"][later[0]], time)
        elif time:
            faults.append((int(row), "has a depart_at, but no berth step before or after it at which to wait."))
    due = np.nan  # when the ship would be here, had she no time in hand
    for step in steps if not np.isnan(steps["arrive_by"]).all() else ():
        if step["state"] != State.BERTH:
            due = due + step["duration"] if np.isnan(step["arrive_by"]) else step["arrive_by"]
            continue
        if np.isnan(step["depart_at"]):
            step["depart_at"] = (due if np.isnan(step["arrive_by"]) else step["arrive_by"]) + step["duration"]
        due = np.nan
    return faults


def with_conditions_that_never_wait(steps: Rows) -> Rows:
    """Return the steps so that, read as one table, no design condition at berth is given the time in hand."""
    steps = steps.copy()
    if not np.isnan(steps["arrive_by"]).all():
        would_wait = (steps["state"] == State.BERTH) & (steps["duration"] == 0) & np.isnan(steps["depart_at"])
        steps["depart_at"][would_wait] = 0.0
    return steps


def durations(steps: Rows, speeds: Floats, current: Floats | float) -> Floats:
    return np.where(
        np.isnan(steps["duration"]), steps["distance"] / np.maximum(speeds + current, LEAST_HEADWAY), steps["duration"]
    )


def starts(steps: Rows, lasting: Floats) -> Floats:
    """Of each step, and then the end of the last."""
    if np.isnan(steps["depart_at"]).all():
        return np.append(0.0, np.cumsum(lasting))
    times = [0.0]
    for duration, departure in zip(lasting.tolist(), np.nan_to_num(steps["depart_at"]).tolist(), strict=True):
        times.append(max(times[-1] + duration, departure))
    return np.array(times)


def speed_range(route: Route) -> tuple[Floats, Floats]:
    """The least and the most, by step."""
    low, high = route.steps["speed"].copy(), route.steps["speed"].copy()
    for leg in route.legs:
        low[leg.row], high[leg.row] = leg.min_kn * KNOT, leg.max_kn * KNOT
    return low, high


def windows(route: Route, *, may_slow_down: bool) -> Windows:
    """By step of a route that is kept in order."""
    steps, (low, high), (foul, fair) = route.steps, speed_range(route), route.current_range
    quickest, last_end, bound = durations(steps, high, fair), np.empty(len(steps)), np.inf
    for row in reversed(range(len(steps))):
        at_berth, due = steps["state"][row] == State.BERTH, steps["arrive_by"][row]
        last_end[row] = bound if at_berth else np.fmin(bound, due)
        bound = np.fmin(last_end[row] - quickest[row], due if at_berth else np.inf)
    earliest = starts(steps, quickest)[:-1]
    latest = np.minimum(
        starts(steps, durations(steps, low * (SLOWED if may_slow_down else 1), foul))[:-1], np.append(0, last_end[:-1])
    )
    return Windows(earliest, np.maximum(latest, earliest), last_end)


def lateness(steps: Rows, names: Sequence[str], late: Floats) -> Iterator[tuple[int, str]]:
    for row in np.flatnonzero(late > 1e-6).tolist():
        due = steps["arrive_by"][row] / HOUR
        text = f"arrives after {due + late[row] / HOUR:.5g} h, {late[row] / 60:,.1f} min past its limit of {due:g} h"
        yield row, f"{names[row]}: {text}"


def impossible_arrivals(route: Route) -> Iterator[str]:
    """Where a search could choose speeds, and none would do. With fixed speeds, a late design is only infeasible."""
    steps = route.steps
    times = starts(steps, durations(steps, speed_range(route)[1], route.current_range[1]))
    late = np.where(steps["state"] == State.BERTH, times[:-1], times[1:]) - steps["arrive_by"]
    for row, text in list(lateness(steps, route.names, late))[: bool(route.legs)]:
        due = ""
        if route.positions is not None and not np.isnan(end := route.positions[row, 2:4]).any():
            due += f" at {place_name(*end)}"
        if route.departures:
            due += f" on {time_name(route.departures[0] + steps['arrive_by'][row])}"
        yield f"{route.file}: no speed meets the timetable. At the highest speeds, {text}{due}."
