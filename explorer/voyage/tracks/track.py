"""A voyage as plain arrays, and the study's keys for reading one."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import Literal

import numpy as np

from evaluators.steps import State as State
from explorer.schema.values import FORMAT


@dataclass(frozen=True)
class TrackSettings:
    """Each field is a key under `[voyage]`. A `start` or `end` without a zone is UTC.

    Without `max_gap_h`, a gap is longer than both an hour and three usual intervals between reports.
    """

    mmsi: int | None = None
    start: datetime | None = None
    end: datetime | None = None
    max_gap_h: float | None = None
    gaps: Literal["skip", "fill"] = "skip"
    speed_scale: float | None = None
    manoeuvring_speed_kn: float = 5.0
    column_format: int = FORMAT


@dataclass(frozen=True)
class Particulars:
    """What the file says of the ship, with dimensions in m. AIS gives the length overall."""

    mmsi: int | None = None
    name: str | None = None
    type: str | None = None
    length: float | None = None
    beam: float | None = None
    draught: float | None = None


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
