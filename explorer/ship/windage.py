"""Which model of wind loads a hull has, and its terms. Real values may be columns."""

from typing import Any

import numpy as np

from evaluators.curves import Curve, make_curve
from evaluators.hull.geometry import WindModel
from evaluators.hull.wind import PROFILES, blendermann_terms, fujiwara_terms
from explorer.errors import InputError, suggestion
from explorer.schema.hull import HoltropHull, Hull, WindTable
from explorer.ship.points import points_in_file
from explorer.tables import Column
from explorer.tables.files import Files

SIDE_OVER_FRONT = 3.2  # of the areas above water; assumed
_OF_TYPE = {
    "bulk_carrier": "cargo_ship",
    "general_cargo": "cargo_ship",
    "gas_carrier": "lng_carrier",
    "roro_cargo": "ferry",
    "roro_passenger": "ferry",
    "vehicle_carrier": "car_carrier",
    "tug": "tender",
}
_COLUMNS = (Column("angle", "angle", required=True), Column("cx", "number", required=True), Column("ship", "text"))


def windage_area(hull: Hull) -> Any:
    """m2. Holtrop's hull needs none: the front of a cargo ship is taken to be 0.7 of her beam high."""
    is_assumed = hull.windage_area_m2 is None and isinstance(hull, HoltropHull)
    return 0.7 * hull.beam_m**2 if is_assumed else hull.windage_area_m2  # type: ignore[operator]


def _profile(hull: Hull) -> str:
    kind = None if "wind_drag_coefficient" in hull.model_fields_set else getattr(hull, "ship_type", None)
    return hull.wind_profile or _OF_TYPE.get(kind or "", kind) or "plain"


def wind_model(hull: Hull) -> WindModel:
    if hull.wind_coefficients or hull.superstructure:
        return WindModel.TABLE if hull.wind_coefficients else WindModel.FUJIWARA
    return WindModel.PLAIN if _profile(hull) == "plain" else WindModel.BLENDERMANN


def wind_terms(hull: Hull) -> Any:
    """Along a last axis of six."""
    front, house, terms = windage_area(hull), hull.superstructure, [0.0] * 6
    if wind_model(hull) == WindModel.BLENDERMANN:
        areas = (
            (1.0, SIDE_OVER_FRONT) if hull.lateral_area_m2 is None or front is None else (front, hull.lateral_area_m2)
        )
        terms = blendermann_terms(PROFILES[_profile(hull)], *areas)
    elif house and not any(value is None for value in (front, hull.lateral_area_m2, hull.beam_m)):
        sizes = (hull.beam_m, house.length_overall_m, house.lateral_area_m2, house.bridge_height_m)
        terms = fujiwara_terms(front, hull.lateral_area_m2, *sizes, (house.centre_ahead_m, house.centre_height_m))
    return np.stack(np.broadcast_arrays(*terms), axis=-1)


def wind_curve(files: Files, spec: WindTable) -> Curve:
    key = "hull.wind_coefficients"
    if spec.file is None:
        raise InputError(f"{files.study_label}: {key} needs a file.")
    points = points_in_file(files, spec, key, _COLUMNS)
    ships = [str(name).casefold() for name in points["ship"]] if "ship" in points else []
    if len(known := sorted(set(ships))) > 1:
        if (spec.ship or "").casefold() not in known:
            raise InputError(
                f"{points.origin} has several ships. Choose one with {key}.ship. {suggestion(spec.ship or '', known)}"
            )
        points = points.subset(np.array(ships) == str(spec.ship).casefold())
    points = points.along("angle")
    points.require("cx", np.abs(points["cx"]) < 3, "must be a number between -3 and 3")
    if abs(points["angle"][0]) + abs(points["angle"][-1] - np.pi) > 1e-6 or points["cx"][0] <= 0:
        raise InputError(f"{points.origin} must run from 0 to 180 degrees, with a cx above 0 in a head wind.")
    return make_curve(points["angle"], points["cx"])
