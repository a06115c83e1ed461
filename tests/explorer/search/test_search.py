import json
import random
import tracemalloc
from collections import deque
from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import explorer
from explorer.execution.runner import batches
from explorer.metrics import METRICS
from explorer.model.model import Model
from explorer.results.front import front_scores, search_model
from explorer.schema.document import SearchSettings
from explorer.search import evaluation_log
from explorer.search.space import Space
from explorer.search.spreading import advice, sends_whole_epochs
from explorer.study.loading import override
from explorer.workflows.explore import archive_front


@pytest.mark.search
def test_the_yangtze_front_reaches_the_optima_of_dynamic_programming():
    front = explorer.explore(explorer.load_study("yangtze"))
    least = [float(front["fuel_t"].where(front["voyage_time_h"] <= hours).min()) for hours in (361, 300, 260)]
    assert least == pytest.approx([19.845, 19.888, 20.162], rel=2e-4)
    assert front["voyage_time_h"].max() <= 361


@pytest.mark.search
def test_no_design_of_a_front_beats_another(trawler_front):
    scores = front_scores(trawler_front)
    assert not ((scores[:, None] <= scores).all(axis=2) & ~np.eye(len(scores), dtype=bool)).any()


@pytest.mark.search
def test_designs_of_a_front_have_the_same_metrics_on_their_own(trawler_front):
    for design in trawler_front["design"].values[::25]:
        alone = explorer.evaluate(explorer.study_of_design(trawler_front, design))
        assert alone["feasible"]
        assert [float(alone[name]) for name in METRICS] == pytest.approx(
            [float(trawler_front[name][design]) for name in METRICS], rel=1e-9, nan_ok=True
        )


@pytest.mark.search
def test_a_variable_that_does_not_apply_is_missing(trawler):
    front = explorer.explore(override(trawler, {"search.objectives": ["fuel_t", "capex"]}), evaluations=1500)
    assert front["variant"].to_series().nunique() > 1
    assert (front["gearbox.second_ratio"].notnull() == (front["variant"] == "two_speed")).all()
    assert (front["propeller.pitch_ratio"].notnull() == (front["variant"] == "fixed_pitch")).all()
    assert (front["main_engine.power_kw"] % 20 == 0).all()


@given(st.lists(st.floats(0, 1), min_size=13, max_size=13))
def test_genes_decode_within_bounds_and_encode_back(trawler, genes):
    space = Space(search_model(trawler))
    design = space.decode(np.array([genes]))
    for variable, value in zip(space.variables, design[0], strict=True):
        assert (
            variable.value_of(value) in variable.choices if variable.choices else variable.low <= value <= variable.high
        )
    np.testing.assert_allclose(space.decode(space.encode(design)), design, rtol=1e-12)


@pytest.mark.search
@pytest.mark.parametrize("algorithm", ["nsga2", "nsga3", "smsemoa", "ga"])
def test_the_seed_alone_fixes_a_constrained_search(trawler, algorithm):
    settings = {
        "algorithm": algorithm,
        "population": 20,
        "evaluations": 900,
        "objectives": ["fuel_t", "capex"][: 1 + (algorithm != "ga")],
    }
    study = override(trawler, {"search": settings, "constraints.voyage_time_h.max": 7})
    fronts = []
    for callers_seed, seed in ((1, 5), (2, 5), (1, 6)):
        random.seed(callers_seed)
        np.random.seed(callers_seed)
        before = random.getstate(), np.random.get_state()[1].tolist()
        fronts.append(explorer.explore(study, seed=seed))
        assert (random.getstate(), np.random.get_state()[1].tolist()) == before
    assert fronts[0].identical(fronts[1])
    assert not fronts[0].equals(fronts[2])
    assert fronts[0].attrs["evaluations"] <= 900
    assert fronts[0]["fuel_t"].min() < explorer.compare(trawler)["fuel_t"].min()


@pytest.mark.search
@pytest.mark.parametrize("budget", [1, 37, 450, 1111, 3000])
def test_every_evaluation_is_counted(trawler, monkeypatch, budget):
    sizes, evaluate, leg_costs = [], evaluation_log.evaluate_batch, Model.leg_costs
    monkeypatch.setattr(
        evaluation_log, "evaluate_batch", lambda model, rows: sizes.append(len(rows)) or evaluate(model, rows)
    )
    monkeypatch.setattr(
        Model, "leg_costs", lambda model, rows, name: sizes.append(len(rows)) or leg_costs(model, rows, name)
    )
    assert explorer.explore(trawler, evaluations=budget).attrs["evaluations"] == sum(sizes) == budget


def fixed_speeds(trawler, variables, **search):
    from tests.support import make_study

    rows = [{"duration_h": 5, "speed_kn": 10, "hotel_kw": 600}, {"duration_h": 3, "speed_kn": 3, "hotel_kw": 900}]
    document = trawler.document | {"variables": variables, "search": {"objectives": ["fuel_t", "capex"], **search}}
    return make_study(document, rows)


@pytest.mark.search
def test_a_small_space_is_enumerated_without_duplicates(trawler):
    variables = {"gearbox": {"speeds": {"choices": [1, 2]}, "second_ratio": {"min": 6, "max": 8, "step": 1}}}
    front = explorer.explore(fixed_speeds(trawler, variables))
    assert (front.attrs["evaluations"], front.attrs["stop_reason"]) == (4, "every design was evaluated")


@pytest.mark.search
def test_a_search_that_runs_out_of_designs_says_so(trawler):
    study = fixed_speeds(trawler, {"gensets": {"aux": {"count": {"min": 1, "max": 3}}}}, assist="none")
    assert explorer.explore(study).attrs["stop_reason"] == "no new designs could be found"


