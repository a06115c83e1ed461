"""The fuels on offer for each lot of a voyage's energy, and what a joule of each costs and emits.

A *lot* is what one burner takes in the steps that the EU's rules touch, or in the others. Pilot fuel and shore power
are lots with a single offer. A lot's offers stand next to each other, its own fuel first.
"""

from math import isnan
from typing import NamedTuple

from evaluators.economics.regulations import allowance_cost, tank_to_wake, well_to_wake
from evaluators.jit import inlined_kernel, kernel
from evaluators.machinery.fuel import Burner, counted_slip, fuel_price, real_slip
from evaluators.machinery.plant import burner_at, burner_count
from evaluators.records import Record, Rows
from evaluators.ship import Ship
from evaluators.steps import Totals

SHORE = -1  # in place of a fuel's index
IMO_GWP_CH4, IMO_GWP_N2O = 28.0, 265.0  # MEPC.391(81), from one source
_ROUNDING = 1e-12  # of a burner's energy


class Offer(Record):
    """One fuel for one lot. Energies are in J for one voyage, by the lower heating value."""

    first: int  # this and the next: the range of its lot's offers
    end: int
    fuel: int
    demand: float  # the lot's energy
    most: float  # that this fuel may give
    amount: float  # that it gives in the present mix
    eu_share: float  # of the lot; 0 where those rules do not touch it
    # for each J
    mass: float
    price: float
    allowances: float
    carbon_tax: float
    co2e: float  # well to wake, with the slip that there really is
    fueleu_energy: float  # by FuelEU's own heating value
    rewarded_energy: float
    fueleu_co2e: float
    imo_co2e: float
    # scratch space
    at_start: float  # `amount` as the search for a mix began
    counted: float  # J of `amount` that FuelEU's intensity is taken over
    allotted: float  # the same, as the search for a mix sees it
    cost: float  # this and the next: what that search pays and gains for each J
    gain: float
    donor: int  # the offer whose uncounted energy it would take


class _Machines(NamedTuple):
    """The engines or sets that share a burner."""

    rating: float  # W of each
    energy: float  # J that they take on the voyage
    running: float  # s, over all of them


@inlined_kernel
def full_price(offer: Offer) -> float:
    """Return what a joule costs before FuelEU and the IMO's framework."""
    return offer.price + offer.allowances + offer.carbon_tax


@kernel
def _describe(ship: Ship, index: int, real: float, counted: float, offer: Offer) -> None:
    """Fill in what a joule of a fuel brings, where those shares of it slip in fact and by the rules."""
    fuel, rules = ship.fuels[index], ship.regulations
    mass, price = 1.0 / fuel.lhv, fuel_price(fuel)
    offer.fuel, offer.mass = index, mass
    offer.price = 0.0 if isnan(price) else mass * price
    offer.allowances = mass * offer.eu_share * allowance_cost(fuel, rules, counted)
    offer.carbon_tax = mass * fuel.co2_factor * ship.economics.carbon_price_per_kg
    offer.co2e = mass * well_to_wake(fuel, rules, real)
    offer.fueleu_energy = mass * fuel.fueleu_lcv
    offer.rewarded_energy = offer.fueleu_energy * (fuel.fueleu_reward if rules.year <= rules.last_reward_year else 1.0)
    offer.fueleu_co2e = mass * well_to_wake(fuel, rules, counted) * (1.0 - ship.devices.fueleu_reward)
    offer.imo_co2e = fuel.imo_well_to_tank + mass * tank_to_wake(fuel, counted, 1.0, IMO_GWP_CH4, IMO_GWP_N2O)


@inlined_kernel
def _open(first: int, demand: float, eu_share: float, offer: Offer) -> None:
    offer.first, offer.end, offer.eu_share = first, first + 1, eu_share
    offer.demand = offer.most = offer.amount = demand


