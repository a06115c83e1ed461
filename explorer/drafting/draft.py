"""Draft a study, from a ship's type and particulars or from her AIS track. Both are sized in the same way."""

from collections.abc import Iterator, Mapping
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from evaluators.constants import GRAVITY, HOUR, KILOWATT, KNOT
from evaluators.hull.demand import DEEPEST, LIGHTEST
from evaluators.hull.form import block_coefficient_for
from evaluators.hull.ship_types import FORMS
from explorer.drafting import guesses as rules
from explorer.drafting.from_ais import put_particulars, read_ais
from explorer.drafting.guesses import GUESSES, UNKNOWN, TypeGuesses, rounded
from explorer.drafting.heat import heat_of, port_stays, put_boiler_price, put_demand, put_supply
from explorer.drafting.plant import put_light_running, put_machinery, put_money
from explorer.drafting.sheet import GUESS, Sheet
from explorer.drafting.sizing import Drive, Hull, Row, as_table, size_for_pull, size_for_speed
from explorer.errors import InputError
from explorer.model.model import Model
from explorer.schema.document import ShipSpec
from explorer.schema.hull import HoltropHull, known_ship_type
from explorer.schema.validation import validate
from explorer.schema.values import FORMAT
from explorer.ship.value_checks import faults_of, form_checks, hull_forms
from explorer.study.checks import check_study
from explorer.study.loading import STUDY_FILE, parse_toml
from explorer.tables import Source
from explorer.tables.files import Files
from explorer.voyage.columns import in_tracks
from explorer.voyage.tracks import Track

CONDITIONS, VOYAGE = "conditions.csv", "voyage.csv"
HEADING = """A draft from {}. Every value marked "guess" is a rule of thumb, as are the rows of
{}. Replace them with the ship's own before trusting a result."""
SCATTER = 0.08  # of ln(resistance) about builders' figures, as `make validation` measures it
_REQUIRED = (("length_pp_m", "length_m"), ("beam_m",), ("draught_m", "draught_aft_m"), ("design_speed_kn",))
_DISPLACEMENT = ("hull.volume_m3", "hull.block_coefficient", "hull.deadweight_t")


class Draft(NamedTuple):
    files: dict[str, bytes]
    warnings: list[str]


def _start(given: Mapping[str, Any], name: str) -> Sheet:
    sheet = Sheet(given)
    sheet.put("", "format", FORMAT, "")
    sheet.put("", "name", name, "")
    sheet.put("hull", "model", "holtrop", "")
    return sheet


def _complete_hull(sheet: Sheet, fouling: float, remark: str) -> Hull:
    sheet.put("hull", "sea_margin", rules.SEA_MARGIN, f"{GUESS}: on power, for the weather")
    sheet.put("hull", "fouling", fouling, remark)
    sheet.put_the_rest("hull")
    sheet.put_the_rest("water")
    tables = {name: table for name, table in sheet.document().items() if name in ("format", "hull", "water")}
    ship, faults = validate(ShipSpec, tables | {"voyage": {"file": ""}})
    if ship and isinstance(ship.hull, HoltropHull):
        faults = faults_of(form_checks(ship.hull, ship.water.density_kg_m3))
    if faults or not (ship and isinstance(hull := ship.hull, HoltropHull) and hull.design_speed_kn):
        raise InputError(*[f"The draft: {fault}" for fault in faults] or ['A draft needs hull.model = "holtrop".'])
    form = hull_forms(hull, ship.water.density_kg_m3)[0]
    sizes = (float(form[name]) for name in ("length", "beam", "draught", "draught_aft", "volume"))
    found = Hull(hull.ship_type, *sizes, hull.design_speed_kn)  # type: ignore[call-arg]
    twin = (sheet.given("propeller.count") or _guesses(found).lines) == 2
    on_skegs = hull.ship_type in ("lng_carrier", "tanker", "container_ship")
    parts = {
        "area_m2": rounded(0.035 * found.length * found.draught),
        "form_factor": 2.8 if twin and not on_skegs else 1.5,
    }
    sheet.put("hull", "appendages", [parts])
    return found


