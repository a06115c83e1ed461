"""The pitch, speed and power at which a propeller gives the thrust asked of it."""

from math import isnan, pi

from evaluators.curves import Curve, value_at
from evaluators.jit import inlined_kernel, kernel
from evaluators.propeller.cavitation import burrill_usage
from evaluators.propeller.geometry import Loading, OperatingPoint, Pitch, Propeller
from evaluators.propeller.open_water import (
    full_pitch,
    open_water,
    pitch_giving,
    speed_giving,
    thrust_kept,
    torque_coefficient,
)
from evaluators.propeller.open_water_table import OpenWaterTable


@kernel
def _before_hub_loss(propeller: Propeller, loading: Loading, thrust: float) -> float:
    """T / (rho D^4) that the open-water curves must give."""
    return thrust / (thrust_kept(propeller) * loading.density * propeller.diameter**4)


@inlined_kernel
def speed_at_pitch(propeller: Propeller, table: OpenWaterTable, loading: Loading, thrust: float, p: float) -> float:
    """Rev/s that give `thrust` in the inflow of `loading`."""
    inflow = loading.advance_speed / propeller.diameter
    return speed_giving(propeller, table, p, _before_hub_loss(propeller, loading, thrust), inflow)


@kernel
def lowest_speed(propeller: Propeller, table: OpenWaterTable, loading: Loading) -> float:
    """Rev/s that give the thrust at full pitch: the only speed of a fixed-pitch propeller."""
    if loading.thrust <= 0.0:
        return 0.0
    return speed_at_pitch(propeller, table, loading, loading.thrust, full_pitch(propeller, table))


@inlined_kernel
def delivered_power(propeller: Propeller, loading: Loading, kq: float, speed: float) -> float:
    return 2.0 * pi * loading.density * kq * speed**3 * propeller.diameter**5 / loading.rotative_efficiency


@kernel
def kt_for_power(propeller: Propeller, table: OpenWaterTable, loading: Loading, power: float, speed: float) -> float:
    """KT before the hub loss at the pitch that absorbs `power` at `speed` rev/s; 0 if the power is too little."""
    j, full = loading.advance_speed / (speed * propeller.diameter), full_pitch(propeller, table)
    wanted = power / delivered_power(propeller, loading, 1.0, speed)
    low, high = 0.0, max(open_water(propeller, table, j, full)[0], 0.0)
    at_low = at_high = 0.0
    kt, side = low, 0
    for turn in range(60):  # regula falsi (Illinois)
        kt = low if turn == 0 else high if turn == 1 else (low * at_high - high * at_low) / (at_high - at_low)
        error = torque_coefficient(propeller, table, j, pitch_giving(propeller, table, j, kt, full), kt)[0] - wanted
        if (turn == 0 and error >= 0.0) or (turn == 1 and error <= 0.0) or not abs(error) > 1e-10 * wanted:
            break
        if error < 0.0:
            low, at_low, at_high, side = kt, error, at_high * (0.5 if side < 0 else 1.0), -1
        else:
            high, at_high, at_low, side = kt, error, at_low * (0.5 if side > 0 else 1.0), 1
    return kt


@kernel
def operate(propeller: Propeller, table: OpenWaterTable, loading: Loading, speed: float, point: OperatingPoint) -> None:
    """Fill `point` at `speed` rev/s, which is above zero and at least `lowest_speed`."""
    j, thrust = loading.advance_speed / (speed * propeller.diameter), loading.thrust
    kt = _before_hub_loss(propeller, loading, thrust) / (speed * speed)
    pitch = full_pitch(propeller, table)
    if propeller.pitch == Pitch.CONTROLLABLE:
        if loading.power > 0.0:
            kt = kt_for_power(propeller, table, loading, loading.power, speed)
            thrust = kt * speed * speed / _before_hub_loss(propeller, loading, 1.0)
        pitch = pitch_giving(propeller, table, j, kt, pitch)
    kq, point.outside, point.low_pitch = torque_coefficient(propeller, table, j, pitch, kt)
    point.speed, point.pitch_ratio, point.advance_ratio, point.kq = speed, pitch, j, kq
    point.kt = thrust / (loading.density * speed * speed * propeller.diameter**4)
    point.power = loading.power if loading.power > 0.0 else delivered_power(propeller, loading, kq, speed)
    point.cavitation = 0.0 if isnan(propeller.max_cavitation) else burrill_usage(propeller, loading, thrust, point)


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
