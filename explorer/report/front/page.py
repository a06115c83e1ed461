"""Put the front's page together."""

from dataclasses import dataclass

import numpy as np
import xarray as xr

from evaluators.records import Ints
from explorer.decision.recommendation import Recommendation
from explorer.decision.shortlist import as_shortlist
from explorer.metrics import metric_named
from explorer.report.blocks import Block, Notes, Page, Section, Widget
from explorer.report.charts import Axis
from explorer.report.design.blocks import design_blocks
from explorer.report.design.voyages import MAX_STAGES, sail_designs
from explorer.report.front import limits
from explorer.report.front.answer import answer
from explorer.report.front.columns import FrontColumn, columns_of
from explorer.report.front.ends import ends_of_the_front, title_of
from explorer.report.front.overview import convergence, default_view, front_chart
from explorer.report.front.plants import ShownPlant, shortlist_sections, shown_plants
from explorer.report.front.reported import MAX_STEPS_SAILED, ReportedFront
from explorer.report.payload import Exact
from explorer.report.phrases import NOT_COMPARED, about
from explorer.results.pareto import normalised, spread_out
from explorer.schema.units import names_a_year
from explorer.wording import capitalised

MAX_STAGES_STORED = 80_000  # over all designs
MAX_DETAILED = 5_000
_EXPLORER_SCRIPTS = tuple(
    f"front/{name}.js"
    for name in ("state", "pointer", "scales", "plots", "overview", "filters", "scatter", "parallel", "table")
)


@dataclass(frozen=True, eq=False)
class _StoredColumn:
    key: str
    role: str
    axis: Axis
    values: np.ndarray | Exact
    baseline: float | str
    compared: bool  # a change against the baseline means something
    better: str  # as `Metric.better`
    is_year: bool


@dataclass(frozen=True)
class _StoredPlant:
    row: int
    number: int
    name: str
    colour: str
    order: str


def _stored_plant(plant: ShownPlant) -> _StoredPlant:
    advice = plant.advice
    order = f"{capitalised(advice.order)}." if advice.order else "The ship as she is."
    return _StoredPlant(plant.row, advice.number, advice.name, plant.colour, order)


def _stored_column(column: FrontColumn) -> _StoredColumn:
    values = column.values if column.is_text else Exact(column.values)
    compared = column.role in ("objective", "metric") and column.key not in NOT_COMPARED
    better = metric_named(column.key).better
    is_year = names_a_year(column.key)
    return _StoredColumn(column.key, column.role, column.axis, values, column.baseline, compared, better, is_year)


def _detailed_rows(reported: ReportedFront) -> Ints:
    """Return the front's designs whose voyage the page holds: all, or its ends and an even spread of the rest."""
    stages = min(len(reported.model.study.baseline.route.steps), MAX_STAGES)
    most = min(MAX_STEPS_SAILED // reported.steps_each, MAX_STAGES_STORED // stages, MAX_DETAILED)
    if most >= len(reported.designs):
        return np.arange(len(reported.designs))
    return np.union1d(list(reported.featured), spread_out(reported.scores, most))


def _explorer(reported: ReportedFront, columns: list[FrontColumn], plants: list[ShownPlant]) -> Widget:
    roles = {row: title_of(own) for row, own in reported.featured.items()}
    roles |= {plant.row: plant.advice.role for plant in plants}
    data = {
        "numbers": reported.front["design"].values,
        "plants": [_stored_plant(plant) for plant in plants],
        "columns": [_stored_column(column) for column in columns],
        "view": [column.key if column else "" for column in default_view(columns)],
        "roles": list(roles.items()),
        "baselineFeasible": not reported.baseline.violations,
    }
    return Widget("explorer", data, _EXPLORER_SCRIPTS)


def _in_detail(reported: ReportedFront, pickable: ReportedFront, plants: list[ShownPlant]) -> Widget:
    """Return the view of the picked one of the `pickable` designs. It opens on the first plant."""
    of_the_front = _detailed_rows(reported)
    rows = np.append(of_the_front, [plant.row for plant in plants])
    voyages = sail_designs(pickable.model, pickable.designs[rows])
    data = {"detailed": rows, "lowPitch": pickable.front["low_pitch"].values}
    if len(rows) < len(pickable.designs):
        data["scaled"] = normalised(pickable.scores, reported.scores)
    blocks = design_blocks(reported.model.study, voyages)
    scripts = ("front/design.js", "front/main.js")
    return Widget("design", data, scripts, blocks, row=len(of_the_front), row_name=plants[0].advice.name)


def front_page(front: xr.Dataset, shortlist: xr.Dataset | None = None) -> Page:
    """Return the page on a front. Pass its `shortlist` where that is made already."""
    reported = ReportedFront.of(front)
    study = reported.model.study
    recommendation = Recommendation(as_shortlist(front) if shortlist is None else shortlist, reported.baseline)
    plants = shown_plants(recommendation, reported)
    plant_designs = np.array([advice.design for advice in recommendation.plants])
    shortlisted = reported.with_designs(recommendation.summary.featured, plant_designs)
    pickable = reported.followed_by(shortlisted)
    columns = columns_of(pickable)
    checks: list[Block] = [
        Notes(recommendation.first.doubts, "What to doubt in plant 1", "warning"),
        limits.extrapolation(reported, plants),
        *limits.binding_limits(shortlisted, plants),
        limits.bound_table(pickable, plants),
        convergence(reported),
    ]
    sections = [
        Section("The answer", [answer(recommendation, plants[0], len(reported.designs))]),
        *shortlist_sections(recommendation, reported, plants),
        Section("Explore the front", [_explorer(reported, columns, plants), ends_of_the_front(reported)]),
        Section("In detail", [_in_detail(reported, pickable, plants)]),
        Section("How far to trust it", checks),
        about(study, reported.front.attrs),
    ]
    figures = [front_chart(reported, columns, plants)]
    return Page("Design search", study.name, [recommendation.headline], sections, figures)
