"""The page of `evaluate` and `compare`."""

from collections.abc import Mapping, Sequence

import numpy as np

from evaluators.life.periods import prices_each_year
from explorer.metrics import metric_named
from explorer.model.evaluation import variant_detail
from explorer.model.model import Detail, Model
from explorer.model.yearly import yearly_dataset
from explorer.report.blocks import Block, Card, Cards, Page, Section, Slices, Tabs
from explorer.report.charts import BLUE, RED, Axis, Chart, Series
from explorer.report.design.blocks import design_blocks
from explorer.report.design.energy import energy_section
from explorer.report.design.life import life_blocks
from explorer.report.design.plant import plant_blocks
from explorer.report.design.voyages import sail_designs
from explorer.report.phrases import about, counted, differences, metric_axis, metric_figures, warnings_of
from explorer.schema.paths import leaves
from explorer.schema.units import describe_path
from explorer.study.study import Study
from explorer.study.variables import BASELINE, VARIANT, Variable, is_number, label_of
from explorer.wording import listing, noun_of, readable

HEADLINE = ("fuel_t", "annual_cost")

Metrics = Mapping[str, Mapping[str, float]]  # by variant and metric


def _changes(study: Study, variant: str) -> list[str]:
    lines = []
    for path, value in leaves(study.settings.variants.get(variant, {}), lambda _: False):
        label, unit = describe_path(path, study.currency)
        lines.append(f"{label}: {readable(value, unit) if is_number(value) else label_of(value)}")
    return lines


def _card(study: Study, variant: str, detail: Detail, metrics: Metrics) -> Card:
    is_baseline = variant == BASELINE
    figures = metric_figures(metrics[variant], study.currency, None if is_baseline else metrics[BASELINE])
    subtitle = "Infeasible" if detail.violations else "Feasible"
    lines, warnings = _changes(study, variant), warnings_of(detail)
    return Card(variant, subtitle, figures, lines, warnings, "baseline" if is_baseline else "plain")


def _lead(study: Study, details: Mapping[str, Detail], metrics: Metrics) -> list[str]:
    feasible = [variant for variant, detail in details.items() if not detail.violations]
    if len(details) == 1:
        ((variant, detail),) = details.items()
        if detail.violations:
            return [f"“{variant}” is infeasible: {detail.violations[0]}."]
        fuel, time = (readable(metrics[variant][name], metric_named(name).unit) for name in ("fuel_t", "voyage_time_h"))
        return [f"“{variant}” sails the voyage in {time} on {fuel} of fuel, and breaks no limit."]
    sentences = []
    for name in (name for name in HEADLINE if feasible and name in metrics[BASELINE]):
        value, best = min((metrics[variant][name], variant) for variant in feasible)
        saved = differences({name: value}, metrics[BASELINE]).removesuffix(f" {noun_of(name)}")
        against = f", {saved} than the baseline" if saved[:1].isdigit() else ""
        amount = readable(value, metric_named(name).unit_in(study.currency))
        sentences.append(f"“{best}” has the least {noun_of(name)}: {amount}{against}.")
    if broken := [f"“{variant}”" for variant in details if variant not in feasible]:
        sentences.append(f"Infeasible: {listing(broken)}.")
    return sentences


def _comparison(study: Study, details: Mapping[str, Detail], metrics: Metrics, name: str) -> Chart:
    values, axis = np.array([metrics[variant][name] for variant in details]), metric_axis(name, study.currency)
    verdicts = ["Infeasible" if detail.violations else "Feasible" for detail in details.values()]
    colours = {"Feasible": BLUE, "Infeasible": RED}
    group, places = verdicts if "Infeasible" in verdicts else None, np.arange(len(values))
    bars = Series("hbars", "", values, places, colour=BLUE, group=group, colours=colours, annotate=True)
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
        summary += [_comparison(study, details, metrics, name) for name in HEADLINE if name in metrics[BASELINE]]
    model = Model(study, [Variable(VARIANT, choices=tuple(details))])
    voyages = sail_designs(model, np.arange(len(details), dtype=float)[:, None])
    blocks = design_blocks(study, voyages, beside_baseline=len(sailed) > 1)
    sections = [
        Section("Results", summary, "Percentages are against the baseline." if len(sailed) > 1 else ""),
        _plant_section(details),
        energy_section(details, "Variant"),
        Section("Voyage and costs", [Slices([("Variant", list(details))] if len(details) > 1 else [], blocks)]),
        *_life_sections(study, details),
        about(study, {}),
    ]
    kind = f"Comparison of {counted(len(details), 'variant')}" if len(details) > 1 else "Evaluation"
    return Page(kind, study.name, _lead(study, details, metrics), sections)
