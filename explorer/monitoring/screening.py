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

# What became of a row, or of the time between rows
ACCEPTED = "accepted"
GAP = "gap in the log"
LONG_GAP = "no log between voyages"
OUT_OF_SERVICE = "out of service"
PORT_STAY = "port stay (log.port_stays)"

_PACE_INTERVALS = 5  # on either side of an interval, whose median is the logger's pace there
_GAP_FACTOR = 3  # an interval of more than this many times the pace is a gap
_LIVELY_SHARE = 0.5  # a signal is alive if it changes in this share of the rows
_JITTER_TURNS = 2  # changes of direction that tell noise from a trend


def _constant_runs(values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return the first and last row of each run of `CONTEXT` or more equal values."""
    same = np.concatenate([[False], values[1:] == values[:-1], [False]])
    edges = np.flatnonzero(same[1:] != same[:-1])
    first, last = edges[::2], edges[1::2]
    is_long = last - first >= CONTEXT - 1
    return first[is_long], last[is_long]


class Screen:
    """Passes on the usable rows of a log, and keeps count of what it leaves out and why."""

    def __init__(self, ship: LoggedShip) -> None:
        self.rows: Counter[str] = Counter()  # by the reason for leaving them out
        self.seconds: dict[str, float] = {}
        self.fuel: dict[str, float] = {}  # kg, as far as it is known
        self.start = self.end = np.nan
        self.ranges: dict[str, tuple[float, float]] = {}  # of each sensor, in the accepted rows
        self._ship = ship
        self._log = ship.log
        self._sensors = sensors_of(ship)
        # What held at the last row that was passed on
        self._stuck_sensors: set[str] = set()
        self._was_stopped = False
        self._was_in_port = False
        self._voyage = 0

    def accepted(self, chunks: Iterable[Columns]) -> Iterator[Columns]:
        """Yield the usable rows, with `duration` and `voyage`."""
        look_ahead = HOUR * max(self._log.max_stop_h, self._log.stuck_after_h)
        held: list[Columns] = []
        judged = 0  # rows at the start of `held`, which are kept only as context
        for chunk in chunks:
            rows = joined([*held, chunk])
            time = rows["time"]
            ready = min(int(np.searchsorted(time, time[-1] - look_ahead)), len(time) - CONTEXT)
            if ready > judged:
                yield self._judge(rows, judged, ready)
                judged = min(ready, CONTEXT)
                rows = rows_of(rows, slice(ready - judged, None))
            held = [rows]
        if held:
            yield self._judge(held[0], judged, len(held[0]["time"]))

    def _count(self, reason: str, rows: int, seconds: float, fuel: float = np.nan) -> None:
        """Add to the tallies of a reason. Its fuel stays NaN until some is known."""
        if not (rows or seconds):
            return
        self.rows[reason] += rows
        self.seconds[reason] = self.seconds.get(reason, 0.0) + seconds
        if np.isnan(fuel):
            self.fuel.setdefault(reason, np.nan)
        else:
            self.fuel[reason] = np.nansum([self.fuel.get(reason, 0.0), fuel])

    def _judge(self, rows: Columns, start: int, stop: int) -> Columns:
        """Return the usable rows from `start` to `stop`, and count the rest. The other rows are their context."""
        time = rows["time"]
        part = slice(start, stop)
        self.start = np.fmin(self.start, time[0])
        self.end = time[-1] + (rows["duration"][-1] if "duration" in rows else 0.0)
        interval = np.diff(time, append=self.end)
        if "duration" in rows:
            duration = rows["duration"][part]
        else:
            duration = np.where(self._is_gap(interval), 0.0, interval)[part]

        silence = (interval[part] - duration).round(3)
        is_long_gap = silence > self._log.max_stop_h * HOUR
        self._count(GAP, 0, silence[(silence > 0) & ~is_long_gap].sum())
        self._count(LONG_GAP, 0, silence[is_long_gap].sum())

        in_port = self._is_in_port(rows, start, stop)
        is_kept = self._reject(rows, start, stop, duration, in_port)
        voyage = self._number_voyages(in_port, is_long_gap)
        self._count(ACCEPTED, int(is_kept.sum()), duration[is_kept].sum())

        is_kept &= duration > 0
        usable = rows_of(rows, part) | {"duration": duration, "voyage": voyage}
        if not is_kept.all():
            usable = rows_of(usable, is_kept)
        if is_kept.any():
            self._widen_ranges(usable)
        return usable

    def _reject(self, rows: Columns, start: int, stop: int, duration: np.ndarray, in_port: np.ndarray) -> np.ndarray:
        """Count each bad row under the first reason that applies, and return which rows are left."""
        fuel = np.sum([rows[name][start:stop] for name in fuel_parts(self._ship, rows, whole=False)], axis=0)
        is_kept = np.ones(len(duration), dtype=bool)
        skipped = (PORT_STAY, in_port & (self._log.port_stays == "skip"))
        for reason, is_bad in (skipped, *self._faults(rows, fuel, start, stop)):
            if not is_bad.any():
                continue
            is_rejected = is_bad & is_kept
            # A report's tonnes are a fact even where they cannot be this ship's. A wild reading of a meter is not.
            is_credible = (fuel <= self._sensors["fuel"].highest) | ("duration" in rows)
            is_known = is_rejected & (fuel >= 0) & is_credible
            burnt = fuel[is_known] @ duration[is_known] if is_known.any() else np.nan
            self._count(reason, int(is_rejected.sum()), duration[is_rejected].sum(), burnt)
            is_kept &= ~is_rejected
        return is_kept

    def _number_voyages(self, in_port: np.ndarray, is_long_gap: np.ndarray) -> np.ndarray:
        """Return each row's voyage, or `IN_PORT`. The numbers rise after each stay or long gap, and skip some."""
        ends_so_far = np.cumsum(in_port | is_long_gap)
        voyage = np.where(in_port, IN_PORT, self._voyage + np.append(0, ends_so_far[:-1]))
        self._voyage += int(ends_so_far[-1])
        return voyage

    def _widen_ranges(self, rows: Columns) -> None:
        for name in rows.keys() & self._sensors.keys():
            low, high = self.ranges.get(name, (np.inf, -np.inf))
            self.ranges[name] = min(low, rows[name].min()), max(high, rows[name].max())

    def _is_gap(self, interval: np.ndarray) -> np.ndarray:
        """Return whether each interval is too long for its row to hold."""
        if self._log.max_gap_h:
            return interval > self._log.max_gap_h * HOUR
        is_gap = np.zeros(len(interval), dtype=bool)
        long = np.flatnonzero(interval > SHORTEST_GAP)
        if long.size and len(interval) > 2:
            # The logger's pace may change, so an interval is compared with those on either side of it.
            padded = np.pad(interval[:-1], _PACE_INTERVALS, mode="reflect")
            before = long[:, None] + np.arange(_PACE_INTERVALS)
            after = before + _PACE_INTERVALS + 1
            pace = np.maximum(np.median(padded[before], axis=1), np.median(padded[after], axis=1))
            is_gap[long] = interval[long] > _GAP_FACTOR * pace
        return is_gap

    def _is_stopped(self, rows: Columns, start: int) -> np.ndarray:
        """Return whether she lies idle in each row from `start` on."""
        speed = np.abs(rows["speed"][start:])
        is_stopped: np.ndarray = speed < STOPPED
        is_unknown = ~(speed <= self._sensors["speed"].highest)
        if is_unknown.any():  # a bad reading ends no stop
            last_known = np.maximum.accumulate(np.where(is_unknown, -1, np.arange(len(speed))))
            is_stopped = np.where(last_known < 0, self._was_stopped, is_stopped[last_known])
        for name in rows:
            if name.endswith(("shaft_torque", "shaft_power")):  # a tug that pulls without moving is at work
                is_stopped &= ~(rows[name][start:] > self._sensors[name].zero)
        return is_stopped

    def _is_in_port(self, rows: Columns, start: int, stop: int) -> np.ndarray:
        """Return whether each row is in a stop that is too long to be part of a voyage."""
        time = rows["time"][start:]
        row_ends = time + rows["duration"][start:] if "duration" in rows else time
        is_stopped = self._is_stopped(rows, start)
        edges = np.flatnonzero(np.diff(is_stopped, prepend=False, append=False))
        first, end = edges[::2], edges[1::2]
        is_long = row_ends[end - 1] - time[first] > self._log.max_stop_h * HOUR
        if self._was_stopped and is_stopped[0]:  # that stop was judged when it began
            is_long[0] = self._was_in_port
        in_port = np.zeros(len(time), dtype=bool)
        for begin, finish in zip(first[is_long], end[is_long], strict=True):
            in_port[begin:finish] = True
        count = stop - start
        self._was_stopped = is_stopped[count - 1]
        self._was_in_port = in_port[count - 1]
        return in_port[:count]

    def _faults(self, rows: Columns, fuel: np.ndarray, start: int, stop: int) -> Iterator[tuple[str, np.ndarray]]:
        """Yield each reason to reject a row, with the rows from `start` to `stop` that it applies to."""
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
        """Return whether the sensor `name` is stuck in each row from `start` to `stop`."""
        values = rows[name]
        time = rows["time"]
        is_stuck = np.zeros(len(values), dtype=bool)
        first, last = _constant_runs(values)
        is_long = time[last] - time[first] >= self._log.stuck_after_h * HOUR
        is_nonzero = np.abs(values[first]) > self._sensors[name].zero
        is_suspect = (first >= start) & (first < stop) & is_long & is_nonzero
        is_still_stuck = (first < start) & (name in self._stuck_sensors)
        for run in np.flatnonzero(is_still_stuck | is_suspect):
            is_stuck[first[run] : last[run] + 1] = is_still_stuck[run] or self._has_frozen(rows, name, first[run])
        if is_stuck[stop - 1]:
            self._stuck_sensors.add(name)
        else:
            self._stuck_sensors.discard(name)
        return is_stuck[start:stop]

    def _has_frozen(self, rows: Columns, name: str, first: int) -> bool:
        """Return whether a value that holds from row `first` is a fault, and not a coarse reading of a steady ship."""
        time = rows["time"]
        long_enough_at = int(np.searchsorted(time, time[first] + self._log.stuck_after_h * HOUR))
        end = max(long_enough_at + 1, first + CONTEXT)
        others = (rows[other][first:end] for other in rows if other in self._sensors and other != name)
        others_move = any((np.abs(np.diff(values)) > 0).mean() >= _LIVELY_SHARE for values in others)
        if first == 0:  # the log opens with it, and a speed or a hotel load may well be steady
            return others_move and name != "speed" and not name.startswith("genset")
        changes = np.diff(rows[name][max(first - CONTEXT, 0) : first + 1])
        was_lively = (changes != 0).mean() >= _LIVELY_SHARE
        jittered = (changes[1:] * changes[:-1] < 0).sum() >= _JITTER_TURNS
        return bool(was_lively and (jittered or others_move))
