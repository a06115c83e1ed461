"""The changes that turn the baseline into a plant, and the ships that have only some of them."""

from explorer.schema.likes import LIKE, with_likes
from explorer.schema.options import OPTIONS, options_in
from explorer.schema.paths import Document, nest, overlay, value_at

SPEED, CIRCUMSTANCES, FUEL, ARRANGEMENT, OTHER = "speed", "circumstances", "fuel", "arrangement", "other"
TABLES = {
    CIRCUMSTANCES: ("voyage", "weather", "water", "fuels", "economics", "regulations"),
    FUEL: (),  # it lies in keys of the engines' tables
    ARRANGEMENT: ("buses", "ties"),
    "propeller": ("propeller", "gearbox", "shafts"),
    "engine": ("main_engine", "main_engines"),
    "shaft machine": ("shaft_machine", "shaft_machines"),
    "battery": ("battery", "batteries"),
    "gensets": ("gensets",),
    "thrusters": ("thrusters",),
    "heating": ("boiler", "electric_heater"),
    "shore power": ("shore",),
    "hull": ("hull",),
    "sails": ("sails",),
    "air lubrication": ("air_lubrication",),
    "operation": ("operation",),
}
MOST_CHANGES = 5  # each doubles the ships to sail. The rest join "other"
_STANDS_ON = {  # the changes whose tables name a shaft or a bus
    "shafts": ("engine", "shaft machine"),
    "buses": ("shaft machine", "battery", "gensets", "thrusters", "heating", "shore power"),
}
_FUEL_KEYS = {"fuel": "mdo", "other_fuels": False, "pilot_fuel": False, "pilot_share": False}  # with their defaults

Changes = dict[str, tuple[str, ...]]  # by change, the tables and the options that it is made of


def place_in_order(change: str) -> tuple[int, str]:
    """Return a key that sorts changes as they are shown. Options come after the machinery."""
    known = [SPEED, *TABLES]
    return known.index(change) if change in known else len(known) + (change == OTHER), change


def _named(ship: Document, kind: str) -> dict[str, Document]:
    """Return a ship's tables of one kind by name, without those that were removed."""
    return {name: table for name, table in (ship.get(kind) or {}).items() if isinstance(table, dict)}


def _main_engines(ship: Document) -> list[str]:
    """Return the paths at which a ship may have main engines."""
    return ["main_engine", *(f"main_engines.{name}" for name in _named(ship, "main_engines"))]


def _drives_directly(ship: Document, engine: str) -> bool:
    """Return whether the engine at a path has a rated speed, and no gearbox between it and the propeller."""
    ship = with_likes(ship)
    shafts = _named(ship, "shafts")
    first = next(iter(shafts.values()), ship)  # the gearbox of an unnamed shaft is a table of the ship
    shaft = shafts.get(value_at(ship, f"{engine}.shaft"), first)
    return bool(value_at(ship, f"{engine}.rated_rpm")) and not shaft.get("gearbox")


def _with_keys_of(ship: Document, donor: Document, engines: list[str], defaults: Document) -> Document:
    """Return `ship` with those `engines` as `donor` has them, in the keys of `defaults`."""
    donor = with_likes(donor)
    # One that is like another gets a key of its own only if it still differs once that one has changed.
    for path in sorted(engines, key=lambda path: bool(value_at(ship, f"{path}.{LIKE}"))):
        own, other = value_at(with_likes(ship), path), value_at(donor, path)
        if own and other:
            wanted = {key: other.get(key, default) for key, default in defaults.items()}
            changes = {key: value for key, value in wanted.items() if own.get(key, defaults[key]) != value}
            ship = overlay(ship, nest(path, changes))
    return ship


def _with_rpm(ship: Document, donor: Document, engines: list[str]) -> Document:
    """Return `ship` with those `engines` at the rated speeds that they have in `donor`."""
    return _with_keys_of(ship, donor, engines, {"rated_rpm": False})


