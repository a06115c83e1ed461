"""Put the single-line diagram together."""

from math import ceil
from xml.etree.ElementTree import Element

from explorer.report.blocks import Diagram
from explorer.report.diagram.heat_main import draw_heat_main
from explorer.report.diagram.parts import parts_of
from explorer.report.diagram.shaft_lines import draw_shaft_lines
from explorer.report.diagram.switchboards import draw_switchboards
from explorer.schema.document import ShipSpec

_MARGIN = 6  # px
_CAPTION = (
    "G is a generator, M a motor, ME a main engine, T a thruster and FC a fuel cell. A small square is a breaker, "
    "and a square with a diagonal a converter. Engines and shaft machines are rated for each line."
)


def single_line_diagram(spec: ShipSpec, title: str) -> Diagram:
    """Return the diagram of one design, whose `spec` has numbers and no columns."""
    drawing, plant = Element("g"), spec.plant
    parts = parts_of(plant)
    boards = draw_switchboards(drawing, spec, list(parts.values()))
    width, bottom = draw_shaft_lines(drawing, plant, parts, boards)
    top, caption = boards.top, _CAPTION
    if "boiler" in parts:
        right, boiler_top = draw_heat_main(drawing, parts["boiler"], boards)
        width, top = max(width, right), min(top, boiler_top)
        caption += " B is a boiler."
    if "electric_heater" in parts:
        caption += " H is an electric heater or a heat pump, rated by its heat."
    drawing.set("transform", f"translate({_MARGIN} {_MARGIN - top:.1f})")
    return Diagram(title, drawing, ceil(width + 2 * _MARGIN), ceil(bottom - top + 2 * _MARGIN), caption)
