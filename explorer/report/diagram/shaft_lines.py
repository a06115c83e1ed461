"""The mechanical half of the diagram: each shaft line from its drives down to its propeller, and their cables."""

from dataclasses import dataclass
from statistics import fmean
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

from explorer.report.diagram.parts import PADDING, Part
from explorer.report.diagram.switchboards import Switchboards, Tap, draw_switchgear
from explorer.report.diagram.symbols import (
    LINE_HEIGHT,
    RADIUS,
    draw_box,
    draw_label,
    draw_line,
    draw_symbol,
    draw_text,
    label_width,
)
from explorer.schema.plant import Line, Plant

# Distances below the centres of the engines and machines, in px.
_GEAR_AT, _PROPELLER_AT, _LABEL_AT = 40, 84, 94
_GEAR_HEIGHT = 20
_LABEL_ROOM = 2 * LINE_HEIGHT + RADIUS + 4  # above those centres
_BETWEEN_LINES = 16
_BETWEEN_CABLES = 9
_BESIDE_CABLE = 7  # where a shaft machine's label starts
_PITCHES = {"fixed": "FPP", "controllable": "CPP"}


@dataclass
class _DrawnLine:
    """One of the like lines of a shaft. Its engines stand to the left of its shaft machines."""

    line: Line
    number: int
    engines: list[Part]
    machines: list[Part]
    left: float = 0.0

    @property
    def label(self) -> list[str]:
        name = (self.line.name or "propeller") + f" {self.number + 1}" * (self.line.count > 1)
        if self.line.pitch is None:
            return [name]
        return [name, f"{_PITCHES[self.line.pitch]}, {getattr(self.line.propeller, 'diameter_m', 0):.2f} m"]

    @property
    def gear_label(self) -> str:
        gearbox = self.line.gearbox
        if gearbox is None:
            return ""
        ratios = [f"{ratio:.3g}" for ratio in (gearbox.ratio, gearbox.second_ratio)[: gearbox.speeds] if ratio]
        return f"{' / '.join(ratios)} : 1" if ratios else "gear"

    def _spread(self) -> tuple[dict[str, float], float]:
        """Return the middle of each drive by path, from the line's left edge, and the line's width."""
        middles, x = {}, 0.0
        for engine in self.engines:
            middles[engine.path] = x + engine.width / 2
            x += engine.width
        for machine in self.machines:
            middles[machine.path] = x + RADIUS + 4
            x = middles[machine.path] + _BESIDE_CABLE + label_width(machine.label) + PADDING / 2
        shaft = fmean([min(middles.values()), max(middles.values())])
        half = (label_width([*self.label, self.gear_label]) + PADDING) / 2
        shift = max(half - shaft, 0.0)  # so that the propeller's label has room too
        return {path: middle + shift for path, middle in middles.items()}, max(x, shaft + half) + shift

    @property
    def width(self) -> float:
        return self._spread()[1]

    def middle_of(self, drive: Part) -> float:
        return self.left + self._spread()[0][drive.path]


class _Cable(NamedTuple):
    machine: Part
    start: float  # x at the bus
    end: float  # x at the machine


def _lines(plant: Plant, parts: dict[str, Part]) -> list[_DrawnLine]:
    """Return each line that has a drive."""
    found = []
    for line in plant.lines:
        engines = [parts[path] for path in line.engines if path in parts]
        machines = [parts[path] for path in line.machines if path in parts]
        if engines or machines:
            found += [_DrawnLine(line, number, engines, machines) for number in range(line.count)]
    return found


def _place(lines: list[_DrawnLine], boards: Switchboards) -> float:
    """Put each line as nearly under its feeder as the others allow, and return the width of the whole drawing."""
    needed = sum(line.width + _BETWEEN_LINES for line in lines)
    width = max(boards.width, needed - _BETWEEN_LINES)
    wanted = []
    for place, line in enumerate(lines):
        under_taps = [boards.taps[Tap(one.path, line.number)] - line.middle_of(one) for one in line.machines]
        wanted.append(under_taps[0] if under_taps else (place + 0.5) * width / len(lines) - line.width / 2)
    taken = 0.0
    for left, line in sorted(zip(wanted, lines, strict=True), key=lambda pair: pair[0] + pair[1].width / 2):
        line.left = max(taken, min(left, width + _BETWEEN_LINES - needed))
        taken = line.left + line.width + _BETWEEN_LINES
        needed -= line.width + _BETWEEN_LINES
    return width


