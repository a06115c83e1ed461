"""The variables of ERA5, Copernicus Marine and GFS files, opened without reading their values."""

import shutil
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from evaluators.records import Floats
from explorer.errors import InputError
from explorer.tables.files import opened
from explorer.voyage.seas import over_peak_period

MAX_UNPACKED_BYTES = 50_000_000_000
_FROM_100_M = 0.1 ** (1 / 9)
# Of each quantity, its names in order of preference
_NAMES = {
    "wind_east": "u10 10u eastward_wind u-component_of_wind_height_above_ground ugrd_10maboveground ugrd10m u100",
    "wind_north": "v10 10v northward_wind v-component_of_wind_height_above_ground vgrd_10maboveground vgrd10m v100",
    "wave_height": "swh vhm0 htsgw_surface htsgwsfc sea_surface_wave_significant_height hs",
    "wave_period": "pp1d vtpk perpw perpw_surface perpwsfc tp mwp vtm10 mp1 vtm01 mp2 vtm02",
    "wave_direction": "mwd vmdr dirpw dirpw_surface dirpwsfc sea_surface_wave_from_direction",
    "current_east": "utotal uo eastward_sea_water_velocity",
    "current_north": "vtotal vo northward_sea_water_velocity",
}
_PERIODS = {"mwp": "te", "vtm10": "te", "mp1": "t1", "vtm01": "t1", "mp2": "tz", "vtm02": "tz"}
_IN_SI = {"knots": 1852 / 3600, "kn": 1852 / 3600, "kt": 1852 / 3600, "cm s-1": 0.01, "cm/s": 0.01, "km/h": 1 / 3.6}
_NEEDS = {"wind_east": "wind_north", "current_east": "current_north"}
_NEEDS |= {north: east for east, north in _NEEDS.items()} | dict.fromkeys(
    ("wave_period", "wave_direction"), "wave_height"
)


class Field(NamedTuple):
    """One variable of one file."""

    file: str
    name: str
    values: xr.DataArray  # by time, latitude and longitude, and then by layers of which the first valid one counts
    factor: float  # to SI, the wind at 10 m and the peak period
    time: Floats
    latitude: Floats
    longitude: Floats


def _datasets(
    path: Path, name: str, stack: ExitStack, *, may_be_packed: bool = True
) -> Iterator[tuple[str, xr.Dataset]]:
    with opened(path, name) as file:
        start = file.read(4)
    try:
        if start.startswith(b"PK") and may_be_packed:
            archive, folder = (
                stack.enter_context(zipfile.ZipFile(path)),
                Path(stack.enter_context(tempfile.TemporaryDirectory())),
            )
            members = [
                one
                for one in archive.infolist()
                if one.filename.endswith((".nc", ".grib")) and "/." not in f"/{one.filename}"
            ]
            if sum(member.file_size for member in members) > min(MAX_UNPACKED_BYTES, shutil.disk_usage(folder).free):
                raise InputError(f"{name} unpacks to more than there is room for. Unpack it, and name its files.")
            for number, member in enumerate(members):
                with archive.open(member) as packed, (folder / str(number)).open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
                yield from _datasets(folder / str(number), name, stack, may_be_packed=False)
        elif start.startswith((b"CDF", b"\x89HDF")):
            # HDF5 would lock the file, and fail where the file system has no locks.
            hdf5 = {"engine": "h5netcdf", "driver_kwds": {"locking": False}}
            reader: dict[str, Any] = {"engine": "scipy"} if start.startswith(b"CDF") else hdf5
            yield name, stack.enter_context(xr.open_dataset(path, cache=False, decode_timedelta=False, **reader))
        else:
            raise InputError(f"{name} is {'GRIB' if start == b'GRIB' else 'not NetCDF'}. Download it as NetCDF.")
    except (OSError, ValueError, TypeError, IndexError, zipfile.BadZipFile) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{name} is damaged, or is NetCDF that cannot be read: {error}") from None


def share_of_peak_period(name: str, gamma: float) -> float:
    """1 for a variable that is no mean period."""
    return over_peak_period(_PERIODS.get(name.lower(), "tp"), gamma)


