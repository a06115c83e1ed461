"""The page of a sweep that evaluates each point, and the axes of any sweep."""

import json
from dataclasses import replace
from math import prod

import numpy as np
import xarray as xr

from explorer.labelled import metrics_in
from explorer.metrics import HEADLINE, metric_named
from explorer.report.blocks import Block, Notes, Page, Section, Slices, Table, Tabs
from explorer.report.charts import BLUE, PALETTE, Axis, Chart, Each, Series, colours_for, evenly, ramp
from explorer.report.phrases import about, capitalised
from explorer.results.storage import stored_study
from explorer.wording import in_sentence, listing, noun_of, readable


def is_numeric(coordinate: xr.DataArray) -> bool:
    return coordinate.dtype.kind in "fiu"


def level_names(coordinate: xr.DataArray) -> list[str]:
    """Its values with their unit, with more digits where they would otherwise read alike."""
    unit, values = Axis.of(coordinate).unit, coordinate.values.tolist()
    names = [readable(value, unit) for value in values]
    return names if len(set(names)) == len(names) else [readable(str(value)) for value in values]


def placed(coordinate: xr.DataArray) -> tuple[Axis, np.ndarray]:
    """A chart's axis for it, and the place of each value."""
    if is_numeric(coordinate):
        return Axis.of(coordinate), coordinate.values
    return replace(Axis.of(coordinate), ticks=level_names(coordinate)), np.arange(coordinate.size)


def drawing_order(cube: xr.Dataset) -> list[str]:
    """The swept paths: numbers before words, and longer before shorter."""
    paths = map(str, cube["feasible"].dims)
    return sorted(paths, key=lambda path: (cube.sizes[path] == 1, not is_numeric(cube[path]), -cube.sizes[path]))


def ascending(cube: xr.Dataset, path: str) -> np.ndarray:
    return np.argsort(cube[path].values) if is_numeric(cube[path]) else np.arange(cube.sizes[path])


def point_name(cube: xr.Dataset, point: dict[str, int]) -> str:
    parts = [f"{in_sentence(Axis.of(cube[path]).label)} {level_names(cube[path][[i]])[0]}" for path, i in point.items()]
    return listing(parts)


def grid_sentence(cube: xr.Dataset) -> str:
    paths = list(map(str, cube["feasible"].dims))
    axes = listing([f"{in_sentence(Axis.of(cube[path]).label)} ({cube.sizes[path]:,})" for path in paths])
    points, done = prod(cube.sizes[path] for path in paths), int(cube.attrs["evaluated"])
    stopped = f" It stopped after {done:,} of them: {cube.attrs['stop_reason']}." if done < points else ""
    return f"The grid over {axes} has {points:,} point{'s' * (points > 1)}.{stopped}"


MAX_POINTS_SHOWN = 50_000
MAX_LEVELS = (1000, 200, 40)  # along x, along y, and in a selector
MAX_LINES = 7
MAX_MARKED = 40  # points on a line that each get a dot
NEVER, NOT_EVALUATED = "Never pays back", "Not evaluated"
_GREYS = ("#aab4bf", "#d3d9df", "#7c8894", "#cbbfb0", "#a08f7c", "#56616c")


def _thinned(cube: xr.Dataset, paths: list[str]) -> xr.Dataset:
    """Evenly spaced values of each path, few enough for a page."""
    sizes = [min(cube.sizes[path], MAX_LEVELS[min(place, 2)]) for place, path in enumerate(paths)]
    while prod(sizes) > MAX_POINTS_SHOWN:
        longest = max(reversed(range(len(sizes))), key=lambda place: sizes[place] * (1 if place < 2 else 3))
        sizes[longest] = sizes[longest] * 9 // 10
    kept = {
        path: ascending(cube, path)[evenly(cube.sizes[path], size)] for path, size in zip(paths, sizes, strict=True)
    }
    return cube.isel(kept)


def _planes(variable: xr.DataArray, paths: list[str]) -> np.ndarray:
    """By the row of the selectors, y and x."""
    values = variable.transpose(*paths[2:], *paths[1::-1]).values
    return values.reshape(-1, values.shape[-2] if len(paths) > 1 else 1, values.shape[-1])


def _lines(cube: xr.Dataset, paths: list[str], metric: str, values: np.ndarray, blanks: Series) -> Chart:
    (axis, x), drawn = placed(cube[paths[0]]), evenly(values.shape[1], MAX_LINES)
    names, colours, title = [""], [BLUE], metric_named(metric).label
    if len(paths) > 1:
        names, title = level_names(cube[paths[1]][drawn]), f"{title}, by {Axis.of(cube[paths[1]]).label.lower()}"
        colours = ramp(len(drawn)) if is_numeric(cube[paths[1]]) else list(PALETTE)
    series, joined = [], is_numeric(cube[paths[0]])
    for line, name, colour in zip(drawn, names, colours, strict=False):
        y = Each(values[:, line])
        series += [Series("line", name, x, y, colour=colour)] if joined else []
        size = 8 if len(x) <= MAX_MARKED else 3  # a lone feasible point makes no line
        series.append(Series("points", "" if joined else name, x, y, colour=colour, size=size))
    assert isinstance(blanks.z, Each)
    reasons = blanks.z.values[:, drawn]
    everywhere = np.where((reasons != "").all(axis=1), reasons[:, 0], "")
    series.append(Series("rug", "", x, group=Each(everywhere), colours=blanks.colours))
    gaps = "Crosses mark points with no value, and why." if len(paths) == 1 else "Gaps have no value; the map says why."
    caption = gaps if (reasons != "").any() else ""
    name = f"sweep-{metric}"
    return Chart(name, title, axis, Axis.of(cube[metric]), series, caption=caption, wide=len(paths) == 1, height=440)


