"""How far a propeller's pitch or diameter, or its shaft's speed, may move when another of them follows.

Alone, each soon overloads the engine or leaves it running too light. A *partner* makes up for the change, so that the
plant keeps about the light running margin that it has.
"""

from functools import partial

import numpy as np

from evaluators.records import Floats
from explorer.decision.context import ShortlistContext
from explorer.decision.orderable import Ladder, round_neighbours
from explorer.decision.ranges import Change, Climb, NearOptimalRanges, Neighbourhood, climb_all
from explorer.search.archive import Evaluated
from explorer.search.matching import shaft_of, shaft_speed_exponents
from explorer.study.variables import Variable

MARGIN = "light_running_margin"
PARTNER_STEP = 0.0042  # of a partner's round value, as a share of it


def _exponent(variable: Variable) -> float:
    """Return a variable's usual exponent in the product that keeps a shaft's thrust; 0 if it has no part in that."""
    return float(np.mean(shaft_speed_exponents(variable) or 0.0))


def _partners(context: ShortlistContext, values: Floats, column: int) -> list[int]:
    """Return the columns that can make up for a change in `column`. A plant's `values` are NaN where none applies."""
    variables = context.model.variables
    shaft = shaft_of(context.study, variables[column].path)
    on_the_shaft = [
        other
        for other, variable in enumerate(variables)
        if _exponent(variable) and values[other] > 0 and shaft_of(context.study, variable.path) == shaft
    ]
    return [other for other in on_the_shaft if other != column] if column in on_the_shaft else []


def _orderable_around(variable: Variable, value: float) -> list[float]:
    """Return the values next to `value` that could be ordered."""
    if not variable.levels:
        return round_neighbours(variable, value, PARTNER_STEP)
    ladders = (Ladder(variable, value * (1 - sign * 1e-9), sign) for sign in (-1, 1))
    return [ladder[1] for ladder in ladders if len(ladder) > 1]


def matched_designs(neighbourhood: Neighbourhood, changes: list[Change]) -> tuple[Evaluated, list[int]]:
    """Return some designs for each change, with one partner matched in each, and the change that each one is for."""
    context, plants = neighbourhood.context, neighbourhood.plants
    variables = context.model.variables
    values = context.model.applicable(plants.designs)
    attempts = [
        (number, change, partner)
        for number, change in enumerate(changes)
        for partner in _partners(context, values[change.plant], change.column)
    ]

    guesses = neighbourhood.designs_with([change for _, change, _ in attempts])
    for guess, (_, change, partner) in zip(guesses, attempts, strict=True):
        ratio = change.value / values[change.plant, change.column]
        guess[partner] *= ratio ** (-_exponent(variables[change.column]) / _exponent(variables[partner]))
        guess[partner] = context.space.nearest(guess[None])[0, partner]
    margins = context.evaluate(guesses).metrics[MARGIN]

    designs, numbers = [], []
    for guess, margin, (number, change, partner) in zip(guesses, margins, attempts, strict=True):
        # A controllable pitch has no such margin, so its guess stands.
        too_light = np.nan_to_num((1 + margin) / (1 + plants.metrics[MARGIN][change.plant]), nan=1.0)
        matched = guess[partner] * too_light ** (1 / _exponent(variables[partner]))
        for value in _orderable_around(variables[partner], matched):
            guess[partner] = value
            designs.append(guess.copy())
            numbers.append(number)
    return context.evaluate(np.array(designs)), numbers


def _are_good_when_matched(neighbourhood: Neighbourhood, changes: list[Change]) -> np.ndarray:
    found, numbers = matched_designs(neighbourhood, changes)
    is_good = neighbourhood.are_nearly_as_good(found, [changes[number].plant for number in numbers])
    return np.isin(np.arange(len(changes)), np.array(numbers)[is_good])


def matched_ranges(context: ShortlistContext, featured: Evaluated, alone: NearOptimalRanges) -> tuple[Floats, Floats]:
    """Return the least and the greatest value by plant and variable, which are NaN for one with no partner."""
    variables = context.model.variables
    values = context.model.applicable(featured.designs)
    low, high = np.full((2, *alone.low.shape), np.nan)
    cells = [
        (plant, column)
        for plant, column in np.argwhere(~np.isnan(alone.low)).tolist()
        if _partners(context, values[plant], column)
    ]
    if not cells:
        return low, high

    down, up = (
        [Climb(plant, column, Ladder(variables[column], ends[plant, column], sign)) for plant, column in cells]
        for ends, sign in ((alone.low, -1), (alone.high, 1))
    )
    climb_all([*down, *up], partial(_are_good_when_matched, Neighbourhood(context, featured)))
    for ends, climbs in ((low, down), (high, up)):
        for climb in climbs:
            ends[climb.plant, climb.column] = climb.furthest
    return low, high
