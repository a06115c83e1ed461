"""A robust fit of factors to several kinds of reading, with intervals that allow for spells of weather."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from evaluators.records import Floats, Ints

CONFIDENCE = 0.95
BLOCKS = 12
_HUBER, _BIWEIGHT = 1.345, 4.685  # each is 95 % efficient for normal errors
_LEAST_SCATTER = 0.005
_ROUNDS, _GENTLE_ROUNDS, _SETTLED = 15, 3, 2e-4


class Readings(NamedTuple):
    """End to end, those of all sensors."""

    logged: Floats
    weight: Floats
    kind: Ints  # the readings of one kind scatter alike
    block: Ints  # of time


class Estimate(NamedTuple):
    values: dict[str, float]
    half_widths: dict[str, float]  # infinite for what the readings cannot tell apart
    trust: Floats  # of each reading: 0 for an outlier


def _scatter(errors: Floats, kind: Ints, factors: int) -> Floats:
    """By reading, the standard deviation of its kind's errors, from their median size."""
    kinds, of_reading, counts = np.unique(kind, return_inverse=True, return_counts=True)
    medians = np.array([np.median(np.abs(errors[kind == one])) for one in kinds])
    return np.maximum(1.4826 * medians * np.sqrt(counts / np.maximum(counts - factors, 1)), _LEAST_SCATTER)[of_reading]


def _half_widths(slopes: Floats, errors: Floats, curvature: Floats, block: Ints) -> Floats:
    """By the jackknife over blocks of time, in one Newton step for each (the estimator known as CR3)."""
    from scipy.special import stdtrit

    size = np.sqrt((slopes**2).sum(axis=0))
    slopes, blocks = slopes / np.where(size > 0, size, 1.0), np.unique(block)
    shifts = []
    for one in blocks:
        rest, own = block != one, block == one
        hessian = (slopes[rest].T * curvature[rest]) @ slopes[rest]
        strengths, directions = np.linalg.eigh(hessian)
        is_blind = np.abs(directions[:, strengths < 1e-9]).sum(axis=1) > 1e-3
        shift = np.linalg.pinv(hessian, 1e-10, hermitian=True) @ (slopes[own].T @ errors[own])
        shifts.append(np.where(is_blind, np.inf, shift))
    deviation = np.sqrt((len(blocks) - 1) / len(blocks) * np.square(shifts).sum(axis=0))
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(size > 0, stdtrit(len(blocks) - 1, (1 + CONFIDENCE) / 2) * deviation / size, np.inf)


def fit(
    predict: Callable[[dict[str, float]], Floats],
    start: Mapping[str, float],
    bounds: Mapping[str, Sequence[float]],
    readings: Readings,
) -> Estimate:
    """The factors that have `bounds`, by iteratively reweighted least squares on relative errors.

    Huber's weights find the bulk of the readings, and Tukey's biweight then gives outliers none. Errors are divided
    by the last prediction, not by the one being fitted, which would make the model read high.
    """
    from scipy.optimize import least_squares

    names, (low, high) = list(bounds), np.array(list(bounds.values())).T
    point = np.clip([start[name] for name in names], low, high)

    def at(point: Floats) -> Floats:
        return predict({**start, **dict(zip(names, point.tolist(), strict=True))})

    expected = at(point)
    for round_ in range(_ROUNDS):
        scatter = _scatter(readings.logged / expected - 1, readings.kind, len(names))
        size = np.abs(readings.logged / expected - 1) / scatter
        inside = np.maximum(1 - (size / _BIWEIGHT) ** 2, 0.0)
        trust = _HUBER / np.maximum(size, _HUBER) if round_ < _GENTLE_ROUNDS else inside**2
        scale = np.sqrt(readings.weight * trust) / (expected * scatter)
        found = least_squares(
            lambda point, scale=scale: scale * (readings.logged - at(point)),
            point,
            bounds=(low, high),
            x_scale="jac",
            max_nfev=3,
        )
        point, before, expected = found.x, expected, at(found.x)
        if round_ > _GENTLE_ROUNDS and np.abs(expected / before - 1).max() < _SETTLED:
            break
    # A reading pulls less than its weight says, since moving the fit also changes that weight.
    pull, weight = (np.bincount(readings.kind, readings.weight * one) for one in (inside * (5 * inside - 4), trust))
    curvature = np.clip(pull / np.maximum(weight, 1e-12), 0.3, 1.0)[readings.kind]
    widths = _half_widths(found.jac, found.fun, curvature, readings.block)
    values = {**start, **dict(zip(names, point.tolist(), strict=True))}
    return Estimate(values, dict(zip(names, widths.tolist(), strict=True)), trust)
