"""The ends of a front: the best design for each objective, and how much of its saving is only from sailing slower."""

import math

from explorer.model.slowing import may_slow_down, slowing_warnings
from explorer.report.blocks import Card, Cards, Fold, Text
from explorer.report.front.reported import ReportedFront
from explorer.report.phrases import LOW_PITCH, differences, metric_figures
from explorer.wording import best_of, capitalised, change, listing, noun_of

NOTICEABLE = 0.002  # share of the voyage time
_SPEED_SAVES = ("fuel_t", "co2_t", "running_cost", "annual_cost")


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


def _speed_caveats(reported: ReportedFront) -> dict[int, str]:
    """Return, for each end that is slower than the baseline, how much of its saving is due to that."""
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


def title_of(roles: list[str]) -> str:
    return capitalised(listing(roles))


def _warnings(reported: ReportedFront, row: int) -> list[str]:
    warnings = []
    if may_slow_down(reported.model, reported.designs[[row]]):
        warnings += slowing_warnings(reported.model.detail(reported.designs[row]))
    if reported.front["low_pitch"].values[row]:
        warnings.append(LOW_PITCH)
    if "chance_feasible" in reported.front and (chance := reported.front["chance_feasible"].values[row]) < 1:
        warnings.append(f"It is feasible in {math.floor(100 * chance)} % of the uncertain cases.")
    return warnings


def ends_of_the_front(reported: ReportedFront) -> Fold:
    """Return a folded card for each end of the front."""
    caveats = _speed_caveats(reported)
    cards = []
    for row, roles in reported.featured.items():
        values = reported.values(row, reported.objectives)
        figures = metric_figures(values, reported.model.study.currency, reported.baseline_metrics)
        warnings = [caveats[row]] if row in caveats else []
        warnings += _warnings(reported, row)
        cards.append(Card(title_of(roles), f"Design {reported.number(row)}", figures, warnings=warnings, row=row))
    intro = (
        "Each is the best at one objective, whatever that costs in the others. "
        "Percentages are against the baseline at its own speeds."
    )
    return Fold("The ends of the front", [Text(intro), Cards(cards)])
