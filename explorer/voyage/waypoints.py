"""A route from RTZ, GPX, GeoJSON or KML, as the table of positions that it stands for."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from evaluators.constants import KNOT
from explorer.errors import InputError
from explorer.schema.voyage import Voyage
from explorer.tables import Source, Table
from explorer.tables.conversions import converter_for, json_records, parsed_json, parsed_xml, xml_records
from explorer.tables.units import squash


class Waypoint(NamedTuple):
    """With the leg that arrives at it."""

    latitude: Any
    longitude: Any
    name: str = ""
    sailing: str = ""
    min_speed: Any = None  # kn
    max_speed: Any = None


def _rtz(root: Any) -> Iterator[Waypoint]:
    usual = root.find("{*}waypoints/{*}defaultWaypoint/{*}leg")
    for point in root.iterfind("{*}waypoints/{*}waypoint"):
        leg = {
            key: text for one in (usual, point.find("{*}leg")) if one is not None for key, text in one.attrib.items()
        }
        position: Any = next(point.iterfind("{*}position"), {})
        sailing = "great_circle" if leg.get("geometryType", "").casefold() == "orthodrome" else "rhumb_line"
        yield Waypoint(
            position.get("lat"),
            position.get("lon"),
            point.get("name", ""),
            sailing,
            leg.get("speedMin"),
            leg.get("speedMax"),
        )


def _gpx(root: Any, name: str, *, is_asked_for: bool) -> list[Waypoint] | None:
    """A track with times is no route, unless the study gives it speeds. A route's times are when it was drawn."""
    if len(routes := root.findall("{*}rte")) > 1:
        raise InputError(f"{name} holds {len(routes)} routes. Save the one to be sailed by itself.")
    points = root.findall(".//{*}rtept") or root.findall(".//{*}trkpt") or root.findall("{*}wpt")
    is_timed = root.find(".//{*}trkpt/{*}time") is not None or (not routes and root.find("{*}wpt/{*}time") is not None)
    if is_timed and not is_asked_for:
        return None
    return [Waypoint(point.get("lat"), point.get("lon"), point.findtext("{*}name") or "") for point in points]


def _kml(root: Any) -> Iterator[Waypoint]:
    for text in root.findall(".//{*}LineString/{*}coordinates") or root.findall(".//{*}Point/{*}coordinates"):
        for place in re.sub(r"\s*,\s*", ",", text.text or "").split():
            longitude, latitude, *_ = [*place.split(","), None]
            yield Waypoint(latitude, longitude)


def _geometries(value: Any, about: Any) -> Iterator[tuple[str, Any, dict[str, Any]]]:
    if isinstance(value, dict):
        about = value["properties"] if isinstance(value.get("properties"), dict) else about
        if isinstance(value.get("coordinates"), list):
            yield str(value.get("type")), value["coordinates"], about
        for part in (value.get(key) for key in ("features", "geometries", "geometry")):
            for one in part if isinstance(part, list) else [part]:
                yield from _geometries(one, about)


def _geojson(document: Any, *, is_asked_for: bool) -> list[Waypoint] | None:
    found = list(_geometries(document, {}))
    lines = [
        line for kind, parts, _ in found for line in {"LineString": [parts], "MultiLineString": parts}.get(kind, [])
    ]
    points = [(place, about) for kind, place, about in found if kind == "Point"]
    is_timed = any(re.search("time|date", squash(key)) for _, about in points[:1] for key in about)
    if not (lines or points) or (is_timed and not is_asked_for):
        return None
    named = [(place, "") for line in lines for place in line] or [
        (place, about.get("name") or "") for place, about in points
    ]
    return [Waypoint(*[*place, None, None][1::-1], str(name)) for place, name in named]  # type: ignore[call-arg, arg-type]


def _waypoints(source: Source, *, is_asked_for: bool) -> list[Waypoint] | None:
    converter = converter_for(source.data[:4096])
    if converter is json_records and b"coordinates" in source.data:
        try:
            return _geojson(parsed_json(source), is_asked_for=is_asked_for)
        except (TypeError, RecursionError):
            raise InputError(f"{source.name} has coordinates that are not lists of longitude and latitude.") from None
    if converter is not xml_records:
        return None
    root = parsed_xml(source)
    if (kind := root.tag.rpartition("}")[2]) == "gpx":
        return _gpx(root, source.name, is_asked_for=is_asked_for)
    return list(_rtz(root)) if kind == "route" else list(_kml(root)) if kind == "kml" else None


def _degrees(points: list[Waypoint], field: str, most: float, name: str) -> np.ndarray:
    def number(text: Any) -> float:
        try:
            return float(text)
        except (TypeError, ValueError):
            return np.nan

    values = np.array([number(getattr(point, field)) for point in points])
    if most and (wrong := np.flatnonzero(~(np.abs(values) <= most))).size:
        raise InputError(
            f"{name}, waypoint {wrong[0] + 1}: {getattr(points[wrong[0]], field)!r} is not a {field} in degrees."
        )
    return values


def read_waypoints(source: Source, voyage: Voyage) -> Table | None:
    """None for a file that is no route."""
    has_speed, name = bool(voyage.speed_kn or voyage.min_speed_kn), source.name
    if (points := _waypoints(source, is_asked_for=has_speed)) is None:
        return None
    if len(points) < 2:
        raise InputError(f"{name} is a route with {len(points)} waypoint(s), but needs two or more.")
    values = {
        field: np.radians(_degrees(points, field, most, name)) for field, most in (("latitude", 90), ("longitude", 540))
    }
    values["name"] = np.array(
        [point.name.strip() or f"waypoint {at + 1}" for at, point in enumerate(points)], dtype=object
    )
    values["sailing"] = np.array(["" if voyage.sailing else point.sailing for point in points], dtype=object)
    limits, notes = {field: KNOT * _degrees(points, field, 0, name) for field in ("min_speed", "max_speed")}, ()
    if not has_speed and not (limits["min_speed"][1:] > 0).all() & (limits["max_speed"][1:] > 0).all():
        raise InputError(
            f"{name} is a route, so it needs voyage.speed_kn, or voyage.min_speed_kn and voyage.max_speed_kn."
        )
    if has_speed and (limits["max_speed"] > 0).any():
        notes = (f"{name}: the study's speeds hold in place of the route's own limits.",)  # type: ignore[assignment]
    units = dict.fromkeys(("latitude", "longitude"), ("deg", np.pi / 180)) | dict.fromkeys(limits, ("kn", KNOT))
    return Table(name, np.arange(len(points)) + 1, notes, (), values if has_speed else values | limits, units)
