"""Everything that is added up while a log is read."""

from enum import IntEnum

import numpy as np

from evaluators.constants import HOUR, KNOT
from explorer.monitoring.enrichment import Enriched
from explorer.monitoring.screening import IN_PORT
from explorer.monitoring.sensors import Columns, picked, sensors_of
from explorer.monitoring.ship import LoggedShip
from explorer.monitoring.time_sums import TimeSums

DAY = 24 * HOUR
STEADY_WAKE = 4 * KNOT  # below it, a small error in speed is a large one in wake
LOAD_CLASSES = 8  # for each doubling of a load
ENGINE_BIN = 0.025  # of rated speed or power
GENSET_BIN = 0.025  # of all installed genset power
THRUST_BINS = 200  # up to the bollard pull
_IDLE_METER = 0.1  # of the fuel sensor's band around zero: main engines that burn less do not drive her

# Where the lowest class of each quantity begins.
_LEAST_LOAD = 1e-4  # small enough for a fuel flow in kg/s
_LEAST_HOTEL = 1e3  # W
_LEAST_DRAUGHT = 0.1  # m


class Demand(IntEnum):
    """What tells how hard the ship was driven."""

    BERTH = 0
    THRUST = 1
    POWER = 2
    FUEL = 3


def _nearest_bin(values: np.ndarray, width: float) -> np.ndarray:
    return (values / width + 0.5).astype(np.int64)


def _logarithmic_class(values: np.ndarray, least: float) -> np.ndarray:
    """Return the class of each value, with `LOAD_CLASSES` for each doubling from `least` on."""
    return (LOAD_CLASSES * np.log2(np.maximum(values / least, 1.0))).astype(np.int64)


def thrust_bin_width(ship: LoggedShip) -> float:
    """Return the width in N of a bin of thrust. The bollard pull is taken as that of an actuator disc."""
    disc = 0.5 * np.pi * ship.record.water.density * ship.shaft.propeller.diameter**2
    bollard_pull = ship.line_count * np.cbrt(disc * ship.line.gearbox.rated_power**2)
    return float(bollard_pull / THRUST_BINS)


