"""A study file whose every value can carry a remark."""

import json
from collections.abc import Mapping
from typing import Any

from explorer.schema.paths import Document, nest, overlay

GUESS = "guess"


def _toml(value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = (f"{key if key.isidentifier() else json.dumps(key)} = {_toml(item)}" for key, item in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list):
        return f"[{', '.join(map(_toml, value))}]"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", " ")


class Sheet:
    """Values by table and key. A value that the user gave wins over ours."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self._given = dict(given)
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

    def put_the_rest(self) -> None:
        """Add what the user gave for keys that we do not write."""
        for path, value in self._given.items():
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
