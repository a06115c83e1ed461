"""What a shortlisted plant saves against the baseline, why, and when it pays back, in sentences."""

import math
import re
from dataclasses import replace
from typing import NamedTuple

from explorer.decision.changes import ARRANGEMENT, CIRCUMSTANCES, FUEL, OTHER, SPEED
from explorer.decision.parts import Part
from explorer.decision.summary import Summary
from explorer.metrics import metric_named
from explorer.model.evaluation import variant_detail
from explorer.results.resolution import PAYBACK, TIME
from explorer.study.study import Study
from explorer.study.variables import BASELINE
from explorer.wording import LEAST_PERCENT, capitalised, figure, in_words, listing, more_or_less

_CHANGES_IN_WORDS = {
    SPEED: "the speeds",
    CIRCUMSTANCES: "another voyage or other prices",
    FUEL: "the choice of fuel",
    ARRANGEMENT: "the arrangement",
    OTHER: "other changes",
    "engine": "the main engine",
    "shore power": "shore power",
    "air lubrication": "air lubrication",
    "operation": "the way it is run",
}
SAME_TIME = 0.002  # share of the voyage time


class Saving(NamedTuple):
    """A plant's saving in one metric against the baseline. A negative one is a loss."""

    metric: str
    noun: str  # "annual cost"
    unit: str
    percent: float  # at equal speeds; NaN where the two ships can sail at no one set of speeds
    amount: float  # the same in the metric's unit
    percent_in_all: float  # with each ship at its own speeds

    @property
    def amount_in_words(self) -> str:
        """The size of the saving or loss with its unit, such as "1,970 GJ a voyage"."""
        text = figure(abs(self.amount), self.unit)
        return f"{text} a voyage" if metric_named(self.metric).summed else text


def savings_of(summary: Summary, place: int) -> list[Saving]:
    """Return the saving in the deciding metric and in fuel; nothing where the plant is the baseline or that fails."""
    found = []
    for metric in summary.split[:2]:
        if shares := summary.savings(place, metric):
            baseline = summary.plants[f"baseline_{metric}"]
            at_equal_speeds = float(summary.plants[f"like_for_like_{metric}"][place]) or math.nan
            in_all = sum(shares.values())
            amount = (in_all - shares.get(SPEED, 0.0)) / 100 * float(baseline)
            if math.isnan(at_equal_speeds):
                amount = math.nan
            percent = 100 * amount / at_equal_speeds
            found.append(Saving(metric, summary.noun_of(metric), baseline.attrs["units"], percent, amount, in_all))
    return found


def _in_all(savings: list[Saving]) -> str:
    return listing([more_or_less(-one.percent_in_all, one.noun) for one in savings])


def _speeds_compared(summary: Summary, place: int) -> str:
    """Return at whose speeds the saving is taken; nothing where no speeds are chosen."""
    plants, metric = summary.plants, summary.split[0]
    if plants.sizes["leg"] == 0:
        return ""
    if math.isclose(plants[f"like_for_like_{metric}"].values[place], plants[f"baseline_{metric}"].item()):
        return "the baseline's speeds"
    return "speeds that this plant can make"


def basis_sentence(summary: Summary, place: int) -> str:
    """Return at which speeds the savings hold, for where they stand without their sentence."""
    speeds = _speeds_compared(summary, place)
    return f"The savings are at {speeds}." if speeds else ""


def capital_sentence(capex: float, baseline_capex: float, currency: str) -> str:
    """Return what a plant costs to buy, beside the baseline; nothing where that is the same or not known."""
    extra = capex - baseline_capex
    if not math.isfinite(extra) or math.isclose(capex, baseline_capex):
        return ""
    return f"It costs {figure(abs(extra), currency)} {'more' if extra > 0 else 'less'} to buy."


def saving_sentence(summary: Summary, place: int) -> str:
    """Return what the machinery saves, with the baseline at the same speeds."""
    savings = savings_of(summary, place)
    if not savings:
        return summary.against_baseline(place)
    if any(math.isnan(one.percent) for one in savings):
        return (
            f"Against the baseline it gives {_in_all(savings)}, each at its own speeds. "
            "The two cannot be compared at equal speeds."
        )
    if list(summary.savings(place, savings[0].metric)) == [SPEED]:
        return "At equal speeds it saves nothing against the baseline."
    amounts = [
        more_or_less(-one.percent, one.noun)
        + (f" ({one.amount_in_words})" if abs(one.percent) >= LEAST_PERCENT else "")
        for one in savings
    ]
    speeds = _speeds_compared(summary, place)
    return f"Against the baseline at equal speeds it gives {listing(amounts)}{f', at {speeds}' if speeds else ''}."


def speed_sentence(summary: Summary, place: int, baseline_h: float) -> str:
    """Return what the plant's own speeds add to its saving; nothing where they add nothing."""
    savings = savings_of(summary, place)
    if not any(abs(one.percent_in_all - one.percent) >= LEAST_PERCENT for one in savings):
        return ""
    hours = float(summary.featured[TIME].values[place])
    if abs(hours / baseline_h - 1) < SAME_TIME:
        return f"With its own speeds on the legs, in the same time, it gives {_in_all(savings)}."
    pace = "slower" if hours > baseline_h else "faster"
    times = f"{figure(hours, 'h')} a voyage in place of {figure(baseline_h, 'h')}"
    return f"At its own {pace} speeds, {times}, it gives {_in_all(savings)}."


