"""The rows of a shortlist's tables, for the terminal and the report alike.

A row is a heading, and then a cell for each plant.
"""

import math
from collections.abc import Iterator

import numpy as np

from explorer.decision.explaining import EACH
from explorer.decision.summary import Summary, whole_percent
from explorer.labelled import LEG_SPEED, MEAN_SPEED_MADE, MEAN_SPEED_PLANNED, leg_speeds_sailed
from explorer.results.resolution import TIME
from explorer.schema.options import split_option_path
from explorer.wording import best_of, figure, heading_of, in_words, readable, span_of_speeds, speed_label, to_order

Row = list[str]
MOST_LEGS = 8  # with a row each
OPTIONS_BASIS = (
    "An option's worth is the present value that having it saves over the life, with all else the same: "
    "what dropping it alone would lose, or what adding it alone would gain. "
    "One cannot be added if another excludes it, or if the plant would be infeasible."
)


def metric_rows(summary: Summary) -> Iterator[Row]:
    """Yield the deciding metric, the objectives and the other figures of money."""
    for name in summary.metrics:
        heading = heading_of(summary.plants[name])
        if name == "capex" and "life_capex" in summary.metrics:
            heading += " (first year)"
        unit = summary.plants[name].attrs["units"]
        yield [heading, *(summary.figure_of(place, name).removesuffix(f" {unit}") for place in summary.places)]


def slowing_rows(summary: Summary) -> Iterator[Row]:
    """Yield the mean speeds planned and made, if some plant slows down."""
    if summary.slows_down:
        for name in (MEAN_SPEED_PLANNED, MEAN_SPEED_MADE):
            speeds = summary.featured[name]
            yield [heading_of(speeds), *(span_of_speeds([speed]) for speed in speeds.values)]


def speed_rows(summary: Summary) -> Iterator[Row]:
    """Yield the speeds that each plant is shown at, and the voyage times that it can make."""
    yield from slowing_rows(summary)
    if summary.plants.sizes["leg"]:
        leg_speeds = leg_speeds_sailed(summary.featured).values
        yield ["Leg speeds, kn", *(span_of_speeds(own.tolist()) for own in leg_speeds)]
        yield ["Its range of time, h", *(_span_of_hours(curve[TIME]) for curve in summary.curves)]


def _span_of_hours(hours: np.ndarray) -> str:
    return " to ".join(dict.fromkeys(figure(float(end)) for end in (hours.min(), hours.max())))


def _speed_made(made_kn: float, planned_kn: float) -> str:
    made, planned = span_of_speeds([made_kn]), span_of_speeds([planned_kn])
    return made if made == planned else f"{made} ({planned} planned)"


def leg_rows(summary: Summary) -> Iterator[Row]:
    """Yield the speed made on each leg, with the planned one beside it where that is more."""
    if summary.plants.sizes["leg"] > MOST_LEGS:
        return
    made = leg_speeds_sailed(summary.featured).values
    planned = summary.featured[LEG_SPEED].transpose("design", "leg").values
    for column, leg in enumerate(summary.plants["leg"].values):
        yield [f"{speed_label(leg)}, kn", *map(_speed_made, made[:, column], planned[:, column])]


def _value_in_words(value: float | str) -> str:
    """Return a variable's value as it would be ordered, or a choice by its name."""
    return to_order(value) if isinstance(value, float) else in_words(readable(value))


def _ranges_in_words(summary: Summary, column: int) -> Iterator[str]:
    """Yield, for each plant, the values of the variable in `column` with which it stays within 1 %."""

    def by_plant(name: str) -> np.ndarray:
        return summary.plants[name].variable.transpose(EACH, "variable").values[:, column]

    lows, highs = by_plant("near_from"), by_plant("near_to")
    if "matched_from" in summary.plants:  # they are NaN where no other value can follow
        lows, highs = np.fmin(lows, by_plant("matched_from")), np.fmax(highs, by_plant("matched_to"))
    for low, high, other_choices in zip(lows, highs, by_plant("near_choices"), strict=True):
        if low < high:
            yield f"{to_order(low)} to {to_order(high)}"
        elif low == high:
            yield "only this"
        else:
            yield f"or {in_words(other_choices)}" if other_choices else ""


