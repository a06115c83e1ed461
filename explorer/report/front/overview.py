"""Charts of the whole front."""

from typing import Any

import numpy as np

from explorer.report.blocks import Block, Text
from explorer.report.charts import BLUE, INK, Axis, Chart, Series
from explorer.report.front.columns import FrontColumn
from explorer.report.front.plants import ShownPlant
from explorer.report.front.reported import ReportedFront
from explorer.results.front import history, late_gain, was_improving
from explorer.wording import counted, in_sentence


def default_view(columns: list[FrontColumn]) -> tuple[FrontColumn, FrontColumn, FrontColumn | None]:
    """The scatter's x, y and colour: objectives first, and payback last since it is often zero or never."""

    def rank(column: FrontColumn) -> tuple[bool, ...]:
        flat = len(np.unique(column.values)) < 2
        return (
            not np.isfinite(column.values).any(),
            column.role != "objective",
            flat,
            column.key == "payback_years",
            column.key != "voyage_time_h" and column.role == "metric",
        )

    x, y, *rest = sorted(
        (c for c in columns if c.role in ("objective", "metric", "variable", "speed") and not c.is_text), key=rank
    )
    return x, y, rest[0] if rest and rest[0].role == "objective" else None


def front_chart(reported: ReportedFront, columns: list[FrontColumn], plants: list[ShownPlant]) -> Chart:
    """Return the front with its shortlist and the baseline marked, as a static figure."""
    x, y, colour = default_view(columns)
    count = len(reported.designs)
    shade = colour.values[:count] if colour else None
    dots = Series("points", "", x.values[:count], y.values[:count], z=shade, colour=BLUE, size=5 if count > 50 else 10)
    series = [dots]

    def mark(across: Any, up: Any, label: str, **style: Any) -> None:
        series.append(Series("points", "", [across], [up], labels=[label], annotate=True, **style))

    label = "Baseline (infeasible)" if reported.baseline.violations else "Baseline"
    mark(x.baseline, y.baseline, label, colour=INK, symbol="square", size=11)
    for plant in reversed(plants):  # so that the first lies on top
        symbol, size = ("star", 22) if plant is plants[0] else ("diamond", 11)
        mark(x.values[plant.row], y.values[plant.row], plant.advice.name, colour=plant.colour, symbol=symbol, size=size)
    hidden = [
        f"{counted(unplaced, 'design')} with {in_sentence(column.axis.label)} never: {fate}."
        for column, fate in ((x, "not drawn"), (y, "not drawn"), (colour, "grey"))
        if column and (unplaced := int(np.isinf(column.values[:count]).sum()))
    ]
    z = colour.axis if colour else None
    return Chart(
        "front", reported.model.study.name, x.axis, y.axis, series, z=z, caption=" ".join(hidden), wide=True, height=520
    )


def convergence(reported: ReportedFront) -> Block:
    spent, volume = history(reported.front)
    if len(spent) == 0:
        return Text("This front has no record of its convergence.")
    caption = "Hypervolume is the share of the objective space that the front beats."
    if not np.isnan(gain := late_gain(reported.front)):
        verdict = (
            "more evaluations may well find better designs"
            if was_improving(reported.front)
            else "the search had levelled off"
        )
        caption += f" The last quarter of the search added {100 * gain:.1f} % of it: {verdict}."
    series = [Series("line", "", spent, volume, colour=BLUE), Series("points", "", spent, volume, colour=BLUE, size=6)]
    x = Axis("Designs evaluated", from_zero=True)
    return Chart("convergence", "Convergence", x, Axis("Hypervolume"), series, caption=caption, wide=True, height=280)
