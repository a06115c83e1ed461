"""Values that can be ordered: round ones that still work, and how far each may move."""

from collections.abc import Iterator, Sequence
from itertools import islice, product
from typing import NamedTuple

import numpy as np

from evaluators.records import Floats
from explorer.decision.question import Question
from explorer.results.pareto import best_for_each
from explorer.search.archive import Evaluated
from explorer.study.variables import Variable

ROUNDNESS = (0.021, 0.0042, 0.00084)  # the largest step, as a share of the value; the next is tried if none works
ROUNDING_LOSS, NEAR = 0.003, 0.01  # of any objective
EASED = 0.998  # of the speeds of a design that is right at a limit
MOST_COMBINATIONS, MOST_ALTERNATIVES, MOST_STEPS = 16, 8, 256


def round_step(value: float, share: float) -> float:
    """The largest of 1, 5, 10, 50 and so on, or of their fractions, that is within `share` of `value`."""
    power = 10.0 ** np.floor(np.log10(most := share * (abs(value) or 1.0)))
    return float(5 * power if 5 * power <= most else power)


def _tidy(values: Floats) -> Floats:
    return np.array([float(f"{value:.12g}") for value in values])


def _round_neighbours(variable: Variable, value: float, share: float) -> list[float]:
    """The nearest first. Steps, choices and what an existing ship has need no rounding."""
    if variable.levels or np.isnan(value) or value == variable.kept:
        return [value]
    step = round_step(value, share)
    near = _tidy(np.array([np.floor(value / step + 1e-9), np.ceil(value / step - 1e-9)]) * step)
    return sorted(set(near.clip(variable.low, variable.high).tolist()), key=lambda one: abs(one - value))


def _trials(variables: Sequence[Variable], values: Floats, design: Floats) -> Iterator[Floats]:
    """Round values near `design`; then those with a step up or down in another variable; then less round ones."""
    stepped = [at for at, variable in enumerate(variables) if variable.step and not np.isnan(values[at])]
    for share in ROUNDNESS:
        options = (_round_neighbours(one, value, share) for one, value in zip(variables, values, strict=False))
        near = np.array(list(islice(product(*options), MOST_COMBINATIONS)))
        if ((near := np.where(np.isnan(near), design, near)) == design).all():
            return
        yield near
        ladders = [(at, Ladder(variables[at], values[at], sign)) for at in stepped for sign in (1, -1)]
        steps = [(at, ladder[1]) for at, ladder in ladders if len(ladder) > 1]
        if steps and share == ROUNDNESS[0]:
            yield np.vstack([np.where(np.arange(len(design)) == at, rung, near[:4]) for at, rung in steps])


def rounded(question: Question, own: Evaluated) -> Evaluated:
    """The designs that a plant is there for, with round values; as they are, where no round ones do as well."""
    keys = own.rows(np.unique([question.ranked(own)[0], *best_for_each(question.points(own))]))
    hardware, variables = question.space.hardware, question.model.variables
    values, design = question.model.applicable(keys.designs[:1])[0], keys.designs[0, :hardware]
    holds_best = question.behind_the_best(keys) <= NEAR
    speeds = keys.designs[:, hardware:]
    if speeds.size:
        slowest = np.array([leg.min_kn for leg in question.model.legs])
        speeds = np.vstack([speeds, np.maximum(EASED * speeds, slowest)])
    for tried in _trials(variables, values, design):
        found = question.evaluate(np.hstack([np.repeat(tried, len(speeds), axis=0), np.tile(speeds, (len(tried), 1))]))
        key_of = np.arange(found.count) % keys.count
        loss = (question.points(found) - question.points(keys)[key_of]).max(axis=1)
        loses_best = (holds_best[key_of] & (question.behind_the_best(found) > NEAR)).any(axis=1)
        is_late = question.in_time(keys)[key_of] & ~question.in_time(found)
        loss = np.where((found.violation > 0) | loses_best | is_late, np.inf, loss).reshape(len(tried), -1, keys.count)
        if (worst := loss.min(axis=1).max(axis=1)).min() <= ROUNDING_LOSS:
            rows = np.arange(found.count).reshape(loss.shape)[best := worst.argmin()]
            return found.rows(rows[loss[best].argmin(axis=0), np.arange(keys.count)])
    return keys


