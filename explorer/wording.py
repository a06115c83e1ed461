"""Numbers as people read them."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from explorer.metrics import metric_named

MOST_LETTERS = 8  # that are written out one by one


def readable(value: Any, unit: str = "") -> str:
    """Four significant digits or more, thousands separated; a dash for a missing value, "never" for no payback."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if not isinstance(value, int | float):
        return str(value) or "-"
    if math.isnan(value):
        return "-"
    if math.isinf(value):
        return "never" if value > 0 else "-"
    if abs(value) >= 1000 or float(value).is_integer():
        text = f"{value:,.0f}"
    else:
        text = f"{value:#.4g}" if abs(value) >= 1 else f"{value:.3g}"
    return f"{text.rstrip('.')} {unit}" if unit not in ("", "1") else text.rstrip(".")


def change(value: float, reference: float) -> str:
    """`value` against `reference` in per cent, with its sign."""
    if not (math.isfinite(value) and math.isfinite(reference)) or reference == 0:
        return "-"
    return f"{round(100 * (value / reference - 1), 1) + 0.0:+.1f} %"


def in_sentence(label: str) -> str:
    """A label without its opening capital, unless that belongs to an abbreviation."""
    return label if any(letter.isupper() for letter in label.partition(" ")[0][1:]) else label[:1].lower() + label[1:]


def noun_of(metric: str) -> str:
    return in_sentence(metric_named(metric).label.split(" per ")[0])


def best_of(metric: str) -> str:
    """As in "least fuel"."""
    return f"{metric_named(metric).best} {noun_of(metric)}"


def listing(words: Sequence[str], most: int = 12) -> str:
    shown = [*words[:most], f"{len(words) - most:,} more"] if len(words) > most else list(words)
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)


def heading(label: str, unit: str) -> str:
    return label if unit in ("", "1") else f"{label}, {unit}"


def span_of_speeds(speeds: Sequence[float]) -> str:
    return " to ".join(dict.fromkeys(f"{speed:.1f}" for speed in (min(speeds), max(speeds)))).replace("nan", "-")


def heading_of(variable: Any) -> str:
    """Of a variable of a result."""
    return heading(variable.attrs.get("long_name", str(variable.name)), variable.attrs.get("units", ""))


def runs_of(letters: Sequence[str]) -> str:
    """Return a few letters one by one, and many as their runs, such as "3 B, 22 C"."""
    if len(letters) <= MOST_LETTERS:
        return " ".join(letters)
    return ", ".join(f"{len(list(run))} {letter or '-'}" for letter, run in groupby(letters))
