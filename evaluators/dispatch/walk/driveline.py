"""One design's shaft line, prepared once, and its state at one shaft speed.

The shaft machine is described by its *assist*: the main-engine power it replaces. That is positive for PTI and
negative for PTO, so one rising curve of bus draw against assist serves each direction.
"""

from enum import IntEnum
from math import isnan

import numpy as np

from evaluators.curves import Curve, value_at
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.main_engine import RunningEngine, SpeedControl, idle_share, run_engine
from evaluators.machinery.shaft_machine import fill_input_curve
from evaluators.propeller.geometry import OperatingPoint
from evaluators.propeller.open_water import prepare_propeller
from evaluators.records import Record
from evaluators.ship import Ship, Tables


class Mode(IntEnum):
    OFF = 0
    PTI = 1
    PTO = 2


class Driveline(Record):
    lines: int  # that are driven
    engines: int  # on each line
    engine_weight: float  # what a kg of the main engines' fuel counts for
    engine_standing: float  # and a second of one engine's running
    engine_cost: float  # the least of a joule from any engine
    least_cost: float  # or from shore
    rated_speed: float  # rev/s at the gearbox input; NaN when nothing sets one
    idle: float
    variable_speed: bool
    reserve: float  # this and the next are set for each step
    margin: float
    pti: bool
    pto: bool
    machine_input: Curve  # input against output
    pti_draw: Curve  # bus draw of all lines against the assist on one
    pto_draw: Curve


class ShaftState(Record):
    """A shaft line at one gear and speed."""

    gear: int
    speed: float  # of the gearbox input, as a share of rated
    demand: float  # W that the main engines would have to give unassisted
    point: OperatingPoint
    engine: RunningEngine
    least_pti: float  # ranges of assist
    most_pti: float
    least_pto: float
    most_pto: float
    pti_gap: float  # how far the speed is from one at which the machine can work, in W; negative if it can
    pto_gap: float


@kernel
def _least_engine_cost(ship: Ship, tables: Tables) -> float:
    engine = ship.engines[0]
    least = engine.sfoc * tables.engines[0].least_sfoc * engine.burner.weight if engine.count > 0 else np.inf
    for g in range(ship.counts.gensets):
        group, flow = ship.gensets[g], tables.genset_flow[g]
        for i in range(1, flow.points if group.count > 0 else 0):
            least = min(least, flow.y[i] / flow.x[i] * group.sfoc * group.wear_factor * group.burner.weight)
    return least


@kernel
def prepare_driveline(ship: Ship, tables: Tables, lines: int, line: Driveline) -> None:
    """Work out all that holds for every step of this design's voyage."""
    engine, machine = ship.engines[0], ship.machines[0]
    prepare_propeller(ship.shafts[0].propeller, tables.open_water[0])
    line.lines, line.engines = lines, engine.count
    line.engine_weight, line.engine_standing = engine.burner.weight, engine.burner.standing
    line.engine_cost = _least_engine_cost(ship, tables)
    line.least_cost = min(line.engine_cost, ship.shore.weight) if ship.shore.power > 0.0 else line.engine_cost
    line.rated_speed = engine.rated_speed if engine.count > 0 else machine.rated_speed
    line.variable_speed = (engine.speed if engine.count > 0 else machine.speed) == SpeedControl.VARIABLE
    line.idle = 0.0 if isnan(engine.rated_speed) else min(idle_share(engine, tables.engines[0]), 1.0)
    line.pti = machine.pti and machine.power > 0.0
    line.pto = machine.pto and machine.power > 0.0 and engine.count > 0
    if machine.power > 0.0:
        drawn = line.machine_input
        fill_input_curve(machine, tables.machine_loss[0], machine.converter_efficiency if ship.shafts[0].variable_speed else 1.0, drawn)
        line.pti_draw.points = line.pto_draw.points = drawn.points
        for i in range(drawn.points):
            line.pti_draw.x[i], line.pti_draw.y[i] = drawn.x[i] * machine.gear_efficiency, lines * drawn.y[i]
            mirrored = drawn.points - 1 - i
            line.pto_draw.x[i] = pto_assist(ship, drawn.y[mirrored])
            line.pto_draw.y[i] = -lines * drawn.x[mirrored]


@kernel
def pto_assist(ship: Ship, taken: float) -> float:
    """The (negative) assist of a generator that takes `taken` W at its own shaft."""
    return -taken / (ship.shafts[0].gearbox.efficiency**2 * ship.machines[0].gear_efficiency)


@inlined_kernel
def turn_shaft(ship: Ship, tables: Tables, line: Driveline, speed: float, shaft: ShaftState) -> None:
    """Set what the machines can give with the gearbox input at the share `speed` of rated, and `shaft.point` set."""
    shaft.speed = speed
    shaft.demand = shaft.point.power / ship.shafts[0].gearbox.efficiency
    if line.engines > 0 and speed > 0.0:
        run_engine(ship.engines[0], tables.engines[0], line.idle, line.margin, speed, shaft.engine)
    if line.pti or line.pto:
        machine, drawn = ship.machines[0], line.machine_input
        if line.engines > 0 and shaft.point.speed > 0.0 and not isnan(machine.gear_ratio):
            speed = shaft.point.speed * machine.gear_ratio / machine.rated_speed
        least = machine.min_load * machine.power * speed
        most = min(
            machine.max_load * machine.power * min(speed / machine.constant_power_speed, 1.0), drawn.x[drawn.points - 1]
        )
        shaft.least_pti, shaft.most_pti = least * machine.gear_efficiency, most * machine.gear_efficiency
        shaft.least_pto = pto_assist(ship, value_at(drawn, most * (1.0 - line.reserve)))
        shaft.most_pto = pto_assist(ship, value_at(drawn, least))
        shaft.pti_gap = (
            machine.power * (speed - 1.0) if line.engines > 0 and not isnan(machine.gear_ratio) else -np.inf
        )
        shaft.pto_gap = shaft.pti_gap
        if machine.pto_min_speed > 0.0 or machine.pto_max_speed < 1.0:
            shaft.pto_gap = machine.power * max(machine.pto_min_speed - speed, speed - machine.pto_max_speed)
