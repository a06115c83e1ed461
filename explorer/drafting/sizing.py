"""Size the propeller and the engine of a drafted ship, by sailing its design conditions."""

from math import pi, sqrt
from typing import Any, NamedTuple

import numpy as np

from evaluators.constants import GRAVITY, KILOWATT, RPM, TONNE
from evaluators.propeller.cavitation import keller_area_ratio, pressure_head
from evaluators.propeller.fit import room_needed
from evaluators.records import Rows
from explorer.drafting import guesses as rules
from explorer.drafting.guesses import TypeGuesses, largest_diameter, rounded
from explorer.drafting.sheet import GUESS, Sheet
from explorer.errors import InputError
from explorer.model.model import Model
from explorer.model.violations import step_violations
from explorer.schema.hull import OpenWaterPropeller
from explorer.schema.paths import overlay
from explorer.schema.values import FORMAT
from explorer.study.checks import check_study
from explorer.study.variables import Variable
from explorer.tables import Source, write_csv
from explorer.tables.files import Files

Row = dict[str, Any]  # of a voyage table
PITCHES = np.arange(60, 131) / 100
BOLLARD_PITCH = {"ka": 1.1, "wageningen_b": 0.8}
SPARE_SPEED = 1.015  # of the propeller at rated speed, over what the hardest condition needs
LIGHT_RUNNING = 1.015  # rated over service speed of a fixed pitch: a light running margin of about 4 %
SPARE_POWER, SPARE_AREA = 1.03, 1.12
_LIMITS = OpenWaterPropeller.model_fields


class Hull(NamedTuple):
    """As the kernels complete it."""

    ship_type: str | None
    length: float
    beam: float
    draught: float
    aft_draught: float
    volume: float
    service_kn: float


class Drive(NamedTuple):
    """What one shaft line must be rated for."""

    delivered_kw: float
    propeller_rpm: float


def as_table(rows: list[Row]) -> bytes:
    headers = list(dict.fromkeys(key for row in rows for key in row))
    return write_csv(headers, [[row.get(key) for key in headers] for row in rows]).encode()


def _sail(sheet: Sheet, rows: list[Row], pitches: np.ndarray) -> Rows:
    """The results by pitch and row, on a motor without limits."""
    ship = {name: table for name, table in sheet.document().items() if name in ("water", "hull", "propeller")}
    rows = [{**row, "duration_h": 1} for row in rows]
    free = dict.fromkeys(("keller_margin", "max_cavitation", "trailing_drag"), False) | {"pitch": "fixed"}
    ship = overlay(ship, {"propeller": free | {"pitch_ratio": float(pitches[0])}})
    ship |= {"format": FORMAT, "voyage": {"file": "trials"}, "shaft_machine": {"power_kw": 1e7, "efficiency": 1}}
    ship["gensets"] = {"any": {"power_kw": 1e8, "sfoc_g_kwh": 200}}
    study = check_study(ship, Files("The draft", None, {"trials": Source("trials", as_table(rows))}), "draft")
    batch = Model(study, [Variable("propeller.pitch_ratio", 0.6, 1.4)]).builder.build(pitches[:, None])
    results, route = batch.sail(np.empty((len(pitches), 0)), by_step=True).steps, study.baseline.route
    if np.isnan(results["propulsion"]).any():
        raise InputError(
            f"This is no displacement hull that the method covers: {step_violations(route, results[0])[0]}."
        )
    return results[:, route.merged.of_row]


def _rating(results: Rows, conditions: int, propeller: dict[str, Any]) -> tuple[np.ndarray, np.ndarray]:
    """By pitch, the delivered kW and the rpm that leave the service margin, and reach every row within an envelope."""
    power, rpm = results["propulsion"] / propeller["count"] / KILOWATT, results["propeller_speed"] / RPM
    fixed, in_service = propeller["pitch"] == "fixed", np.arange(power.shape[1]) >= conditions
    speed = np.maximum(
        rpm[:, 0] * (LIGHT_RUNNING if fixed else rules.SERVICE_LOAD ** (-1 / 3)), SPARE_SPEED * rpm.max(axis=1)
    )
    available = np.minimum(
        np.maximum(rpm / speed[:, None], 0.3) ** (2.4 if fixed else 1.0), np.where(in_service, 0.9, 1.0)
    )
    return np.maximum(power[:, 0] / rules.SERVICE_LOAD, SPARE_POWER * (power / available).max(axis=1)), speed


