"""The split's results against the programme's. It may be neither dearer than the optimum, nor cheaper."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from evaluators.constants import HOUR
from evaluators.machinery.battery import ConditionsAt
from evaluators.records import Floats
from evaluators.ship import Dispatch, Ship
from explorer.auditing.bank import Bank
from explorer.auditing.findings import FREE_SPEED_TOLERANCE, SCHEDULE_TOLERANCE, Sailed
from explorer.auditing.linear import Effort, Solution
from explorer.auditing.losses import Loss, is_shown_as, possible_losses
from explorer.auditing.propellers import StepDemand, has_free_speed
from explorer.auditing.step_optimum import Speeds, least_charge, least_cost
from explorer.auditing.units import KWH
from explorer.auditing.voyage_optimum import TimedStep, least_voyage_cost

FIXED_SPEED_TOLERANCE = 1e-6  # the share by which the split may be dearer
BOUND_TOLERANCE = 1e-6  # by which it may be cheaper than the programme's bound
NEGLIGIBLE = 1e-8  # of the cost of all machines at full power. Token weights are only resolved so far
BORDERLINE = 1e-6  # a limit that is broken by less lies within the solver's tolerances

FOR_FIXED_SPEEDS, FOR_FREE_SPEEDS = Effort(), Effort(gap=1e-5)
FOR_VOYAGES = Effort(gap=1e-3, nodes=500)

_StepSolver = Callable[[StepDemand, Loss, Effort, Speeds], Solution]


class Comparison(NamedTuple):
    """One step or one voyage. Costs are infinite where it is not feasible."""

    split: float
    programme: float
    hours: float = 0.0  # that a step counts for; 0 where only feasibility is compared
    dearer: bool = False  # than the programme, by more than is allowed
    missed: bool = False  # only the programme finds it feasible
    impossible: bool = False  # the programme proves that the split's result breaks a rule

    @property
    def gap(self) -> float:
        """Return the split's cost over the programme's, less one; NaN where there are no two costs to compare."""
        comparable = self.hours > 0 and self.split < np.inf and 0 < self.programme < np.inf
        return self.split / self.programme - 1 if comparable else np.nan

    @property
    def unsolved(self) -> bool:
        return self.split < np.inf and self.programme == np.inf

    @property
    def failed(self) -> bool:
        return self.dearer or self.missed or self.impossible


def demand_of(sailed: Sailed, row: int) -> StepDemand:
    """Return what a step asks of the plant, with sails and air lubrication used as they were for the split."""
    ship, result = np.array([sailed.ship])[0], sailed.results[row]
    ship.devices.sail_share, ship.devices.blows_air = result.sail_share, result.air_saving > 0
    return StepDemand(ship, sailed.tables, sailed.steps[row], result.speed)


def _speeds_of_the_split(sailed: Sailed, row: int) -> Speeds:
    """Return the rev/s of each shaft's driven lines. With them the programme can do all that the split did."""
    shafts = sailed.ship.shafts[: sailed.ship.counts.shafts]
    speeds = (sailed.readings["speed"][row, one.reading : one.reading + one.propeller.count] for one in shafts)
    return [own[own > 0].tolist() for own in speeds]


def _losses_of_the_split(sailed: Sailed, row: int) -> list[Loss]:
    """Return the choices of what is out that the split may have taken for the worst, by what it shows."""
    losses = possible_losses(sailed.ship, sailed.steps[row])
    return [loss for loss in losses if is_shown_as(loss, sailed.results[row].lost)] or losses


def _solve_for_worst_loss(sailed: Sailed, row: int, solve: _StepSolver, effort: Effort) -> Solution:
    """Return the worst of the solutions for each choice of what is out, with a bound that holds for the split."""
    demand, speeds = demand_of(sailed, row), _speeds_of_the_split(sailed, row)
    solutions = {loss: solve(demand, loss, effort, speeds) for loss in possible_losses(sailed.ship, demand.step)}
    if has_free_speed(sailed.ship, sailed.tables):  # we know the split's speeds only for its own choice
        bound = min(solutions[loss].bound for loss in _losses_of_the_split(sailed, row))
    else:
        bound = max(one.bound for one in solutions.values())
    return replace(max(solutions.values(), key=lambda one: one.cost), bound=bound)


def _full_cost(ship: Ship) -> float:
    """Return about what an hour costs with every source at its rating."""
    groups = [*ship.engines[: ship.counts.engines], *ship.gensets[: ship.counts.gensets]]
    fuel = sum(group.count * group.power * group.sfoc * group.burner.weight for group in groups)
    return HOUR * (fuel + ship.shore.power * ship.shore.weight)


