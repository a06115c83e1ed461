"""A route from RTZ, GPX, GeoJSON or KML, as the table of positions that it stands for."""

from typing import Any

import numpy as np

from evaluators.constants import KNOT
from evaluators.records import Floats
from explorer.errors import InputError
from explorer.schema.voyage import Voyage
from explorer.tables import Source, Table
from explorer.voyage.route_formats import Drawing, DrawnLine, Waypoint, read_drawing
from explorer.voyage.route_joining import join_lines
from explorer.wording import listing

_LARGEST_DEGREES = {"latitude": 90, "longitude": 540}  # a line across the date line may count on past 180
_FASTEST_KN = 1000  # leaves room for the 999 with which a planner says "no limit"


def read_waypoints(source: Source, voyage: Voyage) -> Table | None:
    """Return the waypoints of a route file, or None for a file that is no route."""
    name = source.name
    has_speed = bool(voyage.speed_kn or voyage.min_speed_kn)
    if (drawing := read_drawing(source, has_speed=has_speed)) is None:
        return None
    points, notes = _one_route(drawing, name)
    latitude, longitude = np.radians(_degrees(points, name)).T
    values = {
        "latitude": latitude,
        "longitude": longitude,
        "name": np.array([one.name.strip() or f"waypoint {at}" for at, one in enumerate(points, 1)], dtype=object),
        "sailing": np.array(["" if voyage.sailing else one.sailing for one in points], dtype=object),
    }
    if not has_speed:
        values |= _speed_limits(points, name)
    elif any(_number(point.max_speed) > 0 for point in points):
        notes.append(f"{name}: the study's speeds hold in place of the route's own limits.")
    units = dict.fromkeys(_LARGEST_DEGREES, ("deg", np.pi / 180))
    units |= dict.fromkeys(("min_speed", "max_speed"), ("kn", KNOT))
    return Table(name, np.arange(len(points)) + 1, tuple(notes), (), values, units)


def _one_route(drawing: Drawing, file: str) -> tuple[list[Waypoint], list[str]]:
    """Return the waypoints of the one route in a file, and notes on what was joined or left out."""
    lines = [line for line in drawing.lines if line.points]
    notes: list[str] = []
    if len(lines) > 1:
        degrees = [_degrees(line.points, _label(file, line, number)) for number, line in enumerate(lines, 1)]
        lines, notes = join_lines(lines, degrees, file)
    points = [point for line in lines for point in line.points]
    if len(points) < 2:
        raise InputError(f"{file} is a route with {len(points)} waypoint(s), but needs two or more.")
    if others := [f"{count:,} {thing}{'s' * (count > 1)}" for thing, count in drawing.left_out.items() if count]:
        notes.append(f"{file}: the route of {len(points):,} waypoints is sailed, and not its {listing(others)}.")
    return points, notes


def _label(file: str, line: DrawnLine, number: int) -> str:
    return f'{file}, "{line.name}"' if line.name else f"{file}, route {number}"


def _number(value: Any) -> float:
    """Return a file's text or JSON value as a number, or NaN if it is none."""
    try:
        return np.nan if isinstance(value, bool) else float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def _degrees(points: list[Waypoint], label: str) -> Floats:
    """Return rows of latitude and longitude."""
    columns = []
    for field, largest in _LARGEST_DEGREES.items():
        columns.append(np.array([_number(getattr(point, field)) for point in points]))
        for at in np.flatnonzero(~(np.abs(columns[-1]) <= largest))[:1]:
            value = getattr(points[at], field)
            cause = f"it has no {field}" if value is None else f"{value!r:.40} is not a {field} in degrees"
            raise InputError(f"{label}, waypoint {at + 1}: {cause}.")
    return np.column_stack(columns)


def _speed_limits(points: list[Waypoint], file: str) -> dict[str, Floats]:
    """Return the file's own least and greatest speed for each leg, in m/s."""
    limits = {}
    for field in ("min_speed", "max_speed"):
        knots = np.array([_number(getattr(point, field)) for point in points])
        if not (knots[1:] > 0).all():
            raise InputError(
                f"{file} is a route, so it needs voyage.speed_kn, or voyage.min_speed_kn and voyage.max_speed_kn."
            )
        for at in np.flatnonzero(knots > _FASTEST_KN)[:1]:
            raise InputError(f"{file}, waypoint {at + 1}: {knots[at]:g} is not a ship's speed in knots.")
        limits[field] = KNOT * knots
    return limits
