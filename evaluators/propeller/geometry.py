"""What describes a propeller, and the point it works at."""

from enum import IntEnum
from typing import Annotated

from evaluators.jit import kernel
from evaluators.records import Floats, Record


class PropellerModel(IntEnum):
    ABSENT = 0
    EFFICIENCY = 1
    SERIES = 2
    TABLE = 3


class Pitch(IntEnum):
    FIXED = 0
    CONTROLLABLE = 1


class ScaleCorrection(IntEnum):
    NONE = 0
    ITTC78 = 1


class Propeller(Record):
    make: int  # equal for propellers of the same series, type and number
    model: PropellerModel
    series: int  # its place in `SERIES`
    ducted: bool
    count: int  # shaft lines
    off_centre: bool  # so it works in the wake of a twin screw
    efficiency: float
    pitch: Pitch
    blades: int
    area_ratio: float
    diameter: float
    pitch_ratio: float
    max_pitch_ratio: float
    hub_loss: float
    zero_thrust_kq: float
    zero_thrust_rise: float  # of that KQ with J squared: a nozzle's drag has to be made up by the blades
    tip_clearance: float  # share of the diameter
    max_tip_speed: float
    immersion: float
    max_cavitation: float
    keller_margin: float
    scale_correction: ScaleCorrection
    trailing_drag: float  # share of the resistance that an idle propeller adds; NaN where none may trail
    # KT and KQ as polynomials in J (rows) and P/D (columns), filled in once for each design
    thrust_terms: Annotated[Floats, 4, 7]
    torque_terms: Annotated[Floats, 4, 7]


class Loading(Record):
    """What the hull asks of one propeller."""

    thrust: float  # N
    advance_speed: float  # m/s
    density: float  # kg/m3
    rotative_efficiency: float
    extra_immersion: float  # m deeper than at the design draught
    power: float  # W where that is given, and else 0. `thrust` is then what it gives at full pitch


class OperatingPoint(Record):
    speed: float  # rev/s
    power: float  # W, delivered to one propeller
    pitch_ratio: float
    advance_ratio: float
    kt: float
    kq: float
    low_pitch: bool  # the torque comes from the extension below the series' range
    outside: float  # share of a table's range of J by which the point lies outside it; negative inside
    cavitation: float  # thrust loading over Burrill's limit; 0 where no limit is set


@kernel
def has_open_water(propeller: Propeller) -> bool:
    return propeller.model == PropellerModel.SERIES or propeller.model == PropellerModel.TABLE
