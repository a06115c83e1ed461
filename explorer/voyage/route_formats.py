"""The lines of waypoints that an RTZ, GPX, KML or GeoJSON file holds."""

import re
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from explorer.errors import InputError
from explorer.tables import Source
from explorer.tables.conversions import converter_for, json_records, parsed_json, parsed_xml, xml_records
from explorer.tables.units import squash

# The properties by which the points of a GeoJSON file say which route they belong to
_ROUTE_PROPERTY = re.compile(r"(route|track|voyage|trip|ship|vessel)(name|id|fid|no|number)?|mmsi|imo")


class Waypoint(NamedTuple):
    """A waypoint as its file spells it, with the leg that arrives at it."""

    latitude: Any
    longitude: Any
    name: str = ""
    sailing: str = ""
    min_speed: Any = None  # kn
    max_speed: Any = None


class DrawnLine(NamedTuple):
    name: str
    points: list[Waypoint]
    follows_pause: bool = False  # it goes on with the recording of the line before it


class Drawing(NamedTuple):
    lines: list[DrawnLine]
    left_out: dict[str, int]  # how many there are of each other thing, such as "separate point"


def read_drawing(source: Source, *, has_speed: bool) -> Drawing | None:
    """Return the lines in a route file, or None for any other file.

    Positions with times are a track and no route, unless the study gives them a speed.
    """
    converter = converter_for(source.data[:4096])
    if converter is json_records and b"coordinates" in source.data:
        try:
            return _geojson(parsed_json(source), source.name, has_speed=has_speed)
        except InputError:
            raise
        except (TypeError, ValueError, RecursionError):
            raise InputError(f"{source.name} has coordinates that are not lists of longitude and latitude.") from None
    if converter is not xml_records:
        return None
    root = parsed_xml(source)
    if _tag(root) == "gpx":
        return _gpx(root, has_speed=has_speed)
    if _tag(root) == "kml":
        return _kml(root)
    if not any(re.search("route|waypoint", _tag(element), re.I) for element in (root, *root)):
        return None
    drawing = _rtz(root)
    has_position = any(point.latitude is not None for line in drawing.lines for point in line.points)
    is_empty_rtz = bool(drawing.lines) and root.find(".//{*}waypoint") is None
    if not (has_position or is_empty_rtz):
        raise InputError(
            f"{source.name} is XML ({_tag(root)}), but not RTZ. "
            "Export the route as RTZ, GPX, KML or GeoJSON, or as a table with latitude and longitude."
        )
    return drawing


def _tag(element: Any) -> str:
    return str(element.tag).rpartition("}")[2]


def _name(element: Any) -> str:
    return str(element.findtext("{*}name") or "").strip()


def _rtz(root: Any) -> Drawing:
    lines = []
    for route in [root] if _tag(root) == "route" else root.findall("{*}route"):
        info = route.find("{*}routeInfo")
        name = route.get("name", "") if info is None else info.get("routeName", "")
        lines += [DrawnLine(name, list(_rtz_waypoints(one))) for one in route.iterfind("{*}waypoints")]
    return Drawing(lines, {})


def _rtz_waypoints(waypoints: Any) -> Iterator[Waypoint]:
    default_leg = _attributes(waypoints.find("{*}defaultWaypoint/{*}leg"))
    for point in waypoints.iterfind("{*}waypoint"):
        leg = default_leg | _attributes(point.find("{*}leg"))
        position = _attributes(point) | _attributes(point.find("{*}position"))
        yield Waypoint(
            position.get("lat", position.get("latitude")),
            position.get("lon", position.get("longitude")),
            point.get("name", ""),
            "great_circle" if leg.get("geometryType", "").casefold() == "orthodrome" else "rhumb_line",
            leg.get("speedMin"),
            leg.get("speedMax"),
        )


def _attributes(element: Any) -> dict[str, str]:
    return {} if element is None else dict(element.attrib)


def _gpx(root: Any, *, has_speed: bool) -> Drawing | None:
    def waypoints(elements: Iterable[Any]) -> list[Waypoint]:
        return [Waypoint(point.get("lat"), point.get("lon"), _name(point)) for point in elements]

    routes = [DrawnLine(_name(one), waypoints(one.iterfind(".//{*}rtept"))) for one in root.iterfind(".//{*}rte")]
    routes = [route for route in routes if route.points]
    # The times in a route are when it was drawn.
    is_timed = root.find(".//{*}trkpt/{*}time") is not None or (not routes and root.find("{*}wpt/{*}time") is not None)
    if is_timed and not has_speed and len(routes) < 2:
        return None
    tracks = [track for track in root.iterfind(".//{*}trk") if track.find(".//{*}trkpt") is not None]
    marks = waypoints(root.iterfind("{*}wpt"))
    if routes:
        return Drawing(routes, {"track": len(tracks), "separate point": len(marks)})
    segments = [
        DrawnLine(_name(track), waypoints(segment.iterfind("{*}trkpt")), follows_pause=number > 0)
        for track in tracks
        for number, segment in enumerate(track.findall("{*}trkseg[{*}trkpt]") or [track])
    ]
    return Drawing(segments, {"separate point": len(marks)}) if segments else Drawing([DrawnLine("", marks)], {})


