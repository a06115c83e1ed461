"""What a valid study leaves to defaults that a user should know of."""

from collections.abc import Iterator, Mapping
from itertools import islice

from evaluators.constants import HOUR
from evaluators.records import join_rows
from evaluators.small_jobs import small_job
from explorer.schema.document import ShipSpec
from explorer.schema.options import changed_path, options_in
from explorer.schema.paths import changes_between, is_within, leaves, value_at
from explorer.schema.supplies import Battery
from explorer.schema.validation import validate
from explorer.schema.voyage import LONGEST_YEAR_H
from explorer.ship.checks import fuel_faults, missing_energy_prices, regulation_faults
from explorer.ship.device_checks import device_faults, device_notes
from explorer.ship.devices import makers_table_notes
from explorer.ship.efficiency_index import index_notes
from explorer.ship.engines import engine_notes
from explorer.ship.heat_notes import heat_notes
from explorer.ship.notes import hull_notes, propeller_notes
from explorer.ship.plant_checks import room_faults
from explorer.ship.records import ship_records
from explorer.ship.resolving import ResolvedShip, resolve_ship
from explorer.ship.unpriced import unpriced_notes
from explorer.study.life_notes import life_notes, notes_on_questions
from explorer.study.study import Study, has_place_for, with_values
from explorer.study.variables import BASELINE, VARIANT, label_of
from explorer.tables.files import Files
from explorer.voyage import timetable

_SIZES = ("power_kw", "capacity_kwh", "diameter_m", "count", "speeds")


def _reference_notes(study: Study) -> Iterator[str]:
    name, default = study.reference, study.default_variant
    references = (study.reference_document(variant) for variant in study.variants if default in (BASELINE, variant))
    changes = (changes_between(ship, study.ship_document(name)) for ship in references if study.overrides)
    differing = [path for table in changes for path, _ in leaves(table, lambda _: False)]
    kept = [path for path, _ in study.overrides if any(is_within(one, path) for one in differing)]
    if kept:
        yield f'Payback is taken against "{name}" as the file has it, without the change to {", ".join(kept)}.'


def _plant_notes(resolved: ResolvedShip) -> Iterator[str]:
    plant, steps = resolved.spec.plant, resolved.route.merged.steps
    for line in plant.lines:
        has_no_drag = line.propeller and getattr(line.propeller, "trailing_drag", None) is None
        runs_alike = len(plant.lines) == 1 and line.engines and not line.shaft.may_stop
        if has_no_drag and runs_alike and line.count > 1 and steps["engines_out"].any():
            key, which = line.path("propeller.trailing_drag"), "both" if line.count == 2 else "all"
            yield f"Without {key}, {which} shafts run as the one that has lost an engine."
        elif has_no_drag and line.pitch and not runs_alike and (steps["engines_out"] + steps["buses_out"]).any():
            yield "A propeller with no trailing_drag adds no resistance when a failure stops it."
        for path, machine in line.machines.items():
            if machine.power_kw and line.variable_speed and "converter_efficiency" not in machine.model_fields_set:
                yield f"{path}.converter_efficiency is not given, so the converter has no loss."
        if line.pitch and not line.engines and line.machine and line.machine.rated_rpm is None:
            yield f"{line.driver_path}.rated_rpm is not given, so the motor gives its full power at any speed."
    for path, battery in islice(plant.of_kind(Battery).items(), 1):
        if plant.has_battery and battery.recharge == "on_voyage" and battery.initial_soc is None:
            yield (
                f"{path}.initial_soc is not given, so the voyage starts and ends half charged, "
                "above any charge that design conditions need. It can be a variable."
            )


def _covers_a_genset(resolved: ResolvedShip) -> bool:
    """Return whether the ship has no genset, or some step that loses one or must survive its loss."""
    ship, steps = resolved.spec, resolved.route.merged.steps
    loses = (steps["gensets_out"] + steps["buses_out"] > 0) | (steps["survive"] > 0)
    return ship.operation.survive != "nothing" or loses.any() or not any(one.count for one in ship.gensets.values())


