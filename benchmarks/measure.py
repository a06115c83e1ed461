"""Timing, memory, and the figures that benchmarks report."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import psutil

from explorer.model.model import Model
from explorer.study.checks import check_study
from explorer.study.study import Study
from explorer.tables import Source
from explorer.tables.files import Files
from explorer.tables.frames import source_of

PYTHON, COMMAND = [sys.executable], [sys.executable, "-m", "explorer"]


class Figure(NamedTuple):
    what: str
    value: float
    target: str  # such as "<= 2.5"; empty where there is none
    basis: str = ""

    @property
    def met(self) -> bool:
        sign, _, bound = self.target.partition(" ")
        return not sign or (self.value <= float(bound) if sign == "<=" else self.value >= float(bound))


class Usage(NamedTuple):
    seconds: float
    gigabytes: float


def best_time(work: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def seconds_per_step(study: Study) -> float:
    model, design = Model(study), np.empty((1, 0))
    batch = model.builder.build(design)
    return best_time(lambda: batch.sail(model.leg_speeds(design)), 9) / len(batch.steps)


def usage(command: Sequence[Any], repeats: int = 1) -> Usage:
    """The least wall time and the peak resident memory of a process, run in an empty folder."""
    seconds, peak = [], 0
    for _ in range(repeats):
        with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as messages:
            start = time.perf_counter()
            process = psutil.Popen(list(map(str, command)), cwd=folder, stdout=subprocess.DEVNULL, stderr=messages)
            while process.poll() is None:
                try:
                    peak = max(peak, process.memory_info().rss)
                except psutil.NoSuchProcess:
                    break
                time.sleep(0.001 if time.perf_counter() - start < 1 else 0.02)
            seconds.append(time.perf_counter() - start)
            if process.wait():
                messages.seek(0)
                raise RuntimeError(f"{command} failed:\n{messages.read().decode()}")
    return Usage(min(seconds), peak / 1e9)


def in_turn(commands: Sequence[Sequence[Any]], rounds: int) -> list[Usage]:
    """The least time and memory of each. They take turns, since the machine's speed drifts."""
    runs = zip(*([usage(command) for command in commands] for _ in range(rounds)), strict=True)
    return [Usage(*map(min, zip(*own, strict=True))) for own in runs]


def synthetic_study(document: dict[str, Any], rows: Sequence[dict[str, Any]], curves: Sequence[Source] = ()) -> Study:
    voyage = source_of(pd.DataFrame(rows), "voyage.csv")
    document = document | {"voyage": document.get("voyage", {}) | {"file": voyage.name}}
    return check_study(
        document, Files("study.toml", None, {source.name: source for source in (voyage, *curves)}), "synthetic"
    )
