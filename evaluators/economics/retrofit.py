"""What has to be bought to turn a ship in service into another. What is taken out refunds nothing."""

import numpy as np

from evaluators.economics.capital import capex_items
from evaluators.records import Floats, Rows, as_bytes

_SAME = 1e-9  # values that differ by a smaller share are the same
_RERATED_SPEED = 1.2  # an engine that is to turn faster than this share of its old speed is another engine
_PRICED_WHOLE = ("propellers", "gearboxes")  # by the power of the whole line, whatever else is kept


def _differs(new: Floats, old: Floats) -> np.ndarray:
    return ~np.isclose(new, old, rtol=_SAME, atol=0.0, equal_nan=True)


def _exceeds(new: Floats, old: Floats) -> np.ndarray:
    return new > old * (1.0 + _SAME)


def _any_differs(new: Rows, old: Rows, *fields: str) -> np.ndarray:
    return np.any([_differs(new[field], old[field]) for field in fields], axis=0)


def _engines_kept(new: Rows, old: Rows) -> np.ndarray:
    """Return the number of main engines on a line that stay. One can be derated, or rerated within its layout."""
    power, old_power = (np.fmax(one["l1_power"], one["power"]) for one in (new, old))
    speed, old_speed = (np.fmax(one["l1_speed"], one["rated_speed"]) for one in (new, old))
    asks_more = _exceeds(power, old_power) | _exceeds(power * old_speed, old_power * speed)
    is_another = (new["make"] != old["make"]) | asks_more | (speed > _RERATED_SPEED * old_speed)
    return np.where(is_another, 0, np.minimum(new["count"], old["count"]))


def _sets_kept(new: Rows, old: Rows) -> np.ndarray:
    """Return, by design and group, the number of sets that stay."""
    is_same = new["make"][:, :, None] == old["make"][:, None]
    serves = is_same & ~_exceeds(new["power"][:, :, None], old["power"][:, None])
    return np.minimum(new["count"], (serves * old["count"][:, None]).sum(axis=2))


def new_parts(ships: Rows, before: Rows) -> tuple[Rows, dict[str, np.ndarray]]:
    """Return `ships` without the machines that they keep from `before`, and which other items are new."""
    parts = as_bytes(ships).copy().view(ships.dtype)
    groups = max(ships["groups"].max(initial=0), before["groups"].max(initial=0))
    parts["main_engine"]["count"] -= _engines_kept(ships["main_engine"], before["main_engine"])
    parts["gensets"]["count"][:, :groups] -= _sets_kept(ships["gensets"][:, :groups], before["gensets"][:, :groups])
    machine, old_machine = ships["shaft_machine"], before["shaft_machine"]
    parts["shaft_machine"]["power"] *= (machine["make"] != old_machine["make"]) | _exceeds(
        machine["power"], old_machine["power"]
    )
    parts["shore"]["power"] *= _exceeds(ships["shore"]["power"], before["shore"]["power"])
    for field in ("capacity", "power"):  # a battery grows by modules
        parts["battery"][field] = np.maximum(ships["bank"][field] - before["battery"][field], 0.0)
    parts["costs"]["other"] -= np.nan_to_num(before["costs"]["other"])
    shape = ("diameter", "area_ratio", "pitch_ratio", "max_pitch_ratio", "efficiency")
    propeller, old_propeller = ships["propeller"], before["propeller"]
    is_new = {
        "propellers": (propeller["make"] != old_propeller["make"]) | _any_differs(propeller, old_propeller, *shape),
        "gearboxes": (propeller["count"] != old_propeller["count"])
        | _any_differs(ships["gearbox"], before["gearbox"], "speeds", "ratio", "second_ratio"),
    }
    return parts, is_new


def bought_items(ships: Rows, before: Rows) -> dict[str, Floats]:
    """Return the price of the machinery that `ships` have and those `before` lack, by kind of equipment."""
    parts, is_new = new_parts(ships, before)
    whole = capex_items(ships)
    return capex_items(parts) | {item: whole[item] * is_new[item] for item in _PRICED_WHOLE}
