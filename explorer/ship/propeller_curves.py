"""A study's open-water data and fixed combinator curve, checked and put into the form the kernels take."""

import numpy as np

from evaluators.curves import Curve, make_curve
from evaluators.propeller.open_water import ideal_ducted_torque_coefficient, ideal_torque_coefficient
from evaluators.propeller.open_water_table import MAX_PITCHES, OpenWaterTable, make_open_water_table
from explorer.errors import InputError
from explorer.schema.hull import TablePropeller
from explorer.schema.operation import CombinatorTable
from explorer.ship.points import Points, points_in_file, points_in_study
from explorer.tables import Column
from explorer.tables.files import Files

_PITCH = Column("pitch_ratio", "number", ("p_d", "pd", "pitch"))
_OPEN_WATER = (
    Column("j", "number", ("advance_ratio", "advance_coefficient"), required=True),
    Column("kt", "number", ("thrust_coefficient",), required=True),
    Column("kq", "number", ("torque_coefficient",)),
    Column("10kq", "number", ("kq10", "kq_x10", "10xkq")),
    _PITCH,
)
LEAST_MERIT = 0.2  # of a real propeller's best efficiency over an actuator disc's


def _check_physics(points: Points, torque: str) -> None:
    points.require("j", points["j"] >= 0, "must be at least 0")
    points.require("kt", np.abs(points["kt"]) < 2, "must be between -2 and 2")
    thrusting = points["kt"] > 0
    kt = np.maximum(points["kt"], 0.0)
    ideal, in_nozzle = ideal_torque_coefficient(kt, points["j"]), ideal_ducted_torque_coefficient(kt, points["j"])
    hint = "Is the column KQ, and not 10KQ?" if torque == "10kq" else "Check it."
    possible = np.where(thrusting, points["torque"] >= in_nozzle, np.isfinite(points["torque"]))
    points.require(torque, possible, f"no propeller gives that thrust for so little torque. {hint}")
    if not (ideal > LEAST_MERIT * points["torque"])[thrusting].any():
        raise InputError(
            f"{points.origin}: {torque} is about ten times too large for its KT. If it is 10KQ, name the column so."
        )


def _check_pitch(files: Files, propeller: TablePropeller, path: str, pitches: np.ndarray) -> None:
    key = "max_pitch_ratio" if propeller.pitch == "controllable" else "pitch_ratio"
    where, pitch = f"{files.study_label}: {path}.{key}", getattr(propeller, key)
    if propeller.pitch == "controllable" and len(pitches) < 2:
        raise InputError(
            f"{propeller.file} has one pitch, but a controllable propeller needs a column pitch_ratio with several."
        )
    needed = len(pitches) > 1 or (np.isnan(pitches[0]) and propeller.max_cavitation)
    if pitch is None and propeller.pitch == "fixed" and needed:
        raise InputError(f"{where} is missing; it is needed with {propeller.file}.")


def open_water_table(files: Files, propeller: TablePropeller, path: str) -> OpenWaterTable:
    points = points_in_file(files, propeller, path, _OPEN_WATER)
    torque = points.one_of("kq", "10kq")
    points = points.with_column("torque", points[torque] / (10 if torque == "10kq" else 1))
    _check_physics(points, torque)
    if "pitch_ratio" in points:
        points.require("pitch_ratio", points["pitch_ratio"] > 0, "must be above 0")
        pitches = np.unique(points["pitch_ratio"])
        curves = [points.subset(points["pitch_ratio"] == pitch).along("j") for pitch in pitches]
    else:
        pitches, curves = np.array([np.nan]), [points.along("j")]
    if len(pitches) > MAX_PITCHES:
        raise InputError(f"{points.origin} has {len(pitches)} pitches, but the limit is {MAX_PITCHES}.")
    for curve in curves:
        curve.require(
            "kt", np.append(np.diff(curve["kt"]) < 0.02, curve["kt"][-1] < curve["kt"][-2]), "KT must fall as J rises"
        )
    _check_pitch(files, propeller, path, pitches)
    table = make_open_water_table(pitches, [(curve["j"], curve["kt"], curve["torque"]) for curve in curves])
    thrusting = points.subset(points["kt"] > 0)
    table.needs_nozzle = (thrusting["torque"] < ideal_torque_coefficient(thrusting["kt"], thrusting["j"])).any()
    return table


def open_water_notes(files: Files, propeller: TablePropeller, path: str) -> tuple[str, ...]:
    return points_in_file(files, propeller, path, _OPEN_WATER).notes


def combinator_curve(files: Files, spec: CombinatorTable) -> Curve:
    key = "operation.combinator"
    if spec.file:
        points = points_in_file(files, spec, key, (Column("speed", "fraction", required=True), _PITCH))
    else:
        points = points_in_study(files, key, {"speed": spec.speed, "pitch_ratio": spec.pitch_ratio})
    points.require(
        "speed", (points["speed"] > 0) & (points["speed"] <= 1), "must be a share of rated speed, above 0 and at most 1"
    )
    points = points.along("speed")
    pitch = points[points.one_of("pitch_ratio")]
    points.require("pitch_ratio", np.diff(pitch, prepend=0.0) >= 0, "pitch cannot fall as speed rises")
    return make_curve(points["speed"], pitch)
