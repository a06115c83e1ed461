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


class GaugeChart(NamedTuple):
    diameter: float
    lowest_pitch: float
    cells_per_pitch: float
    cells_per_kq: float
    nodes: Floats  # KT and J, by pitch and KQ
    usable: NDArray[np.bool_]  # by cell


def draw_chart(propeller: Propeller, table: OpenWaterTable) -> GaugeChart:
    low, high = pitch_range(propeller, table)
    if propeller.pitch == Pitch.FIXED:
        low = high = full_pitch(propeller, table)
    most_kq = coefficients(propeller, table, advance_range(propeller, table, high)[0], high)[TORQUE]
    # Nodes and the middles of cells alternate. At 1 rev/s and this density, forces are their coefficients.
    halves, diameter = np.linspace(0, 1, 2 * CELLS + 1), float(propeller.diameter)

    def solved(shares: Floats) -> Floats:
        pitch = low + (high - low) * shares[:, None]
        found = estimate(propeller, table, diameter**-4, most_kq * diameter * shares, 1.0, pitch)
        return np.where(found.unique[..., None], np.dstack([found.thrust, found.advance_speed / diameter]), np.nan)

    nodes, middles = solved(halves[::2]), solved(halves[1::2])
    blended = (nodes[:-1, :-1] + nodes[1:, :-1] + nodes[:-1, 1:] + nodes[1:, 1:]) / 4
    usable = np.asarray((np.abs(blended - middles) <= TOLERANCE * middles).all(axis=-1))
    return GaugeChart(diameter, low, CELLS / (high - low) if high > low else 0.0, CELLS / most_kq, nodes, usable)


@kernel
def _blend(nodes: Floats, row: int, column: int, up: float, along: float, which: int) -> float:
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
            found.thrust[i] = force * _blend(nodes, row, column, y - row, x - column, 0)
            found.advance_speed[i] = speed[i] * chart.diameter * _blend(nodes, row, column, y - row, x - column, 1)


NO_THRUST = 1e-6  # KT


class Thrust(NamedTuple):
    force: Floats  # N; NaN outside the open-water data
    advance_speed: Floats  # m/s
    from_torque: NDArray[np.bool_]  # both were found without assuming a wake


@kernel
def _from_inflow(
    propeller: Propeller, table: OpenWaterTable, density: float, speed: Floats, pitch: Floats, found: Thrust
) -> None:
    """Equations 4 and 7, for the turning propellers that the torque has not settled."""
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
    """From the open-water `torque` in N m where that has one answer, and else from `assumed_inflow` in m/s.

    `speed` is in rev/s. `torque` is NaN where it is not measured.
    """
    gauged = Estimate(np.zeros(len(speed)), np.zeros(len(speed)), np.zeros(len(speed), dtype=bool))
    read_chart(chart, density, torque, speed, pitch, gauged)
    if (rest := np.flatnonzero(~gauged.unique & (torque > 0.0))).size:
        solved = estimate(propeller, table, density, torque[rest], speed[rest], pitch[rest])
        for known, more in zip(gauged, solved, strict=True):
            known[rest] = more
    found = Thrust(gauged.thrust, np.where(gauged.unique, gauged.advance_speed, assumed_inflow), gauged.unique)
    _from_inflow(propeller, table, density, speed, pitch, found)
    return found


def virtual_shaft_speed(speed: Floats, pitch: Floats, zero_thrust_pitch: float, nominal_pitch: float) -> Floats:
    """The speed that would give about the same thrust at the nominal pitch (equation 27)."""
    return speed * (pitch - zero_thrust_pitch) / (nominal_pitch - zero_thrust_pitch)
