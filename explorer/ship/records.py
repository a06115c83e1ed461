"""Copy a study's values into the kernels' records by name, so that a new key can be varied with no further code.

For a batch, a real-valued key of a `ShipSpec` may hold a column with one value for each design.
"""

from collections.abc import Callable, Iterator, Mapping
from enum import IntEnum
from functools import cache
from math import prod
from typing import Any, NamedTuple, get_type_hints
from zlib import crc32

import numpy as np
from pydantic import BaseModel

from evaluators.constants import GRAM_PER_KWH, HOUR, RPM
from evaluators.economics.regulations import Regulations
from evaluators.machinery.fuel import Fuel
from evaluators.machinery.genset import GensetGroup
from evaluators.machinery.main_engine import SpeedControl
from evaluators.propeller.geometry import PropellerModel, ScaleCorrection
from evaluators.propeller.series import SERIES
from evaluators.records import Record, Rows
from evaluators.ship import Ship
from explorer.schema.document import ShipSpec
from explorer.schema.hull import HoltropHull, Propeller
from explorer.schema.machinery import Engine
from explorer.schema.options import OPTIONS, changed_path
from explorer.schema.paths import value_at
from explorer.schema.places import is_rating_of, places_along
from explorer.schema.units import field_of
from explorer.schema.validation import is_real
from explorer.schema.voyage import ROUTE_KEYS, TRACK_KEYS
from explorer.schema.years import value_in
from explorer.ship.calendar import price_paths
from explorer.ship.curves import NOMINAL_SFOC
from explorer.ship.efficiency_index import index_line
from explorer.ship.engines import best_g_kwh, default_slip, least_speed, methane_slip_g_kwh, rated_rpm
from explorer.ship.regulations import cii_line, constants, fuel_properties
from explorer.ship.windage import wind_model, wind_terms, windage_area

field_types: Callable[[Any], dict[str, Any]] = cache(get_type_hints)


@cache
def _real_fields(kind: Any) -> list[str]:
    return [name for name, hint in field_types(kind).items() if hint is float]


def copy_section(section: BaseModel | Mapping[str, Any], record: Any, kind: Any) -> None:
    """Real-valued fields that the section does not give become NaN."""
    hints = field_types(kind)
    for name in _real_fields(kind):
        record[name] = np.nan
    for key, value in (section if isinstance(section, Mapping) else vars(section)).items():
        if value is None:
            continue
        field, to_si = field_of(key)
        hint = hints.get(field)
        if isinstance(value, str) and isinstance(hint, type) and issubclass(hint, IntEnum):
            record[field] = hint.__members__.get(value.upper(), 0)  # a series is not a model of its own
        elif hint and isinstance(value, int | float | np.ndarray):
            record[field] = value * to_si


_LISTS: dict[str, type[Record]] = {"gensets": GensetGroup, "fuels": Fuel}
_COPIED = ("water", "hull", "propeller", "gearbox", "battery", "shore", "operation", "voyage", "economics", "costs")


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


class Field(NamedTuple):
    """A place in the record of a ship."""

    names: tuple[str, ...]
    slot: int | None = None  # which genset group or fuel

    def of(self, ships: Rows) -> np.ndarray:
        """A view of it over `ships`."""
        view = ships[self.names[0]] if self.slot is None else ships[self.names[0]][:, self.slot]
        for name in self.names[1:]:
            view = view[name]
        return view


def field_at(spec: ShipSpec, path: str) -> tuple[Field, float] | None:
    """The field that a real-valued key is copied to, and the factor to SI. None if others are only derived from it."""
    section, *keys = path.split(".")
    if section == OPTIONS:
        return None
    field, to_si = field_of(keys[-1])
    record = _LISTS.get(section) or field_types(Ship)[section]
    if len(keys) != 1 + (section in _LISTS) or field_types(record).get(field) is not float:
        return None
    names = {"gensets": list(spec.gensets), "fuels": spec.fuel_names}.get(section)
    return Field((section, field), names.index(keys[0]) if names else None), to_si


def derived_fields(spec: ShipSpec) -> Iterator[tuple[Field, Any]]:
    """The real-valued fields that are no plain copy of a key."""
    engines: list[tuple[str, int | None, Engine]] = [("gensets", *group) for group in enumerate(spec.gensets.values())]
    for section, slot, engine in [("main_engine", None, spec.engine), *engines] if spec.engine else engines:
        slip = methane_slip_g_kwh(engine)
        yield Field((section, "burner", "pilot_share"), slot), engine.pilot_share
        yield Field((section, "burner", "methane_slip"), slot), np.nan if slip is None else slip * GRAM_PER_KWH
        best: Any = best_g_kwh(engine, spec)
        if engine is spec.engine:  # a genset's wear is applied in the kernels, where it tells sets apart
            best = engine.sfoc_g_kwh if best is None else best
            stated = NOMINAL_SFOC if engine.sfoc else best * GRAM_PER_KWH
            yield Field((section, "sfoc")), stated * engine.wear_factor
        elif best is not None:
            yield Field((section, "sfoc"), slot), best * GRAM_PER_KWH
    if spec.engine and spec.engine.rated_rpm is None and (rpm := rated_rpm(spec.engine)) is not None:
        yield Field(("main_engine", "rated_speed")), rpm * RPM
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


def _make(*marks: Any) -> int:
    """Return a number that is equal where these marks are."""
    return crc32(repr(marks).encode())


