"""Submit jobs to a batch system as work waits, replace those that end, and give up on those that keep dying.

Dask's own adaptive clusters never replace a job of several workers (distributed issue 9102), never notice one that
ends before its worker joins, and hide a refusal.
"""

import logging
import shlex
import shutil
import subprocess
import time
from contextlib import ExitStack, suppress
from itertools import count
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from explorer.errors import ResourceError
from explorer.execution.attendance import Attendance, AttendancePlugin
from explorer.execution.batch_systems import BATCH_SYSTEMS, directive
from explorer.execution.cluster_file import ClusterFile, job_script, read_cluster_file
from explorer.execution.job_logs import JobLog
from explorer.execution.job_status import QueueWatch

log = logging.getLogger(__name__)

RETRY_S = 60.0  # from a refusal, or the last of many deaths, to the next try, while other jobs stand
RETRY_WITHOUT_JOBS_S = 5.0
CANCEL_S = 30.0  # how long the command that cancels a job may take
DEATHS_IN_A_ROW = 3  # so many are a fault of the job's script, not bad luck
START_UP_S = 60.0  # how long a sound job may take to bring its first worker
LAST_WORDS_S = 2.0  # for a dying job to finish its log


class _Job(NamedTuple):
    id: str  # the batch system's number for it
    submitted_at: float  # on the monotonic clock
    workers: Attendance
    log: JobLog

    def death_notice(self) -> str:
        when = "right after" if self.workers.has_joined else "before"
        return f"Job {self.id} ended {when} its worker joined. {self.log.location()}"


class Jobs:
    """The jobs of one run. A job *dies* if it ends before its workers have started well, and not at its wall time."""

    def __init__(self, path: Path, settings: ClusterFile, cluster: Any) -> None:
        self._path = path
        self._settings = settings
        self.cluster = cluster
        self.most_threads = settings.max_jobs * settings.job["cores"]

        self._system = BATCH_SYSTEMS[settings.kind]
        self._options = _options_to_reach_jobs(settings.kind, cluster.job_script())
        self._queue = QueueWatch(self._system, self._options)
        self._attendance = AttendancePlugin()
        cluster.scheduler.add_plugin(self._attendance)

        self._jobs: list[_Job] = []
        self._names = (f"job-{number}" for number in count(1))
        self._next_try = 0.0
        self._was_accepted = False
        self._was_refused = False
        self._deaths: list[float] = []  # the times of those in a row

    def tend(self, tasks: int) -> None:
        """Have enough jobs standing for so many tasks. Raises `ResourceError` if they keep dying."""
        if any(job.workers.started_well and self._follows_last_death(job) for job in self._jobs):
            self._deaths.clear()
        self._drop_ended()

        needed = ceil(tasks / self._settings.job["cores"])
        wanted = min(max(needed, self._settings.min_jobs, 1), self._settings.max_jobs)
        while len(self._jobs) < wanted and time.monotonic() >= self._next_try:
            self._submit(next(self._names))

    def close(self) -> None:
        self._queue.close()
        self._cancel(self._jobs)

    def _drop_ended(self) -> None:
        """Drop the jobs whose workers have left, and those that the batch system says have ended without any."""
        unseen = {job.id: job.submitted_at for job in self._jobs if not job.workers.has_joined}
        ended_unseen = self._queue.ended(unseen)
        ended = [job for job in self._jobs if job.workers.all_have_left or job.id in ended_unseen]
        dead = [job for job in ended if not (job.workers.started_well or job.log.shows_wall_time_reached())]
        if dead:
            self._note_deaths(dead, others=[job for job in self._jobs if job not in ended])
        self._cancel(ended)

    def _note_deaths(self, dead: list[_Job], others: list[_Job]) -> None:
        """Warn of jobs that died, or end the run if too many have and the others give no hope."""
        # Jobs that stood side by side may have died of one mishap, so only the death of a later job counts.
        if any(self._follows_last_death(job) for job in dead):
            self._deaths.append(time.monotonic())
        if len(self._deaths) >= DEATHS_IN_A_ROW:
            if not self._give_hope(others):
                self._give_up(dead[-1])
            self._next_try = time.monotonic() + RETRY_S
        for job in dead:
            log.warning("%s Another job will take its place.", job.death_notice())

    def _follows_last_death(self, job: _Job) -> bool:
        return not self._deaths or job.submitted_at >= self._deaths[-1]

    def _give_hope(self, jobs: list[_Job]) -> bool:
        """Return whether any of these jobs is at work or may be starting, as when only one node is faulty."""
        may_be_starting = time.monotonic() - self._deaths[0] < START_UP_S
        return any(job.workers.addresses or may_be_starting for job in jobs)

    def _give_up(self, last: _Job) -> NoReturn:
        time.sleep(LAST_WORDS_S)
        summary = f"{self._path}: jobs keep dying, {len(self._deaths)} times in a row."
        message = f"{summary} {last.death_notice()}\n{last.log.last_lines()}".strip()
        self._cancel(self._jobs)  # now, since the run's closing would wait for a worker that hangs
        raise ResourceError(message)

    def _submit(self, name: str) -> None:
        spec = self.cluster.new_spec
        job = spec["cls"](self.cluster.scheduler_address, name=name, **spec["options"])
        workers = self._attendance.expect(name)
        try:
            self.cluster.sync(job.start)
        except (RuntimeError, ValueError, OSError) as error:
            self._note_refusal(job.submit_command.split()[0], error)
        else:
            job_log = JobLog(self._system, job.job_script(), job.job_id)
            self._jobs.append(_Job(job.job_id, time.monotonic(), workers, job_log))
            self._was_accepted = True

    def _note_refusal(self, command: str, error: Exception) -> None:
        """End the run if it is the first job that is refused. A later refusal is a limit on jobs, or may pass."""
        words = " ".join(str(error).rpartition("stdout:\n")[2].replace("stderr:\n", "").split())
        refusal = f"{self._path}: {command} refused the job: {words or 'it gave no reason'}"
        if not self._was_accepted:
            raise ResourceError(refusal) from None
        if not self._was_refused:
            log.warning("%s\nGoing on with %d jobs, and trying again.", refusal, len(self._jobs))
        self._was_refused = True
        self._next_try = time.monotonic() + (RETRY_S if self._jobs else RETRY_WITHOUT_JOBS_S)

    def _cancel(self, jobs: list[_Job]) -> None:
        """Cancel jobs all at once and in sessions of their own, so that a second Ctrl-C leaves none in the queue."""
        cancel = [*shlex.split(self.cluster.job_cls.cancel_command), *self._options]
        quiet = subprocess.DEVNULL
        with suppress(OSError, subprocess.TimeoutExpired):
            started = [
                subprocess.Popen([*cancel, job.id], stdout=quiet, stderr=quiet, start_new_session=True) for job in jobs
            ]
            for process in started:
                process.wait(CANCEL_S)
        self._jobs = [job for job in self._jobs if job not in jobs]


def _options_to_reach_jobs(kind: str, script: str) -> list[str]:
    """Return what squeue and scancel need to find a job whose script sends it to another of a site's clusters."""
    clusters = directive(script, "-M", "--clusters", "--cluster") if kind == "slurm" else None
    return [f"--clusters={clusters}"] if clusters else []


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
    stack.callback(jobs.close)
    log.info("Asking %s for %d to %d jobs.", settings.kind.upper(), settings.min_jobs, settings.max_jobs)
    jobs.tend(0)
    return jobs
