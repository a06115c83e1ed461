"""Sail each shortlisted plant over its range of speeds."""

from collections.abc import Callable

import numpy as np

from evaluators.records import Floats
from explorer.decision.context import ShortlistContext
from explorer.model.model import Model
from explorer.results.pareto import non_dominated
from explorer.results.resolution import TIME, finite_values
from explorer.search.archive import Evaluated
from explorer.search.leg_speeds import SpeedPlans, with_speeds
from explorer.search.planning import counted_in, plan_for, sailable, samples_for_each

CURVE_POINTS = 10
MOST_SAMPLES = 100  # of speeds, from which a plant's best ones are planned
AROUND_BEST = np.array([-0.6, -0.3, 0.3, 0.6])  # of the distance between two points
PART_WAY = np.arange(1, 10) / 10


def _feasible_at(context: ShortlistContext, known: Evaluated, plans: SpeedPlans, hours: Floats) -> Evaluated:
    """Return the plant's feasible designs with the planned speeds for each of `hours`.

    A plan does not see a battery run flat. Where the slowest or fastest fails, speeds part of the way are tried.
    """
    hours = np.unique(hours.clip(plans.hours[0], plans.hours[-1]))
    designs = with_speeds(known.designs[0], plans.at(hours))
    found = context.evaluate(sailable(designs, context.space, counted_in(context.model, [])))
    failed = np.flatnonzero(found.violation > 0)
    if context.model.ordered and len(failed):
        start = context.best_of(known).designs[0]
        ways = found.designs[np.unique(failed[[0, -1]])] - start
        part_way = context.evaluate(np.vstack([start + share * ways for share in PART_WAY]))
        found = Evaluated.join([found, part_way])
    return found.rows(found.violation == 0)


def _from_fast_to_slow(context: ShortlistContext, known: Evaluated, plans: SpeedPlans) -> Evaluated:
    """Return designs over the plant's range of time, which lie closer together around the best of them."""
    shortest, longest = plans.hours[0], plans.hours[-1]
    if TIME in context.objectives:  # a front that was narrowed stays so
        front_h = context.stored.metrics[TIME]
        shortest, longest = np.clip([shortest, longest], front_h.min(), front_h.max())
    just_in_time = context.limit_h * (1 - 1e-10) if context.limit_h < np.inf else longest
    hours = np.array([*np.geomspace(shortest, longest, CURVE_POINTS), just_in_time, *known.metrics[TIME]])
    found = _feasible_at(context, known, plans, hours)
    if found.count == 0:
        return found

    best_h = context.best_of(found).metrics[TIME][0]
    latest = min(longest, context.limit_h)
    if not shortest < best_h < latest * (1 - 1e-6):
        return found
    around = (best_h + AROUND_BEST * (longest - shortest) / (CURVE_POINTS - 1)).clip(shortest, latest)
    return Evaluated.join([found, _feasible_at(context, known, plans, around)])


def _unbeaten_by_time(context: ShortlistContext, found: Evaluated) -> Evaluated:
    """Return the best design and those that none beats in both the objectives and time, fastest first."""
    points = context.points(found)
    if TIME not in context.objectives:
        points = np.column_stack([points, np.log(found.metrics[TIME])])
    rows = np.union1d(non_dominated(points.round(5)), context.ranked(found)[0])
    hours = finite_values(found.metrics[rows], [TIME])[:, 0]
    return found.rows(rows[np.argsort(hours, kind="stable")])


def speed_curve(context: ShortlistContext, known: Evaluated) -> Evaluated:
    """Return a plant's designs with its best speeds, fastest first, from a few `known` designs of it."""
    if not context.model.legs:
        return known

    def run_here(function: Callable[[Model, Floats], Floats], rows: Floats) -> Floats:
        context.stop.check()
        return function(context.model, rows)

    samples = min(samples_for_each(context.space), MOST_SAMPLES)
    (plans,) = plan_for(context.best_of(known), context.space, context.objectives, run_here, samples)
    if len(plans.hours) == 0:
        return known
    return _unbeaten_by_time(context, Evaluated.join([_from_fast_to_slow(context, known, plans), known]))
