"""The front is the same, value for value, wherever it is computed and whatever goes wrong."""

import os
import random
import shutil
import signal
import subprocess
import sys
import time

import psutil
import pytest
from distributed import Client

import explorer
from explorer.execution import runner, worker
from explorer.model.model import Model
from explorer.results.checkpoint import has_checkpoint, load_checkpoint
from explorer.search import spreading
from tests.support import ROOT

EVALUATIONS = 10_000
RUN = ("run", "trawler", "--evaluations", EVALUATIONS)


@pytest.fixture(scope="module")
def expected(trawler):
    return explorer.explore(trawler, evaluations=EVALUATIONS, workers=1)


def saved(folder):
    if not has_checkpoint(folder):
        return 0
    facts, arrays = load_checkpoint(folder).snapshot
    return facts["evaluations"] + len(arrays["journal.designs"])


def tasks_done(address):
    with Client(address, set_as_default=False) as client:
        return client.run(lambda dask_worker: dask_worker.state.executed_count, on_error="ignore")


def test_two_local_processes_give_the_same_front_and_listen_on_loopback_only(processes, expected, tmp_path):
    run = processes.driver_with_processes(*RUN, "-o", tmp_path)
    processes.wait_until(lambda: saved(tmp_path))
    family = [psutil.Process(run.pid), *psutil.Process(run.pid).children(recursive=True)]
    listening = {link.laddr.ip for process in family for link in process.net_connections() if link.status == "LISTEN"}
    assert run.wait() == 0, run.stderr.read()
    assert listening == {"127.0.0.1"}
    assert explorer.open_result(tmp_path).identical(expected)


def test_a_worker_joining_late_and_one_killed_mid_run_change_nothing(processes, expected, tmp_path):
    _, address = processes.scheduler()
    release = tmp_path / "release"
    run = processes.held_back_driver(release, *RUN, "--scheduler", address, "-o", tmp_path / "out")
    assert "Waiting up to 600 s for a worker" in run.stderr.readline()
    first = processes.worker(address, "first")
    processes.wait_until(lambda: sum(tasks_done(address).values()) > 2)
    processes.worker(address, "late")
    processes.wait_until(lambda: min(tasks_done(address).values()) > 0)
    first.kill()
    assert run.poll() is None
    release.touch()
    assert run.wait() == 0
    assert explorer.open_result(tmp_path / "out").identical(expected)


def test_a_driver_killed_and_resumed_twice_in_a_row_gives_the_same_front(processes, expected, tmp_path, cli):
    reached, folder = 0, tmp_path / "out"
    for more in (("--workers", 1), ("--workers", 2, "--resume")):
        run = processes.driver(*RUN, "-o", folder, *more)
        processes.wait_until(lambda reached=reached: saved(folder) > reached)
        run.send_signal(signal.SIGSTOP)
        assert "Another run is writing" in cli(*RUN, "-o", folder, "--resume").err
        assert "not finished" in cli("show", folder).out
        run.kill()
        run.wait()
        reached = saved(folder)
        assert not (folder / "front.nc").exists()
    assert cli("report", folder).status == 0
    assert cli("run", "trawler", "--workers", 1, "-o", folder, "--resume").status == 0
    assert explorer.open_result(folder).identical(expected)


@pytest.mark.parametrize(("number", "workers"), [(signal.SIGINT, 2), (signal.SIGTERM, 1)])
def test_a_signal_leaves_a_checkpoint_and_a_usable_front(processes, tmp_path, number, workers):
    run = processes.driver("run", "trawler", "--evaluations", 10**7, "--workers", workers, "-o", tmp_path)
    processes.wait_until(lambda: saved(tmp_path))
    os.killpg(run.pid, number)
    messages = run.communicate()[1]
    assert run.returncode == 130
    assert "--resume" in messages and "Traceback" not in messages
    assert explorer.open_result(tmp_path / "front.nc").attrs["stop_reason"] == "interrupted"


def test_a_lost_scheduler_is_a_clear_error_and_the_checkpoint_stays_whole(processes, tmp_path):
    scheduler, address = processes.scheduler()
    processes.worker(address, "only")
    run = processes.driver("run", "trawler", "--evaluations", 10**7, "--scheduler", address, "-o", tmp_path)
    before = processes.wait_until(lambda: saved(tmp_path))
    scheduler.kill()
    messages = run.communicate(timeout=120)[1]
    assert run.returncode == 2
    assert f"The connection to the scheduler at {address} was lost" in messages and "Traceback" not in messages
    assert saved(tmp_path) >= before


