"""What each file of a log holds, going by its header: sensors under operators' own names, or noon reports."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from explorer.errors import InputError
from explorer.monitoring.bare_signals import header_row_for
from explorer.monitoring.fuel_headers import ANY_FUEL, Burning, burning_of, fuel_headers, other_grades
from explorer.monitoring.sensors import columns_of, fuel_parts, sensors_of, side_prefixes
from explorer.monitoring.ship import LoggedShip
from explorer.tables import Column, ReadOptions
from explorer.tables.advice import DATE, Head, usual_name
from explorer.tables.chunks import head_of
from explorer.tables.headers import HeaderMatcher, plain
from explorer.tables.numerals import split_numeral
from explorer.tables.positions import axis_of, is_position
from explorer.tables.units import BRACKETS, find_unit, squash, unit_in, words

Mappings = dict[str, str | Sequence[str]]

_DURATION = Column("duration", "duration")
_DISTANCE = Column("distance", "length", usual_unit="nm")
_SPARE_SPEED = Column("spare_speed", "speed")
_OF_REPORTS = (_DURATION, _DISTANCE, _SPARE_SPEED)
_CONDITIONS = (
    *(Column(name, "length", default_unit="m") for name in ("draught", "draught_fore", "draught_aft")),
    Column("beaufort", "number"),
    Column("wind_speed", "speed"),
)
_POSITIONS = tuple(Column(name, "angle", default_unit="deg") for name in ("latitude", "longitude"))
_MEAN = "avg|average|mean|actual"
_DRAUGHT = "draughts?|drafts?"
# Of each column: words of which a header needs one from every group, and then all the others that it may have.
_WORDS = {
    "time": ("date|time|datetime|timestamp", "report|reported|noon|of|utc|gmt|lt|local|end|ship"),
    "speed": ("speed|spd|stw|sog", f"{_MEAN}|log|obs|observed|gps|ship|vessel|over|ground|water|through|made|good"),
    "duration": ("hours?|hrs?|h|time|period", "steaming|steamed|sailing|since|last|previous|report|at|sea|of|duration"),
    "distance": ("distance|dist|miles", "run|sailed|steamed|log|logged|obs|observed|daily|over|ground|gps"),
    "draught": (_DRAUGHT, f"{_MEAN}|mid|midship"),
    "draught_fore": (_DRAUGHT, "fore|fwd|forward|f", ""),
    "draught_aft": (_DRAUGHT, "aft|a", ""),
    "beaufort": ("beaufort|bft|bf|force", "wind|scale|no|number|true|weather"),
    "wind_speed": ("wind|tws", f"{_MEAN}|true|speed"),
    "latitude": ("lat|latitude", "gps|position"),
    "longitude": ("lon|long|lng|longitude", "gps|position"),
    "pitch": ("pitch", "percent", f"{_MEAN}|propeller|prop|cpp|feedback|ratio"),
}
_SIDES = {"port_": "port|ps", "starboard_": "starboard|stbd|sb"}


@dataclass(frozen=True)
class LogFile:
    path: Path
    head: Head
    matcher: HeaderMatcher
    fuels: dict[str, Burning]  # the columns that are no sensor of their own
    is_reports: bool  # each row is of the hours before it
    notes: tuple[str, ...]

    @property
    def is_over_ground(self) -> bool:
        speeds = (header for key, header in self.matcher.options.mapped if key.startswith("speed"))
        return any(re.search("sog|gps|ground", header, re.I) for header in speeds)

    @property
    def hours_are_steamed(self) -> bool:
        """Whether a report's hours are those under way, rather than all since the last report."""
        headers = self.headers_of("duration")
        return len(headers) == 1 and re.search("steam|sail|sea|under ?way", headers[0], re.I) is not None

    def headers_of(self, name: str) -> list[str]:
        return [
            header
            for header in self.head.headers
            if (match := self.matcher.recognise(header)) and match.column.name == name
        ]

    @property
    def names(self) -> frozenset[str]:
        return frozenset(self.matcher.names_in(self.head.headers) - {"time"})


