"""Values set from outside the file. They win over variants and variables."""

import os
from collections.abc import Mapping
from datetime import date, time
from typing import Any

import numpy as np

from explorer.errors import InputError, suggestion
from explorer.schema.document import ShipSpec, StudySettings
from explorer.schema.machinery import MainEngine
from explorer.schema.paths import Document, is_within, nest, overlay, value_at
from explorer.schema.places import TOP, Place, is_rating_of, place_at
from explorer.schema.validation import validate
from explorer.ship.value_checks import faults_of, table_checks
from explorer.study.catalogue import bundled_engines, catalogue_choices
from explorer.study.study import variant_tables
from explorer.study.uncertainty import is_distribution
from explorer.study.variables import VARIANT, entries_in, is_entry, is_number, label_of
from explorer.tables.files import Files

_CHANCE = "search.min_chance_feasible"


def _pin_in(changes: Any, path: str, value: Any, host: Any, place: Place = TOP) -> Any:
    """A variant or a choice of table that no longer overrules `path`. It lies over `host`, at `place`."""
    if not isinstance(changes, Mapping):
        return changes
    changes, (parent, _, key) = overlay({}, changes, place), path.rpartition(".")
    own, inherited = (value_at(table, parent) if parent else table for table in (changes, host))
    if not isinstance(own, Mapping) or (not parent and isinstance(value, Mapping) and path not in changes):
        return changes
    if value is False and key not in own:
        return changes
    # Beside the new value, its curves must keep the rating, and its consumption the fuel, that they were written for.
    table = place.at(parent)
    if key in table.ratings and key not in own and (rating := value_at(inherited, key)):
        changes = overlay(changes, nest(path, rating), place)
    for basis_key, basis in table.fuel_bases.items():
        if key in basis.of and basis.own_fuel in own and (fuel := overlay(inherited, own, table).get(basis_key)):
            changes = overlay(changes, nest(f"{parent}.{basis_key}".lstrip("."), fuel), place)
    return overlay(changes, nest(path, value), place)


def _entries(variables: Any) -> dict[str, Any]:
    is_table = isinstance(variables, Mapping)
    return entries_in(variables, lambda table: is_entry(table) or is_distribution(table)) if is_table else {}


def _pinned_variables(variables: Mapping[str, Any], path: str, value: Any, ship: Document) -> Document:
    kept: Document = {}
    for varied, entry in _entries(variables).items():
        if is_within(path, varied) and path != varied and isinstance(value_at(entry, "choices"), list):
            inner, host = path.removeprefix(f"{varied}."), value_at(ship, varied)
            place = place_at(varied).item
            entry = {**entry, "choices": [_pin_in(choice, inner, value, host, place) for choice in entry["choices"]]}
        if not is_within(varied, path):
            kept = overlay(kept, nest(varied, entry))
    return kept


def written_out_catalogues(document: Document, overrides: Mapping[str, Any], files: Files) -> dict[str, Any]:
    """By path from the study's top, the choices of each variable that names a catalogue once `overrides` apply."""
    of_variables = {path: value for path, value in overrides.items() if is_within(path, "variables")}
    entries, written = _entries(with_overrides(document, of_variables).get("variables")), {}
    for path, entry in entries.items():
        if value_at(entry, "catalogue") is not None:
            inner = {
                other.removeprefix(f"{path}."): one for other, one in entries.items() if other.startswith(f"{path}.")
            }
            written[f"variables.{path}"] = {"choices": catalogue_choices(path, entry, files), **inner}
    return written


def by_name(document: Document, path: str, value: Any) -> Any:
    """`value`, or the choice at `path` or the bundled engine that it names."""
    if not (isinstance(value, str) or is_number(value)):
        return value
    choices, engines = value_at(_entries(document.get("variables")).get(path), "choices"), bundled_engines(path)
    named = {label_of(one): one for one in (*engines, *(choices if isinstance(choices, list) else ()))}
    if engines and label_of(value) not in named:
        raise InputError(f'{path} is "{value}", which is no table and no known engine. {suggestion(str(value), named)}')
    return named.get(label_of(value), value) if engines or isinstance(value, str) else value


def _ratable_choices(document: Document, engine: str) -> Document:
    """`document` without those of its choices of `engine` that cannot have the rating which is set."""
    choices, ship = value_at(document, f"variables.{engine}.choices"), variant_tables(document)

    def fits(choice: Any) -> bool:
        spec = validate(ShipSpec, overlay(ship, nest(engine, choice)))[0]
        return spec is None or not any("layout diagram" in fault.text for fault in faults_of(table_checks(spec)))

    kept = list(filter(fits, choices)) if isinstance(choices, list) else []
    return overlay(document, nest(f"variables.{engine}.choices", kept)) if kept else document


def plain(value: Any) -> Any:
    """`value` in the types that both TOML and JSON hold: dates become text, and None becomes false."""
    if isinstance(value, date | time):
        return value.isoformat()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return False if value is None else value


def _sets_a_rating(path: str, overrides: Mapping[str, Any]) -> bool:
    machine, _, key = path.rpartition(".")
    curves = [f"{machine}.{curve}" for curve in place_at(machine).rated_curves]
    return key in place_at(machine).ratings and any(is_within(other, curve) for other in overrides for curve in curves)


def is_of_ship(path: str) -> bool:
    return path != VARIANT and path.split(".")[0] not in StudySettings.model_fields


def _only_others_have(before: Document, after: Document, table: str) -> bool:
    """Whether the overrides are of a variant's or a choice's equipment, and too few to give the baseline its own."""
    variants = before["variants"].values() if isinstance(before.get("variants"), Mapping) else ()
    elsewhere = table in _entries(before.get("variables")) or any(value_at(changes, table) for changes in variants)
    if not table or value_at(before, table) or not elsewhere:
        return False
    faults = validate(ShipSpec, variant_tables(after))[1]
    return any(is_within(fault.path, table) and not fault.unknown_key for fault in faults)


def with_overrides(document: Document, overrides: Mapping[str, Any]) -> Document:
    before = document
    # Ratings go first, so that a curve which is set beside one is read against it.
    for path, value in sorted(overrides.items(), key=lambda item: not _sets_a_rating(item[0], overrides)):
        if path == VARIANT:
            path, value = f"variables.{VARIANT}", {"choices": [value]}
        if (
            path.startswith(("variables.", "uncertainty."))
            and value_at(document, path) is not None
            and isinstance(value, Mapping)
        ):
            document = overlay(document, nest(path, False))  # a new range replaces the old one
        host, document = document, overlay(document, nest(path, value))
        if not is_of_ship(path):
            continue
        if isinstance(document.get("variants"), Mapping):
            document["variants"] = {
                name: _pin_in(changes, path, value, host) for name, changes in document["variants"].items()
            }
        for table in ("variables", "uncertainty"):
            if isinstance(document.get(table), Mapping):
                document[table] = _pinned_variables(document[table], path, value, host)
    for table in {path.rpartition(".")[0] for path in overrides if is_of_ship(path)}:
        if _only_others_have(before, document, table):
            document = overlay(document, nest(table, False))
    keeps_chance = value_at(before, _CHANCE) is not None and "search" in document
    if before.get("uncertainty") and not document.get("uncertainty") and keeps_chance:
        document = overlay(document, nest(_CHANCE, False))  # nothing is left to chance
    for engine in dict.fromkeys(path.rpartition(".")[0] for path in overrides if is_rating_of(MainEngine, path)):
        document = _ratable_choices(document, engine)
    return document