def variable_rows(summary: Summary) -> Iterator[tuple[Row, Row]]:
    """Yield each variable's values, with the row of what stays within 1 %."""
    for column, path in enumerate(summary.plants["variable"].values.tolist()):
        if "option" in summary.plants and split_option_path(path)[1] in ("fitted", "year"):
            continue  # `option_rows` has these
        values = [_value_in_words(value) for value in summary.featured[path].values.tolist()]
        if set(values) != {"-"}:
            yield [heading_of(summary.plants[path]), *values], ["within 1 %", *_ranges_in_words(summary, column)]


def ranges_basis(summary: Summary) -> str:
    """Return what the ranges in `variable_rows` mean."""
    plants = summary.plants
    cases = " in the cases that its chance asks for" if "guards" in plants.attrs else ""
    basis = f"A range shows how far one value may move, with the plant feasible{cases} and no objective 1 % worse."
    if "matched_from" in plants and plants["matched_from"].notnull().any():
        return f"{basis} Pitch, diameter and shaft speed move together: as one changes, another is matched to it."
    return f"{basis} All other values stay."


def _worth_in_words(is_fitted: bool, year: float, worth: float) -> str:
    if math.isnan(worth):
        return "needed" if is_fitted else "cannot be added"
    amount = f"+{figure(worth)}" if worth > 0 else figure(worth)
    return amount if is_fitted else f"{amount} from {year:.0f}"


def option_rows(summary: Summary) -> Iterator[tuple[Row, Row]]:
    """Yield whether each plant has an option, with the row of what having it is worth."""
    if "option" not in summary.plants:
        return
    for name in summary.plants["option"].values.tolist():
        option = summary.plants.sel(option=name)
        fitted, years, worths = (option[f"option_{key}"].values.tolist() for key in ("fitted", "year", "worth"))
        cells = [f"from {year:.0f}" if is_fitted else "no" for is_fitted, year in zip(fitted, years, strict=True)]
        worth_row = [f"worth, {option['option_worth'].units}", *map(_worth_in_words, fitted, years, worths)]
        yield [f"Option {in_words(name)}", *cells], worth_row


def _tenths(value: float) -> str:
    return f"{round(value, 1) + 0.0:.1f}"  # adding zero turns -0.0 into 0.0


def saving_rows(summary: Summary, metric: str) -> Iterator[Row]:
    """Yield what each change saves, in per cent of the baseline's `metric`, and then the sum."""
    savings = [summary.savings(place, metric) for place in summary.places]
    for change in summary.plants["change"].values.tolist():
        if any(change in own for own in savings):
            yield [in_words(change), *(_tenths(own[change]) if change in own else "" for own in savings)]
    if any(savings):
        yield ["in all", *(_tenths(sum(own.values())) for own in savings)]


def chance_rows(summary: Summary) -> Iterator[Row]:
    """Yield each plant's chance of being feasible, and of beating the baseline and each other plant."""
    plants = summary.plants
    for name in ("chance_feasible", "chance_feasible_fresh"):
        if name in plants:
            yield [plants[name].attrs["long_name"], *map(whole_percent, summary.featured[name].values)]
    if "rival" not in plants:
        return
    for rival in plants["rival"].values.tolist():
        wins = plants["chance_better"].sel(rival=rival).values
        if np.isfinite(wins).any():
            yield [f"Chance to beat {'the baseline' if rival == 'baseline' else rival}", *map(whole_percent, wins)]


def chances_basis(summary: Summary) -> str:
    """Return what the chances in `chance_rows` mean."""
    basis = (
        f"A plant beats another in a case if it is feasible there and has the {best_of(summary.metric)}. "
        "The baseline sails at the plant's speeds."
    )
    if summary.slows_down:
        basis += " On a step of fixed speed, or over several departures or sea states, each slows down by itself."
    return basis
