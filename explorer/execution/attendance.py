"""Follow the workers of each batch job as they join and leave the scheduler."""

import time
from dataclasses import dataclass, field
from typing import Any

from distributed import SchedulerPlugin

SETTLED_S = 30.0  # a job that keeps a worker for this long has started well
_RETIREMENT = "worker-close-gracefully"  # how Dask names the leaving of a worker at the end of its lifetime


@dataclass
class Attendance:
    """The workers of one job. Times are on the monotonic clock."""

    addresses: set[str] = field(default_factory=set)
    first_joined_at: float | None = None
    last_left_at: float = 0.0
    has_retired_worker: bool = False

    @property
    def has_joined(self) -> bool:
        return self.first_joined_at is not None

    @property
    def all_have_left(self) -> bool:
        return self.has_joined and not self.addresses

    @property
    def started_well(self) -> bool:
        if self.has_retired_worker:
            return True
        if self.first_joined_at is None:
            return False
        present_until = time.monotonic() if self.addresses else self.last_left_at
        return present_until - self.first_joined_at >= SETTLED_S


class AttendancePlugin(SchedulerPlugin):
    """Keeps each job's `Attendance` up to date, from the scheduler's thread. The order of its writes matters."""

    def __init__(self) -> None:
        self._of_job: dict[str, Attendance] = {}
        self._of_worker: dict[str, Attendance] = {}

    def expect(self, job_name: str) -> Attendance:
        """Return the attendance of a job that is about to be submitted."""
        return self._of_job.setdefault(job_name, Attendance())

    def add_worker(self, scheduler: Any, worker: str) -> None:
        name = str(scheduler.workers[worker].name)
        without_number = name.rpartition("-")[0]  # the workers of a job are numbered if there are several
        if attendance := self._of_job.get(name) or self._of_job.get(without_number):
            self._of_worker[worker] = attendance
            attendance.addresses.add(worker)
            if not attendance.has_joined:
                attendance.first_joined_at = time.monotonic()

    def remove_worker(self, scheduler: Any, worker: str, *, stimulus_id: str, **_: Any) -> None:
        self._note_leaving(worker, has_retired=stimulus_id.startswith(_RETIREMENT))

    def log_event(self, topic: str, msg: Any) -> None:
        """Take a worker to have left once it is closing. One that cannot load the model stays listed for a minute."""
        if isinstance(msg, dict) and msg.get("status") == "closing":
            self._note_leaving(topic, has_retired=False)

    def _note_leaving(self, worker: str, has_retired: bool) -> None:
        if attendance := self._of_worker.pop(worker, None):
            attendance.has_retired_worker |= has_retired
            attendance.last_left_at = time.monotonic()
            attendance.addresses.discard(worker)
