"""One year's mixes of fuel: the cheapest, and from there the cheapest for each better FuelEU balance."""

from math import isnan
from typing import NamedTuple

import numpy as np

from evaluators.economics.regulations import Regulations
from evaluators.jit import inlined_kernel, kernel
from evaluators.life.calendar import NetZero
from evaluators.life.exchanges import best_exchange, imo_abatement, largest_step, make_exchange
from evaluators.life.fueleu import Standing, assess_mix, may_allocate, penalty_rate
from evaluators.life.net_zero import is_in_force, net_zero_cost, present_tier
from evaluators.life.offers import full_price
from evaluators.records import Floats, Record, Rows

# A rewarded fuel bends the curve, which is then found at a row of intensities. Each is lower than the last by a share
# that starts small, since most years need little, and then grows.
FIRST_STEP, STEP_GROWTH, LARGEST_STEP = 0.02, 1.3, 0.2
_RATIO_ERROR = 1.05  # an exchange's ratio leaves out that the energy in scope moves with the mix
_SMALL_INTENSITY, _JUST_UNDER = 2e-8, 1e-9  # kg/J, below which the steps no longer shrink; a share of the limit


class Mix(Record):
    """A corner of a year's curve of least cost against balance. Between two corners, the mixes are blended."""

    cost: float
    balance: float  # kg CO2e
    penalty_rate: float  # on each kg of deficit


class MixCurve(NamedTuple):
    """One year's curve of least cost against balance, and what it is found under."""

    mixes: Rows
    amounts: Floats  # by mix and offer
    rules: Regulations
    terms: NetZero
    dearest: float  # for each kg: a surplus that costs more is of no use


@inlined_kernel
def most_mixes(offers: int) -> int:
    """Return room enough for the corners of one year."""
    return 40 + 3 * offers


@kernel
def take_cheapest(offers: Rows) -> float:
    """Fill each lot with its cheapest fuels. Return the J that none may give, which its own fuel is left to give."""
    lacking, first = 0.0, 0
    while first < len(offers):
        end, left = offers[first].end, offers[first].demand
        for place in range(first, end):
            offers[place].amount = 0.0
        while left > 0.0:
            best = -1
            for place in range(first, end):
                is_open = offers[place].amount < offers[place].most
                if is_open and (best < 0 or full_price(offers[place]) < full_price(offers[best])):
                    best = place
            if best < 0:
                break
            offers[best].amount = min(left, offers[best].most)
            left -= offers[best].amount
        offers[first].amount += left
        lacking += left
        first = end
    return lacking


@kernel
def abate_for_net_zero(offers: Rows, terms: NetZero) -> None:
    """Make every exchange that costs less than the remedial units that it saves."""
    if not is_in_force(terms):
        return
    for offer in offers:
        offer.allotted, offer.cost, offer.gain = offer.amount, full_price(offer), -offer.imo_co2e
    for _ in range(most_mixes(len(offers))):
        price, in_tier = present_tier(offers, terms)
        exchange = best_exchange(offers, False)
        if not exchange.ratio < price:
            return
        make_exchange(offers, exchange, min(largest_step(offers, exchange), in_tier / imo_abatement(offers, exchange)))


@kernel
def _add_corner(offers: Rows, standing: Standing, curve: MixCurve, count: int) -> int:
    """Add the present mix, in place of corners that it shows not to lie on the convex curve. Return their number."""
    mixes = curve.mixes
    if count == len(mixes):
        return count
    if count > 0 and standing.balance <= mixes[count - 1].balance:
        return count
    cost = net_zero_cost(offers, curve.terms)
    for offer in offers:
        cost += offer.amount * full_price(offer)
    while count > 0 and cost <= mixes[count - 1].cost:
        count -= 1
    while count > 1:
        before, last = mixes[count - 2], mixes[count - 1]
        slope = (last.cost - before.cost) / (last.balance - before.balance)
        if cost - last.cost >= slope * (standing.balance - last.balance):
            break
        count -= 1
    mix = mixes[count]
    mix.cost, mix.balance, mix.penalty_rate = cost, standing.balance, penalty_rate(curve.rules, standing.intensity)
    for place, offer in enumerate(offers):
        curve.amounts[count, place] = offer.amount
    return count + 1


