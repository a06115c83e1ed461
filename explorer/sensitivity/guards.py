"""The few scenarios that stand for all those which a design has to pass.

Of the common scenarios, the most harmful are given up: as many as the chance that is asked for allows. A design that
passes the hardest of the rest passes all of the rest, so the search need try it in those alone.
"""

import numpy as np

from evaluators.records import Floats

MOST_GUARDS = 6
SPARE = 0.2  # of the scenarios that could be given up are not, since the guards may miss one and a sample is not exact


def choose_guards(violations: Floats, on_front: int, chance: float) -> list[int]:
    """From violations by design and scenario. The first `on_front` designs are right at the limits that matter.

    The others show the limits that do not bind yet. No scenario is given up for those.
    """
    harm = violations - violations.min(axis=1, keepdims=True)
    harm = harm / np.maximum(harm.max(axis=1, keepdims=True), 1e-300)
    weights = np.where(np.arange(len(harm)) < on_front, 1.0, 0.05)
    given_up = int((1 - SPARE) * (1 - chance) * harm.shape[1])
    harm[:, np.argsort(-(weights**3 @ harm), kind="stable")[:given_up]] = 0.0
    telling = harm.max(axis=1) > 0
    hardness, weights = harm[telling] / harm[telling].max(axis=1, keepdims=True), weights[telling]
    guards: list[int] = []
    covered = np.zeros(len(hardness))
    while len(guards) < MOST_GUARDS and (covered < 1 - 1e-9).any():
        guards.append(int((weights @ np.maximum(hardness, covered[:, None]) ** 4).argmax()))
        covered = np.maximum(covered, hardness[:, guards[-1]])
    return guards
