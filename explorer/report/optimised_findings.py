"""What a sweep that searches at each point found, in words, for the terminal and the page alike."""

import json
from itertools import groupby

import numpy as np
import xarray as xr

from explorer.report.charts import Axis
from explorer.report.phrases import grouped
from explorer.report.sweep_axes import (
    ascending,
    drawing_order,
    is_numeric,
    level_names,
    noun_of_axis,
    point_name,
    setting,
    swept_paths,
)
from explorer.report.sweep_findings import column_of_figures, with_metrics_in_words
from explorer.results.storage import stored_study
from explorer.sensitivity.optimised import KNEE
from explorer.study.objectives import fair_metric
from explorer.study.variables import VARIANT
from explorer.wording import best_of, capitalised, listing

MOST_NAMED = 6  # values, points or changes of winner in one sentence
OBSTACLE, SEARCHED = "point.obstacle", "point.searched"  # no metric or key can have these names


def in_order(cube: xr.Dataset) -> xr.Dataset:
    """Return the sweep with its values ascending, and with a variable that says what stops each point.

    `OBSTACLE` is the limit that the nearest design breaks most. It is empty where a design is feasible, or where the
    result does not say. `SEARCHED` is false for the points that a stopped sweep did not reach.
    """
    feasible = cube["feasible"]
    obstacles = np.full(feasible.size, "", dtype=object)
    for point, limit in json.loads(cube.attrs.get("obstacles", "{}")).items():
        obstacles[int(point)] = with_metrics_in_words(limit)
    searched = np.arange(feasible.size) < int(cube.attrs["evaluated"])
    more = {
        OBSTACLE: (feasible.dims, obstacles.reshape(feasible.shape)),
        SEARCHED: (feasible.dims, searched.reshape(feasible.shape)),
    }
    return cube.assign(more).isel({path: ascending(cube, path) for path in swept_paths(cube)})


def pursued(cube: xr.Dataset, pick: str) -> str:
    """Return the metric by which the winners for an objective were chosen. Where speeds vary it may be another."""
    return fair_metric(pick, stored_study(cube).baseline)


def pick_name(cube: xr.Dataset, pick: str) -> str:
    return "Balanced (knee)" if pick == KNEE else capitalised(best_of(pursued(cube, pick)))


def _runs(names: list[str], chosen: np.ndarray, is_ordered: bool) -> str:
    """Return the names of the `chosen` levels. Three or more numbers in a row are given by their ends."""
    parts = []
    for is_chosen, run in groupby(range(len(names)), key=lambda level: chosen[level]):
        own = [names[level] for level in run] if is_chosen else []
        parts += [f"{own[0]} to {own[-1]}"] if is_ordered and len(own) > 2 else own
    return listing(parts, MOST_NAMED)


def _where(cube: xr.Dataset, chosen: np.ndarray) -> str:
    """Return the `chosen` points in words: by the values of one path, if that alone picks them out."""
    paths = swept_paths(cube)
    for axis, path in sorted(enumerate(paths), key=lambda one: cube.sizes[one[1]] == 1):
        by_level = np.moveaxis(chosen, axis, 0).reshape(cube.sizes[path], -1)
        if (by_level.all(axis=1) == by_level.any(axis=1)).all():
            values = _runs(level_names(cube[path]), np.asarray(by_level.all(axis=1)), is_numeric(cube[path]))
            return f"{noun_of_axis(cube, path)} {values}"
    first = point_name(cube, dict(zip(paths, np.argwhere(chosen)[0].tolist(), strict=True)))
    return first if chosen.sum() == 1 else f"{chosen.sum():,} points, such as {first}"


