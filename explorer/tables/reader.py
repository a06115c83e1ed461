"""From a user's file to a table of the wanted columns."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from explorer.errors import InputError
from explorer.tables.advice import Head
from explorer.tables.archives import unpack
from explorer.tables.cells import NOT_AVAILABLE, BadCells, as_objects, distinct, read_texts
from explorer.tables.conversions import as_csv
from explorer.tables.delimited import open_text
from explorer.tables.files import Source
from explorer.tables.grid import CellGrid, upright
from explorer.tables.headers import HeaderMatcher, Match, plain
from explorer.tables.numerals import decimal_marks
from explorer.tables.positions import axis_of, hemisphere_in_header, other_parts
from explorer.tables.quantities import Context, read_quantity
from explorer.tables.request import Column, Kind, ReadOptions, Table
from explorer.tables.timestamps import is_clock, join_date_and_clock, read_times
from explorer.tables.units import PLAIN, Unit, squash
from explorer.tables.workbook import is_workbook, open_workbook

_DATE_HEADERS = ("date", "dateutc", "utcdate", "dato", "datum")

LabelTest = Callable[[str, Head], bool]  # whether an unused header's text is wanted in `Table.labels`


def find_head(source: Source, matcher: HeaderMatcher) -> Head:
    return open_grid(source, matcher).top


def find_columns(source: Source, columns: Sequence[Column], options: ReadOptions) -> set[str]:
    """The names of those `columns` that the header has, whatever else is wrong with it."""
    matcher = HeaderMatcher(columns, options)
    return matcher.names_in(open_grid(source, matcher).headers)


def read_table(
    source: Source, columns: Sequence[Column], options: ReadOptions, is_label: LabelTest | None = None
) -> Table:
    """Read those `columns` that the file has, in SI units. Rows that are blank in all of them are left out."""
    matcher = HeaderMatcher(columns, options)
    grid = open_grid(source, matcher)
    table = read_grid(grid, matcher.match(grid.top), options, is_label)
    if not len(table):
        raise no_rows(source.name)
    return table


def no_rows(name: str) -> InputError:
    return InputError(f"{name} has a header but no rows of data.")


def read_grid(grid: CellGrid, matches: list[Match], options: ReadOptions, is_label: LabelTest | None = None) -> Table:
    """The rows of `grid`, which may be none."""
    lines, cells, labels = _read_cells(grid, matches, options, is_label)
    context = _context(grid, matches, lines, cells, options)

    values: dict[str, np.ndarray] = {}
    units: dict[str, tuple[str, float]] = {}
    is_filled = np.zeros(len(lines), dtype=bool)
    sums: dict[str | int, list[Match]] = {}
    for match in matches if len(lines) else ():
        sums.setdefault(match.key or match.position, []).append(match)
    for parts in sums.values():
        match, name = parts[0], parts[0].column.name
        column, unit = _read_sum(parts, cells, context)
        if not is_filled.all():
            is_filled |= column != "" if match.column.kind == "text" else ~np.isnan(column)
        if name in values:
            has_value = ~np.isnan(column)
            reason = f"gives {name} a second time in this row. Keep one of the two."
            context.bad.add(match.header, cells[match.position], has_value & ~np.isnan(values[name]), reason)
            column = np.where(has_value, column, values[name])
        values[name] = column
        units.setdefault(name, (unit.label, unit.factor))
    context.bad.raise_if_any(grid.name)
    if not is_filled.all():
        lines, values = lines[is_filled], {name: column[is_filled] for name, column in values.items()}
        labels = {header: texts[is_filled] for header, texts in labels.items()}
    if ignored := [header for position, header in enumerate(grid.headers) if header and position not in cells]:
        grid.notes.append(f"{grid.name}: columns not used: {', '.join(ignored)}.")
    proven = context.proven | ({"decimal": context.decimal} if context.decimal else {})
    return Table(grid.name, lines, tuple(grid.notes), tuple(filter(None, grid.headers)), values, units, proven, labels)


def as_table(source: Source) -> Source:
    """`source` unpacked, and as CSV if it is JSON, GPX or NMEA. A caller that reads it often does this first."""
    return as_csv(unpack(source))


def open_grid(source: Source, matcher: HeaderMatcher) -> CellGrid:
    source = as_table(source)
    return upright((open_workbook if is_workbook(source) else open_text)(source, matcher, matcher.options), matcher)


def _read_cells(
    grid: CellGrid, matches: list[Match], options: ReadOptions, is_label: LabelTest | None
) -> tuple[np.ndarray, dict[int, np.ndarray], dict[str, np.ndarray]]:
    """Return the lines, the cells by position, and the labels. A time or a position in several columns is joined."""
    kinds: dict[int, Kind] = {match.position: match.column.kind for match in matches}
    times = [position for position, kind in kinds.items() if kind == "time"]
    dates = [at for at, header in enumerate(grid.headers) if squash(header) in _DATE_HEADERS and at not in kinds]
    dates = dates[:1] if times else []
    kinds |= dict.fromkeys(dates, "time")
    ignored = set(map(plain, options.ignore))
    free = {at for at, header in enumerate(grid.headers) if at not in kinds and plain(header) not in ignored}
    positions = _split_positions(grid.top, matches, free)
    for parts, _ in positions:
        kinds |= dict.fromkeys(parts, "time")  # times come as written, where text loses the zeros of 00030.0
    labelled = [at for at in sorted(free - kinds.keys()) if is_label and is_label(grid.headers[at], grid.top)]
    lines, cells = grid.read(kinds | dict.fromkeys(labelled, "text"), options.decimal)
    labels = {grid.headers[at]: read_texts(cells.pop(at)) for at in labelled}
    for parts, hemisphere in positions:
        texts = [read_texts(as_objects(cells[at])) for at in parts]
        if hemisphere:
            _refuse_mixed_signs(texts[0], grid.top.where, grid.headers[parts[0]])
        cells[parts[0]] = _join_position(texts, hemisphere)
    if dates and is_clock(cells[times[0]]):
        cells[times[0]] = join_date_and_clock(cells[dates[0]], cells[times[0]])
    elif dates:
        del cells[dates[0]]
    return lines, cells, labels


def _split_positions(head: Head, matches: list[Match], free: set[int]) -> list[tuple[list[int], str]]:
    """Return the columns, and the hemisphere in the header, of each position that is not whole in one cell."""
    found = []
    for match in matches:
        if (axis := axis_of(match.column)) is None or (match.unit and match.unit.label == "rad"):
            continue
        others = other_parts(head, match.position, axis, free)
        free = free - set(others)
        hemisphere = hemisphere_in_header(match.header, head, axis)
        if others or hemisphere:
            found.append(([match.position, *others], hemisphere))
    return found


def _refuse_mixed_signs(degrees: np.ndarray, where: str, header: str) -> None:
    """Under "Longitude (W)", some files count west as positive and others as negative."""
    if len({text[0] == "-" for text in set(degrees) if re.search("[1-9]", text)}) > 1:
        raise InputError(
            f'{where}: "{header}" names a hemisphere, but has values of both signs. '
            "Count north and east as positive, and take the hemisphere out of the header."
        )


def _join_position(columns: list[np.ndarray], hemisphere: str) -> np.ndarray:
    """Return each row's degrees, minutes, seconds and hemisphere as one text."""

    def join(degrees: str, *others: str) -> str:
        if degrees.casefold() in NOT_AVAILABLE:
            return ""
        # A part that is missing shows as a question mark, and is refused, unless a minus sign says all.
        is_signed = degrees.startswith("-")
        return " ".join([degrees, *(part or ("" if is_signed else "?") for part in others), hemisphere]).strip()

    return np.array([join(*row) for row in zip(*columns, strict=True)], dtype=object)


