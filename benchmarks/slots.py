"""How busy a search keeps many workers. The cost of a design is a stand-in: a user's metric that sleeps."""

import logging
import os
import time
from collections.abc import Iterator
from unittest.mock import patch

import numpy as np
import xarray as xr
from distributed import Client, SubprocessCluster

import explorer
from benchmarks.measure import Figure
from explorer.execution.clusters import FRUGAL

DESIGN_S, ISLANDS, PROCESSES = 0.1, 64, 2
CASES = ((16, 8, 12_000), (128, ISLANDS, 100_000), (512, ISLANDS, 100_000))
# Those of a local cluster. Dask's profiler alone would take a core to watch so many threads.
SETTINGS = {f"DASK_{key.replace('.', '__').replace('-', '_').upper()}": str(value) for key, value in FRUGAL.items()}


def stand_in(designs: xr.Dataset) -> np.ndarray:
    time.sleep(DESIGN_S * designs.sizes["design"])
    SLEPT.append(designs.sizes["design"])
    return designs["fuel_t"].values


SLEPT: list[int] = []  # in each worker's process


def _slept() -> int:
    designs, SLEPT[:] = sum(SLEPT), []
    return designs


def busy(slots: int, islands: int, evaluations: int) -> tuple[float, float]:
    """The share of the slots' time that is spent in the metric, over the whole of `explore`; and that time."""
    study = explorer.load_study("trawler", {"search.islands": islands}, metrics={"stand_in": stand_in})
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": logging.ERROR}
    with (
        patch.dict(os.environ, SETTINGS),
        SubprocessCluster(n_workers=PROCESSES, threads_per_worker=slots // PROCESSES, **options) as cluster,
        Client(cluster) as client,
    ):
        client.wait_for_workers(PROCESSES)
        client.run(_start_up)
        start = time.perf_counter()
        explorer.explore(study, client, evaluations=evaluations)
        seconds = time.perf_counter() - start
        return DESIGN_S * sum(client.run(_slept).values()) / (slots * seconds), seconds


def _start_up() -> None:
    """Imports and the loading of kernels, which all workers would otherwise do at once on two cores."""
    explorer.explore(explorer.load_study("trawler"), evaluations=500)


def figures() -> Iterator[Figure]:
    _start_up()
    for slots, islands, evaluations in CASES:
        share, seconds = busy(slots, islands, evaluations)
        target = ">= 85" if (slots, islands) == (128, ISLANDS) else ""
        basis = f"{evaluations:,} evaluations in {seconds:.0f} s"
        yield Figure(f"{slots} slots and {islands} islands: busy, %", 100 * share, target, basis)
