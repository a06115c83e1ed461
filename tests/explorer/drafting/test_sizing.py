"""Drafts from particulars and from short, synthetic AIS tracks."""

import tomllib
from pathlib import Path

import numpy as np
import pytest

import explorer
from explorer.drafting.from_ais import infer_type
from explorer.schema.hull import SHIP_TYPES

# Length between perpendiculars, beam, draught and speed of a made-up ship of each type.
SHIPS = {
    "bulk_carrier": (283, 45, 16.5, 14.5),
    "tanker": (105, 18, 7, 13),
    "container_ship": (245, 37.4, 12, 21),
    "gas_carrier": (152, 25.6, 9, 16),
    "lng_carrier": (286, 46, 11.5, 19.5),
    "general_cargo": (85, 13.6, 5.6, 11.5),
    "roro_cargo": (195, 26.5, 7, 20),
    "roro_passenger": (90, 18, 4.2, 16),
    "vehicle_carrier": (190, 36, 9, 19),
    "tug": (26, 11, 4.2, 12.5),
    "fishing_vessel": (38, 10, 4.6, 12),
    "offshore_supply": (76, 18, 6, 13),
}
KEYS = ("length_pp_m", "beam_m", "draught_m", "design_speed_kn")


def settings(kind, *more):
    given = [f"hull.{key}={value}" for key, value in zip(KEYS, SHIPS[kind], strict=True)]
    return ["--ship", kind, *(part for setting in (*given, *more) for part in ("--set", setting))]


def track(knots, particulars, *, minutes=6, spike=None, draughts=None):
    """`particulars` are the AIS type, length, beam and draught. `spike` replaces reports by row."""
    north = 50 + np.cumsum([0, *knots[:-1]]) * minutes / 3600
    times = np.datetime64("2025-05-01T00:00:00") + np.arange(len(knots)) * np.timedelta64(minutes, "m")
    rows = (
        f"999000001,{time},{north[i]:.5f},-20,{(spike or {}).get(i, knots[i])},{0 if knots[i] else 5},"
        + ",".join(map(str, (*particulars[:3], draughts[i] if draughts else particulars[3])))
        for i, time in enumerate(times)
    )
    Path("track.csv").write_text(
        "\n".join(["MMSI,BaseDateTime,LAT,LON,SOG,Status,VesselType,Length,Width,Draft", *rows])
    )


def drafted(cli, *arguments):
    ran = cli("new", "draft", "--force", *(arguments or ("--ais", "track.csv")))
    assert ran.status == 0, ran.err
    return tomllib.loads(Path("draft/study.toml").read_text()), ran.err


@pytest.mark.parametrize("kind", SHIP_TYPES)
def test_every_type_drafts_a_ship_that_is_feasible_in_every_variant_and_usual_in_size(cli, kind):
    document, notes = drafted(cli, *settings(kind))
    assert explorer.compare(explorer.load_study("draft"))["feasible"].all()
    assert "is outside the" not in notes.replace("is outside the range", "")
    assert ("no correction" in notes) == (kind in ("tug", "fishing_vessel", "offshore_supply"))
    assert document["uncertainty"]["hull"]["resistance_factor"]["sigma"] == 0.08


@pytest.mark.search
def test_a_drafted_ship_can_be_searched_and_keeps_what_the_user_gave(cli):
    document, _ = drafted(cli, *settings("bulk_carrier", "main_engine.rated_rpm=78", "propeller.diameter_m=8.6"))
    result = explorer.evaluate(explorer.load_study("draft"))
    assert "gearbox" not in document
    assert 0.03 < result["light_running_margin"] < 0.08
    assert result["propeller_rpm"].max().item() == pytest.approx(78 / 1.025, rel=0.02)
    assert result["propulsion_kw"][1] < 0.8 * result["propulsion_kw"][0]  # in ballast
    front = explorer.explore(explorer.load_study("draft"), evaluations=600)
    assert front["fuel_t"].min() < result["fuel_t"]


@pytest.mark.parametrize("pitch", ["fixed", "controllable"])
def test_a_tug_is_sized_on_the_pull_that_is_asked_for(cli, pitch):
    drafted(cli, *settings("tug", "constraints.bollard_pull_t.min=60", f"propeller.pitch={pitch}"))
    assert 60 < explorer.evaluate(explorer.load_study("draft"))["bollard_pull_t"] < 63


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["--ship", "yacht"], "not a known ship type"),
        (
            ["--ship", "tanker", "--set", "hull.beam_m=20"],
            "needs --set hull.length_pp_m=VALUE --set hull.draught_m=VALUE",
        ),
        (settings("tanker", "hull.deadweight_t=20000"), "cannot float"),
        (settings("tanker", "hull.beam_m=wide"), "must be a number"),
        (settings("tanker", "hull.design_speed_kn=90"), "no displacement hull"),
        (settings("tanker", "main_engine=false"), "must be a table in a draft"),
        (settings("tanker", "voyage.file=mine.csv"), "Replace those afterwards"),
        (settings("tanker", "propeller.model=[1]"), 'must be "wageningen_b" or'),
        ([*settings("tanker"), "--from", "trawler"], "Give either"),
    ],
)
def test_bad_particulars_exit_2_and_write_nothing(cli, arguments, cause):
    ran = cli("new", "draft", *arguments)
    assert (ran.status, Path("draft").exists()) == (2, False)
    assert cause in ran.err


