"""Reads a wave scatter table: periods along its first line, a line for each wave height, and counts in the cells."""

import csv
import re
from typing import NamedTuple

import numpy as np

from evaluators.constants import GRAVITY
from evaluators.records import Floats
from explorer.errors import InputError
from explorer.schema import voyage
from explorer.tables import Source, as_table, decode_text
from explorer.voyage.seas import over_peak_period
from explorer.voyage.weather.units import Measure, to_si
from explorer.voyage.weather.variables import QUANTITIES

_MOST_CELLS = 1_000_000
_LARGEST_COUNT = 1e15  # far more than the hours of every hindcast, and far less than would overflow
_BREAKING_STEEPNESS = 1 / 7  # height over wavelength
_HIGHEST_FIRST_BIN = 2.0  # m: the heights of a table begin below this, and its periods in s above
_PERIOD_KINDS = {"t0m1|tm10|tm-10|te": "te", "tm02|t02|tz": "tz", "tm01|t01|t1": "t1", "tp": "tp"}

_NUMBER = r"\+?((?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?)"
_UNIT = r" ?([a-z]*)"
_CENTRE = re.compile(_NUMBER + _UNIT)
_RANGE = re.compile(rf"{_NUMBER}{_UNIT} ?(?:[-\u2010-\u2015\u2212~]|to|\.\.\.?|<=? ?[a-z]\w* ?<=?) ?{_NUMBER}{_UNIT}")
_INTERVAL = re.compile(rf"[\[(\]] ?{_NUMBER}() ?(?:[,;]|-) ?{_NUMBER} ?[\])\[]{_UNIT}")
_BELOW = re.compile(rf"(?:<=?|under|below) ?{_NUMBER}{_UNIT}")
_ABOVE = re.compile(rf"(?:>=?|over|above|(?=.*\+$)) ?{_NUMBER}{_UNIT} ?\+?")
_TOTAL = re.compile(r"(sum|total|all|\u03c3)s?\b.*", re.I)
_HEIGHT_UNIT = re.compile(r"(?<![a-z])(?:hs|hm0|swh|h|height)(?: ?[\[(] ?| in |[_ ])([a-z]+)(?![a-z\d])")
_EMPTY_CELLS = ("", "-", "\u2013", "\u2014")


class ScatterTable(NamedTuple):
    heights: Floats  # m, rising
    periods: Floats  # s, of the peak
    shares: Floats  # of the time, by height and period
    notes: list[str]


class _Row(NamedTuple):
    line: int
    cells: list[str]


class _Bin(NamedTuple):
    low: float  # this and the next: NaN at an open end, and equal for a bin that is given by its centre
    high: float
    unit: str


def read_scatter_table(source: Source, spec: voyage.Weather) -> ScatterTable:
    name = source.name
    header, *rows = _rows(source)
    corner = header.cells[0]
    columns = [at for at, cell in enumerate(header.cells) if at and not _TOTAL.fullmatch(cell)]
    top = [_bin(header.cells[at], name, header.line) for at in columns]
    side = [_bin(row.cells[0], name, row.line) for row in rows]
    counts = _counts(header, rows, columns, name)
    kind = _period_kind(corner, spec, name)
    notes = []
    if any(one.low != one.high for one in (*top, *side)):
        notes.append(f"{name}: each range counts as its middle, and an open one is as wide as the bin beside it.")

    if _is_on_its_side(top, side, counts, _height_unit(corner)):
        top, side, counts = side, top, counts.T
        notes.append(f"{name}: its first line is read as the wave heights, and its first column as the periods.")
    heights = _centres(side) * _factors(side, _height_unit(corner), "length", name)
    periods = _centres(top) * _factors(top, "s", "duration", name)
    if not (periods > 0).all():
        raise InputError(f"{name} needs periods above 0.")
    _refuse_impossible_seas(heights, periods, counts, name)
    order = np.argsort(heights)
    peak_periods = periods / over_peak_period(kind, spec.jonswap_gamma)
    return ScatterTable(heights[order], peak_periods, counts[order] / counts.sum(), notes)


