"""Refuse a search whose objectives or constraints rest on a price or a figure that was left out."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from evaluators.records import Floats
from explorer.errors import InputError
from explorer.metrics import metric_named
from explorer.model.model import Model
from explorer.ship.checks import missing_energy_prices
from explorer.ship.unpriced import missing_costs


def _metrics_without_value(model: Model, designs: Floats, metrics: list[str]) -> Iterator[str]:
    """Yield a sentence for each of `metrics` that is NaN for the `designs` that sail."""
    user_metrics = [name for name in metrics if name in model.study.user_metrics]
    with_needs = [name for name in metrics if metric_named(name).needs]
    if not with_needs and not user_metrics:
        return
    values = _without_user_metrics(model).evaluate(designs).metrics
    sails = ~np.isnan(values["fuel_t"])
    for name in with_needs:
        metric = metric_named(name)
        is_nan = np.isnan(values[name][sails])
        if is_nan.any() and (not metric.for_some or is_nan.all()):
            yield f"{name} has no value: it needs {metric.needs}."
    if user_metrics and sails.any():
        for name in _always_nan(model, designs[sails], user_metrics):
            yield f"{name} has no value: it is NaN for every design tried."


def _without_user_metrics(model: Model) -> Model:
    if not model.study.user_metrics:
        return model
    return Model(replace(model.study, user_metrics={}), model.variables, model.legs, **model.options)


def _always_nan(model: Model, designs: Floats, user_metrics: list[str]) -> list[str]:
    """Return those of `user_metrics` that are NaN for all `designs`.

    A user's metric may be costly, so it is tried on no more designs than it takes to see a value.
    """
    for design in designs:
        values = model.evaluate(design[None]).metrics
        user_metrics = [name for name in user_metrics if np.isnan(values[name][0])]
        if not user_metrics:
            break
    return user_metrics


def _missing_energy_prices(model: Model, designs: Floats, metrics: list[str]) -> list[str]:
    """Return a sentence for each price of energy that one of `metrics` needs and the study lacks."""
    needing = [name for name in metrics if metric_named(name).needs_energy_prices]
    if not needing:
        return []
    layouts = model.builder.first_and_last_layouts(designs)
    paths = [path for layout in layouts for path in missing_energy_prices(layout.resolved.spec)]
    return [f"{path} is missing; {needing[0]} needs it." for path in dict.fromkeys(paths)]


def _missing_equipment_prices(model: Model, designs: Floats, metrics: list[str]) -> list[str]:
    """Return a sentence for each price of equipment that one of `metrics` needs and the study lacks."""
    needing = [name for name in metrics if metric_named(name).needs_capex]
    if not needing:
        return []
    ships = model.builder.without_options(designs).ships
    paths = missing_costs(ships, has_options=bool(model.builder.option_names))
    return [f"{path} is missing; {needing[0]} needs it. Write 0 to leave it out." for path in paths]


def require_prices(model: Model, designs: Floats, metrics: list[str]) -> None:
    """Raise `InputError` if any of `metrics` cannot be worked out for these sample `designs`."""
    problems = [
        *_metrics_without_value(model, designs, metrics),
        *_missing_energy_prices(model, designs, metrics),
        *_missing_equipment_prices(model, designs, metrics),
    ]
    if problems:
        raise InputError(*(f"{model.study.label}: {problem}" for problem in problems))
