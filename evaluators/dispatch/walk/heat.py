"""Heat in the walk: a boiler makes up what the engines and an electric heater do not give.

The walk takes the boiler to have no limit, and invents a dear one where there is none. That can only make a step
easier, so a split which asks no more than the real boiler gives is the best.

Where it matters to the heat how the bus's load is shared, the walk tries two sharings: the cheapest, and the cheapest
with all heat credited at the boiler's price. Each also bounds the cost from below, which may prove the result.
"""

import numpy as np

from evaluators.dispatch.heat import electric_input, heat_cost, may_run, record_heat_source
from evaluators.dispatch.walk.driveline import Driveline, ShaftState
from evaluators.hull.demand import heat_demand
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.genset import SourceKind
from evaluators.machinery.main_engine import heat_of_engine
from evaluators.records import Record, Rows
from evaluators.ship import Dispatch, Ship
from evaluators.steps import State, Step, StepResult

NO_SOURCE, SEVERAL_SOURCES = -1, -2
INVENTED_BOILER = 10.0  # the cost of its heat, over that of the cheapest power


class Heating(Record):
    """The heat side of one step."""

    boiler: int  # this and the next: a place among the sources, or NO_SOURCE
    heater: int
    to_weigh: float  # W of demand, where the split can change what the boiler has to give; else 0
    cost: float  # of a joule from the boiler
    fixed_input: float  # W that the heater takes, where nothing else gives heat
    free_input: float  # the most W that it may take, where the split chooses
    heater_efficiency: float
    needs_proof: bool  # some other sharing of the bus's load might be cheaper
    # lower bounds, over the splits tried since they were reset
    least_without_boiler: float
    least_with_credit: float  # as if a surplus could be sold at the boiler's price


@inlined_kernel
def _only_source(ship: Ship, step: Step, is_fired: bool) -> int:
    found = NO_SOURCE
    for place in range(ship.counts.heat_sources):
        if ship.heat_sources[place].is_fired == is_fired and may_run(ship.heat_sources[place], step):
            found = place if found == NO_SOURCE else SEVERAL_SOURCES
    return found


@kernel
def recovery_of_sets(ship: Ship, only_fuel_cells: bool) -> float:
    """Return the heat for each W of the sets. It is NaN where that depends on how they share."""
    is_first, recovery = True, 0.0
    for group in ship.gensets[: ship.counts.gensets]:
        if group.count > 0 and (group.kind == SourceKind.FUEL_CELL or not only_fuel_cells):
            recovery = group.heat_recovery if is_first or group.heat_recovery == recovery else np.nan
            is_first = False
    return recovery


@kernel
def heat_credit(ship: Ship) -> float:
    """Return the cost of a joule from the boiler, or 0 where no sharing of the bus's load can be chosen for it."""
    for source in ship.heat_sources[: ship.counts.heat_sources]:
        if source.is_fired and source.power > 0.0 and ship.operation.dispatch == Dispatch.OPTIMAL:
            return heat_cost(ship, source)
    return 0.0


@inlined_kernel
def _is_ashore(ship: Ship, step: Step) -> bool:
    return step.shore and ship.shore.power > 0.0


@inlined_kernel
def _is_fixed(ship: Ship, step: Step, boiler: int, heater: int, of_sets: float) -> bool:
    """Return whether at most one thing can give heat, and that is no engine."""
    engines_may_run = step.state != State.BERTH and not step.zero_emission
    recovers = of_sets != 0.0 or (engines_may_run and ship.engines[0].heat_recovery != 0.0)
    return not recovers and (boiler == NO_SOURCE or heater == NO_SOURCE)


@inlined_kernel
def _sharing_matters(ship: Ship, step: Step, of_sets: float) -> bool:
    return not of_sets >= 0.0 or (of_sets > 0.0 and _is_ashore(ship, step))


@kernel
def heat_can_be_tried(ship: Ship, step: Step) -> bool:
    """Return whether the walk can weigh the step's heat at all. It may still have to leave it to the network."""
    boiler, heater = _only_source(ship, step, True), _only_source(ship, step, False)
    if boiler == SEVERAL_SOURCES or heater == SEVERAL_SOURCES:
        return False
    if heater == NO_SOURCE or ship.operation.dispatch == Dispatch.OPTIMAL:
        return True
    return _is_fixed(ship, step, boiler, heater, recovery_of_sets(ship, step.zero_emission))


