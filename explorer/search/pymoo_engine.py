"""NSGA-II, NSGA-III and SMS-EMOA from pymoo, driven by ask and tell."""

from functools import cache
from math import comb
from typing import Any

import numpy as np
from pymoo.core.problem import Problem
from pymoo.core.termination import NoTermination

from evaluators.records import Floats
from explorer.schema.document import SearchSettings
from explorer.search.operators import ArrayMating, ArraySurvival, population_of
from explorer.search.space import Space
from explorer.search.state import Island


@cache
def _directions(objectives: int, population: int) -> Floats:
    """The finest even grid of reference directions that the population can fill."""
    from pymoo.util.ref_dirs.das_dennis import DasDennis

    partitions = 1
    while objectives > 1 and comb(partitions + objectives, objectives - 1) <= population:
        partitions += 1
    return DasDennis(partitions, objectives).next()


def _algorithm(settings: SearchSettings, mating: ArrayMating) -> Any:
    shared = {"pop_size": settings.population, "mating": mating, "eliminate_duplicates": False, "output": None}
    if settings.algorithm == "nsga3" and len(settings.objectives) > 1:
        from pymoo.algorithms.moo.nsga3 import NSGA3

        return NSGA3(_directions(len(settings.objectives), settings.population), **shared)
    if settings.algorithm == "smsemoa" and len(settings.objectives) > 1:
        from pymoo.algorithms.moo.sms import SMSEMOA, LeastHypervolumeContributionSurvival

        return SMSEMOA(survival=LeastHypervolumeContributionSurvival(), **shared)
    from pymoo.algorithms.moo.nsga2 import NSGA2

    return NSGA2(survival=ArraySurvival(), **shared)


class PymooEngine:
    """Built anew from the island at every epoch, so that all of its state is in the island."""

    def __init__(self, island: Island, space: Space, settings: SearchSettings, schedules: Floats) -> None:
        problem = Problem(n_var=space.size, n_obj=len(settings.objectives), n_ieq_constr=1, xl=0.0, xu=1.0)
        self._algorithm = _algorithm(settings, ArrayMating(space, schedules))
        self._algorithm.setup(problem, termination=NoTermination(), seed=0)
        self._algorithm._set_optimum = lambda: None  # the archive keeps the front; this costs a tenth of a search
        self._algorithm.random_state = island.generator()
        self._asked = population_of(island.genes)
        self.tell(island.scores, island.violation)

    def ask(self) -> Floats:
        self._asked = self._algorithm.ask()
        genes = [] if self._asked is None else [one.X for one in self._asked]
        return np.array(genes).reshape(-1, self._algorithm.problem.n_var)

    def tell(self, scores: Floats, violation: Floats) -> None:
        for one, score, excess in zip(self._asked, scores, violation[:, None], strict=True):
            one.F, one.G, one.CV = score, excess, excess
        self._algorithm.tell(infills=self._asked)

    def island(self) -> Island:
        genes, scores, violation = self._algorithm.pop.get("X", "F", "CV")
        return Island(genes, scores, violation[:, 0], self._algorithm.random_state.bit_generator.state)
