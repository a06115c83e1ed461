"""The file that describes a batch system (SLURM, PBS, SGE or LSF) and its jobs."""

import inspect
import math
import signal
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from dask.utils import parse_bytes, parse_timedelta
from pydantic import Field, model_validator

from explorer.errors import InputError
from explorer.schema.validation import validate
from explorer.schema.values import Section
from explorer.study.loading import read_toml

# dask-jobqueue takes these as lists, and would take a text letter by letter.
_LISTS = ("job_script_prologue", "job_extra_directives", "job_directives_skip", "worker_extra_args")
_OLD_LISTS = ("env_extra", "job_extra", "header_skip", "extra")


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
        if "cores" not in self.job or "memory" not in self.job:
            raise ValueError('[job] needs cores and memory, such as cores = 16 and memory = "32GB".')
        for key in ("cores", "processes"):
            if type(count := self.job.get(key, 1)) is not int or count < 1:
                raise ValueError(f"job.{key} is {count!r}, but must be a whole number of at least 1.")
        if self.job.get("processes", 1) > self.job["cores"]:
            raise ValueError("job.processes is above job.cores, which leaves a worker no core.")
        if "n_workers" in self.job:
            raise ValueError("job.n_workers does not apply. Give min_jobs and max_jobs.")
        for key in (*_LISTS, *_OLD_LISTS):
            if not isinstance(self.job.get(key, []), str | list):
                raise ValueError(f"job.{key} must be a list of texts.")
        if not isinstance(self.job.get("scheduler_options", {}), dict):
            raise ValueError("job.scheduler_options must be a table.")
        for key, text, parse, example in (
            ("job.memory", self.job["memory"], parse_bytes, 'a size such as "32GB"'),
            ("worker_lifetime", self.worker_lifetime or "1h", parse_timedelta, 'a time such as "55m"'),
        ):
            try:
                is_sound = 0 < parse(text) < math.inf
            except (KeyError, ValueError, IndexError, TypeError, AttributeError, OverflowError):
                is_sound = False
            if not is_sound:
                raise ValueError(f'{key} is "{text}", but must be {example}.')
        return self

    @property
    def cluster_class(self) -> Any:
        on_interrupt = signal.getsignal(signal.SIGINT)
        try:
            import dask_jobqueue
        except ImportError:
            raise InputError('--cluster needs dask-jobqueue. In a clone, run: pip install ".[cluster]"') from None
        if signal.getsignal(signal.SIGINT) is not on_interrupt:  # importing it makes Ctrl-C exit with status 0
            signal.signal(signal.SIGINT, on_interrupt)
        return getattr(dask_jobqueue, f"{self.kind.upper()}Cluster")

    def cluster_options(self) -> dict[str, Any]:
        """One single-threaded process a core by default, since the search's Python code holds the GIL."""
        options = {"processes": self.job["cores"], **self.job}
        options |= {
            key: options[key].splitlines() for key in (*_LISTS, *_OLD_LISTS) if isinstance(options.get(key), str)
        }
        if self.worker_lifetime:
            stagger = parse_timedelta(self.worker_lifetime) / 20
            retire = ["--lifetime", self.worker_lifetime.replace(" ", ""), "--lifetime-stagger", f"{stagger:g}s"]
            options["worker_extra_args"] = [*options.get("worker_extra_args", []), *retire]
        directives = options.get("job_extra_directives", options.get("job_extra", []))
        if self.kind == "sge" and options["cores"] > 1 and not any("-pe " in str(line) for line in directives):
            options["job_extra_directives"] = [*directives, f"-pe smp {options['cores']}"]
        scheduler = {"dashboard_address": "127.0.0.1:0", **options.get("scheduler_options", {}), **self.scheduler}
        return options | {"scheduler_options": scheduler}


def read_cluster_file(path: Path) -> ClusterFile:
    settings, faults = validate(ClusterFile, read_toml(path))
    if settings is None:
        raise InputError(*(f"{path}: {str(fault).strip()}" for fault in faults))
    return settings


def job_script(path: Path) -> str:
    """The script that each job would run. Nothing is submitted and no port is opened."""
    settings = read_cluster_file(path)
    of_cluster = set(inspect.signature(settings.cluster_class).parameters) - {"interface", "protocol", "config_name"}
    try:
        options = {key: value for key, value in settings.cluster_options().items() if key not in of_cluster}
        return settings.cluster_class.job_cls("tcp://SCHEDULER:PORT", name="WORKER", **options).job_script()
    except (TypeError, ValueError, AttributeError, OverflowError, OSError) as error:
        raise InputError(f"{path}: [job] is not accepted by dask-jobqueue: {error}") from None
