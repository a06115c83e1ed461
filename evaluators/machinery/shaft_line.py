"""A kind of shaft line, pod or azimuth thruster: its propeller and its gearbox."""

from typing import Any

import numpy as np

from evaluators.jit import array_or_kernel, inlined_kernel
from evaluators.machinery.main_engine import Clutch, MainEngine
from evaluators.propeller.geometry import Pitch, Propeller
from evaluators.records import Record

MAX_SHAFTS = 4


class Gearbox(Record):
    speeds: int  # 0 for a direct drive, whose ratio and efficiency are 1
    ratio: float
    second_ratio: float
    efficiency: float  # of each gear contact


class ShaftLine(Record):
    """`propeller.count` lines that are alike. Engines and machines name it by its place, and are counted on each."""

    make: int  # equal for shafts of the same name
    propeller: Propeller
    gearbox: Gearbox
    share: float  # as the study states it; NaN where it does not
    may_stop: bool  # in any step
    variable_speed: bool  # so its machines need converters
    reading: int  # where the readings of its lines start
    # filled in by `complete_plants`
    thrust_share: float  # of all its lines together
    rated_speed: float  # rev/s at the gearbox input; NaN when nothing sets one
    engine_power: float  # this and the next: W on one line
    motor_power: float
    drive_power: float  # the most that they can give together


@array_or_kernel
def slowest_ratio(gearbox: Any) -> Any:
    """Return the ratio of the gear that turns the propeller most slowly, for one gearbox or an array of them."""
    has_second_gear = gearbox["speeds"] == 2
    return np.fmax(gearbox["ratio"], gearbox["second_ratio"] * has_second_gear)


@inlined_kernel
def stays_clutched(shaft: ShaftLine, engine: MainEngine) -> bool:
    """Return whether the shaft must turn at least at the engine's least speed while the engine runs."""
    return engine.clutch == Clutch.STAYS_IN and shaft.propeller.pitch == Pitch.CONTROLLABLE and shaft.variable_speed
