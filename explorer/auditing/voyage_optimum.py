"""The least cost of a whole voyage, whose stages are tied together by batteries or by the cost of starts."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from evaluators.machinery.battery import Recharge
from evaluators.ship import Ship
from explorer.auditing.bank import Bank
from explorer.auditing.linear import Effort, Linear, Programme, Solution, total
from explorer.auditing.losses import Loss
from explorer.auditing.propellers import StepDemand, has_free_speed
from explorer.auditing.shafts import Way
from explorer.auditing.speeds import SpeedSamples
from explorer.auditing.stage import Stage, add_stage
from explorer.auditing.step_optimum import Speeds
from explorer.auditing.units import KWH

FIRST_SPEEDS = 5  # over the range of a free speed
SPEEDS_BETWEEN, REFINEMENTS = 1, 3


class TimedStep(NamedTuple):
    demand: StepDemand
    loss: Loss
    hours: float
    stages: int  # into which it is cut
    suggested: Speeds


def _cost_of_starts(programme: Programme, ship: Ship, stages: list[Stage]) -> Linear:
    starts = []
    for before, after in pairwise(stages if ship.operation.start_weight else []):
        for machines, running in after.running.items():
            started = programme.variable(0, float("inf"))
            programme.require(started >= running - before.running.get(machines, Linear()))
            starts.append(started)
    return total(starts) * ship.operation.start_weight


def _cost_of_recharge(programme: Programme, ship: Ship, bank: Bank, missing: Linear) -> Linear:
    """Have the kWh `missing` at the end bought from shore, where that is allowed."""
    if bank.settings.recharge != Recharge.AFTER_VOYAGE:
        programme.require(missing <= 0)
        return Linear()
    bought = programme.variable(0, float("inf"))
    programme.require(bought >= missing * sum(pack.share / pack.efficiency for pack in bank.packs))
    return bought * ship.shore.weight * KWH


def _solve(
    steps: Sequence[TimedStep], samples: list[SpeedSamples], held_back: float, effort: Effort
) -> tuple[Solution, list[list[Way]]]:
    """Return the solution, and the ways to turn among which each step chose."""
    programme, ship = Programme(), steps[0].demand.ship
    bank = Bank(ship, Loss())
    initial = energy = total([bank.initial_energy(held_back)])
    stages, costs, ways = [], [], []
    for step, speeds in zip(steps, samples, strict=True):
        hours = step.hours / step.stages
        for _ in range(step.stages):
            after = programme.variable(held_back, bank.usable)
            stage = add_stage(programme, step.demand, step.loss, speeds.turnings, [energy, after])
            programme.require(after.equals(energy + hours * (stage.charge - stage.discharge)))
            energy = after
            stages.append(stage)
            costs.append(hours * stage.cost)
        ways.append([way for stage in stages[-step.stages :] for way in stage.ways])
    costs += [_cost_of_starts(programme, ship, stages), _cost_of_recharge(programme, ship, bank, initial - energy)]
    return programme.minimise(total(costs), effort), ways


def least_voyage_cost(steps: Sequence[TimedStep], held_back: float, effort: Effort) -> Solution:
    """Return the best schedule that leaves `held_back` kWh above `min_soc`. Its bound holds for the speeds tried."""
    samples = [SpeedSamples(step.demand, FIRST_SPEEDS) for step in steps]
    for step, speeds in zip(steps, samples, strict=True):
        speeds.suggest(step.suggested)
    solution, ways = _solve(steps, samples, held_back, effort)
    solutions = [solution]
    for _ in range(REFINEMENTS if has_free_speed(steps[0].demand.ship, steps[0].demand.tables) else 0):
        if solution.found:
            for speeds, own in zip(samples, ways, strict=True):
                speeds.close_in(solution, own, SPEEDS_BETWEEN)
            solution, ways = _solve(steps, samples, held_back, effort)
            solutions.append(solution)
    return replace(min(solutions, key=lambda one: one.cost), bound=min(one.bound for one in solutions))
