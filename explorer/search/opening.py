"""The first populations: a Latin hypercube, the study's own ships, and efficient leg speeds for them."""

from math import ceil

import numpy as np
import psutil

from evaluators.records import Floats
from explorer.errors import InputError
from explorer.results.pareto import objective_scores
from explorer.schema.document import SearchSettings
from explorer.search.archive import Archive, Evaluated, best_of
from explorer.search.evaluation_log import EvaluationLog
from explorer.search.islands import with_migrants
from explorer.search.leg_speeds import is_timed
from explorer.search.planning import PlanningBudget, plan_for, planned_designs, planning_budget
from explorer.search.space import Space
from explorer.search.state import Island, SearchState

SPEED_PLANS_KEPT = 48  # for repairing children's leg speeds
OPENING_SHARE = 0.4  # of a search's evaluations, from which on the opening has its full size
FEWEST_SAMPLES = 4  # that give a leg's curve
COPIES_IN_MEMORY = 12  # of a generation, roughly


def latin_hypercube(count: int, size: int, generator: np.random.Generator) -> Floats:
    """Return `count` rows of `size` genes, of which each column has one in every equal part of its range."""
    in_order = np.tile(np.arange(count), (size, 1))
    cells = generator.permuted(in_order, axis=1).T
    return (cells + generator.random((count, size))) / count


def _full_planning(space: Space, settings: SearchSettings) -> PlanningBudget:
    """Return what the opening spends on leg speeds if the budget allows."""
    if not space.model.legs or settings.assist == "none":
        return PlanningBudget(0, 0)
    return planning_budget(space)


def opening_budget(space: Space, settings: SearchSettings) -> int:
    """Return the budget that the opening is scaled to.

    From some budget up it is always the same, so that an extended run equals a long one.
    """
    full_opening = sum(_full_planning(space, settings)) + settings.islands * settings.population
    return min(settings.evaluations, int(full_opening / OPENING_SHARE) + 1)


def require_memory(space: Space, settings: SearchSettings) -> None:
    """Raise `InputError` if a generation of all islands does not fit into this machine's memory."""
    designs = min(settings.islands * settings.population, settings.evaluations)
    metrics_bytes = Evaluated.none(space.model).metrics.dtype.itemsize
    design_bytes = COPIES_IN_MEMORY * (8 * space.size + metrics_bytes)
    memory = psutil.virtual_memory().total
    if designs * design_bytes > memory:
        raise InputError(
            f"{space.model.study.label}: search.islands times search.population makes a generation that needs about "
            f"{designs * design_bytes / 1e9:,.0f} GB, and this machine has {memory / 1e9:,.0f}. "
            f"Keep it under {memory // design_bytes:,.0f}."
        )


def _first_islands(
    space: Space, settings: SearchSettings, log: EvaluationLog, budget: int
) -> tuple[Evaluated, list[Island]]:
    """Evaluate the first populations. Returns their designs, and their islands if the budget has filled them."""
    generators = [np.random.default_rng([settings.seed, island]) for island in range(settings.islands)]
    population = min(settings.population, ceil(budget / settings.islands))
    genes = np.vstack([latin_hypercube(population, space.size, generator) for generator in generators])
    designs = space.decode(genes)
    if settings.assist == "full":
        named = space.named_designs()[: len(designs)]
        place, island = np.divmod(np.arange(len(named)), settings.islands)  # one on each island in turn
        rows = island * population + place
        genes[rows] = space.encode(named)
        designs[rows] = named

    by_place_on_island = np.argsort(np.arange(len(designs)) % population, kind="stable")
    found = log.evaluate(designs[np.sort(by_place_on_island[:budget])])
    if found.count < settings.islands * settings.population:
        return found, []
    scores = objective_scores(found.metrics, settings.objectives)
    rows_by_island = np.split(np.arange(found.count), settings.islands)
    return found, [
        Island(genes[rows], scores[rows], found.violation[rows], generator.bit_generator.state)
        for rows, generator in zip(rows_by_island, generators, strict=True)
    ]


def _affordable(full: PlanningBudget, left: int) -> PlanningBudget:
    """Return the full budget for planning, or what remains of it if it would take over three quarters of `left`."""
    scale = 0.75 * left / max(sum(full), 1)
    if scale >= 1.0:
        return full
    samples = max(int(full.samples * scale), min(full.samples, left // 4))
    return PlanningBudget(samples, int(full.speed_plans * scale * 0.9))


def _plan_first_speeds(
    found: Evaluated, space: Space, settings: SearchSettings, log: EvaluationLog, budget: int
) -> tuple[Floats, Floats]:
    """Plan speeds for the best plant that was found. Returns speeds for the islands, and designs to evaluate."""
    planning = _affordable(_full_planning(space, settings), budget - log.spent)
    if planning.samples < FEWEST_SAMPLES or planning.speed_plans < 1:
        return np.empty((0, len(space.model.legs))), found.designs[:0]
    best = found.rows(best_of(found, settings.objectives[:1])[:1])
    [plans] = plan_for(best, space, settings.objectives, log.counted, planning.samples)
    speeds = plans.thinned(SPEED_PLANS_KEPT)
    if is_timed(space):
        speeds = speeds[np.argsort(space.leg_hours(speeds).sum(axis=1), kind="stable")]
    for_designs = min(planning.speed_plans, budget - log.spent)
    return speeds, planned_designs(best.designs[0], plans, for_designs, space, log.counted)


def open_search(space: Space, settings: SearchSettings, log: EvaluationLog) -> SearchState:
    """Evaluate the opening, and return the state before the islands' first epoch."""
    budget = opening_budget(space, settings)
    found, islands = _first_islands(space, settings, log, budget)
    archive = Archive.empty(settings.objectives, space.model).plus(found, log.spent)
    speed_plans, planned = _plan_first_speeds(found, space, settings, log, budget)
    if len(planned):
        archive = archive.plus(log.evaluate(planned), log.spent)
    archive = archive.sifted(log.spent)
    return SearchState(
        evaluations=log.spent,
        planned=log.spent,
        opening=budget,
        islands=tuple(with_migrants(island, archive, space, settings) for island in islands),
        archive=archive,
        speed_plans=speed_plans,
    )
