"""Fuel in a log that the reading of its headers would lose."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from evaluators.constants import TONNE
from explorer.errors import InputError
from explorer.monitoring.fuels import ANY_FUEL, might_be_burnt, totals_and_parts
from explorer.monitoring.layout import LogFile
from explorer.monitoring.sensors import Columns
from explorer.monitoring.ship import LoggedShip
from explorer.tables import read_chunks

_ROUNDING, _SLIPS = 0.2 * TONNE, 0.1  # in one report; the share of reports that may be mistyped


def _key(file: LogFile, header: str, name: str) -> str:
    unit = file.head.unit_of(header, ANY_FUEL)
    return file.matcher.options.mapping_line(
        f"{name}_{unit.suffix if unit else 't' if file.is_reports else 'kg_h'}", header
    )


def refuse_short_totals(file: LogFile, rows: Columns, ship: LoggedShip) -> None:
    for names, total, parts in totals_and_parts(rows, file.fuels, ship):
        is_short = (parts - 1.02 * total) * rows["duration"] > _ROUNDING
        if is_short.mean() > _SLIPS and (headers := [one for name in names for one in file.headers_of(name)]):
            first, fuel = headers[0], ship.engine_fuel.name
            is_by_consumer = any("engine" in name for name in file.names)
            meaning, name = ("comes on top of them", "other_fuel") if is_by_consumer else (f"is the {fuel} alone", fuel)
            raise InputError(
                f"{file.path}: {' + '.join(headers)} is read as a total, but is less than its parts in "
                f'{is_short.sum()} of {len(total)} reports. If "{first}" {meaning}, set {_key(file, first, name)}. '
                f"To count only the other columns, set {file.matcher.options.ignoring_line(first)}."
            )


@np.errstate(over="ignore")  # nothing has checked these cells
def _size(file: LogFile, header: str, chunk_bytes: int) -> str | None:
    """Return a sentence on how much an unused column holds. None if it holds no numbers, or only zeros."""
    unit = file.head.unit_of(header, ANY_FUEL)
    options = replace(file.matcher.options, columns={f"fuel_{unit.suffix if unit else 't'}": header})
    tables = read_chunks(file.path, [ANY_FUEL], options, chunk_bytes)
    try:
        # A sensors' log may be of any length, and its first chunk shows the size well enough.
        values = np.concatenate([table["fuel"] for table in islice(tables, None if file.is_reports else 1)])
    except InputError:
        cells = file.head.cells_under(header)
        return "" if any(cell[0].isdigit() for cell in cells) else None
    written = values[~np.isnan(values)] / (unit.factor if unit else TONNE)
    if not written.any():
        return None
    if unit and unit.is_amount:
        return f" Its {written.sum():,.1f} {unit.label} are left out."
    if not unit and file.is_reports:
        return f" Its {written.sum():,.1f} t, if that is its unit, are left out."
    mean = f"{written.mean():,.4g} {unit.label if unit else ''}".strip()
    return f" It is left out, and averages {mean} in {len(written):,} rows."


def uncounted(file: LogFile, ship: LoggedShip, chunk_bytes: int) -> Iterator[str]:
    """Yield a note, with its size, for each unused column that may be fuel."""
    if "fuel" in file.names:
        return
    fuels = [column.name for column in file.matcher.columns if column.kind == "fuel"]
    read = {header: name for name in fuels for header in file.headers_of(name)}
    for header in might_be_burnt(file.matcher.unknown(file.head), read, file.head, ship):
        if (size := _size(file, header, chunk_bytes)) is not None:
            yield (
                f'{file.path}: "{header}" may be fuel, but is not understood.{size} '
                f"To count it, name its consumer and fuel, as in {_key(file, header, 'other_fuel')}."
            )
