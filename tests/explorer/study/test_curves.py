"""Users' own propeller, engine and limit data, and catalogues of components."""

import json

import numpy as np
import pytest

import explorer
from evaluators import wageningen_b
from evaluators.machinery import typical_map
from explorer import InputError
from explorer.tables import write_csv
from tests.support import ROOT, make_study

VOYAGE = (ROOT / "studies/trawler/voyage.csv").read_text()
TABLE = {"propeller": {"model": "table", "file": "open_water.csv"}}


def zero_thrust(pitch):
    j = np.linspace(0, 1.6, 1601)
    return j[wageningen_b(j, pitch, 0.75, 5)[0] > 0][-1]


def series_as_table(pitches, torque="10KQ", scale=10, first_j=0.0):
    rows = [(p, j, *wageningen_b(j, p, 0.75, 5)) for p in pitches for j in np.linspace(first_j, zero_thrust(p), 13)]
    return {
        "open_water.csv": write_csv(
            ["P/D", "J", "KT", torque], [(p, j, float(t), scale * float(q)) for p, j, t, q in rows]
        )
    }


@pytest.mark.parametrize("variant", ["baseline", "fixed_pitch", "variable_speed"])
def test_a_table_of_the_series_gives_the_series_own_results(trawler, variant):
    study = make_study(trawler.document, VOYAGE, TABLE, series_as_table(np.linspace(0.5, 1.4, 7)))
    own, series = explorer.evaluate(study, variant), explorer.evaluate(trawler, variant)
    assert own["feasible"]
    assert own["fuel_t"] == pytest.approx(float(series["fuel_t"]), rel=1e-3)
    assert (own["low_pitch"] == series["low_pitch"]).all()


def test_open_water_data_are_not_read_outside_their_range(trawler):
    study = make_study(trawler.ship_document("fixed_pitch"), VOYAGE, TABLE, series_as_table([0.6], first_j=0.3))
    assert "outside its open-water data" in json.loads(explorer.evaluate(study).attrs["violations"])[0]


@pytest.mark.parametrize(
    ("table", "text"),
    [
        (series_as_table([0.5, 1.4], "KQ", 10), "If it is 10KQ"),
        (series_as_table([0.5, 1.4], "10KQ", 1), "Is the column KQ"),
        (series_as_table([0.8]), "needs a column pitch_ratio with several"),
        (series_as_table([0.5, 1.0]), "max_pitch_ratio is 1.35, but open_water.csv covers 0.5 to 1"),
    ],
)
def test_open_water_data_that_cannot_be_right_are_refused(trawler, table, text):
    with pytest.raises(InputError, match=text):
        make_study(trawler.ship_document(), VOYAGE, TABLE, table)


def test_a_pitch_outside_the_table_is_infeasible_in_a_sweep(trawler):
    study = make_study(trawler.ship_document("fixed_pitch"), VOYAGE, TABLE, series_as_table([0.55, 0.6]))
    assert explorer.sweep(study, {"propeller.pitch_ratio": [0.58, 0.61]})["feasible"].values.tolist() == [True, False]


def test_a_map_in_rpm_and_kilowatts_equals_the_built_in_one(trawler):
    cells = np.broadcast_arrays(
        750 * typical_map.SPEED[:, None],
        3480 * typical_map.SPEED[:, None] * typical_map.TORQUE,
        185 * typical_map.RELATIVE_SFOC,
    )
    files = {"map.csv": write_csv(["Engine speed [rpm]", "Power (kW)", "SFOC g/kWh"], np.reshape(cells, (3, -1)).T)}
    own = explorer.evaluate(
        make_study(trawler.document, VOYAGE, {"main_engine.sfoc": "map.csv"}, files), "variable_speed"
    )
    assert own["fuel_t"] == pytest.approx(float(explorer.evaluate(trawler, "variable_speed")["fuel_t"]), rel=1e-6)


def test_a_limit_curve_bounds_the_engine(trawler):
    limit = {"speed": [0.4, 0.7, 1.0], "power": [0.15, 0.5, 1.0]}
    steps = explorer.evaluate(make_study(trawler.document, VOYAGE, {"main_engine.limit": limit}), "variable_speed")
    usage = (steps["main_engine_load"] / np.interp(steps["main_engine_rpm"] / 750, *limit.values())).max()
    assert usage == pytest.approx(1)


@pytest.mark.search
def test_a_search_picks_from_a_catalogue(trawler):
    catalogue = [
        {"name": "too small", "power_kw": 900, "price": 1},
        {"name": "thirsty", "power_kw": 3500, "sfoc_g_kwh": 200, "price": 5e5},
        {"name": "thrifty", "power_kw": 3500, "sfoc": "thrifty.csv", "price": 9e5},
        {"name": "poor value", "power_kw": 3500, "sfoc_g_kwh": 210, "price": 6e5},
    ]
    document = trawler.ship_document() | {
        "variables": {"main_engine": {"choices": catalogue}},
        "search": {"objectives": ["fuel_t", "capex"]},
    }
    files = {"thrifty.csv": "load %,sfoc_g_kwh\n25,190\n100,170\n"}
    front = explorer.explore(make_study(document, [{"duration_h": 1, "speed_kn": 12, "hotel_kw": 1500}], files=files))
    assert front["main_engine"].values.tolist() == ["thrifty", "thirsty"]
    assert explorer.evaluate(explorer.study_of_design(front, 0))["fuel_t"] == pytest.approx(float(front["fuel_t"][0]))
