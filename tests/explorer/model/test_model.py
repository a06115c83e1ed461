import json

import numpy as np
import pytest
from scipy.interpolate import PchipInterpolator

import explorer
from explorer.metrics import METRICS
from explorer.model.model import Model
from explorer.schema.paths import leaves
from explorer.ship.records import varies_as_column
from explorer.study.loading import override
from explorer.study.variables import Variable
from tests.support import PLAIN_PLANT, make_study

HOUR = [{"duration_h": 1, "propulsion_kw": 490, "hotel_kw": 0}]


def test_the_yangtze_voyage_at_its_designed_speeds():
    result = explorer.evaluate(explorer.load_study("yangtze"))
    assert result["fuel_t"] == pytest.approx(20.705, rel=1e-4)
    assert result["voyage_time_h"] == pytest.approx(359.5, abs=0.05)
    assert result["co2_t"] == pytest.approx(2.75 * float(result["fuel_t"]))


def test_the_trawlers_variants_are_feasible_and_the_single_speed_one_burns_most(trawler):
    table = explorer.compare(trawler)
    assert table["feasible"].all()
    assert table["fuel_t"].idxmax() == "baseline"
    assert (table["capex"] - table["capex"][0]).values.tolist() == [0, 80_400, 27_840, 150_000]


def test_only_a_fixed_speed_propeller_keeps_turning_at_zero_thrust(trawler):
    rpm = [float(explorer.evaluate(trawler, name)["propeller_rpm"][5]) for name in trawler.variants]
    assert rpm == pytest.approx([750 / 4.9, 0, 750 / 8.3, 0])


def test_design_conditions_add_no_fuel_but_must_be_met():
    easy, hard = (
        explorer.evaluate(make_study(PLAIN_PLANT, [*HOUR, {"duration_h": 0, "propulsion_kw": kw}]))
        for kw in (900, 2000)
    )
    assert (bool(easy["feasible"]), bool(hard["feasible"])) == (True, False)
    assert easy["fuel_t"] == hard["fuel_t"] == pytest.approx(0.09)


def test_annual_cost_by_hand():
    economics = {
        "discount_rate": 0,
        "lifetime_years": 10,
        "maintenance_rate": 0.02,
        "carbon_price_per_t": 80,
        "time_cost_per_h": 50,
    }
    costs = {"main_engine_per_kw": 250, "gearbox_per_kw": 40, "converter_per_kw": 100, "other": 5000}
    result = explorer.evaluate(
        make_study(PLAIN_PLANT, HOUR, {"economics": economics, "costs": costs, "gensets.aux.price": 2500})
    )
    assert result["capex"] == 250_000 + 40_000 + 5000 + 5000
    assert result["annual_cost"] == pytest.approx(30_000 + 6000 + 100 * (0.09 * (500 + 3.206 * 80) + 50))


def test_hull_tables_are_pchip_cubic_below_and_infeasible_above():
    speeds, powers = [4.0, 6.0, 8.0, 12.0], [50.0, 120.0, 400.0, 700.0]
    table = "speed_kn,effective_power_kw\n" + "\n".join(f"{v},{p}" for v, p in zip(speeds, powers, strict=True))
    parts = {"hull": {"model": "table", "file": "hull.csv"}, "propeller": {"model": "efficiency", "efficiency": 1.0}}
    rows = [{"duration_h": 1, "speed_kn": v} for v in (2, 7, 12, 12.6)]
    result = explorer.evaluate(make_study(PLAIN_PLANT, rows, parts, {"hull.csv": table}))
    assert result["propulsion_kw"][:3].values == pytest.approx(
        [50 / 8, float(PchipInterpolator(speeds, powers)(7)), 700]
    )
    assert json.loads(result.attrs["violations"]) == ["step 4: 5 % outside the range of the hull model"]


def test_wake_thrust_deduction_tow_force_and_two_lines(trawler):
    changes = {
        "hull.wake_fraction": 0.2,
        "hull.thrust_deduction": 0.1,
        "propeller.count": 2,
        "hull.resistance_factor": 1.1,
    }
    rows = [{"distance_nm": 12, "speed_kn": 10, "current_kn": 2, "tow_force_n": 5000, "resistance_factor": 1.2}]
    step = explorer.evaluate(make_study(trawler.ship_document(), rows, changes)).isel(step=0)
    speed = 10 * 1852 / 3600
    assert step["duration_h"] == pytest.approx(1)
    assert step["thrust_n"] == pytest.approx((760 * speed**3 * 1.1 * 1.2 + 5000) / 2 / 0.9)
    assert step["advance_ratio"] == pytest.approx(0.8 * speed / (750 / 4.9 / 60 * 4.5))


def test_payback_gives_no_credit_for_slow_steaming_and_none_where_the_baseline_cannot_follow(trawler):
    study = override(trawler, {"variables": False, "variants.big.main_engine": {"power_kw": 9000, "sfoc_g_kwh": 115}})
    study = make_study(study.document, [{"distance_nm": 50, "min_speed_kn": 5, "max_speed_kn": 16, "hotel_kw": 500}])
    model = Model(study, [Variable("variant", choices=("baseline", "big"))], study.baseline.route.legs)
    outcome = model.evaluate(np.array([[0, 6.0], [1, 12.0], [1, 15.5]]))
    assert not outcome.violation.any()
    slow, better, too_fast = outcome.metrics["payback_years"]
    assert (slow, too_fast) == (0, np.inf)
    assert 0 < better < np.inf


def test_every_real_number_gives_the_same_result_in_a_batch_as_in_the_file(trawler):
    ship = trawler.ship_document("variable_speed")
    numbers = {
        path: value
        for path, value in leaves(ship, lambda _: False)
        if varies_as_column(path) and not isinstance(value, dict | list)
    }
    assert len(numbers) > 30
    for path, value in numbers.items():
        new = value * 0.97 + 0.001 * (value == 0)
        model = Model(trawler, [Variable(path, new, new)], variant="variable_speed")
        alone = explorer.evaluate(override(trawler, {path: new}), "variable_speed")
        np.testing.assert_array_equal(
            model.evaluate(np.array([[new]])).metrics[0].tolist(), [alone[name] for name in METRICS], path
        )


def test_choices_that_make_no_ship_are_infeasible_and_say_why(trawler):
    model = Model(trawler, [Variable("propeller.pitch", choices=("fixed", "controllable"))])
    assert (model.evaluate(np.array([[0.0], [1.0]])).violation > 0).tolist() == [True, False]
    assert "fixed-pitch propeller needs" in model.detail(np.array([0.0])).violations[0]
