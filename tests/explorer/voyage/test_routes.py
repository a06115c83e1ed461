"""Routes from files and tables of positions, timetables, cargo, and the year."""

import io
import json
import zipfile

import numpy as np
import pytest
from pytest import approx

import explorer
from explorer import InputError
from explorer.study.notes import study_notes
from explorer.voyage.geodesy import Line
from tests.explorer.operators_files import BULK_CARRIER
from tests.support import ROOT, make_study

SHIP = BULK_CARRIER | {"format": 2}
REAL = ROOT.parent / "shared/data/weather"
POINTS = [(35.0, 170.0), (35.0, -170.0), (40.0, -160.0)]
RTZ = (
    '<route xmlns="https://cirm.org/rtz-xml-schemas"><waypoints>'
    '<defaultWaypoint><leg geometryType="Orthodrome"/></defaultWaypoint>{}</waypoints></route>'
)
FILES = {
    "rtz": RTZ.format("".join(f'<waypoint><position lat="{n}" lon="{e}"/></waypoint>' for n, e in POINTS)),
    "gpx": "<gpx><rte>{}</rte></gpx>".format(
        "".join(f'<rtept lat="{n}" lon="{e}"><time>2020-01-01T00:00:00Z</time></rtept>' for n, e in POINTS)
    ),
    "kml": "<kml><Placemark><LineString><coordinates>{}</coordinates></LineString></Placemark></kml>".format(
        " ".join(f"{e},{n},0" for n, e in POINTS)
    ),
    "line": json.dumps(
        {"type": "Feature", "geometry": {"type": "LineString", "coordinates": [[e % 360, n] for n, e in POINTS]}}
    ),
    "points": json.dumps(
        {"features": [{"geometry": {"type": "Point", "coordinates": [str(e), str(n)]}} for n, e in POINTS]}
    ),
    "table": "latitude,longitude\n" + "".join(f"{n},{e}\n" for n, e in POINTS),
}


def sailed(rows, changes=None):
    return explorer.evaluate(make_study(SHIP, rows, changes))


def miles(text, changes=None):
    return 10 * float(sailed(text, {"voyage.speed_kn": 10} | (changes or {}))["voyage_time_h"])


@pytest.mark.parametrize("kind", FILES)
def test_every_kind_of_file_gives_the_same_legs_across_the_date_line(kind):
    steps = make_study(SHIP, FILES[kind], {"voyage.speed_kn": 10}).baseline.route.steps
    assert steps["distance"].sum() / 1852 == approx(984.22 + 563.19, abs=0.6)
    assert len(steps) == 20 + 12


def test_a_zipped_route_and_one_with_dense_points(tmp_path):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("doc.kml", FILES["kml"])
        archive.writestr("files/icon.png", "x")
    (tmp_path / "route.kmz").write_bytes(file.getvalue())
    packed = explorer.make_study(SHIP | {"voyage": {"file": "r", "speed_kn": 10}}, {"r": tmp_path / "route.kmz"})
    assert 10 * explorer.evaluate(packed)["voyage_time_h"] == approx(miles(FILES["kml"]))
    dense = json.dumps({"type": "LineString", "coordinates": [[east, 0] for east in np.linspace(0, 5, 3000)]})
    steps = make_study(SHIP, dense, {"voyage.speed_kn": 10}).baseline.route.steps
    assert (len(steps), steps["distance"].sum()) == (7, approx(5 * 111_319.49))


def test_rhumb_lines():
    """The first is GeographicLib's example for RhumbSolve, from JFK to Singapore Changi."""
    line = Line(
        (40 + 38 / 60 + 23 / 3600, -(73 + 46 / 60 + 44 / 3600)),
        (1 + 21 / 60 + 33 / 3600, 103 + 59 / 60 + 22 / 3600),
        False,
    )
    assert (line.length, np.degrees(line.at(0.5)[1])) == (
        approx(18_523_563, abs=2),
        approx(103 + 34 / 60 + 58.2 / 3600, abs=1e-4),
    )
    assert line.at(1.0)[0] == approx(line.end)
    parallel = Line((35.0, 170.0), (35.0, -170.0), False)
    assert (parallel.length, parallel.at(0.25)[0]) == (approx(20 * 91_288.2, abs=20), approx((35, 175)))
    assert miles(FILES["rtz"], {"voyage.sailing": "rhumb_line"}) > miles(FILES["rtz"]) + 1


@pytest.mark.parametrize(("name", "expected"), [("nca_halten_alesund.rtz", 170.45), ("default_waypoint.rtz", 1854.83)])
def test_real_routes(name, expected):
    if not (REAL / name).exists():
        pytest.skip(f"the real route ../shared/data/weather/{name} is not beside this checkout")
    text = (REAL / name).read_text(encoding="utf-8-sig")
    assert miles(text, {"voyage.sailing": "great_circle"}) == approx(expected, abs=0.005)
    assert expected <= miles(text) + 0.005 < 1.03 * expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (FILES["rtz"].replace('lat="40.0"', 'lat="north"'), "waypoint 3: 'north' is not a latitude"),
        (RTZ.format(""), "0 waypoint"),
        ('<?xml version="1.0"?><!DOCTYPE r [<!ENTITY a "b">]><route>&a;</route>', "XML that cannot be read"),
        (FILES["gpx"], r"needs voyage\.speed_kn"),
    ],
)
def test_a_bad_route_is_named(text, cause):
    with pytest.raises(InputError, match=cause):
        make_study(SHIP, text)


