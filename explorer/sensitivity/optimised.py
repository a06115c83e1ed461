"""A sweep that searches again at each point: how the front and its winners move."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from evaluators.records import Floats
from explorer.labelled import LEG_SPEED, labelled, metric_variables
from explorer.metrics import as_named, blank_metrics, metric_named
from explorer.results.checkpoint import Snapshot
from explorer.results.front import design_rows, front_scores, knee_row, objectives_of, search_model
from explorer.results.pareto import best_for_each, spread_out
from explorer.results.storage import stamp, stored_study
from explorer.schema.units import describe_path
from explorer.sensitivity.grid import SweepGrid
from explorer.study.objectives import fair_metric
from explorer.study.study import Study
from explorer.study.variables import filled

FRONT_SIZE = 200  # designs kept of each point's front
KNEE = "knee"
_CHANCE_ASKED_FOR = "the least chance of being feasible"


class Winners:
    """For each point searched so far: the best design for each objective, the knee, and an outline of the front."""

    def __init__(
        self, study: Study, objectives: Sequence[str], points: Sequence[Study], resumed: Snapshot | None
    ) -> None:
        self.study, self.objectives = study, list(objectives)
        picks, legs = len(objectives) + 1, len(study.baseline.route.legs)
        self.arrays = {
            "metrics": blank_metrics((len(points), picks), study.metric_names),
            "designs": np.full((len(points), picks, len(study.variables) + legs), np.nan),
            "fronts": np.full((len(points), FRONT_SIZE, len(objectives)), np.nan),
        }
        self.done = 0
        self.obstacles: dict[str, str] = {}  # by the number of a point with nothing feasible, the limit that stops it
        if resumed:
            self.obstacles = dict(resumed.facts.get("obstacles", {}))
            self.arrays, self.done = resumed.arrays, resumed.facts["done"]
            # The winners are evaluated again, since a metric may have been added or changed.
            self.arrays["metrics"] = as_named(self.arrays["metrics"], study.metric_names)
            for point in np.flatnonzero(~np.isnan(self.arrays["metrics"]["fuel_t"][:, 0])).tolist():
                ours, theirs = self._columns(points[point])
                designs = np.full(
                    (picks, len(points[point].variables) + len(points[point].baseline.route.legs)), np.nan
                )
                designs[:, theirs] = self.arrays["designs"][point][:, ours]
                if len(theirs) == designs.shape[1]:
                    found = search_model(points[point]).evaluate(filled(points[point].variables, designs))
                    self.arrays["metrics"][point] = found.metrics

    def _columns(self, searched: Study) -> tuple[list[int], list[int]]:
        """Where the study's designs, and those of a point that pins some variables, hold the same thing."""
        ours, theirs = ([*study.variables, *study.baseline.route.legs] for study in (self.study, searched))
        common = [one for one in ours if one in theirs]
        return [ours.index(one) for one in common], [theirs.index(one) for one in common]

    def add_infeasible(self, searched: Study, nearest: Floats) -> None:
        """Record that the next point has no feasible design, and what limit the first of `nearest` breaks most."""
        if len(nearest):
            model = search_model(searched)
            (cause,) = model.evaluate(nearest[:1]).cause
            self.obstacles[str(self.done)] = model.causes[cause] if cause >= 0 else _CHANCE_ASKED_FOR
        self.done += 1

    def add(self, front: xr.Dataset) -> None:
        """Keep the winners and the outline of the next point's front."""
        point, self.done = self.done, self.done + 1
        scores, searched = front_scores(front), stored_study(front)
        best = dict(zip(objectives_of(front), best_for_each(scores), strict=True))
        picks = (best[name if name in best else fair_metric(name, searched.baseline)] for name in self.objectives)
        picked = front.isel(design=[*picks, knee_row(front)])
        for name in self.study.metric_names:
            self.arrays["metrics"][name][point] = picked[name]
        ours, theirs = self._columns(searched)
        self.arrays["designs"][point][:, ours] = design_rows(picked, searched)[:, theirs]
        outline = np.sort(spread_out(scores, FRONT_SIZE))
        self.arrays["fronts"][point, : len(outline)] = np.column_stack(
            [front[name][outline] for name in self.objectives]
        )

    def snapshot(self, **facts: Any) -> Snapshot:
        return Snapshot(facts | {"done": self.done, "obstacles": dict(self.obstacles)}, self.arrays)

    def dataset(self, grid: SweepGrid, **facts: Any) -> xr.Dataset:
        study, axes = self.study, tuple(variable.path for variable in grid.variables)
        metrics, designs, fronts = (
            self.arrays[name].reshape(*grid.shape, *self.arrays[name].shape[1:])
            for name in ("metrics", "designs", "fronts")
        )
        dims = (*axes, "best_for")
        variables = metric_variables(dims, metrics, study.currency)
        for column, variable in enumerate(study.variables):
            if variable.path not in axes:
                values = variable.shown(designs[..., column])
                variables[variable.path] = labelled(dims, values, *describe_path(variable.path, study.currency))
        speeds = designs[..., len(study.variables) :]
        variables[LEG_SPEED] = labelled((*dims, "leg"), speeds, "Leg speed through the water", "kn")
        for column, name in enumerate(self.objectives):
            label, unit = f"{metric_named(name).label} along the front", metric_named(name).unit_in(study.currency)
            variables[f"front_{name}"] = labelled((*axes, "design"), fronts[..., column], label, unit)
        variables["feasible"] = labelled(axes, ~np.isnan(metrics["fuel_t"][..., 0]), "Some design is feasible")
        legs = np.array([leg.name for leg in study.baseline.route.legs], dtype=str)
        coords = {**grid.coords(study.currency), "best_for": [*self.objectives, KNEE], "leg": legs}
        facts |= {"objectives": self.objectives, "evaluated": self.done, "obstacles": self.obstacles}
        return xr.Dataset(variables, coords, stamp("sweep", study, **facts))
