"""How busy a search keeps many workers. The cost of a design is a stand-in: a user's metric that sleeps."""

import logging
import time
from collections.abc import Iterator

import numpy as np
import xarray as xr
from distributed import Client, LocalCluster

import explorer
from benchmarks.measure import Figure

DESIGN_S, ISLANDS, PROCESSES = 0.1, 64, 8
EVALUATIONS = {16: 12_000, 128: 100_000, 512: 200_000}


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
    options = {"host": "127.0.0.1", "dashboard_address": None, "memory_limit": 0, "silence_logs": logging.ERROR}
    with (
        LocalCluster(n_workers=PROCESSES, threads_per_worker=slots // PROCESSES, **options) as cluster,
        Client(cluster) as client,
    ):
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
    for slots, islands in ((16, ISLANDS), (128, ISLANDS), (128, 4), (512, ISLANDS)):
        evaluations = EVALUATIONS[slots if islands == ISLANDS else 16]
        share, seconds = busy(slots, islands, evaluations)
        target = ">= 80" if (slots, islands) == (128, ISLANDS) else ""
        basis = f"{evaluations:,} evaluations in {seconds:.0f} s"
        yield Figure(f"{slots} slots and {islands} islands: busy, %", 100 * share, target, basis)
