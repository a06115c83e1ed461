"""Find the cheapest way to run a step in one situation, over the lines that may stop and the speeds that are free."""

import numpy as np

from evaluators.dispatch.network import preferences
from evaluators.dispatch.network.branching import EXACT, cheapest_way
from evaluators.dispatch.network.cases import stop_lines, stopping_patterns
from evaluators.dispatch.network.heat import offer_heat_sources
from evaluators.dispatch.network.problem import drop_units_from
from evaluators.dispatch.network.sets import offer_sets
from evaluators.dispatch.network.settings import (
    keep_ends_of_spans,
    keep_near,
    list_settings,
    most_slack,
    narrow_spans,
    stands_still,
)
from evaluators.dispatch.network.shafts import WAYS_OF_SPAN, engines_asked_for, mark_worth_trying, offer_shaft
from evaluators.dispatch.network.situation import NONE, Kind, open_problem, thruster_rating
from evaluators.dispatch.network.supplies import offer_batteries, offer_links, offer_shore, offer_standby
from evaluators.dispatch.network.workspace import Network
from evaluators.dispatch.way import Way
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.battery import has_battery
from evaluators.ship import Ship, Tables
from evaluators.steps import ROUNDING, Step, Survive, excess_over

# A design condition only has to be feasible, but with about the least from any battery.
IN_CONDITIONS, IN_CONDITIONS_WITH_BATTERY = 0.03, 1e-4
DOUBT = 1.5  # times the slack of the spans: the share of the cost by which a way on them may be out
LOST_IN_NARROWING = 2e-4  # the share of the cost that narrowing may give up


@kernel
def offer_plant(ship: Ship, tables: Tables, step: Step, network: Network) -> bool:
    """Offer all but the batteries, with each shaft as the unit of its place. Return whether all can be driven."""
    situation, problem, can_drive = network.situation, network.problem, True
    open_problem(ship, step, situation, problem)
    situation.fuel_counts = 1.0
    if preferences.goes_by_rules(ship):
        whole_plant = problem.power_unit + ship.counts.shafts * ship.shafts[0].drive_power
        situation.fuel_counts = preferences.FUEL / (network.energy_value * whole_plant)
    for drive in network.drives[: ship.counts.shafts]:
        drive.can_be_driven = offer_shaft(ship, step, situation, drive, network.piece, problem)
        can_drive &= drive.can_be_driven
    offer_sets(ship, tables, step, situation, network.set_curves, problem)
    offer_links(ship, situation, problem)
    offer_shore(ship, step, situation, problem)
    offer_heat_sources(ship, step, situation, problem)
    network.plant_units = problem.units
    return can_drive


@kernel
def solve_on_terms(ship: Ship, network: Network, cutoff: float, gap: float) -> float:
    """Add the batteries as `network.terms` has them, and return the least cost below `cutoff`, or infinity."""
    problem = network.problem
    drop_units_from(problem, network.plant_units)
    if has_battery(ship.bank):
        offer_batteries(ship, network.situation, network.terms, problem)
        offer_standby(ship, network.situation, network.terms, problem)
    return cheapest_way(problem, network.tree, cutoff, gap)


@kernel
def battery_and_cost(network: Network) -> tuple[float, float, float]:
    """Return the bank's power, the charge that stands by, and the cost of the rest of the plant."""
    power = standby = cost = 0.0
    for unit in network.problem.unit[: network.problem.units]:
        if unit.kind == Kind.BATTERIES.value:
            power = unit.values[0] if abs(unit.values[0]) > 1e-12 * network.problem.power_unit else 0.0
        elif unit.kind == Kind.STANDBY.value:
            standby = unit.values[0]
        else:
            cost += unit.cost
    return power, standby, cost


@kernel
def thruster_excess(ship: Ship, step: Step, network: Network) -> float:
    """Return the share by which the step asks too much of the thrusters, or of those left after any bus is lost."""
    if not step.thruster > 0.0:
        return 0.0
    situation = network.situation
    rating = thruster_rating(ship, situation.outage, NONE)
    for bus in range(ship.counts.buses if situation.survive == Survive.ANY_BUS else 0):
        rating = min(rating, thruster_rating(ship, situation.outage, bus))
    excess = excess_over(step.thruster, rating)
    return excess if excess > ROUNDING else 0.0


@kernel
def engines_lacking(ship: Ship, step: Step, network: Network) -> float:
    """Return the largest share of `min_running_engines` that a driven line does not have."""
    lacking = 0.0
    for drive in network.drives[: ship.counts.shafts]:
        asked, left = engines_asked_for(ship, step, network.situation, drive)
        if asked > left and not stands_still(ship, step, drive):
            lacking = max(lacking, 1.0 - left / asked)
    return lacking


@kernel
def list_all_settings(ship: Ship, tables: Tables, step: Step, network: Network) -> bool:
    """List each shaft's settings. Return False if a limit is broken however the load is split."""
    is_possible = thruster_excess(ship, step, network) == 0.0 and engines_lacking(ship, step, network) == 0.0
    for drive in network.drives[: ship.counts.shafts]:
        list_settings(ship, tables, step, drive)
        is_possible &= drive.excess == 0.0
    return is_possible


