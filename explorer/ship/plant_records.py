"""Copy a plant's components into their places in the ship's record."""

from collections.abc import Iterator
from typing import Any, get_args, get_origin, get_type_hints

import numpy as np

from evaluators.constants import GRAM_PER_KWH, RPM
from evaluators.machinery.electrical import OUTSIDE
from evaluators.machinery.main_engine import SpeedControl
from evaluators.machinery.shaft_line import Gearbox
from evaluators.propeller.geometry import Propeller, PropellerModel, ScaleCorrection
from evaluators.propeller.series import SERIES
from evaluators.ship import Ship
from explorer.schema.component import Component, Fired
from explorer.schema.document import ShipSpec
from explorer.schema.hull import HoltropHull
from explorer.schema.machinery import Engine, GensetGroup, MainEngine, ShaftMachine
from explorer.schema.paths import value_at
from explorer.schema.plant import Line, Plant, name_at
from explorer.ship.curves import NOMINAL_SFOC
from explorer.ship.engines import best_g_kwh, default_slip, least_speed, methane_slip_g_kwh, rated_rpm
from explorer.ship.fields import Field, copy_section, make_number

# The record of one place, for each table of the ship's record.
RECORD_OF = {
    name: get_args(hint)[1] if get_origin(hint) else hint
    for name, hint in get_type_hints(Ship, include_extras=True).items()
    if name != "dtype"
}


def _slot(plant: Plant, path: str, component: Component) -> int | None:
    return plant.places[path] if Ship.dtype[component.array].shape else None


def table_field(plant: Plant, path: str) -> tuple[Field, Any] | None:
    """Return where the table at `path` is copied to, and that record's class. None if it is no part of the plant."""
    if component := plant.components.get(path):
        return Field((component.array,), _slot(plant, path, component)), RECORD_OF[component.array]
    for slot, line in enumerate(plant.lines):
        for part, record in (("propeller", Propeller), ("gearbox", Gearbox)):
            if path == line.path(part):
                return Field(("shafts", part), slot), record
    return None


def _engine_fields(engine: Engine, spec: ShipSpec) -> Iterator[tuple[tuple[str, ...], Any]]:
    slip = methane_slip_g_kwh(engine)
    yield ("burner", "pilot_share"), engine.pilot_share
    yield ("burner", "methane_slip"), np.nan if slip is None else slip * GRAM_PER_KWH
    best: Any = best_g_kwh(engine, spec)
    if isinstance(engine, MainEngine):  # a genset's wear is applied in the kernels, where it tells sets apart
        best = engine.sfoc_g_kwh if best is None else best
        yield ("sfoc",), (NOMINAL_SFOC if engine.sfoc else best * GRAM_PER_KWH) * engine.wear_factor
        if engine.rated_rpm is None and (rpm := rated_rpm(engine)) is not None:
            yield ("rated_speed",), rpm * RPM
    elif best is not None:
        yield ("sfoc",), best * GRAM_PER_KWH


def derived_plant_fields(spec: ShipSpec) -> Iterator[tuple[Field, Any]]:
    """Yield the fields of its components that are no plain copy of a key."""
    plant = spec.plant
    for path, component in plant.components.items():
        fields = [((name,), value) for name, value in component.derived(spec.costs, spec.buses).items()]
        for names, value in (*fields, *(_engine_fields(component, spec) if isinstance(component, Engine) else ())):
            yield Field((component.array, *names), _slot(plant, path, component)), value


def _centreline(lines: list[Line]) -> Line | None:
    """Return the shaft that is a single line on the centreline: the one with no twin, where their number is odd."""
    singles = [line for line in lines if line.count == 1]
    if sum(line.count for line in lines) % 2 == 0:
        return None
    twinned = {name for line in singles if line.shaft.like for name in (line.name, line.shaft.like)}
    alone = (line for line in singles if sum(line.propeller == other.propeller for other in singles) == 1)
    return next((line for line in alone if line.name not in twinned), None)


def _copy_propeller(spec: ShipSpec, line: Line, record: Any) -> None:
    propeller = line.propeller
    if propeller:
        copy_section(propeller, record, Propeller)
    record.count, record.zero_thrust_rise = line.count, 0.0
    name = "_".join(filter(None, (value_at(propeller, "model"), value_at(propeller, "series"))))
    if series := SERIES.get(name):
        record.model, record.series, record.ducted = PropellerModel.SERIES, list(SERIES).index(name), series.ducted
        if not hasattr(propeller, "blades"):  # its name fixes them
            record.blades, record.area_ratio = series.blades[0], series.area_ratio[0]
    if isinstance(spec.hull, HoltropHull) and getattr(propeller, "scale_correction", "none") is None:
        record.scale_correction = ScaleCorrection.ITTC78  # Holtrop's allowances assume it
    if not hasattr(propeller, "trailing_drag"):
        record.trailing_drag = np.nan
    marks = (value_at(propeller, key) for key in ("model", "series", "pitch", "blades", "file"))
    record.make = make_number(line.count, *marks)


