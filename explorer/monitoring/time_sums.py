"""Sums over time, by cell. They are all that is kept of a log."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from evaluators.monitoring.sums import integrate

_MAX_ROWS = 300_000  # kept before those of the same cell are merged


class TimeSums:
    def __init__(self) -> None:
        self._parts: list[dict[str, np.ndarray]] = []
        self._keys: list[str] = []
        self._unmerged = 0

    def __bool__(self) -> bool:
        return bool(self._parts)

    def add(self, keys: Mapping[str, np.ndarray], seconds: np.ndarray, values: Mapping[str, np.ndarray]) -> None:
        """Add `seconds`, and each of `values` times `seconds`, to the cells that the whole numbers in `keys` name."""
        if not seconds.any():
            return
        # A ship stays in one cell for many rows, so only the last row of each run is looked up.
        is_last = np.ones(len(seconds), dtype=bool)
        np.any([key[1:] != key[:-1] for key in keys.values()], axis=0, out=is_last[:-1])
        lasts = np.flatnonzero(is_last)
        places = [key[lasts].astype(np.int64, copy=False) for key in keys.values()]
        lows = [place.min() for place in places]
        shape = [place.max() - low + 1 for place, low in zip(places, lows, strict=True)]
        flat = np.ravel_multi_index([place - low for place, low in zip(places, lows, strict=True)], shape)
        cell_of, cells = pd.factorize(flat)
        part = {name: at + low for name, at, low in zip(keys, np.unravel_index(cells, shape), lows, strict=True)}
        ends = lasts + 1
        for name, value in {"seconds": np.ones(len(seconds)), **values}.items():
            part[name] = np.zeros(len(cells))
            integrate(ends, cell_of, seconds, value, part[name])
        self._keys, self._unmerged = list(keys), self._unmerged + len(cells)
        self._parts.append(part)
        if self._unmerged > _MAX_ROWS:
            self._parts, self._unmerged = [{str(name): sums.to_numpy() for name, sums in self.frame().items()}], 0

    def frame(self) -> pd.DataFrame:
        """A row for each cell that has any time, in the order of the keys."""
        rows = pd.DataFrame({name: np.concatenate([part[name] for part in self._parts]) for name in self._parts[0]})
        return rows[rows["seconds"] > 0].groupby(self._keys, as_index=False).sum()
