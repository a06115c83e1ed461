"""Some generations on some islands, between two migrations."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from evaluators.records import Floats
from explorer.execution.work import Running, Work
from explorer.model.model import Model
from explorer.results.pareto import objective_scores
from explorer.schema.document import SearchSettings
from explorer.search.archive import Evaluated, best_of
from explorer.search.space import Space
from explorer.search.state import Engine, Island


class Epoch(NamedTuple):
    """All that is needed to evolve some islands, here or on a worker."""

    islands: Sequence[Island]
    generations: int
    settings: SearchSettings
    speed_plans: Floats  # efficient leg speeds, fastest first


class EpochResult(NamedTuple):
    """What came of an epoch on one island."""

    island: Island
    best: Evaluated
    evaluations: int


def generation_size(settings: SearchSettings) -> int:
    """Return the evaluations in a full generation of all islands."""
    if settings.algorithm != "ga":
        return settings.islands * settings.population
    from explorer.search.deap_engine import elite_size

    return settings.islands * (settings.population - elite_size(settings))


def _engine(island: Island, space: Space, epoch: Epoch) -> Engine:
    """Return the chosen algorithm at work on `island`. Its library is imported only now, since that is slow."""
    if epoch.settings.algorithm == "ga":
        from explorer.search.deap_engine import DeapEngine

        return DeapEngine(island, space, epoch.settings, epoch.speed_plans)
    from explorer.search.pymoo_engine import PymooEngine

    return PymooEngine(island, space, epoch.settings, epoch.speed_plans)


def evolve(space: Space, epoch: Epoch, evaluating: Callable[[Floats], Work[Evaluated]]) -> Work[list[EpochResult]]:
    """Evolve the islands side by side, evaluating once a generation. They do not affect each other."""
    objectives = epoch.settings.objectives
    engines = [_engine(island, space, epoch) for island in epoch.islands]
    histories = [[Evaluated.none(space.model)] for _ in engines]
    for _ in range(epoch.generations):
        broods = [engine.ask() for engine in engines]
        ends = np.cumsum([len(brood) for brood in broods])
        if ends[-1] == 0:
            continue
        generation = yield from evaluating(space.decode(np.vstack(broods)))
        scores = objective_scores(generation.metrics, objectives)
        for engine, brood, end, history in zip(engines, broods, ends, histories, strict=True):
            if len(brood):
                rows = slice(end - len(brood), end)
                history.append(generation.rows(rows))
                engine.tell(scores[rows], generation.violation[rows])

    results = []
    for engine, history in zip(engines, histories, strict=True):
        found = Evaluated.join(history)
        best = found.rows(best_of(found, objectives))
        results.append(EpochResult(engine.island(), best, found.count))
    return results


def evolve_on_worker(model: Model, epoch: Epoch) -> list[EpochResult]:
    """Run `evolve` to its end, with every design evaluated in this thread."""

    def evaluating(designs: Floats) -> Work[Evaluated]:
        yield []  # no task for anyone else
        return Evaluated.of(designs, model.evaluate(designs))

    return Running(evolve(Space(model), epoch, evaluating), lambda *_: False).result
