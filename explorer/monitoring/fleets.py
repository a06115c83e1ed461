"""Refuse a log of several ships, whose rows would be added up, or dropped as repeats of each other."""

import numpy as np

from explorer.errors import InputError
from explorer.tables import ReadOptions, Table
from explorer.tables.labels import grouped, label_key, listed, names_ship, overlap, time_spans
from explorer.tables.units import squash


class ShipsSeen:
    """Follows the columns that may name the ship, through all the chunks and files of a log."""

    def __init__(self) -> None:
        self._spans: dict[tuple[str, str], dict[str, tuple[float, float]]] = {}  # by column, and then by ship
        self._spellings: dict[str, str] = {}

    def check(self, table: Table, options: ReadOptions) -> None:
        """Refuse a second ship's name, or a second identifier in the same file and period."""
        for header, texts in table.labels.items():
            # A plain identifier may be the sensor's, and so differ between files.
            scope = "" if names_ship(header) else table.name
            spans = self._spans.setdefault((squash(header), scope), {})
            groups, names = grouped(texts)
            for name, (first, last) in zip(names, time_spans(groups, table["time"]), strict=True):
                ship = self._spellings.setdefault(label_key(name), name)
                earliest, latest = spans.get(ship, (first, last))
                spans[ship] = np.fmin(first, earliest), np.fmax(last, latest)
            if len(spans) > 1 and (names_ship(header) or overlap(spans.values())):
                raise InputError(
                    f'{table.name}: the log is of several ships, going by its column "{header}": '
                    f"{listed(list(spans))}. Assess one ship's rows at a time. "
                    f"If they are one ship, set {options.ignoring_line(header)}."
                )
