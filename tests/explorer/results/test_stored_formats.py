"""Files written in each released format keep opening. The fixtures are never written again."""

import re
import shutil

import numpy as np
import pytest
import xarray as xr

import explorer
from explorer.metrics import METRICS, Metric
from explorer.results.checkpoint import load_checkpoint, study_changes
from explorer.study.loading import override, pack, unpack
from tests.support import CORRECTED_FOR_TRIM, ROOT

FORMATS = sorted((ROOT / "tests/fixtures").glob("format-*"))
KINDS = ("front", "sweep", "sensitivity", "combinator", "simulation", "assessment", "calibration")


@pytest.fixture(params=FORMATS, ids=lambda folder: folder.name)
def stored(request, tmp_path):
    return shutil.copytree(request.param, tmp_path / "stored")


@pytest.mark.parametrize("kind", KINDS)
def test_a_result_opens_whole_and_can_be_shown_and_reported(stored, cli, kind):
    if not (stored / kind).exists():
        pytest.skip("Format 1 had no calibration, and format 3 changed only the results that hold metrics.")
    result, plain = explorer.open_result(stored / kind), xr.load_dataset(stored / kind / f"{kind}.nc")
    for name, variable in plain.variables.items():
        np.testing.assert_array_equal(result[name], variable)
    assert cli("show", stored / kind).status == 0
    assert cli("report", stored / kind).status == 0
    assert (stored / kind / "report.html").exists()


def test_a_design_of_a_stored_front_sails_as_it_did(stored):
    front = explorer.open_result(stored / "front")
    again = explorer.evaluate(explorer.study_of_design(front, 3))
    for name in ("fuel_t", "annual_cost", "voyage_time_h"):
        assert float(again[name]) == pytest.approx(float(front[name].sel(design=3)), rel=1e-6)


@pytest.mark.search
def test_a_search_carries_on_from_its_checkpoint(stored):
    before = explorer.open_result(stored / "front")
    (stored / "front/front.nc").unlink()
    study = explorer.load_study(stored / "study")
    front = explorer.explore(study, folder=stored / "front", resume=True, evaluations=600)
    assert front.attrs["evaluations"] > before.attrs["evaluations"]
    for design in front["design"].values[
        :: front.sizes["design"] // 4
    ]:  # stored metrics are read from the right columns
        again = explorer.evaluate(explorer.study_of_design(front, int(design)))
        assert float(again["annual_cost"]) == pytest.approx(float(front["annual_cost"].sel(design=design)), rel=1e-6)


def test_a_sweep_is_rebuilt_from_its_checkpoint(stored):
    before = explorer.open_result(stored / "sweep")
    (stored / "sweep/sweep.nc").unlink()
    assert load_checkpoint(stored / "sweep").kind == "sweep"
    grid = {"gearbox.ratio": [4.0, 4.5, 5.0], "variant": ["baseline", "variable_speed"]}
    again = explorer.sweep(explorer.load_study(stored / "study"), grid, folder=stored / "sweep", resume=True)
    xr.testing.assert_allclose(again["fuel_t"], before["fuel_t"], rtol=1e-12)


def test_a_stored_front_exports_and_passes_its_audit(stored, cli):
    assert cli("export", stored / "front", "--knee", "-o", "design").status == 0
    assert cli("export", stored / "front", "-o", "front.xlsx").status == 0
    assert cli("audit", stored / "front", "--design", 3).status == 0
    exported, front = explorer.load_study("design"), explorer.open_result(stored / "front")
    assert exported.settings.format == 3
    for name in ("fuel_t", "npv"):
        expected = front[name].sel(design=explorer.pick_design(front)).item()
        assert explorer.evaluate(exported)[name].item() == pytest.approx(expected, rel=1e-6)


