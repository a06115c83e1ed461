"""Calendar years, and values that follow a path through them."""

from collections.abc import Mapping
from typing import Annotated, Any

import numpy as np
from numpy.typing import ArrayLike
from pydantic import AfterValidator, Discriminator, Field, Tag

from explorer.schema.values import AS_NUMBER, NotNegative, Probability

EARLIEST, LATEST = 2019, 2100  # that a life can start in
_ON_A_PATH = range(1990, 2201)

CalendarYear = Annotated[int, Field(ge=EARLIEST, le=LATEST)]


def _by_year(path: dict[str, float]) -> dict[str, float]:
    if not path:
        raise ValueError("is an empty path. Give a number, or values by year such as { 2028 = 520, 2040 = 700 }.")
    for year in path:
        if not (year.isascii() and year.isdecimal() and len(year) == 4 and int(year) in _ON_A_PATH):
            raise ValueError(f'has a value for "{year}", which is not a year from {_ON_A_PATH[0]} to {_ON_A_PATH[-1]}.')
    return dict(sorted(path.items()))


BY_YEAR = AfterValidator(_by_year)
_AS_PATH = BY_YEAR, Tag("<table>")
_NUMBER_OR_PATH = Discriminator(lambda value: "<table>" if isinstance(value, dict) else "<number>")
Price = Annotated[Annotated[NotNegative, AS_NUMBER] | Annotated[dict[str, NotNegative], *_AS_PATH], _NUMBER_OR_PATH]
Cut = Annotated[Annotated[Probability, AS_NUMBER] | Annotated[dict[str, Probability], *_AS_PATH], _NUMBER_OR_PATH]


def is_path(value: Any) -> bool:
    return isinstance(value, Mapping)


def value_in(value: Any, years: ArrayLike) -> Any:
    """Return a number as it is, and a path's value in `years`: linear between its own, and constant outside them."""
    if not is_path(value):
        return value
    return np.interp(np.asarray(years, dtype=float), [int(year) for year in value], list(value.values()))
