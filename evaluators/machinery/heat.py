"""Heat: what makes it on purpose, and what engines give off."""

from math import isnan

import numpy as np

from evaluators.curves import Curve, make_curve, value_at, values_at
from evaluators.jit import inlined_kernel
from evaluators.machinery.fuel import Burner
from evaluators.records import Floats, Record

MAX_HEAT_SOURCES = 3
MAX_RECOVERY_POINTS = 16
_BEYOND_ANY_LOAD = 2.0  # of the rating


class HeatSource(Record):
    """A machine that makes heat at a constant efficiency, from its burner's fuel or else from its bus."""

    make: int  # equal for sources of the same name and kind
    is_fired: bool
    bus: int
    power: float  # W of heat
    efficiency: float  # heat over the fuel's lower heating value, or over the electric power
    burner: Burner
    price: float  # NaN where none is given
    mass: float
    reading: int


def make_recovery_curve(load: Floats, recovery: Floats) -> Curve:
    """Return the heat against the load, both as shares of the rating. `recovery` is heat over output at each `load`.

    The heat is linear between the points, as fuel flow is. Beyond them the nearest `recovery` holds.
    """
    loads = np.concatenate([[0.0], load, [_BEYOND_ANY_LOAD]])
    return make_curve(loads, loads * np.interp(loads, load, recovery))


def with_bends_of(curve: Curve, other: Curve) -> Curve:
    """Return `curve` with a point wherever `other` has one within its range, so that both are linear in between."""
    own, others = curve.x[: curve.points], other.x[: other.points]
    is_new = (own[0] < others) & (others < own[-1]) & ~np.isclose(others[:, None], own).any(axis=1)
    x = np.union1d(own, others[is_new])
    return make_curve(x, values_at(curve, x))


@inlined_kernel
def heat_given_off(recovery: float, curve: Curve, load: float) -> float:
    """Return the heat that an engine gives at a `load`, both over its rating. A `recovery` of NaN means its `curve`."""
    return value_at(curve, load) if isnan(recovery) else recovery * load
