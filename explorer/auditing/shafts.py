"""The shafts in one stage of a programme: which lines are driven, at what speed, and by which machines."""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from evaluators.machinery.main_engine import Clutch
from evaluators.propeller.geometry import Pitch
from explorer.auditing.engines import engine_at, least_speed, line_up
from explorer.auditing.linear import Linear, OnCurve, Polyline, Programme, total, total_on_curves
from explorer.auditing.losses import Loss, has_engines, left_on_each_line
from explorer.auditing.propellers import Driven, StepDemand, Turning
from explorer.auditing.rules import is_failure
from explorer.auditing.sources import Source
from explorer.auditing.units import KW, SLACK

Turnings = Callable[[Driven, int], list[Turning]]  # the ways to try for a shaft, while those lines are driven
BALANCE_ROUNDING = 1e-6  # kW


class Way(NamedTuple):
    """A way to turn one shaft, and the binary that chooses it."""

    driven: Driven
    shaft: int
    turning: Turning
    chosen: Linear


@dataclass
class Drives:
    """What all shafts mean to the rest of a stage. Powers are kW over all lines."""

    ways: list[Way] = field(default_factory=list)
    costs: list[Linear] = field(default_factory=list)  # for an hour
    heats: list[Linear] = field(default_factory=list)  # that can be recovered
    motors: list[tuple[int, Linear]] = field(default_factory=list)  # the bus, and the input
    generators: dict[int, list[Source]] = field(default_factory=lambda: defaultdict(list))  # by machine, in each way
    engines: dict[tuple[int, int], Linear] = field(default_factory=lambda: defaultdict(Linear))  # by group and line


class _Machine(NamedTuple):
    """A shaft machine at one speed. The curves give its input against its output, and are empty for a mode it lacks."""

    place: int
    motor: Polyline
    generator: Polyline
    limit: float  # of its output, with no reserve
    gear: float  # efficiency between it and the propeller


