"""Draft a study: the hull from the ship's dimensions, and machinery sized to its speeds."""

import json
from collections.abc import Mapping
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from evaluators.constants import GRAVITY, HOUR, KNOT
from evaluators.hull.form import block_coefficient_for
from evaluators.propeller.cavitation import keller_area_ratio, pressure_head
from explorer.drafting.guesses import TypeGuesses, guesses_for, rounded
from explorer.drafting.sheet import GUESS, Sheet
from explorer.errors import InputError
from explorer.model.evaluation import evaluate
from explorer.schema.paths import Document, nest, overlay
from explorer.schema.validation import validate
from explorer.schema.values import FORMAT
from explorer.schema.voyage import Voyage
from explorer.study.checks import check_study
from explorer.study.loading import STUDY_FILE, parse_toml
from explorer.tables import Source, write_csv
from explorer.tables.files import Files
from explorer.voyage.tracks import Track, read_track

CONDITIONS = "conditions.csv"
FROM_AIS = "from the AIS file"
ENGINE_MARGIN = 0.85  # of the rating, in the hardest condition
HEADING = """A draft from an AIS track. Every value marked "guess" is a rule of thumb, as are the rows of
conditions.csv. Replace them with the ship's own before trusting a result."""


class Demand(NamedTuple):
    """The most that any design condition asks of one shaft line."""

    power_kw: float
    rpm: float
    thrust_n: float
    resistance_n: float


def _read(source: Source, given: Mapping[str, Any]) -> Track:
    document: Document = {"voyage": {"file": source.name}}
    for path, value in given.items():
        document = overlay(document, nest(path, value))
    voyage, faults = validate(Voyage, document["voyage"], "voyage")
    if voyage is None:
        raise InputError(*(f"--set {fault}" for fault in faults))
    try:
        track = read_track(source, voyage)
    except InputError as error:
        raise InputError(*error.problems, "Here, give a key as --set KEY=VALUE, and the ship as --mmsi N.") from None
    if track.speed is None or not np.nanmax(track.speed) > KNOT:
        raise InputError(f"{source.name}: the ship never moves, so there is no voyage to draft a study from.")
    return track


def _dimension(sheet: Sheet, key: str, known: float | None, guess: float) -> float:
    value = sheet.put("hull", key, known or rounded(guess), FROM_AIS if known else GUESS)
    if isinstance(value, bool) or not isinstance(value, int | float) or not value > 0:
        raise InputError(f"--set hull.{key} must be a number above 0.")
    return value


def _hull(sheet: Sheet, track: Track, guesses: TypeGuesses, given: Mapping[str, Any]) -> tuple[float, float, float]:
    """Returns the service speed in knots, the draught and the displaced volume."""
    ship = track.ship
    if not ship.length and "hull.length_m" not in given:
        raise InputError(f"{track.name} does not give this ship's length. Add --set hull.length_m=METRES.")
    sheet.put("hull", "model", "holtrop", "")
    length = (
        _dimension(sheet, "length_m", None, 1.0)
        if "hull.length_m" in given
        else rounded(0.96 * (ship.length or 1.0), 3)
    )
    sheet.put("hull", "length_m", length, f"{GUESS}: the waterline as 96 % of the length overall in the AIS file")
    beam = _dimension(sheet, "beam_m", ship.beam, length ** (2 / 3))
    draught = _dimension(sheet, "draught_m", ship.draught, beam / 2.8)
    assert track.speed is not None
    service = max(guesses.froude * sqrt(GRAVITY * length), float(np.nanmax(track.speed)))
    block = rounded(block_coefficient_for(service / sqrt(GRAVITY * length)))
    if "hull.volume_m3" not in given:
        sheet.put("hull", "block_coefficient", block, f"{GUESS}, from the service speed")
    rudders = [{"area_m2": rounded(0.035 * length * draught), "form_factor": 1.5 if guesses.lines == 1 else 2.8}]
    sheet.put_all("hull", appendages=rudders, sea_margin=0.15)
    return rounded(service / KNOT, 3, up=True), draught, block * length * beam * draught


