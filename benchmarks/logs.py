"""A synthetic monitoring log of a twin-screw patrol vessel, with the 13 columns and 3 s step of the paper's."""

import shutil
from pathlib import Path

import numpy as np

from evaluators.constants import KNOT
from evaluators.propeller.series import wageningen_b
from explorer.study.loading import find_study

_BLOCK_ROWS = 500_000
_DIAMETER_M, _DENSITY = 3.2, 1025.0
_MODES = np.array(["2 PTIs", "1 engine trailing", "2 engines transit", "2 engines manoeuvring", "stopped"])


def _columns(row: np.ndarray, step_s: int) -> dict[str, np.ndarray]:
    """Ten days at sea and two in port. The crew picks a speed and a mode for each watch of two hours."""
    hours, noise = row * step_s / 3600, np.random.default_rng(row[0])
    watch = (hours // 2).astype(int)
    knots, pick, weather = np.random.default_rng(0).random((watch[-1] + 1, 3))[watch].T
    knots, at_sea = 3 + 16 * knots + 0.4 * np.sin(7 * hours), hours % 288 < 240
    mode = np.select([~at_sea, (knots < 8.5) & (pick < 0.7), (knots < 14) & (pick < 0.4), pick > 0.9], [4, 0, 1, 3], 2)
    pitch = np.array([1.25, 1.0, 1.108, 0.9, 1.0])[mode]
    advance = pitch * (0.81 - 0.07 * weather - 0.11 * (mode == 1) - 0.06 * (knots / 19) ** 4 + 0.05 * (mode == 3))
    revs = at_sea * knots * KNOT * (0.93 - 2e-6 * hours) / (advance * _DIAMETER_M)
    torque = wageningen_b(advance, pitch, 0.8, 5)[1] * _DENSITY * revs**2 * _DIAMETER_M**5 / 1e3
    kw = 2 * np.pi * revs * torque
    burnt = np.where(at_sea & (mode > 0), 0.192 * kw + 14 * revs, 0.0)
    bus = 450 + 200 * weather + 40 * np.sin(hours) + np.where(mode == 0, 2.4 * kw, 0.0)

    def read(values: np.ndarray, error: float, decimals: int) -> np.ndarray:
        return np.round(values * (1 + error * noise.standard_normal(len(row))), decimals)

    columns = {"time": np.datetime64("2023-01-01T00:00:00") + step_s * row, "speed_kn": read(knots * at_sea, 0.01, 2)}
    for side, drives in (("port", np.ones(len(row))), ("starboard", mode != 1)):
        columns[f"{side}_shaft_speed_rpm"] = read(60 * revs * np.where(drives, 1, 0.55), 0.002, 1)
        columns[f"{side}_shaft_torque_knm"] = read(torque * drives, 0.01, 2)
        columns[f"{side}_pitch_ratio"] = read(pitch, 0.002, 3)
        columns[f"{side}_engine_fuel_kg_h"] = read(burnt * drives, 0.02, 1)
    gensets = {"genset_power_kw": read(bus, 0.01, 1), "genset_fuel_kg_h": read(0.2 * bus + 24, 0.02, 1)}
    return columns | gensets | {"mode": _MODES[mode]}


def write_synthetic_log(path: Path, rows: int) -> None:
    """Write `rows` rows as CSV. Needs pyarrow, whose writer is many times faster than pandas'."""
    import pyarrow as pa
    from pyarrow import csv

    with Path(path).open("wb") as file:
        for start in range(0, rows, _BLOCK_ROWS):
            columns = _columns(np.arange(start, min(start + _BLOCK_ROWS, rows)), 3)
            if start == 0:
                file.write(f"{','.join(columns)}\n".encode())
            csv.write_csv(pa.table(columns), file, csv.WriteOptions(include_header=False, quoting_style="none"))


def write_study(folder: Path) -> Path:
    """Write the study that the log belongs to, and return its folder."""
    original = find_study("patrol").parent
    return Path(shutil.copytree(original, folder, ignore=shutil.ignore_patterns("synthetic_*"), dirs_exist_ok=True))