@inlined_kernel
def has_free_speeds(ship: Ship, network: Network) -> bool:
    found = False
    for drive in network.drives[: ship.counts.shafts]:
        found |= drive.is_free
    return found


@kernel
def solve_as_listed(ship: Ship, tables: Tables, step: Step, network: Network, cutoff: float) -> float:
    """Return the least cost below `cutoff` over the spans that are listed, or infinity."""
    gap = EXACT if step.duration != 0.0 else IN_CONDITIONS_WITH_BATTERY if has_battery(ship.bank) else IN_CONDITIONS
    return solve_on_terms(ship, network, cutoff, gap) if offer_plant(ship, tables, step, network) else np.inf


@kernel
def keep_single_speeds(ship: Ship, network: Network) -> None:
    for drive in network.drives[: ship.counts.shafts]:
        keep_ends_of_spans(drive)


@kernel
def _narrow_down(
    ship: Ship, tables: Tables, step: Step, network: Network, cutoff: float, known: float
) -> tuple[float, float]:
    """Narrow the spans down until each shaft has one speed. Return the cost, and the least that was dropped on the way.

    Each round drops what costs clearly more than its best, or else than the cost `known` to be possible.
    """
    drives, units, dropped, has_narrowed = network.drives[: ship.counts.shafts], network.problem.unit, np.inf, True
    while has_narrowed:
        slack = 0.0
        for drive in drives:
            slack = max(slack, most_slack(drive))
        if not offer_plant(ship, tables, step, network):
            return np.inf, dropped
        gap = -np.inf if known < np.inf and slack > 0.0 else -DOUBT * slack if slack > 0.0 else 0.1 * LOST_IN_NARROWING
        cost = solve_on_terms(ship, network, min(cutoff, known, dropped), gap)
        if cost == np.inf:
            return cost, dropped
        if slack == 0.0:
            break
        ceiling = known if known < np.inf else cost - gap * abs(cost)
        mark_worth_trying(drives, network.problem, ceiling)
        dropped, has_narrowed = min(dropped, ceiling), False
        for drive in drives:
            has_narrowed |= drive.is_free and narrow_spans(ship, tables, step, drive)
        if not has_narrowed and solve_as_listed(ship, tables, step, network, cutoff) == np.inf:
            return np.inf, dropped
    for drive in drives:
        if drive.is_free:
            keep_near(ship, tables, step, drive, units[drive.shaft].way // WAYS_OF_SPAN, units[drive.shaft].values[0])
    return solve_as_listed(ship, tables, step, network, cutoff), dropped


@kernel
def _solve_at_ends(ship: Ship, tables: Tables, step: Step, network: Network, cutoff: float) -> float:
    list_all_settings(ship, tables, step, network)
    keep_single_speeds(ship, network)
    return solve_as_listed(ship, tables, step, network, cutoff)


@kernel
def solve_over_speeds(ship: Ship, tables: Tables, step: Step, network: Network, cutoff: float) -> float:
    """As `solve_as_listed`, but leave each shaft with single speeds, of which the solution has the best."""
    if not has_free_speeds(ship, network):
        return solve_as_listed(ship, tables, step, network, cutoff)
    if step.duration == 0.0 and not has_battery(ship.bank):
        cost = _solve_at_ends(ship, tables, step, network, cutoff)
        if cost < np.inf or cutoff < np.inf:
            return cost
        list_all_settings(ship, tables, step, network)
    cost, dropped = _narrow_down(ship, tables, step, network, cutoff, np.inf)
    if min(cost, cutoff) <= dropped + LOST_IN_NARROWING * abs(dropped):
        return cost
    # What looked best could not really be run, so something that was dropped for it may be the best after all.
    known = min(cost, cutoff, _solve_at_ends(ship, tables, step, network, cutoff))
    known = known if known < np.inf else 2.0 * abs(dropped)
    list_all_settings(ship, tables, step, network)
    cost = _narrow_down(ship, tables, step, network, cutoff, known + 2.0 * LOST_IN_NARROWING * abs(known))[0]
    return cost if cost < np.inf else _solve_at_ends(ship, tables, step, network, cutoff)


@kernel
def note_speeds(ship: Ship, network: Network, way: Way) -> None:
    """Copy the gears and speeds of the solved problem, which has single speeds, into `way`."""
    for drive in network.drives[: ship.counts.shafts]:
        way.gears[drive.shaft], way.speeds[drive.shaft] = 1, 0.0
        if drive.spans > 0:
            setting = drive.setting[drive.span[network.problem.unit[drive.shaft].way // WAYS_OF_SPAN].low]
            way.gears[drive.shaft], way.speeds[drive.shaft] = setting.gear, setting.point.speed


@kernel
def find_best(ship: Ship, tables: Tables, step: Step, network: Network) -> float:
    """Return the least cost in the present situation, or infinity, and leave that way in `network.best`."""
    least, network.holds_best = np.inf, False
    for pattern in range(stopping_patterns(ship)):
        if not stop_lines(ship, tables, step, network, pattern):
            continue
        network.holds_best = False
        if list_all_settings(ship, tables, step, network):
            cost = solve_over_speeds(ship, tables, step, network, least * (1.0 - EXACT))
            if cost < least:
                least, network.holds_best, network.best.stopped = cost, True, pattern
                note_speeds(ship, network, network.best)
    return least