def _guesses(hull: Hull) -> TypeGuesses:
    return GUESSES.get(hull.ship_type or "", UNKNOWN)


def _size(sheet: Sheet, hull: Hull, rows: list[Row]) -> tuple[Drive, list[Row]]:
    """Returns the design conditions too. `rows` are steps that the ship must also manage."""
    conditions: list[Row] = [{"name": "service speed", "speed_kn": hull.service_kn, "tow_force_n": None}]
    drive = (size_for_pull if hull.ship_type == "tug" else size_for_speed)(
        sheet, hull, _guesses(hull), rows, conditions
    )
    out = {"name": "manoeuvring with a genset out (guess)", "speed_kn": 3, "state": "manoeuvring", "gensets_out": 1}
    return drive, [*conditions, out]


def _usual_voyage(hull: Hull, fouling: float | None) -> list[Row]:
    """The steps under way. A tow is a `share_of_pull`, until the pull is known."""

    def step(name: str, hours: float, knots: float, **more: Any) -> Row:
        return {"name": name, "duration_h": hours, "speed_kn": rounded(knots, 3), "fouling": fouling, **more}

    guesses, speed = _guesses(hull), hull.service_kn
    if hull.ship_type == "tug":
        assisting = [step("assisting", 1, 2, share_of_pull=0.3), step("pulling hard", 0.1, 0.5, share_of_pull=0.8)]
        return [step("transit", 1.5, 0.7 * speed), *assisting]
    if guesses.tows:
        return [step("steaming", 48, 0.9 * speed), step("trawling", 120, 4, share_of_pull=0.9)]
    hours = 6 if hull.ship_type == "roro_passenger" else rounded(hull.length)
    rows = [step("laden", hours, 0.9 * speed)]
    if guesses.returns_in_ballast:
        aft = max(0.62 * hull.draught, 1.1 * rules.largest_diameter(hull.ship_type, hull.draught))
        fore = max(aft - 0.012 * hull.length, 0.4 * hull.draught)
        rows.append(
            step("in ballast", hours, 0.9 * speed, draught_fore_m=rounded(fore, 3), draught_aft_m=rounded(aft, 3))
        )
    return [*rows, step("manoeuvring", rounded(hours / 20), 0.35 * speed, state="manoeuvring")]


def _as_leg(row: Row, hull: Hull) -> Row:
    """A passage gets a distance in place of its hours, so that its speed is chosen too."""
    if row["name"] not in ("laden", "in ballast", "steaming"):
        return row
    ends = {"min_speed_kn": rounded(rules.SLOWEST * hull.service_kn), "max_speed_kn": hull.service_kn}
    return row | {"duration_h": None, "distance_nm": round(row["duration_h"] * row["speed_kn"], 6), **ends}


def _warnings(hull: Hull, installed_kw: float) -> Iterator[str]:
    guesses, kind = _guesses(hull), (hull.ship_type or "ship").replace("_", " ")
    block = hull.volume / (hull.length * hull.beam * hull.draught)
    usual_block = block_coefficient_for(hull.service_kn * KNOT / sqrt(GRAVITY * hull.length))
    if block > usual_block + 0.14 and hull.ship_type not in ("tug", "fishing_vessel", "offshore_supply"):
        yield f"A block coefficient of {block:.2f} is very full for this speed. Is the deadweight that at this draught?"
    for what, value, unit, (low, high) in (
        ("length", hull.length, "m", guesses.lengths_m),
        ("service speed", hull.service_kn, "kn", guesses.speeds_kn),
        ("installed power", installed_kw, "kW", guesses.powers_kw),
    ):
        if not low <= value <= high:
            usual = f"the {low:,g} to {high:,g} {unit} usual for its type ({kind})"
            yield f"The {what} of {rounded(value, 3):,g} {unit} is outside {usual}. Check the particulars and the type."


