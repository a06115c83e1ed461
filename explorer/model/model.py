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
from explorer.model.fuel_supply import FUEL_SUPPLY, supply_excess, supply_violations
from explorer.model.layout import Layout
from explorer.model.life import Period, SailedLives, in_mid_life
from explorer.model.references import ExistingBatchBuilder, ReferenceBatchBuilder
from explorer.model.user_metrics import UserMetrics
from explorer.model.violations import (
    FIT_NAMES,
    LIMIT_NAMES,
    TOO_LARGE,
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
from explorer.model.yearly import yearly_dataset
from explorer.schema.document import ShipSpec
from explorer.schema.options import changed_path, changes_of, options_in
from explorer.schema.paths import Document, is_within, value_at
from explorer.schema.places import place_at
from explorer.schema.supplies import Battery
from explorer.schema.units import describe_path
from explorer.ship.resolving import resolve_ship
from explorer.study.study import Study
from explorer.study.variables import Variable
from explorer.voyage.route import Leg

CHUNK = 1024  # designs in one kernel call: their records then stay in the processor's cache
Scenarios = Sequence[Sequence[float]]  # each with a value for every distribution of the study
_BATTERY_SIZES = ("capacity_kwh", "power_kw", "max_c_rate")
_START_COST = "operation.start_cost"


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
    readings: Rows  # by merged step and place
    metrics: Any  # one record
    violations: list[str]
    met: Rows | None  # this and the next: of a voyage that is navigated, as `Sailing` has them
    marks: Rows | None
    lives: SailedLives
    reference: Flows | None  # None where it is its own
    spec: ShipSpec  # with this design's own sizes


def is_scheduled(ship: Document) -> bool:
    """Whether it has a battery or a cost of starting, so that the order of steps matters."""
    tables = [ship, *map(changes_of, options_in(ship).values())]
    batteries = [table.get("battery") for table in tables]
    batteries += [
        one for table in tables if isinstance(table.get("batteries"), dict) for one in table["batteries"].values()
    ]
    capacity, power, c_rate = (any(value_at(one, key) for one in batteries) for key in _BATTERY_SIZES)
    return (capacity and (power or c_rate)) or any(value_at(table, _START_COST) for table in tables)


def _may_bring_a_schedule(path: str) -> bool:
    table, _, key = path.rpartition(".")
    sizes_a_battery = place_at(table).holds(Battery) and key in _BATTERY_SIZES
    return sizes_a_battery or path == "batteries" or place_at(path).holds(Battery) or is_within(_START_COST, path)


def crossed(designs: Floats, scenarios: Scenarios | Floats) -> Floats:
    """Rows for `Model.in_scenarios`: each design in turn, in every scenario."""
    return np.hstack([np.tile(scenarios, (len(designs), 1)), np.repeat(designs, len(scenarios), axis=0)])


def costs_of_parts(ships: Rows, parts: Rows, name: str) -> Floats:
    """What each of `parts`, totals by design and part, adds to a metric that is a sum, or else to running cost.

    It is infinite where a part breaks a limit.
    """
    metric, accounts = metric_named(name), accounts_of_parts(ships, parts)
    costs = metric.of(Sailed(ships, parts, accounts=accounts)) if metric.summed else accounts["cost"]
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
        varied = [changed_path(variable.path) or variable.path for variable in variables]
        brought = any(map(_may_bring_a_schedule, varied))
        self.ordered = brought or any(map(is_scheduled, [reference, *map(study.ship_document, study.variants)]))
        load_kernels(scheduled=self.ordered, with_network=study.baseline.needs_network)
        self.builder = DesignBatchBuilder(study, variables, variant, condensed=condensed, ordered=self.ordered)
        self.references = ReferenceBatchBuilder(study, variables, variant, condensed=condensed, ordered=self.ordered)
        self.existing = ExistingBatchBuilder(study, variables, variant, condensed=condensed, ordered=self.ordered)
        same_changes = all(variable.drawn or study.shares(variant, variable.path) for variable in variables)
        self._is_reference = same_changes and reference == study.ship_document(variant)
        self._last_reference: tuple[Any, Flows | None] = None, None
        self._user_metrics = UserMetrics(study) if any(study.user_metrics.values()) else None
        known = study.metric_names if self._user_metrics else METRICS
        self.constraints = {name: bounds for name, bounds in study.settings.constraints.items() if name in known}
        unmet = (f"constraint on {name}" for name in self.constraints)
        self.causes = [
            *LIMIT_NAMES.values(),
            "choices that make no ship",
            *FIT_NAMES,
            *unmet,
            *VOYAGE_NAMES,
            FUEL_SUPPLY,
        ]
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
        names = self.constraints if self.constraints.keys().isdisjoint(self.study.user_metrics) else None
        return np.concatenate([self._evaluate(part, names).violation for part in self._chunks(designs)])

    def _chunks(self, designs: Floats) -> Iterator[Floats]:
        size = OWN_TABLES_KEPT if self.builder.has_own_tables else CHUNK
        return (designs[start : start + size] for start in range(0, len(designs), size))

    def detail(self, design: Floats, case: int | None = None) -> Detail:
        """The mean over all departures or sea states, unless one `case` is asked for."""
        batch = self.builder.build(design[None])
        layout, passage = batch.layouts[0], batch.sail(self.leg_speeds(design[None]), by_step=True, case=case)
        if passage.steps["excess"][..., Limit.PLANT_SIZE].any():
            raise InputError(f"{self.study.label}: {TOO_LARGE}.")
        lives = self.sail_lives(design[None], batch, passage.totals)
        metrics = self._metrics(design[None], lives)
        broken = self._broken(design, batch, passage, metrics)
        for period in lives.refits:
            later = self._broken(design, period.batch, None, self._after_refit(period))
            year = layout.resolved.spec.first_year + period.ages[0]
            broken += [f"from {year}: {text}" for text in later if text not in broken]
        broken += supply_violations(lives)
        met, marks = (None if one is None else one[0] for one in (passage.met, passage.marks))
        steps, readings = passage.steps[0], passage.readings[0]
        reference, spec = self.reference_flows(design[None]), layout.spec_of(design)
        return Detail(
            layout, batch.ships, passage.totals, steps, readings, metrics[0], broken, met, marks, lives, reference, spec
        )

    def _broken(self, design: Floats, batch: Batch, passage: Sailing | None, metrics: Rows) -> list[str]:
        """Return the limits that one design breaks in one period of her life."""
        layout, speeds = batch.layouts[0], self.leg_speeds(design[None])
        if not batch.buildable[0]:
            try:
                resolve_ship(self.builder.document(design), self.study.files, on_board=layout.on_board)
            except InputError as error:
                return [problem.removeprefix(f"{self.study.label}: ") for problem in error.problems]
        passage = passage or batch.sail(speeds, by_step=True)
        rules = binding_rules(batch, speeds, passage.steps[0])
        has_ties = bool(layout.resolved.spec.ties)
        broken = step_violations(layout.resolved.route, passage.steps[0], rules, has_ties)
        broken += voyage_violations(batch, speeds, passage)
        return (
            broken
            + fit_violations(batch.ships, layout.resolved.spec)
            + constraint_violations(self.constraints, metrics)
        )

    def reference_violations(self) -> list[str]:
        """The limits that the payback reference breaks, where nothing varies."""
        batch = self.references.build(none := np.empty((1, 0)))
        if self._is_reference or not batch.buildable[0]:
            return [] if self._is_reference else ["it makes no ship on this voyage"]
        return step_violations(batch.layouts[0].resolved.route, batch.sail(none, by_step=True).steps[0])

    def leg_costs(self, designs: Floats, name: str) -> Floats:
        """`costs_of_parts` for the legs."""
        batch = in_mid_life(self.builder.build(designs))
        legs = batch.sail(self.leg_speeds(designs), by_leg=True).legs
        costs = np.where(legs["time"] > 0, costs_of_parts(batch.ships, legs, name), np.inf)
        for guard in self.options["guards"]:
            costs[np.isinf(self.in_scenarios.leg_costs(crossed(designs, [guard]), "fuel_t"))] = np.inf
        return costs

    def yearly(self, designs: Floats) -> xr.Dataset:
        """Return the lives of `designs` along `design` and `year`."""
        return yearly_dataset(self.sail_lives(designs), self.study.currency, self.reference_flows(designs))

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

    def sail_lives(self, designs: Floats, batch: Batch | None = None, totals: Rows | None = None) -> SailedLives:
        """Return the whole lives of `designs`. Pass their `batch` and its `totals` where those are at hand."""
        return self._sail_lives(self.builder, designs, batch, totals)

    def _sail_lives(
        self, builder: DesignBatchBuilder, designs: Floats, batch: Batch | None = None, totals: Rows | None = None
    ) -> SailedLives:
        batch, speeds = batch or builder.build(designs), self.leg_speeds(designs)
        totals = batch.sail(speeds).totals if totals is None else totals
        return SailedLives(builder, lambda rows: self.existing.build(rows).ships, designs, speeds, batch, totals)

    def _judged(self, period: Period, metrics: Rows) -> tuple[Floats, Ints]:
        """Return the violation of each design in one period of her life, and its cause."""
        batch, totals = period.batch, period.totals
        excess = np.hstack(
            [fit_excess(batch.ships), constraint_excess(self.constraints, metrics), voyage_excess(batch.ships, totals)]
        )
        violation = np.where(batch.buildable, totals["violation"] + excess.sum(axis=1), UNBUILDABLE)
        cause = np.where(totals["violation"] > 0, totals["worst_limit"], LIMITS + 1 + excess.argmax(axis=1))
        return violation, np.where(batch.buildable, np.where(violation > 0, cause, -1), LIMITS)

    def _after_refit(self, period: Period) -> Rows:
        """Return the constrained metrics that a refit must keep to as well, and NaN for the others."""
        sailed = Sailed(period.batch.ships, period.totals, on_trial=period.batch.on_trial)
        metrics = blank_metrics(len(period.rows), self.study.metric_names)
        for name in (name for name in self.constraints if metric_named(name).of_hardware):
            metrics[name] = METRICS[name].of(sailed)
        return metrics

    def _evaluate(self, designs: Floats, only: Collection[str] | None = None) -> Outcome:
        sailed = self.sail_lives(designs)
        metrics = self._metrics(designs, sailed, only)
        violation, cause = self._judged(sailed.first, metrics)
        low_pitch = sailed.first.totals["low_pitch"].copy()
        for period in sailed.refits:
            more, later_cause = self._judged(period, self._after_refit(period))
            violation[period.rows] += more
            cause[period.rows] = np.where(cause[period.rows] < 0, later_cause, cause[period.rows])
            low_pitch[period.rows] |= period.totals["low_pitch"]
        if (lacking := supply_excess(sailed)).any():
            violation, cause = violation + lacking, np.where((cause < 0) & (lacking > 0), len(self.causes) - 1, cause)
        return Outcome(metrics, violation, cause, low_pitch)

    def _metrics(self, designs: Floats, lives: SailedLives, only: Collection[str] | None = None) -> Rows:
        batch = lives.first.batch
        compares = only is None or any(METRICS[name].against_reference for name in only)
        reference = self.reference_flows(designs) if compares else None
        sailed = Sailed(batch.ships, lives.first.totals, lambda: lives.lives, reference, batch.on_trial)
        metrics = blank_metrics(len(designs), self.study.metric_names)
        for name, metric in METRICS.items():
            if (not metric.on_request or name in self._requested) and (only is None or name in only):
                metrics[name] = metric.of(sailed)
        if not (is_buildable := lives.is_buildable).all():
            metrics[~is_buildable] = np.nan
        if self._user_metrics and only is None:
            self._user_metrics.add(metrics, self._design_variables(designs, as_named(metrics, METRICS)), batch)
        return metrics

    def reference_flows(self, designs: Floats) -> Flows | None:
        """Return the cash flow of the ship that each design's payback is taken against; None where that is itself."""
        if self._is_reference:
            return None
        layouts, rows = self.references.questions(designs)
        questions, distinct, same_as = np.unique(rows, return_index=True, return_inverse=True)
        asked, answers = self._last_reference  # read once, since another thread may replace it
        if answers is None or asked != (layouts, questions.tobytes()):
            answers = self._sail_lives(self.references, designs[distinct]).lives.flows
            self._last_reference = (layouts, questions.tobytes()), answers
        return answers.rows(same_as)
