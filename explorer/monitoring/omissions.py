"""Fuel in noon reports that the reading of their headers would lose."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from evaluators.constants import TONNE
from explorer.errors import InputError
from explorer.monitoring.fuels import might_be_burnt, totals_and_parts
from explorer.monitoring.layout import LogFile
from explorer.monitoring.sensors import Columns
from explorer.monitoring.ship import LoggedShip
from explorer.tables import Column, read_chunks

_ROUNDING, _SLIPS = 0.2 * TONNE, 0.1  # in one report; the share of reports that may be mistyped
_ANY_FUEL = Column("fuel", "fuel")


def _key(file: LogFile, header: str, name: str) -> str:
    unit = file.head.unit_of(header, _ANY_FUEL)
    return file.matcher.options.mapping_line(f"{name}_{unit.suffix if unit else 't'}", header)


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


def uncounted(file: LogFile, ship: LoggedShip, chunk_bytes: int) -> Iterator[str]:
    for header in might_be_burnt(file.matcher.unknown(file.head), file.head, ship) if "fuel" not in file.names else ():
        unit, size = file.head.unit_of(header, _ANY_FUEL), ""
        if unit and unit.is_amount and not unit.by_volume:
            options = replace(file.matcher.options, columns={"fuel": header})
            try:
                mass = sum(
                    np.nansum(table["fuel"]) for table in read_chunks(file.path, [_ANY_FUEL], options, chunk_bytes)
                )
            except InputError:  # it holds no amounts after all
                continue
            size = f" Its {mass / TONNE:,.1f} t are left out."
        yield (
            f'{file.path}: "{header}" may be fuel, but is not understood.{size} '
            f"To count it, name its consumer and fuel, as in {_key(file, header, 'other_fuel')}."
        )
