"""Chooses the variables of the weather files that give the wind, the waves and the current."""

from collections.abc import Hashable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

from explorer.errors import InputError
from explorer.voyage.seas import over_peak_period
from explorer.voyage.weather.fields import Component, Field, Gridded, stored_fields
from explorer.voyage.weather.grid import Grid, find_grid
from explorer.voyage.weather.levels import Level, choose_level
from explorer.voyage.weather.opening import READ_ERRORS, WeatherFile, open_weather_files
from explorer.voyage.weather.units import stated_unit, to_si
from explorer.voyage.weather.variables import QUANTITIES, Recognised, recognise
from explorer.wording import listing

SHORTEST_PERIOD = 1.0  # s, of any sea that matters to a ship
_WAVES = ("wave_height", "wave_period", "wave_direction")
# Of a quantity, the one that it is useless without, and the usual names of that one
_NEEDS = {
    "wind_east": ("wind_north", "v10 or 10v"),
    "wind_north": ("wind_east", "u10 or 10u"),
    "current_east": ("current_north", "vtotal or vo"),
    "current_north": ("current_east", "utotal or uo"),
    "wave_period": ("wave_height", "swh or VHM0"),
    "wave_direction": ("wave_height", "swh or VHM0"),
}
_USUAL_UNITS = {"speed": "m s-1", "length": "m", "duration": "s", "angle": "degree"}


class Products(NamedTuple):
    fields: dict[str, list[Gridded]]  # by quantity, the preferred first
    notes: list[str]  # on what was assumed or left out


