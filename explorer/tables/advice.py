"""What to tell a user whose header does not fit. A key is offered only where it would read the file right."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from explorer.tables.cells import NOT_AVAILABLE, clean_text
from explorer.tables.request import Column, ReadOptions
from explorer.tables.units import BRACKETS, UNITLESS_KINDS, Unit, find_unit, is_unit, squash, suffixes, unit_in, words

DATE = re.compile(r"\d{1,4}[-/.]\w{1,3}[-/.]\d{2,4}")
_NUMBER = re.compile(r"[-+]?[\d.,]+ ?%?")
_STOCKS = {"rob", "remaining", "remain", "board", "onboard", "stock", "bunkered", "received", "supplied", "level"}


class Head(NamedTuple):
    """The top of a table, as text."""

    where: str
    headers: Sequence[str]
    units_row: Sequence[str] = ()
    rows: Sequence[Sequence[Any]] = ()  # the first that hold data, as the file has them
    is_workbook: bool = False

    @property
    def shown(self) -> str:
        return ", ".join(header[:40] for header in self.headers[:30] if header)

    def unit_under(self, header: str) -> str:
        return dict(zip(self.headers, self.units_row, strict=False)).get(header, "")

    def first_cell(self, header: str) -> str:
        """Return the first cell under `header` that is not blank."""
        return next(self._filled(self.headers.index(header)), "") if header in self.headers else ""

    def cells_under(self, header: str) -> list[str]:
        return self.cells_at(self.headers.index(header)) if header in self.headers else []

    def cells_at(self, position: int) -> list[str]:
        """Return the cells at the top of a column, without the blank ones."""
        return list(self._filled(position))

    def _filled(self, position: int) -> Iterator[str]:
        texts = (clean_text(row[position]) for row in self.rows if position < len(row))
        return (text for text in texts if text.casefold() not in NOT_AVAILABLE)

    def unit_of(self, header: str, column: Column) -> Unit | None:
        return unit_in(header, column.kind) or find_unit(column.kind, self.unit_under(header))


def usual_name(column: Column) -> str:
    """The column's name with its most usual unit, for messages."""
    if column.kind in UNITLESS_KINDS or suffixes(column.kind)[0] == column.name:
        return column.name
    return f"{column.name}_{column.usual_unit or suffixes(column.kind)[0]}"


def is_matrix(head: Head) -> bool:
    return len(head.headers) > 2 and all(_NUMBER.fullmatch(cell) for cell in head.headers[1:])


def is_data(head: Head) -> bool:
    """Whether the row that was taken for the header holds values, so that the file seems to have none."""
    cells = [cell for cell in head.headers if cell]
    numbers = sum(_NUMBER.fullmatch(cell) is not None for cell in cells)
    is_numeric = numbers > 1 and 2 * numbers >= len(cells) and not is_matrix(head)
    return is_numeric or (len(head.headers) > 1 and DATE.match(head.headers[0]) is not None)


def no_header(head: Head) -> str:
    return (
        f"{head.where}: the file has no header row, since this row holds values: {head.shown}. "
        "Add a first row with the name and unit of each column."
    )


def is_stock(header: str) -> bool:
    """Whether it is of what is on board or was taken on, and so not of what was burnt."""
    return bool(_STOCKS.intersection(words(header)))


def _key_for(column: Column, header: str, head: Head) -> str | None:
    """The name under which `header` could be read as `column`, going by its unit or its first cell."""
    if column.kind == "time":
        return column.name if DATE.match(head.first_cell(header)) else None
    unit = head.unit_of(header, column)
    return unit and f"{column.name}_{unit.suffix}"


def offer(column: Column, unknown: Sequence[str], head: Head, options: ReadOptions) -> str:
    """How to read one of the `unknown` headers as `column`. Nothing, if none of them can be it."""
    unknown = [header for header in unknown if column.kind != "fuel" or not is_stock(header)]
    fitting = {header: key for header in unknown if (key := _key_for(column, header, head))}
    if len(fitting) == 1:
        [(header, key)] = fitting.items()
        return f'If "{header}" is the {column.name}, set {options.mapping_line(key, header)}.'
    in_doubt = [
        header
        for header in unknown
        if not is_unit((split[2] if (split := BRACKETS.fullmatch(header)) else head.unit_under(header)) or "")
        and not DATE.match(head.first_cell(header))
        and not re.match(r"[^\W\d]", head.first_cell(header))
    ]
    if not (fitting or in_doubt):
        return ""
    name = next(iter(fitting.values()), usual_name(column))
    in_unit = "" if column.kind in UNITLESS_KINDS else ", with its own unit in the key"
    return f"If it has another name, set {options.mapping_line(name, 'its header')}{in_unit}."


def other_unit(column: Column, header: str, unit: str, options: ReadOptions) -> str:
    """For a header that names `column`, but in a unit that it cannot have."""
    if column.kind == "power" and squash(unit) in ("hp", "bhp", "shp"):
        metric, british = (options.mapping_line(f"{column.name}_{kind}_hp", header) for kind in ("metric", "british"))
        return f"The metric and the British horsepower differ. Set {metric} or {british}."
    return f"Write it in one of its units, or leave it out with {options.ignoring_line(header)}."


def no_unit(column: Column, header: str, numbers: np.ndarray, options: ReadOptions) -> str:
    """For plain `numbers` under a header that gives no unit."""
    known = numbers[np.isfinite(numbers)]
    if column.or_scale and np.isin(known, np.arange(column.or_scale[1] + 1)).all():
        scale = column.or_scale[0]
        return (
            f"has no unit. If it is on the {scale.title()} scale, set {options.mapping_line(scale, header)}. "
            f"Otherwise put its unit in the header, or leave it out with {options.ignoring_line(header)}."
        )
    advice = f"has no unit. Put one in the header ({', '.join(suffixes(column.kind))})"
    if BRACKETS.fullmatch(header) or (column.kind == "time" and (np.diff(known) < 0).any()):
        return f"{advice}."
    unit = find_unit(column.kind, "s" if column.kind == "time" else column.usual_unit or suffixes(column.kind)[0])
    assert unit is not None
    name = f"{column.name}_s" if column.kind == "time" else usual_name(column)
    summed = (to for to in options.columns.values() if not isinstance(to, str) and header in to)
    line = options.mapping_line(name, next(summed, header))
    return f"{advice}, or in the study: if it is in {unit.label}, set {line}."
