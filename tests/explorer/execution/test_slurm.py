"""Runs on a real SLURM, whose jobs wait, fail, retire and are killed."""

import os
import signal
import subprocess
from itertools import takewhile
from pathlib import Path

import psutil
import pytest
import tomli_w

import explorer
from explorer.results.checkpoint import has_checkpoint
from tests.explorer.execution.waiting import wait_until
from tests.support import COMMAND

ENDLESS = 10**7  # evaluations
HELD = ["--hold"]  # such a job stays pending


class Run:
    """A search of the trawler on SLURM, in a folder that its jobs start in too."""

    def __init__(self, processes, folder):
        self._processes = processes
        self.folder = folder
        self.output = folder / "out"

    def start(self, evaluations, *, jobs=1, prologue=(), process_options=None, **job):
        prologue = ["echo $$ > $SLURM_JOB_ID.pid", *prologue]
        job = {"cores": 1, "memory": "4GB", "job_script_prologue": prologue, **job}
        settings = {"kind": "slurm", "min_jobs": jobs, "max_jobs": jobs, "job": job}
        if "interface" not in job:
            settings["scheduler"] = {"interface": "lo"}
        (self.folder / "cluster.toml").write_text(tomli_w.dumps(settings))
        command = [*COMMAND, "run", "trawler", "--evaluations", evaluations, "--cluster", "cluster.toml", "-o", "out"]
        options = process_options or {"stderr": subprocess.PIPE, "start_new_session": True}
        self.driver = self._processes.start(command, cwd=self.folder, **options)

    def messages_before(self, words):
        return "".join(takewhile(lambda line: words not in line, self.driver.stderr))

    def finish(self):
        """Return the exit status, and the messages that have not been read."""
        messages = self.driver.communicate(timeout=200)[1]
        return self.driver.returncode, messages

    def wait_for_workers(self, job, count=1):
        wait_until(lambda: self.log_of(job).count("Registered to") >= count)

    def log_of(self, job):
        log = self.folder / f"slurm-{job}.out"
        return log.read_text() if log.exists() else ""

    def wait_for_checkpoint(self):
        wait_until(lambda: has_checkpoint(self.output))

    def processes_of(self, job):
        script = psutil.Process(int((self.folder / f"{job}.pid").read_text()))
        return [script, *script.children(recursive=True)]


@pytest.fixture
def run(slurm, processes, tmp_path):
    return Run(processes, tmp_path)


def next_job(slurm, after=0):
    """Wait for the job that follows so many others, and return its number."""
    return wait_until(lambda: slurm.submitted()[after:], pause_s=0.2)[0]


def listening_addresses(processes):
    return [link.laddr.ip for process in processes for link in process.net_connections() if link.status == "LISTEN"]


def test_a_job_that_fails_at_its_start_and_one_killed_at_work_leave_the_front_as_it_is_in_process(run, slurm, trawler):
    evaluations = 10_000
    run.start(evaluations, cores=2, interface="lo", prologue=["if mkdir failed; then exit 1; fi"])
    failed, killed = next_job(slurm), next_job(slurm, after=1)
    run.wait_for_workers(killed)
    run.wait_for_checkpoint()
    run.driver.send_signal(signal.SIGSTOP)
    assert set(listening_addresses([psutil.Process(run.driver.pid), *run.processes_of(killed)])) == {"127.0.0.1"}
    for process in run.processes_of(killed):
        process.kill()
    run.driver.send_signal(signal.SIGCONT)

    status, messages = run.finish()
    assert status == 0, messages
    assert f"Job {failed} ended before its worker joined" in messages
    assert len(slurm.submitted()) == 3
    assert explorer.open_result(run.output).identical(explorer.explore(trawler, evaluations=evaluations))
    slurm.wait_for_empty_queue()


def test_pending_jobs_are_left_alone_and_those_cancelled_together_are_replaced(run, slurm):
    run.start(ENDLESS, jobs=5, job_extra_directives=HELD)
    run.messages_before("Waiting")
    pending, *cancelled = slurm.queue()
    slurm.run("scancel", *cancelled)
    next_job(slurm, after=8)
    assert len(slurm.queue()) == 5 and pending in slurm.queue()

    run.driver.send_signal(signal.SIGINT)
    status, messages = run.finish()
    assert (status, slurm.queue(), len(slurm.submitted())) == (130, [], 9)
    assert f"It left no log at {run.folder}/slurm-{cancelled[0]}.out" in messages


@pytest.mark.parametrize(
    ("job", "log_name"),
    [
        ({}, "slurm-{}.out"),
        ({"log_directory": "logs"}, "logs/dask-worker-{}.err"),
        ({"job_extra_directives": ["--output=%x.%j.txt"]}, "dask-worker.{}.txt"),
    ],
)
def test_jobs_that_keep_failing_end_the_run_with_the_log(cli, slurm, monkeypatch, job, log_name):
    monkeypatch.setattr("explorer.execution.job_status.SHORTEST_PAUSE_S", 0.3)
    monkeypatch.setattr("explorer.execution.jobqueue.LAST_WORDS_S", 0.0)
    job = {"cores": 1, "memory": "1GB", "interface": "lo", "python": "/no/such/python", **job}
    Path("cluster.toml").write_text(tomli_w.dumps({"kind": "slurm", "job": job}))
    ran = cli("run", "trawler", "--cluster", "cluster.toml")

    jobs = slurm.submitted()
    assert (ran.status, len(jobs), slurm.queue()) == (2, 3, [])
    error = ran.err[ran.err.index("cluster.toml: jobs keep dying") :]
    assert f"Job {jobs[-1]} ended before" in error
    assert str(Path(log_name.format(jobs[-1])).absolute()) in error
    assert "/no/such/python: No such file" in error