def _rows(source: Source) -> list[_Row]:
    """Return the header and the rows of counts, without titles, comments and totals."""
    rows: list[_Row] = []
    separator = ""
    for number, line in enumerate(decode_text(as_table(source)).splitlines(), 1):
        if line.startswith("#") or not re.search(r"\d", line):
            continue
        own_separator = separator or next((mark for mark in ";\t" if mark in line), ",")
        try:
            cells = next(csv.reader([line], delimiter=own_separator, skipinitialspace=True))
        except csv.Error as error:
            raise InputError(f"{source.name}, line {number}: cannot be split into cells ({error}).") from None
        cells = [_tidy(cell) for cell in cells]
        while cells and not cells[-1]:
            cells.pop()
        is_title = not rows and not any(_parse_bin(cell) for cell in cells[1:])
        if cells and not is_title and not (rows and _TOTAL.fullmatch(cells[0])):
            separator = own_separator
            rows.append(_Row(number, cells))
            if len(rows) * len(rows[0].cells) > _MOST_CELLS:
                raise InputError(f"{source.name} has over {_MOST_CELLS:,} cells, so it is no scatter table.")
    if len(rows) < 2:
        raise InputError(f"{source.name} needs the periods along its first line, and a line for each wave height.")
    return rows


def _tidy(cell: str) -> str:
    return " ".join(cell.lower().replace("≤", "<=").replace("≥", ">=").split())


def _parse_bin(cell: str) -> _Bin | None:
    """Return the bin that a cell such as "7", "6-8 s", "(6, 8]" or ">14" stands for, or None."""

    def number(text: str) -> float:
        return float(text.replace(",", "."))

    if len(cell) > 60:  # the patterns would be slow
        return None
    if found := _CENTRE.fullmatch(cell):
        return _Bin(number(found[1]), number(found[1]), found[2])
    if found := _RANGE.fullmatch(cell) or _INTERVAL.fullmatch(cell):
        return _Bin(number(found[1]), number(found[3]), found[4] or found[2])
    if found := _BELOW.fullmatch(cell):
        return _Bin(np.nan, number(found[1]), found[2])
    if found := _ABOVE.fullmatch(cell):
        return _Bin(number(found[1]), np.nan, found[2])
    return None


def _bin(cell: str, file: str, line: int) -> _Bin:
    found = _parse_bin(cell)
    if found is None or found.low > found.high or np.fmax(found.low, found.high) > _LARGEST_COUNT:
        raise InputError(
            f"{file}, line {line}: {cell[:40]!r} is no wave height or period. Give a number, or a range such as 6-8."
        )
    return found


def _centres(bins: list[_Bin]) -> Floats:
    """Return the middle of each bin. An open one is as wide as the nearest that is closed."""
    low, high = np.array([one[:2] for one in bins]).T
    centres = (low + high) / 2
    closed = np.flatnonzero(~np.isnan(centres))
    for at in np.flatnonzero(np.isnan(centres)):
        edge = np.fmax(low[at], high[at])
        half_width = np.abs(centres[closed] - edge).min() if closed.size else 0.0
        centres[at] = edge + half_width if np.isnan(high[at]) else max(edge - half_width, edge / 2)
    return centres


def _height_unit(corner: str) -> str:
    """Return the unit that the first cell gives for the heights, as "Hs (ft)/Tp (s)" does."""
    found = _HEIGHT_UNIT.search(corner)
    is_bracketed = found is not None and re.search(r"[\[(]", found[0])
    return found[1] if found and (is_bracketed or to_si(found[1], "length")) else "m"


def _factors(bins: list[_Bin], usual_unit: str, measure: Measure, file: str) -> Floats:
    """Return each bin's factor to SI. One with no unit has that of the other bins, or else `usual_unit`."""
    usual_unit = next((one.unit for one in bins if one.unit), usual_unit)
    factors = []
    for unit in (one.unit or usual_unit for one in bins):
        if (factor := to_si(unit, measure)) is None:
            raise InputError(f'{file}: "{unit}" is no known unit of {measure}. Give heights in m and periods in s.')
        factors.append(factor)
    return np.array(factors)


