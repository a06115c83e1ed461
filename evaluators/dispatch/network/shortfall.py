"""Say which limits rule out a step that cannot be run, and by how much, so that a search can find its way back."""

import numpy as np

from evaluators.dispatch.network.branching import row_totals
from evaluators.dispatch.network.outcome import record_network
from evaluators.dispatch.network.settings import Drive, Setting
from evaluators.dispatch.network.situation import NONE, Situation
from evaluators.dispatch.network.solving import (
    engines_lacking,
    keep_single_speeds,
    list_all_settings,
    offer_plant,
    solve_on_terms,
    thruster_excess,
)
from evaluators.dispatch.network.workspace import Network
from evaluators.dispatch.outages import Outage, engines_left, is_machine_left
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.shaft_line import stays_clutched
from evaluators.records import Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import NO_SUPPLY, ROUNDING, Limit, Step, StepResult, excess_over

# What missing a row by one power unit costs, over the dearest way to run any unit. A rule gives way before a balance.
MISSED_BALANCE, MISSED_RULE = 1e5, 1e4
ROUGH = 1e-4  # the gap to which the least shortfall is found


@kernel
def _range_of_power(
    ship: Ship, step: Step, outage: Outage, drive: Drive, setting: Setting
) -> tuple[float, float, float]:
    """Return the least W that any one drive of a line can give at a setting, and the most of its engines and of all."""
    least, engines, motors, alone = np.inf, 0.0, 0.0, 0.0
    for own in range(drive.engines):
        place, at_speed = drive.engine_places[own], setting.engines[own]
        slips_too_much = at_speed.clutch < 1.0 - ROUNDING and stays_clutched(
            ship.shafts[drive.shaft], ship.engines[place]
        )
        left = 0 if slips_too_much else engines_left(ship, step, outage, place, drive.lines)
        engines += left * at_speed.highest
        least = min(least, at_speed.lowest) if left else least
    for own in range(drive.machines):
        place, limits = drive.machine_places[own], setting.machines[own]
        if ship.machines[place].pti and limits.pti_gap <= 0.0 and is_machine_left(ship, outage, place, drive.lines):
            motors += limits.most_pti
            alone += limits.most_pti * ship.machines[place].alone
            least = min(least, limits.least_pti)
    return least, engines, max(engines + motors - alone, motors)


@kernel
def _blame_shaft(ship: Ship, step: Step, outage: Outage, drive: Drive, result: StepResult) -> None:
    """Record the least by which any setting of a shaft that cannot be driven misses."""
    limit, excess = Limit.MIN_LOAD.value, np.inf
    for span in drive.span[: drive.spans]:
        setting = drive.setting[span.low]
        least, engines, most = _range_of_power(ship, step, outage, drive, setting)
        own_limit, own = Limit.MIN_LOAD.value, max(1.0 - setting.demand / least, 1e-3)
        if setting.demand > most:
            by_engines = engines > 0.0 or (most == 0.0 and drive.engines > 0 and not step.zero_emission)
            own_limit = Limit.MAIN_ENGINE.value if by_engines else Limit.SHAFT_MACHINE.value
            own = excess_over(setting.demand, most)
        if own < excess:
            limit, excess = own_limit, own
    result.excess[limit] = max(result.excess[limit], min(excess, NO_SUPPLY), ROUNDING)


@inlined_kernel
def _limit_of_row(situation: Situation, row: int) -> int:
    if situation.loss_rows != NONE and row >= situation.loss_rows:
        return Limit.SURVIVAL.value
    if row == situation.heat_row:
        return Limit.HEAT.value
    is_swing = situation.swing_rows != NONE and 0 <= row - situation.swing_rows < 2 * situation.islands
    return Limit.SWING.value if is_swing else Limit.BUS.value


