"""The thrust that a propeller gives for a power: for measured powers, trial curves and margins on power."""

from math import exp, log, pi, sqrt

from evaluators.jit import kernel
from evaluators.propeller.geometry import Loading, Pitch, Propeller
from evaluators.propeller.open_water import full_pitch, lowest_pitch, open_water, zero_thrust_advance
from evaluators.propeller.open_water_table import OpenWaterTable
from evaluators.propeller.operation import delivered_power, speed_at_pitch

USUAL_PITCH_RATIO = 1.0  # of a controllable propeller, where one pitch has to stand for all
FREE_RUNNING = 0.62  # the usual J under way, as a share of that at zero thrust (assumed)
NO_THRUST = 1e-6  # of what the power would give at rest
GOLDEN = 0.381966


@kernel
def usual_pitch(propeller: Propeller, table: OpenWaterTable) -> float:
    pitch = full_pitch(propeller, table)
    if propeller.pitch == Pitch.FIXED:
        return pitch
    return min(max(USUAL_PITCH_RATIO, lowest_pitch(propeller, table)), pitch)


@kernel
def power_for_thrust(propeller: Propeller, table: OpenWaterTable, loading: Loading, thrust: float, p: float) -> float:
    speed = speed_at_pitch(propeller, table, loading, thrust, p)
    kq = open_water(propeller, table, loading.advance_speed / (speed * propeller.diameter), p)[1]
    return delivered_power(propeller, loading, kq, speed)


@kernel
def thrust_for_power(propeller: Propeller, table: OpenWaterTable, loading: Loading, power: float, p: float) -> float:
    """At pitch ratio `p`, and next to nothing where the power cannot turn the blades against the inflow.

    The logarithm of power is convex in that of thrust, so secants from above cannot overshoot.
    """
    thrust = (power * propeller.diameter * sqrt(pi * loading.density)) ** (2 / 3)  # of an ideal nozzle at rest
    least, slope, step, before = NO_THRUST * thrust, 1.5, 0.0, 0.0
    if loading.advance_speed > 0.0:
        thrust = min(thrust, power / loading.advance_speed)
    for turn in range(60):
        error = log(max(power_for_thrust(propeller, table, loading, thrust, p) / power, 1e-9))
        if turn > 0:
            slope = max((error - before) / step, 1e-6)
        step, before = min(-error / slope, 1.0), error
        thrust *= exp(step)
        if not (abs(step) > 1e-8 and thrust > least):
            break
    return thrust if thrust > least else least


@kernel
def most_thrust_for_power(
    propeller: Propeller, table: OpenWaterTable, loading: Loading, power: float
) -> tuple[float, float]:
    """The thrust and rev/s of a controllable propeller at its best pitch."""
    low, high = lowest_pitch(propeller, table), full_pitch(propeller, table)
    p = low + GOLDEN * (high - low)
    best = thrust_for_power(propeller, table, loading, power, p)
    for _ in range(12):
        other = low + high - p
        thrust = thrust_for_power(propeller, table, loading, power, other)
        if thrust > best or (thrust == best and other > p):  # with no thrust at either, the coarser pitch may give some
            p, other, best = other, p, thrust
        low, high = (other, high) if other < p else (low, other)
    return best, speed_at_pitch(propeller, table, loading, best, p)


@kernel
def usual_advance_speed(propeller: Propeller, table: OpenWaterTable, loading: Loading, power: float) -> float:
    """The inflow in m/s of a free-running ship whose speed is not known: the propeller law."""
    p = usual_pitch(propeller, table)
    j = FREE_RUNNING * zero_thrust_advance(propeller, table, p)
    at_one_rev = delivered_power(propeller, loading, open_water(propeller, table, j, p)[1], 1.0)
    return j * propeller.diameter * (power / at_one_rev) ** (1 / 3)
