"""Evaluations needed on the trawler to reach the hypervolume of stock pymoo and Optuna, on our own evaluator.

The rivals get the same encoding, the same graded violation, and credit for every design they ever evaluate.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import optuna
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import explorer
from benchmarks.measure import Figure
from explorer.results.front import front_scores
from explorer.results.pareto import hypervolume, non_dominated, objective_scores
from explorer.workflows.explore import search_space

SEEDS, POPULATION = range(100, 110), 100  # not the seeds on which the search was tuned
PYMOO_EVALUATIONS, OPTUNA_EVALUATIONS = 50_000, 10_000  # Optuna takes a hundred times longer to choose a design
SHARES = (1 / 12, 1 / 6, 1 / 4, 1 / 3, 1 / 2, 1)


class Trawler(Problem):
    def __init__(self) -> None:
        study = explorer.load_study("trawler")
        self.space, self.objectives, self.feasible = search_space(study), study.settings.search.objectives, []
        super().__init__(n_var=self.space.size, n_obj=len(self.objectives), n_ieq_constr=1, xl=0.0, xu=1.0)

    def _evaluate(self, genes: np.ndarray, out: dict, *_: object, **__: object) -> None:
        outcome = self.space.model.evaluate(self.space.decode(genes))
        out["F"], out["G"] = objective_scores(outcome.metrics, self.objectives), outcome.violation
        self.feasible.append(out["F"][outcome.violation == 0])

    def front(self) -> np.ndarray:
        scores = np.vstack(self.feasible)
        return scores[non_dominated(scores)]


def by_pymoo(seed: int) -> np.ndarray:
    problem = Trawler()
    minimize(problem, NSGA2(pop_size=POPULATION), ("n_eval", PYMOO_EVALUATIONS), seed=seed)
    return problem.front()


def by_optuna(seed: int) -> np.ndarray:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    problem, gene = Trawler(), optuna.distributions.FloatDistribution(0, 1)
    genes = {str(index): gene for index in range(problem.n_var)}
    sampler = optuna.samplers.NSGAIISampler(population_size=POPULATION, seed=seed)
    study = optuna.create_study(directions=["minimize"] * problem.n_obj, sampler=sampler)
    for _ in range(OPTUNA_EVALUATIONS // POPULATION):
        trials, out = [study.ask(genes) for _ in range(POPULATION)], {}
        problem._evaluate(np.array([[trial.params[name] for name in genes] for trial in trials]), out)
        for trial, scores, violation in zip(trials, out["F"].tolist(), out["G"].tolist(), strict=True):
            trial.set_constraint("violation", violation)
            study.tell(trial, scores)
    return problem.front()


def by_us(seed: int, evaluations: int) -> np.ndarray:
    return front_scores(
        explorer.explore(
            explorer.load_study("trawler", {"search.front_size": 100_000}), seed=seed, evaluations=evaluations
        )
    )


def figures() -> Iterator[Figure]:
    rivals: dict[str, tuple[Callable[[int], np.ndarray], int]] = {
        "pymoo's NSGA-II": (by_pymoo, PYMOO_EVALUATIONS),
        "Optuna's NSGA-II": (by_optuna, OPTUNA_EVALUATIONS),
    }
    with ProcessPoolExecutor() as pool:  # nothing here is timed
        scale = by_us(0, 100_000)
        for name, (rival, budget) in rivals.items():
            theirs = np.median([hypervolume(front, scale) for front in pool.map(rival, SEEDS)])
            for share in SHARES:
                ours = np.median(
                    [hypervolume(front, scale) for front in pool.map(by_us, SEEDS, [int(share * budget)] * len(SEEDS))]
                )
                if ours >= theirs:
                    break
            basis = f"median hypervolume {ours:.4f} at {int(share * budget):,} against {theirs:.4f} at {budget:,}"
            yield Figure(
                f"Share of its evaluations to match {name}", share if ours >= theirs else np.inf, "<= 0.334", basis
            )
