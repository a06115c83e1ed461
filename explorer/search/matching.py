"""Changes that go together, as an engineer would make them.

The best plants lie in narrow valleys. A larger pitch needs a slower shaft, and one set more needs smaller sets. Either
change alone breaks a limit or wastes money, so a search that moves one value at a time stalls.
"""

import numpy as np

from evaluators.records import Floats
from explorer.schema.machinery import MainEngine, ShaftMachine
from explorer.schema.options import changed_path
from explorer.schema.paths import is_within, value_at
from explorer.schema.places import is_rating_of, place_at
from explorer.search.space import Space
from explorer.study.study import Study
from explorer.study.variables import Variable

_UNMOVED = 1e-9  # a relative change that is only rounding
TRADED_SHARE = 0.4  # of the changes of power on a shaft are made up for by another machine
SPEED_EXPONENTS = (0.2, 0.33)  # speed goes with the power to some such exponent
RESIZED_SHARE = 0.5  # of the changes of diameter take the power with them
POWER_EXPONENTS = (0.2, 1.0)  # the power for a thrust falls with the diameter to some such exponent; 1 at the bollard
MOST_POWER_RATIO = 1.3  # a small motor may double while the engine, which is no variable, stays


def shaft_of(study: Study, path: str) -> str:
    """Return the name of the shaft that the key or table at `path` belongs to."""
    plant = study.baseline.spec.plant
    for line in plant.lines if len(plant.lines) > 1 else ():
        if any(is_within(path, table) for table in (line.path("").rstrip("."), *line.engines, *line.machines)):
            return line.name
    return ""


def shaft_speed_exponents(variable: Variable) -> tuple[float, float] | None:
    """Return the range of a variable's exponent in the product that keeps a shaft's thrust, if it is part of it."""
    speed = place_at(variable.path).traits.shaft_speed
    if speed is None or variable.categorical or changed_path(variable.path):
        return None
    return speed.least_exponent, speed.most_exponent


def _mismatch_of_choices(space: Space, column: int, children: Floats, parents: Floats) -> Floats:
    """Return the change in the logarithm of that product from another entry of a catalogue; 0 for other variables."""
    variables = space.model.variables
    table = variables[column]
    mismatch = np.zeros(len(children))
    for key, place in place_at(table.path).keys.items():
        speed = place.traits.shaft_speed
        is_own_variable = any(other.path == f"{table.path}.{key}" for other in variables)
        if speed is None or not speed.in_catalogues or is_own_variable:
            continue
        values = np.array([value_at(choice, key) or np.nan for choice in table.choices])
        new = values[children[:, column].astype(int)]
        old = values[parents[:, column].astype(int)]
        mismatch += (speed.least_exponent + speed.most_exponent) / 2 * np.nan_to_num(np.log(new / old))
    return mismatch


def _match_shaft(
    space: Space, of_shaft: list[int], children: Floats, parents: Floats, pace: Floats, generator: np.random.Generator
) -> None:
    """Change one of the variables `of_shaft` in each child, so that its engine turns as its parent's did.

    A child sails `pace` times as fast as its parent.
    """
    variables = space.model.variables
    ranges = {at: exponents for at in of_shaft if (exponents := shaft_speed_exponents(variables[at]))}
    if not ranges:
        return
    columns = np.array(list(ranges))
    low, high = np.transpose(list(ranges.values()))
    powers = generator.uniform(low, high, (len(children), len(columns)))
    moves = np.log(space.model.applicable(children)[:, columns] / parents[:, columns])
    mismatch = np.nansum(powers * moves, axis=1) - np.log(pace)
    for at in of_shaft:
        if variables[at].categorical and not changed_path(variables[at].path):
            mismatch += _mismatch_of_choices(space, at, children, parents)
    # One that did not move makes up for the rest, if there is one. One that does not apply is NaN, and comes last.
    preference = generator.random(moves.shape) + (np.abs(moves) < _UNMOVED) + 0 * moves
    place = np.nan_to_num(preference, nan=-1.0).argmax(axis=1)
    rows = np.arange(len(children))
    children[rows, columns[place]] *= np.exp(-mismatch / powers[rows, place])


def _match_shafts(
    space: Space, children: Floats, parents: Floats, pace: Floats, generator: np.random.Generator
) -> None:
    shafts: dict[str, list[int]] = {}
    for at, variable in enumerate(space.model.variables):
        shafts.setdefault(shaft_of(space.model.study, variable.path), []).append(at)
    for of_shaft in shafts.values():
        _match_shaft(space, of_shaft, children, parents, pace, generator)


