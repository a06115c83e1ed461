"""Run a schedule: the exact split of each stage, and its mean over the step it belongs to."""

from math import isnan

from evaluators.dispatch.method import can_be_walked
from evaluators.dispatch.network.actions import run_on_network
from evaluators.dispatch.preparation import Prepared
from evaluators.dispatch.schedule.action import Action
from evaluators.dispatch.walk.listing import run_by_walk
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.genset import MAX_BURNERS
from evaluators.records import Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import LIMITS, Step, StepResult


@kernel
def run_action(
    ship: Ship,
    tables: Tables,
    step: Step,
    action: Action,
    power: float,
    charge: float,
    workspaces: Rows,
    prepared: Prepared,
    result: StepResult,
    readings: Rows,
) -> None:
    """Complete `result`, which holds the demand, with the battery giving `power` and holding at least `charge`."""
    if can_be_walked(ship, step):
        run_by_walk(ship, tables, step, action, power, charge, workspaces, prepared.folds, result, readings)
    else:
        run_on_network(ship, tables, step, action, power, charge, prepared.networks, result, readings)


@inlined_kernel
def _least_known(one: float, other: float) -> float:
    return other if isnan(one) or other < one else one


@kernel
def fold_in_readings(means: Rows, parts: Rows, weight: float) -> None:
    """As `fold_in`. A machine that is off counts as giving nothing, and what a loss leaves counts by its least."""
    for place in range(len(means)):
        mean, part = means[place], parts[place]
        if not (isnan(mean.power) and isnan(part.power)):
            before = 0.0 if isnan(mean.power) else mean.power
            now = 0.0 if isnan(part.power) else part.power
            mean.power = (1.0 - weight) * before + weight * now
        if isnan(mean.speed):
            mean.speed, mean.pitch_ratio = part.speed, part.pitch_ratio
        if isnan(mean.left) or part.lasts < mean.lasts or (part.lasts == mean.lasts and part.left < mean.left):
            mean.left, mean.lasts = part.left, part.lasts


@kernel
def fold_in(mean: StepResult, part: StepResult, weight: float) -> None:
    """Move the mean over a step's stages towards some more, which have the share `weight` of all so far."""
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
    mean.tie_loss = kept * mean.tie_loss + weight * part.tie_loss
    mean.battery_power = kept * mean.battery_power + weight * part.battery_power
    mean.discharge = kept * mean.discharge + weight * part.discharge
    mean.recovered_heat = kept * mean.recovered_heat + weight * part.recovered_heat
    mean.dumped_heat = kept * mean.dumped_heat + weight * part.dumped_heat
    mean.boiler_heat = kept * mean.boiler_heat + weight * part.boiler_heat
    mean.boiler_flow = kept * mean.boiler_flow + weight * part.boiler_flow
    mean.heater_heat = kept * mean.heater_heat + weight * part.heater_heat
    mean.heater_input = kept * mean.heater_input + weight * part.heater_input
    mean.fuel_flow = kept * mean.fuel_flow + weight * part.fuel_flow
    mean.weighted_flow = kept * mean.weighted_flow + weight * part.weighted_flow
    mean.running = kept * mean.running + weight * part.running
    mean.upkeep = kept * mean.upkeep + weight * part.upkeep
    for place in range(MAX_BURNERS):
        mean.flow[place] = kept * mean.flow[place] + weight * part.flow[place]
        mean.burning[place] = kept * mean.burning[place] + weight * part.burning[place]
    for limit in range(LIMITS):
        mean.excess[limit] = max(mean.excess[limit], part.excess[limit])
    mean.engine_group = mean.engine_group if mean.engines > 0 else part.engine_group
    mean.engines, mean.gensets = max(mean.engines, part.engines), max(mean.gensets, part.gensets)
    mean.engine_rating = max(mean.engine_rating, part.engine_rating)
    mean.engine_load = kept * mean.engine_load + weight * part.engine_load
    mean.engine_speed, mean.low_pitch = max(mean.engine_speed, part.engine_speed), mean.low_pitch or part.low_pitch
    mean.failure_margin = _least_known(mean.failure_margin, part.failure_margin)
