"""What a step asks of each shaft: which lines may stop, and the speeds at which the others can turn."""

from collections.abc import Iterable
from itertools import product
from typing import NamedTuple

import numpy as np

from evaluators.hull.demand import scale_demand, set_demand
from evaluators.hull.state import HullState, prepare_hull
from evaluators.machinery.main_engine import Clutch
from evaluators.propeller.cavitation import keller_usage
from evaluators.propeller.geometry import Loading, OperatingPoint, Pitch
from evaluators.propeller.operation import combinator_speed, lowest_speed, operate
from evaluators.records import Floats
from evaluators.ship import Ship, Tables
from evaluators.steps import State, Step, StepResult
from explorer.auditing.engines import least_speed
from explorer.auditing.losses import Loss, has_engines, has_lost_a_drive
from explorer.auditing.units import KW, SLACK

NO_SHARE = 1e-9  # of the thrust, for a shaft with no drive
Driven = tuple[int, ...]  # how many lines of each shaft are driven


class Turning(NamedTuple):
    """One way in which a shaft's driven lines can give what is asked of them."""

    gear: int
    speed: float  # rev/s of the propeller; NaN where it has no open-water curves
    share: float  # of the gearbox input's rated speed
    power: float  # kW delivered to each propeller
    held_up: bool = False  # above its combinator's speed, which only an engine at its least speed does


def thrust_shares(ship: Ship) -> Floats:
    """Return each shaft's share: as stated, or else of what is left by its engines' power, or else its motors'."""
    shafts = ship.shafts[: ship.counts.shafts]
    engines, motors = np.zeros(len(shafts)), np.zeros(len(shafts))
    for engine in ship.engines[: ship.counts.engines]:
        engines[engine.shaft] += engine.count * engine.power
    for machine in ship.machines[: ship.counts.machines]:
        motors[machine.shaft] += machine.power * machine.pti
    stated = shafts["share"]
    installed = np.where(engines > 0, engines, motors) * shafts["propeller"]["count"] * np.isnan(stated)
    by_power = (1 - np.nansum(stated)) * installed / (installed.sum() or 1.0)
    shares = np.maximum(np.where(np.isnan(stated), by_power, stated), NO_SHARE)
    return shares / shares.sum()


def has_free_speed(ship: Ship, tables: Tables) -> bool:
    shafts = ship.shafts[: ship.counts.shafts]
    free = shafts["variable_speed"] & (shafts["propeller"]["pitch"] == Pitch.CONTROLLABLE)
    return bool(free.any()) and not tables.combinator.points


def _rated_speed(ship: Ship, shaft: int) -> float:
    """Return the rev/s of the gearbox's input: its first engine's, or else its first machine's."""
    drives = ship.engines[: ship.counts.engines] if has_engines(ship, shaft) else ship.machines[: ship.counts.machines]
    return next((drive.rated_speed for drive in drives if drive.shaft == shaft), np.nan)


