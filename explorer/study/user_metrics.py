"""A user's own metrics: Python functions that stand beside the built-in ones."""

import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import numpy as np
import xarray as xr

from evaluators.records import Floats
from explorer.errors import InputError
from explorer.metrics import METRICS
from explorer.schema.document import ShipSpec
from explorer.step_results import STEP_RESULTS
from explorer.study.study import UserMetrics

# Results use these beside the metrics, the step results and the study's tables.
_TAKEN = re.compile(
    r"design|leg|leg_speed_kn|variant|feasible|chance_feasible|violations|cause|best_for|knee|year|cii_rating"
    r"|step|step_fuel_t|name|genset|each_genset_kw|front_.*|.*_p[159]0"
)


def checked_metrics(metrics: UserMetrics | None) -> UserMetrics:
    if not isinstance(metrics, Mapping | None):
        raise InputError('metrics must map names to functions, as in {"crew_cost": crew_cost}.')
    for name, function in (metrics or {}).items():
        if not (isinstance(name, str) and name.isascii() and name.isidentifier()):
            raise InputError(f"The metric {name!r} needs a name of letters, digits and underscores.")
        if name in {*METRICS, *STEP_RESULTS, *ShipSpec.model_fields} or _TAKEN.fullmatch(name):
            raise InputError(f"The metric {name} has a name that results already use. Choose another.")
        if not callable(function):
            raise InputError(f"The metric {name} is a {type(function).__name__}, but must be a function.")
    return dict(metrics or {})


@contextmanager
def blaming(name: str, what: str) -> Iterator[None]:
    try:
        yield
    except Exception as error:
        raise InputError(f"The metric {name} {what}: {type(error).__name__}: {error}") from error


def apply_metric(name: str, function: Callable[[xr.Dataset], Any], designs: xr.Dataset) -> Floats:
    count = designs.sizes["design"]
    with blaming(name, "failed"):
        returned = function(designs.copy(deep=True))
    try:
        values = np.asarray(returned)
    except ValueError:  # rows of unequal length
        values = np.asarray(returned, dtype=object)
    if values.shape != (count,) or values.dtype.kind not in "fiub":
        got = f"shape {values.shape}" if values.dtype.kind in "fiub" else f"a {type(returned).__name__} of other things"
        got = "None" if returned is None else got
        raise InputError(f"The metric {name} returned {got}, but must return one number for each design: ({count},).")
    return values.astype(float)
