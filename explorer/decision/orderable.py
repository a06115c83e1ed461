"""The values of a variable that could be ordered: its steps, its choices, or round numbers."""

import numpy as np

from evaluators.records import Floats
from explorer.study.variables import Variable

COARSEST_STEP = 0.021  # of a round value, as a share of it
MOST_STEPS = 256  # of a ladder on a continuous range


def round_step(value: float, share: float) -> float:
    """Return the largest of 1, 5, 10, 50 and so on, or of their fractions, that is within `share` of `value`."""
    most = share * (abs(value) or 1.0)
    power = 10.0 ** np.floor(np.log10(most))
    return float(5 * power if 5 * power <= most else power)


def _without_float_noise(values: Floats) -> Floats:
    return np.array([float(f"{value:.12g}") for value in values])


def round_neighbours(variable: Variable, value: float, share: float) -> list[float]:
    """Return the round values on either side of `value`, the nearest first.

    Steps, choices and what an existing ship has need no rounding.
    """
    if variable.levels or np.isnan(value) or value == variable.kept:
        return [value]
    step = round_step(value, share)
    steps = np.array([np.floor(value / step + 1e-9), np.ceil(value / step - 1e-9)])
    neighbours = _without_float_noise(steps * step).clip(variable.low, variable.high)
    return sorted(set(neighbours.tolist()), key=lambda neighbour: abs(neighbour - value))


def _orderable_near(variable: Variable, value: float) -> Floats:
    """Return a variable's choices, or the round values of its continuous range around `value`, in ascending order."""
    if variable.choices:
        return np.sort(variable.at_level(np.arange(len(variable.choices))))
    step = round_step(value or variable.high - variable.low, COARSEST_STEP)
    steps = np.round(value / step) + np.arange(-MOST_STEPS, MOST_STEPS + 1)
    return np.unique(_without_float_noise(steps * step).clip(variable.low, variable.high))


class Ladder:
    """The values that could be ordered, from `value` (rung 0) outwards: upwards for a `sign` of 1, downwards for -1.

    The rungs of a stepped range are worked out one at a time, since a fine step makes billions of them.
    """

    def __init__(self, variable: Variable, value: float, sign: int) -> None:
        self._variable = variable
        self._value = value
        self._levels = range(0)
        self._listed: Floats = np.empty(0)
        if variable.levels and not variable.choices:
            first = int(variable.nearest_level(np.array(value)))
            if sign * self._at_level(first) <= sign * value:
                first += sign
            self._levels = range(first, variable.levels if sign > 0 else -1, sign)
        else:
            values = _orderable_near(variable, value)
            self._listed = values[sign * values > sign * value][::sign]

    def _at_level(self, level: int) -> float:
        return float(self._variable.at_level(np.array(level)))

    def __len__(self) -> int:
        return 1 + len(self._levels) + len(self._listed)

    def __getitem__(self, rung: int) -> float:
        if rung == 0:
            return self._value
        return self._at_level(self._levels[rung - 1]) if self._levels else float(self._listed[rung - 1])
