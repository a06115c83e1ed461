"""Put the front's page together."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from evaluators.records import Ints
from explorer.decision.shortlist import as_shortlist
from explorer.decision.summary import Summary
from explorer.metrics import metric_named
from explorer.report.blocks import Page, Section, Text, Widget
from explorer.report.charts import Axis
from explorer.report.design.blocks import design_blocks
from explorer.report.design.voyages import MAX_STAGES, sail_designs
from explorer.report.front import limits
from explorer.report.front.answer import answer_cards, balance, speed_caveats, title_of
from explorer.report.front.columns import FrontColumn, columns_of
from explorer.report.front.overview import convergence, default_view, front_chart
from explorer.report.front.plants import lead, shortlist_sections
from explorer.report.front.reported import BALANCED, MAX_STEPS_SAILED, ReportedFront
from explorer.report.payload import Exact
from explorer.report.phrases import NOT_COMPARED, about
from explorer.results.pareto import normalised, spread_out

MAX_STAGES_STORED = 80_000  # over all designs
MAX_DETAILED = 5_000
_EXPLORER_SCRIPTS = tuple(f"front/{name}.js" for name in ("state", "scales", "scatter", "parallel", "table"))


@dataclass(frozen=True, eq=False)
class _StoredColumn:
    key: str
    role: str
    axis: Axis
    values: np.ndarray | Exact
    baseline: float | str
    compared: bool  # a change against the baseline means something
    better: str  # as `Metric.better`


def _stored(column: FrontColumn) -> _StoredColumn:
    values = column.values if column.is_text else Exact(column.values)
    compared = column.role in ("objective", "metric") and column.key not in NOT_COMPARED
    better = metric_named(column.key).better
    return _StoredColumn(column.key, column.role, column.axis, values, column.baseline, compared, better)


def _detailed_rows(reported: ReportedFront) -> Ints:
    """The designs whose voyage the page holds: all, or the featured ones and an even spread of the rest."""
    stages = min(len(reported.model.study.baseline.route.steps), MAX_STAGES)
    most = min(MAX_STEPS_SAILED // reported.steps_each, MAX_STAGES_STORED // stages, MAX_DETAILED)
    if most >= len(reported.designs):
        return np.arange(len(reported.designs))
    return np.union1d(list(reported.featured), spread_out(reported.scores, most))


def _explorer(reported: ReportedFront, columns: list[FrontColumn]) -> Widget:
    data = {
        "numbers": reported.front["design"].values,
        "columns": [_stored(column) for column in columns],
        "view": [column.key if column else "" for column in default_view(columns)],
        "featured": [[row, title_of(roles)] for row, roles in reported.featured.items()],
        "baselineFeasible": not reported.baseline.violations,
    }
    return Widget("explorer", data, _EXPLORER_SCRIPTS)


def _picked_design(reported: ReportedFront) -> Widget:
    rows = _detailed_rows(reported)
    voyages = sail_designs(reported.model, reported.designs[rows])
    data = {"detailed": rows, "lowPitch": reported.front["low_pitch"].values}
    if len(rows) < len(reported.designs):
        data["scaled"] = normalised(reported.scores, reported.scores)
    blocks = design_blocks(reported.model.study, voyages)
    scripts, row = ("front/design.js", "front/main.js"), int(np.searchsorted(rows, reported.first))
    return Widget("design", data, scripts, blocks, row, f"Design {reported.number(reported.first)}")


def front_page(front: xr.Dataset, plants: xr.Dataset | None = None) -> Page:
    """`plants` is its shortlist, where that is made already."""
    reported = ReportedFront.of(front)
    summary = Summary(as_shortlist(front) if plants is None else plants)
    study, columns, caveats = reported.model.study, columns_of(reported), speed_caveats(reported)
    intro = "Percentages are against the baseline at its own speeds."
    if BALANCED in reported.featured[reported.first]:
        intro = f"The balanced design is the knee of the front: the nearest to being best at everything. {intro}"
    trust = [
        limits.extrapolation(reported),
        limits.binding_limits(reported),
        limits.constraint_table(reported),
        limits.bound_table(reported),
        convergence(reported),
    ]
    sections = [
        *shortlist_sections(summary, reported),
        Section(
            "The ends of the front", [Text(balance(reported, caveats)), answer_cards(reported, columns, caveats)], intro
        ),
        Section("Explore the front", [_explorer(reported, columns)]),
        Section("The picked design", [_picked_design(reported)]),
        Section("How far to trust it", trust),
        about(study, reported.front.attrs),
    ]
    return Page("Design search", study.name, lead(summary), sections, [front_chart(reported, columns)])
