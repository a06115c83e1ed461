"""Print sweeps and sensitivity indices."""

import json
from math import prod
from typing import Any

import numpy as np
import xarray as xr

from explorer.cli.terminal import print_table, say
from explorer.metrics import HEADLINE
from explorer.wording import readable

MAX_POINTS_SHOWN = 40


def dataset_json(result: xr.Dataset) -> dict[str, Any]:
    lists = ("warnings", "missing", "notes", "infeasible")
    return {
        **{key: json.loads(result.attrs[key]) for key in lists if key in result.attrs},
        "coords": {name: coord.values for name, coord in result.coords.items()},
        "data": {name: {"dims": values.dims, "values": values.values} for name, values in result.data_vars.items()},
    }


def _point(cube: xr.Dataset, dims: tuple[Any, ...], flat: int) -> dict[Any, int]:
    return dict(zip(dims, map(int, np.unravel_index(flat, [cube.sizes[dim] for dim in dims])), strict=True))


def _print_points(cube: xr.Dataset, dims: tuple[Any, ...], labels: dict[int, str], names: list[str]) -> None:
    points = (cube.isel(_point(cube, dims, flat)) for flat in labels)
    rows = [
        [label, *(readable(one[name].item()) for name in (*dims, *names))]
        for label, one in zip(labels.values(), points, strict=True)
    ]
    print_table(["", *map(str, dims), *names], rows)


def print_sweep(cube: xr.Dataset) -> None:
    dims, points = cube["feasible"].dims, cube["feasible"].size
    say(f"{cube.attrs['name']}: {points:,} points, {int(cube['feasible'].sum()):,} feasible.")
    if cube.attrs["evaluated"] < points:
        say(f"Only {cube.attrs['evaluated']:,} were evaluated: {cube.attrs['stop_reason']}.")
    for cause, count in json.loads(cube.attrs.get("infeasible", "{}")).items():
        say(f"  {count:,} break the limit on {cause}")
    say()
    if "best_for" in cube.dims:
        dims, names = (*dims, "best_for"), [*json.loads(cube.attrs["objectives"])]
        names += ["variant"] if "variant" in cube.data_vars else []
        count = prod(cube.sizes[dim] for dim in dims)
        _print_points(cube, dims, dict.fromkeys(range(min(count, 2 * MAX_POINTS_SHOWN)), ""), names)
    else:
        names = ["fuel_t", "voyage_time_h", "capex", "annual_cost", "payback_years"]
        labels = dict.fromkeys(range(points if points <= MAX_POINTS_SHOWN else 0), "")
        for name in names if cube["feasible"].any() else ():
            if cube[name].min() < cube[name].max() and name != "payback_years":
                best = int(np.nanargmin(cube[name].values))
                labels[best] = f"{labels[best]}, {name}" if labels.get(best) else f"least {name}"
        _print_points(cube, dims, labels, names)
    _print_notes(cube)


def _print_notes(result: xr.Dataset) -> None:
    for note in json.loads(result.attrs["notes"]):
        say(f"Note: {note}")


def print_indices(indices: xr.Dataset) -> None:
    sobol = indices.attrs["method"] == "sobol"
    names = ("S1", "ST") if sobol else ("mu_star", "sigma")
    name, method, evaluations = (indices.attrs[key] for key in ("name", "method", "evaluations"))
    say(f"{name}: {method.capitalize()} indices from {evaluations:,} evaluations, with 95 % intervals.\n")
    rows = []
    for metric in [name for name in HEADLINE if name not in ("co2_t", "running_cost") and name in indices["metric"]]:
        one = indices.sel(metric=metric)
        one = one.sortby(one["ST" if sobol else "mu_star"], ascending=False)
        if one["ST" if sobol else "mu_star"].max() > 0:
            for row, parameter in enumerate(one["parameter"].values):
                cells = [_with_interval(one, name, row, sobol) for name in names]
                rows.append([metric if row == 0 else "", str(parameter), *cells])
    print_table(["Metric", "Parameter", *names], rows, text_columns=(0, 1))
    say("\nThe file and the report hold every metric.")
    _print_notes(indices)


def _with_interval(indices: xr.Dataset, name: str, row: int, sobol: bool) -> str:
    values = [float(indices[key][row]) for key in (name, f"{name}_conf") if key in indices]
    return " +/- ".join(f"{round(value, 3) + 0.0:.3f}" if sobol else readable(value) for value in values)
