"""What each file of a log holds, going by its header: sensors under operators' own names, or noon reports."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from explorer.errors import InputError
from explorer.monitoring.bare_signals import header_row_for
from explorer.monitoring.fuel_headers import Burning, burning_of
from explorer.monitoring.header_guesses import (
    DURATION,
    REPORT_COLUMNS,
    THROUGH_WATER,
    Mappings,
    fuel_mappings,
    has_a_row_a_day,
    has_daily_fuel,
    optional_columns,
    other_grade_mappings,
    recognised,
    sensor_mappings,
    stand_in_mappings,
    time_headers,
)
from explorer.monitoring.sensors import columns_of, sensors_of
from explorer.monitoring.ship import LoggedShip
from explorer.tables import Column, ReadOptions
from explorer.tables.advice import DATE, Head
from explorer.tables.chunks import head_of
from explorer.tables.headers import HeaderMatcher, plain
from explorer.tables.units import BRACKETS, squash, unit_in

# Short names that are no columns of a log, but show which of a file's first rows is its header.
_FUEL_HINTS = [Column(name, "fuel") for name in ("me", "ae", "hfo", "vlsfo", "mgo", "mdo")]


@dataclass(frozen=True)
class LogFile:
    """One file of a log, and how to read it."""

    path: Path
    head: Head
    matcher: HeaderMatcher
    fuels: dict[str, Burning]  # the columns that are no sensor of their own
    is_reports: bool  # each row is of the hours before it
    notes: tuple[str, ...]

    @property
    def is_over_ground(self) -> bool:
        """Whether the header of the speed says that it is over ground."""
        speeds = (header for key, header in self.matcher.options.mapped if key.startswith("speed"))
        return any(re.search("sog|gps|ground", header, re.I) for header in speeds)

    @property
    def hours_are_steamed(self) -> bool:
        """Whether a report's hours are those under way, rather than all since the last report."""
        headers = self.headers_of("duration")
        return len(headers) == 1 and re.search("steam|sail|sea|under ?way", headers[0], re.I) is not None

    def headers_of(self, name: str) -> list[str]:
        """Return the headers that are read as the column `name`."""
        return [header for header, match in recognised(self.matcher, self.head) if match.column.name == name]

    @property
    def names(self) -> frozenset[str]:
        """The columns that the file has, besides the time."""
        return frozenset(self.matcher.names_in(self.head.headers) - {"time"})


def _keys_beyond_sensors(ship: LoggedShip, options: ReadOptions) -> list[str]:
    """Return the mapped keys that name none of the ship's sensors."""
    sensors = HeaderMatcher(columns_of(sensors_of(ship)), ReadOptions(options.key))
    return [key for key in options.columns if not sensors.recognise(key)]


def _mapped_fuels(ship: LoggedShip, keys: list[str]) -> dict[str, Burning]:
    """Return the consumer and fuel of each key that names them, by that key without its unit."""
    fuels = {}
    for key in keys:
        burning = burning_of(key, ship)
        if burning:
            unit = unit_in(key, "fuel")
            name = re.sub(rf"_{unit.suffix}$", "", key) if unit else key
            fuels[name] = burning
    return fuels


def _matcher(ship: LoggedShip, options: ReadOptions, *, is_daily: bool = False) -> HeaderMatcher:
    """Return a matcher for the ship's sensors, and for the other columns that `options` maps."""
    keys = _keys_beyond_sensors(ship, options)
    optional = HeaderMatcher(optional_columns(ship), ReadOptions(options.key))
    matches = (optional.recognise(key) for key in keys)
    columns = columns_of(sensors_of(ship))
    columns += {match.column for match in matches if match}
    columns += [Column(name, "fuel", needs_all_parts=True) for name in _mapped_fuels(ship, keys)]
    if is_daily or DURATION in columns:
        columns = [replace(column, usual_unit="t") if column.kind == "fuel" else column for column in columns]
    return HeaderMatcher(columns, options)


def _notes_on_guesses(mappings: Mappings, name: str) -> Iterator[str]:
    """Yield a note on the headers that were read under another name, and one if the speed may be over ground."""
    renamed = []
    for key, mapped in mappings.items():
        headers = [mapped] if isinstance(mapped, str) else mapped
        if len(headers) > 1 or not squash(headers[0]).startswith(squash(key)):
            renamed.append(f"{' + '.join(headers)} as {key}")
    if renamed:
        yield f"{name}: read {'; '.join(renamed)}."
    speeds = [str(header) for key, header in mappings.items() if key.startswith(("speed", "distance"))]
    if speeds and not THROUGH_WATER.search(speeds[0]):
        yield f"{name}: {speeds[0]} may be over ground. It is used as through the water, less any current in [weather]."


