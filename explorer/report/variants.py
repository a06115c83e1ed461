"""The page of `evaluate` and `compare`."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from evaluators.life.periods import prices_each_year
from explorer.metrics import metric_named
from explorer.model.evaluation import variant_detail
from explorer.model.model import Detail, Model
from explorer.model.yearly import yearly_dataset
from explorer.report.blocks import Block, Card, Cards, Page, Section, Slices, Tabs
from explorer.report.charts import BLUE, RED, Axis, Chart, Series
from explorer.report.design.blocks import design_blocks
from explorer.report.design.departures import cases_of
from explorer.report.design.energy import energy_section
from explorer.report.design.life import life_blocks
from explorer.report.design.plant import plant_blocks
from explorer.report.design.voyages import sail_designs
from explorer.report.fuel_measure import UNLIKE_FUELS, fuels_differ
from explorer.report.phrases import about, counted, differences, metric_axis, metric_figures, warnings_of
from explorer.report.sweep_axes import setting
from explorer.report.sweep_findings import TIE, column_of_figures
from explorer.schema.paths import leaves
from explorer.schema.units import describe_path
from explorer.study.study import Study
from explorer.study.variables import BASELINE, VARIANT, Variable, is_number, label_of
from explorer.wording import figure, fuel_name, listing, noun_of

Metrics = Mapping[str, Mapping[str, float]]  # by variant and metric


def _value_in_words(path: str, value: Any, unit: str) -> str:
    if is_number(value):
        return setting(path, value, unit)
    if isinstance(value, list):
        return listing([_value_in_words(path, one, unit) for one in value]) or "none"
    if isinstance(value, Mapping) and _is_by_year(value):
        return listing([f"{setting(path, one, unit)} in {year}" for year, one in value.items()])
    if value is True:
        return "yes"
    if value is False and path.endswith(".fitted"):
        return "no"
    if isinstance(value, str) and path.endswith(".modes"):
        return value.upper()  # PTI and PTO
    return fuel_name(value) if isinstance(value, str) and path.endswith(("fuel", "fuels")) else label_of(value)


def _is_by_year(table: Mapping[str, Any]) -> bool:
    return bool(table) and all(len(key) == 4 and key.isdecimal() and is_number(one) for key, one in table.items())


def _changes(study: Study, variant: str) -> list[str]:
    lines = []
    for path, value in leaves(study.settings.variants.get(variant, {}), _is_by_year):
        label, unit = describe_path(path, study.currency)
        lines.append(f"{label}: {_value_in_words(path, value, unit)}")
    return lines


def _has_unlike_fuels(metrics: Iterable[Mapping[str, float]]) -> bool:
    tonnes, energy = zip(*((one["fuel_t"], one.get("energy_gj", np.nan)) for one in metrics), strict=True)
    return fuels_differ(tonnes, energy)


def _headline_metrics(metrics: Metrics) -> list[str]:
    fuel = "energy_gj" if _has_unlike_fuels(metrics.values()) else "fuel_t"
    return [name for name in (fuel, "annual_cost") if name in metrics[BASELINE]]


def _card(study: Study, variant: str, detail: Detail, metrics: Metrics) -> Card:
    own, is_baseline = metrics[variant], variant == BASELINE
    reference = dict(metrics[BASELINE])
    if _has_unlike_fuels([own, reference]):
        reference["fuel_t"] = np.nan  # so that no change is given
    figures = metric_figures(own, study.currency, None if is_baseline else reference)
    subtitle = "Infeasible" if detail.violations else "Feasible"
    lines, warnings = _changes(study, variant), warnings_of(detail)
    return Card(variant, subtitle, figures, lines, warnings, "baseline" if is_baseline else "plain")


def _outcome(variant: str, detail: Detail, metrics: Mapping[str, float]) -> str:
    """Return the sentence on a variant that is shown by itself."""
    if detail.violations:
        return f"“{variant}” is infeasible: {detail.violations[0]}."
    fuel, time = (figure(metrics[name], metric_named(name).unit) for name in ("fuel_t", "voyage_time_h"))
    shore = " and on power from the shore" if (detail.steps["shore_power"] > 0).any() else ""
    cases = cases_of([detail.layout.resolved.route])
    mean = f" These are means over {cases}." if cases else ""
    return f"“{variant}” sails the voyage in {time} on {fuel} of fuel{shore}, and breaks no limit.{mean}"


def _least(name: str, feasible: Sequence[str], metrics: Metrics, currency: str) -> str:
    """Return the sentence on the variants that have the least of a metric. Those that tie are all named."""
    value = min(metrics[variant][name] for variant in feasible)
    best = [variant for variant in feasible if np.isclose(metrics[variant][name], value, rtol=TIE, atol=0.0)]
    amount = figure(value, metric_named(name).unit_in(currency))
    who = f"{listing([f'“{variant}”' for variant in best])} {'has' if len(best) == 1 else 'have'}"
    if len(best) == len(feasible):
        return f"{who} the same {noun_of(name)}: {amount}."
    saved = differences({name: value}, metrics[BASELINE]).removesuffix(f" {noun_of(name)}")
    against = f", {saved} than the baseline" if saved[:1].isdigit() else ""
    time = differences({"voyage_time_h": metrics[best[0]]["voyage_time_h"]}, metrics[BASELINE])
    at_other_speeds = f", with {time}" if against and time[:1].isdigit() and len(best) == 1 else ""
    return f"{who} the least {noun_of(name)}: {amount}{against}{at_other_speeds}."


def _lead(study: Study, details: Mapping[str, Detail], metrics: Metrics) -> list[str]:
    if len(details) == 1:
        return [_outcome(variant, detail, metrics[variant]) for variant, detail in details.items()]
    feasible = [variant for variant, detail in details.items() if not detail.violations]
    if len(feasible) > 1:
        known = (name for name in _headline_metrics(metrics) if all(np.isfinite(metrics[v][name]) for v in feasible))
        sentences = [_least(name, feasible, metrics, study.currency) for name in known]
    else:
        sentences = [_outcome(variant, details[variant], metrics[variant]) for variant in feasible]
    if broken := [f"“{variant}”" for variant in details if variant not in feasible]:
        sentences.append(f"Infeasible, and so not ranked: {listing(broken)}.")
    return sentences


def _intro(details: Mapping[str, Detail], metrics: Metrics) -> str:
    """Return how the figures of the cards are to be read."""
    cases = cases_of([detail.layout.resolved.route for detail in details.values()])
    sentences = [
        "Percentages are against the baseline." if len(metrics) > 1 else "",
        UNLIKE_FUELS if _has_unlike_fuels(metrics.values()) else "",
        f"Figures of the voyage are means over {cases}." if cases else "",
    ]
    return " ".join(filter(None, sentences))


def _comparison(study: Study, details: Mapping[str, Detail], metrics: Metrics, name: str) -> Chart:
    values, axis = np.array([metrics[variant][name] for variant in details]), metric_axis(name, study.currency)
    verdicts = ["Infeasible" if detail.violations else "Feasible" for detail in details.values()]
    colours = {"Feasible": BLUE, "Infeasible": RED}
    group, places = verdicts if "Infeasible" in verdicts else None, np.arange(len(values))
    labels = column_of_figures(values.tolist(), axis.unit)
    bars = Series("hbars", "", values, places, colour=BLUE, group=group, colours=colours, labels=labels, annotate=True)
    return Chart(name, axis.label, axis, Axis(ticks=list(details)), [bars], stacked=True, height=120 + 36 * len(values))


def _plant_section(details: Mapping[str, Detail]) -> Section:
    views = {variant: plant_blocks(detail, variant) for variant, detail in details.items()}
    return Section("The plant", [Tabs("Variant", views)] if len(views) > 1 else next(iter(views.values())))


def _life_sections(study: Study, details: Mapping[str, Detail]) -> list[Section]:
    views = {}
    for number, (variant, detail) in enumerate(details.items()):
        if prices_each_year(detail.ship)[0]:
            life = yearly_dataset(detail.lives, study.currency, detail.reference).isel(design=0)
            views[variant] = life_blocks(life, f"variant-{number + 1}", study.currency, f"“{study.reference}”")
    return [Section("Year by year", [Tabs("Life of", views)])] if any(views.values()) else []


def variants_page(study: Study, variants: Sequence[str]) -> Page:
    sailed = {variant: variant_detail(study, variant) for variant in dict.fromkeys([BASELINE, *variants])}
    details = {variant: sailed[variant] for variant in variants}
    table = np.array([detail.metrics for detail in sailed.values()])
    shown = [n for n in study.metric_names if np.nan_to_num(table[n]).any() or n in ("fuel_t", "voyage_time_h")]
    metrics = {variant: {name: float(detail.metrics[name]) for name in shown} for variant, detail in sailed.items()}
    summary: list[Block] = [Cards([_card(study, variant, detail, metrics) for variant, detail in details.items()])]
    if len(details) > 1:
        summary += [_comparison(study, details, metrics, name) for name in _headline_metrics(metrics)]
    model = Model(study, [Variable(VARIANT, choices=tuple(details))])
    voyages = sail_designs(model, np.arange(len(details), dtype=float)[:, None])
    blocks = design_blocks(study, voyages, beside_baseline=len(sailed) > 1)
    sections = [
        Section("Results", summary, _intro(details, metrics)),
        _plant_section(details),
        energy_section(details, "Variant"),
        Section("Voyage and costs", [Slices([("Variant", list(details))] if len(details) > 1 else [], blocks)]),
        *_life_sections(study, details),
        about(study, {}),
    ]
    kind = f"Comparison of {counted(len(details), 'variant')}" if len(details) > 1 else "Evaluation"
    return Page(kind, study.name, _lead(study, details, metrics), sections)
