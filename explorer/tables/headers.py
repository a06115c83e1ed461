"""Which header holds which column, and in what unit."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher
from itertools import combinations
from typing import NamedTuple

from explorer.errors import InputError, Problems, suggestion
from explorer.tables.advice import Head, is_data, is_matrix, no_header, offer, other_unit, usual_name
from explorer.tables.positions import axis_of, fits_header_ending
from explorer.tables.request import Column, ReadOptions
from explorer.tables.units import (
    ADDITIVE_KINDS,
    BRACKETS,
    Unit,
    are_alike,
    find_unit,
    is_unit,
    squash,
    suffixes,
    unit_in,
    words,
)

_MAPPED = -1
_ALIKE = 0.88  # difflib's ratio between a long name and a misspelling of it
_MOST_MATCHES = 300  # each is compared with every other
_ALSO_WORDS = ("ps", "t", "s", "utc")  # port side, true, starboard, ...
_QUALIFIERS = ("id", "no", "nr", "min", "max", "avg", "std", "dir")


class Match(NamedTuple):
    column: Column
    unit: Unit | None
    rank: int  # a mapping in the study, then the name, then each alias
    header: str = ""
    position: int = 0
    key: str = ""  # of the mapping. Headers that share one are summed

    @property
    def is_mapped(self) -> bool:
        return self.rank == _MAPPED


class HeaderMatcher:
    """Recognises the wanted columns under the names the caller and the study give them."""

    def __init__(self, columns: Sequence[Column], options: ReadOptions) -> None:
        self.columns = columns
        self.options = options
        self._names: dict[str, Match] = {}
        for column in columns:
            for rank, name in enumerate((column.name, *column.aliases)):
                # An alias such as g_kwh or knots is its own unit.
                unit = find_unit(column.kind, name)
                self._names.setdefault(squash(name), Match(column, unit, rank))
        self._longest_first = sorted(self._names, key=len, reverse=True)
        self._mapped = {plain(header): name for name, header in options.mapped}
        self._ignored = set(map(plain, options.ignore))

    def is_settled(self, header: str) -> bool:
        """Whether the study says what to do with it."""
        return plain(header) in self._mapped or plain(header) in self._ignored

    def recognise(self, header: str) -> Match | None:
        if (name := self._mapped.get(plain(header))) is None:
            return None if plain(header) in self._ignored else self._by_name(header)
        if (match := self._by_name(name)) is None:
            return None
        own = unit_in(header, match.column.kind)
        return Match(match.column, own if _is_day_total(match, own) else match.unit or own, _MAPPED, key=name)

    def names_in(self, row: Sequence[object]) -> set[str]:
        """The wanted columns that `row` would have as a header."""
        texts = (cell for cell in row if isinstance(cell, str) and len(cell) < 200)
        return {match.column.name for text in texts if (match := self.recognise(text))}

    def score(self, row: Sequence[object]) -> tuple[int, int]:
        """Highest for the row that is most like the header."""
        filled = [cell for cell in row if isinstance(cell, str) and re.search(r"[^\W\d]", cell)]
        return len(self.names_in(filled)), len(filled)

    def match(self, head: Head) -> list[Match]:
        """The headers to read. Raises for all that is wrong with the header."""
        problems, where = Problems(), head.where
        found = [
            match._replace(header=header, position=position)
            for position, header in enumerate(head.headers)
            if (match := self.recognise(header))
        ]
        if len(found) > _MOST_MATCHES:
            raise InputError(f"{where}: {len(found):,} headers name the same few columns. Keep one of each.")
        chosen = [
            self._with_units_row(match, head, problems)
            for match in found
            if not any(_outranks(other, match) for other in found)
        ]
        for other, match in combinations(chosen, 2):
            if other.column == match.column and (problem := self._clash(other, match)):
                problems.add(f"{where}: {problem}")
        self._check_mapping(head, problems)
        misses = self.near_misses(head)
        for _, problem in misses:
            problems.add(problem)
        for column in self.columns:
            if column.required and column not in {one[0] for one in (*found, *misses)}:
                problems.add(self.missing([column], head))
        if not chosen and not problems.found:
            problems.add(self.missing([column for column in self.columns if column.kind != "text"][:1], head))
        problems.raise_if_any()
        return chosen

    def unknown(self, head: Head) -> list[str]:
        return [header for header in head.headers if header and not (self.is_settled(header) or self.recognise(header))]

    def near_misses(self, head: Head) -> list[tuple[Column, str]]:
        present = {match.column for header in head.headers if (match := self.recognise(header))}
        misses = (self._near_miss(header, present) for header in self.unknown(head))
        return [(miss[0], f"{head.where}: {miss[1]}") for miss in misses if miss]

    def missing(self, columns: Sequence[Column], head: Head) -> str:
        """For a table that needs one of `columns`, and has none."""
        names, unknown = [usual_name(column) for column in columns], self.unknown(head)
        offers = [text for column in columns if (text := offer(column, unknown, head, self.options))]
        named = [text for text in offers if "its header" not in text]
        wanted = " or ".join(filter(None, (", ".join(names[:-1]), names[-1])))
        if is_data(head) and not self.names_in(head.headers):
            return no_header(head)
        if is_matrix(head):
            return (
                f"{head.where}: there is no {wanted} column, and the header holds numbers. "
                "If the table is a matrix, write it with one row for each value and a named column for each axis. "
                "If it has no header row, add one."
            )
        return " ".join([f"{head.where}: there is no {wanted} column among: {head.shown}.", *(named or offers[:1])])

    def _clash(self, first: Match, second: Match) -> str | None:
        """Why two headers cannot both be read as their column."""
        both = f'columns {first.position + 1} ("{first.header}") and {second.position + 1} ("{second.header}")'
        if first.unit and second.unit and not are_alike(first.unit, second.unit):
            return (
                f"{both} give {first.column.name} in {first.unit.label} and in {second.unit.label}, which do not mix."
            )
        if plain(first.header) == plain(second.header):
            return f"{both} both give {first.column.name}. Remove or rename one."
        if first.unit == second.unit and not (first.key and first.key == second.key):
            how = (
                "Keep one of their keys"
                if first.key
                else f"To read the first, set {self.options.ignoring_line(second.header)}"
            )
            return f"{both} both give {first.column.name}. {how}."
        return None

    def _by_name(self, header: str) -> Match | None:
        parts = words(header)
        whole = "".join(parts)
        if whole in self._names:
            return self._names[whole]
        for name in self._longest_first:
            if whole.startswith(name):
                match, rest = self._names[name], whole[len(name) :]
                # "durations" is a plural, not a duration in seconds.
                if (len(rest) > 1 or parts[-1] == rest) and (unit := find_unit(match.column.kind, rest)):
                    return match._replace(unit=unit)
                # "Lats" and "lone" end in no hemisphere.
                if (axis := axis_of(match.column)) and len(parts) > 1 and fits_header_ending(rest, axis):
                    return match
        if (split := BRACKETS.fullmatch(header)) and (inner := self._by_name(split[1])):
            remark = split[2]
            if inner.column.kind in ("text", "time") or (inner.column.kind == "number" and "%" not in remark):
                return inner
            if inner.unit and inner.unit == find_unit(inner.column.kind, remark):
                return inner
        return None

    def _with_units_row(self, match: Match, head: Head, problems: Problems) -> Match:
        text, kind = head.unit_under(match.header), match.column.kind
        if not squash(text) or kind in ("text", "number"):
            return match
        if (axis := axis_of(match.column)) and fits_header_ending(squash(text), axis):
            return match
        unit = find_unit(kind, text)
        if match.is_mapped and match.unit:  # `_check_mapping` judges it
            return match._replace(unit=unit) if _is_day_total(match, unit) else match
        if unit is None and (match.unit or kind == "time") and not is_unit(text):
            return match
        if unit is None or match.unit not in (None, unit):
            advice = other_unit(match.column, match.header, text, self.options)
            problems.add(f'{head.where}: the unit "{text}" under "{match.header}" does not fit it. {advice}')
        return match._replace(unit=unit)

    def _check_mapping(self, head: Head, problems: Problems) -> None:
        prefix, in_file = f"{self.options.key}.columns.", {plain(header): header for header in head.headers}
        for name, header in self.options.mapped:
            if (match := self._by_name(name)) is None:
                known = [usual_name(column) for column in self.columns]
                problems.add(f"{prefix}{name} is not a known column. {suggestion(name, known, prefix)}")
            elif self._mapped[plain(header)] != name:
                problems.add(f'{prefix}{name} and {prefix}{self._mapped[plain(header)]} both name "{header}".')
            elif plain(header) in self._ignored:
                problems.add(f'{prefix}{name} names "{header}", which {self.options.key}.ignore leaves out.')
            elif not isinstance(self.options.columns[name], str) and match.column.kind not in ADDITIVE_KINDS:
                problems.add(
                    f"{prefix}{name} is a list, which is summed, but a sum of {match.column.name} means nothing."
                )
            elif not header.strip():
                problems.add(f"{prefix}{name} is empty. To leave a column out, list it in {self.options.key}.ignore.")
            elif plain(header) not in in_file:
                problems.add(
                    f'{head.where}: {prefix}{name} names "{header}", which is not a header. '
                    + suggestion(header, filter(None, head.headers))
                )
            elif text := _contradiction(match, in_file[plain(header)], head):
                own = find_unit(match.column.kind, text)
                is_mixed = len({head.unit_of(to, match.column) for key, to in self.options.mapped if key == name}) > 1
                suffix = f"_{own.suffix}" if own and not is_mixed else ""  # without one, each header keeps its own unit
                advice = f" Call the key {prefix}{match.column.name}{suffix} instead." if own else ""
                problems.add(f'{head.where}: {prefix}{name} names "{header}", but that is in {text}.{advice}')

    def _near_miss(self, header: str, present: set[Column]) -> tuple[Column, str] | None:
        """The column that an unknown header was probably meant to be. Ignoring it would change results unseen."""
        parts = words(header)
        splits = [("".join(parts[:cut]), "".join(parts[cut:])) for cut in range(len(parts), 0, -1)]
        for stem, rest in sorted(splits, key=lambda split: split[0] not in self._names):  # a known name goes first
            for name, (column, *_) in self._names.items():
                if column.kind == "text" or (column.default_unit and stem != name):
                    continue
                unit = find_unit(column.kind, rest)
                if stem == name and column not in present and _looks_like_unit(rest, header):
                    known = ", ".join(suffixes(column.kind))
                    advice = other_unit(column, header, rest, self.options)
                    return (
                        column,
                        f'"{header}" has no unit that {column.name} can have ({known or "it has none"}). {advice}',
                    )
                if (unit or (not rest and column not in present)) and _is_typo(stem, name):
                    meant = f"{column.name}_{unit.suffix}" if unit and unit.suffix else usual_name(column)
                    return column, (
                        f'"{header}" is not a known column. Did you mean {meant}? '
                        f"If it is something else, set {self.options.ignoring_line(header)}."
                    )
        return None


def plain(header: str) -> str:
    """What is compared of a header that the study names."""
    return squash(header) or header.strip()


def _outranks(other: Match, match: Match) -> bool:
    return other.column == match.column and other.rank < match.rank


def _is_day_total(mapped: Match, own: Unit | None) -> bool:
    """Tonnes mapped to tonnes a day are a noon report's, whose day may be short."""
    return bool(mapped.unit and own and (mapped.unit.label, own.label) == ("t/d", "t"))


