"""Leave out the plants that differ from a better one in nothing that an owner would notice.

A *twin* has the same kinds and numbers of machines as a better plant. Only its sizes differ, and they buy little.
"""

import numpy as np

from evaluators.records import Floats
from explorer.decision.context import ShortlistContext
from explorer.results.resolution import DEFAULT as DEFAULT_RESOLUTION
from explorer.results.resolution import TIME, finite_values
from explorer.search.archive import Evaluated

NOTICEABLE_GAIN = 0.01  # in an objective; for payback that is a year
NOTICEABLE_CAPITAL = 0.05  # as a share of the better plant's


def _outline(context: ShortlistContext, plant: Evaluated) -> tuple[float | None, ...]:
    """Return a plant's choices and counts, and of each other value only whether it is there."""
    outline: list[float | None] = []
    values = context.model.applicable(plant.designs[:1])[0]
    for variable, value in zip(context.model.variables, values.tolist(), strict=False):
        if np.isnan(value):
            outline.append(None)
        elif variable.categorical or variable.path.endswith((".count", ".speeds")):
            outline.append(value)
        else:
            outline.append(value != 0)
    return tuple(outline)


def _points_with_times_of(context: ShortlistContext, plant: Evaluated, other: Evaluated) -> Floats:
    """Return a plant's points, and those that lie between them at the voyage times of the `other` plant."""
    points = context.points(plant)
    order = np.argsort(plant.metrics[TIME])
    between = [np.interp(other.metrics[TIME], plant.metrics[TIME][order], column) for column in points[order].T]
    return np.vstack([points, np.column_stack(between)])


def _gain_over(context: ShortlistContext, plant: Evaluated, others: list[Evaluated]) -> float:
    """Return the share by which the `others` would have to improve to match all of a plant's designs."""
    theirs = np.vstack([_points_with_times_of(context, other, plant) for other in others])
    return float((theirs[:, None] - context.points(plant)).max(axis=2).min(axis=0).max())


def _holds_a_best_alone(context: ShortlistContext, plant: Evaluated, others: list[Evaluated]) -> bool:
    """Return whether only this plant comes within 1 % of the front's best in some objective."""
    own, theirs = (context.behind_the_best(found).min(axis=0) for found in (plant, Evaluated.join(others)))
    return bool(((own <= NOTICEABLE_GAIN) & (theirs > NOTICEABLE_GAIN)).any())


def _is_a_twin(context: ShortlistContext, plant: Evaluated, better: list[Evaluated]) -> bool:
    outline = _outline(context, plant)
    capital_of_alike = [other.metrics["capex"][0] for other in better if _outline(context, other) == outline]
    if not capital_of_alike or plant.metrics["capex"][0] < (1 - NOTICEABLE_CAPITAL) * min(capital_of_alike):
        return False
    return _gain_over(context, plant, better) < NOTICEABLE_GAIN and not _holds_a_best_alone(context, plant, better)


def _can_stand_in(context: ShortlistContext, plant: Evaluated, better: Evaluated) -> bool:
    """Return whether a plant has the outline of a better one, and is as good by the deciding metric to within 0.1 %."""
    both = Evaluated.join([context.best_of(plant), context.best_of(better)])
    own, other = finite_values(both.metrics, [context.metric])[:, 0]
    is_as_good = own - other <= DEFAULT_RESOLUTION * abs(other) and context.in_time(both).all()
    return bool(is_as_good) and _outline(context, plant) == _outline(context, better)


def without_twins(context: ShortlistContext, plants: list[Evaluated]) -> list[Evaluated]:
    """Return the `plants`, which come best first, without each that is a twin of another.

    Of two twins the better one stays, unless the other is all but as good and has a merit of its own.
    """
    kept = plants[:1]
    for plant in plants[1:]:
        if _is_a_twin(context, plant, kept):
            continue
        kept.append(plant)
        for better in kept[:-1]:
            others = [other for other in kept if other is not better]
            if _can_stand_in(context, plant, better) and _is_a_twin(context, better, others):
                kept = others
    return kept
