"""The load split by brute force, to audit the exact one.

It is written apart on purpose, in plain NumPy, and shares only the records and the propeller's operating point with
the kernels. Every point it tries closes both balances exactly, so the true optimum is never above what it finds.
"""

from itertools import product
from typing import NamedTuple

import numpy as np

from evaluators.machinery.genset import SourceKind
from evaluators.machinery.main_engine import Clutch, SpeedControl
from evaluators.propeller.cavitation import keller_usage
from evaluators.propeller.geometry import Loading, OperatingPoint, Pitch
from evaluators.propeller.operation import combinator_speed, lowest_speed, operate
from evaluators.records import Floats
from evaluators.ship import Sharing, Ship, Tables
from evaluators.steps import State, Step, StepResult

SLACK = 1 + 1e-10


class Fineness(NamedTuple):
    machine: int = 200  # points from zero to the shaft machine's rating, in each direction
    genset: int = 200  # points from zero to the largest genset's rating
    speed: int = 300  # propeller speeds, where they are free


class Running(NamedTuple):
    """Exactly these machines."""

    sets: tuple[int, ...]  # of each group
    engines: int  # on a driven line
    lines: int


class _Shaft(NamedTuple):
    share: float  # of the gearbox input's rated speed
    machine_share: float  # of the shaft machine's
    power: float


class _Set(NamedTuple):
    power: float
    least: float
    most: float
    load: Floats
    cost: Floats
    clean: bool = False
    group: int = 0

    def cost_at(self, load: Floats) -> Floats:
        within = (load >= self.least / SLACK) & (load <= self.most * SLACK)
        return np.where(within, np.interp(load, self.load, self.cost), np.inf)


