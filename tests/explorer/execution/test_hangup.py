"""SIGHUP stops a run as SIGTERM does, unless it is ignored."""

import os
import signal
import subprocess

import pytest

import explorer
from explorer.execution.stopping import Stop, StoppedError
from explorer.results.checkpoint import has_checkpoint


@pytest.fixture
def on_hangup():
    """Return a function that sets this process's handler of SIGHUP for the test."""
    before = signal.getsignal(signal.SIGHUP)
    yield lambda handler: signal.signal(signal.SIGHUP, handler)
    signal.signal(signal.SIGHUP, before)


def test_a_hangup_that_also_ends_the_reader_of_a_pipe_leaves_the_front_so_far(processes, tmp_path):
    arguments = ["run", "trawler", "--evaluations", 10**7, "-o", tmp_path]
    run = processes.driver_with_processes(*arguments, stdout=subprocess.PIPE)
    processes.wait_until(lambda: has_checkpoint(tmp_path))
    run.stdout.close()
    os.killpg(run.pid, signal.SIGHUP)
    messages = run.stderr.read()
    assert run.wait() == 130
    assert "--resume" in messages and "Traceback" not in messages
    assert explorer.open_result(tmp_path / "front.nc").attrs["stop_reason"] == "interrupted"


def test_an_ignored_hangup_stays_ignored(on_hangup):
    on_hangup(signal.SIG_IGN)
    stop = Stop()
    with stop.on_signals():
        signal.raise_signal(signal.SIGHUP)
        stop.check()


def test_a_system_without_sighup_still_stops_on_sigterm(monkeypatch):
    monkeypatch.delattr(signal, "SIGHUP")
    monkeypatch.delattr("select.poll")
    stop = Stop()
    with pytest.raises(StoppedError), stop.on_signals():
        signal.raise_signal(signal.SIGTERM)
        stop.check()
