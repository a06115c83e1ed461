"""Changes that go together, as an engineer would make them.

The best plants lie in narrow valleys. A larger pitch needs a slower shaft, and one set more needs smaller sets. Either
change alone breaks a limit or wastes money, so a search that moves one value at a time stalls.
"""

import numpy as np

from evaluators.records import Floats
from explorer.schema.paths import value_at
from explorer.search.space import Space

# For the same thrust at the same speed, the shaft's speed times these values, each to some such power, stays the same.
_POWERS = {
    "propeller.pitch_ratio": (0.65, 0.95),
    "propeller.diameter_m": (1.1, 1.7),
    "gearbox.ratio": (-1.0, -1.0),
    "main_engine.rated_rpm": (1.0, 1.0),
    "shaft_machine.rated_rpm": (1.0, 1.0),
}


def _engine_speeds(space: Space, designs: Floats) -> Floats:
    """Of engines from a catalogue; 1 for others."""
    for column, variable in enumerate(space.model.variables):
        if variable.path == "main_engine":
            speeds = np.array([value_at(choice, "rated_rpm") or np.nan for choice in variable.choices])
            return speeds[designs[:, column].astype(int)]
    return np.ones(len(designs))


def _with_propeller_matched(space: Space, children: Floats, parents: Floats, generator: np.random.Generator) -> None:
    variables = space.model.variables
    columns = np.array([at for at, one in enumerate(variables) if one.path in _POWERS and not one.categorical])
    if len(columns) == 0:
        return
    low, high = np.transpose([_POWERS[variables[at].path] for at in columns])
    powers = generator.uniform(low, high, (len(children), len(columns)))
    moves = np.log(space.model.applicable(children)[:, columns] / parents[:, columns])
    mismatch = np.nansum(powers * moves, axis=1)
    if "main_engine.rated_rpm" not in (variable.path for variable in variables):
        mismatch += np.nan_to_num(np.log(_engine_speeds(space, children) / _engine_speeds(space, parents)))
    # One that did not move makes up for the rest, if there is one.
    place = np.nan_to_num(generator.random(moves.shape) + (np.abs(moves) < 1e-9) + 0 * moves, nan=-1.0).argmax(axis=1)
    rows = np.arange(len(children))
    children[rows, columns[place]] *= np.exp(-mismatch / powers[rows, place])


def _with_capacity_kept(space: Space, children: Floats, parents: Floats, generator: np.random.Generator) -> None:
    """That of all the machines, or of all but one."""
    columns = {one.path: at for at, one in enumerate(space.model.variables) if not one.categorical}
    for path, count in columns.items():
        if path.endswith(".count") and (power := columns.get(path.removesuffix("count") + "power_kw")) is not None:
            spare = generator.integers(2, size=len(children))
            before, after = (np.maximum(designs[:, count] - spare, 1) for designs in (parents, children))
            children[:, power] = np.where(before == after, children[:, power], parents[:, power] * before / after)


def matched(space: Space, children: Floats, parents: Floats, generator: np.random.Generator) -> Floats:
    """`children`, with the changes from their `parents` made up for."""
    children = children.copy()
    _with_propeller_matched(space, children, parents, generator)
    _with_capacity_kept(space, children, parents, generator)
    return space.decode(space.encode(children))
