"""From the tables that describe a ship to one that can sail: checked, with its curves and its voyage read."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from typing import Any, Literal

from pydantic import BaseModel

from evaluators.dispatch.method import needs_network
from evaluators.records import Rows
from evaluators.ship import Tables
from evaluators.small_jobs import small_job
from explorer.errors import InputError, Problems
from explorer.schema.document import ShipSpec
from explorer.schema.hull import TableHull, TablePropeller
from explorer.schema.machinery import EfficiencyTable, GensetGroup, MainEngine, RecoveryTable, ShaftMachine
from explorer.schema.options import OPTIONS, as_fitted
from explorer.schema.paths import Document, nest, overlay, value_at
from explorer.schema.validation import Fault, validate
from explorer.ship import curves, devices, hull_curves, propeller_curves, windage
from explorer.ship.checks import aground_faults, missing_draught, ship_faults
from explorer.ship.options import exclusion_faults, first_on_board, option_faults
from explorer.ship.plant_checks import connection_faults, room_faults
from explorer.ship.records import ship_records
from explorer.ship.value_checks import faults_of, hull_checks, ship_checks, table_checks
from explorer.tables.files import Files
from explorer.voyage.reading import read_route
from explorer.voyage.route import Route

NO_PLACE = -1  # of a machine that is not on board, whose curves are checked all the same


@dataclass(frozen=True, eq=False)
class ResolvedShip:
    spec: ShipSpec
    tables: Rows  # one `Tables`, shared by all ships with the same curves
    route: Route

    @cached_property
    @small_job()  # the compiler waits for this answer
    def needs_network(self) -> bool:
        """Whether some step is beyond the walk, so that more kernels have to be compiled."""
        ships, steps = ship_records(self.spec), self.route.merged.steps
        ships["voyage"]["steps"] = len(steps)
        return needs_network(ships, steps)


def _read_tables(files: Files, ship: ShipSpec, problems: Problems) -> Rows:
    parts: dict[tuple[str, int | None], Any] = {}

    def fill(name: str, read: Callable[..., Any], part: BaseModel, *key: str, slot: int | None = None) -> None:
        with problems.collect():
            parts[name, slot] = files.parsed((name, key, part.model_dump_json()), lambda: read(files, part, *key))

    def assemble() -> Rows:
        tables = Tables.zeros(1)
        for (name, slot), part in parts.items():
            if slot is None or 0 <= slot < tables[name].shape[1]:
                tables[name][0 if slot is None else (0, slot)] = part
        return tables

    if isinstance(ship.hull, TableHull):
        fill("hull", hull_curves.hull_table, ship.hull)
    plant = ship.plant
    for slot, line in enumerate(plant.lines):
        if isinstance(line.propeller, TablePropeller):
            fill("open_water", propeller_curves.open_water_table, line.propeller, line.path("propeller"), slot=slot)
    if ship.operation.combinator:
        fill("combinator", propeller_curves.combinator_curve, ship.operation.combinator)
    if ship.hull and ship.hull.wind_coefficients:
        fill("wind", windage.wind_curve, ship.hull.wind_coefficients)
    slots_of_sails = {path: slot for slot, path in enumerate(devices.sails_on_board(ship))}
    for path, sail in ((f"sails.{name}", sail) for name, sail in ship.sails.items()):
        fill("sails", devices.sail_polar, sail, path, slot=slots_of_sails.get(path, NO_PLACE))
    for path, component in plant.tables.items():
        slot_of_curve = plant.places.get(path, NO_PLACE)
        if isinstance(component, MainEngine):
            fill("engines", curves.engine_map, component, path, slot=slot_of_curve)
        elif isinstance(component, GensetGroup):
            fill("genset_flow", curves.genset_flow, component, path, slot=slot_of_curve)
            if isinstance(component.heat_recovery, RecoveryTable):
                fill("genset_heat", curves.recovery_curve, component, path, slot=slot_of_curve)
        elif isinstance(component, ShaftMachine) and isinstance(component.efficiency, EfficiencyTable):
            fill("machine_loss", curves.machine_loss, component, path, slot=slot_of_curve)
    return files.parsed(tuple((place, sha256(part.tobytes()).digest()) for place, part in parts.items()), assemble)


def _valid_sections(document: Document, faults: list[Fault]) -> ShipSpec | None:
    """The ship without its faulty keys and tables, so that the files of the rest can still be checked."""
    for _ in range(4):
        for fault in faults:
            path = fault.path
            while "." in path and (value_at(document, path) is None or path.rpartition(".")[2].isdigit()):
                path = path.rpartition(".")[0]
            if value_at(document, path) is not None:
                document = overlay(document, nest(path, False))
        ship, faults = validate(ShipSpec, {"voyage": {"file": ""}} | document)
        if ship:
            return ship
    return None


def _with_options(document: Document, files: Files, checks: str, on_board: Collection[str] | None) -> Document:
    """Return the tables with the options applied. Faults in the other tables are left for the caller to find."""
    if OPTIONS not in document or (spec := validate(ShipSpec, document)[0]) is None:
        return document
    if faults := option_faults(spec) if checks == "all" else [*exclusion_faults(spec)] if checks == "layout" else []:
        raise InputError(*(f"{files.study_label}: {fault}" for fault in faults))
    return as_fitted(document, first_on_board(spec) if on_board is None else on_board)


def resolve_ship(
    document: Document,
    files: Files,
    checks: Literal["tables", "layout", "all"] = "all",
    on_board: Collection[str] | None = None,
) -> ResolvedShip:
    """The ship that `document` describes. Raises one `InputError` with all that is wrong with it and its files.

    "tables" checks each table by itself. "layout" also checks that they fit together, but leaves the size of real
    values to the batch that varies them. She has the options `on_board`, or else those of her first year.
    """
    problems, document = Problems(), _with_options(document, files, checks, on_board)
    spec, faults = validate(ShipSpec, document)
    ship = spec or _valid_sections(document, faults)
    faults += faults_of(table_checks(ship)) if ship and checks == "all" else []
    problems.add(*(f"{files.study_label}: {fault}" for fault in faults))
    if ship is None:
        raise InputError(*problems.found)
    tables, route = _read_tables(files, ship, problems), None
    if spec or ship.voyage.file:
        with problems.collect():
            route = read_route(files, ship.voyage, ship.weather)
    misplaced = [*connection_faults(spec), *room_faults(spec.plant)] if spec and checks != "tables" else []
    problems.add(*(f"{files.study_label}: {fault}" for fault in misplaced))
    if spec and checks != "tables" and not misplaced:
        of_values = [*hull_checks(spec), *ship_checks(spec, tables[0])] if checks == "all" else []
        faults = [*faults_of(of_values), *ship_faults(spec, route)]
        faults += missing_draught(spec, tables[0], route) if route else []
        faults += aground_faults(spec, route) if route and checks == "all" else []
        problems.add(*(f"{files.study_label}: {fault}" for fault in faults))
    problems.raise_if_any()
    assert spec is not None and route is not None
    return ResolvedShip(spec, tables, route)
