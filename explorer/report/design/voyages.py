"""Sail a batch of designs, and reduce each voyage to what a chart can show."""

from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd

from evaluators.life.lives import Lives
from evaluators.navigation.passages import Sailing
from evaluators.records import Floats, Ints, Rows
from evaluators.steps import Totals
from explorer.model.batch import Batch
from explorer.model.model import Model
from explorer.report.design.departures import cases_of, ranges_over_cases
from explorer.report.design.engine_points import operating_points
from explorer.report.design.legs import legs_on_the_map, track_of
from explorer.schema.component import Component
from explorer.schema.plant import Plant, name_at
from explorer.step_results import step_variables, weather_variables
from explorer.voyage.route import Route

MAX_STAGES = 48

Arrays = dict[str, np.ndarray]  # the variables of `step_variables`, with `name`, by design and column


@dataclass(frozen=True, eq=False)
class Voyages:
    ships: Rows
    tables: Rows  # which `ships["tables"]` points into
    totals: Rows
    lives: Lives
    stages: Arrays  # the voyage in order: its steps, or means over stretches of a long one
    points: Arrays  # true operating points: its steps, or a sample of a long one
    condensed: bool
    tracks: list[Floats]  # of each route, as `track_of` gives them
    route_of: Ints  # by design, its place among the `tracks`
    legs: Arrays  # the steps that have a place, as `legs_on_the_map` gives them
    cases: str  # what the values are means over, as `cases_of` words it
    plants: list[Plant]  # those that occur, for the names of their components

    def chart_heading(self, name: str, title: str, kind: type[Component], place: int) -> tuple[str, str]:
        """Return the name and title of a chart of the component at `place`, which say which it is if there are more."""
        by_plant = [list(plant.of_kind(kind)) for plant in self.plants]
        if max(map(len, by_plant)) == 1:
            return name, title
        names = dict.fromkeys(name_at(paths[place]) for paths in by_plant if place < len(paths))
        return f"{name}-{place + 1}", f"{title}: {' or '.join(names)}"


class _Part(NamedTuple):
    rows: Ints
    arrays: Arrays


def _names(route: Route, rows: Ints, designs: int) -> np.ndarray:
    return np.tile(np.array([route.names[row] for row in rows], dtype=object), (designs, 1))


def _each_row(route: Route, steps: Arrays) -> Arrays:
    rows = {name: values[:, route.merged.of_row] for name, values in steps.items()}
    rows["duration_h"] = rows["duration_h"] * route.time_shares
    return rows | {"name": _names(route, np.arange(len(route.steps)), len(rows["mode"]))}


def _stretches(route: Route, steps: Arrays) -> Arrays:
    """Means over time of equally many consecutive rows, with the mode that runs longest."""
    count = len(route.steps)
    stretch = np.arange(count) * MAX_STAGES // count
    cells = np.bincount(
        route.merged.of_row * MAX_STAGES + stretch, route.time_shares, steps["mode"][0].size * MAX_STAGES
    )
    share, hours = cells.reshape(-1, MAX_STAGES), np.nan_to_num(steps["duration_h"], posinf=0.0)

    def summed(values: np.ndarray) -> Floats:
        return (hours * values) @ share

    found = {}
    for name, values in steps.items():
        if values.dtype.kind in "fi":
            with np.errstate(invalid="ignore"):
                found[name] = summed(np.where(np.isfinite(values), values, 0.0)) / summed(np.isfinite(values))
    modes = pd.unique(steps["mode"].ravel())
    starts = np.searchsorted(stretch, np.arange(MAX_STAGES + 1))
    names = [f"{a + 1:,} to {b:,}" if b > a + 1 else f"{b:,}" for a, b in pairwise(starts)]
    return found | {
        "duration_h": hours @ share,
        "mode": modes[np.argmax([summed(steps["mode"] == mode) for mode in modes], axis=0)],
        "low_pitch": summed(steps["low_pitch"]) > 0,
        "name": np.tile(np.array(names, dtype=object), (len(hours), 1)),
    }


