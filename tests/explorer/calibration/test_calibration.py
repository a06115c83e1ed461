"""`calibrate`, on synthetic logs that separate code has made from a known truth."""

import json
import tomllib
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import explorer
from explorer import InputError
from tests.support import ROOT, changed, claimed_in_readme, write_study
from validation import calibration
from validation.calibration import UNWORN, calibrated
from validation.known_ship import STUDY, VOYAGE, Truth, noon_reports, total_only


def study(changes):
    return explorer.make_study(changed(STUDY, changes), {"voyage.csv": VOYAGE})


def fitted(result):
    return result["value"].to_series().to_dict()


def said(result):
    return " ".join(json.loads(result.attrs["not_separated"]) + json.loads(result.attrs["warnings"]))


@pytest.mark.parametrize("kind", calibration.LOGS)
def test_factors_are_recovered_and_their_intervals_cover_the_truth(kind):
    found = calibration.recovered(kind, range(1000, 1015))
    errors = found["error"].abs().groupby(found["key"]).median()
    assert errors.max() < 0.02
    assert len(errors) == (7 if kind == "All sensors" else 5)
    assert 0.85 < found["covered"].mean() < 1


def test_the_later_period_is_judged_and_never_fitted():
    log = noon_reports(UNWORN.log(1))
    spoilt = log.copy()
    spoilt.iloc[:100, 4] *= 1.3  # the newest
    good, bad = calibrated(log), calibrated(spoilt)
    assert fitted(bad) == fitted(good)
    assert abs(good["error_after"]) < 0.02 < abs(good["error_before"])
    assert bad["error_after"] < -0.15
    assert "misses the later period" in said(bad)
    assert "misses the later period" not in said(good)


def test_wind_becomes_the_sea_margin_in_place_of_the_studys():
    truth = Truth(wind=0.15)
    result = calibrated(log := truth.log(2), study({"hull.sea_margin": 0.25, "hull.sea_margin_on": "resistance"}))
    assert fitted(result)["hull.resistance_factor"] == approx(truth.resistance, rel=0.02)
    assert fitted(result)["hull.sea_margin"] == approx(
        0.15 * ((0.0836 * log["beaufort"] ** 1.5) ** 2).mean(), abs=0.015
    )
    assert json.loads(result.attrs["fitted"])["hull.sea_margin_on"] == "power"


def test_without_wind_the_studys_margin_is_kept_and_said_to_be():
    result = calibrated(Truth().log(3), study({"hull.sea_margin": 0.12}))
    assert fitted(result)["hull.resistance_factor"] == approx(1.0, rel=0.02)
    assert "hull.sea_margin is kept" in said(result)


def test_a_cleaning_is_suspected_and_then_allowed_for():
    truth = Truth(fouling_per_year=0.4, days=500, cleaned_on_day=200)
    log = truth.log(4)
    assert "log.hull_cleaned" in said(calibrated(log[log["time"].between("2024-05-01", "2024-11-01")]))
    result = calibrated(log, study({"log.hull_cleaned": ["2024-07-19"]}))
    assert result["fouling_per_year"] == approx(0.4, abs=0.03)
    assert 1 + fitted(result)["hull.fouling"] == approx(1 + truth.keys["hull.fouling"], rel=0.02)


def test_one_speed_gives_fewer_factors():
    result = calibrated(
        total_only(replace(UNWORN, knots=(12, 12), days=20).log(5)).drop(columns="draught_m").query("speed_kn > 0")
    )
    assert list(fitted(result)) == ["hull.resistance_factor"]
    assert "one speed only" in said(result)
    assert "consumption is not told apart" in said(result)


def test_a_speed_beyond_the_studys_engine_still_counts():
    result = calibrated(Truth().log(6), study({"main_engine.power_kw": 6000}))
    assert fitted(result)["hull.resistance_factor"] == approx(1.12, rel=0.02)
    assert "cannot make the logged speed" in said(result)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda log: log[:12], "too few rows"),
        (lambda log: log.assign(speed_kn=0.0), "never under way"),
        (lambda log: log.assign(fuel_kg_h=log["fuel_kg_h"] / 24), "Check the log's units"),
        (lambda log: log[:16].assign(fuel_kg_h=[300, 3000] * 8), "scatter too much"),
    ],
)
def test_what_cannot_be_fitted_is_refused(spoil, cause):
    with pytest.raises(InputError, match=cause):
        calibrated(spoil(total_only(replace(UNWORN, days=30).log(7))))