class ExhaustiveSearch:
    """For a ship that the kernels have sailed: they fill in its propeller's polynomials and its fuels' weights."""

    def __init__(self, ship: Ship, tables: Tables, fineness: Fineness | None = None) -> None:
        self.ship, self.tables, self.fineness = ship, tables, fineness or Fineness()
        self.driver = ship.engines[0] if ship.engines[0].count else ship.machines[0]
        self.running: Running | None = None
        self.sets: list[_Set] = []
        for index in range(ship.counts.gensets):
            group, curve = ship.gensets[index], tables.genset_flow[index]
            load = curve.x[: curve.points] * group.power
            flow = curve.y[: curve.points] * group.power * group.sfoc * group.wear_factor
            most = min(group.max_load * group.power, load[-1])
            cost, clean = flow * group.burner.weight + group.burner.standing, group.kind == SourceKind.FUEL_CELL
            one = _Set(group.power, group.min_load * group.power, most, load, cost, clean, index)
            self.sets += [one] * group.count

    def _running_together(self, sets: list[_Set], load: Floats) -> Floats:
        if self.ship.operation.genset_sharing == Sharing.EQUAL or len(sets) == 1:
            return sum(
                (one.cost_at(load * one.power / sum(s.power for s in sets)) for one in sets), np.zeros(len(load))
            )
        # All sets but one sit on a grid of loads. That one takes the rest.
        step, best = max(one.power for one in sets) / self.fineness.genset, np.full(len(load), np.inf)
        for swing in {id(one): place for place, one in enumerate(sets)}.values():
            table = np.zeros(1)
            for one in sets[:swing] + sets[swing + 1 :]:
                own = one.cost_at(step * np.arange(int(one.most * SLACK / step) + 1))
                grown = np.full(len(table) + len(own), np.inf)
                for shift in np.flatnonzero(np.isfinite(own)):
                    np.minimum(
                        grown[shift : shift + len(table)], table + own[shift], out=grown[shift : shift + len(table)]
                    )
                table = grown
            best = np.minimum(
                best, (table + sets[swing].cost_at(load[:, None] - step * np.arange(len(table)))).min(axis=1)
            )
        return best

    def _rules(self, step: Step) -> tuple[float, int]:
        """The reserve, and the least number of sets."""
        reserve, least = self.ship.operation.spinning_reserve, self.ship.operation.min_running_gensets
        if step.duration == 0 and (step.gensets_out or step.engines_out):
            reserve, least = 0.0, max(least - step.gensets_out, 0)
        reserve = reserve if np.isnan(step.spinning_reserve) else step.spinning_reserve
        least = least if np.isnan(step.min_running_gensets) else int(step.min_running_gensets)
        return reserve, 0 if step.zero_emission else least

    def _genset_cost(self, load: Floats, step: Step) -> Floats:
        (reserve, least), wanted = self._rules(step), self.running
        available = sorted(self.sets, key=lambda one: -one.power)[step.gensets_out :]
        available = [one for one in available if one.clean or not step.zero_emission]
        kinds = list({id(one): one for one in available}.values())
        best = np.where((np.abs(load) < 1e-6) & (least == 0 and not (wanted and any(wanted.sets))), 0.0, np.inf)
        for counts in product(*(range(sum(one is kind for one in available) + 1) for kind in kinds)):
            running = [kind for kind, count in zip(kinds, counts, strict=True) for _ in range(count)]
            by_group = tuple(sum(one.group == group for one in running) for group in range(self.ship.counts.gensets))
            if len(running) >= max(least, 1) and (wanted is None or by_group == wanted.sets):
                usable = sum(one.most for one in running) * (1 - reserve)
                rows = np.flatnonzero((load <= usable * SLACK) & (load >= sum(one.least for one in running) / SLACK))
                if len(rows):
                    best[rows] = np.minimum(best[rows], self._running_together(running, load[rows]))
        return best

    def bus_cost(self, load: Floats, step: Step) -> Floats:
        best, shore = self._genset_cost(load, step), self.ship.shore
        if step.shore and shore.power:
            for taken in np.linspace(0, shore.power, 9)[1:]:
                best = np.minimum(best, taken * shore.weight + self._genset_cost(load - taken, step))
            alone = (load >= 0) & (load <= shore.power * SLACK) & (not (self.running and any(self.running.sets)))
            best = np.where(alone, np.minimum(best, load * shore.weight), best)
        return best

    def _machine_input(self, output: Floats) -> Floats:
        machine, loss = self.ship.machines[0], self.tables.machine_loss[0]
        if np.isnan(machine.efficiency):
            lost = np.interp(output / machine.power, loss.x[: loss.points], loss.y[: loss.points], right=np.inf)
            drawn = output + lost * machine.power
        else:
            drawn = output / machine.efficiency
        return drawn / (machine.converter_efficiency if self.ship.shafts[0].variable_speed else 1.0)

    def _idle(self) -> float:
        """Return the engine's least speed, as a share of rated."""
        engine, chart = self.ship.engines[0], self.tables.engines[0]
        stated = engine.idle_speed / engine.rated_speed if engine.idle_speed > 0 else engine.least_speed
        return float(min(np.nanmax([stated, chart.speed[0] if chart.speeds > 1 else 0.0, chart.limit.x[0]]), 1.0))

    def engine_cost(self, shaft: float, power: Floats, left: int, margin: float, generating: np.ndarray) -> Floats:
        """Of the engines `left` on a line, giving `power` to a gearbox that turns at the share `shaft` of rated."""
        engine, chart = self.ship.engines[0], self.tables.engines[0]
        counts = [count for count in range(left + 1) if self.running is None or count == self.running.engines]
        best = np.where((np.abs(power) < 1e-6) & (0 in counts), 0.0, np.inf)
        if left == 0 or shaft == 0:
            return best
        speeds, limit = chart.speed[: chart.speeds], chart.limit
        speed = max(shaft, self._idle())
        may_slip = engine.clutch == Clutch.SLIPS or self.ship.shafts[0].propeller.pitch == Pitch.FIXED
        if speed > shaft * SLACK and not may_slip:
            return best
        flow = np.array([np.interp(speed, speeds, column) for column in chart.flow[: len(speeds), : chart.loads].T])
        scale = engine.power * (speed if len(speeds) > 1 else 1.0)
        can_give = engine.power * np.interp(speed, limit.x[: limit.points], limit.y[: limit.points])
        most = min(engine.max_load * can_give, scale * np.interp(speed, speeds, chart.top_load[: len(speeds)]))
        most = min(most, (1 - margin) * engine.power) if margin else most
        most = min(most, engine.power_limit) if engine.power_limit > 0 else most
        with_generator = chart.generating_limit
        if points := with_generator.points:
            allowed = engine.power * np.interp(speed, with_generator.x[:points], with_generator.y[:points])
        cost = flow * engine.power * engine.sfoc * engine.burner.weight + engine.burner.standing
        one = _Set(engine.power, engine.min_load * can_give, most, chart.load[: chart.loads] * scale, cost)
        for running in filter(None, counts):
            each = power * speed / shaft / running
            too_much = generating & (each > allowed * SLACK) if points else False
            best = np.minimum(best, np.where(too_much, np.inf, running * one.cost_at(each)))
        return best

    def _shaft_states(self, step: Step, demand: StepResult, thrust: float) -> list[_Shaft]:
        """Every speed at which the propeller gives `thrust`."""
        ship, table = self.ship, self.tables.open_water[0]
        propeller, machine = ship.shafts[0].propeller, ship.machines[0]
        variable = self.driver.speed == SpeedControl.VARIABLE
        if step.state == State.BERTH or (thrust == 0 and variable):
            return [_Shaft(0.0, 0.0, 0.0)]
        if np.isnan(thrust):
            return [_Shaft(1.0, 1.0, demand.propulsion / propeller.count)]
        loading = Loading.new(
            thrust=thrust,
            advance_speed=demand.advance_speed,
            density=ship.water.density,
            rotative_efficiency=demand.rotative_efficiency,
            extra_immersion=demand.extra_immersion,
            power=demand.given_power,
        )
        inflow = demand.advance_speed, ship.water.density, demand.extra_immersion
        if propeller.keller_margin >= 0 and thrust > 0 and keller_usage(propeller, thrust, *inflow) > SLACK:
            return []
        engine = ship.engines[0]
        is_clutched = engine.count and engine.clutch == Clutch.STAYS_IN and propeller.pitch == Pitch.CONTROLLABLE
        lowest, point, found = lowest_speed(propeller, table, loading), OperatingPoint.new(), []
        rated, own_gear = self.driver.rated_speed, ship.engines[0].count and machine.gear_ratio > 0
        for ratio in (ship.shafts[0].gearbox.ratio, ship.shafts[0].gearbox.second_ratio)[
            : max(ship.shafts[0].gearbox.speeds, 1)
        ]:
            highest = 4 * lowest if np.isnan(rated) else rated / ratio
            slowest = max(lowest, min(demand.efficient_speed, highest))
            speeds = list(np.linspace(slowest, highest, self.fineness.speed)) if variable else [highest]
            if variable and self.tables.combinator.points:
                speeds = [combinator_speed(propeller, table, loading, self.tables.combinator, lowest, highest, point)]
            if variable and is_clutched and speeds[0] < self._idle() * highest:
                speeds.append(self._idle() * highest)
            for speed in [lowest] if propeller.pitch == Pitch.FIXED else speeds:
                if lowest <= highest * SLACK:
                    operate(propeller, table, loading, speed, point)
                    share = 1.0 if np.isnan(rated) else min(speed / highest, 1.0)
                    if max(point.cavitation, 1 + point.outside) <= SLACK:
                        own_share = speed * machine.gear_ratio / machine.rated_speed if own_gear else share
                        found.append(_Shaft(share, own_share, point.power))
        return found

    def _least_cost(self, step: Step, hotel: float, lines: int, shafts: list[_Shaft]) -> float:
        ship, machine, gear = self.ship, self.ship.machines[0], self.ship.shafts[0].gearbox.efficiency
        machine_gear = gear * machine.gear_efficiency if machine.power else 1.0
        grid = np.linspace(0, machine.power * machine.max_load, self.fineness.machine + 1)
        # Beside the grid: the motor alone drives the propeller, or the generator alone feeds the bus.
        can_motor = machine.pti and machine.power
        can_generate = machine.pto and machine.power and ship.engines[0].count
        motoring = np.append(grid, [shaft.power / machine_gear for shaft in shafts]) if can_motor else grid[:0]
        generating = np.append(grid, max(hotel, 0) / lines) if can_generate else grid[:0]
        output = np.concatenate([[0.0], motoring, generating])
        is_motor = np.arange(len(output)) <= len(motoring)
        drawn = np.append(0.0, self._machine_input(output[1:]) if len(output) > 1 else [])
        to_shaft = np.where(is_motor, machine_gear * output, -drawn / machine_gear)
        bus_cost = self.bus_cost(hotel + lines * np.where(is_motor, drawn, -output), step)
        most = machine.max_load * machine.power * np.where(is_motor, 1.0, 1 - self._rules(step)[0])
        on_lines = [ship.engines[0].count] * ship.shafts[0].propeller.count
        for lost in range(step.engines_out):
            on_lines[lost % len(on_lines)] -= 1
        left = 0 if step.zero_emission else max(0, min(on_lines) if lines == len(on_lines) else max(on_lines))
        best, margin = np.inf, ship.engines[0].margin * (step.duration != 0)
        if self.running and self.running.engines and self.running.lines != lines:
            return best
        for share, speed, power in shafts:
            torque_share = min(speed / (machine.constant_power_speed or 1.0), 1.0)
            allowed = (output >= machine.min_load * machine.power * speed / SLACK) & (
                output <= most * torque_share * SLACK
            )
            allowed &= (0 < speed <= SLACK) & (is_motor | (machine.pto_min_speed <= speed <= machine.pto_max_speed))
            allowed[0] = True  # the machine is off
            engines = self.engine_cost(share, (power - to_shaft[allowed]) / gear, left, margin, ~is_motor[allowed])
            best = min(best, (lines * engines + bus_cost[allowed]).min())
        return float(best)

    def least_cost(self, step: Step, demand: StepResult) -> float:
        """The least weighted fuel flow for the thrust or power and the hotel load in `demand`; infinite if none."""
        lines, drag = self.ship.shafts[0].propeller.count, self.ship.shafts[0].propeller.trailing_drag
        thrust = demand.thrust if demand.driven_lines == lines else demand.thrust / (2 * (1 + drag))
        best = self._least_cost(step, demand.hotel, lines, self._shaft_states(step, demand, thrust))
        if lines == 2 and drag >= 0 and step.state == State.SEA and thrust > 0 and not demand.given_power:
            best = min(
                best, self._least_cost(step, demand.hotel, 1, self._shaft_states(step, demand, 2 * (1 + drag) * thrust))
            )
        return best
