"""Checkpoints: plain arrays and JSON in a zip file, whose checksums reveal damage."""

import io
import json
import logging
import os
import time
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from evaluators.records import Rows
from explorer.errors import InputError, NoFeasibleDesignError, ResourceError
from explorer.metrics import blank_metrics
from explorer.results.writing import HeldFileError, rename, write_atomically
from explorer.schema.paths import leaves
from explorer.schema.places import place_at
from explorer.study.loading import pack, unpack
from explorer.study.study import Study

log = logging.getLogger(__name__)

CHECKPOINT_FORMAT = 3  # adds the state of the polish, and of the phases around the search
# Format 1 held metrics and causes by their places in these lists. Its constraints' causes followed.
_FORMAT_1_METRICS = (
    "fuel_t co2_t voyage_time_h capex running_cost annual_cost payback_years npv energy_gj propulsion_mwh "
    "running_hours co2e_t eeoi cii cii_ratio fueleu_intensity fueleu_penalty ets_cost"
)
_FORMAT_1_CAUSES = (
    "range of the hull model, headway against the current, rated speed, full pitch, range of the open-water data, "
    "cavitation (Burrill), blade area (Keller), main engine torque, shaft machine torque, generating capacity, "
    "minimum load, depth of water, battery capacity, recharging the battery, choices that make no ship"
)
# An override leaves behind the rating and the fuel that a curve was written for, which format 1 did not.
_NOT_IN_FORMAT_1 = (
    "sfoc_fuel",
    *(f".{curve}.{rating}" for curve in ("sfoc", "efficiency", "limit") for rating in ("rated_power_kw", "rated_rpm")),
)
_DAMAGE = (OSError, ValueError, KeyError, TypeError, EOFError, NotImplementedError, zipfile.BadZipFile, zlib.error)
SAMPLE = 16  # stored designs that a resumed run evaluates again, to see that their figures still hold
LATEST, PREVIOUS = "checkpoint.npz", "checkpoint.previous.npz"
LEAST_INTERVAL_S = 1.0
TIME_SHARE = 0.015  # of a run, at most, goes to checkpoints


class Snapshot(NamedTuple):
    facts: dict[str, Any]  # JSON
    arrays: dict[str, np.ndarray]

    def with_facts(self, **facts: Any) -> "Snapshot":
        return Snapshot(self.facts | facts, self.arrays)

    def with_part(self, name: str, part: "Snapshot") -> "Snapshot":
        """Return this snapshot with another inside it."""
        arrays = {f"{name}/{key}": array for key, array in part.arrays.items()}
        return Snapshot(self.facts | {name: part.facts}, self.arrays | arrays)

    def part(self, name: str) -> "Snapshot | None":
        """Return the snapshot that `with_part` put inside this one, if any."""
        if name not in self.facts:
            return None
        prefix = f"{name}/"
        arrays = {key.removeprefix(prefix): array for key, array in self.arrays.items() if key.startswith(prefix)}
        return Snapshot(self.facts[name], arrays)

    def without(self, name: str) -> "Snapshot":
        """Return this snapshot without one of its parts."""
        facts = {key: value for key, value in self.facts.items() if key != name}
        return Snapshot(facts, {key: array for key, array in self.arrays.items() if not key.startswith(f"{name}/")})


class Checkpoint(NamedTuple):
    kind: str
    study: Study
    snapshot: Snapshot
    version: int

    def part(self, name: str) -> "Checkpoint | None":
        """Return a part of the snapshot as a checkpoint of its own, if it is there."""
        part = self.snapshot.part(name)
        return None if part is None else self._replace(snapshot=part)


class Checkpoints:
    """Saves one run's state, as often as that stays cheap."""

    def __init__(self, folder: Path | None, kind: str, study: Study, *, resumed: bool) -> None:
        self._holds_this_run = resumed
        self._folder, self._kind, self._study = folder, kind, study
        self._due = 0.0
        self.seconds = 0.0

    def save_if_due(self, snapshot: Callable[[], Snapshot]) -> None:
        if time.monotonic() >= self._due:
            self.save(snapshot)

    @contextmanager
    def saved_on_failure(self, snapshot: Callable[[], Snapshot], has_progress: Callable[[], object]) -> Iterator[None]:
        """Save if the block ends on a failed resource, a user's metric, or a search that found nothing feasible."""
        try:
            yield
        except (ResourceError, InputError, NoFeasibleDesignError):
            with suppress(ResourceError):  # when it is the disk that failed, the last checkpoint stays
                if has_progress():
                    self.save(snapshot)
            raise

    def save(self, snapshot: Callable[[], Snapshot]) -> None:
        if self._folder is None:
            return
        start, folder = time.monotonic(), self._folder
        facts, arrays = snapshot()
        header = {"format": CHECKPOINT_FORMAT, "kind": self._kind, "study": pack(self._study), "facts": facts}
        content = io.BytesIO()
        np.savez(content, header=np.frombuffer(json.dumps(header).encode(), np.uint8), allow_pickle=False, **arrays)

        def keep_previous() -> None:
            if not self._holds_this_run:  # a damaged checkpoint must not fall back to another run's
                with suppress(PermissionError):
                    (folder / PREVIOUS).unlink(missing_ok=True)
            elif (folder / LATEST).exists():
                with suppress(HeldFileError):
                    rename(folder / LATEST, folder / PREVIOUS)

        try:
            write_atomically(folder / LATEST, content.getvalue(), keep_previous)
            self._holds_this_run = True
        except HeldFileError as error:
            log.warning("%s The run goes on without this checkpoint.", error)
        spent = time.monotonic() - start
        self.seconds += spent
        self._due = time.monotonic() + max(LEAST_INTERVAL_S, spent / TIME_SHARE)


