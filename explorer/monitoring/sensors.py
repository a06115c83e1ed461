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
STOPPED = 0.5 * KNOT  # below it, she lies still
UNDER_POWER = 3 * KNOT  # above it, she burns fuel to move
SHORTEST_GAP = 0.25 * HOUR  # between two rows, that can be a gap in the log
OVERLOAD = 2.0  # times its rating that no machine reaches
LEAST_EFFICIENCY = 0.3  # of an engine at full power, which bounds its fuel flow
ZERO = 0.005  # of the highest value: within it, a reading is the noise of something at rest
HIGHEST_PITCH_RATIO = 2.5


Columns = dict[str, np.ndarray]  # rows of a log, by column name and in SI units


def rows_of(columns: Columns, rows: np.ndarray | slice) -> Columns:
    """Return some rows of all columns."""
    return {name: values[rows] for name, values in columns.items()}


def joined(parts: Sequence[Columns]) -> Columns:
    """Return the rows of all `parts`, one after another."""
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[-1]}


def picked(columns: Columns, *names: str) -> Columns:
    """Return those of the named columns that are there."""
    return {name: columns[name] for name in names if name in columns}


def sum_of(arrays: Sequence[np.ndarray]) -> np.ndarray:
    """Return the sum of one or more arrays. A single one is not copied."""
    return sum(arrays[1:], arrays[0])


class Sensor(NamedTuple):
    """A column of a log, and the range of its possible readings in SI units."""

    column: Column
    lowest: float
    highest: float
    can_stick: bool  # false for what a governor holds steady

    @property
    def zero(self) -> float:
        """The highest reading that is only noise."""
        return ZERO * self.highest if np.isfinite(self.highest) else 0.0


def _load_sensor(name: str, kind: Kind, highest: float, *aliases: str) -> Sensor:
    """Return the sensor of a quantity that varies all the time, so that a constant reading may be a fault."""
    return Sensor(Column(name, kind, aliases, needs_all_parts=True), -ZERO * highest, highest, can_stick=True)


def _steady_sensor(name: str, kind: Kind, highest: float, *aliases: str) -> Sensor:
    """Return the sensor of a quantity that may stay constant. With no known `highest`, it has no limit."""
    return _load_sensor(name, kind, highest if highest > 0 else np.inf, *aliases)._replace(can_stick=False)


def _most_fuel(ship: LoggedShip, power: float) -> float:
    """Return the highest possible kg/s of engines that are rated at `power` in W."""
    heat = min(ship.engine_fuel.heat, ship.genset_fuel.heat)
    return float(OVERLOAD * power / (LEAST_EFFICIENCY * heat))


def _shaft_sensors(ship: LoggedShip, prefix: str, line_count: int) -> Iterator[Sensor]:
    """Yield the sensors of some shaft lines, whose powers and fuel flows are the sum over `line_count` lines."""
    engine_fuel = _load_sensor(f"{prefix}engine_fuel", "fuel", _most_fuel(ship, line_count * ship.engine_power))
    if ship.unlike_lines:  # only their fuel means anything as a sum
        if ship.has_engines:
            yield engine_fuel
        return
    most_power = OVERLOAD * (ship.line.gearbox.rated_power + ship.machine_power)
    rated_speed = ship.line.rated_speed
    yield _steady_sensor(f"{prefix}shaft_speed", "rpm", OVERLOAD * rated_speed, f"{prefix}shaft", f"{prefix}propeller")
    # A trailing shaft may read a little below zero, and a second gear raises the torque.
    most_torque = OVERLOAD * most_power / (2 * np.pi * rated_speed) if rated_speed > 0 else np.inf
    yield _load_sensor(f"{prefix}shaft_torque", "torque", most_torque)
    yield _load_sensor(f"{prefix}shaft_power", "power", line_count * most_power)
    yield _steady_sensor(f"{prefix}pitch_ratio", "number", HIGHEST_PITCH_RATIO)._replace(lowest=-HIGHEST_PITCH_RATIO)
    if ship.has_engines:
        yield engine_fuel
        yield _steady_sensor(f"{prefix}engine_speed", "rpm", OVERLOAD * ship.shaft.rated_speed, f"{prefix}engine")
    most_machine_power = OVERLOAD * line_count * ship.machine_power
    if ship.has_pti:
        yield _load_sensor(f"{prefix}pti_power", "power", most_machine_power)
    if ship.has_pto:
        yield _load_sensor(f"{prefix}pto_power", "power", most_machine_power)


