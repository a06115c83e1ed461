"""A column of dates and times, brought to seconds since 1970 UTC."""

import math
import re
from datetime import date

import numpy as np
import pandas as pd

from explorer.tables.advice import no_unit
from explorer.tables.cells import NOT_AVAILABLE, as_objects, clean_text, distinct
from explorer.tables.headers import Match
from explorer.tables.numerals import normalise, split_numeral
from explorer.tables.quantities import Context, read_numbers, read_quantity

_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(Z| UTC|[-+]\d\d:?\d\d)?")
_IN_UTC = re.compile(rb"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.(\d+))?(?:Z| UTC|\+00:?00)?")


def read_iso(cells: np.ndarray) -> np.ndarray | None:
    """Seconds since 1970 from a column of bytes, or None if any cell is not plainly an ISO time."""
    is_filled = cells.view(np.uint8)[:: cells.itemsize] != 0
    filled = cells if is_filled.all() else cells[is_filled]
    seconds = np.full(len(cells), np.nan)
    for read in (_read_fixed_places, _read_with_pandas):
        if len(filled) and (found := read(filled)) is not None:
            seconds[is_filled] = found
            return seconds
    return None


def _read_fixed_places(cells: np.ndarray) -> np.ndarray | None:
    """For cells that differ from the first only in the digits of their date and time."""
    first = bytes(cells[0])
    if (layout := _IN_UTC.fullmatch(first)) is None:
        return None
    places = cells.view(np.uint8).reshape(len(cells), -1)[:, : len(first) + 1]
    pattern = np.frombuffer(first + b"\0", np.uint8)
    is_digit = (pattern - ord("0") < 10) & (np.arange(len(pattern)) < max(19, layout.end(1)))
    digits = places - np.where(is_digit, ord("0"), pattern).astype(np.uint8)
    if (digits > np.where(is_digit, 9, 0).astype(np.uint8)).any():
        return None

    def number(start: int, stop: int) -> np.ndarray:
        value = digits[:, start].astype(np.int32)
        for place in range(start + 1, stop):
            value = 10 * value + digits[:, place]
        return value

    year, month, day = number(0, 4), number(5, 7), number(8, 10)
    hour, minute, second = number(11, 13), number(14, 16), number(17, 19)
    if year.min() < 1 or month.min() < 1 or month.max() > 12 or hour.max() > 23 or max(minute.max(), second.max()) > 59:
        return None
    months = 12 * (year - 1970) + month - 1
    month_starts = np.arange(months.min(), months.max() + 2).astype("datetime64[M]").astype("datetime64[D]").astype(int)
    months -= months.min()
    days = month_starts[months] + day - 1
    if day.min() < 1 or (days >= month_starts[months + 1]).any():
        return None
    seconds = 86400.0 * days + (3600 * hour + 60 * minute + second)
    if decimals := min(len(layout[1] or b""), 9):
        seconds += number(20, 20 + decimals) / 10**decimals
    return seconds


def _read_with_pandas(cells: np.ndarray) -> np.ndarray | None:
    """For offsets from UTC, and fractions of a second in only some cells."""
    if (layout := _ISO.fullmatch(cells[0].decode(errors="replace"))) is None:
        return None
    # pandas takes "now" or "2024" for a time, and before version 3 gives a time with no zone the last offset it saw.
    has_offset = layout[1] not in (None, "Z", " UTC")
    if np.strings.str_len(cells).min() < (19 + len(layout[1]) if has_offset else 16):
        return None
    try:
        texts = pd.Index([cell.decode().removesuffix(" UTC") for cell in cells.tolist()], dtype=object)
        times = pd.to_datetime(texts, format="ISO8601", utc=True, cache=False)
    except ValueError:
        return None
    return (times.tz_localize(None).to_numpy() - np.datetime64(0, "s")) / np.timedelta64(1, "s")


