"""Scratch space, so that the step loop allocates nothing."""

from typing import Annotated

from evaluators.dispatch.walk.free_speed import STACK_DEPTH, Interval, SpeedSearch
from evaluators.dispatch.walk.driveline import Driveline, ShaftState
from evaluators.dispatch.walk.split import Bus, Regime
from evaluators.dispatch.walk.station import PowerStation
from evaluators.hull.state import HullState
from evaluators.records import Record, Rows
from evaluators.steps import StepResult


class Choice(Record):
    """A way to run one step."""

    excess: float  # sum over the limits it breaks
    cost: float
    gear: int
    speed: float  # propeller rev/s
    regime: int  # -1 where no split exists
    assist: float
    limit: int  # in that case, the limit that rules one out
    shortfall: float


class Workspace(Record):
    station: PowerStation
    hull: HullState
    line: Driveline
    shaft: ShaftState
    bus: Bus
    search: SpeedSearch
    best: Choice
    corner_regime: Regime
    free_regime: Regime
    spare: StepResult
    stack: Annotated[Rows, Interval, STACK_DEPTH]
