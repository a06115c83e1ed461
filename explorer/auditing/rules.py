"""The rules of operation that hold in one step."""

from typing import NamedTuple

import numpy as np

from evaluators.ship import Ship
from evaluators.steps import Step, Survive, Ties


class Rules(NamedTuple):
    reserve: float
    least_sets: int
    survive: Survive


def _own_or(own: float, usual: float) -> float:
    return usual if np.isnan(own) else own


def is_failure(step: Step) -> bool:
    return step.duration == 0 and step.gensets_out + step.engines_out + step.buses_out > 0


def ties_are_open(ship: Ship, step: Step) -> bool:
    return _own_or(step.ties, ship.operation.ties) == Ties.OPEN


def rules_of(ship: Ship, step: Step, sets_lost: int) -> Rules:
    """Return the step's own rules, or else the ship's as a failure eases them."""
    operation = ship.operation
    usual = Rules(operation.spinning_reserve, operation.min_running_gensets, operation.survive)
    if is_failure(step):
        usual = Rules(0.0, max(usual.least_sets - sets_lost, 0), Survive.NOTHING)
    return Rules(
        reserve=_own_or(step.spinning_reserve, usual.reserve),
        least_sets=0 if step.zero_emission else int(_own_or(step.min_running_gensets, usual.least_sets)),
        survive=Survive(int(_own_or(step.survive, usual.survive))),
    )
