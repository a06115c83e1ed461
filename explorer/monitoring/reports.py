"""Noon reports: each row tells of the hours before it. They become rows that hold for a stated duration."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from evaluators.constants import HOUR, KNOT
from evaluators.records import Floats
from explorer.errors import InputError
from explorer.monitoring.report_speeds import STAND_INS, speeds_with_fuel, speeds_with_stand_ins
from explorer.monitoring.sensors import Columns, rows_of

DAY = 24 * HOUR
_LONGEST_DAY = 30 * HOUR  # with a change of clocks, or a late report
_SHORTEST_REPORT = 1e-3  # s. Less is a spreadsheet's rounding of no hours
_FEWEST_FOR_A_COUNTER = 6
_CLOCK_GAIN = 25 / 24  # sailing west, each day may be an hour longer
_DRIFT = 3 * KNOT  # any faster, and a blank for the main engine is no zero


def _in_order(rows: Columns) -> Columns:
    """Reports that share a date keep their order."""
    steps = np.diff(rows["time"])
    if (steps < 0).sum() > (steps > 0).sum():
        rows = rows_of(rows, slice(None, None, -1))
    return rows_of(rows, np.argsort(rows["time"], kind="stable"))


def _without_copies(rows: Columns) -> Columns:
    """Equal reports of one date are copies if the day has no room for both."""
    frame = pd.DataFrame(rows)
    has_room = frame.groupby("time")["duration"].transform("sum").between(1, _LONGEST_DAY)
    return rows_of(rows, ~(frame.duplicated() & ~has_room).to_numpy())


def _durations(time: Floats, stated: Floats) -> Floats:
    """A report that gives no hours has what is left of the time since the last one."""
    ends, group = np.unique(time, return_inverse=True)
    since, is_stated = np.diff(ends), stated >= _SHORTEST_REPORT
    usual = float(np.median(since)) if len(since) else DAY
    since = np.append(usual, np.where(since > 1.5 * usual, usual, since))  # reports are missing there
    left = since - np.bincount(group, np.where(is_stated, stated, 0.0))
    each = left / np.maximum(np.bincount(group, ~is_stated), 1)
    return np.where(is_stated, stated, np.maximum(each[group], min(HOUR, usual)))


def _starts(time: Floats, duration: Floats) -> Floats:
    """End to end, except across a gap. Dates without times, and changes of clocks, make none."""
    later = pd.Series(duration[::-1]).groupby(time[::-1]).cumsum().to_numpy()[::-1]
    slack = DAY - HOUR if (time % DAY == 0).all() else min(DAY, float(np.median(duration))) / 2
    starts, cursor = np.empty(len(time)), -np.inf
    for row, (earliest, length) in enumerate(zip((time - later).tolist(), duration.tolist(), strict=True)):
        starts[row] = cursor = earliest if earliest - cursor > slack else cursor
        cursor += length
    return starts


def _longest_period(rows: Columns) -> float:
    """Return the most time that the reports can cover. The first tells of earlier hours, and a date hides a day."""
    return float(np.ptp(rows["time"]) + np.nan_to_num(rows["duration"][0]) + DAY)


def _notes_on_surplus_hours(rows: Columns) -> list[str]:
    """Return a note if the reports have more hours than one ship has had, as those of two ships do."""
    stated = np.nansum(rows["duration"])
    if stated <= _CLOCK_GAIN * _longest_period(rows):
        return []
    return [
        f"the reports last {stated / HOUR:,.0f} h, but their times span {np.ptp(rows['time']) / HOUR:,.0f} h. "
        "All are counted. If they are of several ships, or some correct others, keep one report for each period."
    ]


def _refuse_counters(rows: Columns, amounts: Collection[str], name: str) -> None:
    speed = rows.get("speed", rows.get("distance", np.zeros(0)))
    for column in amounts:
        rises = np.diff(rows[column][~np.isnan(rows[column])])
        is_counter = len(rises) >= _FEWEST_FOR_A_COUNTER and (rises >= 0).all() and (rises > 0).mean() > 0.5
        if is_counter and not ((np.diff(speed) >= 0).all() and np.ptp(speed) > 0):
            raise InputError(
                f"{name}: {column} never falls, so it looks like a running total. Give what each row burnt."
            )
    stated, span = np.nansum(rows["duration"]), np.ptp(rows["time"])
    if stated > 2 * _longest_period(rows):
        raise InputError(
            f"{name}: the reports last {stated / HOUR:,.0f} h, but their times span {span / HOUR:,.0f} h. "
            "Give the hours of each report, or leave that column out with log.ignore."
        )
    if (rows["duration"] < 0).any():
        raise InputError(f"{name}: a report has negative hours.")


def reports_as_rows(
    rows: Columns, fuels: Collection[str], amounts: Collection[str], name: str, *, hours_are_steamed: bool
) -> tuple[Columns, list[str]]:
    """Return `rows` in order, with `time` as the start and flows for the `amounts` among the `fuels`, and notes."""
    rows = _without_copies(_in_order({"duration": np.full(len(rows["time"]), np.nan)} | rows))
    _refuse_counters(rows, amounts, name)
    duration = _durations(rows["time"], rows["duration"])
    has_fuel = ~np.isnan([rows[column] for column in fuels]).all(axis=0)
    notes = _notes_on_surplus_hours(rows)
    if rows.keys() & {"speed", "distance"}:
        rows["speed"], more_notes = speeds_with_stand_ins(rows, duration)
        notes += more_notes
    if "speed" in rows and (driving := [rows[column] for column in fuels if "engine" in column]):
        has_fuel &= ~((rows["speed"] > _DRIFT) & np.isnan(driving).all(axis=0)) | ("fuel" in fuels)
    for column in fuels:  # a consumer or a grade that was not used is often left blank
        rows[column] = np.where(has_fuel, np.nan_to_num(rows[column]), np.nan) / (duration if column in amounts else 1)
    if "speed" in rows and fuels:
        rows["speed"], more_notes = speeds_with_fuel(rows, fuels, duration, hours_are_steamed=hours_are_steamed)
        notes += more_notes
    rows = {column: values for column, values in rows.items() if column not in STAND_INS}
    rows |= {"time": _starts(rows["time"], duration), "duration": duration}
    return rows, [f"{name}: {note}" for note in notes]
