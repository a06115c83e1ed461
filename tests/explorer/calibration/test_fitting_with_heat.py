"""`calibrate` on a study with heat counts the boiler's fuel and the heater's load once."""

import tomllib

import pandas as pd
import pytest
from pytest import approx

from tests.explorer.logs_with_heat import (
    METERS,
    PLAIN_LOG,
    PLAIN_SHIP,
    TRUTH,
    WITH_BOILER,
    WITH_HEATER,
    boiler_log,
    heater_log,
    study,
)
from validation.calibration import calibrated
from validation.known_ship import VOYAGE

LOADS = {"voyage.hotel_kw": TRUTH.sea_hotel_kw, "voyage.berth_hotel_kw": TRUTH.port_hotel_kw}
ROUGH_LOADS = {"voyage.hotel_kw": TRUTH.sea_hotel_kw, "voyage.berth_hotel_kw": 250}


def fitted(result):
    return result["value"].to_series().to_dict()


@pytest.mark.parametrize("meters", METERS.values(), ids=METERS)
def test_no_factor_takes_up_the_fuel_of_a_boiler_that_the_study_has(meters):
    result = calibrated(boiler_log(meters), study(WITH_BOILER, ROUGH_LOADS))
    found = ROUGH_LOADS | fitted(result)
    assert {key: found[key] for key in LOADS} == approx(LOADS, rel=0.08)
    assert found["main_engine.wear_factor"] == approx(1, abs=0.015)
    assert abs(result["error_after"]) < 0.02
    assert "boiler" in result.attrs["notes"]


def test_without_that_boiler_the_hotel_load_does():
    found = fitted(calibrated(boiler_log(METERS["total"]), study(PLAIN_SHIP, ROUGH_LOADS)))
    assert found["voyage.berth_hotel_kw"] > 1.7 * TRUTH.port_hotel_kw


@pytest.mark.parametrize("meters", ["each", "total and boiler"])
def test_a_boilers_own_meter_gives_the_demand_for_heat(meters):
    result = calibrated(boiler_log(METERS[meters], heat_factor=1.4), study(WITH_BOILER, {"voyage.heat_factor": 0.9}))
    assert fitted(result)["voyage.heat_factor"] == approx(1.4, rel=0.02)
    assert fitted(result)["voyage.berth_hotel_kw"] == approx(TRUTH.port_hotel_kw, rel=0.04)
    assert tomllib.loads(result.attrs["study_toml"])["voyage"]["heat_factor"] == approx(1.4, rel=0.02)
    assert "boiler.power_kw" not in result.attrs["warnings"]


def test_a_demand_beyond_the_boiler_is_warned_of_and_a_wild_one_is_not_taken():
    high, wild = (calibrated(boiler_log(METERS["each"], factor), study(WITH_BOILER)) for factor in (2, 9))
    assert "more than boiler.power_kw" in high.attrs["warnings"]
    assert "voyage.heat_factor" not in fitted(wild)
    assert "no demand of 0.2 to 5 times" in wild.attrs["not_separated"]


def test_a_total_in_port_is_not_used_where_pumps_run_in_some_stays():
    discharging = pd.DataFrame({"duration_h": [30], "speed_kn": 0, "state": "berth", "heat_kw": 1000})
    result = calibrated(boiler_log(METERS["total"]), study(WITH_BOILER, ROUGH_LOADS, pd.concat([VOYAGE, discharging])))
    assert "voyage.berth_hotel_kw" not in fitted(result)
    assert "The fuel in port is not used" in result.attrs["not_separated"]


def test_the_fitted_hotel_load_is_without_the_heaters():
    result = calibrated(heater_log(), study(WITH_HEATER))
    assert {key: fitted(result)[key] for key in LOADS} == approx(LOADS, rel=0.04)
    assert fitted(result)["gensets.aux.wear_factor"] == approx(1, abs=0.02)


def test_heat_that_nothing_supplies_does_not_change_the_fit():
    plain, cold = (calibrated(PLAIN_LOG, study(PLAIN_SHIP, {"voyage.heat_kw": heat})) for heat in (0, 500))
    assert fitted(cold) == fitted(plain)
