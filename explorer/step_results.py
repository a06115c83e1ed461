"""What results say of each step. Datasets, JSON, the terminal and reports all read these entries."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from evaluators.constants import HOUR, KILOWATT, KNOT, RPM
from evaluators.propeller.operation import open_water_efficiency
from evaluators.records import Rows
from explorer.labelled import labelled

_IN_SI = {"kn": KNOT, "kW": KILOWATT, "rpm": RPM, "kg/h": 1 / HOUR, "h": HOUR}


class StepVariable(NamedTuple):
    source: str | Callable[[Rows, Rows], Any]  # a field of `StepResult`, or a formula of it and the main engine
    label: str
    unit: str = ""
    in_terminal: tuple[str, int] | None = None  # its heading and decimals, where the tables of steps have it
    in_report: str = ""


def _modes(results: Rows, _: Rows) -> np.ndarray:
    """Which sources run, in words."""
    sources = {
        "engine": results["engines"] > 0,
        "PTI": results["pti_input"] > 0,
        "PTO": results["pto_input"] > 0,
        "gensets": results["gensets"] > 0,
        "shore": results["shore_power"] > 0,
        "battery": results["discharge"] > 0,
    }
    code = sum(runs << bit for bit, runs in enumerate(sources.values()))
    words = [
        " + ".join(name for bit, name in enumerate(sources) if mix >> bit & 1) or "off"
        for mix in range(2 ** len(sources))
    ]
    return np.where(np.isnan(results["fuel_flow"]), "infeasible", np.array(words, dtype=object)[code])


# fmt: off
STEP_RESULTS = {
    "duration_h": StepVariable("duration", "Duration", "h", ("Time\nh", 2), "Time, h"),
    "speed_kn": StepVariable("speed", "Speed through the water", "kn", ("Speed\nkn", 1), "Speed, kn"),
    "resistance_n": StepVariable("resistance", "Resistance with tow force", "N"),
    "thrust_n": StepVariable("thrust", "Thrust of one propeller", "N"),
    "wake_fraction": StepVariable("wake_fraction", "Wake fraction"),
    "thrust_deduction": StepVariable("thrust_deduction", "Thrust deduction"),
    "rotative_efficiency": StepVariable("rotative_efficiency", "Relative rotative efficiency"),
    "driven_lines": StepVariable("driven_lines", "Shaft lines driven"),
    "propulsion_kw": StepVariable("propulsion", "Delivered power", "kW", ("Propul.\nkW", 0), "Propulsion, kW"),
    "hotel_kw": StepVariable("hotel", "Hotel load", "kW", ("Hotel\nkW", 0), "Hotel load, kW"),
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
    "clutch_loss_kw": StepVariable("clutch_loss", "Clutch loss", "kW"),
    "pti_input_kw": StepVariable("pti_input", "PTI input from the bus", "kW"),
    "pti_output_kw": StepVariable("pti_output", "PTI output to the shaft", "kW", ("PTI\nkW", 0), "PTI to shaft, kW"),
    "pto_input_kw": StepVariable("pto_input", "PTO input from the shaft", "kW"),
    "pto_output_kw": StepVariable("pto_output", "PTO output to the bus", "kW", ("PTO\nkW", 0), "PTO to bus, kW"),
    "genset_kw": StepVariable("genset_power", "Genset power", "kW", ("Gensets\nkW", 0), "Gensets, kW"),
    "gensets_running": StepVariable("gensets", "Gensets running", "", ("Sets\non", 0), "Gensets running"),
    "shore_kw": StepVariable("shore_power", "Shore power", "kW", ("Shore\nkW", 0), "Shore, kW"),
    "battery_kw": StepVariable("battery_power", "Battery power to the bus", "kW", ("Battery\nkW", 0), "Battery, kW"),
    "soc": StepVariable("state_of_charge", "State of charge at the end of the step", "", ("\nSOC", 2)),
    "starts": StepVariable("starts", "Engine starts, where they have a cost"),
    "fuel_kg_h": StepVariable("fuel_flow", "Fuel flow", "kg/h", ("Fuel\nkg/h", 1), "Fuel, kg/h"),
    "mode": StepVariable(_modes, "Sources running"),
    "propeller_efficiency": StepVariable(
        lambda r, _: open_water_efficiency(r["kt"], r["kq"], r["advance_ratio"]), "Open-water efficiency"),
    "main_engine_load": StepVariable(
        lambda r, engine: r["engine_power"] / (r["engines"] * engine["power"]), "Main engine power over rated"),
    "main_engine_rpm": StepVariable(
        lambda r, engine: np.where(r["engines"] > 0, r["engine_speed"] * engine["rated_speed"], np.nan),
        "Main engine speed", "rpm"),
    "feasible_step": StepVariable(lambda r, _: ~r["excess"].any(axis=-1), "No limit is broken"),
}
# fmt: on


def step_variables(ships: Rows, results: Rows) -> dict[str, xr.Variable]:
    """The kernels' `results` by design and step, in users' units."""
    variables = {}
    for name, (source, label, unit, *_) in STEP_RESULTS.items():
        with np.errstate(divide="ignore", invalid="ignore"):
            values = results[source] if isinstance(source, str) else source(results, ships["main_engine"][:, None])
        values = values / _IN_SI[unit] if unit in _IN_SI else values.copy()
        variables[name] = labelled(("design", "step"), values, label, unit)
    return variables