def _optional(ship: LoggedShip) -> list[Column]:
    """Those that are read only where a mapping names them."""
    pitches = (Column(f"{prefix}pitch", "fraction") for prefix in ("", *side_prefixes(ship)))
    return [*_OF_REPORTS, *_CONDITIONS, *_POSITIONS, *pitches]


def _matcher(
    ship: LoggedShip, options: ReadOptions, *, is_daily: bool = False
) -> tuple[HeaderMatcher, dict[str, Burning]]:
    columns, bare = columns_of(sensors_of(ship)), ReadOptions(options.key)
    sensors, optional = HeaderMatcher(columns, bare), HeaderMatcher(_optional(ship), bare)
    keys = [key for key in options.columns if not sensors.recognise(key)]
    columns += {match.column for key in keys if (match := optional.recognise(key))}
    fuels = {}
    for key in keys:
        if burning := burning_of(key, ship):
            name = re.sub(rf"_{unit.suffix}$", "", key) if (unit := unit_in(key, "fuel")) else key
            fuels[name] = burning
    columns += [Column(name, "fuel", needs_all_parts=True) for name in fuels]
    if is_daily or _DURATION in columns:
        columns = [replace(column, usual_unit="t") if column.kind == "fuel" else column for column in columns]
    return HeaderMatcher(columns, options), fuels


def _named_like(groups: Sequence[str], column: Column, headers: Sequence[str]) -> list[str]:
    def fits(header: str) -> bool:
        parts = words(header)
        cuts = (cut for cut in range(1, len(parts)) if find_unit(column.kind, "".join(parts[cut:])))
        named = parts[: next(cuts, None)]
        has_all = all(any(re.fullmatch(group, word) for word in parts) for group in groups[:-1])
        return has_all and all(re.fullmatch("|".join(groups), word) for word in named)

    return list(filter(fits, headers))


def _is_value(cell: str, column: Column) -> bool:
    """Whether a cell is a number, with or without a unit of the column."""
    if re.fullmatch(r"[-+\d.,: %]+", cell) or (axis_of(column) and is_position(cell)):
        return True
    parts = split_numeral(cell)
    return parts is not None and find_unit(column.kind, parts[2]) is not None


def _holds_values(header: str, head: Head, column: Column) -> bool:
    """Whether the cells under a header are such as `column` has. No one cell decides, and blanks do not count."""
    is_value = [_is_value(cell, column) for cell in head.cells_under(header)]
    if column.name in ("duration", "distance"):  # these change every total, so their other cells are refused
        return any(is_value) or not is_value
    return 2 * sum(is_value) >= len(is_value)


def _has_a_row_a_day(head: Head) -> bool:
    header = next((header for header in head.headers if DATE.match(head.first_cell(header))), "")
    days = [day[0] for cell in head.cells_under(header) if (day := DATE.match(cell))]
    return len(days) > 1 and 2 * len(set(days)) > len(days)


def _has_daily_fuel(matcher: HeaderMatcher, head: Head, *, as_amount: bool = False) -> bool:
    matches = ((header, matcher.recognise(header)) for header in head.headers)
    units = (
        match.unit or head.unit_of(header, match.column)
        for header, match in matches
        if match and match.column.kind == "fuel"
    )
    return any(unit.is_amount or (unit.label.endswith("/d") and not as_amount) for unit in units if unit)


def _with_other_grades(ship: LoggedShip, matcher: HeaderMatcher, head: Head) -> Mappings:
    """Return the sums that add a consumer's other grades to a fuel that the study maps, such as LSHFO to HFO."""
    unknown, mappings = matcher.unknown(head), Mappings()
    in_file = {plain(header): header for header in head.headers}
    for key in matcher.options.columns:
        read = [in_file.get(plain(header), "") for name, header in matcher.options.mapped if name == key]
        if burning_of(key, ship) and (others := other_grades(read, unknown, head, ship)):
            mappings[key] = [*read, *others]
            unknown = [header for header in unknown if header not in others]
    return mappings


