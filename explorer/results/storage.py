"""Results as NetCDF files."""

import json
import warnings
from functools import lru_cache
from numbers import Real
from pathlib import Path
from typing import Any

import xarray as xr

from explorer.errors import InputError
from explorer.labelled import user_metrics_attribute
from explorer.provenance import versions
from explorer.study.loading import pack, unpack
from explorer.study.study import Study

RESULT_FORMAT = 3
_unpacked = lru_cache(maxsize=1)(unpack)  # a report, its shortlist and its exports all need the same study


def stamp(kind: str, study: Study, **more: Any) -> dict[str, Any]:
    """The attributes that let a result stand alone. Only numbers and text, since NetCDF holds nothing else."""
    return {
        "ship_explorer": kind,
        "format_version": RESULT_FORMAT,
        "name": study.name,
        **{key: value if type(value) in (str, int, float) else json.dumps(value) for key, value in more.items()},
        **user_metrics_attribute(study.user_metrics),
        "versions": json.dumps(versions()),
        "study": pack(study),
    }


def stored_study(result: xr.Dataset) -> Study:
    """The study that a result was made from."""
    label = f"the study in {result.encoding.get('source', 'this result')}"
    try:
        return _unpacked(result.attrs["study"], label)
    except InputError:
        raise
    except Exception as error:  # whatever JSON, base64 or zlib make of damaged text
        raise InputError(f"{label.capitalize()} is missing or damaged ({error!r}).") from None


def read_netcdf(path: Path) -> xr.Dataset:
    try:
        # Given a path, HDF5 would lock the file, and fail where the file system has no locks.
        with warnings.catch_warnings(action="ignore"), path.open("rb") as file:
            dataset = xr.load_dataset(file, engine="h5netcdf", decode_timedelta=False)
    except PermissionError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    except Exception as error:  # HDF5 reports damage as any of several kinds
        cause = "it is truncated" if "truncated" in str(error) else "it is damaged, or not a NetCDF-4 file"
        raise InputError(f"{path} cannot be read: {cause}.") from None
    version = dataset.attrs.get("format_version")
    if "ship_explorer" not in dataset.attrs or version is None:
        raise InputError(f"{path} is a NetCDF file, but not a result of Ship Explorer.")
    if not isinstance(version, Real) or version not in range(1, RESULT_FORMAT + 1):
        raise InputError(
            f"{path} has format {version}, but this version reads 1 to {RESULT_FORMAT}. Upgrade Ship Explorer."
        )
    dataset = dataset.drop_encoding()  # or strings would be cut to their old length when saved again
    dataset.encoding["source"] = str(path)
    return dataset
