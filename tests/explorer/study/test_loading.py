import pytest
from hypothesis import given
from hypothesis import strategies as st

import explorer
from explorer import InputError
from explorer.schema.paths import changes_between, overlay
from explorer.study.loading import pack, unpack
from tests.support import PLAIN_PLANT, ROOT, make_study, random_plant


def problems(study="trawler", **overrides):
    with pytest.raises(InputError) as error:
        explorer.load_study(study, {path.replace("__", "."): value for path, value in overrides.items()})
    return error.value.problems


@pytest.mark.parametrize(
    ("path", "value", "text"),
    [
        ("gearbox.ratoi", 5, "gearbox.ratoi is not a known key. Did you mean gearbox.ratio?"),
        ("gensets.aux.powr_kw", 5, "Did you mean gensets.aux.power_kw?"),
        ("propeller.blade", 5, "Did you mean propeller.blades?"),
        ("serch.seed", 5, "serch is not a known key. Did you mean search?"),
        ("main_engine.power_kw", -5, "main_engine.power_kw is -5, but must be above 0."),
        ("main_engine.power_kw", "big", 'main_engine.power_kw is "big", but must be a number.'),
        ("main_engine.power_kw", float("nan"), "must be a finite number"),
        ("main_engine.power_kw", False, "main_engine.power_kw is missing."),
        ("gearbox.efficiency", 95, "gearbox.efficiency is 95, but must be at most 1. Write 95 % as 0.95."),
        ("shaft_machine.efficiency", 95, "shaft_machine.efficiency is 95, but must be at most 1."),
        ("shaft_machine.efficiency", {"load": [0.5, 1], "value": [95, 0.9]}, "point 1: value is 95, but an efficiency"),
        ("shaft_machine.efficiency", {"load": [0.5, 1], "value": [0.9]}, "needs lists of equal length"),
        ("main_engine.sfoc", {"load": [50, 100], "g_kwh": [200, 190]}, "write 75 % as 0.75"),
        ("main_engine.sfoc", "nowhere.csv", "main_engine.sfoc: nowhere.csv does not exist"),
        ("main_engine.fuel", "coal", "not a known fuel. Known: mdo,"),
        ("hull.model", "magic", 'hull.model is "magic", but must be one of'),
        ("voyage.file", "nowhere.csv", "voyage.file: nowhere.csv does not exist"),
        ("variables.gearbox.ratio", {"min": 8, "max": 4}, "variables.gearbox.ratio has min 8 above its max 4."),
        ("variables.gearbox.ratoi", {"min": 4, "max": 8}, "variables.gearbox.ratoi is not a known key. Did you"),
        ("variables.gensets.main.count", {"min": 1, "max": 2}, "belongs to gensets.main, which the ship does not have"),
        ("variables.propeller.pitch_ratio", {"min": 0.2, "max": 1}, "variables.propeller.pitch_ratio is 0.2, but must"),
        ("variables.gensets.aux.count", {"min": 1, "max": 3, "step": 0.5}, "must be a whole number"),
        ("variables.main_engine.sfoc", {"choices": ["nowhere.csv"]}, "nowhere.csv does not exist"),
        ("variants.two_speed.gearbox.speeds", 3, "variants.two_speed: gearbox.speeds is 3, but must be at most 2."),
        ("variant", "two_sped", "Did you mean two_speed?"),
        ("constraints.fuel_t", {"min": 5, "max": 4}, "constraints.fuel_t has min 5 above its max 4."),
        ("search.objectives", ["fuel"], "Did you mean fuel_t?"),
        ("uncertainty.hull.coefficient", {"mean": 1, "std": 1}, "Bound the distribution with min and max."),
        ("format", 4, "format is 4, but this version reads formats 1 to 3."),
    ],
)
def test_bad_input_is_named_once(path, value, text):
    found = problems(**{path: value})
    assert text in found[0]
    assert found[0].startswith("trawler/study.toml: ")
    assert len(found) == 1 or "load" in str(value)