def _counts(header: _Row, rows: list[_Row], columns: list[int], file: str) -> Floats:
    thousands = _thousands_separator(header, rows, file)
    counts = np.zeros((len(rows), len(columns)))
    for at, row in enumerate(rows):
        if len(row.cells) > len(header.cells):
            raise InputError(f"{file}, line {row.line}: has more cells than the header.")
        for column, cell in enumerate(row.cells[index] for index in columns if index < len(row.cells)):
            text = cell.removesuffix("%").replace(thousands, "")
            text = re.sub(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))", "", text).replace(",", ".")
            try:
                counts[at, column] = 0.0 if cell in _EMPTY_CELLS else float(text)
            except ValueError:
                counts[at, column] = np.nan
            if not 0 <= counts[at, column] <= _LARGEST_COUNT:
                raise InputError(
                    f"{file}, line {row.line}: {cell[:40]!r} is not a count, which is a number from 0 to 1e15."
                )
    if not counts.any():
        raise InputError(f"{file} needs counts that are not all 0.")
    return counts


def _thousands_separator(header: _Row, rows: list[_Row], file: str) -> str:
    """Return the mark that groups the digits of the counts, or an empty string. The other mark is the decimal one."""
    counts = [(row.line, cell.removesuffix("%").strip()) for row in rows for cell in row.cells[1:]]
    labels = [cell for cell in (*header.cells[1:], *(row.cells[0] for row in rows)) if not _INTERVAL.fullmatch(cell)]
    grouping, decimal = {}, set()
    for mark in ",.":
        grouped = re.compile(rf"[1-9]\d{{0,2}}(\{mark}\d{{3}})+([^\d\{mark}]\d+)?")
        marked = [(line, cell) for line, cell in counts if mark in cell]
        if marked and all(grouped.fullmatch(cell) for _, cell in marked):
            grouping[mark] = marked[0]
        if any(re.search(rf"\d\{mark}\d", cell) for cell in labels) or (marked and mark not in grouping):
            decimal.add(mark)
    for mark, (line, cell) in grouping.items():
        if mark in decimal:
            continue
        if decimal:
            return mark
        # If every count has three digits after the mark, the shares are the same either way.
        if mark == "," and any(re.fullmatch(r"[1-9]\d*", other) for _, other in counts):
            raise InputError(
                f"{file}, line {line}: the comma in {cell} may mark thousands or decimals. Save the counts without it."
            )
    return ""


def _period_kind(corner: str, spec: voyage.Weather, file: str) -> str:
    named = (kind for names, kind in _PERIOD_KINDS.items() if re.search(rf"(?<![a-z])({names})(?![a-z])", corner))
    in_corner = next(named, None)
    if (kind := spec.scatter_period or in_corner) is None:
        raise InputError(
            f'{file} does not say which period it has. Set weather.scatter_period to "tp", "te", "t1" or "tz".'
        )
    return kind


def _is_mostly_breaking(heights: Floats, periods: Floats, counts: Floats) -> bool:
    """Return whether most of the seas are steeper than a wave can be."""
    wavelengths = GRAVITY * periods**2 / (2 * np.pi)
    return bool(counts[heights[:, None] > _BREAKING_STEEPNESS * wavelengths].sum() > counts.sum() / 2)


def _is_on_its_side(top: list[_Bin], side: list[_Bin], counts: Floats, height_unit: str) -> bool:
    """Return whether the heights run along the first line. The first cell cannot tell: "Tz/Hs" is written for both."""
    if any(one.unit for one in (*top, *side)):
        return any(to_si(one.unit, "length") for one in top) or any(to_si(one.unit, "duration") for one in side)
    along, down = _centres(top), _centres(side)
    metres = to_si(height_unit, "length") or 1.0
    if metres * along.min() > _HIGHEST_FIRST_BIN:
        return False
    return _is_mostly_breaking(metres * down, along, counts) and not _is_mostly_breaking(metres * along, down, counts.T)


def _refuse_impossible_seas(heights: Floats, periods: Floats, counts: Floats, file: str) -> None:
    highest, longest = heights[counts.any(axis=1)].max(), periods[counts.any(axis=0)].max()
    if highest > QUANTITIES["wave_height"].most:
        raise InputError(f"{file} counts seas of {highest:g} m, and none is that high. Give the heights in m.")
    if longest > QUANTITIES["wave_period"].most:
        raise InputError(f"{file} counts seas of {longest:g} s, and none is that long. Give the periods in s.")
    if _is_mostly_breaking(heights, periods, counts):
        raise InputError(f"{file}: most of its seas are steeper than a wave can be. Give heights in m, periods in s.")
