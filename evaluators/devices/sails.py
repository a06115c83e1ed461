"""What all the sails of a ship give and take in a step."""

from math import cos, isnan, pi, radians, sin, sqrt

from evaluators.devices.equipment import AssumedWind
from evaluators.devices.global_wind import WINDS_IN_SERVICE
from evaluators.devices.trim import Forces, Terms, added, apparent_wind, idle_forces, net_thrust, trim
from evaluators.hull.geometry import Hull
from evaluators.jit import inlined_kernel, kernel
from evaluators.ship import Ship, Tables
from evaluators.steps import State, Step

PROPULSIVE_EFFICIENCY = 0.7  # the default of MEPC.1/Circ.896
MAX_LEEWAY = radians(10.0)
HEIGHT_OF_A_FULL_SEA = 0.0246  # significant, in m, over the square of the wind at 10 m (Pierson and Moskowitz)
_SLOWEST = 1e-3  # m/s, which keeps the drift of a ship at rest finite


@inlined_kernel
def drift_factor(efficiency: float, pressure: float, draught: float) -> float:
    """Return the resistance of drift over the square of the side force, at the water's dynamic `pressure`.

    The hull is a slender wing, whose `efficiency` is 0.5 in theory.
    """
    return 1.0 / (4.0 * pi * efficiency * pressure * draught**2)


@inlined_kernel
def side_force_slope(form: Hull, pressure: float) -> float:
    """Return the N that the hull carries for each radian of leeway (Kijima et al. 1990).

    Without a beam and a block coefficient, their term is taken to equal the draught's, as it does on a usual hull.
    """
    of_draught, of_fullness = pi * form.draught, 1.4 * form.block_coefficient * form.beam
    return pressure * form.draught * (of_draught + (of_draught if isnan(of_fullness) else of_fullness))


@inlined_kernel
def thrust_worth(ship: Ship, speed: float) -> float:
    """Return about the W from the bus that cost as much as 1 N from the propellers."""
    stated = ship.shafts[0].propeller.efficiency
    return speed / ((stated if stated > 0.0 else PROPULSIVE_EFFICIENCY) * ship.devices.electricity_cost)


@inlined_kernel
def is_in_passage(step: Step) -> bool:
    """Return whether it is a step at sea that takes time. Sails and air help in no other."""
    return step.state == State.SEA and step.duration != 0.0


@inlined_kernel
def trim_all(
    ship: Ship, tables: Tables, over_ground: float, wind: float, cosine: float, sine: float, terms: Terms, finely: bool
) -> Forces:
    """Return the forces of all sails in a true `wind` at 10 m. Each group is trimmed in turn, while later ones idle."""
    ahead, abeam = wind * cosine, wind * sine
    total = Forces(0.0, 0.0, 0.0)
    for place in range(1, ship.counts.sails):
        sail = ship.sails[place]
        total = added(total, idle_forces(sail, apparent_wind(sail, over_ground, ahead, abeam)), 1.0)
    for place in range(ship.counts.sails):
        sail = ship.sails[place]
        apparent = apparent_wind(sail, over_ground, ahead, abeam)
        own = idle_forces(sail, apparent)
        others = added(total, own, -1.0) if place > 0 else total
        if terms.max_thrust > 0.0 and wind <= sail.max_wind:
            own = trim(sail, tables.sails[place], apparent, others, terms, finely)
        total = added(others, own, 1.0)
    return total


@inlined_kernel
def _terms(ship: Ship, form: Hull, speed: float, max_thrust: float) -> Terms:
    pressure = 0.5 * ship.water.density * max(speed, _SLOWEST) ** 2
    drift = drift_factor(ship.devices.drift_efficiency, pressure, form.draught)
    return Terms(thrust_worth(ship, speed), drift, MAX_LEEWAY * side_force_slope(form, pressure), max_thrust)


@kernel
def _mean_over_global_winds(
    ship: Ship, tables: Tables, over_ground: float, terms: Terms, resistance: float
) -> tuple[float, float]:
    thrust = power = 0.0
    for index in range(len(WINDS_IN_SERVICE)):
        wind, cosine, sine, share = WINDS_IN_SERVICE[index]
        forces = trim_all(ship, tables, over_ground, wind, cosine, sine, terms, False)
        thrust += share * min(net_thrust(forces, terms), resistance)
        power += share * forces.power
    return thrust, power


@inlined_kernel
def _true_wind(ship: Ship, step: Step) -> tuple[float, float]:
    """Return its speed at 10 m and its angle off the bow."""
    if not isnan(step.wind_speed):
        return step.wind_speed, step.wind_angle
    if ship.devices.assumed_wind == AssumedWind.FROM_WAVES and step.wave_height > 0.0:
        return sqrt(step.wave_height / HEIGHT_OF_A_FULL_SEA), step.wave_angle
    return 0.0, 0.0


@kernel
def sails_in_step(
    ship: Ship, tables: Tables, form: Hull, step: Step, speed: float, resistance: float
) -> tuple[float, float]:
    """Return the sails' thrust, net of drift and at most the `resistance`, and the W that they take.

    Outside a passage they are idle, and count only by their drag in a wind that the step gives.
    """
    may_help, has_wind = is_in_passage(step), not isnan(step.wind_speed)
    if not (may_help or has_wind):
        return 0.0, 0.0
    may_run = may_help and speed > 0.0
    terms = _terms(ship, form, speed, ship.devices.sail_share * resistance if may_run else 0.0)
    over_ground = speed + step.current
    if not has_wind and ship.devices.assumed_wind == AssumedWind.IMO_GLOBAL:
        return _mean_over_global_winds(ship, tables, over_ground, terms, resistance)
    wind, angle = _true_wind(ship, step)
    forces = trim_all(ship, tables, over_ground, wind, cos(angle), abs(sin(angle)), terms, True)
    return min(net_thrust(forces, terms), resistance if may_help else 0.0), forces.power