@dataclass(eq=False)
class _Candidate:
    """A variable that was recognised. Its grid and unit are checked only when it is wanted."""

    file: WeatherFile
    name: str
    recognised: Recognised
    grids: dict[tuple[Hashable, ...], Grid]  # of its file, by dimensions, so that each is worked out once

    @property
    def variable(self) -> xr.Variable:
        return self.file.dataset.variables[self.name]

    @property
    def quantity(self) -> str:
        return self.recognised.meaning.quantity

    @property
    def grid(self) -> Grid:
        if self.variable.dims not in self.grids:
            try:
                self.grids[self.variable.dims] = find_grid(self.file, self.name)
            except InputError:
                raise
            except READ_ERRORS as error:
                raise InputError(f"{self.file.name} is damaged: its axes cannot be read ({error}).") from None
        return self.grids[self.variable.dims]

    @cached_property
    def level(self) -> Level:
        return choose_level(self.file.dataset, self.name, self.quantity, self.grid)

    def as_field(self, gamma: float) -> Field:
        if self.variable.dtype.kind not in "fiu" or not self.variable.size:
            raise InputError(f"{self.file.name}: {self.name} holds no numbers.")
        values = self.variable.isel(self.level.index) if self.level.index else self.variable
        factor = self._unit_factor()
        field = Field(self.file.name, self.name, self.grid, values, QUANTITIES[self.quantity], factor)
        field.notes += self.level.notes
        variant = self.recognised.meaning.variant
        if self.quantity.endswith("direction"):
            field.offset = 180.0 if variant == "to" else 0.0
            if self.quantity != "wave_direction" and not self.recognised.is_by_standard_name:
                way = "that it goes to" if variant == "to" else "that it comes from"
                field.notes.append(f"{self.name} has no CF standard_name, and is taken as the direction {way}.")
        elif self.quantity.startswith("wind"):
            field.factor *= self.level.to_wind_at_10_m
        elif self.quantity == "wave_period" and variant != "tp":
            share = over_peak_period(variant, gamma)
            field.factor /= share
            field.period_kind = variant
            field.notes.append(f"the peak period is taken as {1 / share:.3g} times {self.name}.")
        if self.grid.run_and_step and (runs := values.sizes[self.grid.time_dims[0]]) > 1:
            field.notes.append(f"of its {runs} forecast runs, each time is read from the latest that has it.")
        return field

    def _unit_factor(self) -> float:
        """Return the factor to SI, or to degrees for a direction. With no unit, a variable is in those already."""
        unit, measure = stated_unit(self.variable.attrs), QUANTITIES[self.quantity].measure
        if not unit:
            return 1.0
        if (factor := to_si(unit, measure)) is None:
            raise InputError(
                f'{self.file.name}: {self.name} is in "{unit}", which is no known unit of {measure}. '
                f'Convert it to "{_USUAL_UNITS[measure]}".'
            )
        return float(np.degrees(factor)) if measure == "angle" else factor

    def is_rain(self) -> bool:
        """Return whether this is ERA5's tp without its attributes, which only its values tell from a period."""
        if self.name.lower() != "tp" or self.recognised.is_by_standard_name or stated_unit(self.variable.attrs):
            return False
        grid, field = self.grid, self.as_field(gamma=1.0)
        middle = np.array([[len(grid.time) // 2]])
        values = field.at(middle, np.arange(len(grid.latitude))[:, None], np.arange(len(grid.longitude)))
        return bool(np.fmax.reduce(values, axis=None) < SHORTEST_PERIOD)


Choice = dict[str, _Candidate]  # of one file, its best variable for each quantity


def open_fields(paths: Sequence[tuple[str, Path]], gamma: float, stack: ExitStack) -> Products:
    """Open the named files, and return their fields. `gamma` is that of the wave spectrum, and `stack` closes them."""
    files = [file for name, path in paths for file in open_weather_files(path, name, stack)]
    candidates = [_candidates(file) for file in files]
    choices = [_choose(own) for own in candidates]
    notes = _drop_wind_aloft(choices)
    fields: dict[str, list[Gridded]] = {}
    for choice in choices:
        for quantity, field in _fields_of(choice, choices, gamma):
            fields.setdefault(quantity, []).append(field)
    if files and not fields:
        names = listing(list(dict.fromkeys(file.name for file in files)))
        held = listing(list(dict.fromkeys(str(name) for file in files for name in file.dataset)), 30) or "nothing"
        wanted = "wind (u10 and v10, or a speed and a direction), waves (swh or VHM0) or current (uo and vo)"
        raise InputError(f"{names} has no {wanted}. It has: {held}.")
    _refuse_halves(fields)
    notes += _notes_on_fields(fields)
    notes += _notes_on_unread(files, candidates, fields)
    return Products(fields, list(dict.fromkeys(notes)))


def _candidates(file: WeatherFile) -> list[_Candidate]:
    grids: dict[tuple[Hashable, ...], Grid] = {}
    found = []
    for name in map(str, file.dataset):
        if recognised := recognise(name, file.dataset.variables[name]):
            found.append(_Candidate(file, name, recognised, grids))
    return [one for one in found if not one.is_rain()]


def _best(rivals: list[_Candidate]) -> _Candidate:
    """Return the preferred of one file's variables for a quantity, noting any that are as good."""

    def rank(one: _Candidate) -> tuple[float, tuple[int, int]]:
        return one.level.distance_from_10_m if one.quantity.startswith("wind") else 0.0, one.recognised.preference

    if len(rivals) == 1:
        return rivals[0]
    best = min(rivals, key=rank)
    if equals := [one.name for one in rivals if one is not best and rank(one) == rank(best)]:
        best.level.notes.append(f"{best.name} is read, and not {listing(equals)} with the same standard_name.")
    return best


def _choose(candidates: list[_Candidate]) -> Choice:
    """Return one file's best variable for each quantity. The best wind is that nearest to 10 m."""
    quantities = dict.fromkeys(one.quantity for one in candidates)
    choice = {quantity: _best([one for one in candidates if one.quantity == quantity]) for quantity in quantities}
    if {"wind_east", "wind_speed", "wind_direction"} <= set(choice) and (
        choice["wind_speed"].level.distance_from_10_m < choice["wind_east"].level.distance_from_10_m
    ):
        del choice["wind_east"]
        choice.pop("wind_north", None)
    for noun in ("wind", "current"):
        if f"{noun}_east" in choice and f"{noun}_north" in choice:
            choice.pop(f"{noun}_speed", None)
    return choice


def _drop_wind_aloft(choices: list[Choice]) -> list[str]:
    """Take the winds that are too high up out of `choices`, and return notes on them. Refuse if no other is left."""
    has_direction = any("wind_direction" in choice for choice in choices)
    quantities = ("wind_east", "wind_north", "wind_speed") if has_direction else ("wind_east", "wind_north")
    winds = [(choice, choice[quantity]) for choice in choices for quantity in quantities if quantity in choice]
    has_surface_wind = any(np.isfinite(wind.level.distance_from_10_m) for _, wind in winds)
    has_usable_wind = any(not wind.level.aloft for _, wind in winds)
    notes = []
    for choice, wind in winds:
        where = wind.level.aloft or ("on pressure levels" if has_surface_wind and wind.level.pressure else "")
        if where and not has_usable_wind:
            raise InputError(
                f"{wind.file.name}: {wind.name} is the wind aloft ({where}). Download the wind at 10 m (u10 and v10)."
            )
        if where:
            notes.append(f"{wind.file.name}: the wind aloft ({where}) is not read.")
            del choice[wind.quantity]
    return notes


def _fields_of(choice: Choice, choices: list[Choice], gamma: float) -> Iterator[tuple[str, Gridded]]:
    """Yield the quantities that one file gives. The direction to go with a speed may be in any of `choices`."""
    for quantity in ("wind_east", "wind_north", *_WAVES, "current_east", "current_north"):
        if quantity in choice:
            yield quantity, choice[quantity].as_field(gamma)
    for noun in ("wind", "current"):
        if (speed := choice.get(f"{noun}_speed")) is None:
            continue
        directions = (one[f"{noun}_direction"] for one in (choice, *choices) if f"{noun}_direction" in one)
        if direction := next((one for one in directions if one.grid.is_same_as(speed.grid)), None):
            pair = speed.as_field(gamma), direction.as_field(gamma)
            yield f"{noun}_east", Component(*pair, np.sin)
            yield f"{noun}_north", Component(*pair, np.cos)


def _refuse_halves(fields: dict[str, list[Gridded]]) -> None:
    for quantity, (needed, names) in _NEEDS.items():
        if quantity in fields and needed not in fields:
            first = fields[quantity][0]
            raise InputError(f"{first.file} has {first.name}, but no weather file has {names} to go with it.")


def _notes_on_fields(fields: dict[str, list[Gridded]]) -> Iterator[str]:
    """Yield notes on what was assumed of the variables that are read, and in place of those that no file has."""
    files_by_note: dict[str, dict[str, None]] = {}
    for field in (field for own in fields.values() for one in own for field in stored_fields(one)):
        for note in field.notes:
            files_by_note.setdefault(note, {})[field.file] = None
    for note, files in files_by_note.items():
        yield f"{listing(list(files), 3)}: {note}"
    for quantity in ("wind_east", "wave_height", "current_east"):
        if quantity in fields and len({time for one in fields[quantity] for time in one.grid.time[:2]}) == 1:
            yield f"{fields[quantity][0].file} has one time only, so its {quantity.partition('_')[0]} holds throughout."
    if fields and "wave_height" not in fields:
        yield "The weather files have no waves, so the sea is calm unless the voyage gives some."
    if "wave_height" in fields and "wave_period" not in fields:
        yield "The weather files have no wave period, so the peak's is taken as 5 s times the root of the height in m."
    if "wave_height" in fields and "wave_direction" not in fields:
        whence = "with the wind" if "wind_east" in fields else "from ahead"
        yield f"The weather files have no wave direction, so the waves come {whence}."
    if fields and "wind_east" not in fields:
        yield "The weather files have no wind, so there is none unless the voyage gives it."


def _notes_on_unread(
    files: list[WeatherFile], candidates: list[list[_Candidate]], fields: dict[str, list[Gridded]]
) -> Iterator[str]:
    """Yield notes that name the files and variables that are not read, other than those that a better one replaces."""
    read = {field.file for own in fields.values() for one in own for field in stored_fields(one)}
    skipped: dict[str, None] = {}
    unread: dict[str, None] = {}
    for file, own in zip(files, candidates, strict=True):
        covered = {one.name for one in own if one.quantity in fields or f"{one.quantity.split('_')[0]}_east" in fields}
        gridded = [str(name) for name in file.dataset if file.dataset.variables[name].ndim > 1]
        unread |= dict.fromkeys(
            name for name in gridded if name not in covered and not name.endswith(("bnds", "bounds"))
        )
        if file.name not in read:
            skipped[file.name] = None
    if skipped:
        yield f"Skipped, as no wind, waves or current can be used from there: {listing(list(skipped))}."
    if unread:
        yield f"These variables of the weather files are not read: {listing(list(unread), 30)}."
