"""What results say of each step. Datasets, JSON, the terminal and reports all read these entries."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from evaluators.constants import GRAM_PER_KWH, HOUR, KILOWATT, KNOT, RPM, TONNE
from evaluators.propeller.open_water import open_water_efficiency
from evaluators.records import Rows
from explorer.labelled import labelled

_IN_SI = {"kn": KNOT, "kW": KILOWATT, "rpm": RPM, "kg/h": 1 / HOUR, "h": HOUR}
_IN_SI |= {"g/kWh": GRAM_PER_KWH, "t/day": TONNE / (24 * HOUR)}


class StepVariable(NamedTuple):
    source: str | Callable[[Rows, Rows], Any]  # a field of `StepResult`, or a formula of it and the ship
    label: str
    unit: str = ""
    in_terminal: tuple[str, int] | None = None  # its heading and decimals, where the tables of steps have it
    in_report: str = ""
    in_checks: tuple[str, int] | None = None  # the same for the table of what an engineer checks first
    in_heat: tuple[str, int] | None = None  # and for the terminal's table of heat


def _modes(results: Rows, _: Rows) -> np.ndarray:
    """Which sources run, in words."""
    sources = {
        "engine": results["engines"] > 0,
        "PTI": results["pti_input"] > 0,
        "PTO": results["pto_input"] > 0,
        "gensets": results["gensets"] > 0,
        "shore": results["shore_power"] > 0,
        "battery": results["discharge"] > 0,
        "boiler": results["boiler_heat"] > 0,
        "heater": results["heater_heat"] > 0,
    }
    code = sum(runs << bit for bit, runs in enumerate(sources.values()))
    words = [
        " + ".join(name for bit, name in enumerate(sources) if mix >> bit & 1) or "off"
        for mix in range(2 ** len(sources))
    ]
    return np.where(np.isnan(results["fuel_flow"]), "infeasible", np.array(words, dtype=object)[code])


def _chosen(values: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Return, by design and step, those of the components' `values` that stand at `places`."""
    return np.take_along_axis(values[:, 0], places, axis=1)


def _engine_speed(results: Rows, ship: Rows) -> np.ndarray:
    rated = _chosen(ship["engines"]["rated_speed"], results["engine_group"])
    return np.where(results["engines"] > 0, results["engine_speed"] * rated, np.nan)


def _thrust(results: Rows, ship: Rows) -> np.ndarray:
    """A controllable propeller's thrust for a given power depends on the speed that was chosen."""
    diameter = _chosen(ship["shafts"]["propeller"]["diameter"], results["shaft"])
    force = ship["water"]["density"] * results["propeller_speed"] ** 2 * diameter**4
    return np.where(results["given_power"] > 0, results["kt"] * force, results["thrust"])


def _specific(flow: np.ndarray, power: np.ndarray) -> np.ndarray:
    return np.where(power > 0, flow / power, np.nan)


