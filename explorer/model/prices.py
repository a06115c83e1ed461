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


def _undefined(model: Model, designs: Floats, metrics: list[str]) -> Iterator[str]:
    """A user's metric may be costly, so it is tried on no more designs than it takes to see a value."""
    own = [name for name in metrics if name in model.study.user_metrics]
    if not (needing := [name for name in metrics if metric_named(name).needs]) and not own:
        return
    built_in = model
    if model.study.user_metrics:
        built_in = Model(replace(model.study, user_metrics={}), model.variables, model.legs, **model.options)
    found = built_in.evaluate(designs).metrics
    sails = ~np.isnan(found["fuel_t"])
    for name in needing:
        blank = np.isnan(found[name][sails])
        if blank.any() and (not metric_named(name).for_some or blank.all()):
            yield f"{name} has no value: it needs {metric_named(name).needs}."
    for design in designs[sails] if own else ():
        values = model.evaluate(design[None]).metrics
        if not (own := [name for name in own if np.isnan(values[name][0])]):
            break
    yield from (f"{name} has no value: it is NaN for every design tried." for name in own if sails.any())


def require_prices(model: Model, designs: Floats, metrics: list[str]) -> None:
    problems = list(_undefined(model, designs, metrics))
    if metric := next((name for name in metrics if metric_named(name).needs_energy_prices), None):
        layouts = model.builder.first_and_last_layouts(designs)
        missing = (path for layout in layouts for path in missing_energy_prices(layout.resolved.spec))
        problems += [f"{path} is missing; {metric} needs it." for path in dict.fromkeys(missing)]
    if metric := next((name for name in metrics if metric_named(name).needs_capex), None):
        ships, has_options = model.builder.without_options(designs).ships, bool(model.builder.option_names)
        problems += [
            f"{path} is missing; {metric} needs it. Write 0 to leave it out."
            for path in missing_costs(ships, has_options=has_options)
        ]
    if problems:
        raise InputError(*(f"{model.study.label}: {problem}" for problem in problems))
