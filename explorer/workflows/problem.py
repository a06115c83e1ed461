"""A study as a problem for any of pymoo's algorithms."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from pymoo.core.problem import Problem

from evaluators.records import Floats
from explorer.errors import InputError
from explorer.labelled import LEG_SPEED
from explorer.results.front import search_model
from explorer.results.pareto import WORST, minimised
from explorer.search.space import Space
from explorer.study.study import Study
from explorer.workflows.designs import require_study
from explorer.workflows.explore import search_space


class StudyProblem(Problem):
    def __init__(self, study: Study) -> None:
        search_space(study)
        self._space, self.objectives = Space(search_model(study)), study.written_objectives
        super().__init__(n_var=self._space.size, n_obj=len(self.objectives), n_ieq_constr=1, xl=0.0, xu=1.0)

    def __reduce__(self) -> tuple[Any, ...]:
        return StudyProblem, (self._space.model.study,)

    def __deepcopy__(self, _: Any) -> "StudyProblem":
        return self  # pymoo's history copies the problem at every generation, and nothing in it changes

    def _decoded(self, x: ArrayLike) -> Floats:
        if x is None or np.shape(x)[-1:] != (self.n_var,):
            raise InputError(
                f"A design is a vector of {self.n_var} numbers. pymoo gives None where nothing is feasible."
            )
        return self._space.decode(np.clip(np.atleast_2d(np.asarray(x, dtype=float)), 0.0, 1.0))

    def _evaluate(self, x: Floats, out: dict[str, Any], *_: Any, **__: Any) -> None:
        outcome = self._space.model.evaluate(self._decoded(x))
        values = minimised(outcome.metrics, self.objectives)
        out["F"], out["G"] = np.where(np.isfinite(values), values, WORST), outcome.violation[:, None]

    def designs(self, x: ArrayLike) -> pd.DataFrame:
        """The designs that the vectors `x` stand for, as `evaluate_designs` takes them."""
        model = self._space.model
        names = [*(variable.path for variable in model.variables), *(f"{LEG_SPEED}.{leg.name}" for leg in model.legs)]
        columns = zip(names, self._space.variables, model.applicable(self._decoded(x)).T, strict=True)
        return pd.DataFrame({name: variable.shown(numbers) for name, variable, numbers in columns})


def pymoo_problem(study: Study) -> StudyProblem:
    """Return a study as a vectorised pymoo `Problem`, to search it with an algorithm of your own.

    Args:
        study: A study with `[search]`, and with variables or ranges of speed.

    Returns:
        The problem. `X` has a number from 0 to 1 for each variable, and then for each leg's speed. Steps and choices
        share that range equally. `F` holds `problem.objectives` in their own units, negated where more is better, with
        1e30 for no value or "never". `G` is one constraint, which is 0 for a feasible design and otherwise the sum of
        its violations. `problem.designs(X)` gives the designs as a DataFrame that `evaluate_designs` takes.

    Example:
        >>> problem = explorer.pymoo_problem(explorer.load_study("trawler"))
        >>> problem.objectives
        ['fuel_t', 'annual_cost', 'payback_years', 'voyage_time_h']
        >>> middle = [0.5] * problem.n_var
        >>> problem.designs(middle)["gearbox.ratio"].item()  # of a range from 3.5 to 8
        5.75
    """
    require_study(study)
    return StudyProblem(study)
