"""Evaluate batches of designs."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from evaluators.constants import KNOT
from evaluators.economics.finance import running_cost
from evaluators.records import Floats, Ints, Rows, join_rows
from evaluators.steps import LIMITS
from explorer.errors import InputError
from explorer.labelled import LEG_SPEED, along_designs, labelled, metric_variables
from explorer.metrics import METRICS, Sailed, as_named, blank_metrics, metric_named
from explorer.model.batch import OWN_TABLES_KEPT, Batch, DesignBatchBuilder, Layout, ReferenceBatchBuilder
from explorer.model.compiling import load_kernels
from explorer.model.user_metrics import UserMetrics
from explorer.model.violations import (
    FIT_NAMES,
    LIMIT_NAMES,
    UNBUILDABLE,
    VOYAGE_NAMES,
    binding_rules,
    constraint_excess,
    constraint_violations,
    fit_excess,
    fit_violations,
    step_violations,
    voyage_excess,
    voyage_violations,
)
from explorer.schema.paths import Document, is_within, value_at
from explorer.schema.units import describe_path
from explorer.ship.resolving import resolve_ship
from explorer.study.study import Study
from explorer.study.variables import Variable
from explorer.voyage.route import Leg

CHUNK = 1024  # designs in one kernel call: their records then stay in the processor's cache
Scenarios = Sequence[Sequence[float]]  # each with a value for every distribution of the study
_SCHEDULED_PATHS = ("battery.capacity_kwh", "battery.power_kw", "operation.start_cost")


class Outcome(NamedTuple):
    metrics: Rows  # by design and name; NaN where no load split exists
    violation: Floats  # 0 for a feasible design
    cause: Ints  # the worst violation, as an index into `Model.causes`; -1 for none
    low_pitch: np.ndarray  # some step uses the low-pitch extension

    @staticmethod
    def join(parts: Sequence["Outcome"]) -> "Outcome":
        return Outcome(*map(join_rows, zip(*parts, strict=True)))


@dataclass(frozen=True, eq=False)
class Detail:
    """One design, step by step."""

    layout: Layout
    ship: Rows
    totals: Rows
    steps: Rows  # merged
    set_loads: Floats
    metrics: Any  # one record
    violations: list[str]
    met: Rows | None  # this and the next: of a voyage that is navigated, as `Sailing` has them
    marks: Rows | None


def is_scheduled(ship: Document) -> bool:
    """Whether it has a battery or a cost of starting, so that the order of steps matters."""
    capacity, power, start_cost = (value_at(ship, path) for path in _SCHEDULED_PATHS)
    return bool((capacity and power) or start_cost)


def crossed(designs: Floats, scenarios: Scenarios | Floats) -> Floats:
    """Rows for `Model.in_scenarios`: each design in turn, in every scenario."""
    return np.hstack([np.tile(scenarios, (len(designs), 1)), np.repeat(designs, len(scenarios), axis=0)])


def costs_of_parts(ships: Rows, parts: Rows, name: str) -> Floats:
    """What each of `parts`, totals by design and part, adds to a metric that is a sum, or else to running cost.

    It is infinite where a part breaks a limit. A price on time is left out: it is the same for all ways to spend it.
    """
    metric, ships = metric_named(name), ships.copy()
    ships["voyage"]["hours_per_year"] = np.nan  # the number of trips is the whole voyage's, and only scales the parts
    ships["economics"]["time_cost_per_s"] = 0.0
    costs = np.array(
        [
            metric.of(Sailed(ships, part)) if metric.summed else running_cost(ships, part, np.zeros(len(ships)))
            for part in parts.T
        ]
    ).T
    return np.where((parts["violation"] == 0) & ~np.isnan(costs), costs, np.inf)


class Model:
    """A study with some paths varied. A design is a row: a number for each variable, then each leg's speed in knots.

    Payback is taken against the reference ship at the same leg speeds and in the same circumstances.
    A `condensed` model sails long tracks as their operating points, and gives no `detail`.
    With `guards`, a design is feasible only if it also is in each of those scenarios.
    """

    def __init__(
        self,
        study: Study,
        variables: Sequence[Variable] = (),
        legs: Sequence[Leg] = (),
        *,
        variant: str | None = None,
        condensed: bool = False,
        guards: Scenarios = (),
    ) -> None:
        self.study, self.variables, self.legs = study, tuple(variables), tuple(legs)
        self.options: dict[str, Any] = {"variant": variant, "condensed": condensed, "guards": guards}
        variant = variant or study.default_variant
        reference = study.reference_document(variant)
        brought = any(is_within(path, variable.path) for variable in variables for path in _SCHEDULED_PATHS)
        self.ordered = brought or any(map(is_scheduled, [reference, *map(study.ship_document, study.variants)]))
        load_kernels(scheduled=self.ordered)
        self.builder = DesignBatchBuilder(study, variables, variant, condensed=condensed, ordered=self.ordered)
        self.references = ReferenceBatchBuilder(study, variables, variant, condensed=condensed, ordered=self.ordered)
        same_changes = all(variable.drawn or study.shares(variant, variable.path) for variable in variables)
        self._is_reference = same_changes and reference == study.ship_document(variant)
        self._last_reference: tuple[Any, Floats] = None, np.empty((0, 3))
        self._user_metrics = UserMetrics(study) if any(study.user_metrics.values()) else None
        known = study.metric_names if self._user_metrics else METRICS
        self.constraints = {name: bounds for name, bounds in study.settings.constraints.items() if name in known}
        unmet = (f"constraint on {name}" for name in self.constraints)
        self.causes = [*LIMIT_NAMES.values(), "choices that make no ship", *FIT_NAMES, *unmet, *VOYAGE_NAMES]
        self._requested = {*self.constraints, *(study.settings.search.objectives if study.settings.search else ())}

    @cached_property
    def in_scenarios(self) -> "Model":
        """The model whose rows are a scenario and then a design."""
        uncertain = [one.variable for one in self.study.uncertain]
        options: dict[str, Any] = self.options | {"guards": ()}
        return Model(self.study, [*uncertain, *self.variables], self.legs, **options)

    def plants(self, designs: Floats) -> Ints:
        """A number for each design, equal for those that differ only in their speeds."""
        hardware = np.nan_to_num(self.applicable(designs)[:, : len(self.variables)], nan=np.inf)
        return np.unique(hardware, axis=0, return_inverse=True)[1].ravel()

    def applicable(self, designs: Floats) -> Floats:
        """`designs` with NaN for every value that makes no difference."""
        layouts, layout_of = self.builder.layouts(designs)
        has_legs = np.array([[layout.has_legs] * len(self.legs) for layout in layouts], dtype=bool)
        used = np.hstack([np.array([layout.applies for layout in layouts]), has_legs])
        return np.where(used[layout_of], designs, np.nan)

    def leg_speeds(self, designs: Floats) -> Floats:
        return designs[:, len(self.variables) :] * KNOT

    def evaluate(self, designs: Floats) -> Outcome:
        outcome = Outcome.join([self._evaluate(part) for part in self._chunks(designs)])
        if len(guards := self.options["guards"]):
            rows = np.flatnonzero(outcome.violation == 0)
            outcome.violation[outcome.violation > 0] += 1.0  # worse than any that fails only a guard
            if len(rows):
                worst = self.in_scenarios.violations(crossed(designs[rows], guards)).reshape(len(rows), -1).max(axis=1)
                outcome.violation[rows] = worst / (1.0 + worst)
        return outcome

    def violations(self, designs: Floats) -> Floats:
        """Sooner than `evaluate`, since only the metrics that are constrained are worked out."""
        names = self.constraints if self.constraints.keys() <= METRICS.keys() else None
        return np.concatenate([self._evaluate(part, names).violation for part in self._chunks(designs)])

    def _chunks(self, designs: Floats) -> Iterator[Floats]:
        size = OWN_TABLES_KEPT if self.builder.has_own_tables else CHUNK
        return (designs[start : start + size] for start in range(0, len(designs), size))

    def detail(self, design: Floats, case: int | None = None) -> Detail:
        """The mean over all departures or sea states, unless one `case` is asked for."""
        batch = self.builder.build(design[None])
        layout, passage = batch.layouts[0], batch.sail(self.leg_speeds(design[None]), by_step=True, case=case)
        metrics = self._metrics(design[None], batch, passage.totals)
        rules = binding_rules(batch, self.leg_speeds(design[None]), passage.steps[0])
        broken = step_violations(layout.resolved.route, passage.steps[0], rules)
        broken += voyage_violations(batch, self.leg_speeds(design[None]), passage)
        broken += fit_violations(batch.ships) + constraint_violations(self.constraints, metrics)
        if not batch.buildable[0]:
            try:
                resolve_ship(self.builder.document(design), self.study.files)
            except InputError as error:
                broken = [problem.removeprefix(f"{self.study.label}: ") for problem in error.problems]
        met, marks = (None if one is None else one[0] for one in (passage.met, passage.marks))
        return Detail(
            layout, batch.ships, passage.totals, passage.steps[0], passage.set_loads[0], metrics[0], broken, met, marks
        )

    def reference_violations(self) -> list[str]:
        """The limits that the payback reference breaks, where nothing varies."""
        batch = self.references.build(none := np.empty((1, 0)))
        if self._is_reference or not batch.buildable[0]:
            return [] if self._is_reference else ["it makes no ship on this voyage"]
        return step_violations(batch.layouts[0].resolved.route, batch.sail(none, by_step=True).steps[0])

    def leg_costs(self, designs: Floats, name: str) -> Floats:
        """`costs_of_parts` for the legs."""
        batch = self.builder.build(designs)
        legs = batch.sail(self.leg_speeds(designs), by_leg=True).legs
        costs = np.where(legs["time"] > 0, costs_of_parts(batch.ships, legs, name), np.inf)
        for guard in self.options["guards"]:
            costs[np.isinf(self.in_scenarios.leg_costs(crossed(designs, [guard]), "fuel_t"))] = np.inf
        return costs

    def design_dataset(self, designs: Floats, metrics: Rows) -> xr.Dataset:
        """`metrics`, the variables and the leg speeds along `design`. What does not apply is NaN or empty text."""
        return along_designs(self._design_variables(designs, metrics), [leg.name for leg in self.legs])

    def _design_variables(self, designs: Floats, metrics: Rows) -> dict[str, xr.Variable]:
        study, designs = self.study, self.applicable(designs)
        data = metric_variables(("design",), metrics, study.currency)
        for variable, numbers in zip(self.variables, designs.T, strict=False):
            if not variable.drawn:
                data[variable.path] = labelled(
                    "design", variable.shown(numbers), *describe_path(variable.path, study.currency)
                )
        speeds = designs[:, len(self.variables) :]
        data[LEG_SPEED] = labelled(("design", "leg"), speeds, "Leg speed through the water", "kn")
        return data

    def _evaluate(self, designs: Floats, only: Collection[str] | None = None) -> Outcome:
        batch = self.builder.build(designs)
        totals = batch.sail(self.leg_speeds(designs)).totals
        metrics = self._metrics(designs, batch, totals, only)
        excess = np.hstack(
            [fit_excess(batch.ships), constraint_excess(self.constraints, metrics), voyage_excess(batch.ships, totals)]
        )
        violation = np.where(batch.buildable, totals["violation"] + excess.sum(axis=1), UNBUILDABLE)
        cause = np.where(totals["violation"] > 0, totals["worst_limit"], LIMITS + 1 + excess.argmax(axis=1))
        cause = np.where(batch.buildable, np.where(violation > 0, cause, -1), LIMITS)
        return Outcome(metrics, violation, cause, totals["low_pitch"].copy())

    def _metrics(self, designs: Floats, batch: Batch, totals: Rows, only: Collection[str] | None = None) -> Rows:
        compares = not self._is_reference and (only is None or any(METRICS[name].against_reference for name in only))
        sailed = Sailed(batch.ships, totals, self._sail_references(designs) if compares else None, batch.on_trial)
        metrics = blank_metrics(len(designs), self.study.metric_names)
        for name, metric in METRICS.items():
            if (not metric.on_request or name in self._requested) and (only is None or name in only):
                metrics[name] = metric.of(sailed)
        if not batch.buildable.all():
            metrics[~batch.buildable] = np.nan
        if self._user_metrics and only is None:
            self._user_metrics.add(metrics, self._design_variables(designs, as_named(metrics, METRICS)), batch)
        return metrics

    def _sail_references(self, designs: Floats) -> Floats:
        layouts, rows = self.references.questions(designs)
        questions, distinct, same_as = np.unique(rows, return_index=True, return_inverse=True)
        asked, answers = self._last_reference  # read once, since another thread may replace it
        if asked != (layouts, questions.tobytes()):
            batch = self.references.build(designs[distinct])
            totals = batch.sail(self.leg_speeds(designs[distinct])).totals
            answers = Sailed(batch.ships, totals).comparison
            self._last_reference = (layouts, questions.tobytes()), answers
        return answers[same_as]
