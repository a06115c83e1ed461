"""What a caller asks of a table, what the study says about how to read it, and the table that comes back."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

Kind = Literal[
    "text",
    "number",
    "fraction",
    "time",
    "duration",
    "length",
    "mass",
    "speed",
    "power",
    "force",
    "torque",
    "sfoc",
    "fuel",
    "rpm",
    "angle",
]


@dataclass(frozen=True)
class Column:
    """A quantity to look for. `name` has no unit, and wins over `aliases`, which rank in their order.

    `default_unit` is for formats that fix the unit, such as knots in AIS. A header may then leave it out.
    `or_scale` names the column that is more likely meant by whole numbers with no unit, and the top of that scale.
    With `needs_all_parts`, a sum of columns is blank where any of them is; otherwise a blank part counts as zero.
    """

    name: str
    kind: Kind
    aliases: tuple[str, ...] = ()
    required: bool = False
    default_unit: str | None = None
    or_scale: tuple[str, int] | None = None
    needs_all_parts: bool = False
    usual_unit: str = ""  # that messages offer, in place of the first of its kind


@dataclass(frozen=True)
class ReadOptions:
    """The study's keys that settle what a file leaves open.

    `key` is the study table that holds them. `columns` maps our name, with its unit, to the user's header, or
    to several that are summed.
    """

    key: str
    columns: Mapping[str, str | Sequence[str]] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["day_first", "month_first"] | None = None
    ignore: Sequence[str] = ()
    header_row: Sequence[str] = ()  # for a text file that has none. No key of a study sets it

    @property
    def mapped(self) -> list[tuple[str, str]]:
        """Each mapped header after its name."""
        return [(name, one) for name, to in self.columns.items() for one in ([to] if isinstance(to, str) else to)]

    def with_columns(self, columns: Mapping[str, str | Sequence[str]]) -> "ReadOptions":
        return replace(self, columns={**self.columns, **columns})

    def ignoring_line(self, header: str) -> str:
        """The line of a study that leaves `header` out, beside those it leaves out already."""
        return f"{self.key}.ignore = {json.dumps([*self.ignore, header], ensure_ascii=False)}"

    def mapping_line(self, name: str, header: str | Sequence[str]) -> str:
        """The line of a study that reads `header` as `name`."""
        return f"{self.key}.columns.{name} = {json.dumps(header, ensure_ascii=False)}"


@dataclass(frozen=True, eq=False)
class Table:
    """Columns in SI units with NaN for blank cells, and text columns with "" for blank cells.

    `lines` has each row's line in the file or row in the sheet. `notes` says what was assumed or ignored.
    """

    name: str
    lines: np.ndarray
    notes: tuple[str, ...]
    headers: tuple[str, ...]
    values: Mapping[str, np.ndarray]
    units: Mapping[str, tuple[str, float]]
    proven: Mapping[str, str] = field(default_factory=dict)  # the values of `ReadOptions` that its cells settle
    labels: Mapping[str, np.ndarray] = field(default_factory=dict)  # the text of unused columns, by their headers

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: str) -> bool:
        return column in self.values

    def __getitem__(self, column: str) -> np.ndarray:
        return self.values[column]

    def unit(self, column: str) -> tuple[str, float]:
        """The label of the unit the user wrote and its factor to SI. Of two merged columns, the first's."""
        return self.units[column]
