"""What the EEDI, the EEXI and FuelEU credit sails with (MEPC.1/Circ.896, and Annex I of Regulation (EU) 2023/1805)."""

import numpy as np

from evaluators.devices.global_wind import WINDS_FOR_THE_RULES
from evaluators.devices.sails import PROPULSIVE_EFFICIENCY, trim_all
from evaluators.devices.trim import Terms
from evaluators.jit import kernel
from evaluators.records import Floats, Rows
from evaluators.ship import Ship, Tables

COUNTED_SHARE = 0.5  # of the time: the winds in which the sails pull hardest
# From each share of the propulsion power that is the wind's, the share that FuelEU takes off the intensity.
WIND_SHARES, REWARDS = (0.05, 0.10, 0.15), (0.0, 0.01, 0.03, 0.05)


@kernel
def _effective_power(
    ship: Ship, tables: Tables, speed: float, propulsion: float, winds: Floats, cells: Floats
) -> float:
    """Return feff Peff in W. Drift is left out, as in the circular, but the sails cannot more than drive the ship.

    `cells` is scratch space, for each wind's thrust, gain and share in the order of thrust.
    """
    worth = speed / PROPULSIVE_EFFICIENCY
    terms = Terms(worth, 0.0, np.inf, propulsion / worth)
    for index in range(len(winds)):
        wind, cosine, sine, share = winds[index]
        forces = trim_all(ship, tables, speed, wind, cosine, sine, terms, False)
        place = index
        while place > 0 and cells[place - 1, 0] < forces.thrust:
            for column in range(3):
                cells[place, column] = cells[place - 1, column]
            place -= 1
        cells[place, 0], cells[place, 1], cells[place, 2] = forces.thrust, worth * forces.thrust - forces.power, share
    gained, left = 0.0, COUNTED_SHARE
    for index in range(len(winds)):
        share = min(cells[index, 2], left)
        gained += share * cells[index, 1]
        left -= share
    return max(gained / COUNTED_SHARE, 0.0)


@kernel
def _fill_powers(
    ships: Rows, tables: Rows, speeds: Floats, propulsion: Floats, winds: Floats, cells: Floats, powers: Floats
) -> None:
    for row, ship in enumerate(ships):
        if ship.counts.sails > 0 and speeds[row] > 0.0 and propulsion[row] > 0.0:
            powers[row] = _effective_power(ship, tables[ship.tables], speeds[row], propulsion[row], winds, cells)


def effective_wind_power(
    ships: Rows, tables: Rows, speeds: Floats, propulsion: Floats, winds: Floats = WINDS_FOR_THE_RULES
) -> Floats:
    """Return the W that each design's sails are credited with, at her reference speed and W of `propulsion`.

    It is 0 where that speed is not known.
    """
    powers = np.zeros(len(ships))
    _fill_powers(ships, tables, speeds, propulsion, winds, np.empty((len(winds), 3)), powers)
    return powers


def fueleu_reward(wind_share: Floats) -> Floats:
    """Return 1 less fwind, for the wind's power over the propulsion power."""
    return np.asarray(np.take(REWARDS, np.searchsorted(WIND_SHARES, np.nan_to_num(wind_share), "right")))
