"""Find the distinct rows or arrays among many, so that each is worked on only once."""

import numpy as np

from evaluators.records import Floats, Ints, Rows, join_rows


def sortable_rows(table: Floats) -> np.ndarray:
    """Return one value for each row, equal for equal rows."""
    if table.shape[1] == 1:
        return table[:, 0]  # plain numbers sort many times faster than bytes
    row_as_bytes = f"V{8 * table.shape[1]}"
    return np.ascontiguousarray(table).view(row_as_bytes)[:, 0]


def distinct_rows(table: Floats) -> tuple[list[tuple[float, ...]], Ints]:
    """Return the distinct rows of `table`, and the index of each row among those."""
    varies = (table != table[:1]).any(axis=0)
    compared = table[:, varies] if varies.any() else table[:, :1]
    rows = sortable_rows(compared + 0.0)  # adding zero turns -0.0 into 0.0, whose bytes differ
    _, first, index_of = np.unique(rows, return_index=True, return_inverse=True)
    return [tuple(row) for row in table[first].tolist()], index_of


def join_distinct(arrays: list[Rows]) -> tuple[Rows, Ints]:
    """Return the arrays joined into one, and the row at which each starts. An object that recurs is joined once."""
    distinct = {id(array): array for array in arrays}
    lengths = [len(array) for array in distinct.values()]
    start_of = dict(zip(distinct, np.cumsum([0, *lengths]).tolist(), strict=False))
    starts = np.array([start_of[id(array)] for array in arrays])
    return join_rows(list(distinct.values())), starts
