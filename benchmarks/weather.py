"""What waves, weather and a timetable cost, and how near the front in a storm is to the exact one."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5netcdf
import numpy as np
import pandas as pd
import tomli_w

import explorer
from benchmarks.draughts import DESIGNS, SHIP, STEPS
from benchmarks.measure import COMMAND, Figure, best_time, in_turn, synthetic_study, usage
from benchmarks.reference.storm_passage import Passage
from explorer.model.model import Model
from explorer.study.variables import Variable
from validation.storms import Storm, storm_weather

DEPARTURES, EVALUATIONS = pd.date_range("2030-01-01", periods=12, freq="3D"), 20_000
_STORMS = [Storm(hour, 47, -35, 0.45, 5, 2.5) for hour in range(100, 1500, 170)]


def _step_in_waves() -> Iterator[Figure]:
    calm = [{"duration_h": 10, "speed_kn": knots} for knots in np.linspace(8, 12, STEPS)]
    seas = [
        row | {"wave_height_m": 2, "wave_period_s": 8 + at / 4, "wave_angle_deg": 11 * at}
        for at, row in enumerate(calm)
    ]
    designs = np.linspace(6.5, 7.5, DESIGNS)[:, None]
    models = [Model(synthetic_study(SHIP, rows), [Variable("propeller.diameter_m", 6.5, 7.5)]) for rows in (calm, seas)]
    flat, waves = np.min([[best_time(lambda m=m: m.evaluate(designs), 1) for m in models] for _ in range(15)], axis=0)
    basis = f"{1e6 * waves / DESIGNS:.1f} against {1e6 * flat / DESIGNS:.1f} µs a design of {STEPS} steps"
    yield Figure("A step in waves over a calm one", waves / flat, "<= 1.5", basis)


def write_weather(path: Path, spacing: float, hours: int) -> None:
    """Sixty days of the North Atlantic, a day at a time, so that a large file takes little memory to write."""
    times = pd.date_range(DEPARTURES[0], periods=60 * 24 // hours, freq=f"{hours}h")
    axes = {"latitude": np.arange(65, 25, -spacing), "longitude": np.arange(-85, 10, spacing)}
    with h5netcdf.File(path, "w") as file:
        file.dimensions = {"valid_time": len(times)} | {name: len(axis) for name, axis in axes.items()}
        for name, axis in (axes | {"valid_time": hours * np.arange(len(times))}).items():
            file.create_variable(name, (name,), data=axis)
        file["valid_time"].attrs["units"] = f"hours since {times[0]}"
        for first in range(0, len(times), 24):
            storms = [storm._replace(hour=storm.hour - first * hours) for storm in _STORMS]
            for key, values in storm_weather(storms, times[first : first + 24], *axes.values()).items():
                if key not in file.variables:
                    file.create_variable(key, values.dims, np.float32)
                file[key][first : first + 24] = values.values


def write_passage(folder: Path, legs: int, weather: Path | None, evaluations: int = EVALUATIONS) -> Path:
    """Write a study of 2,700 nm along a parallel, with every speed, the engine and the pitch free."""
    own = folder / f"{legs}-{weather and weather.stem}"
    own.mkdir()
    pd.DataFrame({"latitude": 45, "longitude": np.linspace(-8, -71.4, legs + 1)}).to_csv(
        own / "voyage.csv", index=False
    )
    document = SHIP | {
        "voyage": {"file": "voyage.csv", "hotel_kw": 450, "min_speed_kn": 9, "max_speed_kn": 13},
        "variables": {
            "main_engine.power_kw": {"min": 9000, "max": 13000},
            "propeller.pitch_ratio": {"min": 0.7, "max": 0.9},
        },
        "search": {"objectives": ["fuel_t", "voyage_time_h"], "evaluations": evaluations},
    }
    if weather:
        document["weather"] = {"files": [str(weather)], "departures": [one.isoformat() for one in DEPARTURES]}
    (own / "study.toml").write_text(tomli_w.dumps(document))
    return own


def _search(folder: Path, legs: int, weather: Path | None, evaluations: int = EVALUATIONS) -> list[Any]:
    return [*COMMAND, "run", write_passage(folder, legs, weather, evaluations), "--workers", 1]


def _searches(folder: Path) -> Iterator[Figure]:
    write_weather(small := folder / "small.nc", 1.0, 3)
    calm, season = in_turn([_search(folder, 100, None), _search(folder, 100, small)], 1)
    basis = f"{season.seconds:.1f} against {calm.seconds:.1f} s for {EVALUATIONS:,} evaluations"
    yield Figure("100 legs and 12 departures over calm water and one", season.seconds / calm.seconds, "<= 20", basis)
    yield Figure("Its memory, GB", season.gigabytes, "<= 1")
    shorter, longer = (usage(_search(folder, legs, small, 2000)) for legs in (50, 500))
    basis = f"{longer.seconds:.0f} s for 500 legs against {shorter.seconds:.0f} s for 50, with 2,000 evaluations"
    yield Figure("Time for ten times the legs", longer.seconds / shorter.seconds, "<= 15", basis)
    write_weather(large := folder / "large.nc", 0.22, 1)
    found = usage(_search(folder, 100, large))
    basis = f"{found.seconds:.1f} s from a file of {large.stat().st_size / 1e9:.1f} GB"
    yield Figure("Memory with a large weather file, GB", found.gigabytes, "<= 1", basis)


def _storms(folder: Path) -> Iterator[Figure]:
    for legs in (10, 40):
        passages = [Passage(seed, legs) for seed in range(100, 103)]
        gaps = np.array([one.gaps(explorer.explore(one.study(folder), workers=1)) for one in passages])
        basis = f"worst of {len(passages)} voyages, which span at least {100 * gaps[:, 1].min():.0f} % of the times"
        yield Figure(
            f"{legs} legs in storms: worst point above the exact front, %", 100 * gaps[:, 0].max(), "<= 0.2", basis
        )


def figures() -> Iterator[Figure]:
    yield from _step_in_waves()
    with tempfile.TemporaryDirectory() as name:
        yield from _searches(Path(name))
        yield from _storms(Path(name))
