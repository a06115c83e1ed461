"""Scratch space, so that the step loop allocates nothing."""

from typing import Annotated

from evaluators.dispatch.outages import Outage
from evaluators.dispatch.walk.driveline import Driveline, ShaftState
from evaluators.dispatch.walk.free_speed import STACK_DEPTH, Interval, SpeedSearch
from evaluators.dispatch.walk.regimes import Bus, Regime
from evaluators.dispatch.walk.station import PowerStation
from evaluators.hull.state import HullState
from evaluators.records import Record, Rows
from evaluators.steps import Reading, StepResult


class Choice(Record):
    """A way to run one step."""

    excess: float  # sum over the limits it breaks
    cost: float
    lower_bound: float  # on the cost of all that was considered, where heat leaves that in doubt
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
    outage: Outage
    charge: float  # J that the battery has for a failure
    shaft: ShaftState
    bus: Bus
    search: SpeedSearch
    best: Choice
    corner_regime: Regime
    free_regime: Regime
    spare: StepResult
    demand: StepResult  # kept while the walk tries a step that it may have to leave to the network
    no_readings: Annotated[Rows, Reading, 1]  # an empty slice of it asks for none
    stack: Annotated[Rows, Interval, STACK_DEPTH]
