"""Reading a long AIS export, against pandas reading the same file."""

import time
from pathlib import Path

import numpy as np
import pandas as pd

from explorer.schema.voyage import Voyage
from explorer.tables import read_source
from explorer.voyage.tracks import read_track


def write_synthetic_ais(path: Path, rows: int, seed: int = 0) -> None:
    """A synthetic coaster in NOAA's layout, reporting each minute: 4 h at berth, then 20 h out, or home light."""
    minute = np.arange(rows)
    day, of_day = np.divmod(minute, 1440)
    generator = np.random.default_rng(seed)
    ramp = np.clip(np.minimum(of_day - 240, 1440 - of_day) / 40, 0, 1)
    knots = np.round(ramp * (generator.uniform(9, 14, day[-1] + 1)[day] + generator.normal(0, 0.3, rows)), 1)
    is_outbound = day % 2 == 0
    report = {
        "MMSI": 999000001,
        "BaseDateTime": (np.datetime64("2023-01-01T00:00:00") + 60 * minute).astype(str),
        "LAT": np.round(45 + np.cumsum(np.where(is_outbound, knots, -knots)) / 3600, 5),
        "LON": np.round(-30 + generator.normal(0, 1e-4, rows), 5),
        "SOG": knots,
        "COG": np.round((np.where(is_outbound, 0, 180) + generator.normal(0, 2, rows)) % 360, 1),
        "Heading": np.where(is_outbound, 0.0, 180.0),
        "VesselName": "SYNTHETIC COASTER",
        "IMO": "IMO0000000",
        "CallSign": "NONE",
        "VesselType": 70,
        "Status": np.where(knots > 0, 0, 5),
        "Length": 90,
        "Width": 14,
        "Draft": np.round(np.where(is_outbound, 5.5, 3.9) - generator.uniform(0, 0.4, day[-1] + 1)[day], 1),
        "Cargo": 70,
    }
    pd.DataFrame(report).to_csv(path, index=False)


def time_against_pandas(path: Path, repeats: int = 3) -> tuple[float, float]:
    """The best seconds of `read_track` and of `pandas.read_csv` with date parsing, taken in turn on one file."""
    ours, theirs = [], []
    for _ in range(repeats):
        start = time.perf_counter()
        read_track(read_source(path, path.name), Voyage(file=""))
        middle = time.perf_counter()
        pd.read_csv(path, parse_dates=["BaseDateTime"])
        ours.append(middle - start)
        theirs.append(time.perf_counter() - middle)
    return min(ours), min(theirs)
