"""The boiler, which is on no bus: it stands on a main of its own, to the right of the switchboards."""

from xml.etree.ElementTree import Element, SubElement

from explorer.report.diagram.parts import Part
from explorer.report.diagram.switchboards import LABEL_AT, LEAST_GAP, SYMBOL_AT, Switchboards
from explorer.report.diagram.symbols import LINE_HEIGHT, draw_arrow, draw_label, draw_line, draw_symbol


def draw_heat_main(svg: Element, boiler: Part, boards: Switchboards) -> tuple[float, float]:
    """Draw it level with the buses, and return its right edge and its top."""
    left = boards.width + LEAST_GAP
    middle, top = left + boiler.width / 2, -LABEL_AT - LINE_HEIGHT * len(boiler.label)

    main = SubElement(svg, "g", {"data-part": "heat"})
    draw_line(main, "pipe", (middle, -SYMBOL_AT), (middle, SYMBOL_AT))
    draw_line(main, "pipe main", (left, 0), (left + boiler.width, 0))
    draw_arrow(main, (middle, SYMBOL_AT + 10))
    draw_label(main, (middle, LABEL_AT), ["heat"])

    group = boiler.group_in(svg)
    draw_symbol(group, boiler.symbol, (middle, -SYMBOL_AT))
    draw_label(group, (middle, top), boiler.label)
    return left + boiler.width, top
