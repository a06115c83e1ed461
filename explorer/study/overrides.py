"""Values set from outside the file. They win over variants and variables."""

import os
from collections.abc import Mapping
from datetime import date, time
from typing import Any

import numpy as np

from explorer.schema.document import ShipSpec, StudySettings
from explorer.schema.paths import CURVES, RATINGS, Document, is_within, leaves, nest, overlay, value_at
from explorer.schema.validation import validate
from explorer.study.study import variant_tables
from explorer.study.uncertainty import is_distribution
from explorer.study.variables import VARIANT, is_entry


def _pin_in(changes: Any, path: str, value: Any, inherited: Any = None) -> Any:
    """A variant or a choice of table that no longer overrules `path`."""
    if not isinstance(changes, Mapping):
        return changes
    changes = overlay({}, changes)
    parent = path.rpartition(".")[0]
    touched = isinstance(value_at(changes, parent), Mapping) if parent else True
    if not touched or (not parent and isinstance(value, Mapping) and path not in changes):
        return changes
    if value is False and value_at(changes, path) is None:
        return changes
    if inherited and path.rpartition(".")[2] in RATINGS and value_at(changes, path) is None:
        changes = overlay(changes, nest(path, inherited))  # the rating that its own curves were written for
    return overlay(changes, nest(path, value))


def _pinned_variables(variables: Mapping[str, Any], path: str, value: Any) -> Document:
    kept: Document = {}
    for varied, entry in leaves(variables, lambda table: is_entry(table) or is_distribution(table)):
        if is_within(path, varied) and path != varied and isinstance(value_at(entry, "choices"), list):
            inner = path.removeprefix(f"{varied}.")
            entry = {**entry, "choices": [_pin_in(choice, inner, value) for choice in entry["choices"]]}
        if not is_within(varied, path):
            kept = overlay(kept, nest(varied, entry))
    return kept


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
    return key in RATINGS and any(is_within(other, f"{machine}.{curve}") for other in overrides for curve in CURVES)


def is_of_ship(path: str) -> bool:
    return path != VARIANT and path.split(".")[0] not in StudySettings.model_fields


def _only_others_have(before: Document, after: Document, table: str) -> bool:
    """Whether the overrides were of equipment that a variant has, and are too few to give the baseline its own."""
    variants = before["variants"].values() if isinstance(before.get("variants"), Mapping) else ()
    if not table or value_at(before, table) or not any(value_at(changes, table) for changes in variants):
        return False
    faults = validate(ShipSpec, variant_tables(after))[1]
    return any(is_within(fault.path, table) and fault.text == "is missing." for fault in faults)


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
        inherited, document = value_at(document, path), overlay(document, nest(path, value))
        if not is_of_ship(path):
            continue
        if isinstance(document.get("variants"), Mapping):
            document["variants"] = {
                name: _pin_in(changes, path, value, inherited) for name, changes in document["variants"].items()
            }
        for table in ("variables", "uncertainty"):
            if isinstance(document.get(table), Mapping):
                document[table] = _pinned_variables(document[table], path, value)
    for table in {path.rpartition(".")[0] for path in overrides if is_of_ship(path)}:
        if _only_others_have(before, document, table):
            document = overlay(document, nest(table, False))
    return document
