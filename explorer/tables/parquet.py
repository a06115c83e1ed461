"""Parquet files, a batch of rows at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, BinaryIO

import numpy as np

from explorer.errors import InputError
from explorer.tables.cells import Cells
from explorer.tables.grid import CellGrid
from explorer.tables.request import Kind

SIGNATURE = b"PAR1"


@dataclass
class BatchGrid(CellGrid):
    batch: Any = None
    skipped: int = 0  # rows before this batch

    def where(self, line: int) -> str:
        return f"{self.name}, row {line}" if line else self.name

    def read(self, kinds: Mapping[int, Kind], decimal: str | None) -> tuple[np.ndarray, dict[int, Cells]]:
        cells = {position: _cells(self.batch.column(position), kind) for position, kind in kinds.items()}
        return self.skipped + 1 + np.arange(len(self.batch)), cells


def _cells(column: Any, kind: Kind) -> Cells:
    from pyarrow import types

    if kind == "time" and types.is_timestamp(column.type):
        return column.to_numpy(zero_copy_only=False)
    if kind != "text" and any(test(column.type) for test in (types.is_integer, types.is_floating, types.is_decimal)):
        return column.cast("float64", safe=False).to_numpy(zero_copy_only=False)
    texts = column.cast("string").fill_null("")
    return texts.dictionary_encode().to_pandas().array if kind == "text" else texts.to_numpy(zero_copy_only=False)


def parquet_grids(file: BinaryIO, name: str, rows: int) -> Iterator[CellGrid]:
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise InputError(
            f"{name} is a Parquet file, which needs pyarrow. Install it with: pip install 'ship-explorer[parquet]'"
        ) from None
    try:
        skipped = 0
        for batch in parquet.ParquetFile(file, pre_buffer=False).iter_batches(rows, use_threads=False):
            yield BatchGrid(name, [(0, batch.schema.names)], 0, batch=batch, skipped=skipped)
            skipped += len(batch)
    except ArrowException as error:
        raise InputError(f"{name} cannot be read as Parquet: {error}") from None
