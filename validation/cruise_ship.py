"""A Baltic cruise ship's fuel and running hours, predicted from her power demand and set against her meters.

The measurements are from `francescobaldi86/Ecos2015PaperExtension` (MIT, Francesco Baldi), and are read from beside the
checkout. Her engines have the usual consumption of their type and size, and nothing is fitted.
"""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

import explorer

DATA = Path(__file__).parents[2] / "shared" / "data" / "checks"
DEMAND, METERS = DATA / "baltic_cruise_demand.csv", DATA / "baltic_cruise_daily_fuel.csv"

SAMPLE_H = 0.25
# The source adds propulsion and electric power together. This split gives its authors' yearly electric energy.
UNDER_WAY_FROM_KW, HOTEL_UNDER_WAY_KW = 2400, 1815

# Heat over an engine's output. These were fixed before the boilers' fuel was first predicted.
EXHAUST_RECOVERY = 0.2  # as economisers on four-strokes are built, and as a draft takes it
COOLING_WATER_RECOVERY = (
    0.85 * 0.28
)  # her engines' hot water at full load, less the 15 % that a maker's guide takes off
HER_RECOVERY = EXHAUST_RECOVERY + COOLING_WATER_RECOVERY  # she is heated by both
BOILER = {"power_kw": 10_000, "efficiency": 0.8, "fuel": "hfo"}  # the source's assumed efficiency, and ample power


def _study(fuel: str) -> dict[str, Any]:
    return {
        "format": 3,
        "shafts": {"wing": {"count": 2, "gearbox": {"efficiency": 0.97}}},
        "main_engine": {"count": 2, "power_kw": 5850, "rated_rpm": 500, "margin": 0, "fuel": fuel},
        # Their engines give 2,760 kW.
        "gensets": {"aux": {"count": 4, "power_kw": 2680, "type": "medium_speed", "fuel": fuel}},
        "operation": {"minimise": "fuel"},
        "voyage": {"file": "voyage.csv"},
    }


def has_data() -> bool:
    return DEMAND.exists() and METERS.exists()


def _measured_days() -> pd.DataFrame:
    meters = pd.read_csv(METERS, index_col="date", parse_dates=True)
    return pd.DataFrame(
        {
            "fuel_t": meters.filter(like="engines_").sum(axis=1) / 1000,
            "engine_h": meters.filter(regex=r"^me\d_h").sum(axis=1),
            "genset_h": meters.filter(regex=r"^ae\d_h").sum(axis=1),
        }
    )


def _steps(powers: np.ndarray, survive_under_way: str = "nothing") -> pd.DataFrame:
    """Return a quarter of an hour at each of `powers`, in kW."""
    is_under_way = powers >= UNDER_WAY_FROM_KW
    hotel_kw = np.where(is_under_way, HOTEL_UNDER_WAY_KW, powers)
    steps = {
        "state": np.where(is_under_way, "sea", "berth"),
        "duration_h": SAMPLE_H,
        "hotel_kw": hotel_kw,
        "propulsion_kw": powers - hotel_kw,
        "survive": np.where(is_under_way, survive_under_way, "nothing"),
    }
    return pd.DataFrame(steps)


def _sail(study: dict[str, Any], steps: pd.DataFrame) -> xr.Dataset:
    sailed = explorer.evaluate(explorer.make_study(study, {"voyage.csv": steps}))
    if not sailed["feasible"]:
        raise ValueError("The plant cannot meet the ship's measured demand.")
    return sailed


def _predicted_days(demand_kw: pd.Series, fuel: str, survive_under_way: str) -> pd.DataFrame:
    # No step depends on another, so each power is sailed once.
    powers, step_of_sample = np.unique(demand_kw, return_inverse=True)
    sailed = _sail(_study(fuel), _steps(powers, survive_under_way))
    by_step = pd.DataFrame(
        {
            "fuel_t": sailed["fuel_kg_h"] * SAMPLE_H / 1000,
            "engine_h": sailed["each_engine_kw"].count("engine") * SAMPLE_H,
            "genset_h": sailed["each_genset_kw"].count("genset") * SAMPLE_H,
        }
    )
    return by_step.iloc[step_of_sample].set_index(demand_kw.index).resample("D").sum()


def days(fuel: str = "hfo", survive_under_way: str = "nothing") -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the predicted and the measured fuel and running hours, for each day that is in both files."""
    demand_kw = pd.read_csv(DEMAND, index_col="time", parse_dates=True)["power_kw"]
    measured = _measured_days()
    predicted = _predicted_days(demand_kw[measured.index[0] :], fuel, survive_under_way)
    return predicted.align(measured, join="inner")


def boiler_days(recovery: float = HER_RECOVERY) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Return the predicted and the measured fuel of the boilers, for each day that is in both files.

    The prediction also has the part of it that is burnt while she is not under way.
    """
    meters = pd.read_csv(METERS, index_col="date", parse_dates=True)
    measured = pd.DataFrame({"fuel_t": meters.filter(like="boiler_").sum(axis=1) / 1000})
    demand = pd.read_csv(DEMAND, index_col="time", parse_dates=True)[measured.index[0] :]

    study = _study("hfo") | {"boiler": BOILER}
    study["main_engine"]["heat_recovery"] = study["gensets"]["aux"]["heat_recovery"] = recovery
    steps = _steps(demand["power_kw"].to_numpy()).assign(heat_kw=demand["heat_kw"].to_numpy())
    fuel_t = _sail(study, steps)["boiler_fuel_kg_h"].to_numpy() * SAMPLE_H / 1000
    at_rest = (steps["state"] == "berth").to_numpy()
    predicted = pd.DataFrame({"fuel_t": fuel_t, "at_rest_t": fuel_t * at_rest}, index=demand.index)
    return predicted.resample("D").sum().align(measured, join="inner", axis=0)


def boiler_months() -> pd.DataFrame:
    """Return the boilers' tonnes by month: as metered, as predicted, and as predicted from the exhaust's heat alone."""
    predicted, measured = boiler_days()
    tonnes = {
        "Her meters": measured["fuel_t"],
        "Exhaust and cooling water": predicted["fuel_t"],
        "Exhaust alone": boiler_days(EXHAUST_RECOVERY)[0]["fuel_t"],
    }
    return pd.DataFrame(tonnes).resample("MS").sum()


def monthly_errors(predicted: pd.DataFrame, measured: pd.DataFrame) -> pd.Series:
    """Return each month's predicted fuel over that measured, less one."""
    return predicted["fuel_t"].resample("MS").sum() / measured["fuel_t"].resample("MS").sum() - 1


def daily_errors(predicted: pd.DataFrame, measured: pd.DataFrame) -> pd.Series:
    """Return each day's predicted fuel over that measured, less one."""
    return predicted["fuel_t"] / measured["fuel_t"] - 1
