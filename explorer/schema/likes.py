"""`like`: a named table of the plant that shares the values of another of its kind, and its variables too."""

from collections.abc import Iterator
from typing import Any

from explorer.errors import suggestion
from explorer.schema.document import ShipSpec
from explorer.schema.paths import Document, overlay, value_at
from explorer.schema.places import place_at
from explorer.schema.plant import component_tables

LIKE = "like"


def _named_tables(ship: Document) -> Iterator[tuple[str, dict[str, Document]]]:
    """Yield each kind in which some table is like another, with its tables by name."""
    for kind in component_tables(ShipSpec):
        if place_at(kind).holds_names and isinstance(ship.get(kind), dict):
            tables = {name: table for name, table in ship[kind].items() if isinstance(table, dict)}
            if any(isinstance(table.get(LIKE), str) for table in tables.values()):
                yield kind, tables


def _ancestors(tables: dict[str, Document], name: str) -> list[str]:
    """Return a table's name, that of the one it is like, and so on, up to one that is unknown or comes again."""
    chain = [name]
    while chain[-1] in tables and chain[-1] not in chain[:-1] and isinstance(tables[chain[-1]].get(LIKE), str):
        chain.append(tables[chain[-1]][LIKE])
    return chain


def like_faults(ship: Document) -> Iterator[tuple[str, str]]:
    """Yield the path of each table whose `like` leads nowhere, and why."""
    for kind, tables in _named_tables(ship):
        for name, table in tables.items():
            chain = _ancestors(tables, name)
            if len(chain) == 2 and chain[-1] not in tables:
                others = [other for other in tables if other != name]
                text = f'is "{table[LIKE]}", which is not one of {kind}. {suggestion(table[LIKE], others)}'
                yield f"{kind}.{name}", text.strip()
            elif len(chain) > 1 and chain[-1] == name:
                yield f"{kind}.{name}", f"goes round in a circle: {', '.join(chain)}."


def with_likes(ship: Document) -> Document:
    """Return the ship with each table laid over the one that it is like."""
    for kind, tables in _named_tables(ship):
        filled = {}
        for name in tables:
            table: Any = {}
            for ancestor in reversed(_ancestors(tables, name)):
                table = overlay(table, tables.get(ancestor, {}), place_at(f"{kind}.{name}"))
            filled[name] = table
        ship = ship | {kind: ship[kind] | filled}
    return ship


def followers(ship: Document, path: str) -> list[str]:
    """Return the paths that take their value from the one at `path`."""
    kind, leader, key = (*path.split(".", 2), "", "")[:3]
    tables, found = dict(_named_tables(ship)).get(kind, {}) if key else {}, []
    for name in tables:
        chain = _ancestors(tables, name)
        if leader in chain[1:] and all(value_at(tables[own], key) is None for own in chain[: chain.index(leader)]):
            found.append(f"{kind}.{name}.{key}")
    filled = with_likes(ship) if found else ship
    return [one for one in found if one != path and value_at(filled, one) == value_at(filled, path)]
