"""Resistance after Holtrop and Mennen (1982) and Holtrop (1984), with the papers' symbols.

The printed examples follow from the wetted area with its appendages in RA and CV, so that area is used there.
"""

from math import cos, exp, log10, pi, sqrt

from evaluators.constants import GRAVITY
from evaluators.hull.form import is_modern, prismatic_coefficient, run_length
from evaluators.hull.geometry import Hull, Water
from evaluators.jit import kernel
from evaluators.records import Record

STANDARD_ROUGHNESS = 150e-6  # m
TUNNEL_DRAG = 0.0075  # the middle of the published 0.003 to 0.012


class HoltropTerms(Record):
    """All that does not depend on speed."""

    form_factor: float  # 1 + k1
    c1: float
    c2: float
    c5: float
    c15: float
    c17: float
    m1: float
    m3: float
    lam: float
    ca: float  # with the roughness allowance


class Resistance(Record):
    """The components at one speed, in N."""

    friction: float  # without the form factor
    appendages: float
    tunnel: float
    waves: float
    bulb: float
    transom: float
    correlation: float
    total: float
    cv: float  # the viscous resistance coefficient


@kernel
def friction_coefficient(reynolds: float) -> float:
    """ITTC 1957."""
    return 0.075 / (log10(reynolds) - 2.0) ** 2


@kernel
def townsin_roughness(roughness: float, length: float, reynolds: float) -> float:
    """What paint of an average `roughness` in m adds to the friction coefficient (Townsin)."""
    return 0.044 * ((roughness / length) ** (1 / 3) - 10.0 * reynolds ** (-1 / 3)) + 0.000125


@kernel
def highest_froude_number(hull: Hull) -> float:
    """The 1982 wave formula was made for low speeds; the 1984 one includes fast ships."""
    return 0.5 if hull.edition == 1982 else 1.0


@kernel
def _form_factor(hull: Hull) -> float:
    length, beam, draught, cp, run = hull.length, hull.beam, hull.draught, prismatic_coefficient(hull), run_length(hull)
    if hull.edition == 1982:
        depth = draught / length
        c12 = depth**0.2228446 if depth > 0.05 else 48.20 * max(depth - 0.02, 0.0) ** 2.078 + 0.479948
        body = (
            c12 * (beam / run) ** 0.92497 * (0.95 - cp) ** -0.521448 * (1.0 - cp + 0.0225 * hull.lcb_percent) ** 0.6906
        )
        return (1.0 + 0.003 * hull.stern_shape) * (0.93 + body)
    body = (beam / length) ** 1.06806 * (draught / length) ** 0.46106 * (length / run) ** 0.121563
    body *= (length**3 / hull.volume) ** 0.36486 * (1.0 - cp) ** -0.604247
    return 0.93 + 0.487118 * (1.0 + 0.011 * hull.stern_shape) * body


@kernel
def _correlation_allowance(hull: Hull, c2: float) -> float:
    length = hull.length
    ca = 0.006 * (length + 100.0) ** -0.16 - 0.00205
    ca += 0.003 * sqrt(length / 7.5) * hull.block_coefficient**4 * c2 * (0.04 - min(hull.draught_fore / length, 0.04))
    if is_modern(hull):  # Reynolds' number drops out of the difference
        ca += townsin_roughness(hull.roughness, length, 1.0) - townsin_roughness(STANDARD_ROUGHNESS, length, 1.0)
    elif hull.roughness > STANDARD_ROUGHNESS * (1.0 + 1e-9):
        ca += (0.105 * hull.roughness ** (1 / 3) - 0.005579) / length ** (1 / 3)
    return ca


