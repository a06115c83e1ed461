"""The node of heat in one step: what may supply it, and what is recorded of it."""

from evaluators.dispatch.recording import burn_fuel, read_power
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.heat import HeatSource, heat_given_off
from evaluators.machinery.plant import first_heat_burner
from evaluators.records import Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import Limit, Step, StepResult

MET_WITHIN = 1e-7  # of the demand: what a solver's rounding may leave unmet


@inlined_kernel
def heat_of_sets(ship: Ship, tables: Tables, place: int, running: int, load: float) -> float:
    """Return the W that can be recovered from sets of one group that share `load` W equally.

    With a constant recovery it does not matter how they share.
    """
    group = ship.gensets[place]
    if group.heat_recovery == 0.0:
        return 0.0
    rating = running * group.power
    return rating * heat_given_off(group.heat_recovery, tables.genset_heat[place], load / rating)


@inlined_kernel
def may_run(source: HeatSource, step: Step) -> bool:
    return source.power > 0.0 and not (source.is_fired and step.zero_emission)


@inlined_kernel
def _fuel_per_joule(ship: Ship, source: HeatSource) -> float:
    return 1.0 / (source.efficiency * ship.fuels[source.burner.fuel].lhv)


@inlined_kernel
def heat_cost(ship: Ship, source: HeatSource) -> float:
    """Return what the fuel for a joule of a source's heat counts for in the split."""
    return _fuel_per_joule(ship, source) * source.burner.weight if source.is_fired else 0.0


@inlined_kernel
def electric_input(source: HeatSource, heat: float) -> float:
    """Return the W that a source takes from its bus for so many W of `heat`."""
    return 0.0 if source.is_fired else heat / source.efficiency


@kernel
def record_heat_source(ship: Ship, place: int, heat: float, result: StepResult, readings: Rows) -> None:
    """Add a source that gives `heat` W. Its bus's reading must be set already."""
    source = ship.heat_sources[place]
    if heat <= MET_WITHIN * result.heat:
        return
    read_power(heat, readings[source.reading :][:1])
    if source.is_fired:
        flow = heat * _fuel_per_joule(ship, source)
        burn_fuel(source.burner, first_heat_burner(ship) + place, 1, flow, result)
        result.boiler_heat += heat
        result.boiler_flow += flow
        return
    result.heater_heat += heat
    result.heater_input += electric_input(source, heat)
    for reading in readings[ship.buses[source.bus].reading :][:1]:
        reading.power += electric_input(source, heat)


@inlined_kernel
def balance_heat(result: StepResult) -> None:
    """Dump the recovered heat that the sources leave no use for, or record the share of the demand that is lacking."""
    wanted = max(result.heat - result.boiler_heat - result.heater_heat, 0.0)
    result.dumped_heat = max(result.recovered_heat - wanted, 0.0)
    result.recovered_heat -= result.dumped_heat
    if wanted - result.recovered_heat > 2.0 * MET_WITHIN * result.heat:
        result.excess[Limit.HEAT.value] = (wanted - result.recovered_heat) / result.heat
