"""What a conventional power management system does: it starts sets by load, and splits by order of preference."""

import numpy as np

from evaluators.dispatch.assist import Mode
from evaluators.dispatch.combine import share_equally
from evaluators.dispatch.envelope import between, concatenated
from evaluators.dispatch.walk.driveline import Driveline, ShaftState
from evaluators.dispatch.walk.regimes import Bus, assist_range, gap_allowed
from evaluators.dispatch.walk.split import least_cost
from evaluators.dispatch.walk.station import PowerStation, available_sets, one_set
from evaluators.dispatch.walk.supply import Supply, least_running, reserve_of
from evaluators.jit import allocating_kernel, kernel
from evaluators.machinery.genset import MAX_GROUPS
from evaluators.records import Rows
from evaluators.ship import Tables


@kernel
def _in_starting_order(station: PowerStation, turn: int) -> int:
    """The least worn group starts first, and equals in the order of the study."""
    for g in range(MAX_GROUPS):
        ahead = 0
        for other in range(MAX_GROUPS):
            ahead += (station.groups[other].wear, other) < (station.groups[g].wear, g)
        if ahead == turn:
            return g
    return turn


@allocating_kernel
def fold_by_rules(station: PowerStation, tables: Tables, supply: Supply, pool: Rows) -> tuple[Rows, Rows]:
    """Sets start one by one and share equally. Once all run, only the spinning reserve is kept."""
    operation, curve, together = station.operation, pool[:0], pool[:0]
    rating = capacity = served = 0.0
    running, least, reserve = 0, least_running(supply, operation), reserve_of(supply, operation)
    for turn in range(MAX_GROUPS):
        g = _in_starting_order(station, turn)
        for _ in range(available_sets(station, g, supply)):
            added, own = one_set(station, tables, supply, g), station.groups[g].rating
            if len(added) == 0:
                continue
            if running >= max(least, 1):
                next_start = capacity * (1.0 - max(operation.start_reserve, reserve))
                curve, served = concatenated(curve, between(together, served, next_start)), next_start
            position = len(pool) - len(together)
            together = share_equally(together, position, added, own / (rating + own)) if running else added
            pool = concatenated(pool, together)
            rating, capacity, running = rating + own, capacity + added[-1].end, running + 1
    if running >= least:
        curve = concatenated(curve, between(together, served, capacity * (1.0 - reserve)))
    return pool, curve


@kernel
def rule_split(line: Driveline, shaft: ShaftState, bus: Bus, pool: Rows, regimes: Rows) -> tuple[float, int, float]:
    """Like `best_split`, but by order of preference, each time with the fewest main engines.

    First the shaft generator takes the whole bus. Failing that the shaft machine stays off. Failing that it gives
    the least that lets the step be sailed.
    """
    best_rank, best_regime, best_assist = (3, np.inf), -1, 0.0
    for index in range(bus.regimes):
        regime = regimes[index]
        least, most, gap = assist_range(regime, shaft)
        if gap <= gap_allowed(shaft, bus):
            assist = min(max(0.0, least), most)
            if regime.mode == Mode.PTO and pool[regime.first].group < 0 and bus.hotel > 0.0 and shaft.demand > 0.0:
                rank = (0, 0.0)
            else:
                rank = (1, 0.0) if regime.mode == Mode.OFF else (2, abs(assist))
            if rank < best_rank:
                best_rank, best_regime, best_assist = rank, index, assist
    if best_regime < 0:
        return np.inf, -1, 0.0
    cost = least_cost(line, shaft, bus, pool, regimes[best_regime], best_assist, best_assist)[0]
    return cost, best_regime, best_assist
