"""Dominance, hypervolume, thinning and weighting, on scores for which less is better."""

from collections.abc import Iterable, Sequence
from typing import Any

import moocore
import numpy as np

from evaluators.records import Floats, Ints
from explorer.metrics import metric_named

WORST = 1e30
PAYBACK_SCALE = 10.0  # years
REFERENCE = 1.1  # of the hypervolume, where the front spans 0 to 1
CONCENTRATION = 0.5  # of random weightings; below 1, the ends of the front get more than their share
EXACT_UP_TO = 4  # objectives; beyond, hypervolume is approximated


def minimised(metrics: Any, objectives: Sequence[str]) -> Floats:
    """The objectives by design, out of records or a dataset, with the sign of those turned for which more is better."""
    signs = [-1.0 if metric_named(name).more_is_better else 1.0 for name in objectives]
    return np.column_stack([np.asarray(metrics[name]) for name in objectives]) * signs


def objective_scores(metrics: Any, objectives: Sequence[str]) -> Floats:
    """Objectives on a finite scale on which less is better.

    Payback p becomes p / (p + 10): order is kept, and "never" is 1. Any other value that is not finite is `WORST`.
    """
    values = minimised(metrics, objectives)
    if "payback_years" in objectives:
        column = list(objectives).index("payback_years")
        values[:, column] = 1.0 - PAYBACK_SCALE / (values[:, column] + PAYBACK_SCALE)
    return np.where(np.isfinite(values), values, WORST)


def non_dominated(points: Floats) -> Ints:
    """Indices, in order, of the points that no other beats. Of equal points the first stays."""
    if len(points) == 0:
        return np.empty(0, dtype=np.int64)
    if points.shape[1] == 1:
        return np.array([np.argmin(points[:, 0])])
    kept = np.flatnonzero(moocore.is_nondominated(points, keep_weakly=True))
    return kept[~_repeats(points[kept])]


def _repeats(points: Floats) -> np.ndarray:
    """Return, for each point, whether an earlier one equals it."""
    repeats = np.zeros(len(points), dtype=bool)
    sums = points.sum(axis=1)
    order = np.argsort(sums)
    is_tied = sums[order[1:]] == sums[order[:-1]]
    if is_tied.any():  # comparing whole rows is slow, so only those with equal sums are
        suspects = np.union1d(order[1:][is_tied], order[:-1][is_tied])
        rows = np.ascontiguousarray(points[suspects] + 0.0).view(f"V{8 * points.shape[1]}")[:, 0]
        repeats[np.delete(suspects, np.unique(rows, return_index=True)[1])] = True
    return repeats


def normalised(points: Floats, by: Floats) -> Floats:
    """`points` on the scale where `by` spans 0 to 1 in each objective."""
    low = by.min(axis=0)
    span = np.where(by < WORST, by, low).max(axis=0) - low
    scaled = (points - low) / np.where(span > 1e-12 * np.abs(low), span, np.maximum(np.abs(low), 1.0))
    return np.where(points < WORST, scaled, 0.5 * (1.0 + REFERENCE))


def hypervolume(points: Floats, by: Floats) -> float:
    """The share of the box from 0 to 1.1 that `points` dominate, on the scale where `by` spans 0 to 1."""
    scaled = normalised(points, by)
    scaled = scaled[(scaled < REFERENCE).all(axis=1)]
    count = points.shape[1]
    if len(scaled) == 0:
        return 0.0
    if count == 1:
        return float(1.0 - scaled.min() / REFERENCE)
    measure = moocore.hypervolume if count <= EXACT_UP_TO else moocore.hv_approx
    return float(measure(scaled, ref=np.full(count, REFERENCE))) / REFERENCE**count


def best_for_each(points: Floats) -> Ints:
    """Each objective's best point. Ties go to the one that is best overall."""
    columns = np.asfortranarray(points)  # NumPy reduces long columns much faster than short rows
    overall = normalised(columns, columns).sum(axis=1)
    ties = (np.flatnonzero(column == column.min()) for column in columns.T)
    return np.array([rows[overall[rows].argmin()] for rows in ties])


def spread_out(points: Floats, size: int, first: Iterable[int] = ()) -> Ints:
    """At most `size` indices: each objective's best, `first`, then always the point farthest from those chosen."""
    columns = np.ascontiguousarray(normalised(points, points).T)
    best = list(dict.fromkeys([*best_for_each(points).tolist(), *map(int, first)]))
    chosen, distance = [], np.full(len(points), np.inf)
    for turn in range(min(size, len(points))):
        index = best[turn] if turn < len(best) else int(np.argmax(distance))
        chosen.append(index)
        offset = columns - columns[:, index, None]
        np.minimum(distance, np.einsum("ij,ij->j", offset, offset), out=distance)
        distance[index] = -1.0
    return np.array(chosen, dtype=np.int64)


def covering(points: Floats, size: int, first: Iterable[int] = ()) -> Ints:
    """Return at most `size` indices: each objective's best, `first`, then always the point that is covered worst.

    A point is covered within a gap if a chosen one is no more than that worse in every objective. On a logarithmic
    scale, the largest gap that is left is the multiplicative epsilon indicator.
    """
    columns = np.ascontiguousarray(points.T)
    required = list(dict.fromkeys([*best_for_each(points).tolist(), *map(int, first)]))
    gaps = np.full(len(points), np.inf)
    chosen = []
    for turn in range(min(size, len(points))):
        index = required[turn] if turn < len(required) else int(np.argmax(gaps))
        chosen.append(index)
        np.minimum(gaps, (columns[:, index, None] - columns).max(axis=0), out=gaps)
        gaps[index] = -np.inf
    return np.array(chosen, dtype=np.int64)


def weighted_scores(scores: Floats, violation: Floats, count: int, generator: np.random.Generator) -> Floats:
    """One row for each of `count` weightings. Less is better, and any feasible design beats all infeasible ones.

    With four objectives almost no design dominates another, so dominance alone gives a search little direction.
    """
    feasible = violation == 0
    weighted = np.tile(np.where(feasible, 0.0, 1.0 + violation), (count, 1))
    if feasible.any():
        low, span = scores[feasible].min(axis=0), np.ptp(scores[feasible], axis=0)
        scaled = np.where(feasible[:, None], (scores - low) / np.where(span > 0, span, 1.0), 0.0)
        weights = generator.dirichlet(np.full(scores.shape[1], CONCENTRATION), size=count)
        for weight, column in zip(weights.T, scaled.T, strict=True):  # a matrix product rounds by library and threads
            weighted += weight[:, None] * column
    return weighted


def favourites(scores: Floats, violation: Floats, count: int, generator: np.random.Generator) -> np.ndarray:
    """The row of the best design under each of `count` weightings."""
    return weighted_scores(scores, violation, count, generator).argmin(axis=1)
