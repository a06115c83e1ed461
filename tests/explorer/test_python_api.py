import copy
import json
import os
import pickle

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from distributed import Client, LocalCluster
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize

import explorer
from explorer import InputError
from explorer.results.checkpoint import load_checkpoint
from explorer.results.spreadsheet import flat_columns
from tests.support import PLAIN_PLANT, ROOT, changed, write_study

HOUR = pd.DataFrame({"duration_h": [1.0], "propulsion_kw": [490], "hotel_kw": [0]})  # burns 0.09 t
SMALL = {"search.evaluations": 600, "search.objectives": ["fuel_t", "crew_cost"], "constraints.crew_cost.max": 5.2e5}


def crew_cost(designs):
    return 1e5 * designs["gensets.aux.count"] + 4e4 * designs["voyage_time_h"]


def trawler_with(metric, changes=SMALL):
    return explorer.load_study("trawler", changes, metrics={"crew_cost": metric})


def test_a_study_from_a_mapping_equals_its_file(tmp_path):
    from_file = explorer.evaluate(explorer.load_study(write_study(tmp_path, PLAIN_PLANT, HOUR.to_csv(index=False))))
    document = changed(PLAIN_PLANT, {"gensets.aux.count": np.int64(2), "main_engine.sfoc.load": np.array([0.1, 1.0])})
    for table in (HOUR, tmp_path / "voyage.csv", str(tmp_path / "voyage.csv")):
        study = explorer.make_study(document, {"voyage.csv": table})
        xr.testing.assert_equal(explorer.evaluate(study), from_file)


def test_a_dataframe_keeps_its_digits_times_flags_and_text():
    steps = pd.DataFrame(
        {"duration_h": [1.234, 0.1 + 0.2], "propulsion_kw": pd.array([490, None]), "state": [None, "berth"]},
        pd.Index(["=1+1", "Ålesund, quay"], name="name"),
    ).assign(shore=[False, True], hotel_kw=np.float32(100))
    result = explorer.evaluate(explorer.make_study(PLAIN_PLANT | {"shore": {"power_kw": 500}}, {"voyage.csv": steps}))
    assert result["name"].values.tolist() == steps.index.tolist()
    assert result["duration_h"].values == pytest.approx(steps["duration_h"].values, rel=1e-15)
    assert result["shore_kw"].values == pytest.approx([0, 100])
    times = pd.date_range("2026-03-29", periods=7, freq="h", tz="Europe/Oslo")  # across the change to summer time
    track = explorer.make_study(PLAIN_PLANT, {"voyage.csv": pd.DataFrame({"propulsion_kw": 490}, times)})
    assert explorer.evaluate(track)["fuel_t"] == pytest.approx(6 * 0.09)


@pytest.mark.parametrize(
    ("arguments", "text"),
    [
        (("trawler",), "must be a mapping"),
        ((PLAIN_PLANT,), "voyage.file names voyage.csv, which is not among the tables"),
        ((PLAIN_PLANT, HOUR), "tables must map"),
        ((PLAIN_PLANT, {"voyage.csv": [1]}), "must be a DataFrame or a path"),
        ((PLAIN_PLANT, {"voyage.csv": HOUR.assign(duration_h=-1)}), "voyage.csv, line 2: duration is -1.0 h"),
        ((PLAIN_PLANT, {"voyage.csv": HOUR}, {"fuel_t": len}), "a name that results already use"),
        ((PLAIN_PLANT, {"voyage.csv": HOUR}, {"crew cost": len}), "letters, digits and underscores"),
        ((PLAIN_PLANT, {"voyage.csv": HOUR}, {"crew": 5}), "must be a function"),
    ],
)
def test_bad_arguments_of_make_study_are_named(arguments, text):
    with pytest.raises(InputError, match=text):
        explorer.make_study(*arguments)


@pytest.mark.search
def test_the_rows_of_a_front_evaluate_to_its_metrics(trawler, trawler_front):
    table = pd.DataFrame(flat_columns(trawler_front)).set_index("design").iloc[::-7]
    paths = [name for name in table if "." in name or name == "variant"]
    found = explorer.evaluate_designs(trawler, table[paths])
    assert found["feasible"].all()
    for name in ("fuel_t", "annual_cost", "payback_years", "variant"):
        xr.testing.assert_equal(found[name], trawler_front[name].sel(design=table.index.to_numpy()))


def test_columns_may_be_choices_catalogue_names_or_missing(trawler):
    catalogue = [{"name": "small", "power_kw": 1500}, {"name": "large", "power_kw": 2000}]
    study = explorer.load_study("trawler", {"variables": False, "variables.gensets.aux.choices": catalogue})
    designs = {"gensets.aux": ["large", None, "small"], "gearbox.ratio": [None, 4.9, 8.0], "gearbox.speeds": [2, 1, 1]}
    found = explorer.evaluate_designs(study, designs)
    base = explorer.evaluate(trawler)
    assert (found["capex"] - base["capex"]).values.tolist() == [400 * 350 + 27_840, 0, -100 * 350]
    assert found["fuel_t"][1] == base["fuel_t"]
    assert found["cause"].values.tolist() == ["", "", "cavitation (Burrill)"]


