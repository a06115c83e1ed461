"""The electrical half of the diagram: buses in a row, with sources above, loads below and ties between.

The bars are at y = 0, and y grows downward.
"""

from dataclasses import dataclass, field, replace
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from explorer.report.diagram.parts import PADDING, Part
from explorer.report.diagram.symbols import (
    LINE_HEIGHT,
    RADIUS,
    draw_arrow,
    draw_breaker,
    draw_converter,
    draw_label,
    draw_line,
    draw_symbol,
    draw_text,
    label_width,
)
from explorer.schema.buses import Bus, Tie
from explorer.schema.component import Symbol
from explorer.schema.document import ShipSpec
from explorer.schema.plant import name_at

# Distances from the bar along a feeder, in px.
_BREAKER_AT, _CONVERTER_AT, SYMBOL_AT = 16, 38, 70
LABEL_AT = SYMBOL_AT + RADIUS + 4
_TAP_WIDTH = 34  # of a cable that leaves a bar for a shaft machine or a far bus
LEAST_GAP = 44  # between two bars
_HOTEL = "hotel"


class Tap(NamedTuple):
    """Where a cable leaves a bar."""

    path: str
    end: int  # which line of a shaft it goes to, or which end of a tie it is


class Switchboards(NamedTuple):
    """The room that they take, and where the cables to the shafts start."""

    width: float
    top: float
    bottom: float
    taps: dict[Tap, float]


@dataclass
class _Bar:
    """A bus, with what stands above and below it from left to right. A text is its name."""

    path: str
    above: list[Part | Tap | str] = field(default_factory=list)
    below: list[Part | Tap | str] = field(default_factory=list)
    left: float = 0.0

    @property
    def right(self) -> float:
        return self.left + max(_width_of(self.above), _width_of(self.below))


def _width_of(row: list[Part | Tap | str]) -> float:
    return sum(
        one.width if isinstance(one, Part) else _TAP_WIDTH if isinstance(one, Tap) else label_width([one]) + PADDING
        for one in row
    )


def _label_height(parts: list[Part]) -> float:
    return LINE_HEIGHT * max((len(part.label) for part in parts), default=0)


def draw_switchgear(group: Element, part: Part, x: float, side: int) -> None:
    """Draw the breaker of a feeder, and its converter if it has one. `side` is -1 above the bar and 1 below."""
    draw_breaker(group, (x, side * _BREAKER_AT))
    if part.has_converter:
        draw_converter(group, (x, side * _CONVERTER_AT))


def _draw_feeders(svg: Element, part: Part, middle: float, side: int) -> None:
    group = part.group_in(svg)
    for x in part.positions(middle):
        draw_line(group, "wire", (x, 0), (x, side * SYMBOL_AT))
        draw_switchgear(group, part, x, side)
        if part.path == _HOTEL:
            draw_arrow(group, (x, SYMBOL_AT + 10))
        else:
            draw_symbol(group, part.symbol, (x, side * SYMBOL_AT))
    draw_label(group, (middle, LABEL_AT if side > 0 else -LABEL_AT - _label_height([part])), part.label)


def _draw_bar(svg: Element, bar: _Bar) -> dict[Tap, float]:
    """Draw a bus with its feeders, and return the x of its taps."""
    taps, group = {}, SubElement(svg, "g", {"data-part": bar.path})
    for side, row in ((-1, bar.above), (1, bar.below)):
        x, spare = bar.left, (bar.right - bar.left - _width_of(row)) / max(len(row), 1)
        for one in row:
            width = _width_of([one]) + spare
            if isinstance(one, Part):
                _draw_feeders(svg, one, x + width / 2, side)
            elif isinstance(one, Tap):
                taps[one] = x + width / 2
            else:
                draw_text(group, "bus-name start", (x + 2, side * LINE_HEIGHT), one)
            x += width
    draw_line(group, "bar", (bar.left, 0), (bar.right, 0))
    return taps


def _hotel_loads(buses: list[Bus]) -> dict[int, Part]:
    """Return, by the place of each bus that has some, its part of the hotel load."""
    is_all_shared_out = sum(bus.hotel_share or 0 for bus in buses) >= 1
    loads = {}
    for place, bus in enumerate(buses):
        if bus.hotel_share or (bus.hotel_share is None and not is_all_shared_out):
            label = [_HOTEL, f"{100 * bus.hotel_share:.0f} %"] if bus.hotel_share else [_HOTEL]
            loads[place] = Part(_HOTEL, Symbol("circle"), 1, label, [place], is_source=False, has_converter=False)
    return loads


