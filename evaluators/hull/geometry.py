"""What describes a hull, and the water it sails in."""

from enum import IntEnum
from typing import Annotated

from evaluators.hull.ship_types import ShipType
from evaluators.records import Floats, Record


class Water(Record):
    density: float  # kg/m3
    viscosity: float  # kinematic, m2/s


class HullModel(IntEnum):
    ABSENT = 0
    POWER_LAW = 1
    TABLE = 2
    HOLTROP = 3


class Stern(IntEnum):
    CONVENTIONAL = 0
    OPEN = 1


class Correlation(IntEnum):
    MODERN = 0  # for the types that it was fitted to
    NONE = 1


class DraughtModel(IntEnum):
    HOLTROP = 0  # his method on the form at that draught
    BALLAST = 1  # with Hollenbach's ratio of resistance, and Moor and O'Connor's thrust deduction


class MarginOn(IntEnum):
    RESISTANCE = 0
    POWER = 1


class ShallowWater(IntEnum):
    LACKENBY = 0
    RAVEN = 1


class WindModel(IntEnum):
    PLAIN = 0  # one drag coefficient at every angle
    BLENDERMANN = 1
    FUJIWARA = 2
    TABLE = 3


class Hull(Record):
    """NaN marks a value left out. `complete_form` fills in those that Holtrop's method can estimate."""

    model: HullModel
    wake_fraction: float
    thrust_deduction: float
    rotative_efficiency: float
    resistance_factor: float
    draught_exponent: float  # of the draught over the design's, on top of what the model does with draught
    sea_margin: float
    sea_margin_on: MarginOn
    fouling: float
    bollard_thrust_deduction: float
    constant_deduction: bool  # the free-running value holds at the bollard too
    windage_area: float
    wind_drag_coefficient: float
    wind_model: WindModel
    wind_terms: Annotated[Floats, 6]  # of that model: three forward of the beam, and three aft
    midship_area: float
    # in waves
    entrance_length: float
    run_length: float
    gyradius_ratio: float
    jonswap_gamma: float
    # power law
    coefficient: float
    exponent: float
    # table
    propulsive_efficiency: float
    # Holtrop
    edition: int
    ship_type: ShipType
    correlation: Correlation
    draught_model: DraughtModel
    shallow_water: ShallowWater
    length: float
    length_pp: float
    deadweight: float
    machinery_mass: float  # kg that the design draught allows for
    extra_mass: float  # of this design over that, filled in before it sails
    beam: float
    draught: float
    draught_fore: float
    draught_aft: float
    volume: float
    block_coefficient: float
    design_speed: float
    midship_coefficient: float
    waterplane_coefficient: float
    lcb_percent: float
    stern: Stern
    stern_shape: float
    transom_area: float
    bulb_area: float
    bulb_height: float
    wetted_area: float
    entrance_angle_deg: float
    roughness: float
    tunnel_diameter: float
    appendage_area: float
    appendage_drag_area: float  # sum of (1 + k2) S
