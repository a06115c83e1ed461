"""Meet one step's demand on the network, with the worst choice of what is out."""

import numpy as np

from evaluators.dispatch.network.cases import next_outage, set_demands, set_outage, stop_lines, stopping_patterns
from evaluators.dispatch.network.outcome import record_network
from evaluators.dispatch.network.settings import set_one_speed
from evaluators.dispatch.network.shortfall import record_shortfall
from evaluators.dispatch.network.solving import battery_and_cost, find_best, solve_as_listed
from evaluators.dispatch.network.workspace import Network
from evaluators.dispatch.outages import loses_something
from evaluators.dispatch.recording import record_nothing
from evaluators.dispatch.rules_of_step import time_to_hold
from evaluators.dispatch.way import Way
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.battery import energy_to_hold
from evaluators.records import Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import LIMITS, ROUNDING, Limit, Step, StepResult, broken, is_failure

LAST_RESORT = 1e3  # times the cost of a joule: the price at which the battery is used only as far as it must be


@inlined_kernel
def use_battery_last(ship: Ship, network: Network, most: float, charge: float) -> None:
    """Let the batteries give up to `most` W and stand by with `charge`, but only as far as nothing else will do."""
    terms = network.terms
    terms.least, terms.most, terms.charge = 0.0, most, charge
    terms.price = LAST_RESORT * network.energy_value
    terms.standby_price = terms.price / ship.bank.endurance


@kernel
def _least_shortfall(ship: Ship, tables: Tables, step: Step, network: Network) -> float:
    """Return the least sum of excesses over the lines that may stop, and leave that pattern in `network.best`."""
    least, trial = np.inf, network.trial
    for pattern in range(stopping_patterns(ship)):
        if stop_lines(ship, tables, step, network, pattern):
            network.trial = network.drives[0].with_all_driven
            record_shortfall(ship, tables, step, network, trial, network.no_readings[:0])
            excess = ROUNDING
            for limit in range(LIMITS):
                excess += trial.excess[limit]
            if excess < least:
                least, network.best.stopped = excess, pattern
    return least


@kernel
def _set_speeds(ship: Ship, tables: Tables, step: Step, network: Network, way: Way) -> None:
    stop_lines(ship, tables, step, network, way.stopped)
    for drive in network.drives[: ship.counts.shafts]:
        set_one_speed(ship, tables, step, drive, way.gears[drive.shaft], way.speeds[drive.shaft])


@kernel
def set_way(ship: Ship, tables: Tables, step: Step, network: Network, way: Way) -> None:
    """Set the outage, the stopped lines and the one speed of each shaft that `way` has."""
    set_outage(ship, step, network, way.outage)
    _set_speeds(ship, tables, step, network, way)


@kernel
def _hardship(ship: Ship, tables: Tables, step: Step, network: Network) -> tuple[float, float]:
    """Return the J that the best way through a failure needs of the battery, and the share of capacity that it uses."""
    if not network.holds_best:
        _set_speeds(ship, tables, step, network, network.best)
        if solve_as_listed(ship, tables, step, network, np.inf) == np.inf:
            return 0.0, 0.0
    power, standby, _ = battery_and_cost(network)
    network.trial = network.drives[0].with_all_driven
    record_network(ship, tables, step, network, True, network.trial, network.no_readings[:0])
    margin = network.trial.failure_margin
    return energy_to_hold(ship.bank, power, time_to_hold(ship, step)) + standby, 1.0 - margin if margin < 1.0 else 0.0


@kernel
def find_worst(ship: Ship, tables: Tables, step: Step, network: Network) -> bool:
    """Leave the best way through the worst outage in `network.worst`, and return whether all outages have a way."""
    worst, number, has_more = (-1.0, 0.0, 0.0), 0, True
    set_outage(ship, step, network, 0)
    while has_more:
        rank = (0.0, find_best(ship, tables, step, network), 0.0)
        if rank[1] == np.inf:
            rank = (_least_shortfall(ship, tables, step, network), 0.0, 0.0)
        elif is_failure(step):
            energy, strain = _hardship(ship, tables, step, network)
            rank = (0.0, energy, strain)
        if rank > worst:
            worst, network.worst = rank, network.best
            network.worst.outage = number
        has_more, number = loses_something(step) and next_outage(ship, step, network), number + 1
    network.holds_best &= not loses_something(step)
    return worst[0] == 0.0


@kernel
def record_failure_to_run(
    ship: Ship, tables: Tables, step: Step, network: Network, way: Way, result: StepResult, readings: Rows
) -> None:
    """Record the shortfall with the outage and the stopped lines of `way`."""
    set_outage(ship, step, network, way.outage)
    stop_lines(ship, tables, step, network, way.stopped)
    record_shortfall(ship, tables, step, network, result, readings)
    if not (broken(result) or result.fuel_flow >= 0.0):
        result.excess[Limit.MIN_LOAD.value] = ROUNDING


@kernel
def meet_on_network(
    ship: Ship,
    tables: Tables,
    step: Step,
    networks: Rows | None,
    battery_power: float,
    charge: float,
    result: StepResult,
    readings: Rows,
) -> None:
    """Complete `result`, which holds the first shaft's demand. The battery may help with up to `battery_power`."""
    if networks is None:
        return
    network = networks[0]
    if not set_demands(ship, tables, step, network, result):
        record_nothing(result, readings)
        return
    use_battery_last(ship, network, battery_power, charge)
    is_met = find_worst(ship, tables, step, network)
    if is_met and not network.holds_best:
        set_way(ship, tables, step, network, network.worst)
        is_met = solve_as_listed(ship, tables, step, network, np.inf) < np.inf
    if is_met:
        record_network(ship, tables, step, network, True, result, readings)
    else:
        record_failure_to_run(ship, tables, step, network, network.worst, result, readings)
