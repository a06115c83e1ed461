"""Heat in the walk: one source makes up what the engines do not give.

The fold knows nothing of heat. So the walk takes a step only where heat cannot change how the bus's load is shared.
"""

import numpy as np

from evaluators.dispatch.heat import electric_input, heat_cost, may_run, record_heat_source
from evaluators.dispatch.walk.driveline import Driveline, ShaftState
from evaluators.hull.demand import heat_demand
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.genset import SourceKind
from evaluators.machinery.main_engine import heat_of_engine
from evaluators.records import Record, Rows
from evaluators.ship import Ship
from evaluators.steps import State, Step, StepResult

NO_SOURCE, SEVERAL_SOURCES = -1, -2


class Heating(Record):
    """The heat side of one step."""

    source: int  # its place, or NO_SOURCE
    to_weigh: float  # W of demand, where the split can lower what the source has to give; else 0
    cost: float  # of a joule from the source
    bus_recovery: float  # heat for each W on the bus's own sources
    heater_input: float  # W, where the source is electric


@inlined_kernel
def _only_source(ship: Ship, step: Step) -> int:
    found = NO_SOURCE
    for place in range(ship.counts.heat_sources):
        if may_run(ship.heat_sources[place], step):
            found = place if found == NO_SOURCE else SEVERAL_SOURCES
    return found


@inlined_kernel
def _bus_recovery(ship: Ship, step: Step) -> float:
    """Return the heat for each W on the bus's own sources. It is NaN where that depends on how they share."""
    is_first, recovery = not (step.shore and ship.shore.power > 0.0), 0.0
    for group in ship.gensets[: ship.counts.gensets]:
        if group.count > 0 and (group.kind == SourceKind.FUEL_CELL or not step.zero_emission):
            recovery = group.heat_recovery if is_first or group.heat_recovery == recovery else np.nan
            is_first = False
    return recovery


@inlined_kernel
def _engines_recover(ship: Ship, step: Step) -> bool:
    may_drive = step.state != State.BERTH and not step.zero_emission
    return may_drive and ship.engines[0].heat_recovery != 0.0


@kernel
def heat_can_be_walked(ship: Ship, step: Step) -> bool:
    """Return whether the step's heat is fixed, or else a boiler can make up any lack at one price."""
    place, recovery = _only_source(ship, step), _bus_recovery(ship, step)
    if recovery == 0.0 and not _engines_recover(ship, step):
        return place != SEVERAL_SOURCES
    if place < 0:
        return False
    source = ship.heat_sources[place]
    return recovery >= 0.0 and source.is_fired and source.power >= heat_demand(ship.voyage, step)


@inlined_kernel
def connect_heat(ship: Ship, step: Step, heating: Heating) -> None:
    """Describe the heat side of a step. One whose heat is beyond the walk gets no source."""
    demand = heat_demand(ship.voyage, step)
    heating.source = _only_source(ship, step) if demand > 0.0 and heat_can_be_walked(ship, step) else NO_SOURCE
    heating.to_weigh = heating.heater_input = 0.0
    if heating.source == NO_SOURCE:
        return
    source = ship.heat_sources[heating.source]
    heating.cost, heating.bus_recovery = heat_cost(ship, source), _bus_recovery(ship, step)
    heating.heater_input = electric_input(source, min(demand, source.power))
    if heating.bus_recovery > 0.0 or _engines_recover(ship, step):
        heating.to_weigh = demand


@inlined_kernel
def heat_lacking(
    heating: Heating, line: Driveline, shaft: ShaftState, engines: int, assist: float, bus_load: float
) -> float:
    """Return the W that the boiler has to give, with so many `engines` on each line; negative for a surplus."""
    lacking = heating.to_weigh - heating.bus_recovery * bus_load
    if engines > 0:
        lacking -= line.lines * engines * heat_of_engine(shaft.engine, (shaft.demand - assist) / engines)
    return lacking


@inlined_kernel
def boiler_cost(
    heating: Heating, line: Driveline, shaft: ShaftState, engines: int, assist: float, bus_load: float
) -> float:
    """Return the cost, each second, of the heat that such a split leaves to the boiler."""
    if heating.to_weigh == 0.0:
        return 0.0
    return heating.cost * max(heat_lacking(heating, line, shaft, engines, assist, bus_load), 0.0)


@inlined_kernel
def record_heating(ship: Ship, heating: Heating, result: StepResult, readings: Rows) -> None:
    """Let the source give what the engines in `result` do not."""
    if heating.source != NO_SOURCE:
        heat = min(result.heat - result.recovered_heat, ship.heat_sources[heating.source].power)
        record_heat_source(ship, heating.source, heat, result, readings)
