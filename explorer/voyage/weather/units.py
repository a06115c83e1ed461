"""Units as NetCDF files spell them, such as "m s**-1" and "Degree true"."""

import re
import unicodedata
from collections.abc import Mapping
from typing import Any, Literal

from explorer.tables.units import find_unit, words

Measure = Literal["speed", "length", "duration", "angle"]

_SMALL_LENGTHS = {r"cm|centimet(er|re)s?": 0.01, r"mm|millimet(er|re)s?": 0.001}
_TIME = r"(s|sec|second|h|hr|hour)s?"
_QUOTIENTS = (rf"(.+?) ?(?:/|[ _]per[ _]) ?{_TIME}", rf"(.+?)[ .*·]*{_TIME} ?(?:\*\*|\^)?[({{]?[-\u2212]1[)}}]?")
_FULL_CIRCLE = re.compile(r"(?<![\d.])0 ?(?:-|\u2013|to|\.\.) ?360(?!\d)")  # as in "degrees (0-360)"
_BEARING_WORDS = {"true", "t", "north", "n", "clockwise", "from", "to", "coming", "going", "towards"}


def text_attribute(attributes: Mapping[Any, Any], *names: str) -> str:
    """Return the first of the named attributes that says something, or an empty string."""
    texts = (str(attributes.get(name, "")).strip() for name in names)
    return next((text for text in texts if text.lower() not in ("", "unknown", "none", "~")), "")


def stated_unit(attributes: Mapping[Any, Any]) -> str:
    return text_attribute(attributes, "units", "unit", "Units", "Unit", "UNITS", "GRIB_units")


def to_si(unit: str, measure: Measure) -> float | None:
    """Return the factor from `unit` to m/s, m, s or rad, or None if it is no known unit of that measure."""
    unit = " ".join(unicodedata.normalize("NFKC", unit).lower().split())
    if measure == "angle":
        unit = _FULL_CIRCLE.sub("", unit)
    if measure == "speed":
        for pattern in _QUOTIENTS:
            if quotient := re.fullmatch(pattern, unit):
                length, duration = to_si(quotient[1], "length"), to_si(quotient[2], "duration")
                return length / duration if length and duration else None
    elif "/" in unit or re.search(r"\d", unit):
        return None  # `find_unit` drops punctuation, and would take "1/s" or "m/s" for something else
    if measure == "length":
        for pattern, factor in _SMALL_LENGTHS.items():
            if re.fullmatch(pattern, unit):
                return factor
    if measure == "angle":
        unit = " ".join(word for word in words(unit) if word not in _BEARING_WORDS)
    found = find_unit(measure, unit)
    return found.factor if found else None
