"""Calm-water resistance from a power law or a table, and what wind and shallow water add."""

from math import cos, sqrt, tanh
from typing import Annotated

from evaluators.constants import GRAVITY
from evaluators.curves import MAX_POINTS, segment_of
from evaluators.jit import kernel
from evaluators.records import Floats, Record


class HullTable(Record):
    """Cubic pieces through the points of effective power (W) or resistance (N) against speed (m/s)."""

    points: int
    gives_power: bool
    speed: Annotated[Floats, MAX_POINTS]
    cubic: Annotated[Floats, MAX_POINTS, 4]  # highest power first, in the distance from the piece's first point


def make_hull_table(speed: Floats, values: Floats, *, gives_power: bool) -> HullTable:
    """Monotone cubic interpolation (PCHIP; Fritsch and Butland, 1984) of the quantity the user tabulated."""
    from scipy.interpolate import PchipInterpolator  # slow to import, and most studies have no table

    table = HullTable.new(points=len(speed), gives_power=gives_power)
    table.speed[: len(speed)] = speed
    table.cubic[: len(speed) - 1] = PchipInterpolator(speed, values).c.T
    return table


@kernel
def power_law_resistance(coefficient: float, exponent: float, speed: float) -> float:
    """R = c V^k, in N for `speed` in m/s."""
    return coefficient * speed**exponent


@kernel
def tabulated_resistance(table: HullTable, speed: float) -> float:
    """Resistance in N. Below the first point effective power falls as the cube of speed."""
    if speed <= 0.0:
        return 0.0
    within = max(speed, table.speed[0])
    piece = segment_of(table.speed, table.points, within)
    value = 0.0
    for power in range(4):
        value = value * (within - table.speed[piece]) + table.cubic[piece, power]
    resistance = value / within if table.gives_power else value
    return resistance * (speed / within) ** 2


@kernel
def speed_over_table(table: HullTable, speed: float) -> float:
    return speed / table.speed[table.points - 1] - 1.0


AIR_DENSITY = 1.225  # kg/m3
HIGHEST_DEPTH_FROUDE = 0.8  # towards 1 the waves grow far beyond what Lackenby's formula gives


@kernel
def added_wind_resistance(drag_area: float, speed: float, over_ground: float, wind: float, angle: float) -> float:
    """The head-on force in N of a true `wind` from `angle` off the bow, less the still-air drag in the hull's curve."""
    ahead = over_ground + wind * cos(angle)
    apparent = sqrt(max(over_ground**2 + wind**2 + 2.0 * over_ground * wind * cos(angle), 0.0))
    return 0.5 * AIR_DENSITY * drag_area * (apparent * ahead - speed**2)


@kernel
def lackenby_speed_loss(midship_area: float, depth: float, speed: float) -> float:
    """The share of `speed` that deep water would add at the same power (Lackenby, 1963)."""
    blockage = 0.1242 * max(midship_area / depth**2 - 0.05, 0.0)
    return blockage + 1.0 - sqrt(tanh(GRAVITY * depth / speed**2))


@kernel
def depth_froude_number(depth: float, speed: float) -> float:
    return speed / sqrt(GRAVITY * depth)
