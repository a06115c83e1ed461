"""Sails and air lubrication that cannot work are refused in a sentence, and doubtful ones get a note."""

import json

import pytest

from explorer.errors import InputError
from explorer.study.notes import study_notes
from tests.explorer.devices.rigged import AIR, GLOBAL_WINDS, MAKERS, ROTOR, TANKER, WING, sailed, step, tanker
from tests.support import write_study

CURVE_ONLY = {"model": "power_law", "coefficient": 1e4, "windage_area_m2": 500, "wake_fraction": 0.3}
CURVE_ONLY["thrust_deduction"] = 0.2


def with_coefficients(**lists):
    return {"sails.a": MAKERS | {"coefficients": MAKERS["coefficients"] | lists}}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"sails.a": {"height_m": 30}}, "sails.a.kind is missing."),
        ({"sails.a": ROTOR | {"kind": "kite"}}, 'sails.a.kind is "kite", but must be one of "rotor", "wing"'),
        ({"sails.a": ROTOR | {"chord_m": 4}}, "sails.a.chord_m is not a known key."),
        ({"sails.wing": ROTOR | {"heigth_m": 4}}, "sails.wing.heigth_m is not a known key. Did you mean sails.wing.h"),
        ({"sails.a": {"kind": "wing", "height_m": 30}}, "sails.a.chord_m is missing."),
        ({"sails": ROTOR}, "sails.count is 1, but must be a table."),
        ({"sails.a": ROTOR | {"count": 1.5}}, "sails.a.count is 1.5, but must be a whole number."),
        ({"sails.a": ROTOR | {"count": 100}}, "sails.a.count is 100, but must be at most 12."),
        ({"sails.a": ROTOR | {"count": 9}}, "sails need 135 m of deck, but a ship of 176 m has about 123"),
        ({"sails.a": ROTOR | {"diameter_m": 0}}, "sails.a.diameter_m is 0, but must be above 0."),
        ({"sails.a": ROTOR | {"height_m": 60, "diameter_m": 7}}, "sails.a has a height_m of 60, but the model of a"),
        ({"sails.a": ROTOR | {"diameter_m": 2}}, "has a height_m over diameter_m of 15"),
        ({"sails.a": ROTOR | {"count": 2, "spacing_m": 6}}, "spacing_m is 6, but such rotors must stand at least 15"),
        ({"sails.a": ROTOR | {"count": 3, "spacing_m": 100}}, "makes a row of 200 m, on a ship of 176 m."),
        ({"sails.a": MAKERS | {"height_m": 75, "diameter_m": 7}}, "but a ship of 176 m cannot carry more than 70.4"),
        ({"sails": dict.fromkeys("abcd", ROTOR)}, "sails has 4 entries, but must have at most 3."),
        (
            {"sails.a": ROTOR, "hull": CURVE_ONLY | {"draught_m": False}},
            "hull.draught_m is missing; the drift that sails cause needs it.",
        ),
        ({"sails.a": MAKERS | {"diameter_m": False}}, "sails.a needs chord_m, or diameter_m for a rotor."),
        ({"sails.a": MAKERS | {"coefficients": "none.csv"}}, "none.csv"),
        (with_coefficients(lift=[2, 5]), "sails.a.coefficients needs lists of equal length"),
        (with_coefficients(drag=[0.6, 0, 3]), "point 2: drag is 0, but a drag coefficient must be above 0"),
        (with_coefficients(power=[20, 60, 110]), "power is 20, but a power coefficient must be 0 to 5."),
        (with_coefficients(setting=[1, 1, 2]), "that value is given twice"),
        ({"air_lubrication": AIR | {"friction_saving": 12}}, "must be at most 0.5. Write 12 % as 0.12."),
        ({"air_lubrication": {"friction_saving": 0.1}}, "air_lubrication.power_kw is missing."),
        ({"weather.wind_statistics": "imo"}, 'weather.wind_statistics is "imo", but must be "imo_global".'),
        ({"voyage.max_wave_height_m": 0}, "voyage.max_wave_height_m is 0, but must be above 0."),
    ],
)
def test_a_faulty_table_is_refused(changes, message):
    with pytest.raises(InputError) as refusal:
        tanker([step()], changes)
    assert message in str(refusal.value)


