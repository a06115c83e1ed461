"""Evaluations needed on the trawler to reach the hypervolume of stock pymoo and Optuna, on our own evaluator."""

from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import optuna

import explorer
from benchmarks.measure import Figure
from benchmarks.stock import POPULATION, RecordedProblem, after_nsga2
from explorer.results.front import front_scores
from explorer.results.pareto import hypervolume, objective_scores

SEEDS = range(100, 110)  # not the seeds on which the search was tuned
PYMOO_EVALUATIONS, OPTUNA_EVALUATIONS = 50_000, 10_000  # Optuna takes a hundred times longer to choose a design
SHARES = (1 / 12, 1 / 6, 1 / 4, 1 / 3, 1 / 2, 1)


def _scores(problem: RecordedProblem) -> np.ndarray:
    return objective_scores(problem.front(), problem.objectives)


def by_pymoo(seed: int) -> np.ndarray:
    return _scores(after_nsga2("trawler", seed, PYMOO_EVALUATIONS))


def by_optuna(seed: int) -> np.ndarray:
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    problem, gene = RecordedProblem("trawler"), optuna.distributions.FloatDistribution(0, 1)
    genes = {str(index): gene for index in range(problem.n_var)}
    sampler = optuna.samplers.NSGAIISampler(population_size=POPULATION, seed=seed)
    study = optuna.create_study(directions=["minimize"] * problem.n_obj, sampler=sampler)
    for _ in range(OPTUNA_EVALUATIONS // POPULATION):
        trials, out = [study.ask(genes) for _ in range(POPULATION)], {}
        problem._evaluate(np.array([[trial.params[name] for name in genes] for trial in trials]), out)
        for trial, scores, violation in zip(trials, out["F"].tolist(), out["G"].tolist(), strict=True):
            trial.set_constraint("violation", violation)
            study.tell(trial, scores)
    return _scores(problem)


def by_us(seed: int, evaluations: int) -> np.ndarray:
    return front_scores(
        explorer.explore(
            explorer.load_study("trawler", {"search.front_size": 100_000}),
            seed=seed,
            evaluations=evaluations,
            workers=1,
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
