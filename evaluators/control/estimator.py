"""The propeller as a gauge: thrust and advance speed from its torque, speed and pitch.

Torque and speed give KQ, the open-water curve at that pitch gives J, and J gives KT. Where KQ does not fall
steadily with J, one torque can belong to several advance speeds.
"""

from math import isnan
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evaluators.control.characteristic import (
    THRUST,
    TORQUE,
    advance_range,
    advance_ratio_for,
    coefficients,
    force_scale,
    pitch_range,
)
from evaluators.jit import kernel
from evaluators.propeller.geometry import Pitch, Propeller, PropellerModel
from evaluators.propeller.open_water_table import COLUMNS, OpenWaterTable
from evaluators.records import Floats, Record

PITCH_CELLS = 128
SCAN_STEPS = 24
EDGE = 1e-9  # a KQ or pitch that passes the end of the data by less than this share lies on it


class Estimate(NamedTuple):
    """Both are NaN where no point of the model absorbs the torque. Of several answers, the fastest inflow is given."""

    thrust: Floats  # N, of one propeller
    advance_speed: Floats  # m/s
    unique: NDArray[np.bool_]  # false where there is no answer, or more than one


class Gauge(Record):
    """What is worked out once for a propeller, so that most readings need no scan for a second answer."""

    lowest_pitch: float
    highest_pitch: float
    single_below: Annotated[Floats, PITCH_CELLS + 1]  # by pitch: a smaller KQ belongs to one J at most


@kernel
def _single_below(propeller: Propeller, table: OpenWaterTable, p: float) -> float:
    """The least KQ from which the curve at pitch `p` rises; infinite where it only falls."""
    first, last = advance_range(propeller, table, p)
    if isnan(first):
        return 0.0
    least, before = np.inf, coefficients(propeller, table, first, p)[TORQUE]
    for i in range(COLUMNS + 1):
        kq = coefficients(propeller, table, first + (last - first) * _sample(i + 1, COLUMNS - 1), p)[TORQUE]
        if kq >= before:
            least = min(least, before)
        before = kq
    return least


@kernel
def _sample(index: int, steps: int) -> float:
    """`steps` + 3 shares from 0 to 1: even steps, and one just inside each end, which shows the slope there."""
    if index == 0 or index == steps + 2:
        return min(float(index), 1.0)
    return min(max((index - 1) / steps, 1e-5), 1.0 - 1e-5)


@kernel
def calibrate(propeller: Propeller, table: OpenWaterTable, gauge: Gauge) -> None:
    gauge.lowest_pitch, gauge.highest_pitch = pitch_range(propeller, table)
    step = (gauge.highest_pitch - gauge.lowest_pitch) / PITCH_CELLS
    gauge.single_below[:] = np.inf
    for node in range(PITCH_CELLS + 1):
        least = _single_below(propeller, table, gauge.lowest_pitch + node * step)
        for cell in range(max(node - 2, 0), min(node + 2, PITCH_CELLS + 1)):  # a hump may start between two nodes
            gauge.single_below[cell] = min(gauge.single_below[cell], 0.99 * least)


@kernel
def _turning_point(
    propeller: Propeller, table: OpenWaterTable, p: float, low: float, high: float, sign: float
) -> float:
    """The J at which `sign` * KQ is least."""
    for _ in range(24):
        middle = 0.5 * (low + high)
        rise = (
            coefficients(propeller, table, middle + 1e-8, p)[TORQUE] - coefficients(propeller, table, middle, p)[TORQUE]
        )
        low, high = (low, middle) if sign * rise > 0.0 else (middle, high)
    return low


@kernel
def _scan(
    propeller: Propeller, table: OpenWaterTable, p: float, kq: float, first: float, last: float
) -> tuple[int, tuple[float, float], tuple[float, float]]:
    """How many J give `kq`, two J around the highest, and by how much those miss."""
    answers, ends, errors = 0, (np.nan, np.nan), (np.nan, np.nan)
    older = old = first
    at_older = at_old = coefficients(propeller, table, first, p)[TORQUE] - kq
    for i in range(1, SCAN_STEPS + 3):
        j = first + (last - first) * _sample(i, SCAN_STEPS)
        error = coefficients(propeller, table, j, p)[TORQUE] - kq
        if (error > 0.0) != (at_old > 0.0):
            answers, ends, errors = answers + 1, (old, j), (at_old, error)
        elif at_older * at_old > 0.0 and abs(at_old) < min(abs(at_older), abs(error), 0.01 * kq):
            # The curve comes close and turns away: it may have crossed twice between two samples.
            turn = _turning_point(propeller, table, p, older, j, np.sign(error))
            at_turn = coefficients(propeller, table, turn, p)[TORQUE] - kq
            if at_turn * error <= 0.0:
                answers, ends, errors = answers + 2, (turn, j), (at_turn, error)
        older, at_older, old, at_old = old, at_old, j, error
    return answers, ends, errors


