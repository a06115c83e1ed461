"""A track's speeds: their scale, the values that mean "not available", glitches, and those that positions give."""

import re

import numpy as np

from evaluators.constants import GRAVITY
from explorer.errors import InputError
from explorer.tables.units import KNOT
from explorer.voyage.tracks.timeline import drop_repeats
from explorer.voyage.tracks.track import Particulars, Reports

_FASTEST_SHIP = 60 * KNOT
_AIS_LIMIT = 102.15 * KNOT  # 102.2 means "or more", and 102.3 "not available"
_LONGEST_STRAIGHT_RUN_S = 1800
_GLITCH_INTERVAL_S = 600
_SAMPLE_PAIRS = 50_000
_LONG_RANGE_CODE = 63  # message 27, for satellites, has whole knots and this for "not available"
_CLEAR_RUN_M = 500  # far more than the error of a position
_FASTEST_DRIFT = 4 * KNOT
_FEWEST_DEAD_LEGS = 3
_DISPLACEMENT_TYPES = re.compile("cargo|bulk|container|tanker|tug|tow|dredg")


def blank_unavailable(reports: Reports, scale: float | None, *, is_ais: bool) -> None:
    """Scale the speeds, and blank AIS's codes for no speed, whether written in knots or in tenths."""
    speed = reports["speed"] * (scale or 1.0)
    as_written = reports["speed"] / KNOT
    is_code = np.isclose(as_written, 102.3) | np.isclose(as_written, 1023) | np.isclose(speed / KNOT, 102.3)
    is_code |= is_ais & np.isclose(speed / KNOT, _LONG_RANGE_CODE)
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


def _fastest_possible(ship: Particulars) -> float:
    """In m/s. A small craft may plane, and a passenger ship may be a fast one."""
    if not ship.length:
        return np.inf
    froude = 0.6 if _DISPLACEMENT_TYPES.search(ship.type or "") else 1.1
    return (
        froude * float(np.sqrt(GRAVITY * ship.length))
        if ship.length > 50 or (froude < 1 and ship.length > 20)
        else np.inf
    )


def _ruled_out(reports: Reports, known: np.ndarray, ship: Particulars) -> np.ndarray:
    """Which of the rows `known` have a speed that neither the hull, nor the positions and other reports, allow."""
    from scipy.ndimage import median_filter  # slow to import, and most studies have no track

    speed, gaps = reports["speed"][known], np.diff(reports["time"][known])
    with np.errstate(divide="ignore", invalid="ignore"):
        implied = np.pad(reports.distance(known[:-1], known[1:]) / gaps, 1, constant_values=np.nan)
    gaps = np.pad(gaps, 1, constant_values=np.inf)
    made_good, nearest = np.fmax(implied[:-1], implied[1:]), np.minimum(gaps[:-1], gaps[1:])
    is_confirmed = made_good > 0.7 * speed
    wrong = (speed > _fastest_possible(ship)) & ~is_confirmed
    if (is_confirmed & (speed > KNOT)).any():  # or the positions are themselves in doubt
        wrong |= (speed > 3 * KNOT) & (made_good < 0.02 * speed) & (speed * nearest > _CLEAR_RUN_M)
    stands_out = speed > 1.3 * median_filter(speed, 5, mode="mirror").max() + 2 * KNOT
    if len(known) >= 20:
        wrong |= stands_out & (nearest < _GLITCH_INTERVAL_S)
    if (is_confirmed & (speed > KNOT)).sum() >= 3:  # enough to know how fast she goes
        wrong |= (
            stands_out & (speed > 1.3 * np.fmax(made_good, speed[is_confirmed].max()) + 2 * KNOT) & ~np.isnan(made_good)
        )
    return wrong


def blank_glitches(reports: Reports, ship: Particulars) -> None:
    """Blank speeds over ground that no ship made: one of them would otherwise size the whole plant."""
    speed = np.where((reports["speed"] < 0) | (reports["speed"] > _AIS_LIMIT), np.nan, reports["speed"])
    known = np.flatnonzero(~np.isnan(speed))
    if len(known):
        speed[known[_ruled_out(reports, known, ship)]] = np.nan
    if (is_glitch := np.isnan(speed) & ~np.isnan(reports["speed"])).any():
        reports.note(f"the speed in {reports.describe(is_glitch)} is a glitch and counts as not available.")
    reports.columns["speed"] = speed


