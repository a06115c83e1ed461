"""The electric machine on a shaft line: a motor (PTI), a generator (PTO) or both, with its converter."""

from math import isnan

import numpy as np

from evaluators.curves import Curve, make_curve
from evaluators.jit import kernel
from evaluators.machinery.main_engine import SpeedControl
from evaluators.records import Floats, Record

MAX_MACHINES = 8
MAX_ON_ONE_SHAFT = 3


class ShaftMachine(Record):
    make: int  # equal for machines that differ only in their size or tuning
    shaft: int
    bus: int
    reading: int  # where its readings start, one for each line
    alone: bool  # as a motor, it cannot drive together with the engines
    power: float  # output, in either direction
    pti: bool
    pto: bool
    efficiency: float  # NaN where a loss curve applies
    converter_efficiency: float
    rated_speed: float  # applies without a main engine, or with a gear of its own
    speed: SpeedControl  # applies without a main engine
    gear_ratio: float  # to the propeller; NaN where it turns with the main engine
    gear_efficiency: float  # of that extra stage
    pto_min_speed: float  # the band in which it can generate, as shares of its rated speed
    pto_max_speed: float
    constant_power_speed: float  # from this share of its rated speed it gives its full power
    mass: float
    min_load: float
    max_load: float


def make_loss_curve(load: Floats, efficiency: Floats) -> Curve:
    """Loss against output, both over rated output: linear between points and constant below the first."""
    loss = load * (1.0 / efficiency - 1.0)
    return make_curve(np.concatenate([[0.0], load]), np.concatenate([loss[:1], loss]))


@kernel
def fill_input_curve(machine: ShaftMachine, loss: Curve, converter: float, curve: Curve) -> None:
    """Input against output in W, in either direction, through a converter of efficiency `converter`."""
    tabulated = isnan(machine.efficiency)
    curve.points = loss.points if tabulated else 2
    for i in range(curve.points):
        load = loss.x[i] if tabulated else i * machine.max_load
        drawn = load + loss.y[i] if tabulated else load / machine.efficiency
        curve.x[i] = load * machine.power
        curve.y[i] = drawn * machine.power / converter