_DAY = 86400.0
_EPOCH = date(1970, 1, 1).toordinal()
_SPREADSHEET_EPOCH_DAYS = 25569
_COMPACT = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)[T _]?(\d\d)(\d\d)(\d\d)Z?")
_DOTTED_CLOCK = re.compile(r"(.+ \d\d?)\.(\d\d)(?:\.(\d\d))?")
_DATE_AND_HOUR = re.compile(r"(.*?)(?:T|,? +|_)(\d\d?)")
_AFTER_HOUR = re.compile(
    r"([0-5]\d)(?::([0-5]\d|60)([.,]\d+)?)? ?(?:([ap])\.?m\.?)?"
    r" ?(?:z|utc|gmt)? ?(?:([-+])([01]?\d)(?::?([0-5]\d))?)?(?: utc)?",
    re.I,
)
_MONTH_NAMES = (
    "jan|feb fév|mar mär mrz|apr avr|may mai maj mei|jun juin|jul juil|aug aoû|sep|oct okt|nov|dec des dez déc"
)
_MONTHS = {name: number for number, names in enumerate(_MONTH_NAMES.split("|"), 1) for name in names.split()}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ", re.I)
_ORDERS = ("day_first", "month_first")


def is_clock(cells: np.ndarray) -> bool:
    """Whether a column holds times of day without their dates."""
    return re.match(r"\d\d?:\d\d", _first_text(cells)) is not None


def join_date_and_clock(dates: np.ndarray, clocks: np.ndarray) -> np.ndarray:
    joined = [
        f"{str(day).strip().removesuffix(' 00:00:00')} {clock}".strip()
        for day, clock in zip(as_objects(dates), as_objects(clocks), strict=True)
    ]
    return np.array(joined, dtype=object)


def read_times(match: Match, cells: np.ndarray, context: Context) -> np.ndarray:
    """Seconds since 1970. A time without a zone counts as UTC, and elapsed time counts from 1970."""
    if cells.dtype.kind == "M":
        return (cells - np.datetime64(0, "s")) / np.timedelta64(1, "s")
    if cells.dtype.kind == "S" and (seconds := read_iso(cells)) is not None:
        return seconds
    cells = as_objects(cells)
    first = _first_text(cells)
    if split_numeral(first) and not _COMPACT.fullmatch(first) and first.count(".") < 2:
        if match.unit and match.unit.label:
            return read_quantity(match, cells, context)[0]
        return _read_counts(match, cells, context)
    return _read_spelled(match, cells, context)


def _first_text(cells: np.ndarray) -> str:
    texts = (normalise(clean_text(cell)) for cell in cells)
    return next((text for text in texts if text.casefold() not in NOT_AVAILABLE), "")


def _read_counts(match: Match, cells: np.ndarray, context: Context) -> np.ndarray:
    """Plain numbers, whose size tells Unix time from a spreadsheet's count of days."""
    numbers, factors, unit = read_numbers(match, cells, context)
    context.bad.add(match.header, cells, np.isinf(numbers), "is not a finite number.")
    known = numbers[np.isfinite(numbers)]
    if unit:
        context.bad.add(match.header, cells, np.isnan(factors) & ~np.isnan(numbers), "has no unit.")
        return numbers * factors
    if len(known):
        for per_second, name in ((1, "seconds"), (1e3, "milliseconds"), (1e6, "microseconds"), (1e9, "nanoseconds")):
            if known.min() > 3e8 * per_second and known.max() < 4.2e9 * per_second:
                context.notes.append(f"{context.name}: column {match.header} read as Unix time in {name}.")
                return numbers / per_second
        if known.min() > 29_000 and known.max() < 73_000 and (known % 1).any():
            context.notes.append(f"{context.name}: column {match.header} read as spreadsheet dates.")
            # Ten decimals of a day leave an error of microseconds.
            return np.round((numbers - _SPREADSHEET_EPOCH_DAYS) * _DAY, 2)
    reason = no_unit(match.column, match.header, numbers, context.options)
    context.bad.add(match.header, cells, np.isfinite(numbers), reason, once=True)
    return numbers


