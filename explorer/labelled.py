"""Arrays with the names and units that results give them."""

import io
import json
import sys
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from typing import Any, Literal

import numpy as np
import xarray as xr

from evaluators.records import Rows
from explorer.metrics import METRICS, metric_named

LEG_SPEED = "leg_speed_kn"  # as planned
# A front has these three only where its designs may slow down.
LEG_SPEED_MADE = "leg_speed_made_kn"
MEAN_SPEED_PLANNED, MEAN_SPEED_MADE = "mean_speed_planned_kn", "mean_speed_made_kn"


def labelled(dims: str | tuple[str, ...], values: object, label: str, unit: str = "") -> xr.Variable:
    # The usual path imports dask.array, which takes as long as all else in evaluating one design.
    return xr.Variable(dims, np.asarray(values), {"long_name": label, "units": unit or "1"}, fastpath=True)


def metric_variables(dims: tuple[str, ...], metrics: Rows, currency: str) -> dict[str, xr.Variable]:
    return {
        name: labelled(dims, np.array(metrics[name]), metric_named(name).label, metric_named(name).unit_in(currency))
        for name in metrics.dtype.names or ()
    }


def along_designs(variables: Mapping[str, xr.Variable], legs: Sequence[str]) -> xr.Dataset:
    return xr.Dataset(variables, {"design": np.arange(len(variables[LEG_SPEED])), "leg": np.array(legs, dtype=str)})


def leg_speeds_sailed(front: xr.Dataset) -> xr.DataArray:
    """Return the knots that each design makes, by design and leg: those planned, unless it slows down."""
    return front[LEG_SPEED_MADE if LEG_SPEED_MADE in front else LEG_SPEED].transpose("design", "leg")


def netcdf_bytes(dataset: xr.Dataset, engine: Literal["h5netcdf", "scipy"] = "h5netcdf") -> bytes:
    """Built in memory: HDF5 can crash the process when a disk fills up under it."""
    dataset = dataset.drop_encoding()
    if engine == "h5netcdf":
        return _hdf5_bytes(dataset)
    dask = sys.modules.get("dask")  # given a default client, xarray would ask its scheduler for a lock, and fail
    with dask.config.set(scheduler="synchronous") if dask else nullcontext():
        return bytes(dataset.to_netcdf(engine=engine))


def _hdf5_bytes(dataset: xr.Dataset) -> bytes:
    """Return what `to_netcdf` would. That imports all of Dask's scheduler, only to see whether one is running."""
    import h5netcdf

    content = io.BytesIO()
    with h5netcdf.File(content, "w") as file:
        dataset.dump_to_store(xr.backends.H5NetCDFStore(file, mode="w"))
    return content.getvalue()


def metrics_in(result: xr.Dataset) -> list[str]:
    """The built-in metrics that a result has, and its user's own."""
    names = dict.fromkeys([*METRICS, *json.loads(result.attrs.get("user_metrics", "[]"))])
    return [name for name in names if name in result]


def user_metrics_attribute(names: Mapping[str, Any]) -> dict[str, str]:
    return {"user_metrics": json.dumps(list(names))} if names else {}