def _genset_sensors(ship: LoggedShip, prefix: str, power: float) -> Iterator[Sensor]:
    """Yield the sensors of one or all gensets, which are rated at `power` in W."""
    yield _load_sensor(f"{prefix}power", "power", OVERLOAD * power)
    yield _load_sensor(f"{prefix}fuel", "fuel", _most_fuel(ship, power))


def genset_prefixes(ship: LoggedShip) -> list[str]:
    """Return how the columns of each genset start."""
    return [f"genset_{number + 1}_" for number in range(ship.genset_count)]


def side_prefixes(ship: LoggedShip) -> list[str]:
    """Return how the columns of each of twin lines start. Other ships have none."""
    return [f"{side}_" for side in SIDES] if ship.has_sides else []


def line_names(ship: LoggedShip) -> list[str]:
    """Return what results call each shaft line."""
    if ship.has_sides:
        return list(SIDES)
    return ["centre"] if ship.line_count == 1 else [f"line {number + 1}" for number in range(ship.line_count)]


def sensors_of(ship: LoggedShip) -> dict[str, Sensor]:
    """Return every sensor that this ship may have, by the name of its column."""
    installed_power = ship.line_count * ship.engine_power + ship.genset_power
    most_fuel = _most_fuel(ship, installed_power + ship.boiler_power)
    sensors = [
        Sensor(Column("speed", "speed", SPEED.aliases), -STOPPED, ship.log.max_speed_kn * KNOT, can_stick=True),
        _load_sensor("fuel", "fuel", most_fuel, "fuel_flow", "total_fuel")._replace(lowest=0.0),
        _steady_sensor("hotel", "power", OVERLOAD * installed_power, "hotel_load"),
        *_shaft_sensors(ship, "", ship.line_count),
    ]
    for prefix in side_prefixes(ship):
        sensors += _shaft_sensors(ship, prefix, 1)
    if ship.genset_count:
        sensors += _genset_sensors(ship, "genset_", ship.genset_power)
        sensors.append(_steady_sensor("gensets_running", "number", ship.genset_count))
        largest_set = float(ship.record.gensets["power"].max())
        for prefix in genset_prefixes(ship):
            sensors += _genset_sensors(ship, prefix, largest_set)
    return {sensor.column.name: sensor for sensor in sensors}


def columns_of(sensors: dict[str, Sensor]) -> list[Column]:
    """Return the columns to look for in a log: the time, these sensors and the operating mode."""
    modes = [Column("mode", "text", ("propulsion_mode", "operating_mode")), Column("sailing_mode", "text")]
    return [TIME, *(sensor.column for sensor in sensors.values()), *modes]


def parts_of(total: str, ship: LoggedShip, logged: Collection[str]) -> list[str]:
    """Return the `logged` columns that add up to `total`: one for each shaft or genset, or else itself."""
    if total.startswith("genset_"):
        parts = [prefix + total.removeprefix("genset_") for prefix in genset_prefixes(ship)]
    else:
        parts = [prefix + total for prefix in side_prefixes(ship)]
    logged_parts = [name for name in parts if name in logged]
    if logged_parts:
        return logged_parts
    return [total] if total in logged else []


def total_of(total: str, ship: LoggedShip, rows: Columns) -> np.ndarray | None:
    """Return the sum of the columns that add up to `total`, or None if it is not logged."""
    parts = parts_of(total, ship, rows)
    return sum_of([rows[part] for part in parts]) if parts else None


def fuel_parts(ship: LoggedShip, logged: Collection[str], *, whole: bool = True) -> list[str]:
    """Return the `logged` columns that add up to the fuel; none if it must be `whole` and some is not logged."""
    if "fuel" in logged:
        return ["fuel"]
    parts_by_kind = [parts_of(f"{kind}_fuel", ship, logged) for kind in ship.engine_kinds]
    if whole and not all(parts_by_kind):
        return []
    return [name for parts in parts_by_kind for name in parts]


def missing_sister_columns(ship: LoggedShip, logged: Collection[str]) -> Iterator[str]:
    """Yield a problem for each quantity that is logged for only some of the shafts or gensets."""
    for prefixes in (side_prefixes(ship), genset_prefixes(ship)):
        quantities = {name.removeprefix(prefix) for prefix in prefixes for name in logged if name.startswith(prefix)}
        for quantity in sorted(quantities):
            absent = [prefix + quantity for prefix in prefixes if prefix + quantity not in logged]
            if absent:
                yield f"has no {', '.join(absent)} to go with the other {quantity} columns."
