"""A table that a Python program hands over: a DataFrame, or the path of a file."""

import os
from pathlib import Path
from typing import Any

import pandas as pd

from explorer.errors import InputError
from explorer.tables.files import Source, read_source
from explorer.tables.writer import write_csv


def _cells(column: pd.Series) -> pd.Series:
    if column.dtype.kind == "m":
        raise InputError(f"The column {column.name} holds time spans. Give numbers with their unit, as in duration_h.")
    cells = column.map(pd.Timestamp.isoformat, na_action="ignore") if column.dtype.kind == "M" else column
    return cells.astype(object).where(column.notna(), None)


def source_of(table: Any, name: str) -> Source:
    """A DataFrame becomes CSV, so it is read, checked and stored as a file is. A named index is a column."""
    if isinstance(table, str | os.PathLike):
        return read_source(Path(table), name)
    if not isinstance(table, pd.DataFrame):
        raise InputError(f"tables[{name!r}] is a {type(table).__name__}, but must be a DataFrame or a path.")
    if isinstance(table.index, pd.DatetimeIndex) and table.index.name is None:
        table = table.rename_axis("time")
    table = table.reset_index([level for level in table.index.names if level is not None and level not in table])
    rows = zip(*(_cells(column) for _, column in table.items()), strict=True)
    return Source(name, write_csv(map(str, table.columns), rows).encode())
