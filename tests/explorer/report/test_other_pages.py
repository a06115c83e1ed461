"""The pages of evaluate, compare, sweeps and sensitivity."""

import html

import numpy as np
import pytest

import explorer
from explorer.report.pages import result_page, study_page
from explorer.wording import figure

INPUTS = {"fuels.mdo.price_per_t": (300, 600), "gearbox.efficiency": (0.975, 0.99)}


def test_compare_switches_between_variants(show, hostile, hostile_names):
    report, variant = show(study_page(hostile, hostile.variants)), hostile_names[0]
    assert report.page.locator(".card h3").all_text_contents() == hostile.variants
    report.choose("Variant", variant)
    assert sum(report.traces("capex")[0]["x"]) == pytest.approx(explorer.evaluate(hostile, variant)["capex"].item())


def test_an_infeasible_ship_lists_its_violations():
    study = explorer.load_study("trawler", {"main_engine.power_kw": 800})
    text = html.unescape(study_page(study, ["baseline"])).replace("\N{NO-BREAK SPACE}", " ")
    assert "“baseline” is infeasible" in text
    for violation in explorer.compare(study)["violations"].values[0].split("; "):
        assert f"<li>{violation}</li>" in text


def test_a_sweep_shows_the_chosen_slice_with_infeasible_points_blank(show, trawler):
    vary = {"variant": trawler.variants, "gearbox.ratio": [6, 4, 5], "main_engine.power_kw": [2000, 3000, 3500, 4000]}
    cube = explorer.sweep(trawler, vary)
    report = show(result_page(cube))
    report.choose("Variant", "two_speed")
    report.choose("Metric", "Annual cost")
    *blanks, heat = report.traces("sweep-annual_cost-map")
    expected = cube["annual_cost"].sel(variant="two_speed").sortby("gearbox.ratio").values
    np.testing.assert_allclose(np.array(heat["z"], dtype=float), expected, rtol=1e-6)
    assert all(trace["name"].startswith("Infeasible: ") for trace in blanks)
    explained = np.nansum([np.array(trace["z"], dtype=float) for trace in blanks], axis=0)
    np.testing.assert_array_equal(explained, np.isnan(expected))


def test_a_sweep_of_one_path_with_nothing_feasible(show, trawler):
    report = show(result_page(explorer.sweep(trawler, {"main_engine.power_kw": [100, 200]})))
    assert "0 are feasible" in report.text(".lead")
    assert report.traces("sweep-fuel_t")[0]["x"] == [100, 200]


@pytest.mark.parametrize("shape", [(2_000_000, 1, 1), (1400, 1400, 1), (125, 125, 125)])
def test_the_largest_sweeps_make_a_small_page(trawler, shape):
    paths = ["main_engine.power_kw", "shaft_machine.power_kw", "gensets.aux.power_kw"]
    cube = explorer.sweep(trawler, {path: [3480] for path in paths})
    cube = cube.drop_vars(["co2_t", "running_cost", "annual_cost", "capex", "voyage_time_h"])
    cube = cube.isel({path: np.zeros(size, int) for path, size in zip(paths, shape, strict=True)})
    cube = cube.assign_coords({path: 1000.0 + np.arange(size) for path, size in zip(paths, shape, strict=True)})
    cube["fuel_t"].values = np.random.default_rng(0).random(shape)
    page = result_page(cube)
    assert len(page) < 6_000_000
    assert "evenly spaced points" in page


@pytest.mark.search
def test_an_optimised_sweep_shows_each_front_and_its_winners(show):
    study = explorer.load_study("trawler", {"search.evaluations": 400})
    cube = explorer.sweep(study, {"fuels.mdo.price_per_t": [300, 900], "voyage.trips_per_year": [200]}, optimise=True)
    report = show(result_page(cube))
    assert [trace["name"] for trace in report.traces("fronts-fuel_t-annual_cost")] == ["300 EUR/t", "900 EUR/t"]
    report.choose("Design", "Least annual cost")
    winners = cube.sel(best_for="annual_cost").squeeze()
    shown = [(row[3], row[6]) for row in report.cells("#section-2 .view:not([hidden])")]
    assert shown == list(
        zip(map(figure, winners["annual_cost"].values.tolist()), winners["variant"].values, strict=True)
    )


@pytest.mark.parametrize(("method", "index"), [("sobol", "ST"), ("morris", "mu_star")])
def test_sensitivity_ranks_inputs_with_their_intervals(show, trawler, method, index):
    indices = explorer.analyse_sensitivity(trawler, INPUTS, method=method, samples=16)
    report = show(result_page(indices))
    report.choose("Metric", "Annual cost")
    bars = report.traces("sensitivity-annual_cost")[0]
    price = indices.sel(metric="annual_cost", parameter="fuels.mdo.price_per_t")
    assert bars["x"][0] == pytest.approx(price[index].item(), rel=1e-6)
    assert bars["error_x"]["array"][0] == pytest.approx(price[f"{index}_conf"].item(), rel=1e-6)
