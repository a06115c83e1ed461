"""Whether a plant's shaft lines are all alike, so that one can stand for each of them."""

from collections.abc import Iterable
from math import isclose
from typing import Any

from pydantic import BaseModel

from explorer.schema.document import ShipSpec
from explorer.schema.hull import HoltropHull
from explorer.schema.plant import Line
from explorer.ship.records import ship_records

# Keys that say where a machine is or what it costs, and not how it runs.
_INCIDENTAL = frozenset({"like", "name", "shaft", "bus", "price", "mass_t", "maintenance_per_h"})


def _values(tables: Iterable[BaseModel | None], ignored: Iterable[str] = ()) -> list[dict[str, Any]]:
    left_out = {*_INCIDENTAL, *ignored}
    return [{key: value for key, value in vars(table).items() if key not in left_out} for table in tables if table]


def _parts(line: Line, ignored_of_engines: Iterable[str], *, with_machines: bool) -> dict[str, Any]:
    """Return what is compared of a line, by what a message calls it."""
    return {
        "propellers": _values([line.propeller], ["count"]),
        "gearboxes": _values([line.gearbox]),
        "main engines": _values(line.engines.values(), ignored_of_engines),
        "shaft machines": _values(line.machines.values()) if with_machines else None,
    }


def how_lines_differ(spec: ShipSpec, ignored_of_engines: Iterable[str] = (), *, with_machines: bool = True) -> str:
    """Return a clause that names two unlike shafts and their first difference. It is empty where all are alike."""
    first, *others = spec.plant.lines
    if not others:
        return ""
    shafts = ship_records(spec)[0].shafts
    first_parts = _parts(first, ignored_of_engines, with_machines=with_machines)
    for place, line in enumerate(others, start=1):
        parts = _parts(line, ignored_of_engines, with_machines=with_machines)
        differences = [name for name in parts if parts[name] != first_parts[name]]
        if not isclose(shafts[place].thrust_share / line.count, shafts[0].thrust_share / first.count):
            differences.append("shares of the thrust")
        if isinstance(spec.hull, HoltropHull) and shafts[place].propeller.off_centre != shafts[0].propeller.off_centre:
            differences.append("places in the wake")
        if differences:
            return f"shafts.{first.name} and shafts.{line.name} differ in their {differences[0]}"
    return ""
