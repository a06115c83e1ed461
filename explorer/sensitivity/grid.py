"""A full grid over some paths, as a labelled cube."""

import logging
import sys
from collections.abc import Sequence
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from evaluators.records import Floats, Rows
from explorer.errors import InputError
from explorer.labelled import labelled, metric_variables
from explorer.metrics import blank_metrics
from explorer.model.model import Model, Outcome
from explorer.results.checkpoint import Snapshot, same_figures, sample_rows
from explorer.results.storage import stamp
from explorer.schema.units import describe_path
from explorer.sensitivity.varying import count_causes
from explorer.study.variables import Variable

log = logging.getLogger(__name__)

MAX_POINTS = 2_000_000
MAX_SEARCHES = 500  # points of a sweep that searches at each
MAX_AXES = 32  # the most dimensions that a NetCDF-4 variable can have
NOT_EVALUATED = -2  # as a cause


def refuse_large(sizes: Sequence[int], limit: int) -> None:
    """Refuse a grid with axes of these `sizes` if it has over `limit` points, or cannot be stored."""
    if len(sizes) > MAX_AXES:
        raise InputError(f"--vary names {len(sizes)} paths, but the limit is {MAX_AXES}.")
    if 0 in sizes:
        raise InputError("--vary needs one or more values for each path.")
    if prod(sizes) > sys.maxsize:
        raise InputError(f"The grid has too many points to count, and the limit is {limit:,}.")
    if prod(sizes) > limit:
        shape = " x ".join(f"{size:,}" for size in sizes)
        raise InputError(f"The grid has {prod(sizes):,} points ({shape}), but the limit is {limit:,}.")


class SweepGrid:
    """The points in row-major order. A slice gives their designs, so the whole grid is never held as designs."""

    def __init__(self, variables: Sequence[Variable], start: int = 0) -> None:
        self.variables, self._start = variables, start
        self.shape = tuple(len(variable.choices) for variable in variables)
        self._axes = [variable.at_level(np.arange(len(variable.choices))) for variable in variables]

    def __len__(self) -> int:
        return prod(self.shape) - self._start

    def __getitem__(self, part: slice | np.ndarray) -> Floats:
        points = np.arange(*part.indices(len(self))) if isinstance(part, slice) else part
        levels = np.unravel_index(self._start + points, self.shape)
        return np.column_stack([axis[level] for axis, level in zip(self._axes, levels, strict=True)])

    def sample(self, count: int = 64) -> Floats:
        return self[:: max(len(self) // count, 1) | 1]

    def coords(self, currency: str) -> dict[str, xr.Variable]:
        return {
            variable.path: labelled(variable.path, variable.shown(axis), *describe_path(variable.path, currency))
            for variable, axis in zip(self.variables, self._axes, strict=True)
        }


def _shown(outcome: Outcome) -> Rows:
    """No figure is given for an infeasible point, so that a minimum over the cube cannot land on one."""
    outcome.metrics[outcome.cause >= 0] = np.nan
    return outcome.metrics


class SweepOutcomes:
    """The outcomes of a grid's first `done` points."""

    def __init__(self, model: Model, grid: SweepGrid, resumed: Snapshot | None = None) -> None:
        self.metrics, self._causes = blank_metrics(len(grid), model.study.metric_names), model.causes
        self.cause, self.done = np.full(len(grid), NOT_EVALUATED, np.int8), 0
        if resumed and len(stored := resumed.arrays["metrics"]):
            rows, causes = sample_rows(len(stored)), resumed.facts["causes"]
            if set(causes) <= set(model.causes) and same_figures(stored[rows], _shown(model.evaluate(grid[rows]))):
                self._add(
                    stored,
                    np.array([*map(model.causes.index, causes), -1])[resumed.arrays["cause"]],
                )
            else:
                log.warning("The metrics have changed since the checkpoint, so its points are evaluated again.")

    def _add(self, metrics: Rows, cause: np.ndarray) -> None:
        rows = slice(self.done, self.done + len(cause))
        self.metrics[rows], self.cause[rows], self.done = metrics, cause, rows.stop

    def add(self, outcome: Outcome) -> None:
        self._add(_shown(outcome), outcome.cause)

    def snapshot(self, **facts: Any) -> Snapshot:
        arrays = {"metrics": self.metrics[: self.done], "cause": self.cause[: self.done]}
        return Snapshot(facts | {"causes": self._causes}, arrays)


def sweep_dataset(model: Model, grid: SweepGrid, outcomes: SweepOutcomes, **facts: Any) -> xr.Dataset:
    study, dims = model.study, tuple(variable.path for variable in grid.variables)
    variables = metric_variables(dims, outcomes.metrics.reshape(grid.shape), study.currency)
    cause = outcomes.cause.reshape(grid.shape)
    variables["feasible"] = labelled(dims, cause == -1, "Breaks no limit")
    variables["cause"] = labelled(
        dims, cause, "Worst violation: its place in `causes`; -1 for none, -2 if not evaluated"
    )
    facts |= {"causes": model.causes, "infeasible": count_causes(model, outcomes.cause), "evaluated": outcomes.done}
    return xr.Dataset(variables, grid.coords(study.currency), stamp("sweep", study, **facts))
