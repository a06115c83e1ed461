"""The least cost of one step, and the least charge with which a battery gets through it."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from evaluators.constants import HOUR
from evaluators.machinery.battery import InConditions
from explorer.auditing.bank import Bank
from explorer.auditing.linear import Effort, Programme, Solution
from explorer.auditing.losses import Loss
from explorer.auditing.propellers import StepDemand, has_free_speed
from explorer.auditing.rules import is_failure
from explorer.auditing.shafts import Way
from explorer.auditing.speeds import SpeedSamples
from explorer.auditing.stage import add_stage

FIRST_SPEEDS = 13  # over the range of a free speed
SPEEDS_BETWEEN, REFINEMENTS = 3, 4  # which end 0.03 % of the top speed apart

Speeds = Sequence[Sequence[float]]  # rev/s to try as well, for each shaft
_Solver = Callable[[SpeedSamples], tuple[Solution, list[Way]]]


def _over_speeds(demand: StepDemand, solve: _Solver, suggested: Speeds) -> Solution:
    """Return the best solution over ever closer speeds. Its bound holds for those tried, the `suggested` among them."""
    samples = SpeedSamples(demand, FIRST_SPEEDS)
    solution, ways = solve(samples)
    if not has_free_speed(demand.ship, demand.tables):
        return solution
    solutions = [solution]
    for _ in range(REFINEMENTS):
        if solution.found:
            samples.close_in(solution, ways, SPEEDS_BETWEEN)
            solution, ways = solve(samples)
            solutions.append(solution)
    if any(suggested):  # last, so that they do not lead the search to where the split has looked already
        samples.suggest(suggested)
        solutions.append(solve(samples)[0])
    best = min(solutions, key=lambda one: one.cost)
    return replace(best, bound=min(one.bound for one in solutions), seconds=sum(one.seconds for one in solutions))


def least_cost(demand: StepDemand, loss: Loss, effort: Effort, suggested: Speeds = ()) -> Solution:
    """Return the least cost of an hour, with any battery at rest and full."""

    def solve(samples: SpeedSamples) -> tuple[Solution, list[Way]]:
        programme = Programme()
        stage = add_stage(programme, demand, loss, samples.turnings, [])
        programme.require(stage.discharge <= 0, stage.charge <= 0)
        return programme.minimise(stage.cost, effort), stage.ways

    return _over_speeds(demand, solve, suggested)


def _battery_may_help(demand: StepDemand, bank: Bank) -> bool:
    ship, step = demand.ship, demand.step
    burners = ship.engines["count"][: ship.counts.engines].sum() + ship.gensets["count"][: ship.counts.gensets].sum()
    no_engine_can_run = step.zero_emission or burners == 0
    stated = step.endurance > 0 or bank.settings.in_conditions == InConditions.ALL
    return bool(step.duration != 0 or stated or is_failure(step) or no_engine_can_run)


def least_charge(demand: StepDemand, loss: Loss, effort: Effort, suggested: Speeds = ()) -> Solution:
    """Return the least kWh above `min_soc` with which worn batteries meet a step for its endurance, however many."""
    bank, step = Bank(demand.ship, loss), demand.step
    hours = (step.endurance if step.endurance > 0 else bank.settings.endurance) / HOUR

    def solve(samples: SpeedSamples) -> tuple[Solution, list[Way]]:
        programme = Programme()
        energy = programme.variable(0, np.inf)
        stage = add_stage(programme, demand, loss, samples.turnings, [energy])
        if bank.packs:
            programme.require(energy >= stage.discharge * hours / bank.settings.end_of_life_capacity)
        if not _battery_may_help(demand, bank):
            programme.require(stage.discharge <= 0)
        return programme.minimise(energy, effort), stage.ways

    return _over_speeds(demand, solve, suggested)
