"""What a valid study leaves to defaults that a user should know of."""

from collections.abc import Iterator

import numpy as np

from evaluators.constants import GRAVITY, KNOT
from explorer.schema.hull import HoltropHull, OpenWaterPropeller
from explorer.schema.paths import changes_between, is_within, leaves
from explorer.ship.checks import missing_energy_prices
from explorer.ship.records import field_of
from explorer.ship.resolving import ResolvedShip, resolve_ship
from explorer.ship.value_checks import hull_forms
from explorer.study.study import Study
from explorer.study.variables import BASELINE

_ESTIMATED = ("block_coefficient", "midship_coefficient", "waterplane_coefficient", "lcb_percent", "wetted_area_m2")
USUAL_FROUDE = {1982: 0.4, 1984: 0.8}


def _form_notes(hull: HoltropHull, top_speed: float, largest_propeller: float) -> Iterator[str]:
    form, prismatic, _ = hull_forms(hull)
    keys = [key for key in _ESTIMATED[bool(hull.volume_m3) :] if getattr(hull, key) is None]
    keys += ["bulb_height_m"] if hull.bulb_area_m2 and hull.bulb_height_m is None else []
    if estimates := [f"{key} = {float(f'{form[field_of(key)[0]]:.3g}'):g}" for key in keys]:
        yield f"Estimated for the hull: {', '.join(estimates)}."
    ranges = {
        "prismatic coefficient": (prismatic, 0.55, 0.85),
        "length over beam": (form["length"] / form["beam"], 3.9, 15.0),
        "beam over draught": (form["beam"] / form["draught"], 2.1, 4.0),
        "highest Froude number": (top_speed / np.sqrt(GRAVITY * form["length"]), 0.0, USUAL_FROUDE[hull.edition]),
    }
    for name, (value, low, high) in ranges.items():
        if not low <= value <= high:
            yield f"The hull's {name} of {value:.2f} is outside the range of Holtrop's method ({low:g} to {high:g})."
    if largest_propeller > form["draught_aft"]:
        yield f"A propeller of {largest_propeller:g} m is larger than the aft draught of {form['draught_aft']:g} m."


def _reference_notes(study: Study) -> Iterator[str]:
    name, default = study.reference, study.default_variant
    references = (study.reference_document(variant) for variant in study.variants if default in (BASELINE, variant))
    changes = (changes_between(ship, study.ship_document(name)) for ship in references if study.overrides)
    differing = [path for table in changes for path, _ in leaves(table, lambda _: False)]
    kept = [path for path, _ in study.overrides if any(is_within(one, path) for one in differing)]
    if kept:
        yield f'Payback is taken against "{name}" as the file has it, without the change to {", ".join(kept)}.'


def _ship_notes(resolved: ResolvedShip, largest_searched: float) -> Iterator[str]:
    ship = resolved.spec
    yield from resolved.route.notes
    if isinstance(ship.hull, HoltropHull):
        legs = [leg.max_kn * KNOT for leg in resolved.route.legs]
        top_speed = max([*np.nan_to_num(resolved.route.merged.steps["speed"]), *legs])
        yield from _form_notes(ship.hull, top_speed, max(getattr(ship.propeller, "diameter_m", 0.0), largest_searched))
    machine = ship.machine
    if machine and machine.power_kw and ship.variable_speed and "converter_efficiency" not in machine.model_fields_set:
        yield "shaft_machine.converter_efficiency is not given, so the converter has no loss."
    if isinstance(ship.propeller, OpenWaterPropeller):
        if ship.propeller.max_cavitation is None and ship.propeller.keller_margin is None:
            yield "No cavitation limit is set (propeller.max_cavitation or propeller.keller_margin)."
        if not ship.engine and ship.machine and ship.machine.rated_rpm is None:
            yield "shaft_machine.rated_rpm is not given, so the motor gives its full power at any speed."
    priced = ship.costs.model_fields_set or any(fuel.price_per_t for fuel in ship.fuels.values())
    for path in missing_energy_prices(ship) if priced else ():
        yield f"{path} is not given, so that energy counts as free in running cost and payback."
    if ship.battery and ship.has_battery and ship.battery.recharge == "on_voyage" and ship.battery.initial_soc is None:
        yield "battery.initial_soc is not given, so the voyage starts and ends half charged. It can be a variable."
    if priced and "trips_per_year" not in ship.voyage.model_fields_set:
        yield "voyage.trips_per_year is not given, so yearly costs are for one voyage."
    if ship.costs.model_fields_set:
        for key in sorted({"lifetime_years", "discount_rate"} - ship.economics.model_fields_set):
            yield f"economics.{key} is not given; {getattr(ship.economics, key):g} is assumed."


def study_notes(study: Study) -> list[str]:
    ships = (resolve_ship(study.ship_document(variant), study.files) for variant in study.variants)
    largest = max((max(v.extremes) for v in study.variables if v.path == "propeller.diameter_m"), default=0.0)
    notes = [note for ship in ships for note in _ship_notes(ship, largest)]
    return list(dict.fromkeys([*notes, *_reference_notes(study)]))
