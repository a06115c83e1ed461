"""What wind adds to the resistance, by its angle off the bow."""

from math import atan2, cos, pi, sin, sqrt
from typing import Any, NamedTuple

from evaluators.curves import Curve, value_at
from evaluators.hull.geometry import Hull, WindModel
from evaluators.jit import kernel

AIR_DENSITY = 1.225  # kg/m3


class WindProfile(NamedTuple):
    """Blendermann's coefficients (J. Wind Eng. Ind. Aerodyn. 51, 1994), as the Marine Systems Simulator has them."""

    side: float
    bow: float
    stern: float
    deflection: float


PROFILES = {
    "car_carrier": WindProfile(0.95, 0.55, 0.60, 0.80),
    "cargo_ship": WindProfile(0.85, 0.65, 0.55, 0.40),
    "container_ship": WindProfile(0.90, 0.55, 0.55, 0.40),
    "ferry": WindProfile(0.90, 0.45, 0.50, 0.80),
    "fishing_vessel": WindProfile(0.95, 0.70, 0.70, 0.40),
    "lng_carrier": WindProfile(0.70, 0.60, 0.65, 0.50),
    "offshore_supply": WindProfile(0.90, 0.55, 0.80, 0.55),
    "passenger_liner": WindProfile(0.90, 0.40, 0.40, 0.80),
    "research_vessel": WindProfile(0.85, 0.55, 0.65, 0.60),
    "tanker": WindProfile(0.70, 0.90, 0.55, 0.40),
    "tanker_in_ballast": WindProfile(0.70, 0.75, 0.55, 0.40),
    "tender": WindProfile(0.85, 0.55, 0.55, 0.65),
}


def blendermann_terms(profile: WindProfile, front: Any, side: Any) -> list[Any]:
    """For `Hull.wind_terms`, from the areas above water: forward of the beam, and then aft of it."""
    ends = (profile.bow, profile.stern)
    return [
        term for end in ends for term in (end, profile.deflection / 2 * (1 - end * front / (profile.side * side)), 0.0)
    ]


def fujiwara_terms(
    front: Any, side: Any, beam: Any, length: Any, deckhouse: Any, top: Any, centre: tuple[Any, Any]
) -> list[Any]:
    """The same by Fujiwara (2006). `length` is overall, `top` the bridge's height, and `centre` that of the side area:
    forward of midships, and above water."""
    ahead, height = centre
    return [
        0.922 - 0.507 * side / (length * beam) - 1.162 * ahead / length,
        -0.458 - 3.245 * side / (length * top) + 2.313 * front / (beam * top),
        0.585 + 0.906 * deckhouse / side - 3.239 * beam / length,
        -0.018
        + 5.091 * beam / length
        - 10.367 * height / length
        + 3.011 * deckhouse / length**2
        + 0.341 * front / beam**2,
        1.901
        - 12.727 * side / (length * top)
        - 24.407 * front / side
        + 40.310 * beam / length
        + 5.481 * front / (beam * top),
        0.314 + 1.117 * deckhouse / side,
    ]


@kernel
def _fujiwara(hull: Hull, first: int, cosine: float, sine: float) -> float:
    k1, k2, k3 = hull.wind_terms[first], hull.wind_terms[first + 1], hull.wind_terms[first + 2]
    return k1 * cosine + k2 * (sine - sine * cosine**2 / 2) * sine * cosine + k3 * sine * cosine**3


_COS_80, _SIN_80 = cos(4 * pi / 9), sin(4 * pi / 9)


@kernel
def wind_coefficient(hull: Hull, own: Curve, cosine: float, sine: float) -> float:
    """CX on the frontal area, positive where it resists, at the apparent wind's angle. `sine` is not negative."""
    first = 0 if cosine >= 0.0 else 3
    if hull.wind_model == WindModel.BLENDERMANN:
        return hull.wind_terms[first] * cosine / (1.0 - hull.wind_terms[first + 1] * (2.0 * sine * cosine) ** 2)
    if hull.wind_model == WindModel.TABLE:
        return value_at(own, atan2(sine, cosine))
    if hull.wind_model == WindModel.PLAIN:
        return hull.wind_drag_coefficient * cosine
    if abs(cosine) >= _COS_80:
        return _fujiwara(hull, first, cosine, sine)
    aft = (atan2(sine, cosine) - 4 * pi / 9) / (pi / 9)  # the two fits are joined from 80 to 100 degrees
    return (1.0 - aft) * _fujiwara(hull, 0, _COS_80, _SIN_80) + aft * _fujiwara(hull, 3, -_COS_80, _SIN_80)


@kernel
def added_wind_resistance(hull: Hull, own: Curve, speed: float, over_ground: float, wind: float, angle: float) -> float:
    """The head-on force in N of a true `wind` from `angle` off the bow, less the still-air drag in the hull's curve."""
    ahead, abeam = over_ground + wind * cos(angle), abs(wind * sin(angle))
    apparent = sqrt(ahead**2 + abeam**2)
    moving = wind_coefficient(hull, own, ahead / apparent, abeam / apparent) * apparent**2 if apparent > 0.0 else 0.0
    return 0.5 * AIR_DENSITY * hull.windage_area * (moving - wind_coefficient(hull, own, 1.0, 0.0) * speed**2)
