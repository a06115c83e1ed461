"""Cavitation limits after Burrill and Keller."""

from math import pi

from evaluators.constants import GRAVITY, NET_ATMOSPHERIC_PRESSURE
from evaluators.jit import kernel
from evaluators.propeller.geometry import Loading, OperatingPoint, Pitch, Propeller, PropellerModel
from evaluators.propeller.open_water import ducted_jet
from evaluators.propeller.series import PITCH_RANGES, coefficient, nozzle_thrust, speed_for_thrust


@kernel
def pressure_head(density: float, immersion: float) -> float:
    """Static less vapour pressure in Pa, `immersion` m below the surface."""
    return NET_ATMOSPHERIC_PRESSURE + density * GRAVITY * immersion


@kernel
def keller_area_ratio(thrust: float, diameter: float, blades: int, head: float, margin: float) -> float:
    """Smallest expanded area ratio that avoids harmful cavitation (Keller).

    `thrust` in N, `diameter` in m, `head` is static less vapour pressure at the shaft in Pa.
    """
    return margin + (1.3 + 0.3 * blades) * thrust / (head * diameter**2)


@kernel
def burrill_limit(sigma: float, back_cavitation: float) -> float:
    """The thrust loading at which `back_cavitation` (0.025 to 0.10) of the blade back cavitates.

    Fits to Burrill's chart for cavitation numbers `sigma` of 0.2 to 1.0, linear between its three lines.
    """
    limit = 0.715 * sigma**0.184 - 0.437
    if back_cavitation < 0.05:
        limit += (0.611 * sigma**0.189 - 0.372 - limit) * (0.05 - back_cavitation) / 0.025
    elif back_cavitation > 0.05:
        limit += (1.267 * sigma**0.126 - 0.912 - limit) * (back_cavitation - 0.05) / 0.05
    return max(limit, 1e-3)  # the fits turn negative near sigma 0.07


@kernel
def blade_share(propeller: Propeller, j: float, p: float, kt: float) -> float:
    """The share of a ducted propeller's thrust that its blades carry. For a table it follows from momentum theory."""
    if propeller.model == PropellerModel.TABLE:
        return 0.5 + 0.5 * j / ducted_jet(kt, j) if kt > 0.0 else 1.0
    p = max(p, PITCH_RANGES[propeller.series, 0])
    whole = coefficient(propeller.thrust_terms, j, p)
    return 1.0 - nozzle_thrust(propeller.series, j, p) / whole if whole > 1e-6 else 1.0


@kernel
def keller_usage(propeller: Propeller, thrust: float, advance_speed: float, density: float, deeper: float) -> float:
    """The area ratio needed over that fitted, with the shaft `deeper` m below its design immersion.

    The blades' share in a nozzle hardly depends on pitch, so a controllable propeller's is taken at P/D 1.
    """
    if propeller.ducted:
        p = propeller.pitch_ratio if propeller.pitch == Pitch.FIXED else 1.0
        kt, j = thrust / (density * propeller.diameter**4), advance_speed / propeller.diameter  # at 1 rev/s
        if propeller.model == PropellerModel.SERIES:
            j /= speed_for_thrust(propeller.thrust_terms, p, kt, j)
        thrust *= blade_share(propeller, j, p, kt)
    head = pressure_head(density, propeller.immersion + deeper)
    return (
        keller_area_ratio(thrust, propeller.diameter, propeller.blades, head, propeller.keller_margin)
        / propeller.area_ratio
    )


@kernel
def burrill_usage(propeller: Propeller, loading: Loading, thrust: float, point: OperatingPoint) -> float:
    """The blades' thrust loading over its limit: above 1 the propeller cavitates more than allowed."""
    if propeller.ducted:
        thrust *= blade_share(propeller, point.advance_ratio, point.pitch_ratio, point.kt)
    section_speed = 0.7 * pi * point.speed * propeller.diameter
    dynamic_pressure = 0.5 * loading.density * (loading.advance_speed**2 + section_speed**2)
    projected_area = propeller.area_ratio * 0.25 * pi * propeller.diameter**2 * (1.067 - 0.229 * point.pitch_ratio)
    sigma = pressure_head(loading.density, propeller.immersion + loading.extra_immersion) / dynamic_pressure
    return thrust / (projected_area * dynamic_pressure * burrill_limit(sigma, propeller.max_cavitation))
