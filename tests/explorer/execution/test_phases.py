"""Every phase of a run stops when asked to, keeps what it has done, and carries on from there."""

import json
import os
import shutil
import signal
from pathlib import Path

import numpy as np
import pytest

import explorer
from explorer.cli import terminal
from explorer.execution import runner, stopping
from explorer.results import passes
from explorer.results.checkpoint import LATEST, PREVIOUS, has_checkpoint
from explorer.results.front import search_model
from explorer.results.passes import Passes
from explorer.search import planning
from explorer.search.driver import Driver
from explorer.search.space import Space
from explorer.workflows import chances, explore
from explorer.workflows.job import Job
from explorer.workflows.sweep import run_sweep
from tests.explorer.decision.test_chances import ROWS, SIZING
from tests.support import changed, make_study, write_study

pytestmark = pytest.mark.search

CHANCY = changed(SIZING, {"search.evaluations": 300, "search.uncertainty_samples": 32})
PHASES = [
    "first search",
    "choosing scenarios",
    "search",
    "uncertainty",
    "uncertainty in fresh scenarios",
    "shortlist, choosing",
    "shortlist, rounding",
    "shortlist, savings",
    "shortlist, odds",
    "shortlist, uncertainty",
    "shortlist, uncertainty in fresh scenarios",
    "report",
]
MOST_RUNS = 200


@pytest.fixture(autouse=True)
def short_first_search(monkeypatch):
    monkeypatch.setitem(chances.PILOT, "evaluations", 200)


def in_order(phases):
    return list(dict.fromkeys(phases))


def test_a_chain_of_runs_with_no_time_at_all_ends_on_the_files_of_one_run(tmp_path, stop_after):
    study, chain, shown = make_study(CHANCY, ROWS), tmp_path / "chain", []
    whole, plants = explore.run_search(study, Job(folder=tmp_path / "whole"))
    stop_after(0)
    job = Job(folder=chain, resume=True, progress=lambda done, total, phase: shown.append(phase))
    for _ in range(MOST_RUNS):
        front, chained_plants = explore.run_search(study, job)
        if front.attrs["stop_reason"] != stopping.OUT_OF_TIME:
            break
        assert has_checkpoint(chain) and not (chain / "report.html").exists()
        shown.append("stop")
    assert front.identical(whole) and chained_plants.identical(plants)
    assert explorer.open_result(chain).identical(whole)
    for name in ("front.csv", "report.html"):
        assert (chain / name).read_bytes() == (tmp_path / "whole" / name).read_bytes()
    phases = [phase for phase in shown if phase != "stop"]
    assert in_order(phases) == PHASES
    assert phases == sorted(phases, key=PHASES.index), "a finished phase was begun again"
    assert shown.count("stop") >= len(PHASES) - 1


def test_a_chain_of_sweeps_that_search_ends_on_the_same_cube(tmp_path, stop_after):
    study, grid, shown = make_study(CHANCY, ROWS), {"costs.genset_per_kw": [300, 500]}, []
    whole = explorer.sweep(study, grid, optimise=True)
    job = Job(folder=tmp_path, resume=True, progress=lambda done, total, phase: shown.append(phase))
    for runs in range(MOST_RUNS):  # noqa: B007
        stop_after(4)
        cube = run_sweep(study, grid, job, None, optimise=True)
        if cube.attrs["stop_reason"] != stopping.OUT_OF_TIME:
            break
    expected = [f"point {point} of 2, {phase}" for point in (1, 2) for phase in PHASES[:3]]
    assert cube.identical(whole) and runs > 2
    assert in_order(shown) == expected and shown == sorted(shown, key=expected.index)


def test_a_stop_on_the_full_track_keeps_the_designs_sailed_and_writes_what_there_is_time_for(tmp_path, monkeypatch):
    times = np.datetime64("2030-01-01T00:00:00") + np.arange(40) * np.timedelta64(10, "m")
    rows = [{"time": str(time), "speed_kn": 8 + step / 20, "hotel_kw": 100 + step} for step, time in enumerate(times)]
    changes = {"uncertainty": False, "search.min_chance_feasible": False, "voyage.condense_to": 8}
    changes |= {"search.objectives": ["fuel_t", "capex"], "main_engine.sfoc": {"load": [0.1, 1], "g_kwh": [150, 200]}}
    study, sailed = make_study(changed(CHANCY, changes), rows), []
    whole = explorer.explore(study)

    def note_the_track(done, total, phase):
        if phase == "full track":
            sailed.append(done)

    monkeypatch.setattr(runner, "LARGEST_TASK", 1)
    monkeypatch.setattr(explore, "LEAST_SAILING_S", 0.0)
    monkeypatch.setattr(stopping.Stop, "_is_out_of_time", lambda stop: stop.writing_s > 0 and bool(sailed))
    job = Job(folder=tmp_path, resume=True, max_time_s=1e-9, progress=note_the_track)
    stopped, _ = explore.run_search(study, job)
    assert stopped.attrs["stop_reason"] == stopping.OUT_OF_TIME
    assert 0 < stopped.sizes["design"] <= 2
    for _ in range(2):
        explore.run_search(study, job)
    assert sailed[:4] == [0, 0, 1, 1]
    assert explorer.explore(study, folder=tmp_path, resume=True).identical(whole)


