"""One stage as rows of a programme: each bus balances, and what runs meets the rules of security."""

from typing import NamedTuple

import numpy as np

from evaluators.machinery.electrical import OUTSIDE
from evaluators.ship import Ship
from evaluators.steps import Survive
from explorer.auditing.bank import Bank
from explorer.auditing.buses import Switchboard
from explorer.auditing.heat import add_heat_sources, heat_wanted
from explorer.auditing.linear import Linear, Programme, total
from explorer.auditing.losses import Loss, sets_left
from explorer.auditing.propellers import StepDemand
from explorer.auditing.rules import rules_of
from explorer.auditing.shafts import Turnings, Way, add_shafts
from explorer.auditing.sources import Source, add_batteries, add_gensets, add_shore
from explorer.auditing.units import KW, KWH, SLACK

GENSETS = -1  # in place of a line, among the machines that run


class Stage(NamedTuple):
    cost: Linear  # for an hour
    discharge: Linear  # kW out of the cells, as if no battery were lost
    charge: Linear
    running: dict[tuple[int, int], Linear]  # how many machines, by their group's place and their line
    ways: list[Way]


def _all_sources(ship: Ship) -> float:
    """Return kW that no flow can pass."""
    sets, machines = ship.gensets[: ship.counts.gensets], ship.machines[: ship.counts.machines]
    lines = ship.shafts["propeller"]["count"][machines["shaft"]]
    powers = [
        *(sets["count"] * sets["power"] * sets["max_load"]),
        *(lines * machines["power"] * machines["max_load"]),
        *ship.batteries["power"][: ship.counts.batteries],
        *ship.links["power"][: ship.counts.links],
        ship.shore.power,
    ]
    return np.nansum(powers) / KW


