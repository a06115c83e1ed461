"""The cheapest way through FuelEU over a whole life: which years pay the penalty, and what the others burn and bank.

A life falls into runs of years with a penalty, whose rate grows, and runs of years without one. A penalty empties the
bank, so the runs can be costed apart, and dynamic programming finds the best sequence of them. Within a run without a
penalty, each deficit is covered by the cheapest balance that this year or an earlier one can still make.
All money here is a present value.
"""

from math import isnan
from typing import NamedTuple

import numpy as np

from evaluators.jit import inlined_kernel, kernel
from evaluators.life.fueleu import penalty_multiplier
from evaluators.records import Record, Rows


class PlanYear(Record):
    mixes: int  # how many corners its curve has
    pool_price: float  # NaN where there is no pool
    growth: float  # of the penalty
    # what is decided
    balance: float  # that its own mix is to have
    is_fined: bool
    # for the runs with a penalty that start in this year
    entry_cost: float  # the least of all years up to and including this one
    entry_from: int  # where the run before it starts
    fined_cost: float  # the same, up to the year that the search has reached
    # for the runs that end in this year
    settled_cost: float  # the least of all years up to and including it, if it has no penalty
    settled_from: int
    fined_from: int  # where the best run with a penalty starts


class Piece(Record):
    """Balance that a year can make at one price."""

    price: float
    amount: float  # kg CO2e
    year: int


class Plan(NamedTuple):
    years: Rows
    mixes: Rows  # by year and corner, for all that year's voyages
    pieces: Rows  # the dearest first
    deficit_years: int  # in a row, if the first year has a penalty


@inlined_kernel
def _multiplier(plan: Plan, since: int, year: int) -> float:
    in_a_row = year - since + (plan.deficit_years if since == 0 else 1)
    return penalty_multiplier(plan.years[year].growth, in_a_row)


@kernel
def _buy(plan: Plan, stock: int, wanted: float, dearest: float, commit: bool) -> tuple[float, float, int]:
    """Take balance from the cheapest pieces. Return its cost, what is still wanted, and the number of pieces left."""
    cost = 0.0
    while stock > 0 and wanted > 0.0 and plan.pieces[stock - 1].price < dearest:
        piece = plan.pieces[stock - 1]
        taken = min(wanted, piece.amount)
        cost, wanted = cost + taken * piece.price, wanted - taken
        if taken == piece.amount:
            stock -= 1
        if commit:
            piece.amount -= taken
            plan.years[piece.year].balance += taken
    return cost, wanted, stock


@kernel
def _pay_penalty(plan: Plan, year: int, multiplier: float, stock: int, commit: bool) -> float:
    """Return the least cost of a year with a penalty. That is concave between corners, so one of those is best."""
    best, least = 0, np.inf
    for corner in range(plan.years[year].mixes):
        mix = plan.mixes[year, corner]
        if mix.balance >= 0.0:
            break
        rate = multiplier * mix.penalty_rate
        bought, deficit, _ = _buy(plan, stock, -mix.balance, rate, False)
        if mix.cost + bought + rate * deficit < least:
            best, least = corner, mix.cost + bought + rate * deficit
    if commit:
        mix = plan.mixes[year, best]
        _buy(plan, stock, -mix.balance, multiplier * mix.penalty_rate, True)
        plan.years[year].balance, plan.years[year].is_fined = mix.balance, True
    return least


@inlined_kernel
def _add_piece(pieces: Rows, stock: int, price: float, size: float, year: int) -> int:
    place = stock
    while place > 0 and pieces[place - 1].price < price:
        pieces[place] = pieces[place - 1]
        place -= 1
    pieces[place].price, pieces[place].amount, pieces[place].year = price, size, year
    return stock + 1


@kernel
def _settle_in_pool(plan: Plan, year: int) -> float:
    """Return the least cost of a year whose balance is bought or sold."""
    own, least = plan.years[year], np.inf
    for mix in plan.mixes[year, : own.mixes]:
        if mix.cost - own.pool_price * mix.balance < least:
            own.balance, least = mix.balance, mix.cost - own.pool_price * mix.balance
    return least