def _demand(sheet: Sheet, conditions: list[list[Any]]) -> Demand:
    """Sail the conditions on a motor without limits."""
    ship = {name: table for name, table in sheet.document().items() if name in ("hull", "propeller")}
    ship = overlay(ship, {"propeller": {"pitch": "fixed"}, "voyage": {"file": CONDITIONS}})
    ship |= {
        "format": FORMAT,
        "shaft_machine": {"power_kw": 1e7, "efficiency": 1},
        "gensets": {"any": {"power_kw": 1e8, "sfoc_g_kwh": 200}},
    }
    table = write_csv(["speed_kn", "tow_force_n", "duration_h"], [[speed, tow, 1] for _, speed, tow, *_ in conditions])
    steps = evaluate(
        check_study(ship, Files("The draft", None, {CONDITIONS: Source(CONDITIONS, table.encode())}), "draft")
    )
    if steps["propulsion_kw"].isnull().any():
        raise InputError(f"This ship is too fast for a displacement hull: {json.loads(steps.attrs['violations'])[0]}.")
    power, rpm, thrust, resistance = (
        float(steps[name].max()) for name in ("propulsion_kw", "propeller_rpm", "thrust_n", "resistance_n")
    )
    return Demand(power / ship["propeller"]["count"], rpm, thrust, resistance)


def _propeller(sheet: Sheet, guesses: TypeGuesses, draught: float, conditions: list[list[Any]]) -> Demand:
    """Adds a towing condition for a ship that tows."""
    sheet.put("propeller", "model", "wageningen_b", "")
    sheet.put_all("propeller", count=guesses.lines, pitch=guesses.pitch, blades=4, area_ratio=0.6, pitch_ratio=0.85)
    diameter = sheet.put("propeller", "diameter_m", rounded(0.62 * draught))
    immersion = sheet.put("propeller", "immersion_m", rounded(0.6 * draught))
    if guesses.tows:
        conditions.append(["towing (guess)", 4, rounded(_demand(sheet, conditions).resistance_n), "sea", None])
    head = pressure_head(1025.0, float(immersion))
    area = keller_area_ratio(_demand(sheet, conditions).thrust_n, float(diameter), 4, head, 0.2)
    sheet.put("propeller", "area_ratio", rounded(min(max(1.15 * area, 0.5), 1.0), up=True))
    demand = _demand(sheet, conditions)
    if area < 1.0:
        sheet.put("propeller", "keller_margin", 0.2)
    return demand


def _machinery(sheet: Sheet, demand: Demand, hotel_kw: float) -> None:
    power = rounded(demand.power_kw / 0.98 / ENGINE_MARGIN, up=True)
    rpm = 1600 if power < 1500 else 750
    rpm = sheet.put("main_engine", "rated_rpm", rpm)
    power = sheet.put("main_engine", "power_kw", power, f"{GUESS}: of each shaft line")
    sheet.put_all("main_engine", speed="variable", max_load=0.9, sfoc_g_kwh=200 if rpm > 1000 else 182)
    ratio = sheet.put("gearbox", "ratio", rounded(rpm / demand.rpm / 1.03, 3))
    sheet.put("gearbox", "efficiency", 0.98)
    genset = rounded(hotel_kw, up=True)
    sheet.put_all("gensets.aux", count=3, power_kw=genset, sfoc_g_kwh=215 if genset < 500 else 200)
    sheet.put("operation", "spinning_reserve", 0.1)

    propeller = sheet.document()["propeller"]
    lines, diameter = propeller["count"], propeller["diameter_m"]
    machine = {"efficiency": 0.95, "converter_efficiency": 0.97}
    sheet.put("variants.hybrid", "shaft_machine", {"power_kw": rounded(1.2 * hotel_kw / lines, up=True), **machine})
    sheet.put("variants.electric", "main_engine", False, "")
    sheet.put(
        "variants.electric",
        "shaft_machine",
        {"power_kw": power, "modes": ["pti"], "rated_rpm": rpm, "max_load": 0.9, **machine},
    )
    large = rounded((lines * power / 0.92 + 1.6 * hotel_kw) / 4, up=True)
    sheet.put(
        "variants.electric", "gensets.aux", {"count": 4, "power_kw": large, "sfoc_g_kwh": 210 if large < 500 else 195}
    )

    def span(low: float, high: float) -> dict[str, float]:
        step = rounded(low / 5, 1)
        return {"min": rounded(step * max(round(low / step), 1), 3), "max": rounded(high, up=True), "step": step}

    ranges = {
        "variant": {"choices": ["baseline", "hybrid", "electric"]},
        "propeller.diameter_m": {"min": rounded(0.85 * diameter), "max": rounded(1.12 * diameter)},
        "propeller.pitch_ratio": {"min": 0.6, "max": 1.3},
        "gearbox.ratio": {"min": rounded(0.7 * ratio), "max": rounded(1.6 * ratio)},
        "main_engine.power_kw": span(0.5 * power, 1.3 * power) | {"step": rounded(power / 100, 1)},
        "shaft_machine.power_kw": span(0.3 * hotel_kw / lines, max(1.2 * power, 2 * hotel_kw)),
        "gensets.aux.count": {"min": 2, "max": 4},
        "gensets.aux.power_kw": span(0.4 * genset, 1.4 * large),
    }
    for path, entry in ranges.items():
        sheet.put("variables", path, entry, "" if path == "variant" else GUESS)


