"""A shaft machine as the load split sees it.

It is described by its *assist*: the main-engine power that it replaces. That is positive for PTI and negative for PTO,
so one rising curve of bus draw against assist serves each direction.
"""

from enum import IntEnum
from math import isnan

import numpy as np

from evaluators.curves import Curve, value_at
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.shaft_line import ShaftLine
from evaluators.machinery.shaft_machine import ShaftMachine, fill_input_curve
from evaluators.records import Record


class Mode(IntEnum):
    OFF = 0
    PTI = 1
    PTO = 2


class DrawCurves(Record):
    taken: Curve  # input against output
    pti: Curve  # this and the next: bus draw against the assist on one line
    pto: Curve


class AssistLimits(Record):
    """What one machine can do at one speed, in W."""

    least_pti: float  # ranges of assist
    most_pti: float
    least_pto: float
    most_pto: float
    pti_gap: float  # how far the speed is from one at which it can work; negative if it can
    pto_gap: float
    least_output: float
    most_output: float  # with no reserve kept


@kernel
def pto_assist(shaft: ShaftLine, machine: ShaftMachine, taken: float) -> float:
    """Return the (negative) assist of a generator that takes `taken` W at its own shaft."""
    return -taken / (shaft.gearbox.efficiency**2 * machine.gear_efficiency)


@kernel
def fill_draw_curves(shaft: ShaftLine, machine: ShaftMachine, loss: Curve, lines: int, draw: DrawCurves) -> None:
    """Fill `draw` for the machines of so many `lines` together."""
    taken = draw.taken
    fill_input_curve(machine, loss, machine.converter_efficiency if shaft.variable_speed else 1.0, taken)
    draw.pti.points = draw.pto.points = taken.points
    for i in range(taken.points):
        draw.pti.x[i] = taken.x[i] * machine.gear_efficiency
        draw.pti.y[i] = lines * taken.y[i]
        mirrored = taken.points - 1 - i
        draw.pto.x[i] = pto_assist(shaft, machine, taken.y[mirrored])
        draw.pto.y[i] = -lines * taken.x[mirrored]


@inlined_kernel
def has_own_gear(shaft: ShaftLine, machine: ShaftMachine) -> bool:
    return shaft.engine_power > 0.0 and not isnan(machine.gear_ratio)


@inlined_kernel
def set_assist_limits(
    shaft: ShaftLine,
    machine: ShaftMachine,
    taken: Curve,
    speed: float,
    propeller_speed: float,
    reserve: float,
    limits: AssistLimits,
) -> None:
    """Fill `limits` with the gearbox's input at the share `speed` of rated. A generator keeps the `reserve`."""
    if has_own_gear(shaft, machine) and propeller_speed > 0.0:
        speed = propeller_speed * machine.gear_ratio / machine.rated_speed
    least = machine.min_load * machine.power * speed
    most = machine.max_load * machine.power * min(speed / machine.constant_power_speed, 1.0)
    most = min(most, taken.x[taken.points - 1])
    limits.least_output, limits.most_output = least, most
    limits.least_pti, limits.most_pti = least * machine.gear_efficiency, most * machine.gear_efficiency
    limits.least_pto = pto_assist(shaft, machine, value_at(taken, most * (1.0 - reserve)))
    limits.most_pto = pto_assist(shaft, machine, value_at(taken, least))
    limits.pti_gap = limits.pto_gap = machine.power * (speed - 1.0) if has_own_gear(shaft, machine) else -np.inf
    if machine.pto_min_speed > 0.0 or machine.pto_max_speed < 1.0:
        limits.pto_gap = machine.power * max(machine.pto_min_speed - speed, speed - machine.pto_max_speed)
