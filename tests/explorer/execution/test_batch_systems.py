"""Cluster files, and the job scripts that they give."""

from pathlib import Path

import dask
import pytest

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


def test_a_workers_http_server_stays_on_loopback_unless_the_user_moves_it(cli):
    assert "--dashboard-address 127.0.0.1:0" in script(cli).out
    own = script(cli, ('"--no-dashboard"', '"--dashboard-address=:8790"')).out
    assert own.count("--dashboard-address") == 1 and "--dashboard-address=:8790" in own


def test_worker_arguments_under_their_old_name_or_in_dasks_configuration_are_kept(cli):
    assert "--no-dashboard" in script(cli, ("worker_extra_args", "extra")).out
    with dask.config.set({"jobqueue.slurm.worker-extra-args": ["--resources", "site=1"]}):
        assert "--resources site=1" in script(cli, ("worker_extra_args", "# ")).out


def test_an_lsf_job_writes_its_log_to_a_file(cli):
    assert "#BSUB -o lsf-%J.out" in script(cli, ("slurm", "lsf")).out
    assert script(cli, ("slurm", "lsf"), ("queue =", 'log_directory = "logs"\nqueue =')).out.count("#BSUB -o") == 1