def _refuse_percent_as_ratio(options: ReadOptions, head: Head) -> None:
    for key, header in options.mapped:
        if key.endswith("pitch_ratio") and "%" in f"{header}{head.unit_under(header)}":
            right = options.mapping_line(key.replace("ratio", "percent"), header)
            raise InputError(
                f'{head.where}: {options.key}.columns.{key} names "{header}", but that is in %. Set {right} instead.'
            )


def _file_name_mappings(path: Path, matcher: HeaderMatcher, head: Head) -> Mappings:
    """Return the mapping for a file that is named after its one signal, and calls that column "value"."""
    signal = path.name.partition(".")[0]
    mappings = Mappings()
    for header in matcher.unknown(head):
        bracketed = BRACKETS.fullmatch(header)
        without_unit = bracketed[1] if bracketed else header
        if squash(without_unit) == "value" and matcher.recognise(signal):
            mappings[signal] = header
    return mappings


def _guess_mappings(path: Path, head: Head, ship: LoggedShip, options: ReadOptions, *, conditions: bool) -> Mappings:
    """Return mappings for the headers that `options` leaves unknown. Later guesses see what earlier ones left."""
    matcher = _matcher(ship, options)
    mappings = _file_name_mappings(path, matcher, head)
    mappings |= other_grade_mappings(ship, matcher, head)
    matcher = _matcher(ship, options.with_columns(mappings))
    mappings |= fuel_mappings(ship, matcher, head)
    matcher = _matcher(ship, options.with_columns(mappings))
    return mappings | sensor_mappings(ship, matcher, head, conditions=conditions)


def _holds_reports(matcher: HeaderMatcher, head: Head) -> bool:
    """Return whether a file holds reports: it has amounts of fuel, or hours, or fuel per day on bare dates."""
    if has_daily_fuel(matcher, head, as_amount=True) or "duration" in matcher.names_in(head.headers):
        return True
    has_only_dates = all(DATE.fullmatch(head.first_cell(header)) for header in time_headers(matcher, head))
    return has_only_dates and has_daily_fuel(matcher, head)


def _describe(path: Path, head: Head, ship: LoggedShip, options: ReadOptions, *, conditions: bool) -> LogFile:
    _refuse_percent_as_ratio(options, head)
    mappings = _guess_mappings(path, head, ship, options, conditions=conditions)
    completed = options.with_columns(mappings)
    matcher = _matcher(ship, completed, is_daily=has_a_row_a_day(head))
    is_reports = _holds_reports(matcher, head)
    stand_ins = stand_in_mappings(matcher, head) if is_reports else {}
    if stand_ins:
        completed = options.with_columns(mappings | stand_ins)
        matcher = _matcher(ship, completed, is_daily=True)
    fuels = _mapped_fuels(ship, _keys_beyond_sensors(ship, completed))
    notes = list(_notes_on_guesses(mappings, str(path)))
    if options.header_row:
        notes.append(f"{path}: it has no header row, and is read as {', '.join(options.header_row[:2])}.")
    return LogFile(path, head, matcher, fuels, is_reports, tuple(notes))


def _keys_with_header_in(head: Head, options: ReadOptions) -> set[str]:
    """Return the mapped keys whose header a file has."""
    headers = {plain(header) for header in head.headers}
    return {key for key, header in options.mapped if plain(header) in headers}


def describe_files(paths: Sequence[Path], ship: LoggedShip, *, conditions: bool) -> list[LogFile]:
    """Return how to read each file. With `conditions`, any log's draught and wind are read.

    A mapping of the study applies to the files that have its header, or to all if none has.
    """
    options = ship.log.read_options("log")
    finder = HeaderMatcher([*_matcher(ship, options).columns, *REPORT_COLUMNS, *_FUEL_HINTS], options)
    heads = [head_of(path, finder) for path in paths]
    made_up_headers = [
        () if finder.names_in(head.headers) else header_row_for(path, head)
        for path, head in zip(paths, heads, strict=True)
    ]
    for index, header_row in enumerate(made_up_headers):
        if header_row:
            heads[index] = head_of(paths[index], HeaderMatcher(finder.columns, replace(options, header_row=header_row)))

    keys_by_file = [_keys_with_header_in(head, options) for head in heads]
    keys_in_no_file = options.columns.keys() - set().union(*keys_by_file)
    files = []
    for path, head, keys, header_row in zip(paths, heads, keys_by_file, made_up_headers, strict=True):
        columns = {key: header for key, header in options.columns.items() if key in keys | keys_in_no_file}
        own_options = replace(options, columns=columns, header_row=header_row)
        files.append(_describe(path, head, ship, own_options, conditions=conditions))
    return files
