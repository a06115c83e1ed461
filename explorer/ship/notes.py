"""What a user should know of how the hull and the propeller are modelled."""

from collections.abc import Iterator, Mapping

import numpy as np

from evaluators.constants import GRAVITY, KNOT
from evaluators.hull.holtrop import holtrop_resistance
from evaluators.hull.interaction import wake_fraction
from evaluators.hull.resistance import Tabulated
from evaluators.hull.ship_types import FORMS
from evaluators.hull.state import HullState, prepare_hull
from evaluators.navigation.seakeeping import complete_hulls, wave_hulls
from evaluators.records import Rows
from evaluators.steps import State
from explorer.schema.document import ShipSpec
from explorer.schema.hull import HoltropHull, KaPropeller, OpenWaterPropeller, TableHull, TablePropeller
from explorer.schema.units import field_of
from explorer.ship.hull_curves import hull_table_notes
from explorer.ship.propeller_curves import open_water_notes
from explorer.ship.records import ship_records
from explorer.ship.resolving import ResolvedShip
from explorer.ship.value_checks import hull_forms
from explorer.ship.windage import windage_area
from explorer.tables.files import Files
from explorer.voyage.columns import blank_steps

_ESTIMATED = (
    "length_m",
    "block_coefficient",
    "midship_coefficient",
    "waterplane_coefficient",
    "lcb_percent",
    "wetted_area_m2",
)
USUAL_FROUDE = {1982: 0.4, 1984: 0.8}
HIGHEST_USUAL_WAKE = 0.45
LIGHT_DRAUGHT = 0.8  # of the design draught: below it, the two draught models differ by more than a few per cent
TOWING_SPEED = 3 * KNOT  # below it, a pull is close to the bollard condition


def _under_way(resolved: ResolvedShip) -> Rows:
    steps = resolved.route.merged.steps
    return steps[steps["state"] != State.BERTH]


def _top_speed(resolved: ResolvedShip) -> float:
    stated = np.nan_to_num(_under_way(resolved)["speed"])
    return max([0.0, *stated, *(leg.max_kn * KNOT for leg in resolved.route.legs)])


def _form_notes(ship: ShipSpec, hull: HoltropHull) -> Iterator[str]:
    form = hull_forms(hull, ship.water.density_kg_m3)[0]
    keys = [*_ESTIMATED, *(("bulb_area_m2", "bulb_height_m") if form["bulb_area"] else ())]
    keys = [key for key in keys if getattr(hull, key) is None and not (hull.volume_m3 and key == "block_coefficient")]
    if estimates := [f"{key} = {float(f'{form[field_of(key)[0]]:.3g}'):g}" for key in keys]:
        yield f"Estimated for the hull: {', '.join(estimates)}."
    if hull.deadweight_t and (hull.volume_m3 or hull.block_coefficient):
        yield "hull.deadweight_t is not used, since the block coefficient or the volume is given."


def _outside_holtrop(ship: ShipSpec, hull: HoltropHull, top_speed: float) -> Iterator[str]:
    form, prismatic, _ = hull_forms(hull, ship.water.density_kg_m3)
    ranges = {
        "prismatic coefficient": (prismatic, 0.55, 0.85),
        "length over beam": (form["length"] / form["beam"], 3.9, 15.0),
        "beam over draught": (form["beam"] / form["draught"], 2.1, 4.0),
        "highest Froude number": (top_speed / np.sqrt(GRAVITY * form["length"]), 0.0, USUAL_FROUDE[hull.edition]),
    }
    for name, (value, low, high) in ranges.items():
        if not low <= round(float(value), 2) <= high:
            yield f"The hull's {name} of {value:.2f} is outside the range of Holtrop's method ({low:g} to {high:g})."


