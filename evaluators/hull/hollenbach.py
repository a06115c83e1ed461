"""Hollenbach's mean resistance of a single-screw ship, with one fit for the design draught and one for ballast.

After Molland, Turnock and Hudson, *Ship Resistance and Propulsion* (2011), 10.3.1.6. The term for speeds above the
critical Froude number is left out, so these hold only below it: up to 0.17 on the fullest hulls of the fits.
"""

from math import sqrt
from typing import NamedTuple

from evaluators.constants import GRAVITY
from evaluators.hull.form import length_between_perpendiculars
from evaluators.hull.geometry import Hull, Water
from evaluators.hull.holtrop import friction_coefficient
from evaluators.jit import kernel

Quadratic = tuple[float, float, float]  # the constant comes first

DEEPEST_DRAUGHT_OVER_BEAM, LEAST_BEAM_OVER_LENGTH = 1 / 1.99, 1 / 7.11  # of the models that were tested


class Fit(NamedTuple):
    """The coefficients of one fit by their published symbols, and the proportions that we assume with it."""

    a: tuple[float, float, float, float, float, float]
    b: tuple[Quadratic, Quadratic, Quadratic]  # in the Froude number, for each power of the block coefficient
    e: tuple[float, float]
    waterline: float  # Lwl over Lpp
    wetted_length: float  # Los, which includes the bulb, over Lpp
    diameter: float  # of a usual propeller, over the aft draught


# The ship's own propeller is kept out. In the fits its diameter only tells how deep the stern lies, and a search
# would take a smaller propeller for a way to lower the hull's resistance.
DESIGN = Fit(
    a=(-0.3382, 0.8086, -6.0258, -3.5632, 9.4405, 0.0146),
    b=((-0.57424, 13.3893, 90.596), (4.6614, -39.721, -351.483), (-1.14215, -12.3296, 459.254)),
    e=(2.1701, -0.1602),
    waterline=1.02,
    wetted_length=1.04,
    diameter=0.65,
)
BALLAST = Fit(
    a=(-0.7139, 0.2558, -1.1606, 0.4534, 11.222, 0.4524),
    b=((-1.50162, 12.9678, -36.7985), (5.55536, -45.8815, 121.82), (-4.33571, 36.0782, -85.3741)),
    e=(1.9994, -0.1446),
    waterline=0.99,
    wetted_length=1.01,
    diameter=0.84,  # the top of the fit's range: a ship takes just enough ballast to cover her propeller
)


@kernel
def _quadratic(terms: Quadratic, x: float) -> float:
    return terms[0] + terms[1] * x + terms[2] * x**2


@kernel
def hollenbach_resistance(in_ballast: bool, form: Hull, block: float, trim: float, water: Water, speed: float) -> float:
    """Return the resistance in N at `speed` m/s, on the wetted area of `form`.

    `block` is the block coefficient, and `trim` the trim by the stern, both on the length between perpendiculars.
    """
    fit = BALLAST if in_ballast else DESIGN
    length = length_between_perpendiculars(form)

    froude_length = length * (1.0 + 2.0 / 3.0 * (fit.wetted_length - 1.0))
    froude = speed / sqrt(GRAVITY * froude_length)
    by_block = (_quadratic(fit.b[0], froude), _quadratic(fit.b[1], froude), _quadratic(fit.b[2], froude))
    residual = (
        _quadratic(by_block, block)
        * fit.e[0]
        * length ** fit.e[1]
        * min(form.draught / form.beam, DEEPEST_DRAUGHT_OVER_BEAM) ** fit.a[0]
        * max(form.beam / length, LEAST_BEAM_OVER_LENGTH) ** fit.a[1]
        * (fit.wetted_length / fit.waterline) ** fit.a[2]
        * fit.waterline ** fit.a[3]
        * (1.0 + trim) ** fit.a[4]
        * fit.diameter ** fit.a[5]
    )

    allowance = max(0.35 - 0.002 * length, 0.0) / 1000.0
    friction = friction_coefficient(speed * length * fit.wetted_length / water.viscosity) + allowance
    return 0.5 * water.density * speed**2 * (friction * form.wetted_area + residual * form.beam * form.draught / 10.0)