@kernel
def _offer_fuel(ship: Ship, burner: Burner, machines: _Machines, index: int, offer: Offer) -> None:
    """Complete the offer of a burner's own fuel, or of one in its place."""
    fuel, main_share = ship.fuels[index], 1.0 - burner.pilot_share
    seconds_per_kg = machines.running * fuel.lhv / (main_share * machines.energy)
    real, real_steady = real_slip(burner, fuel, machines.rating)
    counted, counted_steady = counted_slip(burner, fuel, machines.rating)
    _describe(ship, index, real + real_steady * seconds_per_kg, counted + counted_steady * seconds_per_kg, offer)
    is_too_early = ship.regulations.year < fuel.from_year
    offer.most = 0.0 if is_too_early else offer.demand * min(fuel.max_share / main_share, 1.0)


@kernel
def _add_lots(
    ship: Ship, burner: Burner, machines: _Machines, energy: float, eu_share: float, offers: Rows, count: int
) -> int:
    """Add the lots of the main and the pilot fuel that make up `energy`, and return the number of offers."""
    first, demand = count, (1.0 - burner.pilot_share) * energy
    _open(first, demand, eu_share, offers[count])
    _offer_fuel(ship, burner, machines, burner.fuel, offers[count])
    count += 1
    for index in range(ship.fuel_kinds if burner.other_fuels else 0):
        if burner.other_fuels >> index & 1:
            _open(first, demand, eu_share, offers[count])
            _offer_fuel(ship, burner, machines, index, offers[count])
            offers[count].amount = 0.0
            count += 1
    for place in range(first, count):
        offers[place].end = count
    if burner.pilot_share > 0.0:
        slip = ship.fuels[burner.pilot_fuel].methane_slip
        _open(count, burner.pilot_share * energy, eu_share, offers[count])
        _describe(ship, burner.pilot_fuel, slip, slip, offers[count])
        count += 1
    return count


@kernel
def _add_burner(ship: Ship, burner: Burner, place: int, totals: Totals, offers: Rows, count: int) -> int:
    whole, near_eu = totals.burnt[place], totals.burnt_near_eu[place]
    heating_value = ship.fuels[burner.sfoc_fuel].lhv
    machines = _Machines(burner.rating, whole * heating_value, totals.burning[place])
    if near_eu > 0.0:
        eu_share = totals.burnt_in_scope[place] / near_eu
        count = _add_lots(ship, burner, machines, near_eu * heating_value, eu_share, offers, count)
    if whole - near_eu > _ROUNDING * whole:
        count = _add_lots(ship, burner, machines, (whole - near_eu) * heating_value, 0.0, offers, count)
    return count


@kernel
def _add_shore(ship: Ship, energy: float, eu_share: float, offers: Rows, count: int) -> int:
    """Add a lot of shore power. For the rules, it is energy without emissions."""
    offer = offers[count]
    _open(count, energy, eu_share, offer)
    offer.fuel, offer.co2e = SHORE, ship.shore.co2e
    offer.price = 0.0 if isnan(ship.shore.price_per_j) else ship.shore.price_per_j
    offer.mass = offer.allowances = offer.carbon_tax = offer.fueleu_co2e = offer.imo_co2e = 0.0
    offer.fueleu_energy = offer.rewarded_energy = 1.0
    return count + 1


@kernel
def list_offers(ship: Ship, totals: Totals, offers: Rows) -> int:
    """Fill `offers` for the ship's present year, with each lot on its own fuel. Return their number."""
    count = 0
    for place in range(burner_count(ship)):
        count = _add_burner(ship, burner_at(ship, place), place, totals, offers, count)
    if totals.shore_near_eu > 0.0:
        count = _add_shore(ship, totals.shore_near_eu, totals.shore_in_scope / totals.shore_near_eu, offers, count)
    if totals.shore - totals.shore_near_eu > _ROUNDING * totals.shore:
        count = _add_shore(ship, totals.shore - totals.shore_near_eu, 0.0, offers, count)
    return count


@kernel
def most_offers(ship: Ship) -> int:
    """Return a bound on the number that `list_offers` fills."""
    others = 0
    for place in range(burner_count(ship)):
        others |= burner_at(ship, place).other_fuels
    each_burner = 2 + (ship.fuel_kinds if others else 0)
    return 2 * burner_count(ship) * each_burner + 2
