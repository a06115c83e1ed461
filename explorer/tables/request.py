"""What a caller asks of a table, what the study says about how to read it, and the table that comes back."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

Kind = Literal[
    "text",
    "number",
    "fraction",
    "time",
    "duration",
    "length",
    "speed",
    "power",
    "force",
    "torque",
    "sfoc",
    "mass_flow",
    "rpm",
    "angle",
]


@dataclass(frozen=True)
class Column:
    """A quantity to look for. `name` has no unit, and wins over `aliases`, which rank in their order.

    `default_unit` is for formats that fix the unit, such as knots in AIS. A header may then leave it out.
    """

    name: str
    kind: Kind
    aliases: tuple[str, ...] = ()
    required: bool = False
    default_unit: str | None = None


@dataclass(frozen=True)
class ReadOptions:
    """The study's keys that settle what a file leaves open.

    `key` is the study table that holds them. `columns` maps our name, with its unit, to the user's header.
    """

    key: str
    columns: Mapping[str, str] = field(default_factory=dict)
    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["day_first", "month_first"] | None = None

    def mapping_line(self, name: str, header: str) -> str:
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

    def __len__(self) -> int:
        return len(self.lines)

    def __contains__(self, column: str) -> bool:
        return column in self.values

    def __getitem__(self, column: str) -> np.ndarray:
        return self.values[column]

    def unit(self, column: str) -> tuple[str, float]:
        """The label of the unit the user wrote and its factor to SI. Of two merged columns, the first's."""
        return self.units[column]
