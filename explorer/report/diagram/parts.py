"""What the diagram shows of each component: its symbol, how many, and its label."""

from dataclasses import dataclass
from xml.etree.ElementTree import Element, SubElement

from explorer.report.diagram.symbols import label_width, symbol_width
from explorer.schema.buses import Bus
from explorer.schema.component import Component, Symbol
from explorer.schema.machinery import GensetGroup
from explorer.schema.plant import Plant, name_at
from explorer.schema.supplies import Battery

_BETWEEN_SYMBOLS = 6  # px, in a group of like machines
PADDING = 12  # px, between the labels of neighbours


@dataclass(frozen=True)
class Part:
    """A component as it is drawn. One on a shaft is drawn on each line."""

    path: str
    symbol: Symbol
    number: int
    label: list[str]
    buses: list[int]  # their places
    is_source: bool
    has_converter: bool

    @property
    def _pitch(self) -> float:
        return symbol_width(self.symbol) + _BETWEEN_SYMBOLS

    @property
    def width(self) -> float:
        """The room for its symbols, with its label above or below them."""
        return max(self.number * self._pitch, label_width(self.label)) + PADDING

    def positions(self, middle: float) -> list[float]:
        """Return the x of each of its machines."""
        return [middle + (place - (self.number - 1) / 2) * self._pitch for place in range(self.number)]

    def group_in(self, parent: Element) -> Element:
        """Return a new group for its shapes, which shows its whole label on hover."""
        group = SubElement(parent, "g", {"data-part": self.path})
        SubElement(group, "title").text = ", ".join(self.label)
        return group


def _is_fitted(component: Component) -> bool:
    """Return False for one with a count or a size of zero, which is how a search leaves it out."""
    if isinstance(component, Battery):
        return bool(component.is_present)
    return component.number > 0 and vars(component).get("power_kw") != 0


def _is_fuel_cell(component: Component) -> bool:
    return isinstance(component, GensetGroup) and component.kind == "fuel_cell"


def _symbol_of(component: Component) -> Symbol:
    if _is_fuel_cell(component):
        return Symbol("box", "FC")
    if "shaft" in vars(component) and component.feeds_its_bus:
        return component.symbol._replace(letters="M/G" if component.draws_from_its_bus else "G")
    return component.symbol


def _has_converter(plant: Plant, component: Component, bus: Bus) -> bool:
    """Return whether its current or its frequency differs from that of its bus."""
    if isinstance(component, Battery) or _is_fuel_cell(component):
        return bus.current == "ac"
    if "shaft" in vars(component):
        return bus.current == "dc" or plant.line_of(component).variable_speed
    return bus.current == "dc" or vars(component).get("speed") == "variable"


def parts_of(plant: Plant) -> dict[str, Part]:
    """Return, by path, each component that is fitted."""
    buses, parts = list(plant.of_kind(Bus).values()), {}
    for path, component in plant.components.items():
        if _is_fitted(component):
            places = [plant.bus_place(name) for name in component.bus_keys.values()]
            ratings = component.rating.replace(" x ", " \N{MULTIPLICATION SIGN} ").split(", ")
            parts[path] = Part(
                path,
                _symbol_of(component),
                component.number,
                [name_at(path), *filter(None, ratings)],
                places,
                component.feeds_its_bus,
                len(places) == 1 and _has_converter(plant, component, buses[places[0]]),
            )
    return parts
