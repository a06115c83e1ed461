"""A ship's machinery in an engineer's words, part by part, and how the parts of two ships differ."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from explorer.schema.buses import Bus, Tie
from explorer.schema.component import Component, Fired
from explorer.schema.document import ShipSpec
from explorer.schema.hull import OpenWaterPropeller
from explorer.schema.machinery import GensetGroup, MainEngine, ShaftMachine
from explorer.schema.plant import Line
from explorer.schema.shafts import Shaft
from explorer.schema.supplies import Battery
from explorer.wording import capitalised, fuel_name, in_words, listing, to_order, with_article

# The keys of a component that its part shows.
_SHOWN_KEYS = ("count", "power_kw", "capacity_kwh", "max_c_rate", "modes", "kind", "name", "fuel", "other_fuels")
_SHOWN_PROPELLER_KEYS = ("count", "diameter_m", "pitch", "pitch_ratio", "blades")
_RATED_SPEED = "rated speed"


@dataclass(frozen=True)
class Part:
    """One line of an order: some like machines, an option, or a value of the study that is no machine."""

    key: str  # its path in the study, which is the same for the same part of another ship
    noun: str  # "main engine"
    size: str = ""  # of one machine: "1,050 kW"
    number: int = 1  # over all shaft lines
    suffix: str = ""  # what follows the noun: "at 112 rpm"
    name: str = ""  # what tells it from other parts with that noun: "port"
    details: dict[str, str] = field(default_factory=dict)  # by what they are: {"pitch ratio": "0.78"}
    shows: frozenset[str] = frozenset()  # the paths of the values that these words stand for
    is_minor: bool = False  # a table lists it, and a sentence on the whole plant does not
    wording: str = ""  # its phrase, where that is not made of the fields above
    absence: str = ""  # the phrase for a ship without it, where that is not "no" and its noun

    @property
    def label(self) -> str:
        """The heading of its row in a table, such as "Genset (port)"."""
        return capitalised(self.noun) + (f" ({self.name})" if self.name else "")

    @property
    def rating(self) -> str:
        """Its number and size, such as "2 x 2.5 m at 235 rpm"."""
        times = f"{self.number} x " if self.number != 1 else ""
        return f"{times}{self.size} {self.suffix}".strip()

    @property
    def specification(self) -> str:
        """Its rating with all details, such as "6.4 m at 98 rpm, pitch ratio 0.78"."""
        details = (f"{value} {name}" if name == "blades" else f"{name} {value}" for name, value in self.details.items())
        return ", ".join(filter(None, [self.rating, *details]))

    @property
    def phrase(self) -> str:
        """Its words in a sentence, such as "a 900 kW shaft generator" or "2 x 700 kW gensets (port)"."""
        if self.wording:
            return self.wording
        if self.number == 1:
            machines = with_article(f"{self.size} {self.noun}".strip())
        else:
            machines = f"{self.number} x {self.size} {_plural(self.noun)}"
        return " ".join(filter(None, [machines, self.suffix, f"({self.name})" if self.name else ""]))

    @property
    def mention(self) -> str:
        """What it is called without its size, such as "shore connection" or "gensets (port)"."""
        noun = self.noun if self.number == 1 else _plural(self.noun)
        return noun + (f" ({self.name})" if self.name else "")


def _plural(noun: str) -> str:
    if noun.endswith("ry"):
        return f"{noun[:-1]}ies"
    return f"{noun}es" if noun.endswith(("s", "x")) else f"{noun}s"


def _paths(table: str, keys: Sequence[str]) -> frozenset[str]:
    return frozenset(f"{table}.{key}" for key in keys)


def _own_name(path: str) -> str:
    return in_words(path.partition(".")[2])


def _noun(component: Component) -> str:
    if isinstance(component, ShaftMachine):
        by_modes: dict[tuple[str, ...], str] = {("pto",): "shaft generator", ("pti",): "shaft motor"}
        return by_modes.get(tuple(component.modes), "shaft motor-generator")
    if isinstance(component, GensetGroup) and component.kind == "fuel_cell":
        return "fuel cell"
    return component.noun


def _fuels(burner: Fired) -> str:
    return " or ".join(fuel_name(fuel) for fuel in dict.fromkeys([burner.fuel, *burner.other_fuels]))


def _machine_part(ship: ShipSpec, path: str, component: Component, usual_fuels: set[str]) -> Part | None:
    """Return the part for an engine, a battery or the like; None where the ship has none of it."""
    number = ship.plant.number_of(component)
    power_kw = getattr(component, "power_kw", None)
    if number == 0 or power_kw == 0 or (isinstance(component, Battery) and not component.is_present):
        return None
    size = "" if power_kw is None else to_order(power_kw, "kW")
    noun, suffix, details, keys = _noun(component), "", {}, list(_SHOWN_KEYS)
    if isinstance(component, Battery):
        size = component.rating.replace(", ", " / ")
    if isinstance(component, ShaftMachine) and not ship.plant.line_of(component).engines:
        noun = "propulsion motor"
    if isinstance(component, MainEngine | ShaftMachine) and component.rated_rpm:
        details[_RATED_SPEED] = to_order(component.rated_rpm, "rpm")
        keys.append("rated_rpm")
    if isinstance(component, MainEngine) and component.power_limit_kw:
        suffix = f"limited to {to_order(component.power_limit_kw, 'kW')}"
        keys.append("power_limit_kw")
    if isinstance(component, MainEngine | GensetGroup):
        keys.append("speed")
        is_implied = isinstance(component, MainEngine) and ship.plant.line_of(component).pitch == "fixed"
        if component.speed == "variable" and not is_implied:
            size = f"{size} variable-speed"
    if isinstance(component, Fired):
        if usual_fuels.issuperset([component.fuel, *component.other_fuels]):
            details["fuel"] = _fuels(component)
        else:
            suffix = f"{suffix} on {_fuels(component)}".strip()
    if make := getattr(component, "name", None):
        suffix = f"“{make}” {suffix}".strip()
    return Part(path, noun, size, number, suffix, _own_name(path), details, _paths(path, keys))


def _propeller_rpm(line: Line) -> list[float]:
    """Return the propeller's rated speed in each gear; nothing where the study does not give it."""
    driver = line.engine or line.machine
    if driver is None or not driver.rated_rpm:
        return []
    if own_ratio := getattr(driver, "gear_ratio", None):
        return [driver.rated_rpm / own_ratio]
    if line.gearbox is None:
        return [driver.rated_rpm]
    return [driver.rated_rpm / ratio for ratio in _gear_ratios(line)]