def _limit(sheet: Sheet, key: str, remark: str, lifted: float) -> float:
    value = sheet.put("propeller", key, _LIMITS[key].default, remark)
    return value if isinstance(value, int | float) else lifted


def _put_propeller(sheet: Sheet, hull: Hull, guesses: TypeGuesses, most: float) -> dict[str, Any]:
    """All but its pitch, with a diameter of at `most` m. Returns the table."""
    in_nozzle = guesses.tows and not (sheet.given("propeller.blades") or sheet.given("propeller.area_ratio"))
    model = sheet.put(
        "propeller", "model", "ka" if in_nozzle else "wageningen_b", GUESS if in_nozzle else "an open propeller"
    )
    if str(model) not in BOLLARD_PITCH:
        raise InputError(
            '--set propeller.model must be "wageningen_b" or "ka" in a draft. Change it in the file afterwards.'
        )
    sheet.put_all("propeller", count=guesses.lines, pitch=guesses.pitch)
    sheet.put_all(
        "propeller", **({"series": "4-70"} if model == "ka" else {"blades": guesses.blades, "area_ratio": 0.6})
    )
    clearance = _limit(sheet, "tip_clearance", "the default, as a share of the diameter", 0.0)
    fits = 0.97 * hull.aft_draught / float(room_needed(model == "ka", clearance))
    diameter = sheet.number("propeller", "diameter_m", rounded(min(most, fits), 3))
    immersion = max(hull.aft_draught - float(room_needed(model == "ka", clearance / 2)) * diameter / 2, 0.6 * diameter)
    sheet.put("propeller", "immersion_m", rounded(immersion, 3))
    _limit(sheet, "max_tip_speed_m_s", "the default", np.inf)
    sheet.put_the_rest("propeller")
    table: dict[str, Any] = sheet.document()["propeller"]
    return table


def _pitches(sheet: Sheet, otherwise: np.ndarray) -> np.ndarray:
    return (
        np.array([sheet.number("propeller", "pitch_ratio", None)])
        if sheet.given("propeller.pitch_ratio")
        else otherwise
    )


def _stated_rpm(sheet: Sheet) -> float | None:
    """The propeller's rated speed, where the user's values fix it."""
    if not sheet.given("main_engine.rated_rpm"):
        return None
    engine = sheet.number("main_engine", "rated_rpm", None)
    if sheet.given("gearbox.ratio"):
        return engine / sheet.number("gearbox", "ratio", None)
    return engine if is_direct(sheet, engine) else None


def is_direct(sheet: Sheet, engine_rpm: float) -> bool:
    return engine_rpm < 300 and not sheet.has_given("gearbox")


def _put_blade_area(sheet: Sheet, propeller: dict[str, Any], results: Rows) -> None:
    margin, heads = 0.2 if propeller["count"] == 1 else 0.1, propeller["immersion_m"] + results["extra_immersion"]
    needed = max(
        keller_area_ratio(
            thrust, float(propeller["diameter_m"]), propeller["blades"], pressure_head(1025.0, head), margin
        )
        for thrust, head in zip(results["thrust"], heads, strict=True)
    )
    if sheet.put("propeller", "area_ratio", rounded(min(max(SPARE_AREA * needed, 0.4), 1.0), up=True)) > 1.03 * needed:
        sheet.put("propeller", "keller_margin", margin)


def _pull_asked(sheet: Sheet) -> float:
    """In N; 0 if none is."""
    asked = sheet.given("constraints.bollard_pull_t.min") and sheet.number("constraints.bollard_pull_t", "min", None)
    return (asked or 0.0) * TONNE * GRAVITY


