"""The file that describes a batch system (SLURM, PBS, SGE or LSF) and its jobs."""

import inspect
import math
import re
import signal
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import dask
from dask.utils import parse_bytes, parse_timedelta
from pydantic import Field, model_validator

from explorer.errors import InputError
from explorer.schema.validation import validate
from explorer.schema.values import Section
from explorer.study.loading import read_toml

# dask-jobqueue takes these as lists, and would take a text letter by letter. Each has an old name too.
_LISTS = {
    "job_script_prologue": "env_extra",
    "job_extra_directives": "job_extra",
    "job_directives_skip": "header_skip",
    "worker_extra_args": "extra",
}
_LOOPBACK = "127.0.0.1:0"  # on any free port
# With no interface, a nanny listens on the address from which it reaches the scheduler, but its worker on all.
_LISTEN_AS_NANNY = "dask_setup = lambda nanny: nanny.worker_kwargs.update(host=nanny.address.rpartition(':')[0])"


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
        for key in (*_LISTS, *_LISTS.values()):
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
        """Return the arguments of the cluster class.

        A job has one single-threaded process a core by default, since the search's Python code holds the GIL.
        """
        options = {"processes": self.job["cores"], **self.job}
        options |= {key: self._job_list(key) for key in _LISTS}
        options["worker_extra_args"] = self._worker_arguments()
        options["job_extra_directives"] = self._directives()
        for old_key in _LISTS.values():
            options.pop(old_key, None)
        scheduler = {"dashboard_address": _LOOPBACK, **options.get("scheduler_options", {}), **self.scheduler}
        return options | {"scheduler_options": scheduler}

    def _job_setting(self, key: str) -> Any:
        """Return a value of [job], or else that of the user's Dask configuration, or else None."""
        section = self.job.get("config_name", self.kind)
        return self.job.get(key, dask.config.get(f"jobqueue.{section}.{key}", None))

    def _job_list(self, key: str) -> list[Any]:
        """Return one of `_LISTS`, under its name or its old one."""
        value = self._job_setting(key) or self._job_setting(_LISTS[key]) or []
        return value.splitlines() if isinstance(value, str) else list(value)

    def _worker_arguments(self) -> list[Any]:
        arguments = self._job_list("worker_extra_args")
        given = " ".join(map(str, arguments))
        if not (self._job_setting("interface") or re.search("--(interface|host|listen-address)", given)):
            arguments += ["--preload-nanny", f'"{_LISTEN_AS_NANNY}"']
        if "--dashboard-address" not in given:
            # A worker's HTTP server would listen on all interfaces, even with --interface and --no-dashboard.
            arguments += ["--dashboard-address", _LOOPBACK]
        if self.worker_lifetime:
            stagger = parse_timedelta(self.worker_lifetime) / 20
            arguments += ["--lifetime", self.worker_lifetime.replace(" ", ""), "--lifetime-stagger", f"{stagger:g}s"]
        return arguments

    def _directives(self) -> list[Any]:
        directives = self._job_list("job_extra_directives")
        given = " ".join(map(str, directives)).split()
        if self.kind == "sge" and self.job["cores"] > 1 and "-pe" not in given:
            directives.append(f"-pe smp {self.job['cores']}")
        names_log = self._job_setting("log_directory") or "-o" in given or "-oo" in given
        if self.kind == "lsf" and not names_log:
            directives.append("-o lsf-%J.out")  # LSF would mail the log, where the others write a file
        return directives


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
