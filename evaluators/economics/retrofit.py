"""What has to be bought to turn a ship in service into another. What is taken out refunds nothing."""

import numpy as np

from evaluators.economics.capital import capex_items, shaft_prices
from evaluators.machinery.plant import in_use
from evaluators.records import Floats, Rows, as_bytes

_SAME = 1e-9  # values that differ by a smaller share are the same
_RERATED_SPEED = 1.2  # an engine that is to turn faster than this share of its old speed is another engine
_OF_A_SAIL = ("height", "area", "wind_factor", "induced_drag", "max_setting", "max_power", "max_thrust")


def _differs(new: Floats, old: Floats) -> np.ndarray:
    return ~np.isclose(new, old, rtol=_SAME, atol=0.0, equal_nan=True)


def _exceeds(new: Floats, old: Floats) -> np.ndarray:
    return new > old * (1.0 + _SAME)


def _any_differs(new: Rows, old: Rows, *fields: str) -> np.ndarray:
    return np.any([_differs(new[field], old[field]) for field in fields], axis=0)


def _pairs(ships: Rows, before: Rows, kind: str) -> tuple[Rows, Rows, np.ndarray]:
    """Return the new and the old components of a kind, by design and by both places, and which are of one make."""
    new, old = in_use(ships, kind)[:, :, None], in_use(before, kind)[:, None]
    return new, old, new["make"] == old["make"]


def _engines_kept(ships: Rows, before: Rows) -> np.ndarray:
    """Return how many main engines of each group stay on a line. One can be derated, or rerated within its layout."""
    new, old, is_same = _pairs(ships, before, "engines")
    power, old_power = (np.fmax(one["l1_power"], one["power"]) for one in (new, old))
    speed, old_speed = (np.fmax(one["l1_speed"], one["rated_speed"]) for one in (new, old))
    asks_more = _exceeds(power, old_power) | _exceeds(power * old_speed, old_power * speed)
    serves = is_same & ~asks_more & ~(speed > _RERATED_SPEED * old_speed)
    return np.minimum(new["count"][..., 0], (serves * old["count"]).sum(axis=2))


def _units_kept(ships: Rows, before: Rows, kind: str) -> np.ndarray:
    """Return how many sets or thrusters of each group stay."""
    new, old, is_same = _pairs(ships, before, kind)
    serves = is_same & ~_exceeds(new["power"], old["power"])
    return np.minimum(new["count"][..., 0], (serves * old["count"]).sum(axis=2))


def _sails_kept(ships: Rows, before: Rows) -> np.ndarray:
    """Return how many sails of each group stay. One of another size, place or rating is a new one."""
    new, old, is_same = _pairs(ships, before, "sails")
    serves = is_same & ~_any_differs(new, old, *_OF_A_SAIL)
    return np.minimum(new["count"][..., 0], (serves * old["count"]).sum(axis=2))


def _is_kept(ships: Rows, before: Rows, kind: str, *merits: str) -> np.ndarray:
    """Return which components of a kind stay: those that need no more power, and no more of any other `merits`."""
    new, old, is_same = _pairs(ships, before, kind)
    asks_more = np.any([_exceeds(new[field], old[field]) for field in ("power", *merits)], axis=0)
    return np.asarray((is_same & ~asks_more).any(axis=2))


def _has_better_air(ships: Rows, before: Rows) -> np.ndarray:
    """Return which ships' air lubrication saves more friction than before, or takes less power."""
    new, old = ships["air_lubrication"], before["air_lubrication"]
    return _exceeds(new["friction_saving"], old["friction_saving"]) | _exceeds(old["power"], new["power"])


def _new_on_shafts(ships: Rows, before: Rows) -> dict[str, np.ndarray]:
    """Return, by design and shaft, whether its propellers are new, and whether its gearboxes are."""
    new, old = in_use(ships, "shafts")[:, :, None], in_use(before, "shafts")[:, None]
    shape = ("diameter", "area_ratio", "pitch_ratio", "max_pitch_ratio", "efficiency")
    propeller, old_propeller = new["propeller"], old["propeller"]
    is_same_shaft = (new["make"] == old["make"]) & (propeller["count"] == old_propeller["count"])
    has_propeller = (propeller["make"] == old_propeller["make"]) & ~_any_differs(propeller, old_propeller, *shape)
    has_gearbox = ~_any_differs(new["gearbox"], old["gearbox"], "speeds", "ratio", "second_ratio")
    return {
        "propellers": ~(is_same_shaft & has_propeller).any(axis=2) & (propeller["count"][..., 0] > 0),
        "gearboxes": ~(is_same_shaft & has_gearbox).any(axis=2) & (propeller["count"][..., 0] > 0),
    }


def new_parts(ships: Rows, before: Rows) -> tuple[Rows, dict[str, np.ndarray]]:
    """Return `ships` without the machines that they keep from `before`, and by shaft which other items are new."""
    parts = as_bytes(ships).copy().view(ships.dtype)
    in_use(parts, "engines")["count"] -= _engines_kept(ships, before)
    for kind in ("gensets", "consumers"):
        in_use(parts, kind)["count"] -= _units_kept(ships, before, kind)
    in_use(parts, "sails")["count"] -= _sails_kept(ships, before)
    parts["air_lubrication"]["price"] *= _has_better_air(ships, before)
    in_use(parts, "machines")["power"] *= ~_is_kept(ships, before, "machines")
    in_use(parts, "links")["price"] *= ~_is_kept(ships, before, "links")
    in_use(parts, "heat_sources")["price"] *= ~_is_kept(ships, before, "heat_sources", "efficiency")
    parts["shore"]["power"] *= _exceeds(ships["shore"]["power"], before["shore"]["power"])
    new, old, is_same = _pairs(ships, before, "batteries")
    for field in ("capacity", "power"):  # a battery grows by modules
        in_use(parts, "batteries")[field] = np.maximum(new[field][..., 0] - (is_same * old[field]).sum(axis=2), 0.0)
    parts["costs"]["other"] -= np.nan_to_num(before["costs"]["other"])
    return parts, _new_on_shafts(ships, before)


def bought_items(ships: Rows, before: Rows) -> dict[str, Floats]:
    """Return the price of the machinery that `ships` have and those `before` lack, by kind of equipment.

    A propeller or a gearbox is priced by the power of its whole line, whatever else is kept.
    """
    parts, is_new = new_parts(ships, before)
    on_shafts = {item: (price * is_new[item]).sum(axis=1) for item, price in shaft_prices(ships).items()}
    return capex_items(parts) | on_shafts
