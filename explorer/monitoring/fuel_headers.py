"""Tell from the headers of a log which consumer burnt which grade of fuel."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from explorer.monitoring.ship import LoggedShip
from explorer.tables import Column
from explorer.tables.advice import Head, is_stock
from explorer.tables.units import BRACKETS, find_unit, words

ANY_FUEL = Column("fuel", "fuel")

# Patterns of several words, and the one word that stands for each.
_PHRASES = {
    r"m e|main eng(?:ine)?s?": "me",
    r"(?:cargo|tank) (?:heating|cleaning)|inert gas(?: generator)?": "other",
    r"aux(?:iliary)? (?:boiler|blr)s?": "boiler",
    r"a e|d g|g e|(?:aux|auxiliary|diesel) (?:eng|engine|gen|generator)s?": "ae",
    r"heavy (?:fuel oil|fuel|oil)": "hfo",
    r"(?:marine )?gas oil": "mgo",
    r"(?:marine )?diesel oil|d o": "mdo",
    r"fuel oil|f o": "fo",
}
_CONSUMERS = {
    **dict.fromkeys(["me", "main", "engine", "engines", "propulsion"], "engine"),
    **dict.fromkeys(["ae", "aes", "aux", "auxiliary", "auxiliaries", "dg", "dgs", "ge"], "genset"),
    **dict.fromkeys(["gen", "gens", "genset", "gensets", "generator", "generators"], "genset"),
    **dict.fromkeys(["boiler", "boilers", "blr", "incinerator", "igg", "other", "others"], "boiler"),
}
# Each grade's family: the names that a study may have for it, the built-in one first.
# Most very low sulphur oil is a residual fuel in the IMO's classes.
_GRADES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(["hfo", "hsfo", "hshfo", "ifo", "vlsfo", "lsfo", "lshfo"], ("hfo",)),
    **dict.fromkeys(["lfo", "ulsfo"], ("lfo",)),
    **dict.fromkeys(["mdo", "mgo", "lsmgo", "ulsmgo", "lsmdo", "lsgo", "diesel", "do"], ("mdo", "mgo", "diesel")),
    **{name: (name,) for name in ("lng", "lpg", "methanol", "ammonia", "hydrogen")},
}
_SAYS_BURNT = {"foc", "fc", "cons", "consump", "consumption", "consumed", "burnt", "burned"}
_SAYS_FUEL = {"fuel", "fo", *_SAYS_BURNT}
_LESSER_CONSUMERS = {"incinerator", "igg", "other", "others"}  # that count as the boiler
_FILLERS = {"total", "daily", "flow", "rate", "mass", "used", "in", "at", "of", "no", "actual", "amount", "qty"}
_SIDES = {"port", "stbd", "starboard", "ps", "sb"}
_PARTS = _SIDES | {"sea", "anchor", "harbour", "harbor", "berth", "idle", "manoeuvring", "maneuvering"}
_OTHER_LIQUIDS = {"lo", "lub", "lube", "cyl", "cylinder", "clo", "system", "water", "fw", "sludge", "urea"}


class Burning(NamedTuple):
    """Who burnt which of the study's fuels. Either is empty where a column covers all."""

    consumer: str
    fuel: str

    @property
    def name(self) -> str:
        return f"{self.consumer}_{self.fuel or 'fuel'}".removeprefix("_")


class _Label(NamedTuple):
    """What a header says. The consumer or the grade is empty where it names none."""

    consumer: str
    grade: str
    words: frozenset[str]

    @property
    def is_part(self) -> bool:
        return bool(self.part_words)

    @property
    def part_words(self) -> set[str]:
        """The words that narrow it to one machine, or to time at sea or in port."""
        return {word for word in self.words if word in _PARTS or word.isdigit()}


def _words_before_unit(header: str) -> list[str]:
    """Return the words of a header, without any unit of fuel at its end."""
    bracketed = BRACKETS.fullmatch(header)
    if bracketed and find_unit("fuel", bracketed[2]):
        return words(bracketed[1])
    parts = words(header)
    for cut in range(1, len(parts)):
        if find_unit("fuel", "".join(parts[cut:])):
            return parts[:cut]
    return parts


def _standard_words(header: str, study_fuels: set[str]) -> set[str]:
    """Return a header's words, with each known phrase as one word and with numbers split off, as in "ae2"."""
    text = " ".join(_words_before_unit(header))
    for phrase, word in _PHRASES.items():
        text = re.sub(rf"\b(?:{phrase})\b", word, text)
    found: set[str] = set()
    for word in text.split():
        found.update([word] if word in study_fuels else re.findall(r"\d+|\D+", word))
    return found


def _label(header: str, ship: LoggedShip) -> _Label | None:
    """Return what a header says of fuel, or None unless every word is known.

    That is strict so that what remains on board is never taken for what was burnt.
    """
    study_fuels = {name.casefold() for name in ship.spec.fuels}
    parts = _standard_words(header, study_fuels)
    consumers = {_CONSUMERS[word] for word in parts & _CONSUMERS.keys()}
    grades = parts & (_GRADES.keys() | study_fuels)
    other_words = parts - grades - _SAYS_FUEL - _FILLERS - _PARTS - _CONSUMERS.keys()
    has_unknown_word = not all(word.isdigit() for word in other_words)
    is_ambiguous = len(consumers) > 1 or len(grades) > 1
    is_about_fuel = consumers or grades or parts & _SAYS_FUEL
    if has_unknown_word or is_ambiguous or not is_about_fuel:
        return None
    consumer = next(iter(consumers), "")
    if consumer == "engine" and not ship.has_engines:
        consumer = "genset"
    if consumer == "genset" and not ship.genset_count:
        consumer = "boiler"
    return _Label(consumer, grade=next(iter(grades), ""), words=frozenset(parts))


