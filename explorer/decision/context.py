"""What every part of a shortlist needs to know: the front, its models, the deciding metric and the limit of time."""

import json
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from evaluators.records import Floats, Ints
from explorer.execution.runner import Runner
from explorer.execution.stopping import Stop
from explorer.labelled import LEG_SPEED
from explorer.metrics import blank_metrics, metric_named
from explorer.model.evaluation import variant_detail
from explorer.model.model import Detail, Model
from explorer.results.front import knee_row, objectives_of, reopen, resolution_of, search_model
from explorer.results.passes import Passes
from explorer.results.resolution import TIME, finite_values
from explorer.search.archive import Evaluated
from explorer.search.space import Space
from explorer.ship.checks import missing_energy_prices
from explorer.study.objectives import fair_metric
from explorer.study.variables import BASELINE

_COSTS_OF_WORK = ("cost_per_tonne_nm", "cost_per_voyage")
_WHOLE_COSTS = (*_COSTS_OF_WORK, "annual_cost", "life_cost")


class ShortlistContext:
    """A front, opened again so that more designs can be evaluated and ranked.

    `model` is that of the search: it sails a long track condensed, and keeps the search's guards. `whole_model` sails
    every step. `asked_h` is the user's own limit of voyage time. Work checks `stop` between its batches of designs.
    """

    def __init__(self, front: xr.Dataset, asked_h: float = np.inf, stop: Stop | None = None) -> None:
        self.front = front
        self.stop = stop or Stop()
        self._asked_h = asked_h
        self.whole_model, designs = reopen(front)
        self.study = self.whole_model.study
        self.objectives = objectives_of(front)
        self.resolution = resolution_of(front)
        self.is_condensed = self.study.baseline.route.condensed is not None
        self.model = self._search_model()
        self.space = Space(self.model)
        self.stored = self._stored_designs(designs)
        self.passes_here = Passes(Runner(stop=self.stop))  # in the calling thread, for work within a piece

    def __reduce__(self) -> tuple[Any, ...]:
        """Send only the front to a worker in another process, which makes its own models."""
        return ShortlistContext, (self.front, self._asked_h)

    def _search_model(self) -> Model:
        guards = json.loads(self.front.attrs.get("guards", "[]"))
        if guards or self.is_condensed:
            return search_model(self.study, condensed=True, guards=guards)
        return self.whole_model

    def _stored_designs(self, designs: Floats) -> Evaluated:
        """Return the front's designs with the metrics that it holds."""
        front = self.front
        speeds = designs[:, self.space.hardware :]
        has_leg = ~np.isnan(front[LEG_SPEED].transpose("design", "leg").values)  # a variant may sail another voyage
        speeds[:] = np.where(has_leg, speeds, self.space.design_speeds)

        metrics = blank_metrics(len(designs), self.study.metric_names)
        for name in self.study.metric_names:
            if name in front:
                metrics[name] = front[name].values
        cost = fair_metric("annual_cost", self.study.baseline)
        if cost not in front:  # a front of an older format
            metrics[cost] = self.model.evaluate(designs).metrics[cost]
        return Evaluated(designs, metrics, np.zeros(len(designs)), front["low_pitch"].values)

    @cached_property
    def can_evaluate(self) -> bool:
        """Whether new designs can be judged. A result holds the values of a user's metric, but not its code."""
        return self.study.user_metrics.keys().isdisjoint([*self.objectives, *self.study.settings.constraints])

    @cached_property
    def baseline(self) -> Detail:
        return variant_detail(self.study, BASELINE)

    @cached_property
    def metric(self) -> str:
        """The metric that puts the plants in order: the whole cost where money is at stake, or the first objective."""
        baseline = self.study.baseline
        for name in (*_WHOLE_COSTS, "npv"):
            if name in self.objectives:
                return fair_metric(name, baseline)  # a stored front may have been searched for another

        is_about_money = any(metric_named(name).needs_capex for name in self.objectives)
        if is_about_money and not any(missing_energy_prices(baseline.spec)):
            has_cargo = np.isfinite(self.stored.metrics["cost_per_tonne_nm"]).all()
            if baseline.spec.voyage.hours_per_year and has_cargo:
                return "cost_per_tonne_nm"
            return fair_metric("annual_cost", baseline)
        return next((name for name in self.objectives if name != TIME), TIME)

    @cached_property
    def consumption(self) -> str:
        """The metric for the use of fuel. A tonne means little where the fuels differ, so there it is energy."""
        layouts = [self.baseline.layout, *self.whole_model.builder.first_and_last_layouts(self.stored.designs)]
        sets_of_fuels = set()
        for layout in layouts:
            burners = [burner for burner in layout.resolved.spec.plant.burners.values() if burner.number]
            if any(burner.other_fuels for burner in burners):
                return "energy_gj"
            if burners:
                sets_of_fuels.add(frozenset(fuel for burner in burners for fuel in burner.fuels))
        return "energy_gj" if len(sets_of_fuels) > 1 else "fuel_t"

    @cached_property
    def stated_h(self) -> float:
        """The limit of voyage time that the user or the study states; infinite if there is none."""
        bounds = self.study.settings.constraints.get(TIME)
        if bounds and TIME in self.objectives:
            return min(self._asked_h, bounds.max or np.inf)
        return self._asked_h

    @cached_property
    def limit_h(self) -> float:
        """The voyage time within which plants are compared.

        Where time is an objective with no price or limit, the slowest plant would always win, so the knee's time holds.
        """
        ship = self.study.baseline.spec
        slowness_loses_work = self.metric in _COSTS_OF_WORK and ship.voyage.hours_per_year
        time_has_a_price = self.metric in _WHOLE_COSTS and ship.economics.time_cost_per_h > 0
        time_is_weighed = self.metric == TIME or slowness_loses_work or time_has_a_price
        if TIME not in self.objectives or time_is_weighed or np.isfinite(self.stated_h):
            return self.stated_h
        return float(self.stored.metrics[TIME][knee_row(self.front)])

    def in_time(self, found: Evaluated) -> np.ndarray:
        """Return whether each design makes the voyage within `limit_h`."""
        return found.metrics[TIME] <= self.limit_h * (1 + 1e-9)

    def ranked(self, found: Evaluated) -> Ints:
        """Return the rows, best first: those in time by the deciding metric, and then the others by their time."""
        late_h = np.where(self.in_time(found), 0.0, found.metrics[TIME])
        return np.lexsort((finite_values(found.metrics, [self.metric])[:, 0], late_h))

    def best_of(self, found: Evaluated) -> Evaluated:
        """Return the one design that ranks first."""
        return found.rows(self.ranked(found)[:1])

    def evaluate(self, designs: Floats) -> Evaluated:
        """Evaluate `designs` as the search did."""
        self.stop.check()
        return Evaluated.of(designs, self.model.evaluate(designs)) if len(designs) else Evaluated.none(self.model)

    def points(self, found: Evaluated) -> Floats:
        """Return the objectives by design, on a scale where 0.01 is 1 %."""
        return self.resolution.points(found.metrics)

    def behind_the_best(self, found: Evaluated) -> Floats:
        """Return, by design and objective, the share by which it is worse than the front's best, up to 1."""
        best = finite_values(self.stored.metrics, self.objectives).min(axis=0)
        behind = finite_values(found.metrics, self.objectives) - best
        return np.minimum(behind / np.maximum(np.abs(best), 1e-9), 1.0)
