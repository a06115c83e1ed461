"""Two plants of FEEMS 0.18.1 (`SINTEF/FEEMS`, MIT), and the fuel that it gives for them at fixed loads.

They are its example and test data, not measurements. FEEMS joins the points of a curve by monotone cubics, and a study
by straight lines. So the cubics are sampled finely here. Nothing is fitted to FEEMS's results.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import xarray as xr
from scipy.interpolate import PchipInterpolator

import explorer

QUARTERS = (0.25, 0.5, 0.75, 1.0)
SAMPLED_LOADS = np.linspace(0.2, 1.0, 33)


class Case(NamedTuple):
    """A load on system A, the sets that run, and what FEEMS burns."""

    shafts_kw: tuple[float, float]
    tie: str
    sets: tuple[str, ...]
    feems_kg_h: float


HOTEL_KW = 100.0
TWO_BOARD_CASES = (
    Case((400, 300), "closed", ("one", "two"), 199.91),
    Case((400, 300), "open", ("one", "two"), 209.56),
    Case((400, 300), "closed", ("two",), 191.57),
    Case((200, 150), "closed", ("one", "two"), 144.31),
    Case((200, 150), "open", ("one", "two"), 141.10),
    Case((200, 150), "closed", ("two",), 113.45),
    Case((200, 150), "closed", ("one",), 118.77),
)
ONE_LINE_CASES = pd.DataFrame(
    [(9000, 700, 1288.8, 1, 151.85), (13500, 1200, 1900.8, 2, 268.38), (13500, 2000, 1900.8, 3, 437.24)],
    columns=["propulsion_kw", "hotel_kw", "gas_kg_h", "sets_running", "sets_kg_h"],
)


def _cubic(values: Sequence[float], loads: Sequence[float] = QUARTERS) -> PchipInterpolator:
    return PchipInterpolator(loads, values)


def _genset(power_kw: float, generator: PchipInterpolator, engine_kw: float, engine: PchipInterpolator) -> dict:
    """Return the table of a set whose consumption is for each kWh that its generator gives."""
    efficiency = generator(SAMPLED_LOADS)
    engine_load = SAMPLED_LOADS * power_kw / efficiency / engine_kw
    g_kwh = engine(engine_load) / efficiency
    return {"power_kw": power_kw, "sfoc": {"load": SAMPLED_LOADS.tolist(), "g_kwh": g_kwh.tolist()}}


def _drive(power_kw: float, motor: PchipInterpolator) -> dict:
    """Return the table of a motor whose efficiency includes its inverter, rectifier and transformer."""
    converter, converter_kw, transformer = _cubic([0.95, 0.97, 0.98, 0.98]), 1000.0, 0.99
    shaft_kw = SAMPLED_LOADS * power_kw
    into_motor = shaft_kw / motor(SAMPLED_LOADS)
    into_inverter = into_motor / converter(into_motor / converter_kw)
    into_rectifier = into_inverter / converter(into_inverter / converter_kw)
    efficiency = shaft_kw / (into_rectifier / transformer)
    curve = {"load": SAMPLED_LOADS.tolist(), "value": efficiency.tolist()}
    return {"power_kw": power_kw, "modes": ["pti"], "efficiency": curve}


def _sail(plant: dict[str, Any], steps: pd.DataFrame) -> xr.Dataset:
    """Return the evaluation of an hour in each step."""
    document = {"format": 3, "voyage": {"file": "voyage.csv"}} | plant
    return explorer.evaluate(explorer.make_study(document, {"voyage.csv": steps.assign(duration_h=1.0)}))


def two_boards(case: Case) -> xr.Dataset:
    """Return an hour of system A: two boards with a set and a drive each, and the hotel load on the first."""
    generator = _cubic([0.88, 0.92, 0.94, 0.95])
    sets = {
        "one": _genset(665, generator, 700, _cubic([280, 220, 200, 210])),
        "two": _genset(950, generator, 1000, _cubic([250, 200, 180, 195])),
    }
    drives = {
        "one": _drive(800, _cubic([0.86, 0.91, 0.96, 0.95])),
        "two": _drive(600, _cubic([0.88, 0.92, 0.96, 0.94])),
    }
    propulsion_kw = sum(case.shafts_kw)
    plant = {
        "buses": {"one": {"hotel_share": 1.0}, "two": {"hotel_share": 0.0}},
        "ties": {"main": {"buses": ["one", "two"]}},
        "shafts": {name: {"share": kw / propulsion_kw} for name, kw in zip(drives, case.shafts_kw, strict=True)},
        "shaft_machines": {name: drive | {"shaft": name, "bus": name} for name, drive in drives.items()},
        "gensets": {name: sets[name] | {"bus": name} for name in case.sets},
        # FEEMS is told which sets run, and loads those on a connected bus by their ratings.
        "operation": {"ties": case.tie, "genset_sharing": "equal", "min_running_gensets": len(case.sets)},
    }
    return _sail(plant, pd.DataFrame({"propulsion_kw": [propulsion_kw], "hotel_kw": HOTEL_KW}))


def one_line() -> xr.Dataset:
    """Return system B in each of its cases: a gas two-stroke on the shaft, and three sets on two boards.

    The pilot oil is left out, since its share changes with the load and that of a study does not.
    """
    engine = _cubic(
        [248, 235, 218, 213, 208, 205, 203, 200, 197, 195.2], [0.25, 0.3, 0.4, 0.45, 0.5, 0.55, 0.6, 0.65, 0.75, 1]
    )
    generator = _cubic([0.91, 0.92, 0.93, 0.93, 0.94, 0.94, 0.95, 0.95], [0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1])
    gas = {"load": list(QUARTERS), "g_kwh": [151.2, 143.2, 140.8, 142.8]}
    plant = {
        "main_engine": {"power_kw": 18_000, "rated_rpm": 60, "fuel": "lng", "sfoc": gas},
        "buses": {"one": {"hotel_share": 1.0}, "two": {"hotel_share": 0.0}},
        "ties": {"main": {"buses": ["one", "two"]}},
        "gensets": {
            "one": _genset(1000, generator, 1290, engine) | {"bus": "one", "count": 2},
            "two": {"like": "one", "bus": "two", "count": 1},
        },
        # FEEMS runs the fewest sets that carry the load at 80 %.
        "operation": {"dispatch": "rules", "start_reserve": 0.2},
    }
    return _sail(plant, ONE_LINE_CASES[["propulsion_kw", "hotel_kw"]])


def engine_and_sets_kg_h(sailed: xr.Dataset) -> tuple[np.ndarray, np.ndarray]:
    """Return the fuel flow of the main engines in each step, and that of the gensets."""
    sets_kg_h = (sailed["genset_kw"] * sailed["genset_sfoc_g_kwh"]).values / 1000
    return sailed["fuel_kg_h"].values - sets_kg_h, sets_kg_h
