"""Work out a user's own metrics for a batch of designs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr

from evaluators.constants import KNOT
from evaluators.records import Floats, Rows
from explorer.errors import InputError
from explorer.labelled import LEG_SPEED, along_designs, labelled
from explorer.model.batch import Batch
from explorer.schema.units import describe_path
from explorer.study.study import Study
from explorer.study.variables import parse_variables
from explorer.tables.files import BoundedCache


@contextmanager
def blaming(name: str, what: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise InputError(f"The metric {name} {what}: {type(error).__name__}: {error}") from error


def _apply(name: str, function: Callable[[xr.Dataset], Any], designs: xr.Dataset) -> Floats:
    count = designs.sizes["design"]
    with blaming(name, "failed"):
        returned = function(designs)
        if isinstance(returned, xr.DataArray) and "design" in returned.indexes and returned.size == count:
            returned = returned.sel(design=np.arange(count))  # it may have sorted them
    try:
        values = np.asarray(returned)
    except ValueError:  # rows of unequal length
        values = np.asarray(returned, dtype=object)
    if values.shape != (count,) or values.dtype.kind not in "fiub":
        got = f"shape {values.shape}" if values.dtype.kind in "fiub" else f"a {type(returned).__name__} of other things"
        got = "None" if returned is None else got
        raise InputError(f"The metric {name} returned {got}, but must return one number for each design: ({count},).")
    return values.astype(float)


class UserMetrics:
    """A metric finds all the study's variables and legs, also in a command that does not vary them."""

    def __init__(self, study: Study) -> None:
        self._study, self._templates = study, BoundedCache(16)
        self._variables = (*study.variables, *parse_variables(study.written.get("variables") or {})[0])

    def _completed(self, given: dict[str, xr.Variable], batch: Batch) -> dict[str, xr.Variable]:
        study, given = self._study, dict(given)
        for variable in self._variables:
            if variable.path not in given:
                own = batch.per_design([layout.own_value(variable) for layout in batch.layouts])
                given[variable.path] = labelled("design", own, *describe_path(variable.path, study.currency))
        if not given[LEG_SPEED].shape[1] and (legs := study.baseline.route.legs):
            stated = study.baseline.route.steps["speed"][[leg.row for leg in legs]] / KNOT
            has_legs = batch.per_design([layout.has_legs for layout in batch.layouts])
            speeds = np.where(has_legs[:, None], stated, np.nan)
            given[LEG_SPEED] = labelled(("design", "leg"), speeds, "Leg speed through the water", "kn")
        return given

    def add(self, metrics: Rows, designs: dict[str, xr.Variable], batch: Batch) -> None:
        given, legs = self._completed(designs, batch), self._study.baseline.route.legs
        # Filling a dataset of the same shape takes a fifth of the time of making one.
        template = self._templates(len(metrics), lambda: along_designs(given, [leg.name for leg in legs]))
        for name, function in self._study.user_metrics.items():
            assert function is not None
            own = template.copy(data={key: variable.values.copy() for key, variable in given.items()})
            metrics[name] = np.where(batch.buildable, _apply(name, function, own), np.nan)
