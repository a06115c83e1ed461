"""How a key of the study file is declared: `ratio: Positive | None = declare("What it means.", None)`.

Its type gives its range, and says whether it is a curve, a path of years or a table of the user's names.
`declare` adds its description, its default and its `Traits`. `places` finds all this by a key's path.
"""

from dataclasses import dataclass
from typing import Any, NamedTuple

from pydantic import Field
from pydantic.fields import FieldInfo


class ShaftSpeed(NamedTuple):
    """For the same thrust, the product of a shaft's keys stays the same, each to an exponent in its range."""

    least_exponent: float
    most_exponent: float
    in_catalogues: bool = False  # it also counts where it changes with a choice of its whole table


class FuelBasis(NamedTuple):
    """The key names the fuel that the consumptions `of` are stated in, where that is not the key `own_fuel`."""

    of: tuple[str, ...]
    own_fuel: str


@dataclass(frozen=True)
class OneOf:
    """In the type of a text that a validator checks: the names that it allows, for editors and the manual."""

    names: tuple[str, ...]


@dataclass(frozen=True)
class Traits:
    """How a key merges, what moves with it in a search, and where it is read. Keys named are of the same table."""

    rivals: tuple[str, ...] = ()  # say the same in another way: setting one drops the other, and no table has both
    rates_curves_as: str = ""  # it is a rating, whose old value a curve in a file keeps under this key
    fuel_basis: FuelBasis | None = None
    holds_changes: bool = False  # each of its named tables holds changes to the ship's tables
    names_may_have_dots: bool = False
    by_path: bool = False  # it has an entry, such as a range, at any path of the ship's tables
    shaft_speed: ShaftSpeed | None = None
    counts: str = ""  # it is a number of machines, and this key is the size of each
    read_in_python: bool = False  # it is a number that no field of its name carries to the kernels
    unit: str = ""  # where the ending of its name does not give it
    filled_in: bool = False  # it has no default of its own, but its table's validator works one out


def declare(description: str, default: Any = ..., **traits: Any) -> Any:
    """Return the declaration of a key with these `Traits`.

    A key with no default is required. A default such as `list` or a table's class is called for each table.
    """
    if callable(default):
        field = Field(default_factory=default, description=description)
    else:
        field = Field(default, description=description)
    if traits:
        field.metadata.append(Traits(**traits))
    return field


_NO_TRAITS = Traits()


def traits_of(*declarations: FieldInfo) -> Traits:
    """Return the traits of a key, from the first of its declarations that has any."""
    marks = (mark for declaration in declarations for mark in declaration.metadata)
    return next((mark for mark in marks if isinstance(mark, Traits)), _NO_TRAITS)
