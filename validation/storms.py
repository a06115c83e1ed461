"""Synthetic weather: depressions that cross the ocean from west to east, in the layout of an ERA5 file."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import xarray as xr


class Storm(NamedTuple):
    hour: float  # at which it is where the next two say
    latitude: float
    longitude: float
    eastward: float  # degrees an hour
    radius: float  # degrees of latitude
    height: float  # m, at its centre


def storm_weather(
    storms: Sequence[Storm], times: pd.DatetimeIndex, latitude: np.ndarray, longitude: np.ndarray, current: float = 0.0
) -> xr.Dataset:
    """Over a westerly breeze and swell. `current` is the m/s of a stream to the east along the middle latitude."""
    hours = np.asarray((times - times[0]) / pd.Timedelta(hours=1), dtype=np.float32)[:, None, None]
    north, east = latitude.astype(np.float32)[:, None], longitude.astype(np.float32)
    height = np.full((len(times), len(latitude), len(longitude)), 1.2, np.float32)
    u, v = np.full_like(height, 5.0), np.zeros_like(height)
    for storm in storms:
        x = 0.7 * ((east - storm.longitude - storm.eastward * (hours - storm.hour) + 180) % 360 - 180) / storm.radius
        y = (north - storm.latitude) / storm.radius
        strength = storm.height * np.exp(-(x**2 + y**2) / 2 - ((hours - storm.hour) / 150) ** 4)
        height, u, v = height + strength, u + 2.4 * strength * (1 - 0.6 * y), v + 1.5 * strength * x
    fields = {
        "u10": u,
        "v10": v,
        "swh": height,
        "pp1d": 4.5 + 3.0 * np.sqrt(height),
        "mwd": np.degrees(np.arctan2(-u, -v)) % 360,
    }
    if current:
        fields |= {"uo": current * np.exp(-(((north - north.mean()) / 4) ** 2)) + 0 * height, "vo": 0 * height}
    variables = {
        name: (("valid_time", "latitude", "longitude"), values.astype(np.float32)) for name, values in fields.items()
    }
    about = {"title": "Synthetic weather, made by formulas. It is not a record or a forecast."}
    return xr.Dataset(variables, {"valid_time": times, "latitude": latitude, "longitude": longitude}, about)


def write_bundled(path: Path) -> None:
    """The weather of the study `ocean_bulker`: ten weeks of the North Atlantic."""
    random, times = np.random.default_rng(15), pd.date_range("2030-01-01", periods=4 * 70, freq="6h")
    storms = [
        Storm(
            hour, random.uniform(44, 54), random.uniform(-50, -25), 0.45, random.uniform(4, 7), random.uniform(1.5, 5)
        )
        for hour in range(60, 1700, 150)
    ]
    weather = storm_weather(storms, times, np.arange(56.0, 35, -4), np.arange(-72.0, 1, 4)).astype(np.float32)
    steps = {"u10": 0.25, "v10": 0.25, "swh": 0.05, "pp1d": 0.1, "mwd": 2.0}
    packing = {
        name: {"dtype": "int16", "scale_factor": step, "_FillValue": -32767, "zlib": True, "shuffle": True}
        for name, step in steps.items()
    }
    weather.to_netcdf(path, engine="h5netcdf", encoding=packing)
