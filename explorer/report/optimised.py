"""The page of a sweep that searches at each point."""

import json
from itertools import combinations

import numpy as np
import xarray as xr

from explorer.metrics import metric_named
from explorer.report.blocks import Block, Notes, Page, Section, Slices, Table, Tabs
from explorer.report.charts import BLUE, GREY, PALETTE, Axis, Chart, Each, Series, colours_for, evenly, ramp
from explorer.report.phrases import about, capitalised, grouped, metric_axis
from explorer.report.sweep import ascending, drawing_order, grid_sentence, is_numeric, level_names, placed, point_name
from explorer.results.storage import stored_study
from explorer.study.study import Study
from explorer.study.variables import VARIANT
from explorer.wording import best_of, in_sentence, listing, noun_of

MAX_FRONTS = 7


def _by_row(variable: xr.DataArray, paths: list[str]) -> np.ndarray:
    """By the row of the selectors, then the first path."""
    values = variable.transpose(*paths[1:], paths[0], ...).values
    return values.reshape(-1, *values.shape[len(paths) - 1 :])


def _sliced(cube: xr.Dataset, paths: list[str], charts: list[Chart]) -> Slices:
    return Slices([(Axis.of(cube[path]).label, level_names(cube[path])) for path in paths[1:]], charts)


def _pick_name(pick: str) -> str:
    return capitalised(best_of(pick)) if pick != "knee" else "Balanced (knee)"


def _fronts(cube: xr.Dataset, paths: list[str], pair: tuple[str, str], currency: str) -> Chart:
    swept = cube[paths[0]]
    drawn = evenly(swept.size, MAX_FRONTS)
    x, y = (_by_row(cube[f"front_{name}"], paths) for name in pair)
    colours = ramp(len(drawn)) if is_numeric(swept) else PALETTE
    series = [
        Series("points", name, Each(x[:, level]), Each(y[:, level]), colour=colour, size=6)
        for level, name, colour in zip(drawn, level_names(swept[drawn]), colours, strict=False)
    ]
    title = f"The front at each {in_sentence(Axis.of(swept).label)}"
    caption = "Designs that never pay back are not drawn." if np.isinf(x).any() or np.isinf(y).any() else ""
    x_axis, y_axis = (metric_axis(name, currency) for name in pair)
    return Chart(f"fronts-{'-'.join(pair)}", title, x_axis, y_axis, series, caption=caption, wide=True, height=460)


def _winners(cube: xr.Dataset, paths: list[str], pick: str, objectives: list[str], study: Study) -> list[Block]:
    chosen, (axis, x), charts = cube.sel(best_for=pick), placed(cube[paths[0]]), []
    varied = VARIANT in cube.data_vars
    variants = Each(_by_row(chosen[VARIANT], paths)) if varied else None
    for name in objectives:
        y, metric = Each(_by_row(chosen[name], paths)), Axis.of(cube[name])
        series = [Series("line", "", x, y, colour=GREY)] if is_numeric(cube[paths[0]]) else []
        series.append(
            Series("points", "", x, y, colour=BLUE, group=variants, colours=colours_for(study.variants), size=12)
        )
        caption = "Where it never pays back, nothing is drawn." if np.isinf(y.values).any() else ""
        title = f"{metric.label}: {in_sentence(_pick_name(pick))} design"
        charts.append(Chart(f"best-for-{pick}-{name}", title, axis, metric, series, caption=caption, height=300))
    names = [*objectives, *(variable.path for variable in study.variables if variable.path in cube.data_vars)]
    table = chosen[names].to_dataframe(paths).reset_index()[[*paths, *names]]
    headers = [Axis.of(cube[name]).title for name in table.columns]
    caption = "A dash marks a variable that does not apply; a row of dashes, a point with no feasible design."
    rows = list(table.itertuples(index=False))
    return [_sliced(cube, paths, charts), Table(headers, rows, "The winning design at each point", caption, len(paths))]


def _verdict(cube: xr.Dataset, paths: list[str], pick: str) -> str:
    """How the winner moves along the first path."""
    along = cube.sel(best_for=pick).isel(dict.fromkeys(paths[1:], 0))
    along = along.isel({paths[0]: along["feasible"].values})
    if VARIANT not in cube.data_vars or along.sizes[paths[0]] == 0:
        return ""
    winners, levels = along[VARIANT].values.tolist(), level_names(along[paths[0]])
    turns = [f"“{name}” at {levels[i]}" for i, name in enumerate(winners) if i == 0 or name != winners[i - 1]]
    label = in_sentence(Axis.of(cube[paths[0]]).label)
    story = (
        f"“{winners[0]}” wins at every {label}"
        if len(turns) == 1
        else f"the winner changes with {label}: {listing(turns, 6)}"
    )
    rest = f" (with {point_name(cube, dict.fromkeys(paths[1:], 0))})" if paths[1:] else ""
    return story + rest


def optimised_page(cube: xr.Dataset) -> Page:
    study, paths, objectives = stored_study(cube), drawing_order(cube), json.loads(cube.attrs["objectives"])
    cube = cube.isel({path: ascending(cube, path) for path in paths})
    picks = cube["best_for"].values.tolist() if len(objectives) > 1 else objectives
    notes = json.loads(cube.attrs.get("notes", "[]"))
    if barren := int(cube.attrs["evaluated"]) - int(cube["feasible"].sum()):
        notes.append(f"No feasible design was found at {barren:,} of the points. They are blank.")
    winners = Tabs("Design", {_pick_name(pick): _winners(cube, paths, pick, objectives, study) for pick in picks})
    intro = "Each point is a search of its own, so small differences between neighbours may be chance."
    sections = [Section("How the winners move", [Notes(notes, tone="warning"), winners], intro)]
    if pairs := list(combinations(objectives, 2)):
        views = {
            f"{metric_named(y).label} against {noun_of(x)}": [
                _sliced(cube, paths, [_fronts(cube, paths, (x, y), study.currency)])
            ]
            for x, y in pairs
        }
        sections.insert(0, Section("How the front moves", [Tabs("Objectives", views)]))
    stories = grouped({best_of(pick): _verdict(cube, paths, pick) for pick in objectives})
    verdicts = [f"For the {listing(nouns)}, {story}." for story, nouns in stories.items() if story] or [""]
    lead = [verdicts[0], " ".join([*verdicts[1:], grid_sentence(cube), "Each has its own search."]).strip()]
    return Page("Optimised sweep", study.name, [text for text in lead if text], [*sections, about(study, cube.attrs)])
