"""Refuse a search whose objectives or constraints rest on a price or a figure that was left out."""

from collections.abc import Iterator

import numpy as np

from evaluators.records import Floats
from explorer.errors import InputError
from explorer.metrics import metric_named
from explorer.model.model import Model
from explorer.ship.checks import missing_energy_prices
from explorer.ship.unpriced import missing_costs


def _undefined(model: Model, designs: Floats, metrics: list[str]) -> Iterator[str]:
    for name in (name for name in metrics if metric_named(name).needs or name in model.study.user_metrics):
        found = model.evaluate(designs).metrics
        blank, needs = np.isnan(found[name][~np.isnan(found["fuel_t"])]), metric_named(name).needs
        if blank.any() and ((needs and not metric_named(name).for_some) or blank.all()):
            yield f"{name} has no value: it {f'needs {needs}' if needs else 'is NaN for every design tried'}."


def require_prices(model: Model, designs: Floats, metrics: list[str]) -> None:
    batch, problems = model.builder.build(designs), list(_undefined(model, designs, metrics))
    if metric := next((name for name in metrics if metric_named(name).needs_energy_prices), None):
        missing = (path for layout in batch.layouts for path in missing_energy_prices(layout.resolved.spec))
        problems += [f"{path} is missing; {metric} needs it." for path in missing]
    if metric := next((name for name in metrics if metric_named(name).needs_capex), None):
        problems += [
            f"{path} is missing; {metric} needs it. Write 0 to leave it out." for path in missing_costs(batch.ships)
        ]
    if problems:
        raise InputError(*(f"{model.study.label}: {problem}" for problem in problems))