def feasibility(cube: xr.Dataset) -> list[str]:
    """Return where designs are feasible and what stops the rest, for a sweep `in_order`. Nothing if all are."""
    feasible, obstacles = cube["feasible"].values, cube[OBSTACLE].values
    barren = cube[SEARCHED].values & ~feasible
    if not barren.any():
        return []
    sentences = [f"Feasible designs were found only at {_where(cube, feasible)}."] if feasible.any() else []
    for limit in dict.fromkeys(obstacles[barren]):
        none = "None" if sentences else "No feasible design"
        reason = f": the limit that the nearest design breaks most is {limit}" if limit else ""
        sentences.append(f"{none} was found at {_where(cube, barren & (obstacles == limit))}{reason}.")
    return sentences


def _story(cube: xr.Dataset, pick: str) -> str:
    """Return which variant wins where. A design that never pays back wins nothing by its payback."""
    paths, best = drawing_order(cube), cube.sel(best_for=pick)
    has_winner = best["feasible"] & (best[pursued(cube, pick)] != np.inf)
    is_won = has_winner.transpose(*paths).values
    winners = best[VARIANT].transpose(*paths).values
    if not is_won.any():
        return "no design that was found pays back" if best["feasible"].any() else ""
    if len(names := set(winners[is_won])) == 1:
        if is_won.all() and is_won.size > 1:
            scope = f"every {noun_of_axis(cube, paths[0])} that was tried" if len(paths) == 1 else "every point"
        else:
            scope = _where(cube, has_winner.transpose(*swept_paths(cube)).values)
        return f"“{names.pop()}” wins at {scope}"
    # The story follows the first path, in the row of the others where the winner changes most.
    won_by_row, by_row = (values.reshape(len(values), -1).T for values in (is_won, winners))
    row = int(np.argmax([len(set(own[won])) + won.mean() / 2 for own, won in zip(by_row, won_by_row, strict=True)]))
    levels, noun = level_names(cube[paths[0]]), noun_of_axis(cube, paths[0])
    turns = [
        f"“{name}” wins at {noun} {_runs(levels, won_by_row[row] & (by_row[row] == name), is_numeric(cube[paths[0]]))}"
        for name in dict.fromkeys(by_row[row][won_by_row[row]])
    ]
    story = "; ".join(turns[:MOST_NAMED]) + ("; and others win elsewhere" if len(turns) > MOST_NAMED else "")
    if len(by_row) == 1:
        return story
    others = dict(zip(paths[1:], map(int, np.unravel_index(row, is_won.shape[1:])), strict=True))
    return f"the winner changes over the grid. With {point_name(cube, others)}, {story}"


def verdicts(cube: xr.Dataset) -> list[str]:
    """Return a sentence on the winning variants for each group of objectives that agree, for a sweep `in_order`."""
    if VARIANT not in cube.data_vars:
        return []
    stories = {best_of(pursued(cube, pick)): _story(cube, pick) for pick in json.loads(cube.attrs["objectives"])}
    return [f"For the {listing(aims)}, {story}." for story, aims in grouped(stories).items() if story]


def winner_table(cube: xr.Dataset, pick: str, variables: list[str]) -> tuple[list[str], list[list[str]]]:
    """Return the headings, and a row for each point that has a winner: its objectives, and these `variables`."""
    paths, objectives = drawing_order(cube), json.loads(cube.attrs["objectives"])
    metrics = list(dict.fromkeys([*objectives, *(pursued(cube, name) for name in objectives)]))
    table = cube.sel(best_for=pick)[["feasible", *metrics, *variables]].to_dataframe(paths).reset_index()
    table, columns = table[table["feasible"]], {}
    for path in paths:
        names = dict(zip(cube[path].values.tolist(), level_names(cube[path]), strict=True))
        columns[path] = [names[value].removesuffix(f" {Axis.of(cube[path]).unit}") for value in table[path].tolist()]
    columns |= {name: column_of_figures(table[name].tolist(), Axis.of(cube[name]).unit) for name in metrics}
    columns |= {path: [setting(path, value) for value in table[path].tolist()] for path in variables}
    return [Axis.of(cube[name]).title for name in columns], list(map(list, zip(*columns.values(), strict=True)))
