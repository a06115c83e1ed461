"""A logger's file for one signal that has no header row: a time, a value and perhaps its unit in each line."""

from pathlib import Path

from explorer.errors import InputError
from explorer.tables import Table
from explorer.tables.advice import DATE, Head, is_data, no_header
from explorer.tables.labels import grouped, listed
from explorer.tables.numerals import split_numeral
from explorer.tables.units import is_unit

UNIT_HEADER = ""  # which keeps it out of the note on unused columns


def header_row_for(path: Path, head: Head) -> tuple[str, ...]:
    """Return the header that such a file lacks, with the file's name as the signal's. Nothing, if it has one."""
    if not is_data(head):
        return ()
    time, value, unit, *surplus = (*head.headers, "")
    has_values = any(split_numeral(cell) for cell in (value, *head.cells_at(1)))
    unit = unit or next(iter(head.cells_at(2)), "")
    has_time_and_value = DATE.match(time) and has_values
    has_other_columns = any(surplus) or (unit and not is_unit(unit))
    if head.is_workbook or not has_time_and_value or has_other_columns:
        raise InputError(no_header(head))
    signal = path.name.partition(".")[0]
    return ("time", f"{signal} ({unit})", UNIT_HEADER) if unit else ("time", signal)


def is_unit_column(header: str, _: Head) -> bool:
    """Return whether a header is the one that `header_row_for` gives to the column of units."""
    return header == UNIT_HEADER


def refuse_other_units(table: Table, signal: str) -> None:
    """Refuse rows in another unit than the first, which is the one in the header `signal`."""
    units = grouped(table.labels[UNIT_HEADER])[1] if UNIT_HEADER in table.labels else []
    others = [unit for unit in units if not signal.casefold().endswith(f"({unit.casefold()})")]
    if others:
        raise InputError(f"{table.name} has no header row, and is read as {signal}, but has rows in {listed(others)}.")
