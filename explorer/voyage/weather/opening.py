"""Opens NetCDF files, zipped or not, without reading their values."""

import shutil
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Any, NamedTuple

import xarray as xr

from explorer.errors import InputError
from explorer.tables.files import opened

MAX_UNPACKED_BYTES = 50_000_000_000
# What the NetCDF and zip libraries raise for a damaged file
READ_ERRORS = (OSError, ValueError, TypeError, LookupError, RuntimeError, EOFError, zipfile.BadZipFile, zlib.error)
_MEMBER_SUFFIXES = (".nc", ".nc4", ".netcdf", ".grib", ".grib2", ".grb", ".grb2")


class WeatherFile(NamedTuple):
    name: str  # as the study has it; that of the zip for a file inside one
    dataset: xr.Dataset  # its times are still numbers


def open_weather_files(path: Path, name: str, stack: ExitStack) -> Iterator[WeatherFile]:
    """Yield the file at `path`, or each file inside it if it is a zip. `stack` closes them."""
    try:
        paths = _unzip(path, name, stack) if _first_bytes(path, name).startswith(b"PK") else [path]
        for one in paths:
            yield WeatherFile(name, stack.enter_context(_open_netcdf(one, name, stack)))
    except InputError:
        raise
    except MemoryError:
        raise InputError(f"{name} is damaged, or has axes that do not fit in memory.") from None
    except READ_ERRORS as error:
        raise InputError(f"{name} is damaged, or is NetCDF that cannot be read: {error}") from None


def _first_bytes(path: Path, name: str) -> bytes:
    with opened(path, name) as file:
        return file.read(4)


def _unzip(path: Path, name: str, stack: ExitStack) -> list[Path]:
    """Unpack a zip's weather files into a temporary folder, and return their paths."""
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    with zipfile.ZipFile(path) as archive:
        members = [
            member
            for member in archive.infolist()
            if member.filename.lower().endswith(_MEMBER_SUFFIXES) and "/." not in f"/{member.filename}"
        ]
        if not members:
            raise InputError(f"{name} holds no NetCDF file (.nc).")
        if sum(member.file_size for member in members) > min(MAX_UNPACKED_BYTES, shutil.disk_usage(folder).free):
            raise InputError(f"{name} unpacks to more than there is room for. Unpack it, and name its files.")
        paths = [folder / str(number) for number in range(len(members))]
        for member, target in zip(members, paths, strict=True):
            with archive.open(member) as packed, target.open("wb") as unpacked:
                shutil.copyfileobj(packed, unpacked)
    return paths


def _open_netcdf(path: Path, name: str, stack: ExitStack) -> xr.Dataset:
    start = _first_bytes(path, name)
    if start.startswith(b"CDF"):
        return _open_lazily(path, engine="scipy")
    if start != b"\x89HDF":
        raise InputError(f"{name} is {'GRIB' if start == b'GRIB' else 'not NetCDF'}. Download it as NetCDF.")
    try:
        # HDF5 would lock the file, and fail where the file system has no locks.
        return _open_lazily(path, engine="h5netcdf", driver_kwds={"locking": False})
    except OSError:
        # HDF5 refuses a path that this process has open with other flags, as a notebook may. It cannot tell that a
        # stream is the same file. Streams are slower, so they come second.
        return _open_lazily(stack.enter_context(path.open("rb")), engine="h5netcdf")


def _open_lazily(file: Any, **reader: Any) -> xr.Dataset:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # what xarray warns of is harmless here, or is refused later
        return xr.open_dataset(file, cache=False, decode_times=False, decode_timedelta=False, **reader)