def test_jobs_that_keep_dying_right_after_joining_end_the_run_and_a_checkpoint_stays(run, slurm):
    run.start(ENDLESS)
    for earlier in range(6):  # on a busy machine, the first may have settled by the time of the checkpoint
        job = next_job(slurm, after=earlier)
        run.wait_for_workers(job)
        run.wait_for_checkpoint()
        slurm.run("scancel", job)
        wait_until(lambda job=job: slurm.submitted()[-1] != job or run.driver.poll() is not None, pause_s=0.2)
        if run.driver.poll() is not None:
            break

    status, messages = run.finish()
    assert status == 2
    assert f"jobs keep dying, 3 times in a row. Job {job} ended" in messages
    assert "ended right after its worker joined" in messages
    assert f"slurm-{job}.out ends:" in messages and "Traceback" not in messages.partition(" ends:")[0]
    assert has_checkpoint(run.output)
    slurm.wait_for_empty_queue()


def test_jobs_that_keep_dying_beside_a_sound_one_are_tried_less_often_and_the_run_goes_on(run, slurm):
    run.start(
        ENDLESS, jobs=2, prologue=["while [ ! -e sound ]; do sleep 0.1; done", "grep -x $SLURM_JOB_ID sound || exit 1"]
    )
    sound = next_job(slurm)
    (run.folder / "sound.new").write_text(sound)
    (run.folder / "sound.new").rename(run.folder / "sound")
    for _ in range(3):
        run.messages_before("Another job will take its place")
    run.wait_for_workers(sound)
    run.wait_for_checkpoint()
    assert (run.driver.poll(), slurm.queue(), len(slurm.submitted())) == (None, [sound], 4)


def test_workers_that_cannot_import_the_package_end_the_run_with_their_error(run, slurm):
    (run.folder / "broken").mkdir()
    (run.folder / "broken/explorer.py").write_text("raise ImportError('a broken installation')")
    run.start(ENDLESS, prologue=["cd broken"])

    status, messages = run.finish()
    assert (status, len(slurm.submitted())) == (2, 3)
    assert "ImportError: a broken installation" in messages.partition("jobs keep dying")[2]


def test_jobs_of_several_cores_whose_workers_retire_are_replaced_and_have_not_died(run, slurm):
    retire_once = "if mkdir retired; then export DASK_DISTRIBUTED__WORKER__LIFETIME__DURATION=2s; fi"
    run.start(ENDLESS, cores=2, prologue=[retire_once])
    next_job(slurm, after=1)
    run.driver.send_signal(signal.SIGTERM)

    status, messages = run.finish()
    assert status == 130
    assert "worker-lifetime-reached" in run.log_of(slurm.submitted()[0])
    assert "ended" not in messages


def test_a_closed_terminal_leaves_a_front_and_no_job_and_all_listened_on_the_interface_given(run, slurm):
    window, terminal = os.openpty()
    on_terminal = {"stdout": terminal, "stderr": terminal, "preexec_fn": lambda: os.login_tty(terminal)}
    run.start(ENDLESS, jobs=2, cores=2, job_extra_directives=["--exclusive"], process_options=on_terminal)
    os.close(terminal)
    with os.fdopen(window, "rb", buffering=0) as screen:
        os.set_blocking(window, False)
        running = next_job(slurm)
        run.wait_for_workers(running, count=2)
        wait_until(lambda: screen.read(10**6) is None and has_checkpoint(run.output))
        assert len(slurm.queue()) == 2
        of_driver = listening_addresses([psutil.Process(run.driver.pid)])
        of_job = listening_addresses(run.processes_of(running))

    assert run.driver.wait(120) == 130
    assert explorer.open_result(run.output / "front.nc").attrs["stop_reason"] == "interrupted"
    slurm.wait_for_empty_queue()
    assert set(of_driver) == set(of_job) == {"127.0.0.1"}
    assert len(of_job) == 6  # of each worker: its own port, its nanny's and its HTTP server's


def test_a_refused_job_ends_the_run_with_slurms_words(run):
    run.start(ENDLESS, queue="absent")
    status, messages = run.finish()
    assert status == 2
    assert "cluster.toml: sbatch refused the job: sbatch: error: invalid partition specified: absent" in messages


def test_a_later_refusal_is_only_a_warning(run, slurm):
    run.start(ENDLESS, jobs=2, job_extra_directives=HELD)
    run.messages_before("Waiting")
    slurm.run("scontrol", "update", "PartitionName=batch", "State=DRAIN")
    try:
        slurm.run("scancel", slurm.queue()[0])
        assert "sbatch refused the job" in run.messages_before("Going on with 1 jobs")
    finally:
        slurm.run("scontrol", "update", "PartitionName=batch", "State=UP")
    run.driver.send_signal(signal.SIGHUP)
    assert (run.finish()[0], slurm.queue()) == (130, [])
