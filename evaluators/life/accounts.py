"""Choose the fuels of each year of a life, and work out what that year costs and emits."""

from math import isnan
from typing import Annotated, NamedTuple

import numpy as np

from evaluators.economics.regulations import Regulations
from evaluators.jit import allocating_kernel, kernel
from evaluators.life.calendar import NetZero, enter_year
from evaluators.life.compliance import Piece, Plan, PlanYear, plan_compliance
from evaluators.life.fueleu import assess_mix, penalty_multiplier, penalty_rate
from evaluators.life.mixes import (
    Mix,
    MixCurve,
    abate_for_net_zero,
    blend_for,
    list_mixes,
    most_mixes,
    price_to_comply,
    take_cheapest,
)
from evaluators.life.net_zero import net_zero_cost
from evaluators.life.offers import SHORE, Offer, list_offers, most_offers
from evaluators.machinery.fuel import MAX_FUELS
from evaluators.records import Floats, Ints, Record, Rows
from evaluators.ship import Ship
from evaluators.steps import Totals

MIX, OFFER, PIECE, PLAN_YEAR = Mix.dtype, Offer.dtype, Piece.dtype, PlanYear.dtype
_NO_DEFICIT = 1e-7  # of the emissions that the limit allows: a mix that is planned to meet it may miss by rounding


class Account(Record):
    """One year of one design. Money is for a whole year, also where the life ends within it."""

    # given
    ship: int  # this and the next two: rows of the arrays that are priced
    totals: int
    calendar: int
    trips: float
    span: float  # the share of the year that lies within the life; 0 for one that is not priced
    worth: float  # the present value of paying 1 a year through it
    # for one voyage
    fuel: float  # kg
    burnt: Annotated[Floats, MAX_FUELS]
    energy: float  # J, with shore power
    lacking: float  # J for which no fuel may be had
    co2: float
    cii_co2: float
    co2e: float
    intensity: float  # FuelEU's
    # for the year
    balance: float  # kg CO2e of FuelEU's, its own
    bank: float  # at its end
    fuel_cost: float
    shore_cost: float
    upkeep: float
    allowances: float
    carbon_tax: float
    time_cost: float
    penalty: float
    pooling: float  # negative where a surplus is sold
    net_zero: float
    cost: float  # all of those


class _Scratch(NamedTuple):
    """By year."""

    offers: Rows
    offered: Ints
    amounts: Floats  # by year, mix and offer


@kernel
def _book_voyage(ship: Ship, totals: Totals, offers: Rows, account: Account) -> None:
    """Add up the present mix. Where the voyage cannot be sailed, everything is NaN."""
    unknown, trips = 0.0 * totals.fuel, account.trips
    account.fuel = account.energy = account.co2 = account.cii_co2 = account.co2e = unknown
    account.fuel_cost = account.shore_cost = account.allowances = account.carbon_tax = unknown
    for index in range(ship.fuel_kinds):
        account.burnt[index] = unknown
    for offer in offers:
        if offer.amount == 0.0:  # a fuel that is not used need not be fully described
            continue
        account.energy += offer.amount
        account.co2e += offer.amount * offer.co2e
        if offer.fuel == SHORE:
            account.shore_cost += trips * offer.amount * offer.price
            continue
        fuel, mass = ship.fuels[offer.fuel], offer.amount * offer.mass
        account.fuel += mass
        account.burnt[offer.fuel] += mass
        account.co2 += mass * fuel.co2_factor
        account.cii_co2 += mass * (fuel.co2_factor if isnan(fuel.cii_co2_factor) else fuel.cii_co2_factor)
        account.fuel_cost += trips * offer.amount * offer.price
        account.allowances += trips * offer.amount * offer.allowances
        account.carbon_tax += trips * offer.amount * offer.carbon_tax
    account.upkeep = trips * totals.upkeep
    account.time_cost = trips * totals.time * ship.economics.time_cost_per_s


@kernel
def _settle_fueleu(
    offers: Rows, rules: Regulations, may_pool: bool, bank: float, fined_years: int, account: Account
) -> int:
    """Pool, bank or pay for the year's balance. Return the years in a row with a penalty, after so many before."""
    standing, voyages = assess_mix(offers, rules), account.trips * account.span
    account.intensity, account.balance = standing.intensity, account.trips * standing.balance
    account.penalty = account.pooling = 0.0 * account.fuel
    if may_pool:
        account.pooling, account.bank = account.pooling - account.balance * rules.pool_price_per_kg, bank
        return 0
    bank += voyages * standing.balance
    account.bank = max(bank, 0.0)
    if not -bank > _NO_DEFICIT * rules.fueleu_limit * voyages * standing.energy:
        return 0
    multiplier = penalty_multiplier(rules.fueleu_penalty_growth, fined_years + 1)
    account.penalty = -bank / account.span * penalty_rate(rules, standing.intensity) * multiplier
    return fined_years + 1


