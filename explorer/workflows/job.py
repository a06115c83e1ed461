"""What every long job shares: where it runs, where it writes, and how it stops."""

import logging
import os
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from explorer.errors import InputError, whole_number
from explorer.execution.placement import Placement
from explorer.execution.runner import Runner
from explorer.execution.stopping import Stop
from explorer.results.checkpoint import LATEST, Checkpoint, has_checkpoint, load_checkpoint
from explorer.results.folder import claim
from explorer.results.passes import PhaseProgress, no_phase_progress

log = logging.getLogger(__name__)

Folder = str | os.PathLike[str]


@dataclass(frozen=True)
class Job:
    placement: Placement = field(default_factory=Placement)
    folder: Path | None = None  # nothing is written without one
    resume: bool = False
    force: bool = False
    max_time_s: float | None = None
    progress: PhaseProgress = no_phase_progress
    started: float = field(default_factory=time.monotonic)

    @staticmethod
    def from_arguments(client: Any, workers: int | None, folder: Folder | None, **others: Any) -> "Job":
        """Return the job that a Python function's arguments ask for. Processes start only if `workers` is given."""
        count = workers and whole_number(workers, "workers")
        placement = Placement(client=client, workers=count, may_start_processes=workers is not None)
        return Job(placement, None if folder is None else Path(folder), **others)

    @contextmanager
    def running(self, outputs: Sequence[str]) -> Iterator[Runner]:
        """Claim the folder before any work is done, and close the cluster afterwards."""
        if self.resume and self.folder is None:
            raise InputError("There is nothing to resume: no folder is given.")
        stop = Stop(self.max_time_s, self.started, needs_progress=self.folder is not None)
        with ExitStack() as stack:
            if self.folder:
                replace = self.force or self._has_something_to_resume()
                stack.enter_context(claim(self.folder, [*outputs, LATEST], replace=replace))
            stack.enter_context(stop.on_signals())
            yield stack.enter_context(Runner(self.placement, stop))

    def _has_something_to_resume(self) -> bool:
        return self.resume and self.folder is not None and has_checkpoint(self.folder)

    def checkpoint(self, kind: str) -> Checkpoint | None:
        """Return what to resume from, if asked to and if there is anything."""
        if not (self.resume and self.folder):
            return None
        if not has_checkpoint(self.folder):
            log.info("%s holds no checkpoint, so this %s starts afresh.", self.folder, kind)
            return None
        checkpoint = load_checkpoint(self.folder, set_aside_damaged=True)
        if checkpoint.kind != kind:
            raise InputError(f"{self.folder} holds the checkpoint of a {checkpoint.kind}, not of a {kind}.")
        return checkpoint
