"""Which machines run, where starts have a cost: the sets of each group, the engines on a line, and the lines driven."""

import numpy as np

from evaluators.dispatch.preparation import may_trail
from evaluators.dispatch.walk.station import PowerStation, counted_lineups, sets_running
from evaluators.jit import allocating_kernel, kernel
from evaluators.ship import Ship


@kernel
def _drives(ship: Ship) -> int:
    """On all lines, or perhaps with the engines of one stopped."""
    return 2 if may_trail(ship) and ship.engines[0].count > 0 else 1


@kernel
def commitments(ship: Ship, station: PowerStation) -> int:
    """How many are told apart; one where starts cost nothing."""
    return max(counted_lineups(station) * (ship.engines[0].count + 1) * _drives(ship), 1)


@kernel
def committed(ship: Ship, commitment: int) -> tuple[int, int, int]:
    """The lineup of sets, the engines on a driven line, and 1 if the other line's engines stand still."""
    rest, trailing = divmod(commitment, _drives(ship))
    lineup, engines = divmod(rest, ship.engines[0].count + 1)
    return lineup, engines, trailing


@allocating_kernel
def count_starts(ship: Ship, station: PowerStation) -> np.ndarray:
    """The machines started, by the commitment before and after."""
    states, kinds = commitments(ship, station), ship.counts.gensets + 2
    running, starts = np.zeros((states, kinds), np.int64), np.zeros((states, states), np.int16)
    for state in range(states if states > 1 else 0):
        lineup, engines, trailing = committed(ship, state)
        running[state, 0], running[state, 1] = engines, engines * (ship.shafts[0].propeller.count - 1 - trailing)
        for g in range(ship.counts.gensets):
            running[state, 2 + g] = sets_running(station, lineup, g)
    for before in range(states):
        for after in range(states):
            for kind in range(kinds):
                starts[before, after] += max(running[after, kind] - running[before, kind], 0)
    return starts