@pytest.mark.search
def test_a_stalled_search_stops_when_asked_to():
    front = explorer.explore(explorer.load_study("yangtze", {"search.stall_evaluations": 1500}), evaluations=100_000)
    assert front.attrs["stop_reason"] == "hypervolume stalled"
    assert front.attrs["evaluations"] < 15_000


@pytest.mark.search
def test_thinning_keeps_each_objectives_best(trawler, trawler_front, monkeypatch):
    def thinned_to_20(study, *others):
        return archive_front(override(study, {"search.front_size": 20}), *others)

    # Only the last step changes, since a search with another front_size takes another path.
    monkeypatch.setattr("explorer.workflows.explore.archive_front", thinned_to_20)
    thin = explorer.explore(trawler, evaluations=3000)
    assert thin.sizes["design"] == 20 < trawler_front.sizes["design"]
    assert front_scores(thin).min(axis=0).tolist() == front_scores(trawler_front).min(axis=0).tolist()
    assert np.all(np.diff(json.loads(thin.attrs["convergence"])["hypervolume"]) >= -1e-12)


@pytest.mark.search
@pytest.mark.parametrize("missing", ["fuels.mdo.price_per_t", "costs.genset_per_kw", "costs"])
def test_a_price_that_an_objective_needs_is_required(trawler, missing):
    with pytest.raises(explorer.InputError, match=f"{missing}.* is missing; annual_cost needs it"):
        explorer.explore(override(trawler, {missing: False}))
    assert (
        explorer.explore(override(trawler, {missing: False, "search.objectives": ["fuel_t"]}), evaluations=9).sizes[
            "design"
        ]
        == 1
    )


def test_cheap_evaluations_travel_as_epochs_and_costly_ones_as_batches():
    settings = SearchSettings(objectives=["fuel_t"])
    assert sends_whole_epochs(settings, 2, 50e-6, 10)
    assert not sends_whole_epochs(settings, 200, 0.1, 10)


@pytest.mark.parametrize(
    ("islands", "workers", "seconds", "advised"),
    [(4, 2, 1e-4, None), (4, 16, 1e-4, 16), (4, 128, 0.1, 33), (64, 128, 0.1, None), (4, 128, 10.0, None)],
)
def test_too_few_islands_for_the_workers_are_named_and_the_advice_is_enough(islands, workers, seconds, advised):
    settings = SearchSettings(objectives=["fuel_t"], islands=islands)
    text = advice(settings, workers, seconds)
    assert text is None if advised is None else f"Raise search.islands to {advised}" in text
    assert advice(settings.model_copy(update={"islands": advised or islands}), workers, seconds) is None


@given(st.integers(0, 10**5), st.integers(0, 600), st.floats(1e-6, 10), st.integers(1, 64))
def test_batches_hold_every_design_once(designs, workers, seconds, side_by_side):
    slices = list(batches(designs, workers, seconds, side_by_side))
    assert [0, *(one.stop for one in slices)] == [*(one.start for one in slices), designs]
    assert all(one.stop > one.start for one in slices)


def peak_megabytes(work):
    tracemalloc.start()
    try:
        return work(), tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()


@pytest.mark.search
def test_a_vast_budget_on_a_stepped_study_is_searched_until_the_time_is_up(trawler, hurried_clock):
    steps = {"min": 4, "max": 6, "step": 0.001}
    variables = {
        "gearbox": {"ratio": steps},
        "propeller": {"diameter_m": steps},
        "main_engine": {"power_kw": {"min": 3000, "max": 5000, "step": 1}},
    }
    front = explorer.explore(fixed_speeds(trawler, variables), evaluations=10**12, max_time_s=3600)
    assert front.attrs["stop_reason"] == "time limit reached"


@pytest.mark.search
def test_a_vast_budget_ends_when_no_new_design_is_left(trawler):
    study = fixed_speeds(trawler, {"gearbox": {"ratio": {"min": 5, "max": 5}}})
    assert explorer.explore(study, evaluations=10**12).sizes["design"] == 1


@pytest.mark.search
def test_vast_islands_take_only_the_memory_that_the_budget_needs_or_are_refused(trawler, monkeypatch):
    study = override(trawler, {"search.islands": 4096, "search.population": 10_000})
    front, megabytes = peak_megabytes(lambda: explorer.explore(study, evaluations=500))
    assert front.attrs["evaluations"] == 500 and megabytes < 200
    monkeypatch.setattr("psutil.virtual_memory", lambda: SimpleNamespace(total=16e9))
    with pytest.raises(explorer.InputError, match=r"search\.islands times search\.population .* this machine has 16"):
        explorer.explore(study, evaluations=10**9)


@pytest.mark.search
def test_the_genetic_algorithm_spends_its_budget(trawler):
    search = {"algorithm": "ga", "assist": "none", "islands": 2, "population": 20, "objectives": ["fuel_t"]}
    front = explorer.explore(override(trawler, {"search": search}), evaluations=1500)
    assert (front.attrs["stop_reason"], front.attrs["evaluations"] > 1460) == ("evaluation budget spent", True)


@pytest.mark.search
def test_of_designs_that_tie_the_same_one_is_kept_whichever_task_ends_first(trawler, monkeypatch):
    study = fixed_speeds(trawler, {"gensets": {"aux": {"count": {"min": 2, "max": 6}}}}, objectives=["fuel_t"])
    in_order = explorer.explore(study)
    monkeypatch.setattr("explorer.execution.runner.LARGEST_TASK", 1)
    monkeypatch.setattr("explorer.execution.work.deque", type("Reversed", (deque,), {"popleft": deque.pop}))
    assert explorer.explore(study).identical(in_order)