def _with_fuels(ship: Document, donor: Document) -> Document:
    """Return `ship` with each engine, and her boiler, on the fuels that it has in `donor`."""
    burners = [*_main_engines(ship), *(f"gensets.{name}" for name in _named(ship, "gensets")), "boiler"]
    return _with_keys_of(ship, donor, burners, _FUEL_KEYS)


def _taken_apart(ship: Document) -> Document:
    """Return the tables, with each fitted option as one of them."""
    fitted = {f"{OPTIONS}.{name}": table for name, table in options_in(ship).items() if table.get("fitted")}
    return {key: table for key, table in ship.items() if key != OPTIONS} | fitted


def _tables_by_change(base: Document, ship: Document) -> Changes:
    """Return `TABLES`, with all that makes a ship only together with other shafts or buses as one change.

    Machinery that only one of the two ships has stays a change of its own, which can come before or after.
    """
    moved: list[str] = []
    for kind, changes in _STANDS_ON.items():
        if _named(base, kind).keys() != _named(ship, kind).keys():
            moved += [change for change, tables in TABLES.items() if kind in tables and change != ARRANGEMENT]
            moved += [change for change in changes if all(any(map(one.get, TABLES[change])) for one in (base, ship))]
    together = tuple(table for change in (ARRANGEMENT, *moved) for table in TABLES[change])
    return {change: tables for change, tables in TABLES.items() if change not in moved} | {ARRANGEMENT: together}


def _named_changes(tables: Changes, differing: list[str], has_other_fuel: bool) -> Changes:
    """Return the changes that cover the `differing` tables and options. Those beyond `MOST_CHANGES` become one."""
    changes = {
        name: keys for name, keys in tables.items() if set(keys) & set(differing) or (name == FUEL and has_other_fuel)
    }
    options = [key for key in differing if key.startswith(f"{OPTIONS}.")]
    if len(changes) + len(options) <= MOST_CHANGES:
        changes |= {f"option {key.partition('.')[2]}": (key,) for key in options}
    elif options:
        changes[OPTIONS] = tuple(options)
    if len(changes) > MOST_CHANGES:
        changes = dict(list(changes.items())[: MOST_CHANGES - 1])
    covered = {key for keys in changes.values() for key in keys}
    if rest := tuple(key for key in differing if key not in covered):
        changes[OTHER] = rest
    return changes


def mixtures(baseline: Document, plant: Document) -> tuple[list[str], list[Document]]:
    """Return the changes, and a ship for each set of them: bit i of its number says whether it has change i.

    An engine with no gearbox turns at the propeller's speed, so its rated speed goes with the propeller.
    """
    old, new = _taken_apart(baseline), _taken_apart(plant)
    if new.get("fuels"):  # to describe a fuel that the baseline does not know changes nothing for her
        old["fuels"] = new["fuels"] | (old.get("fuels") or {})
    all_tables = list(old | new)
    direct_engines = [
        path for path in _main_engines(new) if _drives_directly(old, path) and _drives_directly(new, path)
    ]

    on_old_fuel = _with_fuels(new, old)
    on_old_fuel_and_rpm = _with_rpm(on_old_fuel, old, direct_engines)
    differing = [key for key in all_tables if (old.get(key) or None) != (on_old_fuel_and_rpm.get(key) or None)]
    if on_old_fuel_and_rpm != on_old_fuel:
        differing.append("propeller")
    changes = _named_changes(_tables_by_change(old, new), differing, has_other_fuel=on_old_fuel != new)

    ships = []
    for number in range(2 ** len(changes)):
        made = [change for bit, change in enumerate(changes) if number >> bit & 1]
        renewed = {key for change in made for key in changes[change]}
        tables = {key: (new if key in renewed else old).get(key) for key in all_tables}
        ship = {key: table for key, table in tables.items() if table}
        ship = _with_fuels(ship, new if FUEL in made else old)
        ship = _with_rpm(ship, new if "propeller" in renewed else old, direct_engines)
        ships.append(overlay({}, ship))  # puts the options back into their table
    return list(changes), ships
