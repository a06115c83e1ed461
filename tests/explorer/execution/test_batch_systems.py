"""Cluster files, and jobs through stand-ins for `sbatch` and `scancel` that launch real workers on loopback."""

import os
import signal
import sys
from itertools import takewhile
from pathlib import Path

import pytest

import explorer

CLUSTER_FILE = """
kind = "slurm"
max_jobs = 2
worker_lifetime = "55m"

[job]
cores = 1
memory = "2GB"
queue = "batch"
walltime = "01:00:00"
worker_extra_args = ["--host", "127.0.0.1", "--no-dashboard"]

[scheduler]
host = "127.0.0.1"
"""


def test_the_job_script_can_be_printed_and_a_bad_cluster_file_is_named(cli):
    for kind, mark in (
        ("slurm", "#SBATCH -p batch"),
        ("pbs", "#PBS -q batch"),
        ("sge", "#$ -q batch"),
        ("lsf", "#BSUB -q batch"),
    ):
        Path("cluster.toml").write_text(CLUSTER_FILE.replace("slurm", kind))
        script = cli("run", "trawler", "--cluster", "cluster.toml", "--print-script").out
        assert mark in script and "--lifetime 55m" in script
    Path("cluster.toml").write_text(CLUSTER_FILE.replace("max_jobs", "max_job"))
    assert (
        "cluster.toml: max_job is not a known key. Did you mean max_jobs?"
        in cli("run", "trawler", "--cluster", "cluster.toml").err
    )


def script(cli, *changes):
    text = CLUSTER_FILE
    for old, new in changes:
        text = text.replace(old, new)
    Path("cluster.toml").write_text(text)
    return cli("run", "trawler", "--cluster", "cluster.toml", "--print-script")


def test_arguments_of_the_cluster_class_and_a_prologue_as_text_are_taken(cli):
    more = 'shared_temp_directory = "."\nname = "fleet"\njob_script_prologue = "module load python"\nqueue ='
    assert "\nmodule load python\n" in script(cli, ("queue =", more)).out


def test_an_sge_job_asks_for_its_cores_once(cli):
    sge = ("slurm", "sge"), ("cores = 1", "cores = 8")
    assert "#$ -pe smp 8" in script(cli, *sge).out
    own = script(cli, *sge, ("queue =", 'job_extra_directives = "-pe mpi 8"\nqueue =')).out
    assert own.count("-pe ") == 1 and "#$ -pe mpi 8" in own


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("cores = 1", "cores = 0", "job.cores is 0"),
        ("cores = 1", "cores = 1\nprocesses = 0", "job.processes is 0"),
        ("cores = 1", "cores = 1\nprocesses = 2", "job.processes is above"),
        ('"2GB"', '"plenty"', 'job.memory is "plenty"'),
        ('"55m"', '"0s"', 'worker_lifetime is "0s"'),
        ("queue =", "qeue =", "qeue"),
    ],
)
def test_a_job_that_cannot_be_is_named(cli, old, new, cause):
    ran = script(cli, (old, new))
    assert (ran.status, "cluster.toml" in ran.err, cause in ran.err) == (2, True, True)


DETACHED = "start_new_session=True, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL"
LAUNCH = f"print(subprocess.Popen(['bash', '-c', open(sys.argv[1]).read()], {DETACHED}).pid)"
CANCEL = "with contextlib.suppress(ProcessLookupError): os.killpg(int(sys.argv[1]), 15)"


@pytest.fixture
def batch_system(tmp_path, monkeypatch):
    def install(sbatch):
        for name, code in (("sbatch", sbatch), ("scancel", CANCEL)):
            log = f"open({str(tmp_path / 'calls')!r}, 'a').write('{name} ')"
            (tmp_path / name).write_text(f"#!{sys.executable}\nimport contextlib, os, subprocess, sys\n{log}\n{code}\n")
            (tmp_path / name).chmod(0o755)
        monkeypatch.setenv("PATH", f"{tmp_path}{os.pathsep}{os.environ['PATH']}")
        return lambda: (tmp_path / "calls").read_text().split() if (tmp_path / "calls").exists() else []

    return install


def test_a_refused_job_ends_the_run_with_the_schedulers_words(cli, batch_system):
    calls = batch_system("sys.exit('sbatch: error: invalid partition specified: batch')")
    Path("cluster.toml").write_text(CLUSTER_FILE)
    ran = cli("run", "trawler", "--cluster", "cluster.toml")
    assert (ran.status, calls()) == (2, ["sbatch"])
    assert "cluster.toml: sbatch refused the job: sbatch: error: invalid partition specified: batch" in ran.err


def test_an_interrupt_cancels_every_job_and_a_later_refusal_is_only_a_warning(processes, batch_system, tmp_path):
    nth = f"open({str(tmp_path / 'calls')!r}).read().count('sbatch')"
    calls = batch_system(
        f"sys.exit('too many jobs') if {nth} > 3 else {LAUNCH.replace('open(sys.argv[1]).read()', repr('sleep 300'))}"
    )
    (tmp_path / "cluster.toml").write_text(CLUSTER_FILE.replace("max_jobs = 2", "min_jobs = 4\nmax_jobs = 4"))
    run = processes.driver("run", "trawler", "--cluster", tmp_path / "cluster.toml")
    messages = "".join(takewhile(lambda line: "Waiting" not in line, run.stderr))
    assert "too many jobs" in messages and "Going on with 3 jobs" in messages
    run.send_signal(signal.SIGINT)
    assert (run.wait(60), calls().count("scancel")) == (130, 3)


def test_jobs_of_several_cores_are_replaced_twice_in_a_row(processes, batch_system, trawler_front, tmp_path):
    # The workers of the first two jobs retire as they start, so that only a third can finish the search.
    early = f"open({str(tmp_path / 'calls')!r}).read().count('sbatch') < 3"
    calls = batch_system(
        LAUNCH.replace(".read()", f".read().replace('55m', '100ms' if {early} else '55m').replace('165s', '0s')")
    )
    one_job = CLUSTER_FILE.replace("cores = 1", "cores = 2").replace("max_jobs = 2", "max_jobs = 1")
    (tmp_path / "cluster.toml").write_text(one_job)
    run = processes.driver(
        "run", "trawler", "--evaluations", 3000, "--cluster", tmp_path / "cluster.toml", "-o", tmp_path / "out"
    )
    assert run.wait() == 0, run.stderr.read()
    assert explorer.open_result(tmp_path / "out").identical(trawler_front)
    assert calls() == ["sbatch", "scancel"] * 3
