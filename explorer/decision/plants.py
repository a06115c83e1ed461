"""The plants of a shortlist, each with round values and its own range of speeds."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr

from explorer.decision.choosing import choose_plants
from explorer.decision.context import ShortlistContext
from explorer.decision.curves import speed_curve
from explorer.decision.rounding import rounded
from explorer.decision.twins import without_twins
from explorer.model.evaluation import with_ratings
from explorer.results.front import front_dataset
from explorer.results.pareto import best_for_each
from explorer.results.passes import Arrays, Passes
from explorer.results.selection import Condition, meeting
from explorer.results.spreadsheet import flat_columns
from explorer.search.archive import Evaluated
from explorer.sensitivity.uncertainty import chances, with_uncertainty


def rated_dataset(context: ShortlistContext, found: Evaluated) -> xr.Dataset:
    """Return the designs as a front, with their CII ratings."""
    dataset = front_dataset(context.whole_model, found.designs, found.metrics, found.low_pitch)
    return with_ratings(dataset, context.whole_model, found.designs)


def _meeting_conditions(context: ShortlistContext, found: Evaluated, conditions: Sequence[Condition]) -> Evaluated:
    """Return the designs as the whole voyage has them, and only those that meet all that the front's had to."""
    model = context.whole_model
    search = context.study.settings.search
    passes = context.passes_here
    if context.is_condensed:
        found = Evaluated.of(found.designs, model.evaluate(found.designs))
    kept = found.violation == 0
    if search and search.min_chance_feasible:
        kept &= chances(model, found.designs, passes) >= search.min_chance_feasible
    conditions = [one for one in conditions if one.name not in ("design", "plant")]  # those are numbered anew
    if conditions:
        dataset = rated_dataset(context, found)
        if not flat_columns(dataset).keys() >= {one.name for one in conditions}:
            dataset = with_uncertainty(dataset, model, passes)
        kept &= meeting(dataset, conditions)
    return found.rows(kept)


def _joined_with_places(plants: list[Evaluated]) -> tuple[Evaluated, np.ndarray]:
    """Return the designs of all the plants, and the place of each one's plant."""
    return Evaluated.join(plants), np.repeat(np.arange(len(plants)), [own.count for own in plants])


def _choose(context: ShortlistContext, count: int) -> Arrays:
    """Return the designs of the chosen plants, with the place of each one's plant."""
    has_trade_off = context.resolution.best_at_everything(context.points(context.stored)) is None
    found, places = _joined_with_places(choose_plants(context, count if has_trade_off else 1))
    return found._asdict() | {"places": places}


def _round_and_plan(context: ShortlistContext, own: Evaluated, conditions: Sequence[Condition]) -> Arrays:
    """Return a plant's rounded designs. Where rounding breaks a condition, it stays as the front has it."""
    allowed = _meeting_conditions(context, speed_curve(context, rounded(context, own)), conditions)
    return (allowed if allowed.count else _meeting_conditions(context, own, conditions))._asdict()


def _needed_in_order(context: ShortlistContext, plants: list[Evaluated]) -> list[Evaluated]:
    """Return the plants best first, without any that its round values and own speeds have made needless."""
    best_of_each = Evaluated.join([context.best_of(own) for own in plants])
    plants = [plants[place] for place in context.ranked(best_of_each)]
    found, places = _joined_with_places(plants)
    points = context.points(found)
    needed = [0, *places[context.resolution.resolved(points, places)], *places[best_for_each(points)]]
    hardware = context.model.plants(np.array([own.designs[0] for own in plants]))
    distinct = np.unique(hardware, return_index=True)[1]
    return [plants[place] for place in np.intersect1d(needed, distinct)]


def shortlisted_plants(
    context: ShortlistContext, count: int, conditions: Sequence[Condition], passes: Passes
) -> list[Evaluated]:
    """Return the designs of each plant, best plant first. There is no plant if none meets the conditions."""
    model = context.whole_model
    choose = partial(_choose, context, count)
    (chosen,) = passes.in_pieces("shortlist, choosing", model, context.stored.designs, [choose])
    found = Evaluated(*(chosen[field] for field in Evaluated._fields))
    places = chosen["places"]
    plants = [found.rows(places == place) for place in np.unique(places)]
    if context.can_evaluate:
        pieces = [partial(_round_and_plan, context, own, conditions) for own in plants]
        planned = [Evaluated(**own) for own in passes.in_pieces("shortlist, rounding", model, found.designs, pieces)]
        plants = [own for own in planned if own.count]
    return without_twins(context, _needed_in_order(context, plants)) if plants else []