def _sample(route: Route, steps: Arrays) -> Arrays:
    """The design conditions, and steps at equal shares of the time in order of power."""
    hours, chosen = np.nan_to_num(steps["duration_h"][0], posinf=0.0), np.arange(len(route.merged.steps))
    if len(chosen) > MAX_STAGES:
        conditions = np.flatnonzero(route.merged.steps["duration"] == 0)[: MAX_STAGES // 4]
        order = np.argsort(steps["propulsion_kw"][0])
        elapsed = np.cumsum(hours[order])
        places = np.searchsorted(elapsed, np.linspace(0, elapsed[-1], MAX_STAGES - len(conditions)))
        chosen = np.union1d(conditions, order[places])
    names = _names(route, route.merged.first_row[chosen], len(steps["mode"]))
    return {name: values[:, chosen] for name, values in steps.items()} | {"name": names}


def _joined(parts: list[_Part], designs: int) -> Arrays:
    """Shorter voyages are padded with missing values."""
    if len(parts) == 1 and len(parts[0].rows) == designs:
        return parts[0].arrays
    width, joined = max(part.arrays["name"].shape[1] for part in parts), {}
    for rows, arrays in parts:
        for name, values in arrays.items():
            if name not in joined:
                blank = "" if values.dtype.kind == "O" else False if values.dtype.kind == "b" else np.nan
                joined[name] = np.full((designs, width), blank, dtype=object if blank == "" else None)
            joined[name][rows, : values.shape[1]] = values
    return joined


def _step_arrays(batch: Batch, speeds: Floats, sailing: Sailing) -> Arrays:
    variables = step_variables(batch.ships, sailing.steps)
    if sailing.met is not None and sailing.marks is not None:
        variables |= weather_variables(sailing.met, sailing.marks, has_clock=False)
    steps = {name: variable.values for name, variable in variables.items()}
    steps["shaft"] = sailing.steps["shaft"].astype(float)  # that the propeller's figures belong to
    for group in range(batch.ships["counts"]["engines"].max()):
        steps[f"engine_load_{group}"], steps[f"engine_speed_{group}"] = operating_points(batch.ships, sailing, group)
    if not np.isnan(batch.steps["depth"]).all():
        deep = replace(batch, steps=batch.steps.copy())
        deep.steps["depth"] = np.nan
        steps["shallow_resistance_n"] = _in_calm(sailing.steps) - _in_calm(deep.sail(speeds, by_step=True).steps)
    return steps


def _in_calm(results: Rows) -> Floats:
    return results["resistance"] - results["wave_resistance"] - results["wind_resistance"]


def sail_designs(model: Model, designs: Floats) -> Voyages:
    batch, count = model.builder.build(designs), len(designs)
    routes = [layout.resolved.route for layout in batch.layouts]
    distinct = list(dict.fromkeys(routes))
    route_of = batch.per_design([distinct.index(route) for route in routes])
    totals = Totals.zeros(count)
    stages, points, legs = list[_Part](), list[_Part](), list[_Part]()
    for place, route in enumerate(distinct):
        rows = np.flatnonzero(route_of == place)
        part = batch if len(rows) == count else model.builder.build(designs[rows])
        speeds = model.leg_speeds(designs[rows])
        passages = part.sail(speeds, by_step=True)
        totals[rows] = passages.totals
        steps = _step_arrays(part, speeds, passages)
        is_short = len(route.steps) <= MAX_STAGES
        stages.append(_Part(rows, _each_row(route, steps) if is_short else _stretches(route, steps)))
        points.append(stages[-1] if is_short else _Part(rows, _sample(route, steps)))
        if len(track_of(route)):
            legs.append(_Part(rows, legs_on_the_map(route, steps | ranges_over_cases(part, speeds, route))))
    return Voyages(
        ships=batch.ships,
        tables=batch.tables,
        totals=totals,
        lives=model.sail_lives(designs, batch, totals).lives,
        stages=_joined(stages, count),
        points=_joined(points, count),
        condensed=any(len(route.steps) > MAX_STAGES for route in routes),
        tracks=[track_of(route) for route in distinct],
        route_of=route_of,
        legs=_joined(legs, count) if legs else {},
        cases=cases_of(distinct),
        plants=[layout.resolved.spec.plant for layout in batch.layouts],
    )