@pytest.mark.parametrize(
    ("designs", "text"),
    [
        ({"gearbox.ratoi": [5]}, "Did you mean gearbox.ratio"),
        ({"gearbox.ratio": [5, -1]}, "gearbox.ratio is -1, but must be above 0"),
        ({"gearbox.ratio": [5, np.inf]}, "must be a finite number"),
        ({"gensets.aux.count": [1, 1.5, 2]}, "must be a whole number"),
        ({"gearbox.ratio": [5, 6], "gearbox.speeds": [1]}, "equal length"),
        ({"gearbox.ratio": []}, "at least one row"),
        ({"variant": ["two_sped"]}, "Did you mean two_speed"),
        ({"leg_speed_kn.nowhere": [5]}, "is not a leg"),
        ([1, 2], "must be a DataFrame or a mapping"),
    ],
)
def test_bad_designs_are_named(trawler, designs, text):
    with pytest.raises(InputError, match=text):
        explorer.evaluate_designs(trawler, designs)


def test_stock_pymoo_solves_the_problem_and_its_vectors_are_designs():
    study = trawler_with(crew_cost, SMALL | {"search.objectives": ["npv", "crew_cost"]})
    problem = explorer.pymoo_problem(study)
    found = minimize(problem, NSGA2(pop_size=40), ("n_gen", 8), seed=1, save_history=True)
    designs = explorer.evaluate_designs(study, problem.designs(found.X))
    assert designs["feasible"].all()
    np.testing.assert_allclose(found.F, np.column_stack([-designs["npv"], designs["crew_cost"]]), rtol=1e-12)
    problem = explorer.pymoo_problem(explorer.load_study("trawler"))
    for other in (pickle.loads(pickle.dumps(problem)), copy.deepcopy(problem)):
        np.testing.assert_array_equal(other.evaluate(found.X)[0], problem.evaluate(found.X)[0])


