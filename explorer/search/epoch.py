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
    """The evaluations in a full generation of all islands."""
    if settings.algorithm != "ga":
        return settings.islands * settings.population
    from explorer.search.deap_engine import elite_size

    return settings.islands * (settings.population - elite_size(settings))


def _engine(island: Island, space: Space, epoch: Epoch) -> Engine:
    if epoch.settings.algorithm == "ga":
        from explorer.search.deap_engine import DeapEngine

        return DeapEngine(island, space, epoch.settings, epoch.speed_plans)
    from explorer.search.pymoo_engine import PymooEngine

    return PymooEngine(island, space, epoch.settings, epoch.speed_plans)


def evolve(space: Space, epoch: Epoch, evaluating: Callable[[Floats], Work[Evaluated]]) -> Work[list[EpochResult]]:
    """Evolve the islands side by side, evaluating once a generation. They do not affect each other."""
    objectives = epoch.settings.objectives
    engines = [_engine(island, space, epoch) for island in epoch.islands]
    found = [[Evaluated.none(space.model)] for _ in engines]
    for _ in range(epoch.generations):
        broods = [engine.ask() for engine in engines]
        ends = np.cumsum([len(brood) for brood in broods])
        if ends[-1] == 0:
            continue
        generation = yield from evaluating(space.decode(np.vstack(broods)))
        scores = objective_scores(generation.metrics, objectives)
        for engine, brood, end, log in zip(engines, broods, ends, found, strict=True):
            if len(brood):
                log.append(generation.rows(rows := slice(end - len(brood), end)))
                engine.tell(scores[rows], log[-1].violation)
    logs = map(Evaluated.join, found)
    return [
        EpochResult(engine.island(), log.rows(best_of(log, objectives)), log.count)
        for engine, log in zip(engines, logs, strict=True)
    ]


def evolve_on_worker(model: Model, epoch: Epoch) -> list[EpochResult]:
    def evaluating(designs: Floats) -> Work[Evaluated]:
        yield []
        return Evaluated.of(designs, model.evaluate(designs))

    return Running(evolve(Space(model), epoch, evaluating), lambda *_: False).result
