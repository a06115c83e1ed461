"""Thrust from what is measured on a shaft, through a chart of the estimator's answers that is quick to read."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evaluators.control.characteristic import THRUST, TORQUE, advance_range, coefficients, pitch_range
from evaluators.control.estimator import Estimate, estimate
from evaluators.jit import kernel
from evaluators.propeller.geometry import Pitch, Propeller
from evaluators.propeller.open_water import full_pitch
from evaluators.propeller.open_water_table import OpenWaterTable
from evaluators.records import Floats

CELLS = 192  # along each axis
TOLERANCE = 2e-4  # of KT and J at a cell's middle; the estimator itself answers in a cell that misses it
_KT, _J = 0, 1  # along the last axis of a chart's nodes


class GaugeChart(NamedTuple):
    """A grid over pitch and KQ, from which a propeller's KT and J are interpolated."""

    diameter: float
    lowest_pitch: float
    cells_per_pitch: float
    cells_per_kq: float
    nodes: Floats  # KT and J, by pitch and KQ
    usable: NDArray[np.bool_]  # by cell


def draw_chart(propeller: Propeller, table: OpenWaterTable) -> GaugeChart:
    """Return a propeller's chart. A cell is usable if interpolation agrees with the estimator at its middle."""
    low, high = pitch_range(propeller, table)
    if propeller.pitch == Pitch.FIXED:
        low = high = full_pitch(propeller, table)
    least_advance = advance_range(propeller, table, high)[0]
    most_kq = coefficients(propeller, table, least_advance, high)[TORQUE]
    diameter = float(propeller.diameter)

    def solved(shares: Floats) -> Floats:
        """Return KT and J by pitch and KQ, each at `shares` of its range; NaN where there is no single answer."""
        pitch = low + (high - low) * shares[:, None]
        # At 1 rev/s and this density, forces are their coefficients.
        found = estimate(propeller, table, diameter**-4, most_kq * diameter * shares, 1.0, pitch)
        return np.where(found.unique[..., None], np.dstack([found.thrust, found.advance_speed / diameter]), np.nan)

    half_cells = np.linspace(0, 1, 2 * CELLS + 1)
    nodes = solved(half_cells[::2])
    middles = solved(half_cells[1::2])
    blended = (nodes[:-1, :-1] + nodes[1:, :-1] + nodes[:-1, 1:] + nodes[1:, 1:]) / 4
    usable = np.asarray((np.abs(blended - middles) <= TOLERANCE * middles).all(axis=-1))
    cells_per_pitch = CELLS / (high - low) if high > low else 0.0
    return GaugeChart(diameter, low, cells_per_pitch, CELLS / most_kq, nodes, usable)


@kernel
def _bilinear(nodes: Floats, row: int, column: int, up: float, along: float, which: int) -> float:
    """Return the value `which` at the shares `up` and `along` of a cell's height and width."""
    lower = nodes[row, column, which] * (1.0 - along) + nodes[row, column + 1, which] * along
    upper = nodes[row + 1, column, which] * (1.0 - along) + nodes[row + 1, column + 1, which] * along
    return lower + up * (upper - lower)


@kernel
def read_chart(
    chart: GaugeChart, density: float, torque: Floats, speed: Floats, pitch: Floats, found: Estimate
) -> None:
    """Fill in `found` as `estimate` would. `unique` is false where the chart cannot say."""
    nodes, usable = chart.nodes, chart.usable
    for i in range(len(speed)):
        force = density * speed[i] * speed[i] * chart.diameter**4
        x = torque[i] / (force * chart.diameter) * chart.cells_per_kq
        y = (pitch[i] - chart.lowest_pitch) * chart.cells_per_pitch
        found.unique[i] = speed[i] > 0.0 and 0.0 <= x < CELLS and 0.0 <= y < CELLS and usable[int(y), int(x)]
        if found.unique[i]:
            row, column = int(y), int(x)
            found.thrust[i] = force * _bilinear(nodes, row, column, y - row, x - column, _KT)
            found.advance_speed[i] = speed[i] * chart.diameter * _bilinear(nodes, row, column, y - row, x - column, _J)


NO_THRUST = 1e-6  # KT


class Thrust(NamedTuple):
    """A propeller's thrust and inflow in each row of a log."""

    force: Floats  # N; NaN outside the open-water data
    advance_speed: Floats  # m/s
    from_torque: NDArray[np.bool_]  # both were found without assuming a wake


@kernel
def _thrust_from_inflow(
    propeller: Propeller, table: OpenWaterTable, density: float, speed: Floats, pitch: Floats, found: Thrust
) -> None:
    """Fill in the thrust from the assumed inflow, where the torque has not settled it (equations 4 and 7)."""
    lowest, highest = pitch_range(propeller, table)
    for i in range(len(speed)):
        if found.from_torque[i]:
            continue
        found.force[i] = np.nan if speed[i] > 0.0 else 0.0
        if speed[i] > 0.0 and (propeller.pitch == Pitch.FIXED or lowest <= pitch[i] <= highest):
            j = found.advance_speed[i] / (speed[i] * propeller.diameter)
            first, last = advance_range(propeller, table, pitch[i])
            kt = coefficients(propeller, table, min(j, last), pitch[i])[THRUST] if j >= first else np.nan
            if kt < NO_THRUST:
                found.force[i] = 0.0
            elif j <= last:
                found.force[i] = kt * density * speed[i] ** 2 * propeller.diameter**4


def propeller_thrust(
    propeller: Propeller,
    table: OpenWaterTable,
    chart: GaugeChart,
    density: float,
    torque: Floats,
    speed: Floats,
    pitch: Floats,
    assumed_inflow: Floats,
) -> Thrust:
    """Return the thrust from the open-water `torque` where that has one answer, and else from `assumed_inflow`.

    `torque` is in N m, and NaN where it is not measured. `speed` is in rev/s and `assumed_inflow` in m/s.
    """
    gauged = Estimate(np.zeros(len(speed)), np.zeros(len(speed)), np.zeros(len(speed), dtype=bool))
    read_chart(chart, density, torque, speed, pitch, gauged)
    off_chart = np.flatnonzero(~gauged.unique & (torque > 0.0))
    if off_chart.size:
        solved = estimate(propeller, table, density, torque[off_chart], speed[off_chart], pitch[off_chart])
        for column, values in zip(gauged, solved, strict=True):
            column[off_chart] = values
    found = Thrust(gauged.thrust, np.where(gauged.unique, gauged.advance_speed, assumed_inflow), gauged.unique)
    _thrust_from_inflow(propeller, table, density, speed, pitch, found)
    return found


def virtual_shaft_speed(speed: Floats, pitch: Floats, zero_thrust_pitch: float, nominal_pitch: float) -> Floats:
    """Return the speed that would give about the same thrust at the nominal pitch (equation 27)."""
    return speed * (pitch - zero_thrust_pitch) / (nominal_pitch - zero_thrust_pitch)
