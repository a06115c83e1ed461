"""What an AIS track says of its ship: her type, her dimensions and her service speed."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np

from evaluators.constants import HOUR, KNOT
from explorer.drafting.guesses import GUESSES, UNKNOWN, rounded
from explorer.drafting.sheet import GUESS, Sheet
from explorer.errors import InputError
from explorer.schema.paths import Document, nest, overlay
from explorer.schema.validation import validate
from explorer.schema.voyage import Voyage
from explorer.tables import Source
from explorer.voyage.tracks import Track, read_track

FROM_AIS = "from the AIS file"
_NAMED = {
    "fish|trawl": "fishing_vessel",
    "tug|tow": "tug",
    "passenger|ferry|ro-?pax": "roro_passenger",
    "supply|offshore": "offshore_supply",
    "bulk": "bulk_carrier",
    "container": "container_ship",
    "lng": "lng_carrier",
    "lpg|gas": "gas_carrier",
    "vehicle|car carrier": "vehicle_carrier",
    "ro-?ro": "roro_cargo",
    "general cargo": "general_cargo",
}


def read_ais(source: Source, given: Mapping[str, Any]) -> Track:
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


def _cargo_type(length: float, beam: float, draught: float, knots: float) -> str:
    """AIS has one code for all dry cargo. A bulk carrier is stout, deep and slow."""
    if length < 140:
        return "container_ship" if knots > 16.5 and length > 100 else "general_cargo"
    if 175 < length < 235 and beam > 31 and draught < 10.2 and knots > 16:
        return "vehicle_carrier"
    if length > 160 and beam < 31 and draught < 7.6 and knots > 16.5:
        return "roro_cargo"
    is_box_ship = length > 296 and length > 6.1 * beam  # ore carriers of that length are stouter
    if knots > 16.5 or length > 7.3 * beam or is_box_ship:
        return "container_ship"
    return "bulk_carrier" if length > 165 else "general_cargo"


def infer_type(reported: str | None, length: float, beam: float, draught: float, knots: float) -> str | None:
    """From the type that AIS reports, the dimensions overall in m, and the highest speed seen."""
    text = reported or "other"
    if named := next((name for pattern, name in _NAMED.items() if re.search(pattern, text)), None):
        return named
    if "tanker" in text:
        if length > 265 and beam < 56 and (knots > 17 or (length > 284 and draught < 13)):
            return "lng_carrier"
        return "gas_carrier" if knots > 16.3 and length < 235 else "tanker"
    if "cargo" in text or (text == "other" and length > 110):
        is_supply_boat = 50 < length < 100 and length < 4.9 * beam
        return "offshore_supply" if is_supply_boat else _cargo_type(length, beam, draught, knots)
    if text == "other" and length < 100 and length < (3.2 if length < 45 else 4.9) * beam:
        return "tug" if length < 45 else "offshore_supply"
    return None


def put_particulars(sheet: Sheet, track: Track) -> None:
    ship, stated = track.ship, next(filter(sheet.given, ("hull.length_m", "hull.length_pp_m")), None)
    if not ship.length and not stated:
        read = f"{track.duration.sum() / HOUR:,.1f} h at up to {np.nanmax(track.quantities['speed']) / KNOT:.1f} kn"
        raise InputError(
            f"{track.name} has a track of {read}, but does not give this ship's length. Add --set hull.length_m=METRES."
        )
    waterline = 0.98 if (ship.length or 0.0) > 150 else 0.96
    remark = f"{GUESS}: the waterline as {100 * waterline:g} % of the length overall in the AIS file"
    key = (stated or "hull.length_m").removeprefix("hull.")
    length = sheet.number("hull", key, rounded(waterline * (ship.length or 1.0), 3), remark)
    beam = sheet.number("hull", "beam_m", ship.beam or rounded(length ** (2 / 3)), FROM_AIS if ship.beam else GUESS)
    assert track.speed is not None
    seen, draught = float(np.nanmax(track.speed)) / KNOT, ship.deepest_draught or rounded(beam / 2.8)
    usual_top = (
        float(np.nanpercentile(track.speed[track.speed > KNOT], 98)) / KNOT
    )  # a fair tide does not tell the type
    inferred = infer_type(ship.type, ship.length or length / waterline, beam, draught, usual_top)
    if inferred or sheet.given("hull.ship_type"):
        inferred = sheet.put("hull", "ship_type", inferred, f"{GUESS}, from the AIS type, dimensions and speeds")
    guesses, remark = GUESSES.get(str(inferred), UNKNOWN), f"{FROM_AIS}: the deepest" if ship.draught else GUESS
    if beam / draught > guesses.beam_over_draught + 0.3:
        draught, remark = (
            rounded(beam / (guesses.beam_over_draught - 0.6), 3),
            f"{GUESS}: the AIS file shows her only light",
        )
    if not sheet.given("hull.draught_aft_m"):
        sheet.number("hull", "draught_m", draught, remark)
    sheet.number("hull", "design_speed_kn", rounded(max(guesses.service_speed_kn(length), seen), 3, up=True))
