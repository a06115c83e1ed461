"""What both results say of a shaft line, in the units users read."""

import numpy as np
import xarray as xr

from evaluators.constants import GRAM_PER_KWH, HOUR, KILOWATT, RPM
from evaluators.control.engine_line import Bound, EngineLine
from evaluators.records import Floats, Ints
from explorer.labelled import labelled

BOUND_NAMES = {
    Bound.NONE: "none",
    Bound.FULL_PITCH: "full pitch",
    Bound.DATA_RANGE: "propeller data",
    Bound.RATED_SPEED: "rated speed",
    Bound.MAX_LOAD: "engine load",
    Bound.MIN_LOAD: "minimum load",
    Bound.IDLE_SPEED: "idle speed",
    Bound.CAVITATION: "cavitation",
    Bound.EFFICIENCY_SLOPE: "efficiency slope",
}
LOW_PITCH = "Torque from the low-pitch extension"


def bound_names(bounds: Ints) -> np.ndarray:
    return np.array([BOUND_NAMES[bound] for bound in Bound], dtype=object)[bounds]


def ship_fuel_kg_h(drive: EngineLine, line_flow: Floats) -> Floats:
    return line_flow * drive.propeller.count * HOUR


def line_variables(
    drive: EngineLine, dims: tuple[str, ...], speed: Floats, pitch: Floats, power: Floats, flow: Floats
) -> dict[str, xr.Variable]:
    """From shaft `speed`, each engine's `power` and one line's fuel `flow`. Power and fuel become the ship's."""
    share = speed / drive.rated_speed
    turning = np.maximum(share, drive.idle)  # below idle the clutch slips
    line_power = drive.engine.count * power * turning / share
    with np.errstate(divide="ignore"):
        sfoc = np.where(line_power > 0, flow / line_power / GRAM_PER_KWH, np.nan)
    return {
        "pitch_ratio": labelled(dims, pitch, "Pitch ratio P/D"),
        "propeller_rpm": labelled(dims, speed / RPM, "Propeller speed", "rpm"),
        "main_engine_rpm": labelled(dims, turning * drive.engine.rated_speed / RPM, "Main engine speed", "rpm"),
        "main_engine_kw": labelled(dims, drive.propeller.count * line_power / KILOWATT, "Main engine power", "kW"),
        "fuel_kg_h": labelled(dims, ship_fuel_kg_h(drive, flow), "Fuel flow", "kg/h"),
        "sfoc_g_kwh": labelled(dims, sfoc, "Specific consumption", "g/kWh"),
    }
