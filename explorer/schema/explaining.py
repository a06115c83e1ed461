"""What a key takes, in words, for editors and the manual. The words are Markdown."""

import json
from math import isfinite
from typing import Any

from explorer.metrics import METRICS
from explorer.schema.written import Key, Numbers, Takes

_NO_REAL_LIMIT = 2**63  # that of a seed


def value_in_words(value: Any) -> str:
    """Return a value as it is written in a study file."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return _number(value)
    return f"`{json.dumps(value)}`"


def _number(number: float) -> str:
    return str(int(number)) if float(number).is_integer() else f"{number:.5g}".replace("e-0", "e-")


def _range(numbers: Numbers) -> str:
    has_low, has_high = isfinite(numbers.low), numbers.high < _NO_REAL_LIMIT
    if has_low and has_high:
        low, high = _number(numbers.low), _number(numbers.high)
        if numbers.low_is_open:
            return f"above {low} and {'below' if numbers.high_is_open else 'up to'} {high}"
        return f"{low} to below {high}" if numbers.high_is_open else f"{low} to {high}"
    if has_low:
        return f"above {_number(numbers.low)}" if numbers.low_is_open else f"{_number(numbers.low)} or more"
    if has_high:
        return f"below {_number(numbers.high)}" if numbers.high_is_open else f"at most {_number(numbers.high)}"
    return ""


def _numbers(numbers: Numbers, unit: str) -> str:
    limits = _range(numbers)
    noun = "a whole number" if numbers.whole else "" if limits else "a number"
    words = ", ".join(filter(None, [noun, limits]))
    return f"{words} ({unit})" if unit else words


def _most(takes: Takes) -> str:
    """Return the limit on the length of a list or a table, with a space before it."""
    if takes.max_length is None:
        return ""
    return f" ({'exactly' if takes.min_length == takes.max_length else 'at most'} {takes.max_length})"


def _forms(takes: Takes, unit: str = "") -> list[str]:
    forms = [_numbers(takes.numbers, unit)] if takes.numbers else []
    forms += ["a metric"] if takes.literals == tuple(METRICS) else map(value_in_words, takes.literals)
    if takes.tables:
        forms.append("a table")
    if takes.text:
        forms.append(takes.text)
    if takes.by_year:
        forms.append("a path of years")
    if takes.named:
        noun = "tables" if takes.named.tables else "values"
        forms.append(f"{noun} by {'metric' if takes.names else 'name'}{_most(takes)}{_each(takes.named)}")
    if takes.listed and takes.text:
        forms.append(f"a list of them{_most(takes)}")
    elif takes.listed:
        forms.append(f"a list{' of tables' if takes.listed.tables else ''}{_most(takes)}{_each(takes.listed)}")
    return forms


def any_of(forms: list[str]) -> str:
    """Return alternatives as "a, b or c"."""
    return " or ".join(filter(None, [", ".join(forms[:-1]), forms[-1]]))


def _each(item: Takes) -> str:
    """Return what each item of a list or a table takes, with a comma before it, unless it is itself a collection."""
    is_plain = not (item.anything or item.tables or item.named or item.listed)
    return f", each {any_of(_forms(item))}" if is_plain else ""


def takes_in_words(key: Key) -> str:
    """Return the forms, the range and the unit of a key's value, such as "0 to 40 (m/s)"."""
    return "a table by path" if key.traits.by_path else any_of(_forms(key.takes, key.unit))
