"""`calibrate` on plants with named tables, several shafts and several buses."""

import json
import tomllib

import pytest
from pytest import approx

import explorer
from tests.named_plants import on_two_buses, with_named_tables, with_two_sides
from tests.support import changed
from validation.calibration import calibrated
from validation.known_ship import STUDY, VOYAGE, Truth

SHIP = STUDY | {"format": 3}
TRUTH = Truth(days=120, step_h=8)
LOG = TRUTH.log(1)


def calibrate(document, changes=None):
    return calibrated(LOG, explorer.make_study(changed(document, changes or {}), {"voyage.csv": VOYAGE}))


def fitted(result):
    return result["value"].to_series().to_dict()


def wear_by_group(result):
    """Return the wear factor that each group has in the study that is written."""
    study = explorer.make_study(tomllib.loads(result.attrs["study_toml"]), {"voyage.csv": VOYAGE})
    return {path: engine.wear_factor for path, engine in study.baseline.spec.engines.items()}


@pytest.fixture(scope="module")
def single():
    return fitted(calibrate(SHIP))


def test_named_tables_and_batteries_give_exactly_what_the_single_ones_do(single):
    ship = with_named_tables(SHIP | {"battery": {"capacity_kwh": 2000, "power_kw": 800}})
    named = fitted(calibrate(ship, {"batteries.second.like": "port"}))
    assert named == {path.replace("main_engine", "main_engines.port"): value for path, value in single.items()}


def test_an_ideal_tie_changes_nothing(single):
    assert fitted(calibrate(on_two_buses(SHIP))) == approx(single, rel=1e-3)


def test_unlike_engines_on_one_gear_each_get_the_factor(single):
    son = SHIP["main_engine"] | {"power_kw": 5000}
    result = calibrate(with_named_tables(SHIP), {"main_engines.port.power_kw": 9000, "main_engines.son": son})
    wear = wear_by_group(result)
    assert wear["main_engines.port"] == wear["main_engines.son"] == approx(single["main_engine.wear_factor"], rel=1e-3)


def test_a_table_that_is_like_another_takes_the_factor_once(single):
    spare = {"like": "aux", "count": 1, "wear_factor": 1.5}
    result = calibrate(with_two_sides(SHIP), {"main_engines.port.power_kw": 7000, "gensets.spare": spare})
    wear = wear_by_group(result)
    assert "main_engines.starboard.wear_factor" not in fitted(result)
    assert wear["main_engines.starboard"] == approx(single["main_engine.wear_factor"], rel=1e-3)
    assert wear["gensets.spare"] == approx(1.5 * wear["gensets.aux"], rel=1e-3)


def test_a_group_with_its_own_consumption_is_not_scaled_twice():
    son = {"like": "port", "power_kw": 5000, "sfoc_g_kwh": 175}
    result = calibrate(with_named_tables(SHIP), {"main_engines.port.power_kw": 9000, "main_engines.son": son})
    assert [path for path in fitted(result) if path.startswith("main_engines")] == ["main_engines.port.wear_factor"]


def test_unlike_shafts_are_fitted_on_their_fuel_alone():
    result = calibrate(with_two_sides(SHIP), {"main_engines.starboard.power_kw": 6000})
    assert not [path for path in fitted(result) if path.startswith("main_engines")]
    assert fitted(result)["hull.resistance_factor"] == approx(TRUTH.resistance * TRUTH.engine_wear, rel=0.04)
    assert "differ in their main engines" in " ".join(json.loads(result.attrs["notes"]))


def test_a_rule_that_a_battery_may_have_met_is_warned_of():
    changes = {"battery": {"capacity_kwh": 2000, "power_kw": 800}, "operation.survive": "any_source"}
    assert "operation.survive may keep more sets running" in calibrate(SHIP, changes).attrs["warnings"]
