"""Fuel that is logged by consumer and grade, by mass or by volume."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from explorer.errors import InputError
from explorer.monitoring.boilers import BoilerFuel, where_boiler_fuel_is
from explorer.monitoring.sensors import Columns, parts_of
from explorer.monitoring.ship import FuelProperties, LoggedShip
from explorer.tables import Column
from explorer.tables.advice import Head, is_stock
from explorer.tables.units import BRACKETS, find_unit, words

ANY_FUEL = Column("fuel", "fuel")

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
    word: consumer
    for consumer, names in {
        "engine": "me main engine engines propulsion",
        "genset": "ae aes aux auxiliary auxiliaries dg dgs ge gen gens genset gensets generator generators",
        "boiler": "boiler boilers blr incinerator igg other others",
    }.items()
    for word in names.split()
}
# Most very low sulphur oil is a residual fuel in the IMO's classes.
_GRADES: dict[str, tuple[str, ...]] = {
    word: family
    for family, names in {
        ("hfo",): "hfo hsfo hshfo ifo vlsfo lsfo lshfo",
        ("lfo",): "lfo ulsfo",
        ("mdo", "mgo", "diesel"): "mdo mgo lsmgo ulsmgo lsmdo lsgo diesel do",
    }.items()
    for word in names.split()
} | {name: (name,) for name in ("lng", "lpg", "methanol", "ammonia", "hydrogen")}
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


def _without_unit(header: str) -> list[str]:
    if (split := BRACKETS.fullmatch(header)) and find_unit("fuel", split[2]):
        return words(split[1])
    parts = words(header)
    return parts[: next((cut for cut in range(1, len(parts)) if find_unit("fuel", "".join(parts[cut:]))), None)]


def _label(header: str, ship: LoggedShip) -> _Label | None:
    """None unless every word is known, so that what remains on board is never taken for what was burnt."""
    text = " ".join(_without_unit(header))
    for phrase, word in _PHRASES.items():
        text = re.sub(rf"\b(?:{phrase})\b", word, text)
    own = {name.casefold() for name in ship.spec.fuels}
    parts = {one for word in text.split() for one in ([word] if word in own else re.findall(r"\d+|\D+", word))}
    consumers, grades = {_CONSUMERS[word] for word in parts & _CONSUMERS.keys()}, parts & (_GRADES.keys() | own)
    unknown = [
        word for word in parts - grades - _SAYS_FUEL - _FILLERS - _PARTS - _CONSUMERS.keys() if not word.isdigit()
    ]
    if unknown or len(consumers) > 1 or len(grades) > 1 or not (consumers or grades or parts & _SAYS_FUEL):
        return None
    consumer = next(iter(consumers), "")
    consumer = "genset" if consumer == "engine" and not ship.has_engines else consumer
    return _Label(
        "boiler" if consumer == "genset" and not ship.genset_count else consumer,
        next(iter(grades), ""),
        frozenset(parts),
    )


def _burning(label: _Label, ship: LoggedShip) -> Burning:
    """The study's own fuel of that name or family, or else the built-in one."""
    own, family = {name.casefold(): name for name in ship.spec.fuel_names}, _GRADES.get(label.grade, ("",))
    return Burning(label.consumer, next((own[name] for name in (label.grade, *family) if name in own), family[0]))


def burning_of(key: str, ship: LoggedShip) -> Burning | None:
    """For a key of `log.columns`, such as engine_hfo_t."""
    label = _label(key, ship)
    return _burning(label, ship) if label and not label.is_part else None


def _plain_oil(grades: set[str], ship: LoggedShip) -> str:
    """The grade of "FO" beside `grades`. It has none alone, or beside a fuel oil, whose total it may be."""
    families = {_GRADES.get(grade, ("",))[0] for grade in grades}
    if not families or families & {"hfo", "lfo", ""}:
        return ""
    own = ship.engine_fuel.name.casefold()
    return own if "mdo" not in families and _GRADES.get(own, ("",))[0] in ("hfo", "lfo", "mdo") else "hfo"


def _is_fuel(label: _Label, header: str, head: Head) -> bool:
    """Whether a header says enough to be fuel. "ME" alone could be anything of the main engine."""
    return bool(head.unit_of(header, ANY_FUEL) or label.words & _SAYS_FUEL or (label.consumer and label.grade))