LEG, STAY = {"distance_nm": 120, "speed_kn": 12}, {"state": "berth", "duration_h": 2, "hotel_kw": 300}


@pytest.mark.parametrize(
    ("rows", "hours"),
    [
        ([LEG, STAY | {"depart_at_h": 15}, LEG], [10, 5, 10]),
        ([LEG, STAY | {"depart_at_h": 11}, LEG], [10, 2, 10]),
        ([LEG, STAY, LEG | {"depart_at_h": 15}], [10, 5, 10]),
        ([LEG | {"arrive_by_h": 13}, STAY, LEG], [10, 5, 10]),
        ([LEG | {"arrive_by_h": 13, "depart_at_h": 14}, STAY, LEG], [10, 4, 10]),
        ([LEG, STAY | {"duration_h": 0, "depart_at_h": 15}, LEG | {"arrive_by_h": 30}], [10, 5, 10]),
    ],
)
def test_time_in_hand_is_spent_at_berth_with_its_load(rows, hours):
    result = sailed(rows)
    assert result["feasible"]
    assert result["duration_h"].values == approx(hours)
    assert result["fuel_t"] == approx(float(sailed([LEG, STAY | {"duration_h": hours[1]}, LEG])["fuel_t"]))


def test_time_in_hand_charges_a_battery():
    ship = {
        "battery": {"capacity_kwh": 2000, "power_kw": 2000, "initial_soc": 0.9},
        "shore": {"power_kw": 400, "price_per_kwh": 0},
    }
    rows = [{"duration_h": 3, "speed_kn": 0, "zero_emission": 1}, STAY | {"duration_h": 0.1}]
    waits, stays = (sailed([rows[0], rows[1] | one], ship) for one in ({"depart_at_h": 20}, {"duration_h": 17}))
    assert not sailed(rows, ship)["feasible"]
    assert waits["feasible"]
    assert waits["energy_gj"] == approx(float(stays["energy_gj"]))


def test_a_late_design_is_infeasible_and_a_hopeless_timetable_is_refused():
    late = sailed([LEG | {"name": "to Oslo", "arrive_by_h": 9.5}])
    assert json.loads(late.attrs["violations"]) == ["to Oslo: arrives after 10 h, 30.0 min past its limit of 9.5 h"]
    with pytest.raises(InputError, match=r"no speed meets the timetable.*to Oslo: arrives after 8 h"):
        sailed([LEG | {"name": "to Oslo", "arrive_by_h": 7, "min_speed_kn": 9, "max_speed_kn": 15}])


@pytest.mark.search
def test_a_search_keeps_to_the_timetable_and_uses_its_time():
    free = LEG | {"min_speed_kn": 6, "max_speed_kn": 14}
    rows = [free | {"arrive_by_h": 10}, STAY, free | {"arrive_by_h": 27}]
    front = explorer.explore(make_study(SHIP, rows, {"search.objectives": ["fuel_t"]}), evaluations=2000)
    assert front["leg_speed_kn"].values[0] == approx([12, 8], abs=0.02)
    assert (front["leg_speed_kn"].values[0] >= [12, 8]).all()


def test_cargo_counts_where_it_is_carried():
    prices = {
        "fuels.mdo.price_per_t": 500,
        "costs.other": 1e6,
        "voyage.hours_per_year": 8000,
        "regulations.cargo_t": 99,
    }
    result = sailed([LEG | {"cargo_t": 40_000}, STAY, LEG], prices)
    assert result["eeoi"] == approx(1e6 * float(result["co2_t"]) / (40_000 * 120))
    assert result["cost_per_tonne_nm"] == approx(float(result["annual_cost"]) / (8000 / 22 * 40_000 * 120))
    assert sailed([LEG, LEG], {"voyage.cargo_t": 100})["eeoi"] == approx(
        float(sailed([LEG], {"regulations.cargo_t": 100})["eeoi"])
    )


def test_a_year_has_8760_hours():
    rows, changes = [{"duration_h": 6000, "speed_kn": 10}], {"voyage.trips_per_year": 3}
    assert "3 trips of 6,000 h take 18,000 h" in sailed(rows, changes).attrs["violations"]
    assert sailed(rows, {"voyage.hours_per_year": 8760})["feasible"]
    old = make_study(BULK_CARRIER, rows, changes)
    assert explorer.evaluate(old)["feasible"]
    assert any("18,000 h" in note for note in study_notes(old))
