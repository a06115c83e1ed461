"""Refuse a stored result that another program has taken parts out of."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import xarray as xr

from explorer.errors import InputError
from explorer.labelled import LEG_SPEED

_FRONT_ATTRIBUTES = ("study", "objectives", "evaluations", "stop_reason")
_MAY_BE_EMPTY = ("leg", "voyage", "variable", "change", "rival")  # dimensions, in a result that is whole
_LABELLED = ("best_for", "metric", "parameter", "day", "shaft", "week", "period")  # dimensions whose labels are shown


def not_whole(result: xr.Dataset, cause: str) -> InputError:
    """Return the error for a result that was changed after it was written."""
    source = result.encoding.get("source", "This dataset")
    return InputError(f"{source} is not a whole {result.attrs['ship_explorer']}: {cause}.")


def require_variables(result: xr.Dataset, names: Sequence[str]) -> None:
    for name in names:
        if name not in result.variables:
            raise not_whole(result, f"it lacks {name}")


def _json_attribute(front: xr.Dataset, name: str, kind: type) -> Any:
    """Return an attribute that holds a JSON list or table. One that is absent counts as empty."""
    try:
        value = json.loads(front.attrs[name]) if name in front.attrs else kind()
    except (TypeError, ValueError):
        value = None
    if not isinstance(value, kind):
        raise not_whole(front, f"its attribute {name} is damaged")
    return value


def require_whole_front(front: xr.Dataset) -> None:
    """Refuse a front without the parts that every use of it needs."""
    for name in _FRONT_ATTRIBUTES:
        if name not in front.attrs:
            raise not_whole(front, f"it lacks {name}")
    _json_attribute(front, "convergence", dict)
    _json_attribute(front, "resolution", dict)
    objectives = _json_attribute(front, "objectives", list)
    if not objectives:
        raise not_whole(front, "it lacks objectives")
    require_variables(front, ["design", LEG_SPEED, *map(str, objectives)])
    if "leg" not in front[LEG_SPEED].dims:
        raise not_whole(front, "it was cut down to one leg")


def _signs_of_cutting(result: xr.Dataset) -> Iterator[str]:
    """Yield what shows that a result was sliced or joined after it was written."""
    for name, coordinate in result.coords.items():
        if coordinate.ndim == 0:
            yield f"its dimension {name} is gone, which isel({{{name!r}: [0]}}) would have kept"
    for name, size in result.sizes.items():
        if size == 0 and name not in _MAY_BE_EMPTY:
            yield f"it has no {name}"
        elif name in _LABELLED and name not in result.coords:
            yield f"it lacks {name}"
    if "design" in result.indexes and not result.indexes["design"].is_unique:
        yield "it has the same design number twice, which show --merge avoids"


def _missing_key(error: BaseException) -> str | None:
    """Return the name that a lookup did not find. xarray raises a KeyError of its own from the plain one."""
    while isinstance(error.__cause__, KeyError):
        error = error.__cause__
    return error.args[0] if error.args and isinstance(error.args[0], str) else None


@contextmanager
def refusing_incomplete(results: Sequence[xr.Dataset]) -> Iterator[None]:
    """Turn a failure into an `InputError` where one of `results` was visibly cut, or lacks what was looked up.

    What a view needs depends on the study, so a result may lack any part that is not asked for. A failure with no such
    sign is a fault of ours, and is raised as it is.
    """
    try:
        yield
    except (InputError, OSError, MemoryError):
        raise
    except Exception as error:
        missing = _missing_key(error) if isinstance(error, KeyError) else None
        for result in results:
            for sign in _signs_of_cutting(result):
                raise not_whole(result, sign) from error
            if missing and missing not in result.variables and missing not in result.attrs:
                raise not_whole(result, f"it lacks {missing}") from error
        raise
