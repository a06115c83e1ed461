"""The rows of a track while they are cleaned."""

from dataclasses import dataclass

import numpy as np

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
