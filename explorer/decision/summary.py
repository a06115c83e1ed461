"""What a stored shortlist holds on each plant: its figures, its role, its savings and its warnings."""

import json
import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import xarray as xr

from evaluators.records import Floats
from explorer.decision.changes import SPEED
from explorer.decision.explaining import EACH
from explorer.labelled import MEAN_SPEED_MADE, MEAN_SPEED_PLANNED
from explorer.metrics import metric_named
from explorer.results.front import objectives_of, resolution_of
from explorer.results.resolution import PAYBACK, TIME, finite_values
from explorer.wording import LEAST_PERCENT, best_of, figure, fuel_name, listing, more_or_less, noun_of, readable

SAFE_CHANCE = 0.85  # a lower chance of being feasible is warned of
COMPROMISE = "a compromise"  # the role of a plant that is the best at nothing
_PACES = {"fast": 0.05, "slow": 0.95}  # as shares of the way from the shortest voyage to the longest


def whole_percent(chance: float) -> str:
    """Return a chance in per cent, rounded down so that only a certain one reads as 100."""
    return "-" if math.isnan(chance) else f"{math.floor(100 * chance + 1e-9)} %"


def _rough_price(value: float) -> str:
    return readable(float(f"{value:.2g}"))


class Summary:
    """A shortlist, ready to be read. A *place* is a plant's index; its number is one more."""

    def __init__(self, plants: xr.Dataset) -> None:
        self.plants = plants
        self.metric = str(plants.attrs["decided_by"])
        self.objectives = objectives_of(plants)
        self.featured = plants.sel(design=plants["featured_design"].values)
        self.places = range(plants.sizes[EACH])
        self.names = [f"Plant {place + 1}" for place in self.places]

    @cached_property
    def metrics(self) -> list[str]:
        """The metrics to show, with the deciding one first."""
        capital = ["capex"] if metric_named(self.metric).needs_capex else []
        also_shown = json.loads(self.plants.attrs.get("also_shown", "[]"))
        return list(dict.fromkeys([self.metric, *self.objectives, *capital, *also_shown]))

    @cached_property
    def split(self) -> list[str]:
        """The metrics whose saving is split among the changes. The first two are the deciding one and fuel."""
        names = map(str, self.plants.data_vars)
        return [name.removeprefix("saving_") for name in names if name.startswith("saving_")]

    @cached_property
    def curves(self) -> list[dict[str, Floats]]:
        """The metrics of each plant's designs, fastest first."""
        columns = {name: self.plants[name].values for name in {TIME, *self.metrics, *self.split}}
        numbers = self.plants["plant"].values
        return [{name: values[numbers == place + 1] for name, values in columns.items()} for place in self.places]

    @cached_property
    def roles(self) -> list[list[str]]:
        """What each plant is the best at, at any of its speeds. A tie goes to the earlier one."""
        resolution = resolution_of(self.plants)
        best_of_each = np.array([resolution.points(curve).min(axis=0) for curve in self.curves])
        best = best_of_each.min(axis=0)
        is_best = best_of_each <= best + resolution.slack(best)
        as_shown = resolution.points(self.featured)

        roles: list[list[str]] = [[] for _ in self.places]
        roles[0].append(best_of(self.metric))
        for column, name in enumerate(self.objectives):
            place = int(is_best[:, column].argmax())
            if is_best[:, column].all() or best_of(name) in roles[place]:
                continue
            if as_shown[place, column] <= as_shown[:, column].min():
                roles[place].append(best_of(name))
            else:
                roles[place].append("can go fastest" if name == TIME else f"{best_of(name)} at other speeds")
        for place, role in self._roles_at_a_pace():
            roles[place] = roles[place] or [role]
        return [own or [COMPROMISE] for own in roles]

    def _roles_at_a_pace(self) -> Iterator[tuple[int, str]]:
        """Yield the place of the best plant on a fast and on a slow voyage, with the words for that."""
        hours = self.plants[TIME].values
        if TIME not in self.objectives or np.ptp(hours) == 0:
            return
        for pace, share in _PACES.items():
            time = hours.min() + share * np.ptp(hours)
            for name in self.split:
                values = [
                    np.interp(time, curve[TIME], finite_values(curve, [name])[:, 0], left=np.inf, right=np.inf)
                    for curve in self.curves
                ]
                yield int(np.argmin(values)), f"{best_of(name)} when {pace}"

    @cached_property
    def slows_down(self) -> bool:
        """Whether any plant makes less than its planned speeds."""
        if MEAN_SPEED_MADE not in self.featured:
            return False
        made, planned = (self.featured[name].values for name in (MEAN_SPEED_MADE, MEAN_SPEED_PLANNED))
        return bool((made < planned * (1 - 1e-9)).any())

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
        """Return what each change of a plant saves, in per cent of the baseline's `metric`."""
        baseline = float(self.plants[f"baseline_{metric}"])
        if baseline == 0:
            return {}
        changes = self.plants["change"].values.tolist()
        amounts = self.plants[f"saving_{metric}"].values[place].tolist()
        by_change = zip(changes, amounts, strict=True)
        return {change: 100 * amount / baseline for change, amount in by_change if not math.isnan(amount)}

    def against_baseline(self, place: int) -> str:
        """Return what a plant saves in all, and then at equal speeds."""
        savings = {metric: own for metric in self.split[:2] if (own := self.savings(place, metric))}
        if not savings:
            can_sail = np.isfinite(self.plants["baseline_fuel_t"])
            return "It is the baseline." if can_sail else "The baseline cannot sail this voyage, so there is no saving."
        in_all = [more_or_less(-sum(own.values()), self.noun_of(metric)) for metric, own in savings.items()]
        text = f"Against the baseline it gives {listing(in_all)}."

        deciding = next(iter(savings.values()))
        if abs(deciding.get(SPEED, 0.0)) < LEAST_PERCENT:
            return text
        if list(deciding) == [SPEED]:
            return f"{text} All of that comes from its speeds."
        of_machinery = []
        for metric, own in savings.items():
            scale = float(self.plants[f"like_for_like_{metric}"][place] / self.plants[f"baseline_{metric}"])
            if not scale > 0:  # NaN where the two ships can sail at no one set of speeds
                return text
            of_machinery.append(more_or_less((own[SPEED] - sum(own.values())) / scale, self.noun_of(metric)))
        return f"{text} At equal speeds it gives {listing(of_machinery)}."

    def _warning_on_chance(self, place: int) -> list[str]:
        was_asked_for = "chance_feasible_fresh" in self.plants
        remedy = "" if was_asked_for else " Ask for more with search.min_chance_feasible."
        for name in ("chance_feasible_fresh", "chance_feasible"):
            if name in self.plants and (chance := self.featured[name].values[place]) < SAFE_CHANCE:
                return [f"It is feasible in only {whole_percent(chance)} of the uncertain cases.{remedy}"]
        return []

    def warnings(self, place: int) -> list[str]:
        """Return what to doubt in a plant, weightiest first."""
        warnings = self._warning_on_chance(place)
        limit_h = float(self.plants.attrs["within_h"])
        if self.featured[TIME].values[place] > limit_h * (1 + 1e-9):
            warnings.append(f"It cannot make the voyage within {readable(limit_h, 'h')}, and is shown at its fastest.")
        return warnings + str(self.plants["caveats"].values[place]).splitlines()

    def own_warnings(self, place: int) -> list[str]:
        """Return those of a plant's warnings that the first plant does not have."""
        of_the_first = " ".join(self.warnings(0))
        return [text for text in self.warnings(place) if text.removesuffix(".") not in of_the_first]

    @property
    def headline(self) -> str:
        """What the first plant is the best at, and what it saves."""
        limit_h = float(self.plants.attrs["within_h"])
        within = f" within {readable(limit_h, 'h')}" if math.isfinite(limit_h) else ""
        return f"Plant 1 has the {best_of(self.metric)}{within}. {self.against_baseline(0)}"

    @property
    def remarks(self) -> list[str]:
        """What should be said of the front as a whole."""
        return json.loads(self.plants.attrs["remarks"])

    @property
    def basis(self) -> str:
        """At which speeds the plants are shown."""
        if self.plants.sizes["leg"] == 0:
            return ""
        if not self.plants.attrs["at_knee"]:
            return f"Each is shown at the speeds of its {best_of(self.metric)}."
        return (
            f"The {noun_of(self.metric)} puts no price on time, so each is shown within a time from the middle of the "
            'front. To set your own, use show --shortlist --where "voyage_time_h<=HOURS".'
        )

    @property
    def price_sentence(self) -> str:
        """Which plant is the best at other prices of fuel."""
        if "best_plant" not in self.plants:
            return ""
        attrs = self.plants.attrs
        fuel = fuel_name(attrs["priced_fuel"])
        unit = self.plants["price_to"].attrs["units"]
        price = readable(float(attrs["fuel_price"]), unit)
        if attrs.get("fuel_price_is_path"):
            opening = f"The price of {fuel} starts at {price}, and its whole path is scaled here."
        else:
            opening = f"The price of {fuel} is {price} in the study."
        if attrs.get("fuel_prices_move_together"):
            condition = "If the prices of all fuels move in step with it, and all other prices stay"
        else:  # a shortlist of an older format
            condition = "If it moves while all other prices stay"

        lows, highs, best = (self.plants[name].values.tolist() for name in ("price_from", "price_to", "best_plant"))
        if len(best) == 1:
            winners = f"plant {best[0]} from {_rough_price(lows[0])} to {_rough_price(highs[0])}"
        else:
            spans = [f"plant {one} up to about {_rough_price(top)}" for one, top in zip(best[:-1], highs, strict=False)]
            winners = listing([*spans, f"plant {best[-1]} from there to {_rough_price(highs[-1])}"])
        speeds = ", with speeds chosen for each price" if self.plants.sizes["leg"] else ""
        return f"{opening} {condition}, the best of these is {winners} {unit}{speeds}."