@kernel
def _comply(plan: Plan, year: int, stock: int) -> tuple[float, int]:
    """Return what it costs to get one more year of a run through without a penalty, and the number of pieces left."""
    own, mixes = plan.years[year], plan.mixes[year]
    own.is_fined = False
    if not isnan(own.pool_price):
        return _settle_in_pool(plan, year), stock
    for corner in range(own.mixes - 1, 0, -1):
        size = mixes[corner].balance - mixes[corner - 1].balance
        stock = _add_piece(plan.pieces, stock, (mixes[corner].cost - mixes[corner - 1].cost) / size, size, year)
    if mixes[0].balance > 0.0:
        stock = _add_piece(plan.pieces, stock, 0.0, mixes[0].balance, year)
    own.balance = min(mixes[0].balance, 0.0)
    bought, deficit, stock = _buy(plan, stock, -own.balance, np.inf, True)
    return (np.inf if deficit > 0.0 else mixes[0].cost + bought), stock


@kernel
def _try_run(plan: Plan, first: int, cost: float) -> None:
    """Note where a run without a penalty, from `first` on and after this `cost`, is the best way to end or go on."""
    stock = 0
    for year in range(first, len(plan.years)):
        own = plan.years[year]
        entry_cost = cost + _pay_penalty(plan, year, 1.0, stock, False) if year > first else np.inf
        if entry_cost < own.entry_cost:
            own.entry_cost, own.entry_from = entry_cost, first
        more, stock = _comply(plan, year, stock)
        cost += more
        if cost == np.inf:
            return
        if cost < own.settled_cost:
            own.settled_cost, own.settled_from = cost, first


@kernel
def _extend_fines(plan: Plan, year: int) -> float:
    """Carry the runs with a penalty on to `year`, and return the least cost of those that end there."""
    years = plan.years
    least = years[year].fined_cost = years[year].entry_cost
    years[year].fined_from = year
    for since in range(year - 1, -1, -1):
        run = years[since]
        if run.fined_cost < np.inf:
            run.fined_cost += _pay_penalty(plan, year, _multiplier(plan, since, year), 0, False)
        if run.fined_cost < least:
            least, years[year].fined_from = run.fined_cost, since
        else:
            run.fined_cost = np.inf  # a younger run is cheaper already, and its penalty is lower
    return least


@kernel
def _follow_run(plan: Plan, first: int, end: int) -> int:
    """Decide the years from `first` to before `end` as a run without a penalty. Return the number of pieces left."""
    stock = 0
    for year in range(first, end):
        stock = _comply(plan, year, stock)[1]
    return stock


@kernel
def _follow_best(plan: Plan, ends_fined: bool) -> None:
    """Decide all years, from the last run back to the first."""
    end = len(plan.years)
    if not ends_fined:
        first = plan.years[end - 1].settled_from
        _follow_run(plan, first, end)
        end = first
    while end > 0:
        since = plan.years[end - 1].fined_from
        for year in range(since + 1, end):
            _pay_penalty(plan, year, _multiplier(plan, since, year), 0, True)
        end = plan.years[since].entry_from
        _pay_penalty(plan, since, _multiplier(plan, since, since), _follow_run(plan, end, since), True)


@kernel
def plan_compliance(plan: Plan) -> None:
    """Set each year's `balance` and `is_fined`, for the least cost of all years together."""
    years = plan.years
    for own in years:
        own.entry_cost = own.settled_cost = np.inf
        own.entry_from = own.settled_from = 0
    years[0].entry_cost = _pay_penalty(plan, 0, _multiplier(plan, 0, 0), 0, False)
    _try_run(plan, 0, 0.0)
    fined_cost = np.inf
    for year in range(len(years)):
        fined_cost = _extend_fines(plan, year)
        if fined_cost < years[year].settled_cost:  # or a run that is under way does all that a new one could
            _try_run(plan, year + 1, fined_cost)
    _follow_best(plan, fined_cost < years[len(years) - 1].settled_cost)
