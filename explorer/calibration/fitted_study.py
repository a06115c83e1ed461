"""The fitted factors as keys of the study, and that study as a file."""

from collections.abc import Iterator, Mapping
from math import inf
from pathlib import PureWindowsPath
from typing import Any, NamedTuple

import numpy as np
import tomli_w

from evaluators.constants import KILOWATT
from explorer.calibration.fitting import Fit
from explorer.calibration.heat import HeatFit
from explorer.calibration.observations import Log
from explorer.calibration.prediction import Predictor
from explorer.calibration.regression import CONFIDENCE
from explorer.schema.likes import followers
from explorer.schema.machinery import Engine
from explorer.schema.paths import Document, leaves, nest, overlay, value_at
from explorer.study.checks import check_study
from explorer.study.loading import STUDY_FILE
from explorer.study.study import Study
from explorer.study.uncertainty import TAIL_SIGMAS, is_distribution
from explorer.tables import Source
from explorer.tables.files import Files
from explorer.voyage.weather.corridor import SUFFIX

LEAST_WIDTH = 0.002  # of a value: even a log with no noise is condensed and rounded
_SIGMAS = 1.96  # in half the interval of a normal distribution
_RANGES = {"wear_factor": (0.8, 2.0), "draught_exponent": (-3.0, 3.0), "fouling": (0.0, 1.5), "sea_margin": (0.0, 1.5)}


class FittedKey(NamedTuple):
    path: str
    label: str
    before: float
    value: float
    low: float
    high: float
    half_width: float  # NaN where the log gives no interval


def _rounded(value: float) -> float:
    return float(f"{value:.4g}")


def _range(path: str, value: float) -> tuple[float, float]:
    return _RANGES.get(path.rpartition(".")[2], (value / 100, inf))


def _key(path: str, label: str, before: float, value: float, half_width: float) -> FittedKey:
    width = max(half_width, LEAST_WIDTH * abs(value), 1e-4) if np.isfinite(half_width) else np.nan
    numbers = np.clip([value, value - width, value + width], *_range(path, value)).tolist()
    return FittedKey(path, label, before, *map(_rounded, (*numbers, width)))


def _hull_keys(predictor: Predictor, fit: Fit, log: Log, is_fitted: np.ndarray) -> Iterator[FittedKey]:
    hull, values, widths = predictor.hull, fit.values, fit.half_widths
    yield _key(
        "hull.resistance_factor", "Resistance", hull.resistance_factor, values["resistance"], widths["resistance"]
    )
    if "draught" in widths:
        label = "Resistance by draught"
        yield _key("hull.draught_exponent", label, hull.draught_exponent, values["draught"], widths["draught"])
    if "fouling_rate" in widths:
        now = np.array([log.end])
        growth = predictor.fouling({"first_fouling": 0.0, "fouling_rate": widths["fouling_rate"]}, now)[0]
        yield _key("hull.fouling", "Fouling at the log's end", hull.fouling, predictor.fouling(values, now)[0], growth)
    if "weather" in widths:
        work = np.nan_to_num(log.observed["seconds"].to_numpy() * fit.tangent.readings["delivered"]) * is_fitted
        wind = np.average(predictor.wind, weights=work / (1 + values["weather"] * predictor.wind))
        yield _key("hull.sea_margin", "Weather", hull.sea_margin, values["weather"] * wind, widths["weather"] * wind)


def _consumption_key(study: Study, burners: Mapping[str, Engine], path: str) -> str | None:
    """Return the key that takes a group's fitted consumption. None where it has that from the one that it is like."""
    engine, table = burners[path], path.partition(".")[0]
    fitted = (f"{other}.wear_factor" for other, leader in burners.items() if leader.number)
    if any(f"{path}.wear_factor" in followers(study.document, key) for key in fitted):
        return None
    # Only the wear factor scales every group that takes it over, whatever else that group states.
    is_shared = engine.like or any(f"{table}.{other.like}" == path for other in burners.values())
    is_plain = engine.sfoc is None and getattr(engine, "l1_power_kw", None) is None
    is_varied = any(variable.path in (path, f"{path}.sfoc_g_kwh") for variable in study.variables)
    return "sfoc_g_kwh" if engine.sfoc_g_kwh and is_plain and not (is_varied or is_shared) else "wear_factor"


def _consumption_keys(predictor: Predictor, fit: Fit) -> Iterator[FittedKey]:
    """Yield a key for each group. All main engines share one fitted factor, and all gensets another."""
    burners = predictor.ship.spec.engines
    for path, engine in burners.items():
        factor = "gensets" if engine.is_set else "engine"
        if (
            factor in fit.half_widths
            and engine.count
            and (key := _consumption_key(predictor.ship.study, burners, path))
        ):
            stated = getattr(engine, key)
            label = f"Consumption of {'the main engine' if path == 'main_engine' else path}"
            yield _key(f"{path}.{key}", label, stated, stated * fit.values[factor], stated * fit.half_widths[factor])


