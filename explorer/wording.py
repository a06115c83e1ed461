"""Numbers and names as people read them."""

import math
import re
from collections.abc import Sequence
from itertools import groupby
from typing import Any

from explorer.metrics import metric_named

MOST_LETTERS = 8  # that are written out one by one
SIGNIFICANT_DIGITS = 3  # of a computed figure: the models are good to a per cent or two
LEAST_PERCENT = 0.05  # a smaller change would read as 0.0 %
_LARGE_NUMBERS = ((1e9, "billion"), (1e6, "million"))
_FUEL_ABBREVIATIONS = ("hfo", "lfo", "vlsfo", "mdo", "mgo", "lng", "lpg", "hvo")
_STARTS_WITH_A_VOWEL = re.compile(r"[aeio8]|1[18](?!\d)")


def readable(value: Any, unit: str = "") -> str:
    """Return a value for a table that is looked up: four digits or more, with thousands separated.

    A missing value is a dash, and an infinite payback is "never".
    """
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


def figure(value: float, unit: str = "") -> str:
    """Return a computed figure to the precision that it has: "8.89 million USD", "512 t" or "1.7 years".

    That is three significant digits, and for years one decimal. What is not finite reads as in `readable`.
    """
    if not math.isfinite(value):
        return readable(value)
    if unit == "years":
        text = "0" if value == 0 else f"{value:,.1f}" if abs(value) >= 0.05 else "under 0.1"
    else:
        value = float(f"{value:.{SIGNIFICANT_DIGITS}g}")
        scale, word = next(((scale, word) for scale, word in _LARGE_NUMBERS if abs(value) >= scale), (1.0, ""))
        whole_digits = math.floor(math.log10(abs(value / scale))) + 1 if value else SIGNIFICANT_DIGITS
        text = f"{value / scale + 0.0:,.{max(SIGNIFICANT_DIGITS - whole_digits, 0)}f} {word}".strip()
    return text if unit in ("", "1") else f"{text} {unit}"


def to_order(value: float, unit: str = "") -> str:
    """Return a size as it is ordered, with at most four digits unless it is a whole number: "5.97 m", "12,250 kW"."""
    if not math.isfinite(value):
        return readable(value)
    text = f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return text if unit in ("", "1") else f"{text} {unit}"


def more_or_less(percent: float, noun: str) -> str:
    """Return a change in words, such as "3.1 % less fuel" for -3.1, or "the same fuel"."""
    if abs(percent) < LEAST_PERCENT:
        return f"the same {noun}"
    return f"{abs(percent):,.1f} % {'more' if percent > 0 else 'less'} {noun}"


def counted(count: int, noun: str) -> str:
    """Return a count with its noun, such as "1 plant" or "1,200 designs"."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def capitalised(text: str) -> str:
    """Return the text with a capital first letter, and the rest as it is."""
    return text[:1].upper() + text[1:]


def in_words(name: str) -> str:
    """Return a name from a study file with spaces for its underscores."""
    return name.replace("_", " ")


def fuel_name(fuel: str) -> str:
    """Return what a reader calls a fuel: "HFO" for `hfo`, and "bio methanol" for `bio_methanol`."""
    return " ".join(word.upper() if word in _FUEL_ABBREVIATIONS else word for word in fuel.split("_"))


def with_article(phrase: str) -> str:
    """Return the phrase after "a" or "an", as it is spoken: "an 800 kW genset"."""
    return f"{'an' if _STARTS_WITH_A_VOWEL.match(phrase) else 'a'} {phrase}"


def speed_label(leg: str) -> str:
    """Return the label of a leg's speed. A leg may be called anything, so its name stands apart."""
    return f"Speed ({leg})"


def change(value: float, reference: float) -> str:
    """Return `value` against `reference` in per cent, with its sign."""
    if not (math.isfinite(value) and math.isfinite(reference)) or reference == 0:
        return "-"
    return f"{round(100 * (value / reference - 1), 1) + 0.0:+.1f} %"


def in_sentence(label: str) -> str:
    """Return a label without its opening capital, unless that belongs to an abbreviation."""
    return label if any(letter.isupper() for letter in label.partition(" ")[0][1:]) else label[:1].lower() + label[1:]


def noun_of(metric: str) -> str:
    """Return what a sentence calls a metric, such as "fuel" for `fuel_t`."""
    return in_sentence(metric_named(metric).label.split(" per ")[0])


def best_of(metric: str) -> str:
    """Return the words for a metric's best value, such as "least fuel"."""
    return f"{metric_named(metric).best} {noun_of(metric)}"


def listing(words: Sequence[str], most: int = 12) -> str:
    """Return "a, b and c". Words beyond the first `most` are only counted."""
    shown = [*words[:most], f"{len(words) - most:,} more"] if len(words) > most else list(words)
    return f"{', '.join(shown[:-1])} and {shown[-1]}" if len(shown) > 1 else "".join(shown)


def heading(label: str, unit: str) -> str:
    """Return the heading of a row or a column, such as "Voyage time, h"."""
    return label if unit in ("", "1") else f"{label}, {unit}"


def span_of_speeds(speeds: Sequence[float]) -> str:
    """Return the lowest and the highest speed, such as "11.5 to 12.0", or one number where they read the same."""
    return " to ".join(dict.fromkeys(f"{speed:.1f}" for speed in (min(speeds), max(speeds)))).replace("nan", "-")


def label_of_variable(variable: Any) -> str:
    """Return what a reader calls a variable of a result. That is its long name, unless that could mislead."""
    path = str(variable.name)
    label: str = variable.attrs.get("long_name", path)
    if path == "variant":
        return "Starting point"  # a design changes its variant's values, so it is not that variant
    if path.startswith(("main_engine", "shaft_machine")) and path.endswith(".count"):
        return f"{label} on each shaft"
    return label


def heading_of(variable: Any) -> str:
    """Return the heading for a variable of a result, from its label and its unit."""
    return heading(label_of_variable(variable), variable.attrs.get("units", ""))


def runs_of(letters: Sequence[str]) -> str:
    """Return a few letters one by one, and many as their runs, such as "3 B, 22 C"."""
    if len(letters) <= MOST_LETTERS:
        return " ".join(letters)
    return ", ".join(f"{len(list(run))} {letter or '-'}" for letter, run in groupby(letters))