def size_for_speed(sheet: Sheet, hull: Hull, guesses: TypeGuesses, rows: list[Row], conditions: list[Row]) -> Drive:
    """The first condition is the service speed. A ship that tows gets one for that too."""
    propeller = _put_propeller(sheet, hull, guesses, largest_diameter(hull.ship_type, hull.draught))
    coarsest = sheet.number("propeller", "max_pitch_ratio", 1.2) if propeller["pitch"] == "controllable" else np.inf
    pitches = _pitches(sheet, PITCHES[max(coarsest, PITCHES[0]) >= PITCHES])
    if guesses.tows:
        pull = rounded(float(_sail(sheet, conditions, pitches[:1])["resistance"][0, 0]))
        conditions.append({"name": "towing (guess)", "speed_kn": 4, "tow_force_n": pull})
        _share_out(rows, pull)
    if pull := _pull_asked(sheet):
        conditions.append({"name": "bollard pull", "speed_kn": 0, "tow_force_n": pull})
    if propeller["model"] != "ka":
        _put_blade_area(sheet, propeller, _sail(sheet, conditions + rows, pitches[:1])[0])
    results = _sail(sheet, conditions + rows, pitches)
    power, rpm = _rating(results, len(conditions), propeller)
    too_fast = np.maximum(
        pi * propeller["diameter_m"] * rpm * RPM - 0.95 * _limit(sheet, "max_tip_speed_m_s", "the default", np.inf), 0.0
    )
    stated = _stated_rpm(sheet)
    best = np.lexsort((np.abs(rpm - stated), rpm > stated) if stated else (results["propulsion"][:, 0], too_fast))[0]
    sheet.put("propeller", "pitch_ratio", float(pitches[best]), f"{GUESS}: applies to fixed pitch")
    return Drive(float(power[best]), float(rpm[best]))


def _share_out(rows: list[Row], pull: float) -> None:
    for row in (row for row in rows if "share_of_pull" in row):
        row["tow_force_n"] = rounded(row.pop("share_of_pull") * pull)


def size_for_pull(sheet: Sheet, hull: Hull, guesses: TypeGuesses, rows: list[Row], conditions: list[Row]) -> Drive:
    """A tug's propeller takes the rated power at rest. She pulls what her dimensions suggest, or her engines give."""
    lines = sheet.given("propeller.count") or guesses.lines
    efficiency = sheet.number("gearbox", "efficiency", 0.93, f"{GUESS}: an azimuth thruster")
    stated = sheet.given("main_engine.power_kw") and sheet.number("main_engine", "power_kw", None)
    if stated and sheet.given("main_engine.count"):
        stated *= sheet.number("main_engine", "count", None)
    pull = _pull_asked(sheet) or rules.TUG_PULL * hull.length * hull.beam**2
    brake = stated or pull / rules.TUG_PULL_PER_KW / (lines if lines in (1, 2) else 2)
    propeller = _put_propeller(sheet, hull, guesses, sqrt(4 * brake / (pi * rules.TUG_KW_PER_M2)))
    if propeller["model"] != "ka":
        sheet.put("propeller", "area_ratio", 0.8)
    bollard: Row = {"name": "bollard pull (guess)", "speed_kn": 0, "tow_force_n": pull}
    stated_rpm = _stated_rpm(sheet)
    pitches = _pitches(sheet, PITCHES if stated_rpm else np.array([BOLLARD_PITCH[propeller["model"]]]))
    results = _sail(sheet, [conditions[0], bollard], pitches)
    to_rating = np.cbrt(stated * efficiency * lines * KILOWATT / results["propulsion"][:, 1]) if stated else 1.01
    best = int(np.argmin(np.abs(to_rating * results["propeller_speed"][:, 1] / RPM - (stated_rpm or 0.0))))
    sheet.put("propeller", "pitch_ratio", float(pitches[best]), f"{GUESS}: applies to fixed pitch")
    service, at_rest = results[best]
    pulling, running = (float(result["propulsion"]) / lines / KILOWATT for result in (at_rest, service))
    power = stated * efficiency if stated else SPARE_POWER * max(pulling, running / rules.SERVICE_LOAD)
    # At rest, thrust goes as the square of the propeller's speed and power as its cube.
    faster = (power / pulling) ** (1 / 3)
    rpm = faster * float(at_rest["propeller_speed"]) / RPM
    bollard["tow_force_n"] = rounded(0.96 * pull * faster**2, 3)
    conditions.append(bollard)
    _share_out(rows, bollard["tow_force_n"])
    if not stated and (short := 1.04 * float(service["propeller_speed"]) / RPM / rpm) > 1:
        return Drive(power * short, rpm * short)
    return Drive(power, rpm)
