"""From reports in any order to steps that follow each other."""

from datetime import UTC, datetime

import numpy as np

from explorer.errors import InputError
from explorer.schema.voyage import Voyage
from explorer.voyage.tracks.track import Reports

_HOUR = 3600.0


def check_elapsed_time(reports: Reports) -> None:
    """A column such as time_h that falls or stands still holds each step's duration, and sorting would hide that."""
    steps = np.diff(reports["time"])
    if (steps < 0).any() or (len(steps) and (steps == 0).all()):
        line = reports["line"][1 + np.argmax(steps < 0)]
        raise InputError(
            f"{reports.name}, line {line}: the elapsed time does not rise. "
            "If the column holds the length of each step, call it duration, as in duration_h."
        )


def sort_and_trim(reports: Reports, settings: Voyage) -> None:
    reports.drop(np.isnan(reports["time"]), "with no time")
    if not len(reports):
        raise InputError(f"{reports.name} has no row with a time.")
    if (np.diff(reports["time"]) < 0).any():
        reports.select(np.argsort(reports["time"], kind="stable"))
        reports.note("rows sorted by time.")
    time = reports["time"]
    is_outside = (time < _seconds(settings.start, -np.inf)) | (time > _seconds(settings.end, np.inf))
    keys = f"{reports.key}.start and {reports.key}.end"
    if is_outside.all():
        raise InputError(f"{reports.name} runs from {_moment(time[0])} to {_moment(time[-1])}, outside {keys}.")
    reports.drop(is_outside, f"outside {keys}")


def drop_repeats(reports: Reports) -> None:
    reports.drop(np.diff(reports["time"], prepend=-np.inf) == 0, "with the same time as another")


def step_durations(reports: Reports, settings: Voyage) -> np.ndarray:
    """Each report holds until the next. The last, and one before a gap that is skipped, get no time."""
    intervals = np.diff(reports["time"])
    limit = settings.max_gap_h * _HOUR if settings.max_gap_h else max(_HOUR, 3 * float(np.median(intervals)))
    gaps = np.flatnonzero(intervals > limit)
    if len(gaps):
        longest = gaps[intervals[gaps].argmax()]
        found = (
            f"gaps longer than {limit / _HOUR:.3g} h ({reports.key}.max_gap_h): {len(gaps):,}, "
            f"{intervals[gaps].sum() / _HOUR:,.1f} h in all, the longest after line {reports['line'][longest]}."
        )
        if settings.gaps == "fill":
            reports.note(f"{found} {_fill(reports, gaps, intervals[gaps])}")
            intervals = np.diff(reports["time"])
        else:
            reports.note(f'{found} They are left out; {reports.key}.gaps = "fill" keeps their time.')
            intervals[gaps] = 0
    if not intervals.any():
        raise InputError(
            f"{reports.name}: all rows are more than {reports.key}.max_gap_h = {limit / _HOUR:g} apart. "
            f'Raise it, or set {reports.key}.gaps = "fill".'
        )
    return np.append(intervals, 0.0)


def _fill(reports: Reports, gaps: np.ndarray, lengths: np.ndarray) -> str:
    """Sail each gap at the speed that covers the distance between its ends, and say what was done."""
    made_good = reports.distance(gaps, gaps + 1) / lengths
    if "speed" not in reports or "propulsion" in reports or np.isnan(made_good).all():
        return "The row before each holds through it."
    speed = reports["speed"]
    # A wrong position must not make a new top speed.
    speed[gaps] = np.where(np.isnan(made_good), speed[gaps], np.minimum(made_good, speed.max()))
    return "Each is sailed in a straight line at a steady speed."


def _seconds(moment: datetime | None, default: float) -> float:
    return default if moment is None else moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _moment(seconds: float) -> str:
    return str(np.datetime64(int(seconds), "s"))