def _gear_ratios(line: Line) -> list[float]:
    if line.gearbox is None:
        return []
    return [ratio for ratio in (line.gearbox.ratio, line.gearbox.second_ratio)[: line.gearbox.speeds] if ratio]


def _line_parts(line: Line) -> Iterator[Part]:
    """Yield the propeller and the gearbox of a shaft line, where the study gives their sizes."""
    name = in_words(line.name)
    if isinstance(propeller := line.propeller, OpenWaterPropeller):
        path, details = line.path("propeller"), {}
        if propeller.pitch == "fixed" and (pitch_ratio := getattr(propeller, "pitch_ratio", None)):
            details["pitch ratio"] = to_order(pitch_ratio)
        if blades := getattr(propeller, "blades", None):
            details["blades"] = str(blades)
        size = to_order(propeller.diameter_m, "m")
        if propeller.pitch == "controllable":
            size += " controllable-pitch"
        speeds = " or ".join(f"{rpm:,.0f}" for rpm in _propeller_rpm(line))
        suffix = f"at {speeds} rpm" if speeds else ""
        shown = _paths(path, _SHOWN_PROPELLER_KEYS) | {line.path("count")}
        yield Part(path, "propeller", size, line.count, suffix, name, details, shown)
    if ratios := _gear_ratios(line):
        path, size = line.path("gearbox"), " and ".join(f"{to_order(ratio)}:1" for ratio in ratios)
        shown = _paths(path, ("speeds", "ratio", "second_ratio"))
        yield Part(path, "gearbox", size, line.count, name=name, shows=shown, is_minor=len(ratios) == 1)


def _network_parts(ship: ShipSpec) -> Iterator[Part]:
    """Yield the switchboards as one part where there are several, and each tie between them."""
    if len(ship.buses) > 1:
        names = listing([in_words(name) + " (DC)" * (bus.current == "dc") for name, bus in ship.buses.items()])
        yield Part("buses", "switchboards", names, wording=f"{len(ship.buses)} switchboards")
    for path, tie in ship.plant.of_kind(Tie).items():
        noun = "converter" if tie.is_converter(ship.buses) else "bus tie"
        size = "" if tie.power_kw is None else to_order(tie.power_kw, "kW")
        suffix = f"between {listing([in_words(bus) for bus in tie.buses])}"
        yield Part(path, noun, size, 1, suffix, _own_name(path), shows=_paths(path, ["power_kw"]), is_minor=True)


