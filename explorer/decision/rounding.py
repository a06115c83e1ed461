"""Give a plant round values with which it still works."""

from collections.abc import Iterator, Sequence
from itertools import islice, product

import numpy as np

from evaluators.records import Floats
from explorer.decision.context import ShortlistContext
from explorer.decision.orderable import COARSEST_STEP, Ladder, round_neighbours
from explorer.results.pareto import best_for_each
from explorer.search.archive import Evaluated
from explorer.study.variables import Variable

STEP_SHARES = (COARSEST_STEP, 0.0042, 0.00084)  # of the value. The next is tried if no round value works
MOST_LOSS = 0.003  # of any objective
HOLDS_THE_BEST = 0.01  # a design this near to an objective's best must stay so
EASED_SPEED = 0.998  # of its speeds, for a design that is right at a limit
MOST_COMBINATIONS = 16  # of round values
MOST_STEPPED = 4  # of those are also tried with a step in another variable


def _round_combinations(variables: Sequence[Variable], values: Floats, hardware: Floats, share: float) -> Floats:
    """Return rows of round values near `hardware`. `values` is the same, with NaN where a variable does not apply."""
    neighbours = (round_neighbours(variable, value, share) for variable, value in zip(variables, values, strict=False))
    combinations = np.array(list(islice(product(*neighbours), MOST_COMBINATIONS)))
    return np.where(np.isnan(combinations), hardware, combinations)


def _with_one_step(variables: Sequence[Variable], values: Floats, combinations: Floats) -> Iterator[Floats]:
    """Yield the `combinations` with one stepped variable a step higher or lower, which may make up for the rounding."""
    for column, variable in enumerate(variables):
        if variable.step and not np.isnan(values[column]):
            for sign in (1, -1):
                ladder = Ladder(variable, values[column], sign)
                if len(ladder) > 1:
                    stepped = combinations.copy()
                    stepped[:, column] = ladder[1]
                    yield stepped


def _trials(variables: Sequence[Variable], values: Floats, hardware: Floats) -> Iterator[Floats]:
    """Yield batches of hardware to try: round values, those with a step in another variable, and less round ones."""
    for share in STEP_SHARES:
        combinations = _round_combinations(variables, values, hardware, share)
        if (combinations == hardware).all():
            return
        yield combinations
        if share == COARSEST_STEP:
            stepped = list(_with_one_step(variables, values, combinations[:MOST_STEPPED]))
            if stepped:
                yield np.vstack(stepped)


def _speeds_to_try(context: ShortlistContext, key_designs: Evaluated) -> Floats:
    """Return the speeds of the key designs, and then the same a little eased."""
    speeds = key_designs.designs[:, context.space.hardware :]
    if speeds.size == 0:
        return speeds
    slowest = np.array([leg.min_kn for leg in context.model.legs])
    return np.vstack([speeds, np.maximum(EASED_SPEED * speeds, slowest)])


def _losses(context: ShortlistContext, found: Evaluated, originals: Evaluated) -> Floats:
    """Return what each design loses against its original in its worst objective; infinity if it will not do."""
    loss = (context.points(found) - context.points(originals)).max(axis=1)
    held_best = context.behind_the_best(originals) <= HOLDS_THE_BEST
    loses_best = (held_best & (context.behind_the_best(found) > HOLDS_THE_BEST)).any(axis=1)
    becomes_late = context.in_time(originals) & ~context.in_time(found)
    return np.where((found.violation > 0) | loses_best | becomes_late, np.inf, loss)


def rounded(context: ShortlistContext, plant: Evaluated) -> Evaluated:
    """Return a plant's key designs with round values, or as they are if no round ones do as well.

    The key designs are its best by the deciding metric and by each objective.
    """
    key_designs = plant.rows(np.unique([context.ranked(plant)[0], *best_for_each(context.points(plant))]))
    values = context.model.applicable(key_designs.designs[:1])[0]
    speeds = _speeds_to_try(context, key_designs)
    for tried in _trials(context.model.variables, values, key_designs.designs[0, : context.space.hardware]):
        found = context.evaluate(np.hstack([np.repeat(tried, len(speeds), axis=0), np.tile(speeds, (len(tried), 1))]))
        originals = key_designs.rows(np.arange(found.count) % key_designs.count)
        losses = _losses(context, found, originals).reshape(len(tried), -1, key_designs.count)  # by easing in between
        worst_loss = losses.min(axis=1).max(axis=1)
        best = worst_loss.argmin()
        if worst_loss[best] <= MOST_LOSS:
            rows = np.arange(found.count).reshape(losses.shape)[best]
            return found.rows(rows[losses[best].argmin(axis=0), np.arange(key_designs.count)])
    return key_designs
