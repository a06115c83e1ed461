"""Turn the text of options into what the library takes."""

import math
import re
import sys
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from explorer.cli.terminal import STARTED, progress_bar
from explorer.errors import InputError
from explorer.execution.placement import Placement
from explorer.results.checkpoint import has_checkpoint
from explorer.results.folder import latest_folder, new_folder
from explorer.schema.limits import toml_within_limits
from explorer.schema.paths import split_assignment
from explorer.sensitivity.grid import MAX_POINTS, refuse_large
from explorer.study.loading import load_study, override
from explorer.study.study import Study
from explorer.workflows.job import Job

_SECONDS = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
LONGEST_WAIT_S = 1e9  # thirty years: as good as no limit, and within what the system's timers take


def _value(text: str, label: str) -> Any:
    """Return a value as TOML would read it. A bare word is text."""
    with suppress(tomllib.TOMLDecodeError):
        document = toml_within_limits(f"value = {text}", label)
        if len(document) == 1:  # further lines would be dropped unseen
            return document["value"]
    return text.strip()


def overrides(settings: list[str] | None) -> dict[str, Any]:
    pairs = [split_assignment(setting, "--set") for setting in settings or []]
    return {path: _value(text, f"--set {path}") for path, text in pairs}


def study_from(name: str, settings: list[str] | None) -> Study:
    return load_study(name, overrides(settings))


def study_or_front(name: str, settings: list[str] | None, design: int | None) -> Study | xr.Dataset:
    path = Path(name)
    holds_result = path.is_dir() and ((path / "front.nc").exists() or has_checkpoint(path))
    if path.suffix == ".nc" or (holds_result and (design is not None or not (path / "study.toml").exists())):
        from explorer.workflows.stored import open_result

        return open_result(path)
    if design is not None:
        raise InputError(f"--design needs the result of a run, and {name} is not one.")
    return study_from(name, settings)


def study_or_design(name: str, settings: list[str] | None, design: int | None) -> Study:
    subject = study_or_front(name, settings, design)
    if isinstance(subject, Study):
        return subject
    if design is None:
        raise InputError(f"{name} is a front. Choose one of its designs with --design N.")
    from explorer.workflows.export import study_of_design

    return override(study_of_design(subject, design), overrides(settings))


def seconds(text: str, option: str) -> float:
    if clock := re.fullmatch(r"(\d+):(\d\d):(\d\d)", text.strip()):
        return min(3600 * float(clock[1]) + 60 * int(clock[2]) + int(clock[3]), LONGEST_WAIT_S)
    match = re.fullmatch(r"(\d++\.?\d*|\.\d+)\s*([a-z]*)", text.strip().lower())
    if not match or match[2] not in _SECONDS or float(match[1]) == 0:
        raise InputError(f"{option} is {text!r}, but must be a time such as 45s, 90m, 2h or 1:30:00.")
    return min(float(match[1]) * _SECONDS[match[2]], LONGEST_WAIT_S)


def _numbers(text: str) -> list[float]:
    """The numbers of `a:b` or `a:b:c`; none if that is not what `text` is."""
    with suppress(ValueError):
        numbers = [float(part) for part in text.split(":")]
        if len(numbers) > 1 and all(map(math.isfinite, numbers)):
            return numbers
    return []


def _by_path(options: list[str] | None) -> dict[str, str]:
    pairs = [split_assignment(option, "--vary") for option in options or []]
    if len(dict(pairs)) < len(pairs):
        raise InputError("--vary names the same path twice.")
    return dict(pairs)


def _list(path: str, text: str) -> list[Any]:
    values = _value(f"[{text}]", f"--vary {path}")
    return values if isinstance(values, list) else [_value(part, f"--vary {path}") for part in text.split(",")]


def _check_range(path: str, text: str, numbers: list[float]) -> None:
    if len(numbers) != 3 or not numbers[2].is_integer() or numbers[2] < 2 or numbers[0] >= numbers[1]:
        raise InputError(f"--vary {path}={text}: expected min:max:count, with min below max and a count of 2 or more.")
    if not math.isfinite(numbers[1] - numbers[0]):
        raise InputError(f"--vary {path}={text}: the range is too wide to divide.")


def grid_values(options: list[str] | None) -> dict[str, Any]:
    texts = _by_path(options)
    ranges = {path: numbers for path, text in texts.items() if (numbers := _numbers(text))}
    for path, numbers in ranges.items():
        _check_range(path, texts[path], numbers)
    lists = {path: _list(path, text) for path, text in texts.items() if path not in ranges}
    refuse_large([int(ranges[path][2]) if path in ranges else len(lists[path]) for path in texts], MAX_POINTS)
    for path, (low, high, count) in ranges.items():
        lists[path] = [float(f"{x:.14g}") for x in np.linspace(low, high, int(count))]
    return {path: lists[path] for path in texts}


def range_values(options: list[str] | None) -> dict[str, list[float]]:
    return {path: _numbers(text) for path, text in _by_path(options).items()}


def weights_from(text: str) -> dict[str, float]:
    try:
        return {name: float(value) for name, value in (split_assignment(part, "--weights") for part in text.split(","))}
    except ValueError:
        raise InputError(f"--weights {text}: expected NAME=NUMBER pairs, such as fuel_t=2,annual_cost=1.") from None


def placement_from(workers: int | None, scheduler: str | None, cluster: Path | None, wait: str) -> Placement:
    placement = Placement(None, scheduler, cluster, workers, seconds(wait, "--wait"))
    if cluster is not None:
        from explorer.execution.cluster_file import read_cluster_file  # Dask is slow to import

        read_cluster_file(cluster)  # its faults are named before any work is done
    return placement


@contextmanager
def output_folder(output: Path | None, name: str, command: str, resume: bool = False) -> Iterator[Path]:
    """The folder asked for, the latest one to resume, or a new one under results/.

    That is removed again if nothing comes of it.
    """
    folder = output or (latest_folder(name, command) if resume else None) or new_folder(name, command)
    try:
        yield folder
    finally:
        if output is None and {path.name for path in folder.iterdir()} <= {".lock"}:
            (folder / ".lock").unlink(missing_ok=True)
            folder.rmdir()


def _skip_dask_arrays() -> None:
    """Spare xarray the import of Dask's arrays, which takes a third of a second. No command makes any.

    xarray looks for them once, when it makes its first array, and remembers if they were missing.
    """
    if "dask.array" in sys.modules:
        return
    sys.modules["dask.array"] = None  # type: ignore[assignment]  # an import of it now fails
    try:
        xr.Variable("any", [0])
    finally:
        del sys.modules["dask.array"]


@contextmanager
def job_for(
    command: str,
    study: Study,
    placement: Placement,
    output: Path | None,
    force: bool,
    resume: bool = False,
    max_time: str | None = None,
) -> Iterator[Job]:
    limit = None if max_time is None else seconds(max_time, "--max-time")
    _skip_dask_arrays()
    with output_folder(output, study.name, command, resume) as folder, progress_bar(command) as progress:
        yield Job(placement, folder, resume, force, limit, progress, STARTED)