def _judge(split: float, solution: Solution, hours: float, tolerance: float, negligible: float) -> Comparison:
    feasible = split < np.inf
    return Comparison(
        split,
        solution.cost,
        hours,
        dearer=bool(feasible and hours and split > solution.cost * (1 + tolerance) + negligible),
        missed=solution.found and not feasible,
        impossible=bool(split < solution.bound * (1 - BOUND_TOLERANCE) - negligible),
    )


def _compare_step(sailed: Sailed, row: int, effort: Effort) -> Comparison:
    ship, result = sailed.ship, sailed.results[row]
    solution = _solve_for_worst_loss(sailed, row, least_cost, effort)
    tolerance = FREE_SPEED_TOLERANCE if has_free_speed(ship, sailed.tables) else FIXED_SPEED_TOLERANCE
    excess = result.excess.max()
    split = np.inf if excess else result.weighted_flow * HOUR
    found = _judge(split, solution, result.duration / HOUR, tolerance, NEGLIGIBLE * _full_cost(ship))
    if 0 < excess < BORDERLINE:
        found = found._replace(missed=False)
    if result.duration == 0 and solution.found:  # a design condition only has to be feasible
        found = found._replace(impossible=False)
    return found


def _energy_for_conditions(bank: Bank) -> float:
    """Return the most kWh that a design condition may need."""
    stated = bank.settings.conditions_at == ConditionsAt.LOWEST_CHARGE and not np.isnan(bank.settings.initial_soc)
    return bank.initial_energy(0.0) if stated else bank.usable


def _compare_condition(sailed: Sailed, row: int, effort: Effort) -> Comparison:
    """Compare a design condition of a ship with batteries. Its costs are the kWh that it has, and that it needs."""
    ship, bank = sailed.ship, Bank(sailed.ship, Loss())
    needed = _solve_for_worst_loss(sailed, row, least_charge, effort)
    available = _energy_for_conditions(bank)
    if sailed.results["excess"][row].any():
        return Comparison(np.inf, needed.cost, missed=needed.cost < available * (1 - SCHEDULE_TOLERANCE))
    has = ship.bank.held_back / KWH if bank.settings.conditions_at == ConditionsAt.LOWEST_CHARGE else available
    return Comparison(has, needed.cost, impossible=needed.bound > has + BOUND_TOLERANCE * bank.usable)


def compare_step(sailed: Sailed, row: int) -> Comparison:
    """Compare a step that depends on no other: any step of a ship with no schedule, or a design condition."""
    compare = _compare_condition if Bank(sailed.ship, Loss()).packs else _compare_step
    effort = FOR_FREE_SPEEDS if has_free_speed(sailed.ship, sailed.tables) else FOR_FIXED_SPEEDS
    found = compare(sailed, row, effort)
    if found.impossible:  # HiGHS's proofs rest on rounded numbers, so this one has to hold by a second route too
        found = compare(sailed, row, effort._replace(presolve=True))
    if sailed.ship.operation.dispatch == Dispatch.RULES:  # then the gap is what better operation would save
        return found._replace(dearer=False, missed=False)
    return found


def _compare_voyage(sailed: Sailed, stages: Sequence[int], effort: Effort) -> Comparison:
    ship = sailed.ship
    hours: Floats = sailed.results["duration"] / HOUR
    # Which loss is worst depends on the charge, and so on the schedule. The programme takes the split's choice.
    losses = {row: _losses_of_the_split(sailed, row) for row, count in enumerate(stages) if count}
    steps = [
        TimedStep(demand_of(sailed, row), own[0], hours[row], stages[row], _speeds_of_the_split(sailed, row))
        for row, own in losses.items()
    ]
    solution = least_voyage_cost(steps, ship.bank.held_back / KWH, effort)
    split, time = sailed.totals.weighted if sailed.totals.sails else np.inf, sum(step.hours for step in steps)
    found = _judge(split, solution, time, SCHEDULE_TOLERANCE, NEGLIGIBLE * _full_cost(ship) * time)
    if any(len(own) > 1 for own in losses.values()):  # the two may not have solved the same problem
        return found._replace(dearer=False, missed=False, impossible=False)
    if has_free_speed(ship, sailed.tables) and max(stages) > 1:  # a step shows one speed for all its stages
        return found._replace(impossible=False)
    return found


def compare_voyage(sailed: Sailed, stages: Sequence[int], effort: Effort = FOR_VOYAGES) -> Comparison:
    """Compare a whole voyage, whose steps are cut into so many `stages` each."""
    found = _compare_voyage(sailed, stages, effort)
    return _compare_voyage(sailed, stages, effort._replace(presolve=True)) if found.impossible else found
