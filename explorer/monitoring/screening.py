"""Give each row its time and its voyage, and reject what cannot be used.

A verdict may depend on later rows, so rows wait until enough of those have come. Where a chunk ends then makes no
difference.
"""

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from evaluators.constants import HOUR
from explorer.monitoring.sensors import (
    SHORTEST_GAP,
    STOPPED,
    UNDER_POWER,
    Columns,
    fuel_parts,
    joined,
    rows_of,
    sensors_of,
)
from explorer.monitoring.ship import LoggedShip

CONTEXT = 10  # rows that a verdict looks at on either side, and the fewest in which a sensor can be stuck
IN_PORT = -1  # in place of a voyage's number
ACCEPTED, GAP, LONG_GAP, OUT_OF_SERVICE = "accepted", "gap in the log", "no log between voyages", "out of service"
PORT_STAY = "port stay (log.port_stays)"


def _runs(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The first and last row of each run of `CONTEXT` or more equal values."""
    same = np.concatenate([[False], values[1:] == values[:-1], [False]])
    edges = np.flatnonzero(same[1:] != same[:-1])
    first, last = edges[::2], edges[1::2]
    return first[last - first >= CONTEXT - 1], last[last - first >= CONTEXT - 1]


class Screen:
    def __init__(self, ship: LoggedShip) -> None:
        self.rows: Counter[str] = Counter()  # by the reason for leaving them out
        self.seconds: dict[str, float] = {}
        self.fuel: dict[str, float] = {}  # kg, as far as it is known
        self.start = self.end = np.nan
        self.ranges: dict[str, tuple[float, float]] = {}  # of each sensor, in the accepted rows
        self._ship, self._log, self._sensors = ship, ship.log, sensors_of(ship)
        # What held at the last row that was passed on
        self._stuck: set[str] = set()
        self._stopped = self._laid_up = False
        self._voyage = 0

    def accepted(self, chunks: Iterable[Columns]) -> Iterator[Columns]:
        """The usable rows, with `duration` and `voyage`."""
        held: list[Columns] = []
        done, horizon = 0, HOUR * max(self._log.max_stop_h, self._log.stuck_after_h)
        for chunk in chunks:
            rows = joined([*held, chunk])
            time = rows["time"]
            ready = min(int(np.searchsorted(time, time[-1] - horizon)), len(time) - CONTEXT)
            if ready > done:
                yield self._judge(rows, done, ready)
                rows, done = rows_of(rows, slice(max(ready - CONTEXT, 0), None)), min(ready, CONTEXT)
            held = [rows]
        if held:
            yield self._judge(held[0], done, len(held[0]["time"]))

    def _count(self, reason: str, rows: int, seconds: float, fuel: float = np.nan) -> None:
        if rows or seconds:
            self.rows[reason] += rows
            self.seconds[reason] = self.seconds.get(reason, 0.0) + seconds
            self.fuel[reason] = (
                np.nansum([self.fuel.get(reason, 0.0), fuel]) if fuel == fuel else self.fuel.get(reason, np.nan)
            )

    def _judge(self, rows: Columns, start: int, stop: int) -> Columns:
        """Rule on the rows from `start` to `stop`. The others are their context."""
        time, part = rows["time"], slice(start, stop)
        end = time[-1] + (rows["duration"][-1] if "duration" in rows else 0.0)
        self.start, self.end = np.fmin(self.start, time[0]), end
        interval = np.diff(time, append=end)
        duration = (rows["duration"] if "duration" in rows else np.where(self._gaps(interval), 0.0, interval))[part]
        silence = (interval[part] - duration).round(3)
        is_long_gap = silence > self._log.max_stop_h * HOUR
        self._count(GAP, 0, silence[(silence > 0) & ~is_long_gap].sum())
        self._count(LONG_GAP, 0, silence[is_long_gap].sum())
        laid_up = self._long_stops(rows, start, stop)
        fuel = np.sum([rows[name][part] for name in fuel_parts(self._ship, rows, whole=False)], axis=0)
        kept = np.ones(len(duration), dtype=bool)
        skipped = (PORT_STAY, laid_up & (self._log.port_stays == "skip"))
        for reason, is_bad in (skipped, *self._faults(rows, fuel, start, stop)):
            if is_bad.any():
                is_bad = is_bad & kept
                # A report's tonnes are a fact even where they cannot be this ship's. A wild reading of a meter is not.
                is_known = is_bad & (fuel >= 0) & ((fuel <= self._sensors["fuel"].highest) | ("duration" in rows))
                burnt = fuel[is_known] @ duration[is_known] if is_known.any() else np.nan
                self._count(reason, int(is_bad.sum()), duration[is_bad].sum(), burnt)
                kept &= ~is_bad
        ends = np.cumsum(laid_up | is_long_gap)
        voyage = np.where(laid_up, IN_PORT, self._voyage + np.append(0, ends[:-1]))
        self._voyage += int(ends[-1])
        self._count(ACCEPTED, int(kept.sum()), duration[kept].sum())
        kept &= duration > 0
        usable = rows_of(rows, part) | {"duration": duration, "voyage": voyage}
        usable = usable if kept.all() else rows_of(usable, kept)
        for name in usable.keys() & self._sensors.keys() if kept.any() else ():
            low, high = self.ranges.get(name, (np.inf, -np.inf))
            self.ranges[name] = min(low, usable[name].min()), max(high, usable[name].max())
        return usable

    def _gaps(self, interval: np.ndarray) -> np.ndarray:
        if self._log.max_gap_h:
            return interval > self._log.max_gap_h * HOUR
        is_gap = interval > SHORTEST_GAP
        if (long := np.flatnonzero(is_gap)).size and len(interval) > 2:
            # The logger's pace may change, so an interval is compared with those on either side of it.
            around = np.pad(interval[:-1], 5, mode="reflect")
            usual = [np.median(around[long[:, None] + side + np.arange(5)], axis=1) for side in (0, 6)]
            is_gap[long] = interval[long] > 3 * np.maximum(*usual)
            return is_gap
        return np.zeros_like(is_gap)

    def _long_stops(self, rows: Columns, start: int, stop: int) -> np.ndarray:
        """Stops that are too long to be part of a voyage."""
        time, speed = rows["time"][start:], rows["speed"][start:]
        stopped = np.abs(speed) < STOPPED
        if (unknown := ~(np.abs(speed) <= self._sensors["speed"].highest)).any():  # a bad reading ends no stop
            last_known = np.maximum.accumulate(np.where(unknown, -1, np.arange(len(speed))))
            stopped = np.where(last_known < 0, self._stopped, stopped[last_known])
        for name in rows:
            if name.endswith(("shaft_torque", "shaft_power")):  # a tug that pulls without moving is at work
                stopped &= ~(rows[name][start:] > self._sensors[name].zero)
        edges = np.flatnonzero(np.diff(stopped, prepend=False, append=False))
        first, end = edges[::2], edges[1::2]
        until = time + rows["duration"][start:] if "duration" in rows else time
        is_long = until[end - 1] - time[first] > self._log.max_stop_h * HOUR
        if self._stopped and stopped[0]:
            is_long[0] = self._laid_up
        laid_up, count = np.zeros(len(time), dtype=bool), stop - start
        for begin, finish in zip(first[is_long], end[is_long], strict=True):
            laid_up[begin:finish] = True
        self._stopped, self._laid_up = stopped[count - 1], laid_up[count - 1]
        return laid_up[:count]

    def _faults(self, rows: Columns, fuel: np.ndarray, start: int, stop: int) -> Iterator[tuple[str, np.ndarray]]:
        sensors = {name: sensor for name, sensor in self._sensors.items() if name in rows}
        for name, sensor in sensors.items():
            values = rows[name][start:stop]
            if not sensor.lowest <= values.min() <= values.max() <= sensor.highest:
                yield f"blank {name}", np.isnan(values)
                yield f"impossible {name}", values > sensor.highest
                yield f"negative {name}", values < sensor.lowest
        if "boiler_fuel" in rows:
            yield "blank boiler_fuel", np.isnan(rows["boiler_fuel"][start:stop])
            yield "impossible boiler_fuel", np.abs(rows["boiler_fuel"][start:stop]) > self._sensors["fuel"].highest
        for name, sensor in sensors.items():
            if sensor.can_stick and "duration" not in rows:
                yield f"stuck {name}", self._stuck_rows(rows, name, start, stop)
        yield "no fuel under way", (fuel <= 0) & (rows["speed"][start:stop] > UNDER_POWER)
        yield OUT_OF_SERVICE, (fuel <= 0) & (rows["speed"][start:stop] < STOPPED)

    def _stuck_rows(self, rows: Columns, name: str, start: int, stop: int) -> np.ndarray:
        values, time = rows[name], rows["time"]
        is_stuck = np.zeros(len(values), dtype=bool)
        first, last = _runs(values)
        long = time[last] - time[first] >= self._log.stuck_after_h * HOUR
        continued = (first < start) & (name in self._stuck)
        suspect = (first >= start) & (first < stop) & long & (np.abs(values[first]) > self._sensors[name].zero)
        for run in np.flatnonzero(continued | suspect):
            is_stuck[first[run] : last[run] + 1] = continued[run] or self._has_frozen(rows, name, first[run])
        (self._stuck.add if is_stuck[stop - 1] else self._stuck.discard)(name)
        return is_stuck[start:stop]

    def _has_frozen(self, rows: Columns, name: str, first: int) -> bool:
        """Whether a value that holds from row `first` is a fault, rather than a coarse reading of a steady ship."""
        time = rows["time"]
        end = max(int(np.searchsorted(time, time[first] + self._log.stuck_after_h * HOUR)) + 1, first + CONTEXT)
        others = (rows[other][first:end] for other in rows if other in self._sensors and other != name)
        others_move = any((np.abs(np.diff(values)) > 0).mean() >= 0.5 for values in others)
        if first == 0:  # the log opens with it, and a speed or a hotel load may well be steady
            return others_move and name != "speed" and not name.startswith("genset")
        changes = np.diff(rows[name][max(first - CONTEXT, 0) : first + 1])
        jitters = (changes[1:] * changes[:-1] < 0).sum() >= 2
        return bool((changes != 0).mean() >= 0.5 and (jitters or others_move))