@pytest.fixture(scope="module")
def own_run(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own")
    changes = SMALL | {"uncertainty.hull.resistance_factor": {"min": 0.9, "max": 1.1}, "search.uncertainty_samples": 16}
    explorer.explore(trawler_with(crew_cost, changes), folder=folder)
    return folder


@pytest.mark.search
def test_a_users_metric_is_an_objective_and_a_constraint(own_run):
    front = explorer.open_result(own_run)
    np.testing.assert_allclose(front["crew_cost"], crew_cost(front))
    assert front.sizes["design"] > 3
    assert front["crew_cost"].max() <= 5.2e5
    assert (front["crew_cost_p90"] == front["crew_cost"]).any()


@pytest.mark.search
def test_a_result_with_a_users_metric_needs_no_code(own_run, cli):
    assert "crew_cost" in cli("show", own_run).out
    assert "crew_cost" in cli("show", own_run, "--design", 1).out
    for command in (
        ["show", own_run, "--where", "crew_cost<5e5", "--sort", "crew_cost"],
        ["show", own_run, own_run, "--merge", "-o", "merged"],
        ["report", own_run, "-o", "page", "--figures", "png"],
        ["export", own_run, "--weights", "crew_cost=1", "-o", "design"],
        ["evaluate", "design"],
        ["audit", own_run, "--design", 0],
    ):
        assert cli(*command).status == 0, command


@pytest.mark.search
def test_a_metric_finds_the_studys_variables_in_every_command(tmp_path, cli):
    def seen(designs):
        assert designs["leg_speed_kn"].sizes["leg"] == len(designs["leg"]) > 0
        return designs["gensets.aux.count"] + 10 * (designs["variant"] == "two_speed") + 0 * designs["gearbox.ratio"]

    study = trawler_with(seen, {"gearbox.ratio": 5.0, "search.evaluations": 300})
    assert explorer.evaluate(study)["crew_cost"] == 1
    assert explorer.compare(study)["crew_cost"].values.tolist() == [1, 1, 11, 1]
    cube = explorer.sweep(study, {"gensets.aux.count": [1, 3]}, folder=tmp_path / "sweep")
    assert cube["crew_cost"].values.tolist() == [1, 3]
    cube = explorer.sweep(
        study, {"gensets.aux.count": [2]}, variant="two_speed", optimise=True, folder=tmp_path / "best"
    )
    assert (cube["crew_cost"] == 12).all()
    indices = explorer.analyse_sensitivity(
        study, {"gensets.aux.count": (1, 3)}, samples=64, folder=tmp_path / "indices"
    )
    assert indices["ST"].sel(metric="crew_cost").item() == pytest.approx(1, abs=0.2)
    assert [cli("report", tmp_path / name).status for name in ("sweep", "best", "indices")] == [0, 0, 0]


def test_a_design_that_a_metric_has_no_number_for_does_not_meet_its_constraint():
    study = trawler_with(lambda designs: designs["gearbox.second_ratio"], {"constraints.crew_cost.max": 10})
    assert explorer.compare(study)["violations"].values.tolist()[1:3] == ["crew_cost has no value", ""]


@pytest.mark.search
@pytest.mark.parametrize(
    ("metric", "text"),
    [
        (lambda designs: designs["crew"], "crew_cost failed: KeyError"),
        (lambda designs: 5.0, r"crew_cost returned shape \(\)"),
        (lambda designs: designs["leg_speed_kn"], r"crew_cost returned shape \(\d+, \d+\)"),
        (lambda designs: designs["variant"], "crew_cost returned a DataArray"),
        (lambda designs: np.nan * designs["capex"], "crew_cost has no value: it is NaN for every design"),
        (lambda designs: None, "crew_cost returned None"),
    ],
)
def test_a_faulty_metric_is_named(metric, text):
    with pytest.raises(InputError, match=text):
        explorer.explore(trawler_with(metric))


@pytest.mark.search
def test_a_metric_that_fails_mid_run_leaves_a_checkpoint_that_resumes_to_the_same_front(tmp_path):
    seen = []

    def tiring(designs):
        seen.append(designs.sizes["design"])
        if sum(seen) > 1500:
            raise OSError("the price list is gone")
        return crew_cost(designs)

    changes = SMALL | {"search.evaluations": 2500}
    with pytest.raises(InputError, match="crew_cost failed: OSError: the price list is gone"):
        explorer.explore(trawler_with(tiring, changes), folder=tmp_path)
    assert load_checkpoint(tmp_path).snapshot.facts["evaluations"] > 0
    assert explorer.open_result(tmp_path)["crew_cost"].notnull().all()
    resumed = explorer.explore(trawler_with(crew_cost, changes), folder=tmp_path, resume=True)
    xr.testing.assert_equal(resumed, explorer.explore(trawler_with(crew_cost, changes)))
    cheaper = explorer.explore(trawler_with(lambda d: crew_cost(d) / 2, changes), folder=tmp_path, resume=True)
    np.testing.assert_allclose(cheaper["crew_cost"], crew_cost(cheaper) / 2)


@pytest.mark.search
def test_a_metric_runs_on_dask_workers(monkeypatch):
    monkeypatch.setattr("explorer.execution.runner.KEPT_S", 0.0)
    wage, driver = 4e4, os.getpid()

    def closure(designs):
        return 1e5 * designs["gensets.aux.count"] + wage * designs["voyage_time_h"]

    def only_here(designs):
        assert os.getpid() == driver, "this is a worker"
        return closure(designs)

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "worker_dashboard_address": None}
    with LocalCluster(n_workers=1, threads_per_worker=1, **local) as cluster, Client(cluster) as client:
        xr.testing.assert_equal(
            explorer.explore(trawler_with(closure), client), explorer.explore(trawler_with(closure))
        )
        found = explorer.evaluate_designs(trawler_with(closure), {"gensets.aux.count": [1, 2]}, client)
        np.testing.assert_allclose(found["crew_cost"], closure(found))
        with pytest.raises(InputError, match="crew_cost failed: AssertionError: this is a worker"):
            explorer.explore(trawler_with(only_here), client)


@pytest.mark.search
def test_numpy_integers_serve_wherever_an_integer_does(trawler, tmp_path):
    def results(whole, folder):
        study = explorer.load_study("trawler", {"gensets.aux.count": whole(2), "search.front_size": whole(50)})
        options = {"seed": whole(3), "workers": whole(1)}
        front = explorer.explore(study, evaluations=whole(300), folder=folder / "run", max_time_s=whole(600), **options)
        explorer.export_design(front, whole(1), folder / "design")
        ranges = {"gensets.aux.count": (whole(1), whole(3))}
        return [
            front,
            explorer.evaluate(
                explorer.study_of_design(front, whole(explorer.pick_design(front, {"fuel_t": whole(1)})))
            ),
            explorer.audit(front, whole(1)),
            explorer.sweep(study, {"gensets.aux": [{"count": whole(1)}, {"count": whole(2)}]}, folder=folder / "sweep"),
            explorer.analyse_sensitivity(study, ranges, samples=whole(8), folder=folder / "indices", **options),
            explorer.evaluate_designs(study, {"propeller.blades": [whole(4)]}, workers=whole(1)),
        ]

    for ours, theirs in zip(results(np.int32, tmp_path / "numpy"), results(int, tmp_path / "plain"), strict=True):
        xr.testing.assert_identical(ours, theirs)


def test_the_example_notebook_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in json.loads((ROOT / "docs/example.ipynb").read_text())["cells"]:
        if cell["cell_type"] == "code":
            exec("".join(cell["source"]), names)
    assert names["front"]["crew_cost"].max() <= names["document"]["constraints"]["crew_cost"]["max"]
    assert names["found"]["feasible"].all()


def test_a_metric_may_return_its_designs_in_another_order():
    study = trawler_with(lambda designs: designs.sortby("capex")["capex"], {})
    found = explorer.evaluate_designs(study, {"gensets.aux.count": [3, 1, 2]})
    np.testing.assert_array_equal(found["crew_cost"], found["capex"])