def _contradiction(mapped: Match, header: str, head: Head) -> str | None:
    """The unit that the file gives `header`, if the mapping says another."""
    kind, split = mapped.column.kind, BRACKETS.fullmatch(header)
    stated = next((text for text in (split and split[2], head.unit_under(header)) if text and is_unit(text)), None)
    own = find_unit(kind, stated) if stated else unit_in(header, kind)
    if kind in ("text", "number") or (own is None and squash(stated or "") in _ALSO_WORDS):
        return None
    if own is None:
        return stated
    if kind == "power" and words(header)[-1] in ("ps", "w") and squash(stated or "") != "w":
        return None
    # A spreadsheet stores a cell that shows 75% as 0.75.
    differs = mapped.unit and own != mapped.unit and not (own.label == "%" and head.is_workbook)
    return own.label if own.label and differs and not _is_day_total(mapped, own) else None


def _looks_like_unit(rest: str, header: str) -> bool:
    is_bracketed = (split := BRACKETS.fullmatch(header)) is not None and squash(split[2]) == rest
    is_short_word = len(rest) <= 3 and rest.isalpha() and rest not in _QUALIFIERS
    return is_bracketed or is_short_word or rest in ("mile", "miles") or (len(rest) > 3 and is_unit(rest))


def _is_typo(written: str, name: str) -> bool:
    """One slip of the keys, or two in a long name. A short name is too like other words to allow a wrong letter."""
    if written == name or len(name) < 4:
        return False
    if len(name) >= 10:
        is_as_long = 2 * min(len(written), len(name)) >= _ALIKE * (len(written) + len(name))  # spares the slow test
        return is_as_long and SequenceMatcher(None, written, name).ratio() >= _ALIKE
    start = next((index for index, letter in enumerate(name) if written[index : index + 1] != letter), len(name))
    ours, theirs = name[start:], written[start:]
    swapped = theirs == ours[1::-1] + ours[2:]
    replaced = theirs[1:] == ours[1:] and len(name) > 4
    return swapped or replaced or theirs == ours[1:] or theirs[1:] == ours
