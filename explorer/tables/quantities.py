"""A column of numbers, brought to SI units."""

import math
import re
from dataclasses import dataclass, field
from datetime import time, timedelta
from typing import Any

import numpy as np

from explorer.tables.advice import no_unit
from explorer.tables.cells import NOT_AVAILABLE, BadCells, distinct
from explorer.tables.headers import Match
from explorer.tables.numerals import normalise, readings, split_numeral
from explorer.tables.positions import Axis, axis_of, parse_position
from explorer.tables.request import Kind, ReadOptions
from explorer.tables.units import PLAIN, UNITLESS_KINDS, Unit, are_alike, find_unit, suffixes

_LARGEST_PLAIN_FRACTION = 2.0
_SECONDS, _HOURS = Unit("s", 1.0, "s"), Unit("h", 3600.0, "h")
_DEGREES = Unit("deg", math.pi / 180, "deg")
_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?", re.ASCII)
_SHORT_DECIMAL = re.compile(r"-?\d{1,20}(?:\.(?:\d{1,2}|\d{4,20}))?", re.ASCII)


@dataclass
class Context:
    """What reading one column needs to know of the whole table."""

    name: str
    options: ReadOptions
    decimal: str | None  # as the study says or the table's numbers prove
    usual_decimal: str | None
    is_workbook: bool
    bad: BadCells
    notes: list[str]
    proven: dict[str, str] = field(default_factory=dict)


class _UnreadableError(Exception):
    def __init__(self, reason: str, once: bool = False) -> None:
        self.problem = (reason, once)


def read_quantity(match: Match, cells: np.ndarray, context: Context) -> tuple[np.ndarray, Unit]:
    """The column in SI units, and the unit the user wrote. Bad cells go to `context.bad`."""
    column = match.column
    unit = match.unit or (find_unit(column.kind, column.default_unit) if column.default_unit else None)
    if cells.dtype != object and unit and column.kind != "fraction":
        return _finite(match, cells, cells, unit.factor, context), unit
    numbers, factors, cell_unit = read_numbers(match, cells, context)
    is_bare = np.isnan(factors) & ~np.isnan(numbers)
    if column.kind == "fraction":
        _check_fraction(match, cells, np.where(is_bare, numbers, np.nan), context)
    if unit is None and column.kind not in UNITLESS_KINDS:
        context.bad.add(
            match.header, cells, is_bare, no_unit(column, match.header, numbers, context.options), once=True
        )
    factors[np.isnan(factors)] = (unit or PLAIN).factor
    return _finite(match, cells, numbers, factors, context), unit or cell_unit or PLAIN


def _finite(
    match: Match, cells: np.ndarray, numbers: np.ndarray, factors: np.ndarray | float, context: Context
) -> np.ndarray:
    with np.errstate(over="ignore"):
        values = numbers * factors
    context.bad.add(match.header, cells, np.isinf(values), "is not a finite number.")
    return values


def read_numbers(match: Match, cells: np.ndarray, context: Context) -> tuple[np.ndarray, np.ndarray, Unit | None]:
    """The numbers as written, the factor of any unit in each cell (else NaN), and the first such unit."""
    if cells.dtype != object:
        return cells, np.full(len(cells), np.nan), None
    codes, values = distinct(cells)
    numbers, factors = np.full(len(values), np.nan), np.full(len(values), np.nan)
    first_unit = None
    problems: dict[tuple[str, bool], list[int]] = {}
    for index, value in enumerate(values):
        try:
            numbers[index], unit = _read_cell(value, match, context)
            if unit and (usual := match.unit or first_unit) and not are_alike(unit, usual):
                raise _UnreadableError(f"does not mix with the {usual.label} of this column.")
        except _UnreadableError as error:
            problems.setdefault(error.problem, []).append(index)
            continue
        if unit:
            factors[index], first_unit = unit.factor, first_unit or unit
    for (reason, once), indices in problems.items():
        context.bad.add(match.header, cells, np.isin(codes, indices), reason, once)
    if words := [value for value in values[np.isnan(numbers)] if isinstance(value, str) and value.strip(" -")]:
        context.notes.append(f'{context.name}: "{words[0].strip()}" in column {match.header} counts as blank.')
    return numbers[codes], factors[codes], first_unit


