"""Calibrate a study on a log, judge it on the log's later part, and gather all that in one dataset."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from evaluators.constants import HOUR, KNOT, TONNE
from explorer.calibration.fitted_study import FittedKey, fitted_keys, settings_beside, study_text
from explorer.calibration.fitting import LEAST_SPEED_RANGE, Fit, Fitter, split_in_time, spread
from explorer.calibration.heat import fit_heat
from explorer.calibration.observations import WEEK, Log, judged_fuel, observe
from explorer.calibration.prediction import Predictor
from explorer.errors import InputError
from explorer.labelled import labelled
from explorer.monitoring.assessment import left_out
from explorer.monitoring.performance import Variables
from explorer.monitoring.remarks import heat_assumptions, plant_assumptions
from explorer.monitoring.ship import LoggedShip
from explorer.results.storage import stamp
from explorer.schema.paths import leaves
from explorer.study.study import Study

GOOD_ENOUGH = 0.05  # of the later period's fuel
_USUAL_RESISTANCE = (0.7, 1.5)  # over the study's
_MANY_OUTLIERS = 0.15
_FLOWS = {"logged_fuel": "Logged", "fuel_before": "The study's", "fuel_after": "The fitted study's"}


def _times(dim: str, seconds: np.ndarray, label: str) -> xr.Variable:
    return xr.Variable(dim, seconds.round().astype("datetime64[s]"), {"long_name": f"{label}, UTC"})


def _compared(predictor: Predictor, fit: Fit, log: Log, is_fitted: np.ndarray) -> pd.DataFrame:
    """The observations, with the model's fuel and the fouling that each would need to burn what it did."""
    name = judged_fuel(log.observed)
    before, (after, slowed) = (predictor.readings(predictor.loads(one)) for one in (predictor.stated, fit.values))
    seen = "delivered" if "delivered" in log.observed else name
    fouling, exponent = (
        predictor.fouling(fit.values, log.observed["time"].to_numpy()),
        fit.tangent.exponents[seen].power,
    )
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        needed = (1 + fouling) * (log.observed[seen] / after[seen]) ** (
            1 / np.where(exponent > 0.1, exponent, np.nan)
        ) - 1
    return log.observed.assign(
        fuel_before=before[0][name],
        fuel_after=after[name],
        is_fitted=is_fitted,
        is_outlier=fit.is_outlier,
        is_beyond=slowed < 1,
        is_compared=predictor.at_sea & np.isfinite(before[0][name] + after[name]),
        fouling=fouling,
        seen_fouling=needed,
        week=(log.observed["time"] - log.start) // WEEK,
    )


def _observation_variables(rows: pd.DataFrame) -> Variables:
    columns = {
        "hours": (rows["seconds"] / HOUR, "Time", "h"),
        "speed_kn": (rows["speed"] / KNOT, "Speed through the water", "kn"),
        **{f"{name}_kg_h": (rows[name] * HOUR, f"{whose} fuel flow", "kg/h") for name, whose in _FLOWS.items()},
        "at_sea": (rows["at_sea"], "Under way", ""),
        "is_fitted": (rows["is_fitted"], "In the period that was fitted", ""),
        "is_outlier": (rows["is_outlier"], "Given no weight in the fit", ""),
        "fouling": (rows["fouling"], "Fitted fouling", ""),
        "seen_fouling": (rows["seen_fouling"], "Fouling that would explain the readings", ""),
    }
    if "draught" in rows:
        columns["draught_m"] = rows["draught"], "Draught", "m"
    if "beaufort" in rows:
        columns["beaufort"] = rows["beaufort"], "Wind force", ""
    found = {name: labelled("observation", *column) for name, column in columns.items()}
    return found | {"time": _times("observation", rows["time"].to_numpy(), "Time")}


