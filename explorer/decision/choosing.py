"""The few plants that between them come closest to the whole front."""

from collections.abc import Callable

import numpy as np

from evaluators.leg_speeds import efficient_options
from evaluators.records import Floats, Ints
from explorer.decision.question import Question
from explorer.results.pareto import best_for_each, non_dominated, spread_out
from explorer.results.resolution import TIME
from explorer.search.archive import Evaluated

MOST_CANDIDATES, MOST_PROBED, PROBES = 250, 32, 6
NEAR_BEST = 0.006  # of an objective's best; rounding may add a little
FAR = 0.3  # a plant further than this from a design is of no use for it
CLOSE, WORTH_A_PLACE = 0.002, 0.005  # a plant so near a design is as good; and one must bring another this much nearer


def _candidates(question: Question, plants: Ints, most: int) -> Ints:
    """A row of the front for each. The first is the best by the deciding metric."""
    points = question.points(stored := question.stored)
    rows = [question.ranked(stored)[:1], best_for_each(points), question.resolution.thinned(points, most)]
    ordered = np.concatenate([*rows, spread_out(points, 4 * most)])
    return ordered[np.sort(np.unique(plants[ordered], return_index=True)[1])[:most]]


def _probed(question: Question, rows: Ints) -> Evaluated:
    """Each candidate at the same few speed plans, since the front shows a plant only at the speeds where it wins."""
    stored, hardware = question.stored, question.space.hardware
    hours = stored.metrics[TIME]
    aim = next(
        (name for name in ("fuel_t", *question.objectives) if name in question.objectives and name != TIME), TIME
    )
    good = efficient_options(hours, question.points(stored)[:, question.objectives.index(aim)])
    marks = np.geomspace(hours.min(), hours.max(), PROBES)
    speed_plans = np.unique([rows[0], *good[np.abs(hours[good] - marks[:, None]).argmin(axis=1)]])
    speeds = np.tile(stored.designs[speed_plans, hardware:], (len(rows), 1))
    return question.evaluate(np.hstack([np.repeat(stored.designs[rows, :hardware], len(speed_plans), axis=0), speeds]))


def _targets(points: Floats, time: int | None) -> Floats:
    """The unbeaten points, and then each objective's best at each time, with no demand on the others."""
    targets = [points[non_dominated(points)]]
    for column in range(points.shape[1]) if time is not None else ():
        rows = efficient_options(points[:, time], points[:, column])
        targets.append(np.where(np.isin(np.arange(points.shape[1]), np.array([time, column])), points[rows], np.inf))
    return np.vstack(targets)


def _least_loss(loss: Callable[[list[int]], Floats], count: int) -> list[int]:
    """Greedily, then by exchanges. `loss` is that of some candidates with each other one added. The first stays."""
    chosen = [0]
    for _ in range(count - 1):
        chosen.append(int(loss(chosen).argmin()))
        for place in [*range(1, len(chosen))] * 2:
            chosen[place] = int(loss(chosen[:place] + chosen[place + 1 :]).argmin())
    return list(dict.fromkeys(chosen))


def choose_plants(question: Question, count: int) -> list[Evaluated]:
    """For each, its designs that are known. Fewer than `count` where another would add next to nothing."""
    stored, model, time = question.stored, question.model, question.resolution.time
    plants = model.plants(stored.designs)
    probes = question.can_evaluate and bool(model.legs) and time is not None and plants.max() > 0
    rows = _candidates(question, plants, max(MOST_PROBED if probes else MOST_CANDIDATES, count))
    own = [stored.rows(plants == plants[row]) for row in rows]
    compared = stored.rows(spread_out(question.points(stored), 2 * MOST_CANDIDATES))
    if probes and ((probed := _probed(question, rows)).violation == 0).any():
        compared, owner = probed.rows(probed.violation == 0), np.arange(probed.count) * len(rows) // probed.count
        own = [Evaluated.join([one, compared.rows(owner[probed.violation == 0] == at)]) for at, one in enumerate(own)]
    targets = _targets(question.points(compared), time)
    gaps = np.array([(question.points(one)[:, None] - targets).max(axis=2).min(axis=0) for one in own])
    gaps = (gaps - CLOSE).clip(0, FAR)
    misses = np.array([question.behind_the_best(one).min(axis=0) - NEAR_BEST for one in own]).clip(0)

    def loss(chosen: list[int]) -> Floats:
        left, missed = (np.minimum(table, table[chosen].min(axis=0)) for table in (gaps, misses))
        return left.mean(axis=1) + 0.3 * left.max(axis=1) + (missed + (missed > 0)).sum(axis=1)

    chosen = _least_loss(loss, min(count, len(rows)))
    for candidate in chosen[:0:-1]:
        others = [other for other in chosen if other != candidate]
        adds = (gaps[others].min(axis=0) - gaps[candidate]).max()
        if adds < WORTH_A_PLACE and not (misses[candidate] < misses[others].min(axis=0)).any():
            chosen = others
    return [own[candidate] for candidate in chosen]
