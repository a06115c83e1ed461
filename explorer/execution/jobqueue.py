"""Submit jobs to a batch system as work waits, and replace those whose workers have gone.

Dask's own adaptive clusters never replace a job of several workers (distributed issue 9102), and hide a refusal.
"""

import logging
import re
import shlex
import shutil
import subprocess
import time
from contextlib import ExitStack, suppress
from itertools import count
from math import ceil
from pathlib import Path
from typing import Any

from distributed import SchedulerPlugin

from explorer.errors import ResourceError
from explorer.execution.cluster_file import ClusterFile, job_script, read_cluster_file

log = logging.getLogger(__name__)

AFTER_REFUSAL_S, WITHOUT_JOBS_S = 60.0, 5.0  # until the next try
CANCEL_S = 30.0


class _Attendance(SchedulerPlugin):
    """For each job that has had a worker, the addresses of those it still has."""

    def __init__(self) -> None:
        self.workers: dict[str, set[str]] = {}

    def add_worker(self, scheduler: Any, worker: str) -> None:
        if job := re.match(r"job-\d+", str(scheduler.workers[worker].name)):
            self.workers[job[0]] = {worker, *self.workers.get(job[0], ())}

    def remove_worker(self, scheduler: Any, worker: str, **_: Any) -> None:
        for addresses in self.workers.values():
            addresses.discard(worker)


class Jobs:
    def __init__(self, path: Path, settings: ClusterFile, cluster: Any) -> None:
        self._path, self._settings, self.cluster = path, settings, cluster
        self.most_threads = settings.max_jobs * settings.job["cores"]
        self._jobs: dict[str, Any] = {}
        self._names = (f"job-{number}" for number in count(1))
        self._attendance, self._next_try, self._was_accepted = _Attendance(), 0.0, False
        cluster.scheduler.add_plugin(self._attendance)

    def tend(self, tasks: int) -> None:
        """Have enough jobs standing for so many tasks."""
        settings = self._settings
        self._cancel([name for name in self._jobs if self._attendance.workers.get(name) == set()])
        wanted = min(max(ceil(tasks / settings.job["cores"]), settings.min_jobs, 1), settings.max_jobs)
        while len(self._jobs) < wanted and time.monotonic() >= self._next_try:
            self._submit(next(self._names))

    def _submit(self, name: str) -> None:
        spec = self.cluster.new_spec
        job = spec["cls"](self.cluster.scheduler_address, name=name, **spec["options"])
        try:
            self.cluster.sync(job.start)
        except (RuntimeError, ValueError, OSError) as error:
            words = " ".join(str(error).rpartition("stdout:\n")[2].replace("stderr:\n", "").split())
            refusal = f"{self._path}: {job.submit_command.split()[0]} refused the job: {words or 'it gave no reason'}"
            if not self._was_accepted:
                raise ResourceError(refusal) from None
            if not self._next_try:  # a limit on jobs, or a passing fault
                log.warning("%s\nGoing on with %d jobs, and trying again.", refusal, len(self._jobs))
            self._next_try = time.monotonic() + (AFTER_REFUSAL_S if self._jobs else WITHOUT_JOBS_S)
        else:
            self._jobs[name], self._was_accepted = job, True

    def _cancel(self, names: list[str]) -> None:
        """All at once and in sessions of their own, so that a second Ctrl-C leaves no job in the queue."""
        commands = [[*shlex.split(job.cancel_command), job.job_id] for job in map(self._jobs.pop, names)]
        quiet = subprocess.DEVNULL
        with suppress(OSError, subprocess.TimeoutExpired):
            started = [subprocess.Popen(one, stdout=quiet, stderr=quiet, start_new_session=True) for one in commands]
            for process in started:
                process.wait(CANCEL_S)

    def cancel_all(self) -> None:
        self._cancel(list(self._jobs))


def start_jobs(path: Path, stack: ExitStack) -> Jobs:
    job_script(path)
    settings = read_cluster_file(path)
    submit = settings.cluster_class.job_cls.submit_command.split()[0]
    if shutil.which(submit) is None:
        raise ResourceError(f'{path}: kind is "{settings.kind}", but {submit} is not on this machine\'s PATH.')
    try:
        cluster = stack.enter_context(settings.cluster_class(**settings.cluster_options()))
    except (TypeError, ValueError, RuntimeError, OSError, ImportError) as error:
        raise ResourceError(f"{path}: the cluster did not start: {error}") from None
    jobs = Jobs(path, settings, cluster)
    stack.callback(jobs.cancel_all)
    log.info("Asking %s for %d to %d jobs.", settings.kind.upper(), settings.min_jobs, settings.max_jobs)
    jobs.tend(0)
    return jobs
