"""Latitudes and longitudes as navigators write them: with minutes, seconds and hemispheres, in one cell or several."""

import re
from collections.abc import Collection, Sequence
from typing import NamedTuple

from explorer.tables.advice import Head
from explorer.tables.request import Column
from explorer.tables.units import squash, words


class Axis(NamedTuple):
    """Latitude or longitude, with the names of its two hemispheres."""

    name: str
    positive: str
    negative: str

    def sign_of(self, text: str) -> int | None:
        """Return 1 or -1 for the name or initial of a hemisphere on this axis, and None for anything else."""
        signs = {self.positive: 1, self.positive[0]: 1, self.negative: -1, self.negative[0]: -1}
        return signs.get(text.casefold().rstrip("."))


LATITUDE = Axis("latitude", "north", "south")
LONGITUDE = Axis("longitude", "east", "west")

_HEMISPHERE = r"north|south|east|west|[nsew]"
_NUMBER = r"\d{1,7}(?:\.\d{1,20})?"
# Unicode normalisation has turned the ordinal sign, which often stands for degrees, into an "o".
_POSITION = re.compile(
    rf"""(?:(?P<before>{_HEMISPHERE})\ ?)? (?P<sign>[-+])?
    (?P<degrees>{_NUMBER}) (?:\ ?(?:°|deg|[d*]|(?-i:o)))?
    (?:[-:\ ]?(?<![\d.]) (?P<minutes>{_NUMBER}) (?:\ ?(?:'|min|m))?
        (?:[-:\ ]?(?<![\d.]) (?P<seconds>{_NUMBER}) (?:\ ?(?:"|''|sec))? )?
    )?
    (?:[-\ ]?(?P<after>{_HEMISPHERE})\.?)?""",
    re.VERBOSE | re.IGNORECASE | re.ASCII,
)
_PRIMES = str.maketrans({"\u2032": "'", "\u2018": "'", "`": "'", "\u201d": '"', "\u201c": '"', "\u030a": "°", ",": "."})
_PACKED_MINUTES, _PACKED_SECONDS = 4, 6  # the fewest digits of ddmm, as NMEA writes it, and of ddmmss

_HEADER_ENDING = re.compile(rf"(?:d|dd|(?:decimal)?deg(?:rees?)?)?({_HEMISPHERE})?")
_AXIS_WORDS = {"lat": LATITUDE, "latitude": LATITUDE} | dict.fromkeys(("lon", "long", "lng", "longitude"), LONGITUDE)
_SUBDIVISIONS = (re.compile(r"m+|(?:dec|decimal)?min(?:ute)?s?|"), re.compile(r"s+|(?:dec|decimal)?sec(?:ond)?s?|"))
_HEMISPHERE_HEADER = re.compile(r"ns|ew|we|ow|wo|sn|northsouth|eastwest|nors|eorw|hem\w*")
# The letter for west, by header. It is refused and not read, since O is east in German and west in French.
_WEST_IN_OTHER_LANGUAGES = {"eo": "o", "oe": "o", "ov": "v", "øv": "v", "öv": "v"}
_OTHER_DIRECTIONS = {"wind", "wave", "waves", "swell", "sea", "current", "course", "heading", "bearing"}


def axis_of(column: Column) -> Axis | None:
    """Return the axis of a column of positions, and None for any other column."""
    if column.kind != "angle":
        return None
    return next((axis for axis in (LATITUDE, LONGITUDE) if column.name.endswith(axis.name)), None)


def is_position(text: str) -> bool:
    return _split(text) is not None


def _split(text: str) -> re.Match[str] | None:
    text = " ".join(text.translate(_PRIMES).split())
    text = re.sub(r"(['°])\.(\d+)", r".\2\1", text)  # charts put the mark over the decimal point: 18'.5
    text = re.sub(r"(m ?[\d.]+)s", r'\1"', text)  # after an m for minutes, an s is seconds and not south
    return _POSITION.fullmatch(text)


def _unpacked(number: str) -> list[str]:
    """Split ddmm.mm or ddmmss.s into its parts. Any shorter number is degrees."""
    whole, point, decimals = number.partition(".")
    if len(whole) >= _PACKED_SECONDS:
        return [whole[:-4], whole[-4:-2], whole[-2:] + point + decimals]
    if len(whole) >= _PACKED_MINUTES:
        return [whole[:-2], whole[-2:] + point + decimals]
    return [number]


def parse_position(text: str, axis: Axis) -> float:
    """Return the degrees north or east in a text such as 50°18.5'N. Raises `ValueError` with the end of a sentence."""
    found = _split(text)
    if found is None or (found["before"] and found["after"]):
        example = f"50°18.5'{axis.negative[0].upper()}"
        raise ValueError(f"is not a {axis.name}. Write it like -50.308 or {example}.")
    hemisphere = found["before"] or found["after"]
    sign = -1 if found["sign"] == "-" else 1
    parts = [part for part in found.group("degrees", "minutes", "seconds") if part]
    if hemisphere:
        if (stated := axis.sign_of(hemisphere)) is None:
            raise ValueError(f"is not a {axis.name}, which is {axis.positive} or {axis.negative}.")
        if found["sign"] and stated != sign:
            raise ValueError("has a sign and a hemisphere that disagree.")
        sign = stated
        parts = _unpacked(parts[0]) if len(parts) == 1 else parts
    numbers = [float(part) for part in parts]
    if any(number % 1 for number in numbers[:-1]) or any(number >= 60 for number in numbers[1:]):
        raise ValueError("needs minutes and seconds below 60, and decimals only in its last part.")
    return sign * sum(number / 60**place for place, number in enumerate(numbers))


