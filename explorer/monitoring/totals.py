"""Everything that is added up while a log is read."""

from collections.abc import Mapping
from enum import IntEnum

import numpy as np
import pandas as pd

from evaluators.constants import HOUR, KNOT
from evaluators.monitoring.sums import integrate
from explorer.monitoring.enrichment import Enriched
from explorer.monitoring.screening import IN_PORT
from explorer.monitoring.sensors import Columns, sensors_of
from explorer.monitoring.ship import LoggedShip

_MAX_ROWS = 300_000  # kept before those of the same cell are merged


class TimeSums:
    def __init__(self) -> None:
        self._parts: list[dict[str, np.ndarray]] = []
        self._keys: list[str] = []
        self._unmerged = 0

    def __bool__(self) -> bool:
        return bool(self._parts)

    def add(self, keys: Mapping[str, np.ndarray], seconds: np.ndarray, values: Mapping[str, np.ndarray]) -> None:
        """Add `seconds`, and each of `values` times `seconds`, to the cells that the whole numbers in `keys` name."""
        if not seconds.any():
            return
        # A ship stays in one cell for many rows, so only the last row of each run is looked up.
        is_last = np.ones(len(seconds), dtype=bool)
        np.any([key[1:] != key[:-1] for key in keys.values()], axis=0, out=is_last[:-1])
        lasts = np.flatnonzero(is_last)
        places = [key[lasts].astype(np.int64, copy=False) for key in keys.values()]
        lows = [place.min() for place in places]
        shape = [place.max() - low + 1 for place, low in zip(places, lows, strict=True)]
        flat = np.ravel_multi_index([place - low for place, low in zip(places, lows, strict=True)], shape)
        cell_of, cells = pd.factorize(flat)
        part = {name: at + low for name, at, low in zip(keys, np.unravel_index(cells, shape), lows, strict=True)}
        ends = lasts + 1
        for name, value in {"seconds": np.ones(len(seconds)), **values}.items():
            part[name] = np.zeros(len(cells))
            integrate(ends, cell_of, seconds, value, part[name])
        self._keys, self._unmerged = list(keys), self._unmerged + len(cells)
        self._parts.append(part)
        if self._unmerged > _MAX_ROWS:
            self._parts, self._unmerged = [{str(name): sums.to_numpy() for name, sums in self.frame().items()}], 0

    def frame(self) -> pd.DataFrame:
        """A row for each cell that has any time, in the order of the keys."""
        rows = pd.DataFrame({name: np.concatenate([part[name] for part in self._parts]) for name in self._parts[0]})
        return rows[rows["seconds"] > 0].groupby(self._keys, as_index=False).sum()


DAY = 24 * HOUR
STEADY_WAKE = 4 * KNOT  # below it, a small error in speed is a large one in wake
LOAD_CLASSES = 8  # for each doubling of a load
ENGINE_STEP = 0.025  # of rated speed or power
GENSET_STEP = 0.025  # of all installed genset power
THRUST_STEPS = 200  # up to the bollard pull


class Demand(IntEnum):
    """What tells how hard the ship was driven."""

    BERTH = 0
    THRUST = 1
    POWER = 2
    FUEL = 3


def _picked(columns: Columns, *names: str) -> Columns:
    return {name: columns[name] for name in names if name in columns}


def _steps(values: np.ndarray, step: float) -> np.ndarray:
    return (values / step + 0.5).astype(np.int64)


def _classes(values: np.ndarray, least: float) -> np.ndarray:
    return (LOAD_CLASSES * np.log2(np.maximum(values / least, 1.0))).astype(np.int64)


def thrust_step(ship: LoggedShip) -> float:
    """N. The bollard pull is taken as that of an actuator disc."""
    disc = 0.5 * np.pi * ship.record.water.density * ship.shaft.propeller.diameter**2
    return float(ship.lines * np.cbrt(disc * ship.line.gearbox.rated_power**2) / THRUST_STEPS)