# fmt: off
STEP_RESULTS = {
    "duration_h": StepVariable("duration", "Duration", "h", ("Time\nh", 2), "Time, h"),
    "speed_kn": StepVariable("speed", "Speed through the water", "kn", ("Speed\nkn", 1), "Speed, kn"),
    "draught_m": StepVariable("draught", "Mean draught", "m", in_checks=("Draught\nm", 2)),
    "resistance_n": StepVariable("resistance", "Resistance with tow force", "N"),
    "wave_resistance_n": StepVariable("wave_resistance", "Added resistance in waves", "N", in_checks=("Waves\nN", 0)),
    "wind_resistance_n": StepVariable("wind_resistance", "Added resistance of the wind", "N", in_checks=("Wind\nN", 0)),
    "sail_thrust_n": StepVariable(
        "sail_thrust", "Thrust of the sails, net of drift", "N", ("Sails\nN", 0), "Sails' thrust, N"),
    "thrust_n": StepVariable(_thrust, "Thrust of one propeller", "N"),
    "wake_fraction": StepVariable("wake_fraction", "Wake fraction", in_checks=("Wake\nw", 3)),
    "thrust_deduction": StepVariable("thrust_deduction", "Thrust deduction", in_checks=("Deduction\nt", 3)),
    "rotative_efficiency": StepVariable("rotative_efficiency", "Relative rotative efficiency"),
    "driven_lines": StepVariable("driven_lines", "Shaft lines driven"),
    "propulsion_kw": StepVariable("propulsion", "Delivered power", "kW", ("Propul.\nkW", 0), "Propulsion, kW"),
    "hotel_kw": StepVariable(
        lambda r, _: r["hotel"] - (r["sail_power"] + r["air_power"]), "Hotel load", "kW", ("Hotel\nkW", 0),
        "Hotel load, kW"),
    "sail_power_kw": StepVariable("sail_power", "Electric load of the sails", "kW", ("Sails\nkW", 0), "Sails, kW"),
    "air_lubrication_kw": StepVariable(
        "air_power", "Electric load of the air lubrication", "kW", ("Air\nkW", 0), "Air lubrication, kW"),
    "thruster_input_kw": StepVariable(
        "thruster_input", "Thrusters' input from the buses", "kW", ("Thrust.\nkW", 0), "Thrusters, kW"),
    "gear": StepVariable("gear", "Gear"),
    "propeller_rpm": StepVariable("propeller_speed", "Propeller speed", "rpm", ("Prop.\nrpm", 0), "Propeller, rpm"),
    "pitch_ratio": StepVariable("pitch_ratio", "Pitch ratio P/D", "", ("\nP/D", 2), "P/D"),
    "advance_ratio": StepVariable("advance_ratio", "Advance ratio J"),
    "kt": StepVariable("kt", "Thrust coefficient KT"),
    "kq": StepVariable("kq", "Torque coefficient KQ"),
    "low_pitch": StepVariable("low_pitch", "Torque from the low-pitch extension"),
    "cavitation_usage": StepVariable("cavitation", "Thrust loading over Burrill's limit"),
    "main_engines_running": StepVariable("engines", "Main engines running"),
    "main_engine_kw": StepVariable("engine_power", "Main engine power", "kW", ("Engine\nkW", 0), "Main engines, kW"),
    "clutch_loss_kw": StepVariable("clutch_loss", "Clutch loss", "kW", in_checks=("Slip\nkW", 0)),
    "pti_input_kw": StepVariable("pti_input", "PTI input from the bus", "kW"),
    "pti_output_kw": StepVariable("pti_output", "PTI output to the shaft", "kW", ("PTI\nkW", 0), "PTI to shaft, kW"),
    "pto_input_kw": StepVariable("pto_input", "PTO input from the shaft", "kW"),
    "pto_output_kw": StepVariable("pto_output", "PTO output to the bus", "kW", ("PTO\nkW", 0), "PTO to bus, kW"),
    "genset_kw": StepVariable("genset_power", "Genset power", "kW", ("Gensets\nkW", 0), "Gensets, kW"),
    "gensets_running": StepVariable("gensets", "Gensets running", "", ("Sets\non", 0), "Gensets running"),
    "shore_kw": StepVariable("shore_power", "Shore power", "kW", ("Shore\nkW", 0), "Shore, kW"),
    "tie_loss_kw": StepVariable("tie_loss", "Loss in the ties", "kW", in_checks=("Tie loss\nkW", 0)),
    "battery_kw": StepVariable("battery_power", "Battery power to the bus", "kW", ("Battery\nkW", 0), "Battery, kW"),
    "soc": StepVariable("state_of_charge", "State of charge at the end of the step", "", ("\nSOC", 2)),
    "heat_kw": StepVariable("heat", "Demand for heat", "kW", in_report="Heat, kW", in_heat=("Heat\nkW", 0)),
    "recovered_heat_kw": StepVariable(
        "recovered_heat", "Recovered heat that is used", "kW", in_report="Recovered, kW",
        in_heat=("Recovered\nkW", 0)),
    "dumped_heat_kw": StepVariable("dumped_heat", "Recoverable heat that is dumped", "kW", in_heat=("Dumped\nkW", 0)),
    "boiler_kw": StepVariable(
        "boiler_heat", "Heat from the boiler", "kW", in_report="Boiler, kW", in_heat=("Boiler\nkW", 0)),
    "boiler_fuel_kg_h": StepVariable("boiler_flow", "Fuel flow of the boiler", "kg/h", in_heat=("Its fuel\nkg/h", 1)),
    "heater_kw": StepVariable(
        "heater_heat", "Heat from electricity", "kW", in_report="Heater, kW", in_heat=("Heater\nkW", 0)),
    "heater_input_kw": StepVariable(
        "heater_input", "Electric heater's input from the bus", "kW", ("To heater\nkW", 0), "Heater's input, kW"),
    "starts": StepVariable("starts", "Engine starts, where they have a cost"),
    "fuel_kg_h": StepVariable("fuel_flow", "Fuel flow", "kg/h", ("Fuel\nkg/h", 1), "Fuel, kg/h"),
    "mode": StepVariable(_modes, "Sources running"),
    "propeller_efficiency": StepVariable(
        lambda r, _: open_water_efficiency(r["kt"], r["kq"], r["advance_ratio"]), "Open-water efficiency",
        in_checks=("Propeller\nefficiency", 3)),
    "main_engine_load": StepVariable(
        lambda r, _: r["engine_power"] / r["engine_rating"],
        "Main engine power over rated", in_checks=("Engine\nload", 2)),
    "sfoc_g_kwh": StepVariable(
        lambda r, _: _specific(r["engine_flow"], r["engine_power"]), "Specific consumption of the main engines",
        "g/kWh", in_checks=("Engine\ng/kWh", 1)),
    "genset_sfoc_g_kwh": StepVariable(
        lambda r, _: _specific(r["fuel_flow"] - r["engine_flow"] - r["boiler_flow"], r["genset_power"]),
        "Specific consumption of the gensets", "g/kWh", in_checks=("Gensets\ng/kWh", 1)),
    "fuel_t_day": StepVariable("fuel_flow", "Fuel a day", "t/day", in_checks=("Fuel\nt/day", 2)),
    "main_engine_rpm": StepVariable(
        _engine_speed, "Main engine speed", "rpm"),
    "step_failure_margin": StepVariable(
        "failure_margin", "Capacity to spare after the worst failure", in_checks=("Failure\nmargin", 2)),
    "feasible_step": StepVariable(lambda r, _: ~r["excess"].any(axis=-1), "No limit is broken"),
}
# fmt: on


