"""The units each kind of column may have, and how people spell them."""

import math
import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

from explorer.tables.request import Kind


class Unit(NamedTuple):
    label: str
    factor: float  # to SI
    suffix: str  # as it ends a name in a study: speed_kmh
    by_volume: bool = False  # of fuel
    is_amount: bool = False  # of fuel, rather than a flow


PLAIN = Unit("", 1.0, "")
BRACKETS = re.compile(r"(.+?)\s*[\[(]([^\[(]*)[\])]\s*")
_EACH_PERIOD = re.compile(r"(?:[\s_](?:per|a)[\s_]+|/\s*)(?:d|day|week|a|y|yr|year|annum|trip|voyage)\b", re.IGNORECASE)
KNOT = 1852 / 3600
ADDITIVE_KINDS = ("number", "fraction", "duration", "length", "mass", "power", "force", "torque", "fuel")
UNITLESS_KINDS = ("text", "number", "fraction", "time")

_DURATIONS = {
    Unit("h", 3600.0, "h"): "hr hrs hour hours",
    Unit("min", 60.0, "min"): "mins minute minutes",
    Unit("s", 1.0, "s"): "sec secs second seconds",
    Unit("d", 86400.0, "d"): "day days",
}
# The first unit of each kind is the one that messages offer.
_SPELLINGS: dict[Kind, dict[Unit, str]] = {
    "text": {},
    "number": {},
    "fraction": {Unit("%", 0.01, "percent"): "pct pc percentmcr", Unit("", 1.0, "fraction"): "frac pu"},
    "time": {**_DURATIONS, Unit("ms", 1e-3, "ms"): "", PLAIN: "utc gmt z iso"},
    "duration": _DURATIONS,
    "length": {
        Unit("m", 1.0, "m"): "metre metres meter meters",
        Unit("km", 1e3, "km"): "kilometre kilometres kilometer kilometers",
        Unit("nm", 1852.0, "nm"): "nmi nmile nmiles nauticalmile nauticalmiles",
        Unit("ft", 0.3048, "ft"): "foot feet",
        Unit("dm", 0.1, "dm"): "mx10 metersx10",
    },
    "mass": {Unit("t", 1e3, "t"): "mt mts tonne tonnes ton tons", Unit("kg", 1.0, "kg"): "kgs"},
    "speed": {
        Unit("kn", KNOT, "kn"): "kt kts kns knot knots knop knob knoten",
        Unit("km/h", 1 / 3.6, "kmh"): "kph kmph kmhr kmperh kmperhour",
        Unit("m/s", 1.0, "m_s"): "mps msec mpers",
        Unit("mph", 0.44704, "mph"): "",
        Unit("0.1 kn", KNOT / 10, "knx10"): "knotsx10 ktsx10",
    },
    # Plain hp is left out: the metric and the British one differ by 1.4 %.
    "power": {
        Unit("kW", 1e3, "kw"): "kwe ekw bkw kilowatt kilowatts",
        Unit("W", 1.0, "w"): "watt watts",
        Unit("MW", 1e6, "mw"): "megawatt megawatts",
        Unit("metric hp", 735.49875, "metric_hp"): "ps",
        Unit("British hp", 745.69987158227, "british_hp"): "",
    },
    "force": {
        Unit("N", 1.0, "n"): "newton newtons",
        Unit("kN", 1e3, "kn"): "kilonewton kilonewtons",
        Unit("tf", 9806.65, "tf"): "t tonne tonnes",
    },
    "torque": {Unit("N m", 1.0, "nm"): "", Unit("kN m", 1e3, "knm"): ""},
    "sfoc": {Unit("g/kWh", 1 / 3.6e9, "g_kwh"): "gperkwh", Unit("kg/kWh", 1 / 3.6e6, "kg_kwh"): "kgperkwh"},
    "fuel": {
        Unit("kg/h", 1 / 3600, "kg_h"): "kghr kgperh",
        Unit("kg/s", 1.0, "kg_s"): "",
        Unit("t/h", 1 / 3.6, "t_h"): "mth thr mthr tonneh tonnesh",
        Unit("t/d", 1 / 86.4, "t_d"): "tday mtday mtd tpd tonnesday tonnesperday tonsday t24h mt24h",
        Unit("kg/d", 1 / 86400, "kg_d"): "kgday",
        Unit("l/h", 1e-3 / 3600, "l_h", by_volume=True): "lhr lph ltrh ltrhr litreh litresh literh litersh",
        Unit("l/min", 1e-3 / 60, "l_min", by_volume=True): "lpm",
        Unit("l/s", 1e-3, "l_s", by_volume=True): "",
        Unit("l/d", 1e-3 / 86400, "l_d", by_volume=True): "lday",
        Unit("m3/h", 1 / 3600, "m3_h", by_volume=True): "m3hr cbmh",
        Unit("m3/s", 1.0, "m3_s", by_volume=True): "",
        Unit("m3/d", 1 / 86400, "m3_d", by_volume=True): "m3day",
        Unit("t", 1e3, "t", is_amount=True): "mt mts tonne tonnes ton tons",
        Unit("kg", 1.0, "kg", is_amount=True): "kgs",
        Unit("l", 1e-3, "l", by_volume=True, is_amount=True): "ltr ltrs litre litres liter liters",
        Unit("m3", 1.0, "m3", by_volume=True, is_amount=True): "cbm",
    },
    "rpm": {Unit("rpm", 1 / 60, "rpm"): "rmin revmin 1min min1", Unit("rev/s", 1.0, "rps"): "revs 1s hz"},
    "angle": {Unit("deg", math.pi / 180, "deg"): "degree degrees", Unit("rad", 1.0, "rad"): "radian radians"},
}