def _kml(root: Any) -> Drawing:
    parents = {child: parent for parent in root.iter() for child in parent}
    lines, marks = [], []
    names: dict[Any, str] = {}  # of each element, its own or that of the nearest one around it
    folders: dict[Any, Any] = {}
    previous_track_parent = None
    for element in root.iter():
        parent, tag = parents.get(element), _tag(element)
        names[element] = name = _name(element) or names.get(parent, "")
        folders[element] = element if tag in ("Folder", "Document") else folders.get(parent, root)
        if tag == "LineString":
            lines.append(DrawnLine(name, _kml_coordinates(element)))
        elif tag == "Track":
            places = [(one.text or "").replace(",", " ").split() for one in element.iterfind("{*}coord")]
            follows_pause = parent is previous_track_parent and _tag(parent) == "MultiTrack"
            lines.append(DrawnLine(name, [_east_then_north(place) for place in places if place], follows_pause))
            previous_track_parent = parent
        elif tag == "Point":
            marks += [(folders[element], point) for point in _kml_coordinates(element)]
    polygons = {"polygon": len(root.findall(".//{*}Polygon"))}
    if any(line.points for line in lines):
        return Drawing(lines, polygons | {"separate point": len(marks)})
    return Drawing(_lines_through([(folder, names[folder], point) for folder, point in marks]), polygons)


def _kml_coordinates(geometry: Any) -> list[Waypoint]:
    text = " ".join(" ".join(one.text or "" for one in geometry.iterfind("{*}coordinates")).split())
    return [_east_then_north(place.split(",")) for place in re.sub(" ?, ?", ",", text).split()]


def _east_then_north(place: Any, name: str = "") -> Waypoint:
    if not isinstance(place, list):
        raise TypeError("a position is a list")
    longitude, latitude, *_ = [*place, None, None]
    return Waypoint(latitude, longitude, name)


def _lines_through(points: list[tuple[Any, str, Waypoint]]) -> list[DrawnLine]:
    """Return the lines through separate points, each given with the key and the name of its group.

    Groups count as routes of their own only if several of them could be one.
    """
    groups: dict[Any, DrawnLine] = {}
    for key, name, point in points:
        groups.setdefault(key, DrawnLine(name, [])).points.append(point)
    if sum(len(group.points) > 1 for group in groups.values()) > 1:
        return list(groups.values())
    return [DrawnLine("", [point for _, _, point in points])]


def _geometries(value: Any, properties: dict[str, Any]) -> Iterator[tuple[str, Any, dict[str, Any]]]:
    """Yield the type in lower case, the coordinates and the properties of each geometry in a GeoJSON value."""
    if isinstance(value, dict):
        if isinstance(value.get("properties"), dict):
            properties = value["properties"]
        if isinstance(value.get("coordinates"), list):
            yield squash(str(value.get("type"))), value["coordinates"], properties
        for part in (value.get(key) for key in ("features", "geometries", "geometry")):
            for one in part if isinstance(part, list) else [part]:
                yield from _geometries(one, properties)


def _geojson(document: Any, file: str, *, has_speed: bool) -> Drawing | None:
    lines: list[DrawnLine] = []
    marks: list[tuple[Any, str, Waypoint]] = []
    polygons = 0
    unknown_kinds = []
    for kind, coordinates, properties in _geometries(document, {}):
        named = {squash(key): value for key, value in properties.items() if value not in (None, "")}
        name = str(named.get("name") or named.get("title") or "")
        route = ", ".join(str(value) for key, value in named.items() if _ROUTE_PROPERTY.fullmatch(key))
        parts = coordinates if kind.startswith("multi") else [coordinates]
        if kind in ("linestring", "multilinestring"):
            lines += [DrawnLine(name or route, [_east_then_north(place) for place in part]) for part in parts]
        elif kind in ("point", "multipoint"):
            is_timed = any(re.search("time|date", squash(key)) for key in properties)
            if is_timed and not marks and not has_speed:
                return None
            if kind == "multipoint":  # each is a series of its own
                marks += [(id(coordinates), name or route, _east_then_north(place)) for place in parts]
            else:
                marks.append((route, route, _east_then_north(coordinates, name)))
        elif kind in ("polygon", "multipolygon"):
            polygons += len(parts)
        else:
            unknown_kinds.append(kind)
    if unknown_kinds and (lines or marks):
        raise InputError(f"{file} has a geometry of type {unknown_kinds[0]!r:.40}, which GeoJSON does not have.")
    if any(line.points for line in lines):
        return Drawing(lines, {"separate point": len(marks), "polygon": polygons})
    return Drawing(_lines_through(marks), {"polygon": polygons}) if lines or marks else None
