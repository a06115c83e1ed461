"""A ship's prices and rules for each year of her life, as the kernels take them."""

import json
from collections.abc import Iterator
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from evaluators.constants import TONNE
from evaluators.life.calendar import LONGEST_LIFE
from evaluators.life.periods import OWN_TERMS
from evaluators.records import Floats, Ints, Rows
from explorer.schema.document import ShipSpec
from explorer.schema.money import Regulations
from explorer.schema.units import field_of
from explorer.schema.years import is_path, value_in
from explorer.ship.regulations import built_in, in_years

GRAM_PER_MJ = 1e-9  # in kg/J


class PricePath(NamedTuple):
    path: str  # in the study
    field: str  # of a calendar's year
    slot: int | None  # which fuel
    points: dict[str, float]


def price_paths(ship: ShipSpec) -> Iterator[PricePath]:
    """Yield the prices that change from year to year."""
    prices: list[tuple[str, str, int | None, Any]] = [
        (f"fuels.{name}.price_per_t", "fuel_price_per_kg", slot, fuel.price_per_t)
        for slot, (name, fuel) in enumerate(ship.fuels.items())
    ]
    prices.append(("economics.carbon_price_per_t", "carbon_price_per_kg", None, ship.economics.carbon_price_per_t))
    if ship.shore:
        prices.append(("shore.price_per_kwh", "shore_price_per_j", None, ship.shore.price_per_kwh))
    if rules := ship.regulations:
        prices.append(("regulations.ets_price_per_t", "ets_price_per_kg", None, rules.ets_price_per_t))
        prices.append(("regulations.pool_price_per_t", "pool_price_per_kg", None, rules.pool_price_per_t))
    return (PricePath(*price) for price in prices if is_path(price[-1]))


def _cii_reductions(years: Ints, further_per_year: float) -> Floats:
    last_set = max(map(int, built_in()["by_year"]["cii_reduction"]))
    reductions = in_years("cii_reduction", years) + further_per_year * np.maximum(years - last_set, 0)
    return np.minimum(reductions, 0.99)


def _fill_net_zero(calendar: Rows, given: dict[str, Any], years: Ints) -> None:
    terms, draft = calendar["net_zero"], built_in()["imo_net_zero"] | given
    for target in ("base", "direct"):
        allowed = draft["reference_g_mj"] * GRAM_PER_MJ * (1.0 - value_in(draft[f"{target}_cut"], years))
        terms[f"{target}_target"] = np.where(years >= draft["from_year"], allowed, np.nan)
    terms["direct_target"] = np.minimum(terms["direct_target"], terms["base_target"])
    for units in ("surplus", "tier_1", "tier_2"):
        terms[f"{units}_price_per_kg"] = value_in(draft[f"{units}_price_per_t"], years) / TONNE


@lru_cache(maxsize=256)
def _calendar(description: str) -> Rows:
    first_year, rules_year, paths, stated, further_cii, net_zero = json.loads(description)
    calendar, ages = OWN_TERMS.copy(), np.arange(LONGEST_LIFE)
    calendar["number"] = years = rules_year + ages
    for key in built_in()["by_year"].keys() - stated:
        field, to_si = field_of(key)
        calendar[field] = (
            _cii_reductions(years, further_cii) if key == "cii_reduction" else in_years(key, years) * to_si
        )
    for path, field, slot, points in paths:
        column = calendar[field] if slot is None else calendar[field][:, slot]
        column[:] = value_in(points, first_year + ages) * field_of(path)[1]
    if net_zero is not None:
        _fill_net_zero(calendar, net_zero, years)
    return calendar


def calendar_of(ship: ShipSpec) -> Rows:
    """Return the years from her first on. Ships with the same prices and rules share the array."""
    rules = ship.regulations or Regulations()
    stated = [key for key in built_in()["by_year"] if getattr(rules, key) is not None]
    net_zero = rules.imo_net_zero.model_dump(exclude_none=True) if rules.imo_net_zero else None
    paths = list(price_paths(ship))
    return _calendar(json.dumps([ship.first_year, ship.rules_year, paths, stated, rules.cii_cut_per_year, net_zero]))


def follows_calendar(ship: ShipSpec) -> bool:
    """Return whether a price, a fuel or the IMO's framework comes or changes with the years."""
    has_dates = any(fuel.from_year is not None for fuel in ship.fuels.values())
    return has_dates or any(price_paths(ship)) or bool(ship.regulations and ship.regulations.imo_net_zero)
