"""Signals that were logged at different times: one file for each, or a draught that is written now and then."""

from collections.abc import Sequence

import numpy as np

from evaluators.constants import HOUR
from explorer.monitoring.sensors import CONDITIONS, SHORTEST_GAP, STOPPED, Columns
from explorer.monitoring.ship import LoggedShip
from explorer.voyage.columns import COLUMNS, HIGHEST_BEAUFORT, beaufort_of
from explorer.voyage.weather.meeting import through_water, weather_met


def joined_on_time(signals: Sequence[Columns], max_gap_h: float | None) -> Columns:
    """A row for every time of any signal. Each reading holds until its own next, and is blank across a gap."""
    ends = [one["time"][-1:] + one["duration"][-1:] for one in signals if "duration" in one]
    time = np.unique(np.concatenate([*(one["time"] for one in signals), *ends]))
    rows = {"time": time}
    for one in signals:
        holds = one.get("duration", np.diff(one["time"], append=one["time"][-1]))
        if "duration" not in one:
            longest = max_gap_h * HOUR if max_gap_h else max(SHORTEST_GAP, 3 * float(np.median(holds)))
            holds = np.where(holds > longest, 0.0, holds)
        latest = np.maximum(np.searchsorted(one["time"], time, "right") - 1, 0)
        is_known = (time >= one["time"][0]) & (time < one["time"][latest] + holds[latest])
        for name in one.keys() - {"time", "duration"}:
            is_held = name == "mode" or name.startswith(CONDITIONS)
            values = one[name][latest] if is_held else np.where(is_known, one[name][latest], np.nan)
            rows[name] = rows[name] + values if name in rows else values  # the fuel of sister machines
    return rows


class HeldConditions:
    """Makes one `draught` and one `beaufort` of a log's columns. The last good reading holds, so none rejects a row."""

    def __init__(self, ship: LoggedShip) -> None:
        design = float(ship.record.hull.draught)
        self._deepest = 1.5 * design if design > 0 else COLUMNS["draught"].most
        self._last: dict[str, float] = {}

    def held(self, rows: Columns) -> Columns:
        blank = np.full(len(rows["time"]), np.nan)
        found = {name: rows[name] for name in rows if name.startswith(CONDITIONS)}
        out = {name: values for name, values in rows.items() if name not in found}
        if "draught" in found or {"draught_fore", "draught_aft"} <= found.keys():
            ends = (found.get("draught_fore", blank) + found.get("draught_aft", blank)) / 2
            draught = np.where(found.get("draught", blank) > 0, found.get("draught", blank), ends)
            out["draught"] = self._filled("draught", draught, (draught > 0) & (draught <= self._deepest))
        if "beaufort" in found or "wind_speed" in found:
            wind = found.get("wind_speed", blank)
            force = np.where(wind >= 0, beaufort_of(np.abs(wind)), found.get("beaufort", blank))
            out["beaufort"] = self._filled("beaufort", force, (force >= 0) & (force <= HIGHEST_BEAUFORT))
        return out

    def _filled(self, name: str, values: np.ndarray, is_good: np.ndarray) -> np.ndarray:
        before = self._last.get(name, values[is_good.argmax()] if is_good.any() else 0.0)
        latest = np.maximum.accumulate(np.where(is_good, np.arange(len(values)), -1))
        filled = np.where(latest < 0, before, values[latest])
        if is_good.any():
            self._last[name] = filled[-1]
        return filled


def in_weather(rows: Columns, ship: LoggedShip, name: str, *, is_over_ground: bool) -> Columns:
    """`rows` without positions, and with the wind and the speed through the water from the study's weather."""
    latitude, longitude = (rows.pop(key, np.full(len(rows["time"]), np.nan)) for key in ("latitude", "longitude"))
    if not (ship.spec.weather and ship.spec.weather.files and (is_moving := rows["speed"] >= STOPPED).any()):
        return rows
    met = weather_met(
        ship.study.files, ship.spec.weather, (latitude, longitude, rows["time"]), is_moving, name, keep=False
    )[0]
    if is_over_ground and "current" in met:
        rows["speed"] = through_water(rows["speed"], met)
    return rows if "wind_speed" not in met or "beaufort" in rows else {"wind_speed": met["wind_speed"]} | rows