def _correlation_notes(ship: ShipSpec, hull: HoltropHull, top_speed: float) -> Iterator[str]:
    if hull.correlation != "none" and hull.ship_type is None:
        yield "Without hull.ship_type, Holtrop's method is as published, and overstates a modern cargo ship's power."
    elif hull.correlation != "none" and np.isnan(FORMS[str(hull.ship_type)].correction):
        yield f"The modern correlation has not been fitted to any {hull.ship_type}, so there is no correction."
    if hull.ship_type == "tug":
        yield "Holtrop's method was not made for tugs. Expect more power running free, and a lower top speed."
    for place, line in enumerate(ship.plant.lines):
        if not (line.pitch and hull.wake_fraction is None and top_speed > 0):
            continue
        record, state = ship_records(ship)[0], HullState.new()
        prepare_hull(record, place, state)
        holtrop_resistance(record.hull, state.conditions[0].terms, record.water, top_speed, state.parts)
        if (wake := wake_fraction(record.hull, record.shafts[place].propeller, state.parts.cv)) > HIGHEST_USUAL_WAKE:
            advice = 'Give hull.wake_fraction, or hull.ship_type with hull.correlation = "modern".'
            yield f"The wake fraction is estimated at {wake:.2f}, but few ships exceed {HIGHEST_USUAL_WAKE}. {advice}"


def _ballast_notes(ship: ShipSpec, hull: HoltropHull, steps: Rows) -> Iterator[str]:
    design = hull_forms(hull, ship.water.density_kg_m3)[0]["draught"]
    mean = np.where(np.isnan(steps["draught"]), (steps["draught_fore"] + steps["draught_aft"]) / 2, steps["draught"])
    if hull.draught_model == "holtrop" and not hull.draught_exponent and (mean < LIGHT_DRAUGHT * design).any():
        yield 'Holtrop\'s method alone gives too little power in ballast. Set hull.draught_model = "ballast".'


def _table_notes(resolved: ResolvedShip, hull: TableHull, files: Files) -> Iterator[str]:
    yield from hull_table_notes(files, hull)
    if resolved.tables[0].hull.quantity == Tabulated.DELIVERED_POWER and hull.propulsive_efficiency is None:
        yield (
            f"{hull.file} gives the power at the propeller, so another propeller would seem to take the same. "
            "To compare propellers, give the trial's hull.propulsive_efficiency."
        )


def _weather_notes(resolved: ResolvedShip) -> Iterator[str]:
    hull, route, steps = resolved.spec.hull, resolved.route, resolved.route.merged.steps
    assert hull is not None
    if hull.windage_area_m2 is None and windage_area(hull) and route.in_wind.any():
        yield f"hull.windage_area_m2 is not given, so {windage_area(hull):.0f} is assumed from the beam."
    if resolved.spec.voyage.max_wave_height_m is not None and not route.in_waves.any():
        yield f"voyage.max_wave_height_m is not used, since {route.file} meets no waves."
    if not (in_waves := route.in_waves & np.isnan(steps["propulsion"])).any():
        return
    if hull.sea_margin and (in_waves & (steps["duration"] != 0)).any():
        yield f"hull.sea_margin adds {100 * hull.sea_margin:g} % on top of the waves, which it stands for. Set it to 0."
    form = wave_hulls(complete_hulls(ship_records(resolved.spec)), blank_steps(1))[0]
    ends = {"entrance_length_m": form.entrance_length, "run_length_m": form.run_length}
    if estimates := [f"{key} = {value:.3g}" for key, value in ends.items() if getattr(hull, key) is None]:
        yield f"Estimated for waves: {', '.join(estimates)}. An entrance a fifth shorter adds a third in head seas."
    yield from _outside_snnm(resolved)


def _outside_snnm(resolved: ResolvedShip) -> Iterator[str]:
    form = wave_hulls(complete_hulls(ship_records(resolved.spec)), blank_steps(1))[0]
    ranges = {"length": (form.length, 75, 400), "length over beam": (form.length / form.beam, 5, 8)}
    for name, (value, low, high) in (ranges | {"block coefficient": (form.block_coefficient, 0.52, 0.88)}).items():
        if not low <= value <= high:
            yield f"The hull's {name} of {value:.3g} is outside the range of SNNM in waves ({low:g} to {high:g})."


def extrapolation_notes(resolved: ResolvedShip) -> Iterator[str]:
    """Where the hull is not of the kind that its models were made for."""
    ship, route = resolved.spec, resolved.route
    if isinstance(ship.hull, HoltropHull):
        yield from _outside_holtrop(ship, ship.hull, _top_speed(resolved))
    if ship.hull and (route.in_waves & np.isnan(route.merged.steps["propulsion"])).any():
        yield from _outside_snnm(resolved)


