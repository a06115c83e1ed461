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
_MISSED_REPORT = 1.5  # usual intervals. After any longer, reports are missing


def _in_order(rows: Columns) -> Columns:
    """Return the reports in order of time. Those that share a date keep their order, even in a log written backward."""
    steps = np.diff(rows["time"])
    if (steps < 0).sum() > (steps > 0).sum():
        rows = rows_of(rows, slice(None, None, -1))
    return rows_of(rows, np.argsort(rows["time"], kind="stable"))


def _without_copies(rows: Columns) -> Columns:
    """Return the reports without copies. Equal ones of one date are copies if the day has no room for both."""
    frame = pd.DataFrame(rows)
    has_room = frame.groupby("time")["duration"].transform("sum").between(1, _LONGEST_DAY)
    return rows_of(rows, ~(frame.duplicated() & ~has_room).to_numpy())


def _durations(time: Floats, stated: Floats) -> Floats:
    """Return each report's seconds. One that states none has what is left of the time since the last one."""
    dates, date_of_row = np.unique(time, return_inverse=True)
    intervals = np.diff(dates)
    usual = float(np.median(intervals)) if len(intervals) else DAY
    available = np.append(usual, np.where(intervals > _MISSED_REPORT * usual, usual, intervals))
    is_stated = stated >= _SHORTEST_REPORT
    left = available - np.bincount(date_of_row, np.where(is_stated, stated, 0.0))
    left_for_each = left / np.maximum(np.bincount(date_of_row, ~is_stated), 1)
    return np.where(is_stated, stated, np.maximum(left_for_each[date_of_row], min(HOUR, usual)))


def _starts(time: Floats, duration: Floats) -> Floats:
    """Return when each report starts: at the end of the last one, except across a gap.

    Dates without times, and changes of clocks, make no gap.
    """
    # Each report's own duration, and that of the later ones of its date
    until_date = pd.Series(duration[::-1]).groupby(time[::-1]).cumsum().to_numpy()[::-1]
    has_only_dates = (time % DAY == 0).all()
    slack = DAY - HOUR if has_only_dates else min(DAY, float(np.median(duration))) / 2
    starts = np.empty(len(time))
    clock = -np.inf
    for row, (own_start, length) in enumerate(zip((time - until_date).tolist(), duration.tolist(), strict=True)):
        if own_start - clock > slack:
            clock = own_start
        starts[row] = clock
        clock += length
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
    """Raise an error if a column of fuel looks like a running total, unless the speed rises all the way too."""
    speed = rows.get("speed", rows.get("distance", np.zeros(0)))
    for column in amounts:
        rises = np.diff(rows[column][~np.isnan(rows[column])])
        is_counter = len(rises) >= _FEWEST_FOR_A_COUNTER and (rises >= 0).all() and (rises > 0).mean() > 0.5
        if is_counter and not ((np.diff(speed) >= 0).all() and np.ptp(speed) > 0):
            raise InputError(
                f"{name}: {column} never falls, so it looks like a running total. Give what each row burnt."
            )


def _refuse_impossible_hours(rows: Columns, name: str) -> None:
    stated = np.nansum(rows["duration"])
    span = np.ptp(rows["time"])
    if stated > 2 * _longest_period(rows):
        raise InputError(
            f"{name}: the reports last {stated / HOUR:,.0f} h, but their times span {span / HOUR:,.0f} h. "
            "Give the hours of each report, or leave that column out with log.ignore."
        )
    if (rows["duration"] < 0).any():
        raise InputError(f"{name}: a report has negative hours.")


def _has_fuel(rows: Columns, fuels: Collection[str]) -> np.ndarray:
    """Return whether each report gives its fuel. Under way, that takes the main engines' or the whole ship's."""
    has_fuel = np.asarray(~np.isnan([rows[column] for column in fuels]).all(axis=0))
    of_engines = [rows[column] for column in fuels if "engine" in column]
    if "speed" in rows and of_engines and "fuel" not in fuels:
        lacks_engine_fuel = (rows["speed"] > _DRIFT) & np.isnan(of_engines).all(axis=0)
        has_fuel &= ~lacks_engine_fuel
    return has_fuel


def reports_as_rows(
    rows: Columns, fuels: Collection[str], amounts: Collection[str], name: str, *, hours_are_steamed: bool
) -> tuple[Columns, list[str]]:
    """Return `rows` in order, with `time` as the start and flows for the `amounts` among the `fuels`, and notes."""
    rows = {"duration": np.full(len(rows["time"]), np.nan)} | rows
    rows = _without_copies(_in_order(rows))
    _refuse_counters(rows, amounts, name)
    _refuse_impossible_hours(rows, name)
    duration = _durations(rows["time"], rows["duration"])
    notes = _notes_on_surplus_hours(rows)
    if rows.keys() & {"speed", "distance"}:
        rows["speed"], more_notes = speeds_with_stand_ins(rows, duration)
        notes += more_notes
    has_fuel = _has_fuel(rows, fuels)
    for column in fuels:  # a consumer or a grade that was not used is often left blank
        rows[column] = np.where(has_fuel, np.nan_to_num(rows[column]), np.nan)
        if column in amounts:
            rows[column] = rows[column] / duration
    if "speed" in rows and fuels:
        rows["speed"], more_notes = speeds_with_fuel(rows, fuels, duration, hours_are_steamed=hours_are_steamed)
        notes += more_notes
    rows = {column: values for column, values in rows.items() if column not in STAND_INS}
    rows |= {"time": _starts(rows["time"], duration), "duration": duration}
    return rows, [f"{name}: {note}" for note in notes]
