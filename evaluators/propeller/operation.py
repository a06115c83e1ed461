"""The pitch, speed and power at which a propeller gives the thrust asked of it."""

from math import isnan, pi, sqrt
from typing import Any

from evaluators.curves import Curve, value_at
from evaluators.jit import array_or_kernel, inlined_kernel, kernel
from evaluators.propeller.cavitation import burrill_usage
from evaluators.propeller.geometry import Loading, OperatingPoint, Pitch, Propeller, PropellerModel
from evaluators.propeller.open_water_table import (
    OpenWaterTable,
    read_table,
    table_pitch_for_thrust,
    table_speed_for_thrust,
)
from evaluators.propeller.series import PITCH_RANGES, coefficient, pitch_for_thrust, speed_for_thrust
from evaluators.records import Floats


@kernel
def ideal_torque_coefficient(kt: float, j: float) -> float:
    """The KQ of an actuator disc, which no propeller can beat."""
    return kt * (j + sqrt(j * j + 8.0 * kt / pi)) / (4.0 * pi)


@inlined_kernel
def open_water(propeller: Propeller, table: OpenWaterTable, j: float, p: float) -> tuple[float, float, float]:
    """KT of the blades and KQ, and how far `j` lies outside a table's range (negative inside)."""
    if propeller.model == PropellerModel.TABLE:
        return read_table(table, j, p)
    return coefficient(propeller.thrust_terms, j, p), coefficient(propeller.torque_terms, j, p), -1.0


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
        kq = propeller.zero_thrust_kq + (kq - propeller.zero_thrust_kq) * share
    return kq, outside, low_pitch


@kernel
def thrust_kept(propeller: Propeller) -> float:
    """The share of the blades' thrust that a controllable-pitch hub leaves."""
    return 1.0 - propeller.hub_loss if propeller.pitch == Pitch.CONTROLLABLE else 1.0


@kernel
def _blade_thrust(propeller: Propeller, loading: Loading) -> float:
    """T / (rho D^4) that the blades must give, allowing for a controllable-pitch hub."""
    return loading.thrust / (thrust_kept(propeller) * loading.density * propeller.diameter**4)


@kernel
def lowest_speed(propeller: Propeller, table: OpenWaterTable, loading: Loading) -> float:
    """Rev/s that give the thrust at full pitch: the only speed of a fixed-pitch propeller."""
    if loading.thrust <= 0.0:
        return 0.0
    pitch = full_pitch(propeller, table)
    thrust = _blade_thrust(propeller, loading)
    inflow = loading.advance_speed / propeller.diameter
    if propeller.model == PropellerModel.TABLE:
        return table_speed_for_thrust(table, pitch, thrust, inflow)
    return speed_for_thrust(propeller.thrust_terms, pitch, thrust, inflow)


@kernel
def operate(propeller: Propeller, table: OpenWaterTable, loading: Loading, speed: float, point: OperatingPoint) -> None:
    """Fill `point` at `speed` rev/s, which is above zero and at least `lowest_speed`."""
    j = loading.advance_speed / (speed * propeller.diameter)
    kt = _blade_thrust(propeller, loading) / (speed * speed)
    pitch = full_pitch(propeller, table)
    if propeller.pitch == Pitch.CONTROLLABLE:
        if propeller.model == PropellerModel.TABLE:
            pitch = table_pitch_for_thrust(table, j, kt, pitch)
        else:
            pitch = pitch_for_thrust(propeller.thrust_terms, j, kt, pitch + 1e-3)
    kq, point.outside, point.low_pitch = torque_coefficient(propeller, table, j, pitch, kt)
    point.speed, point.pitch_ratio, point.advance_ratio, point.kq = speed, pitch, j, kq
    point.kt = loading.thrust / (loading.density * speed * speed * propeller.diameter**4)
    point.power = 2.0 * pi * loading.density * kq * speed**3 * propeller.diameter**5 / loading.rotative_efficiency
    point.cavitation = 0.0 if isnan(propeller.max_cavitation) else burrill_usage(propeller, loading, speed, pitch)


@kernel
def combinator_speed(
    propeller: Propeller,
    table: OpenWaterTable,
    loading: Loading,
    curve: Curve,
    lowest: float,
    rated: float,
    point: OperatingPoint,
) -> float:
    """Rev/s on a fixed combinator `curve` of pitch against the share of `rated` speed.

    Below its first point, and above its last, the speed is held and only the pitch moves.
    """
    low, high = max(lowest, curve.x[0] * rated), max(lowest, curve.x[curve.points - 1] * rated)
    for _ in range(48):
        middle = 0.5 * (low + high)
        operate(propeller, table, loading, middle, point)
        low, high = (middle, high) if point.pitch_ratio > value_at(curve, middle / rated) else (low, middle)
    return high
