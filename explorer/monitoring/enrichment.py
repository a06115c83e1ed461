"""From the sensors that a log has to all that follows from them. What cannot be had is absent."""

from typing import NamedTuple

import numpy as np

from evaluators.monitoring.shaft_line import STANDING, speed_share, trace_drive
from evaluators.monitoring.thrust import propeller_thrust, virtual_shaft_speed
from explorer.monitoring.sensors import OVERLOAD, STOPPED, Columns, fuel_parts, parts_of, sensors_of, side_prefixes
from explorer.monitoring.ship import LoggedShip

_SHARED_OUT = ("shaft_power", "engine_fuel", "pti_power", "pto_power")
_OF_A_SHAFT = (*_SHARED_OUT, "shaft_speed", "shaft_torque", "pitch_ratio", "engine_speed")
_PASSED_ON = ("time", "duration", "voyage", "draught", "beaufort", "heat", "co2", "price", "boiler_fuel")
_RUNNING = 0.1  # of a fuel sensor's band around zero: an idling engine burns more
_TURNING = 0.1  # of rated speed: an idling engine turns faster


class Enriched(NamedTuple):
    ship: Columns
    shafts: list[Columns]


def _mode_code(shafts: list[Columns]) -> np.ndarray:
    """Return one number that tells how many lines are driven by their engines, and how many by their motors."""
    return _added([(len(shafts) + 1) * shaft["engine_drives"] + shaft["motor_drives"] for shaft in shafts])


def mode_name(code: int, lines: int) -> str:
    """Return the name of a mode that was worked out from the sensors."""
    engines, motors = divmod(code, lines + 1)
    parts = [f"{count} {noun}{'s' * (count > 1)}" for count, noun in ((engines, "engine"), (motors, "motor")) if count]
    return " + ".join(parts) or "not driven"


def _added(parts: list[np.ndarray]) -> np.ndarray:
    return sum(parts[1:], parts[0])