def fuel_headers(unknown: Iterable[str], head: Head, ship: LoggedShip) -> dict[Burning, list[str]]:
    """The headers that add up to each consumer's and fuel's figure."""
    labels = {}
    for header in unknown:
        if (label := _label(header, ship)) and _is_fuel(label, header, head):
            labels[header] = label
    if oil := _plain_oil({label.grade for label in labels.values()} - {""}, ship):
        labels = {
            h: one._replace(grade=oil) if "fo" in one.words and not one.grade else one for h, one in labels.items()
        }
    alike: dict[tuple[str, str, frozenset[str]], list[str]] = {}
    for header, label in labels.items():  # "boiler" stands for several consumers, each of which may have a total
        alike.setdefault((*label[:2], label.words & _LESSER_CONSUMERS), []).append(header)
    found: dict[Burning, list[str]] = {}
    for headers in alike.values():
        wholes = [header for header in headers if not labels[header].is_part]
        found.setdefault(_burning(labels[headers[0]], ship), []).extend(wholes[:1] or headers)
    return found


def numbers_in(header: str, ship: LoggedShip) -> frozenset[str]:
    """What tells a machine's column from its sisters', such as the 2 of "AE 2 (kg/h)"."""
    label = _label(header, ship)
    return frozenset(word for word in label.words if word.isdigit() or word in _SIDES) if label else frozenset()


def other_grades(read: Sequence[str], unused: Iterable[str], head: Head, ship: LoggedShip) -> list[str]:
    """Return the unused headers that add to those `read`: the same consumer's other grades of the same fuel."""
    labels = [label for header in read if (label := _label(header, ship)) and label.grade]
    units = {head.unit_of(header, ANY_FUEL) for header in read}
    if len(labels) < len(read) or len({_burning(label, ship) for label in labels}) != 1:
        return []
    grades = {label.grade for label in labels}
    others = [
        header
        for header in unused
        if (label := _label(header, ship)) and label.grade not in grades and head.unit_of(header, ANY_FUEL) in units
    ]
    return fuel_headers(others, head, ship).get(_burning(labels[0], ship), [])


def _covers(whole: _Label, part: _Label) -> bool:
    """Whether a column is the total of which another is a part, or the same figure under another name."""
    is_same_machine = not whole.is_part or whole.part_words == part.part_words
    return (
        is_same_machine
        and whole.consumer in ("", part.consumer)
        and whole.grade in ("", part.grade)
        and (not whole.consumer or whole.words & _LESSER_CONSUMERS == part.words & _LESSER_CONSUMERS)
    )


def might_be_burnt(unused: Iterable[str], read: Mapping[str, str], head: Head, ship: LoggedShip) -> Iterator[str]:
    """Yield the unused headers that may be fuel, and that none of those `read` is known to include.

    `read` gives the column that each header is read as, which tells its grade where the header does not.
    """
    counted = []
    for header, column in read.items():
        own = _label(header, ship)
        if label := own if own and (own.grade or own.is_part) else _label(column, ship):
            counted.append(label)
    for header in unused:
        parts = set(words(header))
        if label := _label(header, ship):
            if _is_fuel(label, header, head) and not any(_covers(whole, label) for whole in counted):
                yield header
        elif not (is_stock(header) or parts & _OTHER_LIQUIDS):
            unit = head.unit_of(header, ANY_FUEL)
            is_named = parts & (_SAYS_FUEL | _GRADES.keys() | _CONSUMERS.keys())
            if is_named if unit else (parts & _SAYS_BURNT and not BRACKETS.fullmatch(header)):
                yield header


def totals_and_parts(
    columns: Columns, kinds: Mapping[str, Burning], ship: LoggedShip
) -> Iterator[tuple[list[str], np.ndarray, np.ndarray]]:
    """The columns that are taken to cover others, their sum, and the sum of those others."""
    cells, whole = _cells(columns, kinds, ship), Burning("", "")
    grades = [one for one in cells if one.fuel and not one.consumer]
    for grade in grades:
        yield (
            [grade.name],
            cells[grade],
            np.sum([cells[one] for one in cells if one.consumer and one.fuel == grade.fuel], axis=0),
        )
    for field in Burning._fields if grades or whole in cells else ():
        parts = [_total(cells, field, value) for value in {getattr(one, field) for one in cells} - {""}]
        names = [whole.name] if whole in cells else [grade.name for grade in grades]
        yield names, mixed(columns, kinds, ship)["fuel"], np.sum(np.array(parts), axis=0)


def density(column: str, burning: Burning | None, ship: LoggedShip, where: str) -> tuple[float, str]:
    """In kg/m3, and a note on it."""
    fuel = (burning and burning.fuel) or (ship.genset_fuel if "genset" in column else ship.engine_fuel).name
    key, value = f"fuels.{fuel}.density_kg_m3", ship.fuel_property(fuel, "density_kg_m3")
    if value is None:
        raise InputError(f"{where} gives {fuel} by volume, so it needs {key}.")
    is_stated = getattr(ship.spec.fuels.get(fuel), "density_kg_m3", None) is not None
    return value, f"{where}: volumes of {fuel} count at {value:g} kg/m3" + (
        "." if is_stated else f", which is assumed. Set {key} to that at the meter."
    )