def test_sails_with_no_wind_are_refused(cli, tmp_path):
    rows = [step(wind=None), step(duration_h=0)]
    ran = cli("evaluate", write_study(tmp_path / "study", TANKER | {"sails": {"a": ROTOR}}, rows))
    assert ran.status == 2 and "sails.a has no wind to sail in on voyage.csv" in " ".join(ran.err.split())


def test_devices_are_refused_where_every_step_gives_its_power():
    with pytest.raises(InputError, match=r"air_lubrication can do nothing: voyage\.csv has no step at sea"):
        tanker([step(propulsion_kw=3000)], {"air_lubrication": AIR})


def test_a_makers_file_is_read_as_its_lists_are():
    files = {"maker.csv": "spin_ratio,CL,CD,CP\n3,7,3,0.3\n1,2,0.6,0.02\n2,5,1.5,0.09\n"}
    from_file = sailed([step()], {"sails.a": MAKERS | {"coefficients": "maker.csv"}}, files)
    assert from_file["fuel_t"] == sailed([step()], {"sails.a": MAKERS})["fuel_t"] < sailed([step()])["fuel_t"]


@pytest.mark.parametrize(
    ("rows", "changes", "note"),
    [
        ([step(), step(wind=None, name="home")], {}, 'have no wind, first "home". There the sails only add drag.'),
        ([step(), step(propulsion_kw=3000)], {}, "do nothing in the steps of voyage.csv that give propulsion_kw."),
        ([step()], {"voyage.max_wave_height_m": 4}, "voyage.max_wave_height_m is not used"),
        (
            [step(wind=None)],
            {"sails.a.count": 0, "variables": {"sails.a.count": {"min": 0, "max": 2}}},
            "Some designs make no ship: sails.a has no wind to sail in",
        ),
        ([step()], GLOBAL_WINDS, "weather.wind_statistics is not used"),
        ([step()], {"costs.main_engine_per_kw": 300}, "sails.a.price is not given"),
        ([step()], {"variables": {"sails.a.height_m": {"min": 20, "max": 40}}}, "a large wing costs what a small"),
        ([step()], {"sails.a.height_m": 58}, "sails.a has a height_m of 58, outside the data on wings (10 to 53)."),
    ],
)
def test_what_is_doubtful_gets_a_note(rows, changes, note):
    assert note in " ".join(study_notes(tanker(rows, {"sails.a": WING} | changes)))
    assert note not in " ".join(study_notes(tanker([step()], {"sails.a": WING})))


def test_a_design_of_an_odd_size_carries_its_warning():
    result = sailed([step()], {"sails.a": ROTOR | {"height_m": 40, "diameter_m": 6}})
    assert "outside the data on rotors" in json.loads(result.attrs["warnings"])[0]


@pytest.mark.search
def test_the_terminal_and_the_report_show_them(cli, tmp_path):
    document = TANKER | {"sails": {"a": ROTOR | {"price": 7e5}}, "air_lubrication": AIR}
    document["variables"] = {"sails": {"a": {"count": {"min": 1, "max": 2}}}}
    document["search"] = {"objectives": ["fuel_t"], "evaluations": 50}
    folder = write_study(tmp_path / "study", document, [step(14)])
    printed = cli("evaluate", folder).out
    assert "Sails" in printed and "Air" in printed
    assert cli("run", folder, "--workers", 1, "-o", tmp_path / "pages").status == 0
    page = (tmp_path / "pages/report.html").read_text()
    assert "Air lubrication, kW" in page and "Sails, kW" in page


def test_a_wind_with_no_angle_is_flagged():
    def notes(rows):
        return " ".join(study_notes(tanker(rows, {"sails.a": ROTOR} | GLOBAL_WINDS)))

    assert "comes from dead ahead" in notes([step(wind=None, beaufort=4)])
    assert "comes from dead ahead" not in notes([step(angle=0), step(angle=60)])


@pytest.mark.parametrize(("header", "takes_power"), [("Power coefficient", True), ("Motor", False)])
def test_a_makers_power_is_read_or_else_missed_aloud(header, takes_power):
    files = {"makers.csv": f"Spin ratio,CL,CD,{header}\n1,2,0.6,0.02\n3,7,3,0.3\n"}
    changes = {"sails.a": MAKERS | {"coefficients": "makers.csv"}}
    assert bool(sailed([step()], changes, files)["sail_power_kw"][0] > 0) == takes_power
    assert ("takes no electricity" in " ".join(study_notes(tanker([step()], changes, files)))) != takes_power
