"""The first populations: a Latin hypercube, the study's own ships, and efficient leg speeds for them."""

from functools import partial

import numpy as np

from evaluators.records import Floats
from explorer.model.timing import as_sailed
from explorer.results.pareto import objective_scores
from explorer.schema.document import Bounds, SearchSettings
from explorer.search.archive import Archive, Evaluated, best_of
from explorer.search.evaluation_log import EvaluationLog
from explorer.search.leg_speeds import Schedules, is_timed, plan_in_time, plan_legs
from explorer.search.space import Space
from explorer.search.state import Island, SearchState

SCHEDULES_KEPT = 48  # for repairing children's leg speeds
# Evaluations for the legs' curves and for the schedules found, where only speeds vary and where hardware does too.
SPEEDS_ONLY, WITH_HARDWARE = (480, 4000), (72, 48)
# The same where time matters. A schedule then takes two: one to be made exact, and one to be evaluated.
TIMED_SPEEDS_ONLY, TIMED_WITH_HARDWARE = (3600, 3600), (400, 96)
PLANNING_SHARE = 0.4  # of the budget, at most


def latin_hypercube(count: int, size: int, generator: np.random.Generator) -> Floats:
    cells = generator.permuted(np.tile(np.arange(count), (size, 1)), axis=1).T
    return (cells + generator.random((count, size))) / count


def legs_separate(space: Space) -> bool:
    """Whether there are legs whose costs add up independently. A battery ties them together."""
    return bool(space.model.legs) and not space.model.ordered


def _planning(space: Space, settings: SearchSettings) -> tuple[int, int]:
    if not legs_separate(space) or settings.assist == "none":
        return 0, 0
    if (space.levels[: space.hardware] != 1).any():
        return planning_with_hardware(space)
    return TIMED_SPEEDS_ONLY if is_timed(space) else SPEEDS_ONLY


def planning_with_hardware(space: Space) -> tuple[int, int]:
    return TIMED_WITH_HARDWARE if is_timed(space) else WITH_HARDWARE


def opening_budget(space: Space, settings: SearchSettings) -> int:
    """From some budget up the opening does not depend on it, so an extended run equals a long one."""
    full = (sum(_planning(space, settings)) + settings.islands * settings.population) / PLANNING_SHARE
    return min(settings.evaluations, int(full) + 1)


def plan_for(
    found: Evaluated, row: int, space: Space, settings: SearchSettings, log: EvaluationLog, samples: int
) -> Schedules:
    """Efficient schedules for the hardware of one evaluated design, within the study's bounds on voyage time."""
    metric = next((name for name in settings.objectives if name not in ("voyage_time_h", "capex")), "fuel_t")
    design = found.designs[row]
    if is_timed(space):
        schedules, other_hours = plan_in_time(space, design, samples, metric, log), 0.0
    else:
        schedules = plan_legs(space, design, samples, partial(log.leg_costs, metric=metric))
        other_hours = found.metrics["voyage_time_h"][row] - space.leg_hours(design[space.hardware :]).sum()
    bounds, voyage = (
        space.model.constraints.get("voyage_time_h") or Bounds(min=0.0),
        space.model.study.baseline.spec.voyage,
    )
    in_year = (
        np.inf
        if voyage.max_hours_per_year == "none" or voyage.hours_per_year
        else voyage.max_hours_per_year / voyage.trips_per_year
    )
    return schedules.within((bounds.min or 0.0) - other_hours, min(bounds.max or np.inf, in_year) - other_hours)


def planned_designs(design: Floats, schedules: Schedules, budget: int, space: Space, log: EvaluationLog) -> Floats:
    """`design` with some of `schedules`, which take at most `budget` evaluations to be made and evaluated."""
    count = budget // 2 if is_timed(space) else budget
    designs = with_speeds(design, schedules.thinned(count)[:count])
    return log.counted(as_sailed, designs) if is_timed(space) and len(designs) else designs


def with_speeds(design: Floats, speeds: Floats) -> Floats:
    return np.hstack([np.tile(design[: len(design) - speeds.shape[1]], (len(speeds), 1)), speeds])


def open_search(space: Space, settings: SearchSettings, log: EvaluationLog) -> SearchState:
    budget = opening_budget(space, settings)
    generators = [np.random.default_rng([settings.seed, island]) for island in range(settings.islands)]
    genes = np.vstack([latin_hypercube(settings.population, space.size, generator) for generator in generators])
    designs = space.decode(genes)
    if settings.assist == "full":
        named = space.named_designs()[: len(designs)]
        rows = np.arange(len(named))
        rows = rows % settings.islands * settings.population + rows // settings.islands  # one on each island in turn
        genes[rows], designs[rows] = space.encode(named), named
    first = np.argsort(np.arange(len(designs)) % settings.population, kind="stable")[:budget]
    found = log.evaluate(designs[np.sort(first)])
    archive = Archive.empty(settings.objectives, space.model).plus(found, log.spent)
    islands = []
    if found.count == len(designs):
        scores = objective_scores(found.metrics, settings.objectives)
        for rows, generator in zip(np.split(np.arange(found.count), settings.islands), generators, strict=True):
            islands.append(Island(genes[rows], scores[rows], found.violation[rows], generator.bit_generator.state))

    planning = _planning(space, settings)
    kept: Floats = np.empty((0, len(space.model.legs)))
    scale = min(1.0, 0.75 * (budget - log.spent) / max(sum(planning), 1))
    samples = max(int(planning[0] * scale), min(planning[0], (budget - log.spent) // 4))
    seeds = int(planning[1] * scale * 0.9)
    if scale == 1.0:
        samples, seeds = planning
    if samples >= 4 and seeds >= 1:
        row = int(best_of(found, settings.objectives[:1])[0])
        schedules = plan_for(found, row, space, settings, log, samples)
        kept = schedules.thinned(SCHEDULES_KEPT)
        if is_timed(space):
            kept = kept[np.argsort(space.leg_hours(kept).sum(axis=1), kind="stable")]
        if len(planned := planned_designs(found.designs[row], schedules, min(seeds, budget - log.spent), space, log)):
            archive = archive.plus(log.evaluate(planned), log.spent)
    return SearchState(log.spent, budget, tuple(islands), archive.sifted(log.spent), kept)
