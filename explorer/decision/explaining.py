"""What a shortlist says of each plant: why it wins, how far its values may move, and its odds.

The work is cut into pieces that return plain arrays, which can be spread and kept in a checkpoint.
"""

import json
from functools import partial

import numpy as np
import xarray as xr

from explorer.decision.caveats import caveats
from explorer.decision.changes import place_in_order
from explorer.decision.odds import best_prices, chances_to_win
from explorer.decision.options import option_variables, option_worths
from explorer.decision.ordering import leeway
from explorer.decision.question import Question
from explorer.decision.waterfall import Shares, metrics_to_split, waterfall
from explorer.labelled import labelled
from explorer.metrics import metric_named
from explorer.results.passes import Arrays, Passes, Piece
from explorer.search.archive import Evaluated
from explorer.sensitivity.uncertainty import with_uncertainty
from explorer.wording import listing

EACH = "shortlisted"  # the dimension of what is known of a plant as a whole; it holds their numbers
PRICES = "price_range"


def _waterfall_and_caveats(question: Question, design: Evaluated) -> Arrays:
    shares, at_equal_speeds = waterfall(question, design.designs[0])
    return {
        "bars": np.array(json.dumps(list(shares))),
        "savings": np.array(list(shares.values())),
        "at_equal_speeds": at_equal_speeds,
        "caveats": np.array("\n".join(caveats(question, design, shares))),
    }


def _shares_in(plant: Arrays) -> Shares:
    return dict(zip(map(tuple, json.loads(plant["bars"].item())), plant["savings"], strict=True))


def _leeway(question: Question, featured: Evaluated) -> Arrays:
    near = leeway(question, featured)
    return {"low": near.low, "high": near.high, "others": near.others.astype(str)}


def _saving_variables(question: Question, plants: list[Arrays]) -> tuple[dict[str, xr.Variable], list[str]]:
    """Return the plants' savings by change in each metric, and the names of the changes."""
    names, shares = metrics_to_split(question), [_shares_in(plant) for plant in plants]
    bars = sorted({bar for own in shares for bar in own}, key=lambda bar: sorted(map(place_in_order, bar)))
    savings = np.array([[own.get(bar, [np.nan] * len(names)) for bar in bars] for own in shares])
    savings = savings.reshape(len(shares), len(bars), len(names))
    at_equal_speeds = np.array([plant["at_equal_speeds"] for plant in plants])
    variables = {}
    for column, name in enumerate(names):
        label, unit = metric_named(name).label, metric_named(name).unit_in(question.study.currency)
        variables[f"saving_{name}"] = labelled((EACH, "change"), savings[..., column], f"{label}: saving", unit)
        variables[f"baseline_{name}"] = labelled((), question.baseline.metrics[name], f"{label}: baseline", unit)
        equal = at_equal_speeds[:, column]
        variables[f"like_for_like_{name}"] = labelled(EACH, equal, f"{label}: baseline at equal speeds", unit)
    return variables, [listing(sorted(bar, key=place_in_order)) for bar in bars]


def explained(question: Question, featured: Evaluated, passes: Passes) -> xr.Dataset:
    """Return the savings, caveats, options and near-optimal ranges of each plant's featured design."""
    pieces: list[Piece] = [partial(_leeway, question, featured), partial(option_worths, question, featured.designs)]
    for row in range(featured.count):
        pieces.append(partial(_waterfall_and_caveats, question, featured.rows(slice(row, row + 1))))
    near, worths, *plants = passes.in_pieces("shortlist, savings", question.whole_model, featured.designs, pieces)
    variables, changes = _saving_variables(question, plants)
    said = np.array([plant["caveats"].item() for plant in plants], dtype=object)
    variables["caveats"] = labelled(EACH, said, "What its saving rests on, one to a line")
    variables |= option_variables(question, worths, EACH)
    dims = (EACH, "variable")
    variables["near_from"] = labelled(dims, near["low"], "Least value that stays within 1 %")
    variables["near_to"] = labelled(dims, near["high"], "Greatest value that stays within 1 %")
    variables["near_choices"] = labelled(dims, near["others"].astype(object), "Other choices that stay within 1 %")
    paths = [variable.path for variable in question.model.variables]
    return xr.Dataset(variables, {"change": np.array(changes, dtype=str), "variable": np.array(paths, dtype=str)})


def _wins(question: Question, featured: Evaluated) -> Arrays:
    return {"chances": chances_to_win(question, featured)} if "chance_feasible" in question.front else {}


def _prices(question: Question, plants: list[Evaluated], featured: Evaluated) -> Arrays:
    prices = best_prices(question, plants, featured)
    return {name: np.asarray(value) for name, value in prices._asdict().items()} if prices else {}


def with_odds(
    result: xr.Dataset, question: Question, plants: list[Evaluated], featured: Evaluated, passes: Passes
) -> xr.Dataset:
    """Return the shortlist with its uncertainty, each plant's chance to win, and the best plant by fuel price."""
    if question.metric in question.study.user_metrics:
        return result
    pieces = [partial(_wins, question, featured), partial(_prices, question, plants, featured)]
    wins, prices = passes.in_pieces("shortlist, odds", question.whole_model, featured.designs, pieces)
    if wins:
        if question.can_evaluate:
            result = with_uncertainty(result, question.whole_model, passes, "shortlist, uncertainty")
        rivals = ["baseline", *(f"plant {number}" for number in result[EACH].values)]
        chances = labelled((EACH, "rival"), wins["chances"], "Chance of being better")
        result = result.assign(chance_better=chances).assign_coords(rival=rivals)
    if prices:
        unit = f"{question.study.currency}/t"
        result["price_from"] = labelled(PRICES, prices["edges"][:-1], "Fuel price", unit)
        result["price_to"] = labelled(PRICES, prices["edges"][1:], "Fuel price", unit)
        result["best_plant"] = labelled(PRICES, prices["plants"] + 1, "The best plant between those prices")
        result.attrs |= {"priced_fuel": prices["fuel"].item(), "fuel_price": prices["price"].item()}
        if prices["is_path"]:
            result.attrs["fuel_price_is_path"] = 1
    return result
