"""The page of a sweep that searches at each point."""

import json
from itertools import combinations

import numpy as np
import xarray as xr

from explorer.metrics import metric_named
from explorer.report.blocks import Block, Notes, Page, Section, Slices, Table, Tabs
from explorer.report.charts import BLUE, GREY, PALETTE, Axis, Chart, Each, Series, colours_for, evenly, ramp
from explorer.report.fuel_measure import UNLIKE_FUELS
from explorer.report.optimised_findings import feasibility, in_order, pick_name, verdicts, winner_table
from explorer.report.phrases import about, metric_axis
from explorer.report.sweep_axes import drawing_order, is_numeric, level_names, placed
from explorer.report.sweep_findings import grid_sentence, has_unlike_fuels
from explorer.results.storage import stored_study
from explorer.study.study import Study
from explorer.study.variables import VARIANT
from explorer.wording import in_sentence, noun_of

MAX_FRONTS = 7


def _by_row(variable: xr.DataArray, paths: list[str]) -> np.ndarray:
    """By the row of the selectors, then the first path."""
    values = variable.transpose(*paths[1:], paths[0], ...).values
    return values.reshape(-1, *values.shape[len(paths) - 1 :])


def _sliced(cube: xr.Dataset, paths: list[str], charts: list[Chart]) -> Slices:
    return Slices([(Axis.of(cube[path]).label, level_names(cube[path])) for path in paths[1:]], charts)


def _fronts(cube: xr.Dataset, paths: list[str], pair: tuple[str, str], currency: str) -> Chart:
    swept = cube[paths[0]]
    drawn = evenly(swept.size, MAX_FRONTS)
    x, y = (_by_row(cube[f"front_{name}"], paths) for name in pair)
    colours = ramp(len(drawn)) if is_numeric(swept) else PALETTE
    series = [
        Series("points", name, Each(x[:, level]), Each(y[:, level]), colour=colour, size=6)
        for level, name, colour in zip(drawn, level_names(swept[drawn]), colours, strict=False)
    ]
    noun = in_sentence(Axis.of(swept).label)
    title = f"The front at each {noun}" if len(drawn) == swept.size else f"The front at {len(drawn)} values of {noun}"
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
        title = f"{metric.label}: {in_sentence(pick_name(cube, pick))} design"
        charts.append(Chart(f"best-for-{pick}-{name}", title, axis, metric, series, caption=caption, height=300))
    variables = [variable.path for variable in study.variables if variable.path in cube.data_vars]
    caption = "A dash marks a variable that does not apply. A point with no feasible design has no row."
    table = Table(*winner_table(cube, pick, variables), "The winning design at each point", caption, len(paths))
    return [_sliced(cube, paths, charts), table]


def optimised_page(stored: xr.Dataset) -> Page:
    cube, study = in_order(stored), stored_study(stored)
    paths, objectives = drawing_order(cube), json.loads(cube.attrs["objectives"])
    picks = cube["best_for"].values.tolist() if len(objectives) > 1 else objectives
    notes = json.loads(cube.attrs.get("notes", "[]"))
    if "fuel_t" in objectives and has_unlike_fuels(cube):
        notes.append(UNLIKE_FUELS)
    winners = Tabs("Design", {pick_name(cube, pick): _winners(cube, paths, pick, objectives, study) for pick in picks})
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
    first, *rest = filter(None, [" ".join(feasibility(cube)), *verdicts(cube), grid_sentence(cube)])
    lead = [first, " ".join(rest)] if rest else [first]
    return Page("Optimised sweep", study.name, lead, [*sections, about(study, cube.attrs)])