def _set_makes(spec: ShipSpec, ship: Any) -> None:
    """Note what tells a machine from another of the same size, for a refit to know what stays."""
    lines = ship.propeller.count
    marks = ("model", "series", "pitch", "blades", "file")
    ship.propeller.make = _make(int(lines), *(value_at(spec.propeller, key) for key in marks))
    if spec.engine:
        ship.main_engine.make = _make(int(lines), spec.engine.name, spec.engine.type)
    if spec.machine:
        ship.shaft_machine.make = _make(int(lines), spec.machine.name, sorted(spec.machine.modes), spec.variable_speed)
    for record, (name, group) in zip(ship.gensets, spec.gensets.items(), strict=False):
        record.make = _make(name, group.name, group.type, group.kind, group.speed)


def _copy_engine(engine: Engine, record: Any, kind: type[Record], spec: ShipSpec) -> None:
    copy_section(engine, record, kind)
    burner, index = record["burner"], spec.fuel_names.index
    burner["fuel"], burner["sfoc_fuel"] = index(engine.fuel), index(engine.sfoc_fuel or engine.fuel)
    burner["pilot_fuel"] = index(engine.pilot_fuel or engine.fuel)
    burner["other_fuels"] = sum(1 << index(name) for name in set(engine.other_fuels) - {engine.fuel})
    burner["slip_is_measured"] = engine.methane_slip_g_kwh is not None
    burner["default_slip"] = np.nan if (slip := default_slip(engine)) is None else slip
    if engine.sfoc is not None:
        record["sfoc"] = NOMINAL_SFOC


def _copy_fuels(spec: ShipSpec, fuels: Rows) -> None:
    engines = (engine for engine in spec.burners.values() if getattr(engine, "kind", "engine") == "engine")
    burnt = {fuel for engine in engines if engine.count for fuel in engine.fuels}
    on_board = {fuel for engine in spec.burners.values() if engine.count for fuel in engine.fuels}
    for index, name in enumerate(spec.fuel_names):
        copy_section(fuel_properties(name, spec.fuels.get(name), in_fuel_cells=name not in burnt), fuels[index], Fuel)
        fuels[index]["make"], fuels[index]["has_tanks"] = _make(name), name in on_board
        fuels[index]["slip_is_stated"] = name in spec.fuels and spec.fuels[name].methane_slip is not None


def _series_name(propeller: Propeller) -> str:
    return "_".join(filter(None, (propeller.model, getattr(propeller, "series", None))))


def _complete_propeller(spec: ShipSpec, record: Any) -> None:
    propeller, record.zero_thrust_rise = spec.propeller, 0.0
    if propeller and (series := SERIES.get(name := _series_name(propeller))):
        record.model, record.series, record.ducted = PropellerModel.SERIES, list(SERIES).index(name), series.ducted
        if not hasattr(propeller, "blades"):  # its name fixes them
            record.blades, record.area_ratio = series.blades[0], series.area_ratio[0]
    if isinstance(spec.hull, HoltropHull) and getattr(propeller, "scale_correction", "none") is None:
        record.scale_correction = ScaleCorrection.ITTC78  # Holtrop's allowances assume it


def ship_records(spec: ShipSpec) -> Rows:
    """The record of one ship as an array of one, but for where its tables and steps lie."""
    ships = Ship.zeros(1)
    ship = ships[0]
    ship.groups, ship.fuel_kinds, ship.converter = len(spec.gensets), len(spec.fuel_names), spec.variable_speed
    ship.propeller.count, ship.gearbox.ratio, ship.gearbox.efficiency = 1, 1.0, 1.0
    for name in _COPIED:
        if section := getattr(spec, name):
            copy_section(section, ship[name], field_types(Ship)[name])
    ship.hull.constant_deduction = getattr(spec.hull, "bollard_thrust_deduction", None) == "free_running"
    ship.hull.wind_model = wind_model(spec.hull) if spec.hull else 0
    ship.hull.jonswap_gamma = spec.weather.jonswap_gamma if spec.weather else 1.0
    ship.voyage.slowing = spec.voyage.may_slow_down
    _complete_propeller(spec, ship.propeller)
    if spec.gearbox and spec.gearbox.ratio is None:
        ship.gearbox.ratio = 1.0
    if spec.engine:
        _copy_engine(spec.engine, ship.main_engine, field_types(Ship)["main_engine"], spec)
        ship.main_engine.speed = SpeedControl.VARIABLE if spec.variable_speed else SpeedControl.FIXED
        ship.main_engine.least_speed = least_speed(spec.engine, spec)
    ship.battery.held_back = 0.0
    if spec.machine:
        copy_section(spec.machine, ship.shaft_machine, field_types(Ship)["shaft_machine"])
        ship.shaft_machine.pti, ship.shaft_machine.pto = "pti" in spec.machine.modes, "pto" in spec.machine.modes
    for index, group in enumerate(spec.gensets.values()):
        _copy_engine(group, ship.gensets[index], GensetGroup, spec)
    _copy_fuels(spec, ship.fuels)
    copy_section(constants(spec), ship.regulations, Regulations)
    ship.regulations.apply, ship.economics.existing = spec.regulations is not None, bool(spec.economics.existing)
    _set_makes(spec, ship)
    for price in price_paths(spec):
        place = field_at(spec, price.path)
        assert place is not None
        place[0].of(ships)[:] = value_in(price.points, spec.first_year) * place[1]
    for field, value in derived_fields(spec):
        field.of(ships)[:] = value
    return ships
