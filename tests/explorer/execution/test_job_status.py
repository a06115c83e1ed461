"""What a real SLURM cannot show: other batch systems' listings and logs, and status commands that fail or hang."""

import os
from types import SimpleNamespace

import psutil
import pytest

from explorer.execution import job_status
from explorer.execution.batch_systems import BATCH_SYSTEMS
from explorer.execution.job_logs import JobLog
from tests.explorer.execution.waiting import wait_until

# In each, job 11 runs, 12 waits, 13 will never run and 14 is not listed.
LISTINGS = {
    "pbs": """
head01:
                                                            Req'd  Req'd   Elap
Job ID          Username Queue    Jobname    SessID NDS TSK Memory Time  S Time
--------------- -------- -------- ---------- ------ --- --- ------ ----- - -----
11.head01       anna     batch    dask-work*     14   1  16   30gb 01:00 R 00:14
12.head01       anna     batch    dask-work*    --    1  16   30gb 01:00 Q   --
13.head01       anna     batch    dask-work*   4022   1  16   30gb 01:00 C 00:00
""",
    "sge": """
job-ID  prior   name       user         state submit/start at     queue          slots ja-task-ID
-------------------------------------------------------------------------------------------------
     11 0.55500 dask-worke anna         r     03/14/2025 10:14:02 all.q@node14      14
     12 0.00000 dask-worke anna         qw    03/14/2025 10:14:02                   14
     13 0.00000 dask-worke anna         Eqw   03/14/2025 10:14:02                   14
""",
    "lsf": """
JOBID   USER    STAT  QUEUE      FROM_HOST   EXEC_HOST   JOB_NAME    SUBMIT_TIME
11      anna    RUN   normal     login1      14*node2    dask-worker Mar 14 10:14
12      anna    PEND  normal     login1         -        dask-worker Mar 14 10:14
13      anna    EXIT  normal     login1      node3       dask-worker Mar 14 10:14
""",
}
JOBS = dict.fromkeys(["11", "12", "13", "14"], 0.0)


@pytest.fixture
def watch(tmp_path, monkeypatch):
    """Return a function that makes a `QueueWatch` whose status command is a shell script, run in `tmp_path`."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setattr(job_status, "LONGEST_PAUSE_S", 0.0)
    made = []

    def make(kind, script):
        command = tmp_path / BATCH_SYSTEMS[kind].status_command[0]
        command.write_text(f"#!/bin/sh\n{script}\n")
        command.chmod(0o755)
        made.append(job_status.QueueWatch(BATCH_SYSTEMS[kind]))
        return made[-1]

    yield make
    for one in made:
        one.close()


@pytest.mark.parametrize("kind", LISTINGS)
def test_a_job_has_ended_if_it_is_not_listed_or_will_never_run(watch, kind):
    queue = watch(kind, f"cat <<'END'{LISTINGS[kind]}END")
    assert wait_until(lambda: queue.ended(JOBS)) == {"13", "14"}


def test_lsf_may_fail_to_say_that_there_is_no_job(watch):
    queue = watch("lsf", "echo 'No unfinished job found' >&2; exit 255")
    assert wait_until(lambda: queue.ended(JOBS)) == set(JOBS)


@pytest.mark.parametrize(
    ("fault", "words"), [("echo 'server down' >&2; exit 1", "server down"), ("sleep 600", "no answer")]
)
def test_a_status_command_that_fails_or_hangs_ends_no_job_and_is_tried_again(watch, monkeypatch, caplog, fault, words):
    monkeypatch.setattr(job_status, "ANSWER_S", 1.0)
    queue = watch("slurm", f"if mkdir tried; then {fault}; fi; echo '11 RUNNING'; echo '12_[1-4] PENDING'")
    assert wait_until(lambda: queue.ended(JOBS)) == {"13", "14"}
    assert f"squeue failed ({words}" in caplog.text


def test_a_job_submitted_during_a_query_is_not_judged_by_it(watch):
    queue = watch("slurm", "true")
    assert queue.ended({"11": 0.0}) == set()
    assert wait_until(lambda: queue.ended(JOBS)) == {"11"}


def test_closing_kills_a_status_command_that_hangs(watch, tmp_path):
    queue = watch("slurm", "echo $$ > pid.new; mv pid.new pid; sleep 600")
    queue.ended(JOBS)
    wait_until((tmp_path / "pid").exists)
    queue.close()
    wait_until(lambda: not psutil.pid_exists(int((tmp_path / "pid").read_text())), seconds=30)


def test_an_hour_in_the_queue_costs_about_two_queries_a_minute(monkeypatch):
    clock = SimpleNamespace(monotonic=lambda: 0.0)
    monkeypatch.setattr(job_status, "time", clock)
    queries = []

    def absent_command(*_, **__):
        queries.append(clock.monotonic())
        raise FileNotFoundError

    monkeypatch.setattr(job_status.subprocess, "Popen", absent_command)
    queue = job_status.QueueWatch(BATCH_SYSTEMS["slurm"])
    for second in range(3600):
        clock.monotonic = lambda second=second: second
        assert queue.ended(JOBS) == set()
    assert queries[0] <= 5 and 100 < len(queries) < 150


@pytest.mark.parametrize(
    ("kind", "script", "name"),
    [
        ("pbs", "#PBS -N dask-worker", "dask-worker.e12"),
        ("pbs", "#PBS -e logs/\n#PBS -o logs/", "logs/12.head01.ER"),
        ("sge", "#$ -cwd\n#$ -j y", "dask-worker.o12"),
        ("sge", "#$ -cwd -o logs/$JOB_NAME.$JOB_ID", "logs/dask-worker.12"),
        ("lsf", "#BSUB -o lsf-%J.out", "lsf-12.out"),
        ("slurm", '#SBATCH -o first.txt\n#SBATCH --output="logs/[a] %j.txt"', "logs/[a] 12.txt"),
    ],
)
def test_a_jobs_log_is_found_and_its_end_is_quoted(tmp_path, monkeypatch, kind, script, name):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "logs").mkdir()
    (tmp_path / name).write_bytes(b"the start\n" * 10_000 + b"ImportError: the cause\n" + b"\xff\n" * 50 + b"the end\n")
    (tmp_path / name.replace("12", "112")).write_text("another job's")
    log = JobLog(BATCH_SYSTEMS[kind], script, "12")
    assert log.files() == [tmp_path / name]
    assert log.last_lines().endswith("the end") and "the start" not in log.last_lines()
    assert "ImportError: the cause" in log.last_lines()


@pytest.mark.parametrize(("cause", "is_wall_time"), [(" DUE TO TIME LIMIT", True), ("", False)])
def test_a_log_tells_the_wall_time_from_a_cancellation(tmp_path, cause, is_wall_time):
    (tmp_path / "12.log").write_text(f"slurmstepd: error: *** JOB 12 ON n1 CANCELLED AT 2025-03-14T10:14:02{cause} ***")
    log = JobLog(BATCH_SYSTEMS["slurm"], f"#SBATCH -o {tmp_path}/%j.log", "12")
    assert log.shows_wall_time_reached() == is_wall_time
