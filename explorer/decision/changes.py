"""The changes that turn the baseline into a plant, and the ships that have only some of them."""

from explorer.schema.options import OPTIONS, options_in
from explorer.schema.paths import Document, nest, overlay, value_at
from explorer.study.study import with_values

SPEED, CIRCUMSTANCES, FUEL, OTHER = "speed", "circumstances", "fuel", "other"
TABLES = {
    CIRCUMSTANCES: ("voyage", "weather", "water", "fuels", "economics", "regulations"),
    FUEL: (),  # it lies in keys of the engines' tables
    "propeller": ("propeller", "gearbox"),
    "engine": ("main_engine",),
    "shaft machine": ("shaft_machine",),
    "battery": ("battery",),
    "gensets": ("gensets",),
    "shore power": ("shore",),
    "hull": ("hull",),
    "operation": ("operation",),
}
MOST_CHANGES = 5  # each doubles the ships to sail. The rest join "other"
_RPM = "main_engine.rated_rpm"
_FUEL_KEYS = {"fuel": "mdo", "other_fuels": False, "pilot_fuel": False, "pilot_share": False}  # with their defaults

Parts = dict[str, tuple[str, ...]]  # by change, the tables and the options that it is made of


def place_in_order(change: str) -> tuple[int, str]:
    """Return a key that sorts changes as they are shown. Options come after the machinery."""
    known = [SPEED, *TABLES]
    return known.index(change) if change in known else len(known) + (change == OTHER), change


def _with_rpm(ship: Document, donor: Document) -> Document:
    return with_values(ship, [(_RPM, value_at(donor, _RPM))])[0]


def _with_fuels(ship: Document, donor: Document) -> Document:
    """Return `ship` with each engine on the fuels that it has in `donor`."""
    for path in ("main_engine", *(f"gensets.{name}" for name in ship.get("gensets") or ())):
        own, other = value_at(ship, path), value_at(donor, path)
        if own and other:
            wanted = {key: other.get(key, default) for key, default in _FUEL_KEYS.items()}
            changes = {key: value for key, value in wanted.items() if own.get(key, _FUEL_KEYS[key]) != value}
            ship = overlay(ship, nest(path, changes))
    return ship


def _taken_apart(ship: Document) -> Document:
    """Return the tables, with each fitted option as one of them."""
    fitted = {f"{OPTIONS}.{name}": table for name, table in options_in(ship).items() if table.get("fitted")}
    return {key: table for key, table in ship.items() if key != OPTIONS} | fitted


def _parts(differing: list[str], has_other_fuel: bool) -> Parts:
    parts = {
        name: keys for name, keys in TABLES.items() if set(keys) & set(differing) or (name == FUEL and has_other_fuel)
    }
    options = [key for key in differing if key.startswith(f"{OPTIONS}.")]
    if len(parts) + len(options) <= MOST_CHANGES:
        parts |= {f"option {key.partition('.')[2]}": (key,) for key in options}
    elif options:
        parts[OPTIONS] = tuple(options)
    parts = dict(list(parts.items())[: MOST_CHANGES - (len(parts) > MOST_CHANGES)])
    if rest := tuple(key for key in differing if not any(key in keys for keys in parts.values())):
        parts[OTHER] = rest
    return parts


def mixtures(baseline: Document, plant: Document) -> tuple[list[str], list[Document]]:
    """Return the changes, and a ship for each set of them: bit i of its number says whether it has change i.

    An engine with no gearbox turns at the propeller's speed, so its rated speed goes with the propeller.
    """
    base, ship = _taken_apart(baseline), _taken_apart(plant)
    if ship.get("fuels"):  # to describe a fuel that the baseline does not know changes nothing for her
        base["fuels"] = ship["fuels"] | (base.get("fuels") or {})
    is_direct = all(value_at(one, _RPM) and not one.get("gearbox") for one in (base, ship))
    on_old_fuel = _with_fuels(ship, base)
    like_base = _with_rpm(on_old_fuel, base) if is_direct else on_old_fuel
    differing = [key for key in {**base, **ship} if (base.get(key) or None) != (like_base.get(key) or None)]
    differing += ["propeller"] * (like_base != on_old_fuel)
    parts, ships = _parts(differing, on_old_fuel != ship), []
    for number in range(2 ** len(parts)):
        made = [change for bit, change in enumerate(parts) if number >> bit & 1]
        taken = {key for change in made for key in parts[change]}
        mixed = {key: table for key in {**base, **ship} if (table := (ship if key in taken else base).get(key))}
        mixed = _with_fuels(mixed, ship if FUEL in made else base)
        mixed = _with_rpm(mixed, ship if "propeller" in taken else base) if is_direct else mixed
        ships.append(overlay({}, mixed))  # puts the options back into their table
    return list(parts), ships