def _keep_capacity(space: Space, children: Floats, parents: Floats, generator: np.random.Generator) -> None:
    """Resize machines whose count changed, so that all of them, or all but one, give what they did."""
    columns = {one.path: at for at, one in enumerate(space.model.variables) if not one.categorical}
    for path, count in columns.items():
        table = path.rpartition(".")[0]
        size_key = place_at(path).traits.counts
        size = columns.get(f"{table}.{size_key}") if size_key else None
        if size is None:
            continue
        spare = generator.integers(2, size=len(children))
        before = np.maximum(parents[:, count] - spare, 1)
        after = np.maximum(children[:, count] - spare, 1)
        children[:, size] = np.where(before == after, children[:, size], parents[:, size] * before / after)


def _drives_a_shaft(variable: Variable) -> bool:
    is_power = variable.path.endswith(".power_kw") and not variable.categorical
    return is_power and any(is_rating_of(kind, variable.path) for kind in (MainEngine, ShaftMachine))


def _use_power(space: Space, children: Floats, parents: Floats, generator: np.random.Generator) -> Floats:
    """Make up for a change of the power on the shafts, by another machine's size or by the speed. Returns the pace.

    A plant that is cheapest for its time runs at its limit. More power is then of no use, and less is not enough.
    """
    columns = np.flatnonzero([_drives_a_shaft(variable) for variable in space.model.variables])
    pace = np.ones(len(children))
    if len(columns) == 0:
        return pace
    before = np.nan_to_num(space.model.applicable(parents)[:, columns])
    after = np.nan_to_num(space.model.applicable(children)[:, columns])
    gained = after.sum(axis=1) - before.sum(axis=1)
    unchanged = np.where(after == before, after, 0.0)
    is_traded = (generator.random(len(children)) < TRADED_SHARE) & (unchanged.max(axis=1) > np.maximum(gained, 0.0))
    children[is_traded, columns[unchanged.argmax(axis=1)[is_traded]]] -= gained[is_traded]
    if space.model.legs:
        ratio = np.clip(1 + gained / before.sum(axis=1).clip(min=1.0), 1 / MOST_POWER_RATIO, MOST_POWER_RATIO)
        pace = np.where(is_traded, 1.0, ratio ** generator.uniform(*SPEED_EXPONENTS, len(children)))
        children[:, space.hardware :] *= pace[:, None]
    return pace


def _resize_for_diameter(space: Space, children: Floats, parents: Floats, generator: np.random.Generator) -> Floats:
    """Give some children with a larger propeller a smaller engine, and the reverse. Returns the pace of their shafts.

    A larger propeller costs more, and where the plant runs at its limit it pays only through the power that it saves.
    """
    variables = space.model.variables
    before = space.model.applicable(parents)
    after = space.model.applicable(children)
    pace = np.ones(len(children))
    for diameter, variable in enumerate(variables):
        if not (variable.path.endswith(".diameter_m") and shaft_speed_exponents(variable)):
            continue
        shaft = shaft_of(space.model.study, variable.path)
        drivers = np.flatnonzero(
            [_drives_a_shaft(one) and shaft_of(space.model.study, one.path) == shaft for one in variables]
        )
        if len(drivers) == 0:
            continue
        powers = np.nan_to_num(after[:, drivers])
        is_resized = (generator.random(len(children)) < RESIZED_SHARE) & (powers.max(axis=1) > 0)
        growth = np.nan_to_num(after[:, diameter] / before[:, diameter], nan=1.0)
        ratio = np.where(is_resized, growth ** -generator.uniform(*POWER_EXPONENTS, len(children)), 1.0)
        children[np.arange(len(children)), drivers[powers.argmax(axis=1)]] *= ratio
        pace *= np.cbrt(ratio)  # by the propeller law, so that the engine still reaches its rated speed
    return pace


def matched(space: Space, children: Floats, parents: Floats, generator: np.random.Generator) -> Floats:
    """Return `children`, with the changes from their `parents` made up for."""
    children = children.copy()
    pace = _use_power(space, children, parents, generator)
    pace *= _resize_for_diameter(space, children, parents, generator)
    _match_shafts(space, children, parents, pace, generator)
    _keep_capacity(space, children, parents, generator)
    return space.nearest(children)
