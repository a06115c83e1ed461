"""What a shortlist says of each plant: why it wins, how far its values may move, and its odds.

The work is cut into pieces that return plain arrays, which can be spread and kept in a checkpoint.
"""

import json
from functools import partial

import numpy as np
import xarray as xr

from explorer.decision.caveats import caveats
from explorer.decision.changes import place_in_order
from explorer.decision.context import ShortlistContext
from explorer.decision.fuel_prices import best_prices
from explorer.decision.matched_ranges import matched_ranges
from explorer.decision.odds import chances_to_win
from explorer.decision.options import option_variables, option_worths
from explorer.decision.ranges import near_optimal_ranges
from explorer.decision.shapley import Shares
from explorer.decision.waterfall import metrics_to_split, waterfall
from explorer.labelled import labelled
from explorer.metrics import metric_named
from explorer.results.passes import Arrays, Passes, Piece
from explorer.search.archive import Evaluated
from explorer.sensitivity.uncertainty import with_uncertainty
from explorer.wording import listing

EACH = "shortlisted"  # the dimension of what is known of a plant as a whole; it holds their numbers
PRICES = "price_range"


def _waterfall_and_caveats(context: ShortlistContext, design: Evaluated) -> Arrays:
    shares, at_equal_speeds = waterfall(context, design.designs[0])
    return {
        "bars": np.array(json.dumps(list(shares))),
        "savings": np.array(list(shares.values())),
        "at_equal_speeds": at_equal_speeds,
        "caveats": np.array("\n".join(caveats(context, design, shares))),
    }


def _shares_in(plant: Arrays) -> Shares:
    return dict(zip(map(tuple, json.loads(plant["bars"].item())), plant["savings"], strict=True))


def _ranges(context: ShortlistContext, featured: Evaluated) -> Arrays:
    near = near_optimal_ranges(context, featured)
    matched_low, matched_high = matched_ranges(context, featured, near)
    return {
        "low": near.low,
        "high": near.high,
        "others": near.other_choices.astype(str),
        "matched_low": matched_low,
        "matched_high": matched_high,
    }


def _saving_variables(context: ShortlistContext, plants: list[Arrays]) -> tuple[dict[str, xr.Variable], list[str]]:
    """Return the plants' savings by change in each metric, and the names of the changes."""
    names, shares = metrics_to_split(context), [_shares_in(plant) for plant in plants]
    bars = sorted({bar for own in shares for bar in own}, key=lambda bar: sorted(map(place_in_order, bar)))
    savings = np.array([[own.get(bar, [np.nan] * len(names)) for bar in bars] for own in shares])
    savings = savings.reshape(len(shares), len(bars), len(names))
    at_equal_speeds = np.array([plant["at_equal_speeds"] for plant in plants])
    variables = {}
    for column, name in enumerate(names):
        label, unit = metric_named(name).label, metric_named(name).unit_in(context.study.currency)
        variables[f"saving_{name}"] = labelled((EACH, "change"), savings[..., column], f"{label}: saving", unit)
        variables[f"baseline_{name}"] = labelled((), context.baseline.metrics[name], f"{label}: baseline", unit)
        equal = at_equal_speeds[:, column]
        variables[f"like_for_like_{name}"] = labelled(EACH, equal, f"{label}: baseline at equal speeds", unit)
    return variables, [listing(sorted(bar, key=place_in_order)) for bar in bars]


def explained(context: ShortlistContext, featured: Evaluated, passes: Passes) -> xr.Dataset:
    """Return the savings, caveats, options and near-optimal ranges of each plant's featured design."""
    pieces: list[Piece] = [partial(_ranges, context, featured), partial(option_worths, context, featured.designs)]
    for row in range(featured.count):
        pieces.append(partial(_waterfall_and_caveats, context, featured.rows(slice(row, row + 1))))
    near, worths, *plants = passes.in_pieces("shortlist, savings", context.whole_model, featured.designs, pieces)
    variables, changes = _saving_variables(context, plants)
    said = np.array([plant["caveats"].item() for plant in plants], dtype=object)
    variables["caveats"] = labelled(EACH, said, "What its saving rests on, one to a line")
    variables |= option_variables(context, worths, EACH)
    dims = (EACH, "variable")
    variables["near_from"] = labelled(dims, near["low"], "Least value that stays within 1 %")
    variables["near_to"] = labelled(dims, near["high"], "Greatest value that stays within 1 %")
    variables["near_choices"] = labelled(dims, near["others"].astype(object), "Other choices that stay within 1 %")
    variables["matched_from"] = labelled(dims, near["matched_low"], "Least value when another is matched to it")
    variables["matched_to"] = labelled(dims, near["matched_high"], "Greatest value when another is matched to it")
    paths = [variable.path for variable in context.model.variables]
    return xr.Dataset(variables, {"change": np.array(changes, dtype=str), "variable": np.array(paths, dtype=str)})


def _wins(context: ShortlistContext, featured: Evaluated) -> Arrays:
    return {"chances": chances_to_win(context, featured)} if "chance_feasible" in context.front else {}


def _prices(context: ShortlistContext, plants: list[Evaluated], featured: Evaluated) -> Arrays:
    prices = best_prices(context, plants, featured)
    return {name: np.asarray(value) for name, value in prices._asdict().items()} if prices else {}


def with_odds(
    result: xr.Dataset, context: ShortlistContext, plants: list[Evaluated], featured: Evaluated, passes: Passes
) -> xr.Dataset:
    """Return the shortlist with its uncertainty, each plant's chance to win, and the best plant by fuel price."""
    if context.metric in context.study.user_metrics:
        return result
    pieces = [partial(_wins, context, featured), partial(_prices, context, plants, featured)]
    wins, prices = passes.in_pieces("shortlist, odds", context.whole_model, featured.designs, pieces)
    if wins:
        if context.can_evaluate:
            result = with_uncertainty(result, context.whole_model, passes, "shortlist, uncertainty")
        rivals = ["baseline", *(f"plant {number}" for number in result[EACH].values)]
        chances = labelled((EACH, "rival"), wins["chances"], "Chance of being better")
        result = result.assign(chance_better=chances).assign_coords(rival=rivals)
    if prices:
        unit = f"{context.study.currency}/t"
        result["price_from"] = labelled(PRICES, prices["edges"][:-1], "Fuel price", unit)
        result["price_to"] = labelled(PRICES, prices["edges"][1:], "Fuel price", unit)
        result["best_plant"] = labelled(PRICES, prices["plants"] + 1, "The best plant between those prices")
        result.attrs |= {"priced_fuel": prices["fuel"].item(), "fuel_price": prices["price"].item()}
        result.attrs["fuel_prices_move_together"] = 1
        if prices["is_path"]:
            result.attrs["fuel_price_is_path"] = 1
    return result