def step_variables(ships: Rows, results: Rows) -> dict[str, xr.Variable]:
    """The kernels' `results` by design and step, in users' units."""
    variables = {}
    for name, (source, label, unit, *_) in STEP_RESULTS.items():
        with np.errstate(divide="ignore", invalid="ignore"):
            values = results[source] if isinstance(source, str) else source(results, ships[:, None])
        values = values / _IN_SI[unit] if unit in _IN_SI else values.copy()
        variables[name] = labelled(("design", "step"), values, label, unit)
    return variables


def weather_variables(met: Rows, marks: Rows, *, has_clock: bool) -> dict[str, xr.Variable]:
    """What was met in each step of a voyage that is navigated, by one design or by several."""
    found = {
        "wave_height_m": (met["wave_height"], "Significant wave height", "m"),
        "wave_period_s": (met["wave_period"], "Peak period", "s"),
        "wave_angle_deg": (np.degrees(met["wave_angle"]), "Waves off the bow", "deg"),
        "wind_speed_m_s": (met["wind_speed"], "True wind", "m/s"),
        "wind_angle_deg": (np.degrees(met["wind_angle"]), "True wind off the bow", "deg"),
        "current_kn": (met["current"] / KNOT, "What the current adds to the speed", "kn"),
    }
    if has_clock:
        found["start_h"] = marks["start"] / HOUR, "Start, from that of the voyage", "h"
    return {
        name: labelled(("design", "step")[-met.ndim :], np.array(values), *about)
        for name, (values, *about) in found.items()
    }
