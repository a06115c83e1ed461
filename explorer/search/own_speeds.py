"""The end of a search: the front's plants each get their own best speeds, and only those stay on it."""

from dataclasses import replace

import numpy as np

from evaluators.records import Floats
from explorer.metrics import metric_named
from explorer.results.pareto import best_for_each, covering
from explorer.results.resolution import TIME, Resolution, finite_values
from explorer.schema.document import SearchSettings
from explorer.search.archive import Archive, Evaluated, best_of
from explorer.search.evaluation_log import EvaluationLog
from explorer.search.leg_speeds import with_speeds
from explorer.search.moves import any_size
from explorer.search.planning import (
    OUTLINE,
    cost_of_a_speed_plan,
    has_curves,
    outline_hours,
    plan_all,
    sailable,
    samples_for_each,
)
from explorer.search.plant_curves import Curve, curves_that_count, designs_along_front
from explorer.search.space import Space

SPEEDS_SHARE = 0.28  # of the search's evaluations, at most
PLANTS_SHARE = 0.6  # of those at least, for finding the plants' curves
MOST_PLANTS = 160
TRIMMING_ROUNDS = 8
TRIMMING_RANGE = (1e-3, 0.05)  # as shares of a leg's speed
LEAST_GAIN = 1e-4  # a share of an objective, by which speeds must be better to count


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


def _evaluate_planned(designs: Floats, space: Space, log: EvaluationLog) -> Evaluated:
    return log.evaluate(sailable(designs, space, log.counted))


def _plants_to_plan(front: Evaluated, space: Space, resolution: Resolution, most: int) -> Evaluated:
    """Return a design of each of at most `most` plants: those that are needed first to cover the front."""
    front = front.rows(_has_legs(front, space))
    ranked = front.rows(covering(resolution.points(front.metrics), 3 * most))
    first_of_plant = np.unique(space.model.plants(ranked.designs), return_index=True)[1]
    return ranked.rows(np.sort(first_of_plant)[:most])


def _curves(plants: Evaluated, space: Space, settings: SearchSettings, log: EvaluationLog) -> list[Curve]:
    """Plan the speeds of `plants`, and return the curves of those that can sail them."""
    plans = plan_all(plants, space, settings.objectives, log)
    outlines = [outline_hours(plan) for plan in plans]
    designs = [
        with_speeds(design, plan.at(hours)) for design, plan, hours in zip(plants.designs, plans, outlines, strict=True)
    ]
    found = _evaluate_planned(np.vstack(designs), space, log)
    values = finite_values(found.metrics, settings.objectives)
    ends = np.cumsum([len(hours) for hours in outlines])
    rows_by_plant = np.split(np.arange(found.count), ends[:-1])
    curves = []
    for design, plan, hours, rows in zip(plants.designs, plans, outlines, rows_by_plant, strict=True):
        is_feasible = found.violation[rows] == 0
        if is_feasible.any():
            curves.append(Curve(design, plan, hours[is_feasible], values[rows][is_feasible]))
    return curves


def _not_beaten_by_plan(front: Evaluated, curves: list[Curve], space: Space, resolution: Resolution) -> Evaluated:
    """Return the designs of `front` whose speeds beat their plant's plan, as where a battery ties the legs together."""
    plants = space.model.plants(np.vstack([front.designs, *(curve.design for curve in curves)]))
    plant_of_design, plant_of_curve = np.split(plants, [front.count])
    points = resolution.points(front.metrics)
    # Poor speeds can shorten a payback, since the reference sails at them too.
    judges_speeds = [name != TIME and not metric_named(name).against_reference for name in resolution.objectives]
    is_kept = np.zeros(front.count, dtype=bool)
    for curve, plant in zip(curves, plant_of_curve, strict=True):
        rows = np.flatnonzero(plant_of_design == plant)
        hours = front.metrics[TIME][rows]
        planned = resolution.scaled(curve.values(np.clip(hours, curve.fastest, curve.slowest)))
        gain = (planned - points[rows])[:, judges_speeds]
        is_kept[rows] = (gain > LEAST_GAIN).any(axis=1) | (hours < curve.fastest)
    return front.rows(is_kept)


