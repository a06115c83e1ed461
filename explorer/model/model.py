"""Evaluate batches of designs."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from evaluators.constants import KNOT
from evaluators.life.lives import Flows
from evaluators.life.parts import accounts_of_parts
from evaluators.navigation.passages import Sailing
from evaluators.records import Floats, Ints, Rows, join_rows
from evaluators.steps import LIMITS, Limit
from explorer.errors import InputError
from explorer.labelled import LEG_SPEED, along_designs, labelled, metric_variables
from explorer.metrics import METRICS, Sailed, as_named, blank_metrics, metric_named
from explorer.model.batch import Batch
from explorer.model.builder import OWN_TABLES_KEPT, DesignBatchBuilder
from explorer.model.compiling import load_kernels
from explorer.model.constraints import constraint_excess, constraint_violations
from explorer.model.fuel_supply import FUEL_SUPPLY, supply_excess, supply_violations
from explorer.model.layout import Layout
from explorer.model.life import Period, SailedLives, in_mid_life
from explorer.model.propeller_fit import FIT_NAMES, fit_excess, fit_violations
from explorer.model.references import ExistingBatchBuilder, ReferenceBatchBuilder
from explorer.model.scheduling import is_scheduled, may_bring_a_schedule
from explorer.model.user_metrics import UserMetrics
from explorer.model.violations import LIMIT_NAMES, TOO_LARGE, UNBUILDABLE, binding_rules, step_violations
from explorer.model.voyage_limits import VOYAGE_NAMES, voyage_excess, voyage_violations
from explorer.model.yearly import yearly_dataset
from explorer.schema.document import ShipSpec
from explorer.schema.units import describe_path
from explorer.ship.resolving import resolve_ship
from explorer.study.study import Study
from explorer.study.variables import Variable
from explorer.voyage.route import Leg

CHUNK = 1024  # designs in one kernel call: their records then stay in the processor's cache
Scenarios = Sequence[Sequence[float]]  # each with a value for every distribution of the study


# Indices into `Model.causes`, which begins with the limits of a step.
_NO_CAUSE = -1
_UNBUILDABLE_CAUSE = LIMITS
_FIRST_OTHER_CAUSE = LIMITS + 1


class Outcome(NamedTuple):
    """What the evaluation of some designs gives, with a row for each."""

    metrics: Rows  # by design and name; NaN where no load split exists
    violation: Floats  # 0 for a feasible design
    cause: Ints  # the worst violation, as an index into `Model.causes`; -1 for none
    low_pitch: np.ndarray  # some step uses the low-pitch extension

    @staticmethod
    def join(parts: Sequence["Outcome"]) -> "Outcome":
        """Return one outcome with the designs of all `parts`, in order."""
        return Outcome(*map(join_rows, zip(*parts, strict=True)))


@dataclass(frozen=True, eq=False)
class Detail:
    """The results of one design, step by step."""

    layout: Layout
    ship: Rows
    totals: Rows
    steps: Rows  # merged
    readings: Rows  # by merged step and place
    metrics: Any  # one record
    violations: list[str]
    met: Rows | None  # the steps as they were sailed, with their weather; None unless the voyage is navigated
    marks: Rows | None  # when each of those was sailed, and how that differs from the plan
    lives: SailedLives
    reference: Flows | None  # the payback reference's cash flow; None where the design is that ship
    spec: ShipSpec  # with this design's own sizes


def in_each_scenario(designs: Floats, scenarios: Scenarios | Floats) -> Floats:
    """Return the rows for `Model.in_scenarios` that put each design in turn into every scenario."""
    return np.hstack([np.tile(scenarios, (len(designs), 1)), np.repeat(designs, len(scenarios), axis=0)])


def costs_of_parts(ships: Rows, parts: Rows, name: str) -> Floats:
    """Return what each part of a voyage adds to the metric `name`, or to running cost if that metric is no sum.

    `parts` holds totals by design and part. The cost is infinite where a part breaks a limit.
    """
    metric = metric_named(name)
    accounts = accounts_of_parts(ships, parts)
    costs = metric.of(Sailed(ships, parts, accounts=accounts)) if metric.summed else accounts["cost"]
    is_feasible = (parts["violation"] == 0) & ~np.isnan(costs)
    return np.where(is_feasible, costs, np.inf)


class Model:
    """Evaluates the designs of a study.

    A design is a row: a number for each variable, then each leg's speed in knots.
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
        self.study = study
        self.variables = tuple(variables)
        self.legs = tuple(legs)
        self.options: dict[str, Any] = {"variant": variant, "condensed": condensed, "guards": guards}
        variant = variant or study.default_variant
        reference = study.reference_document(variant)

        # Whether the steps must be sailed in their order, because some ship may need a schedule.
        self.ordered = (
            any(may_bring_a_schedule(variable) for variable in variables)
            or is_scheduled(reference)
            or any(is_scheduled(study.ship_document(name)) for name in study.variants)
        )
        load_kernels(scheduled=self.ordered, with_network=study.baseline.needs_network)
        self.builder = DesignBatchBuilder(study, variables, variant, condensed=condensed, ordered=self.ordered)
        self.references = ReferenceBatchBuilder(study, variables, variant, condensed=condensed, ordered=self.ordered)
        self.existing = ExistingBatchBuilder(study, variables, variant, condensed=condensed, ordered=self.ordered)

        reference_varies_alike = all(variable.drawn or study.shares(variant, variable.path) for variable in variables)
        self._is_own_reference = reference_varies_alike and reference == study.ship_document(variant)
        self._cached_reference: tuple[Any, Flows | None] = None, None  # a key, and its cash flows

        self._user_metrics = UserMetrics(study) if any(study.user_metrics.values()) else None
        known_metrics = study.metric_names if self._user_metrics else METRICS
        self.constraints = {
            name: bounds for name, bounds in study.settings.constraints.items() if name in known_metrics
        }
        objectives = study.settings.search.objectives if study.settings.search else ()
        self._requested_metrics = {*self.constraints, *objectives}
        self.causes = [
            *LIMIT_NAMES.values(),
            "choices that make no ship",
            *FIT_NAMES,
            *(f"constraint on {name}" for name in self.constraints),
            *VOYAGE_NAMES,
            FUEL_SUPPLY,
        ]

    @cached_property
    def in_scenarios(self) -> "Model":
        """The model whose rows are a scenario and then a design."""
        uncertain = [one.variable for one in self.study.uncertain]
        options: dict[str, Any] = self.options | {"guards": ()}
        return Model(self.study, [*uncertain, *self.variables], self.legs, **options)

    def plants(self, designs: Floats) -> Ints:
        """Return a number for each design, equal for those that differ only in their speeds."""
        hardware = np.nan_to_num(self.applicable(designs)[:, : len(self.variables)], nan=np.inf)
        return np.unique(hardware, axis=0, return_inverse=True)[1].ravel()

    def applicable(self, designs: Floats) -> Floats:
        """Return `designs` with NaN for every value that makes no difference."""
        layouts, layout_of = self.builder.layouts(designs)
        variable_applies = np.array([layout.applies for layout in layouts])
        leg_applies = np.array([[layout.has_legs] * len(self.legs) for layout in layouts], dtype=bool)
        applies = np.hstack([variable_applies, leg_applies])
        return np.where(applies[layout_of], designs, np.nan)

    def leg_speeds(self, designs: Floats) -> Floats:
        """Return the speeds of `designs` in m/s, by design and leg."""
        return designs[:, len(self.variables) :] * KNOT

    def evaluate(self, designs: Floats) -> Outcome:
        """Sail `designs`, and return their metrics and how far each is from feasible."""
        outcome = Outcome.join([self._evaluate_chunk(chunk) for chunk in self._chunks(designs)])
        if len(self.options["guards"]):
            self._apply_guards(designs, outcome.violation)
        return outcome

    def _apply_guards(self, designs: Floats, violation: Floats) -> None:
        """Change `violation` so that it is under 1 for a design that fails only a guard, and over 1 for the worse."""
        feasible = np.flatnonzero(violation == 0)
        violation[violation > 0] += 1.0
        if len(feasible):
            guarded = in_each_scenario(designs[feasible], self.options["guards"])
            worst = self.in_scenarios.violations(guarded).reshape(len(feasible), -1).max(axis=1)
            violation[feasible] = worst / (1.0 + worst)

    def violations(self, designs: Floats) -> Floats:
        """Return each design's violation, without the guards.

        This is faster than `evaluate`, since only the metrics that are constrained are worked out.
        """
        needs_all_metrics = any(name in self.study.user_metrics for name in self.constraints)
        only = None if needs_all_metrics else self.constraints
        return np.concatenate([self._evaluate_chunk(chunk, only).violation for chunk in self._chunks(designs)])

    def _chunks(self, designs: Floats) -> Iterator[Floats]:
        size = OWN_TABLES_KEPT if self.builder.has_own_tables else CHUNK
        return (designs[start : start + size] for start in range(0, len(designs), size))

    def detail(self, design: Floats, case: int | None = None) -> Detail:
        """Sail one design, and return its results in every step.

        They are the mean over all departures or sea states, unless one `case` is asked for.
        """
        designs = design[None]
        batch = self.builder.build(designs)
        layout = batch.layouts[0]
        sailing = batch.sail(self.leg_speeds(designs), by_step=True, case=case)
        if sailing.steps["excess"][..., Limit.PLANT_SIZE].any():
            raise InputError(f"{self.study.label}: {TOO_LARGE}.")
        lives = self.sail_lives(designs, batch, sailing.totals)
        metrics = self._metrics(designs, lives)

        violations = self._describe_violations(design, batch, sailing, metrics)
        for period in lives.refits:
            later = self._describe_violations(design, period.batch, None, self._metrics_after_refit(period))
            year = layout.resolved.spec.first_year + period.ages[0]
            violations += [f"from {year}: {text}" for text in later if text not in violations]
        violations += supply_violations(lives)

        return Detail(
            layout=layout,
            ship=batch.ships,
            totals=sailing.totals,
            steps=sailing.steps[0],
            readings=sailing.readings[0],
            metrics=metrics[0],
            violations=violations,
            met=None if sailing.met is None else sailing.met[0],
            marks=None if sailing.marks is None else sailing.marks[0],
            lives=lives,
            reference=self.reference_flows(designs),
            spec=layout.spec_of(design),
        )

    def _describe_violations(self, design: Floats, batch: Batch, sailing: Sailing | None, metrics: Rows) -> list[str]:
        """Return a sentence for each limit that one design breaks in one period of her life."""
        layout = batch.layouts[0]
        if not batch.buildable[0]:
            try:
                resolve_ship(self.builder.document(design), self.study.files, on_board=layout.on_board)
            except InputError as error:
                return [problem.removeprefix(f"{self.study.label}: ") for problem in error.problems]
        speeds = self.leg_speeds(design[None])
        sailing = sailing or batch.sail(speeds, by_step=True)
        rules = binding_rules(batch, speeds, sailing.steps[0])
        has_ties = bool(layout.resolved.spec.ties)
        return [
            *step_violations(layout.resolved.route, sailing.steps[0], rules, has_ties),
            *voyage_violations(batch, speeds, sailing),
            *fit_violations(batch.ships, layout.resolved.spec),
            *constraint_violations(self.constraints, metrics),
        ]

    def reference_violations(self) -> list[str]:
        """Return the limits that the payback reference breaks, in a model with no variables or legs."""
        no_values = np.empty((1, 0))
        batch = self.references.build(no_values)
        if self._is_own_reference:
            return []
        if not batch.buildable[0]:
            return ["it makes no ship on this voyage"]
        sailing = batch.sail(no_values, by_step=True)
        return step_violations(batch.layouts[0].resolved.route, sailing.steps[0])

    def leg_costs(self, designs: Floats, name: str) -> Floats:
        """Return, by design and leg, what the leg adds to the metric `name`; infinite where it breaks a limit."""
        batch = in_mid_life(self.builder.build(designs))
        legs = batch.sail(self.leg_speeds(designs), by_leg=True).legs
        costs = np.where(legs["time"] > 0, costs_of_parts(batch.ships, legs, name), np.inf)
        for guard in self.options["guards"]:
            in_guard = self.in_scenarios.leg_costs(in_each_scenario(designs, [guard]), "fuel_t")
            costs[np.isinf(in_guard)] = np.inf
        return costs

    def yearly(self, designs: Floats) -> xr.Dataset:
        """Return the lives of `designs` along `design` and `year`."""
        return yearly_dataset(self.sail_lives(designs), self.study.currency, self.reference_flows(designs))

    def design_dataset(self, designs: Floats, metrics: Rows) -> xr.Dataset:
        """Return `metrics`, the variables and the leg speeds along `design`. What does not apply is NaN or empty."""
        return along_designs(self._design_variables(designs, metrics), [leg.name for leg in self.legs])

    def _design_variables(self, designs: Floats, metrics: Rows) -> dict[str, xr.Variable]:
        """Return the arrays of `design_dataset`, by name."""
        currency = self.study.currency
        designs = self.applicable(designs)
        data = metric_variables(("design",), metrics, currency)
        for variable, numbers in zip(self.variables, designs.T, strict=False):
            if not variable.drawn:
                label, unit = describe_path(variable.path, currency)
                data[variable.path] = labelled("design", variable.shown(numbers), label, unit)
        speeds = designs[:, len(self.variables) :]
        data[LEG_SPEED] = labelled(("design", "leg"), speeds, "Leg speed through the water", "kn")
        return data

    def sail_lives(self, designs: Floats, batch: Batch | None = None, totals: Rows | None = None) -> SailedLives:
        """Return the whole lives of `designs`. Pass their `batch` and its `totals` where those are at hand."""
        return self._sail_lives(self.builder, designs, batch, totals)

    def _sail_lives(
        self, builder: DesignBatchBuilder, designs: Floats, batch: Batch | None = None, totals: Rows | None = None
    ) -> SailedLives:
        batch = batch or builder.build(designs)
        speeds = self.leg_speeds(designs)
        if totals is None:
            totals = batch.sail(speeds).totals
        return SailedLives(builder, self._existing_ships, designs, speeds, batch, totals)

    def _existing_ships(self, designs: Floats) -> Rows:
        return self.existing.build(designs).ships

    def _violation_and_cause(self, period: Period, metrics: Rows) -> tuple[Floats, Ints]:
        """Return the violation of each design in one period of her life, and its cause."""
        batch, totals = period.batch, period.totals
        # The columns are in the order of `causes`.
        excess = np.hstack(
            [fit_excess(batch.ships), constraint_excess(self.constraints, metrics), voyage_excess(batch.ships, totals)]
        )
        violation = np.where(batch.buildable, totals["violation"] + excess.sum(axis=1), UNBUILDABLE)
        breaks_a_step = totals["violation"] > 0
        cause = np.where(breaks_a_step, totals["worst_limit"], _FIRST_OTHER_CAUSE + excess.argmax(axis=1))
        cause = np.where(violation > 0, cause, _NO_CAUSE)
        return violation, np.where(batch.buildable, cause, _UNBUILDABLE_CAUSE)

    def _metrics_after_refit(self, period: Period) -> Rows:
        """Return the constrained metrics that a refit must keep to as well, and NaN for the others."""
        sailed = Sailed(period.batch.ships, period.totals, on_trial=period.batch.on_trial)
        metrics = blank_metrics(len(period.rows), self.study.metric_names)
        for name in self.constraints:
            if metric_named(name).of_hardware:
                metrics[name] = METRICS[name].of(sailed)
        return metrics

    def _evaluate_chunk(self, designs: Floats, only: Collection[str] | None = None) -> Outcome:
        """Return the outcome of a few designs over their whole lives, with all metrics or `only` some."""
        lives = self.sail_lives(designs)
        metrics = self._metrics(designs, lives, only)
        violation, cause = self._violation_and_cause(lives.first, metrics)
        low_pitch = lives.first.totals["low_pitch"].copy()
        for period in lives.refits:
            rows = period.rows
            later_violation, later_cause = self._violation_and_cause(period, self._metrics_after_refit(period))
            violation[rows] += later_violation
            cause[rows] = np.where(cause[rows] == _NO_CAUSE, later_cause, cause[rows])
            low_pitch[rows] |= period.totals["low_pitch"]
        fuel_lacking = supply_excess(lives)
        if fuel_lacking.any():
            violation = violation + fuel_lacking
            cause = np.where((cause == _NO_CAUSE) & (fuel_lacking > 0), self.causes.index(FUEL_SUPPLY), cause)
        return Outcome(metrics, violation, cause, low_pitch)

    def _metrics(self, designs: Floats, lives: SailedLives, only: Collection[str] | None = None) -> Rows:
        """Return the metrics of each design. Those that are not worked out, as when `only` leaves them out, are NaN."""
        batch = lives.first.batch
        needs_reference = only is None or any(METRICS[name].against_reference for name in only)
        reference = self.reference_flows(designs) if needs_reference else None
        sailed = Sailed(batch.ships, lives.first.totals, lambda: lives.lives, reference, batch.on_trial)
        metrics = blank_metrics(len(designs), self.study.metric_names)
        for name, metric in METRICS.items():
            if metric.on_request and name not in self._requested_metrics:
                continue
            if only is None or name in only:
                metrics[name] = metric.of(sailed)
        is_buildable = lives.is_buildable
        if not is_buildable.all():
            metrics[~is_buildable] = np.nan
        if self._user_metrics and only is None:
            self._user_metrics.add(metrics, self._design_variables(designs, as_named(metrics, METRICS)), batch)
        return metrics

    def reference_flows(self, designs: Floats) -> Flows | None:
        """Return the cash flow of the ship that each design's payback is taken against; None where that is itself."""
        if self._is_own_reference:
            return None
        layouts, identities = self.references.identities(designs)
        distinct, first_rows, index_of = np.unique(identities, return_index=True, return_inverse=True)
        key = layouts, distinct.tobytes()
        cached_key, flows = self._cached_reference  # read once, since another thread may replace it
        if flows is None or cached_key != key:
            flows = self._sail_lives(self.references, designs[first_rows]).lives.flows
            self._cached_reference = key, flows
        return flows.rows(index_of)