def hull_notes(resolved: ResolvedShip, files: Files) -> Iterator[str]:
    ship, hull, steps = resolved.spec, resolved.spec.hull, _under_way(resolved)
    if isinstance(hull, HoltropHull):
        yield from _form_notes(ship, hull)
        yield from _outside_holtrop(ship, hull, _top_speed(resolved))
        yield from _correlation_notes(ship, hull, _top_speed(resolved))
        yield from _ballast_notes(ship, hull, steps)
    if isinstance(hull, TableHull):
        yield from _table_notes(resolved, hull, files)
    yield from _weather_notes(resolved) if hull else ()
    follows_draught = isinstance(hull, HoltropHull) or resolved.tables[0].hull.draught[0] > 0
    if (
        hull
        and not (follows_draught or hull.draught_exponent)
        and not np.isnan(np.fmax(steps["draught"], steps["draught_aft"])).all()
    ):
        yield f"The draughts in {resolved.route.file} do not change the resistance: the hull has one curve for all."
    has_open_water = any(line.pitch for line in ship.plant.lines)
    if hull and has_open_water and hull.sea_margin and hull.sea_margin_on == "resistance":
        yield "The sea margin is on resistance, which adds more than its share to power. See hull.sea_margin_on."
    has_deduction = isinstance(hull, HoltropHull) and hull.thrust_deduction is None
    pulls = has_deduction and ((steps["tow_force"] > 0) & (steps["speed"] < TOWING_SPEED)).any()
    if hull and has_open_water and pulls and hull.bollard_thrust_deduction == "free_running":
        yield "A pull at low speed has the free-running thrust deduction. Set hull.bollard_thrust_deduction = 0.04."


def _draught_notes(resolved: ResolvedShip, propeller: OpenWaterPropeller, largest_searched: float) -> Iterator[str]:
    hull = resolved.spec.hull
    mean = getattr(hull, "draught_m", None)
    design, largest = getattr(hull, "draught_aft_m", None) or mean, max(propeller.diameter_m, largest_searched)
    if design and largest > design and propeller.tip_clearance == "none":
        yield f"A propeller of {largest:g} m is larger than the aft draught of {design:g} m."
    yield from immersion_notes(resolved, propeller.diameter_m)


def immersion_notes(resolved: ResolvedShip, diameter: float) -> Iterator[str]:
    steps = _under_way(resolved)
    aft = np.where(np.isnan(steps["draught_aft"]), steps["draught"], steps["draught_aft"])
    if (lightest := np.fmin.reduce(aft, initial=np.inf)) < diameter:
        yield f"At a draught of {lightest:g} m the propeller breaks the surface. Its loss of thrust is left out."


def _line_notes(resolved: ResolvedShip, files: Files, place: int, largest: Mapping[str, float]) -> Iterator[str]:
    line, steps = resolved.spec.plant.lines[place], _under_way(resolved)
    propeller, path = line.propeller, line.path("propeller")
    if not isinstance(propeller, OpenWaterPropeller):
        return
    yield from _draught_notes(resolved, propeller, largest.get(f"{path}.diameter_m", 0.0))
    if isinstance(propeller, TablePropeller):
        yield from open_water_notes(files, propeller, path)
        if resolved.tables[0].open_water[place].needs_nozzle and not propeller.ducted:
            yield f"The thrust in {propeller.file} needs a nozzle. If there is one, set {path}.ducted = true."
    if isinstance(propeller, KaPropeller) and propeller.series == "3-65":
        yield "The coefficients of the Ka 3-65 are derived from the other two series, and are unconfirmed."
    if line.variable_speed and ((steps["propulsion"] > 0) & np.isnan(steps["speed"])).any():
        yield "Some steps give a power but no speed, so the ship is taken to run free, with no tow."
    if propeller.max_cavitation is None and propeller.keller_margin is None and not line.shaft.like:
        yield f"No cavitation limit is set ({path}.max_cavitation or {path}.keller_margin)."


def propeller_notes(resolved: ResolvedShip, files: Files, largest: Mapping[str, float]) -> Iterator[str]:
    """`largest` has, by path, the most that each variable can be."""
    for place in range(len(resolved.spec.plant.lines)):
        yield from _line_notes(resolved, files, place, largest)
