"""Wording that several pages share, and their closing section."""

import json
import math
from collections.abc import Mapping
from typing import Any

from explorer.metrics import metric_named
from explorer.model.model import Detail
from explorer.model.slowing import slowing_warnings
from explorer.model.warnings import plant_warnings
from explorer.provenance import versions
from explorer.report.blocks import Figure, Notes, Section, Table
from explorer.report.charts import Axis
from explorer.study.notes import study_notes
from explorer.study.study import Study
from explorer.wording import capitalised as capitalised
from explorer.wording import change, figure, listing, noun_of
from explorer.wording import counted as counted

NOT_COMPARED = ("payback_years", "failure_margin")  # each is a comparison already
LOW_PITCH = "Some steps rest on the propeller model extrapolated to low pitch."


def grouped(verdicts: Mapping[str, str]) -> dict[str, list[str]]:
    """The subjects that share each verdict."""
    return {verdict: [key for key in verdicts if verdicts[key] == verdict] for verdict in verdicts.values()}


def metric_axis(metric: str, currency: str) -> Axis:
    return Axis(metric_named(metric).label, metric_named(metric).unit_in(currency))


def change_in(metric: str, value: float, reference: float) -> str:
    """Return the change against `reference` in per cent, or nothing where that has no meaning."""
    text = change(value, reference)
    return "" if text == "-" or metric in NOT_COMPARED else text


def metric_figures(values: Mapping[str, float], currency: str, baseline: Mapping[str, float] | None) -> list[Figure]:
    figures = []
    for name, value in values.items():
        axis = metric_axis(name, currency)
        text = figure(value, axis.unit).removesuffix(f" {axis.unit}")
        unit = axis.unit if math.isfinite(value) else ""
        difference = change_in(name, value, baseline[name]) if baseline else ""
        figures.append(Figure(axis.label, text, unit, difference, metric_named(name).better))
    return figures


def warnings_of(detail: Detail) -> list[str]:
    low_pitch = [LOW_PITCH] if detail.steps["low_pitch"].any() else []
    return [*detail.violations, *slowing_warnings(detail), *plant_warnings(detail), *low_pitch]


def differences(values: Mapping[str, float], baseline: Mapping[str, float]) -> str:
    """Such as "12.0 % less fuel and 3.1 % more voyage time"."""
    parts = []
    for name, value in values.items():
        if text := change_in(name, value, baseline[name]):
            amount = "the same" if text == "+0.0 %" else f"{text[1:]} {'less' if text[0] == '-' else 'more'}"
            parts.append(f"{amount} {noun_of(name)}")
    return listing(parts)


_FACTS = {
    "variant": "Variant",
    "algorithm": "Algorithm",
    "method": "Method",
    "samples": "Samples",
    "evaluations": "Evaluations",
    "evaluated": "Points evaluated",
    "non_dominated": "Unbeaten designs found",
    "uncertainty_samples": "Uncertainty samples",
    "stop_reason": "Why it stopped",
}


def about(study: Study, attrs: Mapping[str, Any]) -> Section:
    """`attrs` are those of the result."""
    libraries = json.loads(attrs["versions"]) if "versions" in attrs else versions()
    rows = [["Study", study.name], *([label, attrs[key]] for key, label in _FACTS.items() if key in attrs)]
    if "seed" in attrs:
        rows.append(["Seed", str(attrs["seed"])])
    rows.append(
        ["Software", ", ".join(f"{name} {number}".removesuffix(" unknown") for name, number in libraries.items())]
    )
    notes = Notes(study_notes(study), "Notes on the study")
    return Section("Provenance", [notes, Table((), rows, text_columns=2)])
