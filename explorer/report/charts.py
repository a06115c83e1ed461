"""One description of a chart, which `static/charts.js` draws with Plotly and `drawing.py` with Matplotlib."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import cycle
from typing import Any, Literal, Self

import numpy as np
import xarray as xr

from explorer.wording import heading

INK, MUTED, GRID, GREY = "#14283c", "#5b6b7b", "#e6ebf0", "#9aa7b4"
BLUE, ORANGE, TEAL, PURPLE, RED, GOLD = "#1f6fb2", "#e8833a", "#1a9c8c", "#8a5cb8", "#c8423b", "#c9a227"
PALETTE = (BLUE, ORANGE, TEAL, PURPLE, GOLD, "#d46a9f", "#5bb5e0", "#7a5c44", "#6b8e23", "#4d5d6c")
RAMP = ("#2b2f77", "#22629f", "#1b93a0", "#4dba7f", "#b5d04a", "#f2c53d")  # low to high
WASH = ("#bfe3da", "#e2f1ea", "#f8f6e8", "#fbe6cf")  # a background that marks can be read on

Kind = Literal["line", "points", "bars", "hbars", "area", "rug", "heat", "blanks", "contour"]
Symbol = Literal["circle", "diamond", "square", "star", "up", "down", "cross", "none"]


@dataclass(frozen=True, eq=False)
class Each:
    """Values that depend on a row: the picked design, or the selectors of `Slices`.

    Row r has `values[r]`, or `values[index[r]]` where rows share them, times `scale[r]`.
    """

    values: np.ndarray
    index: np.ndarray | None = None
    scale: np.ndarray | None = None

    def at(self, row: int) -> np.ndarray:
        values = self.values[row if self.index is None else self.index[row]]
        return values if self.scale is None else values * self.scale[row]


Values = np.ndarray | Sequence[Any] | Each


@dataclass(frozen=True, eq=False)
class Axis:
    label: str = ""
    unit: str = ""
    ticks: Values | None = None  # names for the positions 0, 1, 2, ...
    from_zero: bool = False

    @classmethod
    def of(cls, variable: xr.DataArray) -> Self:
        return cls(variable.attrs.get("long_name", str(variable.name)), variable.attrs.get("units", ""))

    @property
    def title(self) -> str:
        return heading(self.label, self.unit)


@dataclass(frozen=True, eq=False)
class Series:
    """Values that are not finite are left out, and so is a series that has no others.

    `heat` and `contour` take numbers as `z[y, x]`. `blanks` takes words there, and shades each cell that has one.
    `points` are coloured by `z` if it is given. A `rug` marks `x` along the foot of the chart.
    """

    kind: Kind
    name: str  # in the legend; may be empty
    x: Values
    y: Values = ()
    _: KW_ONLY
    z: Values | None = None
    colour: str | None = None  # by default the next of the palette
    group: Values | None = None  # a word for each value, which splits the series
    colours: Mapping[str, str] | None = None  # of each word in `group` or in the `z` of blanks
    labels: Values | None = None  # of each value, shown on hover
    foot: Values | None = None  # where each horizontal bar starts
    error: Values | None = None  # half-width of each bar's interval
    symbol: Symbol = "circle"
    size: float = 9
    dashed: bool = False
    annotate: bool = False  # write the labels beside points, and the labels or the values beside horizontal bars


@dataclass(frozen=True, eq=False)
class Chart:
    name: str  # the stem of its static figure's file: never users' text
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    _: KW_ONLY
    z: Axis | None = None
    caption: str = ""
    stacked: bool = False
    wide: bool = False
    height: int = 360  # px

    @property
    def colours(self) -> list[str]:
        """Of each series."""
        spare = cycle(PALETTE)
        return [series.colour or next(spare) for series in self.series]


def colours_for(words: Iterable[str], palette: Sequence[str] = PALETTE) -> dict[str, str]:
    return dict(zip((word for word in dict.fromkeys(words) if word), cycle(palette)))


def ramp(count: int) -> list[str]:
    """Colours for `count` ordered series."""
    stops = np.array([list(bytes.fromhex(colour[1:])) for colour in RAMP])
    places = np.linspace(0, len(RAMP) - 1, count)
    channels = np.column_stack([np.interp(places, np.arange(len(RAMP)), channel) for channel in stops.T])
    return [f"#{bytes(row).hex()}" for row in channels.round().astype(np.uint8)]


def evenly(size: int, most: int) -> np.ndarray:
    """At most `most` evenly spaced indices below `size`, with the first and the last."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(int)