class ShaftDemand:
    """The thrust or power asked of each driven line of one shaft."""

    def __init__(self, ship: Ship, tables: Tables, shaft: int, step: Step, speed: float, factor: float) -> None:
        """`factor` is how much more that is than with all lines of the ship driven."""
        self.ship, self.tables, self.place = ship, tables, shaft
        self.shaft, self.table = ship.shafts[shaft], tables.open_water[shaft]
        state, demand = HullState.new(), StepResult.new()
        prepare_hull(ship, shaft, state)
        set_demand(ship, tables, state, step, speed, demand)
        if factor != 1:
            scale_demand(ship, tables, state, step, factor, demand)
        self.demand = demand
        self.stands_still = step.state == State.BERTH or (demand.thrust == 0 and self.shaft.variable_speed)
        self.loading = Loading.new(
            thrust=demand.thrust,
            advance_speed=demand.advance_speed,
            density=ship.water.density,
            rotative_efficiency=demand.rotative_efficiency,
            extra_immersion=demand.extra_immersion,
            power=demand.given_power,
        )
        self.power_without_curves = demand.propulsion / state.lines / KW

    @property
    def thrust_is_from_hull(self) -> bool:
        return self.demand.thrust > 0 and not self.demand.given_power

    def turnings(self, free_shares: Iterable[float], free_speeds: Iterable[float]) -> list[Turning]:
        """Return the ways to meet it, in each gear.

        A free speed is tried at `free_shares` of its range, at `free_speeds` in rev/s, and at its machines' limits.
        """
        if self.demand.excess.any():
            return []
        if self.stands_still:
            return [Turning(0, 0.0, 0.0, 0.0)]
        if np.isnan(self.demand.thrust):
            return [Turning(0, np.nan, 1.0, self.power_without_curves)]
        if self._breaks_kellers_rule():
            return []
        gearbox, rated = self.shaft.gearbox, _rated_speed(self.ship, self.place)
        lowest = lowest_speed(self.shaft.propeller, self.table, self.loading)
        found = []
        for gear, ratio in enumerate((gearbox.ratio, gearbox.second_ratio)[: max(gearbox.speeds, 1)]):
            highest = lowest if np.isnan(rated) else rated / ratio
            if lowest > highest * SLACK:
                continue
            held_up = []
            if self.shaft.propeller.pitch == Pitch.FIXED:
                speeds = [lowest]
            elif not self.shaft.variable_speed:
                speeds = [highest]
            elif self.tables.combinator.points:
                speeds = [self._combinator_speed(lowest, highest)]
                held_up = [speed for speed in self._clutched_in_speeds(highest) if speed > speeds[0]]
            else:
                speeds = self._free_speeds(lowest, highest, free_shares, free_speeds)
            for speed in [*speeds, *held_up]:
                point = OperatingPoint.new()
                operate(self.shaft.propeller, self.table, self.loading, speed, point)
                if max(point.cavitation, 1 + point.outside) <= SLACK:
                    found.append(Turning(gear, speed, min(speed / highest, 1.0), point.power / KW, speed in held_up))
        return found

    def _breaks_kellers_rule(self) -> bool:
        propeller, loading = self.shaft.propeller, self.loading
        if not (propeller.keller_margin >= 0 and loading.thrust > 0):
            return False
        inflow = loading.advance_speed, loading.density, loading.extra_immersion
        return keller_usage(propeller, loading.thrust, *inflow) > SLACK

    def _combinator_speed(self, lowest: float, highest: float) -> float:
        curve, scratch = self.tables.combinator, OperatingPoint.new()
        return combinator_speed(self.shaft.propeller, self.table, self.loading, curve, lowest, highest, scratch)

    def _clutched_in_speeds(self, highest: float) -> list[float]:
        """Return the propeller's rev/s at the least speed of each engine that cannot slip."""
        return [
            highest * least_speed(engine, self.tables.engines[place])
            for place, engine in enumerate(self.ship.engines[: self.ship.counts.engines])
            if engine.shaft == self.place and engine.count and engine.clutch == Clutch.STAYS_IN
        ]

    def _free_speeds(
        self, lowest: float, highest: float, shares: Iterable[float], given: Iterable[float]
    ) -> list[float]:
        slowest = min(max(lowest, self.demand.efficient_speed), highest)
        speeds = [slowest + share * (highest - slowest) for share in shares]
        speeds += [*given, *self._clutched_in_speeds(highest)]
        for machine in self.ship.machines[: self.ship.counts.machines]:
            if machine.shaft == self.place and machine.pto:
                rated = machine.rated_speed / machine.gear_ratio if machine.gear_ratio > 0 else highest
                speeds += [rated * machine.pto_min_speed, rated * machine.pto_max_speed]
        return sorted({speed for speed in speeds if speed > 0 and slowest / SLACK <= speed <= highest * SLACK})


class StepDemand:
    """What one step asks of the shafts and the buses, at a speed through the water."""

    def __init__(self, ship: Ship, tables: Tables, step: Step, speed: float) -> None:
        self.ship = np.array([ship])[0]
        self.tables, self.step, self.speed = tables, step, speed
        self.lines: Driven = tuple(ship.shafts["propeller"]["count"][: ship.counts.shafts].tolist())
        self.shares = thrust_shares(ship)
        self.ship.shafts["thrust_share"][: len(self.lines)] = self.shares  # the hull's model divides by these
        self._known: dict[tuple[int, float], ShaftDemand] = {}
        self.hotel = self.of_shaft(0, self.lines).demand.hotel

    def of_shaft(self, shaft: int, driven: Driven) -> ShaftDemand:
        """Return its demand while so many lines of each shaft are driven."""
        factor = 1.0
        if driven != self.lines:
            drags = np.nan_to_num(self.ship.shafts["propeller"]["trailing_drag"][: len(driven)])
            stopped = np.subtract(self.lines, driven)
            demands = (self.of_shaft(place, self.lines).demand for place in range(len(driven)))
            pulls = np.nan_to_num([one.resistance - one.sail_thrust for one in demands], nan=1.0)
            parts = self.shares * np.maximum(pulls, 1e-9)  # of the resistance, as each shaft reads it from the hull
            factor = (1 + stopped @ drags) * parts.sum() / (parts @ np.divide(driven, self.lines))
        if (shaft, factor) not in self._known:
            self._known[shaft, factor] = ShaftDemand(self.ship, self.tables, shaft, self.step, self.speed, factor)
        return self._known[shaft, factor]

    def ways_to_drive(self, loss: Loss) -> list[Driven]:
        """Return each choice of how many lines to drive, of which there is at least one."""
        counts = [
            range(lines + 1) if self._may_stop(shaft, loss) else [lines] for shaft, lines in enumerate(self.lines)
        ]
        return [driven for driven in product(*counts) if any(driven)]

    def _may_stop(self, shaft: int, loss: Loss) -> bool:
        ship, step = self.ship, self.step
        if step.state == State.BERTH:
            return False  # all stand still already
        trails = ship.shafts[shaft].propeller.trailing_drag >= 0
        if has_lost_a_drive(ship, step, loss, shaft):
            is_twin_screw = self.lines == (2,) and has_engines(ship, shaft)
            if trails or not is_twin_screw:
                return True
        at_sea = step.state == State.SEA and self.of_shaft(shaft, self.lines).thrust_is_from_hull
        return bool(ship.shafts[shaft].may_stop or (trails and at_sea))