def _read_spelled(match: Match, cells: np.ndarray, context: Context) -> np.ndarray:
    """Cut at the first colon, each half has few distinct values even in a year of rows, and is parsed once."""
    texts = [cell if isinstance(cell, str) and ":" in cell else _with_colon(cell) for cell in cells]
    cuts = [text.find(":") for text in texts]
    start_codes, starts = distinct(np.array([text[:cut] for text, cut in zip(texts, cuts, strict=True)], dtype=object))
    rest_codes, rests = distinct(
        np.array([text[cut + 1 :] for text, cut in zip(texts, cuts, strict=True)], dtype=object)
    )

    splits = [_DATE_AND_HOUR.fullmatch(normalise(start)) for start in starts]
    hours = np.array([float(split[2]) if split else np.nan for split in splits])[start_codes]
    date_codes, dates = distinct(np.array([split[1] if split else "" for split in splits], dtype=object))
    days = _choose_order(match, cells, dates, date_codes[start_codes], context)
    past_hour, half_day = np.array([_after_hour(rest) for rest in rests])[rest_codes].T
    has_half_day = ~np.isnan(half_day)
    hours[hours > np.where(has_half_day, 12, 24)] = np.nan
    seconds = days * _DAY + np.where(has_half_day, hours % 12 + half_day, hours) * 3600 + past_hour

    is_bad = np.isnan(seconds) & (starts != "")[start_codes]
    order = context.options.date_order
    setting = f' with {context.options.key}.date_order = "{order}"' if order else ""
    context.bad.add(match.header, cells, is_bad, f"is not a date and time{setting}. Write it like 2024-01-31 14:30.")
    return seconds


def _with_colon(cell: object) -> str:
    text = normalise(clean_text(cell))
    if text.casefold() in NOT_AVAILABLE:
        return ":"
    if compact := _COMPACT.fullmatch(text):
        return "{}-{}-{} {}:{}:{}".format(*compact.groups())
    if dotted := _DOTTED_CLOCK.fullmatch(text):
        return "{}:{}:{}".format(*dotted.groups("00"))
    return text if ":" in text else f"{text} 0:00"


def _after_hour(text: str) -> tuple[float, float]:
    """Seconds past the hour less the zone's offset; and 0 for a.m., 12 for p.m., NaN for neither."""
    if (parts := _AFTER_HOUR.fullmatch(normalise(text))) is None:
        return math.nan, math.nan
    minute, second, fraction, half, sign, zone_hours, zone_minutes = parts.groups("")
    offset = (3600 * int(zone_hours or 0) + 60 * int(zone_minutes or 0)) * (-1 if sign == "-" else 1)
    seconds = 60 * int(minute) + float((second or "0") + fraction.replace(",", ".")) - offset
    return seconds, {"a": 0.0, "p": 12.0, "": math.nan}[half.lower()]


def _choose_order(
    match: Match, cells: np.ndarray, dates: np.ndarray, codes: np.ndarray, context: Context
) -> np.ndarray:
    """Each row's days since 1970, in the one order of day and month that fits the column."""
    days = {order: np.array([_days(text, order) for text in dates]) for order in _ORDERS}
    if context.options.date_order:
        return days[context.options.date_order][codes]
    day_first, month_first = (days[order] for order in _ORDERS)
    failures = np.isnan(day_first).sum(), np.isnan(month_first).sum()
    if failures[0] != failures[1]:
        order = context.proven["date_order"] = _ORDERS[int(failures[0] > failures[1])]
        return days[order][codes]
    # Nobody writes the month first with dots.
    is_open = (np.abs(day_first - month_first) > 0) & np.array(["." not in text for text in dates])
    key = f"{context.options.key}.date_order"
    reason = f'may have the day or the month first. Set {key} = "day_first" or {key} = "month_first".'
    context.bad.add(match.header, cells, is_open[codes], reason, once=True)
    return day_first[codes]


def _days(text: str, order: str) -> float:
    parts = re.findall(
        r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b|[年月日]", " ", _WEEKDAY.sub("", text)).lower()
    )
    if len(parts) != 3:
        return math.nan
    if len(parts[0]) == 4 and parts[0].isdigit():
        year, month, day = parts
    elif parts[1].isalpha() or (parts[0].isdigit() and order == "day_first"):
        day, month, year = parts
    else:
        month, day, year = parts
    try:
        month_number = int(month) if month.isdigit() else _MONTHS.get(month[:4]) or _MONTHS[month[:3]]
        full_year = int(year) + ((2000 if int(year) < 70 else 1900) if len(year) == 2 else 0)
        return date(full_year, month_number, int(day)).toordinal() - _EPOCH if len(year) in (2, 4) else math.nan
    except (KeyError, ValueError, OverflowError):
        return math.nan
