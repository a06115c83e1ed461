"""The load split as the fishing-boat paper finds it: NLopt's COBYLA in every feasible mode, driven from Python."""

from itertools import product
from typing import Any

import nlopt
import numpy as np

from evaluators.machinery import typical_map
from explorer.schema.document import ShipSpec

BALANCE_KW = 1e-3


class CobylaSplit:
    """One main engine at rated speed, one shaft machine and one genset, on the same curves as the kernels."""

    def __init__(self, ship: ShipSpec) -> None:
        engine: Any = ship.main_engine
        machine: Any = ship.shaft_machine
        (genset,) = ship.gensets.values()
        self.ratings = np.array([engine.power_kw, machine.power_kw, genset.power_kw])
        self.sfoc, self.gear = (engine.sfoc_g_kwh, genset.sfoc_g_kwh), ship.gearbox.efficiency
        flow = typical_map.TORQUE * typical_map.AT_RATED_SPEED
        self.flow = np.append(0, typical_map.TORQUE), np.append(2 * flow[0] - flow[1], flow)
        load = np.array(machine.efficiency.load)
        self.loss = load, load * (1 / np.array(machine.efficiency.value) - 1)

    def _in_mode(self, engine_on: int, direction: int, genset_on: int, propulsion: float, hotel: float) -> float:
        running = np.flatnonzero([engine_on, direction, genset_on])

        def loads(x: np.ndarray) -> np.ndarray:
            every = np.zeros(3)
            every[running] = x
            return every

        def fuel(x: np.ndarray, _: Any = None) -> float:
            engine, _, genset = loads(x)
            main = engine_on * self.ratings[0] * self.sfoc[0] * np.interp(engine, *self.flow)
            return float(main + genset_on * self.ratings[2] * self.sfoc[1] * np.interp(genset, *self.flow)) / 1e3

        def imbalance(x: np.ndarray) -> tuple[float, float]:
            load = loads(x)
            engine, output, genset = load * self.ratings
            drawn = output + abs(direction) * self.ratings[1] * np.interp(load[1], *self.loss)
            to_shaft, to_bus = (self.gear * output, -drawn) if direction > 0 else (-drawn / self.gear, output)
            return self.gear * engine + to_shaft - propulsion, genset + to_bus - hotel

        solver = nlopt.opt(nlopt.LN_COBYLA, len(running))
        solver.set_min_objective(lambda x, _: fuel(x) / 1e3)
        for side, sign in product((0, 1), (1e-3, -1e-3)):  # each balance as two inequalities
            solver.add_inequality_constraint(lambda x, _, side=side, sign=sign: sign * imbalance(x)[side], 1e-9)
        solver.set_lower_bounds(0)
        solver.set_upper_bounds(1)
        solver.set_xtol_abs(1e-7)
        solver.set_maxeval(2000)
        try:
            best = solver.optimize(np.full(len(running), 0.5))
        except nlopt.RoundoffLimited:
            return np.inf
        return fuel(best) if max(map(abs, imbalance(best))) <= BALANCE_KW else np.inf

    def fuel_kg_h(self, propulsion: float, hotel: float) -> float:
        best = np.inf
        for engine_on, direction, genset_on in product((0, 1), (0, 1, -1), (0, 1)):
            engine, machine, genset = self.ratings * (engine_on, abs(direction), genset_on)
            # As in the paper, modes whose machines cannot cover the load are not solved.
            if (
                engine + machine * (direction > 0) >= propulsion
                and genset + machine * (direction < 0) >= hotel
                and engine + genset >= propulsion + hotel
            ):
                best = min(best, self._in_mode(engine_on, direction, genset_on, propulsion, hotel))
        return best