def _hotel_keys(predictor: Predictor, fit: Fit) -> Iterator[FittedKey]:
    spec, values, widths = predictor.ship.spec, fit.values, fit.half_widths
    unit, is_one = KILOWATT * (spec.voyage.hotel_factor or 1.0), "sea_hotel" not in values
    for name, path, label in (
        ("sea_hotel", "voyage.hotel_kw", "Hotel load at sea"),
        (
            "port_hotel",
            *(("voyage.hotel_kw", "Hotel load") if is_one else ("voyage.berth_hotel_kw", "Hotel load in port")),
        ),
    ):
        if name in widths:
            yield _key(path, label, *(one[name] / unit for one in (predictor.stated, values, widths)))


def _heat_keys(predictor: Predictor, heat: HeatFit) -> Iterator[FittedKey]:
    if heat.factor is not None:
        stated = predictor.ship.spec.voyage.heat_factor
        yield _key("voyage.heat_factor", "Demand for heat", stated, stated * heat.factor, np.nan)


def fitted_keys(predictor: Predictor, fit: Fit, heat: HeatFit, log: Log, is_fitted: np.ndarray) -> list[FittedKey]:
    return [
        *_hull_keys(predictor, fit, log, is_fitted),
        *_consumption_keys(predictor, fit),
        *_hotel_keys(predictor, fit),
        *_heat_keys(predictor, heat),
    ]


def settings_beside(predictor: Predictor, fit: Fit) -> dict[str, Any]:
    """The keys that fitted ones need, to mean what they did in the fit."""
    needed: dict[str, Any] = {"hull.sea_margin_on": "power"} if "weather" in fit.half_widths else {}
    if "draught" in fit.half_widths and not predictor.has_own_draught:
        needed["hull.draught_m"] = predictor.design_draught
    if "sea_hotel" not in fit.values and predictor.ship.spec.voyage.berth_hotel_kw is not None:
        needed["voyage.berth_hotel_kw"] = False
    return needed


def files_beside(study: Study) -> dict[str, str]:
    """The name of each of the study's tables in a folder of its own."""
    names: dict[str, str] = {}
    for own in study.files.sources:
        name = PureWindowsPath(own).name
        while name in (STUDY_FILE, *names.values()):
            name = f"other-{name}"
        names[own] = name
    return names


def _renamed(document: Any, names: Mapping[str, str]) -> Any:
    if isinstance(document, dict):
        return {key: one if key in ("columns", "name") else _renamed(one, names) for key, one in document.items()}
    if isinstance(document, list):
        return [_renamed(one, names) for one in document]
    return names.get(document, document) if isinstance(document, str) else document


def _distribution(key: FittedKey) -> dict[str, float]:
    (low, high), deviation = _range(key.path, key.value), _rounded(key.half_width / _SIGMAS)
    ends = {"min": _rounded(low)} if key.value - TAIL_SIGMAS * deviation < low else {}
    return (
        {"mean": key.value, "std": deviation}
        | ends
        | ({"max": high} if key.value + TAIL_SIGMAS * deviation > high else {})
    )


def study_text(study: Study, keys: list[FittedKey], beside: Mapping[str, Any], heading: str) -> str:
    """The study with the fitted values marked, and their intervals as its uncertainty. It is checked as a file is."""
    names, document = files_beside(study), dict(study.document)
    uncertain = dict(leaves(document.pop("uncertainty", {}), is_distribution))
    if value_at(document, "weather.files"):  # only the part along the route goes with it
        corridors = [name for name in names if name.endswith(SUFFIX)]
        document = overlay(document, {"weather": {"files": corridors} if corridors else False})
    varied = {variable.path for variable in study.variables}
    uncertain = {path: one for path, one in uncertain.items() if path not in {key.path for key in keys} | beside.keys()}
    uncertain |= {key.path: _distribution(key) for key in keys if key.half_width > 0 and key.path not in varied}

    def with_values(values: Mapping[str, Any]) -> Document:
        changed = _renamed(document, names)
        for path, value in {**beside, **values, **{f"uncertainty.{p}": one for p, one in uncertain.items()}}.items():
            changed = overlay(changed, nest(path, value))
        return changed

    sources = {name: Source(name, study.files.sources[own].data) for own, name in names.items()}
    fitted = with_values({key.path: key.value for key in keys})
    check_study(fitted, Files(f"the fitted {STUDY_FILE}", None, sources), study.name, study.user_metrics)
    text = tomli_w.dumps(
        {"name": study.name} | with_values({key.path: f"<fitted {at}>" for at, key in enumerate(keys)})
    )
    for at, key in enumerate(keys):
        interval = (
            f"{100 * CONFIDENCE:g} % within {key.low:g} to {key.high:g}" if key.half_width > 0 else "with no interval"
        )
        text = text.replace(f'= "<fitted {at}>"', f"= {key.value!r}  # fitted, {interval}; was {key.before:g}")
    return f"# {heading}\n{text}"
