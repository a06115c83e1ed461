"""The part of the weather files that a voyage can meet. Only this is kept with a study, so it alone travels."""

import io
import json
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import sha256
from pathlib import Path
from typing import Any, Self

import numpy as np
import pandas as pd
import xarray as xr

from evaluators.constants import HOUR, NAUTICAL_MILE
from evaluators.navigation.weather import Part
from evaluators.records import Floats
from explorer.errors import InputError
from explorer.labelled import netcdf_bytes
from explorer.schema.voyage import Weather
from explorer.tables import Source
from explorer.tables.files import Files
from explorer.voyage.geodesy import place_name
from explorer.voyage.seas import over_peak_period, usual_period
from explorer.voyage.weather.fields import Gridded, stored_fields
from explorer.voyage.weather.grid import AXES
from explorer.voyage.weather.products import SHORTEST_PERIOD, Products, open_fields
from explorer.voyage.weather.sampling import Asked, sample
from explorer.voyage.weather.variables import period_kind

SUFFIX, FORMAT = ".corridor.nc", 1
DECIMALS = 5  # of a position in degrees
LONGEST_INTERVAL = 6 * HOUR
_HIGHEST_RIPPLE = 0.5  # m: a higher sea cannot have less than the shortest period
# The columns of a corridor that each quantity fills. They are those of `Part`, but to the east and the north.
_COLUMNS = {
    "wind_east": 0,
    "wind_north": 1,
    "wave_height": 2,
    "wave_period": 3,
    "wave_direction": 4,
    "current_east": 6,
    "current_north": 7,
}
_NOUNS = {"wind": "wind", "wave": "waves", "current": "current"}


def time_name(seconds: float) -> str:
    return f"{np.datetime64(round(seconds / 60), 'm')} UTC".replace("T", " ", 1)


def _extent(field: Gridded) -> dict[str, Any]:
    """Return a field's names, its kind of period, and the range of each of its axes."""
    ranges = {axis: [float(getattr(field.grid, axis).min()), float(getattr(field.grid, axis).max())] for axis in AXES}
    return {"file": field.file, "name": field.name, "period": stored_fields(field)[0].period_kind} | ranges


def _impossible_values(fields: dict[str, list[Gridded]]) -> dict[str, str]:
    """Return, by quantity, a clause on the first of its variables in which an impossible value was read."""
    found: dict[str, str] = {}
    for quantity, own in fields.items():
        for field in (field for one in own for field in stored_fields(one) if field.impossible_value is not None):
            clause = f"{field.name} in {field.file} has values that no sea has, such as {field.impossible_value:g}"
            found.setdefault(quantity, f"{clause}, which count as missing")
    return found


def _about(products: Products) -> dict[str, Any]:
    """What is to be known of the files without them."""
    fields = products.fields
    axes = [np.unique(np.concatenate([one.grid.time for one in own])) for own in fields.values()]
    interval, origin = min(
        (min(np.median(np.diff(axis)), LONGEST_INTERVAL) if axis[1:].size else np.inf, axis[0]) for axis in axes
    )
    ranges = {quantity: [_extent(one) for one in own] for quantity, own in fields.items()}
    start = max((axis[0] for axis in axes if axis[1:].size), default=origin)
    grid = {"origin": float(origin), "interval": float(interval) if interval < np.inf else None, "start": float(start)}
    return {"format": FORMAT, "ranges": ranges, "notes": products.notes} | grid


def _covers(extent: dict[str, Any], latitude: float, longitude: float) -> bool:
    (south, north), (west, east) = extent["latitude"], extent["longitude"]
    return bool(south <= latitude <= north and (longitude - west) % 360 <= east - west)


