"""What a sweep found, in words, for the terminal and the page alike."""

import json
import math
import re
from collections.abc import Sequence

import numpy as np
import xarray as xr

from explorer.metrics import METRICS
from explorer.report.charts import Axis
from explorer.report.fuel_measure import fuels_differ
from explorer.report.sweep_axes import noun_of_axis, point_name, swept_paths
from explorer.wording import SIGNIFICANT_DIGITS, capitalised, counted, figure, listing, noun_of, readable

MOST_DIGITS = 6
TIE = 1e-9  # the share within which two values are the same
_METRIC_KEYS = "|".join(sorted(METRICS, key=len, reverse=True))
_AFTER_AN_OPENING = re.compile(rf"(constraint on |No indices for )((?:\w+, )*(?:{_METRIC_KEYS})\b(?:, \w+(?=[,:]))*)")


def with_metrics_in_words(text: str) -> str:
    """Return a stored cause or note, with nouns in place of the keys of the metrics that it is about."""

    def in_words(found: re.Match[str]) -> str:
        return found[1] + listing([noun_of(key) if key in METRICS else key for key in found[2].split(", ")])

    return _AFTER_AN_OPENING.sub(in_words, text)


def figures_apart(values: Sequence[float], unit: str = "") -> list[str]:
    """Return figures to three digits, or to as many more as it takes to show how they differ."""
    finite = [value for value in values if math.isfinite(value)]
    span, size = max(finite, default=0.0) - min(finite, default=0.0), max(map(abs, finite), default=0.0)
    if span <= TIE * size:
        return [figure(value, unit) for value in values]
    first_digit = math.floor(math.log10(size))
    digits = min(first_digit - math.floor(math.log10(span)) + 2, MOST_DIGITS)  # two digits of the span
    if digits <= SIGNIFICANT_DIGITS and (unit != "years" or span >= 0.2):
        return [figure(value, unit) for value in values]
    decimals, suffix = digits - 1 - first_digit, "" if unit in ("", "1") else f" {unit}"
    return [
        f"{round(value, decimals) + 0.0:,.{max(decimals, 0)}f}{suffix}" if math.isfinite(value) else readable(value)
        for value in values
    ]


def column_of_figures(values: Sequence[float], unit: str) -> list[str]:
    """Return `figures_apart` for a column whose heading has the unit."""
    return [text.removesuffix(f" {unit}") for text in figures_apart(values, unit)]


def grid_sentence(cube: xr.Dataset) -> str:
    """Return the size of the grid, how much of it was evaluated, and how much of that is feasible."""
    axes = listing([f"{noun_of_axis(cube, path)} ({counted(cube.sizes[path], 'value')})" for path in swept_paths(cube)])
    points, done, feasible = cube["feasible"].size, int(cube.attrs["evaluated"]), int(cube["feasible"].sum())
    stopped = f" It stopped after {done:,} of them: {cube.attrs['stop_reason']}." if done < points else ""
    if "best_for" in cube.dims:
        outcome = "Each has its own search."
    else:
        outcome = f"Of these, {feasible:,} {'is' if feasible == 1 else 'are'} feasible."
    return f"The grid over {axes} has {counted(points, 'point')}.{stopped} {outcome}"


def cause_rows(cube: xr.Dataset) -> list[tuple[str, int]]:
    """Return each limit that some points break most, with their number."""
    counts = json.loads(cube.attrs.get("infeasible", "{}"))
    return [(capitalised(with_metrics_in_words(cause)), count) for cause, count in counts.items()]


def has_unlike_fuels(cube: xr.Dataset) -> bool:
    return "fuel_t" in cube and "energy_gj" in cube and fuels_differ(cube["fuel_t"], cube["energy_gj"])


def is_at(variable: xr.DataArray, value: float) -> np.ndarray:
    """Return which points have this value, but for rounding errors."""
    return np.isclose(variable.values, value, rtol=TIE, atol=0.0)


def _places(cube: xr.Dataset, chosen: np.ndarray, has_value: np.ndarray) -> str:
    """Return where the `chosen` points lie. A path that makes no difference among them is not pinned to a value."""
    paths, levels = swept_paths(cube), np.nonzero(chosen)
    first = {path: int(along[0]) for path, along in zip(paths, levels, strict=True)}
    pinned = {path: first[path] for path, along in zip(paths, levels, strict=True) if (along == along[0]).all()}
    if len(pinned) == len(paths):
        return point_name(cube, first)
    their_slice = tuple(pinned.get(path, slice(None)) for path in paths)
    if pinned and chosen[their_slice].sum() == has_value[their_slice].sum():
        free = listing([noun_of_axis(cube, path) for path in paths if path not in pinned])
        return f"{point_name(cube, pinned)}, at any feasible {free}"
    return f"{chosen.sum():,} points, such as {point_name(cube, first)}"


class Extremes:
    """The least and the greatest value of a metric over the feasible points of a sweep, and where those lie."""

    def __init__(self, cube: xr.Dataset, metric: str) -> None:
        variable = cube[metric].transpose(*swept_paths(cube))
        has_value = ~np.isnan(variable.values)
        ends = [float(extreme(variable.values[has_value])) for extreme in (np.min, np.max)]
        at_least, at_greatest = (is_at(variable, end) for end in ends)
        self.varies = bool((at_least != has_value).any())
        self.least, self.greatest = figures_apart(ends, Axis.of(variable).unit)
        self.least_at, self.greatest_at = (_places(cube, chosen, has_value) for chosen in (at_least, at_greatest))


def range_sentence(cube: xr.Dataset, metrics: Sequence[str]) -> str:
    """Return the range of the first of the `metrics` that varies, and where it is best. Empty text if none does."""
    for metric in (name for name in metrics if cube[name].notnull().any()):
        if (found := Extremes(cube, metric)).varies:
            is_more_better = metric in METRICS and METRICS[metric].more_is_better
            best = f"greatest at {found.greatest_at}" if is_more_better else f"least at {found.least_at}"
            among = "" if cube["feasible"].all() else " over the feasible points"
            return f"{capitalised(noun_of(metric))} runs from {found.least} to {found.greatest}{among}. It is {best}."
    return ""
