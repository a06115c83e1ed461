"""[weather]: files for a voyage with positions, and a scatter table for one without."""

import numpy as np
import pandas as pd
import xarray as xr

from explorer.labelled import netcdf_bytes
from tests.generated_studies.voyage import START

SCATTER = "Hs,5,8\n1.0,60,37\n2.5,1,2\n"
# By ERA5's or Copernicus Marine's name: the usual value, its unit and its CF standard name.
WIND_AND_WAVES = {
    "u10": (-5.0, "m s-1", "eastward_wind"),
    "v10": (-4.0, "m s-1", "northward_wind"),
    "swh": (1.1, "m", "sea_surface_wave_significant_height"),
    "pp1d": (7.0, "s", "sea_surface_wave_period_at_variance_spectral_density_maximum"),
    "mwd": (50.0, "degree", "sea_surface_wave_from_direction"),
}
CURRENTS = {
    "uo": (0.3, "m s-1", "eastward_sea_water_velocity"),
    "vo": (-0.2, "m s-1", "northward_sea_water_velocity"),
}


def weather_file(fields, times, latitudes, longitudes):
    """Return a NetCDF file in which each field swings by a fifth about its usual value, in time and place."""
    axes = {"time": times, "latitude": latitudes, "longitude": longitudes}
    step, north, _ = np.meshgrid(np.arange(len(times)), latitudes, longitudes, indexing="ij")
    swing = (1 + 0.2 * np.sin(step + north)).astype(np.float32)
    variables = {
        name: (list(axes), usual * swing, {"units": unit, "standard_name": standard_name})
        for name, (usual, unit, standard_name) in fields.items()
    }
    return bytes(netcdf_bytes(xr.Dataset(variables, axes)))


def _files(study, dealer):
    grid = (pd.date_range(START.normalize(), periods=24, freq="3h"), np.arange(54.0, 58), np.arange(3.0, 7))
    study.files["waves.nc"] = weather_file(WIND_AND_WAVES, *grid)
    weather = {"files": ["waves.nc"]}
    if dealer.one_in(2, "currents"):
        study.files["currents.nc"] = weather_file(CURRENTS, *grid)
        weather["files"].append("currents.nc")
    if study.voyage_kind != "track":  # a track has its own times
        departures = [START.isoformat(), (START + pd.Timedelta(hours=15)).isoformat()]
        weather["departures"] = departures[: dealer.one_of("departures", 1, 2)]
    return weather | dealer.some("weather", max_distance_nm=40.0, jonswap_gamma=3.3)


def _scatter(study, dealer):
    study.files["scatter.csv"] = SCATTER.encode()
    period = dealer.one_of("weather.scatter_period", "tp", "tz")
    return {"scatter": "scatter.csv", "scatter_period": period, "scatter_up_to": 0.95}


def add_weather(study, dealer):
    if study.voyage_kind in ("positions", "route", "track"):
        if not dealer.one_in(3, "no weather files"):
            study.document["weather"] = _files(study, dealer)
    elif dealer.one_in(4, "scatter table"):
        study.document["weather"] = _scatter(study, dealer)
    if study.has_larger_plant and "battery" in study.document:
        study.document.pop("weather", None)  # to schedule it in every sea state would take a minute
