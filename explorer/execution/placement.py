"""Where the user wants work to run."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from explorer.errors import InputError
from explorer.model.compiling import usable_cores
from explorer.model.model import Model

START_UP_S = 6.0  # what starting and closing a local cluster costs, with room to spare
LEAST_WORKER_BYTES = 100_000_000  # a worker's imports alone take more
PROCESS_OVERHEAD = 1.6  # the time of cheap work on local processes, over its time here
LOCKED_S = 25e-6  # of a design's time, for which it holds Python's lock


@dataclass(frozen=True)
class Placement:
    """At most one of a caller's client, a scheduler's address, a cluster file and a number of local workers."""

    client: Any = None
    scheduler: str | None = None
    cluster: Path | None = None
    workers: int | None = 1  # None: one for each core
    wait_s: float = 600.0  # for a first worker, or for any after the last is lost
    may_start_processes: bool = True  # they import the caller's script again, which must be ready for that

    def __post_init__(self) -> None:
        if self.workers is not None and self.workers < 1:
            raise InputError(f"workers is {self.workers}, but must be at least 1.")
        most_workers = psutil.virtual_memory().total // LEAST_WORKER_BYTES
        if (self.workers or 1) > max(most_workers, usable_cores()):
            raise InputError(f"workers is {self.workers}, but this machine's memory holds at most {most_workers}.")
        if sum(map(bool, (self.client, self.scheduler, self.cluster, (self.workers or 1) > 1))) > 1:
            raise InputError("Give only one of a client, --scheduler, --cluster and --workers.")

    @property
    def remote(self) -> bool:
        return bool(self.client or self.scheduler or self.cluster)

    def threads(self, model: Model) -> int:
        """Return how many threads to start. A user's metric gets one, since it need not be safe for more."""
        return 1 if _has_user_code(model) else self.workers or usable_cores()

    def processes(self, model: Model, serial_s: float, seconds_per_design: float) -> int:
        """Return how many local processes to start for work that takes `serial_s` in one thread; 1 for none.

        They cost their start and the sending of every task, so they pay only where Python's lock holds threads back.
        """
        workers = self.workers or usable_cores()
        if self.workers and _has_user_code(model):
            return workers
        if not self.may_start_processes:
            return 1
        is_mostly_python = _has_user_code(model) or model.builder.has_own_tables
        locked_share = 1.0 if is_mostly_python else min(LOCKED_S / max(seconds_per_design, 1e-9), 1.0)
        on_threads_s = serial_s * max(locked_share, 1 / workers)
        on_processes_s = START_UP_S + serial_s * PROCESS_OVERHEAD / workers
        return workers if on_processes_s < on_threads_s else 1


def _has_user_code(model: Model) -> bool:
    return any(model.study.user_metrics.values())
