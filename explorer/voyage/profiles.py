"""Operating profiles, whose "time" is the hours or the share of time in each mode, and not a clock."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from evaluators.constants import HOUR
from explorer.errors import InputError
from explorer.schema.values import FORMAT
from explorer.tables import Column, ReadOptions, Source, Table, read_table
from explorer.tables.advice import Head
from explorer.tables.headers import HeaderMatcher
from explorer.tables.reader import find_head
from explorer.tables.units import BRACKETS, find_unit, squash, words
from explorer.voyage.columns import COLUMNS, headers
from explorer.voyage.tracks.layouts import SPEED, TIME

_LABELS = ("mode", "operatingmode", "operationmode", "operation", "activity", "condition", "phase", "task")
_OF_TIME = {"time", "operating", "operation", "operational", "sailing", "steaming", "running", "spent", "total", "of"}
_OF_A_YEAR = {"annual", "yearly", "per", "year", "yr", "y", "a", "in", "mode", "duration"}
_SHARES = {"percent", "pct", "percentage", "share", "fraction", "proportion"}
_MOST_MODES, _LONGEST_PROFILE = 50, 20_000  # rows, bytes
_LONGEST_REPORT, _SHORTEST_REPORT = 48 * HOUR, 3 * HOUR
_LABEL = Column("name", "text", (*COLUMNS["name"].aliases, *_LABELS))


class Reading(NamedTuple):
    options: ReadOptions
    notes: tuple[str, ...] = ()


def _key_for(header: str, head: Head) -> str | None:
    """The name of a header that holds time spent, with its unit."""
    text = re.sub(r"(?i)(\bper |\ba |/ ?)(day|d|week|month)\b", "", f"{header} {head.unit_under(header)}")
    parts = [word for word in words(text) if word not in _OF_TIME | _OF_A_YEAR]
    if parts and set(parts) <= _SHARES:
        return "time_share_percent" if {"percent", "pct", "percentage"} & set(parts) else "time_share"
    units = {find_unit("duration", word) for word in parts}
    return f"duration_{unit.suffix}" if len(units) == 1 and (unit := units.pop()) else None


def _is_time_spent(table: Table, header: str, key: str, options: ReadOptions) -> bool:
    """Whether a column such as "Time (h)" holds each row's own hours. A clock starts at zero, or at least rises."""
    time = table["time"][np.isfinite(table["time"])]
    if not len(time) or (time[0] == 0 and (np.diff(time) > 0).all()):
        return False
    if "name" in table and len(set(table["name"]) - {""}) == len(table):
        return True
    speeds = np.diff(table["speed"]) if "speed" in table else np.zeros(1)
    is_graded = len(time) > 2 and ((speeds > 0).all() or (speeds < 0).all())
    might_be = len(time) <= _MOST_MODES and (is_graded or np.diff(time, prepend=time[0]).max() >= 24 * HOUR)
    if might_be or (np.diff(time) < 0).any():
        as_clock = (
            f" If it is the time since the start, set {options.mapping_line(key.replace('duration', 'time'), header)}."
        )
        cause = "may be a clock, or the time spent in each row" if (np.diff(time) >= 0).all() else "does not rise"
        raise InputError(
            f'{table.name}: "{header}" {cause}. If it is the time spent, set {options.mapping_line(key, header)}.'
            + as_clock * bool((np.diff(time) >= 0).all())
        )
    return False


def _refuse_bare_time(source: Source, head: Head, clocks: list[str], matcher: HeaderMatcher) -> None:
    """Beside named modes, plain numbers under "Time" are seldom seconds on a clock."""
    has_modes = any(squash(header) in ("name", *_LABELS) for header in head.headers)
    for header in clocks if has_modes and len(source.data) <= _LONGEST_PROFILE else ():
        cell = head.first_cell(header)
        if re.fullmatch(r"\d{1,4}([.,]\d+)? ?%?", cell) and not matcher.is_settled(header):
            keys = ["time_share_percent"] if "%" in cell else ["duration_h", "time_share_percent", "time_s"]
            lines = " or ".join(matcher.options.mapping_line(key, header) for key in keys)
            raise InputError(f'{source.name}: "{header}" has no unit. By what it is, set {lines}.')