def _with_time_moved(parents: Evaluated, space: Space, keeps_time: bool, generator: np.random.Generator) -> Floats:
    """Return each parent's design with a little time moved between its legs."""
    count = parents.count
    speeds = parents.designs[:, space.hardware :]
    sizes = any_size(TRIMMING_RANGE, (count, 1), generator)
    moved = speeds * (1 + sizes * generator.normal(size=speeds.shape))
    hours = space.leg_hours(speeds).sum(axis=1) * (1 - 1e-12)  # so that rounding never makes it the slower
    if not keeps_time:
        change = sizes[:, 0] * generator.normal(size=count)
        hours *= 1 + change * generator.integers(2, size=count)  # in half of them
    return np.hstack([parents.designs[:, : space.hardware], space.retimed(moved, hours)])


def _trimmed(
    front: Evaluated, space: Space, resolution: Resolution, log: EvaluationLog, until: int, settings: SearchSettings
) -> Evaluated:
    """Spend what is left on moving time between legs. A design gives way only to one that beats it."""
    generator = np.random.default_rng([settings.seed, until])
    generations_left = (until - log.spent) // (settings.islands * settings.population)
    rounds = int(np.clip(generations_left, 1, TRIMMING_ROUNDS))
    for rounds_left in range(rounds, 0, -1):
        count = (until - log.spent) // rounds_left
        if count <= 0:
            continue
        parents = front.rows(generator.integers(front.count, size=count))
        found = log.evaluate(_with_time_moved(parents, space, resolution.time is not None, generator))
        gain = resolution.points(parents.metrics) - resolution.points(found.metrics)
        beats_parent = (gain.min(axis=1) >= 0) & (gain.max(axis=1) > LEAST_GAIN)
        pool = Evaluated.join([front, found.rows(beats_parent)])
        front = pool.rows(best_of(pool, resolution.objectives))
    return front


def _lost_ends(before: Evaluated, after: Evaluated, resolution: Resolution) -> Evaluated:
    """Return each objective's best design of `before`, where `after` has none that is as good."""
    points = resolution.points(before.metrics)
    best_before = points.min(axis=0)
    best_after = resolution.points(after.metrics).min(axis=0, initial=np.inf)
    is_lost = best_after > best_before + resolution.slack(best_before)
    return before.rows(best_for_each(points)[is_lost])


def _planned_front(
    front: Evaluated, curves: list[Curve], space: Space, resolution: Resolution, log: EvaluationLog, count: int
) -> Evaluated:
    """Return a front of at most `count` designs at planned speeds, and the old ones that those do not replace."""
    curves = curves_that_count(curves, resolution)
    planned = _evaluate_planned(designs_along_front(curves, count, resolution), space, log)
    pool = Evaluated.join(
        [
            planned.rows(planned.violation == 0),
            _not_beaten_by_plan(front, curves, space, resolution),
            front.rows(~_has_legs(front, space)),
        ]
    )
    # A plan follows one metric. It must not lose the best of another, such as a user's own.
    pool = Evaluated.join([pool, _lost_ends(front, pool, resolution)])
    return pool.rows(best_of(pool, resolution.objectives))


def _has_legs(found: Evaluated, space: Space) -> np.ndarray:
    """Return whether each design has speeds to choose. A variant may sail another voyage."""
    return ~np.isnan(space.model.applicable(found.designs)[:, -1])


def with_own_speeds(
    archive: Archive, space: Space, settings: SearchSettings, log: EvaluationLog, until: int
) -> Archive:
    """Return the archive with a front of plants at their own best speeds, once `until` evaluations are spent.

    A budget too small to plan for each objective's best plant leaves the front with the speeds that it has.
    """
    front = archive.best
    cost_of_a_design = cost_of_a_speed_plan(space)
    left = until - log.spent
    resolution = Resolution.of(front.metrics, settings.objectives, settings.resolution)
    for_plants = max(int(PLANTS_SHARE * left), left - cost_of_a_design * settings.front_size)
    most = min(for_plants // _cost_of_a_curve(space), MOST_PLANTS)
    if most >= len(settings.objectives) and _has_legs(front, space).any():
        plants = _plants_to_plan(front, space, resolution, most)
        if curves := _curves(plants, space, settings, log):
            count = min((until - log.spent) // cost_of_a_design, settings.front_size)
            front = _planned_front(front, curves, space, resolution, log, count)
    front = _trimmed(front, space, resolution, log, until, settings)
    final = replace(archive, best=front.rows(slice(0)), waiting=front).sifted(log.spent)
    return replace(final, plants_found_at=archive.sifted_at)
