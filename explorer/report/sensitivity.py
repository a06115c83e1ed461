"""The page of Sobol or Morris indices."""

import json
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import xarray as xr

from explorer.report.blocks import Block, Notes, Page, Section, Table, Tabs, Text
from explorer.report.charts import BLUE, ORANGE, PURPLE, Axis, Chart, Series
from explorer.report.phrases import about, grouped, metric_axis
from explorer.report.sweep_axes import setting
from explorer.report.sweep_findings import with_metrics_in_words
from explorer.results.storage import stored_study
from explorer.schema.units import describe_path
from explorer.wording import figure, in_sentence, listing, noun_of

MOST_METRICS_NAMED = 5  # in one sentence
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
    write: Callable[[float], str]  # an index in the table


_METHODS = {
    "sobol": _Method(
        "ST",
        _sobol_bars,
        {"S1": "Alone (S1)", "S1_conf": "± 95 %", "ST": "With interactions (ST)", "ST_conf": "± 95 %"},
        "Whiskers are 95 % intervals. A negative index is sampling noise: more samples narrow it.",
        lambda share: f"{round(share, 2) + 0.0:.2f}",
    ),
    "morris": _Method(
        "mu_star",
        _tornado,
        {"mu": "Mean effect μ", "mu_star": "Mean size μ*", "mu_star_conf": "± 95 %", "sigma": "Spread σ"},  # noqa: RUF001
        "A bar is the mean size of the effect of raising an input over its whole range, on the side of its mean. "
        "Whiskers are 95 % intervals.",
        figure,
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
    paths = ranked["parameter"].values.tolist()
    ends = [map(setting, paths, ranked[end].values.tolist()) for end in ("min", "max")]
    indices = [map(method.write, ranked[key].values.tolist()) for key in method.columns]
    rows = list(zip((one.title for one in inputs), *ends, *indices, strict=True))
    return [chart, Table(["Input", "From", "To", *method.columns.values()], rows)]


def _verdict(ranked: xr.Dataset, rank_by: str, currency: str) -> str:
    """Return the start of a sentence on the leading input. It leads only if its interval is clear of the others'."""
    size, doubt = ranked[rank_by].values, ranked[f"{rank_by}_conf"].values
    labels = [one.label for one in _inputs(ranked, currency)]
    if len(labels) == 1:
        return f"{labels[0]}, the only input that is varied, moves"
    is_rival = (size > 0) & (size + doubt >= size[0] - doubt[0])
    rivals = sorted(in_sentence(label) for label, is_one in zip(labels, is_rival, strict=True) if is_one)
    if len(rivals) > 1:
        return f"The samples do not tell which of {listing(rivals)} matters most for"
    return f"{labels[0]} matters most for"


def sensitivity_page(indices: xr.Dataset) -> Page:
    study, method = stored_study(indices), _METHODS[indices.attrs["method"]]
    sizes = indices[method.rank_by]
    applies = sizes.notnull().any("parameter") | (indices["missing_samples"] > 0)
    is_moved = (sizes > 0).any("parameter")
    views, openings = {}, {}
    for name in sorted(indices["metric"].values[applies.values].tolist(), key=lambda n: not is_moved.sel(metric=n)):
        one = indices.sel(metric=name)
        ranked = one.isel(parameter=np.argsort(-one[method.rank_by].values, kind="stable"))
        views[metric_axis(name, study.currency).label] = _view(ranked, method, name, study.currency)
        if ranked[method.rank_by][0] > 0:
            openings[noun_of(name)] = _verdict(ranked, method.rank_by, study.currency)
    verdicts = [f"{opening} {listing(nouns, MOST_METRICS_NAMED)}." for opening, nouns in grouped(openings).items()]
    scope = "The ranking holds for the ranges given, each taken as equally likely throughout."
    lead = [verdicts[0], " ".join([*verdicts[1:], scope])] if verdicts else ["No metric has an input that stands out."]
    remarks = [with_metrics_in_words(note) for note in json.loads(indices.attrs.get("notes", "[]"))]
    blocks: list[Block] = [Notes(remarks, "Read these first", "warning"), Tabs("Metric", views)]
    sections = [Section("What matters most", blocks), about(study, indices.attrs)]
    return Page(f"Sensitivity by {indices.attrs['method'].capitalize()}'s method", study.name, lead, sections)