def _peak_kw(track: Track | None, column: str) -> float:
    """Return the highest of a load that a track gives, or 0."""
    return float(np.max(np.nan_to_num(track.quantities.get(column, 0.0)))) / KILOWATT if track else 0.0


def _finish(
    sheet: Sheet,
    hull: Hull,
    drive: Drive,
    seconds: float,
    heading: str,
    files: dict[str, bytes],
    track: Track | None = None,
    lightest_draught: float = np.inf,
) -> Draft:
    guesses, heat = _guesses(hull), heat_of(sheet, hull)
    hotel = sheet.put("voyage", "hotel_kw", rounded(guesses.hotel_kw * hull.volume ** (2 / 3)), f"{GUESS}: at sea")
    hotel = sheet.number("voyage", "hotel_kw", hotel, f"{GUESS}: at sea") if hotel != 0 else 1.0
    sheet.put_all("voyage", manoeuvring_hotel_kw=rounded(1.5 * hotel), berth_hotel_kw=rounded(0.6 * hotel))
    put_demand(sheet, heat, is_track=track is not None)
    trips = rounded(guesses.hours_a_year * HOUR / seconds)
    sheet.put("voyage", "trips_per_year", trips, f"{GUESS}: the voyage repeated for {guesses.hours_a_year:,} h a year")
    put_machinery(sheet, drive, max(hotel, _peak_kw(track, "hotel") / 1.5), lightest_draught)
    put_supply(sheet, heat, _peak_kw(track, "heat"))
    put_money(sheet, hull.volume)
    put_boiler_price(sheet)
    if hull.ship_type == "tug" and not sheet.has_given("constraints.bollard_pull_t"):
        sheet.put("constraints", "bollard_pull_t", {"min": 0}, f"has it worked out; {CONDITIONS} has the pull required")
    fitted = not np.isnan(FORMS[hull.ship_type or "unknown"].correction)
    if not sheet.has_given("variables.hull.resistance_factor") and not sheet.has_given(
        "uncertainty.hull.resistance_factor"
    ):
        remark = (
            "the scatter about builders' figures" if fitted else f"{GUESS}: at least the scatter of the types fitted"
        )
        sheet.put(
            "uncertainty",
            "hull.resistance_factor",
            {"median": sheet.given("hull.resistance_factor") or 1, "sigma": SCATTER},
            remark,
        )
    if "uncertainty" in sheet.document():
        sheet.put("search", "min_chance_feasible", rules.CHANCE, "a design must be feasible in 9 of 10 uncertain cases")
    sheet.put_the_rest()
    files = {STUDY_FILE: sheet.text(heading).encode(), **files}
    sources = {name: Source(name, data) for name, data in files.items()}
    study = check_study(parse_toml(files[STUDY_FILE].decode(), "The draft"), Files("The draft", None, sources), "draft")
    detail = Model(study, variant="baseline").detail(np.empty(0))
    if hull.ship_type != "tug" and not sheet.has_given("constraints"):
        put_light_running(sheet, float(detail.metrics["light_running_margin"]))
    files[STUDY_FILE], ship = sheet.text(heading).encode(), detail.ship[0]
    installed = ship.shafts["propeller"]["count"] @ ship.shafts["engine_power"]
    warnings = list(_warnings(hull, installed / KILOWATT))
    return Draft(
        files, warnings + [f"The draft is not feasible as it stands: {text}." for text in detail.violations[:3]]
    )


