"""A shortlist in words and rows, for the terminal and the report alike."""

import json
import math
from collections.abc import Iterator
from functools import cached_property
from itertools import product

import numpy as np
import xarray as xr

from evaluators.records import Floats
from explorer.decision.changes import SPEED
from explorer.decision.explaining import EACH
from explorer.labelled import LEG_SPEED, MEAN_SPEED_MADE, MEAN_SPEED_PLANNED, leg_speeds_sailed
from explorer.metrics import metric_named
from explorer.results.front import objectives_of, resolution_of
from explorer.results.resolution import PAYBACK, TIME, finite_values
from explorer.schema.options import split_option_path
from explorer.wording import (
    best_of,
    figure,
    heading_of,
    listing,
    noun_of,
    readable,
    span_of_speeds,
    speed_label,
    to_order,
)

SAFE = 0.85  # a lower chance of being feasible is warned of
MOST_LEGS = 8  # with a row each


def _percent(chance: float) -> str:
    return "-" if math.isnan(chance) else f"{math.floor(100 * chance + 1e-9)} %"


def _tenths(value: float) -> str:
    return f"{round(value, 1) + 0.0:.1f}"


def _leeway(low: float, high: float, others: str) -> str:
    if low < high:
        return f"{plain_number(low)} to {plain_number(high)}"
    return "only this" if low == high else f"or {others}" if others else ""


def _speed_made(made_kn: float, planned_kn: float) -> str:
    made, planned = span_of_speeds([made_kn]), span_of_speeds([planned_kn])
    return made if made == planned else f"{made} ({planned} planned)"


def _worth(is_fitted: bool, year: float, worth: float) -> str:
    if math.isnan(worth):
        return "needed" if is_fitted else "cannot be added"
    amount = f"{'+' * (worth > 0)}{figure(worth)}"
    return amount if is_fitted else f"{amount} from {year:.0f}"


def _price(value: float) -> str:
    return readable(float(f"{value:.2g}"))


