"""FuelEU Maritime, Regulation (EU) 2023/1805: the intensity of a mix of fuels, and the penalty on a deficit."""

from typing import NamedTuple

import numpy as np

from evaluators.economics.regulations import Allocation, Regulations
from evaluators.jit import inlined_kernel, kernel
from evaluators.records import Rows

PENALTY_FUEL_ENERGY = 41e6  # J in a kg of the VLSFO that the penalty is stated in
_MOST_RANKINGS = 6  # the order of merit settles after two or three


class Standing(NamedTuple):
    """Of one voyage."""

    intensity: float  # kg CO2e/J
    energy: float  # J in scope
    balance: float  # kg CO2e; negative for a deficit


@inlined_kernel
def _intensity(offers: Rows) -> float:
    emitted = energy = 0.0
    for offer in offers:
        if offer.counted > 0.0:  # a fuel that is not used need not be fully described
            emitted += offer.counted * offer.fueleu_co2e
            energy += offer.counted * offer.rewarded_energy
    return emitted / energy if energy > 0.0 else np.nan


@kernel
def _count_cleanest(offers: Rows, in_scope: float, intensity: float) -> None:
    """Fill the energy in scope with the fuels that do most to lower this `intensity`."""
    for offer in offers:
        offer.counted = 0.0
    while in_scope > 0.0:
        best, least = -1, np.inf
        for place, offer in enumerate(offers):
            if offer.eu_share > 0.0 and offer.amount > 0.0 and offer.counted == 0.0:
                burden = (offer.fueleu_co2e - intensity * offer.rewarded_energy) / offer.fueleu_energy
                if burden < least:
                    best, least = place, burden
        if best < 0:
            return
        offer = offers[best]
        offer.counted = min(offer.amount, in_scope / offer.fueleu_energy)
        in_scope -= offer.amount * offer.fueleu_energy


@kernel
def may_allocate(offers: Rows, rules: Regulations) -> bool:
    """Return whether the company chooses which of the fuel counts."""
    is_partial = False
    for offer in offers:
        is_partial |= 0.0 < offer.eu_share < 1.0
    return is_partial and rules.fueleu_allocation == Allocation.CLEANEST_FIRST


@kernel
def assess_mix(offers: Rows, rules: Regulations) -> Standing:
    """Return how the present mix stands. With nothing in scope, the intensity is that of all the energy."""
    in_scope, is_rewarded = 0.0, False
    for offer in offers:
        offer.counted = offer.eu_share * offer.amount
        in_scope += offer.counted * offer.fueleu_energy
        is_rewarded |= offer.counted > 0.0 and offer.rewarded_energy != offer.fueleu_energy
    if in_scope == 0.0:
        for offer in offers:
            offer.counted = offer.amount
    intensity = _intensity(offers)
    # A rewarded fuel's rank turns on the intensity, which turns on the ranks.
    for _ in range(_MOST_RANKINGS if may_allocate(offers, rules) else 0):
        _count_cleanest(offers, in_scope, intensity)
        before, intensity = intensity, _intensity(offers)
        if not (is_rewarded and intensity < before):
            break
    applies = in_scope > 0.0 and rules.fueleu_limit < np.inf and intensity == intensity
    return Standing(intensity, in_scope, (rules.fueleu_limit - intensity) * in_scope if applies else 0.0)


@inlined_kernel
def penalty_rate(rules: Regulations, intensity: float) -> float:
    """Return the penalty on each kg of deficit, in the first year with one."""
    return rules.fueleu_penalty_per_kg / (intensity * PENALTY_FUEL_ENERGY) if intensity > 0.0 else 0.0


@inlined_kernel
def penalty_multiplier(growth: float, years_in_a_row: int) -> float:
    """Return the factor on the penalty, where this year is the last of so many with one."""
    return 1.0 + growth * (years_in_a_row - 1)
