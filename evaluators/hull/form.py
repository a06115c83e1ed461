"""A hull's form from its main dimensions, with estimates for the coefficients that are not given."""

from math import atan, exp, isnan, sqrt

from evaluators.constants import GRAVITY, TONNE
from evaluators.hull.geometry import Correlation, Hull
from evaluators.hull.ship_types import LIGHTWEIGHT_EXPONENT, USUAL
from evaluators.jit import kernel
from evaluators.records import Floats, Rows

FROUDE_WEIGHT = 0.5  # ships of one type differ in fullness about half as much as their speeds suggest (assumed)
FULLEST = 0.93  # prismatic coefficient


@kernel
def is_modern(hull: Hull) -> bool:
    return hull.correlation == Correlation.MODERN and not isnan(USUAL[hull.ship_type].correction)


@kernel
def block_coefficient_for(froude: float) -> float:
    """A usual block coefficient for a design Froude number (Townsin's fit to Watson and Gilfillan)."""
    return 0.7 + atan((23.0 - 100.0 * froude) / 4.0) / 8.0


@kernel
def prismatic_coefficient(hull: Hull) -> float:
    return hull.block_coefficient / hull.midship_coefficient


@kernel
def length_between_perpendiculars(hull: Hull) -> float:
    """Return the length that the study gives, or else the usual share of the waterline."""
    return hull.length / USUAL[hull.ship_type].waterline if isnan(hull.length_pp) else hull.length_pp


@kernel
def block_between_perpendiculars(hull: Hull) -> float:
    """Return the block coefficient on the length between perpendiculars. The hull's own is on the waterline."""
    return hull.block_coefficient * hull.length / length_between_perpendiculars(hull)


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
def _estimated_volume(hull: Hull, density: float, length: float) -> float:
    """From the deadweight, or else from the type and the speed. `length` is between perpendiculars."""
    usual = USUAL[hull.ship_type]
    if not isnan(hull.deadweight):
        return (hull.deadweight + TONNE * usual.lightweight * (length * hull.beam) ** LIGHTWEIGHT_EXPONENT) / density
    finer = block_coefficient_for(usual.froude) - block_coefficient_for(hull.design_speed / sqrt(GRAVITY * length))
    block = usual.block_coefficient - (0.0 if isnan(finer) else FROUDE_WEIGHT * finer)
    return block * length * hull.beam * hull.draught


@kernel
def complete_form(hull: Hull, density: float) -> None:
    """Fill in every dimension and coefficient that is NaN, from those that are not."""
    if isnan(hull.draught):
        hull.draught = 0.5 * (hull.draught_fore + hull.draught_aft)
    hull.draught_fore = hull.draught if isnan(hull.draught_fore) else hull.draught_fore
    hull.draught_aft = hull.draught if isnan(hull.draught_aft) else hull.draught_aft
    waterline = USUAL[hull.ship_type].waterline
    if isnan(hull.volume) and isnan(hull.block_coefficient):
        hull.volume = _estimated_volume(hull, density, length_between_perpendiculars(hull))
    if isnan(hull.length):
        hull.length = waterline * hull.length_pp
        hull.block_coefficient /= waterline  # as builders give it, it is on the length between perpendiculars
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
    hull.midship_area = hull.midship_coefficient * hull.beam * hull.draught
    if isnan(hull.bulb_area):
        hull.bulb_area = USUAL[hull.ship_type].bulb * hull.midship_area
    if isnan(hull.bulb_height):
        hull.bulb_height = 0.4 * hull.draught_fore
    if isnan(hull.wetted_area):
        hull.wetted_area = _wetted_area(hull)
    if isnan(hull.entrance_angle_deg):
        hull.entrance_angle_deg = _entrance_angle(hull)


@kernel
def float_at(hull: Hull, fore: float, aft: float, form: Hull) -> None:
    """Turn `form`, a copy of the complete `hull`, into that hull at other draughts.

    The waterplane keeps its ratio to the block coefficient, which makes volume a power of draught, and the bilge keeps
    its area. A bulb that comes out of the water is taken to shrink with the draught.
    """
    form.draught, form.draught_fore, form.draught_aft = 0.5 * (fore + aft), fore, aft
    share = form.draught / hull.draught
    form.midship_coefficient = max(1.0 - (1.0 - hull.midship_coefficient) / share, 0.5)
    fullest = max(prismatic_coefficient(hull), min(FULLEST, 0.99 - 0.0225 * abs(hull.lcb_percent)))
    fuller = share ** (hull.waterplane_coefficient / hull.block_coefficient - 1.0)
    form.block_coefficient = min(hull.block_coefficient * fuller, fullest * form.midship_coefficient)
    form.waterplane_coefficient = min(hull.waterplane_coefficient * fuller, max(0.98, hull.waterplane_coefficient))
    form.volume = form.block_coefficient * hull.length * hull.beam * form.draught
    form.midship_area = form.midship_coefficient * hull.beam * form.draught
    immersed = min(fore / hull.draught_fore, 1.0)
    form.bulb_area, form.bulb_height = hull.bulb_area * immersed**2, hull.bulb_height * immersed
    if hull.transom_area > 0.0:
        transom = hull.transom_area + 0.8 * hull.beam * (aft - hull.draught_aft)
        form.transom_area = min(max(transom, 0.0), max(hull.transom_area / hull.midship_area, 0.5) * form.midship_area)
    # What the study gives changes in proportion to its estimate.
    form.wetted_area = hull.wetted_area * _wetted_area(form) / _wetted_area(hull)
    form.entrance_angle_deg = min(hull.entrance_angle_deg * _entrance_angle(form) / _entrance_angle(hull), 85.0)


@kernel
def complete_forms(hulls: Rows, density: Floats, prismatic: Floats, run: Floats) -> None:
    """`complete_form` on each, with its prismatic coefficient and length of run."""
    for i in range(len(hulls)):
        complete_form(hulls[i], density[i])
        prismatic[i], run[i] = prismatic_coefficient(hulls[i]), run_length(hulls[i])