def _fuel_mappings(ship: LoggedShip, matcher: HeaderMatcher, head: Head) -> Mappings:
    found = matcher.names_in(head.headers)
    is_complete = fuel_parts(ship, found) or any(burning_of(key, ship) for key in matcher.options.columns)
    unknown = matcher.unknown(head)
    if is_complete:
        unknown = [header for header in unknown if head.unit_of(header, ANY_FUEL)]
    fuels = list(fuel_headers(unknown, head, ship).items())
    if is_complete and not _has_daily_fuel(matcher, head, as_amount=True):
        # Beside the sensors that it knows, a log of flows is searched only for the meter of a boiler in the study.
        fuels = [(one, headers) for one, headers in fuels if one.consumer == "boiler" and ship.has_boiler]
    return {one.name: headers if headers[1:] else headers[0] for one, headers in fuels if one.name not in found}


def _stand_in_mappings(matcher: HeaderMatcher, head: Head) -> Mappings:
    """Return the columns of reports that can stand in for a speed that was not logged: a distance, a second speed.

    The log does not need them, so one is taken only if it can plainly be read.
    """
    found, mappings = matcher.names_in(head.headers), Mappings()
    for column, groups in ((_DISTANCE, _WORDS["distance"]), (_SPARE_SPEED, _WORDS["speed"])):
        readable = [
            header
            for header in _named_like(groups, column, matcher.unknown(head))
            if head.unit_of(header, column) or not head.unit_under(header)
            if all(_is_value(cell, column) and ":" not in cell for cell in head.cells_under(header))
        ]
        if readable and "speed" in found and column.name not in found:
            has_unit = head.unit_of(readable[0], column)
            mappings[column.name if has_unit else usual_name(column)] = readable[0]
    return mappings


def _other_mappings(ship: LoggedShip, matcher: HeaderMatcher, head: Head, *, conditions: bool) -> Mappings:
    found, unknown, mappings = matcher.names_in(head.headers), matcher.unknown(head), Mappings()
    columns = {column.name: column for column in (*matcher.columns, *_optional(ship))}

    def take(name: str, groups: Sequence[str], unless: Sequence[str] = (), unit: str = "") -> None:
        """`unit` is that of a header which gives none."""
        fitting = [header for header in _named_like(groups, columns[name], unknown) if header not in mappings.values()]
        if name == "wind_speed":
            fitting = [header for header in fitting if head.unit_of(header, columns[name])]
        if name not in ("time", "speed"):
            fitting = [header for header in fitting if _holds_values(header, head, columns[name])]
        if fitting and not (found | mappings.keys()) & {name, *unless}:
            header = min(fitting, key=lambda one: not re.search("water|stw|log", one, re.I))
            unit = "kn" if name == "speed" and "sog" in words(header) else unit
            mappings[name if head.unit_of(header, columns[name]) or not unit else f"{name}_{unit}"] = header

    take("time", _WORDS["time"])
    fuels = [
        (header, match)
        for header in head.headers
        if (match := matcher.recognise(header)) and match.column.kind == "fuel"
    ]
    lacks_unit = any(not (match.unit or head.unit_of(header, match.column)) for header, match in fuels)
    if is_daily := lacks_unit or _has_daily_fuel(matcher, head):
        clocks = [
            header for header in head.headers if (match := matcher.recognise(header)) and match.column.kind == "time"
        ]
        unknown += [
            header for header in clocks if clocks[1:] and unit_in(header, "duration") and not matcher.is_settled(header)
        ]
        take("duration", ("duration", ""), unit="h")
        if not any(key.startswith("duration") for key in mappings):
            take("duration", _WORDS["duration"], unit="h")
    take("speed", _WORDS["speed"])
    if is_daily and not any(key.startswith("speed") for key in (*found, *mappings)):
        take("distance", _WORDS["distance"])
    for prefix in ("", *side_prefixes(ship)) if ship.pitch == "controllable" else ():
        take(f"{prefix}pitch", (*filter(None, [_SIDES.get(prefix)]), *_WORDS["pitch"]), [f"{prefix}pitch_ratio"])
    is_report = _has_daily_fuel(matcher, head, as_amount=True) or any(key.startswith("duration") for key in mappings)
    in_weather = bool(ship.spec.weather and ship.spec.weather.files)
    for column in (*_CONDITIONS * (conditions or is_report), *_POSITIONS * in_weather):
        take(column.name, _WORDS[column.name])
    return mappings


