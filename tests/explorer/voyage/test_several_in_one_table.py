"""Several ships or routes in one table, and a speed log that has died."""

import numpy as np
import pytest
from pytest import approx

from explorer import InputError
from explorer.schema.voyage import Voyage
from explorer.tables import Source
from explorer.voyage.table import read_voyage_table
from explorer.voyage.tracks import read_track

KNOT = 1852 / 3600


def fleet(header, ships, apart_deg=0.15, delay_min=7):
    """Ships that each sail north at 12 kn on a meridian of their own, and report every quarter of an hour."""
    rows = [
        f"{ship},{np.datetime64('2025-02-01T00:00') + 15 * report + delay_min * at},{40 + report / 20},{at * apart_deg}"
        for at, ship in enumerate(ships)
        for report in range(20)
    ]
    return "\n".join([f"{header},time,lat,lon", *rows])


def track(text, **keys):
    return read_track(Source("track.csv", text.encode()), Voyage(file="", **keys))


@pytest.mark.parametrize("delay_min", [0, 7])
@pytest.mark.parametrize(
    "header", ["ID", "ship_id", "Vessel", "IMO number", "Call sign", "track_id", "Name", "Kennung"]
)
def test_several_ships_are_listed_and_one_can_be_chosen(header, delay_min):
    text = fleet(header, [41, 42], apart_deg=0.5, delay_min=delay_min)
    with pytest.raises(InputError, match=r"2 ships.*41 \(20 rows\), 42 \(20 rows\).*voyage.mmsi = 41"):
        track(text)
    chosen = track(text, mmsi=42)
    assert chosen.speed / KNOT == approx(np.full(20, 12), rel=0.01)
    assert chosen.lines[0] == 22


def test_named_ships_are_refused_even_one_after_the_other():
    with pytest.raises(InputError, match=r"Anna.*Berit.*Save one ship's rows"):
        track(fleet("Ship", ["Anna", "Berit"], delay_min=600))


def test_identifiers_that_follow_each_other_may_be_trips():
    assert "2 values, one after the other" in str(track(fleet("ID", [1, 2], delay_min=600)).notes)


def test_a_count_of_the_rows_is_no_ship():
    rows = fleet("ID", [""]).split("\n")
    assert len(track("\n".join([rows[0], *(f"{at}{row}" for at, row in enumerate(rows[1:]))]))) == 20


def test_a_zigzag_that_no_column_explains_is_stated():
    assert "turns back at 100 %" in str(track(fleet("ID", ["", ""])).notes)


def test_a_speed_of_zero_on_passage_comes_from_the_positions():
    rows = [f"{15 * at},{40 + at / 20},5,{0 if 5 <= at <= 12 else 12}" for at in range(20)]
    found = track("\n".join(["time_min,lat,lon,stw_kn", *rows]))
    assert found.speed[:12] / KNOT == approx(np.full(12, 12), rel=0.01)
    assert "1.8 h in all, while she is on passage" in str(found.notes)


def route(header, labels, places, **keys):
    text = f"{header},lat,lon\n" + "".join(f"{label},{place}\n" for label, place in zip(labels, places, strict=True))
    voyage = Voyage(file="", speed_kn=10, **keys)
    return read_voyage_table(Source("route.csv", text.encode()), voyage.read_options("voyage"), voyage)


def miles(found):
    return found.steps["distance"].sum() / 1852


ALTERNATIVES = ["0,0", "0,1", "0,2", "0,0", "1,1", "0,2"]
ELSEWHERE = ["0,0", "0,1", "0,2", "0,5", "0,6", "0,7"]
DEGREE_NM = 60.1077  # along the equator


@pytest.mark.parametrize(
    ("header", "labels", "places"),
    [
        ("Route", "aaabbb", ELSEWHERE),
        ("route_id", "121212", ELSEWHERE),
        ("Route name", ["a", "", "", "b", "", ""], ELSEWHERE),
        ("WP", "123123", ELSEWHERE),
        ("Vessel", "aaabbb", ELSEWHERE),
        ("name", "aaabbb", ALTERNATIVES),
        ("Strecke", "aaabbb", ALTERNATIVES),
        ("name", ["a", "b", "c", "\nd", "e", "f"], ALTERNATIVES),
    ],
)
def test_routes_whose_ends_do_not_meet_are_refused(header, labels, places):
    with pytest.raises(InputError, match=r"holds 2 (routes|ships)"):
        route(header, labels, places)


def test_routes_whose_ends_meet_are_joined():
    assert miles(route("Route", "aabb", ["0,0", "0,1", "0,1", "0,3"])) == approx(3 * DEGREE_NM, rel=1e-5)


def test_a_column_that_the_study_ignores_divides_nothing():
    assert miles(route("Route", "aaabbb", ELSEWHERE, ignore=["Route"])) == approx(7 * DEGREE_NM, rel=1e-5)


def test_the_way_between_voyages_is_stated_with_its_length():
    assert "The 180.3 nm between them are sailed" in str(route("Voyage", "111222", ELSEWHERE).notes)


def test_a_round_trip_through_several_seas_is_one_route():
    found = route("Sea", "aabbaa", ["0,0", "0,1", "0,2", "0,3", "0,1", "0,0"])
    assert miles(found) == approx(6 * DEGREE_NM, rel=1e-5)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("start", ["0,-1e308", "95,0"])
def test_an_impossible_first_position_is_refused(start):
    with pytest.raises(InputError, match=r"line 2: l\w+itude is"):
        route("WP", "12", [start, "0,1"])


@pytest.mark.filterwarnings("error")
def test_a_speed_too_large_to_round_is_refused():
    with pytest.raises(InputError, match="the usual speed is"):
        track("time_s,stw_kn\n0,1e305\n60,1e305\n")
