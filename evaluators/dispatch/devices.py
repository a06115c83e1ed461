"""Choose how far the sails and the air lubrication are used in a step, where only the load split can tell.

A step is first met with all in use, and the sails trimmed by an estimate of what thrust and electricity cost. That
stands if it breaks no limit and clearly pays. Otherwise the split is tried again with less.
"""

from typing import NamedTuple

import numpy as np

from evaluators.devices.sails import is_in_passage, thrust_worth
from evaluators.dispatch.preparation import Prepared
from evaluators.dispatch.step import meet_demand
from evaluators.hull.demand import set_demand, speed_of
from evaluators.jit import inlined_kernel, kernel
from evaluators.records import Floats, Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import Limit, Step, StepResult, broken

CLEAR_GAIN = 2.0  # times the cost of a device's electricity: so much is beyond the error of the estimate
HALVINGS = 10  # of the sails' share of the resistance, which finds the most that the plant allows to 0.1 %


class Use(NamedTuple):
    """As `Devices` has it."""

    sail_share: float
    blows_air: bool


class _Situation(NamedTuple):
    """What stays the same while uses are tried."""

    speed: float
    battery_power: float
    charge: float


@inlined_kernel
def set_use(ship: Ship, sail_share: float, blows_air: bool) -> None:
    """Say how the devices are used in the demands that are set from now on."""
    ship.devices.sail_share, ship.devices.blows_air = sail_share, blows_air


@inlined_kernel
def _cost_of(result: StepResult) -> float:
    return np.inf if broken(result) else result.weighted_flow


@kernel
def _meet_with(
    ship: Ship,
    tables: Tables,
    step: Step,
    workspaces: Rows,
    prepared: Prepared,
    situation: _Situation,
    use: Use,
    results: Rows,
    readings: Rows,
) -> float:
    """Fill `results[0]` for this use, and return its cost. That is infinite where it breaks a limit."""
    set_use(ship, use.sail_share, use.blows_air)
    set_demand(ship, tables, workspaces[0].hull, step, situation.speed, results[0])
    meet_demand(ship, tables, step, workspaces, prepared, situation.battery_power, situation.charge, results, readings)
    return _cost_of(results[0])


@inlined_kernel
def _lacks_drive(result: StepResult) -> bool:
    """Return whether the propellers, the engines or the motors cannot give the thrust."""
    excess = result.excess
    of_machines = excess[Limit.MAIN_ENGINE.value] + excess[Limit.SHAFT_MACHINE.value]
    return of_machines + excess[Limit.OVERSPEED.value] + excess[Limit.PITCH.value] > 0.0


@inlined_kernel
def _less_help_cannot_mend(ship: Ship, result: StepResult) -> bool:
    """Return whether the step lacks thrust, or lies outside the hull's model."""
    excess = result.excess
    of_hull = excess[Limit.HULL_RANGE.value] + excess[Limit.DEPTH.value] + excess[Limit.HEADWAY.value]
    of_propeller = excess[Limit.OVERSPEED.value] + excess[Limit.PITCH.value]
    of_engine = excess[Limit.MAIN_ENGINE.value] if ship.counts.machines == 0 else 0.0  # or it may feed the devices
    return of_hull + of_propeller + of_engine > 0.0


@inlined_kernel
def _pays(ship: Ship, speed: float, thrust: float, power: float, times: float) -> bool:
    """Return whether a device's thrust is estimated to be worth so many `times` its power."""
    return power == 0.0 or thrust * thrust_worth(ship, speed) >= times * power


@kernel
def _eased(
    ship: Ship,
    tables: Tables,
    step: Step,
    workspaces: Rows,
    prepared: Prepared,
    situation: _Situation,
    blows_air: bool,
    results: Rows,
) -> tuple[Use, float]:
    """Return the best use with less than full sail, and its cost. `results[0]` holds the step under full sail.

    If that breaks no limit, only idling is tried. Otherwise halving finds the most sail that the plant allows.
    """
    attempts, lacked_drive = 1 + HALVINGS if broken(results[0]) else 1, _lacks_drive(results[0])
    best, least, none = Use(0.0, blows_air), np.inf, workspaces[0].no_readings[:0]
    share, low, high = 0.0, 0.0, 1.0
    for attempt in range(attempts):
        use = Use(share, blows_air)
        cost = _meet_with(ship, tables, step, workspaces, prepared, situation, use, results, none)
        if cost < least:
            best, least = use, cost
        if cost < np.inf or (_lacks_drive(results[0]) and not lacked_drive):
            low = share
        elif attempt == 0:
            break  # the sails are not what breaks it
        else:
            high = share
        share = 0.5 * (low + high)
    return best, least


