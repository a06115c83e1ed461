"""The sources on the bus, scaled for the fold.

Loads and costs are in units of the first group's rating and cost, so designs that differ only in scale share a fold.
"""

from math import isnan
from typing import Annotated

from evaluators.dispatch.combine import running_set
from evaluators.dispatch.envelope import add_cost_of_heat
from evaluators.dispatch.walk.heat import heat_credit, recovery_of_sets
from evaluators.dispatch.walk.supply import Supply
from evaluators.dispatch.weights import DIESEL_PER_JOULE
from evaluators.jit import allocating_kernel, kernel
from evaluators.machinery.battery import sustained_power, usable_energy
from evaluators.machinery.genset import MAX_GROUPS, SourceKind
from evaluators.machinery.heat import heat_given_off
from evaluators.records import Record, Rows
from evaluators.ship import Operation, Ship, Tables

SHORE = MAX_GROUPS  # its number among the groups


class ScaledGroup(Record):
    count: int
    clean: bool  # may run in a zero-emission step
    rating: float
    cost: float
    standing: float
    wear: float
    min_load: float
    max_load: float
    heat_recovery: float  # NaN where a curve gives it


class PowerStation(Record):
    """All that a fold depends on, and the scale of its result."""

    tables: int
    operation: Operation
    groups: Annotated[Rows, ScaledGroup, MAX_GROUPS]
    shore_power: float
    shore_cost: float
    battery_reserve: float
    heat_credit: float  # the boiler's cost, where some sharing of the load may give more heat than another; else 0
    sets_recover_unequally: bool
    load_unit: float
    cost_unit: float


@kernel
def _policy(operation: Operation) -> tuple[int, int, int, float, float, bool]:
    choices = operation.dispatch, operation.genset_sharing, operation.min_running_gensets
    return (*choices, operation.spinning_reserve, operation.start_reserve, operation.start_weight > 0.0)


@kernel
def describe_station(ship: Ship, keeps_reserve: bool, station: PowerStation) -> bool:
    """Describe this ship's sources in `station`. True if that changes the fold."""
    changed = station.tables != ship.tables or _policy(station.operation) != _policy(ship.operation)
    station.tables, station.operation = ship.tables, ship.operation
    load_unit, cost_unit, scaled_yet = 1e5, 1e5 * DIESEL_PER_JOULE, False
    for g in range(MAX_GROUPS):
        group, old = ship.gensets[g], station.groups[g]
        cost = group.power * group.sfoc * group.wear_factor * group.burner.weight
        if group.count > 0 and not scaled_yet:
            load_unit, cost_unit, scaled_yet = group.power, cost, True
        changed |= old.count != group.count
        old.count = group.count
        if group.count > 0:
            clean = group.kind == SourceKind.FUEL_CELL
            size = (group.power / load_unit, cost / cost_unit, group.burner.standing / cost_unit)
            now = (clean, *size, group.wear_factor, group.min_load, group.max_load)
            changed |= now != (old.clean, old.rating, old.cost, old.standing, old.wear, old.min_load, old.max_load)
            old.clean, old.rating, old.cost, old.standing, old.wear, old.min_load, old.max_load = now
            has_curve_still = isnan(group.heat_recovery) and isnan(old.heat_recovery)
            changed |= group.heat_recovery != old.heat_recovery and not has_curve_still
            old.heat_recovery = group.heat_recovery
    shore_cost = ship.shore.weight * load_unit / cost_unit if ship.shore.power > 0.0 else 0.0
    reserve = sustained_power(ship.bank, usable_energy(ship.bank), ship.bank.endurance) if keeps_reserve else 0.0
    recovery = recovery_of_sets(ship, False)
    station.sets_recover_unequally = isnan(recovery)
    sharing_matters = isnan(recovery) or (recovery > 0.0 and ship.shore.power > 0.0)
    credit = heat_credit(ship) * load_unit / cost_unit if sharing_matters else 0.0
    others = (ship.shore.power / load_unit, shore_cost, reserve / load_unit, credit)
    changed |= others != (station.shore_power, station.shore_cost, station.battery_reserve, station.heat_credit)
    station.shore_power, station.shore_cost, station.battery_reserve, station.heat_credit = others
    station.load_unit, station.cost_unit = load_unit, cost_unit
    return changed


@kernel
def available_sets(station: PowerStation, index: int, supply: Supply) -> int:
    """Sets of a group that may run. Those that are out are the largest of all."""
    group, sets_out = station.groups[index], supply.sets_out
    for g in range(MAX_GROUPS):
        other = station.groups[g]
        if other.rating > group.rating or (other.rating == group.rating and g < index):
            sets_out -= other.count
    return max(group.count - max(sets_out, 0), 0) if group.clean or not supply.zero_emission else 0


@kernel
def counted_lineups(station: PowerStation) -> int:
    """How many choices of running sets there are, where starts have a cost and so they are told apart; otherwise 0."""
    lineups = 1
    for g in range(MAX_GROUPS):
        lineups *= station.groups[g].count + 1
    return lineups if station.operation.start_weight > 0.0 else 0


@kernel
def sets_running(station: PowerStation, lineup: int, index: int) -> int:
    """Of one group. A lineup's number has a digit for each group."""
    for g in range(index):
        lineup //= station.groups[g].count + 1
    return lineup % (station.groups[index].count + 1)


@allocating_kernel
def one_set(station: PowerStation, tables: Tables, supply: Supply, index: int) -> Rows:
    """Return the cost of one running set of a group against its load, less the supply's credit for its heat."""
    group, flow, heat = station.groups[index], tables.genset_flow[index], tables.genset_heat[index]
    curve = running_set(flow, index, group.rating, group.cost, group.standing, group.min_load, group.max_load)
    for segment in curve[: len(curve) if group.heat_recovery != 0.0 else 0]:
        at_start = group.rating * heat_given_off(group.heat_recovery, heat, segment.start / group.rating)
        at_end = group.rating * heat_given_off(group.heat_recovery, heat, segment.end / group.rating)
        segment.heat_slope = (at_end - at_start) / (segment.end - segment.start)
        segment.heat_intercept = at_start - segment.heat_slope * segment.start
        add_cost_of_heat(segment, -supply.heat_credit)
    return curve


@kernel
def scale_pool(folded: Rows, station: PowerStation, pool: Rows) -> None:
    """Copy a fold into `pool` in W and cost per second."""
    for i in range(len(folded)):
        pool[i] = folded[i]
        segment = pool[i]
        segment.start *= station.load_unit
        segment.end *= station.load_unit
        segment.offset *= station.load_unit
        segment.heat_intercept *= station.load_unit
        segment.intercept *= station.cost_unit
        segment.slope *= station.cost_unit / station.load_unit
