"""Draw the flows of a voyage's energy as a Sankey diagram. Lengths are in px, and `diagram.css` has the colours."""

from collections.abc import Callable, Sequence
from math import ceil
from xml.etree.ElementTree import Element, SubElement

from explorer.model import energy_balance as nodes
from explorer.model.energy_balance import Flow, Node, energy_in, energy_through
from explorer.report.diagram.symbols import draw_box, draw_label, label_width
from explorer.report.sankey.layout import LABEL_HEIGHT, Slot, Stretch, lay_out

_HEIGHT_OF_ALL = 260  # the width of a ribbon that would carry all the energy
_USUAL_WIDTH = 860  # from the first column to the last
_LEAST_PITCH = 128  # of the columns, which leaves room for a label between them
_BAR_WIDTH = 10
_BESIDE_BAR = 10  # from the middle of a bar to its label
_MARGIN = 6

_TO_GENERATORS, _FROM_MOTORS = Node("Drive of generators", "plant"), Node("Drive by motors", "plant")

# From the top down: propulsion, the engines' waste, electricity and heat. Few ribbons cross in this order.
_ORDER = (
    *(nodes.WIND, nodes.THRUST, nodes.PROPELLERS, nodes.SAIL_DRAG, nodes.PROPELLER_LOSS),
    *(nodes.SHAFTS, nodes.CLUTCH_LOSS, nodes.GEAR_LOSS, nodes.DELIVERED),
    *(nodes.MAIN_ENGINES, nodes.GENERATORS, nodes.GENERATOR_LOSS),
    *(nodes.EXHAUST, nodes.DUMPED_HEAT, nodes.WASTE_HEAT),
    *(nodes.GENSETS, nodes.FUEL_CELLS, nodes.MOTORS, nodes.MOTOR_LOSS, _TO_GENERATORS),
    *(nodes.BUSES, nodes.SHORE, nodes.BATTERIES, nodes.CHARGE_USED),
    *(nodes.THRUSTERS, nodes.SAIL_MOTORS, nodes.AIR_LUBRICATION, nodes.HOTEL),
    *(nodes.TIE_LOSS, nodes.BATTERY_LOSS, nodes.CHARGE_GAINED),
    *(nodes.HEAT_PUMP, nodes.HEATER, nodes.SURROUNDINGS, nodes.HEATER_LOSS),
    *(nodes.HEAT, nodes.BOILER, nodes.BOILER_LOSS, nodes.CONDENSATION, nodes.HEAT_LACKING),
)
_TAKE_MOTION = (nodes.SHAFTS, nodes.GENERATORS, nodes.PROPELLERS, nodes.THRUST, nodes.DELIVERED, _TO_GENERATORS)


def ranks_of(flows: Sequence[Flow]) -> dict[Node, float]:
    """Return each node's place from the top. A fuel, or any source not in `_ORDER`, stands by what it feeds."""
    ranks: dict[Node, float] = {node: place for place, node in enumerate(_ORDER)}
    for source in dict.fromkeys(flow.source for flow in flows if flow.source not in _ORDER):
        own = [flow for flow in flows if flow.source == source]
        ranks[source] = sum(flow.energy * ranks[flow.target] for flow in own) / energy_through(own, source)
    return ranks


def without_loop(flows: Sequence[Flow]) -> list[Flow]:
    """Return the flows with the only one that can run backwards, from motors to generators, cut in two."""
    cut = []
    for source, target, energy in flows:
        if (source, target) == (nodes.MOTORS, nodes.GENERATORS):
            cut += [Flow(source, _TO_GENERATORS, energy), Flow(_FROM_MOTORS, target, energy)]
        else:
            cut.append(Flow(source, target, energy))
    return cut


def _carrier(flow: Flow) -> str:
    """Return the form that its energy has, which gives its colour."""
    if flow.source.role == "fuel":
        return "fuel"
    if flow.target.role == "loss" or flow.target == nodes.WASTE_HEAT:
        return "loss"
    if flow.target in (nodes.HEAT, nodes.BOILER) or flow.source == nodes.SURROUNDINGS:
        return "heat"
    return "motion" if flow.target in _TAKE_MOTION else "electricity"


def _edge(points: Sequence[tuple[float, float]]) -> str:
    """Return the part of an SVG path that goes to the first point, and passes level through each of the others."""
    (x, y), *others = points
    path = f"{x:.1f},{y:.1f}"
    for next_x, next_y in others:
        middle = (x + next_x) / 2
        path += f" C{middle:.1f},{y:.1f} {middle:.1f},{next_y:.1f} {next_x:.1f},{next_y:.1f}"
        x, y = next_x, next_y
    return path


def _outline(stretches: Sequence[Stretch], pitch: float) -> str:
    """Return the SVG path around a ribbon."""
    first = stretches[0]
    upper = [(first.start.column * pitch, first.start_top)]
    upper += [(stretch.end.column * pitch, stretch.end_top) for stretch in stretches]
    lower = [(x, y + first.width) for x, y in reversed(upper)]
    return f"M{_edge(upper)} L{_edge(lower)} Z"


def _draw_node(parent: Element, slot: Slot, x: float, label: list[str]) -> None:
    middle = slot.top + slot.height / 2
    draw_box(parent, "node", (x, middle), _BAR_WIDTH, slot.height)
    if slot.has_label_above:
        draw_label(parent, (x, slot.top - LABEL_HEIGHT), label)
    elif slot.has_label_below:
        draw_label(parent, (x, slot.top + slot.height + 2), label)
    elif slot.incoming:
        draw_label(parent, (x + _BESIDE_BAR, middle - LABEL_HEIGHT / 2 + 2), label, "start")
    else:
        draw_label(parent, (x - _BESIDE_BAR, middle - LABEL_HEIGHT / 2 + 2), label, "end")


def draw_sankey(flows: Sequence[Flow], in_words: Callable[[float], str]) -> tuple[Element, int, int]:
    """Return the drawing, its width and its height. `in_words` writes so many J."""
    flows = without_loop(flows)
    layout = lay_out(flows, ranks_of(flows), _HEIGHT_OF_ALL / energy_in(flows))
    pitch = max(_USUAL_WIDTH / (layout.columns - 1), _LEAST_PITCH)
    labels = {node: [node.name, in_words(energy_through(flows, node))] for node in layout.nodes}

    drawing = Element("g", {"class": "sankey"})
    for flow in sorted(flows, key=lambda flow: -flow.energy):  # thin ribbons lie on top
        outline = _outline(layout.ribbons[flow], pitch)
        ribbon = SubElement(drawing, "path", {"class": f"ribbon {_carrier(flow)}", "d": outline})
        SubElement(ribbon, "title").text = f"{flow.source.name} to {flow.target.name}: {in_words(flow.energy)}"
    for node, slot in layout.nodes.items():
        group = SubElement(drawing, "g", {"class": f"role-{node.role}", "data-node": node.name})
        SubElement(group, "title").text = ": ".join(labels[node])
        _draw_node(group, slot, slot.column * pitch, labels[node])

    reach = {node: label_width(label) + _BESIDE_BAR + _MARGIN for node, label in labels.items()}
    left = max(reach[node] - slot.column * pitch for node, slot in layout.nodes.items())
    right = max(reach[node] + slot.column * pitch for node, slot in layout.nodes.items())
    drawing.set("transform", f"translate({left:.1f} {_MARGIN})")
    return drawing, ceil(left + right), ceil(layout.height + 2 * _MARGIN)
