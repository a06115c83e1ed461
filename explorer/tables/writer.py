"""CSV that spreadsheets open safely and `read_table` reads back."""

import csv
import io
import math
import re
from collections.abc import Iterable
from numbers import Integral, Real

# Text that already starts with apostrophes is guarded too, so that removing one is always right.
_FORMULA = re.compile(r"'*(?:\s*[=+\-@]|[\t\r])")


def write_csv(headers: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    """CSV text in which numbers keep every digit, None and NaN are blank, and no text is taken for a formula."""
    return "".join([_line(headers), *map(_line, rows)])


def unguard(text: str) -> str:
    """Undo the apostrophe that `write_csv` puts before text that looks like a formula."""
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def _line(values: Iterable[object]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(map(_cell, values))  # the default line end has it quote both CR and LF
    return line.getvalue().removesuffix("\r\n") + "\n"


def _cell(value: object) -> str:
    if value is None:
        return ""
    # A plain float is the usual cell, and far quicker to recognise than an abstract number.
    if isinstance(value, float) or (isinstance(value, Real) and not isinstance(value, Integral)):
        return "" if math.isnan(value) else repr(float(value))
    if isinstance(value, Integral):
        return str(value)
    text = str(value)
    return f"'{text}" if _FORMULA.match(text) else text