@pytest.mark.parametrize(
    ("kind", "more"),
    [
        ("tanker", ["gearbox.ratio=5"]),
        ("tanker", ["propeller.tip_clearance=0.8"]),
        ("tanker", ["propeller.max_tip_speed_m_s=28"]),
        ("tanker", ["hull.fouling=0.2", "main_engine.count=2"]),
        ("offshore_supply", ["constraints.bollard_pull_t={min=45}"]),
        (
            "tug",
            ["propeller.pitch=fixed", "main_engine.power_kw=2000", "main_engine.rated_rpm=1600", "gearbox.ratio=6"],
        ),
    ],
)
def test_the_rest_is_sized_around_what_is_given(cli, kind, more):
    assert "not feasible" not in drafted(cli, *settings(kind, *more))[1]


def test_fouling_that_is_given_is_not_added_again(cli):
    drafted(cli, *settings("tanker", "hull.fouling=0.09"))
    assert "0.09" not in Path("draft/voyage.csv").read_text()


def test_a_tugs_engines_on_one_line_count_together(cli):
    one, two = (
        drafted(cli, *settings("tug", f"main_engine.power_kw={2000 // n}", f"main_engine.count={n}"))[0] for n in (1, 2)
    )
    assert one["propeller"] == two["propeller"]


def test_one_mistyped_draught_does_not_resize_the_ship(cli):
    track([11.0] * 40, (80, 183, 32, None), draughts=[11] * 20 + [17] + [11] * 19)
    assert drafted(cli)[0]["hull"]["draught_m"] == 11
    track([11.0] * 8, (80, 183, 32, 2.7))
    assert "line 2: a draught of 2.7 m cannot be" in cli("new", "other", "--ais", "track.csv").err


def test_a_guess_outside_what_such_ships_have_is_flagged(cli):
    assert "service speed of 21 kn is outside" in drafted(cli, *settings("bulk_carrier", "hull.design_speed_kn=21"))[1]


@pytest.mark.parametrize("draught", [18, 9])
def test_a_slow_capesize_gets_a_two_stroke_laden_or_in_ballast(cli, draught):
    track([10.6, 10.8, 10.7, 10.9, 10.8, 10.7], (70, 292, 45, draught))
    document, _ = drafted(cli)
    assert (document["hull"]["ship_type"], document["hull"]["design_speed_kn"]) == ("bulk_carrier", 14.5)
    assert (15_000 if draught == 18 else 14_000) <= document["main_engine"]["power_kw"] <= 19_000
    assert document["main_engine"]["rated_rpm"] < 100
    assert "gearbox" not in document


def test_a_harbour_tug_is_sized_on_its_pull(cli):
    track([8.6, 9.8, 9.7, 8.9, 10, 9.1], (52, 28, 8.5, 2.4))
    document, _ = drafted(cli)
    result = explorer.evaluate(explorer.load_study("draft"))
    assert 1500 <= 2 * document["main_engine"]["power_kw"] <= 4000
    assert result["feasible"]
    assert result["bollard_pull_t"] * 9.81 >= 250


@pytest.mark.parametrize("minutes", [6, 60, 360])
@pytest.mark.parametrize(
    "spike", [{11: 48.0}, {11: 9.0}, {3: 25.0}, {3: 63}, {0: 40.0}, {17: 102.2}, {3: 48.0, 4: 48.0}]
)
def test_a_speed_that_the_ship_never_made_is_blanked_however_sparse_the_track(cli, minutes, spike):
    knots = [10.1, 10.3, 9.9, 10.2, 10.0, 10.4, 9.8, 10.1, 0, 0, 0, 0, 0, 0, 10.2, 10.0, 10.1, 9.9]
    track(knots, (70, 100, 16, 6), minutes=minutes, spike=spike)
    document, notes = drafted(cli)
    assert document["hull"]["design_speed_kn"] == 10.8
    assert f"line {min(spike) + 2}" in notes


def test_a_sprint_that_the_positions_bear_out_is_kept(cli):
    track([8, 8, 8, 8, 14, 8, 8, 8, 8], (70, 100, 16, 6), minutes=60)
    assert drafted(cli)[0]["hull"]["design_speed_kn"] >= 14


def test_each_step_of_a_track_has_the_draught_last_reported(cli):
    track([11.0] * 8, (80, 183, 32, None), draughts=["", 11.0, 0, 25.5, 7.0, "", 0.1, 11.0])
    document, notes = drafted(cli)
    result = explorer.evaluate(explorer.load_study("draft"))
    assert document["hull"]["draught_m"] == 11
    assert result["draught_m"].values[:8].tolist() == [11, 11, 11, 11, 7, 7, 7, 11]
    assert "2 rows (first on line 5) cannot be this ship's" in notes


@pytest.mark.parametrize(
    ("reported", "kind"),
    [
        (("cargo", 229, 32, 14.4, 12), "bulk_carrier"),
        (("cargo", 300, 50, 9.5, 13), "bulk_carrier"),
        (("cargo", 362, 65, 23, 13), "bulk_carrier"),
        (("cargo", 366, 51, 14.5, 14), "container_ship"),
        (("cargo", 366, 51, 12, 16), "container_ship"),
        (("cargo", 294, 32, 12, 15), "container_ship"),
        (("cargo", 172, 27, 9.5, 18), "container_ship"),
        (("cargo", 200, 32, 9, 18), "vehicle_carrier"),
        (("cargo", 90, 14, 5.5, 11), "general_cargo"),
        (("cargo", 85, 19, 6, 12), "offshore_supply"),
        (("tanker", 333, 60, 11, 13), "tanker"),
        (("tanker", 274, 48, 9, 14), "tanker"),
        (("tanker", 295, 46, 11.5, 15), "lng_carrier"),
        (("passenger", 180, 28, 6.5, 21), "roro_passenger"),
        ((None, 30, 11, 4.5, 11), "tug"),
        (("sailing", 30, 7, 3, 9), None),
    ],
)
def test_the_type_follows_from_dimensions_and_speeds(reported, kind):
    assert infer_type(*reported) == kind
