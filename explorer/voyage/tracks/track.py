"""The rows of a track while they are cleaned, and the voyage that they become, as plain arrays."""

from dataclasses import dataclass, field

import numpy as np

from evaluators.steps import State as State

_EARTH_RADIUS = 6_371_009.0


@dataclass
class Reports:
    """Columns of equal length, `line` among them, and the notes on what was done to them."""

    name: str
    key: str
    columns: dict[str, np.ndarray]
    notes: list[str]

    def __len__(self) -> int:
        return len(self.columns["line"])

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def __getitem__(self, column: str) -> np.ndarray:
        return self.columns[column]

    def note(self, text: str) -> None:
        self.notes.append(f"{self.name}: {text}")

    def select(self, rows: np.ndarray) -> None:
        self.columns = {name: values[rows] for name, values in self.columns.items()}

    def drop(self, is_dropped: np.ndarray, why: str) -> None:
        if is_dropped.any():
            self.note(f"left out {self.describe(is_dropped)} {why}.")
            self.select(~is_dropped)

    def describe(self, is_meant: np.ndarray) -> str:
        """Such as "3 rows (first on line 17)"."""
        count, first = int(is_meant.sum()), self["line"][is_meant].min()
        return f"1 row (line {first})" if count == 1 else f"{count:,} rows (first on line {first})"

    def distance(self, origins: np.ndarray, ends: np.ndarray) -> np.ndarray:
        """Great-circle metres between rows (haversine); NaN where a position is not known."""
        if "latitude" not in self or "longitude" not in self:
            return np.full(len(origins), np.nan)
        north, next_north = self["latitude"][origins], self["latitude"][ends]
        east = self["longitude"][ends] - self["longitude"][origins]
        chord = np.sin((next_north - north) / 2) ** 2 + np.cos(north) * np.cos(next_north) * np.sin(east / 2) ** 2
        return 2 * _EARTH_RADIUS * np.arcsin(np.sqrt(np.clip(chord, 0, 1)))


@dataclass(frozen=True)
class Particulars:
    """What the file says of the ship, with dimensions in m. AIS gives the length overall."""

    mmsi: int | None = None
    name: str | None = None
    type: str | None = None
    length: float | None = None
    beam: float | None = None
    draught: float | None = None  # the most usual
    deepest_draught: float | None = None


@dataclass(frozen=True, eq=False)
class Track:
    """One item for each step, in SI units. A blank cell is NaN.

    Every step has `speed`, `propulsion` or both. One of no duration is a design condition.
    """

    name: str
    lines: np.ndarray  # where in the file each step comes from
    start: np.ndarray  # seconds since 1970 UTC
    duration: np.ndarray
    state: np.ndarray
    quantities: dict[str, np.ndarray]  # those that the file has, by their names in `COLUMNS`
    ship: Particulars = field(default_factory=Particulars)
    notes: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.start)

    @property
    def speed(self) -> np.ndarray | None:
        return self.quantities.get("speed")