def _are_reports(table: Table) -> bool:
    """Noon reports, rather than a log with a counter of running hours."""
    apart = np.abs(np.diff(table["time"]))
    return bool(
        len(apart)
        and np.median(apart) >= _SHORTEST_REPORT
        and np.nanmax(table["duration"], initial=0) <= _LONGEST_REPORT
    )


def _time_spent(
    source: Source, head: Head, matcher: HeaderMatcher, column_format: int, notes: list[str]
) -> dict[str, str]:
    options = matcher.options
    clocks = [header for header in head.headers if (match := matcher.recognise(header)) and match.column == TIME]
    keys = {
        header: key for header in head.headers if not matcher.is_settled(header) and (key := _key_for(header, head))
    }
    if not keys:
        _refuse_bare_time(source, head, clocks, matcher)
        return {}
    header = min(keys, key=lambda one: (one in clocks, keys[one].startswith("time_share")))
    mapping = {keys[header]: header}

    def read(mapped: dict[str, str], *columns: Column) -> Table:
        kept = {key: to for key, to in options.columns.items() if key.startswith("time_") or key == "time"}
        return read_table(source, columns, replace(options, columns=kept | mapped))

    if clocks == [header] and head.unit_of(header, TIME):
        is_short = keys[header] == "duration_s"
        if is_short and len(source.data) > _LONGEST_PROFILE:
            return {}
        table = read({}, TIME, _LABEL, SPEED)
        if not is_short and _is_time_spent(table, header, keys[header], options):
            return mapping
        time = table["time"]
        if len(time) <= _MOST_MODES and (
            "name" in table or time[0] or np.diff(time, prepend=0).max() > _LONGEST_REPORT
        ):
            line = options.mapping_line(keys[header], header)
            notes.append(f'{source.name}: "{header}" is read as a clock. If it is the time in each row, set {line}.')
        return {}
    if clocks in ([], [header]):
        return mapping
    is_read = column_format > 1 and keys[header] == "duration_h" and header not in clocks
    return mapping if is_read and _are_reports(read(mapping, TIME, COLUMNS["duration"].header())) else {}


def recognise(source: Source, options: ReadOptions, column_format: int) -> Reading:
    """`options`, with the mappings that a file needs whose headers are a profile's or a noon report's."""
    matcher = HeaderMatcher([TIME, Column("mmsi", "number"), *headers(FORMAT, options, of_track=False)], options)
    head = find_head(source, matcher)
    found, unknown = matcher.names_in(head.headers), matcher.unknown(head)
    mapping: dict[str, str] = {}
    notes: list[str] = []
    if not found & {"duration", "distance", "mmsi"} and not any(
        key.startswith("time_share") for key in options.columns
    ):
        mapping = _time_spent(source, head, matcher, column_format, notes)
    notes.extend(
        f'{source.name}: "{header}" is read as the time spent in each row.'
        for header in mapping.values()
        if not squash(header).startswith("timeshare")
    )
    if mapping and "name" not in found:
        labels = [header for header in unknown if squash(header) in _LABELS]
        mapping |= {"name": labels[0]} if labels else {}
    for header in head.headers if "beaufort" not in options.columns else ():
        name, unit = split.groups() if (split := BRACKETS.fullmatch(header)) else (header, head.unit_under(header))
        is_wind = squash(name) in ("wind", "windspeed") and squash(unit) in ("bft", "bf", "beaufort")
        if (is_wind or squash(header) in ("windbft", "windbf")) and not matcher.is_settled(header):
            mapping["beaufort"] = header
    return Reading(options.with_columns(mapping), tuple(notes))
