"""Copy a study's values into the kernels' records by name, so that a new key can be varied with no further code.

For a batch, a real-valued key of a `ShipSpec` may hold a column with one value for each design.
"""

from collections.abc import Iterator
from math import prod
from typing import Any

import numpy as np

from evaluators.constants import HOUR
from evaluators.economics.regulations import Regulations
from evaluators.machinery.fuel import Fuel
from evaluators.machinery.plant import complete_plants
from evaluators.records import Rows
from evaluators.ship import Ship
from explorer.schema.document import ShipSpec
from explorer.schema.hull import HoltropHull
from explorer.schema.machinery import Engine
from explorer.schema.options import OPTIONS, changed_path
from explorer.schema.places import is_rating_of, places_along
from explorer.schema.units import field_of
from explorer.schema.validation import is_real
from explorer.schema.voyage import ROUTE_KEYS, TRACK_KEYS
from explorer.schema.years import value_in
from explorer.ship.calendar import price_paths
from explorer.ship.devices import copy_devices, derived_device_fields
from explorer.ship.efficiency_index import index_line
from explorer.ship.fields import Field, copy_section, field_types, make_number
from explorer.ship.plant_records import RECORD_OF, copy_plant, derived_plant_fields, table_field
from explorer.ship.regulations import cii_line, constants, fuel_properties
from explorer.ship.windage import wind_model, wind_terms, windage_area

_COPIED = ("water", "hull", "operation", "voyage", "economics", "costs")


def _is_year_of_path(path: str) -> bool:
    key = path.rpartition(".")[2]
    return key.isdecimal() and len(key) == 4


def varies_as_column(path: str) -> bool:
    """False for what changes the ship's tables or steps: a count, a choice, a curve's point, a track's setting."""
    if inner := changed_path(path):
        sets_a_type = is_rating_of(Engine, inner)
        return varies_as_column(inner) and not sets_a_type
    section, *keys = path.split(".")
    in_calendar = "imo_net_zero" in keys or "cii_cut_per_year" in keys or _is_year_of_path(path)
    in_curve = any(place.is_curve for place in places_along(path)[:-1])
    in_steps = section == "weather" or (
        section == "voyage" and keys[0] in {*TRACK_KEYS, *ROUTE_KEYS, "hours_per_year", "cargo_t"}
    )
    return is_real(path) and not (in_curve or in_steps or in_calendar)


def with_column(spec: Any, path: str, column: Any) -> Any:
    """A copy of `spec` with `column` at `path`, unchecked."""
    key, _, rest = path.partition(".")
    if not key:
        return column
    if isinstance(spec, list):
        return [with_column(item, rest, column) if at == int(key) else item for at, item in enumerate(spec)]
    if isinstance(spec, dict):
        return spec | {key: with_column(spec[key], rest, column)}
    return spec.model_copy(update={key: with_column(getattr(spec, key), rest, column)})


def field_at(spec: ShipSpec, path: str) -> tuple[Field, float] | None:
    """The field that a real-valued key is copied to, and the factor to SI. None if others are only derived from it."""
    table, _, key = path.rpartition(".")
    section, _, name = table.partition(".")
    if table in _COPIED or table == "regulations":
        found: tuple[Field, Any] | None = Field((table,)), RECORD_OF[table]
    elif section == "fuels" and name in spec.fuel_names:
        found = Field((section,), spec.fuel_names.index(name)), Fuel
    else:
        found = table_field(spec.plant, table)
    field, to_si = field_of(key)
    if found is None or field_types(found[1]).get(field) is not float:
        return None
    return found[0]._replace(names=(*found[0].names, field)), to_si


def derived_fields(spec: ShipSpec) -> Iterator[tuple[Field, Any]]:
    """The real-valued fields that are no plain copy of a key."""
    yield from derived_plant_fields(spec)
    yield from derived_device_fields(spec)
    for slot, (name, fuel) in enumerate(spec.fuels.items()):
        properties = fuel_properties(name, fuel)
        for key in ("fueleu_lcv_mj_kg", "imo_well_to_tank_g_mj"):
            field, to_si = field_of(key)
            yield Field(("fuels", field), slot), np.nan if properties.get(key) is None else properties[key] * to_si
    if options := spec.options.values():
        yield Field((OPTIONS, "price")), sum(option.price for option in options)
        yield Field((OPTIONS, "upkeep_per_year")), sum(option.upkeep_per_year for option in options)
        yield Field((OPTIONS, "off_hire")), 24 * HOUR * sum(option.off_hire_days for option in options)
        yield Field((OPTIONS, "saving")), 1.0 - prod(1.0 - option.saving for option in options)
    if spec.hull:
        yield Field(("hull", "wind_terms")), wind_terms(spec.hull)
    if isinstance(spec.hull, HoltropHull):
        yield Field(("hull", "windage_area")), windage_area(spec.hull)
        parts = spec.hull.appendages
        yield Field(("hull", "appendage_area")), sum(part.area_m2 for part in parts)
        yield Field(("hull", "appendage_drag_area")), sum(part.area_m2 * part.form_factor for part in parts)
    for name, value in (cii_line(spec.regulations) | index_line(spec.regulations)).items() if spec.regulations else ():
        yield Field(("regulations", name)), value


def _copy_fuels(spec: ShipSpec, fuels: Rows) -> None:
    burners = [burner for burner in spec.plant.burners.values() if burner.number]
    with_flames = (burner for burner in burners if getattr(burner, "kind", None) != "fuel_cell")
    burnt = {fuel for burner in with_flames for fuel in burner.fuels}
    on_board = {fuel for burner in burners for fuel in burner.fuels}
    for index, name in enumerate(spec.fuel_names):
        copy_section(fuel_properties(name, spec.fuels.get(name), in_fuel_cells=name not in burnt), fuels[index], Fuel)
        fuels[index]["make"], fuels[index]["has_tanks"] = make_number(name), name in on_board
        fuels[index]["slip_is_stated"] = name in spec.fuels and spec.fuels[name].methane_slip is not None


def stated_record(spec: ShipSpec) -> Rows:
    """Return what one ship's tables say as an array of one, before `complete_plants` works out what follows."""
    ships = Ship.zeros(1)
    ship = ships[0]
    ship.fuel_kinds = len(spec.fuel_names)
    copy_plant(spec, ship)
    copy_devices(spec, ship)
    for name in _COPIED:
        if section := getattr(spec, name):
            copy_section(section, ship[name], RECORD_OF[name])
    ship.hull.constant_deduction = getattr(spec.hull, "bollard_thrust_deduction", None) == "free_running"
    ship.hull.wind_model = wind_model(spec.hull) if spec.hull else 0
    ship.hull.jonswap_gamma = spec.weather.jonswap_gamma if spec.weather else 1.0
    ship.voyage.slowing = spec.voyage.may_slow_down
    _copy_fuels(spec, ship.fuels)
    copy_section(constants(spec), ship.regulations, Regulations)
    ship.regulations.apply, ship.economics.existing = spec.regulations is not None, bool(spec.economics.existing)
    for price in price_paths(spec):
        place = field_at(spec, price.path)
        assert place is not None
        place[0].of(ships)[:] = value_in(price.points, spec.first_year) * place[1]
    for field, value in derived_fields(spec):
        field.of(ships)[:] = value
    return ships


def ship_records(spec: ShipSpec) -> Rows:
    """Return the record of one ship as an array of one, but for where its tables and steps lie."""
    ships = stated_record(spec)
    complete_plants(ships)
    return ships
