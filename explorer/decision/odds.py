"""How sure the choice is: over the study's distributions, and over the price of fuel."""

from typing import NamedTuple

import numpy as np

from evaluators.constants import TONNE
from evaluators.records import Floats, Ints
from explorer.decision.question import Question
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


def _with_speeds_made(question: Question, designs: Floats, planned: Floats) -> Floats:
    """Return `planned`, rows of a scenario and leg speeds, with the speeds that the plants make in each scenario.

    Over several departures or sea states a leg has no one speed, so there the plan stays.
    """
    model, legs = question.whole_model, len(question.model.legs)
    if not (legs and may_slow_down(model, designs)) or len(question.study.baseline.route.weather.weights) > 1:
        return planned
    made = leg_speeds_made(model.in_scenarios, in_each_scenario(designs, common_scenarios(question.study)))
    return np.hstack([planned[:, :-legs], np.fmin(planned[:, -legs:], made)])


def chances_to_win(question: Question, featured: Evaluated) -> Floats:
    """By plant and rival, the baseline first: the share of scenarios in which it is better by the deciding metric.

    It must also be feasible there. The baseline sails at the plant's speeds, and a plant that is too slow is not
    compared with the others.
    """
    study, samples, hardware = question.study, common_scenarios(question.study), question.space.hardware
    ours = question.whole_model.in_scenarios.evaluate(in_each_scenario(featured.designs, samples))
    at_its_speeds = _with_speeds_made(
        question, featured.designs, in_each_scenario(featured.designs[:, hardware:], samples)
    )
    theirs = Model(study, (), question.model.legs, variant=BASELINE).in_scenarios.evaluate(at_its_speeds)
    own, baseline = (
        finite_values(one.metrics, [question.metric]).reshape(featured.count, -1) for one in (ours, theirs)
    )
    own[ours.violation.reshape(own.shape) > 0] = np.inf
    in_time = question.in_time(featured)
    comparable = in_time & in_time[:, None] & ~np.eye(len(own), dtype=bool)
    wins = np.where(comparable, (own[:, None] < own).mean(axis=2), np.nan)
    return np.column_stack([(own < baseline - 1e-9 * np.abs(baseline)).mean(axis=1), wins])


class BestPrices(NamedTuple):
    """The ranges of the price of `fuel`, in rising order, and the place of the best plant in each."""

    fuel: str
    price: float
    edges: Floats
    plants: Ints
    is_path: bool  # the prices are those of the first year


def _main_fuel(question: Question, featured: Evaluated) -> tuple[str, float]:
    """The one that the baseline spends most on, or the first plant where the baseline cannot sail."""
    detail = question.baseline
    if not detail.totals["sails"][0]:
        detail = question.whole_model.detail(featured.designs[0])
    lives, fuels = detail.lives.lives, detail.ship[0]["fuels"]
    prices = np.nan_to_num(TONNE * fuels["price_per_kg"] * fuels["price_factor"])
    bills = np.nan_to_num(prices * lives.accounts["burnt"][0, 0])
    names = detail.layout.resolved.spec.fuel_names
    return (names[bills.argmax()], float(f"{prices[bills.argmax()]:.12g}")) if bills.any() else ("", 0.0)


def best_prices(question: Question, curves: list[Evaluated], featured: Evaluated) -> BestPrices | None:
    """None unless plants are compared by a cost that turns on the price of fuel. Other fuels keep their prices."""
    fuel, price = _main_fuel(question, featured)
    model, own = question.whole_model, question.study.baseline.spec.fuels.get(fuel)
    keys = (f"fuels.{fuel}.price_per_t", f"fuels.{fuel}.price_factor")
    is_chosen = any(overlap(key, variable.path) for key in keys for variable in model.variables)
    is_priced = price and metric_named(question.metric).needs_energy_prices
    if question.in_time(featured).sum() < 2 or is_chosen or not is_priced:
        return None
    prices, factors = price * PRICE_FACTORS, (own.price_factor if own else 1.0) * PRICE_FACTORS
    model = Model(
        question.study, [Variable(keys[1], factors[0], factors[-1], drawn=True), *model.variables], model.legs
    )
    tried = [curve.designs[question.in_time(curve)] for curve in curves]  # the best speed moves with the price
    found = model.evaluate(in_each_scenario(np.vstack(tried), factors[:, None])).metrics
    costs = finite_values(found, [question.metric]).reshape(-1, len(prices))
    fine = np.geomspace(prices[0], prices[-1], 2001)
    least = np.array([np.interp(fine, prices, cost) for cost in costs]).argmin(axis=0)
    winner = np.repeat(np.arange(len(tried)), list(map(len, tried)))[least]
    starts = np.flatnonzero(np.diff(winner, prepend=-1))
    return BestPrices(fuel, price, fine[[*starts, -1]], winner[starts], is_path(value_at(own, "price_per_t")))
