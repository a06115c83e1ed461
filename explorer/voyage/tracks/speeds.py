"""Reported speeds: their scale, the values that mean "not available", and glitches."""

import numpy as np

from explorer.errors import InputError
from explorer.tables.units import KNOT
from explorer.voyage.tracks.track import Reports

_FASTEST_SHIP = 60 * KNOT
_AIS_LIMIT = 102.15 * KNOT  # 102.2 means "or more", and 102.3 "not available"
_LONGEST_STRAIGHT_RUN_S = 1800
_GLITCH_INTERVAL_S = 600
_SAMPLE_PAIRS = 50_000


def blank_unavailable(reports: Reports, scale: float | None) -> None:
    """Scale the speeds, and blank AIS's code for no speed, whether written in knots or in tenths."""
    speed = reports["speed"] * (scale or 1.0)
    as_written = reports["speed"] / KNOT
    is_code = np.isclose(as_written, 102.3) | np.isclose(as_written, 1023) | np.isclose(speed / KNOT, 102.3)
    reports.columns["speed"] = np.where(is_code, np.nan, speed)
    if scale not in (None, 1):
        reports.note(f"speeds multiplied by {scale:g} ({reports.key}.speed_scale).")


def check_scale(reports: Reports, scale: float | None) -> None:
    """Refuse speeds that are about ten times, or a tenth of, what the positions imply. Needs rows in time order."""
    speed = reports["speed"]
    ratio = _ratio_to_positions(reports)
    key = f"{reports.key}.speed_scale"
    if ratio is None:
        moving = speed[speed > KNOT]
        if len(moving) and np.median(moving) > _FASTEST_SHIP:
            raise InputError(
                f"{reports.name}: the usual speed is {np.median(moving) / KNOT:.0f} kn. "
                f"If the file has tenths of a knot, set {key} = {(scale or 1) / 10:g}."
            )
    elif not 0.2 < ratio < 5 and scale != 1:
        fix = (scale or 1) * 10.0 ** -round(np.log10(ratio))
        raise InputError(
            f"{reports.name}: the speeds are {ratio:.1f} times what the positions imply. "
            f"Set {key} = {fix:g} to correct them (0.1 reads tenths of a knot), or {key} = 1 to take them as written."
        )
    elif not 0.7 < ratio < 1.4:
        reports.note(f"the speeds are {ratio:.2f} times what the positions imply. Check their unit, or set {key}.")


def blank_glitches(reports: Reports) -> None:
    """Blank speeds over ground that no ship made: one of them would otherwise size the whole plant."""
    speed = np.where((reports["speed"] < 0) | (reports["speed"] > _AIS_LIMIT), np.nan, reports["speed"])
    known = np.flatnonzero(~np.isnan(speed))
    if len(known) >= 20:
        from scipy.ndimage import median_filter  # slow to import, and most studies have no track

        sustained = median_filter(speed[known], 5, mode="mirror").max()
        intervals = np.diff(reports["time"][known], prepend=-np.inf, append=np.inf)
        is_brief = np.minimum(intervals[:-1], intervals[1:]) < _GLITCH_INTERVAL_S
        speed[known[is_brief & (speed[known] > 1.3 * sustained + 2 * KNOT)]] = np.nan
    if (is_glitch := np.isnan(speed) & ~np.isnan(reports["speed"])).any():
        reports.note(f"the speed in {reports.describe(is_glitch)} is a glitch and counts as not available.")
    reports.columns["speed"] = speed


def _ratio_to_positions(reports: Reports) -> float | None:
    """The median of reported over implied speed, where the ship clearly moved. None if she never did."""
    # A minute or so apart, so that rounded positions and times matter little.
    rows = np.flatnonzero(np.diff(np.floor(reports["time"] / 60), prepend=-np.inf))
    if len(rows) < 3:
        rows = np.arange(len(reports))
    stride = 1 + len(rows) // _SAMPLE_PAIRS
    origins, ends = rows[:-1:stride], rows[1::stride]
    interval = reports["time"][ends] - reports["time"][origins]
    run = reports.distance(origins, ends)
    reported = (reports["speed"][origins] + reports["speed"][ends]) / 2
    is_clear = (interval > 0) & (run > 30) & (run > KNOT * interval) & (run < _FASTEST_SHIP * interval)
    is_clear &= reported > 0.3 * KNOT
    # Over long intervals a ship turns, so they serve only when there are no others.
    if (is_short := is_clear & (interval <= _LONGEST_STRAIGHT_RUN_S)).sum() >= 2:
        is_clear = is_short
    return float(np.median(reported[is_clear] * interval[is_clear] / run[is_clear])) if is_clear.sum() >= 2 else None