@dataclass(frozen=True, eq=False)
class Corridor:
    asked: Asked
    values: Floats  # by sample and column
    about: dict[str, Any]

    @classmethod
    def of(cls, source: Source) -> Self:
        try:
            stored = xr.load_dataset(io.BytesIO(source.data), engine="scipy")
            about, asked = (
                json.loads(stored.attrs["about"]),
                Asked(*(stored[name].values for name in ("latitude", "longitude", "at", "seconds"))),
            )
            values = stored["weather"].values.astype(np.float32)
        except (OSError, ValueError, TypeError, KeyError, IndexError):
            raise InputError(f"{source.name} is damaged, or was not written by Ship Explorer.") from None
        if about["format"] > FORMAT:
            raise InputError(f"{source.name} is of a later format. Upgrade Ship Explorer.")
        return cls(asked._replace(place=asked.place.astype(np.int64)), values, about)

    @property
    def data(self) -> bytes:
        latitude, longitude, place, time = self.asked
        variables = {
            "latitude": ("place", latitude),
            "longitude": ("place", longitude),
            "at": ("sample", place.astype(np.int32)),
        }
        variables |= {"seconds": ("sample", time), "weather": (("sample", "part"), self.values)}  # type: ignore[dict-item]
        return netcdf_bytes(xr.Dataset(variables, attrs={"about": json.dumps(self.about)}), "scipy")

    def for_spectrum(self, gamma: float) -> Self:
        """A peak period that was worked out from a mean one depends on the spectrum's `gamma`."""
        if gamma == (own := self.about.get("gamma", gamma)) or "wave_period" not in self.about["ranges"]:
            return self
        first, values = self.about["ranges"]["wave_period"][0], self.values.copy()
        kind = first.get("period") or period_kind(first["name"])  # the first corridors kept only the name
        values[:, Part.WAVE_PERIOD] *= over_peak_period(kind, own) / over_peak_period(kind, gamma)
        return replace(self, values=values, about=self.about | {"gamma": gamma})

    def has(self, noun: str) -> bool:
        return any(quantity.startswith(noun) for quantity in self.about["ranges"])

    def find(self, asked: Asked) -> np.ndarray:
        """The index of each sample of `asked`, or -1."""
        places, place_of = np.unique(self.asked.latitude + 1j * self.asked.longitude, return_inverse=True)
        wanted = pd.Index(places).get_indexer(asked.latitude + 1j * asked.longitude)[asked.place]
        keys, first = np.unique(place_of[self.asked.place] + 1j * self.asked.time, return_index=True)
        at = np.minimum(np.searchsorted(keys, wanted + 1j * asked.time), len(keys) - 1)
        return np.where(keys[at] == wanted + 1j * asked.time, first[at], -1)

    def in_ships_frame(self, headings: Floats) -> Floats:
        """By sample and `Part`, for the heading at each place."""
        values, sine, cosine = (
            self.values.copy(),
            np.sin(headings)[self.asked.place],
            np.cos(headings)[self.asked.place],
        )
        values[:, :2] *= -1  # to where the wind comes from
        if "wave_direction" not in self.about["ranges"]:
            values[:, 4:6] = values[:, :2] if self.has("wind") else np.column_stack([sine, cosine])
        if "wave_period" not in self.about["ranges"]:
            values[:, Part.WAVE_PERIOD] = usual_period(values[:, Part.WAVE_HEIGHT])
        for ahead in (Part.WIND_AHEAD, Part.WAVE_AHEAD, Part.CURRENT_AHEAD):
            east, north = values[:, ahead].copy(), values[:, ahead + 1].copy()
            values[:, ahead], values[:, ahead + 1] = east * sine + north * cosine, east * cosine - north * sine
        return values

    def why_missing(self, place: int, time: float) -> str:
        """For a place and time at which some value is NaN."""
        latitude, longitude = float(self.asked.latitude[place]), float(self.asked.longitude[place])
        where, own = (
            f"at {place_name(latitude, longitude)} on {time_name(time)}",
            np.flatnonzero(self.asked.place == place),
        )
        near = self.values[own[np.argsort(np.abs(self.asked.time[own] - time))[:2]]]
        for quantity, ranges in self.about["ranges"].items():
            around = [one for one in ranges if _covers(one, latitude, longitude)]
            noun, first, ranges = _NOUNS[quantity.partition("_")[0]], (around or ranges)[0], around or ranges
            start, end = min(one["time"][0] for one in ranges), max(one["time"][1] for one in ranges)
            if start < end and not start <= time <= end:
                files = ", ".join(dict.fromkeys(one["file"] for one in ranges))
                period = f"from {time_name(start)} to {time_name(end)}"
                return f"there is no weather {where}: {first['name']} in {files} runs {period}"
            if not np.isnan(near[:, _COLUMNS[quantity]]).any():
                continue
            impossible = self.about.get("impossible", {}).get(quantity)
            if impossible and around:
                return f"{first['file']} has no {noun} {where}: {impossible}"
            if not np.isnan(self.values[own, _COLUMNS[quantity]]).all():
                return f"{first['file']} has a gap in its {noun} ({first['name']}) {where}"
            (south, north), (west, east) = first["latitude"], first["longitude"]
            if around:
                return f"{first['file']} has no {noun} {where}, nor within weather.max_distance_nm, as on land"
            area = f"{place_name(south, west)} to {place_name(north, east)}"
            return f"the route {where} is outside {first['file']}, which covers {area}"
        return f"the weather {where} was not read, as that is far from the time at which the study's speeds get there"


