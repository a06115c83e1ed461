"""Which plant is the best when all fuels get dearer or cheaper together."""

from typing import NamedTuple

import numpy as np

from evaluators.constants import TONNE
from evaluators.records import Floats, Ints
from explorer.decision.context import ShortlistContext
from explorer.metrics import metric_named
from explorer.model.model import Model, in_each_scenario
from explorer.results.resolution import finite_values
from explorer.schema.options import overlap
from explorer.schema.paths import value_at
from explorer.schema.years import is_path
from explorer.search.archive import Evaluated
from explorer.study.variables import Variable

PRICE_FACTORS = np.array([0.25, 0.5, 1.0, 2.0, 4.0])  # at which the plants are priced
FINE_FACTORS = np.geomspace(PRICE_FACTORS[0], PRICE_FACTORS[-1], 2001)  # at which their costs are interpolated


class BestPrices(NamedTuple):
    """The ranges of the price of the main `fuel`, in rising order, and the place of the best plant in each."""

    fuel: str
    price: float
    edges: Floats
    plants: Ints
    is_path: bool  # the prices are those of the first year


def _main_fuel(context: ShortlistContext, featured: Evaluated) -> tuple[str, float]:
    """Return the fuel that the baseline spends most on, or else the first plant, and its price for a tonne."""
    detail = context.baseline
    if not detail.totals["sails"][0]:
        detail = context.whole_model.detail(featured.designs[0])
    fuels = detail.ship[0]["fuels"]
    prices = np.nan_to_num(TONNE * fuels["price_per_kg"] * fuels["price_factor"])
    bills = np.nan_to_num(prices * detail.lives.lives.accounts["burnt"][0, 0])
    if not bills.any():
        return "", 0.0
    main = bills.argmax()
    return detail.layout.resolved.spec.fuel_names[main], float(f"{prices[main]:.12g}")


def _fuels_of(context: ShortlistContext, designs: Floats) -> list[str]:
    """Return the fuels that the baseline or one of the designs may burn in some year."""
    layouts = [context.baseline.layout, *context.whole_model.builder.first_and_last_layouts(designs)]
    burners = (burner for layout in layouts for burner in layout.resolved.spec.plant.burners.values())
    return list(dict.fromkeys(fuel for burner in burners for _, fuel in burner.named_fuels))


def _costs_by_factor(context: ShortlistContext, designs: Floats, fuels: list[str]) -> Floats:
    """Return the deciding metric by design and price factor."""
    stated = context.study.baseline.spec.fuels
    factors = np.outer(PRICE_FACTORS, [stated[fuel].price_factor if fuel in stated else 1.0 for fuel in fuels])
    prices = [
        Variable(f"fuels.{fuel}.price_factor", low, high, drawn=True)
        for fuel, low, high in zip(fuels, factors[0], factors[-1], strict=True)
    ]
    model = Model(context.study, [*prices, *context.whole_model.variables], context.whole_model.legs)
    metrics = model.evaluate(in_each_scenario(designs, factors)).metrics
    return finite_values(metrics, [context.metric]).reshape(len(designs), len(PRICE_FACTORS))


def best_prices(context: ShortlistContext, plants: list[Evaluated], featured: Evaluated) -> BestPrices | None:
    """Return the best plant at each price, or None unless plants are compared by a cost that turns on the prices."""
    main_fuel, price = _main_fuel(context, featured)
    fuels = _fuels_of(context, featured.designs)
    price_paths = [f"fuels.{fuel}.{key}" for fuel in fuels for key in ("price_per_t", "price_factor")]
    is_searched = any(overlap(path, one.path) for path in price_paths for one in context.whole_model.variables)
    is_priced = price and metric_named(context.metric).needs_energy_prices
    if context.in_time(featured).sum() < 2 or is_searched or not is_priced:
        return None

    designs = [plant.designs[context.in_time(plant)] for plant in plants]  # the best speed moves with the price
    place_of_design = np.repeat(np.arange(len(plants)), [len(own) for own in designs])
    costs = _costs_by_factor(context, np.vstack(designs), fuels)
    cheapest = np.argmin([np.interp(FINE_FACTORS, PRICE_FACTORS, cost) for cost in costs], axis=0)
    winners = place_of_design[cheapest]
    starts = np.flatnonzero(np.diff(winners, prepend=-1))
    stated_price = value_at(context.study.baseline.spec.fuels.get(main_fuel), "price_per_t")
    return BestPrices(main_fuel, price, price * FINE_FACTORS[[*starts, -1]], winners[starts], is_path(stated_price))
