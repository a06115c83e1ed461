"""The one shaft line of a design, prepared once, and its state at one shaft speed."""

import numpy as np

from evaluators.dispatch.assist import AssistLimits, DrawCurves, fill_draw_curves, set_assist_limits
from evaluators.dispatch.propeller_speeds import idle_of
from evaluators.dispatch.weights import least_engine_cost
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.main_engine import RunningEngine, run_engine
from evaluators.machinery.shaft_line import stays_clutched
from evaluators.propeller.geometry import OperatingPoint
from evaluators.records import Record
from evaluators.ship import Ship, Tables


class Driveline(Record):
    lines: int  # that are driven
    engines: int  # on each line
    engine_weight: float  # what a kg of the main engines' fuel counts for
    engine_standing: float  # and a second of one engine's running
    least_cost: float  # of a joule from any engine, or from shore
    idle: float
    clutched: bool  # a running engine holds the shaft at its idle speed or above
    reserve: float  # this and the next are set for each step
    margin: float
    pti: bool
    pto: bool
    draw: DrawCurves  # of all driven lines


class ShaftState(Record):
    """A shaft line at one gear and speed."""

    gear: int
    speed: float  # of the gearbox input, as a share of rated
    demand: float  # W that the main engines would have to give unassisted
    point: OperatingPoint
    engine: RunningEngine
    engine_gap: float  # how far the speed is below one at which an engine can drive, in W; negative if it can
    machine: AssistLimits


@kernel
def prepare_driveline(ship: Ship, tables: Tables, lines: int, line: Driveline) -> None:
    """Work out all that holds for every step of this design's voyage, with so many `lines` driven."""
    engine, machine = ship.engines[0], ship.machines[0]
    line.lines, line.engines = lines, engine.count
    line.engine_weight, line.engine_standing = engine.burner.weight, engine.burner.standing
    line.least_cost = min(least_engine_cost(ship, tables), ship.shore.weight if ship.shore.power > 0.0 else np.inf)
    line.idle = idle_of(engine, tables.engines[0])
    line.clutched = engine.count > 0 and stays_clutched(ship.shafts[0], engine)
    line.pti = machine.pti and machine.power > 0.0
    line.pto = machine.pto and machine.power > 0.0 and engine.count > 0
    if machine.power > 0.0:
        fill_draw_curves(ship.shafts[0], machine, tables.machine_loss[0], lines, line.draw)


@inlined_kernel
def turn_shaft(ship: Ship, tables: Tables, line: Driveline, speed: float, shaft: ShaftState) -> None:
    """Set what the machines can give with the gearbox input at the share `speed` of rated, and `shaft.point` set."""
    shaft.speed = speed
    shaft.demand = shaft.point.power / ship.shafts[0].gearbox.efficiency
    shaft.engine_gap = ship.engines[0].power * (line.idle - speed) if line.clutched else -np.inf
    if line.engines > 0 and speed > 0.0:
        run_engine(ship.engines[0], tables.engines[0], line.idle, line.margin, speed, shaft.engine)
    if line.pti or line.pto:
        taken, turns = line.draw.taken, shaft.point.speed
        set_assist_limits(ship.shafts[0], ship.machines[0], taken, speed, turns, line.reserve, shaft.machine)
