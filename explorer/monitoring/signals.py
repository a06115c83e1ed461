"""Signals that were logged at different times: one file for each, or a draught that is written now and then."""

from collections.abc import Sequence

import numpy as np

from evaluators.constants import HOUR
from evaluators.records import Floats
from explorer.monitoring.sensors import CONDITIONS, SHORTEST_GAP, STOPPED, Columns
from explorer.monitoring.ship import LoggedShip
from explorer.voyage.columns import COLUMNS, HIGHEST_BEAUFORT, beaufort_of
from explorer.voyage.weather.meeting import through_water, weather_met

_GAP_FACTOR = 3  # a silence of more than this many usual intervals is a gap
_DEEPEST_DRAUGHT = 1.5  # of the design draught. Any more is a bad reading


def _holding_times(signal: Columns, max_gap_h: float | None) -> Floats:
    """Return the seconds for which each reading holds: its stated duration, or until the next, or 0 before a gap."""
    if "duration" in signal:
        return signal["duration"]
    intervals = np.diff(signal["time"], append=signal["time"][-1])
    longest = max_gap_h * HOUR if max_gap_h else max(SHORTEST_GAP, _GAP_FACTOR * float(np.median(intervals)))
    return np.where(intervals > longest, 0.0, intervals)


def joined_on_time(signals: Sequence[Columns], max_gap_h: float | None) -> Columns:
    """Return a row for every time of any signal. Each reading holds until its own next, and is blank across a gap."""
    starts = [signal["time"] for signal in signals]
    ends = [signal["time"][-1:] + signal["duration"][-1:] for signal in signals if "duration" in signal]
    time = np.unique(np.concatenate(starts + ends))
    rows = {"time": time}
    for signal in signals:
        holds_until = signal["time"] + _holding_times(signal, max_gap_h)
        latest = np.maximum(np.searchsorted(signal["time"], time, "right") - 1, 0)
        is_known = (time >= signal["time"][0]) & (time < holds_until[latest])
        for name in signal.keys() - {"time", "duration"}:
            values = signal[name][latest]
            holds_across_gaps = name == "mode" or name.startswith(CONDITIONS)
            if not holds_across_gaps:
                values = np.where(is_known, values, np.nan)
            rows[name] = rows[name] + values if name in rows else values  # the fuel of sister machines
    return rows


class HeldConditions:
    """Makes one `draught` and one `beaufort` of a log's columns. The last good reading holds, so none rejects a row."""

    def __init__(self, ship: LoggedShip) -> None:
        design_draught = float(ship.record.hull.draught)
        self._deepest = _DEEPEST_DRAUGHT * design_draught if design_draught > 0 else COLUMNS["draught"].most
        self._last_good: dict[str, float] = {}

    def fill_in(self, rows: Columns) -> Columns:
        """Return the next chunk of `rows`, with `draught` and `beaufort` in place of the logged conditions."""
        blank = np.full(len(rows["time"]), np.nan)
        logged = {name: values for name, values in rows.items() if name.startswith(CONDITIONS)}
        result = {name: values for name, values in rows.items() if name not in logged}
        if "draught" in logged or {"draught_fore", "draught_aft"} <= logged.keys():
            stated = logged.get("draught", blank)
            mean_of_ends = (logged.get("draught_fore", blank) + logged.get("draught_aft", blank)) / 2
            draught = np.where(stated > 0, stated, mean_of_ends)
            result["draught"] = self._fill_forward("draught", draught, (draught > 0) & (draught <= self._deepest))
        if "beaufort" in logged or "wind_speed" in logged:
            wind = logged.get("wind_speed", blank)
            force = np.where(wind >= 0, beaufort_of(np.abs(wind)), logged.get("beaufort", blank))
            result["beaufort"] = self._fill_forward("beaufort", force, (force >= 0) & (force <= HIGHEST_BEAUFORT))
        return result

    def _fill_forward(self, name: str, values: np.ndarray, is_good: np.ndarray) -> np.ndarray:
        """Return `values`, with the last good one in place of each bad one. At the log's start, that is the first."""
        first_good = values[is_good.argmax()] if is_good.any() else 0.0
        before = self._last_good.get(name, first_good)
        latest_good_row = np.maximum.accumulate(np.where(is_good, np.arange(len(values)), -1))
        filled = np.where(latest_good_row < 0, before, values[latest_good_row])
        if is_good.any():
            self._last_good[name] = filled[-1]
        return filled


def with_weather(rows: Columns, ship: LoggedShip, name: str, *, is_over_ground: bool) -> Columns:
    """Return `rows` without positions, and with the wind and the speed through the water from the study's weather."""
    blank = np.full(len(rows["time"]), np.nan)
    latitude = rows.pop("latitude", blank)
    longitude = rows.pop("longitude", blank)
    weather = ship.spec.weather
    if not (weather and weather.files):
        return rows
    is_moving = rows["speed"] >= STOPPED
    if not is_moving.any():
        return rows
    met = weather_met(ship.study.files, weather, (latitude, longitude, rows["time"]), is_moving, name, keep=False)[0]
    if is_over_ground and "current" in met:
        rows["speed"] = through_water(rows["speed"], met)
    if "wind_speed" in met and "beaufort" not in rows:
        return {"wind_speed": met["wind_speed"]} | rows  # a logged wind comes first
    return rows