def fill_dead_log(reports: Reports) -> None:
    """Where the speed log reads 0 while the positions show a steady passage, take the speed from those."""
    speed = reports["speed"]
    if "latitude" not in reports or "current" in reports:  # she may well drift with a current
        return
    if not (speed == 0).any():
        return
    rows = _minutes(reports)
    interval = np.diff(reports["time"][rows])
    at_zero = np.flatnonzero((speed[rows[:-1]] == 0) & (speed[rows[1:]] == 0) & (interval > 0))
    made_good = np.zeros(len(interval))
    made_good[at_zero] = reports.distance(rows[at_zero], rows[at_zero + 1]) / interval[at_zero]
    is_dead = (made_good > _FASTEST_DRIFT) & (made_good < _FASTEST_SHIP)
    edges = np.flatnonzero(np.diff(is_dead, prepend=False, append=False))
    is_filled, seconds = np.zeros(len(reports), dtype=bool), 0.0
    for first, end in zip(edges[::2], edges[1::2], strict=True):
        # A stray position takes her out and back, which is no passage.
        straight = reports.distance(rows[[first]], rows[[end]])[0]
        if end - first < _FEWEST_DEAD_LEGS or straight < made_good[first:end] @ interval[first:end] / 2:
            continue
        span = slice(rows[first], rows[end])
        is_filled[span] = speed[span] == 0
        speed[span] = np.where(
            is_filled[span], np.repeat(made_good[first:end], np.diff(rows[first : end + 1])), speed[span]
        )
        seconds += interval[first:end].sum()
    if is_filled.any():
        reports.note(
            f"the speed is 0 in {reports.describe(is_filled)}, {seconds / 3600:,.1f} h in all, while she is on "
            "passage. There it is worked out from the positions."
        )


def _minutes(reports: Reports) -> np.ndarray:
    """Rows a minute or so apart, so that rounded positions and times matter little."""
    return np.flatnonzero(np.diff(np.floor(reports["time"] / 60), prepend=-np.inf))


def _made_good(reports: Reports, ahead: int = 1) -> np.ndarray:
    origins = np.arange(len(reports) - ahead)
    return reports.distance(origins, origins + ahead) / (reports["time"][ahead:] - reports["time"][:-ahead])


def from_positions(reports: Reports) -> None:
    """Give each row the speed that takes her to the next. Needs rows in time order."""
    reports.drop(np.isnan(reports["latitude"] + reports["longitude"]), "with no position")
    drop_repeats(reports)
    if len(reports) > 2:
        time, rows = reports["time"], _minutes(reports)[1:]
        is_apart = (np.diff(time[rows], prepend=time[0]) >= 30) & (time[-1] - time[rows] >= 30)
        reports.select(np.r_[0, rows[is_apart], len(time) - 1])
    if len(reports) > 2:
        legs = _made_good(reports)
        detour, usual = np.minimum(legs[:-1], legs[1:]), np.median(legs[legs >= min(KNOT, legs.max())])
        is_spike = (detour > min(3 * usual, _FASTEST_SHIP)) & (detour > np.fmax(2 * _made_good(reports, 2), KNOT))
        reports.drop(np.pad(is_spike, 1), "with a position far off the track")
    legs = _made_good(reports) if len(reports) > 1 else np.empty(0)
    legs = np.where(legs > _FASTEST_SHIP, np.nan, legs)
    reports.columns["speed"] = np.append(legs, legs[-1] if len(legs) else [np.nan] * len(reports))
    reports.note("the speeds are worked out from the positions, in straight lines at least half a minute long.")


def _ratio_to_positions(reports: Reports) -> float | None:
    """The median of reported over implied speed, where the ship clearly moved. None if she never did."""
    rows = _minutes(reports)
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