class Enricher:
    def __init__(self, ship: LoggedShip) -> None:
        self._ship, self._sensors = ship, sensors_of(ship)

    def enrich(self, rows: Columns) -> Enriched:
        ship, speed = self._ship, rows["speed"] * (rows["speed"] >= STOPPED)
        found = {name: rows[name] for name in _PASSED_ON if name in rows} | self._fuels(rows)
        found |= {"speed": speed, "bin": ship.bin_of(speed)}
        prefixes = side_prefixes(ship) if any(name.startswith("port_") for name in rows) else [""]
        shafts = [self._shaft(rows, found, prefix) for prefix in prefixes]
        shafts *= ship.lines // len(shafts)
        for name in shafts[0].keys() & {"shaft", "delivered", "thrust", "drawn", "generated"}:
            found[name] = _added([shaft[name] for shaft in shafts])
        if "driven" in shafts[0]:
            found["driven"] = _added([shaft["driven"].astype(np.int8) for shaft in shafts])
        found |= self._bus(rows, found)
        if "mode" in rows:
            found["mode"] = rows["mode"]
        elif "engine_drives" in shafts[0]:
            found["mode"] = _mode_code(shafts)
        return Enriched(found, shafts)

    def _total(self, rows: Columns, name: str) -> np.ndarray | None:
        parts = parts_of(name, self._ship, rows)
        return _added([rows[part] for part in parts]) if parts else None

    def _fuels(self, rows: Columns) -> Columns:
        """`plant_fuel` is what the model is set against: the fuel less that of boilers, if the log tells it."""
        engines, parts = self._total(rows, "engine_fuel"), fuel_parts(self._ship, rows)
        if not parts:
            return {} if engines is None else {"engine_fuel": engines}
        fuel = _added([rows[name] for name in parts])
        plant = rows.get("plant_fuel", fuel)
        if not (self._ship.has_engines and self._ship.gensets):
            engines = plant * self._ship.has_engines
        elif engines is None and (gensets := self._total(rows, "genset_fuel")) is not None:
            engines = plant - gensets
        split = {} if engines is None else {"engine_fuel": engines, "genset_fuel": plant - engines}
        return {"fuel": fuel, "plant_fuel": plant} | split

    def _readings(self, rows: Columns, found: Columns, prefix: str) -> Columns:
        """One shaft's own columns, or its share of those that cover all shafts."""
        ship, common = self._ship, rows | found
        own = {name: common[name] for name in _OF_A_SHAFT if name in common and name in self._sensors}
        own |= {name: own[name] / ship.lines for name in _SHARED_OUT if name in own}
        own |= {name: rows[prefix + name] for name in _OF_A_SHAFT if prefix and prefix + name in rows}
        if "shaft_speed" not in own and "engine_speed" in own and ship.shaft.gearbox.speeds < 2 and not ship.has_pti:
            own["shaft_speed"] = own["engine_speed"] * ship.line.rated_speed / ship.shaft.rated_speed
        if "shaft_speed" in own and "shaft_torque" in own and "shaft_power" not in own:
            own["shaft_power"] = 2 * np.pi * own["shaft_speed"] * own["shaft_torque"]
        if ship.pitch == "fixed":
            own["pitch_ratio"] = np.full(len(found["speed"]), ship.full_pitch)
        return own

    def _shaft(self, rows: Columns, found: Columns, prefix: str) -> Columns:
        ship, own = self._ship, self._readings(rows, found, prefix)
        shaft: Columns = {name: own[name] for name in ("shaft_speed", "pitch_ratio") if name in own}
        if "shaft_power" in own:
            shaft |= self._drive(own)
        elif "shaft_speed" in own:
            shaft["driven"] = own["shaft_speed"] > STANDING * np.nan_to_num(ship.line.rated_speed)
        if ship.pitch and "shaft_speed" in own and "pitch_ratio" in own:
            shaft |= self._propeller(shaft, found)
        return shaft

    def _drive(self, own: Columns) -> Columns:
        ship, power = self._ship, own["shaft_power"]
        runs = np.full(len(power), ship.has_engines)
        if ship.has_engines and ship.has_pti and "engine_fuel" in own:
            # A meter's noise on a stopped engine holds less heat than the shaft carries.
            least = np.fmax(power / ship.engine_fuel.heat, _RUNNING * self._sensors["engine_fuel"].zero / ship.lines)
            runs = (own["engine_fuel"] > least) | (power > OVERLOAD * ship.motors.power)
        elif ship.has_engines and ship.has_pti and "engine_speed" in own:
            runs = own["engine_speed"] > _TURNING * np.nan_to_num(ship.shaft.rated_speed)
        motor, generated = (
            own[name] * (own[name] > self._sensors[name].zero / ship.lines) if name in own else None
            for name in ("pti_power", "pto_power")
        )
        share = speed_share(ship.line, own.get("shaft_speed"), power)
        taken_off = np.zeros(1) if generated is None else ship.taken_off(generated)
        drive = trace_drive(ship.line, power, share, runs, motor, taken_off)
        shaft = {name: getattr(drive, name) for name in ("driven", "shaft", "delivered", "geared")}
        shaft |= {"engine_drives": drive.driven & runs, "motor_drives": drive.driven & (drive.motor > 0)}
        if ship.has_engines:
            shaft["engine"] = drive.engine
            if "engine_speed" in own:
                shaft["engine_share"] = own["engine_speed"] / ship.shaft.rated_speed
            elif not ship.shaft.variable_speed:
                shaft["engine_share"] = np.ones(len(power))
            elif "shaft_speed" in own and ship.shaft.gearbox.speeds < 2 and ship.line.rated_speed > 0:
                shaft["engine_share"] = share
        if ship.has_pti:
            shaft["drawn"] = ship.motors.input_for(drive.motor)
        return shaft if generated is None else shaft | {"generated": generated}

    def _propeller(self, shaft: Columns, found: Columns) -> Columns:
        ship, speed, pitch = self._ship, shaft["shaft_speed"] * shaft["driven"], shaft["pitch_ratio"]
        wake, rotative = (values[found["bin"]] for values in ship.interaction)
        with np.errstate(divide="ignore", invalid="ignore"):
            torque = shaft.get("delivered", np.nan) * rotative / (2 * np.pi * speed)
        density, inflow = ship.record.water.density, found["speed"] * (1 - wake)
        thrust = propeller_thrust(
            ship.shaft.propeller, ship.open_water, ship.gauge_chart, density, torque, speed, pitch, inflow
        )
        nominal = ship.log.nominal_pitch_ratio or ship.full_pitch
        return {
            "thrust": thrust.force,
            "advance_speed": thrust.advance_speed,
            "from_torque": thrust.from_torque,
            "virtual_speed": virtual_shaft_speed(speed, pitch, ship.log.zero_thrust_pitch_ratio, nominal),
        }

    def _bus(self, rows: Columns, found: Columns) -> Columns:
        ship = self._ship
        bus: Columns = {name: rows[name] for name in ("hotel", "gensets_running") if name in rows}
        if (power := self._total(rows, "genset_power")) is None:
            return bus
        bus["genset_power"] = power
        if (each := parts_of("genset_power", ship, rows)) != ["genset_power"]:
            bus.setdefault("gensets_running", _added([1.0 * (rows[n] > self._sensors[n].zero) for n in each]))
        knows_machines = ("drawn" in found or not ship.has_pti) and ("generated" in found or not ship.has_pto)
        # What the ties lose is not logged. Counted as hotel load, the model would lose it a second time.
        if "hotel" not in bus and knows_machines and not ship.has_tie_losses:
            bus["hotel"] = np.maximum(power + found.get("generated", 0.0) - found.get("drawn", 0.0), 0.0)
        return bus
