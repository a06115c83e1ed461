import json

import numpy as np
import pytest
from scipy import stats

import explorer
from explorer.study.loading import override
from tests.support import PLAIN_PLANT, make_study

HOUR = [{"duration_h": 1, "propulsion_kw": 490, "hotel_kw": 0}]  # burns 0.09 t


def test_a_sweep_is_a_cube_of_single_evaluations(trawler):
    vary = {
        "gearbox.ratio": [4.5, 5.5, 7.5],
        "variant": ["baseline", "fixed_pitch"],
        "gensets.aux.count": np.array([1, 2]),
    }
    cube = explorer.sweep(trawler, vary)
    assert cube["fuel_t"].dims == tuple(vary)
    for ratio, variant in ((5.5, "baseline"), (4.5, "fixed_pitch")):
        alone = explorer.evaluate(override(trawler, {"gearbox.ratio": ratio, "gensets.aux.count": 2}), variant)
        assert cube["annual_cost"].loc[ratio, variant, 2] == alone["annual_cost"]
    assert cube["fuel_t"].loc[7.5].isnull().all()
    assert sum(json.loads(cube.attrs["infeasible"]).values()) == (~cube["feasible"]).sum() >= 4


def test_a_swept_price_applies_to_the_baseline_too(trawler):
    payback = explorer.sweep(trawler, {"fuels.mdo.price_per_t": [430, 860]}, variant="two_speed")["payback_years"]
    assert payback.values == pytest.approx(
        float(explorer.evaluate(trawler, "two_speed")["payback_years"]) * np.array([1, 0.5])
    )


def test_a_grid_past_the_limit_is_refused_with_its_size(cli):
    ran = cli("sweep", "trawler", "--vary", "gearbox.ratio=4:6:100000", "--vary", "hull.coefficient=1:2:9000000")
    assert ran.status == 2
    assert "900,000,000,000 points" in ran.err


@pytest.mark.search
def test_the_winning_variant_moves_with_the_fuel_price():
    questions = {
        "variants.thrifty": {
            "main_engine": {"sfoc": {"load": [0.1, 1], "g_kwh": [160, 160]}},
            "costs": {"other": 5000},
        },
        "variables.variant.choices": ["baseline", "thrifty"],
        "economics": {"discount_rate": 0, "lifetime_years": 10},
        "search.objectives": ["annual_cost"],
    }
    # It saves 1 t a year for 500 a year.
    cube = explorer.sweep(
        make_study(PLAIN_PLANT, HOUR, questions), {"fuels.mdo.price_per_t": [490, 510]}, optimise=True
    )
    assert cube["variant"].sel(best_for="annual_cost").values.tolist() == ["baseline", "thrifty"]


def test_sobol_indices_match_the_analytic_ones_within_their_intervals():
    study = make_study(PLAIN_PLANT, HOUR, {"economics": {"discount_rate": 0, "lifetime_years": 10}})
    vary = {"fuels.mdo.price_per_t": (100, 900), "voyage.trips_per_year": (20, 180), "costs.other": (0, 60_000)}
    found = explorer.analyse_sensitivity(study, vary, samples=2048).sel(metric="annual_cost")
    # annual cost = 0.09 price trips + other / 10
    price, trips, other = (stats.uniform(low, high - low) for low, high in vary.values())
    alone = np.array(
        [(0.09 * trips.mean()) ** 2 * price.var(), (0.09 * price.mean()) ** 2 * trips.var(), other.var() / 100]
    )
    jointly = 0.09**2 * price.var() * trips.var()
    total = alone.sum() + jointly
    assert (abs(found["S1"] - alone / total) <= found["S1_conf"]).all()
    assert (abs(found["ST"] - (alone + jointly * np.array([1, 1, 0])) / total) <= found["ST_conf"]).all()
    assert found["ST_conf"].max() < 0.06


def test_morris_finds_the_effect_of_a_linear_input():
    vary = {"fuels.mdo.price_per_t": (100, 900), "costs.other": (0, 1000)}
    found = explorer.analyse_sensitivity(make_study(PLAIN_PLANT, HOUR), vary, method="morris").sel(
        metric="running_cost"
    )
    assert found["mu_star"].values == pytest.approx([0.09 * 100 * 800, 0])
    assert found["sigma"].values == pytest.approx([0, 0], abs=1e-6)


def test_infeasible_samples_are_counted_and_leave_no_invented_index():
    study = make_study(PLAIN_PLANT, HOUR, {"shaft_machine": False, "costs.main_engine_per_kw": 1})
    found = explorer.analyse_sensitivity(
        study, {"main_engine.power_kw": (250, 1250), "gearbox.efficiency": (0.979, 0.981)}, samples=256
    )
    assert found.attrs["infeasible_samples"] == found["missing_samples"].loc["fuel_t"] == pytest.approx(256, abs=3)
    assert found["S1"].loc["fuel_t"].isnull().all()
    assert found["ST"].loc["capex", "main_engine.power_kw"] == pytest.approx(1, abs=0.05)
    assert "main engine torque" in found.attrs["notes"]


@pytest.mark.search
@pytest.mark.parametrize(
    ("given", "reference"),
    [
        ({"min": 300, "max": 700}, stats.uniform(300, 400)),
        ({"min": 300, "mode": 400, "max": 700}, stats.triang(0.25, 300, 400)),
        ({"distribution": "normal", "mean": 500, "std": 50}, stats.norm(500, 50)),
        ({"median": 500, "sigma": 0.2}, stats.lognorm(0.2, scale=500)),
    ],
)
def test_percentiles_and_the_chance_of_being_feasible(given, reference):
    questions = {
        "uncertainty": {"fuels": {"mdo": {"price_per_t": given}}, "voyage": {"hotel_factor": {"min": 0.5, "max": 1.5}}},
        "variables.gensets.aux.power_kw.choices": [200, 300],
        "search": {"objectives": ["fuel_t", "capex"], "uncertainty_samples": 1000},
        "costs.genset_per_kw": 1,
        "shaft_machine": False,
    }
    rows = [*HOUR, {"duration_h": 0, "propulsion_kw": 0, "hotel_kw": 320}]
    design = explorer.explore(make_study(PLAIN_PLANT, rows, questions)).isel(design=0)
    assert design["chance_feasible"] == pytest.approx(0.75)
    found = [float(design[f"running_cost_p{percentile}"]) for percentile in (10, 50, 90)]
    assert found == pytest.approx(9 * reference.ppf([0.1, 0.5, 0.9]), rel=2e-3)
