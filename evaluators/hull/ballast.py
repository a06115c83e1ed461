"""What a light draught adds to Holtrop's resistance, so that ballast over laden is as in Hollenbach's model tests.

Holtrop's method takes a ship in ballast for a shallower ship that was designed so, and gives her too little
resistance. The factor that mends this depends on the hull and its draughts alone. It does not depend on the speed or
the machinery, so a search can gain nothing from it. None of the numbers here is fitted to ships' figures.
"""

from math import log, sqrt

from evaluators.constants import GRAVITY
from evaluators.hull.form import block_between_perpendiculars, float_at, length_between_perpendiculars
from evaluators.hull.geometry import Hull, Water
from evaluators.hull.hollenbach import hollenbach_resistance
from evaluators.hull.holtrop import HoltropTerms, Resistance, fill_terms, holtrop_resistance
from evaluators.jit import kernel
from evaluators.records import Record

# The methods are compared at this Froude number. It is a usual one in ballast, and both fits hold there at any
# fullness. Well below or above it their polynomials part, and their ratio means nothing.
COMPARED_AT_FROUDE = 0.15
LIGHTEST_BALLAST, DEEPEST_BALLAST = 0.4, 0.6  # over the design draught: where the ballast fit is used (assumed)
FINEST, FULLEST = 0.60, 0.83  # block coefficients of the fit for the design draught (unconfirmed)
MOST_TRIM = 0.025  # by the stern, over the length (assumed)
# For hulls unlike Hollenbach's (assumed). Merchant ships have factors of 1.05 to 1.2.
HIGHEST_FACTOR = 1.25
HIGHEST_RATIO = 0.95  # of ballast to design resistance


class Comparison(Record):
    """Scratch space for the hull in ballast."""

    form: Hull
    terms: HoltropTerms
    parts: Resistance


@kernel
def _hollenbach_ratio(hull: Hull, form: Hull, water: Water, speed: float) -> float:
    """Return the resistance of `form` by the ballast fit, over that of `hull` by the fit for the design draught."""
    block = block_between_perpendiculars(hull)
    block_in_range = min(max(block, FINEST), FULLEST)
    ballast_block = block_in_range * block_between_perpendiculars(form) / block

    extra_trim = (form.draught_aft - form.draught_fore) - (hull.draught_aft - hull.draught_fore)
    trim = min(max(extra_trim / length_between_perpendiculars(hull), 0.0), MOST_TRIM)

    in_ballast = hollenbach_resistance(True, form, ballast_block, trim, water, speed)
    laden = hollenbach_resistance(False, hull, block_in_range, 0.0, water, speed)
    return in_ballast / laden


@kernel
def _factor_in_ballast(hull: Hull, terms: HoltropTerms, water: Water, ballast: Comparison) -> float:
    """Return Hollenbach's ratio of ballast to design resistance over Holtrop's, within its bounds."""
    speed = COMPARED_AT_FROUDE * sqrt(GRAVITY * length_between_perpendiculars(hull))
    holtrop_resistance(hull, terms, water, speed, ballast.parts)
    laden = ballast.parts.total
    holtrop_resistance(ballast.form, ballast.terms, water, speed, ballast.parts)
    by_holtrop = ballast.parts.total / laden
    by_hollenbach = min(_hollenbach_ratio(hull, ballast.form, water, speed), HIGHEST_RATIO)

    factor = by_hollenbach / by_holtrop
    # No real ship was found to need less than Holtrop gives. A form beyond his formulas gives NaN, and so 1.
    return min(factor, HIGHEST_FACTOR) if factor > 1.0 else 1.0


@kernel
def ballast_factor(
    hull: Hull, terms: HoltropTerms, water: Water, fore: float, aft: float, scratch: Comparison
) -> float:
    """Return the factor on Holtrop's resistance at the draughts `fore` and `aft`.

    `hull` is complete, and `terms` are those of its design draught. There and deeper, the factor is 1.
    """
    share = 0.5 * (fore + aft) / hull.draught
    if not 0.0 < share < 1.0:
        return 1.0

    to_ballast = min(max(share, LIGHTEST_BALLAST), DEEPEST_BALLAST) / share
    scratch.form = hull
    float_at(hull, to_ballast * fore, to_ballast * aft, scratch.form)
    fill_terms(scratch.form, scratch.terms)

    # Hollenbach has nothing between his two fits. There the factor is a power of the draught, as resistance nearly is.
    way_to_ballast = min(log(share) / log(DEEPEST_BALLAST), 1.0)
    return _factor_in_ballast(hull, terms, water, scratch) ** way_to_ballast