def _drive_in_words(parts: list[Part], baseline_parts: list[Part]) -> str:
    """Return which of the propeller and the gearbox has changed. Their saving is one bar."""
    # A propeller's speed is left out, since it follows from the gearbox.
    unchanged = [replace(part, suffix="") for part in baseline_parts]
    changed = [part.key.split(".") for part in parts if replace(part, suffix="") not in unchanged]
    nouns = [f"the {noun}" for noun in ("propeller", "gearbox") if any(noun in key for key in changed)]
    return " with ".join(nouns) or "the propeller"


def _change_in_words(change: str, parts: list[Part], baseline_parts: list[Part]) -> str:
    """Return what a sentence calls one of the changes that a saving is split among."""
    if change.startswith("option "):
        return f"the {in_words(change.removeprefix('option '))} option"
    if change == "propeller":
        return _drive_in_words(parts, baseline_parts)
    machines = {part.noun for part in parts if part.key.startswith("shaft_machine")}
    if change == "shaft machine" and len(machines) == 1:
        return f"the {machines.pop()}"
    return _CHANGES_IN_WORDS.get(change, f"the {change}")


def reason_sentence(summary: Summary, place: int, parts: list[Part], baseline_parts: list[Part]) -> str:
    """Return which changes the saving in the deciding metric comes from, largest first, and which take from it."""
    savings = savings_of(summary, place)
    if not savings:
        return ""
    saving = savings[0]
    shares = summary.savings(place, saving.metric)
    if not math.isnan(saving.percent):  # so that they add up to the saving at equal speeds
        plants = summary.plants
        scale = float(plants[f"baseline_{saving.metric}"] / plants[f"like_for_like_{saving.metric}"][place])
        shares = {bar: share * scale for bar, share in shares.items() if bar != SPEED}
    gains: list[str] = []
    losses: list[str] = []
    for bar, share in sorted(shares.items(), key=lambda item: -abs(item[1])):
        if abs(share) >= LEAST_PERCENT:
            changes = " with ".join(_change_in_words(one, parts, baseline_parts) for one in re.split(", | and ", bar))
            (gains if share > 0 else losses).append(f"{changes} ({abs(share):,.1f} %)")
    clauses = []
    if gains:
        clauses.append(f"the saving in {saving.noun} comes from {listing(gains)}")
    if losses:
        clauses.append(f"{'some of it is lost through' if gains else f'{saving.noun} rises with'} {listing(losses)}")
    return f"{capitalised(', and '.join(clauses))}." if clauses else ""


def _why_no_payback(study: Study, capex: float, npv: float, other: str) -> str:
    """Return why a plant with a positive net present value has no payback time."""
    worth = f"Its net present value is still {figure(npv, study.currency)}"
    economics = study.baseline.spec.economics
    if capex < variant_detail(study, study.reference).metrics["capex"]:
        when = " in some years" if economics.pricing == "each_year" else ""
        return f"It has no payback time: it is cheaper to buy than {other}, but no cheaper to run{when}. {worth}."
    return (
        f"It has no payback time against {other}, since plain sums of cash leave it behind. "
        f"{worth}, which counts later costs for less, and what the equipment is worth at the end."
    )


def reference_in_words(study: Study) -> str:
    """Return what a sentence calls the ship that payback is taken against, which `--set` leaves as the file has her."""
    if study.reference != BASELINE:
        return f"the variant “{in_words(study.reference)}”"
    changes_the_ship = any(not study.shares(BASELINE, path) for path, _ in study.overrides)
    return "the ship in the study file" if changes_the_ship else "the baseline"


def payback_sentence(summary: Summary, place: int, study: Study) -> str:
    """Return when the plant pays back; nothing where it has no prices, or is the ship that it is taken against."""
    featured = summary.featured
    years, npv, capex = (
        float(featured[name].values[place]) if name in featured else math.nan for name in (PAYBACK, "npv", "capex")
    )
    other = reference_in_words(study)
    if summary.plants.sizes["leg"] and math.isfinite(years):
        other += " at this plant's speeds"
    if math.isnan(years) or years == npv == 0:
        return ""
    if npv == -math.inf:
        return f"No payback can be given, since {other} cannot sail at its speeds."
    if math.isinf(years) and npv > 0:
        return _why_no_payback(study, capex, npv, other)
    life = study.baseline.spec.economics.lifetime_years
    worth = (
        f", and its net present value over {life:g} years is {figure(npv, study.currency)}"
        if math.isfinite(npv)
        else ""
    )
    if math.isinf(years):
        return f"It never pays back against {other}{worth}."
    if years == 0:
        return f"It pays from the first day against {other}{worth}."
    if years > life:
        return f"It does not pay back against {other} within the ship's life{worth}."
    undiscounted = " without discounting" if npv < 0 else ""
    return f"It pays back in {figure(years, 'years')}{undiscounted} against {other}{worth}."
