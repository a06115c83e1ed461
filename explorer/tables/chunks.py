"""A file of any length as a series of tables, so that it never has to fit in memory."""

import io
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

from explorer.errors import InputError
from explorer.tables.delimited import open_text
from explorer.tables.encoding import wide_encoding
from explorer.tables.files import Source, opened, read_source
from explorer.tables.grid import HEAD_ROWS, CellGrid
from explorer.tables.headers import HeaderMatcher, Match
from explorer.tables.parquet import SIGNATURE, parquet_grids
from explorer.tables.reader import no_rows, read_grid
from explorer.tables.request import Column, ReadOptions, Table
from explorer.tables.workbook import is_workbook, open_workbook

CHUNK_BYTES = 16_000_000
_ROW_BYTES = 100  # about what a row takes as text
_TAIL = 2000  # a last piece shorter than this may be a footer, and stays with the rows before it


def read_chunks(
    path: Path, columns: Sequence[Column], options: ReadOptions, chunk_bytes: int = CHUNK_BYTES
) -> Iterator[Table]:
    """What `read_table` gives, in pieces. It takes Parquet too. A workbook comes as one piece."""
    matcher, matches, rows = HeaderMatcher(columns, options), None, 0
    for grid in _grids(path, matcher, chunk_bytes):
        matches = matches or _match(grid, matcher)
        try:
            table = read_grid(grid, matches, options)
        except InputError as error:
            # A few days of a long log may fit both orders of day and month, where the whole fits only one.
            open_keys = [key for key in ("date_order", "decimal") if f"Set {options.key}.{key}" in str(error)]
            if "has no unit" in str(error):
                raise _with_columns(error, grid) from None
            if not (open_keys and (found := _proof(_grids(path, matcher, chunk_bytes), matches, options, open_keys))):
                raise
            options = replace(options, **found)
            table = read_grid(grid, matches, options)
        if order := table.proven.get("date_order"):
            options = replace(options, date_order=order)  # type: ignore[arg-type]
        if len(table):
            rows += len(table)
            yield table
    if not rows:
        raise no_rows(str(path))


def _match(grid: CellGrid, matcher: HeaderMatcher) -> list[Match]:
    try:
        return matcher.match(grid.headers, grid.units_row, grid.where(grid.header_line))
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


def _grids(path: Path, matcher: HeaderMatcher, size: int) -> Iterator[CellGrid]:
    name, options = str(path), matcher.options
    with opened(path, name) as file:
        start = file.read(4096)
        file.seek(0)
        if start.startswith(SIGNATURE):
            yield from parquet_grids(file, name, max(size // _ROW_BYTES, 1))
        elif is_workbook(Source(name, start)):
            yield open_workbook(read_source(path, name), matcher, options)
        else:
            if wide := wide_encoding(start, options.encoding):
                options = replace(options, encoding=None)
            blocks = _blocks(io.TextIOWrapper(file, wide, newline="") if wide else file, size)
            grid = open_text(Source(name, next(blocks)), matcher, options)
            yield grid
            for block in blocks:
                grid = grid.continued(Source(name, block), options)
                yield grid


def _blocks(file: IO[Any], size: int) -> Iterator[bytes]:
    """Whole rows, about `size` at a time. The first block holds all the rows in which a header may stand."""

    def lines(count: int) -> bytes:
        return b"".join(as_bytes(file.readline()) for _ in range(count))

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
