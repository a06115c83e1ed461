"""A front with all that its page is about: the model, the baseline and the designs."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
import xarray as xr

from evaluators.constants import KNOT
from evaluators.records import Floats
from explorer.errors import InputError
from explorer.labelled import metrics_in
from explorer.model.evaluation import variant_detail
from explorer.model.model import Detail, Model
from explorer.results.front import front_scores, objectives_of, reopen
from explorer.results.pareto import best_for_each
from explorer.study.variables import BASELINE
from explorer.wording import best_of

MAX_STEPS_SAILED = 120_000  # for each part of the page that sails designs again


@dataclass(frozen=True, eq=False)
class ReportedFront:
    """A *row* is a design's place in the front; its number may be another."""

    front: xr.Dataset
    model: Model
    designs: Floats
    baseline: Detail

    @classmethod
    def of(cls, front: xr.Dataset) -> Self:
        front = front if "design" in front.dims else front.expand_dims("design")
        if front.sizes["design"] == 0:
            raise InputError("There is no design to report on.")
        model, designs = reopen(front)
        return cls(front, model, designs, variant_detail(model.study, BASELINE))

    def with_designs(self, others: xr.Dataset, designs: Floats) -> Self:
        """Return the same study with other designs, such as the plants of its shortlist."""
        return replace(self, front=others, designs=designs)

    def followed_by(self, others: Self) -> Self:
        """Return these designs and then the `others`, with the figures that these have."""
        names = [name for name, values in self.front.data_vars.items() if "design" in values.dims]
        parts = [self.front[names], others.front[[name for name in names if name in others.front]]]
        joined = xr.concat(parts, "design", data_vars="all", combine_attrs="override")
        return replace(self, front=joined, designs=np.vstack([self.designs, others.designs]))

    @cached_property
    def objectives(self) -> list[str]:
        return objectives_of(self.front)

    @cached_property
    def scores(self) -> Floats:
        return front_scores(self.front)

    @cached_property
    def featured(self) -> dict[int, list[str]]:
        """By row, what each end of the front is the best at."""
        roles: dict[int, list[str]] = {}
        for name, row in zip(self.objectives, best_for_each(self.scores).tolist(), strict=True):
            if np.isfinite(self.front[name].values[row]) or not roles:  # where none pays back, none is best at it
                roles.setdefault(row, []).append(best_of(name))
        return roles

    @cached_property
    def baseline_metrics(self) -> dict[str, float]:
        return {name: float(self.baseline.metrics[name]) for name in self.model.study.metric_names}

    @cached_property
    def metrics(self) -> list[str]:
        """The objectives, then the other metrics that are not zero throughout."""
        others = (name for name in metrics_in(self.front) if np.nan_to_num(self.front[name].values).any())
        return list(dict.fromkeys([*self.objectives, *others]))

    @cached_property
    def baseline_speeds(self) -> Floats:
        """On each leg, in knots."""
        steps = self.baseline.layout.resolved.route.merged.of_row[[leg.row for leg in self.model.legs]]
        return self.baseline.steps["speed"][steps] / KNOT

    @cached_property
    def steps_each(self) -> int:
        """The most steps that sailing one design takes."""
        routes = (layout.resolved.route for layout in self.model.builder.layouts(self.designs)[0])
        return max(len(route.merged.steps) * len(route.weather.weights) for route in routes)

    def number(self, row: int) -> int:
        return int(self.front["design"].values[row])

    def values(self, row: int, names: list[str]) -> dict[str, float]:
        return {name: float(self.front[name].values[row]) for name in names}
