"""A variable of a weather file, read a few cells at a time in SI units."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import xarray as xr

from evaluators.records import Floats, Ints
from explorer.errors import InputError
from explorer.voyage.weather.grid import Grid
from explorer.voyage.weather.levels import LAYERS
from explorer.voyage.weather.opening import READ_ERRORS
from explorer.voyage.weather.variables import Quantity

_PACKING_ERROR = 0.002  # of the largest possible value: packing into integers can put a calm just below zero


@dataclass(eq=False)
class Field:
    """One variable of one file, at one level."""

    file: str
    name: str
    grid: Grid
    values: xr.Variable  # not yet read
    possible: Quantity
    factor: float  # to SI or degrees, the wind at 10 m and the peak period
    offset: float = 0.0  # to the direction that it comes from
    period_kind: str = "tp"
    notes: list[str] = field(default_factory=list)
    impossible_value: float | None = None  # one of those that were read and taken as missing

    def at(self, times: Ints, rows: Ints, columns: Ints) -> Floats:
        """Return the values at these indices, which broadcast. NaN stands for one that is missing or impossible."""
        stored = self._stored_at(times, rows, columns)
        with np.errstate(over="ignore", invalid="ignore"):
            values = stored.astype(np.float32) * self.factor
        least, most = self.possible.least, self.possible.most
        slack = _PACKING_ERROR * most
        is_impossible = (values < least - slack) | (values > most + slack)
        if is_impossible.any():
            self.impossible_value = float(stored[is_impossible][0])
            values[is_impossible] = np.nan
        if values.shape[-1] > 1:
            values = np.take_along_axis(values, np.isnan(values).argmin(axis=-1)[..., None], axis=-1)
        return np.maximum(values[..., 0], least) + self.offset

    def _stored_at(self, times: Ints, rows: Ints, columns: Ints) -> Floats:
        """Return the stored values by index and layer."""
        if self.grid.run_and_step is None:
            return self._gather(self.values, self.grid.time_dims, times, rows, columns)
        times, rows, columns = np.broadcast_arrays(times, rows, columns)
        runs, steps = (index[times] for index in self.grid.run_and_step)
        stored = np.empty((*times.shape, self.values.sizes.get(LAYERS, 1)))
        for run in np.unique(runs):
            own, of_run = runs == run, self.values.isel({self.grid.time_dims[0]: run})
            stored[own] = self._gather(of_run, self.grid.time_dims[1:], steps[own], rows[own], columns[own])
        return stored

    def _gather(self, values: xr.Variable, time_dims: tuple, times: Ints, rows: Ints, columns: Ints) -> Floats:
        """Read the box around the cells at once, which is far quicker than reading each, and pick them from it."""
        axes = ((time_dims, times), (self.grid.latitude_dims, rows), (self.grid.longitude_dims, columns))
        box = {dim: slice(index.min(), index.max() + 1) for dims, index in axes for dim in dims}
        try:
            block = values.isel(box).values
        except READ_ERRORS as error:
            raise InputError(f"{self.file} is damaged: {self.name} cannot be read ({error}).") from None
        order = [*box, *(dim for dim in values.dims if dim not in box)]
        sizes = [np.ptp(index) + 1 for _, index in axes]
        block = block.transpose([values.dims.index(dim) for dim in order]).reshape(*sizes, -1)
        cells = times - times.min(), rows - rows.min(), columns - columns.min()
        return block[cells] if block.shape[-1] > 1 else block[..., 0][cells][..., None]  # the second is quicker


@dataclass(eq=False)
class Component:
    """The eastward or northward part of a wind or current that a file gives as a speed and a direction."""

    speed: Field
    direction: Field
    projection: Callable[[Floats], Floats]  # the sine for east, and the cosine for north

    @property
    def file(self) -> str:
        return self.speed.file

    @property
    def name(self) -> str:
        return f"{self.speed.name} with {self.direction.name}"

    @property
    def grid(self) -> Grid:
        return self.speed.grid

    def at(self, times: Ints, rows: Ints, columns: Ints) -> Floats:
        """Return the values at these indices. They are split at each cell, since directions cannot be averaged."""
        speed = self.speed.at(times, rows, columns)
        whence = np.radians(self.direction.at(times, rows, columns))
        return np.where(speed == 0, 0, -speed * self.projection(whence))  # a calm often has no direction


Gridded = Field | Component


def stored_fields(gridded: Gridded) -> list[Field]:
    """Return the variables that a quantity is read from."""
    return [gridded.speed, gridded.direction] if isinstance(gridded, Component) else [gridded]
