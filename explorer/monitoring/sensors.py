"""The columns a log may have, and the values each can take on this ship."""

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from evaluators.constants import HOUR, KNOT
from explorer.monitoring.ship import LoggedShip
from explorer.tables import Column, Kind
from explorer.voyage.tracks.layouts import SPEED, TIME

SIDES = ("port", "starboard")
MODES = ("mode", "sailing_mode")
CONDITIONS = ("draught", "beaufort", "wind_speed")  # how their columns start
STOPPED, UNDER_POWER = 0.5 * KNOT, 3 * KNOT
SHORTEST_GAP = 0.25 * HOUR
OVERLOAD = 2.0  # times its rating that no machine reaches
LEAST_EFFICIENCY = 0.3  # of an engine at full power, which bounds its fuel flow
ZERO = 0.005  # of the highest value: within it, a reading is the noise of something at rest
HIGHEST_PITCH_RATIO = 2.5


Columns = dict[str, np.ndarray]


def rows_of(columns: Columns, rows: np.ndarray | slice) -> Columns:
    return {name: values[rows] for name, values in columns.items()}


def joined(parts: Sequence[Columns]) -> Columns:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[-1]}


class Sensor(NamedTuple):
    column: Column
    lowest: float
    highest: float
    can_stick: bool  # false for what a governor holds steady

    @property
    def zero(self) -> float:
        return ZERO * self.highest if np.isfinite(self.highest) else 0.0


def _load(name: str, kind: Kind, highest: float, *aliases: str) -> Sensor:
    return Sensor(Column(name, kind, aliases, needs_all_parts=True), -ZERO * highest, highest, can_stick=True)


def _setting(name: str, kind: Kind, highest: float, *aliases: str) -> Sensor:
    return _load(name, kind, highest if highest > 0 else np.inf, *aliases)._replace(can_stick=False)


def _most_fuel(ship: LoggedShip, power: float) -> float:
    heat = min(ship.engine_fuel.heat, ship.genset_fuel.heat)
    return float(OVERLOAD * power / (LEAST_EFFICIENCY * heat))


def _of_shafts(ship: LoggedShip, prefix: str, lines: int) -> Iterator[Sensor]:
    """Powers and fuel flows are the sum over `lines`. Of unlike lines, only the fuel means anything as a sum."""
    engine_fuel = _load(f"{prefix}engine_fuel", "fuel", _most_fuel(ship, lines * ship.engine_power))
    if ship.unlike_lines:
        yield from [engine_fuel] if ship.has_engines else []
        return
    power, speed = OVERLOAD * (ship.line.gearbox.rated_power + ship.machine_power), ship.line.rated_speed
    yield _setting(f"{prefix}shaft_speed", "rpm", OVERLOAD * speed, f"{prefix}shaft", f"{prefix}propeller")
    # A trailing shaft may read a little below zero, and a second gear raises the torque.
    torque = OVERLOAD * power / (2 * np.pi * speed) if speed > 0 else np.inf
    yield _load(f"{prefix}shaft_torque", "torque", torque)
    yield _load(f"{prefix}shaft_power", "power", lines * power)
    yield _setting(f"{prefix}pitch_ratio", "number", HIGHEST_PITCH_RATIO)._replace(lowest=-HIGHEST_PITCH_RATIO)
    if ship.has_engines:
        yield engine_fuel
        rated = ship.shaft.rated_speed
        yield _setting(f"{prefix}engine_speed", "rpm", OVERLOAD * rated, f"{prefix}engine")
    for name, on_board in (("pti_power", ship.has_pti), ("pto_power", ship.has_pto)):
        if on_board:
            yield _load(f"{prefix}{name}", "power", OVERLOAD * lines * ship.machine_power)


def _of_gensets(prefix: str, ship: LoggedShip, power: float) -> Iterator[Sensor]:
    yield _load(f"{prefix}power", "power", OVERLOAD * power)
    yield _load(f"{prefix}fuel", "fuel", _most_fuel(ship, power))


def genset_prefixes(ship: LoggedShip) -> list[str]:
    return [f"genset_{number + 1}_" for number in range(ship.gensets)]


def side_prefixes(ship: LoggedShip) -> list[str]:
    return [f"{side}_" for side in SIDES] if ship.has_sides else []


def line_names(ship: LoggedShip) -> list[str]:
    """Return what results call each shaft line."""
    if ship.has_sides:
        return list(SIDES)
    return ["centre"] if ship.lines == 1 else [f"line {number + 1}" for number in range(ship.lines)]


def sensors_of(ship: LoggedShip) -> dict[str, Sensor]:
    installed = ship.lines * ship.engine_power + ship.genset_power
    most_fuel = _most_fuel(ship, installed + ship.boiler_power)
    sensors = [
        Sensor(Column("speed", "speed", SPEED.aliases), -STOPPED, ship.log.max_speed_kn * KNOT, True),
        _load("fuel", "fuel", most_fuel, "fuel_flow", "total_fuel")._replace(lowest=0.0),
        _setting("hotel", "power", OVERLOAD * installed, "hotel_load"),
        *_of_shafts(ship, "", ship.lines),
        *(sensor for prefix in side_prefixes(ship) for sensor in _of_shafts(ship, prefix, 1)),
    ]
    if ship.gensets:
        largest = float(ship.record.gensets["power"].max())
        sensors += [
            *_of_gensets("genset_", ship, ship.genset_power),
            _setting("gensets_running", "number", ship.gensets),
        ]
        sensors += [sensor for prefix in genset_prefixes(ship) for sensor in _of_gensets(prefix, ship, largest)]
    return {sensor.column.name: sensor for sensor in sensors}


def columns_of(sensors: dict[str, Sensor]) -> list[Column]:
    modes = [Column("mode", "text", ("propulsion_mode", "operating_mode")), Column("sailing_mode", "text")]
    return [TIME, *(sensor.column for sensor in sensors.values()), *modes]


def parts_of(total: str, ship: LoggedShip, logged: Collection[str]) -> list[str]:
    """The logged columns that add up to `total`: itself, or one for each shaft or genset."""
    if total.startswith("genset_"):
        parts = [prefix + total.removeprefix("genset_") for prefix in genset_prefixes(ship)]
    else:
        parts = [prefix + total for prefix in side_prefixes(ship)]
    return [name for name in parts if name in logged] or [total] * (total in logged)


def fuel_parts(ship: LoggedShip, logged: Collection[str], *, whole: bool = True) -> list[str]:
    """The logged columns that add up to the fuel; none if it must be `whole` and some is not logged."""
    if "fuel" in logged:
        return ["fuel"]
    burners = {"engine_fuel": ship.has_engines, "genset_fuel": ship.gensets}
    parts = [parts_of(name, ship, logged) for name, on_board in burners.items() if on_board]
    return [name for names in parts for name in names] if all(parts) or not whole else []


def lone_columns(ship: LoggedShip, logged: Collection[str]) -> Iterator[str]:
    for prefixes in (side_prefixes(ship), genset_prefixes(ship)):
        for quantity in sorted({n.removeprefix(p) for p in prefixes for n in logged if n.startswith(p)}):
            if absent := [prefix + quantity for prefix in prefixes if prefix + quantity not in logged]:
                yield f"has no {', '.join(absent)} to go with the other {quantity} columns."
