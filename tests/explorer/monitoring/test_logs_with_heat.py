"""`assess` on a study with heat counts the boiler's fuel and the heater's load once."""

from io import StringIO

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import explorer
from tests.explorer.logs_with_heat import (
    BOILER,
    ENGINES,
    GENSETS,
    METERS,
    PLAIN_LOG,
    PORT_HEAT_KW,
    TOTAL,
    TRUTH,
    WITH_BOILER,
    WITH_HEATER,
    boiler_log,
    heater_log,
    study,
)
from validation.known_ship import VOYAGE


@pytest.fixture
def assess(tmp_path):
    def run(log, ship):
        log.to_csv(tmp_path / "log.csv", index=False)
        return explorer.assess(ship, tmp_path / "log.csv")

    return run


def written(result):
    return pd.read_csv(StringIO(result.attrs["voyage_csv"]))


def tonnes(log, column):
    return log[column].iloc[:-1].sum() * TRUTH.step_h / 1000  # the last row has no duration


def sailed_again(result, document, changes=None):
    sailed = explorer.evaluate(study(document, changes, written(result)))
    assert sailed["feasible"]
    return sailed


@pytest.mark.parametrize("meters", METERS.values(), ids=METERS)
def test_the_model_and_the_log_count_the_same_burners(assess, meters):
    result = assess(boiler_log(meters).assign(hotel_kw=PLAIN_LOG["hotel_kw"]), study(WITH_BOILER))
    whole = boiler_log([TOTAL, BOILER])
    unlogged = tonnes(whole, BOILER) if meters == [ENGINES, GENSETS] else 0
    assert float(result["fuel_t"].sum()) == approx(tonnes(whole, TOTAL) - unlogged)
    for speed in (0, 10):  # in port the boiler burns nearly half of the fuel
        assert result["model_fuel_t"][speed] == approx(float(result["compared_fuel_t"][speed]), rel=0.02)
    assert float(sailed_again(result, WITH_BOILER)["fuel_t"]) == approx(tonnes(whole, TOTAL), rel=0.01)
    assert "the model's boiler burns" in result.attrs["notes"]


@pytest.mark.parametrize("meters", ["total", "total and boiler", "all but the boiler"])
def test_a_hotel_load_that_is_found_from_the_fuel_leaves_out_the_boilers(assess, meters):
    steps = written(assess(boiler_log(METERS[meters]).drop(columns="shaft_power_kw"), study(WITH_BOILER)))
    in_port = steps[steps["state"] == "berth"]
    assert np.average(in_port["hotel_kw"], weights=in_port["duration_h"]) == approx(TRUTH.port_hotel_kw, rel=0.04)


def test_the_written_voyage_burns_what_the_boilers_meter_shows(assess):
    log, changes = boiler_log(METERS["each"], heat_factor=1.5), {"voyage.heat_factor": 0.8}
    result = assess(log, study(WITH_BOILER, changes))
    sailed = sailed_again(result, WITH_BOILER, changes)
    assert float(sailed["boiler_fuel_kg_h"] @ sailed["duration_h"]) / 1000 == approx(tonnes(log, BOILER), rel=1e-3)
    assert sailed["heat_kw"][0] == approx(1.5 * PORT_HEAT_KW, rel=1e-3)


def test_the_rest_of_a_total_does_not_count_against_the_gensets(assess):
    both, each = (
        assess(boiler_log(METERS[meters]).assign(genset_power_kw=PLAIN_LOG["hotel_kw"]), study(WITH_BOILER))
        for meters in ("total and both", "each")
    )
    assert both["genset_efficiency"][0] == approx(float(each["genset_efficiency"][0]))
    assert each["genset_efficiency"][0] == approx(3600 / (210 * 42.7), rel=0.02)


def test_a_boilers_fuel_counts_as_the_grade_that_it_burns(assess):
    log = boiler_log(METERS["each"])
    on_mdo, on_lng = (assess(log, study(WITH_BOILER, {"boiler.fuel": fuel})) for fuel in ("mdo", "lng"))
    assert float(on_mdo["co2_t"].sum() - on_lng["co2_t"].sum()) == approx(tonnes(log, BOILER) * (3.206 - 2.75))


def test_a_blank_of_the_boilers_meter_leaves_out_its_row(assess):
    log = boiler_log(METERS["total and boiler"]).copy()
    log.loc[5, BOILER] = np.nan
    result = assess(log, study(WITH_BOILER))
    assert result["dropped_rows"].sel(reason="blank boiler_fuel") == 1
    assert np.isfinite(result["co2_t"].sum(skipna=False))


def test_heat_that_only_some_steps_give_is_kept_as_its_mean(assess):
    discharging = pd.DataFrame({"duration_h": [10], "speed_kn": 0, "state": "berth", "heat_kw": 1000})
    steps = written(assess(boiler_log(METERS["total"]), study(WITH_BOILER, {}, pd.concat([VOYAGE, discharging]))))
    assert steps.loc[steps["state"] == "berth", "heat_kw"].tolist() == approx([700] * (steps["state"] == "berth").sum())


def test_the_heaters_load_is_taken_out_of_the_gensets_power(assess):
    ship = {"gensets.aux.count": 1, "gensets.aux.power_kw": 900}  # too small for the heater's load twice over
    result = assess(heater_log(), study(WITH_HEATER, ship))
    sailed = sailed_again(result, WITH_HEATER, ship)
    hotel_mwh = float(sailed["hotel_kw"] @ sailed["duration_h"]) / 1000
    assert hotel_mwh == approx(tonnes(PLAIN_LOG, "hotel_kw"), rel=0.005)
    assert float(sailed["fuel_t"]) == approx(float(result["fuel_t"].sum()), rel=0.01)
    assert "include the electric heater's" in result.attrs["notes"]
