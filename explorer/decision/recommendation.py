"""The answer to a search, in the words that the report and the terminal share.

`Recommendation(shortlist)` has a `PlantAdvice` for each plant, of which the first is the one to order.
All text is plain, and holds users' names as they are, so a page must escape it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr

from evaluators.records import Floats
from explorer.decision.doubts import in_plain_words, without_remedy
from explorer.decision.parts import Part, differences, joined_like_parts
from explorer.decision.savings import (
    Saving,
    basis_sentence,
    capital_sentence,
    payback_sentence,
    reason_sentence,
    saving_sentence,
    savings_of,
    speed_sentence,
)
from explorer.decision.specification import specification, specification_of_variant
from explorer.decision.summary import COMPROMISE, Summary
from explorer.metrics import metric_named
from explorer.model.evaluation import variant_detail
from explorer.model.model import Detail
from explorer.results.front import reopen, was_improving
from explorer.results.resolution import PAYBACK, TIME, Resolution
from explorer.results.selection import Condition, filters_of
from explorer.study.variables import BASELINE
from explorer.wording import (
    LEAST_PERCENT,
    best_of,
    capitalised,
    counted,
    figure,
    in_sentence,
    in_words,
    listing,
    more_or_less,
    noun_of,
    readable,
)

STILL_IMPROVING = "The search was still improving when it ended. Ask for more with run --resume and more --evaluations."
NOTICEABLE_OPTION = 0.001  # of the life-cycle cost
_SIGNS_IN_WORDS = {"<=": "at most ", ">=": "at least ", "<": "under ", ">": "over ", "!=": "other than "}


class KeyFigure(NamedTuple):
    """A figure that stands by itself, as on a tile: "Annual cost", "8.89 million", "USD/year"."""

    metric: str
    label: str
    value: str
    unit: str  # empty where the value is a word
    note: str  # such as "2.1 % less at equal speeds"; may be empty


@dataclass(frozen=True, eq=False)
class PlantAdvice:
    """What is said of one plant. A sentence is empty where there is nothing to say."""

    number: int  # from 1, as `export --plant` takes it
    role: str  # what it is on the shortlist for: "Least annual cost"
    design: Floats  # at the speeds that it is shown at, for `Recommendation.model`
    parts: list[Part]  # the whole plant
    order: str  # "a 7,300 kW main engine, a 6.4 m propeller at 98 rpm and ..."; for a refit, only what changes
    figures: list[KeyFigure]
    savings: list[Saving]  # the numbers in `saving`
    saving: str  # against the baseline at equal speeds
    saving_basis: str  # at which speeds `savings` hold
    capital: str  # what it costs to buy, beside the baseline
    speed: str  # what its own speeds add to that
    payback: str
    reason: str  # which changes the saving comes from
    doubts: list[str]  # weightiest first. A later plant has only those that the first has not
    differences: list[str]  # from the first plant, as phrases: "no shore connection"
    trade_off: str  # its figures against the first plant's

    @property
    def name(self) -> str:
        return f"Plant {self.number}"

    @property
    def brief_doubts(self) -> list[str]:
        """The doubts for a client, without the advice on which key of the study to set."""
        return [without_remedy(doubt) for doubt in self.doubts]

    @property
    def difference(self) -> str:
        """The `differences` as one sentence."""
        return f"It has {listing(self.differences)}." if self.differences else ""


def _condition_in_words(front: xr.Dataset, condition: Condition) -> str:
    attrs = front[condition.name].attrs if condition.name in front else {}
    label = in_sentence(attrs.get("long_name", condition.name))
    value, unit = condition.text.strip("'\""), attrs.get("units", "1")
    shows_unit = unit != "1" and value[-1:].isdigit()
    return f"{label} {_SIGNS_IN_WORDS.get(condition.sign, '')}{value}{f' {unit}' if shows_unit else ''}"


def filter_in_words(front: xr.Dataset) -> str:
    """Return what a front was narrowed by, such as "voyage time at most 480 h"; nothing for a whole front."""
    return listing([_condition_in_words(front, condition) for condition in filters_of(front)])


def _with_any_speeds(designs: Floats, variables: int) -> Floats:
    """Fill in the speeds that are missing, which a variant that sails another voyage takes no notice of."""
    return np.hstack([designs[:, :variables], np.nan_to_num(designs[:, variables:], nan=1.0)])


class Recommendation:
    """A shortlist in words. Pass the `baseline` where it has been sailed already."""

    def __init__(self, shortlist: xr.Dataset, baseline: Detail | None = None) -> None:
        self.summary = Summary(shortlist)
        self.model, designs = reopen(self.summary.featured)
        self.study = self.model.study
        self.baseline = baseline or variant_detail(self.study, BASELINE)
        self.is_refit = bool(self.study.baseline.spec.economics.existing)
        self.filter = filter_in_words(shortlist)
        self._designs = _with_any_speeds(designs, len(self.study.variables))
        self._parts = [specification(self.model, design) for design in self._designs]
        self.baseline_parts = self._parts_of_variant(BASELINE)
        self.plants = [self._advice(place) for place in self.summary.places]
        self.first = self.plants[0]

    @property
    def headline(self) -> str:
        """What to order, as one sentence. It names the filter, if there is one."""
        verb = "refit her with" if self.is_refit else "order"
        advice = f"{verb} {self.first.order}" if self.first.order else "keep her as she is"
        return f"For {self.filter}, {advice}." if self.filter else f"{capitalised(advice)}."

    @property
    def why(self) -> str:
        """What the first plant is the best at."""
        limit_h = float(self.summary.plants.attrs["within_h"])
        is_in_filter = any(condition.name == TIME for condition in filters_of(self.summary.plants))
        within = f" within {readable(limit_h, 'h')} a voyage" if math.isfinite(limit_h) and not is_in_filter else ""
        return f"Of the plants found, it has the {best_of(self.summary.metric)}{within}."

    @property
    def scope(self) -> str:
        """How many designs the shortlist was chosen from. Only those of a whole search are called the front."""
        plants = counted(len(self.plants), "plant")
        designs = counted(int(self.summary.plants.attrs["chosen_from"]), "design")
        among = f"kept for {self.filter}" if self.filter else "on the front"
        return f"{plants} {'stands' if len(self.plants) == 1 else 'stand'} for the {designs} {among}."

    def order_table(self) -> tuple[list[str], list[list[str]]]:
        """Return the headings and rows of a table with each part of the baseline and of every plant."""
        ships = [self.baseline_parts, *self._parts]
        cells = [{part.key: part for part in parts} for parts in ships]
        rows = []
        for key in dict.fromkeys(part.key for parts in (*self._parts, ships[0]) for part in parts):
            own = [parts.get(key) for parts in cells]
            label = next(part.label for part in (*own[1:], own[0]) if part)
            rows.append([label, *(_cell(part, label) for part in own)])
        return ["", "Baseline", *self.summary.names], rows

    def _parts_of_variant(self, variant: str) -> list[Part]:
        return specification_of_variant(self.study, variant, [part for parts in self._parts for part in parts])

    @cached_property
    def _parts_paid_for(self) -> list[Part]:
        parts = self._parts_of_variant(self.study.existing)
        return [part for part in parts if not part.key.startswith("options.")]

    def _order(self, parts: list[Part]) -> str:
        if self.is_refit:
            return listing(differences(parts, self._parts_paid_for))
        phrases = [part.phrase for part in joined_like_parts(parts) if not part.is_minor]
        return listing(phrases) or "the ship in the study"

    def _advice(self, place: int) -> PlantAdvice:
        summary, parts = self.summary, self._parts[place]
        savings = savings_of(summary, place)
        doubts = summary.own_warnings(place) if place else [*self._doubts_on_the_search(), *summary.warnings(0)]
        return PlantAdvice(
            number=place + 1,
            role=self._role(place),
            design=self._designs[place],
            parts=parts,
            order=self._order(parts),
            figures=[self._key_figure(place, metric, savings) for metric in summary.metrics],
            savings=savings,
            saving=saving_sentence(summary, place),
            saving_basis=basis_sentence(summary, place) if savings else "",
            capital=capital_sentence(
                float(summary.featured["capex"].values[place]), self.baseline.metrics["capex"], self.study.currency
            ),
            speed=speed_sentence(summary, place, float(self.baseline.metrics[TIME])),
            payback=payback_sentence(summary, place, self.study),
            reason=reason_sentence(summary, place, parts, self.baseline_parts),
            doubts=[in_plain_words(doubt, summary.plants["variable"].values.tolist()) for doubt in doubts],
            differences=differences(parts, self._parts[0]),
            trade_off=self._trade_off(place) if place else "",
        )

    def _doubts_on_the_search(self) -> Iterator[str]:
        """Yield the signs that there is a better plant than the first."""
        plants = self.summary.plants
        if was_improving(plants):
            yield STILL_IMPROVING
        if "option" not in plants or not metric_named(self.summary.metric).needs_capex:
            return
        least_gain = NOTICEABLE_OPTION * abs(float(self.summary.featured["life_cost"].values[0]))
        is_fitted, worths = plants["option_fitted"].values[0], plants["option_worth"].values[0]
        for name, has_it, worth in zip(plants["option"].values.tolist(), is_fitted, worths, strict=True):
            gain = -worth if has_it else worth
            if gain > least_gain:
                change = f"{'Dropping' if has_it else 'Adding'} the {in_words(name)} option"
                yield f"{change} would save {figure(gain, self.study.currency)} more over its life."

    def _role(self, place: int) -> str:
        """Return what a plant is the best at. For one that is the best at nothing, say where it beats the first."""
        summary = self.summary
        if summary.roles[place] != [COMPROMISE]:
            return capitalised(", ".join(summary.roles[place]))
        metrics = [name for name in (*summary.objectives, "capex") if name in summary.metrics]
        points = Resolution.of(summary.featured, metrics).points(summary.featured)
        gains = points[0] - points[place]
        if 100 * gains.max() < LEAST_PERCENT:
            return "Better at other speeds"
        metric = metrics[gains.argmax()]
        better = "Shorter" if metric in (TIME, PAYBACK) else "More" if metric_named(metric).more_is_better else "Less"
        return f"{better} {noun_of(metric)} than plant 1"

    def _key_figure(self, place: int, metric: str, savings: list[Saving]) -> KeyFigure:
        variable = self.summary.featured[metric]
        value, unit = float(variable.values[place]), variable.attrs["units"]
        unit = unit if math.isfinite(value) and unit != "1" else ""
        text = self.summary.figure_of(place, metric).removesuffix(f" {unit}")
        note = ""
        for saving in savings:
            if saving.metric == metric and not math.isnan(saving.percent):
                note = more_or_less(-saving.percent, "at equal speeds")
        if metric == TIME and math.isfinite(baseline_h := float(self.baseline.metrics[TIME])):
            note = f"the baseline takes {figure(baseline_h, 'h')}"
        return KeyFigure(metric, variable.attrs["long_name"], text, unit, note)

    def _trade_off(self, place: int) -> str:
        """Return a later plant's figures against the first plant's, each at the speeds that it is shown at."""
        summary, changes = self.summary, []
        capital = ["capex"] if "capex" in summary.metrics and "life_capex" not in summary.objectives else []
        energy = ["energy_gj"] if "energy_gj" in summary.split[:2] else []  # where a tonne of fuel is no measure
        for metric in dict.fromkeys([summary.metric, *summary.objectives, *energy, *capital]):
            own, first = summary.featured[metric].values[[place, 0]].tolist()
            noun, unit = summary.noun_of(metric), summary.featured[metric].attrs["units"]
            if metric == PAYBACK:
                texts = [summary.figure_of(one, metric) for one in (place, 0)]
                if texts[0] != texts[1] and math.isfinite(own):
                    changes.append(f"a payback of {texts[0]}")
            elif not math.isfinite(own - first) or own == first:
                continue
            elif first <= 0 or metric_named(metric).against_reference:  # a share of it would mean nothing
                changes.append(f"{figure(abs(own - first), unit)} {'more' if own > first else 'less'} {noun}")
            elif abs(percent := 100 * (own / first - 1)) >= LEAST_PERCENT:
                changes.append(more_or_less(percent, noun))
        return f"Against plant 1 it has {listing(changes)}." if changes else ""


def _cell(part: Part | None, label: str) -> str:
    """Return a part's entry in the row `label`, with its noun where that is another."""
    if part is None:
        return "-"
    return part.specification if label.lower().startswith(part.noun.lower()) else f"{part.noun}, {part.specification}"