@kernel
def fill_terms(hull: Hull, terms: HoltropTerms) -> None:
    """For a hull whose form is complete."""
    length, beam, draught, volume, cp = hull.length, hull.beam, hull.draught, hull.volume, prismatic_coefficient(hull)
    breadth, slenderness = beam / length, length / volume ** (1 / 3)
    c7 = 0.229577 * breadth**0.33333 if breadth < 0.11 else breadth if breadth <= 0.25 else 0.5 - 0.0625 / breadth
    over_bulb = 0.31 * sqrt(hull.bulb_area) + hull.draught_fore - hull.bulb_height
    c3 = 0.56 * hull.bulb_area**1.5 / (beam * draught * over_bulb)
    c16 = 8.07981 * cp - 13.8673 * cp**2 + 6.984388 * cp**3 if cp < 0.8 else 1.73014 - 0.7067 * cp
    terms.form_factor = _form_factor(hull)
    terms.c1 = 2223105.0 * c7**3.78613 * (draught / beam) ** 1.07961 * (90.0 - hull.entrance_angle_deg) ** -1.37565
    terms.c2 = exp(-1.89 * sqrt(c3))
    terms.c5 = 1.0 - 0.8 * hull.transom_area / hull.midship_area
    terms.c15 = 0.0 if slenderness**3 > 1726.91 else -1.69385 + max(slenderness - 8.0, 0.0) / 2.36
    terms.c17 = (
        6919.3 * hull.midship_coefficient**-1.3346 * (volume / length**3) ** 2.00977 * (1 / breadth - 2.0) ** 1.40692
    )
    terms.m1 = 0.0140407 * length / draught - 1.75254 / slenderness - 4.79323 * breadth - c16
    terms.m3 = -7.2035 * breadth**0.326869 * (draught / beam) ** 0.605375
    terms.lam = 1.446 * cp - 0.03 * min(1 / breadth, 12.0)
    terms.ca = _correlation_allowance(hull, terms.c2)


@kernel
def _waves_over_weight(hull: Hull, terms: HoltropTerms, froude: float, fast: bool) -> float:
    if hull.edition == 1982:
        humps = terms.c15 * prismatic_coefficient(hull) ** 2 * exp(-0.1 / froude**2)
    else:
        humps = 0.4 * terms.c15 * exp(-0.034 * froude**-3.29)
    scale, decay = (terms.c17, terms.m3) if fast else (terms.c1, terms.m1)
    return scale * terms.c2 * terms.c5 * exp(decay * froude**-0.9 + humps * cos(terms.lam / froude**2))


@kernel
def _wave_resistance(hull: Hull, terms: HoltropTerms, density: float, froude: float) -> float:
    blends = hull.edition != 1982 and 0.40 < froude < 0.55
    share = _waves_over_weight(hull, terms, 0.40 if blends else froude, hull.edition != 1982 and froude >= 0.55)
    if blends:
        share += (10.0 * froude - 4.0) * (_waves_over_weight(hull, terms, 0.55, froude > 0.0) - share) / 1.5
    return share * hull.volume * density * GRAVITY


@kernel
def _bulb_resistance(hull: Hull, density: float, speed: float) -> float:
    if hull.bulb_area <= 0.0:
        return 0.0
    root = sqrt(hull.bulb_area)
    emergence = 0.56 * root / (hull.draught_fore - 1.5 * hull.bulb_height)
    froude = speed / sqrt(GRAVITY * (hull.draught_fore - hull.bulb_height - 0.25 * root) + 0.15 * speed**2)
    return 0.11 * exp(-3.0 / emergence**2) * froude**3 * root**3 * density * GRAVITY / (1.0 + froude**2)


@kernel
def _transom_coefficient(hull: Hull, speed: float) -> float:
    if hull.transom_area <= 0.0:
        return 0.0
    froude = speed / sqrt(2.0 * GRAVITY * hull.transom_area / (hull.beam * (1.0 + hull.waterplane_coefficient)))
    return max(0.0, 0.2 * (1.0 - 0.2 * froude))


@kernel
def holtrop_resistance(hull: Hull, terms: HoltropTerms, water: Water, speed: float, parts: Resistance) -> None:
    """Fill `parts` at `speed` m/s, which is above zero. The correlation allowance covers still-air drag."""
    pressure, area = 0.5 * water.density * speed**2, hull.wetted_area + hull.appendage_area
    cf = friction_coefficient(speed * hull.length / water.viscosity)
    parts.friction = pressure * hull.wetted_area * cf
    parts.appendages = pressure * hull.appendage_drag_area * cf
    parts.tunnel = 2.0 * pressure * pi * hull.tunnel_diameter**2 * TUNNEL_DRAG
    parts.waves = _wave_resistance(hull, terms, water.density, speed / sqrt(GRAVITY * hull.length))
    parts.bulb = _bulb_resistance(hull, water.density, speed)
    parts.transom = pressure * hull.transom_area * _transom_coefficient(hull, speed)
    parts.correlation = pressure * area * terms.ca
    viscous = terms.form_factor * parts.friction + parts.appendages + parts.correlation
    parts.total = viscous + parts.tunnel + parts.waves + parts.bulb + parts.transom
    parts.cv = viscous / (pressure * area)
