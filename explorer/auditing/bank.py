"""The batteries, which keep one state of charge between them."""

from typing import NamedTuple

import numpy as np

from evaluators.constants import HOUR
from evaluators.machinery.battery import Battery, Recharge
from evaluators.ship import Ship
from explorer.auditing.losses import Loss
from explorer.auditing.units import KW, KWH


class Pack(NamedTuple):
    """One battery of a bank. Its powers are in kW at its bus."""

    bus: int
    share: float  # of the energy of all batteries on board
    efficiency: float
    power: float
    charge_power: float


def _powers(battery: Battery) -> tuple[float, float]:
    """Return the most W of discharge and of charge."""
    power = np.fmin(battery.power, battery.max_c_rate * battery.capacity / HOUR)
    charge_power = power if np.isnan(battery.charge_power) else battery.charge_power
    return power, np.fmin(charge_power, battery.max_c_rate * battery.capacity / HOUR)


class Bank:
    """The batteries that a `loss` leaves. Energies and rates are those of the cells, as if none were lost."""

    def __init__(self, ship: Ship, loss: Loss) -> None:
        on_board = {
            place: battery
            for place, battery in enumerate(ship.batteries[: ship.counts.batteries])
            if battery.capacity > 0 and _powers(battery)[0] > 0 and battery.max_soc > battery.min_soc
        }
        self.settings: Battery = next(iter(on_board.values()), Battery.new())  # those that all must have in common
        self.capacity = sum(battery.capacity for battery in on_board.values()) / KWH
        self.usable = self.capacity * (self.settings.max_soc - self.settings.min_soc)
        self.packs = [
            Pack(one.bus, one.capacity / KWH / self.capacity, one.efficiency, *(power / KW for power in _powers(one)))
            for place, one in on_board.items()
            if place not in loss.batteries and one.bus not in loss.buses
        ]
        self.most_out = min((pack.power / pack.efficiency / pack.share for pack in self.packs), default=0.0)
        self.most_in = min((pack.charge_power * pack.efficiency / pack.share for pack in self.packs), default=0.0)

    def initial_energy(self, held_back: float) -> float:
        """Return the kWh above `min_soc` with which the voyage begins."""
        settings = self.settings
        if not np.isnan(settings.initial_soc):
            return float(np.clip(self.capacity * (settings.initial_soc - settings.min_soc), 0, self.usable))
        return self.usable if settings.recharge == Recharge.AFTER_VOYAGE else (held_back + self.usable) / 2

    def held_power_per_kwh(self, pack: Pack) -> float:
        """Return the kW that a worn pack can hold for its endurance, for each kWh in the bank."""
        return pack.share * pack.efficiency * self.settings.end_of_life_capacity / (self.settings.endurance / HOUR)