def _copy_line(spec: ShipSpec, plant: Plant, line: Line, record: Any) -> None:
    _copy_propeller(spec, line, record.propeller)
    record.propeller.off_centre = line is not _centreline(plant.lines)
    record.variable_speed = line.variable_speed
    record.make = make_number(line.name if len(plant.lines) > 1 else "")
    record.gearbox.efficiency = 1.0
    if line.gearbox:
        copy_section(line.gearbox, record.gearbox, Gearbox)
    if line.gearbox is None or line.gearbox.ratio is None:
        record.gearbox.ratio = 1.0


def _copy_burner(component: Fired, fuel_names: list[str], burner: Any) -> None:
    """Fill in a burner with an open flame, which lets no methane through."""
    burner["fuel"] = burner["sfoc_fuel"] = burner["pilot_fuel"] = fuel_names.index(component.fuel)
    burner["other_fuels"] = sum(1 << fuel_names.index(name) for name in set(component.other_fuels) - {component.fuel})
    burner["methane_slip"], burner["slip_is_measured"] = 0.0, True


def _complete_engine(engine: Engine, fuel_names: list[str], record: Any) -> None:
    """Fill in what sets an engine's burner apart from an open flame."""
    burner = record["burner"]
    burner["sfoc_fuel"] = fuel_names.index(engine.sfoc_fuel or engine.fuel)
    burner["pilot_fuel"] = fuel_names.index(engine.pilot_fuel or engine.fuel)
    burner["slip_is_measured"] = engine.methane_slip_g_kwh is not None
    burner["default_slip"] = np.nan if (slip := default_slip(engine)) is None else slip
    if engine.sfoc is not None:
        record["sfoc"] = NOMINAL_SFOC


def _complete_machine(plant: Plant, path: str, component: Component, record: Any) -> None:
    """Fill in what an engine, set or shaft machine takes from its shaft, and what tells its make in a refit."""
    line = plant.line_of(component)
    if isinstance(component, GensetGroup):
        record.make = make_number(path, component.name, component.type, component.kind, component.speed)
    elif isinstance(component, MainEngine):
        record.make = make_number(path, line.count, component.name, component.type)
        record.speed = SpeedControl.VARIABLE if line.variable_speed else SpeedControl.FIXED
        record.least_speed = least_speed(component, line.pitch)
    elif isinstance(component, ShaftMachine):
        record.make = make_number(path, line.count, component.name, sorted(component.modes), line.variable_speed)
        record.pti, record.pto = "pti" in component.modes, "pto" in component.modes


def component_make(path: str, component: Component) -> int:
    """Return the number that tells a component from others, unless it is an engine or a shaft machine."""
    return make_number(component.noun, name_at(path), vars(component).get("name"))


def copy_plant(spec: ShipSpec, ship: Any) -> None:
    """Fill in the record of one ship, but for `derived_plant_fields`."""
    plant, fuel_names, reading = spec.plant, spec.fuel_names, 0
    for path, component in plant.components.items():
        slot = _slot(plant, path, component)
        record = ship[component.array] if slot is None else ship[component.array][slot]
        copy_section(component, record, RECORD_OF[component.array])
        fields = record.dtype.names
        if slot is not None:
            ship.counts[component.array] = slot + 1
        if "is_fired" in fields:
            record.is_fired = isinstance(component, Fired)
        if "source" in fields:
            record.source = OUTSIDE
        for field, name in component.bus_keys.items():
            record[field] = plant.bus_place(name)
        if "shaft" in fields:
            record.shaft = plant.shaft_place(component)
        if "make" in fields:
            record.make = component_make(path, component)
        if isinstance(component, Fired):
            _copy_burner(component, fuel_names, record["burner"])
        if isinstance(component, Engine):
            _complete_engine(component, fuel_names, record)
        _complete_machine(plant, path, component, record)
        record.reading = reading
        reading += plant.number_of(component)
    ship.counts.readings = reading
    for line, record in zip(plant.lines, ship.shafts, strict=False):
        _copy_line(spec, plant, line, record)
