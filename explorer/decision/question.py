"""A front as the question that it asks: which plant, judged by what, and within what time."""

import json
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from evaluators.records import Floats, Ints
from explorer.execution.stopping import Stop
from explorer.labelled import LEG_SPEED
from explorer.metrics import blank_metrics, metric_named
from explorer.model.evaluation import variant_detail
from explorer.model.model import Detail
from explorer.results.front import knee_row, objectives_of, reopen, resolution_of, search_model
from explorer.results.resolution import TIME, finite_values
from explorer.search.archive import Evaluated
from explorer.search.space import Space
from explorer.ship.checks import missing_energy_prices
from explorer.study.objectives import fair_metric
from explorer.study.variables import BASELINE

_COSTS_OF_WORK = ("cost_per_tonne_nm", "cost_per_voyage")
_WHOLE_COSTS = (*_COSTS_OF_WORK, "annual_cost", "life_cost")


class Question:
    """`model` is that of the search: it sails a long track condensed, and keeps the search's guards.

    Work on it checks `stop` between its batches of designs.
    """

    def __init__(self, front: xr.Dataset, asked_h: float = np.inf, stop: Stop | None = None) -> None:
        self.stop, self._asked_h = stop or Stop(), asked_h
        self.front, (self.whole_model, designs) = front, reopen(front)
        self.study, self.objectives, self.resolution = (
            self.whole_model.study,
            objectives_of(front),
            resolution_of(front),
        )
        self.model, guards = self.whole_model, json.loads(front.attrs.get("guards", "[]"))
        self.is_condensed = self.study.baseline.route.condensed is not None
        if guards or self.is_condensed:
            self.model = search_model(self.study, condensed=True, guards=guards)
        self.space = Space(self.model)
        has_legs = ~np.isnan(front[LEG_SPEED].transpose("design", "leg").values)  # a variant may sail another voyage
        designs[:, self.space.hardware :] = np.where(
            has_legs, designs[:, self.space.hardware :], self.space.design_speeds
        )
        bounds = self.study.settings.constraints.get(TIME)
        self.stated_h = min(asked_h, bounds.max or np.inf) if bounds and TIME in self.objectives else asked_h
        metrics = blank_metrics(len(designs), self.study.metric_names)
        for name in filter(front.__contains__, self.study.metric_names):
            metrics[name] = front[name].values
        if (cost := fair_metric("annual_cost", self.study.baseline)) not in front:  # it was stored before that came
            metrics[cost] = self.model.evaluate(designs).metrics[cost]
        self.stored = Evaluated(designs, metrics, np.zeros(len(designs)), front["low_pitch"].values)

    def __reduce__(self) -> tuple[Any, ...]:
        """Send only the front to a worker in another process, which makes its own models."""
        return Question, (self.front, self._asked_h)

    @cached_property
    def can_evaluate(self) -> bool:
        """A result holds the values of a user's metric, but not its code."""
        return self.study.user_metrics.keys().isdisjoint([*self.objectives, *self.study.settings.constraints])

    @cached_property
    def baseline(self) -> Detail:
        return variant_detail(self.study, BASELINE)

    @cached_property
    def metric(self) -> str:
        """What puts the plants in order: the whole cost where money is at stake, and else the first objective."""
        ship = self.study.baseline.spec
        if named := next((name for name in (*_WHOLE_COSTS, "npv") if name in self.objectives), None):
            return fair_metric(named, self.study.baseline)  # a stored front may have been searched for another
        if any(metric_named(name).needs_capex for name in self.objectives) and not any(missing_energy_prices(ship)):
            by_work = ship.voyage.hours_per_year and np.isfinite(self.stored.metrics["cost_per_tonne_nm"]).all()
            return "cost_per_tonne_nm" if by_work else fair_metric("annual_cost", self.study.baseline)
        return next((name for name in self.objectives if name != TIME), TIME)

    @cached_property
    def consumption(self) -> str:
        """What the use of fuel is told in. A tonne means little where the fuels differ, so there it is energy."""
        layouts = [self.baseline.layout, *self.whole_model.builder.first_and_last_layouts(self.stored.designs)]
        burners = [[one for one in layout.resolved.spec.plant.burners.values() if one.number] for layout in layouts]
        fuels = {frozenset(fuel for burner in own for fuel in burner.fuels) for own in burners} - {frozenset()}
        may_switch = any(burner.other_fuels for own in burners for burner in own)
        return "energy_gj" if len(fuels) > 1 or may_switch else "fuel_t"

    @cached_property
    def limit_h(self) -> float:
        """The voyage time within which plants are compared.

        Where time is an objective with no price or limit, the slowest plant would always win, so the knee's time holds.
        """
        ship = self.study.baseline.spec
        by_work = self.metric in _COSTS_OF_WORK and ship.voyage.hours_per_year
        is_priced = by_work or (self.metric in _WHOLE_COSTS and ship.economics.time_cost_per_h > 0)
        if TIME not in self.objectives or self.metric == TIME or is_priced or np.isfinite(self.stated_h):
            return self.stated_h
        return float(self.stored.metrics[TIME][knee_row(self.front)])

    def in_time(self, found: Evaluated) -> np.ndarray:
        return found.metrics[TIME] <= self.limit_h * (1 + 1e-9)

    def ranked(self, found: Evaluated) -> Ints:
        """Rows, best first: by the metric among those in time, and then by their time."""
        late = np.where(self.in_time(found), 0.0, found.metrics[TIME])
        return np.lexsort((finite_values(found.metrics, [self.metric])[:, 0], late))

    def evaluate(self, designs: Floats) -> Evaluated:
        self.stop.check()
        return Evaluated.of(designs, self.model.evaluate(designs)) if len(designs) else Evaluated.none(self.model)

    def points(self, found: Evaluated) -> Floats:
        return self.resolution.points(found.metrics)

    def behind_the_best(self, found: Evaluated) -> Floats:
        """By design and objective, the share by which it is worse than the front's best, up to 1."""
        best = finite_values(self.stored.metrics, self.objectives).min(axis=0)
        return np.minimum((finite_values(found.metrics, self.objectives) - best) / np.maximum(np.abs(best), 1e-9), 1.0)
