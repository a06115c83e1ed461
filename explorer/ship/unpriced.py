"""Equipment whose size differs between designs, and that has no price: only then could a zero steer a choice."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from evaluators.economics.capital import ITEMS, priced_machines, priced_power
from evaluators.economics.retrofit import new_parts
from evaluators.records import Floats, Rows, take_rows
from explorer.schema.document import ShipSpec
from explorer.ship.plant_records import component_make

# The prices that may stand in for one by the kW.
_INSTEAD = {
    "fixed_pitch": ("propeller_per_m2", "propeller_per_nm"),
    "controllable_pitch": ("propeller_per_m2", "propeller_per_nm"),
    "gearbox": ("gearbox_per_nm",),
    "two_speed_gearbox": ("gearbox_per_nm",),
}


def _lacks(costs: Rows, size: Floats, *fields: str) -> bool:
    return bool(np.all([size > 0, *(np.isnan(costs[field]) for field in fields)], axis=0).any())


def _has_prices(costs: Rows) -> bool:
    prices = set(costs.dtype.names or ()) - {"size_exponent", "drive_power", "fitting_share", "off_hire"}
    return not all(np.isnan(costs[name]).all() for name in prices)


def _replaced_whole(ships: Rows) -> set[str]:
    """Return the items that some refit of an existing ship buys anew, although their size may be the same."""
    if not ships["economics"]["existing"].any():
        return set()
    is_new = new_parts(ships, take_rows(ships, np.zeros(len(ships), dtype=np.int64)))[1]
    return {item for item, kind in ITEMS.items() if kind in is_new and is_new[kind].any()}


def missing_costs(ships: Rows, *, has_options: bool = False) -> Iterator[str]:
    """Yield the paths of such prices; of all that these designs need, if nothing at all has one."""
    costs, powers = ships["costs"], priced_power(ships)
    sizes: dict[str, Any] = {
        f"{item}_per_kw": (size, f"{item}_per_w", *_INSTEAD.get(item, ()))
        for item, size in powers.items()
        if item != "battery"
    }
    for item, (count, power) in priced_machines(ships).items():
        sizes[f"{item}_per_kw"] = ((count * power).sum(axis=1), f"{item}_per_w", f"{item}_each")
    sizes["battery_per_kwh"] = (ships["bank"]["capacity"], "battery_per_j")
    replaced = _replaced_whole(ships)
    needs_all = not (_has_prices(costs) or has_options or ships["economics"]["existing"].any())
    for key, (size, *fields) in sizes.items():
        if (np.ptp(size) > 0 or needs_all or key.removesuffix("_per_kw") in replaced) and _lacks(costs, size, *fields):
            yield f"costs.{key}"


def missing_own_prices(ships: Rows, specs: Sequence[ShipSpec]) -> Iterator[str]:
    """Yield the prices that are lacking for the kinds that work out their own, where their power differs."""
    makes: dict[tuple[str, str], set[int]] = {}
    for path, one in (item for spec in specs for item in spec.plant.components.items() if item[1].price_key):
        makes.setdefault((one.array, one.price_key), set()).add(component_make(path, one))
    for (array, key), own in makes.items():
        units = ships[array]
        power = np.nan_to_num(units["power"]) * (units["count"] if "count" in (units.dtype.names or ()) else 1)
        power *= np.isin(units["make"], list(own))  # several kinds may share an array
        if np.ptp(power.sum(axis=1)) > 0 and (np.isnan(units["price"]) & (power > 0)).any():
            yield f"costs.{key}"


def unpriced_notes(ships: Rows, specs: Sequence[ShipSpec], study_format: int) -> Iterator[str]:
    """`specs` are those that the records `ships` come from."""
    costs, battery, diameter = ships["costs"], priced_power(ships)["battery"], ships["shafts"]["propeller"]["diameter"]
    if not _has_prices(costs):
        return
    missing = [*missing_costs(ships), *missing_own_prices(ships, specs)]
    missing += ["costs.battery_per_kw"] if np.ptp(battery) > 0 and _lacks(costs, battery, "battery_per_w") else []
    for path in missing:
        yield f"{path} is not given, so that equipment is free, although it differs between designs."
    diameter = np.nan_to_num(diameter)
    varies = any(len(set(of_shaft) - {0.0}) > 1 for of_shaft in diameter.T)
    if study_format > 1 and varies and _lacks(costs, diameter.max(axis=1), "propeller_per_m2"):
        yield "costs.propeller_per_m2 is not given, so a large propeller costs what a small one does."