class _LineBuilder:
    """Adds one driven line, turning in one way. The others of its shaft run alike."""

    def __init__(self, programme: Programme, demand: StepDemand, loss: Loss, reserve: float, way: Way) -> None:
        self.programme, self.loss, self.reserve, self.way = programme, loss, reserve, way
        self.ship, self.tables, self.step = demand.ship, demand.tables, demand.step
        self.shaft = self.ship.shafts[way.shaft]
        self.driven = way.driven[way.shaft]

    def add_to(self, drives: Drives) -> None:
        if self.way.turning.share == 0:
            return  # it stands still, and so do its machines
        machines = self._machines()
        to_propeller, generating, driving_alone = [], [], []
        for machine in machines:
            record = self.ship.machines[machine.place]
            motor, generator = self.programme.on_curve(machine.motor), self.programme.on_curve(machine.generator)
            self.programme.require(motor.running + generator.running <= self.way.chosen)
            to_propeller.append(motor.x * machine.gear - generator.y / machine.gear)
            drives.motors.append((record.bus, self.driven * motor.y))
            if len(machine.generator.x):
                generating.append(generator.running)
                drives.generators[machine.place].append(self._as_source(machine, generator))
            if record.alone:
                driving_alone.append(motor.running)

        engines = self._add_engines(drives, machines, generating)
        self.programme.require(*(running <= engines.running for running in generating))
        self.programme.require(*(running + engines.running <= self.way.chosen for running in driving_alone))
        delivered = engines.x * self.shaft.gearbox.efficiency + total(to_propeller)
        self.programme.require(delivered.equals(self.way.turning.power * self.way.chosen))
        drives.costs.append(self.driven * engines.y)
        drives.heats.append(self.driven * engines.heat)

    def _left(self, on_each: int, lost: int) -> int:
        return left_on_each_line(on_each, lost, self.shaft.propeller.count, self.driven)

    def _machines(self) -> list[_Machine]:
        """Return the machines that can run at this speed."""
        found, turning = [], self.way.turning
        for place, machine in enumerate(self.ship.machines[: self.ship.counts.machines]):
            is_left = machine.bus not in self.loss.buses and self._left(1, self.loss.machines.count(place))
            if machine.shaft != self.way.shaft or not machine.power or not is_left:
                continue
            speed = turning.share
            if machine.gear_ratio > 0 and has_engines(self.ship, machine.shaft) and not np.isnan(turning.speed):
                speed = turning.speed * machine.gear_ratio / machine.rated_speed
            if speed > SLACK:
                continue
            rating, curve = machine.power / KW, self._input_curve(place)
            least = machine.min_load * rating * speed / SLACK
            most = machine.max_load * rating * min(speed / (machine.constant_power_speed or 1.0), 1.0) * SLACK
            generates = machine.pto and machine.pto_min_speed / SLACK <= speed <= machine.pto_max_speed * SLACK
            motor = curve.between(least, most if machine.pti else -1.0)
            generator = curve.between(least, most * (1 - self.reserve) if generates else -1.0)
            gear = self.shaft.gearbox.efficiency * machine.gear_efficiency
            found.append(_Machine(place, motor, generator, min(most, curve.x[-1]), gear))
        return found

    def _input_curve(self, place: int) -> Polyline:
        machine, loss = self.ship.machines[place], self.tables.machine_loss[place]
        if np.isnan(machine.efficiency):
            output = loss.x[: loss.points]
            drawn = output + loss.y[: loss.points]
        else:
            output = np.array([0.0, machine.max_load])
            drawn = output / machine.efficiency
        converter = machine.converter_efficiency if self.shaft.variable_speed else 1.0
        rating = machine.power / KW * SLACK
        return Polyline(output * rating, drawn * rating / converter)

    def _as_source(self, machine: _Machine, generator: OnCurve) -> Source:
        bus = self.ship.machines[machine.place].bus
        least, most = (self.driven * power * generator.running for power in (machine.generator.x[0], machine.limit))
        return Source(bus, self.driven * generator.x, least, most, most, machine.limit * generator.running)

    def _engines_left(self) -> dict[int, int]:
        """Return how many of each group there are to run, by its place."""
        return {
            place: self._left(engine.count, self.loss.engines.count(place))
            for place, engine in enumerate(self.ship.engines[: self.ship.counts.engines])
            if engine.shaft == self.way.shaft and not self.step.zero_emission
        }

    def _may_run_together(self, counts: dict[int, int], left: dict[int, int]) -> bool:
        """Return whether so many of each group meet `min_running_engines`, and can turn at this speed."""
        required = self.step.min_running_engines if left and has_engines(self.ship, self.way.shaft) else 0
        if is_failure(self.step):
            required = min(required, sum(left.values()))
        clutched_in = [
            least_speed(self.ship.engines[place], self.tables.engines[place])
            for place, count in counts.items()
            if count and self.ship.engines[place].clutch == Clutch.STAYS_IN
        ]
        slowest = max(clutched_in, default=0.0) if self.shaft.propeller.pitch == Pitch.CONTROLLABLE else 0.0
        turning = self.way.turning
        if turning.share * SLACK < slowest or (turning.held_up and turning.share > slowest * SLACK):
            return False
        return sum(counts.values()) >= required

    def _add_engines(self, drives: Drives, machines: list[_Machine], generating: list[Linear]) -> OnCurve:
        """Add a choice among the line-ups, and return it."""
        left, turning = self._engines_left(), self.way.turning
        in_service = self.step.duration != 0
        each = {
            place: engine_at(self.ship.engines[place], self.tables.engines[place], turning.share, in_service=in_service)
            for place, count in left.items()
            if count
        }
        # Leaving out the powers that no use of the machines can balance makes the programme much smaller.
        most_help = sum(one.motor.x.max(initial=0) * one.gear for one in machines)
        most_taken = sum(one.generator.y.max(initial=0) / one.gear for one in machines)
        low = (turning.power - most_help) / self.shaft.gearbox.efficiency - BALANCE_ROUNDING
        high = (turning.power + most_taken) / self.shaft.gearbox.efficiency + BALANCE_ROUNDING

        choices = []
        for numbers in product(*(range(left[place] + 1) for place in each)):
            counts = dict(zip(each, numbers, strict=True))
            if not any(numbers) or not self._may_run_together(counts, left):
                continue
            together = line_up([each[place] for place, count in counts.items() for _ in range(count)])
            if together is None:
                continue
            curve = together.cost.between(low, high)
            choice = self.programme.on_curve(curve, is_cost=True)
            beyond = curve.x.max(initial=0) - together.most_generating
            for running in generating if beyond > 0 else []:
                self.programme.require(choice.x <= together.most_generating * choice.running + beyond * (1 - running))
            for (place, count), line in product(counts.items(), range(self.driven)):
                drives.engines[place, line] += count * choice.running
            choices.append(choice)
        engines = total_on_curves(choices)
        self.programme.require(engines.running <= self.way.chosen)
        if not self._may_run_together({}, left):
            self.programme.require(engines.running >= self.way.chosen)
        return engines


def add_shafts(programme: Programme, demand: StepDemand, loss: Loss, reserve: float, turnings: Turnings) -> Drives:
    """Add the choice of lines to drive, and for each driven shaft the choice of a way to turn."""
    drives = Drives()
    options = [
        driven
        for driven in demand.ways_to_drive(loss)
        if all(turnings(driven, shaft) for shaft, lines in enumerate(driven) if lines)
    ]
    for driven, is_driven in zip(options, programme.one_of(len(options)), strict=True):
        for shaft in np.flatnonzero(driven).tolist():
            own = turnings(driven, shaft)
            for turning, chosen in zip(own, programme.one_of(len(own), is_driven), strict=True):
                way = Way(driven, shaft, turning, chosen)
                drives.ways.append(way)
                _LineBuilder(programme, demand, loss, reserve, way).add_to(drives)
    return drives
