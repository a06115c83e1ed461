"""A study for searches that we did not write.

They get our encoding and our graded violation, and credit for every design that they ever evaluate.
"""

from pathlib import Path

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.optimize import minimize

import explorer
from evaluators.records import Rows, join_rows
from explorer.results.pareto import non_dominated, objective_scores
from explorer.results.resolution import finite_values
from explorer.workflows.explore import search_space

POPULATION = 100


class RecordedProblem(Problem):
    """Keeps the metrics of all feasible designs."""

    def __init__(self, name: str | Path) -> None:
        study = explorer.load_study(name)
        self.space, self.objectives, self.feasible = search_space(study), study.settings.search.objectives, []
        super().__init__(n_var=self.space.size, n_obj=len(self.objectives), n_ieq_constr=1, xl=0.0, xu=1.0)

    def _evaluate(self, genes: np.ndarray, out: dict, *_: object, **__: object) -> None:
        outcome = self.space.model.evaluate(self.space.decode(genes))
        out["F"], out["G"] = objective_scores(outcome.metrics, self.objectives), outcome.violation
        self.feasible.append(outcome.metrics[outcome.violation == 0])

    def front(self) -> Rows:
        """Return the metrics of the designs that no other has beaten."""
        metrics = join_rows(self.feasible)
        return metrics[non_dominated(objective_scores(metrics, self.objectives))]


def after_nsga2(name: str | Path, seed: int, evaluations: int) -> RecordedProblem:
    problem = RecordedProblem(name)
    minimize(problem, NSGA2(pop_size=POPULATION), ("n_eval", evaluations), seed=seed)
    return problem


def nsga2_front(name: str | Path, seed: int, evaluations: int) -> np.ndarray:
    """Return the objectives' values on the front of pymoo's NSGA-II."""
    problem = after_nsga2(name, seed, evaluations)
    return finite_values(problem.front(), problem.objectives)
