"""The records of sails and of air lubrication, in SI units.

The kernels know one general sail. A rotor, a wing or any other kind is only a way to fill in a `Sail` and its `Polar`.
"""

from enum import IntEnum
from typing import Annotated

import numpy as np
from numpy.typing import ArrayLike

from evaluators.records import Floats, Record

MAX_SAILS = 3  # groups of like ones
MAX_SETTINGS = 96


class Polar(Record):
    """A running sail's coefficients against its control setting, which rises. They are linear between points."""

    points: int
    stride: int  # every so many points are enough to find where the best setting lies
    setting: Annotated[Floats, MAX_SETTINGS]
    lift: Annotated[Floats, MAX_SETTINGS]
    drag: Annotated[Floats, MAX_SETTINGS]
    power: Annotated[Floats, MAX_SETTINGS]  # over half the air's density, the area and the cube of the apparent wind


def make_polar(setting: ArrayLike, lift: ArrayLike, drag: ArrayLike, power: ArrayLike, stride: int = 1) -> Polar:
    points = np.size(setting)
    assert (points - 1) % stride == 0, "The strides must end on the last point."
    polar = Polar.new(points=points, stride=stride)
    for name, values in (("setting", setting), ("lift", lift), ("drag", drag), ("power", power)):
        getattr(polar, name)[:points] = values
    return polar


class Sail(Record):
    """A group of like sails. Sizes and limits are those of one, and a limit that it lacks is infinite."""

    count: int
    make: int  # equal where a refit can keep it
    height: float
    area: float
    wind_factor: float  # the wind at its middle over that at 10 m
    lift_factor: float  # this and the next: on its polar, with the interference of its neighbours
    drag_factor: float
    induced_drag: float  # times the square of the lift coefficient, on top of its polar's drag
    idle_drag: float  # the coefficient while it is stopped; 0 if it folds
    max_setting: float
    max_surface_speed: float  # the most that the setting times the apparent wind may be
    max_power: float
    max_thrust: float
    max_wind: float  # true, at 10 m
    price: float
    mass: float


class AirLubrication(Record):
    """All is zero where she has none."""

    friction_saving: float
    power: float  # at the design draught
    price: float
    mass: float


class AssumedWind(IntEnum):
    """What the sails meet in a step at sea that has no wind of its own."""

    STILL_AIR = 0
    IMO_GLOBAL = 1
    FROM_WAVES = 2


class Devices(Record):
    """What a ship's sails and her air lubrication share."""

    on_board: bool
    assumed_wind: AssumedWind
    drift_efficiency: float  # of the hull, as a wing that carries the sails' side force
    # filled in for each design
    electricity_cost: float  # of a joule from the bus, over that of one at the propeller
    wind_power: float  # W that the rules credit the sails with
    fueleu_reward: float  # the share that this takes off her intensity
    # How they are used in the step at hand. Every shaft's demand reads these, so that all see the same.
    sail_share: float  # the most of the resistance that the sails may overcome; at 0 they are idle
    blows_air: bool
