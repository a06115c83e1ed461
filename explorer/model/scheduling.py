"""Tell whether a study needs a schedule: a battery or a cost of starting ties its steps together, in their order."""

from explorer.schema.options import changed_path, changes_of, options_in
from explorer.schema.paths import Document, is_within, value_at
from explorer.schema.places import place_at
from explorer.schema.supplies import Battery
from explorer.study.variables import Variable

_BATTERY_SIZES = ("capacity_kwh", "power_kw", "max_c_rate")
_START_COST = "operation.start_cost"


def is_scheduled(ship: Document) -> bool:
    """Return whether a ship, or any of her options, has a battery or a cost of starting."""
    tables = [ship, *map(changes_of, options_in(ship).values())]
    batteries = [table.get("battery") for table in tables]
    for table in tables:
        if isinstance(table.get("batteries"), dict):
            batteries += table["batteries"].values()
    has_capacity, has_power, has_c_rate = (
        any(value_at(battery, key) for battery in batteries) for key in _BATTERY_SIZES
    )
    has_battery = has_capacity and (has_power or has_c_rate)
    return has_battery or any(value_at(table, _START_COST) for table in tables)


def may_bring_a_schedule(variable: Variable) -> bool:
    """Return whether some value of a variable may give a ship a battery or a cost of starting."""
    path = changed_path(variable.path) or variable.path
    table, _, key = path.rpartition(".")
    sizes_a_battery = place_at(table).holds(Battery) and key in _BATTERY_SIZES
    chooses_a_battery = path == "batteries" or place_at(path).holds(Battery)
    return sizes_a_battery or chooses_a_battery or is_within(_START_COST, path)
