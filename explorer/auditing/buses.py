"""The buses in one step: which are joined, and the load that each has whatever runs."""

from collections.abc import Iterable

import numpy as np
from scipy.sparse.csgraph import connected_components

from evaluators.machinery.electrical import OUTSIDE, Link
from evaluators.records import Floats
from evaluators.ship import Ship
from evaluators.steps import Step
from explorer.auditing.rules import ties_are_open
from explorer.auditing.units import KW


class Switchboard:
    """The buses and links that are left when the buses `lost` are out."""

    def __init__(self, ship: Ship, step: Step, lost: Iterable[int]) -> None:
        self.ship = ship
        self.buses = sorted(set(range(ship.counts.buses)) - set(lost))
        opened = ties_are_open(ship, step)
        self.links = [
            link
            for link in ship.links[: ship.counts.links]
            if link.source in (OUTSIDE, *self.buses) and link.target in self.buses and not (opened and link.opens)
        ]
        ties = [link for link in self.links if link.source != OUTSIDE]
        self.islands = self._joined_by(ties)
        self.nodes = self._joined_by(
            [tie for tie in ties if tie.two_way and tie.efficiency == 1 and np.isnan(tie.power)]
        )
        self.thrusters = [one for one in ship.consumers[: ship.counts.consumers] if one.bus in self.buses]

    def _joined_by(self, ties: list[Link]) -> list[list[int]]:
        joined = np.eye(self.ship.counts.buses)
        for tie in ties:
            joined[tie.source, tie.target] = 1
        group_of = connected_components(joined, directed=False)[1]
        return [[bus for bus in self.buses if group_of[bus] == group] for group in np.unique(group_of[self.buses])]

    def hotel_shares(self) -> Floats:
        """Return each bus's share of the hotel load. Those that are left take over that of the lost."""
        stated = self.ship.buses["hotel_share"][: self.ship.counts.buses]
        unstated = np.isnan(stated)
        shares = np.where(unstated, max(1 - np.nansum(stated), 0) / max(unstated.sum(), 1), stated)
        left = np.isin(np.arange(len(shares)), self.buses)
        shares = shares * left if (shares * left).any() else 1.0 * left
        return shares / (shares.sum() or 1.0)

    def thruster_rating(self, without_bus: int | None = None) -> float:
        """Return the W that the thrusters can give."""
        return sum(one.count * one.power for one in self.thrusters if one.bus != without_bus)

    def fixed_loads(self, hotel: float, thruster: float) -> Floats:
        """Return the kW of hotel and thrusters on each bus, for those W over the whole ship."""
        loads = hotel * self.hotel_shares()
        if rating := self.thruster_rating():
            for one in self.thrusters:
                loads[one.bus] += thruster * one.count * one.power / rating / one.efficiency
        return loads / KW
