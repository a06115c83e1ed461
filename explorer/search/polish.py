"""Local search around the front, with the last of the budget."""

from collections import deque
from typing import NamedTuple

import numpy as np

from evaluators.records import Floats
from explorer.execution.work import Running, Task, Work
from explorer.results.pareto import best_for_each, favourites, spread_out
from explorer.schema.document import SearchSettings
from explorer.search.archive import Archive, Evaluated, best_of
from explorer.search.evaluation_log import EvaluationLog
from explorer.search.planning import Replanning, legs_separate, planning_budget, replan
from explorer.search.space import Space

SHARE, LONGEST = 0.25, 10_000  # of the budget, and in evaluations
ROUNDS, FEWEST_ROUNDS, SMALL_GENERATION = 24, 6, 1000
REPLANNING_SHARE, MOST_REPLANNING = 0.7, 2400  # of what is left for the last rounds, and in evaluations
SMALLEST_STEP, LARGEST_STEP = 1e-3, 0.3  # of a gene
WEIGHTINGS = 64

_Found = tuple[Evaluated, int]  # and the evaluations that it took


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


def _replanning(design: Evaluated, settings: SearchSettings, log: EvaluationLog, plans: int) -> Work[_Found]:
    [(designs, spent)] = yield [Task(replan, Replanning(design, settings))]
    log.count(spent)
    return (yield from log.evaluating(designs, plans)), spent + len(designs)


def _replan_legs(
    archive: Archive, space: Space, settings: SearchSettings, log: EvaluationLog, budget: int
) -> list[Running[_Found]]:
    """Give the hardware of a few designs across the front its own best leg speeds."""
    rows = spread_out(archive.scores, budget // sum(planning_budget(space, hardware_varies=True)))
    distinct = {archive.best.designs[row, : space.hardware].tobytes(): row for row in rows[::-1]}
    designs = [archive.best.rows(slice(row, row + 1)) for row in distinct.values()]
    return [log.runner.start(_replanning(design, settings, log, 2 * len(designs))) for design in designs]


def _trying(designs: Floats, log: EvaluationLog, side_by_side: int) -> Work[_Found]:
    return (yield from log.evaluating(designs, side_by_side)), len(designs)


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


def polish_budget(space: Space, settings: SearchSettings, evaluations: int) -> int:
    # On a grid the islands soon repeat earlier generations' designs, which the polish never does.
    share = SHARE * (2 if space.count else 1)
    return min(int(share * evaluations), _longest(settings)) if settings.assist == "full" else 0


def _longest(settings: SearchSettings) -> int:
    return max(LONGEST, ROUNDS // 2 * settings.islands * settings.population)


def _rounds(settings: SearchSettings, budget: int) -> tuple[int, int]:
    """In all and at once. With many islands, two hold a generation and so fill as many workers, while a third waits."""
    if (generation := settings.islands * settings.population) <= SMALL_GENERATION:
        return ROUNDS, 2
    return int(np.clip(2 * budget // generation, FEWEST_ROUNDS, ROUNDS)), 3


class _Round(NamedTuple):
    reserved: int  # evaluations
    running: list[Running[_Found]]


def polish(archive: Archive, space: Space, settings: SearchSettings, log: EvaluationLog, until: int) -> Archive:
    """Improve the front until `until` evaluations are spent, or all that is near it is used up.

    Each round is drawn while those before it are still being evaluated, around the front as it was before them.
    """
    generator = np.random.default_rng([settings.seed, settings.islands])
    seen, tried, spent = set(space.identities(archive.best.designs)), [archive.best], log.spent
    until, open_rounds = min(until, spent + 10 * _longest(settings)), deque[_Round]()
    in_all, at_once = _rounds(settings, until - spent)
    for rounds_left in range(in_all, -at_once, -1):
        if len(open_rounds) == at_once and (ended := open_rounds.popleft().running):
            parts = [log.runner.wait([one]).result for one in ended]
            spent += sum(evaluations for _, evaluations in parts)
            tried.append(Evaluated.join([found for found, _ in parts]))
            archive = archive.plus(tried[-1], spent).sifted(spent)
        left, running, reserved = until - spent - sum(one.reserved for one in open_rounds), [], 0
        if rounds_left == in_all // 3 and space.hardware and legs_separate(space) and archive.has_front:
            running = _replan_legs(archive, space, settings, log, min(int(REPLANNING_SHARE * left), MOST_REPLANNING))
            reserved = len(running) * sum(planning_budget(space, hardware_varies=True))
        if rounds_left > 0 and (count := (left - reserved) // rounds_left):
            new = _unseen_neighbours(space, _around_front(archive, 3 * count, generator), count, seen, generator)
            if len(new) < count:
                tried = _best_of_each_kind(Evaluated.join(tried), space, settings)
                others = np.vstack([generator.choice(kind.designs, 8 * count // len(tried) + 1) for kind in tried])
                others = generator.permutation(others)
                new = np.vstack([new, _unseen_neighbours(space, others, count - len(new), seen, generator)])
            if len(new):
                running.append(log.runner.start(_trying(new, log, min(rounds_left, 2))))
                reserved += len(new)
        open_rounds.append(_Round(reserved, running))
    return archive
