"""Chooses the height, depth or ensemble member of a variable that a ship meets."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from explorer.voyage.weather.grid import Grid
from explorer.voyage.weather.units import stated_unit, text_attribute, to_si

LAYERS = "expver"  # ERA5 keeps its final and its preliminary data in two layers, and each time is in one of them
WIND_HEIGHT = 10.0  # m
_PROFILE_EXPONENT = 1 / 9  # of the wind over the sea
_HIGHEST_WIND = 200.0  # m: the profile does not hold above this
_SURFACE_PRESSURE = 1000.0  # hPa
_DEEPEST_SILENT_CURRENT = 10.0  # m: about a ship's draught

_IN_HPA = {"hpa": 1.0, "mb": 1.0, "mbar": 1.0, "millibar": 1.0, "millibars": 1.0, "pa": 0.01, "kpa": 10.0}
_PRESSURE_NAME = re.compile("pressure|isobaric|^plev", re.I)
_LEVEL_NAME = re.compile("lev|hybrid|sigma", re.I)
_HEIGHT_NAME = re.compile(r"height|^alt|^z$", re.I)
_HEIGHT_IN_NAME = re.compile(r"(?:u|v|ws|wd|si|wdir)_?(\d+)[mn]?|(\d+)(?:u|v|si|wdir)|.*\D(\d+)m(?:aboveground)?", re.I)
_HEIGHT_IN_DESCRIPTION = re.compile(r"(?<![\d.])(\d+(?:\.\d+)?)[ -]?(?:m|metres?|meters?)\b(?! ?/| s\b)", re.I)


@dataclass
class Level:
    """The part of a variable to read, along its dimensions other than time and place."""

    index: dict[Hashable, int] = field(default_factory=dict)
    height: float = WIND_HEIGHT  # m, of a wind
    pressure: float | None = None  # hPa, of a wind on pressure levels
    is_model_level: bool = False  # so its height is not known
    notes: list[str] = field(default_factory=list)

    @property
    def to_wind_at_10_m(self) -> float:
        return float((WIND_HEIGHT / self.height) ** _PROFILE_EXPONENT)

    @property
    def distance_from_10_m(self) -> float:
        return np.inf if self.pressure is not None or self.aloft else abs(self.height - WIND_HEIGHT)

    @property
    def aloft(self) -> str:
        """Where the wind is, if it says nothing of that at 10 m, and else an empty string."""
        if self.is_model_level:
            return "on model levels"
        if self.pressure is not None and not self.pressure >= _SURFACE_PRESSURE:
            return f"at {self.pressure:g} hPa"
        return "" if 0 < self.height <= _HIGHEST_WIND else f"at {self.height:g} m"


def choose_level(dataset: xr.Dataset, name: str, quantity: str, grid: Grid) -> Level:
    """Return the level of the variable `name` that is nearest to the sea's surface, or to 10 m for a wind."""
    variable, level = dataset.variables[name], Level()
    is_wind = quantity.startswith("wind")
    own_height = _stated_height(name, variable) if is_wind else None
    level.height = own_height or WIND_HEIGHT
    dims = [dim for dim in variable.dims if dim not in (*grid.dims, LAYERS)]
    # xarray gives every variable all the file's scalar coordinates, so one that states its own height overrules them.
    scalars = [] if own_height else [key for key in dataset.coords if not dataset.variables[key].ndim]
    for key in (*scalars, *dims):
        axis = dataset[key].variable
        is_numeric = axis.dtype.kind in "fiu" and axis.size > 0
        values = np.nan_to_num(np.atleast_1d(axis.values).astype(float), nan=np.inf) if is_numeric else np.zeros(1)
        description = f"{key} {text_attribute(axis.attrs, 'standard_name')}".strip()
        unit = stated_unit(axis.attrs)
        metres = values * (to_si(unit, "length") or 1.0)
        is_labelled = is_numeric and key in dataset.variables
        index = int(np.abs(values).argmin())
        if is_wind and is_labelled and (pressures := _in_hpa(description, unit, values)) is not None:
            index = int(np.abs(pressures - _SURFACE_PRESSURE).argmin())
            level.pressure = float(pressures[index])
        elif is_wind and is_labelled and (_HEIGHT_NAME.search(description) or (to_si(unit, "length") and key in dims)):
            index = int(np.abs(metres - WIND_HEIGHT).argmin())
            level.height = float(metres[index]) or level.height  # some products put the wind at 10 m on a level of 0
        elif is_wind and not own_height and _LEVEL_NAME.search(description) and (axis.size > 1 or values[0] > 10):
            level.is_model_level = True
        elif "depth" in description.lower():
            if quantity.startswith("current") and abs(metres[index]) > _DEEPEST_SILENT_CURRENT:
                level.notes.append(f"the current at the surface is taken as that at {abs(metres[index]):g} m deep.")
        elif axis.size > 1:
            level.notes.append(f"of the {axis.size} values along {key}, only that at index {index} is read.")
        if key in dims:
            level.index[key] = index
    if level.pressure is not None:
        level.height = WIND_HEIGHT
        level.notes.append(f"the wind at 10 m is taken as that at {level.pressure:g} hPa, which is often stronger.")
    elif level.height != WIND_HEIGHT and not level.aloft:
        level.notes.append(f"the wind at 10 m is taken as {level.to_wind_at_10_m:.2f} of that at {level.height:g} m.")
    return level


def _stated_height(name: str, variable: xr.Variable) -> float | None:
    """Return the height in m that a wind's name or attributes state, as u100 and "10 metre U wind component" do."""
    if named := _HEIGHT_IN_NAME.fullmatch(name):
        return float(next(filter(None, named.groups())))
    if own := re.fullmatch(r"(\d+(?:\.\d+)?) ?m?", text_attribute(variable.attrs, "height")):
        return float(own[1])
    described = _HEIGHT_IN_DESCRIPTION.search(text_attribute(variable.attrs, "long_name"))
    return float(described[1]) if described else None


def _in_hpa(description: str, unit: str, values: np.ndarray) -> np.ndarray | None:
    """Return the values of an axis in hPa, or None if it is no axis of pressure."""
    if unit.lower() in _IN_HPA:
        return values * _IN_HPA[unit.lower()]
    # With no unit, only their size tells pressures from the numbers of a model's levels, and Pa from hPa.
    if _PRESSURE_NAME.search(description) or (not unit and _LEVEL_NAME.search(description) and values.max() >= 200):
        return values / 100 if values.max() > 2 * _SURFACE_PRESSURE else values
    return None
