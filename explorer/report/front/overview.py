"""Charts of the whole front."""

import re
from typing import Any

import numpy as np

from explorer.report.blocks import Block, Text
from explorer.report.charts import BLUE, INK, MUTED, ORANGE, RED, Axis, Chart, Series
from explorer.report.front.answer import title_of
from explorer.report.front.columns import FrontColumn
from explorer.report.front.reported import BALANCED, ReportedFront
from explorer.report.phrases import counted, differences
from explorer.results.front import history, late_gain, was_improving
from explorer.wording import in_sentence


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


def front_chart(reported: ReportedFront, columns: list[FrontColumn]) -> Chart:
    x, y, colour = default_view(columns)
    size = 5 if len(x.values) > 50 else 10
    shade = colour.values if colour else None
    series = [Series("points", "", x.values, y.values, z=shade, colour=BLUE, size=size)]

    def mark(across: Any, up: Any, label: str, **style: Any) -> None:
        series.append(Series("points", "", [across], [up], labels=[label], annotate=True, **style))

    # Voyage time is always named, so that a saving from sailing slower does not pass for one of the plant.
    compared = list(dict.fromkeys(key for key in (x.key, y.key, "voyage_time_h") if key in reported.metrics))
    if saved := differences(reported.values(reported.first, compared), reported.baseline_metrics):
        across, up = (np.array([column.baseline, column.values[reported.first]]) for column in (x, y))
        series.append(Series("line", "", across, up, colour=MUTED, dashed=True))
        mark(across @ [2 / 3, 1 / 3], up @ [2 / 3, 1 / 3], re.sub(", | and ", "\n", saved), symbol="none")
    label = "Baseline (infeasible)" if reported.baseline.violations else "Baseline"
    mark(x.baseline, y.baseline, label, colour=INK, symbol="square", size=11)
    for row, roles in reported.featured.items():
        hue, symbol, size = (RED, "star", 22) if BALANCED in roles else (ORANGE, "diamond", 11)
        label = f"{title_of(roles)} (no. {reported.number(row)})"
        mark(x.values[row], y.values[row], label, colour=hue, symbol=symbol, size=size)
    hidden = [
        f"{counted(count, 'design')} with {in_sentence(column.axis.label)} never: {fate}."
        for column, fate in ((x, "not drawn"), (y, "not drawn"), (colour, "grey"))
        if column and (count := int(np.isinf(column.values).sum()))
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
