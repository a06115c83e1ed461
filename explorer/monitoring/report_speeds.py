"""The speed of each noon report. Crews write 0 where none was logged, so a zero alone does not put her in port."""

from collections.abc import Collection

import numpy as np

from evaluators.constants import HOUR, NAUTICAL_MILE, TONNE
from evaluators.records import Floats
from explorer.monitoring.sensors import STOPPED, Columns

STAND_INS = {"distance": "the distance over the hours", "spare_speed": "the second speed"}  # the preferred first
_IN_PORT = 0.35  # of the usual flow under way: with less, a report that gives no speed is of a ship at rest
# A stand-in over the speed. Beyond these, the stand-in is a total or in another unit.
_LOWEST_RATIO = 0.7
_HIGHEST_RATIO = 1.4


def _count_and_hours(is_meant: np.ndarray, duration: Floats) -> str:
    """Return a phrase such as "3 reports of 72 h"."""
    count = int(is_meant.sum())
    noun = "reports" if count > 1 else "report"
    return f"{count:,} {noun} of {duration[is_meant].sum() / HOUR:,.0f} h"


def speeds_with_stand_ins(rows: Columns, duration: Floats) -> tuple[Floats, list[str]]:
    """Return the speeds, with the distance or a second speed in place of those that are blank or 0, and notes."""
    if "speed" not in rows:
        return rows["distance"] / duration, []
    speed = rows["speed"]
    notes = []
    for name, label in STAND_INS.items():
        if name not in rows:
            continue
        stand_in = rows[name] / duration if name == "distance" else rows[name]
        has_both = (speed >= STOPPED) & (stand_in >= STOPPED)
        is_unlogged = ~(speed >= STOPPED) & (stand_in >= STOPPED)
        ratio = np.median(stand_in[has_both] / speed[has_both]) if has_both.any() else 1.0
        if not _LOWEST_RATIO < ratio < _HIGHEST_RATIO:
            notes.append(f"{label} is {ratio:.3g} times the speed, so it is not used.")
            continue
        if name == "distance":  # a second speed of 0 is no more proof of rest than the first
            speed = np.where(np.isnan(speed), stand_in, speed)
        speed = np.where(is_unlogged, stand_in, speed)
        if is_unlogged.any():
            miles = stand_in[is_unlogged] @ duration[is_unlogged] / NAUTICAL_MILE
            notes.append(
                f"the speed is 0 or blank in {_count_and_hours(is_unlogged, duration)}. "
                f"There {label} stands for it, and gives {miles:,.0f} nm."
            )
    return speed, notes


def speeds_with_fuel(
    rows: Columns, fuels: Collection[str], duration: Floats, *, hours_are_steamed: bool
) -> tuple[Floats, list[str]]:
    """Return the speeds, as 0 where a blank is of a ship at rest and blank where a 0 is not, and notes on that.

    `rows` has the `fuels` as flows, and the hours as they were stated.
    """
    speed = rows["speed"]
    stated_duration = rows["duration"]
    engines = [column for column in fuels if "engine" in column]
    total = np.sum([rows[column] for column in fuels], axis=0)
    propulsion_fuel = np.sum([rows[column] for column in engines], axis=0) if engines else total
    fuel_under_way = propulsion_fuel[(speed >= STOPPED) & ~np.isnan(propulsion_fuel)]
    if len(fuel_under_way):
        most_in_port = _IN_PORT * np.median(fuel_under_way)
        burns_as_at_sea = propulsion_fuel > most_in_port
        is_idle = propulsion_fuel == 0 if engines else propulsion_fuel < most_in_port
    else:
        burns_as_at_sea = bool(engines) & (propulsion_fuel > _IN_PORT * total)
        is_idle = bool(engines) & (propulsion_fuel == 0)

    is_doubtful = (np.abs(speed) < STOPPED) & burns_as_at_sea
    # Boilers and cranes may burn as much in port, and a tug's engines pull without taking her anywhere.
    may_have_moved = bool(engines) & (stated_duration != 0) & (rows.get("distance", np.nan) != 0)
    is_unlogged = is_doubtful & (may_have_moved | (hours_are_steamed & (stated_duration > 0)))
    outcomes = (
        (is_unlogged, "are left out with a blank speed. A column of distances would stand for it"),
        (is_doubtful & ~is_unlogged, "count as stopped. If she was under way, give the speed or the distance"),
    )
    notes = [
        f"the speed is 0 in {_count_and_hours(is_meant, duration)} with as much fuel as under way. "
        f"Their {total[is_meant] @ duration[is_meant] / TONNE:,.1f} t {outcome}."
        for is_meant, outcome in outcomes
        if is_meant.any()
    ]
    speed = np.where(np.isnan(speed) & (is_idle | (stated_duration == 0)), 0.0, speed)
    return np.where(is_unlogged, np.nan, speed), notes
