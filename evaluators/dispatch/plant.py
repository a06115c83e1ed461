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


class Plant(Record):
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


class Shaft(Record):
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
    engine = ship.main_engine
    least = engine.sfoc * tables.engine.least_sfoc * engine.burner.weight if engine.count > 0 else np.inf
    for g in range(ship.groups):
        group, flow = ship.gensets[g], tables.genset_flow[g]
        for i in range(1, flow.points if group.count > 0 else 0):
            least = min(least, flow.y[i] / flow.x[i] * group.sfoc * group.wear_factor * group.burner.weight)
    return least


@kernel
def prepare_plant(ship: Ship, tables: Tables, lines: int, plant: Plant) -> None:
    """Work out all that holds for every step of this design's voyage."""
    engine, machine = ship.main_engine, ship.shaft_machine
    prepare_propeller(ship.propeller, tables.open_water)
    plant.lines, plant.engines = lines, engine.count
    plant.engine_weight, plant.engine_standing = engine.burner.weight, engine.burner.standing
    plant.engine_cost = _least_engine_cost(ship, tables)
    plant.least_cost = min(plant.engine_cost, ship.shore.weight) if ship.shore.power > 0.0 else plant.engine_cost
    plant.rated_speed = engine.rated_speed if engine.count > 0 else machine.rated_speed
    plant.variable_speed = (engine.speed if engine.count > 0 else machine.speed) == SpeedControl.VARIABLE
    plant.idle = 0.0 if isnan(engine.rated_speed) else min(idle_share(engine, tables.engine), 1.0)
    plant.pti = machine.pti and machine.power > 0.0
    plant.pto = machine.pto and machine.power > 0.0 and engine.count > 0
    if machine.power > 0.0:
        drawn = plant.machine_input
        fill_input_curve(machine, tables.machine_loss, machine.converter_efficiency if ship.converter else 1.0, drawn)
        plant.pti_draw.points = plant.pto_draw.points = drawn.points
        for i in range(drawn.points):
            plant.pti_draw.x[i], plant.pti_draw.y[i] = drawn.x[i] * machine.gear_efficiency, lines * drawn.y[i]
            mirrored = drawn.points - 1 - i
            plant.pto_draw.x[i] = pto_assist(ship, drawn.y[mirrored])
            plant.pto_draw.y[i] = -lines * drawn.x[mirrored]


@kernel
def pto_assist(ship: Ship, taken: float) -> float:
    """The (negative) assist of a generator that takes `taken` W at its own shaft."""
    return -taken / (ship.gearbox.efficiency**2 * ship.shaft_machine.gear_efficiency)


@inlined_kernel
def turn_shaft(ship: Ship, tables: Tables, plant: Plant, speed: float, shaft: Shaft) -> None:
    """Set what the machines can give with the gearbox input at the share `speed` of rated, and `shaft.point` set."""
    shaft.speed = speed
    shaft.demand = shaft.point.power / ship.gearbox.efficiency
    if plant.engines > 0 and speed > 0.0:
        run_engine(ship.main_engine, tables.engine, plant.idle, plant.margin, speed, shaft.engine)
    if plant.pti or plant.pto:
        machine, drawn = ship.shaft_machine, plant.machine_input
        if plant.engines > 0 and shaft.point.speed > 0.0 and not isnan(machine.gear_ratio):
            speed = shaft.point.speed * machine.gear_ratio / machine.rated_speed
        least = machine.min_load * machine.power * speed
        most = min(
            machine.max_load * machine.power * min(speed / machine.constant_power_speed, 1.0), drawn.x[drawn.points - 1]
        )
        shaft.least_pti, shaft.most_pti = least * machine.gear_efficiency, most * machine.gear_efficiency
        shaft.least_pto = pto_assist(ship, value_at(drawn, most * (1.0 - plant.reserve)))
        shaft.most_pto = pto_assist(ship, value_at(drawn, least))
        shaft.pti_gap = (
            machine.power * (speed - 1.0) if plant.engines > 0 and not isnan(machine.gear_ratio) else -np.inf
        )
        shaft.pto_gap = shaft.pti_gap
        if machine.pto_min_speed > 0.0 or machine.pto_max_speed < 1.0:
            shaft.pto_gap = machine.power * max(machine.pto_min_speed - speed, speed - machine.pto_max_speed)