def _judgement(rows: pd.DataFrame, start: float) -> Variables:
    """Fuel at sea, with its outliers, by week and by period."""
    sea = rows[rows["is_compared"]]
    tonnes = sea[list(_FLOWS)].mul(sea["seconds"] / TONNE, axis=0).assign(hours=sea["seconds"] / HOUR)
    weeks, is_fitted = tonnes.groupby(sea["week"]).sum(), sea["is_fitted"].groupby(sea["week"]).any()
    periods = tonnes.groupby(sea["is_fitted"]).sum().reindex([True, False])
    found = {
        "week": _times("week", start + WEEK * weeks.index.to_numpy(), "Start of the week"),
        "week_is_fitted": labelled("week", is_fitted, "Some of it was fitted"),
        "period": labelled("period", np.array(["fitted", "later"], dtype=object), "Period"),
    }
    for dim, sums in (("week", weeks), ("period", periods)):
        found[f"{dim}_hours"] = labelled(dim, sums["hours"], "Time at sea", "h")
        found |= {
            f"{dim}_{name}_t": labelled(dim, sums[name], f"{whose} fuel at sea", "t") for name, whose in _FLOWS.items()
        }
    for when in ("before", "after"):
        error = periods[f"fuel_{when}"].iloc[1] / periods["logged_fuel"].iloc[1] - 1
        found[f"error_{when}"] = labelled((), error, f"Error in the later period's fuel at sea, {when} the fit")
    return found


def _factor_variables(keys: list[FittedKey], fit: Fit) -> Variables:
    found = {
        "factor": labelled("factor", np.array([key.path for key in keys], dtype=object), "Key of the study"),
        "label": labelled("factor", np.array([key.label for key in keys], dtype=object), "What it is"),
    }
    for name, label in (("before", "The study's"), ("value", "Fitted"), ("low", "Lower end"), ("high", "Upper end")):
        found[name] = labelled("factor", [getattr(key, name) for key in keys], label)
    if "fouling_rate" in fit.half_widths:
        found["fouling_per_year"] = labelled(
            (), fit.values["fouling_rate"], "Share of power that fouling adds in a year"
        )
    return found


def _doubts(predictor: Predictor, fit: Fit, rows: pd.DataFrame, error: float) -> Iterator[str]:
    sea = rows[rows["at_sea"]]
    fitted = sea[sea["is_fitted"]]

    def share(among: pd.DataFrame, flag: pd.Series) -> float:
        return float(among["seconds"][flag].sum() / among["seconds"].sum())

    if not abs(error) <= GOOD_ENOUGH:
        by = f"by {100 * abs(error):.1f} %. Trust it no further than that" if np.isfinite(error) else "altogether"
        yield f"The fitted study misses the later period {by}."
    if spread(fitted["speed"]) <= LEAST_SPEED_RANGE / 2 * fitted["speed"].max():
        knots = fitted["speed"].median() / KNOT
        yield (
            f"The fitted part has one speed only, so the fit holds near {knots:.1f} kn. "
            "Elsewhere it has the study's curve."
        )
    if np.ptp(fitted["time"]) < WEEK:
        yield "Under a week is fitted, so the factors hold the weather of those days, and their intervals do not."
    if (
        not _USUAL_RESISTANCE[0]
        < (ratio := fit.values["resistance"] / predictor.stated["resistance"])
        < _USUAL_RESISTANCE[1]
    ):
        yield f"The resistance is {ratio:.2f} times the study's. Check the hull, the speed log and the units."
    if (outlying := share(fitted, fitted["is_outlier"])) > _MANY_OUTLIERS:
        yield f"{100 * outlying:.0f} % of the fitted time is set aside as outliers. She may be run in several ways."
    if (beyond := share(sea, sea["is_beyond"] & sea["is_compared"])) > 0.01:
        yield (
            f"For {100 * beyond:.0f} % of the time at sea the fitted ship cannot make the logged speed. "
            "Her fuel is then scaled up from less. Check the ratings and the propeller."
        )
    if predictor.ship.spec.plant.has_battery and predictor.ship.spec.operation.survive != "nothing":
        yield "The fit leaves the batteries out, so operation.survive may keep more sets running than she did."
    if lost := share(sea, ~sea["is_compared"]):
        yield f"{100 * lost:.2g} % of the time at sea is outside the range of the model, and is not compared."


