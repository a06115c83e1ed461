"""Wake, thrust deduction and relative rotative efficiency after Holtrop and Mennen (1982) and Holtrop (1984)."""

from math import isnan, sqrt

from evaluators.hull.form import block_between_perpendiculars, is_modern, prismatic_coefficient
from evaluators.hull.geometry import Hull, Stern
from evaluators.jit import kernel
from evaluators.propeller.absorption import USUAL_PITCH_RATIO
from evaluators.propeller.geometry import Pitch, Propeller

USUAL_AREA_RATIO = 0.65  # where a propeller has no stated one
# The hull alone takes 0.04 to 0.05 at the bollard. A nozzle's also stands for the thruster's leg and cavitation.
BOLLARD_DEDUCTION, DUCTED_BOLLARD_DEDUCTION = 0.04, 0.08


@kernel
def _aft_fullness(hull: Hull) -> float:
    """1 - CP1."""
    return 1.0 - (1.45 * prismatic_coefficient(hull) - 0.315 - 0.0225 * hull.lcb_percent)


@kernel
def _single_screw_wake(hull: Hull, diameter: float, cv: float) -> float:
    length, beam, aft = hull.length, hull.beam, hull.draught_aft
    cb, cp, fullness = hull.block_coefficient, prismatic_coefficient(hull), _aft_fullness(hull)
    breadth = beam / aft if beam / aft < 5.0 else (7.0 * beam / aft - 25.0) / (beam / aft - 3.0)
    c8 = (hull.wetted_area + hull.appendage_area) / (length * diameter) * breadth
    c9 = c8 if c8 < 28.0 else 32.0 - 16.0 / (c8 - 24.0)
    c11 = aft / diameter if aft / diameter < 2.0 else 0.0833333 * (aft / diameter) ** 3 + 1.33333
    viscous, potential = c9 * cv * length / aft, sqrt(beam / (length * fullness))
    if hull.edition == 1982:
        wake = viscous * (0.0661875 + 1.21756 * c11 * cv / fullness) + 0.24558 * potential
        return wake - 0.09726 / (0.95 - cp) + 0.11434 / (0.95 - cb) + (0.75 * cv + 0.002) * hull.stern_shape
    c19 = 0.12997 / (0.95 - cb) - 0.11056 / (0.95 - cp)
    if cp >= 0.7:
        c19 = 0.18567 / (1.3571 - hull.midship_coefficient) - 0.71276 + 0.38648 * cp
    return (1.0 + 0.015 * hull.stern_shape) * (
        viscous * (0.050776 + 0.93405 * c11 * cv / fullness) + 0.27915 * potential + c19
    )


@kernel
def wake_fraction(hull: Hull, propeller: Propeller, cv: float) -> float:
    """`cv` is the viscous resistance coefficient."""
    cb = hull.block_coefficient
    if propeller.off_centre:
        return 0.3095 * cb + 10.0 * cv * cb - 0.23 * propeller.diameter / sqrt(hull.beam * hull.draught)
    if hull.stern == Stern.OPEN:
        return 0.3 * cb + 10.0 * cv * cb - 0.1
    wake = _single_screw_wake(hull, propeller.diameter, cv)
    if is_modern(hull):  # Holtrop's runs away on hulls fuller than his, where Taylor's stays near the model tests
        taylor = 0.5 * cb - 0.05
        return wake if wake < taylor else taylor
    return wake


@kernel
def inflow_at_draught(hull: Hull, form: Hull) -> float:
    """1 - w of a single screw when `hull` floats as `form`, over that at its design draught (Moor and O'Connor)."""
    extra_trim_by_bow = (form.draught_fore - form.draught_aft) - (hull.draught_fore - hull.draught_aft)
    trim_percent = 100.0 * extra_trim_by_bow / hull.length
    return 1.0 + (form.draught / hull.draught - 1.0) * (0.2882 + 0.1054 * trim_percent)


@kernel
def deduction_at_draught(hull: Hull, at_design: float, draught: float) -> float:
    """Return a single screw's thrust deduction at a mean `draught`, from that `at_design` (Moor and O'Connor)."""
    change = (draught / hull.draught - 1.0) * (0.4322 - 0.4880 * block_between_perpendiculars(hull))
    return max(at_design - (1.0 - at_design) * change, 0.0)


@kernel
def thrust_deduction(hull: Hull, propeller: Propeller) -> float:
    breadth, size = hull.beam / hull.length, propeller.diameter / sqrt(hull.beam * hull.draught)
    if propeller.off_centre:
        return 0.325 * hull.block_coefficient - 0.1885 * size
    if hull.stern == Stern.OPEN:
        return 0.10
    if hull.edition == 1982:
        c10 = breadth if breadth < 1 / 5.2 else 0.25 - 0.003328402 / (breadth - 0.134615385)
        deduction = 0.001979 / (breadth * _aft_fullness(hull)) + 1.0585 * c10 - 0.00524 - 0.1418 * size**2
    else:
        run = 1.0 - prismatic_coefficient(hull) + 0.0225 * hull.lcb_percent
        deduction = 0.25014 * breadth**0.28956 * size**-0.2624 / run**0.01762
    return deduction + 0.0015 * hull.stern_shape


@kernel
def rotative_efficiency(hull: Hull, propeller: Propeller) -> float:
    fullness = prismatic_coefficient(hull) - 0.0225 * hull.lcb_percent
    if propeller.off_centre:
        known = propeller.pitch == Pitch.FIXED and not isnan(propeller.pitch_ratio)
        return 0.9737 + 0.111 * fullness - 0.06325 * (propeller.pitch_ratio if known else USUAL_PITCH_RATIO)
    if hull.stern == Stern.OPEN:
        return 0.98
    area_ratio = USUAL_AREA_RATIO if isnan(propeller.area_ratio) else propeller.area_ratio
    return 0.9922 - 0.05908 * area_ratio + 0.07424 * fullness
