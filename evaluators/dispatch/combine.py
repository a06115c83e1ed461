"""Add one more running genset to a curve of cost against bus load."""

import numpy as np

from evaluators.curves import Curve
from evaluators.dispatch.envelope import SEGMENT, TINY, Segment, cost_on, heat_on, joined, lower_envelope
from evaluators.jit import allocating_kernel, kernel
from evaluators.records import Rows


@allocating_kernel
def running_set(
    flow: Curve, group: int, rating: float, cost: float, standing: float, min_load: float, max_load: float
) -> Rows:
    """Return the cost of one running set against its load. `cost` is that of a `flow` of 1."""
    curve = np.empty(flow.points - 1, SEGMENT)
    count = 0
    for i in range(flow.points - 1):
        out = curve[count]
        out.start = max(flow.x[i], min_load) * rating
        out.end = min(flow.x[i + 1], max_load) * rating
        if out.end - out.start > TINY:
            slope = (flow.y[i + 1] - flow.y[i]) / (flow.x[i + 1] - flow.x[i])
            out.slope = slope * cost / rating
            out.intercept = (flow.y[i] - slope * flow.x[i]) * cost + standing
            out.heat_intercept = out.heat_slope = 0.0
            out.group, out.offset, out.share, out.parent, out.last = group, 0.0, 1.0, -1, -1
            count += 1
    return curve[:count]


@kernel
def _corner(curve: Rows, index: int, at_end: bool) -> tuple[float, float, float]:
    """The load at one end of a segment, and the range of slopes for which it pays to stay there."""
    segment = curve[index]
    if at_end:
        continues = index + 1 < len(curve) and joined(segment, curve[index + 1])
        return segment.end, segment.slope - TINY, curve[index + 1].slope + TINY if continues else np.inf
    if index > 0 and joined(curve[index - 1], segment):
        return segment.start, np.inf, -np.inf  # it is the previous segment's end
    return segment.start, -np.inf, segment.slope + TINY


@kernel
def _shift(moving: Segment, resting: Segment, load: float, out: Segment) -> None:
    """Write the sum of two segments into `out`, where one is `resting` at `load`."""
    out.start, out.end, out.last = moving.start + load, moving.end + load, -1
    out.slope, out.intercept = moving.slope, moving.intercept + cost_on(resting, load) - moving.slope * load
    out.heat_slope = moving.heat_slope
    out.heat_intercept = moving.heat_intercept + heat_on(resting, load) - moving.heat_slope * load


@allocating_kernel
def share_optimally(others: Rows, position: int, added: Rows) -> Rows:
    """The min-plus convolution of two curves. `position` is the number of the first segment of `others`.

    At the optimum one side rests on a corner while the other moves, at a slope between that corner's two slopes.
    """
    candidates = np.empty(4 * len(others) * len(added), SEGMENT)
    count = 0
    for added_moves in (False, True):
        resting, moving = (others, added) if added_moves else (added, others)
        for corner in range(2 * len(resting)):
            rests_on = corner // 2
            load, least_slope, most_slope = _corner(resting, rests_on, corner % 2 == 1)
            if least_slope > most_slope:
                continue
            for moves_on in range(len(moving)):
                if least_slope <= moving[moves_on].slope <= most_slope:
                    out = candidates[count]
                    _shift(moving[moves_on], resting[rests_on], load, out)
                    out.group = added[0].group
                    out.offset, out.share = (-load, 1.0) if added_moves else (load, 0.0)
                    out.parent = position + (rests_on if added_moves else moves_on)
                    count += 1
    return lower_envelope(candidates[:count])


@allocating_kernel
def share_equally(others: Rows, position: int, added: Rows, share: float) -> Rows:
    """The cost when the added set always takes `share` of the load, as governors with equal droop make it."""
    curve = np.empty(len(others) + len(added), SEGMENT)
    i = j = count = 0
    while i < len(others) and j < len(added):
        others_end, added_end = others[i].end / (1.0 - share), added[j].end / share
        out = curve[count]
        out.start, out.end = max(others[i].start / (1.0 - share), added[j].start / share), min(others_end, added_end)
        if out.end - out.start > TINY:
            out.intercept = others[i].intercept + added[j].intercept
            out.slope = others[i].slope * (1.0 - share) + added[j].slope * share
            out.heat_intercept = others[i].heat_intercept + added[j].heat_intercept
            out.heat_slope = others[i].heat_slope * (1.0 - share) + added[j].heat_slope * share
            out.group, out.offset, out.share, out.parent, out.last = added[j].group, 0.0, share, position + i, -1
            count += 1
        if others_end < added_end:
            i += 1
        else:
            j += 1
    return curve[:count]
