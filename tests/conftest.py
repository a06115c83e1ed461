import gc
import os
import time
from itertools import count
from types import SimpleNamespace
from typing import NamedTuple

import pytest
from hypothesis import settings

import explorer
from evaluators.small_jobs import stop_interpreting
from explorer.cli.main import main
from tests.support import ROOT

gc.set_threshold(200_000, 20, 20)  # as the command does
stop_interpreting()  # so that no test turns on what the cache holds, or on the tests before it
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))


class Ran(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main([str(argument) for argument in arguments])
        return Ran(ended.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def hurried_clock(monkeypatch):
    """Let a minute pass whenever a job looks at its time limit, so that a busy machine gets as far as an idle one."""
    gained_s = count(0, 60)
    clock = SimpleNamespace(monotonic=lambda: time.monotonic() + next(gained_s))
    monkeypatch.setattr("explorer.execution.stopping.time", clock)


@pytest.fixture
def stop_after(monkeypatch):
    """Make the time run out after so many checks."""

    # Threads end their tasks in any order, so the same count would not always stop at the same place.
    monkeypatch.setattr("explorer.execution.placement.usable_cores", lambda: 1)

    def arm(checks):
        made = count()
        monkeypatch.setattr("explorer.execution.stopping.Stop._is_out_of_time", lambda _: next(made) >= checks)

    return arm


@pytest.fixture(scope="session")
def trawler():
    return explorer.load_study("trawler")


@pytest.fixture(scope="session")
def trawler_run(trawler, tmp_path_factory):
    """The folder of a short search. Tests must not change it."""
    folder = tmp_path_factory.mktemp("trawler-run")
    explorer.explore(trawler, evaluations=3000, folder=folder)
    return folder


@pytest.fixture
def trawler_front(trawler_run):
    return explorer.open_result(trawler_run)