@pytest.mark.parametrize("phase", ["first search", "uncertainty", "shortlist, savings"])
def test_a_signal_leaves_a_checkpoint_in_any_phase_and_no_report_of_an_earlier_run(cli, monkeypatch, phase):
    def signal_in_phase(_, done, total, now):
        if now == phase:
            os.kill(os.getpid(), signal.SIGTERM)

    write_study(Path("ship"), CHANCY, ROWS)
    Path("out").mkdir()
    Path("out/report.html").write_text("of an earlier run")
    with monkeypatch.context() as patch:
        patch.setattr(terminal._PlainProgress, "__call__", signal_in_phase)
        ran = cli("run", "ship", "-o", "out", "--force", "--workers", 1, "--json")
    assert (ran.status, json.loads(ran.out)["stop_reason"]) == (130, stopping.INTERRUPTED)
    assert has_checkpoint(Path("out")) and not Path("out/report.html").exists()
    if phase == "first search":
        assert "no front yet" in cli("show", "out").err
        return
    assert "ship-explorer report out" in ran.err
    assert ("chance_feasible" in explorer.open_result("out/front.nc")) == phase.startswith("shortlist")
    assert cli("show", "out").status == cli("report", "out").status == 0


def test_a_time_limit_with_nothing_feasible_yet_is_no_failure(cli, stop_after):
    stop_after(0)
    ran = cli("run", "trawler", "--set", "constraints.fuel_t.max=0.001", "-o", "out", "--workers", 1, "--json")
    printed = json.loads(ran.out)
    assert (ran.status, printed["stop_reason"], printed["count"]) == (0, stopping.OUT_OF_TIME, 0)
    assert "No feasible design is known yet" in ran.err and "--resume -o out" in ran.err
    assert has_checkpoint(Path("out")) and not Path("out/front.nc").exists()


def test_a_finished_run_resumes_with_no_work_left(trawler, trawler_run, trawler_front, tmp_path, monkeypatch):
    folder = shutil.copytree(trawler_run, tmp_path / "finished")
    monkeypatch.setattr(Driver, "run", lambda _: pytest.fail("the search ran again"))
    monkeypatch.setattr(runner.Runner, "use", lambda *_: pytest.fail("a pass ran again"))
    assert explorer.explore(trawler, folder=folder, resume=True, max_time_s=1e-9).identical(trawler_front)
    assert (folder / "report.html").read_bytes() == (trawler_run / "report.html").read_bytes()


@pytest.mark.parametrize("command", [("run", "ship"), ("sweep", "ship", "--vary", "costs.genset_per_kw=300,500")])
def test_resuming_with_no_checkpoint_starts_afresh_but_replaces_no_result(cli, command):
    write_study(Path("ship"), changed(CHANCY, {"search.min_chance_feasible": False, "uncertainty": False}), ROWS)
    for folder in ((), ("-o", "new/out")):
        ran = cli(*command, "--resume", "--workers", 1, *folder)
        assert (ran.status, "starts afresh" in ran.err) == (0, True)
    for name in (LATEST, PREVIOUS):
        Path("new/out", name).unlink(missing_ok=True)
    ran = cli(*command, "--resume", "-o", "new/out")
    assert (ran.status, "use --force" in ran.err) == (2, True)


def _first_and_last(_, rows):
    return {"both": 100 * rows[:, -1] + rows[:, 0]}


def _sums(found):
    return {"sum": found["both"].sum(axis=1)}


