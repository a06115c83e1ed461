"""Print fronts and their designs."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from explorer.cli.terminal import print_table, say
from explorer.decision.recommendation import STILL_IMPROVING, filter_in_words
from explorer.labelled import MEAN_SPEED_MADE, MEAN_SPEED_PLANNED, leg_speeds_sailed, metrics_in
from explorer.metrics import metric_named
from explorer.results.front import front_scores, knee_row, objectives_of, remarks_on, was_improving
from explorer.results.pareto import best_for_each
from explorer.results.spreadsheet import flat_columns
from explorer.schema.document import ShipSpec
from explorer.wording import counted, heading_of, noun_of, readable, speed_label

MAX_LEGS_SHOWN = 8
MAX_VARIABLES_LISTED = 10


def picks(front: xr.Dataset) -> dict[str, int]:
    """The knee and each objective's best design, by their numbers."""
    scores, numbers = front_scores(front), front["design"].values
    best = {name: int(numbers[row]) for name, row in zip(objectives_of(front), best_for_each(scores), strict=True)}
    return {"knee": int(numbers[knee_row(front)]), **best}


def design_records(front: xr.Dataset) -> list[dict[str, Any]]:
    columns = flat_columns(front)
    return [dict(zip(columns, row, strict=True)) for row in zip(*(c.tolist() for c in columns.values()), strict=True)]


def front_facts(front: xr.Dataset) -> dict[str, Any]:
    facts = {key: front.attrs[key] for key in ("name", "seed", "evaluations", "stop_reason")}
    return facts | {"objectives": objectives_of(front), "count": front.sizes["design"]}


def _variables(front: xr.Dataset) -> list[str]:
    return [str(name) for name in front.data_vars if "." in str(name) or name in ("variant", *ShipSpec.model_fields)]


def _origin_of_designs(front: xr.Dataset) -> str:
    """Return what the designs are part of. Only those of a whole search are called the front."""
    if "featured_design" in front:
        return "of a shortlist"
    if condition := filter_in_words(front):
        return f"kept for {condition}"
    found = front.attrs["non_dominated"]
    return f"on the front, thinned from the {found:,} found" if found > front.sizes["design"] else "on the front"


def print_summary(front: xr.Dataset, *, advises: bool = True) -> None:
    """Print what a result holds, and how its search ended. A shortlist that follows gives its own advice."""
    facts = front_facts(front)
    say(f"{facts['name']}: {counted(facts['count'], 'design')} {_origin_of_designs(front)}.")
    say(f"{facts['evaluations']:,} evaluations with seed {facts['seed']}; {facts['stop_reason']}.")
    if was_improving(front) and advises:
        say(STILL_IMPROVING)
    say()


def print_side_by_side(front: xr.Dataset, designs: Mapping[str, int], *, every_metric: bool = False) -> None:
    chosen = front.sel(design=list(designs.values()))
    names = [*(metrics_in(front) if every_metric else objectives_of(front)), *_variables(front)]
    rows = [["Design", *map(str, designs.values())]]
    for name in names + [name for name in ("chance_feasible", MEAN_SPEED_PLANNED, MEAN_SPEED_MADE) if name in front]:
        values = chosen[name].values.tolist()
        if any(value == value and value != "" for value in values):
            rows.append([heading_of(front[name]), *map(readable, values)])
        if every_metric and f"{name}_p10" in front:
            spread = zip(*(chosen[f"{name}_p{percentile}"].values.tolist() for percentile in (10, 50, 90)), strict=True)
            rows.append(["  P10 / P50 / P90", *(" / ".join(map(readable, three)) for three in spread)])
    speeds, legs = leg_speeds_sailed(chosen).values.T, front["leg"].values
    for leg in np.linspace(0, len(legs) - 1, min(len(legs), MAX_LEGS_SHOWN)).round().astype(int):
        rows.append([f"{speed_label(legs[leg])}, kn", *map(readable, speeds[leg].tolist())])
    print_table(["", *designs], rows)
    if len(legs) > MAX_LEGS_SHOWN:
        say(f"These are {MAX_LEGS_SHOWN} of the {len(legs)} legs, spread along the voyage.")


def print_picks(front: xr.Dataset) -> None:
    labels = {name: f"{metric_named(name).best.capitalize()}\n{noun_of(name)}" for name in objectives_of(front)}
    print_side_by_side(front, {labels.get(name, "Balanced\n(knee)"): number for name, number in picks(front).items()})
    say("\n".join(["", *remarks_on(front), "For a few plants to choose between, add --shortlist."]))


def print_designs(front: xr.Dataset, limit: int, also: str | None) -> None:
    columns = flat_columns(front.isel(design=slice(limit)))
    extra = [name for name in ("plant", also, "chance_feasible") if name in columns]
    names = list(dict.fromkeys(["design", *objectives_of(front), *extra, *_variables(front)[:MAX_VARIABLES_LISTED]]))
    names = [name for name in names if any(value == value and value != "" for value in columns[name].tolist())]
    headers = ["\n" + name if "." not in name else ".\n".join(name.rsplit(".", 1)) for name in names]
    print_table(
        headers, zip(*([readable(value) for value in columns[name].tolist()] for name in names), strict=True), ()
    )
    if (more := front.sizes["design"] - limit) > 0:
        say(f"... and {more:,} more. --limit shows more, and --design N shows one in full.")


def print_front_comparison(comparison: xr.Dataset) -> None:
    columns = [np.asarray(comparison[name]).tolist() for name in ("result", *comparison.data_vars)]
    rows = [
        [str(name), f"{volume:.5f}", *map(readable, counts)] for name, volume, *counts in zip(*columns, strict=True)
    ]
    print_table(["Result", "Hypervolume", "Designs", "Unbeaten", "Evaluations"], rows)
    say(f"\nTogether they have a hypervolume of {comparison.attrs['joint_hypervolume']:.5f}, on the same scale.")
