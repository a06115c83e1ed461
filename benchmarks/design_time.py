"""Print the least seconds for one design of a study. It is run with this code, and with the released code."""

import sys
import timeit

import numpy as np

import explorer
from explorer.model.model import Model

DESIGNS, REPEATS = 500, 15


def seconds_for_a_design(path: str) -> float:
    study, random = explorer.load_study(path), np.random.default_rng(1)
    legs = study.baseline.route.legs
    values = [
        one.at_level(random.integers(one.levels, size=DESIGNS))
        if one.levels
        else random.uniform(one.low, one.high, DESIGNS)
        for one in study.variables
    ]
    designs = np.column_stack(values + [random.uniform(leg.min_kn, leg.max_kn, DESIGNS) for leg in legs])
    model = Model(study, study.variables, legs, condensed=True)
    return min(timeit.repeat(lambda: model.evaluate(designs), number=1, repeat=REPEATS)) / DESIGNS


if __name__ == "__main__":
    print(seconds_for_a_design(sys.argv[1]))