def _ship_notes(resolved: ResolvedShip, files: Files, largest_searched: Mapping[str, float]) -> Iterator[str]:
    ship = resolved.spec
    yield from resolved.route.notes
    yield from hull_notes(resolved, files)
    yield from propeller_notes(resolved, files, largest_searched)
    yield from engine_notes(ship)
    yield from device_notes(ship, resolved.route)
    yield from makers_table_notes(files, ship)
    yield from heat_notes(resolved)
    yield from index_notes(ship)
    yield from life_notes(resolved)
    yield from _plant_notes(resolved)
    has_costs = ship.costs.model_fields_set - {"drive_power"}
    priced = has_costs or any(fuel.price_per_t for fuel in ship.fuels.values())
    for path in missing_energy_prices(ship) if priced else ():
        yield f"{path} is not given, so that energy counts as free in running cost and payback."
    if priced and ship.voyage.model_fields_set.isdisjoint({"trips_per_year", "hours_per_year"}):
        yield "voyage.trips_per_year is not given, so yearly costs are for one voyage."
    hours = (
        timetable.starts(
            steps := resolved.route.merged.steps, timetable.durations(steps, steps["speed"], steps["current"])
        )[-1]
        / HOUR
    )
    yearly = ship.voyage.hours_per_year or ship.voyage.trips_per_year * hours
    if ship.voyage.max_hours_per_year == "none" and yearly > LONGEST_YEAR_H * (1 + 1e-9):
        yield f"The year's trips take {yearly:,.0f} h, over the {LONGEST_YEAR_H:,.0f} that format 2 allows."
    if has_costs:
        for key in sorted({"lifetime_years", "discount_rate"} - ship.economics.model_fields_set):
            yield f"economics.{key} is not given; {getattr(ship.economics, key):g} is assumed."


def _range_of_ships(study: Study) -> list[ShipSpec]:
    """Return each variant, and each at the ends of every variable that sizes equipment."""
    ships = [study.ship_document(variant) for variant in study.variants]
    sizes = (v for v in study.variables if v.path != VARIANT and (v.categorical or v.path.endswith(_SIZES)))
    ends = [(v.path, end) for v in sizes for end in (v.extremes[0], v.extremes[-1])]
    hosts = ((next((ship for ship in ships if has_place_for(ship, *end)), None), end) for end in ends)
    specs = (
        validate(ShipSpec, ship)[0] for ship in (*ships, *(with_values(host, [end])[0] for host, end in hosts if host))
    )
    return [
        spec
        for spec in specs
        if spec and not any([*fuel_faults(spec), *regulation_faults(spec), *room_faults(spec.plant)])
    ]


def _catalogue_notes(study: Study, ships: list[ResolvedShip]) -> Iterator[str]:
    for variable in study.variables:
        names = [label_of(one) for one in variable.choices if value_at(one, "sfoc_fuel") == "mdo"]
        engines = (engine for ship in ships if (engine := ship.spec.engines.get(variable.path)) and engine.pilot_fuel)
        if (engine := next(engines, None)) and not all("DF" in name for name in names):
            yield (
                f"Not every engine of variables.{variable.path} may be offered for {engine.fuel}. Ask the maker, "
                'or keep the dual-fuel four-strokes with name_has = "DF".'
            )


def _sail_price_notes(study: Study, specs: list[ShipSpec]) -> Iterator[str]:
    varied = {changed_path(variable.path) or variable.path for variable in study.variables}
    for name, sail in (group for spec in specs for group in spec.sails.items()):
        sizes = {f"sails.{name}.height_m", f"sails.{name}.{sail.width_key}"}
        if sizes & varied and sail.price_per_m2 is None:
            yield f"sails.{name}.price_per_m2 is not given, so a large {sail.noun} costs what a small one does."


def _unusable_device_notes(study: Study, specs: list[ShipSpec]) -> Iterator[str]:
    """Yield why a variable's sails or air lubrication would make every design with them infeasible."""
    own = study.baseline
    for spec in (spec for spec in specs if (spec.voyage, spec.weather) == (own.spec.voyage, own.spec.weather)):
        yield from (f"Some designs make no ship: {fault}" for fault in device_faults(spec, own.route))


def redundancy_notes(study: Study) -> list[str]:
    """For `check` alone, since many ships need no such condition."""
    ships = [resolve_ship(study.ship_document(variant), study.files) for variant in study.variants]
    if not all(map(_covers_a_genset, ships)):
        return ["No condition covers the loss of a genset. Add a step with duration_h = 0 and gensets_out = 1."]
    return []


def _with_each_option(study: Study) -> Iterator[ResolvedShip]:
    """Yield the baseline with each option alone."""
    ship = study.ship_document()
    return (resolve_ship(ship, study.files, on_board=[name]) for name in options_in(ship))


@small_job()
def study_notes(study: Study) -> list[str]:
    ships = [resolve_ship(study.ship_document(variant), study.files) for variant in study.variants]
    ships += _with_each_option(study)
    largest = {v.path: max(v.extremes) for v in study.variables if not v.categorical}
    notes = [note for ship in ships for note in _ship_notes(ship, study.files, largest)]
    notes += [*_catalogue_notes(study, ships), *notes_on_questions(study)]
    if search := study.settings.search:
        idle = (name for name in search.resolution if name not in search.objectives)
        notes += [f"search.resolution.{name} is not used, since that is no objective." for name in idle]
    specs = _range_of_ships(study)
    notes += _sail_price_notes(study, [*specs, *(ship.spec for ship in ships)])
    notes += _unusable_device_notes(study, specs)
    notes += unpriced_notes(join_rows([ship_records(spec) for spec in specs]), specs, study.settings.format)
    return list(dict.fromkeys([*notes, *_reference_notes(study)]))
