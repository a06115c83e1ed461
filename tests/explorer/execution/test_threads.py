"""On one machine the workers are threads, unless Python's lock would hold them back."""

import threading

import numpy as np
import pytest

import explorer
from explorer.execution import placement
from explorer.execution.placement import Placement
from explorer.execution.runner import Runner
from explorer.execution.work import Task
from explorer.results.front import search_model


@pytest.fixture
def cores(monkeypatch):
    return lambda count: monkeypatch.setattr(placement, "usable_cores", lambda: count)


@pytest.mark.search
@pytest.mark.parametrize("name", ["tanker", "hybrid_tug", "ocean_bulker"])
def test_threads_give_the_same_front_and_report_as_one_thread_and_none_is_left(name, tmp_path):
    study = explorer.load_study(name, {"search.uncertainty_samples": 16, "search.front_size": 40})
    alone, spread = (explorer.explore(study, evaluations=1500, workers=n, folder=tmp_path / str(n)) for n in (1, 3))
    assert spread.identical(alone)
    assert (tmp_path / "3/report.html").read_bytes() == (tmp_path / "1/report.html").read_bytes()
    assert not [one for one in threading.enumerate() if one.name.startswith("ship-explorer")]


def test_tasks_run_at_the_same_time_on_all_cores_by_default(trawler, cores):
    cores(3)
    all_three = threading.Barrier(3, timeout=60)
    with Runner(Placement(workers=None)) as runner:
        runner.model = search_model(trawler)
        runner.spread(1.0)
        assert sorted(runner.in_order([Task(lambda *_: all_three.wait(), None)] * 3)) == [0, 1, 2]


def test_an_error_on_a_thread_reaches_the_caller(trawler):
    def refuse(*_):
        raise explorer.InputError("no such ship")

    with Runner(Placement(workers=2)) as runner, pytest.raises(explorer.InputError, match="no such ship"):
        runner.model = search_model(trawler)
        runner.spread(1.0)
        list(runner.in_order([Task(refuse, None)]))


def test_a_table_of_designs_has_the_same_metrics_on_threads(trawler, cores):
    cores(2)
    designs = {"gearbox.ratio": np.linspace(4, 6, 3000)}
    assert explorer.evaluate_designs(trawler, designs).identical(explorer.evaluate_designs(trawler, designs, workers=1))


@pytest.mark.search
def test_many_cores_bring_no_advice_that_is_meant_for_a_cluster(trawler, cores, caplog):
    cores(16)
    assert explorer.explore(trawler, evaluations=600).attrs["evaluations"] == 600
    assert "islands" not in caplog.text


@pytest.mark.search
def test_a_users_metric_stays_in_the_callers_thread_by_default(cores):
    cores(4)
    threads = set()
    noting = {"noting": lambda designs: threads.add(threading.current_thread()) or designs["fuel_t"]}
    explorer.explore(explorer.load_study("trawler", metrics=noting), evaluations=600)
    assert threads == {threading.current_thread()}


@pytest.mark.parametrize(
    ("count", "seconds_per_design", "serial_s", "processes"),
    [(2, 1e-4, 1e4, 1), (64, 1e-4, 5.0, 1), (64, 1e-4, 1e4, 64), (64, 0.1, 1e4, 1)],
)
def test_processes_start_only_for_long_work_that_threads_cannot_share(
    trawler, cores, count, seconds_per_design, serial_s, processes
):
    cores(count)
    model = search_model(trawler)
    assert Placement(workers=None).processes(model, serial_s, seconds_per_design) == processes
    assert Placement(workers=None, may_start_processes=False).processes(model, serial_s, seconds_per_design) == 1


def test_workers_that_are_asked_for_a_users_metric_are_processes():
    model = search_model(explorer.load_study("trawler", metrics={"own": lambda designs: designs["fuel_t"]}))
    assert Placement(workers=2).processes(model, 0.1, 1e-4) == 2
