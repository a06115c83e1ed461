"""The built-in fuels and constants of `regulations.toml`, with a study's own laid over them."""

import tomllib
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from evaluators.records import Floats
from explorer.schema.document import ShipSpec
from explorer.schema.money import Fuel, Regulations
from explorer.schema.paths import value_at

_FUEL_DEFAULTS = {
    "price_factor": 1,
    "max_share": 1,
    "ch4_factor": 0,
    "n2o_factor": 0,
    "methane_slip": 0,
    "fueleu_reward": 1,
    "ets_zero_rated_share": 0,
    "tank_mass_ratio": 0,
}


@cache
def built_in() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def _built_in_fuel(name: str) -> dict[str, Any]:
    known = built_in()["fuels"].get(name, {})
    own = {key: value for key, value in known.items() if key != "like"}
    return _built_in_fuel(known["like"]) | own if "like" in known else own


def fuel_properties(name: str, own: Fuel | None, *, in_fuel_cells: bool = False) -> dict[str, Any]:
    """Return what the study says of a fuel, over what is built in for it or for the fuel it is like."""
    given = {key: value for key, value in own or () if value is not None}
    is_described = "like" not in given and {"lhv_mj_kg", "co2_factor"} <= given.keys()
    known = _built_in_fuel(given.pop("like", name))
    if is_described and known.get("needs_certificate"):  # the study's own fuel, which only shares an example's name
        known = {}
    if "lhv_mj_kg" in given:
        given.setdefault("fueleu_lcv_mj_kg", given["lhv_mj_kg"])
    if "well_to_tank_g_mj" in given:
        given.setdefault("imo_well_to_tank_g_mj", given["well_to_tank_g_mj"])
    known = known | (known.get("in_fuel_cells", {}) if in_fuel_cells else {})
    properties = _FUEL_DEFAULTS | known | given
    return {"imo_well_to_tank_g_mj": properties.get("well_to_tank_g_mj")} | properties


def example_fuels(ship: ShipSpec) -> list[str]:
    """Return the fuels on board whose emissions are those of a built-in example."""
    burnt = dict.fromkeys(name for one in ship.plant.burners.values() if one.number for name in one.fuels)
    uncertified = (name for name in burnt if value_at(ship.fuels.get(name), "well_to_tank_g_mj") is None)
    return [name for name in uncertified if fuel_properties(name, ship.fuels.get(name)).get("needs_certificate")]


def in_years(key: str, years: ArrayLike) -> Floats:
    """Return a rule's constant in each of `years`."""
    steps = built_in()["by_year"][key]
    places = np.searchsorted([int(since) for since in steps], np.asarray(years), "right") - 1
    return np.array(list(steps.values()), dtype=float)[places]


@cache
def _constants_in(year: int) -> dict[str, Any]:
    return built_in()["constants"] | {key: float(in_years(key, year)) for key in built_in()["by_year"]}


def cii_years() -> list[int]:
    """The years for which a reduction is set."""
    return [int(year) for year, reduction in built_in()["by_year"]["cii_reduction"].items() if reduction]


def constants(ship: ShipSpec) -> dict[str, Any]:
    """Return the rules of her first year."""
    given = {key: value for key, value in ship.regulations or Regulations() if value is not None}
    return _constants_in(ship.rules_year) | given | {"year": ship.rules_year}


def value_in_effect(ship: ShipSpec | None, path: str) -> Any:
    """The value at `path`, or the built-in one where a fuel or a rule leaves it out."""
    section, *keys = path.split(".")
    if ship and section == "fuels" and len(keys) == 2:
        return fuel_properties(keys[0], ship.fuels.get(keys[0])).get(keys[1])
    if ship and section == "regulations" and len(keys) == 1:
        return constants(ship).get(keys[0])
    return value_at(ship, path)


def size_key(ship_type: str) -> str:
    return built_in()["ship_types"][ship_type][0]["by"]


def cii_line(rules: Regulations) -> dict[str, Any]:
    """The fields of the CII's reference line. The ship's size and the study's own constants may be columns."""
    if rules.ship_type is None:
        return {}
    size, lines = getattr(rules, size_key(rules.ship_type)), built_in()["ship_types"][rules.ship_type]
    chosen = np.argmax([np.asarray(size) >= line.get("from", 0) for line in lines], axis=0)

    def constant(key: str, own: Any = None, default: float = 0.0) -> Any:
        return np.array([line.get(key, default) for line in lines], dtype=float)[chosen] if own is None else own

    capacity = np.clip(size, constant("least"), constant("most", default=np.inf))
    boundaries = rules.cii_boundaries and np.sort(np.stack(np.broadcast_arrays(*rules.cii_boundaries), axis=-1))
    reference = constant("a", rules.cii_a) * capacity ** -constant("c", rules.cii_c)
    return {"cii_capacity": size, "cii_reference": reference, "cii_boundaries": constant("d", boundaries)}
