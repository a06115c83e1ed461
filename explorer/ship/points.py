"""The points of a curve, from a file or written in the study, with errors that say where they came from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from evaluators.curves import MAX_POINTS
from evaluators.records import Floats
from explorer.errors import InputError
from explorer.schema.values import TableFile
from explorer.tables import Column, ReadOptions, read_table
from explorer.tables.files import Files


@dataclass(frozen=True)
class Points:
    origin: str
    places: np.ndarray  # of each point, for messages
    columns: Mapping[str, Floats]
    units: Mapping[str, tuple[str, float]]
    notes: tuple[str, ...] = ()

    def __getitem__(self, name: str) -> Floats:
        return self.columns[name]

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def __len__(self) -> int:
        return len(self.places)

    def with_column(self, name: str, values: Floats) -> "Points":
        return replace(self, columns={**self.columns, name: values})

    def subset(self, rows: np.ndarray) -> "Points":
        return replace(self, places=self.places[rows], columns={k: v[rows] for k, v in self.columns.items()})

    def one_of(self, *names: str) -> str:
        """The first of `names` that the table has."""
        for name in names:
            if name in self:
                return name
        raise InputError(f"{self.origin} needs a column for {' or '.join(names)}.")

    def require(self, name: str, holds: np.ndarray, rule: str) -> None:
        """Refuse each point for which `holds` is false."""
        unit, factor = self.units.get(name, ("", 1.0))
        shown = ["blank" if np.isnan(value) else f"{value / factor:g} {unit}".strip() for value in self[name][~holds]]
        problems = [
            f"{place}: {name} is {value}, but {rule}." for place, value in zip(self.places[~holds], shown, strict=True)
        ]
        if problems:
            raise InputError(*problems[:10])

    def along(self, name: str, most: int = MAX_POINTS) -> "Points":
        """The points in the order of column `name`, which must hold 2 to `most` different values."""
        if not 2 <= len(self) <= most:
            raise InputError(f"{self.origin} has {len(self)} point(s) along {name}, but needs 2 to {most}.")
        ordered = self.subset(np.argsort(self[name], kind="stable"))
        ordered.require(name, np.diff(ordered[name], prepend=-np.inf) > 0, "that value is given twice")
        return ordered


def points_in_file(
    files: Files, spec: TableFile, key: str, columns: Sequence[Column], options: ReadOptions | None = None
) -> Points:
    """Read the file of `spec`, with `options` in place of its own if they are given."""
    assert spec.file is not None
    table = read_table(files.source(spec.file, key), columns, options or spec.read_options(key))
    names = [column.name for column in columns if column.name in table]
    places = np.array([f"{table.name}, line {line}" for line in table.lines])
    units = {name: table.unit(name) for name in names}
    return Points(table.name, places, {name: table[name] for name in names}, units, table.notes)


def points_in_study(files: Files, key: str, columns: Mapping[str, Sequence[float] | None]) -> Points:
    origin = f"{files.study_label}: {key}"
    if missing := [name for name, values in columns.items() if values is None]:
        raise InputError(f"{origin} needs a file, or lists for {' and '.join(columns)}. {missing[0]} is missing.")
    try:
        arrays = {name: np.array(values, dtype=float, ndmin=1) for name, values in columns.items()}
    except (TypeError, ValueError):
        raise InputError(f"{origin} must hold lists of numbers.") from None
    if len({array.shape for array in arrays.values()}) > 1:
        sizes = " and ".join(f"{array.size} in {name}" for name, array in arrays.items())
        raise InputError(f"{origin} needs lists of equal length, but has {sizes}.")
    count = len(next(iter(arrays.values())))
    return Points(origin, np.array([f"{origin}, point {i + 1}" for i in range(count)]), arrays, {})
