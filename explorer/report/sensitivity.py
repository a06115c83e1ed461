"""The page of Sobol or Morris indices."""

import json
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import xarray as xr

from explorer.report.blocks import Block, Notes, Page, Section, Table, Tabs, Text
from explorer.report.charts import BLUE, ORANGE, PURPLE, Axis, Chart, Series
from explorer.report.phrases import about, grouped, metric_axis
from explorer.results.storage import stored_study
from explorer.schema.units import describe_path
from explorer.wording import in_sentence, listing, noun_of

ONE_WAY = 0.9  # of the mean absolute effect that the mean effect must reach
_DIRECTIONS = {"Raises it": ORANGE, "Lowers it": BLUE, "Both ways": PURPLE}


def _sobol_bars(indices: xr.Dataset, metric: Axis) -> tuple[Axis, list[Series]]:
    places = np.arange(indices.sizes["parameter"])
    return Axis(f"Share of the variance of {in_sentence(metric.label)}"), [
        Series("hbars", label, indices[name].values, places, error=indices[f"{name}_conf"].values, colour=colour)
        for name, label, colour in (("ST", "With interactions (ST)", BLUE), ("S1", "Alone (S1)", "#8fc1e3"))
    ]


def _tornado(indices: xr.Dataset, metric: Axis) -> tuple[Axis, list[Series]]:
    mean, size = indices["mu"].values, indices["mu_star"].values
    direction = np.array(list(_DIRECTIONS))[np.where(np.abs(mean) < ONE_WAY * size, 2, mean < 0)]
    effect, error = np.copysign(size, mean), indices["mu_star_conf"].values
    bars = Series("hbars", "", effect, np.arange(len(size)), error=error, group=direction, colours=_DIRECTIONS)
    return Axis(f"Effect on {in_sentence(metric.label)}", metric.unit), [bars]


class _Method(NamedTuple):
    rank_by: str
    bars: Callable[[xr.Dataset, Axis], tuple[Axis, list[Series]]]
    columns: dict[str, str]
    caption: str


_METHODS = {
    "sobol": _Method(
        "ST",
        _sobol_bars,
        {"S1": "S1", "S1_conf": "± 95 %", "ST": "ST", "ST_conf": "± 95 %"},
        "Whiskers are 95 % intervals. A negative index is sampling noise: more samples narrow it.",
    ),
    "morris": _Method(
        "mu_star",
        _tornado,
        {"mu": "Mean effect μ", "mu_star": "Mean size μ*", "mu_star_conf": "± 95 %", "sigma": "Spread σ"},  # noqa: RUF001
        "A bar is the mean size of the effect of raising an input over its whole range, on the side of its mean. "
        "Whiskers are 95 % intervals.",
    ),
}


def _inputs(indices: xr.Dataset, currency: str) -> list[Axis]:
    return [Axis(*describe_path(path, currency)) for path in indices["parameter"].values.tolist()]


def _view(ranked: xr.Dataset, method: _Method, name: str, currency: str) -> list[Block]:
    metric, inputs = metric_axis(name, currency), _inputs(ranked, currency)
    if missing := int(ranked["missing_samples"]):
        return [Text(f"There are no indices for {noun_of(name)}: {missing:,} samples have no finite value.")]
    if not ranked[method.rank_by].any():
        return [Text(f"None of these inputs moves {noun_of(name)}.")]
    (axis, series), names = method.bars(ranked, metric), Axis(ticks=[one.label for one in inputs])
    chart = Chart(
        f"sensitivity-{name}",
        f"What moves {in_sentence(metric.label)}",
        axis,
        names,
        series,
        caption=method.caption,
        stacked=len(series) == 1,
        wide=True,
        height=140 + 48 * len(inputs),
    )
    indices = [ranked[key].values.round(3 if method.rank_by == "ST" else 9) + 0.0 for key in method.columns]
    rows = list(zip((one.title for one in inputs), ranked["min"].values, ranked["max"].values, *indices, strict=True))
    return [chart, Table(["Input", "From", "To", *method.columns.values()], rows)]


def sensitivity_page(indices: xr.Dataset) -> Page:
    study, method = stored_study(indices), _METHODS[indices.attrs["method"]]
    views, leaders = {}, {}
    for name in sorted(
        indices["metric"].values.tolist(), key=lambda n: not (indices[method.rank_by].sel(metric=n) > 0).any()
    ):
        one = indices.sel(metric=name)
        ranked = one.isel(parameter=np.argsort(-one[method.rank_by].values, kind="stable"))
        views[metric_axis(name, study.currency).label] = _view(ranked, method, name, study.currency)
        if ranked[method.rank_by][0] > 0:
            leaders[name] = _inputs(ranked, study.currency)[0].label
    moved = grouped({noun_of(name): label for name, label in leaders.items()})
    verdicts = [f"{label} matters most for {listing(nouns)}." for label, nouns in moved.items()]
    scope = "The ranking holds for the ranges given, each taken as equally likely throughout."
    lead = [verdicts[0], " ".join([*verdicts[1:], scope])] if verdicts else ["No metric has an input that stands out."]
    notes = Notes(json.loads(indices.attrs.get("notes", "[]")), "Read these first", "warning")
    sections = [Section("What matters most", [notes, Tabs("Metric", views)]), about(study, indices.attrs)]
    return Page(f"Sensitivity by {indices.attrs['method'].capitalize()}'s method", study.name, lead, sections)
