"""Print the least seconds for one design of a study. It is run with this code, and with the released code."""

import sys
import timeit

import numpy as np

import explorer
from explorer.model.model import Model
from explorer.study.study import Study

DESIGNS, REPEATS = 500, 15


def seconds_for_designs_of(study: Study, designs: int = DESIGNS, repeats: int = REPEATS) -> float:
    """Return the least seconds for one of so many random designs."""
    random = np.random.default_rng(1)
    legs = study.baseline.route.legs
    values = [
        one.at_level(random.integers(one.levels, size=designs))
        if one.levels
        else random.uniform(one.low, one.high, designs)
        for one in study.variables
    ]
    vectors = np.column_stack(values + [random.uniform(leg.min_kn, leg.max_kn, designs) for leg in legs])
    model = Model(study, study.variables, legs, condensed=True)
    return min(timeit.repeat(lambda: model.evaluate(vectors), number=1, repeat=repeats)) / designs


if __name__ == "__main__":
    print(seconds_for_designs_of(explorer.load_study(sys.argv[1])))