@kernel
def _best_use(
    ship: Ship, tables: Tables, step: Step, workspaces: Rows, prepared: Prepared, situation: _Situation, results: Rows
) -> Use:
    """Return the cheapest use that breaks no limit, or else the one that is estimated to pay.

    `results[0]` holds the step with all in use, and is written over.
    """
    full, none = results[0], workspaces[0].no_readings[:0]
    air_pays = _pays(ship, situation.speed, full.air_saving, full.air_power, 1.0)
    sails_clearly_pay = _pays(ship, situation.speed, full.sail_thrust, full.sail_power, CLEAR_GAIN)
    tries_without_air = full.air_saving > 0.0
    best, least, cost = Use(1.0, air_pays), np.inf, _cost_of(full)
    for blows_air in (True, False):
        if not blows_air:
            if not tries_without_air:
                break
            cost = _meet_with(ship, tables, step, workspaces, prepared, situation, Use(1.0, False), results, none)
        if cost < least:
            best, least = Use(1.0, blows_air), cost
        if ship.counts.sails > 0 and not (cost < np.inf and sails_clearly_pay):
            eased, cost = _eased(ship, tables, step, workspaces, prepared, situation, blows_air, results)
            if cost < least:
                best, least = eased, cost
    return best


@kernel
def _meet_with_best_use(
    ship: Ship,
    tables: Tables,
    step: Step,
    workspaces: Rows,
    prepared: Prepared,
    situation: _Situation,
    results: Rows,
    readings: Rows,
) -> None:
    workspaces[0].spare = results[0]
    use = _best_use(ship, tables, step, workspaces, prepared, situation, results)
    if use.sail_share == 1.0 and (use.blows_air or workspaces[0].spare.air_saving == 0.0):
        results[0] = workspaces[0].spare
    else:
        _meet_with(ship, tables, step, workspaces, prepared, situation, use, results, readings)
    set_use(ship, 1.0, True)


@inlined_kernel
def settle_devices(
    ship: Ship,
    tables: Tables,
    step: Step,
    workspaces: Rows,
    prepared: Prepared,
    battery_power: float,
    charge: float,
    results: Rows,
    readings: Rows,
) -> None:
    """Meet the step again if less use of the devices is better. `results[0]` holds it met with all in use."""
    result, speed = results[0], results[0].speed
    clearly_pays = _pays(ship, speed, result.sail_thrust, result.sail_power, CLEAR_GAIN)
    clearly_pays &= _pays(ship, speed, result.air_saving, result.air_power, CLEAR_GAIN)
    is_in_doubt = broken(result) or not clearly_pays
    if is_in_doubt and is_in_passage(step) and not _less_help_cannot_mend(ship, result):
        situation = _Situation(speed, battery_power, charge)
        _meet_with_best_use(ship, tables, step, workspaces, prepared, situation, results, readings)


@kernel
def choose_uses(
    ship: Ship,
    tables: Tables,
    steps: Rows,
    speeds: Floats,
    workspaces: Rows,
    prepared: Prepared,
    results: Rows,
    uses: Floats,
) -> None:
    """Fill `uses`, by step and field of `Use`, before a schedule is made. `results` is scratch space.

    The battery is left out, so the devices do not lean on it in a step that can do without.
    """
    none = workspaces[0].no_readings[:0]
    for index, step in enumerate(steps):
        if step.same_as < index:
            uses[index, 0], uses[index, 1] = uses[step.same_as, 0], uses[step.same_as, 1]
        elif is_in_passage(step):
            situation = _Situation(speed_of(step, speeds), 0.0, 0.0)
            _meet_with(ship, tables, step, workspaces, prepared, situation, Use(1.0, True), results, none)
            settle_devices(ship, tables, step, workspaces, prepared, 0.0, 0.0, results, none)
            uses[index, 0], uses[index, 1] = results[0].sail_share, results[0].air_saving > 0.0


@inlined_kernel
def take_up_use(ship: Ship, uses: Floats, index: int) -> None:
    """Set the use that `choose_uses` found for a step. A ship with no devices has no `uses`."""
    if len(uses) > 0:
        set_use(ship, uses[index, 0], uses[index, 1] > 0.0)
