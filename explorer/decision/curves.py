"""Each shortlisted plant over its range of speeds."""

from collections.abc import Callable

import numpy as np

from evaluators.records import Floats
from explorer.decision.question import Question
from explorer.model.model import Model
from explorer.results.pareto import non_dominated
from explorer.results.resolution import TIME, finite_values
from explorer.search.archive import Evaluated
from explorer.search.leg_speeds import SpeedPlans, with_speeds
from explorer.search.planning import counted_in, plan_for, sailable, samples_for_each

POINTS, MOST_SAMPLES = 10, 100
AROUND_BEST = np.array([-0.6, -0.3, 0.3, 0.6])  # of the distance between two points
PART_WAY = np.arange(1, 10) / 10


def _sailed(question: Question, keys: Evaluated, plan: SpeedPlans, hours: Floats) -> Evaluated:
    """A plan does not see a battery run flat. Where its slowest or fastest fails, speeds part of the way are tried."""
    designs = with_speeds(keys.designs[0], plan.at(np.unique(hours.clip(plan.hours[0], plan.hours[-1]))))
    found = question.evaluate(sailable(designs, question.space, counted_in(question.model, [])))
    if question.model.ordered and len(failed := np.flatnonzero(found.violation > 0)):
        known = keys.designs[question.ranked(keys)[0]]
        ways = found.designs[np.unique(failed[[0, -1]])] - known
        found = Evaluated.join([found, question.evaluate(np.vstack([known + share * ways for share in PART_WAY]))])
    return found.rows(found.violation == 0)


def _curve(question: Question, keys: Evaluated, plan: SpeedPlans) -> Evaluated:
    if len(plan.hours) == 0:
        return keys
    low, high, hours = plan.hours[0], plan.hours[-1], question.stored.metrics[TIME]
    if TIME in question.objectives:  # a front that was narrowed stays so
        low, high = np.clip([low, high], hours.min(), hours.max())
    marks = np.append(
        np.geomspace(low, high, POINTS), question.limit_h * (1 - 1e-10) if question.limit_h < np.inf else high
    )
    found = _sailed(question, keys, plan, np.append(marks, keys.metrics[TIME]))
    if found.count:
        best = found.metrics[TIME][question.ranked(found)[0]]
        if low < best < min(high, question.limit_h) * (1 - 1e-6):
            around = (best + AROUND_BEST * (high - low) / (POINTS - 1)).clip(low, min(high, question.limit_h))
            found = Evaluated.join([found, _sailed(question, keys, plan, around)])
    found = Evaluated.join([found, keys])
    points = question.resolution.points(found.metrics)
    if TIME not in question.objectives:
        points = np.column_stack([points, np.log(found.metrics[TIME])])
    rows = np.union1d(non_dominated(points.round(5)), question.ranked(found)[0])
    return found.rows(rows[np.argsort(finite_values(found.metrics[rows], [TIME])[:, 0], kind="stable")])


def speed_curve(question: Question, keys: Evaluated) -> Evaluated:
    """Return a plant's designs with its best speeds, fastest first, from a few designs of it."""
    if not question.model.legs:
        return keys

    def run_here(function: Callable[[Model, Floats], Floats], rows: Floats) -> Floats:
        question.stop.check()
        return function(question.model, rows)

    samples = min(samples_for_each(question.space), MOST_SAMPLES)
    best = keys.rows(question.ranked(keys)[:1])
    (plan,) = plan_for(best, question.space, question.objectives, run_here, samples)
    return _curve(question, keys, plan)
