"""Sums over time, kept by cell. A *cell* is one combination of whole-numbered keys, such as a mode and a speed bin."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from evaluators.monitoring.sums import integrate
from explorer.monitoring.sensors import Columns

_MAX_UNMERGED_ROWS = 300_000  # kept before those of the same cell are merged


def _last_row_of_each_run(keys: Mapping[str, np.ndarray], row_count: int) -> np.ndarray:
    """Return the last row of each run of rows that lie in the same cell."""
    is_last = np.ones(row_count, dtype=bool)
    np.any([key[1:] != key[:-1] for key in keys.values()], axis=0, out=is_last[:-1])
    return np.flatnonzero(is_last)


def _distinct_cells(keys: Columns) -> tuple[Columns, np.ndarray]:
    """Return the keys of the distinct cells, and the index of each row among those."""
    lowest = {name: values.min() for name, values in keys.items()}
    offsets = [values - lowest[name] for name, values in keys.items()]
    shape = [offset.max() + 1 for offset in offsets]
    cell_of, flat_cells = pd.factorize(np.ravel_multi_index(offsets, shape))
    cell_offsets = np.unravel_index(flat_cells, shape)
    return {name: offset + lowest[name] for name, offset in zip(keys, cell_offsets, strict=True)}, cell_of


class TimeSums:
    """Adds up seconds, and values times seconds, by cell. It is false while it holds nothing."""

    def __init__(self) -> None:
        self._parts: list[Columns] = []
        self._key_names: list[str] = []
        self._unmerged_rows = 0

    def __bool__(self) -> bool:
        return bool(self._parts)

    def add(self, keys: Mapping[str, np.ndarray], seconds: np.ndarray, values: Mapping[str, np.ndarray]) -> None:
        """Add `seconds`, and each of `values` times `seconds`, to the cells that the whole numbers in `keys` name."""
        if not seconds.any():
            return
        # A ship stays in one cell for many rows, so only the last row of each run is looked up.
        last_rows = _last_row_of_each_run(keys, len(seconds))
        keys_of_runs = {name: key[last_rows].astype(np.int64, copy=False) for name, key in keys.items()}
        part, cell_of_run = _distinct_cells(keys_of_runs)
        cell_count = int(cell_of_run.max()) + 1
        run_ends = last_rows + 1
        for name, value in {"seconds": np.ones(len(seconds)), **values}.items():
            part[name] = np.zeros(cell_count)
            integrate(run_ends, cell_of_run, seconds, value, part[name])

        self._key_names = list(keys)
        self._parts.append(part)
        self._unmerged_rows += cell_count
        if self._unmerged_rows > _MAX_UNMERGED_ROWS:
            self._parts = [{str(name): sums.to_numpy() for name, sums in self.frame().items()}]
            self._unmerged_rows = 0

    def frame(self) -> pd.DataFrame:
        """Return a row for each cell that has any time, in the order of the keys."""
        rows = pd.DataFrame({name: np.concatenate([part[name] for part in self._parts]) for name in self._parts[0]})
        return rows[rows["seconds"] > 0].groupby(self._key_names, as_index=False).sum()
