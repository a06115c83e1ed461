"""Which machines run, where starts have a cost.

A commitment's number has a digit for each shaft's stopped lines, then for the engines of each group that run on a
driven line, and then for the sets of each group.
"""

import numpy as np

from evaluators.dispatch.rules_of_step import may_stop_at_will
from evaluators.jit import allocating_kernel, inlined_kernel, kernel
from evaluators.machinery.shaft_line import ShaftLine
from evaluators.ship import Ship


@inlined_kernel
def counts_starts(ship: Ship) -> bool:
    return ship.operation.start_weight > 0.0


@kernel
def stopping_ways(ship: Ship, shaft: ShaftLine) -> int:
    """Return how many numbers of stopped lines are told apart. With all stopped, none of its engines runs."""
    return shaft.propeller.count if may_stop_at_will(ship, shaft) and shaft.engine_power > 0.0 else 1


@kernel
def _ways_before(ship: Ship, shafts: int, engines: int, gensets: int) -> int:
    """Return the number of commitments of so many first shafts, groups of engines and groups of sets."""
    ways = 1
    for shaft in ship.shafts[:shafts]:
        ways *= stopping_ways(ship, shaft)
    for engine in ship.engines[:engines]:
        ways *= engine.count + 1
    for group in ship.gensets[:gensets]:
        ways *= group.count + 1
    return ways


@kernel
def commitments(ship: Ship) -> int:
    """Return how many are told apart; one where starts cost nothing."""
    counts = ship.counts
    return _ways_before(ship, counts.shafts, counts.engines, counts.gensets) if counts_starts(ship) else 1


@kernel
def stopped_in(ship: Ship, commitment: int, shaft: int) -> int:
    return commitment // _ways_before(ship, shaft, 0, 0) % stopping_ways(ship, ship.shafts[shaft])


@kernel
def engines_in(ship: Ship, commitment: int, place: int) -> int:
    return commitment // _ways_before(ship, ship.counts.shafts, place, 0) % (ship.engines[place].count + 1)


@kernel
def lineup_in(ship: Ship, commitment: int) -> int:
    """Return the digits of the sets alone."""
    return commitment // _ways_before(ship, ship.counts.shafts, ship.counts.engines, 0)


@kernel
def sets_in(ship: Ship, commitment: int, place: int) -> int:
    return lineup_in(ship, commitment) // _ways_before(ship, 0, 0, place) % (ship.gensets[place].count + 1)


@allocating_kernel
def count_starts(ship: Ship) -> np.ndarray:
    """Return the machines started, by the commitment before and after."""
    states, kinds = commitments(ship), ship.counts.gensets
    for engine in ship.engines[: ship.counts.engines]:
        kinds += ship.shafts[engine.shaft].propeller.count
    running, starts = np.zeros((states, kinds), np.int64), np.zeros((states, states), np.int16)
    for state in range(states if states > 1 else 0):
        kind = ship.counts.gensets
        for place in range(ship.counts.gensets):
            running[state, place] = sets_in(ship, state, place)
        for place in range(ship.counts.engines):
            shaft = ship.engines[place].shaft
            lines = ship.shafts[shaft].propeller.count
            for line in range(lines - stopped_in(ship, state, shaft)):
                running[state, kind + line] = engines_in(ship, state, place)
            kind += lines
    for before in range(states):
        for after in range(states):
            for kind in range(kinds):
                starts[before, after] += max(running[after, kind] - running[before, kind], 0)
    return starts