def _added(parts: Iterable[np.ndarray]) -> np.ndarray | None:
    found = list(parts)
    return sum(found[1:], found[0]) if found else None


def _cells(columns: Columns, kinds: Mapping[str, Burning], ship: LoggedShip) -> dict[Burning, np.ndarray]:
    cells = {burning: columns[name] for name, burning in kinds.items() if name in columns}
    for plain in (Burning("", ""), Burning("engine", ""), Burning("genset", "")):
        if (flow := _added(columns[name] for name in parts_of(plain.name, ship, columns))) is not None:
            cells[plain] = flow
    return cells


def _total(cells: Mapping[Burning, np.ndarray], field: str, value: str) -> np.ndarray | None:
    """Of one consumer or fuel: its own column, or else the sum of its parts."""
    whole = Burning("", "")._replace(**{field: value})
    return (
        cells[whole] if whole in cells else _added(flow for one, flow in cells.items() if getattr(one, field) == value)
    )


def boiler_fuel_in(names: Iterable[str], kinds: Mapping[str, Burning], ship: LoggedShip) -> BoilerFuel:
    """Return where the fuel of the study's boiler stands in a log with the columns `names`."""
    cells = _cells({name: np.zeros(1) for name in names}, kinds, ship)
    return where_boiler_fuel_is(ship, {one.consumer for one in cells})


def mixed(columns: Columns, kinds: Mapping[str, Burning], ship: LoggedShip) -> Columns:
    """`columns`, with the ship's fuel and its heat, CO2 and price in place of those named in `kinds`.

    The fuel of engines and gensets, and `plant_fuel` for both, are in the study's fuels that hold the same heat.
    So is `boiler_fuel`, where the study has a boiler and the log tells its fuel apart.
    """
    cells = _cells(columns, kinds, ship)
    out = {name: values for name, values in columns.items() if name not in kinds}

    def heat_of(consumer: str, usual: FuelProperties) -> np.ndarray | None:
        parts = [
            flow * ship.fuel_named(one.fuel).heat
            for one, flow in cells.items()
            if one.consumer == consumer and one.fuel
        ]
        return (
            _added(parts)
            if parts
            else None
            if (flow := _total(cells, "consumer", consumer)) is None
            else flow * usual.heat
        )

    models = {"engine": ship.engine_fuel, "genset": ship.genset_fuel, "boiler": ship.boiler_fuel}
    heats = {consumer: heat for consumer, usual in models.items() if (heat := heat_of(consumer, usual)) is not None}
    out |= {f"{name}_fuel": heats[name] / models[name].heat for name in ("engine", "genset") if name in heats}
    grades = {one.fuel: flow for one in cells if one.fuel and (flow := _total(cells, "fuel", one.fuel)) is not None}
    if Burning("", "") in cells:
        fuel = cells[Burning("", "")]
    elif any(not one.consumer for one in cells):
        fuel = np.sum(list(grades.values()), axis=0)
    elif all(
        name in heats for name, on_board in (("engine", ship.has_engines), ("genset", ship.genset_count)) if on_board
    ):
        fuel = np.sum([_total(cells, "consumer", name) for name in heats], axis=0)  # type: ignore[arg-type]
    else:
        return out
    unnamed, boiler = fuel - sum(grades.values()), boiler_fuel_in(columns, kinds, ship)
    of_sets = np.minimum(cells.get(Burning("genset", ""), 0.0), unnamed)
    of_boiler = np.minimum(cells.get(Burning("boiler", ""), 0.0), unnamed - of_sets)
    if boiler == BoilerFuel.REMAINDER and not grades:
        of_boiler = unnamed - of_sets - cells.get(Burning("engine", ""), 0.0)
    shares = [(unnamed - of_sets - of_boiler, ship.engine_fuel), (of_sets, ship.genset_fuel)]
    shares += [(of_boiler, ship.boiler_fuel)]
    shares += [(flow, ship.fuel_named(name)) for name, flow in grades.items()]
    out |= {
        name: np.sum([flow * getattr(burnt, name) for flow, burnt in shares], axis=0)
        for name in ("heat", "co2", "price")
    }
    if boiler == BoilerFuel.REMAINDER:
        heats["boiler"] = out["heat"] - sum(heats.values())
    if boiler.is_known:
        out["boiler_fuel"] = heats["boiler"] / ship.boiler_fuel.heat
    for_engines = out["heat"] - heats.get("boiler", 0.0) - heats.get("genset", 0.0)
    return out | {"fuel": fuel, "plant_fuel": for_engines / ship.engine_fuel.heat + out.get("genset_fuel", 0.0)}
