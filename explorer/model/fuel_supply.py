"""A design is infeasible where a machine needs a fuel that cannot be had yet, or more of it than may be burnt."""

import numpy as np

from evaluators.records import Floats
from evaluators.steps import ROUNDING
from explorer.model.life import SailedLives
from explorer.wording import listing

FUEL_SUPPLY = "supply of fuel"


def _lacking_shares(sailed: SailedLives) -> Floats:
    """Return, by design and age, the share of the year's energy for which no fuel may be had."""
    accounts = sailed.lives.accounts
    with np.errstate(divide="ignore", invalid="ignore"):
        shares = accounts["lacking"] / accounts["energy"]
    return np.where(shares > ROUNDING, shares, 0.0)


def supply_excess(sailed: SailedLives) -> Floats:
    """Return, by design, the largest share of a year's energy for which no fuel may be had."""
    batches = [period.batch for period in sailed.periods]
    if not any(layout.limits_fuels for batch in batches for layout in batch.layouts):
        return np.zeros(len(sailed.first.rows))
    return np.where(sailed.is_buildable, _lacking_shares(sailed).max(axis=1), 0.0)


def supply_violations(sailed: SailedLives) -> list[str]:
    """Return a sentence on the first year in which one design lacks fuel, or none if she never does."""
    if not supply_excess(sailed)[0]:
        return []
    shares = _lacking_shares(sailed)[0]
    age = int(np.flatnonzero(shares)[0])
    periods_begun = [period for period in sailed.periods if period.ages[0] <= age]
    batch = periods_begun[-1].batch
    spec = batch.layouts[0].resolved.spec
    year = spec.first_year + age
    keys = []
    for name, fuel in zip(spec.fuel_names, batch.ships[0]["fuels"], strict=False):
        if not fuel["has_tanks"]:
            continue
        if fuel["from_year"] > year:
            keys.append(f"fuels.{name}.from_year")
        elif fuel["max_share"] < 1:
            keys.append(f"fuels.{name}.max_share")
    return [
        f"in {year}, no fuel can be had for {100 * shares[age]:.3g} % of the energy, because of {listing(keys)}. "
        "Give the engine other_fuels"
    ]