def _device_parts(ship: ShipSpec) -> Iterator[Part]:
    """Yield the sails and the air lubrication."""
    for name, sail in ship.sails.items():
        if sail.count:
            path = f"sails.{name}"
            size = f"{to_order(sail.height_m)} by {to_order(sail.width, 'm')}"
            suffix = f"“{sail.name}”" if sail.name else ""
            shown = _paths(path, ("count", "height_m", "name", sail.width_key))
            yield Part(path, sail.noun, size, sail.count, suffix, in_words(name), shows=shown)
    if (air := ship.air_lubrication) and air.friction_saving:
        shown = _paths("air_lubrication", ["power_kw"])
        yield Part("air_lubrication", "air lubrication system", to_order(air.power_kw, "kW"), shows=shown)


def parts_of(ship: ShipSpec, baseline: ShipSpec) -> list[Part]:
    """Return what a ship has on board, from the engines to the sails.

    A part's phrase names its fuel only where the `baseline` does not burn that.
    """
    plant = ship.plant
    usual_fuels = {fuel for burner in baseline.plant.burners.values() for fuel in burner.fuels}

    def machines(kind: Any, *, but: Any = ()) -> list[Part | None]:
        own = ((path, one) for path, one in plant.of_kind(kind).items() if not isinstance(one, but))
        return [_machine_part(ship, path, one, usual_fuels) for path, one in own]

    found = [
        *machines(MainEngine),
        *(part for line in plant.lines for part in _line_parts(line)),
        *machines(ShaftMachine),
        *machines(Component, but=(MainEngine, ShaftMachine, Shaft, Bus, Tie)),
        *_network_parts(ship),
        *_device_parts(ship),
    ]
    parts = [part for part in found if part]
    with_noun = Counter(part.noun for part in parts)
    return [part if with_noun[part.noun] > 1 else replace(part, name="") for part in parts]


def joined_like_parts(parts: Sequence[Part]) -> list[Part]:
    """Return the parts with those that differ only in their names as one, such as "port and starboard, each"."""
    alike: dict[tuple[str, str], list[Part]] = {}
    for part in parts:
        alike.setdefault((part.noun, part.specification if part.name else part.key), []).append(part)
    return [
        same[0] if len(same) == 1 else replace(same[0], name=f"{listing(sorted(part.name for part in same))}, each")
        for same in alike.values()
    ]


def _changes_to(part: Part, old: Part, untold: Collection[str]) -> Iterator[str]:
    """Yield how a part differs from the one in its place on another ship, but for the details in `untold`."""
    if part.wording:
        if part.specification != old.specification:
            yield f"{part.phrase} in place of {old.specification}"
    elif part.noun != old.noun:
        yield f"{part.phrase} in place of {replace(old, name='').phrase}"
    elif (part.number, part.size) == (old.number, old.size) and part.suffix and old.suffix not in ("", part.suffix):
        yield f"{part.phrase} in place of {old.suffix.removeprefix('at ')}"
    elif part.rating != old.rating:
        yield f"{part.phrase} in place of {old.rating}"
    for name, value in part.details.items():
        if name not in untold and value != old.details.get(name, value):
            yield f"{replace(part, number=1).mention} {name} {value} in place of {old.details[name]}"


def differences(parts: Sequence[Part], others: Sequence[Part]) -> list[str]:
    """Return a phrase for each way in which `parts` differ from `others`: what is added, changed or missing."""
    own_keys, old = {part.key for part in parts}, {part.key: part for part in others}
    added = [part for part in parts if part.key not in old]
    missing = [part for part in others if part.key not in own_keys]
    changed = joined_like_parts([part for part in parts if part.key in old and part != old[part.key]])
    # A propeller's phrase has its speed, so the engine's would say the same again.
    tells_speed = any(part.noun == "propeller" and part.suffix != old[part.key].suffix for part in changed)
    untold = [_RATED_SPEED] if tells_speed else []
    return [
        *(part.phrase for part in joined_like_parts(added)),
        *(text for part in changed for text in _changes_to(part, old[part.key], untold)),
        # What is missing comes last, or its "no" would seem to cover the whole list.
        *(part.absence or f"no {part.mention}" for part in joined_like_parts(missing)),
    ]
