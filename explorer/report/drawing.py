"""Draw a `Chart` with Matplotlib."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from textwrap import fill
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis as DrawnAxis
from matplotlib.colors import BoundaryNorm, LinearSegmentedColormap, ListedColormap
from matplotlib.figure import Figure
from matplotlib.path import Path
from matplotlib.text import Annotation
from matplotlib.ticker import FuncFormatter, MaxNLocator
from matplotlib.transforms import Affine2D, Bbox

from explorer.report.charts import BESIDE_BARS, GREY, GRID, INK, MUTED, RAMP, WASH, Axis, Chart, Each, Series, evenly
from explorer.report.contours import contour_levels
from explorer.wording import readable

NEAR = 14  # points from its mark, beyond which a name needs a leader
_DIRECTIONS = ((1, 0), (-1, 0), (0, 1), (0, -1), (1, 0.6), (1, -0.6), (-1, -0.6), (-1, 0.6), (0.2, 1), (-0.4, 1))
_PLACES = [(reach * across, reach * up) for reach in (12, 20, 34, 52, 76) for across, up in _DIRECTIONS]


def _move(label: Annotation, place: tuple[float, float]) -> Bbox:
    across, up = place
    label.set(position=place, ha="center" if abs(across) < abs(up) else "left" if across > 0 else "right")
    return label.get_window_extent().padded(2)


def write_names(axes: Axes, names: Sequence[tuple[float, float, str]]) -> None:
    axes.figure.draw_without_rendering()  # type: ignore[union-attr]
    drawn = [np.asarray(one.get_offsets()) for one in axes.collections]
    drawn += [line.get_path().interpolated(40).vertices for line in axes.lines]  # type: ignore[misc]
    dots = axes.transData.transform(np.vstack(drawn))
    marks, frame = axes.transData.transform([name[:2] for name in names]), axes.get_window_extent()
    taken = [Bbox([mark, mark]).padded(5) for mark in marks]
    backing = {"facecolor": "white", "edgecolor": "none", "alpha": 0.75, "pad": 1}
    # From the foot up, since a front is crowded there and its names have the least room.
    for x, y, text in sorted(names, key=lambda name: name[1]):
        label = axes.annotate(text, (x, y), (0, 0), textcoords="offset points", va="center", zorder=6)
        label.set(fontsize=9, fontweight="bold", bbox=backing, in_layout=False)
        costs = []
        for place in _PLACES:
            box = _move(label, place)
            clashes = (frame.count_contains(box.corners()) < 4) + box.count_overlaps(taken)
            costs.append(1e4 * clashes + box.count_contains(dots) + np.hypot(*place) / 8)
        best = _PLACES[np.argmin(costs)]
        taken.append(_move(label, best))
        if np.hypot(*best) > NEAR:
            leader = {"arrowstyle": "-", "color": MUTED, "linewidth": 0.7, "shrinkA": 6, "shrinkB": 5}
            axes.annotate("", (x, y), best, textcoords="offset points", arrowprops=leader, zorder=5, in_layout=False)


STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # users' names may hold dollar signs
    "text.usetex": False,
    "font.size": 10,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "grid.color": GRID,
    "svg.hashsalt": "ship-explorer",  # the same file every time
}
MAX_TICKS = 30
_MARKERS = {
    "circle": "o",
    "diamond": "D",
    "square": "s",
    "star": "*",
    "up": "^",
    "down": "v",
    "cross": "X",
    "none": "o",
}
_ARROW = Path([(0, 0.6), (0.45, -0.5), (0, -0.25), (-0.45, -0.5), (0, 0.6)], closed=True)
_ARRAYS = ("x", "y", "z", "group", "labels", "foot", "error", "low", "high", "heading")
_RAMP = LinearSegmentedColormap.from_list("ramp", RAMP).with_extremes(bad=GREY)
_NUMBERS = FuncFormatter(lambda value, _: f"{round(value, 10) + 0.0:,.10g}")


def _at(values: Any, row: int) -> Any:
    if values is None:
        return None
    array = np.asarray(values.at(row) if isinstance(values, Each) else values)
    return np.where(np.isfinite(array), array, np.nan) if array.dtype.kind in "fiu" else array


def _only(arrays: dict[str, Any], kept: np.ndarray) -> dict[str, Any]:
    return {name: values if values is None else values[kept] for name, values in arrays.items()}


def _resolved(chart: Chart, row: int) -> Iterator[Any]:
    """Each series with plain arrays, split by its groups. Those with nothing to draw are left out."""
    for series, colour in zip(chart.series, chart.colours, strict=True):
        arrays = {name: _at(getattr(series, name), row) for name in _ARRAYS}
        parts = [replace(series, colour=colour, ceiling=_at(series.ceiling, row), **arrays)]
        if series.group is not None:
            parts = [
                replace(
                    series,
                    name=word,
                    colour=shade,
                    symbol=(series.symbols or {}).get(word, series.symbol),
                    **_only(arrays, arrays["group"] == word),
                )
                for word, shade in (series.colours or {}).items()
            ]
        yield from filter(_has_values, parts)


def _has_values(series: Any) -> bool:
    if series.kind == "blanks":
        return True
    return bool(np.isfinite(series.z if series.kind in ("heat", "contour") else series.x + series.y).any())


class _Painter:
    """A method for each kind of series. It may return what stands for it in the legend."""

    def __init__(self, axes: Axes, foot: Axes, chart: Chart, series: list[Series]) -> None:
        self.axes, self.foot, self.chart = axes, foot, chart
        self.legend: list[tuple[Any, str]] = []
        self.names: list[tuple[float, float, str]] = []
        self._bars = [one for one in series if one.kind in ("bars", "hbars")]
        self._stacks: dict[tuple[float, bool], float] = {}

    def line(self, series: Any) -> Any:
        style, width = (":", 1.2) if series.dashed else ("-", 1.7)
        return self.axes.plot(series.x, series.y, style, color=series.colour, linewidth=width, zorder=3)[0]

    def area(self, series: Any) -> Any:
        return self.axes.fill(series.x, series.y, color=series.colour, zorder=2.5)[0]

    def points(self, series: Any) -> Any:
        shaded = series.z is not None and np.isfinite(series.z).any()
        colour = {"c": series.z, "cmap": _RAMP, "plotnonfinite": True} if shaded else {"color": series.colour}
        edge: dict[str, Any] = {"edgecolors": "white", "linewidths": 0.8 if series.size > 6 else 0}
        dots = self.axes.scatter(
            series.x + (BESIDE_BARS["point"] if series.beside_bars else 0.0),
            series.y,
            0 if series.symbol == "none" else (0.8 * series.size) ** 2,
            marker=_MARKERS[series.symbol],
            zorder=4,
            **edge,
            **colour,
        )
        if series.heading is not None:
            dots.set_paths(
                [_ARROW.transformed(Affine2D().rotate_deg(-angle)) for angle in np.nan_to_num(series.heading)]
            )
        if shaded:
            self._colour_bar(dots)
        elif series.low is not None:
            self.axes.vlines(series.x, series.low, series.high, color=series.colour, linewidth=1)
        if series.annotate:
            self.names += zip(series.x, series.y, map(str, series.labels), strict=True)
        return None if shaded else dots

    def rug(self, series: Any) -> Any:
        return self.foot.plot(series.x, series.y, "X", color=series.colour)[0]

    def _slots(self, series: Any, places: np.ndarray, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray, float, Any]:
        """The place, length, width and foot of each bar."""
        if series.foot is not None:
            return places, sizes, 0.7, series.foot
        if not self.chart.stacked:
            width = 0.75 / len(self._bars)
            return places - 0.375 + width * (self._bars.index(series) + 0.5), sizes, width, 0.0
        keys = list(zip(places.tolist(), (sizes < 0).tolist(), strict=True))
        feet = np.array([self._stacks.get(key, 0.0) for key in keys])
        self._stacks.update(zip(keys, feet + np.nan_to_num(sizes), strict=True))
        if any(one.beside_bars for one in self.chart.series):
            return places + BESIDE_BARS["middle"], sizes, BESIDE_BARS["width"], feet
        return places, sizes, 0.7, feet

    def bars(self, series: Any) -> Any:
        return self.axes.bar(*self._slots(series, series.x, series.y), color=series.colour, yerr=series.error)

    def hbars(self, series: Any) -> Any:
        whiskers = {"ecolor": INK, "elinewidth": 1, "capsize": 3}
        bars = self.axes.barh(
            *self._slots(series, series.y, series.x), color=series.colour, xerr=series.error, error_kw=whiskers
        )
        if series.annotate:
            rounded = [readable(float(f"{value:.3g}")) for value in series.x.tolist()]
            texts = rounded if series.labels is None else series.labels
            self.axes.bar_label(bars, texts, padding=3, fontsize=8)
            self.axes.margins(x=0.12)
        self.axes.yaxis.set_inverted(True)
        return bars

    def heat(self, series: Any) -> None:
        shades = _RAMP.with_extremes(bad="none")
        cells = self.axes.pcolormesh(series.x, series.y, series.z, cmap=shades, vmax=series.z_max, rasterized=True)
        self._colour_bar(cells)

    def blanks(self, series: Any) -> None:
        for word, colour in series.colours.items():
            if (cells := series.z == word).any():
                self.axes.pcolormesh(
                    series.x, series.y, np.where(cells, 1.0, np.nan), cmap=ListedColormap([colour]), rasterized=True
                )
                self.legend.append((self.axes.fill([], [], color=colour)[0], word))

    def contour(self, series: Any) -> None:
        is_hidden = False if series.ceiling is None else series.y[:, None] > series.ceiling
        shown = np.where(is_hidden, np.nan, series.z)
        if not np.isfinite(shown).any():
            return
        levels = contour_levels(shown)
        edges = [np.nanmin(series.z) - 1, *levels, np.nanmax(series.z) + 1]
        wash = LinearSegmentedColormap.from_list("wash", WASH)
        self.axes.contourf(series.x, series.y, series.z, edges, cmap=wash, norm=BoundaryNorm(edges, wash.N))
        if len(levels):
            lines = self.axes.contour(series.x, series.y, shown, levels, colors=GREY, linewidths=0.5, zorder=1)
            self.axes.clabel(lines, fmt="%g", fontsize=7, colors=MUTED, zorder=2)

    def _colour_bar(self, shaded: Any) -> None:
        title = self.chart.z.title if self.chart.z else ""
        bar = self.axes.figure.colorbar(shaded, ax=self.axes, label=title, format=_NUMBERS, aspect=35, pad=0.02)
        bar.outline.set_visible(False)


def _label_axis(drawn: DrawnAxis, axis: Axis, row: int, *, slanted: bool, grid: bool) -> None:
    drawn.set_label_text(axis.title)
    if axis.ticks is None:
        drawn.set_major_formatter("{x:.0f}" if axis.is_year else _NUMBERS)
        drawn.set_major_locator(MaxNLocator(9, steps=[1, 2, 5, 10], integer=axis.is_year))
        drawn.grid(grid)
        return
    names = _at(axis.ticks, row)
    shown = evenly(len(names), MAX_TICKS)
    slant: dict[str, Any] = (
        {"rotation": 40, "ha": "right", "rotation_mode": "anchor"} if slanted and sum(map(len, names)) > 60 else {}
    )
    drawn.set_ticks(shown, [name if len(name) <= 36 else f"{name[:35]}…" for name in names[shown]], fontsize=9, **slant)


def _with_rug_strip(figure: Figure, rows: Sequence[str]) -> tuple[Axes, Axes]:
    """Return the axes of the chart, and those of a strip under it that has these `rows`."""
    axes, strip = figure.subplots(2, sharex=True, height_ratios=[20, len(rows)])
    strip.set_yticks(range(len(rows)), rows, fontsize=8)
    strip.set_ylim(-0.5, len(rows) - 0.5)
    return axes, strip


def draw(chart: Chart, row: int = 0, row_name: str = "") -> Figure:
    """Call it, and save the figure, inside `rc_context(STYLE)`."""
    figure = Figure((9 if chart.wide else 8.5, max(chart.height, 280) / 100 + 0.5), layout="constrained")
    series = list(_resolved(chart, row))
    has_rug = any(one.kind == "rug" for one in series)
    axes, foot = _with_rug_strip(figure, chart.rug_rows) if has_rug else (figure.add_subplot(),) * 2
    painter = _Painter(axes, foot, chart, series)
    for one in series:
        if (handle := getattr(painter, one.kind)(one)) is not None and one.name:
            painter.legend.append((handle, one.name))
    grid = not any(one.kind in ("heat", "blanks", "contour") for one in series)
    _label_axis(foot.xaxis, chart.x, row, slanted=True, grid=grid)
    _label_axis(axes.yaxis, chart.y, row, slanted=False, grid=grid)
    if painter.names:
        axes.margins(0.1)
    for axis, limits, set_limits in (
        (chart.x, axes.dataLim.xmin, axes.set_xlim),
        (chart.y, axes.dataLim.ymin, axes.set_ylim),
    ):
        if axis.from_zero and limits > 0:
            set_limits(0, None)
    title = f"{chart.title} ({row_name})" if row_name else chart.title
    axes.set_title(fill(title, 64), loc="left", weight="bold", pad=12)  # Matplotlib's own wrapping parses mathtext
    if painter.legend:
        figure.legend(*zip(*painter.legend, strict=True), loc="outside right center", frameon=False, fontsize=9)
    if chart.caption:
        figure.supxlabel(fill(chart.caption, 120), x=0.01, ha="left", fontsize=8, color=MUTED)
    if painter.names:
        write_names(axes, painter.names)
    return figure
