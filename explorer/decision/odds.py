"""How sure the choice is: over the study's distributions, and over the price of fuel."""

from typing import NamedTuple

import numpy as np

from evaluators.records import Floats
from explorer.decision.question import Question
from explorer.metrics import metric_named
from explorer.model.model import Model, crossed
from explorer.results.resolution import finite_values
from explorer.search.archive import Evaluated
from explorer.sensitivity.uncertainty import common_scenarios
from explorer.study.variables import BASELINE, Variable

PRICE_FACTORS = np.array([0.25, 0.5, 1.0, 2.0, 4.0])
SPEEDS_TRIED = 4  # of each plant, since the best speed moves with the price


def chances_to_win(question: Question, featured: Evaluated) -> Floats:
    """By plant and rival, the baseline first: the share of scenarios in which it is better by the deciding metric.

    The baseline sails at the plant's speeds. A ship that cannot sail a scenario loses it, and a plant that is too slow
    is not compared with the others.
    """
    study, samples, hardware = question.study, common_scenarios(question.study), question.space.hardware

    def values(model: Model, designs: Floats) -> Floats:
        found = model.in_scenarios.evaluate(crossed(designs, samples)).metrics
        return finite_values(found, [question.metric]).reshape(len(designs), -1)

    own = values(question.whole_model, featured.designs)
    baseline = values(Model(study, (), question.model.legs, variant=BASELINE), featured.designs[:, hardware:])
    in_time = question.in_time(featured)
    comparable = in_time & in_time[:, None] & ~np.eye(len(own), dtype=bool)
    wins = np.where(comparable, (own[:, None] < own).mean(axis=2), np.nan)
    return np.column_stack([(own < baseline - 1e-9 * np.abs(baseline)).mean(axis=1), wins])


class BestPrices(NamedTuple):
    """By plant, the prices of `fuel` between which it is the best. NaN where it never is."""

    fuel: str
    price: float
    low: Floats
    high: Floats


def _main_fuel(question: Question, featured: Evaluated) -> tuple[str, float]:
    """The one that the baseline spends most on, or the first plant where the baseline cannot sail."""
    detail = question.baseline
    if not detail.totals["sails"][0]:
        detail = question.whole_model.detail(featured.designs[0])
    ship = detail.layout.resolved.spec
    prices = {name: (ship.fuels[name].price_per_t or 0.0) if name in ship.fuels else 0.0 for name in ship.fuel_names}
    bills = {
        name: price * burnt for (name, price), burnt in zip(prices.items(), detail.totals["burnt"][0], strict=False)
    }
    name = max(bills, key=bills.__getitem__, default="")
    return name, prices[name] if bills.get(name) else 0.0


def best_prices(question: Question, curves: list[Evaluated], featured: Evaluated) -> BestPrices | None:
    """None unless plants are compared by a cost that turns on the price of fuel. Other fuels keep their prices."""
    fuel, price = _main_fuel(question, featured)
    path, model = f"fuels.{fuel}.price_per_t", question.whole_model
    is_chosen = any(path.startswith(variable.path) for variable in model.variables)
    if len(curves) < 2 or is_chosen or not (price and metric_named(question.metric).needs_energy_prices):
        return None
    prices = price * PRICE_FACTORS
    model = Model(question.study, [Variable(path, prices[0], prices[-1], drawn=True), *model.variables], model.legs)
    timely = [curve.designs[question.in_time(curve)] for curve in curves]
    tried = [
        np.vstack([design, own[:: len(own) // SPEEDS_TRIED + 1]]) if len(own) else own
        for design, own in zip(featured.designs, timely, strict=True)
    ]
    found = model.evaluate(crossed(np.vstack(tried), prices[:, None])).metrics
    costs = finite_values(found, [question.metric]).reshape(-1, len(prices))
    fine = np.geomspace(prices[0], prices[-1], 2001)
    least = np.array([np.interp(fine, prices, cost) for cost in costs]).argmin(axis=0)
    winner = np.repeat(np.arange(len(tried)), list(map(len, tried)))[least]
    spans = [fine[winner == plant][[0, -1]] if plant in winner else [np.nan] * 2 for plant in range(len(tried))]
    return BestPrices(fuel, price, *np.transpose(spans))