def _money(sheet: Sheet) -> None:
    sheet.put("fuels.mdo", "price_per_t", 650)
    sheet.put_all("economics", currency="EUR", lifetime_years=20, discount_rate=0.08, maintenance_rate=0.02)
    prices = {
        "fixed_pitch": 80,
        "controllable_pitch": 100,
        "gearbox": 40,
        "converter": 100,
        "main_engine": 250,
        "genset": 350,
        "shaft_machine": 60,
    }
    sheet.put_all("costs", GUESS, **{f"{item}_per_kw": price for item, price in prices.items()})
    sheet.put_all("search", "", objectives=["fuel_t", "capex", "annual_cost"], evaluations=10_000, seed=1)


def draft(source: Source, given: Mapping[str, Any]) -> dict[str, bytes]:
    """The files of a study for the ship in an AIS export. `given` values, by dotted path, replace the guesses."""
    track, sheet = _read(source, given), Sheet(given)
    guesses = guesses_for(track.ship.type)
    file = f"track-{source.name}" if source.name in (STUDY_FILE, CONDITIONS) else source.name
    sheet.put("", "format", FORMAT, "")
    sheet.put("", "name", f"{track.ship.name or track.ship.mmsi or source.name} ({guesses.kind})", "")
    service_kn, draught, volume = _hull(sheet, track, guesses, given)
    conditions: list[list[Any]] = [["service speed (guess)", service_kn, None, "sea", None]]
    demand = _propeller(sheet, guesses, draught, conditions)
    conditions.append(["manoeuvring with a genset out (guess)", 3, None, "manoeuvring", 1])

    sheet.put_all(
        "voyage", "", file=file, conditions=CONDITIONS, **({"mmsi": track.ship.mmsi} if track.ship.mmsi else {})
    )
    hotel = sheet.put("voyage", "hotel_kw", rounded(guesses.hotel_kw * volume ** (2 / 3)), f"{GUESS}: at sea")
    sheet.put_all("voyage", manoeuvring_hotel_kw=rounded(1.5 * hotel), berth_hotel_kw=rounded(0.6 * hotel))
    trips = rounded(guesses.hours_a_year * HOUR / track.duration.sum())
    sheet.put("voyage", "trips_per_year", trips, f"{GUESS}: the track repeated for {guesses.hours_a_year:,} h a year")
    _machinery(sheet, demand, max(hotel, float(np.max(np.nan_to_num(track.quantities.get("hotel", 0.0)))) / 1500))
    _money(sheet)
    sheet.put_the_rest()

    towing = (
        "\nAIS does not show towing: add a column tow_force_n to the track, or its fuel is left out." * guesses.tows
    )
    table = write_csv(["name", "speed_kn", "tow_force_n", "state", "gensets_out"], conditions)
    files = {STUDY_FILE: sheet.text(HEADING + towing).encode(), CONDITIONS: table.encode(), file: source.data}
    sources = {name: Source(name, data) for name, data in files.items()}
    check_study(parse_toml(files[STUDY_FILE].decode(), "The draft"), Files("The draft", None, sources), "draft")
    return files
