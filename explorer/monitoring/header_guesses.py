"""Guess which columns of a log the operator's own headers stand for.

A guess has the form of `log.columns` in a study: a key, and the header or headers that it is read from.
"""

import re
from collections.abc import Iterator, Sequence

from explorer.monitoring.fuel_headers import ANY_FUEL, burning_of, fuel_headers, other_grades
from explorer.monitoring.sensors import fuel_parts, side_prefixes
from explorer.monitoring.ship import LoggedShip
from explorer.tables import Column
from explorer.tables.advice import DATE, Head, usual_name
from explorer.tables.headers import HeaderMatcher, Match, plain
from explorer.tables.numerals import split_numeral
from explorer.tables.positions import axis_of, is_position
from explorer.tables.units import Unit, find_unit, unit_in, words

Mappings = dict[str, str | Sequence[str]]

DURATION = Column("duration", "duration")
_DISTANCE = Column("distance", "length", usual_unit="nm")
_SPARE_SPEED = Column("spare_speed", "speed")
REPORT_COLUMNS = (DURATION, _DISTANCE, _SPARE_SPEED)
_CONDITIONS = (
    *(Column(name, "length", default_unit="m") for name in ("draught", "draught_fore", "draught_aft")),
    Column("beaufort", "number"),
    Column("wind_speed", "speed"),
)
_POSITIONS = tuple(Column(name, "angle", default_unit="deg") for name in ("latitude", "longitude"))
THROUGH_WATER = re.compile("water|stw|log", re.I)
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


def optional_columns(ship: LoggedShip) -> list[Column]:
    """Return the columns that are read only where a mapping names them."""
    pitches = (Column(f"{prefix}pitch", "fraction") for prefix in ("", *side_prefixes(ship)))
    return [*REPORT_COLUMNS, *_CONDITIONS, *_POSITIONS, *pitches]


def recognised(matcher: HeaderMatcher, head: Head) -> Iterator[tuple[str, Match]]:
    """Yield each header that the matcher knows, with what it takes it for."""
    for header in head.headers:
        match = matcher.recognise(header)
        if match:
            yield header, match


def time_headers(matcher: HeaderMatcher, head: Head) -> list[str]:
    """Return the headers that are taken for a date or a time."""
    return [header for header, match in recognised(matcher, head) if match.column.kind == "time"]


def _fuel_units(matcher: HeaderMatcher, head: Head) -> list[Unit | None]:
    """Return the unit of each known column of fuel, or None where the file gives none."""
    return [
        match.unit or head.unit_of(header, match.column)
        for header, match in recognised(matcher, head)
        if match.column.kind == "fuel"
    ]


def has_daily_fuel(matcher: HeaderMatcher, head: Head, *, as_amount: bool = False) -> bool:
    """Return whether some fuel is given as an amount or, unless `as_amount`, as a flow per day."""
    units = filter(None, _fuel_units(matcher, head))
    return any(unit.is_amount or (unit.label.endswith("/d") and not as_amount) for unit in units)


def has_a_row_a_day(head: Head) -> bool:
    """Return whether most of a file's first rows have a date of their own."""
    date_header = next((header for header in head.headers if DATE.match(head.first_cell(header))), "")
    matches = (DATE.match(cell) for cell in head.cells_under(date_header))
    days = [match[0] for match in matches if match]
    return len(days) > 1 and 2 * len(set(days)) > len(days)


def _without_unit(parts: list[str], column: Column) -> list[str]:
    """Return the words of a header, without any unit of the column at their end."""
    for cut in range(1, len(parts)):
        if find_unit(column.kind, "".join(parts[cut:])):
            return parts[:cut]
    return parts


def _named_like(groups: Sequence[str], column: Column, headers: Sequence[str]) -> list[str]:
    """Return the headers whose words fit `groups`, which are as in `_WORDS`."""
    required = groups[:-1]
    allowed = "|".join(groups)

    def fits(header: str) -> bool:
        parts = words(header)
        for group in required:
            if not any(re.fullmatch(group, word) for word in parts):
                return False
        return all(re.fullmatch(allowed, word) for word in _without_unit(parts, column))

    return [header for header in headers if fits(header)]


def _is_value(cell: str, column: Column) -> bool:
    """Return whether a cell is a number, with or without a unit of the column."""
    if re.fullmatch(r"[-+\d.,: %]+", cell) or (axis_of(column) and is_position(cell)):
        return True
    parts = split_numeral(cell)
    return parts is not None and find_unit(column.kind, parts[2]) is not None


def _holds_values(header: str, head: Head, column: Column) -> bool:
    """Return whether the cells under a header are such as `column` has. No one cell decides, and no blank counts."""
    is_value = [_is_value(cell, column) for cell in head.cells_under(header)]
    if column.name in ("duration", "distance"):  # these change every total, so their other cells are refused
        return any(is_value) or not is_value
    return 2 * sum(is_value) >= len(is_value)


def other_grade_mappings(ship: LoggedShip, matcher: HeaderMatcher, head: Head) -> Mappings:
    """Return the sums that add a consumer's other grades to a fuel that the study maps, such as LSHFO to HFO."""
    unknown = matcher.unknown(head)
    in_file = {plain(header): header for header in head.headers}
    mappings = Mappings()
    for key in matcher.options.columns:
        if not burning_of(key, ship):
            continue
        read = [in_file.get(plain(header), "") for name, header in matcher.options.mapped if name == key]
        others = other_grades(read, unknown, head, ship)
        if others:
            mappings[key] = [*read, *others]
            unknown = [header for header in unknown if header not in others]
    return mappings


