"""Choose the few plants that between them come closest to the whole front.

Each *candidate* is a plant of the front. The *targets* are points that the chosen ones should come close to.
All shares are of an objective, so 0.01 is 1 %.
"""

from typing import NamedTuple

import numpy as np

from evaluators.leg_speeds import efficient_options
from evaluators.records import Floats, Ints
from explorer.decision.context import ShortlistContext
from explorer.results.pareto import best_for_each, non_dominated, spread_out
from explorer.results.resolution import TIME
from explorer.search.archive import Evaluated

MOST_CANDIDATES = 250
MOST_RESAILED = 32  # candidates, where each must be sailed at common speeds
COMMON_SPEED_PLANS = 6
NEAR_BEST = 0.006  # some plant is this near to each objective's best, which leaves room for rounding within 1 %
AS_GOOD = 0.002  # a plant this near to a target has reached it
OF_NO_USE = 0.3  # a plant this far from a target might as well be further
WORTH_A_PLACE = 0.005  # a plant must be this much nearer to some target than the others are
WORST_GAP_WEIGHT = 0.3  # beside that of the mean gap
EXCHANGE_PASSES = 2


class _Shortfalls(NamedTuple):
    """How far each candidate falls short."""

    gaps: Floats  # by candidate and target
    misses: Floats  # by candidate and objective, beyond `NEAR_BEST`

    def loss_with_each(self, chosen: list[int]) -> Floats:
        """Return, for each candidate, how far it and the `chosen` ones fall short together."""
        gaps = np.minimum(self.gaps, self.gaps[chosen].min(axis=0))
        misses = np.minimum(self.misses, self.misses[chosen].min(axis=0))
        missed_bests = (misses + (misses > 0)).sum(axis=1)  # any miss outweighs all gaps
        return gaps.mean(axis=1) + WORST_GAP_WEIGHT * gaps.max(axis=1) + missed_bests

    def is_worth_a_place(self, candidate: int, others: list[int]) -> bool:
        gain = (self.gaps[others].min(axis=0) - self.gaps[candidate]).max()
        holds_a_best = (self.misses[candidate] < self.misses[others].min(axis=0)).any()
        return bool(gain >= WORTH_A_PLACE or holds_a_best)


def _candidate_rows(context: ShortlistContext, plant_of_row: Ints, most: int) -> Ints:
    """Return one row of the front for each of at most `most` plants. The first is the best by the deciding metric."""
    points = context.points(context.stored)
    by_preference = np.concatenate(
        [
            context.ranked(context.stored)[:1],
            best_for_each(points),
            context.resolution.thinned(points, most),
            spread_out(points, 4 * most),
        ]
    )
    _, first_of_each_plant = np.unique(plant_of_row[by_preference], return_index=True)
    return by_preference[np.sort(first_of_each_plant)[:most]]


def _common_speed_plans(context: ShortlistContext, best_row: int) -> Floats:
    """Return the leg speeds of the best design, and those of a few economical ones from fast to slow."""
    stored, objectives = context.stored, context.objectives
    hours = stored.metrics[TIME]
    economy = next((name for name in ("fuel_t", *objectives) if name in objectives and name != TIME), TIME)
    economical = efficient_options(hours, context.points(stored)[:, objectives.index(economy)])
    wanted_h = np.geomspace(hours.min(), hours.max(), COMMON_SPEED_PLANS)
    nearest = economical[np.abs(hours[economical] - wanted_h[:, None]).argmin(axis=1)]
    return stored.designs[np.unique([best_row, *nearest]), context.space.hardware :]


def _at_common_speeds(context: ShortlistContext, rows: Ints) -> list[Evaluated]:
    """Return each candidate's feasible designs at the same few speeds. The front shows one only where it wins."""
    speed_plans = _common_speed_plans(context, rows[0])
    hardware = np.repeat(context.stored.designs[rows, : context.space.hardware], len(speed_plans), axis=0)
    found = context.evaluate(np.hstack([hardware, np.tile(speed_plans, (len(rows), 1))]))
    candidate_of_row = np.repeat(np.arange(len(rows)), len(speed_plans))
    return [found.rows((candidate_of_row == candidate) & (found.violation == 0)) for candidate in range(len(rows))]


def _targets(points: Floats, time_column: int | None) -> Floats:
    """Return the unbeaten points, and then each objective's best at each time, with no demand on the others."""
    targets = [points[non_dominated(points)]]
    if time_column is not None:
        for column in range(points.shape[1]):
            rows = efficient_options(points[:, time_column], points[:, column])
            target = np.full_like(points[rows], np.inf)
            target[:, [time_column, column]] = points[rows][:, [time_column, column]]
            targets.append(target)
    return np.vstack(targets)


def _shortfalls(context: ShortlistContext, candidates: list[Evaluated], compared: Evaluated) -> _Shortfalls:
    targets = _targets(context.points(compared), context.resolution.time)
    gaps = np.array([(context.points(own)[:, None] - targets).max(axis=2).min(axis=0) for own in candidates])
    misses = np.array([context.behind_the_best(own).min(axis=0) for own in candidates])
    return _Shortfalls((gaps - AS_GOOD).clip(0, OF_NO_USE), (misses - NEAR_BEST).clip(0))


def _least_short(shortfalls: _Shortfalls, count: int) -> list[int]:
    """Return at most `count` candidates, added one by one and then exchanged for better ones. The first stays."""
    chosen = [0]
    for _ in range(count - 1):
        chosen.append(int(shortfalls.loss_with_each(chosen).argmin()))
        for _ in range(EXCHANGE_PASSES):
            for place in range(1, len(chosen)):
                others = chosen[:place] + chosen[place + 1 :]
                chosen[place] = int(shortfalls.loss_with_each(others).argmin())
    chosen = list(dict.fromkeys(chosen))
    for candidate in reversed(chosen[1:]):
        others = [other for other in chosen if other != candidate]
        if not shortfalls.is_worth_a_place(candidate, others):
            chosen = others
    return chosen


def choose_plants(context: ShortlistContext, count: int) -> list[Evaluated]:
    """Return the known designs of each chosen plant. There are fewer than `count` if another would add very little."""
    stored = context.stored
    plant_of_row = context.model.plants(stored.designs)
    trades_time = bool(context.model.legs) and context.resolution.time is not None
    must_resail = context.can_evaluate and trades_time and plant_of_row.max() > 0
    most = max(MOST_RESAILED if must_resail else MOST_CANDIDATES, count)
    rows = _candidate_rows(context, plant_of_row, most)
    candidates = [stored.rows(plant_of_row == plant_of_row[row]) for row in rows]
    compared = stored.rows(spread_out(context.points(stored), 2 * MOST_CANDIDATES))

    resailed = _at_common_speeds(context, rows) if must_resail else []
    if any(own.count for own in resailed):
        compared = Evaluated.join(resailed)
        candidates = [Evaluated.join(both) for both in zip(candidates, resailed, strict=True)]
    chosen = _least_short(_shortfalls(context, candidates, compared), min(count, len(rows)))
    return [candidates[candidate] for candidate in chosen]
