"""Warnings on a plant under the rules and over her life."""

from collections.abc import Iterator

import numpy as np

from evaluators.life.periods import prices_each_year
from explorer.model.model import Detail, Model
from explorer.schema.machinery import MainEngine
from explorer.schema.paths import value_at
from explorer.ship.regulations import example_fuels
from explorer.wording import listing

_CHANGES_TO_AN_ENGINE = ("power_kw", "rated_rpm", "power_limit_kw", "fuel", "other_fuels")
HEAVY_PENALTY = 0.05  # of the baseline's life-cycle cost


def rule_warnings(detail: Detail) -> Iterator[str]:
    """Yield the rules that one design fails."""
    metrics, ship = detail.metrics, detail.layout.resolved.spec
    if ship.regulations is None:
        return
    if (ratio := metrics["eedi_ratio"]) > 1:
        yield (
            f"Its {ship.regulations.index.upper()} is {ratio:.3f} times the required value, so the ship cannot be "
            "certified. Ask for that with constraints.eedi_ratio.max = 1."
        )
    if (ratio := metrics["min_power_ratio"]) < 1:
        yield (
            f"It has {100 * ratio:.0f} % of the IMO's minimum propulsion power, so it needs an assessment in waves. "
            "Ask for the minimum with constraints.min_power_ratio.min = 1."
        )
    letters = detail.lives.lives.cii_letters[0].tolist() if prices_each_year(detail.ship)[0] else []
    if poor := [age for age, letter in enumerate(letters) if letter in ("D", "E")]:
        yield f"Its CII is {letters[poor[0]]} in {ship.first_year + poor[0]}. One E, or three D in a row, needs a plan."


def _penalty_share(detail: Detail) -> float:
    lives = detail.lives.lives
    with np.errstate(divide="ignore", invalid="ignore"):
        return float(lives.levelised(lives.accounts["penalty"])[0] / lives.annual_cost[0])


def life_warnings(baseline: Detail, detail: Detail) -> Iterator[str]:
    """Yield what a saving over the life rests on: penalties far ahead, and the emissions of example fuels."""
    if not prices_each_year(detail.ship)[0]:
        return
    if (share := _penalty_share(baseline)) > max(HEAVY_PENALTY, 2 * _penalty_share(detail)):
        age = np.flatnonzero(baseline.lives.lives.accounts["penalty"][0])[0]
        year = baseline.layout.resolved.spec.first_year + age
        yield (
            f"The saving rests on FuelEU penalties that the baseline pays from {year}, "
            f"which are {100 * share:.0f} % of her cost. Check that she has no cheaper way to comply."
        )
    if (share := _penalty_share(detail)) > HEAVY_PENALTY:
        yield f"It pays FuelEU penalties, which are {100 * share:.0f} % of its cost. A cleaner fuel may cost less."
    ships = [[period.batch.layouts[0].resolved.spec for period in one.lives.periods] for one in (baseline, detail)]
    known, own = ({name for ship in life for name in example_fuels(ship)} for life in ships)
    if new := sorted(own - known):
        yield f"The saving rests on example emissions for {listing(new)}, which need a certificate."


def refit_warnings(model: Model, design: np.ndarray, detail: Detail) -> Iterator[str]:
    """Yield the changes to an existing ship's engine that have no price."""
    if not detail.layout.resolved.spec.economics.existing:
        return
    before, after = model.existing.document(design), model.builder.document(design)
    engines = [path for path, engine in detail.spec.plant.engines.items() if isinstance(engine, MainEngine)]
    paths = (f"{engine}.{key}" for engine in engines for key in _CHANGES_TO_AN_ENGINE)
    changed = [path for path in paths if value_at(after, path) != value_at(before, path)]
    bought = detail.lives.lives.purchases.items
    if changed and not (bought["main engines"][0] or bought["other"][0]):
        yield f"It keeps her engine, and the change of {listing(changed)} costs nothing. An option can give it a price."
