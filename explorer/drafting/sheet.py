"""A study file whose every value can carry a remark."""

import json
from collections.abc import Mapping
from math import inf
from typing import Any

from explorer.errors import InputError
from explorer.schema.paths import Document, is_within, nest, overlay

GUESS = "guess"
_SHIP_TABLES = (
    "hull",
    "propeller",
    "gearbox",
    "main_engine",
    "boiler",
    "voyage",
    "constraints",
)  # given whole, they count key by key


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{key if key.isidentifier() else json.dumps(key)} = {_toml(item)}" for key, item in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", " ")


def _is_whole(path: str) -> bool:
    return "." not in path or (path.startswith("constraints.") and path.count(".") == 1)


class Sheet:
    """Values by table and key. A value that the user gave wins over ours."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        for table in (table for table in _SHIP_TABLES if not isinstance(given.get(table, {}), Mapping)):
            raise InputError(f"--set {table} must be a table in a draft. To leave it out, edit the study afterwards.")
        ship = {
            path: value
            for path, value in given.items()
            if path.partition(".")[0] in _SHIP_TABLES and _is_whole(path) and isinstance(value, Mapping)
        }
        self._given = {path: value for path, value in given.items() if path not in ship}
        self._given |= {f"{table}.{key}": value for table, keys in ship.items() for key, value in keys.items()}
        self._tables: dict[str, dict[str, tuple[Any, str]]] = {"": {}}

    def put(self, table: str, key: str, value: Any, remark: str = GUESS) -> Any:
        """Returns the value that stands."""
        path = f"{table}.{key}".lstrip(".")
        entry = (self._given[path], "") if path in self._given else (value, remark)
        self._tables.setdefault(table, {})[key] = entry
        return entry[0]

    def put_all(self, table: str, remark: str = GUESS, **values: Any) -> None:
        for key, value in values.items():
            self.put(table, key, value, remark)

    def given(self, path: str) -> Any:
        """None unless the user gave it."""
        return self._given.get(path)

    def given_amount(self, path: str) -> float | None:
        """Return a number that the user gave and that further guesses rest on, or None if it was not given."""
        value = self.given(path)
        if value is None:
            return None
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 <= value < inf:
            raise InputError(f"--set {path} must be a number of 0 or more.")
        return value

    def has_given(self, table: str) -> bool:
        return any(is_within(path, table) for path in self._given)

    def number(self, table: str, key: str, value: float | None, remark: str = GUESS) -> float:
        """`put`, for a value that further guesses rest on."""
        value = self.put(table, key, value, remark)
        if isinstance(value, bool) or not isinstance(value, int | float) or not 0 < value < inf:
            raise InputError(f"--set {table}.{key} must be a number above 0.")
        return value

    def put_the_rest(self, within: str = "") -> None:
        """Add what the user gave for keys that we do not write."""
        for path, value in self._given.items():
            if not within or is_within(path, within):
                table = max((name for name in self._tables if path.startswith(f"{name}.")), key=len, default="")
                self.put(table, path.removeprefix(f"{table}."), value)

    def document(self) -> Document:
        document: Document = {}
        for table, entries in self._tables.items():
            for key, (value, _) in entries.items():
                document = overlay(document, nest(f"{table}.{key}".lstrip("."), value))
        return document

    def text(self, heading: str) -> str:
        lines = [f"# {line}" for line in heading.splitlines()]
        for table, entries in self._tables.items():
            lines += ["", f"[{table}]"] if table else []
            for key, (value, remark) in entries.items():
                line = f"{key} = {_toml(value)}"
                lines.append(f"{line:<31}  # {remark}" if remark else line)
        return "\n".join(lines) + "\n"