def test_a_wait_for_workers_ends_and_a_worker_on_another_version_is_refused_by_name(processes, cli, tmp_path):
    _, address = processes.scheduler()
    waited = cli("run", "trawler", "--scheduler", address, "--wait", "1s")
    assert (waited.status, "No worker joined" in waited.err) == (2, True)
    for package in ("evaluators", "explorer"):
        shutil.copytree(ROOT / package, tmp_path / "other" / package)
    with (tmp_path / "other/explorer/metrics.py").open("a") as file:
        file.write("# another version\n")
    processes.worker(address, "stale-node", env=os.environ | {"PYTHONPATH": str(tmp_path / "other")})
    refused = cli("run", "trawler", "--scheduler", address)
    assert (refused.status, "Worker stale-node" in refused.err) == (2, True)


def test_a_callers_client_runs_both_schedules_sweeps_and_sensitivity_and_stays_as_it_was(
    processes, trawler, monkeypatch
):
    _, address = processes.scheduler()
    for name in ("one", "two"):
        processes.worker(address, name)
    grid, ranges = (
        {"gearbox.ratio": [4 + i / 400 for i in range(900)]},
        {"hull.coefficient": (700, 800), "gearbox.ratio": (4.5, 5)},
    )
    monkeypatch.setattr(runner, "SHORTEST_TASK_S", 1e-4)
    monkeypatch.setattr(runner, "KEPT_S", 0.0)
    with Client(address, set_as_default=False) as client:
        plugins = client.run(lambda dask_worker: sorted(dask_worker.plugins))
        for by_epochs in (True, False):
            monkeypatch.setattr(spreading, "sends_whole_epochs", lambda *_, by_epochs=by_epochs: by_epochs)
            assert explorer.explore(trawler, client, evaluations=1200).identical(
                explorer.explore(trawler, evaluations=1200)
            )
        assert explorer.sweep(trawler, grid, client).identical(explorer.sweep(trawler, grid))
        spread, alone = (explorer.analyse_sensitivity(trawler, ranges, one, samples=64) for one in (client, None))
        assert spread.identical(alone)
        assert client.run(lambda dask_worker: sorted(dask_worker.plugins)) == plugins
    assert min(tasks_done(address).values()) > 0


def test_a_scheduler_needs_nothing_but_dask(processes, trawler, trawler_front, tmp_path):
    for package in ("evaluators", "explorer"):
        (tmp_path / f"{package}.py").write_text("raise ModuleNotFoundError('not installed')")
    _, address = processes.scheduler(env=os.environ | {"PYTHONPATH": str(tmp_path)})
    processes.worker(address, "only")
    with Client(address) as client:  # as the default, which xarray turns to for locks
        explorer.explore(trawler, client, evaluations=3000, folder=tmp_path / "out")
        assert explorer.open_result(tmp_path / "out").identical(trawler_front)
    assert sum(tasks_done(address).values()) > 0


@pytest.mark.parametrize("by_epochs", [True, False])
def test_threads_share_one_model_and_tasks_that_end_in_any_order_give_the_same_front(by_epochs, monkeypatch):
    models, waits = [], random.Random(1)

    def uneven(designs):
        time.sleep(0.02 * waits.random())
        return designs["fuel_t"]

    search = {"search.islands": 6, "search.population": 16, "search.evaluations": 900}
    study = explorer.load_study("trawler", search, metrics={"uneven": uneven})
    alone = explorer.explore(explorer.load_study("trawler", search, metrics={"uneven": lambda one: one["fuel_t"]}))
    monkeypatch.setattr(spreading, "sends_whole_epochs", lambda *_: by_epochs)
    monkeypatch.setattr(worker, "Model", lambda *given, **named: models.append(1) or Model(*given, **named))
    local = {
        "processes": False,
        "protocol": "tcp://",
        "host": "127.0.0.1",
        "dashboard_address": None,
        "set_as_default": False,
    }
    with Client(n_workers=2, threads_per_worker=8, **local) as client:
        assert explorer.explore(study, client).identical(alone)
    assert len(models) == 2


STUCK_IN_A_KERNEL = """
import numba, explorer.cli.main as cli

@numba.njit("i8(i8)", nogil=True)
def spin(n):
    while n != 7:
        n = n * 2 % 1000
    return n

cli.app = lambda *_, **__: (print("in", flush=True), spin(2))
cli.main()
"""


def test_a_second_interrupt_ends_a_command_inside_a_kernel(processes):
    run = processes.start([sys.executable, "-c", STUCK_IN_A_KERNEL], stdout=subprocess.PIPE)
    with run.stdout:
        assert run.stdout.readline() == "in\n"
    for _ in range(2):
        time.sleep(0.3)
        assert run.poll() is None
        run.send_signal(signal.SIGINT)
    assert run.wait(60) == 130
