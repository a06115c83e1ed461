"""A group of identical generator sets."""

from enum import IntEnum

from evaluators.curves import Curve, make_curve
from evaluators.machinery.engine_types import EngineType
from evaluators.machinery.fuel import Burner, flow_with_idle
from evaluators.machinery.heat import MAX_HEAT_SOURCES
from evaluators.machinery.main_engine import MAX_ENGINE_GROUPS, SpeedControl
from evaluators.records import Floats, Record

MAX_GROUPS = 16
MAX_SETS = 32  # in one group
MAX_BURNERS = MAX_ENGINE_GROUPS + MAX_GROUPS + MAX_HEAT_SOURCES


class SourceKind(IntEnum):
    ENGINE = 0
    FUEL_CELL = 1


class GensetGroup(Record):
    make: int  # equal for groups that differ only in their number, size or tuning
    bus: int
    reading: int  # where the readings of its sets start
    count: int
    power: float  # electrical, of one set
    kind: SourceKind
    burner: Burner
    maintenance_per_s: float  # of running
    sfoc: float  # kg/J that scale the group's flow curve
    wear_factor: float  # on its consumption
    heat_recovery: float  # heat over output; NaN where a curve gives it
    min_load: float
    max_load: float
    price: float
    mass: float
    type: EngineType
    rated_speed: float
    speed: SpeedControl
    sfoc_on_oil: float


def make_flow_curve(load: Floats, sfoc: Floats) -> Curve:
    """Fuel flow over rated power, in units of the group's `sfoc`, against load."""
    return make_curve(*flow_with_idle(load, sfoc))
