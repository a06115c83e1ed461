"""The search's propeller model read forwards: thrust and torque at a given pitch and advance ratio."""

from math import isnan

import numpy as np

from evaluators.curves import interpolate
from evaluators.jit import kernel
from evaluators.propeller.geometry import Pitch, Propeller, PropellerModel
from evaluators.propeller.open_water import (
    ducted_pitch_slope,
    highest_pitch,
    lowest_pitch,
    open_water,
    thrust_kept,
    torque_coefficient,
)
from evaluators.propeller.open_water_table import OpenWaterTable, low_pitch_slope
from evaluators.propeller.series import coefficient

THRUST, TORQUE = 0, 1  # places in what `coefficients` returns


@kernel
def force_scale(propeller: Propeller, density: float, speed: float) -> float:
    """Thrust over KT in N, at `speed` rev/s. Torque over KQ is a diameter times that."""
    return density * speed * speed * propeller.diameter**4


@kernel
def coefficients(propeller: Propeller, table: OpenWaterTable, j: float, p: float) -> tuple[float, float]:
    """KT after the hub loss, and KQ, with the extension below the lowest pitch of the data."""
    edge = lowest_pitch(propeller, table)
    if propeller.pitch != Pitch.CONTROLLABLE or p >= edge:
        kt, kq, _ = open_water(propeller, table, j, p)
        return thrust_kept(propeller) * kt, kq
    if propeller.model == PropellerModel.TABLE:
        edge_kt = open_water(propeller, table, j, edge)[0]
        kt = edge_kt - (edge - p) * low_pitch_slope(table, j, edge_kt)
    elif propeller.ducted:
        kt = coefficient(propeller.thrust_terms, j, edge) - (edge - p) * ducted_pitch_slope(propeller, j, edge)
    else:
        kt = coefficient(propeller.thrust_terms, j, p)
    return thrust_kept(propeller) * kt, torque_coefficient(propeller, table, j, p, kt)[0]


@kernel
def pitch_range(propeller: Propeller, table: OpenWaterTable) -> tuple[float, float]:
    """The pitch ratios that the model covers."""
    lowest = 0.0 if propeller.pitch == Pitch.CONTROLLABLE else lowest_pitch(propeller, table)
    return lowest, highest_pitch(propeller, table)


@kernel
def advance_ratio_for(
    propeller: Propeller,
    table: OpenWaterTable,
    p: float,
    which: int,
    wanted: float,
    ends: tuple[float, float],
    errors: tuple[float, float],
) -> float:
    """The J between `ends` at which coefficient `which` is `wanted`; it misses by `errors` of opposite sign there.

    Regula falsi after Anderson and Björck.
    """
    (kept, last), (at_kept, at_last) = ends, errors
    for _ in range(100):
        j = (kept * at_last - last * at_kept) / (at_last - at_kept)
        if abs(j - last) < 1e-11:
            return j
        error = coefficients(propeller, table, j, p)[which] - wanted
        if error * at_last < 0.0:
            kept, at_kept = last, at_last
        else:
            shrink = 1.0 - error / at_last
            at_kept *= shrink if shrink > 0.0 else 0.5
        last, at_last = j, error
    return last


@kernel
def advance_range(propeller: Propeller, table: OpenWaterTable, p: float) -> tuple[float, float]:
    """The J over which pitch ratio `p` has data and gives thrust. NaN where it gives none."""
    first, last = 0.0, 1.15 * p + 0.25  # past zero thrust throughout the B-series, and before KT turns up again
    if propeller.model == PropellerModel.TABLE:
        first, last = table.first_j[0], table.last_j[0]
        if table.rows > 1 and p > table.pitch_ratio[0]:
            first = interpolate(table.pitch_ratio, table.first_j, table.rows, p)
            last = interpolate(table.pitch_ratio, table.last_j, table.rows, p)
    at_first = coefficients(propeller, table, first, p)[THRUST]
    at_last = coefficients(propeller, table, last, p)[THRUST]
    if isnan(at_first) or at_first <= 0.0:
        return np.nan, np.nan
    if at_last < 0.0:
        last = advance_ratio_for(propeller, table, p, THRUST, 0.0, (first, last), (at_first, at_last))
    return first, last
