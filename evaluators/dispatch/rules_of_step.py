"""The rules that hold in one step: its own, or else the ship's, less what a failure spends."""

from math import isnan

import numpy as np

from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.battery import InConditions
from evaluators.machinery.plant import has_engines
from evaluators.machinery.shaft_line import ShaftLine
from evaluators.ship import Dispatch, Operation, Ship
from evaluators.steps import Step, Survive, Ties, is_failure


@inlined_kernel
def reserve_kept(own: float, failure: bool, operation: Operation) -> float:
    """Return the spinning reserve. A failure spends the one that was kept for it, unless its step has its `own`."""
    if own >= 0.0:
        return own
    return 0.0 if failure else operation.spinning_reserve


@kernel
def least_sets(own: float, zero_emission: bool, lost: int, operation: Operation) -> int:
    """Return how many sets must run. Those `lost` in a failure may be among the ones that had to."""
    if zero_emission:
        return 0
    return int(own) if own >= 0.0 else max(operation.min_running_gensets - lost, 0)


@inlined_kernel
def loss_to_survive(ship: Ship, step: Step) -> int:
    """Return one of `Survive`. A failure need not survive a second loss, unless its step says so."""
    if not isnan(step.survive):
        return int(step.survive)
    return Survive.NOTHING.value if is_failure(step) else ship.operation.survive


@inlined_kernel
def has_open_ties(ship: Ship, step: Step) -> bool:
    return (ship.operation.ties if isnan(step.ties) else step.ties) == Ties.OPEN.value


@inlined_kernel
def may_stop_at_will(ship: Ship, shaft: ShaftLine) -> bool:
    """Return whether a line of this shaft may ever be stopped because that is cheaper."""
    return (shaft.may_stop or shaft.propeller.trailing_drag >= 0.0) and ship.operation.dispatch == Dispatch.OPTIMAL


@inlined_kernel
def engine_margin(margin: float, step: Step) -> float:
    """Return the share of a main engine's rating that is left unused. Design conditions may use it all."""
    return margin if step.duration != 0.0 else 0.0


@kernel
def time_to_hold(ship: Ship, step: Step) -> float:
    """Return the s for which the battery must give its part in a design condition; infinite if it may not help."""
    if not isnan(step.endurance):
        return step.endurance
    is_short = is_failure(step) or step.zero_emission or ship.bank.in_conditions == InConditions.ALL
    return ship.bank.endurance if is_short or not has_engines(ship) else np.inf
