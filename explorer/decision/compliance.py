"""What keeps a plant from being certified, and what a refit gets for nothing."""

from collections.abc import Iterator

import numpy as np

from evaluators.life.periods import prices_each_year
from explorer.model.model import Detail, Model
from explorer.schema.paths import value_at
from explorer.wording import listing

_RERATED = ("main_engine.power_kw", "main_engine.rated_rpm", "main_engine.power_limit_kw")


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


def refit_warnings(model: Model, design: np.ndarray, detail: Detail) -> Iterator[str]:
    """Yield the changes to an existing ship's engine that have no price."""
    if not detail.layout.resolved.spec.economics.existing:
        return
    before, after = model.existing.document(design), model.builder.document(design)
    changed = [path for path in _RERATED if value_at(after, path) != value_at(before, path)]
    if changed and not detail.lives.lives.purchases.items["main engines"][0]:
        yield f"It keeps her engine, and the change of {listing(changed)} costs nothing. An option can give it a price."