def fuel_mappings(ship: LoggedShip, matcher: HeaderMatcher, head: Head) -> Mappings:
    """Return mappings for the unknown headers that name a consumer or a grade of fuel."""
    found = matcher.names_in(head.headers)
    is_complete = fuel_parts(ship, found) or any(burning_of(key, ship) for key in matcher.options.columns)
    unknown = matcher.unknown(head)
    if is_complete:
        unknown = [header for header in unknown if head.unit_of(header, ANY_FUEL)]
    # Beside the sensors that it knows, a log of flows is searched only for the meter of a boiler in the study.
    only_the_boiler = is_complete and not has_daily_fuel(matcher, head, as_amount=True)
    mappings = Mappings()
    for burning, headers in fuel_headers(unknown, head, ship).items():
        is_wanted = not only_the_boiler or (burning.consumer == "boiler" and ship.has_boiler)
        if is_wanted and burning.name not in found:
            mappings[burning.name] = headers if len(headers) > 1 else headers[0]
    return mappings


def _is_plainly_readable(header: str, head: Head, column: Column) -> bool:
    """Return whether any unit under a header is known, and all its cells are numbers that are no times of day."""
    if head.unit_under(header) and not head.unit_of(header, column):
        return False
    return all(_is_value(cell, column) and ":" not in cell for cell in head.cells_under(header))


def stand_in_mappings(matcher: HeaderMatcher, head: Head) -> Mappings:
    """Return the columns of reports that can stand in for a speed that was not logged: a distance, a second speed.

    The log does not need them, so one is taken only if it can plainly be read.
    """
    found = matcher.names_in(head.headers)
    mappings = Mappings()
    for column, groups in ((_DISTANCE, _WORDS["distance"]), (_SPARE_SPEED, _WORDS["speed"])):
        fitting = _named_like(groups, column, matcher.unknown(head))
        readable = [header for header in fitting if _is_plainly_readable(header, head, column)]
        if readable and "speed" in found and column.name not in found:
            has_unit = head.unit_of(readable[0], column)
            mappings[column.name if has_unit else usual_name(column)] = readable[0]
    return mappings


class _Guesser:
    """Maps columns one at a time to the unknown headers of a file. No header is used twice."""

    def __init__(self, ship: LoggedShip, matcher: HeaderMatcher, head: Head) -> None:
        self.mappings = Mappings()
        self.found = matcher.names_in(head.headers)
        self.unknown = matcher.unknown(head)
        self._head = head
        self._columns = {column.name: column for column in (*matcher.columns, *optional_columns(ship))}

    def has_guessed(self, name: str) -> bool:
        """Return whether the column `name` has been mapped, with or without a unit in its key."""
        return any(key.startswith(name) for key in self.mappings)

    def guess(self, name: str, groups: Sequence[str], unless: Sequence[str] = (), unit: str = "") -> None:
        """Map the column `name` to a header that fits `groups`, if the file has neither it nor one of `unless`.

        `unit` is that of a header which gives none.
        """
        column = self._columns[name]
        unused = [header for header in self.unknown if header not in self.mappings.values()]
        fitting = _named_like(groups, column, unused)
        if name == "wind_speed":
            fitting = [header for header in fitting if self._head.unit_of(header, column)]
        if name not in ("time", "speed"):
            fitting = [header for header in fitting if _holds_values(header, self._head, column)]
        is_present = (self.found | self.mappings.keys()) & {name, *unless}
        if is_present or not fitting:
            return
        header = next(filter(THROUGH_WATER.search, fitting), fitting[0])
        if name == "speed" and "sog" in words(header):
            unit = "kn"
        needs_unit = unit and not self._head.unit_of(header, column)
        self.mappings[f"{name}_{unit}" if needs_unit else name] = header


def _hours_taken_for_times(matcher: HeaderMatcher, head: Head) -> list[str]:
    """Return the headers such as "Time (h)" that may be a report's hours, since another gives its date."""
    headers = time_headers(matcher, head)
    if len(headers) < 2:
        return []
    return [header for header in headers if unit_in(header, "duration") and not matcher.is_settled(header)]


def sensor_mappings(ship: LoggedShip, matcher: HeaderMatcher, head: Head, *, conditions: bool) -> Mappings:
    """Return mappings for all but the fuel. The draught and the wind are read from reports, or with `conditions`."""
    guesser = _Guesser(ship, matcher, head)
    guesser.guess("time", _WORDS["time"])
    may_be_daily = not all(_fuel_units(matcher, head)) or has_daily_fuel(matcher, head)
    if may_be_daily:
        guesser.unknown += _hours_taken_for_times(matcher, head)
        guesser.guess("duration", ("duration", ""), unit="h")
        if not guesser.has_guessed("duration"):
            guesser.guess("duration", _WORDS["duration"], unit="h")

    guesser.guess("speed", _WORDS["speed"])
    has_speed = guesser.has_guessed("speed") or any(name.startswith("speed") for name in guesser.found)
    if may_be_daily and not has_speed:
        guesser.guess("distance", _WORDS["distance"])

    if ship.pitch == "controllable":
        for prefix in ("", *side_prefixes(ship)):
            side = [_SIDES[prefix]] if prefix in _SIDES else []
            guesser.guess(f"{prefix}pitch", [*side, *_WORDS["pitch"]], unless=[f"{prefix}pitch_ratio"])

    is_report = has_daily_fuel(matcher, head, as_amount=True) or guesser.has_guessed("duration")
    if conditions or is_report:
        for column in _CONDITIONS:
            guesser.guess(column.name, _WORDS[column.name])
    if ship.spec.weather and ship.spec.weather.files:
        for column in _POSITIONS:
            guesser.guess(column.name, _WORDS[column.name])
    return guesser.mappings