def _read_cell(cell: Any, match: Match, context: Context) -> tuple[float, Unit | None]:
    kind = match.column.kind
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return cell, None
    if kind == "duration" and isinstance(cell, timedelta):
        return cell.total_seconds(), _SECONDS
    text = normalise(cell.isoformat() if isinstance(cell, time) else str(cell))
    if context.options.decimal != "," and _SHORT_DECIMAL.fullmatch(text):
        return float(text), None
    if text.casefold() in NOT_AVAILABLE:
        return math.nan, None
    if kind == "duration" and (clock := _CLOCK.fullmatch(text)):
        if clock[3] is None and match.unit != _HOURS:
            raise _UnreadableError("may be hours and minutes, or minutes and seconds. Write it as h:mm:ss.")
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3] or 0), _SECONDS
    parts = split_numeral(text)
    if (axis := axis_of(match.column)) and not _is_plain_angle(parts):
        return _position(text, axis), _DEGREES
    if parts is None:
        raise _UnreadableError("is not a number.")
    sign, digits, suffix = parts
    return sign * _value(digits, context), _cell_unit(suffix, kind)


def _is_plain_angle(parts: tuple[float, str, str] | None) -> bool:
    """Whether a numeral is one number, with no minutes or hemisphere after it."""
    if parts is None:
        return False
    _, digits, suffix = parts
    return not re.search("[ ']", digits) and (not suffix or find_unit("angle", suffix) is not None)


def _position(text: str, axis: Axis) -> float:
    try:
        return parse_position(text, axis)
    except ValueError as error:
        raise _UnreadableError(str(error)) from None


def _value(digits: str, context: Context) -> float:
    values = readings(digits)
    key, stated = context.options.key, context.options.decimal
    if not values:
        raise _UnreadableError("is not a number.")
    if stated and stated not in values:
        raise _UnreadableError(f'is not a number with {key}.decimal = "{stated}".')
    if len(set(values.values())) == 1:
        return next(iter(values.values()))
    if context.decimal:
        return values[context.decimal]
    if context.usual_decimal and context.usual_decimal in digits:
        return values[context.usual_decimal]
    raise _UnreadableError(
        f'may have a decimal mark or a thousands separator. Set {key}.decimal = "." or {key}.decimal = ",".', once=True
    )


def _cell_unit(suffix: str, kind: Kind) -> Unit | None:
    if not suffix:
        return None
    if (unit := find_unit(kind, suffix)) is None:
        known = ", ".join(suffixes(kind))
        raise _UnreadableError(f"is not a number with a known unit ({known})." if known else "is not a plain number.")
    return unit


def _check_fraction(match: Match, cells: np.ndarray, bare: np.ndarray, context: Context) -> None:
    as_percent, as_plain = (
        context.options.mapping_line(f"{match.column.name}_{suffix}", match.header) for suffix in suffixes("fraction")
    )
    is_large = np.abs(bare) > _LARGEST_PLAIN_FRACTION
    if match.unit is None:
        reason = f"is too large for a fraction. If it is a percentage, put % in the header or set {as_percent}."
        context.bad.add(match.header, cells, is_large, reason, once=True)
    elif match.unit.label == "%" and context.is_workbook and not match.is_mapped and not is_large.any():
        # A spreadsheet stores a cell that shows 75% as 0.75.
        reason = f"may be a percentage or a fraction shown as one. Set {as_plain} or {as_percent}."
        context.bad.add(match.header, cells, np.abs(bare) > 0, reason, once=True)
