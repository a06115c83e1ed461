"""The axes of any sweep: their order, their places on a chart, and the names of their values."""

from dataclasses import replace

import numpy as np
import xarray as xr

from explorer.report.charts import Axis
from explorer.schema.units import names_a_year
from explorer.wording import in_sentence, listing, readable, to_order


def is_numeric(coordinate: xr.DataArray) -> bool:
    return coordinate.dtype.kind in "fiu"


def setting(path: str, value: float | str, unit: str = "") -> str:
    """Return a value that was given or chosen for the key at `path`, such as "5.8 m" or "2028"."""
    if isinstance(value, str):
        return readable(value)
    return f"{value:.0f}" if names_a_year(path) and np.isfinite(value) else to_order(value, unit)


def level_names(coordinate: xr.DataArray) -> list[str]:
    """Return its values with their unit, or with all their digits where they would otherwise read alike."""
    unit, values = Axis.of(coordinate).unit, coordinate.values.tolist()
    names = [setting(str(coordinate.name), value, unit) for value in values]
    return names if len(set(names)) == len(names) else [readable(str(value)) for value in values]


def level_name(coordinate: xr.DataArray, level: int) -> str:
    """Return the name of one value, told apart from its neighbours. An axis can be too long to name them all."""
    first = max(level - 1, 0)
    return level_names(coordinate[first : level + 2])[level - first]


def noun_of_axis(cube: xr.Dataset, path: str) -> str:
    return in_sentence(Axis.of(cube[path]).label)


def point_name(cube: xr.Dataset, point: dict[str, int]) -> str:
    """Return the name of a point from its level on each path, such as "gearbox ratio 5 and year 2030"."""
    return listing([f"{noun_of_axis(cube, path)} {level_name(cube[path], level)}" for path, level in point.items()])


def placed(coordinate: xr.DataArray) -> tuple[Axis, np.ndarray]:
    """Return a chart's axis for it, and the place of each value."""
    if is_numeric(coordinate):
        return Axis.of(coordinate), coordinate.values
    return replace(Axis.of(coordinate), ticks=level_names(coordinate)), np.arange(coordinate.size)


def swept_paths(cube: xr.Dataset) -> list[str]:
    return list(map(str, cube["feasible"].dims))


def drawing_order(cube: xr.Dataset) -> list[str]:
    """Return the swept paths: numbers before words, and longer before shorter."""

    def rank(path: str) -> tuple[bool, bool, int]:
        return cube.sizes[path] == 1, not is_numeric(cube[path]), -cube.sizes[path]

    return sorted(swept_paths(cube), key=rank)


def ascending(cube: xr.Dataset, path: str) -> np.ndarray:
    """Return the levels of a path in the order of their values. Words keep the order that they were given in."""
    return np.argsort(cube[path].values) if is_numeric(cube[path]) else np.arange(cube.sizes[path])
