"""A ship's tables seen as one plant: components on shafts and buses, whether they are named or the only ones."""

from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any, NamedTuple, TypeVar, get_args

from explorer.schema.buses import Bus
from explorer.schema.component import Component, Fired
from explorer.schema.hull import Propeller
from explorer.schema.machinery import Engine, Gearbox, GensetGroup, MainEngine, ShaftMachine
from explorer.schema.shafts import Shaft
from explorer.schema.supplies import Battery

Kind = TypeVar("Kind", bound=Component)
_ONLY_BUS = Bus.model_construct()


def _holds_components(annotation: Any) -> bool:
    is_one = isinstance(annotation, type) and issubclass(annotation, Component)
    return is_one or any(map(_holds_components, get_args(annotation)))


@cache
def component_tables(ship_class: Any) -> tuple[str, ...]:
    """Return the keys of a ship's tables that hold one component, or several by name."""
    return tuple(key for key, field in ship_class.model_fields.items() if _holds_components(field.annotation))


def name_at(path: str) -> str:
    """Return what results call the component at a path: its own name, or else its table's."""
    return path.partition(".")[2] or path.replace("_", " ")


@dataclass(frozen=True)
class Line:
    """A kind of shaft line, with what is on board on each. Those are by path."""

    name: str  # empty where the study names no shaft
    shaft: Shaft
    engines: dict[str, MainEngine]
    machines: dict[str, ShaftMachine]

    def path(self, key: str) -> str:
        """Return the path of a key of its propeller or its gearbox."""
        return f"shafts.{self.name}.{key}" if self.name else key

    @property
    def count(self) -> int:
        return self.shaft.number

    @property
    def propeller(self) -> Propeller | None:
        return self.shaft.propeller

    @property
    def gearbox(self) -> Gearbox | None:
        return self.shaft.gearbox

    @property
    def engine(self) -> MainEngine | None:
        """The first engine, which sets the shaft's speed."""
        return next(iter(self.engines.values()), None)

    @property
    def machine(self) -> ShaftMachine | None:
        """The first shaft machine, which sets the shaft's speed where there is no engine."""
        return next(iter(self.machines.values()), None)

    @property
    def driver_path(self) -> str | None:
        """That of the engine or machine which sets its speed."""
        return next(iter(self.engines or self.machines), None)

    @property
    def motors(self) -> dict[str, ShaftMachine]:
        return {path: machine for path, machine in self.machines.items() if "pti" in machine.modes}

    @property
    def pitch(self) -> str | None:
        """None unless the propeller has an open-water model."""
        return getattr(self.propeller, "pitch", None)

    @property
    def variable_speed(self) -> bool:
        if self.engines:
            stated = next((engine.speed for engine in self.engines.values() if engine.speed), None)
            return stated == "variable" or (stated is None and self.pitch == "fixed")
        return self.machine is not None and self.machine.speed == "variable"


class Unit(NamedTuple):
    """One machine, line, tie or bus. A step has a reading for each, in this order."""

    path: str
    component: Component
    label: str


class Plant:
    """A view of a `ShipSpec`, which has at least one shaft and one bus. Components are by path, in order."""

    def __init__(self, ship: Any) -> None:
        self._ship = ship

    @cached_property
    def tables(self) -> dict[str, Component]:
        """All that the study describes, whether or not it is on board."""
        found: dict[str, Component] = {}
        for key in component_tables(self._ship.__class__):
            held = getattr(self._ship, key)
            if isinstance(held, dict):
                found |= {f"{key}.{name}": component for name, component in held.items()}
            elif held is not None:
                found[key] = held
        return found

    @cached_property
    def components(self) -> dict[str, Component]:
        """All that has a place in the ship's record, with the shaft and the bus that need no table."""
        ship, found = self._ship, {path: one for path, one in self.tables.items() if one.is_on_board}
        if not ship.shafts:
            found["shaft"] = Shaft.model_construct(propeller=ship.propeller, gearbox=ship.gearbox)
        return found if ship.buses else found | {"bus": _ONLY_BUS}

    def of_kind(self, kind: type[Kind]) -> dict[str, Kind]:
        return {path: one for path, one in self.components.items() if isinstance(one, kind)}

    @cached_property
    def places(self) -> dict[str, int]:
        """Each component's place in its array of the ship's record."""
        places, used = {}, dict[str, int]()
        for path, component in self.components.items():
            places[path] = used.get(component.array, 0)
            used[component.array] = places[path] + 1
        return places

    def shaft_place(self, component: Component) -> int:
        """Return the place of the shaft that a machine is on: the first, unless it names another."""
        names, name = list(self._ship.shafts), getattr(component, "shaft", None)
        return names.index(name) if name in names else 0

    def bus_place(self, name: str | None) -> int:
        names = list(self._ship.buses)
        return names.index(name) if name in names else 0

    @cached_property
    def lines(self) -> list[Line]:
        lines = [Line(path.partition(".")[2], shaft, {}, {}) for path, shaft in self.of_kind(Shaft).items()]
        for path, engine in self.of_kind(MainEngine).items():
            lines[self.shaft_place(engine)].engines[path] = engine
        for path, machine in self.of_kind(ShaftMachine).items():
            lines[self.shaft_place(machine)].machines[path] = machine
        return lines

    def line_of(self, machine: Component) -> Line:
        return self.lines[self.shaft_place(machine)]

    @property
    def burners(self) -> dict[str, Fired]:
        """All that burns fuel, whether or not any is on board."""
        return {path: one for path, one in self.tables.items() if isinstance(one, Fired)}

    @property
    def engines(self) -> dict[str, MainEngine | GensetGroup]:
        """All engines, whether or not any is on board."""
        return {path: one for path, one in self.tables.items() if isinstance(one, MainEngine | GensetGroup)}

    @property
    def has_battery(self) -> Any:
        """True, or a column that is true for the designs that have one."""
        found: Any = False
        for battery in self.of_kind(Battery).values():
            found = found | battery.is_present
        return found

    @property
    def has_engines(self) -> bool:
        return any(engine.number for engine in self.of_kind(Engine).values())

    def number_of(self, component: Component) -> int:
        """Return how many machines a component stands for, over all shaft lines."""
        return component.number * (self.line_of(component).count if "shaft" in vars(component) else 1)

    @cached_property
    def units(self) -> list[Unit]:
        units = []
        for path, component in self.components.items():
            number = self.number_of(component)
            is_numbered = number > 1 or isinstance(component, GensetGroup)
            units += [Unit(path, component, name_at(path) + f" {at + 1}" * is_numbered) for at in range(number)]
        return units
