"""The IMO's Net-Zero Framework as drafted in April 2025. It is a scenario, and not law."""

from math import isnan

import numpy as np

from evaluators.jit import inlined_kernel, kernel
from evaluators.life.calendar import NetZero
from evaluators.records import Rows

_ROUNDING = 1e-12  # of a target


@inlined_kernel
def is_in_force(terms: NetZero) -> bool:
    return not isnan(terms.base_target)


@inlined_kernel
def _emitted_and_energy(offers: Rows) -> tuple[float, float]:
    emitted = energy = 0.0
    for offer in offers:
        if offer.amount > 0.0:
            emitted += offer.amount * offer.imo_co2e
            energy += offer.amount
    return emitted, energy


@kernel
def net_zero_cost(offers: Rows, terms: NetZero) -> float:
    """Return what one voyage pays for its remedial units, less what its surplus units earn."""
    if not is_in_force(terms):
        return 0.0
    emitted, energy = _emitted_and_energy(offers)
    base, direct = terms.base_target * energy, terms.direct_target * energy
    tier_2 = max(emitted - base, 0.0)
    tier_1 = max(min(emitted, base) - direct, 0.0)
    surplus = max(direct - emitted, 0.0)
    paid = tier_2 * terms.tier_2_price_per_kg + tier_1 * terms.tier_1_price_per_kg
    return paid - surplus * terms.surplus_price_per_kg


@kernel
def present_tier(offers: Rows, terms: NetZero) -> tuple[float, float]:
    """Return what the next kg that is not emitted saves, and for how many kg that holds."""
    if not is_in_force(terms):
        return 0.0, np.inf
    emitted, energy = _emitted_and_energy(offers)
    base, direct = terms.base_target * energy, terms.direct_target * energy
    if emitted - base > _ROUNDING * emitted:
        return terms.tier_2_price_per_kg, emitted - base
    if emitted - direct > _ROUNDING * emitted:
        return terms.tier_1_price_per_kg, emitted - direct
    return terms.surplus_price_per_kg, np.inf