def _context(
    grid: CellGrid, matches: list[Match], lines: np.ndarray, cells: dict[int, np.ndarray], options: ReadOptions
) -> Context:
    marks = set(filter(None, [options.decimal or grid.decimal_seen]))
    for match in matches if options.decimal is None else ():
        column = cells[match.position]
        if match.column.kind == "time":
            marks |= decimal_marks(as_objects(column[:100]))
        elif match.column.kind != "text" and column.dtype == object:
            marks |= decimal_marks(distinct(column)[1])
    return Context(
        name=grid.name,
        options=options,
        decimal=next(iter(marks)) if len(marks) == 1 else None,
        usual_decimal=None if marks else grid.usual_decimal,
        is_workbook=grid.is_workbook,
        bad=BadCells(lines, grid.where),
        notes=grid.notes,
    )


def _read_sum(parts: list[Match], cells: dict[int, np.ndarray], context: Context) -> tuple[np.ndarray, Unit]:
    columns, units = zip(*(_read_column(part, cells[part.position], context) for part in parts), strict=True)
    if len(parts) == 1:
        return columns[0], units[0]
    if parts[0].column.needs_all_parts and not units[0].is_amount:
        return np.sum(columns, axis=0), units[0]
    is_blank = np.isnan(columns)
    if (is_blank.any(axis=0) & ~is_blank.all(axis=0)).any():
        context.notes.append(f"{context.name}: a blank part of the sum {parts[0].key} counts as zero.")
    return np.where(is_blank.all(axis=0), np.nan, np.nansum(columns, axis=0)), units[0]


def _read_column(match: Match, cells: np.ndarray, context: Context) -> tuple[np.ndarray, Unit]:
    if match.column.kind == "text":
        return read_texts(cells), PLAIN
    if match.column.kind == "time":
        return read_times(match, cells, context), match.unit or PLAIN
    return read_quantity(match, cells, context)
