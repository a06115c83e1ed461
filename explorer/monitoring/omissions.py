"""Fuel in a log that the reading of its headers would lose."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from evaluators.constants import TONNE
from explorer.errors import InputError
from explorer.monitoring.fuel_headers import ANY_FUEL, might_be_burnt
from explorer.monitoring.fuels import totals_and_parts
from explorer.monitoring.log_files import LogFile
from explorer.monitoring.sensors import Columns
from explorer.monitoring.ship import LoggedShip
from explorer.tables import read_chunks

_ROUNDING = 0.2 * TONNE  # by which the parts in one report may exceed their total
_METER_TOLERANCE = 1.02  # the parts over their total, before that rounding
_MISTYPED_SHARE = 0.1  # of the reports, which may exceed both


def _mapping_line(file: LogFile, header: str, name: str) -> str:
    """Return the line of a study that reads `header` as the fuel column `name`."""
    unit = file.head.unit_of(header, ANY_FUEL)
    usual_suffix = "t" if file.is_reports else "kg_h"
    suffix = unit.suffix if unit else usual_suffix
    return file.matcher.options.mapping_line(f"{name}_{suffix}", header)


def refuse_short_totals(file: LogFile, rows: Columns, ship: LoggedShip) -> None:
    """Raise an error if a column that is read as a total is often less than its parts."""
    for names, total, parts in totals_and_parts(rows, file.fuels, ship):
        is_short = (parts - _METER_TOLERANCE * total) * rows["duration"] > _ROUNDING
        headers = [header for name in names for header in file.headers_of(name)]
        if is_short.mean() > _MISTYPED_SHARE and headers:
            first = headers[0]
            if any("engine" in name for name in file.names):
                meaning = "comes on top of them"
                mapping = _mapping_line(file, first, "other_fuel")
            else:
                meaning = f"is the {ship.engine_fuel.name} alone"
                mapping = _mapping_line(file, first, ship.engine_fuel.name)
            raise InputError(
                f"{file.path}: {' + '.join(headers)} is read as a total, but is less than its parts in "
                f'{is_short.sum()} of {len(total)} reports. If "{first}" {meaning}, set {mapping}. '
                f"To count only the other columns, set {file.matcher.options.ignoring_line(first)}."
            )


@np.errstate(over="ignore")  # nothing has checked these cells
def _sentence_on_size(file: LogFile, header: str, chunk_bytes: int) -> str | None:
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


def notes_on_uncounted_fuel(file: LogFile, ship: LoggedShip, chunk_bytes: int) -> Iterator[str]:
    """Yield a note, with its size, for each unused column that may be fuel."""
    if "fuel" in file.names:
        return
    fuels = [column.name for column in file.matcher.columns if column.kind == "fuel"]
    read = {header: name for name in fuels for header in file.headers_of(name)}
    for header in might_be_burnt(file.matcher.unknown(file.head), read, file.head, ship):
        size = _sentence_on_size(file, header, chunk_bytes)
        if size is not None:
            yield (
                f'{file.path}: "{header}" may be fuel, but is not understood.{size} '
                f"To count it, name its consumer and fuel, as in {_mapping_line(file, header, 'other_fuel')}."
            )
