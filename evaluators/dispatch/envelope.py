"""The lower envelope of line segments, which may overlap, leave gaps and jump."""

import numpy as np

from evaluators.jit import allocating_kernel, inlined_kernel, kernel
from evaluators.records import Record, Rows

TINY = 1e-11  # loads and costs are of order one here


class Segment(Record):
    """A stretch of bus load over which cost is linear, and how to share that load among the sets.

    One set of `group` takes `offset + share * load`. The segment numbered `parent` shares out the rest.
    """

    start: float
    end: float
    intercept: float
    slope: float
    heat_intercept: float  # this and the next: the same for the heat that can be recovered
    heat_slope: float
    group: int  # -1 when no set runs
    offset: float
    share: float
    parent: int  # -1 after the last running set
    last: int  # in a finished curve: the last segment before the next jump or gap


SEGMENT = Segment.dtype


@inlined_kernel
def cost_on(segment: Segment, load: float) -> float:
    return segment.intercept + segment.slope * load


@inlined_kernel
def heat_on(segment: Segment, load: float) -> float:
    return segment.heat_intercept + segment.heat_slope * load


@inlined_kernel
def add_cost_of_heat(segment: Segment, price: float) -> None:
    segment.intercept += price * segment.heat_intercept
    segment.slope += price * segment.heat_slope


@kernel
def joined(left: Segment, right: Segment) -> bool:
    """Whether the curve passes from `left` to `right` with no gap and no jump."""
    return (
        right.start - left.end < 10 * TINY and abs(cost_on(right, right.start) - cost_on(left, left.end)) < 1e3 * TINY
    )


@allocating_kernel
def concatenated(first: Rows, second: Rows) -> Rows:
    both = np.empty(len(first) + len(second), SEGMENT)
    for i in range(len(first)):
        both[i] = first[i]
    for i in range(len(second)):
        both[len(first) + i] = second[i]
    return both


@allocating_kernel
def appended(pool: Rows, used: int, more: Rows) -> Rows:
    """`pool` with `more` after its first `used` segments. It grows by doubling, so keep count of those in use."""
    if used + len(more) > len(pool):
        larger = np.empty(2 * (used + len(more)), SEGMENT)
        for i in range(used):
            larger[i] = pool[i]
        pool = larger
    for i in range(len(more)):
        pool[used + i] = more[i]
    return pool


@allocating_kernel
def between(curve: Rows, low: float, high: float) -> Rows:
    part, count = np.empty(len(curve), SEGMENT), 0
    for segment in curve:
        part[count] = segment
        part[count].start, part[count].end = max(segment.start, low), min(segment.end, high)
        count += part[count].end - part[count].start > TINY
    return part[:count]


@kernel
def _emit(segment: Segment, start: float, end: float, out: Rows, count: int) -> int:
    if end - start <= TINY:
        return count
    if count > 0:
        previous = out[count - 1]
        same_line = previous.slope == segment.slope and previous.intercept == segment.intercept
        same_line &= previous.heat_slope == segment.heat_slope
        same_sets = previous.parent == segment.parent and previous.group == segment.group
        same_split = previous.offset == segment.offset and previous.share == segment.share
        if same_line and same_sets and same_split and abs(start - previous.end) <= TINY:
            previous.end = end
            return count
    out[count] = segment
    out[count].start, out[count].end, out[count].last = start, end, -1
    return count + 1


@kernel
def _emit_lower(a: Segment, b: Segment, start: float, end: float, out: Rows, count: int) -> int:
    at_start, at_end = cost_on(a, start) - cost_on(b, start), cost_on(a, end) - cost_on(b, end)
    if max(at_start, at_end) <= TINY:
        return _emit(a, start, end, out, count)
    if min(at_start, at_end) >= -TINY:
        return _emit(b, start, end, out, count)
    crossing = start + (end - start) * at_start / (at_start - at_end)
    count = _emit(a if at_start < 0.0 else b, start, crossing, out, count)
    return _emit(b if at_start < 0.0 else a, crossing, end, out, count)


@kernel
def _merge(a: Rows, b: Rows, out: Rows, count: int) -> int:
    """Append the lower envelope of two ordered curves to `out`."""
    i = j = 0
    reached = -np.inf
    while i < len(a) or j < len(b):
        a_start = max(a[i].start, reached) if i < len(a) else np.inf
        b_start = max(b[j].start, reached) if j < len(b) else np.inf
        if a_start < b_start:
            reached = min(a[i].end, b_start)
            count = _emit(a[i], a_start, reached, out, count)
        elif b_start < a_start:
            reached = min(b[j].end, a_start)
            count = _emit(b[j], b_start, reached, out, count)
        else:
            reached = min(a[i].end, b[j].end)
            count = _emit_lower(a[i], b[j], a_start, reached, out, count)
        if i < len(a) and a[i].end <= reached:
            i += 1
        if j < len(b) and b[j].end <= reached:
            j += 1
    return count


@kernel
def _end_of_run(segments: Rows, first: int) -> int:
    end = min(first + 1, len(segments))
    while end < len(segments) and segments[end].start >= segments[end - 1].end - TINY:
        end += 1
    return end


@allocating_kernel
def lower_envelope(segments: Rows) -> Rows:
    """The least of `segments` at every load, in order: a merge sort of the runs that are ordered already."""
    while _end_of_run(segments, 0) < len(segments):
        merged = np.empty(4 * len(segments), SEGMENT)
        first = count = 0
        while first < len(segments):
            middle = _end_of_run(segments, first)
            end = _end_of_run(segments, middle)
            count = _merge(segments[first:middle], segments[middle:end], merged, count)
            first = end
        segments = merged[:count]
    return segments
