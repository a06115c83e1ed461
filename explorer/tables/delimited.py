"""Text with separators: CSV and its relatives."""

import codecs
import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from explorer.errors import InputError
from explorer.tables.advice import DATE
from explorer.tables.bulk import read_regular_lines
from explorer.tables.cells import Cells
from explorer.tables.encoding import decode
from explorer.tables.files import Source
from explorer.tables.grid import HEAD_ROWS, TOTAL, CellGrid, Row, find_header
from explorer.tables.headers import HeaderMatcher
from explorer.tables.numerals import decimal_marks
from explorer.tables.request import Kind, ReadOptions

BULK_BYTES = 100_000
_HEAD_BYTES = 200_000
_MOST_EMPTY_LINES = 2_000_000  # a spreadsheet may export its million rows
_WIDE, _HARMLESS_CELLS = 300, 10_000_000  # short rows are filled up to the header's width, which takes memory
_SHORTEST_ROW = 4  # bytes, as in "1,2" and its line end
_SAMPLE_STRIDE = 1009  # a prime, so that it does not keep step with rows of equal length
_SEPARATORS = ",;\t|"


@dataclass
class TextGrid(CellGrid):
    data: bytes = b""  # UTF-8 with \n ending each line
    separator: str = ","
    skipped: int = 0  # lines of the file that lie between the header and the rows in `data`
    lines_read: int = 0  # below the header, once `read` has counted them

    @property
    def usual_decimal(self) -> str | None:
        return "." if self.separator in ", " else None

    def body(self) -> Iterator[Row]:
        return islice(_rows(self.data, self.separator, self.name, 1 + self.skipped), self.body_index, None)

    def continued(self, source: Source, options: ReadOptions) -> "TextGrid":
        """The same header over the lines in `source`, which follow these in the file."""
        lines, notes = _as_utf8(source, options)
        start = self._body_start()
        skipped = self.skipped + (self.lines_read or self.data.count(b"\n", start))
        return replace(
            self, data=self.data[:start] + lines, notes=notes, skipped=skipped, decimal_seen=None, lines_read=0
        )

    def _body_start(self) -> int:
        if self.body_index >= len(self.head):
            return len(self.data)
        start = 0
        for _ in range(self.head[self.body_index][0] - 1):
            start = self.data.index(b"\n", start) + 1
        return start

    def read(self, kinds: Mapping[int, Kind], decimal: str | None) -> tuple[np.ndarray, dict[int, Cells]]:
        _refuse_empty_lines(self.data, self.name)
        width = len(self.headers)
        if width > _WIDE and width * self.data.count(b"\n") > max(_HARMLESS_CELLS, len(self.data)):
            raise InputError(f"{self.name} has a header of {width:,} cells over far shorter rows. Delete the surplus.")
        if len(self.data) < BULK_BYTES or self.separator == " " or self.body_index >= len(self.head):
            return super().read(kinds, decimal)
        first_line, start = self.head[self.body_index][0] + self.skipped, self._body_start()
        data = self._without_repeated_headers(start)
        if _has_comments_or_footer(data, start, self.separator):
            return super().read(kinds, decimal)
        decimal = decimal or self._decimal_in_head([at for at, kind in kinds.items() if kind not in ("text", "time")])
        found = read_regular_lines(data, start, self.separator, len(self.headers), kinds, decimal)
        if found is None:
            return super().read(kinds, decimal)
        self.note_short_rows((found.short_rows + first_line).tolist())
        self.decimal_seen, self.lines_read = decimal, len(found.rows)
        return found.rows + first_line, found.columns

    def _decimal_in_head(self, numeric: list[int]) -> str | None:
        if self.separator == "," and b'"' not in self.data:
            return "."
        rows = self.head[self.body_index :]
        marks = decimal_marks(cells[at] for _, cells in rows for at in numeric if at < len(cells))
        return marks.pop() if len(marks) == 1 else None

    def _without_repeated_headers(self, start: int) -> bytes:
        """Exports joined end to end repeat their header. A blank line in its place keeps the lines' numbers."""
        header = b"\n" + self.data[:start].split(b"\n")[self.header_line - 1] + b"\n"
        if self.data.find(header, start) < 0:
            return self.data
        return self.data[:start] + self.data[start:].replace(header, b"\n\n")


def _refuse_empty_lines(data: bytes, name: str) -> None:
    """Refuse a large file that is mostly line ends: each costs far more to parse than the one byte it takes."""
    if len(data) > _MOST_EMPTY_LINES:
        sample = data[::_SAMPLE_STRIDE]
        empty_lines = _SAMPLE_STRIDE * (sample.count(b"\n") - len(sample) / _SHORTEST_ROW)
        if empty_lines > _MOST_EMPTY_LINES:
            raise InputError(f"{name} has millions of lines with next to nothing on them. Delete those.")


