"""Berth, manoeuvring or sea, for each step."""

import re

import numpy as np
import pandas as pd

from explorer.tables.units import KNOT
from explorer.voyage.tracks.track import Reports, State

_STILL_SPEED = 0.5 * KNOT
_SWINGING_SPEED = 1.5 * KNOT
_DRIFT_SPEED = 0.2 * KNOT
_BERTH_RADIUS_M = 200
_SHORTEST_STAY_S = 180
_MANOEUVRE_S = 1800
_IDLE_POWER = 0.01  # of the track's peak
_MANOEUVRING_POWER = 0.2
# AIS navigational status: 1 at anchor, 5 moored, 7 fishing.
_MADE_FAST = re.compile(r"[15](?:[.,]0+)?$|.*(?:moored|anchor)", re.I)
_FISHING = re.compile(r"7(?:[.,]0+)?$|.*fishing", re.I)


def find_states(reports: Reports, duration: np.ndarray, manoeuvring_speed: float) -> np.ndarray:
    """Berth is a stay in one place, and manoeuvring is going slowly just before or after one.

    Slow work far from a berth, such as trawling or drifting, is sea. The crew sets the AIS status by hand and often
    forgets to, so it only supports what the speed says.
    """
    is_made_fast, says_fishing = _statuses(reports)
    is_still, is_slow = _still_and_slow(reports, is_made_fast, manoeuvring_speed)
    spell, first, last = _spells(is_still)
    stay = np.add.reduceat(duration, first)
    span = reports["time"][last] - reports["time"][first]
    has_drifted = reports.distance(first, last) > np.maximum(_BERTH_RADIUS_M, _DRIFT_SPEED * span)
    is_at_an_end = (first == 0) | (last == len(duration) - 1)
    is_stay = ((np.maximum(stay, span) >= _SHORTEST_STAY_S) | is_at_an_end) & ~has_drifted
    is_fishing = says_fishing & (stay < 6 * 3600)[spell]
    is_berth = is_still & (is_made_fast | (is_stay[spell] & ~is_fishing))

    spell, first, _ = _spells(is_slow | is_berth)
    touches_berth = np.logical_or.reduceat(is_berth, first)[spell]
    time = reports["time"]
    since = time - np.maximum.accumulate(np.where(is_berth, time + duration, -np.inf))
    until = np.minimum.accumulate(np.where(is_berth, time, np.inf)[::-1])[::-1] - time
    is_manoeuvring = touches_berth & ((since < _MANOEUVRE_S) | (until <= _MANOEUVRE_S))
    return np.select([is_berth, is_manoeuvring], [State.BERTH, State.MANOEUVRING], State.SEA).astype(np.int8)


def _still_and_slow(reports: Reports, is_made_fast: np.ndarray, slow_speed: float) -> tuple[np.ndarray, np.ndarray]:
    unknown = np.full(len(reports), np.nan)
    speed, power, tow = (reports.columns.get(name, unknown) for name in ("speed", "propulsion", "tow_force"))
    peak = np.nan_to_num(power).max()
    is_moving = speed >= np.where(is_made_fast, _SWINGING_SPEED, _STILL_SPEED)
    # A tug that pulls without moving is not at berth.
    is_working = (power > _IDLE_POWER * peak) | (tow > 0)
    is_slow = np.where(np.isnan(speed), power <= _MANOEUVRING_POWER * peak, speed < slow_speed)
    return ~is_moving & ~is_working, is_slow


def _spells(flags: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Runs of equal flags: the run of each row, and each run's first and last row."""
    opens = np.append(True, flags[1:] != flags[:-1])
    first = np.flatnonzero(opens)
    return np.cumsum(opens) - 1, first, np.append(first[1:], len(flags)) - 1


def _statuses(reports: Reports) -> list[np.ndarray]:
    """Where the AIS status says moored or at anchor, and where it says fishing."""
    if "status" not in reports:
        return [np.zeros(len(reports), dtype=bool)] * 2
    spell, first, _ = _spells(reports["status"])
    codes, statuses = pd.factorize(reports["status"][first])
    matches = ([pattern.match(status) is not None for status in statuses] for pattern in (_MADE_FAST, _FISHING))
    return [np.array(match)[codes][spell] for match in matches]
