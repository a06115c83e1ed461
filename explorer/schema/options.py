"""Options: changes to a ship that combine with each other, and can be fitted in a later year."""

from collections.abc import Collection, Mapping
from typing import Any

from explorer.schema.document import Option
from explorer.schema.paths import Document, is_within, leaves, overlay

OPTIONS = "options"


def options_in(ship: Mapping[str, Any]) -> dict[str, Document]:
    """Return the tables of a ship's options by name."""
    tables = ship.get(OPTIONS)
    return (
        {name: table for name, table in tables.items() if isinstance(table, dict)} if isinstance(tables, dict) else {}
    )


def changes_of(option: Mapping[str, Any]) -> Document:
    """Return what an option changes in the ship's tables."""
    return overlay({}, {key: value for key, value in option.items() if key not in Option.model_fields})


def paths_set_by(option: Mapping[str, Any]) -> list[str]:
    return [path for path, _ in leaves(changes_of(option), lambda _: False)]


def overlap(one: str, other: str) -> bool:
    """Return whether setting one of two paths changes the other."""
    return is_within(one, other) or is_within(other, one)


def split_option_path(path: str) -> tuple[str, str]:
    """Return the option that a path lies in and the rest of the path; or no name, and the whole path."""
    section, name, rest = (*path.split(".", 2), "", "")[:3]
    return (name, rest) if section == OPTIONS and name else ("", path)


def changed_path(path: str) -> str | None:
    """Return the path in the ship's tables that a path within an option sets; None for any other path."""
    name, rest = split_option_path(path)
    return rest if name and rest and rest.partition(".")[0] not in Option.model_fields else None


def as_fitted(ship: Document, names: Collection[str]) -> Document:
    """Return the ship with these options on board. Her `options` then hold those alone, without their changes."""
    if OPTIONS not in ship:
        return ship
    on_board = {name: table for name, table in options_in(ship).items() if name in names}
    for table in on_board.values():
        ship = overlay(ship, changes_of(table))
    own_keys = Option.model_fields.keys() - {"year", "excludes"}
    kept = {name: {key: table[key] for key in table.keys() & own_keys} for name, table in on_board.items()}
    return ship | {OPTIONS: kept}


def excluded_pair(options: Mapping[str, Option]) -> tuple[str, str] | None:
    """Return two fitted options of which the first excludes the second, if there are such."""
    fitted = [name for name, option in options.items() if option.fitted]
    return next(((name, other) for name in fitted for other in options[name].excludes if other in fitted), None)
