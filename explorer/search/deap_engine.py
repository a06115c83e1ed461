"""The single-objective genetic algorithm of He et al. (2021) on DEAP: elitism, one-point crossover, swap mutation."""

import random
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from math import ceil

import numpy as np
from deap import algorithms, base, tools

from evaluators.records import Floats
from explorer.schema.document import SearchSettings
from explorer.search.space import Space
from explorer.search.state import Island

ELITE_SHARE = 0.08
_GLOBAL_RANDOM = threading.Lock()


class _Fitness(base.Fitness):
    weights = (-1.0, -1.0)  # violation first, so any feasible design beats every infeasible one


class _Chromosome(list):
    """Genes with a fitness. DEAP's `creator` would put such a class into a global module."""

    def __init__(self, genes: list[float], values: tuple[float, ...] = ()) -> None:
        super().__init__(genes)
        self.fitness = _Fitness(values)


@contextmanager
def _seeded(seed: int) -> Iterator[None]:
    """Seed the global generator, which DEAP draws from, and give the caller's state back afterwards."""
    with _GLOBAL_RANDOM:
        callers = random.getstate()
        random.seed(seed)
        try:
            yield
        finally:
            random.setstate(callers)


def _swap_two_genes(chromosome: _Chromosome) -> tuple[_Chromosome]:
    i, j = random.randrange(len(chromosome)), random.randrange(len(chromosome))
    chromosome[i], chromosome[j] = chromosome[j], chromosome[i]
    return (chromosome,)


def elite_size(settings: SearchSettings) -> int:
    """Return how many of an island's best designs survive unchanged."""
    return ceil(ELITE_SHARE * settings.population)


class DeapEngine:
    """An `Engine` on DEAP. It leaves leg speeds to evolution, as the paper does."""

    def __init__(self, island: Island, space: Space, settings: SearchSettings, speed_plans: Floats) -> None:
        self._settings = settings
        self._generator = island.generator()
        self._elite = elite_size(settings)
        fitness = zip(island.violation.tolist(), island.scores[:, 0].tolist(), strict=True)
        self._population = [
            _Chromosome(genes, values) for genes, values in zip(island.genes.tolist(), fitness, strict=True)
        ]
        self._children: list[_Chromosome] = []
        self._toolbox = base.Toolbox()
        self._toolbox.register("clone", _Chromosome)
        self._toolbox.register("mate", tools.cxOnePoint if space.size > 1 else lambda *pair: pair)
        self._toolbox.register("mutate", _swap_two_genes)

    def ask(self) -> Floats:
        settings = self._settings
        with _seeded(int(self._generator.integers(2**63))):
            parents = tools.selTournament(self._population, settings.population - self._elite, tournsize=2)
            self._children = algorithms.varAnd(
                parents, self._toolbox, settings.crossover_probability, settings.mutation_probability
            )
        return np.array(self._children)

    def tell(self, scores: Floats, violation: Floats) -> None:
        for child, excess, score in zip(self._children, violation.tolist(), scores[:, 0].tolist(), strict=True):
            child.fitness.values = (excess, score)
        self._population = tools.selBest(self._population, self._elite) + self._children

    def island(self) -> Island:
        fitness = np.array([chromosome.fitness.values for chromosome in self._population])
        return Island(np.array(self._population), fitness[:, 1:], fitness[:, 0], self._generator.bit_generator.state)
