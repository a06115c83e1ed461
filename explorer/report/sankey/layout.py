"""Place the nodes and the ribbons of a Sankey diagram in columns. Lengths are in px, and y grows downward.

A flow that skips a column gets a lane of its own there, so that no ribbon runs through a node.
Plotly's Sankey diagram has no such lanes, which is why it is not used.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

from explorer.model.energy_balance import Flow, Node
from explorer.report.diagram.symbols import LINE_HEIGHT

LABEL_HEIGHT = 2 * LINE_HEIGHT + 4
_THINNEST = 1.2  # of a ribbon, so that the least flow can still be seen
_GAP = 10  # between neighbours in a column


@dataclass(eq=False)
class Slot:
    """The room in one column for a node, or for the lane of a flow that passes."""

    node: Node | None
    column: int
    rank: tuple[float, ...]  # the least is at the top
    incoming: list["Stretch"] = field(default_factory=list)
    outgoing: list["Stretch"] = field(default_factory=list)
    top: float = 0.0
    has_label_below: bool = False  # a loss at the foot of a column, since ribbons may sweep down beside it

    @property
    def height(self) -> float:
        return max(sum(stretch.width for stretch in side) for side in (self.incoming, self.outgoing))

    @property
    def has_label_above(self) -> bool:
        """Where the energy starts or ends, the label stands beside the node instead."""
        return self.node is not None and bool(self.incoming and self.outgoing)

    @property
    def label_room(self) -> tuple[float, float]:
        """How far its label reaches above it and below it."""
        if self.has_label_above:
            return LABEL_HEIGHT, 0.0
        if self.has_label_below:
            return 0.0, LABEL_HEIGHT
        beyond = max(LABEL_HEIGHT - _GAP - self.height, 0.0) / 2 if self.node else 0.0
        return beyond, beyond


@dataclass(frozen=True, eq=False)
class Stretch:
    """The part of a ribbon between two neighbouring columns."""

    start: Slot
    end: Slot
    width: float

    def _below_top(self, side: list["Stretch"]) -> float:
        return sum(other.width for other in side[: side.index(self)])

    @property
    def start_top(self) -> float:
        return self.start.top + self._below_top(self.start.outgoing)

    @property
    def end_top(self) -> float:
        return self.end.top + self._below_top(self.end.incoming)


class Layout(NamedTuple):
    nodes: dict[Node, Slot]
    ribbons: dict[Flow, list[Stretch]]
    columns: int
    height: float


def _columns_of(flows: Sequence[Flow]) -> dict[Node, int]:
    """Return each node's column. Sources stand in the first, uses in the last, and a loss just after its machine."""
    sources_of = defaultdict(list)
    for flow in flows:
        sources_of[flow.target].append(flow.source)
    columns: dict[Node, int] = {}
    for node in TopologicalSorter(sources_of).static_order():
        columns[node] = max((columns[source] + 1 for source in sources_of.get(node, ())), default=0)
    last = max(columns.values())
    return columns | {node: last for node in columns if node.role == "use"}


def _stack(slots: list[Slot], column: int) -> float:
    """Place a column's slots in their order, each level with what flows into it if it can. Return their bottom."""
    # The label beside a loss in the column before reaches into this one.
    losses = [slot for slot in slots if slot.column == column - 1 and not (slot.outgoing or slot.has_label_below)]
    label_bottoms = {loss: loss.top + (loss.height + LABEL_HEIGHT) / 2 for loss in losses}
    free_from = 0.0
    for slot in sorted((slot for slot in slots if slot.column == column), key=lambda slot: slot.rank):
        free_from = max([free_from, *(bottom for loss, bottom in label_bottoms.items() if loss.rank < slot.rank)])
        above, below = slot.label_room
        slot.top = max(free_from + above, LABEL_HEIGHT)
        if slot.incoming:
            widest = max(slot.incoming, key=lambda stretch: stretch.width)
            slot.top += max(widest.start_top - widest.end_top, 0.0)
        for bottom in sorted(label_bottoms.values()):
            if slot.has_label_above and abs(slot.top - bottom) < LABEL_HEIGHT:
                slot.top = bottom + LABEL_HEIGHT
        free_from = slot.top + slot.height + below + _GAP
    return free_from - _GAP


def lay_out(flows: Sequence[Flow], ranks: Mapping[Node, float], px_per_joule: float) -> Layout:
    """Return the layout in which nodes of a lower rank stand higher. The flows must form no loop."""
    nodes = {node: Slot(node, column, (ranks[node],)) for node, column in _columns_of(flows).items()}
    slots, ribbons = list(nodes.values()), {}
    for flow in flows:
        source, target = nodes[flow.source], nodes[flow.target]
        lanes = [Slot(None, column, target.rank + source.rank) for column in range(source.column + 1, target.column)]
        width = max(flow.energy * px_per_joule, _THINNEST)
        ribbons[flow] = [Stretch(start, end, width) for start, end in pairwise([source, *lanes, target])]
        for stretch in ribbons[flow]:
            stretch.start.outgoing.append(stretch)
            stretch.end.incoming.append(stretch)
        slots += lanes
    for slot in slots:
        slot.outgoing.sort(key=lambda stretch: stretch.end.rank)
        slot.incoming.sort(key=lambda stretch: stretch.start.rank)
    columns = 1 + max(slot.column for slot in slots)
    for column in range(1, columns - 1):
        lowest = max((slot for slot in slots if slot.column == column), key=lambda slot: slot.rank)
        lowest.has_label_below = not lowest.outgoing
    bottoms = [_stack(slots, column) for column in range(columns)]
    return Layout(nodes, ribbons, columns, max(bottoms))
