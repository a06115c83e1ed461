"""The first populations: a Latin hypercube, the study's own ships, and efficient leg speeds for them."""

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
from explorer.search.planning import plan_for, planned_designs, planning_budget
from explorer.search.space import Space
from explorer.search.state import Island, SearchState

SPEED_PLANS_KEPT = 48  # for repairing children's leg speeds
PLANNING_SHARE = 0.4  # of the budget, at most
COPIES = 12  # of a generation that are in memory at once, roughly


def latin_hypercube(count: int, size: int, generator: np.random.Generator) -> Floats:
    cells = generator.permuted(np.tile(np.arange(count), (size, 1)), axis=1).T
    return (cells + generator.random((count, size))) / count


def _planning(space: Space, settings: SearchSettings) -> tuple[int, int]:
    if not space.model.legs or settings.assist == "none":
        return 0, 0
    return planning_budget(space)


def opening_budget(space: Space, settings: SearchSettings) -> int:
    """From some budget up the opening does not depend on it, so an extended run equals a long one."""
    full = (sum(_planning(space, settings)) + settings.islands * settings.population) / PLANNING_SHARE
    return min(settings.evaluations, int(full) + 1)


def require_memory(space: Space, settings: SearchSettings) -> None:
    designs, nothing = min(settings.islands * settings.population, settings.evaluations), Evaluated.none(space.model)
    each = COPIES * (8 * space.size + nothing.metrics.dtype.itemsize)
    if designs * each > (memory := psutil.virtual_memory().total):
        raise InputError(
            f"{space.model.study.label}: search.islands times search.population makes a generation that needs about "
            f"{designs * each / 1e9:,.0f} GB, and this machine has {memory / 1e9:,.0f}. "
            f"Keep it under {memory // each:,.0f}."
        )


def open_search(space: Space, settings: SearchSettings, log: EvaluationLog) -> SearchState:
    budget = opening_budget(space, settings)
    generators = [np.random.default_rng([settings.seed, island]) for island in range(settings.islands)]
    drawn = min(settings.population, -(-budget // settings.islands))  # no more than the budget can evaluate
    genes = np.vstack([latin_hypercube(drawn, space.size, generator) for generator in generators])
    designs = space.decode(genes)
    if settings.assist == "full":
        named = space.named_designs()[: len(designs)]
        rows = np.arange(len(named))
        rows = rows % settings.islands * drawn + rows // settings.islands  # one on each island in turn
        genes[rows], designs[rows] = space.encode(named), named
    first = np.argsort(np.arange(len(designs)) % drawn, kind="stable")[:budget]
    found = log.evaluate(designs[np.sort(first)])
    archive = Archive.empty(settings.objectives, space.model).plus(found, log.spent)
    islands = []
    if found.count == settings.islands * settings.population:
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
        [speed_plans] = plan_for(found.rows(slice(row, row + 1)), space, settings.objectives, log.counted, samples)
        kept = speed_plans.thinned(SPEED_PLANS_KEPT)
        if is_timed(space):
            kept = kept[np.argsort(space.leg_hours(kept).sum(axis=1), kind="stable")]
        planned = planned_designs(found.designs[row], speed_plans, min(seeds, budget - log.spent), space, log.counted)
        if len(planned):
            archive = archive.plus(log.evaluate(planned), log.spent)
    archive = archive.sifted(log.spent)
    joined = tuple(with_migrants(island, archive, space, settings) for island in islands)
    return SearchState(log.spent, log.spent, budget, joined, archive, kept)