class LogTotals:
    def __init__(self, ship: LoggedShip) -> None:
        self._ship = ship
        self._idle_meter = 0.1 * sensors_of(ship)["fuel"].zero
        self.speeds, self.thrusts, self.demands, self.gensets, self.voyages = (TimeSums() for _ in range(5))
        self.shafts, self.engines, self.wakes = ([TimeSums() for _ in range(ship.lines)] for _ in range(3))
        self.voyage_times: dict[int, tuple[float, float]] = {}

    def add(self, rows: Enriched) -> None:
        ship, seconds = rows.ship, rows.ship["duration"]
        has_thrust = np.isfinite(ship["thrust"]) if "thrust" in ship else np.zeros(len(seconds), dtype=bool)
        cell = {"mode": ship.get("mode", np.zeros_like(ship["bin"])), "bin": ship["bin"], "has_thrust": has_thrust}
        sums = _picked(ship, "speed", "fuel", "engine_fuel", "genset_fuel", "genset_power", "hotel")
        sums |= _picked(ship, "heat", "co2", "price", "draught", "beaufort")
        if "driven" in ship or (
            "engine_fuel" in ship and self._ship.gensets and self._ship.has_engines and not self._ship.has_pti
        ):
            sums["driving"] = 1.0 * (ship["driven"] > 0 if "driven" in ship else ship["engine_fuel"] > self._idle_meter)
        sums["fuel_squared"] = ship["fuel"] ** 2 / np.where(ship["speed"] > 0, ship["speed"], np.inf)
        if "thrust" in ship:
            thrust = np.where(has_thrust, ship["thrust"], 0.0)
            sums["thrust_squared"] = thrust**2
            steps = _steps(thrust, thrust_step(self._ship))
            self.thrusts.add({"bin": ship["bin"], "step": steps}, seconds * has_thrust, {})
        self.speeds.add(cell, seconds, sums)
        for index, shaft in enumerate(rows.shafts):
            self._add_shaft(index, shaft, ship, cell)
        self._add_demands(ship, has_thrust)
        self._add_voyages(ship)
        if {"gensets_running", "genset_power", "genset_fuel"} <= ship.keys():
            running = _steps(ship["gensets_running"], 1.0)
            keys = {"running": running, "step": _steps(ship["genset_power"], GENSET_STEP * self._ship.genset_power)}
            self.gensets.add(keys, seconds * (running > 0), _picked(ship, "genset_power", "genset_fuel"))

    def _add_shaft(self, index: int, shaft: Columns, ship: Columns, cell: Columns) -> None:
        seconds, speed = ship["duration"], ship["speed"]
        sums = _picked(shaft, "shaft", "delivered", "geared", "engine", "shaft_speed", "pitch_ratio", "virtual_speed")
        if "thrust" in shaft:
            thrust = np.where(cell["has_thrust"], shaft["thrust"], 0.0)
            sums |= {"thrust": thrust, "thrust_power": thrust * shaft["advance_speed"], "effective": thrust * speed}
            usable = shaft["from_torque"] & (speed > STEADY_WAKE) & (ship["driven"] == self._ship.lines)
            assumed = speed * (1 - self._ship.interaction[0][ship["bin"]])
            inflows = {"speed": speed, "advance_speed": shaft["advance_speed"], "assumed": assumed}
            self.wakes[index].add({"day": np.floor(ship["time"] / DAY).astype(np.int64)}, seconds * usable, inflows)
        self.shafts[index].add(cell, seconds, sums)
        if "engine_share" in shaft:
            shares = {
                "speed": np.nan_to_num(shaft["engine_share"], nan=1.0),
                "power": shaft["engine"] / self._ship.engine_power,
            }
            keys = {"mode": cell["mode"]} | {name: _steps(share, ENGINE_STEP) for name, share in shares.items()}
            self.engines[index].add(keys, seconds * (shaft["engine"] > 0), {})

    def _add_demands(self, ship: Columns, has_thrust: np.ndarray) -> None:
        """Classes of load and hotel load, fine enough to be grouped into the steps of a voyage."""
        is_moving, other = ship["bin"] > 0, "delivered" if "delivered" in ship else "fuel"
        kind = np.full(len(is_moving), Demand.POWER if other == "delivered" else Demand.FUEL)
        kind[~is_moving & (ship.get("driven", 0) == 0)] = Demand.BERTH
        sums = _picked(ship, "speed", "hotel", "delivered", "draught", "boiler_fuel") | {"fuel": ship["plant_fuel"]}
        load = sums[other]
        if "thrust" in ship:
            # The model adds the drag of a trailing propeller itself, whenever it chooses to trail one.
            drag = np.nan_to_num(self._ship.shaft.propeller.trailing_drag) * (ship["driven"] < self._ship.lines)
            sums["thrust"] = np.where(has_thrust, ship["thrust"] / (1 + drag), 0.0)
            kind[has_thrust & is_moving] = Demand.THRUST
            load = np.where(has_thrust & is_moving, sums["thrust"], load)
        keys = {"kind": kind, "bin": ship["bin"], "load_class": _classes(load, 1e-4)}
        if "hotel" in ship:
            keys["hotel_class"] = _classes(ship["hotel"], 1e3)
        if "draught" in ship:
            keys["draught_class"] = _classes(ship["draught"], 0.1) // 2 * is_moving
        self.demands.add(keys, ship["duration"], sums)

    def _add_voyages(self, ship: Columns) -> None:
        voyage, time = ship["voyage"], ship["time"]
        self.voyages.add({"voyage": voyage}, ship["duration"], _picked(ship, "speed", "fuel"))
        firsts = np.flatnonzero(np.diff(voyage, prepend=IN_PORT - 1))
        for first, last in zip(firsts, np.append(firsts[1:], len(voyage)) - 1, strict=True):
            start = self.voyage_times.get(int(voyage[first]), (time[first],))[0]
            self.voyage_times[int(voyage[first])] = start, time[last] + ship["duration"][last]
