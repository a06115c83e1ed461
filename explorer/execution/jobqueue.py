"""Workers from a batch system (SLURM, PBS, SGE or LSF), described in a cluster file."""

import logging
import shutil
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from dask.utils import parse_timedelta
from pydantic import Field, model_validator

from explorer.errors import InputError, ResourceError
from explorer.schema.validation import validate
from explorer.schema.values import Section
from explorer.study.loading import read_toml

log = logging.getLogger(__name__)


class ClusterFile(Section):
    kind: Literal["slurm", "pbs", "sge", "lsf"]
    min_jobs: Annotated[int, Field(ge=0)] = 1
    max_jobs: Annotated[int, Field(ge=1)] = 1
    worker_lifetime: str | None = None
    job: dict[str, Any]
    scheduler: dict[str, Any] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _sound(self) -> Self:
        if self.min_jobs > self.max_jobs:
            raise ValueError(f"min_jobs {self.min_jobs} is above max_jobs {self.max_jobs}.")
        if not isinstance(self.job.get("cores"), int) or "memory" not in self.job:
            raise ValueError('[job] needs cores and memory, such as cores = 16 and memory = "32GB".')
        try:
            parse_timedelta(self.worker_lifetime)
        except (KeyError, ValueError, IndexError):
            raise ValueError(
                f'worker_lifetime is "{self.worker_lifetime}", but must be a time such as "55m".'
            ) from None
        return self

    def job_options(self) -> dict[str, Any]:
        """One single-threaded process a core by default, since the search's Python code holds the GIL."""
        options = {"processes": self.job["cores"], **self.job}
        if self.worker_lifetime:
            stagger = parse_timedelta(self.worker_lifetime) / 20
            retire = ["--lifetime", self.worker_lifetime, "--lifetime-stagger", f"{stagger:g}s"]
            options["worker_extra_args"] = [*options.get("worker_extra_args", []), *retire]
        return options


def _read(path: Path) -> tuple[ClusterFile, Any]:
    settings, faults = validate(ClusterFile, read_toml(path))
    if settings is None:
        raise InputError(*(f"{path}: {str(fault).strip()}" for fault in faults))
    try:
        import dask_jobqueue
    except ImportError:
        raise InputError('--cluster needs dask-jobqueue. In a clone, run: pip install ".[cluster]"') from None
    return settings, getattr(dask_jobqueue, f"{settings.kind.upper()}Cluster")


def job_script(path: Path) -> str:
    """The script that each job would run. Nothing is submitted and no port is opened."""
    settings, cluster_class = _read(path)
    options = {key: value for key, value in settings.job_options().items() if key != "security"}
    try:
        return cluster_class.job_cls("tcp://SCHEDULER:PORT", name="WORKER", **options).job_script()
    except (TypeError, ValueError) as error:
        raise InputError(f"{path}: [job] is not accepted by dask-jobqueue: {error}") from None


def start_jobs(path: Path, stack: ExitStack) -> tuple[Any, int]:
    """An adaptive cluster, and the most worker threads it may have."""
    job_script(path)
    settings, cluster_class = _read(path)
    submit = cluster_class.job_cls.submit_command.split()[0]
    if shutil.which(submit) is None:
        raise ResourceError(f'{path}: kind is "{settings.kind}", but {submit} is not on this machine\'s PATH.')
    scheduler = {"dashboard_address": "127.0.0.1:0", **settings.scheduler}
    try:
        cluster = stack.enter_context(cluster_class(scheduler_options=scheduler, **settings.job_options()))
    except (TypeError, ValueError, RuntimeError, OSError) as error:
        raise ResourceError(f"{path}: the cluster did not start: {error}") from None
    # Work comes in bursts, so ask for workers as soon as any waits, and let them go only after a minute without.
    cluster.adapt(
        minimum_jobs=settings.min_jobs, maximum_jobs=settings.max_jobs, target_duration="100ms", wait_count=60
    )
    log.info("Asking %s for %d to %d jobs.", settings.kind.upper(), settings.min_jobs, settings.max_jobs)
    return cluster, settings.max_jobs * settings.job["cores"]