class Summary:
    """A *place* is a plant's index; its number is one more. A row is a heading, and then a cell for each plant."""

    def __init__(self, plants: xr.Dataset) -> None:
        self.plants, self.metric = plants, str(plants.attrs["decided_by"])
        self.featured = plants.sel(design=plants["featured_design"].values)
        self.places, self.objectives = range(plants.sizes[EACH]), objectives_of(plants)
        self.names = [f"Plant {place + 1}" for place in self.places]
        self.split = [str(name).removeprefix("saving_") for name in plants.data_vars if str(name).startswith("saving_")]
        is_money = metric_named(self.metric).needs_capex
        also_shown = json.loads(plants.attrs.get("also_shown", "[]"))
        self.metrics = list(dict.fromkeys([self.metric, *self.objectives, *["capex"] * is_money, *also_shown]))

    @cached_property
    def curves(self) -> list[dict[str, Floats]]:
        """The metrics of each plant's designs, fastest first."""
        columns = {name: self.plants[name].values for name in {TIME, *self.metrics, *self.split}}
        owners = (self.plants["plant"].values == place + 1 for place in self.places)
        return [{name: values[own] for name, values in columns.items()} for own in owners]

    @cached_property
    def roles(self) -> list[list[str]]:
        """What each plant is the best at, at any of its speeds. A tie goes to the earlier one."""
        resolution, roles = resolution_of(self.plants), [[] for _ in self.places]  # type: ignore[var-annotated]
        best = np.array([resolution.points(curve).min(axis=0) for curve in self.curves])
        is_best = best <= best.min(axis=0) + resolution.slack(best.min(axis=0))
        roles[0].append(best_of(self.metric))
        shown = resolution.points(self.featured)
        for name, column, own in zip(self.objectives, is_best.T, shown.T, strict=True):
            if not column.all() and best_of(name) not in roles[place := int(column.argmax())]:
                elsewhere = "can go fastest" if name == TIME else f"{best_of(name)} at other speeds"
                roles[place].append(elsewhere if own[place] > own.min() else best_of(name))
        for place, role in self._lesser_roles():
            roles[place] = roles[place] or [role]
        return [own or ["a compromise"] for own in roles]

    def _lesser_roles(self) -> Iterator[tuple[int, str]]:
        hours, curves = self.plants[TIME].values, self.curves
        ends = {"fast": 0.05, "slow": 0.95} if TIME in self.objectives and np.ptp(hours) else {}
        for (word, share), name in product(ends.items(), self.split):
            at = hours.min() + share * np.ptp(hours)
            values = (np.interp(at, one[TIME], finite_values(one, [name])[:, 0], np.inf, np.inf) for one in curves)
            yield int(np.argmin(list(values))), f"{best_of(name)} when {word}"

    def noun_of(self, metric: str) -> str:
        """Return what a metric is called, with its year if it is of one voyage in a life that changes."""
        year = self.plants.attrs.get("first_year") if metric_named(metric).summed and metric != TIME else None
        return f"{noun_of(metric)} in {year}" if year else noun_of(metric)

    def figure_of(self, place: int, metric: str) -> str:
        """Return a plant's figure with its unit. A payback is "never" only where the plant also loses money."""
        variable = self.featured[metric]
        value = float(variable.values[place])
        if metric == PAYBACK and value == math.inf and "npv" in self.featured:
            npv = self.featured["npv"].values[place]
            if npv > 0 or npv == -math.inf:
                return "not defined"
        return figure(value, variable.attrs["units"])

    def savings(self, place: int, metric: str) -> dict[str, float]:
        """By change, in per cent of the baseline's."""
        baseline = float(self.plants[f"baseline_{metric}"])
        shares = zip(self.plants["change"].values.tolist(), self.plants[f"saving_{metric}"].values[place], strict=True)
        return {change: 100 * float(share) / baseline for change, share in shares if baseline and share == share}

    def against_baseline(self, place: int) -> str:
        def amount(total: float, metric: str) -> str:
            size = f"{abs(total):.1f} % {'less' if total > 0 else 'more'}" if abs(total) >= 0.05 else "the same"
            return f"{size} {self.noun_of(metric)}"

        if not (known := {name: own for name in self.split[:2] if (own := self.savings(place, name))}):
            can_sail = np.isfinite(self.plants["baseline_fuel_t"])
            return "It is the baseline." if can_sail else "The baseline cannot sail this voyage, so there is no saving."
        in_all = [amount(sum(own.values()), name) for name, own in known.items()]
        text = f"Against the baseline it gives {listing(in_all)}."
        own = next(iter(known.values()))
        if list(own) == [SPEED] and abs(own[SPEED]) >= 0.05:
            return f"{text} All of that comes from its speeds."
        equal = {
            name: float(self.plants[f"like_for_like_{name}"][place] / self.plants[f"baseline_{name}"]) for name in known
        }
        if abs(own.get(SPEED, 0.0)) >= 0.05 and min(equal.values()) > 0:
            plant = [amount((sum(own.values()) - own[SPEED]) / equal[name], name) for name, own in known.items()]
            return f"{text} At equal speeds it gives {listing(plant)}."
        return text

    def warnings(self, place: int) -> list[str]:
        said = str(self.plants["caveats"].values[place]).splitlines()
        if self.featured[TIME].values[place] > (limit := self.plants.attrs["within_h"]) * (1 + 1e-9):
            said.insert(
                0, f"It cannot make the voyage within {readable(float(limit), 'h')}, and is shown at its fastest."
            )
        for name in ("chance_feasible_fresh", "chance_feasible"):
            if name in self.plants and (chance := self.featured[name].values[place]) < SAFE:
                remedy = " Ask for more with search.min_chance_feasible." * ("chance_feasible_fresh" not in self.plants)
                return [f"It is feasible in only {_percent(chance)} of the uncertain cases.{remedy}", *said]
        return said

    def own_warnings(self, place: int) -> list[str]:
        """Those that the headline does not give."""
        said = " ".join(self.warnings(0))
        return [text for text in self.warnings(place) if text.removesuffix(".") not in said]

    @property
    def headline(self) -> str:
        limit = float(self.plants.attrs["within_h"])
        within = f" within {readable(limit, 'h')}" if math.isfinite(limit) else ""
        return f"Plant 1 has the {best_of(self.metric)}{within}. {self.against_baseline(0)}"

    @property
    def remarks(self) -> list[str]:
        return json.loads(self.plants.attrs["remarks"])

    @property
    def basis(self) -> str:
        """At which speeds the plants are shown."""
        if self.plants.sizes["leg"] == 0:
            return ""
        if not self.plants.attrs["at_knee"]:
            return f"Each is shown at the speeds of its {best_of(self.metric)}."
        return (
            f"The {noun_of(self.metric)} puts no price on time, so each is shown within the time of the balanced "
            'design. To set your own, use show --shortlist --where "voyage_time_h<=HOURS".'
        )

    @property
    def leeway_basis(self) -> str:
        chance = " in the cases that its chance asks for" * ("guards" in self.plants.attrs)
        return f"where one value may go alone, with the plant feasible{chance} and no objective over 1 % worse"

    @property
    def chances_basis(self) -> str:
        slowing = " On a step of fixed speed, or over several departures or sea states, each slows down by itself."
        return (
            f"A plant beats another in a case if it is feasible there and has the {best_of(self.metric)}. "
            f"The baseline sails at the plant's speeds.{slowing * self.slows_down}"
        )

    @property
    def price_sentence(self) -> str:
        if "best_plant" not in self.plants:
            return ""
        low, high, best = (self.plants[name].values.tolist() for name in ("price_from", "price_to", "best_plant"))
        price = readable(float(self.plants.attrs["fuel_price"]), self.plants["price_to"].attrs["units"])
        opening = f"The fuel {self.plants.attrs['priced_fuel']} costs {price} in the study."
        if self.plants.attrs.get("fuel_price_is_path"):
            opening = (
                f"The fuel {self.plants.attrs['priced_fuel']} starts at {price}, and its whole path is scaled here."
            )
        speeds = ", with speeds chosen for that price" * (self.plants.sizes["leg"] > 0)
        if len(best) == 1:
            return f"{opening} Plant {best[0]} is the best from {_price(low[0])} to {_price(high[0])}{speeds}."
        spans = [f"plant {plant} up to about {_price(top)}" for plant, top in zip(best[:-1], high, strict=False)]
        return f"{opening} The best is {listing([*spans, f'plant {best[-1]} above that'])}{speeds}."

    def metric_rows(self) -> Iterator[list[str]]:
        for name in self.metrics:
            is_first_year = name == "capex" and "life_capex" in self.metrics
            unit = self.plants[name].attrs["units"]
            cells = (self.figure_of(place, name).removesuffix(f" {unit}") for place in self.places)
            yield [heading_of(self.plants[name]) + " (first year)" * is_first_year, *cells]

    @cached_property
    def slows_down(self) -> bool:
        """Whether any plant makes less than its planned speeds."""
        if MEAN_SPEED_MADE not in self.featured:
            return False
        made, planned = (self.featured[name].values for name in (MEAN_SPEED_MADE, MEAN_SPEED_PLANNED))
        return bool((made < planned * (1 - 1e-9)).any())

    def speed_rows(self) -> Iterator[list[str]]:
        for name in (MEAN_SPEED_PLANNED, MEAN_SPEED_MADE) if self.slows_down else ():
            yield [heading_of(self.plants[name]), *(span_of_speeds([speed]) for speed in self.featured[name].values)]
        if self.plants.sizes["leg"]:
            speeds = leg_speeds_sailed(self.featured).values
            yield ["Leg speeds, kn", *(span_of_speeds(own.tolist()) for own in speeds)]
            hours = (curve[TIME] for curve in self.curves)
            spans = (dict.fromkeys(figure(float(end)) for end in (own.min(), own.max())) for own in hours)
            yield ["Its range of time, h", *map(" to ".join, spans)]

    def leg_rows(self) -> Iterator[list[str]]:
        """The speed made on each leg, with the planned one beside it where that is more."""
        if self.plants.sizes["leg"] > MOST_LEGS:
            return
        made, planned = leg_speeds_sailed(self.featured), self.featured[LEG_SPEED].transpose("design", "leg")
        for place, leg in enumerate(self.plants["leg"].values):
            yield [f"{speed_label(leg)}, kn", *map(_speed_made, made.values[:, place], planned.values[:, place])]

    def variable_rows(self) -> Iterator[tuple[list[str], list[str]]]:
        """Each with the row of what stays within 1 %."""
        near = [
            self.plants[name].transpose("variable", EACH).values for name in ("near_from", "near_to", "near_choices")
        ]
        for path, *columns in zip(self.plants["variable"].values.tolist(), *near, strict=True):
            if "option" in self.plants and split_option_path(path)[1] in ("fitted", "year"):
                continue  # `option_rows` has these
            if set(cells := list(map(plain_number, self.featured[path].values.tolist()))) != {"-"}:
                spans = [_leeway(*near) for near in zip(*(column.tolist() for column in columns), strict=True)]
                yield [heading_of(self.plants[path]), *cells], ["within 1 %", *spans]

    def option_rows(self) -> Iterator[tuple[list[str], list[str]]]:
        """Yield whether each plant has an option, with the row of what having it is worth."""
        for name in self.plants["option"].values.tolist() if "option" in self.plants else ():
            own = self.plants.sel(option=name)
            fitted, years, worths = (own[f"option_{key}"].values.tolist() for key in ("fitted", "year", "worth"))
            cells = [f"from {year:.0f}" if has else "no" for has, year in zip(fitted, years, strict=True)]
            yield (
                [f"Option {name}", *cells],
                [f"worth, {own['option_worth'].units}", *map(_worth, fitted, years, worths)],
            )

    @property
    def options_basis(self) -> str:
        return (
            "An option's worth is the present value that having it saves over the life, with all else the same: "
            "what dropping it alone would lose, or what adding it alone would gain. "
            "One cannot be added if another excludes it, or if the plant would be infeasible."
        )

    def saving_rows(self, metric: str) -> Iterator[list[str]]:
        savings = [self.savings(place, metric) for place in self.places]
        for change in (
            change for change in self.plants["change"].values.tolist() if any(change in own for own in savings)
        ):
            yield [change, *(_tenths(own[change]) if change in own else "" for own in savings)]
        if any(savings):
            yield ["in all", *(_tenths(sum(own.values())) for own in savings)]

    def chance_rows(self) -> Iterator[list[str]]:
        for name in filter(self.plants.__contains__, ("chance_feasible", "chance_feasible_fresh")):
            yield [self.plants[name].attrs["long_name"], *map(_percent, self.featured[name].values)]
        for rival in self.plants["rival"].values.tolist() if "rival" in self.plants else ():
            if np.isfinite(wins := self.plants["chance_better"].sel(rival=rival).values).any():
                yield [f"Chance to beat {'the ' * (rival == 'baseline')}{rival}", *map(_percent, wins)]


def plain_number(value: float | str) -> str:
    """Return a variable's value as it would be ordered, or a choice by its name."""
    return to_order(value) if isinstance(value, float) else readable(value)