def _overruled(study: Study, keys: list[FittedKey]) -> Iterator[str]:
    steps, paths = study.baseline.route.merged.steps, {key.path for key in keys}
    if paths & {"voyage.hotel_kw", "voyage.berth_hotel_kw"} and not np.isnan(steps["hotel"]).all():
        yield "Steps of the study's voyage have their own hotel_kw, which holds there in place of the fitted load."
    own = {
        "resistance_factor": steps["resistance_factor"] != 1,
        "fouling": steps["fouling"] > 0,
        "wind": steps["wind_speed"] > 0,
    }
    if counted := [name for name, is_given in own.items() if is_given.any()]:
        yield f"The voyage's own {' and '.join(counted)} add to the fitted factors, which may hold them already."
    if not np.isnan(steps["propulsion"]).all():
        yield "Steps of the study's voyage give propulsion_kw, so the fitted hull does not change them."
    for path in sorted(paths & {variable.path for variable in study.variables}):
        yield f"{path} is a variable, so a search does not keep its fitted value."
    changed = {variable.path for variable in study.variables}
    for name, variant in study.document.get("variants", {}).items():
        changed |= (sets := dict(leaves(variant, lambda _: False)).keys())
        for path in sorted(paths & sets):
            yield f"Variant {name} sets {path} in place of the fitted value. Restate it, or the two no longer compare."
    for key in keys:
        owner, _, name = key.path.rpartition(".")
        if name in ("wear_factor", "sfoc_g_kwh") and any(f"{path}.".startswith(f"{owner}.") for path in changed):
            yield f"The fitted {key.path} also holds for any engine that a variant or a variable puts in its place."
        if key.path == "hull.fouling" and key.before:
            yield (
                f"The study's hull.fouling of {key.before:g} is taken to hold at the log's start, and to grow. "
                "If it was fitted to this same log, calibrate the original study instead."
            )


def calibrate_on(study: Study, paths: Sequence[Path]) -> xr.Dataset:
    ship, where = LoggedShip(study), ", ".join(map(str, paths))
    if not ship.has_hull_and_propellers:
        raise InputError(f"{study.label}: calibrate needs a [hull] and a [propeller], whose resistance it fits.")
    log = observe(ship, paths)
    is_fitted, predictor = split_in_time(log.observed, ship.log.fit_share, where), Predictor(ship, log)
    fit = Fitter(predictor, log.observed, is_fitted, where).run()
    heat = fit_heat(predictor, fit, log.observed, is_fitted)
    keys, rows = fitted_keys(predictor, fit, heat, log, is_fitted), _compared(predictor, fit, log, is_fitted)
    found = _factor_variables(keys, fit) | _judgement(rows, log.start) | _observation_variables(rows)
    beside, last = settings_beside(predictor, fit), str(found["time"].values[is_fitted].max())[:10]
    engines = "engines" if "plant_fuel" in rows and ship.genset_count else "main engines"
    doubts = _doubts(predictor, fit, rows, float(found["error_after"]))
    facts = {
        "logs": list(map(str, paths)),
        "fuel_of": f"{engines} and the boiler" if predictor.boiler.hidden_in else engines,
        "fitted": {key.path: key.value for key in keys} | beside,
        "not_separated": [*fit.not_separated, *heat.not_separated],
        "warnings": [*doubts, *heat.warnings, *_overruled(study, keys)],
        "notes": [*log.stream.notes, *plant_assumptions(ship), *heat_assumptions(ship, predictor.boiler)],
        "study_toml": study_text(
            study, keys, beside, f"Calibrated on the ship's log up to {last}. calibration.nc has the evidence."
        ),
    }
    return xr.Dataset(found | left_out(log.stream, log.screen), attrs=stamp("calibration", study, **facts))
