"""The best leg speeds for given hardware.

Legs add up independently, so the trade between cost and time is the Pareto sum of the legs' own curves. Unlike a
price on time, which finds only its convex hull, the sum also finds the points where a genset's start dents the front.
"""

import numpy as np

from evaluators.jit import allocating_kernel, kernel
from evaluators.records import Floats, Ints


@kernel
def _best_in_bins(
    times: Floats, costs: Floats, leg_times: Floats, leg_costs: Floats, best: Floats, picks: Ints
) -> None:
    """For each bin of total time, the cheapest way to extend a partial voyage by one leg. All times ascend."""
    start = times[0] + leg_times[0]
    span = times[-1] + leg_times[-1] - start
    # Bins are finest at the fast end, where the front is steepest. The fastest voyage has the first to itself.
    scale = (len(best) - 2) ** 2 / span if span > 0.0 else 0.0
    for state in range(len(times)):
        for option in range(len(leg_times)):
            slot = int(np.ceil(np.sqrt((times[state] + leg_times[option] - start) * scale)))
            cost = costs[state] + leg_costs[option]
            if cost < best[slot]:
                best[slot], picks[slot, 0], picks[slot, 1] = cost, state, option


@allocating_kernel
def _add_leg(times: Floats, costs: Floats, leg_times: Floats, leg_costs: Floats, bins: int) -> Ints:
    """The pairs of partial voyage and leg option that no quicker pair beats."""
    best, picks = np.full(bins + 2, np.inf), np.zeros((bins + 2, 2), np.int64)
    _best_in_bins(times, costs, leg_times, leg_costs, best, picks)
    kept, least = 0, np.inf
    for slot in range(len(best)):
        if best[slot] < least:
            least = best[slot]
            picks[kept, 0], picks[kept, 1] = picks[slot, 0], picks[slot, 1]
            kept += 1
    return picks[:kept]


def efficient_options(times: Floats, costs: Floats) -> Ints:
    order = np.lexsort((costs, times))
    cheapest_before = np.minimum.accumulate(np.concatenate([[np.inf], costs[order][:-1]]))
    return order[costs[order] < cheapest_before]


def efficient_speed_plans(leg_times: Floats, leg_costs: Floats, bins: int) -> tuple[Ints, Floats, Floats]:
    """From times and costs by option and leg: each efficient plan's option on each leg, its time and its cost.

    Plans come fastest first. There are none if some leg has no option of finite cost.
    """
    times, costs, history = np.zeros(1), np.zeros(1), []
    for leg_time, leg_cost in zip(leg_times.T, leg_costs.T, strict=True):
        options = efficient_options(leg_time, leg_cost)
        if len(options) == 0:
            return np.empty((0, leg_times.shape[1]), dtype=np.int64), np.empty(0), np.empty(0)
        state, option = _add_leg(times, costs, leg_time[options], leg_cost[options], bins).T
        times, costs = times[state] + leg_time[options[option]], costs[state] + leg_cost[options[option]]
        history.append((state, options[option]))
    plans, at = np.empty((len(times), len(history)), dtype=np.int64), np.arange(len(times))
    for leg, (state, option) in reversed(list(enumerate(history))):
        plans[:, leg], at = option[at], state[at]
    return plans, times, costs
