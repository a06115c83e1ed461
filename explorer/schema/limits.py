"""Limits on what a study may hold, whether it comes from a file, an option or Python.

No real study comes near them. Beyond them Python's parser, its stack or NetCDF gives way.
"""

import re
import sys
import tomllib
from collections.abc import Mapping
from typing import Any

from explorer.errors import InputError, shortened
from explorer.schema.paths import Document

MAX_DEPTH = 32  # of keys and lists within one another
MAX_KEYS = 250_000  # each part of a dotted key counts, and takes the parser up to a kilobyte

_KEY_PART = re.compile(r"""[\w-]++|"(?:[^"\\\n]|\\.)*+"?|'[^'\n]*+'?""")
_COMMENT = r"\#[^\n]*+"
_LONG_STRING = r'"""(?:[^"\\]|\\[\s\S]?|"(?!""))*+"{0,5}' + r"|'''(?:[^']|'(?!''))*+'{0,5}"
_DOTTED = rf"(?:{_KEY_PART.pattern})(?:[ \t]*+\.[ \t]*+(?:{_KEY_PART.pattern}))*+"
_TOKEN = re.compile(rf"{_COMMENT}|{_LONG_STRING}|(?P<dotted>{_DOTTED})(?P<ends_key>[ \t]*+[=\]])?")
_NOT_STORABLE = re.compile("[\0\ud800-\udfff]")  # Python reads an argument's undecodable bytes as surrogates


def _check_keys(text: str, label: str) -> None:
    """Refuse keys that `tomllib` would choke on: its memory grows with the square of a dotted key's length."""
    keys = 0
    for token in _TOKEN.finditer(text):
        if not token["dotted"]:
            continue
        parts = len(_KEY_PART.findall(token["dotted"]))
        if parts > MAX_DEPTH:
            line = text.count("\n", 0, token.start()) + 1
            raise InputError(f"{label}, line {line}: a key has {parts:,} parts, but the limit is {MAX_DEPTH}.")
        keys += parts if token["ends_key"] else 0
        if keys > MAX_KEYS:
            raise InputError(f"{label} has over {MAX_KEYS:,} keys. Put long lists in a CSV file.")


def toml_within_limits(text: str, label: str) -> Document:
    """Parse TOML in bounded time and memory. Faults of syntax are raised as `tomllib.TOMLDecodeError`."""
    _check_keys(text, label)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        raise
    except RecursionError:
        raise InputError(f"{label} has lists or tables nested more than {MAX_DEPTH} deep.") from None
    except ValueError:  # Python refuses to convert a very long whole number
        raise InputError(f"{label} has a number of over {sys.get_int_max_str_digits():,} digits.") from None


def check_limits(value: Any, label: str, path: str = "", depth: int = 0) -> None:
    """Refuse `value` if some part of it is nested too deeply, beyond a float's range, or text that cannot be stored."""

    def refusal(cause: str) -> InputError:
        return InputError(f"{label}: {shortened(path)} {cause}.")

    if depth > MAX_DEPTH:
        raise refusal(f"is nested more than {MAX_DEPTH} deep")
    if isinstance(value, Mapping):
        for name, item in value.items():
            key = str(name)
            inner_path = f"{path}.{key}" if path else key
            check_limits(key, label, inner_path)
            check_limits(item, label, inner_path, depth + 1 + key.count("."))
    elif isinstance(value, list | tuple):
        for item in value:
            check_limits(item, label, path, depth + 1)
    elif isinstance(value, int) and abs(value) > sys.float_info.max:
        raise refusal("is too large a number")
    elif isinstance(value, float) and 0 < abs(value) < sys.float_info.min:  # a change of unit would make it zero
        raise refusal("is too small a number")
    elif isinstance(value, str) and _NOT_STORABLE.search(value):
        raise refusal("holds a NUL character or bytes that are not text")
