"""Calm-water resistance from a power law or a table."""

from collections.abc import Sequence
from enum import IntEnum
from math import isnan
from typing import Annotated

from evaluators.curves import MAX_POINTS, segment_of
from evaluators.jit import kernel
from evaluators.records import Floats, Record

MAX_DRAUGHTS = 8
DRAUGHT_TOLERANCE = 0.02  # of a table's draughts: so far beyond them, its last curve holds


class Tabulated(IntEnum):
    RESISTANCE = 0
    EFFECTIVE_POWER = 1
    DELIVERED_POWER = 2


class HullTable(Record):
    """Cubic pieces through the points of power (W) or resistance (N) against speed (m/s), for each draught."""

    quantity: Tabulated
    curves: int
    draught: Annotated[Floats, MAX_DRAUGHTS]  # NaN for a single curve that does not say
    points: Annotated[Floats, MAX_DRAUGHTS]
    speed: Annotated[Floats, MAX_DRAUGHTS, MAX_POINTS]
    cubic: Annotated[Floats, MAX_DRAUGHTS, MAX_POINTS, 4]  # highest power first, in the distance from a piece's start


def make_hull_table(quantity: Tabulated, draughts: Floats, curves: Sequence[tuple[Floats, Floats]]) -> HullTable:
    """Monotone cubic interpolation (PCHIP; Fritsch and Butland, 1984) of the quantity the user tabulated."""
    from scipy.interpolate import PchipInterpolator  # slow to import, and most studies have no table

    table = HullTable.new(quantity=quantity, curves=len(curves))
    for row, (speed, values) in enumerate(curves):
        table.draught[row], table.points[row], table.speed[row, : len(speed)] = draughts[row], len(speed), speed
        table.cubic[row, : len(speed) - 1] = PchipInterpolator(speed, values).c.T
    return table


@kernel
def power_law_resistance(coefficient: float, exponent: float, speed: float) -> float:
    """R = c V^k, in N for `speed` in m/s."""
    return coefficient * speed**exponent


@kernel
def _on_curve(table: HullTable, row: int, speed: float) -> tuple[float, float]:
    """Below the first point power falls as the cube of speed."""
    speeds, points = table.speed[row], int(table.points[row])
    within = max(speed, speeds[0])
    piece = segment_of(speeds, points, within)
    value = 0.0
    for power in range(4):
        value = value * (within - speeds[piece]) + table.cubic[row, piece, power]
    force = value if table.quantity == Tabulated.RESISTANCE else value / within
    return force * (speed / within) ** 2, speed / speeds[points - 1] - 1.0


@kernel
def tabulated_resistance(table: HullTable, speed: float, draught: float) -> tuple[float, float]:
    """Resistance in N, or power over speed, and the share by which the point lies outside the table.

    Between draughts it is linear. A ship whose `draught` is not known sails on the only curve.
    """
    if speed <= 0.0:
        return 0.0, 0.0
    lightest, deepest = table.draught[0], table.draught[table.curves - 1]
    if isnan(draught) or isnan(lightest):
        return _on_curve(table, 0, speed)
    beyond = max(1.0 - draught / lightest, draught / deepest - 1.0) - DRAUGHT_TOLERANCE
    row, share, force = segment_of(table.draught, table.curves, draught), 0.0, 0.0
    if table.curves > 1:
        share = min(max((draught - table.draught[row]) / (table.draught[row + 1] - table.draught[row]), 0.0), 1.0)
    for at, weight in ((row, 1.0 - share), (row + 1, share)):
        if weight > 1e-9:
            value, too_fast = _on_curve(table, at, speed)
            force, beyond = force + weight * value, max(beyond, too_fast)
    return force, beyond
