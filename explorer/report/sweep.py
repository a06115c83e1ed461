"""The page of a sweep that evaluates each point."""

import json
from math import prod

import numpy as np
import xarray as xr

from explorer.labelled import metrics_in
from explorer.metrics import HEADLINE, metric_named
from explorer.report.blocks import Block, Notes, Page, Section, Slices, Table, Tabs
from explorer.report.charts import BLUE, Axis, Chart, Each, Series, colours_for, distinct_colours, evenly, ramp
from explorer.report.fuel_measure import UNLIKE_FUELS
from explorer.report.phrases import about
from explorer.report.sweep_axes import ascending, drawing_order, is_numeric, level_names, noun_of_axis, placed
from explorer.report.sweep_findings import (
    Extremes,
    cause_rows,
    grid_sentence,
    has_unlike_fuels,
    range_sentence,
    with_metrics_in_words,
)
from explorer.results.storage import stored_study
from explorer.study.study import Study
from explorer.wording import capitalised

MAX_POINTS_SHOWN = 50_000
MAX_LEVELS = (1000, 200, 40)  # along x, along y, and in a selector
MAX_LINES = 7
MAX_MARKED = 40  # points on a line that each get a dot
CHART_HEIGHT = 500  # px
NEVER, NOT_EVALUATED = "Never pays back", "Not evaluated"
_GREYS = ("#aab4bf", "#56616c", "#cdb592", "#8a6f52", "#b79bc4", "#20262c")  # dull beside the scale of values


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
        names, title = level_names(cube[paths[1]][drawn]), f"{title}, by {noun_of_axis(cube, paths[1])}"
        colours = ramp(len(drawn)) if is_numeric(cube[paths[1]]) else distinct_colours(len(drawn))
    series, joined = [], is_numeric(cube[paths[0]])
    for line, name, colour in zip(drawn, names, colours, strict=False):
        y = Each(values[:, line])
        series += [Series("line", name, x, y, colour=colour)] if joined else []
        size = 8 if len(x) <= MAX_MARKED else 3  # a lone feasible point makes no line
        series.append(Series("points", "" if joined else name, x, y, colour=colour, size=size))
    assert isinstance(blanks.z, Each)
    reasons = blanks.z.values[:, drawn]
    places, rows = np.tile(x, len(drawn)), np.repeat(np.arange(len(drawn)), len(x))
    series.append(
        Series("rug", "", places, rows, group=Each(reasons.reshape(len(reasons), -1)), colours=blanks.colours)
    )
    caption = ""
    if (reasons != "").any():
        caption = "Crosses mark points with no value, and why." + (" Each line has its own row." * (len(drawn) > 1))
    name, y_axis, wide = f"sweep-{metric}", Axis.of(cube[metric]), len(paths) == 1
    return Chart(name, title, axis, y_axis, series, caption=caption, wide=wide, height=CHART_HEIGHT, rug_rows=names)


def _metric_view(cube: xr.Dataset, paths: list[str], metric: str, row: int) -> list[Block]:
    values, causes = _planes(cube[metric], paths), json.loads(cube.attrs["causes"])
    words = np.array(
        [*(f"Infeasible: {with_metrics_in_words(cause)}" for cause in causes), NOT_EVALUATED, ""], dtype=object
    )
    cause = _planes(cube["cause"], paths)  # -2 and -1 count from the end of `words`
    colours = colours_for(words[np.unique(cause)], _GREYS) | {NEVER: "#eba39c"}
    (x_axis, x), (y_axis, y) = placed(cube[paths[0]]), placed(cube[paths[min(1, len(paths) - 1)]])
    reasons = np.where(np.isinf(values), NEVER, words[cause])
    blanks = Series("blanks", "", x, y, z=Each(reasons), colours=colours)
    charts = [_lines(cube, paths, metric, values, blanks)]
    if len(paths) > 1:
        series, z = [blanks, Series("heat", "", x, y, z=Each(values))], Axis.of(cube[metric])
        caption = "Cells outside the colour scale have no value; the legend says why." if (reasons != "").any() else ""
        charts.insert(
            0, Chart(f"sweep-{metric}-map", z.label, x_axis, y_axis, series, z=z, caption=caption, height=CHART_HEIGHT)
        )
    return [Slices([(Axis.of(cube[path]).label, level_names(cube[path])) for path in paths[2:]], charts, row)]


def _metrics_shown(cube: xr.Dataset, study: Study) -> list[str]:
    """Return the metrics that the page shows. Where fuels differ, energy takes the place of their tonnes."""
    search, regulated = study.settings.search, study.baseline.spec.regulations
    named = [*study.user_metrics, *study.settings.constraints, *(search.objectives if search else ())]
    present = [
        name for name in metrics_in(cube) if name in (*HEADLINE, *named) or (metric_named(name).needs and regulated)
    ]
    if has_unlike_fuels(cube):
        present = ["energy_gj", *(name for name in present if name not in ("fuel_t", "energy_gj"))]
    return [name for name in present if np.nan_to_num(cube[name].values).any()] or present[:1]


def _extremes_table(cube: xr.Dataset, metrics: list[str]) -> Table:
    rows = []
    for name in (name for name in metrics if cube[name].notnull().any()):
        found = Extremes(cube, name)
        places = [capitalised(found.least_at), capitalised(found.greatest_at)]
        if not found.varies:
            places = ["The only point with a value" if cube[name].count() == 1 else "The same at each", ""]
        rows.append([metric_named(name).label, *places, found.least, found.greatest])
    headers = ["Metric", "Least at", "Greatest at", "Least", "Greatest"]
    return Table(headers, rows, "Over the feasible points", text_columns=3)


def sweep_page(cube: xr.Dataset) -> Page:
    study, paths = stored_study(cube), drawing_order(cube)
    shown, metrics = _thinned(cube, paths), _metrics_shown(cube, study)
    row = int(_planes(shown["feasible"], paths).sum(axis=(1, 2)).argmax())
    views = {metric_named(name).label: _metric_view(shown, paths, name, row) for name in metrics}
    notes = json.loads(cube.attrs.get("notes", "[]"))
    if has_unlike_fuels(cube):
        notes.append(UNLIKE_FUELS)
    if (count := shown["feasible"].size) < cube["feasible"].size:
        notes.append(f"The charts show {count:,} evenly spaced points. The tables count all, and sweep.nc holds all.")
    blank = "They have no figures, and are blank in the charts."
    tables = [
        _extremes_table(cube, metrics),
        Table(["Limit broken most", "Points"], cause_rows(cube), "Infeasible points", blank),
    ]
    facts = {key: value for key, value in cube.attrs.items() if key not in paths}  # a swept variant is no fact
    sections = [
        Section("The grid", [Notes(notes), Tabs("Metric", views)]),
        Section("Summary", tables),
        about(study, facts),
    ]
    lead = [range_sentence(cube, metrics), grid_sentence(cube)]
    return Page("Sweep", study.name, list(filter(None, lead)), sections)
