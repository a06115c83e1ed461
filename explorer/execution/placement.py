"""Where the user wants work to run."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from explorer.errors import InputError
from explorer.model.compiling import usable_cores

START_UP_S = 6.0  # what starting and closing a local cluster costs, with room to spare
LEAST_WORKER_BYTES = 100_000_000  # a worker's imports alone take more
LEAST_GAIN = 0.25  # the share of a run's time that a second worker can be trusted to save


@dataclass(frozen=True)
class Placement:
    """At most one of a caller's client, a scheduler's address, a cluster file and a number of local workers."""

    client: Any = None
    scheduler: str | None = None
    cluster: Path | None = None
    workers: int | None = 1  # None: as many as pay
    wait_s: float = 600.0  # for a first worker, or for any after the last is lost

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

    def local_workers(self, serial_s: float, most_useful: int) -> int:
        """How many to start for work that would take `serial_s` in this process."""
        if self.workers is not None:
            return self.workers
        return min(usable_cores(), most_useful) if serial_s * LEAST_GAIN > START_UP_S else 1