def fits_header_ending(ending: str, axis: Axis) -> bool:
    """Whether `ending`, in lower case and without punctuation, may follow the name of the axis, as "°W" does."""
    found = _HEADER_ENDING.fullmatch(ending)
    return found is not None and (found[1] is None or axis.sign_of(found[1]) is not None)


def hemisphere_in_header(header: str, head: Head, axis: Axis) -> str:
    """Return the negative hemisphere if the header counts towards it, as "Longitude (°W)" does, and else nothing."""
    last_words = words(f"{header} {head.unit_under(header)}")[-2:]
    signs = {axis.sign_of(word) for word in last_words} - {None}
    return axis.negative if signs == {-1} else ""


def _other_words(head: Head, position: int, axis: Axis) -> str:
    """Return a column's header and unit without the name of the axis, in lower case and without punctuation."""
    unit = head.units_row[position] if position < len(head.units_row) else ""
    parts = [word for word in words(head.headers[position]) if _AXIS_WORDS.get(word) != axis]
    return "".join(parts) or squash(unit)


def _subdivisions(head: Head, position: int, axis: Axis, free: Collection[int]) -> list[int]:
    """Return the columns of minutes and seconds that go with a column of whole degrees."""
    named = [at for at in free if any(_AXIS_WORDS.get(word) == axis for word in words(head.headers[at]))]
    found = [position]
    for pattern in _SUBDIVISIONS:
        if not all(re.fullmatch(r"[^.,]*([.,]0*)?", cell) for cell in head.cells_at(found[-1])):
            break
        candidates = [at for at in (found[-1] + 1, *named) if at in free and at not in found]
        fitting = [at for at in candidates if pattern.fullmatch(_other_words(head, at, axis))]
        if not (fitting := [at for at in fitting if any(cell[0].isdigit() for cell in head.cells_at(at))]):
            break
        found.append(fitting[0])
    return found[1:]


def _holds_only_hemispheres(head: Head, position: int, axis: Axis) -> bool:
    cells = head.cells_at(position) if 0 <= position < len(head.headers) else ()
    return bool(cells) and all(axis.sign_of(cell) is not None for cell in cells)


def _is_one_of_a_pair(head: Head, position: int, axis: Axis) -> bool:
    """Whether the column is one of two side by side, the first all N or S and the second all E or W."""
    first = position if axis == LATITUDE else position - 1
    return _holds_only_hemispheres(head, first, LATITUDE) and _holds_only_hemispheres(head, first + 1, LONGITUDE)


def _has_both_signs(head: Head, position: int) -> bool:
    return len({cell.startswith("-") for cell in head.cells_at(position) if re.search("[1-9]", cell)}) > 1


def _hides_south_or_west(head: Head, position: int, axis: Axis) -> bool:
    """Whether a column named as the hemisphere says south or west in a way that is not read, such as NW or Oeste."""
    header = _other_words(head, position, axis)
    cells = [cell.casefold() for cell in head.cells_at(position)]
    if axis == LONGITUDE and header in _WEST_IN_OTHER_LANGUAGES:
        return any(cell[0] == _WEST_IN_OTHER_LANGUAGES[header] for cell in cells)
    quadrants = [cell for cell in cells if re.fullmatch("[ns][ /]?[ew]", cell)]
    return header.startswith("hem") and any(axis.negative[0] in quadrant for quadrant in quadrants)


def _hemisphere_column(head: Head, parts: Sequence[int], axis: Axis, free: Collection[int]) -> list[int]:
    """Return the column with the hemisphere, if any: one of N and S, or of E and W, that is named or placed so."""
    is_signed = any(cell.startswith("-") for cell in head.cells_at(parts[0]))
    for at in sorted(free, key=lambda at: (abs(at - parts[-1]), at < parts[0])):
        header = words(head.headers[at])
        is_named = any(_AXIS_WORDS.get(word) == axis for word in header) or bool(
            _HEMISPHERE_HEADER.fullmatch(_other_words(head, at, axis))
        )
        if not is_signed and _hides_south_or_west(head, at, axis):
            return [at]  # to be refused with its line
        is_placed = at in (parts[0] - 1, parts[-1] + 1) or _is_one_of_a_pair(head, at, axis)
        # Beside degrees of both signs, a column of E and W with another name is of something else, such as the tide.
        is_placed = is_placed and not _has_both_signs(head, parts[0])
        if not (is_named or is_placed) or _OTHER_DIRECTIONS.intersection(header):
            continue
        fits = [axis.sign_of(cell) is not None for cell in head.cells_at(at)]
        # A slip in a column that is plainly the hemisphere is refused with its line, when the cells are read.
        if any(fits) and (is_named or 2 * sum(fits) > len(fits)):
            return [at]
    return []


def other_parts(head: Head, position: int, axis: Axis, free: Collection[int]) -> list[int]:
    """Return those of the `free` columns that hold the minutes, seconds and hemisphere of the one at `position`."""
    parts = [position, *_subdivisions(head, position, axis, free)]
    return [*parts[1:], *_hemisphere_column(head, parts, axis, free)]