def _bars(spec: ShipSpec, parts: list[Part], far_ties: list[Part]) -> list[_Bar]:
    """Return each bus with all that is on it, not yet placed."""
    plant = spec.plant
    buses = plant.of_kind(Bus)
    bars = [_Bar(path) for path in buses]
    for place, load in _hotel_loads(list(buses.values())).items():
        bars[place].below.append(load)
    for part in (part for part in parts if len(part.buses) == 1):
        bar, component = bars[part.buses[0]], plant.components[part.path]
        if "shaft" in vars(component):
            bar.below += [Tap(part.path, line) for line in range(plant.line_of(component).count)]
        else:
            (bar.above if part.is_source else bar.below).append(part)
    for tie in far_ties:
        bars[min(tie.buses)].above.append(Tap(tie.path, 0))
        bars[max(tie.buses)].above.insert(0, Tap(tie.path, 1))
    for bar, bus in zip(bars, buses.values(), strict=True):
        name = name_at(bar.path) + " (DC)" * (bus.current == "dc")
        min(bar.above, bar.below, key=_width_of).insert(0, name)
    return bars


def _is_open(spec: ShipSpec, part: Part) -> bool:
    tie = spec.plant.components[part.path]
    return isinstance(tie, Tie) and spec.operation.ties == "open" and not tie.stays_closed


def _as_tie(spec: ShipSpec, part: Part) -> Part:
    """Return a part between two buses with the symbol and the state that it has in this ship."""
    tie = spec.plant.components[part.path]
    symbol = Symbol("converter") if isinstance(tie, Tie) and tie.is_converter(spec.buses) else part.symbol
    return replace(part, symbol=symbol, label=part.label + ["open"] * _is_open(spec, part))


def _draw_tie(svg: Element, spec: ShipSpec, tie: Part, left: float, right: float, y: float) -> None:
    group, middle = tie.group_in(svg), (left + right) / 2
    draw_line(group, "wire", (left, 0), (left, y), (right, y), (right, 0))
    if tie.symbol.shape == "breaker":
        draw_breaker(group, (middle, y), 13, is_open=_is_open(spec, tie))
    else:
        draw_symbol(group, tie.symbol, (middle, y))
    draw_label(group, (middle, y - RADIUS - 2 - _label_height([tie])), tie.label)


def draw_switchboards(svg: Element, spec: ShipSpec, parts: list[Part]) -> Switchboards:
    """Draw the buses in the study's order, with all that is on them but the shaft machines."""
    in_gaps: dict[int, Part] = {}  # by the place of the bus on their left
    far_ties = []  # these pass over the sources, as the one that closes a ring does
    for tie in (_as_tie(spec, part) for part in parts if len(part.buses) == 2):
        first, second = sorted(tie.buses)
        if second == first + 1 and first not in in_gaps:
            in_gaps[first] = tie
        else:
            far_ties.append(tie)

    bars = _bars(spec, parts, far_ties)
    taps: dict[Tap, float] = {}
    for place, bar in enumerate(bars):
        if place:
            between = in_gaps.get(place - 1)
            bar.left = bars[place - 1].right + max(LEAST_GAP, label_width(between.label) if between else 0)
        taps |= _draw_bar(svg, bar)
    for place, tie in in_gaps.items():
        _draw_tie(svg, spec, tie, bars[place].right, bars[place + 1].left, 0)

    sources = [one for bar in bars for one in bar.above if isinstance(one, Part)]
    loads = [one for bar in bars for one in bar.below if isinstance(one, Part)]
    top = -LABEL_AT - _label_height(sources) if sources or in_gaps else -2.0 * LINE_HEIGHT
    for tie in sorted(far_ties, key=lambda tie: max(tie.buses) - min(tie.buses)):
        y = top - RADIUS - 4
        _draw_tie(svg, spec, tie, taps.pop(Tap(tie.path, 0)), taps.pop(Tap(tie.path, 1)), y)
        top = y - RADIUS - 2 - _label_height([tie])
    return Switchboards(bars[-1].right, top, LABEL_AT + _label_height(loads), taps)