def words(text: str) -> list[str]:
    """The words of a header or unit in lower case, split at punctuation and at the humps of camel case."""
    text = unicodedata.normalize("NFKC", text).replace("%", " percent ").replace("°", " deg ")
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return re.findall(r"[^\W_]+", text.casefold())


@lru_cache(maxsize=4096)  # every search for a header asks again about the same few hundred names
def squash(text: str) -> str:
    """What is left of a name without case, spaces and punctuation."""
    return "".join(words(text))


_UNITS = {
    kind: {
        spelling: unit
        for unit, others in units.items()
        for spelling in (squash(unit.suffix), *others.split())
        if spelling
    }
    for kind, units in _SPELLINGS.items()
}


def find_unit(kind: Kind, text: str) -> Unit | None:
    spelling = squash(text)
    known = _UNITS[kind]
    without_per = re.sub(r"(?<=.)per", "", spelling)
    return known.get(spelling) or known.get(spelling.removeprefix("in")) or known.get(without_per)


def unit_in(header: str, kind: Kind) -> Unit | None:
    """The unit that closes a header. Where it has brackets, that is all of what they hold: g/kWh is not hours."""
    whole, header = header, _EACH_PERIOD.sub("", header) if kind == "duration" else header  # hours per day are hours
    if split := BRACKETS.fullmatch(header):
        return find_unit(kind, split[2])
    parts = words(header)
    endings = ("".join(parts[cut:]) for cut in range(1 if header == whole else 0, len(parts)))
    return next((find_unit(kind, ending) for ending in endings if is_unit(ending) or find_unit(kind, ending)), None)


def are_alike(one: Unit, other: Unit) -> bool:
    """Whether a factor alone turns one into the other."""
    return (one.by_volume, one.is_amount) == (other.by_volume, other.is_amount)


def is_unit(text: str) -> bool:
    """Whether `text` is a unit of any kind."""
    spelling = squash(text)
    return any(spelling in units for units in _UNITS.values())


def suffixes(kind: Kind) -> list[str]:
    return [unit.suffix for unit in _SPELLINGS[kind] if unit.suffix]