def _cables(lines: list[_DrawnLine], boards: Switchboards) -> list[_Cable]:
    """Return the shaft machines' cables, in the order from the top in which their level runs cross least."""
    ends = {Tap(one.path, line.number): (one, line.middle_of(one)) for line in lines for one in line.machines}
    cables = []
    for tap, (machine, end) in ends.items():
        start = boards.taps[tap]
        for _, other in ends.values():
            if abs(start - other) < _BETWEEN_CABLES:  # go straight down to its own machine, and keep clear of another's
                start = end if other == end else other + (_BETWEEN_CABLES if start > other else -_BETWEEN_CABLES)
        cables.append(_Cable(machine, start, end))
    return sorted(cables, key=lambda cable: -cable.start if cable.end > cable.start else cable.start)


def _draw_line(svg: Element, line: _DrawnLine, y: float) -> None:
    """Draw a line whose drives have their centres at `y`."""
    inputs = []
    for drive in (*line.engines, *line.machines):
        group, middle = drive.group_in(svg), line.middle_of(drive)
        for x in drive.positions(middle):
            draw_line(group, "shaft", (x, y), (x, y + _GEAR_AT))
            draw_symbol(group, drive.symbol, (x, y))
            inputs.append(x)
        if drive in line.machines:
            draw_label(group, (middle + _BESIDE_CABLE, y - _LABEL_ROOM), drive.label, "start")
        else:
            draw_label(group, (middle, y - _LABEL_ROOM), drive.label)

    group = SubElement(svg, "g", {"data-part": line.line.path("propeller")})
    middle, gear = fmean([min(inputs), max(inputs)]), y + _GEAR_AT
    draw_line(group, "shaft", (min(inputs), gear), (max(inputs), gear))
    draw_line(group, "shaft", (middle, gear), (middle, y + _PROPELLER_AT))
    if line.gear_label:
        width = max(max(inputs) - min(inputs) + 2 * RADIUS, label_width([line.gear_label]) + PADDING)
        draw_box(group, "gear", (middle, gear), width, _GEAR_HEIGHT)
        draw_text(group, "rating middle", (middle, gear), line.gear_label)
    draw_symbol(group, line.line.shaft.symbol, (middle, y + _PROPELLER_AT))
    draw_label(group, (middle, y + _LABEL_AT), line.label)


def draw_shaft_lines(svg: Element, plant: Plant, parts: dict[str, Part], boards: Switchboards) -> tuple[float, float]:
    """Draw the shaft lines below the switchboards, and return the width and the bottom of both together."""
    lines = _lines(plant, parts)
    if not lines:
        return boards.width, boards.bottom
    width = _place(lines, boards)
    cables = _cables(lines, boards)
    bent = [cable for cable in cables if cable.start != cable.end]
    levels = {cable.end: boards.bottom + (place + 1) * _BETWEEN_CABLES for place, cable in enumerate(bent)}
    y = max([boards.bottom, *levels.values()]) + PADDING + _LABEL_ROOM
    for machine, start, end in cables:
        group, level = SubElement(svg, "g", {"data-cable": machine.path}), levels.get(end, boards.bottom)
        below_the_bar = [(start, boards.bottom), (start, level), (end, level), (end, y)]
        draw_line(group, "gap", *below_the_bar)  # breaks the cables that it crosses
        draw_line(group, "wire", (start, 0), *below_the_bar)
        draw_switchgear(group, machine, start, 1)
    for line in lines:
        _draw_line(svg, line, y)
    return width, y + _LABEL_AT + 2 * LINE_HEIGHT
