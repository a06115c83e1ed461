"""How sure the choice is: over the study's distributions, and over the price of fuel."""

from typing import NamedTuple

import numpy as np

from evaluators.constants import TONNE
from evaluators.records import Floats, Ints
from explorer.decision.context import ShortlistContext
from explorer.metrics import metric_named
from explorer.model.model import Model, in_each_scenario
from explorer.model.slowing import leg_speeds_made, may_slow_down
from explorer.results.resolution import finite_values
from explorer.schema.options import overlap
from explorer.schema.paths import value_at
from explorer.schema.years import is_path
from explorer.search.archive import Evaluated
from explorer.sensitivity.uncertainty import common_scenarios
from explorer.study.variables import BASELINE, Variable

PRICE_FACTORS = np.array([0.25, 0.5, 1.0, 2.0, 4.0])


def _with_speeds_made(context: ShortlistContext, designs: Floats, planned: Floats) -> Floats:
    """Return `planned`, rows of a scenario and leg speeds, with the speeds that the plants make in each scenario.

    Over several departures or sea states a leg has no one speed, so there the plan stays.
    """
    model, legs = context.whole_model, len(context.model.legs)
    if not (legs and may_slow_down(model, designs)) or len(context.study.baseline.route.weather.weights) > 1:
        return planned
    made = leg_speeds_made(model.in_scenarios, in_each_scenario(designs, common_scenarios(context.study)))
    return np.hstack([planned[:, :-legs], np.fmin(planned[:, -legs:], made)])


def chances_to_win(context: ShortlistContext, featured: Evaluated) -> Floats:
    """Return, by plant and rival, the share of scenarios in which it is feasible and better by the deciding metric.

    The first rival is the baseline. She sails at the plant's speeds, and a plant that is too slow is not
    compared with the others.
    """
    scenarios = common_scenarios(context.study)
    plants = context.whole_model.in_scenarios.evaluate(in_each_scenario(featured.designs, scenarios))
    planned = in_each_scenario(featured.designs[:, context.space.hardware :], scenarios)
    baseline_model = Model(context.study, (), context.model.legs, variant=BASELINE)
    baselines = baseline_model.in_scenarios.evaluate(_with_speeds_made(context, featured.designs, planned))

    by_plant = (featured.count, len(scenarios))
    own = finite_values(plants.metrics, [context.metric]).reshape(by_plant)
    own[plants.violation.reshape(by_plant) > 0] = np.inf
    baseline = finite_values(baselines.metrics, [context.metric]).reshape(by_plant)
    beats_baseline = (own < baseline - 1e-9 * np.abs(baseline)).mean(axis=1)

    in_time = context.in_time(featured)
    is_comparable = in_time & in_time[:, None] & ~np.eye(featured.count, dtype=bool)
    beats_plants = np.where(is_comparable, (own[:, None] < own).mean(axis=2), np.nan)
    return np.column_stack([beats_baseline, beats_plants])


class BestPrices(NamedTuple):
    """The ranges of the price of `fuel`, in rising order, and the place of the best plant in each."""

    fuel: str
    price: float
    edges: Floats
    plants: Ints
    is_path: bool  # the prices are those of the first year


def _main_fuel(context: ShortlistContext, featured: Evaluated) -> tuple[str, float]:
    """The one that the baseline spends most on, or the first plant where the baseline cannot sail."""
    detail = context.baseline
    if not detail.totals["sails"][0]:
        detail = context.whole_model.detail(featured.designs[0])
    lives, fuels = detail.lives.lives, detail.ship[0]["fuels"]
    prices = np.nan_to_num(TONNE * fuels["price_per_kg"] * fuels["price_factor"])
    bills = np.nan_to_num(prices * lives.accounts["burnt"][0, 0])
    names = detail.layout.resolved.spec.fuel_names
    return (names[bills.argmax()], float(f"{prices[bills.argmax()]:.12g}")) if bills.any() else ("", 0.0)


def best_prices(context: ShortlistContext, curves: list[Evaluated], featured: Evaluated) -> BestPrices | None:
    """None unless plants are compared by a cost that turns on the price of fuel. Other fuels keep their prices."""
    fuel, price = _main_fuel(context, featured)
    model, own = context.whole_model, context.study.baseline.spec.fuels.get(fuel)
    keys = (f"fuels.{fuel}.price_per_t", f"fuels.{fuel}.price_factor")
    is_chosen = any(overlap(key, variable.path) for key in keys for variable in model.variables)
    is_priced = price and metric_named(context.metric).needs_energy_prices
    if context.in_time(featured).sum() < 2 or is_chosen or not is_priced:
        return None
    prices, factors = price * PRICE_FACTORS, (own.price_factor if own else 1.0) * PRICE_FACTORS
    model = Model(context.study, [Variable(keys[1], factors[0], factors[-1], drawn=True), *model.variables], model.legs)
    tried = [curve.designs[context.in_time(curve)] for curve in curves]  # the best speed moves with the price
    found = model.evaluate(in_each_scenario(np.vstack(tried), factors[:, None])).metrics
    costs = finite_values(found, [context.metric]).reshape(-1, len(prices))
    fine = np.geomspace(prices[0], prices[-1], 2001)
    least = np.array([np.interp(fine, prices, cost) for cost in costs]).argmin(axis=0)
    winner = np.repeat(np.arange(len(tried)), list(map(len, tried)))[least]
    starts = np.flatnonzero(np.diff(winner, prepend=-1))
    return BestPrices(fuel, price, fine[[*starts, -1]], winner[starts], is_path(value_at(own, "price_per_t")))
