"""Ships that may slow down. Power goes with the cube of speed, so every figure can be worked out by hand."""

import json

import numpy as np
import pytest
from pytest import approx

import explorer
from explorer.decision.context import ShortlistContext
from explorer.decision.odds import chances_to_win
from explorer.decision.rows import leg_rows
from explorer.decision.summary import Summary
from explorer.decision.waterfall import waterfall
from explorer.model.model import Model
from explorer.study.variables import Variable
from tests.explorer.operators_files import BULK_CARRIER
from tests.support import changed, flat_sfoc, make_study, write_study

KNOT = 1852 / 3600
SHIP = {  # 1,000 kW drive her at 10 kn
    "format": 2,
    "hull": {"model": "power_law", "coefficient": 0.5 * 1000e3 / (10 * KNOT) ** 3},
    "propeller": {"model": "efficiency", "efficiency": 0.5},
    "main_engine": {"power_kw": 1000, "margin": 0, "sfoc": flat_sfoc(200)},
    "voyage": {"file": "voyage.csv", "may_slow_down": True, "trips_per_year": 10},
    "search": {"objectives": ["fuel_t"], "evaluations": 300},
}
FIXED = {"name": "out", "distance_nm": 90, "speed_kn": 9}
FREE = FIXED | {"min_speed_kn": 8, "max_speed_kn": 10}
ENGINES = {"variables": {"main_engine": {"power_kw": {"choices": [216, 1000]}}}}  # the smaller makes 6 kn


def power_for(knots):
    return knots**3


def fuel_t(knots, miles=90):
    return 200e-6 * power_for(knots) * miles / knots


def savings_of(study, design):
    """By change, the tonnes of fuel that `design` saves."""
    shares = waterfall(ShortlistContext(explorer.explore(study)), np.array(design, dtype=float)).shares
    return {" and ".join(changes): float(share[0]) for changes, share in shares.items()}


def test_a_plant_that_cannot_make_its_least_speed_is_infeasible_by_the_share_that_it_lacks():
    study = make_study(SHIP, [FREE])
    model = Model(study, [Variable("main_engine.power_kw", 100, 1000)], study.baseline.route.legs)
    found = model.evaluate(np.array([[power_for(knots), 9] for knots in (6, 7, 7.99, 8.00001, 8.5)]))
    assert found.violation == approx([2 / 8, 1 / 8, 0.01 / 8, 0, 0], abs=1e-4)
    assert (found.violation > 0).tolist() == [True, True, True, False, False]
    assert model.causes[found.cause[0]] == "least speed in calm water"


def test_evaluate_names_the_leg_and_the_speed_made(cli, tmp_path):
    folder = write_study(tmp_path / "weak", changed(SHIP, {"main_engine.power_kw": power_for(6)}), [FREE])
    found = explorer.evaluate(explorer.load_study(folder))
    assert (found["speed_kn"].item(), found["planned_speed_kn"].item()) == approx((6, 9), abs=1e-3)
    assert json.loads(found.attrs["violations"]) == [
        "out: the plant makes only 6.0 kn in calm water, 25 % under its min_speed_kn of 8"
    ]
    assert "6.0 kn in place of 9.0 on out. That adds about 5 h" in " ".join(cli("evaluate", folder).out.split())


def test_the_least_speed_may_come_from_the_study_and_holds_under_a_timetable():
    changes = {"voyage.min_speed_kn": 8, "voyage.max_speed_kn": 10, "main_engine.power_kw": power_for(7)}
    found = explorer.evaluate(make_study(SHIP, [{"distance_nm": 90, "arrive_by_h": 50}], changes))
    assert "only 7.0 kn in calm water" in found.attrs["violations"]


@pytest.mark.parametrize(("power_kw", "is_feasible"), [(None, True), (2500, False)])
def test_weather_may_hold_her_below_the_least_speed_but_does_not_excuse_a_weak_plant(power_kw, is_feasible):
    storm = {"distance_nm": 100, "speed_kn": 12, "min_speed_kn": 11.5, "max_speed_kn": 13}
    storm |= {"wind_speed_m_s": 22, "wave_height_m": 6, "wave_period_s": 10}
    changes = {"format": 2, "voyage.may_slow_down": True} | ({"main_engine.power_kw": power_kw} if power_kw else {})
    found = explorer.evaluate(make_study(BULK_CARRIER, [storm], changes))
    assert found["speed_kn"].item() < 11
    assert found["feasible"].item() == is_feasible
    assert ("in calm water" in found.attrs["violations"]) != is_feasible


@pytest.mark.search
def test_the_search_does_not_buy_a_plant_that_is_too_weak_for_the_least_speed():
    front = explorer.explore(make_study(SHIP | ENGINES, [FREE]))
    assert front["main_engine.power_kw"].values.tolist() == [1000]
    assert front["fuel_t"].item() == approx(fuel_t(8), rel=0.01)