def has_checkpoint(folder: Path) -> bool:
    return any(os.path.exists(folder / name) for name in (LATEST, PREVIOUS))  # noqa: PTH110 (it never raises)


def _read(path: Path) -> Checkpoint:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as stored:
        arrays = {name: stored[name] for name in stored.files}
    header = json.loads(arrays.pop("header").tobytes())
    version, facts = header["format"], header["facts"]
    if version not in range(1, CHECKPOINT_FORMAT + 1):
        raise InputError(f"{path} has format {version}, but this version reads 1 to {CHECKPOINT_FORMAT}. Upgrade.")
    study = unpack(header["study"], f"the study in {path}")
    if version == 1:
        names = blank_metrics(0, _FORMAT_1_METRICS.split()).dtype
        arrays |= {key: np.ascontiguousarray(arrays[key]).view(names)[..., 0] for key in arrays if "metrics" in key}
        facts["causes"] = [*_FORMAT_1_CAUSES.split(", "), *(f"constraint on {n}" for n in study.settings.constraints)]
    return Checkpoint(header["kind"], study, Snapshot(facts, arrays), version)


def load_checkpoint(folder: Path, *, set_aside_damaged: bool = False) -> Checkpoint:
    """The latest checkpoint that is whole. A run that resumes sets a damaged one aside, to keep the whole one."""
    damaged: list[Path] = []
    for path in (folder / LATEST, folder / PREVIOUS):
        try:
            checkpoint = _read(path)
        except InputError:
            raise
        except FileNotFoundError:
            continue
        except _DAMAGE:
            damaged.append(path)
            continue
        for bad in damaged:
            log.warning("%s is damaged; using %s.", bad, path.name)
            if set_aside_damaged:
                rename(bad, bad.with_suffix(".damaged"))
        return checkpoint
    if damaged:
        raise InputError(f"{folder}: {' and '.join(path.name for path in damaged)}: damaged. Start again with --force.")
    raise InputError(f"{folder} holds no checkpoint to resume from.")


def _values(table: Mapping[str, Any]) -> Iterator[tuple[str, Any]]:
    for path, value in leaves(table, lambda _: False):
        if isinstance(value, list) and any(isinstance(entry, Mapping) for entry in value):  # a catalogue
            yield from _values({f"{path}.{place}": entry for place, entry in enumerate(value)})
        else:
            curve = path.removesuffix(".file")  # the same as the curve given by its name alone
            yield curve if place_at(curve).is_curve else path, value


def differences(then: Mapping[str, Any], now: Mapping[str, Any], ignored: tuple[str, ...] = ()) -> Iterator[str]:
    old, new = ({path: value for path, value in _values(one) if not path.endswith(ignored)} for one in (then, now))
    for path in {**old, **new}:
        if old.get(path) != new.get(path):
            was, has_become = (json.dumps(values[path])[:80] if path in values else "absent" for values in (old, new))
            yield f"{path} was {was} and is now {has_become}"


def sample_rows(count: int) -> np.ndarray:
    return np.unique(np.linspace(0, count - 1, min(count, SAMPLE)).astype(int))


def same_values(stored: Any, found: Any) -> bool:
    return bool(np.allclose(stored, found, rtol=1e-6, atol=1e-3, equal_nan=True))


def same_figures(stored: Rows, found: Rows) -> bool:
    """False once a metric has been added, corrected or given other code."""
    names = found.dtype.names or ()
    return stored.dtype.names == names and all(same_values(stored[name], found[name]) for name in names)


def study_changes(then: Study, now: Study, version: int = CHECKPOINT_FORMAT) -> Iterator[str]:
    ignored = _NOT_IN_FORMAT_1 if version == 1 else ()
    yield from differences(then.document, now.document, ignored)
    before, after = ([variable.path for variable in study.variables] for study in (then, now))
    if before != after and sorted(before) == sorted(after):
        yield "the variables are in another order"
    for name, source in now.files.sources.items():
        if name in then.files.sources and then.files.sources[name].data != source.data:
            yield f"{name} has changed"


def require_same_study(folder: Path, then: Checkpoint, now: Study, also: Iterable[str] = ()) -> None:
    if changes := [*study_changes(then.study, now, then.version), *also]:
        raise InputError(*(f"{folder} cannot be resumed: {change}." for change in changes))
