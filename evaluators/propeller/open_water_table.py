"""A user's own open-water curves, at one pitch or several.

Between pitches, the curves are blended at the same share of their range of J, so a short curve is never read past its
end. They are resampled once with monotone cubics, finely enough to be read linearly here.
"""

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from evaluators.jit import kernel
from evaluators.records import Floats, Record

MAX_PITCHES = 16
PITCH_ROWS, COLUMNS = 49, 129


class OpenWaterTable(Record):
    rows: int
    needs_nozzle: bool  # somewhere it beats an open actuator disc
    pitch_ratio: Annotated[Floats, PITCH_ROWS]
    first_j: Annotated[Floats, PITCH_ROWS]
    last_j: Annotated[Floats, PITCH_ROWS]
    kt: Annotated[Floats, PITCH_ROWS, COLUMNS]
    kq: Annotated[Floats, PITCH_ROWS, COLUMNS]


def make_open_water_table(pitches: Floats, curves: Sequence[tuple[Floats, Floats, Floats]]) -> OpenWaterTable:
    """From J, KT and KQ at each of the ascending `pitches`."""
    from scipy.interpolate import PchipInterpolator

    def resampled(j: Floats, kt: Floats, kq: Floats) -> list[Floats]:
        even = np.linspace(j[0], j[-1], COLUMNS)
        return [even, PchipInterpolator(j, kt)(even), PchipInterpolator(j, kq)(even)]

    data = np.array([resampled(*curve) for curve in curves])
    if len(pitches) > 1:
        between = (PITCH_ROWS - 1) // (len(pitches) - 1)
        fine = np.interp(np.arange((len(pitches) - 1) * between + 1) / between, np.arange(len(pitches)), pitches)
        pitches, data = fine, PchipInterpolator(pitches, data)(fine)
    table, rows = OpenWaterTable.new(rows=len(pitches)), len(pitches)
    table.pitch_ratio[:rows], table.first_j[:rows], table.last_j[:rows] = pitches, data[:, 0, 0], data[:, 0, -1]
    table.kt[:rows], table.kq[:rows] = data[:, 1], data[:, 2]
    return table


@kernel
def _row_below(table: OpenWaterTable, p: float) -> int:
    """The segment of pitches that holds `p`. Pitches are nearly evenly spaced, so a guess saves most of the walk."""
    pitches, last = table.pitch_ratio, table.rows - 1
    guess = last * (p - pitches[0]) / (pitches[last] - pitches[0])
    row = int(min(guess, last - 1)) if guess > 0.0 else 0
    while row > 0 and p < pitches[row]:
        row -= 1
    while row < last - 1 and p >= pitches[row + 1]:
        row += 1
    return row


@kernel
def read_table(table: OpenWaterTable, j: float, p: float) -> tuple[float, float, float]:
    """KT, KQ, and the share by which the point lies outside the data (negative inside). End segments continue."""
    row, above, blend = 0, 0, 0.0
    if table.rows > 1:
        row = _row_below(table, p)
        above = row + 1
        blend = (p - table.pitch_ratio[row]) / (table.pitch_ratio[above] - table.pitch_ratio[row])
    first = table.first_j[row] + blend * (table.first_j[above] - table.first_j[row])
    last = table.last_j[row] + blend * (table.last_j[above] - table.last_j[row])
    share = (j - first) / (last - first)
    column = int(min(max(share * (COLUMNS - 1), 0.0), COLUMNS - 2))
    along = share * (COLUMNS - 1) - column
    kt = kq = 0.0
    for at, weight in ((row, 1.0 - blend), (above, blend)):
        kt += weight * (table.kt[at, column] + along * (table.kt[at, column + 1] - table.kt[at, column]))
        kq += weight * (table.kq[at, column] + along * (table.kq[at, column + 1] - table.kq[at, column]))
    outside = max(share - 1.0, -share if first > 0.0 else -1.0)
    if p < table.pitch_ratio[0] or p > table.pitch_ratio[table.rows - 1]:
        outside = max(outside, 1.0 - p / table.pitch_ratio[0], p / table.pitch_ratio[table.rows - 1] - 1.0)
    return kt, kq, outside


@kernel
def _root(table: OpenWaterTable, fixed: float, wanted: float, inflow: float, low: float, high: float) -> float:
    """Regula falsi (Illinois) for the pitch at J = `fixed` if `inflow` is negative, else for n at pitch `fixed`."""
    at_low = at_high = 0.0
    x, side = low, 0
    for turn in range(100):
        x = low if turn == 0 else high if turn == 1 else (low * at_high - high * at_low) / (at_high - at_low)
        given = read_table(table, fixed, x)[0] if inflow < 0.0 else x * x * read_table(table, inflow / x, fixed)[0]
        error = given - wanted
        if (turn == 0 and error >= 0.0) or (turn == 1 and error <= 0.0) or abs(error) <= 1e-13 * wanted:
            break
        if error < 0.0:
            low, at_low, at_high, side = x, error, at_high * (0.5 if side < 0 else 1.0), -1
        else:
            high, at_high, at_low, side = x, error, at_low * (0.5 if side > 0 else 1.0), 1
    return x


@kernel
def low_pitch_slope(table: OpenWaterTable, j: float, at_lowest: float) -> float:
    """The rise of KT with pitch ratio between the lowest two pitches; KT is `at_lowest` at the first."""
    rise = read_table(table, j, table.pitch_ratio[1])[0] - at_lowest
    return max(rise / (table.pitch_ratio[1] - table.pitch_ratio[0]), 1e-3)


@kernel
def table_pitch_for_thrust(table: OpenWaterTable, j: float, kt: float, highest: float) -> float:
    """Below the lowest pitch, the trend of the lowest two continues as far as zero pitch."""
    lowest = table.pitch_ratio[0]
    at_lowest = read_table(table, j, lowest)[0]
    if kt >= at_lowest:
        return _root(table, j, kt, -1.0, lowest, highest)
    return max(lowest - (at_lowest - kt) / low_pitch_slope(table, j, at_lowest), 0.0)


@kernel
def table_speed_for_thrust(table: OpenWaterTable, p: float, thrust: float, inflow: float) -> float:
    """The n in rev/s at which n^2 KT = `thrust`, which is T / (rho D^4); `inflow` is VA / D."""
    high = inflow + 1e-6
    while high * high * read_table(table, inflow / high, p)[0] < thrust and high < 1e4:
        high *= 2.0
    return _root(table, p, thrust, inflow, 0.25 * high, high)