class WeatherFiles:
    """Takes samples from the corridors that a study has already, or else from the files themselves."""

    def __init__(self, files: Files, spec: Weather, stack: ExitStack) -> None:
        self._files, self._spec, self._stack = files, spec, stack
        settings = json.dumps([spec.files, spec.jonswap_gamma, spec.max_distance_nm])
        self._prefix = f"weather-{sha256(settings.encode()).hexdigest()[:8]}"
        self._originals = [name for name in spec.files if not name.endswith(SUFFIX)]
        named = [files.source(name, "weather.files") for name in spec.files if name.endswith(SUFFIX)]
        kept = [source for name, source in sorted(files.sources.items()) if name.startswith(self._prefix)]
        self._stored = [Corridor.of(source).for_spectrum(spec.jonswap_gamma) for source in (*named, *kept)]

    def _paths(self) -> Sequence[tuple[str, Path]]:
        paths, folder = [], self._files.folder
        for name in self._originals:
            path = self._files.large.get(name) or (folder or Path()) / name.replace("\\", "/")
            if name not in self._files.large and folder is None and not (path.is_absolute() and path.exists()):
                return []
            paths += [(one.name, one) for one in sorted(path.parent.glob(path.name)) if "*" in path.name] or [
                (name, path)
            ]
        return paths

    @cached_property
    def _products(self) -> Products:
        if not (self._paths() or self._stored):
            raise InputError(
                f"{self._files.study_label}: weather.files names {self._originals[0]}, which this study does not have."
            )
        return open_fields(self._paths(), self._spec.jonswap_gamma, self._stack)

    @cached_property
    def about(self) -> dict[str, Any]:
        return self._stored[0].about if self._stored else _about(self._products) | {"gamma": self._spec.jonswap_gamma}

    def corridor(self, asked: Asked, *, keep: bool = True) -> Corridor:
        asked = asked._replace(latitude=asked.latitude.round(DECIMALS), longitude=asked.longitude.round(DECIMALS))
        values, is_known = (
            np.full((len(asked.time), len(Part)), np.nan, np.float32),
            np.zeros(len(asked.time), dtype=bool),
        )
        for stored in self._stored:
            rows = stored.find(asked)
            values[rows >= 0], is_known = stored.values[rows[rows >= 0]], is_known | (rows >= 0)
        if is_known.all() or not self._products.fields:
            if not is_known.any():
                raise InputError(
                    f"{self._files.study_label}: the weather that it holds is of another route or other departures. "
                    "Set weather.files to the original files."
                )
            return Corridor(asked, values, self.about)
        reach = self._spec.max_distance_nm * NAUTICAL_MILE
        for quantity, fields in self._products.fields.items():
            found = sample(fields, asked, reach, is_direction=quantity == "wave_direction")
            values[:, _COLUMNS[quantity] : _COLUMNS[quantity] + found.shape[1]] = found
        impossible = _impossible_values(self._products.fields)
        is_too_short = (values[:, Part.WAVE_PERIOD] < SHORTEST_PERIOD) & (values[:, Part.WAVE_HEIGHT] > _HIGHEST_RIPPLE)
        if is_too_short.any():
            values[is_too_short, Part.WAVE_PERIOD] = np.nan
            impossible["wave_period"] = f"wave periods under {SHORTEST_PERIOD:g} s in a seaway count as missing"
        notes = [*self.about["notes"], *(f"In the weather files, {clause}." for clause in impossible.values())]
        corridor = Corridor(asked, values, self.about | {"impossible": impossible, "notes": list(dict.fromkeys(notes))})
        if keep:
            name = f"{self._prefix}-{sha256(b''.join(one.tobytes() for one in asked)).hexdigest()[:8]}{SUFFIX}"
            self._files.sources[name] = Source(name, corridor.data)
        return corridor
