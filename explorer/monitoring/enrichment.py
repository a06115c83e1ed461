"""Work out powers, thrust and operating mode from the sensors that a log has. What cannot be had is absent."""

from typing import NamedTuple

import numpy as np

from evaluators.monitoring.shaft_line import STANDING, speed_share, trace_drive
from evaluators.monitoring.thrust import propeller_thrust, virtual_shaft_speed
from explorer.monitoring.sensors import (
    OVERLOAD,
    STOPPED,
    Columns,
    fuel_parts,
    parts_of,
    picked,
    sensors_of,
    side_prefixes,
    sum_of,
    total_of,
)
from explorer.monitoring.ship import LoggedShip

# Columns that, with no side in their name, are the sum over all shafts.
_SUMMED_READINGS = ("shaft_power", "engine_fuel", "pti_power", "pto_power")
_SHAFT_READINGS = (*_SUMMED_READINGS, "shaft_speed", "shaft_torque", "pitch_ratio", "engine_speed")
_UNCHANGED_COLUMNS = ("time", "duration", "voyage", "draught", "beaufort", "heat", "co2", "price", "boiler_fuel")
_RUNNING = 0.1  # of a fuel sensor's band around zero: an idling engine burns more
_TURNING = 0.1  # of rated speed: an idling engine turns faster


class Enriched(NamedTuple):
    """Rows of a log with all that follows from them, for the whole ship and for each shaft."""

    ship: Columns
    shafts: list[Columns]


def _mode_code(shafts: list[Columns]) -> np.ndarray:
    """Return one number that tells how many lines are driven by their engines, and how many by their motors."""
    return sum_of([(len(shafts) + 1) * shaft["engine_drives"] + shaft["motor_drives"] for shaft in shafts])


def mode_name(code: int, line_count: int) -> str:
    """Return the name of a mode that was worked out from the sensors."""
    engines, motors = divmod(code, line_count + 1)
    parts = []
    for count, noun in ((engines, "engine"), (motors, "motor")):
        if count:
            parts.append(f"{count} {noun}s" if count > 1 else f"1 {noun}")
    return " + ".join(parts) or "not driven"