def draft_from_particulars(ship_type: str, given: Mapping[str, Any]) -> Draft:
    """`given` values, by dotted path, hold the main dimensions and the speed. Any others replace our guesses."""
    try:
        sheet = _start(given, known_ship_type(ship_type).replace("_", " ").capitalize())
    except ValueError as error:
        raise InputError(f"--ship {error}") from None
    if missing := [keys[0] for keys in _REQUIRED if all(sheet.given(f"hull.{key}") is None for key in keys)]:
        raise InputError(f"--ship needs {' '.join(f'--set hull.{key}=VALUE' for key in missing)}.")
    if sheet.given("voyage.file") or sheet.given("voyage.conditions"):
        raise InputError(f"--ship writes its own {VOYAGE} and {CONDITIONS}. Replace those afterwards.")
    sheet.put("hull", "ship_type", ship_type, "")
    sheet.put_the_rest("hull")
    hull = _complete_hull(sheet, 0, f"new and clean, as builders state it. {VOYAGE} adds {rules.FOULING:g} in service")
    rows = _usual_voyage(hull, rules.FOULING if sheet.given("hull.fouling") is None else None)
    drive, conditions = _size(sheet, hull, rows)
    under_way = sum(row["duration_h"] for row in rows)
    rows += port_stays(heat_of(sheet, hull), rounded(under_way * (1.5 if hull.ship_type == "tug" else 0.3)))
    sheet.put_all("voyage", "", file=VOYAGE, conditions=CONDITIONS)
    files = {VOYAGE: as_table([_as_leg(row, hull) for row in rows]), CONDITIONS: as_table(conditions)}
    heading = HEADING.format("a few particulars", f"{VOYAGE} and {CONDITIONS}")
    seconds, lightest = (
        HOUR * sum(row["duration_h"] for row in rows),
        min(row.get("draught_aft_m", np.inf) for row in rows),
    )
    return _finish(sheet, hull, drive, seconds, heading, files, lightest_draught=lightest)


def _require_covered(track: Track, hull: Hull) -> None:
    draught = track.quantities["draught"]
    if (rows := np.flatnonzero((draught < LIGHTEST * hull.draught) | (draught > DEEPEST * hull.draught))).size:
        raise InputError(
            f"{track.name}, line {track.lines[rows[0]]}: a draught of {draught[rows[0]]:g} m cannot be that of a ship "
            f"designed for {hull.draught:g} m. Correct it, or give the design draught as --set hull.draught_m=METRES."
        )


def draft_from_ais(source: Source, given: Mapping[str, Any]) -> Draft:
    """The study of the ship in an AIS export. `given` values, by dotted path, replace our guesses."""
    track = read_ais(source, given)
    sheet = _start(given, "")
    put_particulars(sheet, track)
    hull = _complete_hull(sheet, rules.FOULING, f"{GUESS}: the share of power that fouling and ageing add")
    if not any(map(sheet.given, _DISPLACEMENT)) and not sheet.given("hull.length_pp_m"):
        block = rounded(hull.volume / (hull.length * hull.beam * hull.draught), 3)
        sheet.put("hull", "block_coefficient", block, f"{GUESS}, from the type and the service speed")
    kind = (hull.ship_type or "ship of unknown type").replace("_", " ")
    sheet.put("", "name", f"{track.ship.name or track.ship.mmsi or source.name} ({kind})", "")
    hardest: list[Row] = []  # the deepest and the lightest that she is driven hard
    if track.ship.draught and "draught" in track.quantities:
        _require_covered(track, hull)
        under_way = np.nan_to_num(track.quantities["speed"])
        rows = {
            int(np.argmax(peak)) for peak in in_tracks()["draught"].peaks(track.quantities["draught"], under_way, {})
        }
        hardest += [
            {"speed_kn": under_way[row] / KNOT, "draught_m": track.quantities["draught"][row]} for row in sorted(rows)
        ]
    drive, conditions = _size(sheet, hull, hardest)
    file = f"track-{source.name}" if source.name in (STUDY_FILE, CONDITIONS) else source.name
    sheet.put_all(
        "voyage", "", file=file, conditions=CONDITIONS, **({"mmsi": track.ship.mmsi} if track.ship.mmsi else {})
    )
    towing = "\nAIS does not show towing: add a column tow_force_n to the track, or its fuel is left out."
    heading = HEADING.format("an AIS track", CONDITIONS) + towing * _guesses(hull).tows
    files = {CONDITIONS: as_table(conditions), file: source.data}
    return _finish(sheet, hull, drive, track.duration.sum(), heading, files, track)