@pytest.mark.search
def test_the_written_study_runs_and_burns_what_the_ship_would(cli, tmp_path):
    truth = Truth()
    extra = {"main_engine.sfoc": "curves/shop.csv", "uncertainty.hull.fouling": {"min": 0, "max": 0.5}}
    extra |= {
        "variables.main_engine.power_kw": {"min": 9000, "max": 14000},
        "search.objectives": ["fuel_t", "machinery_mass_t"],
    }
    folder = write_study(tmp_path / "ship", changed(STUDY, extra), VOYAGE.to_csv(index=False))
    (folder / "curves").mkdir()
    (folder / "curves/shop.csv").write_text("load,sfoc_g_kwh\n0.01,175\n1,175\n")
    truth.log(8).to_csv(tmp_path / "log.csv", index=False)
    assert cli("calibrate", "log.csv", "--study", "ship", "-o", "out").status == 0

    text = (tmp_path / "out/study.toml").read_text()
    assert text.count("# fitted") == 7
    assert set(tomllib.loads(text)["uncertainty"]["hull"]["fouling"]) <= {"mean", "std", "min"}
    kw = 11_000 * (np.array([13, 11]) * 1852 / 3600) ** 3 / 680 * truth.resistance * (1 + truth.keys["hull.fouling"])
    tonnes = (100 * kw.sum() * 175 * 1.05 + (200 * 520 + 30 * 350) * 210 * 1.08) / 1e6
    assert explorer.evaluate(explorer.load_study(tmp_path / "out"))["fuel_t"] == approx(tonnes, rel=0.02)
    again = explorer.load_study(folder, json.loads(explorer.open_result(tmp_path / "out").attrs["fitted"]))
    assert explorer.evaluate(again)["fuel_t"] == explorer.evaluate(explorer.load_study(tmp_path / "out"))["fuel_t"]
    front = explorer.explore(explorer.load_study(tmp_path / "out"), evaluations=40)
    assert (front["fuel_t_p10"] < front["fuel_t"]).all()
    assert "hull.fouling" in cli("show", "out").out
    page = (tmp_path / "out/report.html").read_text()
    assert all(f"Residuals against {what}" in page for what in ("speed", "draught", "date"))
    assert "which is an input" in cli("calibrate", "log.csv", "--study", "ship", "-o", "ship", "--force").err


def test_a_study_that_made_its_own_log_needs_no_change():
    """With a controllable propeller, which the synthetic ship lacks."""
    speeds = np.tile(np.linspace(8, 12, 9), 6)
    rows = pd.DataFrame({"duration_h": 24, "speed_kn": speeds})
    document = tomllib.loads((ROOT / "studies/cpp_ferry/study.toml").read_text())
    tables = {path.name: path for path in (ROOT / "studies/cpp_ferry").glob("*.csv")} | {
        document["voyage"]["file"]: rows
    }
    ship = explorer.make_study({key: one for key, one in document.items() if key != "simulation"}, tables)
    result = calibrated(
        rows.assign(time=pd.date_range("2024-01-01", periods=len(rows)), fuel_t=explorer.evaluate(ship)["step_fuel_t"]),
        ship,
    )
    assert fitted(result)["hull.resistance_factor"] == approx(result["before"].values[0], rel=0.002)
    assert abs(result["error_after"]) < 0.002
    assert result["error_before"] == approx(0, abs=1e-9)


def test_the_lpg_carriers_second_half_is_predicted_as_the_readme_claims():
    if (result := calibration.lpg_carrier()) is None:
        pytest.skip("the real log ../shared/data/log_lpg_carrier.csv is not beside this checkout")
    (claimed,) = claimed_in_readme(r"the study is (\d+) % from her fuel at sea")
    assert round(100 * abs(result["error_after"].item())) == claimed
    assert abs(result["error_before"]) > 0.25


def test_a_cleaning_before_the_log_changes_nothing():
    log = Truth().log(6)
    assert fitted(calibrated(log, study({"log.hull_cleaned": ["2021-03-01"]}))) == fitted(calibrated(log))


def test_a_variant_that_replaces_a_fitted_value_is_named():
    result = calibrated(Truth().log(6), study({"variants.coated.hull.resistance_factor": 0.95, "hull.fouling": 0.05}))
    assert "Variant coated sets hull.resistance_factor" in said(result)
    assert "hull.fouling of 0.05 is taken to hold at the log's start" in said(result)


def test_at_one_speed_a_wrong_hotel_load_is_within_the_engines_interval():
    truth = replace(Truth(), knots=(12, 12), days=20)
    log = truth.log(7).query("speed_kn > 0")
    log = total_only(log).drop(columns="draught_m").assign(shaft_power_kw=log["shaft_power_kw"])
    result = calibrated(log, study({"voyage.hotel_kw": truth.keys["voyage.hotel_kw"] / 2}))
    engine = result.sel(factor="main_engine.wear_factor")
    assert engine["low"] < truth.engine_wear < 0.98 * engine["value"]
    assert "takes up any error in that hotel load" in said(result)