def _remarks(mappings: Mappings, name: str) -> Iterator[str]:
    renamed = {key: [to] if isinstance(to, str) else to for key, to in mappings.items()}
    read = [
        f"{' + '.join(headers)} as {key}"
        for key, headers in renamed.items()
        if headers[1:] or not squash(headers[0]).startswith(squash(key))
    ]
    if read:
        yield f"{name}: read {'; '.join(read)}."
    speeds = [str(to) for key, to in mappings.items() if key.startswith(("speed", "distance"))]
    if speeds and not re.search("water|stw|log", speeds[0], re.I):
        yield f"{name}: {speeds[0]} may be over ground. It is used as through the water, less any current in [weather]."


def _refuse_percent_as_ratio(options: ReadOptions, head: Head) -> None:
    for key, header in options.mapped:
        if key.endswith("pitch_ratio") and "%" in f"{header}{head.unit_under(header)}":
            right = options.mapping_line(key.replace("ratio", "percent"), header)
            raise InputError(
                f'{head.where}: {options.key}.columns.{key} names "{header}", but that is in %. Set {right} instead.'
            )


def _describe(path: Path, head: Head, ship: LoggedShip, options: ReadOptions, *, conditions: bool) -> LogFile:
    _refuse_percent_as_ratio(options, head)
    matcher, mappings = _matcher(ship, options)[0], Mappings()
    for header in matcher.unknown(head):  # a file for one signal may carry its name
        stem = path.name.partition(".")[0]
        if squash(split[1] if (split := BRACKETS.fullmatch(header)) else header) == "value" and matcher.recognise(stem):
            mappings[stem] = header
    mappings |= _with_other_grades(ship, matcher, head)
    mappings |= _fuel_mappings(ship, _matcher(ship, options.with_columns(mappings))[0], head)
    mappings |= _other_mappings(ship, _matcher(ship, options.with_columns(mappings))[0], head, conditions=conditions)
    matcher, fuels = _matcher(ship, options.with_columns(mappings), is_daily=_has_a_row_a_day(head))
    is_reports = _has_daily_fuel(matcher, head, as_amount=True) or "duration" in matcher.names_in(head.headers)
    clocks = [header for header in head.headers if (match := matcher.recognise(header)) and match.column.kind == "time"]
    is_reports |= _has_daily_fuel(matcher, head) and all(DATE.fullmatch(head.first_cell(header)) for header in clocks)
    notes = list(_remarks(mappings, str(path)))
    if is_reports and (stand_ins := _stand_in_mappings(matcher, head)):
        matcher, fuels = _matcher(ship, options.with_columns(mappings | stand_ins), is_daily=True)
    if options.header_row:
        notes.append(f"{path}: it has no header row, and is read as {', '.join(options.header_row[:2])}.")
    return LogFile(path, head, matcher, fuels, is_reports, tuple(notes))


def describe_files(paths: Sequence[Path], ship: LoggedShip, *, conditions: bool) -> list[LogFile]:
    """With `conditions`, any log's draught and wind are read. A mapping applies to the files that have its header."""
    options = ship.log.read_options("log")
    fuels = [Column(name, "fuel") for name in ("me", "ae", "hfo", "vlsfo", "mgo", "mdo")]  # help to find the header
    finder = HeaderMatcher([*_matcher(ship, options)[0].columns, *_OF_REPORTS, *fuels], options)
    heads = [head_of(path, finder) for path in paths]
    header_rows = [
        () if finder.names_in(head.headers) else header_row_for(path, head)
        for path, head in zip(paths, heads, strict=True)
    ]
    heads = [
        head_of(path, HeaderMatcher(finder.columns, replace(options, header_row=row))) if row else head
        for path, head, row in zip(paths, heads, header_rows, strict=True)
    ]
    keys = [{key for key, header in options.mapped if plain(header) in set(map(plain, head.headers))} for head in heads]
    unplaced = options.columns.keys() - set().union(*keys)
    return [
        _describe(
            path,
            head,
            ship,
            replace(options, columns={k: v for k, v in options.columns.items() if k in own | unplaced}, header_row=row),
            conditions=conditions,
        )
        for path, head, own, row in zip(paths, heads, keys, header_rows, strict=True)
    ]
