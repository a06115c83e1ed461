"""The errors a user can act on. Anything else that escapes is a fault of ours."""

import operator
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import SupportsIndex

MAX_PROBLEMS = 100  # that are worded and shown; a wrong file can have a million
MAX_QUOTED = 120  # characters of a user's text in a message


class InputError(ValueError):
    """A study, a table or an argument is wrong. It is a `ValueError`.

    Attributes:
        problems: A sentence for each problem, which names the file, the key or line, and the cause.

    Example:
        >>> try:
        ...     explorer.load_study("trawler", {"gearbox.ratoi": 5})
        ... except explorer.InputError as error:
        ...     print(error.problems[0])
        trawler/study.toml: gearbox.ratoi is not a known key. Did you mean gearbox.ratio?
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = tuple(dict.fromkeys(problems))

    def __str__(self) -> str:
        more = ["Further problems are not listed."] if len(self.problems) > MAX_PROBLEMS else []
        return "\n".join([*self.problems[:MAX_PROBLEMS], *more])


class NoFeasibleDesignError(Exception):
    """A search found nothing feasible. The message lists the nearest designs, and the limits that they break.

    Example:
        >>> study = explorer.load_study("trawler", {"constraints.fuel_t.max": 0.001})
        >>> try:
        ...     explorer.explore(study, evaluations=200, workers=1)
        ... except explorer.NoFeasibleDesignError:
        ...     print("No design burns so little.")
        No design burns so little.
    """


class ResourceError(OSError):
    """Something that a run depends on has failed: the disk, the scheduler or its workers. It is an `OSError`.

    Results that were written earlier stay whole.

    Example:
        >>> cube = explorer.sweep(explorer.load_study("trawler"), {"hull.resistance_factor": [0.9, 1.0]}, workers=1)
        >>> try:
        ...     explorer.write_report(cube, "no such folder/sweep.html")
        ... except explorer.ResourceError:
        ...     print("The page could not be written.")
        The page could not be written.
    """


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