class Leeway(NamedTuple):
    """By plant and variable: what can change alone, and leave the design feasible and within 1 % in each objective."""

    low: Floats
    high: Floats
    others: np.ndarray  # the labels of other choices, as text


class Ladder:
    """The values that could be ordered, from `value` (rung 0) outwards: upwards for a `sign` of 1, downwards for -1.

    The rungs of a stepped range are worked out one at a time, since a fine step makes billions of them.
    """

    def __init__(self, variable: Variable, value: float, sign: int) -> None:
        self._variable, self._value = variable, value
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


def _orderable_near(variable: Variable, value: float) -> Floats:
    """Return a variable's choices, or the round values of its continuous range around `value`, in ascending order."""
    if variable.choices:
        return np.sort(variable.at_level(np.arange(len(variable.choices))))
    step = round_step(value or variable.high - variable.low, ROUNDNESS[0])
    counts = np.round(value / step) + np.arange(-MOST_STEPS, MOST_STEPS + 1)
    return np.unique(_tidy(counts * step).clip(variable.low, variable.high))


def leeway(question: Question, featured: Evaluated) -> Leeway:
    variables = question.model.variables
    values = question.model.applicable(featured.designs)[:, : len(variables)]
    low, high = np.full((2, *values.shape), np.nan)
    found = Leeway(low, high, np.full(values.shape, "", dtype=object))
    if not (question.can_evaluate and variables):
        return found
    own = question.evaluate(featured.designs) if question.is_condensed else featured

    def stays_near(changes: list[tuple[int, int, float]]) -> np.ndarray:
        rows, columns, numbers = (np.array(part) for part in zip(*changes, strict=True))
        designs = featured.designs[rows]
        designs[np.arange(len(rows)), columns] = numbers
        tried = question.evaluate(designs)
        return (tried.violation == 0) & (question.points(tried) - question.points(own)[rows] <= np.log1p(NEAR)).all(1)

    applying = [(row, column, variables[column]) for row, column in np.argwhere(~np.isnan(values)).tolist()]
    ladders = {
        (row, column, sign): Ladder(variable, values[row, column], sign)
        for row, column, variable in applying
        for sign in (-1, 1)
        if not variable.categorical
    }
    # On each ladder, the last rung known to be near and the first known not to be. Strides double, and then halve.
    known = {key: [0, len(ladder)] for key, ladder in ladders.items()}
    while rungs := {key: min(2 * near + 1, (near + far) // 2) for key, (near, far) in known.items() if far - near > 1}:
        verdicts = stays_near(
            [(row, column, ladders[row, column, sign][rung]) for (row, column, sign), rung in rungs.items()]
        )
        for (key, rung), is_near in zip(rungs.items(), verdicts, strict=True):
            known[key][0 if is_near else 1] = rung
    for (row, column, sign), (near, _) in known.items():
        (found.low if sign < 0 else found.high)[row, column] = ladders[row, column, sign][near]
    swaps = [
        (row, column, float(other))
        for row, column, variable in applying
        if variable.categorical
        for other in np.argsort(np.abs(np.arange(len(variable.choices)) - values[row, column]), kind="stable")[1:][
            :MOST_ALTERNATIVES
        ]
    ]
    for (row, column, other), is_near in zip(swaps, stays_near(swaps) if swaps else (), strict=True):
        if is_near:
            label = variables[column].label_of(variables[column].value_of(other))
            found.others[row, column] += ", " * bool(found.others[row, column]) + label
    return found
