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

_NUMERIC_KINDS = "fiub"  # of NumPy's dtypes
_TEMPLATES_KEPT = 16  # datasets, one for each size of batch


@contextmanager
def errors_of_metric(name: str, what: str) -> Iterator[None]:
    """Turn any exception in this block into an `InputError` that says "The metric `name` `what`"."""
    try:
        yield
    except Exception as error:
        raise InputError(f"The metric {name} {what}: {type(error).__name__}: {error}") from error


def _call_metric(name: str, function: Callable[[xr.Dataset], Any], designs: xr.Dataset) -> Floats:
    """Return what a user's `function` gives for `designs`, checked to be one number for each."""
    count = designs.sizes["design"]
    with errors_of_metric(name, "failed"):
        returned = function(designs)
        if isinstance(returned, xr.DataArray) and "design" in returned.indexes and returned.size == count:
            returned = returned.sel(design=np.arange(count))  # it may have sorted them
    try:
        values = np.asarray(returned)
    except ValueError:  # rows of unequal length
        values = np.asarray(returned, dtype=object)
    is_numeric = values.dtype.kind in _NUMERIC_KINDS
    if is_numeric and values.shape == (count,):
        return values.astype(float)
    if returned is None:
        got = "None"
    elif is_numeric:
        got = f"shape {values.shape}"
    else:
        got = f"a {type(returned).__name__} of other things"
    raise InputError(f"The metric {name} returned {got}, but must return one number for each design: ({count},).")


class UserMetrics:
    """Calls a study's user metrics. Each sees all its variables and legs, also in a command that varies none."""

    def __init__(self, study: Study) -> None:
        self._study = study
        self._templates = BoundedCache(_TEMPLATES_KEPT)
        written_variables, _ = parse_variables(study.written.get("variables") or {})
        self._variables = (*study.variables, *written_variables)

    def _with_unvaried_values(self, given: dict[str, xr.Variable], batch: Batch) -> dict[str, xr.Variable]:
        """Return `given` with each ship's own value for the variables and leg speeds that it lacks."""
        study = self._study
        arrays = dict(given)
        for variable in self._variables:
            if variable.path not in arrays:
                values = batch.per_design([layout.own_value(variable) for layout in batch.layouts])
                arrays[variable.path] = labelled("design", values, *describe_path(variable.path, study.currency))
        route = study.baseline.route
        legs_vary = arrays[LEG_SPEED].shape[1] > 0
        if not legs_vary and route.legs:
            stated = route.steps["speed"][[leg.row for leg in route.legs]] / KNOT
            has_legs = batch.per_design([layout.has_legs for layout in batch.layouts])
            speeds = np.where(has_legs[:, None], stated, np.nan)
            arrays[LEG_SPEED] = labelled(("design", "leg"), speeds, "Leg speed through the water", "kn")
        return arrays

    def add(self, metrics: Rows, designs: dict[str, xr.Variable], batch: Batch) -> None:
        """Write each user metric into `metrics`. `designs` holds the arrays that its function is given."""
        arrays = self._with_unvaried_values(designs, batch)
        legs = self._study.baseline.route.legs
        # Filling a dataset of the same shape takes a fifth of the time of making one.
        template = self._templates(len(metrics), lambda: along_designs(arrays, [leg.name for leg in legs]))
        for name, function in self._study.user_metrics.items():
            assert function is not None
            # Each function gets a copy, since it may write to it.
            dataset = template.copy(data={key: variable.values.copy() for key, variable in arrays.items()})
            metrics[name] = np.where(batch.buildable, _call_metric(name, function, dataset), np.nan)
