"""Narrow a front down to the design to order."""

import json
import operator
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
import xarray as xr

from explorer.errors import InputError, shortened, suggestion
from explorer.results.front import front_scores, knee_row, objectives_of, require_front
from explorer.results.pareto import normalised
from explorer.results.spreadsheet import flat_columns
from explorer.results.storage import stored_study
from explorer.study.objectives import fair_metric

_COMPARISONS = {
    "<=": operator.le,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
    "<": operator.lt,
    ">": operator.gt,
    "=": operator.eq,
}
_CONDITION = re.compile(
    r"\s*+([^<>=!]++)"  # the name
    r"(<=|>=|==|!=|<|>|=)\s*+"
    r"""("[^"]*+"|'[^']*+'|.*?\S)"""  # the value
    r"(?:\s++and\s++|\s*+(?:$|&&?|,(?=[^<>=!,]++[<>=!])))"  # the end, or what joins it to the next
)


def _column(columns: Mapping[str, np.ndarray], name: str, option: str) -> np.ndarray:
    if name not in columns:
        raise InputError(f"{option}: {name} is not a metric or variable of this front. {suggestion(name, columns)}")
    return columns[name]


def _holds(columns: Mapping[str, np.ndarray], name: str, sign: str, text: str, option: str) -> np.ndarray:
    values, compare = _column(columns, name, option), _COMPARISONS[sign]
    text = text[1:-1] if text[0] in "'\"" and text[-1] == text[0] else text
    if values.dtype.kind in "OU":
        if compare not in (operator.eq, operator.ne):
            raise InputError(f"{option}: {name} holds text, which can only be compared with == or !=.")
        return np.asarray(compare(values, text), dtype=bool)
    try:
        number = float({"never": "inf", "true": "1", "false": "0"}.get(text.lower(), text))
    except ValueError:
        raise InputError(f"{option}: {text!r} is not a number.") from None
    return compare(values, number)


class Condition(NamedTuple):
    name: str
    sign: str
    text: str
    option: str  # what it was a part of, for messages


def conditions_in(where: str | Sequence[str]) -> list[Condition]:
    """Conditions are read by a pattern, and never run as code."""
    found = []
    for written in [where] if isinstance(where, str) else where:
        option, position = f"--where {shortened(written)!r}", 0
        while position < len(written) or position == 0:
            match = _CONDITION.match(written, position)
            if match is None:
                raise InputError(f'{option}: expected a name, a comparison and a value, such as "payback_years<5".')
            found.append(Condition(match[1].strip(), match[2], match[3], option))
            position = match.end()
    return found


def meeting(front: xr.Dataset, conditions: Sequence[Condition]) -> np.ndarray:
    """Whether each design meets them all."""
    columns = flat_columns(front)
    return np.all([np.ones(front.sizes["design"], dtype=bool), *(_holds(columns, *one) for one in conditions)], axis=0)


def filters_of(front: xr.Dataset) -> list[Condition]:
    """Return the conditions that a front's designs were kept by. A front as the search left it has none."""
    return [Condition(name, sign, text, option="") for name, sign, text in json.loads(front.attrs.get("where", "[]"))]


def with_filter_noted(front: xr.Dataset, conditions: Sequence[Condition]) -> xr.Dataset:
    """Return the front with `conditions` added to its attribute `where`, so that no report takes it for the whole."""
    if not conditions:
        return front
    noted = dict.fromkeys((one.name, one.sign, one.text) for one in (*filters_of(front), *conditions))
    return front.assign_attrs(where=json.dumps(list(noted)))


def filter_front(front: xr.Dataset, where: str | Sequence[str] = (), sort: str | None = None) -> xr.Dataset:
    """Return the designs of a front that meet some conditions.

    Args:
        front: The result of a search, or a shortlist.
        where: One condition or several, such as `"payback_years<5"`, which must all hold. Numbers are in the unit of
            the metric or variable.
        sort: The metric or variable to sort by, with a leading "-" for descending order.

    Returns:
        A front with those designs, which keep their numbers.

    Example:
        >>> front = explorer.explore(explorer.load_study("trawler"), evaluations=200, workers=1)
        >>> quick = explorer.filter_front(front, "voyage_time_h<=7", sort="fuel_t")
        >>> (quick["voyage_time_h"] <= 7).all().item()
        True
    """
    require_front(front)
    conditions = conditions_in(where)
    rows = np.flatnonzero(meeting(front, conditions))
    if sort:
        values = _column(flat_columns(front), sort.removeprefix("-"), "--sort")[rows]
        rank = np.unique(values, return_inverse=True)[1]
        rank = np.where(values != values, np.inf, -rank if sort.startswith("-") else rank)  # missing values go last
        rows = rows[np.argsort(rank, kind="stable")]
    return with_filter_noted(front.isel(design=rows), conditions)


def pick_design(front: xr.Dataset, weights: Mapping[str, float] | None = None) -> int:
    """Pick one design of a front: the knee, or the one with the least weighted sum of objectives.

    Each objective is scaled from 0 at its best to 1 at its worst on `front`. The knee is the design that is nearest
    to 0 in all of them.

    Args:
        front: The result of a search, or a part of one.
        weights: A weight of 0 or more by objective. Without weights the knee is picked.

    Returns:
        The design's number.

    Example:
        >>> front = explorer.explore(explorer.load_study("trawler"), evaluations=200, workers=1)
        >>> design = explorer.pick_design(front, {"fuel_t": 1})
        >>> front["fuel_t"].sel(design=design).item() == front["fuel_t"].min().item()
        True
    """
    require_front(front)
    objectives, scores = objectives_of(front), front_scores(front)
    if len(scores) == 0:
        raise InputError("There is no design to pick from.")
    if weights is None:
        return int(front["design"][knee_row(front)])
    vector = np.zeros(len(objectives))
    for name, weight in weights.items():
        pursued = name if name in objectives else fair_metric(name, stored_study(front).baseline)
        if pursued not in objectives:
            raise InputError(f"--weights: {name} is not an objective of this front. {suggestion(name, objectives)}")
        vector[objectives.index(pursued)] += weight
    if not (np.isfinite(vector).all() and vector.min() >= 0 and vector.sum() > 0):
        raise InputError("--weights cannot be negative, and at least one must be above zero.")
    scaled = normalised(scores, scores)
    return int(front["design"][np.lexsort((scaled.sum(axis=1), scaled @ vector))[0]])