@kernel
def _advance_ratio(propeller: Propeller, table: OpenWaterTable, gauge: Gauge, kq: float, p: float) -> tuple[float, int]:
    """The highest J that gives `kq`, and how many do."""
    cell = 0
    if propeller.model != PropellerModel.TABLE or table.rows > 1:
        share = (p - gauge.lowest_pitch) / (gauge.highest_pitch - gauge.lowest_pitch)
        if not -EDGE <= share <= 1.0 + EDGE:
            return np.nan, 0
        cell = int(share * PITCH_CELLS)
    first, last = advance_range(propeller, table, p)
    if isnan(first):
        return np.nan, 0
    ends = first, last
    errors = coefficients(propeller, table, first, p)[TORQUE] - kq, coefficients(propeller, table, last, p)[TORQUE] - kq
    on_first, on_last = abs(errors[0]) <= EDGE * kq, abs(errors[1]) <= EDGE * kq
    if kq < gauge.single_below[cell]:
        answers = int(errors[0] > 0.0 > errors[1] and not (on_first or on_last))
    else:
        inset = 1e-6 * (last - first)  # an answer on an end is counted below, and only there
        answers, ends, errors = _scan(propeller, table, p, kq, first + on_first * inset, last - on_last * inset)
    if on_last or answers == 0:
        j = last if on_last else first if on_first else np.nan
    else:
        j = advance_ratio_for(propeller, table, p, TORQUE, kq, ends, errors)
    return j, answers + on_first + on_last


@kernel
def read_gauge(
    propeller: Propeller, table: OpenWaterTable, gauge: Gauge, density: float, torque: float, speed: float, p: float
) -> tuple[float, float, bool]:
    """Thrust, advance speed, and whether they are the only answer. See `estimate`."""
    force = force_scale(propeller, density, speed)
    kq = torque / (force * propeller.diameter)
    if not (speed > 0.0 and 0.0 < kq < np.inf):
        return np.nan, np.nan, False
    if isnan(p) and propeller.pitch == Pitch.FIXED:
        p = propeller.pitch_ratio
    j, answers = _advance_ratio(propeller, table, gauge, kq, p)
    if answers == 0:
        return np.nan, np.nan, False
    return max(coefficients(propeller, table, j, p)[THRUST], 0.0) * force, j * speed * propeller.diameter, answers == 1


@kernel
def _read_all(
    propeller: Propeller,
    table: OpenWaterTable,
    gauge: Gauge,
    density: float,
    readings: tuple[Floats, Floats, Floats],
    found: Estimate,
) -> None:
    torque, speed, pitch_ratio = readings
    for i in range(len(torque)):
        found.thrust[i], found.advance_speed[i], found.unique[i] = read_gauge(
            propeller, table, gauge, density, torque[i], speed[i], pitch_ratio[i]
        )


def _flat(values: Floats) -> Floats:
    """Always contiguous and read-only, so that one compiled loop serves every caller."""
    flat = values.ravel().view()
    flat.flags.writeable = False
    return flat


def estimate(
    propeller: Propeller,
    table: OpenWaterTable,
    density: float,
    torque: ArrayLike,
    speed: ArrayLike,
    pitch_ratio: ArrayLike,
) -> Estimate:
    """Invert the open-water model, between the start of its data and zero thrust.

    `torque` is the open-water torque of one propeller in N m: the delivered torque times the relative rotative
    efficiency. `speed` is in rev/s. The three broadcast together; a fixed-pitch propeller takes NaN for its own pitch.
    `propeller` has been through `fit_series`.
    """
    given = np.broadcast_arrays(*(np.asarray(values, dtype=float) for values in (torque, speed, pitch_ratio)))
    size, gauge = given[0].size, Gauge.new()
    found = Estimate(np.empty(size), np.empty(size), np.empty(size, dtype=bool))
    calibrate(propeller, table, gauge)
    _read_all(propeller, table, gauge, float(density), (_flat(given[0]), _flat(given[1]), _flat(given[2])), found)
    shape = given[0].shape
    return Estimate(found.thrust.reshape(shape), found.advance_speed.reshape(shape), found.unique.reshape(shape))