def test_a_pass_stopped_inside_a_design_carries_on_from_that_scenario(monkeypatch, stop_after):
    model = explore.search_model(make_study(CHANCY, ROWS))
    designs, scenarios = np.array([[900.0, 200], [900, 300], [900, 400]]), np.array([[0.8], [0.9], [1.0], [1.1], [1.2]])
    monkeypatch.setattr(runner, "LARGEST_TASK", 2)
    stored, found, done = {}, None, []
    while found is None and len(done) < MOST_RUNS:
        passes = Passes(progress=lambda rows, *_: done.append(rows))
        passes.restore(stored)
        stop_after(1)
        try:
            found = passes.over_scenarios("pass", model, designs, scenarios, _first_and_last, _sums)
        except stopping.StoppedError:
            stored = passes.arrays()
    assert found["sum"] == pytest.approx([100_005, 150_005, 200_005])
    assert done == sorted(done) and len(set(done)) > len(designs) + 1


def test_a_log_names_each_phase_that_takes_a_while(monkeypatch, capsys):
    clock = iter([0, 0, 2, 4, 5, 5.1, 7])
    monkeypatch.setattr(terminal, "time", type("Clock", (), {"monotonic": lambda: next(clock)}))
    progress = terminal._PlainProgress("run")
    for done, phase in ((0, "search"), (20, "search"), (40, "search"), (0, "uncertainty"), (5, "uncertainty")):
        progress(done, 100, phase)
    progress(50, 100, "uncertainty")
    assert capsys.readouterr().err.splitlines() == [
        "run, search: 20 of 100, about 8 s left",
        "run, uncertainty: 0 of 100",
        "run, uncertainty: 50 of 100, about 2 s left",
    ]


def test_a_stopped_sweep_says_so_in_its_json(cli, tmp_path, stop_after):
    study = write_study(tmp_path / "ship", CHANCY, ROWS)
    stop_after(2)
    ran = cli("sweep", study, "--vary", "costs.genset_per_kw=300,500", "--optimise", "--max-time", "1h", "--json")
    assert json.loads(ran.out)["stop_reason"] == stopping.OUT_OF_TIME


def test_a_chain_plans_each_plants_speeds_once(tmp_path, stop_after, monkeypatch):
    rows = [
        {"distance_nm": 100, "min_speed_kn": 8, "max_speed_kn": 12, "hotel_kw": 100},
        {"distance_nm": 60, "min_speed_kn": 8, "max_speed_kn": 12, "hotel_kw": 150},
    ]
    changes = {"uncertainty": False, "search.min_chance_feasible": False, "search.evaluations": 3000}
    changes |= {"search.objectives": ["fuel_t", "capex", "voyage_time_h"], "voyage.may_slow_down": True}
    study, planned, sailed = make_study(changed(CHANCY, changes), rows), [], []
    monkeypatch.setattr(planning, "MOST_PLANTS_IN_TASK", 2)
    monkeypatch.setattr(planning, "plan_plants", noting(planning.plan_plants, planned, lambda plants: plants.count))
    monkeypatch.setattr(planning, "with_attainable_speeds", noting(planning.with_attainable_speeds, sailed, len))
    whole = explorer.explore(study, folder=tmp_path / "whole", workers=1)
    once = sum(planned), sum(sailed)
    assert len(planned) > 1 and min(once) > 0

    planned.clear()
    sailed.clear()
    for _ in range(MOST_RUNS):
        stop_after(0)
        front = explorer.explore(study, folder=tmp_path / "chain", resume=True, workers=1)
        if front.attrs["stop_reason"] != stopping.OUT_OF_TIME:
            break
    assert front.identical(whole)
    assert (sum(planned), sum(sailed)) == once


def noting(function, sizes, size_of):
    def noted(*arguments):
        sizes.append(size_of(arguments[-1]))
        return function(*arguments)

    return noted


def test_tasks_over_scenarios_are_sized_by_the_slowest_kind_of_design(monkeypatch):
    study = explorer.load_study("hybrid_tug")
    model = search_model(study)
    designs = Space(model).named_designs()
    slow = designs[-1]
    monkeypatch.setattr(passes, "repeat", lambda call, **_: [1.0 + np.array_equal(call.args[0][0], slow)])
    assert len(designs) > 1 and (passes._slowest_of_a_few(model, designs) == slow).all()


def test_a_search_that_says_its_budget_is_spent_has_spent_it():
    study = explorer.load_study("tanker", {"uncertainty": False, "search.objectives": ["annual_cost"]})
    front = explorer.explore(study, evaluations=2000)
    assert (front.attrs["stop_reason"], front.attrs["evaluations"]) == ("evaluation budget spent", 2000)
