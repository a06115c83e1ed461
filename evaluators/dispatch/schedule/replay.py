"""Run a schedule: the exact split of each stage, and its mean over the step it belongs to."""

from math import isnan

import numpy as np

from evaluators.dispatch.drive import load_one_shaft
from evaluators.dispatch.walk.outcome import record_choice
from evaluators.dispatch.preparation import Prepared
from evaluators.dispatch.walk.actions import Action, commit
from evaluators.dispatch.walk.listing import set_shaft
from evaluators.dispatch.walk.split import list_regimes
from evaluators.dispatch.walk.step import consider
from evaluators.jit import kernel
from evaluators.machinery.battery import storing_rate
from evaluators.machinery.genset import MAX_BURNERS
from evaluators.records import Floats, Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import LIMITS, Step, StepResult


@kernel
def run_action(
    ship: Ship,
    tables: Tables,
    step: Step,
    action: Action,
    power: float,
    workspaces: Rows,
    prepared: Prepared,
    result: StepResult,
    readings: Rows,
) -> None:
    """Complete `result`, which holds the demand, with the battery giving `power`."""
    work, best = workspaces[action.trailing], workspaces[action.trailing].best
    if action.trailing:
        load_one_shaft(ship, result)
    commit(ship, prepared, step, action, work)
    set_shaft(ship, tables, step, result, action, work)
    work.bus.hotel, work.bus.battery = result.hotel - power, power
    list_regimes(work.line, prepared.pool, work.shaft.speed > 0.0, work.bus, prepared.regimes)
    best.excess = best.cost = np.inf
    consider(ship, work, prepared.pool, prepared.regimes, 0.0 * power)
    if best.regime < 0:
        result.excess[best.limit] = best.shortfall
    record_choice(ship, tables, work, prepared.pool, prepared.regimes, result, readings)
    if best.regime >= 0 and power != 0.0:
        result.battery_power, result.discharge = power, max(-storing_rate(ship.bank, power), 0.0)
        result.weighted_flow += result.discharge * ship.bank.wear_weight


@kernel
def fold_in(mean: StepResult, mean_loads: Floats, part: StepResult, part_loads: Floats, weight: float) -> None:
    """Move the mean over a step's stages towards one more, which has the share `weight` of all so far."""
    kept = 1.0 - weight
    mean.propulsion = kept * mean.propulsion + weight * part.propulsion
    mean.engine_power = kept * mean.engine_power + weight * part.engine_power
    mean.engine_flow = kept * mean.engine_flow + weight * part.engine_flow
    mean.clutch_loss = kept * mean.clutch_loss + weight * part.clutch_loss
    mean.pti_input = kept * mean.pti_input + weight * part.pti_input
    mean.pti_output = kept * mean.pti_output + weight * part.pti_output
    mean.pto_input = kept * mean.pto_input + weight * part.pto_input
    mean.pto_output = kept * mean.pto_output + weight * part.pto_output
    mean.genset_power = kept * mean.genset_power + weight * part.genset_power
    mean.shore_power = kept * mean.shore_power + weight * part.shore_power
    mean.battery_power = kept * mean.battery_power + weight * part.battery_power
    mean.discharge = kept * mean.discharge + weight * part.discharge
    mean.fuel_flow = kept * mean.fuel_flow + weight * part.fuel_flow
    mean.weighted_flow = kept * mean.weighted_flow + weight * part.weighted_flow
    mean.running = kept * mean.running + weight * part.running
    mean.upkeep = kept * mean.upkeep + weight * part.upkeep
    for place in range(MAX_BURNERS):
        mean.flow[place] = kept * mean.flow[place] + weight * part.flow[place]
        mean.burning[place] = kept * mean.burning[place] + weight * part.burning[place]
    for limit in range(LIMITS):
        mean.excess[limit] = max(mean.excess[limit], part.excess[limit])
    mean.engines, mean.gensets = max(mean.engines, part.engines), max(mean.gensets, part.gensets)
    mean.engine_speed, mean.low_pitch = max(mean.engine_speed, part.engine_speed), mean.low_pitch or part.low_pitch
    for i in range(len(mean_loads)):
        if not (isnan(mean_loads[i]) and isnan(part_loads[i])):
            before = 0.0 if isnan(mean_loads[i]) else mean_loads[i]
            now = 0.0 if isnan(part_loads[i]) else part_loads[i]
            mean_loads[i] = kept * before + weight * now
