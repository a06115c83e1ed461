"""The end of a search: the front's plants each get their own best speeds, and only those stay on it."""

from dataclasses import replace

import numpy as np

from evaluators.records import Floats, Ints
from explorer.execution.work import Work
from explorer.metrics import metric_named
from explorer.results.pareto import best_for_each, covering, non_dominated
from explorer.results.resolution import TIME, Resolution, finite_values
from explorer.schema.document import SearchSettings
from explorer.search.archive import Archive, Evaluated, best_of
from explorer.search.evaluation_log import EvaluationLog
from explorer.search.leg_speeds import SpeedPlans, with_speeds
from explorer.search.planning import (
    OUTLINE,
    cost_of_a_speed_plan,
    has_curves,
    made_sailable,
    outline_hours,
    planning,
    samples_for_each,
)
from explorer.search.space import Space

SPEEDS_SHARE = 0.28  # of the search's evaluations, at most
PLANTS_SHARE, MOST_PLANTS = 0.6, 160  # of those at least, for planning and outlining
COARSE, FINE = 48, 3000  # voyage times at which plants are compared, and from which the front is drawn
TRIMMING_ROUNDS = 8


def speeds_budget(space: Space, settings: SearchSettings, evaluations: int) -> int:
    """Return how many of a search's `evaluations` are kept for `with_own_speeds`."""
    if not has_curves(space):
        return 0
    for_plants = MOST_PLANTS * _cost_of_a_curve(space)
    for_front = settings.front_size * cost_of_a_speed_plan(space)
    # A battery ties the legs together, so that planned speeds gain much from trimming.
    for_trimming = for_plants if space.model.ordered else 0
    return min(int(SPEEDS_SHARE * evaluations), for_plants + for_front + for_trimming)


def _cost_of_a_curve(space: Space) -> int:
    return samples_for_each(space) + OUTLINE * cost_of_a_speed_plan(space)


def _sailing(designs: Floats, space: Space, log: EvaluationLog) -> Work[Evaluated]:
    """Evaluate planned designs."""
    designs = yield from made_sailable(designs, space, log)
    return (yield from log.evaluating(designs))


class Curve:
    """One plant's objectives at any voyage time, from its speed plans and a few of them that were evaluated."""

    def __init__(self, design: Floats, plan: SpeedPlans, hours: Floats, values: Floats) -> None:
        self.design, self.plan, self._hours = design, plan, hours
        self.fastest, self.slowest = hours[0], hours[-1]
        # Most objectives follow the time and the planned cost, jumps and all. What is left over is smooth.
        terms = self._terms(hours)
        self._slopes = np.linalg.lstsq(terms - terms.mean(axis=0), values, rcond=1e-9)[0]
        self._rest, self._ends = values - terms @ self._slopes, (values.min(axis=0), values.max(axis=0))

    def _terms(self, hours: Floats) -> Floats:
        costs = np.interp(hours, self.plan.hours, self.plan.costs)
        return np.column_stack([hours / self.slowest, costs / (self.plan.costs.max() or 1.0)])

    def values(self, hours: Floats) -> Floats:
        rest = np.column_stack([np.interp(hours, self._hours, column) for column in self._rest.T])
        least, most = self._ends
        fitted = np.maximum(rest + self._terms(hours) @ self._slopes, least - 0.1 * abs(least))  # never below zero
        return np.where(least == most, least, fitted)  # a constant stays exact, or rounding would decide between plants

    def within(self, hours: Floats) -> Floats:
        """Those of `hours` that it can sail, with its own ends."""
        return np.unique(np.clip(hours, self.fastest, self.slowest))


def _plants_to_plan(front: Evaluated, space: Space, resolution: Resolution, most: int) -> Evaluated:
    """Return a design of each of at most `most` plants: those that are needed first to cover the front."""
    front = front.rows(_has_legs(front, space))
    ranked = front.rows(covering(resolution.points(front.metrics), 3 * most))
    first_of_plant = np.unique(space.model.plants(ranked.designs), return_index=True)[1]
    return ranked.rows(np.sort(first_of_plant)[:most])


def _curves(plants: Evaluated, space: Space, settings: SearchSettings, log: EvaluationLog) -> Work[list[Curve]]:
    """Those of the plants that can sail their speed plans."""
    plans, _ = yield from planning(plants, space, settings.objectives, log)
    hours = [outline_hours(plan) for plan in plans]
    designs = (with_speeds(design, plan.at(at)) for design, plan, at in zip(plants.designs, plans, hours, strict=True))
    found = yield from _sailing(np.vstack(list(designs)), space, log)
    values, curves = finite_values(found.metrics, settings.objectives), []
    rows = np.split(np.arange(found.count), np.cumsum([len(at) for at in hours])[:-1])
    for design, plan, at, own in zip(plants.designs, plans, hours, rows, strict=True):
        if (feasible := found.violation[own] == 0).any():
            curves.append(Curve(design, plan, at[feasible], values[own][feasible]))
    return curves


def _predicted(curves: list[Curve], count: int, resolution: Resolution) -> tuple[Ints, Floats, Floats]:
    """The plant, the hours and the point of each design that is expected to be on the front."""
    ends = np.array([(curve.fastest, curve.slowest) for curve in curves])
    grid = np.append(np.geomspace(ends.min(), ends.max(), count), ends[:, 0])
    hours = [curve.within(grid) for curve in curves]
    points = resolution.scaled(np.vstack([curve.values(at) for curve, at in zip(curves, hours, strict=True)]))
    plants, at = np.repeat(np.arange(len(curves)), list(map(len, hours))), np.concatenate(hours)
    if resolution.time is not None:
        points[:, resolution.time] = np.log(at)
    rows = non_dominated(points)
    return plants[rows], at[rows], points[rows]