def test_a_stored_front_with_a_catalogue_has_a_report_and_a_shortlist_that_exports(cli, tmp_path):
    folder = ROOT / "tests/fixtures/format-2/catalogue"
    front = explorer.open_result(folder)
    assert cli("report", folder, "-o", "page").status == 0
    engine = front["main_engine"].sel(design=front["annual_cost"].idxmin()).item()
    assert engine in (tmp_path / "page/report.html").read_text(encoding="utf-8")
    assert engine in cli("show", folder, "--shortlist").out
    assert cli("export", folder, "--design", 3, "-o", "design").status == 0
    again = explorer.evaluate(explorer.load_study("design"))
    assert again["fuel_t"].item() == pytest.approx(CORRECTED_FOR_TRIM["catalogue"]["fuel_t_of_design_3"], rel=1e-6)


@pytest.fixture
def added_metric(monkeypatch):
    """It comes first, so that every stored metric has another place."""
    before = dict(METRICS)
    METRICS.clear()
    METRICS.update({"fuel_kg": Metric("Fuel", "kg", lambda sailed: sailed.first_year["fuel"])} | before)
    yield
    del METRICS["fuel_kg"]


@pytest.mark.search
@pytest.mark.usefixtures("added_metric")
def test_results_open_and_checkpoints_resume_with_a_metric_added_since(stored, cli):
    study = explorer.load_study(stored / "study")
    for kind in ("front", "sweep", "optimised", "sensitivity"):
        assert cli("show", stored / kind).status == cli("report", stored / kind).status == 0
    assert cli("show", stored / "front", "--design", 3).status == 0
    (stored / "front/front.nc").unlink()
    assert cli("report", stored / "front").status == 0
    best = explorer.open_result(stored / "optimised")
    grid = {"gearbox.ratio": [4.0, 4.5, 5.0], "variant": ["baseline", "variable_speed"]}
    prices = {"fuels.mdo.price_per_t": [500, 900]}
    resumed = [
        explorer.explore(study, folder=stored / "front", resume=True, evaluations=600),
        explorer.sweep(study, grid, folder=stored / "sweep", resume=True),
        explorer.sweep(study, prices, optimise=True, folder=stored / "optimised", resume=True),
    ]
    for result in resumed:
        assert result["fuel_t"].notnull().any()
        np.testing.assert_allclose(result["fuel_kg"], 1000 * result["fuel_t"])
    np.testing.assert_allclose(resumed[2]["annual_cost"], best["annual_cost"], rtol=1e-6)


def test_a_finished_sweep_with_every_metric_is_not_evaluated_again(monkeypatch, tmp_path):
    stored = shutil.copytree(FORMATS[-1], tmp_path / "stored")
    monkeypatch.setattr("explorer.sensitivity.grid.SweepOutcomes.add", lambda *_: pytest.fail("evaluated again"))
    grid = {"gearbox.ratio": [4.0, 4.5, 5.0], "variant": ["baseline", "variable_speed"]}
    before = explorer.open_result(stored / "sweep")
    again = explorer.sweep(explorer.load_study(stored / "study"), grid, folder=stored / "sweep", resume=True)
    assert again.attrs["infeasible"] == before.attrs["infeasible"]


def test_a_front_whose_figures_were_corrected_since_says_so(caplog):
    front = explorer.open_result(FORMATS[0] / "front")
    explorer.study_of_design(front, 3)
    assert not caplog.text
    explorer.study_of_design(front.assign(npv=front["npv"] + 1000), 3)
    assert "figures that have been corrected since: npv" in caplog.text


def test_a_format_1_checkpoint_made_with_an_overridden_rating_is_of_the_same_study():
    entries = [{"name": "a", "power_kw": 400, "sfoc": "genset_sfoc.csv"}]
    catalogue = {
        f"variables.gensets.{name}.choices": entries for name in explorer.load_study("yangtze").baseline.spec.gensets
    }
    now = override(
        explorer.load_study("yangtze", catalogue),
        {f"{p.removeprefix('variables.').removesuffix('.choices')}.power_kw": 450 for p in catalogue},
    )
    released = re.sub(r'\{"rated_power_kw": \d+, "file": ("[^"]+")\}', r"\1", pack(now))
    assert released != pack(now)
    assert list(study_changes(unpack(released, "then"), now, version=1)) == []
    assert list(study_changes(unpack(released, "then"), now)) != []
