"""Copy a table's values into a record by name, and address a field of a batch of ships."""

from collections.abc import Callable, Mapping
from enum import IntEnum
from functools import cache
from typing import Any, NamedTuple, get_type_hints
from zlib import crc32

import numpy as np
from pydantic import BaseModel

from evaluators.records import Rows
from explorer.schema.units import field_of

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


class Field(NamedTuple):
    """A place in the record of a ship."""

    names: tuple[str, ...]
    slot: int | None = None  # which component or fuel

    def of(self, ships: Rows) -> np.ndarray:
        """A view of it over `ships`."""
        view = ships[self.names[0]] if self.slot is None else ships[self.names[0]][:, self.slot]
        for name in self.names[1:]:
            view = view[name]
        return view


def make_number(*marks: Any) -> int:
    """Return a number that is equal where these marks are, for a refit to know what stays."""
    return crc32(repr(marks).encode())