@pytest.mark.search
@pytest.mark.parametrize("step", [FIXED, {"name": "out", "duration_h": 10, "speed_kn": 9}])
def test_on_a_step_of_fixed_speed_the_shortlist_shows_the_speed_made_and_credits_it(step, cli, tmp_path):
    ran = cli("run", write_study(tmp_path / "study", SHIP | ENGINES, [step]), "-o", "out", "--details")
    plants = explorer.shortlist(explorer.open_result(tmp_path / "out"))
    assert plants["mean_speed_made_kn"].item() == approx(6, abs=1e-3)
    assert Summary(plants).savings(0, "fuel_t") == approx({"speed": 100 * (1 - 6**2 / 9**2)}, abs=0.01)
    for shown in (" ".join(ran.out.split()), (tmp_path / "out/report.html").read_text()):
        assert "At equal speeds it saves nothing against the baseline." in shown
        assert "6.0 kn in place of 9.0 on out" in shown
        assert "Mean speed made, kn" in shown


@pytest.mark.search
def test_a_leg_shows_the_speed_made_beside_the_planned_one_and_exports_to_the_same_figures():
    # The sea can hold her below her least speed, which is also her only one.
    storm = {"name": "out", "distance_nm": 100, "min_speed_kn": 12, "max_speed_kn": 12}
    storm |= {"wind_speed_m_s": 22, "wave_height_m": 6, "wave_period_s": 10}
    changes = {
        "format": 2,
        "voyage.may_slow_down": True,
        "search": SHIP["search"],
        "variables.voyage.hotel_kw": {"choices": [400, 450]},
    }
    plants = explorer.shortlist(explorer.explore(make_study(BULK_CARRIER, [storm], changes)))
    made = 100 / plants["voyage_time_h"].item()
    assert made < 11 and plants["leg_speed_made_kn"].item() == approx(made)
    assert list(leg_rows(Summary(plants))) == [["Speed (out), kn", f"{made:.1f} (12.0 planned)"]]
    exported = explorer.evaluate(explorer.study_of_design(plants, plants["design"].item()))
    assert exported["feasible"]
    assert (exported["speed_kn"].item(), exported["fuel_t"].item()) == approx((made, plants["fuel_t"].item()))


@pytest.mark.search
def test_machinery_is_credited_only_with_what_it_saves_at_equal_speeds():
    variables = {
        "main_engine": {"power_kw": {"min": 100, "max": 1000}},
        "propeller": {"efficiency": {"min": 0.5, "max": 0.6}},
    }
    study = make_study(SHIP | {"variables": variables}, [FIXED])
    values = {"main_engine.power_kw": power_for(6) * 0.5 / 0.6, "propeller.efficiency": 0.6}
    savings = savings_of(study, [values[variable.path] for variable in study.variables])
    assert savings == approx({"speed": fuel_t(9) - fuel_t(6), "propeller": fuel_t(6) / 6}, rel=1e-3)


@pytest.mark.search
def test_a_baseline_that_slows_down_is_warned_of_and_the_plant_pays_for_its_speed():
    changes = {"main_engine.power_kw": power_for(6), "constraints.voyage_time_h.max": 11}
    summary = Summary(explorer.shortlist(explorer.explore(make_study(SHIP | ENGINES, [FIXED], changes))))
    assert summary.savings(0, "fuel_t") == approx({"speed": 100 * (1 - 9**2 / 6**2)}, abs=0.1)
    assert summary.warnings(0)[0].startswith("The baseline cannot keep to the planned speeds")


@pytest.mark.search
def test_ships_that_are_each_the_faster_somewhere_are_compared_at_the_lower_speeds():
    # With one engine out on the way home, 2 x 400 kW are left with less than 3 x 220 kW are.
    rows = [FIXED | {"speed_kn": 10}, FIXED | {"name": "home", "speed_kn": 10, "engines_out": 1}]
    variables = {"variant": {"choices": ["baseline", "three"]}}
    variants = {"three": {"main_engine": {"count": 3, "power_kw": 220, "sfoc": flat_sfoc(180)}}}
    changes = {"main_engine.count": 2, "main_engine.power_kw": 400, "gearbox.efficiency": 1.0}
    savings = savings_of(make_study(SHIP | {"variables": variables, "variants": variants}, rows, changes), [1])

    def both_ways(out_kw, home_kw):
        return fuel_t(out_kw ** (1 / 3)) + fuel_t(home_kw ** (1 / 3))

    assert savings["engine"] == approx(0.1 * both_ways(660, 400), rel=1e-3)
    assert sum(savings.values()) == approx(both_ways(800, 400) - 0.9 * both_ways(660, 440), rel=1e-3)


@pytest.mark.search
def test_a_plant_does_not_beat_the_baseline_by_slowing_down():
    uncertain = {"uncertainty": {"hull": {"resistance_factor": {"min": 0.9, "max": 1.1}}}}
    study = make_study(SHIP | ENGINES | uncertain, [FIXED | {"min_speed_kn": 5, "max_speed_kn": 10}])
    context = ShortlistContext(explorer.explore(study))
    weak = context.evaluate(np.array([[216.0, 9.0]]))
    assert weak.metrics["fuel_t"] == approx(fuel_t(6), rel=1e-3)
    assert chances_to_win(context, weak)[0, 0] == 0
