"""Route files with several lines, tracks, and other things beside the route."""

import json

import numpy as np
import pytest

from explorer import InputError
from explorer.schema.voyage import Voyage
from explorer.tables import Source
from explorer.voyage.waypoints import read_waypoints

# Positions are (longitude, latitude).
A, B, C, D, E = (0, 0), (1, 0), (2, 0), (1, 1), (3, 0)


def read(text):
    """The waypoints without those that repeat the one before, and the notes."""
    table = read_waypoints(Source("route", text.encode()), Voyage(file="route", speed_kn=10))
    places = [tuple(place) for place in np.degrees([table["longitude"], table["latitude"]]).T.round(9).tolist()]
    return [place for at, place in enumerate(places) if not at or place != places[at - 1]], " ".join(table.notes)


def each(pattern, places):
    return "".join(pattern.format(*place) for place in places)


def xml(document, line, point):
    return lambda lines: document.format("".join(line.format(name, each(point, own)) for name, own in lines.items()))


def geojson(features):
    listed = [{"properties": about, "geometry": {"type": kind, "coordinates": own}} for kind, own, about in features]
    return json.dumps({"type": "FeatureCollection", "features": listed})


KML = '<kml xmlns="http://www.opengis.net/kml/2.2" xmlns:gx="http://www.google.com/kml/ext/2.2">{}</kml>'
PIN = "<Placemark><Point><coordinates>{},{}</coordinates></Point></Placemark>"
TRACK_POINT = '<trkpt lon="{}" lat="{}"/>'
WRITERS = {
    "geojson": lambda lines: geojson(("LineString", own, {"name": name}) for name, own in lines.items()),
    "geojson points": lambda lines: geojson(
        ("Point", place, {"route_id": name}) for name, own in lines.items() for place in own
    ),
    "kml": xml(
        KML, "<Placemark><name>{}</name><LineString><coordinates>{}</coordinates></LineString></Placemark>", "{},{} "
    ),
    "kml tracks": xml(
        KML, "<Placemark><name>{}</name><gx:Track>{}</gx:Track></Placemark>", "<gx:coord>{} {} 0</gx:coord>"
    ),
    "kml folders": xml(KML, "<Folder><name>{}</name>{}</Folder>", PIN),
    "gpx": xml("<gpx>{}</gpx>", "<rte><name>{}</name>{}</rte>", '<rtept lon="{}" lat="{}"/>'),
    "gpx tracks": xml("<gpx>{}</gpx>", "<trk><name>{}</name><trkseg>{}</trkseg></trk>", TRACK_POINT),
    "rtz": xml(
        "<routes>{}</routes>",
        '<route><routeInfo routeName="{}"/><waypoints>{}</waypoints></route>',
        '<waypoint><position lon="{}" lat="{}"/></waypoint>',
    ),
}


@pytest.mark.parametrize("kind", WRITERS)
def test_alternative_routes_are_refused_by_name(kind):
    with pytest.raises(InputError, match=r'2 routes.*"inshore" \(about 120 nm\) and "offshore" \(about 170 nm\)'):
        read(WRITERS[kind]({"inshore": [A, B, C], "offshore": [A, D, C]}))


@pytest.mark.parametrize("kind", WRITERS)
@pytest.mark.parametrize("order", [(0, 1, 2), (2, 0, 1)])
def test_lines_whose_ends_meet_are_joined(kind, order):
    legs = [[A, B], [B, C], [C, E]]
    places, notes = read(WRITERS[kind]({f"leg {at}": legs[at] for at in order}))
    assert places == [A, B, C, E]
    assert "3 lines are sailed one after another, about 180 nm" in notes


def test_a_line_cut_at_the_date_line_is_one_route_but_parts_far_apart_are_not():
    parts = [[(179, 5), (180, 5)], [(-180, 5), (-179, 5)]]
    assert read(geojson([("MultiLineString", parts, {})]))[0] == [*parts[0], *parts[1]]
    with pytest.raises(InputError, match="2 routes"):
        read(geojson([("MultiLineString", [[A, B], [C, E]], {})]))


def test_a_fork_is_refused_and_a_copy_is_left_out():
    with pytest.raises(InputError, match="3 routes"):
        read(WRITERS["kml"]({"out": [A, B], "east": [B, C], "north": [B, D]}))
    places, notes = read(WRITERS["kml"]({"line": [A, B], "copy": [A, B]}))
    assert places == [A, B]
    assert "repeat another" in notes


def test_a_short_pause_in_a_recording_is_bridged_and_measured():
    write = xml("<gpx><trk>{}</trk></gpx>", "<trkseg>{1}</trkseg>", TRACK_POINT)
    places, notes = read(write({1: [A, B], 2: [(1.1, 0), C]}))
    assert places == [A, B, (1.1, 0), C]
    assert "6.00 nm lie between them" in notes
    with pytest.raises(InputError, match="2 routes"):
        read(write({1: [A, B, C], 2: [A, D, C]}))


def test_a_kml_track_is_followed_and_not_its_pins():
    track = f"<Placemark><gx:Track>{each('<gx:coord>{} {} 0</gx:coord>', [A, D, C])}<gx:coord/></gx:Track></Placemark>"
    places, notes = read(KML.format(PIN.format(*A) + track + PIN.format(*C)))
    assert places == [A, D, C]
    assert "not its 2 separate points" in notes


def test_no_line_is_dropped_for_the_spelling_of_its_type():
    assert read(geojson([("LINESTRING", [A, B], {}), ("LineString", [B, C], {})]))[0] == [A, B, C]
    with pytest.raises(InputError, match="geometry of type 'polyline'"):
        read(geojson([("Polyline", [A, B], {}), ("LineString", [B, C], {})]))


def test_positions_spelt_out_are_read():
    points = each('<waypoint><position longitude="{}" latitude="{}"/></waypoint>', [A, D])
    assert read(f"<route><waypoints>{points}</waypoints></route>")[0] == [A, D]


@pytest.mark.parametrize(
    "text",
    [
        '<route><waypoints><waypoint y="1" x="2"/></waypoints></route>',
        '<route><wp lat="1" lon="2"/></route>',
        '<?xml version="1.0"?><TSH_Route><WayPoints><WayPoint Lat="60" Lon="120"/></WayPoints></TSH_Route>',
    ],
)
def test_other_xml_is_told_which_formats_are_read(text):
    with pytest.raises(InputError, match=r"but not RTZ\. Export the route as RTZ, GPX, KML or GeoJSON"):
        read(text)


@pytest.mark.parametrize(
    ("coordinates", "cause"),
    [
        ([A, (10**400, 0)], "waypoint 2: 10+ is not a longitude"),
        ([A, (True, 0)], "waypoint 2: True is not a longitude"),
        ([A, (1,)], "waypoint 2: it has no latitude"),
        (["12", "34"], "not lists of longitude and latitude"),
    ],
)
def test_bad_coordinates_are_refused(coordinates, cause):
    with pytest.raises(InputError, match=cause):
        read(geojson([("LineString", coordinates, {})]))
