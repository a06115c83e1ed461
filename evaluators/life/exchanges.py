"""Exchange one fuel for another, always where a gain is cheapest.

Choosing a mix is a flow of least cost from the lots to the energy that FuelEU counts and the energy that it does not.
From a mix that is cheapest for its gain, the exchange with the least cost for each unit of gain leads to the next.
"""

from typing import NamedTuple

import numpy as np

from evaluators.jit import inlined_kernel, kernel
from evaluators.life.offers import Offer
from evaluators.records import Rows

NONE = -1
_TRACE = 1e-4  # of a lot: less is not worth an exchange
_LEAST_GAIN = 1e-15  # kg CO2e/J, a millionth of a g/MJ


class Exchange(NamedTuple):
    """Counted energy goes from the offer `out` to `into`.

    Where it crosses lots, `into` takes uncounted energy of `donor` in its own lot, and what `out` gives up goes,
    uncounted, to `heir` in its own. Either may be that offer itself, which then only changes what is counted.
    """

    ratio: float  # cost over gain; infinite where no exchange is left
    out: int
    into: int
    donor: int
    heir: int


@inlined_kernel
def _room(offer: Offer) -> float:
    return offer.most - offer.amount


@inlined_kernel
def _is_some(energy: float, offer: Offer) -> bool:
    return energy > _TRACE * offer.demand


@inlined_kernel
def _cheapest_donor(offers: Rows, into: int) -> int:
    """Return the offer whose uncounted energy `into` can take at the least cost."""
    taker, best = offers[into], NONE
    for place in range(taker.first, taker.end):
        offer = offers[place]
        can_give = _is_some(offer.amount - offer.allotted, offer) and (place == into or _is_some(_room(taker), taker))
        if can_give and (best == NONE or offer.cost > offers[best].cost):
            best = place
    return best


@inlined_kernel
def _cheapest_heir(offers: Rows, out: int) -> int:
    """Return the offer that can take energy of `out`, uncounted, at the least cost."""
    best = out
    for place in range(offers[out].first, offers[out].end):
        offer = offers[place]
        if offer.cost < offers[best].cost and _is_some(_room(offer), offer):
            best = place
    return best


@kernel
def best_exchange(offers: Rows, across_lots: bool) -> Exchange:
    """Return the exchange with the least `cost` for each unit of `gain`, which only allotted energy earns."""
    for place, offer in enumerate(offers):
        offer.donor = _cheapest_donor(offers, place) if across_lots and offer.eu_share > 0.0 else NONE
    best = Exchange(np.inf, NONE, NONE, NONE, NONE)
    for out, giver in enumerate(offers):
        if not _is_some(giver.allotted, giver):
            continue
        heir = _cheapest_heir(offers, out) if across_lots else NONE
        for into, taker in enumerate(offers):
            gain = taker.gain - giver.gain
            if not gain > _LEAST_GAIN:
                continue
            cost = taker.cost - giver.cost
            if taker.first == giver.first and cost < best.ratio * gain and _is_some(_room(taker), taker):
                best = Exchange(cost / gain, out, into, NONE, NONE)
            if taker.donor != NONE and heir != into:
                cost += offers[heir].cost - offers[taker.donor].cost
                if cost < best.ratio * gain:
                    best = Exchange(cost / gain, out, into, taker.donor, heir)
    return best


@kernel
def largest_step(offers: Rows, exchange: Exchange) -> float:
    """Return the J that an exchange can move."""
    step = offers[exchange.out].allotted
    if exchange.donor != exchange.into:
        step = min(step, _room(offers[exchange.into]))
    if exchange.donor != NONE:
        step = min(step, offers[exchange.donor].amount - offers[exchange.donor].allotted)
    if exchange.heir != NONE and exchange.heir != exchange.out:
        step = min(step, _room(offers[exchange.heir]))
    return step


@kernel
def imo_abatement(offers: Rows, exchange: Exchange) -> float:
    """Return the kg CO2e, by the IMO's factors, that each J of an exchange saves."""
    saved = offers[exchange.out].imo_co2e - offers[exchange.into].imo_co2e
    if exchange.donor != NONE:
        saved += offers[exchange.donor].imo_co2e - offers[exchange.heir].imo_co2e
    return saved


@kernel
def make_exchange(offers: Rows, exchange: Exchange, step: float) -> None:
    """Move `step` J."""
    giver, taker = offers[exchange.out], offers[exchange.into]
    giver.allotted -= step
    taker.allotted += step
    giver.amount -= step
    taker.amount += step
    if exchange.donor != NONE:
        offers[exchange.donor].amount -= step
        offers[exchange.heir].amount += step