@kernel
def heat_can_be_walked(ship: Ship, step: Step, is_scheduled: bool) -> bool:
    """Return whether the walk's result is sure to stand. A schedule is not exact, and so needs no proof at sea."""
    if not heat_can_be_tried(ship, step):
        return False
    boiler, of_sets = _only_source(ship, step, True), recovery_of_sets(ship, step.zero_emission)
    if _is_fixed(ship, step, boiler, _only_source(ship, step, False), of_sets):
        return True
    if boiler == NO_SOURCE or ship.heat_sources[boiler].power < heat_demand(ship.voyage, step):
        return False
    has_no_choice = ship.operation.dispatch == Dispatch.RULES
    return has_no_choice or not _sharing_matters(ship, step, of_sets) or (is_scheduled and not _is_ashore(ship, step))


@kernel
def _describe_sources(ship: Ship, step: Step, demand: float, cost_of_power: float, heating: Heating) -> None:
    heating.boiler, heating.heater = _only_source(ship, step, True), _only_source(ship, step, False)
    of_sets, most_input = recovery_of_sets(ship, step.zero_emission), 0.0
    if heating.heater != NO_SOURCE:
        heater = ship.heat_sources[heating.heater]
        most_input, heating.heater_efficiency = electric_input(heater, min(demand, heater.power)), heater.efficiency
    if _is_fixed(ship, step, heating.boiler, heating.heater, of_sets):
        heating.fixed_input = most_input
        return
    heating.to_weigh, heating.free_input = demand, most_input
    heating.needs_proof = _sharing_matters(ship, step, of_sets)
    heating.cost = INVENTED_BOILER * cost_of_power
    if heating.boiler != NO_SOURCE:
        heating.cost = heat_cost(ship, ship.heat_sources[heating.boiler])


@inlined_kernel
def connect_heat(ship: Ship, step: Step, cost_of_power: float, heating: Heating) -> None:
    """Describe the heat side of a step that the walk can try. `cost_of_power` is that of the cheapest joule."""
    heating.boiler = heating.heater = NO_SOURCE
    heating.to_weigh = heating.fixed_input = heating.free_input = 0.0
    heating.needs_proof = False
    demand = heat_demand(ship.voyage, step)
    if demand > 0.0:
        _describe_sources(ship, step, demand, cost_of_power, heating)


@inlined_kernel
def heat_left_by_engines(heating: Heating, line: Driveline, shaft: ShaftState, engines: int, assist: float) -> float:
    """Return the W of the demand that so many `engines` on each line leave; negative for a surplus."""
    if engines == 0:
        return heating.to_weigh
    return heating.to_weigh - line.lines * engines * heat_of_engine(shaft.engine, (shaft.demand - assist) / engines)


@inlined_kernel
def with_boiler(heating: Heating, cost: float, lacking: float) -> float:
    """Return a split's `cost` with that of the W of heat that it leaves `lacking`, and note it in the bounds."""
    heating.least_without_boiler = min(heating.least_without_boiler, cost)
    heating.least_with_credit = min(heating.least_with_credit, cost + heating.cost * lacking)
    return cost + heating.cost * max(lacking, 0.0)


@inlined_kernel
def reset_bounds(heating: Heating) -> None:
    heating.least_without_boiler = heating.least_with_credit = np.inf


@inlined_kernel
def lower_bound(heating: Heating) -> float:
    """Return the cost below which no sharing of the bus's load takes the splits that were tried."""
    if heating.boiler == NO_SOURCE:  # no sharing was chosen for an invented boiler's price
        return heating.least_without_boiler
    return max(heating.least_without_boiler, heating.least_with_credit)


@kernel
def record_heating(ship: Ship, heating: Heating, heater_input: float, result: StepResult, readings: Rows) -> None:
    """Record the heater with that input, and let the boiler give what is then lacking, as far as it can."""
    if heating.heater != NO_SOURCE:
        record_heat_source(ship, heating.heater, heater_input * heating.heater_efficiency, result, readings)
    if heating.boiler != NO_SOURCE:
        lacking = result.heat - result.recovered_heat - result.heater_heat
        most = ship.heat_sources[heating.boiler].power
        record_heat_source(ship, heating.boiler, min(lacking, most), result, readings)
