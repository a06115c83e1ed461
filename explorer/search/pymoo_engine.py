"""NSGA-II, NSGA-III and SMS-EMOA from pymoo's operators.

The population stays in arrays: pymoo's object for each individual would cost more than a design's evaluation.
"""

from collections.abc import Callable
from functools import cache, partial
from math import comb
from typing import Any

import numpy as np

from evaluators.records import Floats
from explorer.schema.document import SearchSettings
from explorer.search.operators import Mating, by_rank_and_crowding
from explorer.search.space import Space
from explorer.search.state import Island

Survival = Callable[[Floats, Floats, int], np.ndarray]  # from scores, violations and a count, the rows that survive


@cache
def _directions(objectives: int, population: int) -> Floats:
    """Return the finest even grid of reference directions that the population can fill."""
    from pymoo.util.ref_dirs.das_dennis import DasDennis

    partitions = 1
    while objectives > 1 and comb(partitions + objectives, objectives - 1) <= population:
        partitions += 1
    return DasDennis(partitions, objectives).next()


def _by_pymoo(survival: Any, random: np.random.Generator, scores: Floats, violation: Floats, count: int) -> np.ndarray:
    """Return the rows that one of pymoo's survival operators keeps."""
    from pymoo.core.population import Population
    from pymoo.core.problem import Problem

    problem = Problem(n_obj=scores.shape[1], n_ieq_constr=1)
    excess = violation[:, None]
    population = Population.new(F=scores, G=excess, CV=excess, row=np.arange(len(scores)))
    survivors = survival.do(problem, population, n_survive=count, random_state=random)
    return np.asarray(survivors.get("row"))


def _survival(settings: SearchSettings, random: np.random.Generator) -> Survival:
    """Return the chosen algorithm's rule of survival. With one objective, all of them keep the best."""
    if settings.algorithm == "nsga3" and len(settings.objectives) > 1:
        from pymoo.algorithms.moo.nsga3 import ReferenceDirectionSurvival

        directions = _directions(len(settings.objectives), settings.population)
        return partial(_by_pymoo, ReferenceDirectionSurvival(directions), random)
    if settings.algorithm == "smsemoa" and len(settings.objectives) > 1:
        from pymoo.algorithms.moo.sms import LeastHypervolumeContributionSurvival

        return partial(_by_pymoo, LeastHypervolumeContributionSurvival(), random)
    return by_rank_and_crowding


class PymooEngine:
    """An `Engine` on pymoo. It is built anew at every epoch, so that all of its state is in the island."""

    def __init__(self, island: Island, space: Space, settings: SearchSettings, speed_plans: Floats) -> None:
        self._island = island
        self._size = settings.population
        self._random = island.generator()
        self._mating = Mating(space, speed_plans)
        self._survival = _survival(settings, self._random)

    def ask(self) -> Floats:
        self._asked = self._mating.children(self._island, self._size, self._random)
        return self._asked

    def tell(self, scores: Floats, violation: Floats) -> None:
        genes, scores, violation, state = self._island.joined_by(self._asked, scores, violation)
        rows = self._survival(scores, violation, self._size)
        self._island = Island(genes[rows], scores[rows], violation[rows], state)

    def island(self) -> Island:
        return self._island._replace(random_state=self._random.bit_generator.state)
