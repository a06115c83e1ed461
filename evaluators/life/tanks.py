"""The fuel that a ship's tanks must hold, and their price."""

from math import isnan

import numpy as np

from evaluators.jit import kernel
from evaluators.machinery.fuel import MAX_FUELS, Burner
from evaluators.machinery.plant import burner_at, burner_count
from evaluators.records import Floats, Rows
from evaluators.ship import Ship


@kernel
def _add_needs(ship: Ship, burner: Burner, stated: float, needed: Floats) -> None:
    energy, main_share = stated * ship.fuels[burner.sfoc_fuel].lhv, 1.0 - burner.pilot_share
    needed[burner.pilot_fuel] += burner.pilot_share * energy / ship.fuels[burner.pilot_fuel].lhv
    for index in range(ship.fuel_kinds):
        if index == burner.fuel or burner.other_fuels >> index & 1:
            needed[index] += min(ship.fuels[index].max_share, main_share) * energy / ship.fuels[index].lhv


@kernel
def _find_needs(ships: Rows, totals: Rows, needed: Floats) -> None:
    for row, ship in enumerate(ships):
        for place in range(burner_count(ship)):
            _add_needs(ship, burner_at(ship, place), totals[row].burnt[place], needed[row])
        for index in range(ship.fuel_kinds):
            if not isnan(ship.fuels[index].range) and totals[row].distance > 0.0:
                needed[row, index] *= ship.fuels[index].range / totals[row].distance


def fuel_needed(ships: Rows, totals: Rows) -> Floats:
    """Return, by design and fuel, the kg for its range, or for one voyage, if every machine burns all it may of it."""
    needed = np.zeros((len(ships), MAX_FUELS))
    _find_needs(ships, totals, needed)
    return needed


def _tank_sizes(ships: Rows, totals: Rows) -> Floats:
    fuels = ships["fuels"]
    sizes = np.where(np.isnan(fuels["bunkers"]), fuel_needed(ships, totals), fuels["bunkers"])
    return np.where(fuels["has_tanks"], sizes, 0.0)


def tank_price(ships: Rows, totals: Rows, before: Rows | None = None) -> Floats:
    """Return the price of the tanks, or of what the ships `before` lack of them.

    Old and new are sized for the same voyage, so a change in consumption alone buys none.
    """
    fuels = ships["fuels"]
    is_priced = fuels["has_tanks"] & (fuels["tank_price_per_kg"] > 0)
    if not is_priced.any():
        return np.zeros(len(ships))
    size = _tank_sizes(ships, totals)
    if before is not None:
        is_same = fuels["make"][:, :, None] == before["fuels"]["make"][:, None]
        old_size = np.where(is_same, _tank_sizes(before, totals)[:, None], 0.0).max(axis=2)
        size = np.maximum(size - old_size, 0.0)
    return np.where(is_priced, size * fuels["tank_price_per_kg"], 0.0).sum(axis=1)