def _metric_view(cube: xr.Dataset, paths: list[str], metric: str, row: int) -> list[Block]:
    values, causes = _planes(cube[metric], paths), json.loads(cube.attrs["causes"])
    words = np.array([*(f"Infeasible: {cause}" for cause in causes), NOT_EVALUATED, ""], dtype=object)
    cause = _planes(cube["cause"], paths)  # -2 and -1 count from the end of `words`
    colours = colours_for(words[np.unique(cause)], _GREYS) | {NEVER: "#f0cdc9"}
    (x_axis, x), (y_axis, y) = placed(cube[paths[0]]), placed(cube[paths[min(1, len(paths) - 1)]])
    reasons = np.where(np.isinf(values), NEVER, words[cause])
    blanks = Series("blanks", "", x, y, z=Each(reasons), colours=colours)
    charts = [_lines(cube, paths, metric, values, blanks)]
    if len(paths) > 1:
        series, z = [blanks, Series("heat", "", x, y, z=Each(values))], Axis.of(cube[metric])
        caption = "Cells outside the colour scale have no value; the legend says why." if (reasons != "").any() else ""
        charts.insert(
            0, Chart(f"sweep-{metric}-map", z.label, x_axis, y_axis, series, z=z, caption=caption, height=440)
        )
    return [Slices([(Axis.of(cube[path]).label, level_names(cube[path])) for path in paths[2:]], charts, row)]


def _least(cube: xr.Dataset, metric: str) -> tuple[str, str, str]:
    """Its least and greatest value, and where the least is."""
    values, unit = cube[metric].values, Axis.of(cube[metric]).unit
    best = np.unravel_index(np.argmin(np.nan_to_num(values, nan=np.inf, posinf=np.finfo(float).max)), values.shape)
    where = point_name(cube, dict(zip(map(str, cube[metric].dims), map(int, best), strict=True)))
    return readable(float(values[best]), unit), readable(float(np.nanmax(values)), unit), where


def sweep_page(cube: xr.Dataset) -> Page:
    study, paths, feasible = stored_study(cube), drawing_order(cube), int(cube["feasible"].sum())
    shown = _thinned(cube, paths)
    search, regulated = study.settings.search, study.baseline.spec.regulations
    asked = [*HEADLINE, *study.user_metrics, *study.settings.constraints, *(search.objectives if search else ())]
    present = [name for name in metrics_in(cube) if name in asked or (metric_named(name).needs and regulated)]
    metrics = [name for name in present if np.nan_to_num(cube[name].values).any()] or present[:1]
    row = int(_planes(shown["feasible"], paths).sum(axis=(1, 2)).argmax())
    views = {metric_named(name).label: _metric_view(shown, paths, name, row) for name in metrics}
    notes = json.loads(cube.attrs.get("notes", "[]"))
    if (count := shown["feasible"].size) < cube["feasible"].size:
        notes.append(f"The charts show {count:,} evenly spaced points. The tables count all, and sweep.nc holds all.")
    extremes = {name: _least(cube, name) for name in metrics if feasible}
    lead = [f"{grid_sentence(cube)} Of these, {feasible:,} {'is' if feasible == 1 else 'are'} feasible."]
    for name, (least, most, where) in [item for item in extremes.items() if item[1][0] != item[1][1]][:1]:
        lead.insert(0, f"{capitalised(noun_of(name))} runs from {least} to {most}. It is least at {where}.")
    rows = [
        [metric_named(name).label, "everywhere the same" if least == most else capitalised(where), least, most]
        for name, (least, most, where) in extremes.items()
    ]
    causes = [[capitalised(cause), count] for cause, count in json.loads(cube.attrs["infeasible"]).items()]
    blank = "They have no figures, and are blank in the charts."
    tables = [
        Table(["Metric", "Least at", "Least", "Greatest"], rows, "Over the feasible points", text_columns=2),
        Table(["Limit broken most", "Points"], causes, "Infeasible points", blank),
    ]
    facts = {key: value for key, value in cube.attrs.items() if key not in paths}  # a swept variant is no fact
    sections = [
        Section("The grid", [Notes(notes), Tabs("Metric", views)]),
        Section("Summary", tables),
        about(study, facts),
    ]
    return Page("Sweep", study.name, lead, sections)