class LogTotals:
    """The sums over a log's accepted rows, from which all figures of an assessment are made."""

    def __init__(self, ship: LoggedShip) -> None:
        self._ship = ship
        self._idle_flow = _IDLE_METER * sensors_of(ship)["fuel"].zero
        self.speeds = TimeSums()  # by mode, speed bin and whether the thrust is known
        self.thrusts = TimeSums()  # by speed bin and thrust
        self.demands = TimeSums()  # by `Demand`, speed bin and classes of load
        self.gensets = TimeSums()  # by the number running and their power
        self.voyages = TimeSums()  # by voyage
        self.voyage_times: dict[int, tuple[float, float]] = {}  # the start and end of each
        # These have one entry for each shaft line.
        self.shafts = [TimeSums() for _ in range(ship.line_count)]  # as `speeds`
        self.engines = [TimeSums() for _ in range(ship.line_count)]  # by mode, engine speed and power
        self.wakes = [TimeSums() for _ in range(ship.line_count)]  # by day

    def add(self, enriched: Enriched) -> None:
        """Add a chunk of rows to all sums."""
        rows = enriched.ship
        has_thrust = np.isfinite(rows["thrust"]) if "thrust" in rows else np.zeros(len(rows["duration"]), dtype=bool)
        cell = {"mode": rows.get("mode", np.zeros_like(rows["bin"])), "bin": rows["bin"], "has_thrust": has_thrust}
        self._add_speeds(rows, cell)
        for index, shaft in enumerate(enriched.shafts):
            self._add_shaft(index, shaft, rows, cell)
        self._add_demands(rows, has_thrust)
        self._add_voyages(rows)
        self._add_gensets(rows)

    def _add_speeds(self, rows: Columns, cell: Columns) -> None:
        """Add to `speeds` and `thrusts`."""
        ship = self._ship
        seconds = rows["duration"]
        sums = picked(rows, "speed", "fuel", "engine_fuel", "genset_fuel", "genset_power", "hotel")
        sums |= picked(rows, "heat", "co2", "price", "draught", "beaufort")
        fuel_tells_driving = ship.genset_count and ship.has_engines and not ship.has_pti
        if "driven" in rows:
            sums["driving"] = 1.0 * (rows["driven"] > 0)
        elif "engine_fuel" in rows and fuel_tells_driving:
            sums["driving"] = 1.0 * (rows["engine_fuel"] > self._idle_flow)
        # Over time, this adds up to the square of the fuel for each metre, weighted by distance.
        sums["fuel_squared"] = rows["fuel"] ** 2 / np.where(rows["speed"] > 0, rows["speed"], np.inf)
        if "thrust" in rows:
            thrust = np.where(cell["has_thrust"], rows["thrust"], 0.0)
            sums["thrust_squared"] = thrust**2
            keys = {"bin": rows["bin"], "thrust_bin": _nearest_bin(thrust, thrust_bin_width(ship))}
            self.thrusts.add(keys, seconds * cell["has_thrust"], {})
        self.speeds.add(cell, seconds, sums)

    def _add_shaft(self, index: int, shaft: Columns, rows: Columns, cell: Columns) -> None:
        """Add to one line's entries in `shafts`, `engines` and `wakes`."""
        seconds = rows["duration"]
        sums = picked(shaft, "shaft", "delivered", "geared", "engine", "shaft_speed", "pitch_ratio", "virtual_speed")
        if "thrust" in shaft:
            thrust = np.where(cell["has_thrust"], shaft["thrust"], 0.0)
            sums["thrust"] = thrust
            sums["thrust_power"] = thrust * shaft["advance_speed"]
            sums["effective"] = thrust * rows["speed"]
            self._add_wake(index, shaft, rows)
        self.shafts[index].add(cell, seconds, sums)
        if "engine_share" in shaft:
            keys = {
                "mode": cell["mode"],
                "speed": _nearest_bin(np.nan_to_num(shaft["engine_share"], nan=1.0), ENGINE_BIN),
                "power": _nearest_bin(shaft["engine"] / self._ship.engine_power, ENGINE_BIN),
            }
            self.engines[index].add(keys, seconds * (shaft["engine"] > 0), {})

    def _add_wake(self, index: int, shaft: Columns, rows: Columns) -> None:
        """Add one propeller's speed of advance, as its torque implies it and as the study assumes it."""
        speed = rows["speed"]
        all_lines_drive = rows["driven"] == self._ship.line_count
        is_usable = shaft["from_torque"] & (speed > STEADY_WAKE) & all_lines_drive
        assumed_advance = speed * (1 - self._ship.wake_by_bin[rows["bin"]])
        sums = {"speed": speed, "advance_speed": shaft["advance_speed"], "assumed_advance": assumed_advance}
        day = np.floor(rows["time"] / DAY).astype(np.int64)
        self.wakes[index].add({"day": day}, rows["duration"] * is_usable, sums)

    def _add_demands(self, rows: Columns, has_thrust: np.ndarray) -> None:
        """Add to classes of load and hotel load that are fine enough to be grouped into the steps of a voyage."""
        is_moving = rows["bin"] > 0
        has_power = "delivered" in rows
        kind = np.full(len(is_moving), Demand.POWER if has_power else Demand.FUEL)
        kind[~is_moving & (rows.get("driven", 0) == 0)] = Demand.BERTH
        sums = picked(rows, "speed", "hotel", "delivered", "draught", "boiler_fuel") | {"fuel": rows["plant_fuel"]}
        load = sums["delivered" if has_power else "fuel"]
        if "thrust" in rows:
            # The model adds the drag of a trailing propeller itself, whenever it chooses to trail one.
            is_trailing = rows["driven"] < self._ship.line_count
            drag = np.nan_to_num(self._ship.shaft.propeller.trailing_drag) * is_trailing
            sums["thrust"] = np.where(has_thrust, rows["thrust"] / (1 + drag), 0.0)
            goes_by_thrust = has_thrust & is_moving
            kind[goes_by_thrust] = Demand.THRUST
            load = np.where(goes_by_thrust, sums["thrust"], load)
        keys = {"kind": kind, "bin": rows["bin"], "load_class": _logarithmic_class(load, _LEAST_LOAD)}
        if "hotel" in rows:
            keys["hotel_class"] = _logarithmic_class(rows["hotel"], _LEAST_HOTEL)
        if "draught" in rows:
            draught_class = _logarithmic_class(rows["draught"], _LEAST_DRAUGHT) // 2  # twice as wide as a load's
            keys["draught_class"] = draught_class * is_moving
        self.demands.add(keys, rows["duration"], sums)

    def _add_voyages(self, rows: Columns) -> None:
        voyage = rows["voyage"]
        time = rows["time"]
        self.voyages.add({"voyage": voyage}, rows["duration"], picked(rows, "speed", "fuel"))
        first_rows = np.flatnonzero(np.diff(voyage, prepend=IN_PORT - 1))
        last_rows = np.append(first_rows[1:], len(voyage)) - 1
        for first, last in zip(first_rows, last_rows, strict=True):
            number = int(voyage[first])
            start = self.voyage_times[number][0] if number in self.voyage_times else time[first]
            self.voyage_times[number] = start, time[last] + rows["duration"][last]

    def _add_gensets(self, rows: Columns) -> None:
        if not {"gensets_running", "genset_power", "genset_fuel"} <= rows.keys():
            return
        running = _nearest_bin(rows["gensets_running"], 1.0)
        power_bin = _nearest_bin(rows["genset_power"], GENSET_BIN * self._ship.genset_power)
        sums = picked(rows, "genset_power", "genset_fuel")
        self.gensets.add({"running": running, "power_bin": power_bin}, rows["duration"] * (running > 0), sums)
