"""Rows of cells, whether from text or a workbook: where the header is and which rows hold data."""

import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from operator import itemgetter
from typing import Any

import numpy as np

from explorer.errors import InputError
from explorer.tables.advice import Head, is_matrix
from explorer.tables.cells import MAX_REPORTED, Cells, clean_text, is_blank
from explorer.tables.headers import HeaderMatcher
from explorer.tables.request import Kind
from explorer.tables.units import is_unit

HEAD_ROWS = 100
_MOST_COLUMNS = 16_384  # as in a spreadsheet
TOTAL = re.compile(r"(?:grand |sub-? ?)?total[st]?:?|sum(?:me|ma)?:?|gesamt:?|i alt|合计|总计|合計|итого:?", re.I)
_SUMMARY = re.compile(r"(?:average|avg|mean|min(?:imum)?|max(?:imum)?|count):?", re.I)
_RULE = re.compile(r"[-=:_\s]*")

Row = tuple[int, Sequence[Any]]  # its line in the file, and its cells


@dataclass
class CellGrid:
    """A table whose header is found and whose cells are still as the file has them."""

    name: str
    head: list[Row]
    header_index: int
    notes: list[str] = field(default_factory=list)
    decimal_seen: str | None = None  # in cells that came back as floats
    is_workbook = False

    @property
    def header_line(self) -> int:
        return self.head[self.header_index][0]

    @cached_property
    def headers(self) -> tuple[str, ...]:
        cells = self.head[self.header_index][1]
        if len(cells) > _MOST_COLUMNS:
            raise InputError(
                f"{self.where(self.header_line)} has {len(cells):,} cells, and the limit is {_MOST_COLUMNS:,}."
            )
        return tuple(map(clean_text, cells))

    @cached_property
    def units_row(self) -> tuple[str, ...]:
        """The cells under the header if they are units, else nothing."""
        if self.header_index + 1 == len(self.head):
            return ()
        cells = tuple(map(clean_text, self.head[self.header_index + 1][1]))
        has_values = any(re.match(r"[-+(]?[.,]?\d", cell) and not is_unit(cell) for cell in cells)
        has_units = any(is_unit(cell) or re.fullmatch(r"-|\[.*\]|\(.*\)", cell) for cell in cells)
        return cells if has_units and not has_values else ()

    @property
    def body_index(self) -> int:
        return self.header_index + (2 if self.units_row else 1)

    @cached_property
    def top(self) -> Head:
        header = self.head[self.header_index][1]
        below = (cells for _, cells in self.head[self.body_index :] if cells != header)
        rows = [cells for cells in below if not all(map(is_blank, cells))]
        return Head(self.where(self.header_line), self.headers, self.units_row, rows, self.is_workbook)

    @property
    def usual_decimal(self) -> str | None:
        """The mark that is taken as decimal when no number shows which it is."""
        return None

    def where(self, line: int) -> str:
        return f"{self.name}, {'row' if self.is_workbook else 'line'} {line}"

    def body(self) -> Iterable[Row]:
        raise NotImplementedError

    def read(self, kinds: Mapping[int, Kind], decimal: str | None) -> tuple[np.ndarray, dict[int, Cells]]:
        """The line of each data row, and the cells at each position in `kinds`."""
        width = len(self.headers)
        header = list(self.head[self.header_index][1])
        pick = itemgetter(*kinds, 0)  # the extra item makes it a tuple even for one position
        lines: list[int] = []
        picked: list[tuple[Any, ...]] = []
        labels: list[tuple[int, str, bool]] = []
        too_long: list[int] = []
        too_short: list[int] = []
        for line, cells in self.body():
            first = next((cell for cell in cells if not is_blank(cell)), None)
            if first is None or cells == header:
                continue
            if isinstance(first, str) and not first[0].isdigit():
                alone = sum(not is_blank(cell) for cell in cells) == 1
                if (alone and first.lstrip().startswith(("#", "```"))) or _is_rule(cells):
                    continue
                labels.append((len(lines), first.strip(), alone))
            if len(cells) < width:
                too_short.append(line)
                cells = [*cells, *[""] * (width - len(cells))]
            elif len(cells) > width and not all(map(is_blank, cells[width:])):
                too_long.append(line)
            lines.append(line)
            # Sharing the text that a long file repeats saves most of its memory.
            picked.append(pick(cells) if self.is_workbook else tuple(map(sys.intern, pick(cells))))
        end = self._footer_start(lines, labels)
        self._check_widths([line for line in too_long if end and line <= lines[end - 1]])
        self.note_short_rows([line for line in too_short if end and line <= lines[end - 1]])
        table = np.array(picked[:end], dtype=object).reshape(end, len(kinds) + 1)
        return np.array(lines[:end], dtype=np.int64), dict(zip(kinds, table.T[:-1], strict=True))

    def note_short_rows(self, lines: Sequence[int]) -> None:
        if lines and self.headers[-1]:
            others = f" and {len(lines) - 1:,} more" if len(lines) > 1 else ""
            self.notes.append(f"{self.where(lines[0])}{others}: fewer cells than the header; the last count as blank.")

    def _footer_start(self, lines: list[int], labels: list[tuple[int, str, bool]]) -> int:
        """How many rows come before the totals and remarks that close the table."""
        end = expected = len(lines)
        for index, label, alone in reversed(labels):
            expected -= 1
            if index != expected or index == 0:
                break
            if TOTAL.fullmatch(label) or (alone and lines[index] > lines[index - 1] + 1):
                end = index
            elif not (alone or _SUMMARY.fullmatch(label)):
                break
        if end < len(lines):
            self.notes.append(f"{self.where(lines[end])}: left out as totals or remarks, with any rows below.")
        return end

    def _check_widths(self, lines: Sequence[int]) -> None:
        if lines:
            raise InputError(
                *(
                    f"{self.where(line)} has more cells than the header's {len(self.headers)}. "
                    "Put quotes around a value that holds the separator, or give the column a header."
                    for line in lines[:MAX_REPORTED]
                )
            )


