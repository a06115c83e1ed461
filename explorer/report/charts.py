"""One description of a chart, which `static/charts.js` draws with Plotly and `drawing.py` with Matplotlib."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, Self

import numpy as np
import xarray as xr

from explorer.report.colours import channels_of, colour_of, further_colours
from explorer.schema.units import names_a_year
from explorer.wording import heading

INK, MUTED, GRID, GREY = "#14283c", "#5b6b7b", "#e6ebf0", "#9aa7b4"
BLUE, ORANGE, TEAL, PURPLE, RED, GOLD = "#1f6fb2", "#e8833a", "#1a9c8c", "#8a5cb8", "#c8423b", "#c9a227"
PALETTE = (BLUE, ORANGE, TEAL, PURPLE, GOLD, "#d46a9f", "#5bb5e0", "#7a5c44", "#6b8e23", "#4d5d6c")
RAMP = ("#2b2f77", "#22629f", "#1b93a0", "#4dba7f", "#b5d04a", "#f2c53d")  # low to high
WASH = ("#bfe3da", "#e2f1ea", "#f8f6e8", "#fbe6cf")  # a background that marks can be read on

# Where points stand beside bars, in steps of the axis: the middle and the width of a bar, and the place of a point.
BESIDE_BARS = {"middle": -0.18, "width": 0.48, "point": 0.28}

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
    is_year: bool = False  # its numbers are whole, and have no thousands separator

    @classmethod
    def of(cls, variable: xr.DataArray) -> Self:
        name = str(variable.name)
        return cls(variable.attrs.get("long_name", name), variable.attrs.get("units", ""), is_year=names_a_year(name))

    @property
    def title(self) -> str:
        return heading(self.label, self.unit)


@dataclass(frozen=True, eq=False)
class Series:
    """Values that are not finite are left out, and so is a series that has no others.

    `heat` and `contour` take numbers as `z[y, x]`. `blanks` takes words there, and shades each cell that has one.
    `points` are coloured by `z` if it is given. A `rug` marks `x` in a strip under the chart, in the rows that
    `y` numbers and `Chart.rug_rows` names.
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
    symbols: Mapping[str, Symbol] | None = None  # of each word in `group`, in place of `symbol`
    labels: Values | None = None  # of each value, shown on hover
    foot: Values | None = None  # where each horizontal bar starts
    error: Values | None = None  # half-width of each bar's interval
    low: Values | None = None  # this and the next: the range of each point's `z`, or else of its `y`
    high: Values | None = None
    heading: Values | None = None  # degrees clockwise from up, which draws each point as an arrow
    ceiling: Values | None = None  # by `x`, the `y` above which a contour is hidden
    z_max: float | None = None  # where the colour scale of `heat` ends, if not at its highest value
    beside_bars: bool = False  # stand the points next to the stacked bars, so that they cover none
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
    rug_rows: Sequence[str] = ("",)

    @property
    def colours(self) -> list[str]:
        """Of each series."""
        spare = iter(distinct_colours(sum(not series.colour for series in self.series)))
        return [series.colour or next(spare) for series in self.series]


def distinct_colours(count: int, palette: Sequence[str] = PALETTE) -> list[str]:
    """Return `count` colours: those of the `palette`, and further ones where it runs out."""
    return [*palette[:count], *further_colours(count - len(palette), palette)]


def colours_for(words: Iterable[str], palette: Sequence[str] = PALETTE) -> dict[str, str]:
    """Return a colour of its own for each word that is not empty."""
    distinct = [word for word in dict.fromkeys(words) if word]
    return dict(zip(distinct, distinct_colours(len(distinct), palette), strict=True))


def ramp(count: int) -> list[str]:
    """Colours for `count` ordered series."""
    stops = channels_of(RAMP)
    places = np.linspace(0, len(RAMP) - 1, count)
    channels = np.column_stack([np.interp(places, np.arange(len(RAMP)), channel) for channel in stops.T])
    return [colour_of(row) for row in channels]


def evenly(size: int, most: int) -> np.ndarray:
    """At most `most` evenly spaced indices below `size`, with the first and the last."""
    return np.linspace(0, size - 1, min(size, most)).round().astype(int)