def _has_comments_or_footer(data: bytes, start: int, separator: str) -> bool:
    """Whether there may be rows to leave out, which only the row-by-row reader knows how to do."""
    if data.find(b"#", start) >= 0 and data.find(b"\n#", start - 1) >= 0:
        return True
    for line in data[max(start - 1, len(data) - 2000) :].decode(errors="ignore").split("\n")[1:]:
        cells = [cell for cell in (cell.strip(' "') for cell in line.split(separator)) if cell]
        if cells and (TOTAL.fullmatch(cells[0]) or (len(cells) == 1 and not cells[0][0].isdigit())):
            return True
    return False


def open_text(source: Source, matcher: HeaderMatcher, options: ReadOptions) -> TextGrid:
    """Find the separator and the header together: the pair that shows most of the wanted columns."""
    data, notes = _as_utf8(source, options)
    if not re.search(rb"[^\s,;]", data):
        raise InputError(f"{source.name} is empty.")
    declared = re.match(rb'"?sep=([^\n"\x80-\xff])"?[,;\t]*\n', data, re.I)
    start = data[:_HEAD_BYTES]

    def split_at(separator: str) -> TextGrid:
        head = list(islice(_rows(start, separator, source.name, strict=False), HEAD_ROWS))
        return TextGrid(source.name, head, find_header(head, matcher), notes, data=data, separator=separator)

    if declared:
        return split_at(declared[1].decode())
    separators = [mark for mark in _SEPARATORS if mark.encode() in start] or [","]
    best = max(map(split_at, separators), key=lambda grid: (matcher.score(grid.headers), _is_dated_row(grid)))
    # Any title splits at spaces, so they separate only where nothing else makes a table.
    first_row = next(iter(best.top.rows), best.headers)
    is_table = len(matcher.names_in(best.headers)) > 1 or 1 < len(best.headers) == len(first_row)
    if not is_table and len(matcher.names_in((spaced := split_at(" ")).headers)) > 1:
        return spaced
    return _under_header(best, options.header_row) if options.header_row else best


def _is_dated_row(grid: TextGrid) -> bool:
    """Whether the first cell is a date with no other separator in it, as where a file has no header row."""
    first = grid.headers[0] if grid.headers else ""
    return DATE.match(first) is not None and not set(first) & set(_SEPARATORS)


def _under_header(grid: TextGrid, headers: Sequence[str]) -> TextGrid:
    """Return `grid` with `headers` before its first line. The lines keep their numbers."""
    text = io.StringIO()
    csv.writer(text, delimiter=grid.separator, lineterminator="\n").writerow(headers)
    head: list[Row] = [(1, list(headers)), *((line + 1, cells) for line, cells in grid.head)]
    data = text.getvalue().encode(errors="replace") + grid.data
    return replace(grid, head=head, header_index=0, data=data, skipped=-1)


def _as_utf8(source: Source, options: ReadOptions) -> tuple[bytes, list[str]]:
    data, notes = source.data.removeprefix(codecs.BOM_UTF8), list(source.notes)
    # The common case is not decoded, which would hold a large file in memory three times.
    if (
        options.encoding
        or not data.isascii()
        or re.search(rb"[\x00-\x08]", data[:4096])
        or data.startswith((b"%PDF", b"{\\rtf"))
    ):
        text, guess = decode(source, options.encoding)
        data = text.encode(errors="replace")
        if guess:
            notes.append(f"{source.name}: read as {guess}. If names look wrong, set {options.key}.encoding.")
    # The second pass is for CR CR LF, which Python's csv module writes on Windows when misused.
    for line_end in (b"\r\n", b"\r\n", b"\r"):
        if b"\r" in data:
            data = data.replace(line_end, b"\n")
    return data.replace(b"\0", b"").removesuffix(b"\x1a"), notes


def _rows(data: bytes, separator: str, name: str, first: int = 1, strict: bool = True) -> Iterator[Row]:
    """Each row with the line it starts on. Unless `strict`, stops quietly where the text is not CSV."""
    text = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", errors="replace", newline="\n")
    reader = csv.reader(map(str.strip, text) if separator == " " else text, delimiter=separator, skipinitialspace=True)
    line = first
    try:
        for cells in reader:
            if strict and _swallows_rows(cells, reader.line_num + first - 1 - line, separator):
                raise csv.Error
            yield line, cells
            line = reader.line_num + first
    except csv.Error:
        if strict:
            raise InputError(f"{name}, line {line}: a quote opens here and is not closed in its cell.") from None
        yield line, []


def _swallows_rows(cells: list[str], line_breaks: int, separator: str) -> bool:
    """Whether a cell over several lines is a stray quote that took the rows after it, rather than a long remark."""
    if not line_breaks and not (cells and cells[-1].endswith("\n")):
        return False
    is_never_closed = cells[-1].endswith("\n") and separator in cells[-1]
    between_numbers = re.compile(rf"\d{re.escape(separator)}+-?\d")
    later_lines = (line for cell in cells for line in cell.split("\n")[1:])
    return is_never_closed or any(len(between_numbers.findall(line)) > 1 for line in later_lines)