def _drawn(curves: list[Curve], count: int, resolution: Resolution) -> Floats:
    plants, hours, points = _predicted(curves, FINE, resolution)
    rows = resolution.thinned(points, count)
    plants, hours = plants[rows], hours[rows]
    return np.vstack([with_speeds(one.design, one.plan.at(hours[plants == at])) for at, one in enumerate(curves)])


def _not_beaten_by_plan(front: Evaluated, curves: list[Curve], space: Space, resolution: Resolution) -> Evaluated:
    """Evolution may find speeds that a plan misses, as where a battery ties the legs together."""
    plants = space.model.plants(np.vstack([front.designs, *(curve.design for curve in curves)]))
    points, hours, kept = resolution.points(front.metrics), front.metrics[TIME], np.zeros(front.count, dtype=bool)
    # Poor speeds can shorten a payback, since the reference sails at them too.
    telling = [name != TIME and not metric_named(name).against_reference for name in resolution.objectives]
    for curve, plant in zip(curves, plants[front.count :], strict=True):
        rows = np.flatnonzero(plants[: front.count] == plant)
        at = np.clip(hours[rows], curve.fastest, curve.slowest)
        gain = (resolution.scaled(curve.values(at)) - points[rows])[:, telling]
        kept[rows] = (gain > 1e-4).any(axis=1) | (hours[rows] < curve.fastest)
    return front.rows(kept)


def _trimmed(
    front: Evaluated, space: Space, resolution: Resolution, log: EvaluationLog, until: int, settings: SearchSettings
) -> Evaluated:
    """Spend what is left on moving time between legs. A design gives way only to one that beats it."""
    generator, objectives = np.random.default_rng([settings.seed, until]), resolution.objectives
    rounds = int(np.clip((until - log.spent) // (settings.islands * settings.population), 1, TRIMMING_ROUNDS))
    for rounds_left in range(rounds, 0, -1):
        if (count := min((until - log.spent) // rounds_left, 4 * front.count + 64)) <= 0:
            continue
        parents = front.rows(generator.integers(front.count, size=count))
        speeds = parents.designs[:, space.hardware :]
        sizes = np.exp(generator.uniform(np.log(1e-3), np.log(0.05), (count, 1)))
        moved = speeds * (1 + sizes * generator.normal(size=speeds.shape))
        hours = space.leg_hours(speeds).sum(axis=1) * (1 - 1e-12)
        if resolution.time is None:
            hours *= 1 + sizes[:, 0] * generator.normal(size=count) * generator.integers(2, size=count)
        found = log.evaluate(np.hstack([parents.designs[:, : space.hardware], space.retimed(moved, hours)]))
        gain = resolution.points(parents.metrics) - resolution.points(found.metrics)
        pool = Evaluated.join([front, found.rows((gain.min(axis=1) >= 0) & (gain.max(axis=1) > 1e-4))])
        front = pool.rows(best_of(pool, objectives))
    return front


def _planned_front(
    front: Evaluated, curves: list[Curve], space: Space, resolution: Resolution, log: EvaluationLog, count: int
) -> Evaluated:
    """At most `count` new designs, of those plants that add something."""
    candidates, _, points = _predicted(curves, COARSE, resolution)
    curves = [curves[plant] for plant in np.unique(candidates[resolution.resolved(points, candidates)])]
    drawn = log.runner.finish(_sailing(_drawn(curves, count, resolution), space, log))
    evolved = [_not_beaten_by_plan(front, curves, space, resolution), front.rows(~_has_legs(front, space))]
    pool = Evaluated.join([drawn.rows(drawn.violation == 0), *evolved])
    # A plan follows one metric. It must not lose the best of another, such as a user's own.
    least = (before := resolution.points(front.metrics)).min(axis=0)
    is_lost = resolution.points(pool.metrics).min(axis=0, initial=np.inf) > least + resolution.slack(least)
    pool = Evaluated.join([pool, front.rows(best_for_each(before)[is_lost])])
    return pool.rows(best_of(pool, resolution.objectives))


def _has_legs(found: Evaluated, space: Space) -> np.ndarray:
    """A variant may sail another voyage."""
    return ~np.isnan(space.model.applicable(found.designs)[:, -1])


def with_own_speeds(
    archive: Archive, space: Space, settings: SearchSettings, log: EvaluationLog, until: int
) -> Archive:
    """Return the archive with a front of plants at their own best speeds, once `until` evaluations are spent.

    A budget too small to plan for each objective's best plant leaves the front with the speeds that it has.
    """
    front = archive.best
    each = cost_of_a_speed_plan(space)
    left = until - log.spent
    resolution = Resolution.of(front.metrics, settings.objectives, settings.resolution)
    for_plants = max(int(PLANTS_SHARE * left), left - each * settings.front_size)
    most = min(for_plants // _cost_of_a_curve(space), MOST_PLANTS)
    if most >= len(settings.objectives) and _has_legs(front, space).any():
        plants = _plants_to_plan(front, space, resolution, most)
        if curves := log.runner.finish(_curves(plants, space, settings, log)):
            count = min((until - log.spent) // each, settings.front_size)
            front = _planned_front(front, curves, space, resolution, log, count)
    front = _trimmed(front, space, resolution, log, until, settings)
    final = replace(archive, best=front.rows(slice(0)), waiting=front).sifted(log.spent)
    return replace(final, plants_found_at=archive.sifted_at)