@kernel
def _set_rates(offers: Rows, intensity: float, imo_price: float, allocates: bool) -> float:
    """Set what a joule of each offer costs, and gains towards this `intensity`. Call `assess_mix` first.

    Return the gain that is still needed to reach it.
    """
    needed = 0.0
    for offer in offers:
        gain = intensity * offer.rewarded_energy - offer.fueleu_co2e
        offer.gain = gain if allocates else offer.eu_share * gain
        offer.allotted = offer.counted if allocates else offer.amount
        offer.cost = full_price(offer) + (imo_price * offer.imo_co2e if imo_price > 0.0 else 0.0)
        needed -= offer.allotted * offer.gain if offer.eu_share > 0.0 else 0.0
    return needed


@kernel
def _descend(offers: Rows, standing: Standing, target: float, curve: MixCurve, count: int) -> tuple[int, bool]:
    """Exchange fuels from the present mix down to the intensity `target`, or without one as far as that is of use.

    Return the number of corners, and whether the target was reached.
    """
    allocates = may_allocate(offers, curve.rules)
    for _ in range(len(curve.mixes)):
        imo_price, in_tier = present_tier(offers, curve.terms)
        needed = _set_rates(offers, standing.intensity if isnan(target) else target, imo_price, allocates)
        exchange = best_exchange(offers, allocates)
        if exchange.ratio == np.inf or (standing.balance >= 0.0 and exchange.ratio > _RATIO_ERROR * curve.dearest):
            break
        step, abated = largest_step(offers, exchange), imo_abatement(offers, exchange)
        if abated > 0.0:
            step = min(step, in_tier / abated)
        to_target = np.inf if isnan(target) else needed / (offers[exchange.into].gain - offers[exchange.out].gain)
        make_exchange(offers, exchange, min(step, max(to_target, 0.0)))
        standing = assess_mix(offers, curve.rules)
        count = _add_corner(offers, standing, curve, count)
        if to_target <= step:
            return count, True
    return count, False


@kernel
def _offers_a_reward(offers: Rows) -> bool:
    found = False
    for offer in offers:
        found |= offer.eu_share > 0.0 and offer.most > 0.0 and offer.rewarded_energy != offer.fueleu_energy
    return found


@kernel
def list_mixes(offers: Rows, curve: MixCurve) -> int:
    """Fill `curve` for one voyage, from the present mix on. Return the number of its corners."""
    standing, limit = assess_mix(offers, curve.rules), curve.rules.fueleu_limit
    count = _add_corner(offers, standing, curve, 0)
    if standing.energy == 0.0 or limit == np.inf:
        return count
    if not _offers_a_reward(offers):
        return _descend(offers, standing, np.nan, curve, count)[0]
    # What a reward is worth turns on the intensity, so each one is approached from the start.
    for offer in offers:
        offer.at_start = offer.amount
    target, share = standing.intensity, FIRST_STEP
    for _ in range(len(curve.mixes)):
        lower = target - share * max(abs(target), _SMALL_INTENSITY)
        target = limit * (1.0 - _JUST_UNDER) if lower < limit < target else lower
        share = min(share * STEP_GROWTH, LARGEST_STEP)
        for offer in offers:
            offer.amount = offer.at_start
        count, is_reached = _descend(offers, assess_mix(offers, curve.rules), target, curve, count)
        if not is_reached:
            break
    return count


@kernel
def price_to_comply(mixes: Rows) -> float:
    """Return what the last kg costs with which a year covers its own deficit; infinite if it cannot."""
    if mixes[0].balance >= 0.0:
        return 0.0
    for corner in range(1, len(mixes)):
        before, mix = mixes[corner - 1], mixes[corner]
        if mix.balance >= 0.0:
            return (mix.cost - before.cost) / (mix.balance - before.balance)
    return np.inf


@kernel
def blend_for(balance: float, mixes: Rows, amounts: Floats, offers: Rows) -> None:
    """Set the offers' amounts to the cheapest mix with this balance."""
    above = 0
    while above < len(mixes) - 1 and mixes[above].balance < balance:
        above += 1
    below, share = max(above - 1, 0), 1.0
    if above > below:
        share = min((balance - mixes[below].balance) / (mixes[above].balance - mixes[below].balance), 1.0)
    for place, offer in enumerate(offers):
        offer.amount = max((1.0 - share) * amounts[below, place] + share * amounts[above, place], 0.0)
