"""The least-squares surfaces as variables of a result."""

import numpy as np
import xarray as xr

from evaluators.constants import HOUR
from evaluators.control.engine_line import EngineLine
from evaluators.control.fitting import fit_fuel, fit_open_water
from explorer.labelled import labelled


def fit_dataset(drive: EngineLine) -> xr.Dataset:
    (kt, kq), fuel = fit_open_water(drive), fit_fuel(drive)
    residuals = [surface.residual for surface in (kt, kq, fuel)]
    powers, point, engine_point = ("j_exponent", "pitch_exponent"), "open_water_point", "engine_point"
    variables = {
        "kt_terms": labelled(powers, kt.terms, "KT after hub loss: coefficients of J and P/D"),
        "kq_terms": labelled(powers, kq.terms, "KQ: coefficients of J and P/D"),
        "fuel_terms": labelled(
            ("power_exponent", "speed_exponent"),
            fuel.terms * HOUR,
            "Fuel flow of one engine: coefficients of power and speed over rated",
            "kg/h",
        ),
        "fit_rms_residual": labelled("fit", [np.sqrt(np.mean(r**2)) for r in residuals], "Root mean square residual"),
        "fit_max_residual": labelled("fit", [np.abs(r).max() for r in residuals], "Largest residual"),
        "fit_advance_ratio": labelled(point, kt.x, "Advance ratio J"),
        "fit_pitch_ratio": labelled(point, kt.y, "Pitch ratio P/D"),
        "kt_residual": labelled(point, kt.residual, "Residual of KT over its largest value"),
        "kq_residual": labelled(point, kq.residual, "Residual of KQ over its largest value"),
        "fit_engine_load": labelled(engine_point, fuel.x, "Engine power over rated"),
        "fit_engine_speed": labelled(engine_point, fuel.y, "Engine speed over rated"),
        "fuel_residual": labelled(engine_point, fuel.residual, "Residual of fuel flow over the flow"),
    }
    return xr.Dataset(variables, {"fit": ["kt", "kq", "fuel"]})