def test_all_problems_come_together_from_the_study_and_its_tables():
    rows = [
        {"name": "W4", "distance_km": 9, "speed_kmh": 6, "current_kmh": -7},
        {"name": "W5", "distance_km": 9, "min_speed_kmh": 9, "max_speed_kmh": 8},
    ]
    changes = {"gearbox.ratoi": 4, "main_engine.power_kw": -1, "shaft_machine.efficiency": 95, "voyage.hotle_kw": 1}
    with pytest.raises(InputError) as error:
        make_study(
            PLAIN_PLANT,
            rows,
            changes | {"gensets.aux.sfoc": "gone.csv", "variables.gearbox.ratio": {"min": 2, "max": 1}},
        )
    assert len(error.value.problems) == 8
    assert "voyage.csv, line 2 (W4): 6.0 km/h against a 7.0 km/h current never arrives." in error.value.problems
    assert "voyage.csv, line 3 (W5): min_speed 9.0 km/h is above max_speed 8.0 km/h." in error.value.problems


@pytest.mark.parametrize(
    ("row", "text"),
    [
        ({"duration_h": 1, "distance_km": 1, "speed_kn": 1}, "both a duration and a distance"),
        ({"duration_h": -1, "speed_kn": 1}, "duration is -1.0 h, but cannot be negative"),
        ({"duration_h": 1, "hotel_kw": 1}, "needs a speed or propulsion_kw"),
        ({"duration_h": 1, "speed_kn": 1, "min_speed_kn": 1, "max_speed_kn": 2}, "needs a distance"),
        ({"duration_h": 0, "propulsion_kw": 1}, "no step that takes any time"),
        ({"duration_h": 1, "propulsion_kw": 1, "gensets_out": 0.5}, "whole number of sets"),
        ({"duration_h": 1, "speed_kn": 1}, "hull is missing"),
    ],
)
def test_a_step_that_makes_no_sense_is_refused(row, text):
    with pytest.raises(InputError, match=text):
        make_study(PLAIN_PLANT, [row])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_study_saved_by_notepad_loads(tmp_path, encoding):
    text = (ROOT / "studies/trawler/study.toml").read_text().replace("Trawler with", "Tråler with")
    (tmp_path / "study.toml").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    (tmp_path / "voyage.csv").write_bytes((ROOT / "studies/trawler/voyage.csv").read_bytes())
    assert explorer.load_study(tmp_path).name.startswith("Tråler")


def test_broken_toml_names_its_line(tmp_path):
    (tmp_path / "study.toml").write_text("[gearbox]\nratio = 4,9\n")
    assert "line 2" in problems(tmp_path)[0]
    assert "Write decimals with a point" in problems(tmp_path)[0]


def test_a_set_value_wins_over_variants_and_pins_a_variable():
    study = explorer.load_study("trawler", {"gearbox.speeds": 1, "gearbox.ratio": 5.0})
    assert study.ship_document("two_speed")["gearbox"] == study.ship_document()["gearbox"]
    assert "gearbox.ratio" not in [variable.path for variable in study.variables]


def test_a_curve_replaces_a_rival_figure_and_false_removes_equipment(trawler):
    ship = overlay(trawler.ship_document(), {"main_engine": {"sfoc": "map.csv"}, "gearbox": False})
    assert "sfoc_g_kwh" not in ship["main_engine"]
    assert "gearbox" not in ship


@given(st.integers(0, 999), st.integers(0, 999))
def test_the_changes_between_two_ships_turn_one_into_the_other(one, other):
    start, goal = random_plant(one, "free", 1).document, random_plant(other, "fixed", 1).document
    assert overlay(start, changes_between(start, goal)) == goal


def test_a_packed_study_needs_no_folder():
    study = explorer.load_study("yangtze")
    assert explorer.evaluate(unpack(pack(study), "packed")).identical(explorer.evaluate(study))
