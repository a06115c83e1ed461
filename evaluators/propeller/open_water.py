"""KT and KQ of any propeller, also below the lowest pitch of its data."""

from math import isnan, pi
from typing import Any

import numpy as np

from evaluators.jit import array_or_kernel, inlined_kernel, kernel
from evaluators.propeller.geometry import Pitch, Propeller, PropellerModel
from evaluators.propeller.open_water_table import (
    OpenWaterTable,
    read_table,
    table_pitch_for_thrust,
    table_speed_for_thrust,
)
from evaluators.propeller.series import (
    PITCH_RANGES,
    coefficient,
    ducted_torque,
    fit_series,
    pitch_for_thrust,
    speed_for_thrust,
)
from evaluators.records import Floats

IDLING_KQ = 0.0045  # of blades that give no thrust at rest in a nozzle: assumed to be the B-series' 0.0042 to 0.0047
PITCH_STEP = 0.01


@array_or_kernel
def ideal_torque_coefficient(kt: Any, j: Any) -> Any:
    """The KQ of an actuator disc, which no open propeller can beat."""
    return kt * (j + np.sqrt(j * j + 8.0 * kt / pi)) / (4.0 * pi)


@array_or_kernel
def ducted_jet(kt: Any, j: Any) -> Any:
    """The speed over n D of the jet from a nozzle that does not contract, by momentum theory."""
    return 0.5 * (j + np.sqrt(j * j + 16.0 * kt / pi))


def ideal_ducted_torque_coefficient(kt: Floats, j: Floats) -> Floats:
    return kt * (j + ducted_jet(kt, j)) / (4.0 * pi)


@inlined_kernel
def open_water(propeller: Propeller, table: OpenWaterTable, j: float, p: float) -> tuple[float, float, float]:
    """KT before any hub loss and KQ, and how far `j` lies outside a table's range (negative inside)."""
    if propeller.model == PropellerModel.TABLE:
        return read_table(table, j, p)
    kq = ducted_torque(propeller.series, j, p) if propeller.ducted else coefficient(propeller.torque_terms, j, p)
    return coefficient(propeller.thrust_terms, j, p), kq, -1.0


@kernel
def fill_curves(propeller: Propeller, table: OpenWaterTable, p: float, js: Floats, kt: Floats, kq: Floats) -> None:
    """Set `kt` and `kq` at the ascending `js`, as far as the model holds and the propeller gives thrust."""
    for i in range(len(js)):
        thrust, torque, outside = open_water(propeller, table, js[i], p)
        if thrust < 0.0:
            break
        if outside <= 1e-9:
            kt[i], kq[i] = thrust, torque


@array_or_kernel
def open_water_efficiency(kt: Any, kq: Any, j: Any) -> Any:
    return kt * j / (2.0 * pi * kq)


@kernel
def lowest_pitch(propeller: Propeller, table: OpenWaterTable) -> float:
    """Where the open-water data end."""
    return table.pitch_ratio[0] if propeller.model == PropellerModel.TABLE else PITCH_RANGES[propeller.series, 0]


@kernel
def highest_pitch(propeller: Propeller, table: OpenWaterTable) -> float:
    is_table = propeller.model == PropellerModel.TABLE
    return table.pitch_ratio[table.rows - 1] if is_table else PITCH_RANGES[propeller.series, 1]


@kernel
def full_pitch(propeller: Propeller, table: OpenWaterTable) -> float:
    pitch = propeller.max_pitch_ratio if propeller.pitch == Pitch.CONTROLLABLE else propeller.pitch_ratio
    return highest_pitch(propeller, table) if isnan(pitch) else pitch


@inlined_kernel
def torque_coefficient(
    propeller: Propeller, table: OpenWaterTable, j: float, p: float, kt: float
) -> tuple[float, float, bool]:
    """KQ where the blades give `kt`, how far `j` lies outside the data, and whether the pitch lies below them.

    Below the lowest pitch of the data, KQ runs from there to `zero_thrust_kq` in proportion to actuator-disc power.
    """
    edge = lowest_pitch(propeller, table)
    low_pitch = propeller.pitch == Pitch.CONTROLLABLE and p < edge
    edge_kt, kq, outside = open_water(propeller, table, j, edge if low_pitch else p)
    if low_pitch and kt < edge_kt:
        share = ideal_torque_coefficient(kt, j) / ideal_torque_coefficient(edge_kt, j) if kt > 0.0 else 0.0
        idling = propeller.zero_thrust_kq + propeller.zero_thrust_rise * j * j
        kq = idling + (kq - idling) * share
    return kq, outside, low_pitch


@kernel
def thrust_kept(propeller: Propeller) -> float:
    """The share of the blades' thrust that a controllable-pitch hub leaves."""
    return 1.0 - propeller.hub_loss if propeller.pitch == Pitch.CONTROLLABLE else 1.0


@kernel
def ducted_pitch_slope(propeller: Propeller, j: float, edge: float) -> float:
    """The rise of KT with pitch at the `edge` of a ducted series. Below it the polynomial turns, so this continues."""
    terms = propeller.thrust_terms
    return max((coefficient(terms, j, edge + PITCH_STEP) - coefficient(terms, j, edge)) / PITCH_STEP, 1e-3)


@inlined_kernel
def pitch_giving(propeller: Propeller, table: OpenWaterTable, j: float, kt: float, highest: float) -> float:
    """The pitch ratio at which a controllable propeller gives `kt`."""
    if propeller.model == PropellerModel.TABLE:
        return table_pitch_for_thrust(table, j, kt, highest)
    edge = 0.0
    if propeller.ducted:
        edge = lowest_pitch(propeller, table)
        surplus = coefficient(propeller.thrust_terms, j, edge) - kt
        if surplus >= 0.0:
            return max(edge - surplus / ducted_pitch_slope(propeller, j, edge), 0.0)
    return pitch_for_thrust(propeller.thrust_terms, j, kt, edge, highest + 1e-3)


@inlined_kernel
def speed_giving(propeller: Propeller, table: OpenWaterTable, p: float, thrust: float, inflow: float) -> float:
    """The n in rev/s at which n^2 KT = `thrust`, which is T / (rho D^4); `inflow` is VA / D."""
    if propeller.model == PropellerModel.TABLE:
        return table_speed_for_thrust(table, p, thrust, inflow)
    return speed_for_thrust(propeller.thrust_terms, p, thrust, inflow)


@kernel
def zero_thrust_advance(propeller: Propeller, table: OpenWaterTable, p: float) -> float:
    return 1.0 / speed_giving(propeller, table, p, 1e-12, 1.0)


@kernel
def prepare_propeller(propeller: Propeller, table: OpenWaterTable) -> None:
    """Fit its series. A `zero_thrust_kq` that is not given is that of the lowest pitch, so that torque has no step."""
    fit_series(propeller)
    if propeller.pitch == Pitch.CONTROLLABLE and isnan(propeller.zero_thrust_kq):
        edge = lowest_pitch(propeller, table)
        j = zero_thrust_advance(propeller, table, edge)
        own = max(open_water(propeller, table, j, edge)[1], 0.0)
        propeller.zero_thrust_kq = min(own, IDLING_KQ) if propeller.ducted else own
        propeller.zero_thrust_rise = (own - propeller.zero_thrust_kq) / (j * j)
