"""Print sweeps and sensitivity indices."""

import json
from typing import Any

import numpy as np
import xarray as xr

from explorer.cli.terminal import print_table, say
from explorer.metrics import HEADLINE, metric_named
from explorer.report.charts import Axis
from explorer.report.fuel_measure import UNLIKE_FUELS
from explorer.report.optimised_findings import feasibility, in_order, pick_name, verdicts, winner_table
from explorer.report.sweep_axes import level_name, swept_paths
from explorer.report.sweep_findings import (
    cause_rows,
    column_of_figures,
    has_unlike_fuels,
    is_at,
    range_sentence,
    with_metrics_in_words,
)
from explorer.results.storage import stored_study
from explorer.schema.units import describe_path
from explorer.study.variables import VARIANT
from explorer.wording import capitalised, counted, figure, heading, in_sentence, listing, noun_of

MAX_POINTS_SHOWN = 40


def dataset_json(result: xr.Dataset) -> dict[str, Any]:
    lists = ("warnings", "missing", "notes", "infeasible")
    return {
        **{key: json.loads(result.attrs[key]) for key in lists if key in result.attrs},
        "coords": {name: coord.values for name, coord in result.coords.items()},
        "data": {name: {"dims": values.dims, "values": values.values} for name, values in result.data_vars.items()},
    }


def _stacked(title: str) -> str:
    """Return a heading with its unit on a line of its own."""
    return "\n".join(title.rsplit(", ", 1))


def _marked_points(cube: xr.Dataset, metrics: list[str]) -> dict[int, str]:
    """Return the points to print, by their number, each with what it is least in. A small grid has them all."""
    points = cube["feasible"].size
    least_in: dict[int, list[str]] = {point: [] for point in range(points if points <= MAX_POINTS_SHOWN else 0)}
    for name in metrics if cube["feasible"].any() else ():
        is_least = is_at(cube[name], float(cube[name].min()))
        if name != "payback_years" and is_least.sum() < cube[name].count():
            tied = np.flatnonzero(is_least).tolist()
            for point in tied if points <= MAX_POINTS_SHOWN else tied[:1]:
                least_in.setdefault(point, []).append(noun_of(name))
    return {point: f"least {listing(nouns)}" if nouns else "" for point, nouns in least_in.items()}


def _print_points(cube: xr.Dataset) -> None:
    fuel = "energy_gj" if has_unlike_fuels(cube) else "fuel_t"
    paths, metrics = swept_paths(cube), [fuel, "voyage_time_h", "capex", "annual_cost", "payback_years"]
    if sentence := range_sentence(cube, metrics):
        say(sentence)
    marks = _marked_points(cube, metrics)
    if not marks:
        return
    causes = json.loads(cube.attrs["causes"])
    remarks = [*(f"infeasible: {with_metrics_in_words(cause)}" for cause in causes), "not evaluated", ""]
    levels = np.unravel_index(list(marks), cube["feasible"].shape)
    columns = [
        [level_name(cube[path], level).removesuffix(f" {Axis.of(cube[path]).unit}") for level in along]
        for path, along in zip(paths, levels, strict=True)
    ]
    columns += [column_of_figures(cube[name].values[levels].tolist(), Axis.of(cube[name]).unit) for name in metrics]
    # A cause of -2 or -1 counts from the end of the remarks.
    columns.append(
        [mark or remarks[cause] for mark, cause in zip(marks.values(), cube["cause"].values[levels], strict=True)]
    )
    headers = [*(_stacked(Axis.of(cube[name]).title) for name in (*paths, *metrics)), ""]
    say()
    print_table(headers, zip(*columns, strict=True), text_columns=(len(headers) - 1,))


def _print_winners(stored: xr.Dataset) -> None:
    cube, objectives = in_order(stored), json.loads(stored.attrs["objectives"])
    for sentence in (*feasibility(cube), *verdicts(cube)):
        say(sentence)
    picks = cube["best_for"].values.tolist() if len(objectives) > 1 else objectives
    rows, headers = [], list[str]()
    for pick in picks:
        headers, own = winner_table(cube, pick, [VARIANT] if VARIANT in cube.data_vars else [])
        shown = own[: 2 * MAX_POINTS_SHOWN // len(picks)]
        rows += [[pick_name(cube, pick) if place == 0 else "", *row] for place, row in enumerate(shown)]
    if rows:
        say()
        print_table(["", *map(_stacked, headers)], rows)
    if len(rows) < len(picks) * int(cube["feasible"].sum()):
        say("The file and the report hold the other points.")


def print_sweep(cube: xr.Dataset) -> None:
    points = cube["feasible"].size
    say(f"{cube.attrs['name']}: {counted(points, 'point')}, {int(cube['feasible'].sum()):,} feasible.")
    if cube.attrs["evaluated"] < points:
        say(f"Only {cube.attrs['evaluated']:,} were evaluated: {cube.attrs['stop_reason']}.")
    for cause, count in cause_rows(cube):
        say(f"  {count:,} infeasible: {in_sentence(cause)}")
    is_optimised = "best_for" in cube.dims
    if is_optimised:
        _print_winners(cube)
    else:
        _print_points(cube)
    if has_unlike_fuels(cube) and (not is_optimised or "fuel_t" in json.loads(cube.attrs["objectives"])):
        say(f"Note: {UNLIKE_FUELS}")
    _print_notes(cube)


def _print_notes(result: xr.Dataset) -> None:
    for note in json.loads(result.attrs["notes"]):
        say(f"Note: {with_metrics_in_words(note)}")


# For each method: the index that ranks the inputs, and the heading of each index that is printed.
_INDICES = {
    "sobol": ("ST", {"S1": "Alone (S1)", "ST": "With interactions (ST)"}),
    "morris": ("mu_star", {"mu_star": "Mean size of effect (mu_star)", "sigma": "Its spread (sigma)"}),
}


def print_indices(indices: xr.Dataset) -> None:
    name, method, evaluations = (indices.attrs[key] for key in ("name", "method", "evaluations"))
    rank_by, headings = _INDICES[method]
    currency = stored_study(indices).currency
    say(f"{name}: {method.capitalize()} indices from {evaluations:,} evaluations, with 95 % intervals.\n")
    rows = []
    for metric in [name for name in HEADLINE if name not in ("co2_t", "running_cost") and name in indices["metric"]]:
        one = indices.sel(metric=metric)
        one = one.sortby(one[rank_by], ascending=False)
        unit = metric_named(metric).unit_in(currency) if method == "morris" else ""
        for row, path in enumerate(one["parameter"].values.tolist() if one[rank_by].max() > 0 else ()):
            cells = [_with_interval(one, index, row, method == "sobol") for index in headings]
            label = heading(capitalised(noun_of(metric)), unit) if row == 0 else ""
            rows.append([label, describe_path(path, currency)[0], *cells])
    print_table(["Metric", "Input", *headings.values()], rows, text_columns=(0, 1))
    say("\nThe file and the report hold every metric.")
    _print_notes(indices)


def _with_interval(indices: xr.Dataset, name: str, row: int, is_share: bool) -> str:
    values = [float(indices[key][row]) for key in (name, f"{name}_conf") if key in indices]
    return " +/- ".join(f"{round(value, 2) + 0.0:.2f}" if is_share else figure(value) for value in values)
