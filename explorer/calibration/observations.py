"""A log as at most a few thousand observations, each of steady sailing or of a stay in port."""

from collections.abc import Container, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from evaluators.constants import HOUR, KNOT
from explorer.errors import InputError
from explorer.monitoring.assessment import nothing_usable
from explorer.monitoring.enrichment import Enricher
from explorer.monitoring.screening import Screen
from explorer.monitoring.sensors import STOPPED, UNDER_POWER, Columns, joined, rows_of
from explorer.monitoring.ship import LoggedShip
from explorer.monitoring.stream import LogStream, UnsortedError
from explorer.tables.chunks import CHUNK_BYTES

WEEK = 7 * 24 * HOUR
MAX_OBSERVATIONS = 2000
FEWEST_WINDOWS = 24
MANOEUVRING = 0.4  # of her usual top speed: a slower ship is seldom steady, and is neither fitted nor judged
OUTLYING = 5.0  # median deviations from the other rows of an observation
# What may be logged, and about which power of speed it follows.
READINGS = {"delivered": 3.0, "engine_fuel": 2.5, "plant_fuel": 2.0, "genset_fuel": 0.0, "hotel": 0.0}
_KEPT = ("time", "duration", "speed", "draught", "beaufort", "driven", "boiler_fuel", *READINGS)


class Log(NamedTuple):
    """`observed` is in order of time. `logged_fuel` there is the plain mean, and each reading is without outliers."""

    observed: pd.DataFrame
    start: float
    end: float
    stream: LogStream
    screen: Screen


def judged_fuel(logged: Container[str]) -> str:
    return "plant_fuel" if "plant_fuel" in logged else "engine_fuel"


def _read(ship: LoggedShip, paths: Sequence[Path], *, sort: bool) -> tuple[Columns, LogStream, Screen]:
    stream, screen, enricher = (
        LogStream(paths, ship, CHUNK_BYTES, sort=sort, for_fit=True),
        Screen(ship),
        Enricher(ship),
    )
    found = (enricher.enrich(rows).ship for rows in screen.accepted(stream) if len(rows["time"]))
    parts = [{name: rows[name] for name in _KEPT if name in rows} for rows in found]
    if not parts:
        raise nothing_usable(paths, stream, screen)
    return joined(parts), stream, screen


def _steady(rows: Columns) -> Columns:
    speed = rows["speed"]
    top = np.quantile(speed[speed >= UNDER_POWER], 0.9) if (speed >= UNDER_POWER).any() else np.inf
    at_sea = speed >= max(UNDER_POWER, MANOEUVRING * top)
    in_port = (speed < STOPPED) & (rows.pop("driven", np.zeros(1)) == 0)
    return rows_of(rows | {"at_sea": at_sea}, at_sea | in_port)


def _groups(rows: Columns, start: float) -> tuple[np.ndarray, np.ndarray]:
    """Each row's observation and window of time. The rows of one are alike in speed, draught and wind."""
    if (count := len(rows["time"])) <= MAX_OBSERVATIONS:
        return np.arange(count), np.arange(count)
    kind = (rows["speed"] / KNOT + 0.5).astype(np.int64)
    if "draught" in rows:
        kind += 128 * (8 * np.log2(1 + rows["draught"])).astype(np.int64) * rows["at_sea"]
    if "beaufort" in rows:
        kind += 128**2 * (rows["beaufort"] // 2).astype(np.int64) * rows["at_sea"]
    elapsed = rows["time"] - start
    width = WEEK * 2.0 ** np.ceil(np.log2(elapsed[-1] / MAX_OBSERVATIONS / WEEK))
    while True:
        window = (elapsed / width).astype(np.int64)
        group, distinct = pd.factorize(window * 128**3 + kind)
        if len(distinct) <= MAX_OBSERVATIONS or elapsed[-1] < 2 * width * FEWEST_WINDOWS:
            return group, window
        width *= 2


def _observations(rows: Columns, start: float) -> pd.DataFrame:
    (group, window), seconds = _groups(rows, start), rows["duration"]

    def mean(values: np.ndarray, weights: np.ndarray = seconds) -> np.ndarray:
        return np.bincount(group, weights * values) / np.bincount(group, weights)

    found = {"seconds": np.bincount(group, seconds), "time": start + mean(rows["time"] - start + seconds / 2)}
    found |= {"window": mean(window).round(), "at_sea": mean(rows["at_sea"]) > 0.5}
    found |= {
        "speed": np.cbrt(mean(rows["speed"] ** 3)),
        "logged_fuel": mean(rows[judged_fuel(rows)]),
    }
    found |= {"boiler_fuel": mean(rows["boiler_fuel"])} if "boiler_fuel" in rows else {}
    found |= {"draught": mean(rows["draught"])} if "draught" in rows else {}
    found |= {"beaufort": np.cbrt(mean(rows["beaufort"] ** 3))} if "beaufort" in rows else {}
    for name in READINGS.keys() & rows.keys():
        shape = np.where(rows["at_sea"], rows["speed"], 1.0) ** READINGS[name]
        level = rows[name] / shape
        usual = pd.Series(level).groupby(group).median().to_numpy()[group]
        deviation = np.abs(level - usual)
        spread = pd.Series(deviation).groupby(group).median().to_numpy()[group]
        is_kept = deviation <= np.maximum(OUTLYING * spread, 0.1 * np.abs(usual))
        found[name] = mean(level, seconds * is_kept) * mean(shape)
    return pd.DataFrame(found).sort_values(["window", "time"], ignore_index=True)


def observe(ship: LoggedShip, paths: Sequence[Path]) -> Log:
    try:
        rows, stream, screen = _read(ship, paths, sort=False)
    except UnsortedError:
        rows, stream, screen = _read(ship, paths, sort=True)
    rows = _steady(rows)
    if not rows["at_sea"].any():
        raise InputError(f"{', '.join(map(str, paths))}: the ship is never under way, so there is nothing to fit.")
    return Log(_observations(rows, screen.start), screen.start, screen.end, stream, screen)
