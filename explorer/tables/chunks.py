"""A file of any length as a series of tables, so that it never has to fit in memory."""

import io
from collections.abc import Generator, Iterator, Mapping, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import IO, Any, BinaryIO

import numpy as np

from explorer.errors import InputError
from explorer.tables.advice import Head
from explorer.tables.archives import unpacked
from explorer.tables.cells import Cells
from explorer.tables.conversions import converter_for
from explorer.tables.delimited import open_text
from explorer.tables.encoding import wide_encoding
from explorer.tables.files import Source, opened, read_source
from explorer.tables.grid import HEAD_ROWS, CellGrid, Row, upright
from explorer.tables.headers import HeaderMatcher, Match
from explorer.tables.reader import LabelTest, no_rows, open_grid, read_grid
from explorer.tables.request import Column, Kind, ReadOptions, Table
from explorer.tables.workbook import is_workbook

SIGNATURE = b"PAR1"


@dataclass
class BatchGrid(CellGrid):
    batch: Any = None
    skipped: int = 0  # rows before this batch

    @cached_property
    def units_row(self) -> tuple[str, ...]:
        return ()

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
        head: list[Row] = []
        for batch in parquet.ParquetFile(file, pre_buffer=False).iter_batches(rows, use_threads=False):
            if not head:
                top = zip(*(column.to_pylist() for column in batch.slice(0, HEAD_ROWS).columns), strict=True)
                head = [(0, batch.schema.names)]
                head += [(row, ["" if cell is None else cell for cell in cells]) for row, cells in enumerate(top, 1)]
            yield BatchGrid(name, head, 0, batch=batch, skipped=skipped)
            skipped += len(batch)
    except (ArrowException, OverflowError) as error:
        raise InputError(f"{name} cannot be read as Parquet: {error}") from None


CHUNK_BYTES = 16_000_000
_ROW_BYTES = 100  # about what a row takes as text
_LONGEST_LINE = 4_000_000
_TAIL = 2000  # a last piece shorter than this may be a footer, and stays with the rows before it


def read_chunks(
    path: Path,
    columns: Sequence[Column],
    options: ReadOptions,
    chunk_bytes: int = CHUNK_BYTES,
    is_label: LabelTest | None = None,
) -> Iterator[Table]:
    """What `read_table` gives, in pieces. It takes Parquet too. What is not delimited text comes whole."""
    matcher, matches, rows = HeaderMatcher(columns, options), None, 0
    for grid in _grids(path, matcher, chunk_bytes):
        matches = matches or _match(grid, matcher)
        try:
            table = read_grid(grid, matches, options, is_label)
        except InputError as error:
            # A few days of a long log may fit both orders of day and month, where the whole fits only one.
            open_keys = [key for key in ("date_order", "decimal") if f"Set {options.key}.{key}" in str(error)]
            if "has no unit" in str(error):
                raise _with_columns(error, grid) from None
            if not (open_keys and (found := _proof(_grids(path, matcher, chunk_bytes), matches, options, open_keys))):
                raise
            options = replace(options, **found)
            table = read_grid(grid, matches, options, is_label)
        if order := table.proven.get("date_order"):
            options = replace(options, date_order=order)  # type: ignore[arg-type]
        if len(table):
            rows += len(table)
            yield table
    if not rows:
        raise no_rows(str(path))


def head_of(path: Path, matcher: HeaderMatcher) -> Head:
    with closing(_grids(path, matcher, _TAIL)) as grids:
        if (grid := next(grids, None)) is None:
            raise no_rows(str(path))
        return grid.top


def _match(grid: CellGrid, matcher: HeaderMatcher) -> list[Match]:
    try:
        return matcher.match(grid.top)
    except InputError as error:
        if "column among:" in str(error):
            raise
        raise _with_columns(error, grid) from None


def _with_columns(error: InputError, grid: CellGrid) -> InputError:
    return InputError(*error.problems, f"{grid.name} has the columns: {', '.join(filter(None, grid.headers))}.")


def _proof(grids: Iterator[CellGrid], matches: list[Match], options: ReadOptions, keys: list[str]) -> dict[str, Any]:
    for grid in grids:
        with suppress(InputError):
            proven = read_grid(grid, matches, options).proven
            if all(key in proven for key in keys):
                return {key: proven[key] for key in keys}
    return {}


def _grids(path: Path, matcher: HeaderMatcher, size: int) -> Generator[CellGrid]:
    name, options = str(path), matcher.options
    with opened(path, name) as stored, unpacked(stored, name, path.stat().st_size) as file:
        start = file.read(4096)
        file.seek(0)
        if start.startswith(SIGNATURE):
            yield from parquet_grids(file, name, max(size // _ROW_BYTES, 1))
        elif is_workbook(Source(name, start)) or converter_for(start):
            yield open_grid(read_source(path, name), matcher)
        else:
            if wide := wide_encoding(start, options.encoding):
                options = replace(options, encoding=None)
            blocks = _blocks(io.TextIOWrapper(file, wide, newline="") if wide else file, name, size)
            grid = open_text(Source(name, next(blocks)), matcher, options)
            yield upright(grid, matcher)
            for block in blocks:
                grid = grid.continued(Source(name, block), options)
                yield grid


def _blocks(file: IO[Any], name: str, size: int) -> Iterator[bytes]:
    """Whole rows, about `size` at a time. The first block holds all the rows in which a header may stand."""

    def lines(count: int) -> bytes:
        return b"".join(line() for _ in range(count))

    def line() -> bytes:
        text = as_bytes(file.readline(_LONGEST_LINE))
        if len(text) < _LONGEST_LINE:
            return text
        if b"\r" not in text:  # which ends lines in files from old Macs
            raise InputError(f"{name} has a line of over {_LONGEST_LINE / 1e6:g} MB, so it is not a table.")
        return text + as_bytes(file.readline())

    def as_bytes(text: str | bytes) -> bytes:
        return text.encode() if isinstance(text, str) else text

    def rows() -> bytes:
        block = as_bytes(file.read(size)) + lines(1)
        for _ in range(HEAD_ROWS):  # a cell in quotes may run over several lines
            if b'"' not in block or block.count(b'"') % 2 == 0:
                break
            block += lines(1)
        return block

    block = lines(HEAD_ROWS) + rows()
    while following := rows():
        if len(following) < _TAIL:
            block += following
        else:
            yield block
            block = following
    yield block