class _StageBuilder:
    def __init__(
        self, programme: Programme, demand: StepDemand, loss: Loss, turnings: Turnings, charges: list[Linear]
    ) -> None:
        ship, step = demand.ship, demand.step
        self.programme, self.ship, self.step = programme, ship, step
        self.board = Switchboard(ship, step, loss.buses)
        self.fixed_loads = self.board.fixed_loads(demand.hotel, step.thruster)
        places = range(ship.counts.gensets)
        lost_with_buses = sum(ship.gensets[place].count - sets_left(ship, Loss(loss.buses), place) for place in places)
        self.rules = rules_of(ship, step, step.gensets_out + lost_with_buses)

        self.drives = add_shafts(programme, demand, loss, self.rules.reserve, turnings)
        self.sets = add_gensets(programme, ship, demand.tables, step, loss, self.board)
        self.shore, self.shore_cost = add_shore(programme, ship, step, self.board)
        self.heaters = add_heat_sources(programme, ship, step, self.board)
        self.consumers = [*self.drives.motors, *self.heaters.loads]
        self.bank = Bank(ship, loss)
        self.batteries = add_batteries(programme, self.bank, charges)
        generators = [_in_any_way(ways) for ways in self.drives.generators.values()]
        self.sources = [*(one.source for one in self.sets.values()), *generators, *self.shore, *self.batteries.sources]

    def build(self) -> Stage:
        self._balance_buses()
        self._supply_heat()
        self._rate_thrusters()
        self._run_enough_sets()
        for island in self.board.islands:
            self._keep_reserve(island)
            self._follow_swing(island)
        self._survive()
        worn = self.batteries.discharge * sum(pack.share for pack in self.bank.packs)
        costs = [*self.drives.costs, *(one.cost for one in self.sets.values()), self.shore_cost, self.heaters.cost]
        cost = total([*costs, worn * self.ship.bank.wear_weight * KWH])
        running = {(place, GENSETS): one.running for place, one in self.sets.items()} | self.drives.engines
        return Stage(cost, self.batteries.discharge, self.batteries.charge, running, self.drives.ways)

    def _balance_buses(self) -> None:
        into: list[tuple[int, Linear]] = [(source.bus, source.power) for source in self.sources]
        into += [(bus, -1.0 * drawn) for bus, drawn in self.consumers]
        for link in self.board.links:
            most = np.fmin(link.power / KW, _all_sources(self.ship)) * SLACK
            if link.source == OUTSIDE or not link.two_way:
                forward, back = self.programme.variable(0, most), Linear()
            elif link.efficiency == 1:
                forward, back = self.programme.variable(-most, most), Linear()
            else:
                forward, back, _ = self.programme.one_way(most, most)
            into += [(link.target, forward - back / link.efficiency), (link.source, back - forward / link.efficiency)]
        for bus in self.board.buses:
            self.programme.require(total(power for own, power in into if own == bus).equals(self.fixed_loads[bus]))
        if not self.board.buses:
            self.programme.require(Linear() >= 1)

    def _supply_heat(self) -> None:
        recovered = total([*self.drives.heats, *(one.heat for one in self.sets.values())])
        if wanted := heat_wanted(self.ship, self.step):
            self.programme.require(recovered + self.heaters.heat >= wanted / SLACK)

    def _rate_thrusters(self, without_bus: int | None = None) -> None:
        rating = self.board.thruster_rating(without_bus) * SLACK
        self.programme.require(total([self.step.thruster / KW]) <= rating / KW)

    def _run_enough_sets(self) -> None:
        running, least = total(one.running for one in self.sets.values()), self.rules.least_sets
        if least and self.shore:  # which may take the place of them all
            on_board = int(self.ship.gensets["count"][: self.ship.counts.gensets].sum())
            self.programme.require(running >= least * self.programme.any_of(running, on_board))
        elif least:
            self.programme.require(running >= least)

    def _keep_reserve(self, island: list[int]) -> None:
        """The sets keep it together, with batteries that do not discharge. A shaft generator keeps its own."""
        if not self.rules.reserve:
            return
        sets = [one.source for one in self.sets.values() if one.source.bus in island]
        capacity = [one.most for one in sets]
        for battery in self.batteries.sources:
            if battery.bus in island:
                most = battery.most.constant
                standby = self.programme.variable(0, most)
                self.programme.require(
                    standby <= battery.capacity, standby <= most * (1 - self.batteries.may_discharge)
                )
                capacity.append(standby)
        self.programme.require(total(one.power for one in sets) <= (1 - self.rules.reserve) * total(capacity))

    def _follow_swing(self, island: list[int]) -> None:
        if not self.step.load_std > 0:
            return
        loads = self.fixed_loads if self.fixed_loads.any() else self.board.hotel_shares()
        swing = self.step.load_std / KW * loads[island].sum() / loads.sum()
        own = [source for source in self.sources if source.bus in island]
        self.programme.require(total(source.most - source.power for source in own) >= swing)
        self.programme.require(total(source.power - source.least for source in own) >= swing)

    def _survive(self) -> None:
        if self.rules.survive == Survive.NOTHING:
            return
        load = total([self.fixed_loads.sum(), *(drawn for _, drawn in self.consumers)])
        capacity = total(source.capacity for source in self.sources)
        if self.rules.survive == Survive.ANY_SOURCE:
            self.programme.require(*(capacity - source.largest_unit >= load for source in self.sources))
            return
        for bus in self.board.buses:
            self.programme.require(capacity - total(one.capacity for one in self.sources if one.bus == bus) >= load)
            self._rate_thrusters(without_bus=bus)


def _in_any_way(ways: list[Source]) -> Source:
    """Return one shaft generator, from what it gives in each way of which at most one is chosen."""
    return Source(ways[0].bus, *(total(powers) for powers in zip(*(way[1:] for way in ways), strict=True)))


def add_stage(programme: Programme, demand: StepDemand, loss: Loss, turnings: Turnings, charges: list[Linear]) -> Stage:
    """Add a stage in which the batteries stand by with the least of `charges`, in kWh above `min_soc`."""
    return _StageBuilder(programme, demand, loss, turnings, charges).build()
