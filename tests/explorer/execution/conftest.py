"""Real schedulers and workers on loopback, each in a folder of its own with no copy of the study."""

import json
import os
import subprocess
import sys

import pytest
from distributed import Client

from tests.explorer.execution.local_slurm import running_slurm, why_unavailable
from tests.explorer.execution.waiting import wait_until
from tests.support import COMMAND

DASK = [sys.executable, "-m", "dask"]
PREFERS_PROCESSES = """
from explorer.cli.main import main
from explorer.execution import placement

placement.START_UP_S, placement.LOCKED_S = 0.0, 1.0
main()
"""
HELD_BACK = """
import sys, time
from pathlib import Path
from explorer.cli.main import main
from explorer.execution import runner
from explorer.search.evaluation_log import EvaluationLog

release, count = Path(sys.argv.pop(1)), EvaluationLog.count

def count_slowly(log, evaluations):
    time.sleep(0 if release.exists() else 1)
    count(log, evaluations)

runner.KEPT_S, EvaluationLog.count = 0.0, count_slowly
main()
"""


class Processes:
    def __init__(self, folders):
        self.folders, self.started = folders, []
        self.wait_until = wait_until

    def start(self, command, **options):
        defaults = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": self.folders.mktemp("process")}
        self.started.append(subprocess.Popen(list(map(str, command)), text=True, **defaults | options))
        return self.started[-1]

    def driver(self, *arguments):
        return self.start([*COMMAND, *arguments], stderr=subprocess.PIPE, start_new_session=True)

    def held_back_driver(self, release, *arguments):
        """Start a command that sends every task to a worker, and crawls until the file `release` exists."""
        command = [sys.executable, "-c", HELD_BACK, release, *arguments]
        return self.start(command, stderr=subprocess.PIPE, start_new_session=True)

    def driver_with_processes(self, *arguments, **options):
        """Start a command whose two workers are local processes, as they are where threads would not pay."""
        options = {"stderr": subprocess.PIPE, "start_new_session": True} | options
        return self.start([sys.executable, "-c", PREFERS_PROCESSES, *arguments, "--workers", 2], **options)

    def scheduler(self, **options):
        """Its process and its address."""
        file = self.folders.mktemp("scheduler") / "scheduler.json"
        local = ["--host", "127.0.0.1", "--port", "0", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        process = self.start([*DASK, "scheduler", *local, "--scheduler-file", file], **options)
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        return process, json.loads(file.read_text())["address"]

    def worker(self, address, name, **options):
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        process = self.start(
            [*DASK, "worker", address, *local, "--nthreads", 1, "--no-nanny", "--name", name], **options
        )
        with Client(address, set_as_default=False) as client:
            wait_until(lambda: name in [one["name"] for one in client.scheduler_info(n_workers=-1)["workers"].values()])
        return process


@pytest.fixture
def processes(tmp_path_factory):
    processes = Processes(tmp_path_factory)
    yield processes
    for process in processes.started:
        process.kill()
        process.wait()
        if process.stderr:
            process.stderr.close()


@pytest.fixture(scope="session")
def slurm_of_this_process():
    if reason := why_unavailable():
        if os.environ.get("REQUIRE_SLURM") == "1":
            pytest.fail(f"REQUIRE_SLURM=1, but {reason}.")
        pytest.skip(f"No SLURM to test on: {reason}.")
    with running_slurm() as slurm:
        yield slurm


@pytest.fixture
def slurm(slurm_of_this_process, monkeypatch):
    """A SLURM with an empty queue, which this test's commands reach in place of any other."""
    for name in list(os.environ):
        if name.startswith(("SLURM_", "SBATCH_", "SCANCEL_")):
            monkeypatch.delenv(name)
    monkeypatch.setenv("SLURM_CONF", str(slurm_of_this_process.configuration))
    yield slurm_of_this_process
    slurm_of_this_process.clear()