def _field(file: str, values: xr.DataArray, gamma: float) -> Field:
    axes, name = [], str(values.name)
    times = [str(key) for key, one in values.coords.items() if one.dtype.kind == "M"]
    for kind, names in (
        ("time", ["valid_time", *times]),
        ("latitude", ["latitude", "lat"]),
        ("longitude", ["longitude", "lon"]),
    ):
        if (key := next((key for key in names if key in values.coords and values[key].ndim < 2), None)) is None:
            raise InputError(f"{file}: {name} has no {kind} along an axis of its own. It must be on a regular grid.")
        values = values if values[key].ndim else values.expand_dims(key)
        axes.append(values[key])
    dims = [axis.dims[0] for axis in axes]
    if axes[0].dtype.kind != "M" or len(set(dims)) < 3:
        raise InputError(f"{file}: {name} must lie on a grid of dates, latitudes and longitudes.")
    for dim in [dim for dim in values.dims if dim not in (*dims, "expver")]:
        level = 10.0 * ("height" in str(dim))  # the surface, or the wind at 10 m
        values = values.isel(
            {dim: int(np.abs(values[dim].values - level).argmin()) if values[dim].dtype.kind in "fi" else 0}
        )
    factor = _IN_SI.get(values.attrs.get("units", ""), 1.0) / share_of_peak_period(name, gamma)
    time = (axes[0].values - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    latitude, longitude = (axis.values.astype(float).round(5) for axis in axes[1:])
    factor *= _FROM_100_M if name in ("u100", "v100") else 1.0
    return Field(file, name, values.transpose(*dims, ...), factor, time, latitude, longitude)


def open_fields(paths: Sequence[tuple[str, Path]], gamma: float, stack: ExitStack) -> dict[str, list[Field]]:
    """By quantity. `stack` closes the files."""
    fields: dict[str, list[Field]] = {}
    for name, path in paths:
        listed, before = list[str](), sum(map(len, fields.values()))
        for file, dataset in _datasets(path, name, stack):
            known = {one.attrs.get("standard_name"): key for key, one in dataset.items()}
            known |= {str(key).lower(): key for key in dataset}
            listed += map(str, dataset)
            for quantity, names in _NAMES.items():
                if found := next((known[one] for one in names.split() if one in known), None):
                    fields.setdefault(quantity, []).append(_field(file, dataset[found], gamma))
        if before == sum(map(len, fields.values())):
            wanted = "wind (u10 and v10), waves (swh or VHM0) or current (uo and vo)"
            raise InputError(f"{name} has no {wanted}. It has: {', '.join(listed[:30]) or 'nothing'}.")
    for quantity, needed in _NEEDS.items():
        if quantity in fields and needed not in fields:
            one, names = fields[quantity][0], " or ".join(_NAMES[needed].split()[:2])
            raise InputError(f"{one.file} has {one.name}, but no weather file has {names} to go with it.")
    return fields


def remarks(fields: dict[str, list[Field]]) -> Iterator[str]:
    """On what was assumed."""
    for first, *_ in fields.values():
        if first.name == "u100":
            yield f"{first.file}: the wind at 10 m is taken as {_FROM_100_M:.2f} of that at 100 m."
        if first.name.lower() in _PERIODS:
            yield f"{first.file}: the peak period is taken as {first.factor:.3g} times {first.name}."
    for quantity in ("wind_east", "wave_height", "current_east"):
        if quantity in fields and len({time for one in fields[quantity] for time in one.time[:2]}) == 1:
            yield f"{fields[quantity][0].file} has one time only, so its {quantity.partition('_')[0]} holds throughout."
    if "wave_height" not in fields:
        yield "The weather files have no waves, so the sea is calm unless the voyage gives some."
    elif "wave_period" not in fields:
        yield "The weather files have no wave period, so the peak's is taken as 5 s times the root of the height in m."
    if "wave_height" in fields and "wave_direction" not in fields:
        whence = "with the wind" if "wind_east" in fields else "from ahead"
        yield f"The weather files have no wave direction, so the waves come {whence}."
    if "wind_east" not in fields:
        yield "The weather files have no wind, so there is none unless the voyage gives it."