def _family(grade: str) -> tuple[str, ...]:
    """Return the names that a study may have for a grade, the built-in one first. It is "" for an unknown grade."""
    return _GRADES.get(grade, ("",))


def _burning(label: _Label, ship: LoggedShip) -> Burning:
    """Return a label's consumer, with the study's own fuel of that name or family, or else the built-in one."""
    study_fuels = {name.casefold(): name for name in ship.spec.fuel_names}
    family = _family(label.grade)
    for name in (label.grade, *family):
        if name in study_fuels:
            return Burning(label.consumer, study_fuels[name])
    return Burning(label.consumer, family[0])


def burning_of(key: str, ship: LoggedShip) -> Burning | None:
    """Return the consumer and fuel that a key of `log.columns` names, such as engine_hfo_t; None for other keys."""
    label = _label(key, ship)
    return _burning(label, ship) if label and not label.is_part else None


def _grade_of_plain_oil(grades: set[str], ship: LoggedShip) -> str:
    """Return the grade that "FO" means beside `grades`. It is "" alone, or beside a fuel oil, whose total it may be."""
    families = {_family(grade)[0] for grade in grades}
    if not families or families & {"hfo", "lfo", ""}:
        return ""
    engine_fuel = ship.engine_fuel.name.casefold()
    engines_burn_oil = _family(engine_fuel)[0] in ("hfo", "lfo", "mdo")
    return engine_fuel if engines_burn_oil and "mdo" not in families else "hfo"


def _is_fuel(label: _Label, header: str, head: Head) -> bool:
    """Return whether a header says enough to be fuel. "ME" alone could be anything of the main engine."""
    return bool(head.unit_of(header, ANY_FUEL) or label.words & _SAYS_FUEL or (label.consumer and label.grade))


def fuel_headers(unknown: Iterable[str], head: Head, ship: LoggedShip) -> dict[Burning, list[str]]:
    """Return the headers that add up to each consumer's and fuel's figure."""
    labels = {}
    for header in unknown:
        label = _label(header, ship)
        if label and _is_fuel(label, header, head):
            labels[header] = label
    oil_grade = _grade_of_plain_oil({label.grade for label in labels.values() if label.grade}, ship)
    for header, label in labels.items():
        if "fo" in label.words and not label.grade:
            labels[header] = label._replace(grade=oil_grade)
    alike: dict[tuple[str, str, frozenset[str]], list[str]] = {}
    for header, label in labels.items():  # "boiler" stands for several consumers, each of which may have a total
        alike.setdefault((label.consumer, label.grade, label.words & _LESSER_CONSUMERS), []).append(header)
    found: dict[Burning, list[str]] = {}
    for headers in alike.values():
        totals = [header for header in headers if not labels[header].is_part]
        burning = _burning(labels[headers[0]], ship)
        found.setdefault(burning, []).extend(totals[:1] or headers)
    return found


def machine_tags(header: str, ship: LoggedShip) -> frozenset[str]:
    """Return the words that tell a machine's column from its sisters', such as the 2 of "AE 2 (kg/h)"."""
    label = _label(header, ship)
    if label is None:
        return frozenset()
    return frozenset(word for word in label.words if word.isdigit() or word in _SIDES)


def other_grades(read: Sequence[str], unused: Iterable[str], head: Head, ship: LoggedShip) -> list[str]:
    """Return the unused headers that add to those `read`: the same consumer's other grades of the same fuel."""
    labels = []
    for header in read:
        label = _label(header, ship)
        if label is None or not label.grade:
            return []
        labels.append(label)
    if len({_burning(label, ship) for label in labels}) != 1:
        return []
    units = {head.unit_of(header, ANY_FUEL) for header in read}
    grades = {label.grade for label in labels}
    others = []
    for header in unused:
        label = _label(header, ship)
        if label and label.grade not in grades and head.unit_of(header, ANY_FUEL) in units:
            others.append(header)
    return fuel_headers(others, head, ship).get(_burning(labels[0], ship), [])


def _covers(whole: _Label, part: _Label) -> bool:
    """Return whether a column is the total of which another is a part, or the same figure under another name."""
    is_same_machine = not whole.is_part or whole.part_words == part.part_words
    return (
        is_same_machine
        and whole.consumer in ("", part.consumer)
        and whole.grade in ("", part.grade)
        and (not whole.consumer or whole.words & _LESSER_CONSUMERS == part.words & _LESSER_CONSUMERS)
    )


def _hints_at_fuel(header: str, head: Head) -> bool:
    """Return whether a header with unknown words may still be of fuel that was burnt."""
    parts = set(words(header))
    if is_stock(header) or parts & _OTHER_LIQUIDS:
        return False
    if head.unit_of(header, ANY_FUEL):
        return bool(parts & (_SAYS_FUEL | _GRADES.keys() | _CONSUMERS.keys()))
    return bool(parts & _SAYS_BURNT) and not BRACKETS.fullmatch(header)


def might_be_burnt(unused: Iterable[str], read: Mapping[str, str], head: Head, ship: LoggedShip) -> Iterator[str]:
    """Yield the unused headers that may be fuel, and that none of those `read` is known to include.

    `read` gives the column that each header is read as, which tells its grade where the header does not.
    """
    counted = []
    for header, column in read.items():
        label = _label(header, ship)
        if not (label and (label.grade or label.is_part)):
            label = _label(column, ship)
        if label:
            counted.append(label)
    for header in unused:
        label = _label(header, ship)
        if label is None:
            if _hints_at_fuel(header, head):
                yield header
        elif _is_fuel(label, header, head) and not any(_covers(whole, label) for whole in counted):
            yield header