@dataclass
class TurnedGrid(CellGrid):
    """A table that lay on its side. Its lines are the file's columns."""

    decimal: str | None = None

    @property
    def usual_decimal(self) -> str | None:
        return self.decimal

    def where(self, line: int) -> str:
        return f"{self.name}, column {line}"

    def body(self) -> Iterable[Row]:
        return [(line, list(map(clean_text, cells))) for line, cells in self.head[self.body_index :]]


def upright(grid: CellGrid, matcher: HeaderMatcher) -> CellGrid:
    """`grid`, turned if its names run down the first column."""
    across = len(matcher.names_in(grid.headers))
    if across > 1 or len(grid.head) >= HEAD_ROWS:
        return grid
    rows = [cells for _, cells in grid.head if sum(not is_blank(cell) for cell in cells) > 1]
    columns: list[Row] = list(enumerate(zip_longest(*rows, fillvalue=""), 1))
    turned = TurnedGrid(grid.name, columns, find_header(columns[:3], matcher), grid.notes, decimal=grid.usual_decimal)
    down, named = matcher.score(turned.headers) if len(rows) > 1 else (0, 0)
    if down <= 1 and not (down and named == len(rows) and is_matrix(grid.top)):
        return grid
    turned.is_workbook = grid.is_workbook
    turned.notes.append(f"{grid.name}: the table lies on its side, so each of its columns counts as a line.")
    return turned


def find_header(head: Sequence[Row], matcher: HeaderMatcher) -> int:
    """The index of the row most like a header; the first of equals."""
    best, best_index = (0, 0), 0
    for index, (_, cells) in enumerate(head):
        if (score := matcher.score(cells)) > best:
            best, best_index = score, index
        elif best[0] >= 2 and index > best_index + 20:
            break
    return best_index


def _is_rule(cells: Sequence[Any]) -> bool:
    return all(isinstance(cell, str) and _RULE.fullmatch(cell) for cell in cells)
