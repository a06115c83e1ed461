"""Which commands compile, and that the second process never outlives the first."""

import os
import signal
import subprocess
import sys
import time
from contextlib import suppress

import psutil
import pytest

from evaluators import jit, kernel_cache, small_jobs
from explorer.locking import locked
from explorer.model import compiling
from explorer.model.second_process import usable_cores
from tests.support import COMMAND, run_command

pytestmark = pytest.mark.skipif(jit.IS_DISABLED, reason="nothing is compiled")


def with_cache(folder):
    return os.environ | {"NUMBA_CACHE_DIR": str(folder)}


def wait_for(condition):
    patience = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < patience
        time.sleep(0.02)
    return found


def has_ended(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


def test_a_first_evaluate_compiles_nothing_and_prints_what_a_later_one_does(tmp_path, cli):
    first = run_command("evaluate", "tanker", env=with_cache(tmp_path / "cache"))
    assert not list(tmp_path.glob("cache/*/*/*")) and "Compiling" not in first.stderr
    assert (first.returncode, first.stdout.split()[:40]) == (0, cli("evaluate", "tanker").out.split()[:40])


@pytest.mark.search
def test_a_search_interprets_nothing_but_the_checks_of_its_study(cli, monkeypatch):
    """Its result would otherwise turn on what the cache holds."""
    in_small_jobs = set()

    def note(compiled, interpreted, _):
        in_small_jobs.add(interpreted.func.__name__)
        return compiled()

    monkeypatch.setattr(small_jobs, "_budget", small_jobs._Budget())
    monkeypatch.setattr(jit, "run_in_small_job", note)
    assert cli("run", "trawler", "--evaluations", 300, "--workers", 1).status == 0
    assert in_small_jobs == {"complete_plants", "needs_network"}


@pytest.mark.skipif(usable_cores() == 1 or sys.platform == "win32", reason="needs two cores and signals")
@pytest.mark.parametrize("ending", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_the_second_process_ends_with_the_command(tmp_path, ending):
    with psutil.Popen(
        [*COMMAND, "run", "tanker"], cwd=tmp_path, env=with_cache(tmp_path), stderr=subprocess.DEVNULL
    ) as command:
        try:
            [second] = wait_for(command.children)
            wait_for(lambda: any(tmp_path.rglob("walk.lock")))
            assert not has_ended(second)
            command.send_signal(getattr(signal, ending))
            command.wait(60)
        finally:
            with suppress(psutil.NoSuchProcess):
                command.kill()
    wait_for(lambda: has_ended(second))
    assert not any(tmp_path.rglob("meet_by_walk-*")), "it went on to finish its job"


def test_a_job_that_another_has_taken_is_passed_over(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "cache_folder", lambda: tmp_path)
    done = []
    with locked(tmp_path / "taken.lock", wait=False):
        compiling._do_unclaimed({name: lambda name=name: done.append(name) for name in ("taken", "free")})
    assert done == ["free"]
