"""Piecewise-linear curves of bounded size."""

from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from evaluators.jit import inlined_kernel
from evaluators.records import Floats, Record

MAX_POINTS = 128


class Curve(Record):
    points: int
    x: Annotated[Floats, MAX_POINTS + 1]  # one spare, for the point at zero load
    y: Annotated[Floats, MAX_POINTS + 1]


def make_curve(x: ArrayLike, y: ArrayLike) -> Curve:
    size = np.size(x)
    curve = Curve.new(points=size)
    curve.x[:size], curve.y[:size] = x, y
    return curve


def values_at(curve: Curve, x: Floats, outside: float | None = None) -> Floats:
    """For arrays. Beyond the curve its ends hold, unless a value is given for `outside`."""
    return np.interp(x, curve.x[: curve.points], curve.y[: curve.points], outside, outside)


@inlined_kernel
def segment_of(points: Floats, size: int, x: float) -> int:
    """The segment of ascending `points` that holds `x`; the first or last one when it lies outside."""
    index = 0
    for i in range(1, size - 1):  # counting has no branch to mispredict
        index += x >= points[i]
    return index


@inlined_kernel
def interpolate(xs: Floats, ys: Floats, size: int, x: float) -> float:
    """Linear between points; the end segments continue."""
    i = segment_of(xs, size, x)
    return ys[i] + (ys[i + 1] - ys[i]) * (x - xs[i]) / (xs[i + 1] - xs[i])


@inlined_kernel
def value_at(curve: Curve, x: float) -> float:
    return interpolate(curve.x, curve.y, curve.points, x)


@inlined_kernel
def inverse_at(curve: Curve, y: float) -> float:
    """Where a rising curve reaches `y`."""
    return interpolate(curve.y, curve.x, curve.points, y)
