"""Local search around the front, with the last of the budget."""

import numpy as np

from evaluators.records import Floats
from explorer.results.pareto import best_for_each, favourites, spread_out
from explorer.schema.document import SearchSettings
from explorer.search.archive import Archive, Evaluated, best_of
from explorer.search.evaluation_log import EvaluationLog
from explorer.search.opening import legs_separate, plan_for, planned_designs, planning_with_hardware
from explorer.search.space import Space

ROUNDS = 12
REPLANNING_SHARE = 0.7  # of what is left for the last rounds
SMALLEST_STEP, LARGEST_STEP = 1e-3, 0.3  # of a gene
WEIGHTINGS = 128


def _neighbours(space: Space, genes: Floats, generator: np.random.Generator) -> Floats:
    """Each design with one or two genes moved: by a level, to another choice, or by a step of any small size."""
    count, size = genes.shape
    step = np.exp(generator.uniform(np.log(SMALLEST_STEP), np.log(LARGEST_STEP), size=genes.shape))
    step = np.where(space.levels > 0, np.maximum(step, 1.0 / np.maximum(space.levels, 1)), step)
    moved = np.clip(genes + generator.choice([-1.0, 1.0], size=genes.shape) * step, 0.0, 1.0)
    moved = np.where(space.unordered, generator.random(genes.shape), moved)
    chosen = generator.random(genes.shape) < 0.7 / size
    chosen[np.arange(count), generator.integers(size, size=count)] = True
    return np.where(chosen, moved, genes)


def _replan_legs(archive: Archive, space: Space, settings: SearchSettings, log: EvaluationLog, budget: int) -> Archive:
    """Give the hardware of a few designs across the front its own best leg speeds."""
    front, planned, (samples, for_schedules) = archive.best, set(), planning_with_hardware(space)
    for row in spread_out(archive.scores, budget // (samples + for_schedules)):
        hardware = front.designs[row, : space.hardware].tobytes()
        if hardware not in planned:
            planned.add(hardware)
            schedules = plan_for(front, row, space, settings, log, samples)
            if len(designs := planned_designs(front.designs[row], schedules, for_schedules, space, log)):
                archive = archive.plus(log.evaluate(designs), log.spent)
    return archive.sifted(log.spent)


def _around_front(archive: Archive, count: int, generator: np.random.Generator) -> Floats:
    rows = generator.choice(favourites(archive.scores, archive.best.violation, WEIGHTINGS, generator), count)
    rows[1::4] = generator.integers(archive.best.count, size=len(rows[1::4]))  # no weighting favours a dent
    if archive.has_front:  # users look hardest at each objective's best
        rows[::4] = generator.choice(best_for_each(archive.scores), size=len(rows[::4]))
    return archive.best.designs[rows]


def _best_of_each_kind(found: Evaluated, space: Space, settings: SearchSettings) -> list[Evaluated]:
    """Designs of one kind agree on all choices and counts. A kind that is behind may yet hide a winner."""
    telling = space.unordered | [variable.path.endswith(".count") for variable in space.variables]
    kinds = np.unique(found.designs[:, telling], axis=0, return_inverse=True)[1].ravel()
    groups = (found.rows(kinds == kind) for kind in range(kinds.max() + 1))
    return [group.rows(best_of(group, settings.objectives)) for group in groups]


def _unseen_neighbours(
    space: Space, designs: Floats, most: int, seen: set[bytes], generator: np.random.Generator
) -> Floats:
    candidates = space.decode(_neighbours(space, space.encode(designs), generator))
    new: list[int] = []
    for index, identity in enumerate(space.identities(candidates)):
        if identity not in seen and len(new) < most:
            seen.add(identity)
            new.append(index)
    return candidates[new]


def polish(archive: Archive, space: Space, settings: SearchSettings, log: EvaluationLog, until: int) -> Archive:
    """Improve the front until `until` evaluations are spent, or all that is near it is used up."""
    generator = np.random.default_rng([settings.seed, settings.islands])
    archive = archive.sifted(log.spent)
    seen, tried = set(space.identities(archive.best.designs)), [archive.best]
    for rounds_left in range(ROUNDS, 0, -1):
        if rounds_left == 1 + ROUNDS // 4 and space.hardware and legs_separate(space) and archive.has_front:
            archive = _replan_legs(archive, space, settings, log, int(REPLANNING_SHARE * (until - log.spent)))
        count = (until - log.spent) // rounds_left
        if count == 0:
            continue
        new = _unseen_neighbours(space, _around_front(archive, 3 * count, generator), count, seen, generator)
        if len(new) < count:
            tried = _best_of_each_kind(Evaluated.join(tried), space, settings)
            others = np.vstack([generator.choice(kind.designs, 8 * count // len(tried) + 1) for kind in tried])
            others = generator.permutation(others)
            new = np.vstack([new, _unseen_neighbours(space, others, count - len(new), seen, generator)])
        if len(new):
            tried.append(log.evaluate(new))
            archive = archive.plus(tried[-1], log.spent).sifted(log.spent)
    return archive