class Enricher:
    """Adds to the rows of one ship's log all that follows from her sensors."""

    def __init__(self, ship: LoggedShip) -> None:
        self._ship = ship
        self._sensors = sensors_of(ship)

    def enrich(self, rows: Columns) -> Enriched:
        """Return the columns that follow from some accepted `rows`."""
        ship = self._ship
        speed = rows["speed"] * (rows["speed"] >= STOPPED)
        derived = picked(rows, *_UNCHANGED_COLUMNS) | self._fuel_columns(rows)
        derived |= {"speed": speed, "bin": ship.bin_of(speed)}

        logs_each_side = any(name.startswith("port_") for name in rows)
        prefixes = side_prefixes(ship) if logs_each_side else [""]
        shafts = [self._shaft_columns(rows, derived, prefix) for prefix in prefixes]
        shafts *= ship.line_count // len(shafts)  # one set of readings stands for every line
        for name in shafts[0].keys() & {"shaft", "delivered", "thrust", "drawn", "generated"}:
            derived[name] = sum_of([shaft[name] for shaft in shafts])
        if "driven" in shafts[0]:
            derived["driven"] = sum_of([shaft["driven"].astype(np.int8) for shaft in shafts])

        derived |= self._bus_columns(rows, derived)
        if "mode" in rows:
            derived["mode"] = rows["mode"]
        elif "engine_drives" in shafts[0]:
            derived["mode"] = _mode_code(shafts)
        return Enriched(derived, shafts)

    def _fuel_columns(self, rows: Columns) -> Columns:
        """Return the fuel of the whole ship and, where the log tells them apart, of main engines and gensets.

        `plant_fuel` is what the model is set against: the fuel less that of boilers, if the log tells it.
        """
        ship = self._ship
        engine_fuel = total_of("engine_fuel", ship, rows)
        parts = fuel_parts(ship, rows)
        if not parts:
            return {} if engine_fuel is None else {"engine_fuel": engine_fuel}
        fuel = sum_of([rows[name] for name in parts])
        plant_fuel = rows.get("plant_fuel", fuel)
        columns = {"fuel": fuel, "plant_fuel": plant_fuel}
        if not (ship.has_engines and ship.genset_count):
            engine_fuel = plant_fuel * ship.has_engines
        elif engine_fuel is None:
            genset_fuel = total_of("genset_fuel", ship, rows)
            if genset_fuel is None:
                return columns
            engine_fuel = plant_fuel - genset_fuel
        return columns | {"engine_fuel": engine_fuel, "genset_fuel": plant_fuel - engine_fuel}

    def _shaft_readings(self, rows: Columns, derived: Columns, prefix: str) -> Columns:
        """Return one shaft's own readings, or else its share of those that cover all shafts."""
        ship = self._ship
        readings = picked(rows | derived, *(name for name in _SHAFT_READINGS if name in self._sensors))
        for name, total in picked(readings, *_SUMMED_READINGS).items():
            readings[name] = total / ship.line_count
        if prefix:
            readings |= {name: rows[prefix + name] for name in _SHAFT_READINGS if prefix + name in rows}

        turns_with_engine = ship.shaft.gearbox.speeds < 2 and not ship.has_pti
        if turns_with_engine and "engine_speed" in readings and "shaft_speed" not in readings:
            readings["shaft_speed"] = readings["engine_speed"] * ship.line.rated_speed / ship.shaft.rated_speed
        if "shaft_speed" in readings and "shaft_torque" in readings and "shaft_power" not in readings:
            readings["shaft_power"] = 2 * np.pi * readings["shaft_speed"] * readings["shaft_torque"]
        if ship.pitch == "fixed":
            readings["pitch_ratio"] = np.full(len(derived["speed"]), ship.full_pitch)
        return readings

    def _shaft_columns(self, rows: Columns, derived: Columns, prefix: str) -> Columns:
        """Return all that is known of the shaft whose columns start with `prefix`."""
        ship = self._ship
        readings = self._shaft_readings(rows, derived, prefix)
        shaft = picked(readings, "shaft_speed", "pitch_ratio")
        if "shaft_power" in readings:
            shaft |= self._drive_columns(readings)
        elif "shaft_speed" in readings:
            shaft["driven"] = readings["shaft_speed"] > STANDING * np.nan_to_num(ship.line.rated_speed)
        if ship.pitch and "shaft_speed" in readings and "pitch_ratio" in readings:
            shaft |= self._propeller_columns(shaft, derived)
        return shaft

    def _engine_runs(self, readings: Columns) -> np.ndarray:
        """Return whether a shaft's engine runs in each row. With no motor, or no sensor to tell, it always does."""
        ship = self._ship
        power = readings["shaft_power"]
        is_hybrid = ship.has_engines and ship.has_pti
        if is_hybrid and "engine_fuel" in readings:
            # A meter's noise on a stopped engine holds less heat than the shaft carries.
            idling_flow = _RUNNING * self._sensors["engine_fuel"].zero / ship.line_count
            least_flow = np.fmax(power / ship.engine_fuel.heat, idling_flow)
            return (readings["engine_fuel"] > least_flow) | (power > OVERLOAD * ship.motors.power)
        if is_hybrid and "engine_speed" in readings:
            return readings["engine_speed"] > _TURNING * np.nan_to_num(ship.shaft.rated_speed)
        return np.full(len(power), ship.has_engines)

    def _without_noise(self, readings: Columns, name: str) -> np.ndarray | None:
        """Return a shaft's reading with zero in place of noise, or None if it is not logged."""
        if name not in readings:
            return None
        noise = self._sensors[name].zero / self._ship.line_count
        return readings[name] * (readings[name] > noise)

    def _drive_columns(self, readings: Columns) -> Columns:
        """Return the powers along one shaft line, worked back from its shaft power."""
        ship = self._ship
        power = readings["shaft_power"]
        engine_runs = self._engine_runs(readings)
        motor_power = self._without_noise(readings, "pti_power")
        generated = self._without_noise(readings, "pto_power")
        share_of_rated_speed = speed_share(ship.line, readings.get("shaft_speed"), power)
        pto_input = np.zeros(1) if generated is None else ship.pto_input(generated)
        flow = trace_drive(ship.line, power, share_of_rated_speed, engine_runs, motor_power, pto_input)
        shaft: Columns = {
            "driven": flow.driven,
            "shaft": flow.shaft,
            "delivered": flow.delivered,
            "geared": flow.geared,
            "engine_drives": flow.driven & engine_runs,
            "motor_drives": flow.driven & (flow.motor > 0),
        }
        if ship.has_engines:
            shaft["engine"] = flow.engine
            # `engine_share` is the engine's speed over its rated speed.
            if "engine_speed" in readings:
                shaft["engine_share"] = readings["engine_speed"] / ship.shaft.rated_speed
            elif not ship.shaft.variable_speed:
                shaft["engine_share"] = np.ones(len(power))
            elif "shaft_speed" in readings and ship.shaft.gearbox.speeds < 2 and ship.line.rated_speed > 0:
                shaft["engine_share"] = share_of_rated_speed
        if ship.has_pti:
            shaft["drawn"] = ship.motors.input_for(flow.motor)
        if generated is not None:
            shaft["generated"] = generated
        return shaft

    def _propeller_columns(self, shaft: Columns, derived: Columns) -> Columns:
        """Return one propeller's thrust, speed of advance and virtual shaft speed."""
        ship = self._ship
        speed = shaft["shaft_speed"] * shaft["driven"]
        pitch = shaft["pitch_ratio"]
        rotative_efficiency = ship.rotative_efficiency_by_bin[derived["bin"]]
        with np.errstate(divide="ignore", invalid="ignore"):
            torque = shaft.get("delivered", np.nan) * rotative_efficiency / (2 * np.pi * speed)
        inflow = derived["speed"] * (1 - ship.wake_by_bin[derived["bin"]])
        density = ship.record.water.density
        thrust = propeller_thrust(
            ship.shaft.propeller, ship.open_water, ship.gauge_chart, density, torque, speed, pitch, inflow
        )
        return {
            "thrust": thrust.force,
            "advance_speed": thrust.advance_speed,
            "from_torque": thrust.from_torque,
            "virtual_speed": virtual_shaft_speed(speed, pitch, ship.log.zero_thrust_pitch_ratio, ship.nominal_pitch),
        }

    def _bus_columns(self, rows: Columns, derived: Columns) -> Columns:
        """Return the gensets' power, how many of them run, and the hotel load."""
        ship = self._ship
        bus = picked(rows, "hotel", "gensets_running")
        power = total_of("genset_power", ship, rows)
        if power is None:
            return bus
        bus["genset_power"] = power
        parts = parts_of("genset_power", ship, rows)
        logs_each_set = parts != ["genset_power"]
        if logs_each_set and "gensets_running" not in bus:
            bus["gensets_running"] = sum_of([1.0 * (rows[name] > self._sensors[name].zero) for name in parts])

        knows_motors = "drawn" in derived or not ship.has_pti
        knows_generators = "generated" in derived or not ship.has_pto
        # What the ties lose is not logged. Counted as hotel load, the model would lose it a second time.
        if "hotel" not in bus and knows_motors and knows_generators and not ship.has_tie_losses:
            bus["hotel"] = np.maximum(power + derived.get("generated", 0.0) - derived.get("drawn", 0.0), 0.0)
        return bus
