"""Rules of thumb by kind of ship. All are assumed, and serve only to make a first study that runs."""

import re
from math import floor, log10
from typing import NamedTuple


class TypeGuesses(NamedTuple):
    kind: str
    froude: float  # at the service speed
    lines: int
    pitch: str
    hotel_kw: float  # over the displaced volume to the power 2/3
    hours_a_year: float
    tows: bool = False


CARGO = TypeGuesses("cargo ship", 0.18, 1, "fixed", 0.45, 7500)
_BY_TYPE = {
    "fish|trawl": TypeGuesses("fishing vessel", 0.25, 1, "controllable", 2.5, 6000, tows=True),
    "tug|tow": TypeGuesses("tug", 0.33, 2, "controllable", 0.8, 4000, tows=True),
    "passenger|ferry": TypeGuesses("passenger ship", 0.24, 2, "controllable", 1.4, 5000),
    "tanker": CARGO._replace(kind="tanker", froude=0.17),
    "cargo|bulk|container": CARGO,
}
UNKNOWN = TypeGuesses("ship of unknown type", 0.22, 1, "controllable", 0.8, 6000)


def guesses_for(ais_type: str | None) -> TypeGuesses:
    text = (ais_type or "").lower()
    return next((guesses for pattern, guesses in _BY_TYPE.items() if re.search(pattern, text)), UNKNOWN)


def rounded(value: float, digits: int = 2, *, up: bool = False) -> float:
    """To `digits` significant digits, since a guess should not look exact."""
    unit = 10.0 ** (floor(log10(value)) - digits + 1)
    result = float(f"{(-(-value // unit) if up else round(value / unit)) * unit:.{digits + 1}g}")
    return int(result) if result.is_integer() else result