@kernel
def _island_excess(ship: Ship, network: Network, node: int) -> float:
    """Return the share by which the load of a node's island passes its supply, wherever in it the lack has fallen."""
    problem, situation, island = network.problem, network.situation, NONE
    for bus in range(ship.counts.buses):
        island = situation.island_of[bus] if situation.node_of[bus] == node else island
    load, lacking, seen = 0.0, 0.0, 0
    for bus in range(ship.counts.buses):
        row = situation.node_of[bus]
        if row != NONE and situation.island_of[bus] == island and not seen >> row & 1:
            seen |= 1 << row
            given, taken = row_totals(problem, network.tree, row, problem.units)
            lacking += max(taken + problem.wanted[row] - given, 0.0)
            load += problem.wanted[row] + row_totals(problem, network.tree, row, ship.counts.shafts)[1]
    return excess_over(load, max(load - lacking, 0.0))


@kernel
def _blame_rows(ship: Ship, network: Network, result: StepResult) -> bool:
    """Record what the solved problem misses. Return whether it is a split all the same, short of margin or heat."""
    problem, situation, is_a_split, whole_load = network.problem, network.situation, True, 0.0
    for row in range(problem.rows):
        given, taken = row_totals(problem, network.tree, row, problem.units)
        needed, limit = taken + problem.wanted[row], _limit_of_row(situation, row)
        lacking = needed - given
        whole_load += needed if row < problem.balances else 0.0
        if lacking > 10.0 * ROUNDING * problem.power_unit:
            if row == situation.running_row or row == situation.heat_row:
                excess = lacking / needed
            elif row < problem.balances:
                excess = _island_excess(ship, network, row)
            elif limit != Limit.SURVIVAL.value:
                excess = min(lacking / whole_load, NO_SUPPLY)
            else:
                excess = excess_over(needed, given)
        elif row < problem.balances and -lacking > 10.0 * ROUNDING * problem.power_unit:
            limit, excess = Limit.MIN_LOAD.value, -lacking / given
        else:
            continue
        result.excess[limit] = max(result.excess[limit], excess)
        is_a_split &= limit == Limit.SURVIVAL.value or limit == Limit.SWING.value or limit == Limit.HEAT.value
    return is_a_split


@kernel
def _solve_missing_least(ship: Ship, network: Network) -> float:
    problem = network.problem
    dearest = max(network.energy_value, abs(network.terms.price)) * problem.power_unit
    for corner in problem.corner[: problem.corners]:
        dearest = max(dearest, corner.cost)
    for row in range(problem.rows):
        problem.shortage_cost[row] = dearest * (MISSED_BALANCE if row < problem.balances else MISSED_RULE)
        problem.surplus_cost[row] = dearest * MISSED_BALANCE if row < problem.balances else 0.0
    for row in range(network.situation.order_rows, network.situation.order_rows + network.situation.orders):
        problem.shortage_cost[row] = np.inf  # it only tells like sets apart
    return solve_on_terms(ship, network, np.inf, ROUGH)


@kernel
def record_shortfall(
    ship: Ship, tables: Tables, step: Step, network: Network, result: StepResult, readings: Rows
) -> None:
    """Record the step with the lines that are stopped now, as near to feasible as it can be run."""
    problem, has_thrust = network.problem, True
    list_all_settings(ship, tables, step, network)
    keep_single_speeds(ship, network)
    result.excess[Limit.THRUSTERS.value] = thruster_excess(ship, step, network)
    result.excess[Limit.RUNNING_ENGINES.value] = engines_lacking(ship, step, network)
    can_drive = offer_plant(ship, tables, step, network)
    for drive in network.drives[: ship.counts.shafts]:
        if drive.excess > 0.0:
            result.excess[drive.limit] = max(result.excess[drive.limit], drive.excess)
            has_thrust &= drive.limit == Limit.BURRILL.value or drive.limit == Limit.KELLER.value
        if not drive.can_be_driven:
            _blame_shaft(ship, step, network.situation.outage, drive, result)
    is_solved = False
    if can_drive and has_thrust:
        is_solved = solve_on_terms(ship, network, np.inf, ROUGH) < np.inf
        if not is_solved:
            is_solved = _solve_missing_least(ship, network) < np.inf and _blame_rows(ship, network, result)
    result.excess[Limit.PLANT_SIZE.value] = 1.0 * problem.is_too_large
    record_network(ship, tables, step, network, is_solved, result, readings)
