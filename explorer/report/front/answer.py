"""The baseline, the knee and the best designs, in plain words."""

import math
from typing import Any

from explorer.model.slowing import may_slow_down, slowing_warnings
from explorer.report.blocks import Card, Cards
from explorer.report.front.columns import FrontColumn
from explorer.report.front.reported import BALANCED, ReportedFront
from explorer.report.phrases import LOW_PITCH, capitalised, counted, differences, metric_figures, warnings_of
from explorer.study.variables import BASELINE
from explorer.wording import best_of, change, in_sentence, listing, noun_of, readable, span_of_speeds

NOTICEABLE = 0.002  # share of the voyage time
MAX_CHANGES = 10
_SPEED_SAVES = ("fuel_t", "co2_t", "running_cost", "annual_cost")


def _changes(columns: list[FrontColumn], row: int) -> list[str]:
    lines = []
    for column in columns:
        old, new = readable(column.baseline), readable(column.at(row))
        if column.role == "variable" and new not in (old, "-"):
            value = new.replace(",", "") if column.key.endswith("year") else readable(column.at(row), column.axis.unit)
            lines.append(f"{column.axis.label}: {value if old == '-' else f'{old} → {value}'}")
    if len(lines) > MAX_CHANGES:
        lines[MAX_CHANGES - 1 :] = [f"and {len(lines) - MAX_CHANGES + 1} more changes"]
    speeds = [column for column in columns if column.role == "speed" and math.isfinite(column.values[row])]
    if speeds:
        lines.append(f"Leg speeds: {_span([float(column.at(row)) for column in speeds])}")
    return lines


def _span(speeds: list[float]) -> str:
    return f"{span_of_speeds(speeds)} kn"


def _share_of_speed(metric: str, value: float, unslowed: float, baseline: float) -> str:
    """`unslowed` is the design's value at the baseline's speeds."""
    noun = noun_of(metric)
    if math.isnan(unslowed):
        return f"It cannot sail at the baseline's speeds, so its {noun} is no like-for-like figure."
    if not value < baseline:
        return ""
    share = (unslowed - value) / (baseline - value)
    if share > 0.995:
        return f"All of its {noun} saving comes from sailing slower."
    amount = f"About {100 * share:.0f} %" if share >= 0.01 else "Under 1 %" if share > 0 else "None"
    left = differences({metric: unslowed}, {metric: baseline})
    return f"{amount} of its {noun} saving comes from sailing slower: at the baseline's speeds it gives {left}."


def speed_caveats(reported: ReportedFront) -> dict[int, str]:
    """For each featured design that is slower than the baseline: how much of its saving is due to that."""
    base, times = reported.baseline_metrics, reported.front["voyage_time_h"].values
    slower = [row for row in reported.featured if times[row] > base["voyage_time_h"] * (1 + NOTICEABLE)]
    caveats = {
        row: f"It takes {change(times[row], base['voyage_time_h'])[1:]} longer than the baseline." for row in slower
    }
    if slower and reported.model.legs:
        unslowed = reported.designs[slower]
        unslowed[:, len(reported.model.variables) :] = reported.baseline_speeds
        for row, metrics in zip(slower, reported.model.evaluate(unslowed).metrics, strict=True):
            names = [name for name in reported.objectives if name in _SPEED_SAVES] or ["fuel_t"]
            metric = next((name for name in names if best_of(name) in reported.featured[row]), names[0])
            value = float(reported.front[metric].values[row])
            keeps_up = metrics["voyage_time_h"] <= base["voyage_time_h"] * (1 + NOTICEABLE)
            slows_down = not keeps_up and may_slow_down(reported.model, reported.designs[[row]])
            at_those_speeds = math.nan if slows_down else float(metrics[metric])
            caveats[row] = f"{caveats[row]} {_share_of_speed(metric, value, at_those_speeds, base[metric])}".strip()
    return caveats


def _baseline_card(reported: ReportedFront, columns: list[FrontColumn]) -> Card:
    values = {name: reported.baseline_metrics[name] for name in reported.objectives}
    lines = [
        f"{column.axis.label}: {readable(column.baseline, column.axis.unit)}"
        for column in columns
        if column.role == "variable" and readable(column.baseline) not in ("-", BASELINE)
    ][:MAX_CHANGES]
    if speeds := [float(column.baseline) for column in columns if column.role == "speed"]:
        lines.append(f"Leg speeds: {_span(speeds)}")
    subtitle = "Infeasible" if reported.baseline.violations else "The ship in the study"
    figures = metric_figures(values, reported.model.study.currency, None)
    return Card("Baseline", subtitle, figures, lines, warnings_of(reported.baseline), "baseline")


def title_of(roles: list[str]) -> str:
    return capitalised(", ".join(roles))


def answer_cards(reported: ReportedFront, columns: list[FrontColumn], caveats: dict[int, str]) -> Cards:
    cards = [_baseline_card(reported, columns)]
    for row, roles in reported.featured.items():
        values = reported.values(row, reported.objectives)
        figures = metric_figures(values, reported.model.study.currency, reported.baseline_metrics)
        warnings = [caveats[row]] if row in caveats else []
        if may_slow_down(reported.model, reported.designs[[row]]):
            warnings += slowing_warnings(reported.model.detail(reported.designs[row]))
        if reported.front["low_pitch"].values[row]:
            warnings.append(LOW_PITCH)
        if "chance_feasible" in reported.front and (chance := reported.front["chance_feasible"].values[row]) < 1:
            warnings.append(f"It is feasible in {math.floor(100 * chance)} % of the uncertain cases.")
        subtitle, lines = f"Design {reported.number(row)}", _changes(columns, row)
        tone: Any = "featured" if row == reported.first else "plain"
        cards.append(Card(title_of(roles), subtitle, figures, lines, warnings, tone, row))
    return Cards(cards)


def _payback(years: float, against: str) -> str:
    other = "the baseline" if against == BASELINE else f"“{against}”"
    if years == 0:
        return f"It has nothing to pay back: it costs no more to buy or to run than {other} at the same speeds."
    if math.isinf(years):
        return "It never pays back."
    return f"It pays back in {readable(years, 'years')} against {other} at the same speeds."


def balance(reported: ReportedFront, caveats: dict[int, str]) -> str:
    row, count = reported.first, len(reported.designs)
    values, currency = reported.values(row, reported.objectives), reported.model.study.currency
    best = "The best design" if count > 1 or len(values) == 1 else "The design"
    name = "The balanced design" if BALANCED in reported.featured[row] else best
    if compared := differences(values, reported.baseline_metrics):
        opening = f"Against the baseline, {in_sentence(name)} (no. {reported.number(row)}) gives {compared}."
    else:
        own = [f"{in_sentence(f.label)} {f.value} {f.unit}".strip() for f in metric_figures(values, currency, None)]
        opening = f"{name} is number {reported.number(row)}, with {listing(own)}."
    against = reported.model.study.reference
    more = [_payback(values["payback_years"], against)] if "payback_years" in values else []
    more += [caveats[row]] if row in caveats else []
    if count > 1:
        goals = listing([noun_of(objective) for objective in reported.objectives])
        more.append(
            f"It is one of {counted(count, 'design')} here that nothing the search tried beats on {goals} together."
        )
    return " ".join([opening, *more])
