"""Ask a batch system which jobs have ended, seldom and without waiting for its answer."""

import logging
import os
import signal
import subprocess
import time
from collections.abc import Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import NamedTuple

import psutil

from explorer.errors import shortened
from explorer.execution.batch_systems import BatchSystem

log = logging.getLogger(__name__)

# A faulty job mostly fails at once, so the pause between two queries grows with the age of the newest job.
SHORTEST_PAUSE_S = 2.0
LONGEST_PAUSE_S = 30.0
PAUSE_PER_AGE = 0.2
ANSWER_S = 60.0  # how long the status command may take


class _NoAnswerError(Exception):
    """The status command failed, which says nothing about the jobs."""


class _Query(NamedTuple):
    job_ids: set[str]  # those submitted before it began
    process: subprocess.Popen[str]
    live_jobs: Future[set[str]]


class QueueWatch:
    """Runs one status command at a time, in the background. `options` are added to it."""

    def __init__(self, system: BatchSystem, options: Sequence[str] = ()) -> None:
        self._system = system
        self._command = [*system.status_command, psutil.Process().username(), *options]
        self._reader = ThreadPoolExecutor(max_workers=1)
        self._query: _Query | None = None
        self._answered_at = time.monotonic()
        self._has_warned = False

    def ended(self, submitted_at: Mapping[str, float]) -> set[str]:
        """Return those of these jobs that a new answer shows to have ended. Call it often: it asks when that is due.

        `submitted_at` has the time on the monotonic clock for each job's number.
        """
        try:
            if self._query is None:
                if submitted_at and self._is_due(max(submitted_at.values())):
                    self._query = self._ask(set(submitted_at))
            elif self._query.live_jobs.done():
                query, self._query = self._query, None
                self._answered_at = time.monotonic()
                return (query.job_ids & submitted_at.keys()) - query.live_jobs.result()
        except (_NoAnswerError, OSError) as error:
            self._answered_at = time.monotonic()
            self._warn_once(error)
        return set()

    def close(self) -> None:
        if self._query:
            _kill(self._query.process)
        self._reader.shutdown(wait=False)

    def _is_due(self, newest_submitted_at: float) -> bool:
        now = time.monotonic()
        pause_s = min(max(PAUSE_PER_AGE * (now - newest_submitted_at), SHORTEST_PAUSE_S), LONGEST_PAUSE_S)
        return now - self._answered_at >= pause_s

    def _ask(self, job_ids: set[str]) -> _Query:
        # A user's own defaults for squeue, such as a partition, would hide jobs.
        environment = {name: value for name, value in os.environ.items() if not name.startswith("SQUEUE_")}
        process = subprocess.Popen(
            self._command,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
            errors="replace",
            env=environment,
            start_new_session=True,
        )
        return _Query(job_ids, process, self._reader.submit(self._read_live_jobs, process))

    def _read_live_jobs(self, process: subprocess.Popen[str]) -> set[str]:
        with process:
            try:
                listing, complaint = process.communicate(timeout=ANSWER_S)
            except subprocess.TimeoutExpired:
                _kill(process)
                raise _NoAnswerError(f"no answer within {ANSWER_S:g} s") from None
        remark = self._system.no_jobs_remark
        if process.returncode != 0 and not (remark and remark in listing + complaint):
            raise _NoAnswerError(shortened(" ".join(complaint.split())) or f"exit status {process.returncode}")
        return self._system.live_jobs(listing)

    def _warn_once(self, error: Exception) -> None:
        if not self._has_warned:
            log.warning("%s failed (%s). Until it answers, jobs are taken to be queued.", self._command[0], error)
        self._has_warned = True


def _kill(process: subprocess.Popen[str]) -> None:
    """Kill a command and its children, since a site may have wrapped it in a script."""
    if process.returncode is None:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
