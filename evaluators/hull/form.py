"""A hull's form from its main dimensions, with estimates for the coefficients that are not given."""

from math import atan, exp, isnan, sqrt

from evaluators.constants import GRAVITY
from evaluators.hull.geometry import Hull
from evaluators.jit import kernel
from evaluators.records import Floats, Rows


@kernel
def block_coefficient_for(froude: float) -> float:
    """A usual block coefficient for a design Froude number (Townsin's fit to Watson and Gilfillan)."""
    return 0.7 + atan((23.0 - 100.0 * froude) / 4.0) / 8.0


@kernel
def prismatic_coefficient(hull: Hull) -> float:
    return hull.block_coefficient / hull.midship_coefficient


@kernel
def run_length(hull: Hull) -> float:
    cp = prismatic_coefficient(hull)
    return hull.length * (1.0 - cp + 0.06 * cp * hull.lcb_percent / (4.0 * cp - 1.0))


@kernel
def _wetted_area(hull: Hull) -> float:
    """Holtrop and Mennen, 1982."""
    cb, cm = hull.block_coefficient, hull.midship_coefficient
    shape = (
        0.453 + 0.4425 * cb - 0.2862 * cm - 0.003467 * hull.beam / hull.draught + 0.3696 * hull.waterplane_coefficient
    )
    return hull.length * (2.0 * hull.draught + hull.beam) * sqrt(cm) * shape + 2.38 * hull.bulb_area / cb


@kernel
def _entrance_angle(hull: Hull) -> float:
    """Half the angle of the waterline at the bow, in degrees (Holtrop and Mennen, 1982)."""
    fineness = (
        (hull.length / hull.beam) ** 0.80856
        * (1.0 - hull.waterplane_coefficient) ** 0.30484
        * (1.0 - prismatic_coefficient(hull) - 0.0225 * hull.lcb_percent) ** 0.6367
        * (run_length(hull) / hull.beam) ** 0.34574
        * (100.0 * hull.volume / hull.length**3) ** 0.16302
    )
    return 1.0 + 89.0 * exp(-fineness)


@kernel
def complete_form(hull: Hull) -> None:
    """Fill in every dimension and coefficient that is NaN, from those that are not."""
    if isnan(hull.draught):
        hull.draught = 0.5 * (hull.draught_fore + hull.draught_aft)
    hull.draught_fore = hull.draught if isnan(hull.draught_fore) else hull.draught_fore
    hull.draught_aft = hull.draught if isnan(hull.draught_aft) else hull.draught_aft
    box = hull.length * hull.beam * hull.draught
    if not isnan(hull.volume):
        hull.block_coefficient = hull.volume / box
    elif isnan(hull.block_coefficient):
        hull.block_coefficient = block_coefficient_for(hull.design_speed / sqrt(GRAVITY * hull.length))
    hull.volume = hull.block_coefficient * box if isnan(hull.volume) else hull.volume
    if isnan(hull.midship_coefficient):
        hull.midship_coefficient = 1.0 / (1.0 + (1.0 - hull.block_coefficient) ** 3.5)  # Jensen
    if isnan(hull.waterplane_coefficient):
        hull.waterplane_coefficient = (1.0 + 2.0 * hull.block_coefficient) / 3.0  # Schneekluth
    if isnan(hull.lcb_percent):
        hull.lcb_percent = min(-13.5 + 19.4 * prismatic_coefficient(hull), 2.5)  # Schneekluth
    if isnan(hull.bulb_height):
        hull.bulb_height = 0.4 * hull.draught_fore
    if isnan(hull.wetted_area):
        hull.wetted_area = _wetted_area(hull)
    if isnan(hull.entrance_angle_deg):
        hull.entrance_angle_deg = _entrance_angle(hull)
    hull.midship_area = hull.midship_coefficient * hull.beam * hull.draught


@kernel
def complete_forms(hulls: Rows, prismatic: Floats, run: Floats) -> None:
    """`complete_form` on each, with its prismatic coefficient and length of run."""
    for i in range(len(hulls)):
        complete_form(hulls[i])
        prismatic[i], run[i] = prismatic_coefficient(hulls[i]), run_length(hulls[i])
