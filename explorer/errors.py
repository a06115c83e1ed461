"""The errors a user can act on. Anything else that escapes is a fault of ours."""

import operator
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import SupportsIndex

MAX_PROBLEMS = 100  # that are worded and shown; a wrong file can have a million
MAX_QUOTED = 120  # characters of a user's text in a message


class InputError(ValueError):
    """Bad input. Each of `problems` names a file, a key or line, and the cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = tuple(dict.fromkeys(problems))

    def __str__(self) -> str:
        more = ["Further problems are not listed."] if len(self.problems) > MAX_PROBLEMS else []
        return "\n".join([*self.problems[:MAX_PROBLEMS], *more])


class NoFeasibleDesignError(Exception):
    """A search found nothing feasible. The message lists the nearest designs and what they violate."""


class ResourceError(OSError):
    """Something a run depends on failed: the disk, the scheduler or its workers. Earlier results stay whole."""


class Problems:
    """Collects bad input, so that a user hears of all of it at once."""

    def __init__(self) -> None:
        self.found: list[str] = []

    def add(self, *problems: str) -> None:
        self.found.extend(problems)

    @contextmanager
    def collect(self) -> Iterator[None]:
        """Note an `InputError` raised in the block and carry on after it."""
        try:
            yield
        except InputError as error:
            self.add(*error.problems)

    def raise_if_any(self) -> None:
        if self.found:
            raise InputError(*self.found)


def whole_number(value: object, name: str) -> int:
    """NumPy's integers serve wherever Python's do."""
    if not isinstance(value, SupportsIndex) or isinstance(value, bool):
        raise InputError(f"{name} is {value!r}, but must be a whole number.")
    number = operator.index(value)
    if abs(number) >= 2**63:
        raise InputError(f"{name} is too large a number.")
    return number


def shortened(text: str, most: int = MAX_QUOTED) -> str:
    """Return `text`, without its middle if it has over `most` characters."""
    return text if len(text) <= most else f"{text[: most // 2]}...{text[-most // 4 :]}"


def suggestion(word: str, known: Iterable[str], prefix: str = "") -> str:
    """A sentence offering the closest of the `known` words, or all of them when none is close."""
    known = list(known)
    if close := get_close_matches(word, known, n=1):
        return f"Did you mean {prefix}{close[0]}?"
    return f"Known: {', '.join(known)}." if known else "None is defined."
