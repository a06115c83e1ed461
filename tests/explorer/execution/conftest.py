"""Real schedulers and workers on loopback, each in a folder of its own with no copy of the study."""

import json
import subprocess
import sys
import time

import pytest
from distributed import Client

from tests.support import COMMAND

DASK = [sys.executable, "-m", "dask"]


def wait_until(holds, seconds=120):
    deadline = time.monotonic() + seconds
    while not (result := holds()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return result


class Processes:
    def __init__(self, folders):
        self.folders, self.started = folders, []
        self.wait_until = wait_until

    def start(self, command, **options):
        options = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL} | options
        self.started.append(
            subprocess.Popen(list(map(str, command)), cwd=self.folders.mktemp("process"), text=True, **options)
        )
        return self.started[-1]

    def driver(self, *arguments):
        return self.start([*COMMAND, *arguments], stderr=subprocess.PIPE, start_new_session=True)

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
