"""A page's data as JSON, with arrays in base64. `static/data.js` reads it."""

import json
from base64 import b64encode
from collections.abc import Mapping
from dataclasses import dataclass, fields, is_dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from explorer.report.charts import BESIDE_BARS, GRID, INK, MUTED, PALETTE, RAMP, WASH, Axis, Chart, Each

SINGLE_UP_TO = 1e5  # larger numbers are written to the last whole digit, which single precision can miss
THEME = {
    "ink": INK,
    "muted": MUTED,
    "grid": GRID,
    "palette": PALETTE,
    "ramp": RAMP,
    "wash": WASH,
    "beside": BESIDE_BARS,
}


@dataclass(frozen=True, eq=False)
class Exact:
    """Numbers that keep double precision, however small."""

    values: np.ndarray


def _stored(values: np.ndarray) -> tuple[np.ndarray, tuple[str, ...] | None]:
    """The array in its smallest type, and the words that its numbers stand for if it is text."""
    words = None
    if values.dtype.kind in "OU":
        codes, distinct = pd.factorize(values.astype(object).ravel(), use_na_sentinel=False)
        values, words = codes.reshape(values.shape), tuple(map(str, distinct))
    if values.dtype.kind in "biu" and values.min(initial=0) >= 0 and (most := int(values.max(initial=0))) < 2**32:
        return values.astype(np.min_scalar_type(most)), words
    large = (np.abs(values[np.isfinite(values)]) >= SINGLE_UP_TO).any()
    return values.astype(np.float64 if large else np.float32), words


class Payload:
    def __init__(self) -> None:
        self._arrays: dict[tuple[Any, ...], int] = {}
        self._items: dict[str, Any] = {}

    def add(self, item: Any, key: str | None = None) -> str:
        """Store `item`, and return the key that scripts find it by."""
        key = key or f"item-{len(self._items)}"
        self._items[key] = self._plain(item)
        return key

    def json(self) -> str:
        """Safe inside a script element, since no "<" is left."""
        arrays = [
            {"type": kind, "shape": shape, "words": words, "data": b64encode(data).decode()}
            for kind, shape, words, data in self._arrays
        ]
        content = {"theme": THEME, "items": self._items, "arrays": arrays}
        return json.dumps(content, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")

    def _array(self, values: np.ndarray, words: tuple[str, ...] | None = None) -> dict[str, int]:
        key = (values.dtype.name, values.shape, words, values.astype(values.dtype.newbyteorder("<")).tobytes())
        return {"$array": self._arrays.setdefault(key, len(self._arrays))}

    def _each(self, each: Each) -> dict[str, Any]:
        """Equal rows are stored once."""
        values, words = _stored(each.values)
        same_as = pd.factorize(np.array([row.tobytes() for row in values], dtype=object))[0]
        distinct = values[np.unique(same_as, return_index=True)[1]]
        index = same_as if each.index is None else same_as[each.index]
        return {"$each": self._array(distinct, words), "index": self._plain(index), "scale": self._plain(each.scale)}

    def _plain(self, item: Any) -> Any:
        if isinstance(item, Each):
            return self._each(item)
        if isinstance(item, Exact):
            return self._array(item.values.astype(np.float64))
        if isinstance(item, np.ndarray):
            return self._array(*_stored(item))
        if isinstance(item, Chart):
            coloured = zip(item.series, item.colours, strict=True)
            item = replace(item, series=[replace(series, colour=colour) for series, colour in coloured])
        if is_dataclass(item):
            more = {"title": item.title} if isinstance(item, Axis) else {}
            return {field.name: self._plain(getattr(item, field.name)) for field in fields(item)} | more
        if isinstance(item, Mapping):  # as pairs: users' words make unsafe keys, and digits would be reordered
            return {"$pairs": [[key, self._plain(value)] for key, value in item.items()]}
        if isinstance(item, list | tuple | range):
            return [self._plain(value) for value in item]
        item = item.item() if isinstance(item, np.generic) else item
        return {"$number": json.dumps(item)} if isinstance(item, float) and not np.isfinite(item) else item