@kernel
def _open_year(ship: Ship, totals: Totals, terms: NetZero, offers: Rows, account: Account) -> int:
    """List the year's offers, at the mix that is cheapest before FuelEU. Return their number."""
    count = list_offers(ship, totals, offers) if totals.fuel < np.inf else 0
    account.lacking = take_cheapest(offers[:count])
    abate_for_net_zero(offers[:count], terms)
    return count


@kernel
def _has_a_say(ship: Ship, offers: Rows) -> bool:
    """Return whether there is anything to decide about FuelEU in a year."""
    for offer in offers:
        if offer.eu_share > 0.0 and (offer.end - offer.first > 1 or not isnan(ship.regulations.pool_price_per_kg)):
            return True
    return False


@kernel
def _list_years(ships: Rows, calendars: Rows, accounts: Rows, scratch: _Scratch, plan: Plan) -> None:
    """List each year's mixes, for all its voyages and in present values.

    The last year comes first, since no year need make a surplus that is dearer than every later one's own compliance.
    """
    wanted_later = 0.0
    for year in range(len(accounts) - 1, -1, -1):
        account, own = accounts[year], plan.years[year]
        ship, terms = ships[account.ship], calendars[account.calendar].net_zero
        enter_year(ship, calendars[account.calendar])
        rules, discount = ship.regulations, account.worth / account.span
        own.growth, own.pool_price = rules.fueleu_penalty_growth, rules.pool_price_per_kg * discount
        dearest = wanted_later if isnan(own.pool_price) else own.pool_price
        offers = scratch.offers[year, : scratch.offered[year]]
        own.mixes = list_mixes(
            offers, MixCurve(plan.mixes[year], scratch.amounts[year], rules, terms, dearest / discount)
        )
        for mix in plan.mixes[year, : own.mixes]:
            mix.cost *= account.trips * account.worth
            mix.balance *= account.trips * account.span
            mix.penalty_rate *= discount
        wanted_later = max(wanted_later, price_to_comply(plan.mixes[year, : own.mixes]))


@kernel
def _price_life(ships: Rows, totals: Rows, calendars: Rows, accounts: Rows, scratch: _Scratch, plan: Plan) -> None:
    decides, sails = False, True
    for year, account in enumerate(accounts):
        ship, terms = ships[account.ship], calendars[account.calendar].net_zero
        enter_year(ship, calendars[account.calendar])
        scratch.offered[year] = _open_year(ship, totals[account.totals], terms, scratch.offers[year], account)
        decides |= _has_a_say(ship, scratch.offers[year, : scratch.offered[year]])
        sails &= 0.0 < account.trips < np.inf and totals[account.totals].fuel < np.inf
    decides &= sails
    if decides:
        _list_years(ships, calendars, accounts, scratch, plan)
        plan_compliance(plan)
    bank, fined_years = 0.0, plan.deficit_years - 1
    for year, account in enumerate(accounts):
        ship, own = ships[account.ship], plan.years[year]
        offers = scratch.offers[year, : scratch.offered[year]]
        enter_year(ship, calendars[account.calendar])
        if decides:
            blend_for(own.balance, plan.mixes[year, : own.mixes], scratch.amounts[year], offers)
        _book_voyage(ship, totals[account.totals], offers, account)
        may_pool = decides and not own.is_fined and not isnan(own.pool_price)
        fined_years = _settle_fueleu(offers, ship.regulations, may_pool, bank, fined_years, account)
        bank = account.bank
        account.net_zero = account.trips * net_zero_cost(offers, calendars[account.calendar].net_zero)
        account.cost = account.fuel_cost + account.shore_cost + account.upkeep + account.time_cost
        account.cost += account.allowances + account.carbon_tax + account.penalty + account.pooling + account.net_zero
    enter_year(ships[accounts[0].ship], calendars[accounts[0].calendar])


@allocating_kernel
def price_lives(ships: Rows, totals: Rows, calendars: Rows, accounts: Rows) -> None:
    """Complete `accounts`, which are by design and year. Each design's first ship is left in her first year."""
    most, longest = 0, accounts.shape[1]
    for ship in ships:
        most = max(most, most_offers(ship))
    corners = most_mixes(most)
    scratch = _Scratch(
        np.empty((longest, most), OFFER), np.empty(longest, np.int64), np.empty((longest, corners, most))
    )
    years, mixes = np.empty(longest, PLAN_YEAR), np.empty((longest, corners), MIX)
    pieces = np.empty(longest * corners, PIECE)
    for own in accounts:
        count = 1
        while count < longest and own[count].span > 0.0:
            count += 1
        plan = Plan(years[:count], mixes, pieces, ships[own[0].ship].regulations.deficit_years)
        _price_life(ships, totals, calendars, own[:count], scratch, plan)
