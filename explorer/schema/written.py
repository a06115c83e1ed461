"""The keys of a study as a user writes them: what each takes, with its range, unit and default.

This is read from the declarations, for the JSON Schema and for the manual's tables.
"""

from dataclasses import dataclass, replace
from datetime import datetime
from functools import cache
from math import inf
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic.fields import FieldInfo

from explorer.schema.keys import OneOf, Traits, traits_of
from explorer.schema.units import split_key
from explorer.schema.values import CIRCUMSTANCE, ONE_OR_MANY, OR_FILE_NAME, Section
from explorer.schema.years import BY_YEAR


@dataclass(frozen=True)
class Numbers:
    """A range of numbers. An end that is open does not belong to it."""

    whole: bool = False
    low: float = -inf
    high: float = inf
    low_is_open: bool = False
    high_is_open: bool = False


@dataclass(frozen=True)
class Takes:
    """The forms that a value may have. Where several are set, any of them will do."""

    numbers: Numbers | None = None
    literals: tuple[Any, ...] = ()  # certain words or numbers, or true and false
    text: Literal["", "text", "a file's name", "a date or time"] = ""
    tables: tuple[type[Section], ...] = ()  # a table with the keys of one of these classes
    model_key: str = ""  # the key that chooses among the `tables`
    listed: "Takes | None" = None  # a list of such values
    named: "Takes | None" = None  # a table of such values under the user's names
    names: tuple[str, ...] = ()  # the only names that it may have, if they are limited
    by_year: "Takes | None" = None  # a table of such values under years
    min_length: int = 0  # of the list, or of the table of names
    max_length: int | None = None
    anything: bool = False


@dataclass(frozen=True)
class Key:
    name: str
    description: str
    takes: Takes
    unit: str = ""
    default: Any = None  # None also where it is empty, or is worked out as the description says
    is_required: bool = False
    is_circumstance: bool = False
    traits: Traits = Traits()  # noqa: RUF009 (it is frozen)


def _numbers(kind: type, marks: tuple[Any, ...]) -> Numbers:
    numbers = Numbers(whole=kind is int)
    for mark in marks:
        if hasattr(mark, "ge"):
            numbers = replace(numbers, low=mark.ge, low_is_open=False)
        if hasattr(mark, "gt"):
            numbers = replace(numbers, low=mark.gt, low_is_open=True)
        if hasattr(mark, "le"):
            numbers = replace(numbers, high=mark.le, high_is_open=False)
        if hasattr(mark, "lt"):
            numbers = replace(numbers, high=mark.lt, high_is_open=True)
    return numbers


def _spanning(one: Numbers, other: Numbers) -> Numbers:
    lower = min(one, other, key=lambda numbers: (numbers.low, numbers.low_is_open))
    higher = max(one, other, key=lambda numbers: (numbers.high, not numbers.high_is_open))
    return Numbers(one.whole and other.whole, lower.low, higher.high, lower.low_is_open, higher.high_is_open)


def either(one: Takes, other: Takes) -> Takes:
    """Return the forms of both. Two ranges of numbers become one that spans them."""
    merged = {name: getattr(one, name) or getattr(other, name) for name in vars(one)}
    merged["literals"] = tuple(dict.fromkeys([*one.literals, *other.literals]))
    merged["tables"] = tuple(dict.fromkeys([*one.tables, *other.tables]))
    if one.numbers and other.numbers:
        merged["numbers"] = _spanning(one.numbers, other.numbers)
    return Takes(**merged)


def _marked(marks: tuple[Any, ...], attribute: str, otherwise: Any) -> Any:
    """Return this attribute of the first mark that sets it."""
    values = (getattr(mark, attribute, None) for mark in marks)
    return next((value for value in values if value is not None), otherwise)


def _collection(annotation: Any, marks: tuple[Any, ...]) -> Takes:
    """Return what a `list[...]` or a `dict[...]` takes."""
    each = _takes(get_args(annotation)[-1])
    sized = Takes(min_length=_marked(marks, "min_length", 0), max_length=_marked(marks, "max_length", None))
    if get_origin(annotation) is list:
        return replace(sized, listed=each, text=each.text if ONE_OR_MANY in marks else "")
    if BY_YEAR in marks:
        return Takes(by_year=each)
    return replace(sized, named=each, names=_takes(get_args(annotation)[0]).literals)


def _takes(annotation: Any, marks: tuple[Any, ...] = ()) -> Takes:
    """Return what a type takes. `marks` are those of the `Annotated` types around it, the innermost first."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        own = arguments[1:]
        constraints = (one for mark in own if isinstance(mark, FieldInfo) for one in mark.metadata)
        return _takes(arguments[0], (*own, *constraints, *marks))
    if origin in (Union, UnionType):
        chooser = _marked(marks, "discriminator", "")
        takes = Takes(model_key=chooser if isinstance(chooser, str) else "")
        for member in arguments:
            takes = either(takes, _takes(member, marks))
        return takes
    if origin in (list, dict):
        return _collection(annotation, marks)
    if origin is Literal:
        return Takes(literals=arguments)
    if annotation in (int, float):
        return Takes(numbers=_numbers(annotation, marks))
    if annotation is str:
        names = next((mark.names for mark in marks if isinstance(mark, OneOf)), ())
        return Takes(literals=names) if names else Takes(text="text")
    if annotation in _PLAIN_TYPES:
        return _PLAIN_TYPES[annotation]
    if issubclass(annotation, Section):
        return Takes(tables=(annotation,), text="a file's name" if OR_FILE_NAME in marks else "")
    raise TypeError(f"A key cannot be of the type {annotation}.")


_PLAIN_TYPES: dict[Any, Takes] = {
    NoneType: Takes(),
    bool: Takes(literals=(True, False)),
    datetime: Takes(text="a date or time"),
    Any: Takes(anything=True),
}


def _default(declaration: FieldInfo) -> Any:
    if declaration.is_required():
        return None
    default = declaration.get_default(call_default_factory=True)
    return None if isinstance(default, Section) or default in ([], {}, "") else default


def _key(name: str, declaration: FieldInfo) -> Key:
    traits = traits_of(declaration)
    takes = _takes(declaration.annotation, (*declaration.metadata, declaration))
    unit = traits.unit or split_key(f".{name}")[1].unit
    return Key(
        name=declaration.alias or name,
        description=declaration.description or "",
        takes=takes,
        unit=unit.replace("{currency}", "currency") if takes.numbers else "",
        default=_default(declaration),
        is_required=declaration.is_required() and not traits.filled_in,
        is_circumstance=CIRCUMSTANCE in declaration.metadata,
        traits=traits,
    )


@cache
def keys_of(table: type[Section]) -> dict[str, Key]:
    """Return the keys of a class of table, by the names that a user writes."""
    keys = (_key(name, declaration) for name, declaration in table.model_fields.items())
    return {key.name: key for key in keys}


def model_of(table: type[Section], model_key: str) -> str:
    """Return the value of `model_key` that chooses this class of table."""
    return keys_of(table)[model_key].takes.literals[0]
