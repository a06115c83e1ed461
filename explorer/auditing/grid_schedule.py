"""A battery schedule by brute force, to audit the real one. Like `grid`, it shares no code with the kernels.

Energy lives on a fine lattice and is rounded down at every stage, so this search can lose energy but never make it.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from evaluators.machinery.battery import Recharge
from evaluators.records import Floats, Rows
from evaluators.ship import Ship
from evaluators.steps import Step, StepResult
from explorer.auditing.grid import ExhaustiveSearch, Running

LEVELS = 8000
POWERS = 9


class _Option(NamedTuple):
    rate: float
    cost: float


def _options(search: ExhaustiveSearch, step: Step, result: StepResult) -> list[_Option]:
    """On a grid of battery power, with the powers that leave every engine off and that the kernels chose."""
    battery, options = search.ship.bank, []
    highest = battery.power if battery.capacity else 0.0
    lowest = -highest if np.isnan(battery.charge_power) else -battery.charge_power * bool(highest)
    own = [result.battery_power, result.hotel + result.pti_input, 0.0]
    for power in {power for power in [*np.linspace(lowest, highest, POWERS), *own] if lowest <= power <= highest}:
        demand = np.array([result])[0]
        demand["hotel"] -= power
        rate = 0.0 if power == 0 else -power / battery.efficiency if power > 0 else -power * battery.efficiency
        options.append(_Option(rate, search.least_cost(step, demand) + max(-rate, 0) * battery.wear_weight))
    return [option for option in options if np.isfinite(option.cost)]


def _after(costs: Floats, option: _Option, time: float, level: float) -> Floats:
    shift, moved = int(np.floor(option.rate * time / level + 1e-9)), np.full(len(costs), np.inf)
    if abs(shift) < len(costs):
        moved[max(shift, 0) : len(costs) + min(shift, 0)] = costs[max(-shift, 0) : len(costs) - max(shift, 0)]
    if shift > 0:  # what overflows is thrown away
        moved[-1] = costs[max(len(costs) - 1 - shift, 0) :].min()
    return moved + option.cost * time


def every_way(ship: Ship) -> Iterator[Running]:
    may_trail = ship.shafts[0].propeller.count == 2 and ship.shafts[0].propeller.trailing_drag >= 0
    for *sets, engines in product(
        *(range(count + 1) for count in (*ship.gensets["count"][: ship.counts.gensets], ship.engines[0].count))
    ):
        yield Running(tuple(sets), engines, ship.shafts[0].propeller.count)
        if engines and may_trail:
            yield Running(tuple(sets), engines, 1)


def _machines(ship: Ship, running: Running | None) -> list[bool]:
    """Whether each set and each main engine runs."""
    if running is None:
        return [False]
    counts = [
        *running.sets,
        *(running.engines * (line < running.lines) for line in range(ship.shafts[0].propeller.count)),
    ]
    on_board = [
        *ship.gensets["count"][: ship.counts.gensets],
        *[ship.engines[0].count] * ship.shafts[0].propeller.count,
    ]
    return [number < count for count, most in zip(counts, on_board, strict=True) for number in range(most)]


def least_voyage_cost(
    search: ExhaustiveSearch, steps: Rows, results: Rows, pieces: Sequence[int], initial_soc: float
) -> float:
    """The least weighted cost of a voyage whose steps are cut into `pieces`; infinite if the grid finds none."""
    ship, battery = search.ship, search.ship.bank
    lowest = battery.min_soc * battery.capacity + battery.held_back if battery.capacity else 0.0
    usable = battery.capacity * battery.max_soc - lowest if battery.capacity else 0.0
    level, start_cost = usable / LEVELS or 1.0, ship.operation.start_weight
    begun = int((initial_soc * battery.capacity - lowest) / level + 1e-6) if usable else 0
    lineups: list[Running | None] = [*every_way(ship)] if start_cost else [None]
    costs = np.full((len(lineups), LEVELS + 1 if usable else 1), np.inf)
    costs[:, begun] = 0.0
    counted = np.array([_machines(ship, lineup) for lineup in lineups], dtype=bool)
    switching = start_cost * (counted[:, None] & ~counted).sum(axis=2)
    known: dict[tuple[int, int], list[_Option]] = {}
    for step, result, count in zip(steps, results, pieces, strict=True):
        for _ in range(count):
            ready = [(costs + starts[:, None]).min(axis=0) for starts in switching]
            costs = np.full(costs.shape, np.inf)
            for index, search.running in enumerate(lineups):
                if (step.same_as, index) not in known:
                    known[step.same_as, index] = _options(search, step, result)
                for option in known[step.same_as, index]:
                    costs[index] = np.minimum(
                        costs[index], _after(ready[index], option, result.duration / count, level)
                    )
    missing = np.maximum(begun - np.arange(costs.shape[1]), 0) * level
    if usable and battery.recharge == Recharge.AFTER_VOYAGE:
        return float((costs + missing / battery.efficiency * ship.shore.weight).min())
    return float(costs[:, begun:].min())
