"""[variants] and [variables]: ranges, counts, and choices of values, of whole tables and from catalogues."""

import pandas as pd

from tests.generated_studies.machinery import ENGINE_KW
from tests.generated_studies.tables import add_table

# Made-up engines, with one that each filter of a catalogue's entry leaves out.
CATALOGUE = pd.DataFrame(
    [
        ("two_stroke", "Own 5S", 220, 172, 45.0, 7e5, 2900),
        ("two_stroke", "Own 6S", 220, 171, 52.0, 8e5, 3400),
        ("medium_speed", "Own 6L", 900, 184, 22.0, 6e5, 2700),
        ("medium_speed", "Own 8L", 900, 182, 28.0, 7e5, 3300),
        ("medium_speed", "Other 8L", 900, 180, 28.0, 7e5, 3200),
        ("medium_speed_genset", "Own 5G", 1000, 198, 9.0, 2e5, 500),
        ("medium_speed_genset", "Own 9G", 1000, 194, 17.0, 4e5, 1200),
        ("high_speed_genset", "Own 16V", 1800, 200, 11.0, 3e5, 1400),
    ],
    columns=["class", "type", "rpm", "sfoc_75", "dry_mass_t", "price", "power_kw"],
)


def add_variants(study, dealer):
    ship = study.document
    variants = dealer.some(
        "variants",
        coated={"hull": {"resistance_factor": 0.92}, "costs": {"other": 1.2e6}},
        gas={"gensets": {"aux": {"fuel": "lng"}}},
    )
    could_have_battery = "dispatch" not in ship["operation"] and study.voyage_kind != "profile"  # a year is too long
    if "battery" in ship:
        variants["no_battery"] = {"battery": False}
    elif could_have_battery and dealer.one_in(6, "a variant has a battery"):
        variants["hybrid"] = {"battery": {"capacity_kwh": 500.0, "power_kw": 300.0}}
    if "main_engine" in ship and "shaft_machine" in ship:
        variants |= dealer.some("variants", mechanical={"shaft_machine": False})
    if variants:
        ship["variants"] = variants


def _own_catalogue(study, dealer):
    keys = add_table(study, dealer, "catalogue", CATALOGUE)
    return {"catalogue": keys.pop("file"), "name_has": "Own", **keys}


def _main_engine(study, dealer):
    engine = study.document["main_engine"]
    is_two_stroke = engine["type"] == "two_stroke"
    power_kw = engine["power_kw"]
    match dealer.one_of("main engine varies by", "range", "tables", "own catalogue", "bundled catalogue"):
        case "range":
            return {"main_engine.power_kw": {"min": 0.9 * power_kw, "max": 1.05 * power_kw, "step": 20}}
        case "tables":
            larger = {"name": "larger", "power_kw": 1.05 * power_kw, "sfoc_g_kwh": 178.0, "price": 9e5}
            return {"main_engine": {"choices": [{"name": "as built", "power_kw": power_kw}, larger]}}
        case "bundled catalogue" if not is_two_stroke:  # its two-strokes are too large for this ship
            sizes = {"min_kw": power_kw, "max_kw": ENGINE_KW + 1000}
            return {"main_engine": {"catalogue": "man_2024", "class": "medium_speed", **sizes}}
    return {"main_engine": _own_catalogue(study, dealer) | {"class": "two_stroke" if is_two_stroke else "medium_speed"}}


def _gensets(study, dealer):
    power_kw = study.document["gensets"]["aux"]["power_kw"]
    match dealer.one_of("gensets vary by", "count", "values", "tables", "own catalogue", "bundled catalogue"):
        case "count":
            return {"gensets.aux.count": {"min": 2, "max": 4}}
        case "values":
            return {"gensets.aux.power_kw": {"choices": [power_kw, 1.25 * power_kw]}}
        case "tables":
            return {"gensets.aux": {"choices": [{"power_kw": power_kw}, {"count": 2, "power_kw": 1.6 * power_kw}]}}
        case "own catalogue":
            return {"gensets.aux": _own_catalogue(study, dealer)}
    return {"gensets.aux": {"catalogue": "man_2024", "max_kw": 2000}}


def add_variables(study, dealer):
    ship = study.document
    variables = _gensets(study, dealer)
    if "variants" in ship:
        variables["variant"] = {"choices": ["baseline", *ship["variants"]]}
    if "main_engine" in ship:
        variables |= _main_engine(study, dealer)
    if "diameter_m" in ship["propeller"]:
        variables["propeller.diameter_m"] = {"min": 2.8, "max": 3.2}
    if ship["propeller"].get("pitch") == "fixed":
        variables["propeller.pitch_ratio"] = {"min": 0.7, "max": 0.9}
    if "battery" in ship:
        variables["battery.capacity_kwh"] = {"min": 600, "max": 1200, "step": 300}
    ship["variables"] = variables
