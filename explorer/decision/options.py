"""What each option is worth to a plant, if that one alone is added or dropped."""

import numpy as np
import xarray as xr

from evaluators.records import Floats
from explorer.decision.context import ShortlistContext
from explorer.labelled import labelled
from explorer.model.model import Model
from explorer.results.passes import Arrays
from explorer.schema.options import OPTIONS, options_in, split_option_path
from explorer.schema.paths import Document, value_at
from explorer.study.variables import Variable, is_number

MOST_YEARS = 30  # that are tried for an option that is added


def _model_with_switches(context: ShortlistContext) -> tuple[Model, list[int]]:
    """Return a model whose last variables say which options are fitted, and the columns that it keeps of a design."""
    model = context.whole_model
    switches = [Variable(f"{OPTIONS}.{name}.fitted", choices=(False, True)) for name in model.builder.option_names]
    paths = {switch.path for switch in switches}
    kept = [column for column, variable in enumerate(model.variables) if variable.path not in paths]
    variables = [*(model.variables[column] for column in kept), *switches]
    return Model(model.study, variables, model.legs), kept


def _ways_to_add(design: Floats, name: str, variables: tuple[Variable, ...], written: Document) -> Floats:
    """Return `design` with the option's sizes as the file has them, in each year that the search may choose."""
    designs = design[None].copy()
    for column, variable in enumerate(variables):
        option, key = split_option_path(variable.path)
        if option != name or variable.categorical:
            continue
        if key == "year" and variable.levels:
            levels = np.unique(np.linspace(0, variable.levels - 1, MOST_YEARS).astype(int))
            designs = np.repeat(designs, len(levels), axis=0)
            designs[:, column] = variable.at_level(levels)
        elif is_number(stated := value_at(written, variable.path)):
            designs[:, column] = stated
    return designs


def option_worths(context: ShortlistContext, designs: Floats) -> Arrays:
    """Return, by plant and option, whether and when it is fitted and the present value that it saves.

    That is NaN where the plant would be infeasible after the change.
    """
    whole, names = context.whole_model, context.whole_model.builder.option_names
    if not (names and context.can_evaluate):
        return {}
    model, kept = _model_with_switches(context)
    is_fitted = np.isfinite(whole.builder.fitting_ages(designs))
    own = np.hstack([designs[:, kept], is_fitted, designs[:, len(whole.variables) :]])
    worth, years = np.full((2, *is_fitted.shape), np.nan)
    life_costs = model.evaluate(own).metrics["life_cost"]
    for plant, (design, cost) in enumerate(zip(own, life_costs, strict=True)):
        layout = model.builder.layouts(design[None])[0][0]
        for place, name in enumerate(names):
            if name not in options_in(layout.document):
                continue
            is_added = not is_fitted[plant, place]
            changed = design.copy()
            changed[len(kept) + place] = is_added
            written = context.study.ship_document(layout.variant)
            tried = _ways_to_add(changed, name, model.variables, written) if is_added else changed[None]
            context.stop.check()
            found = model.evaluate(tried)
            costs = np.where(found.violation == 0, found.metrics["life_cost"], np.inf)
            if np.isfinite(least := costs.min()):
                worth[plant, place] = cost - least if is_added else least - cost
            with_it = tried[costs.argmin()] if is_added else design
            years[plant, place] = layout.resolved.spec.first_year + model.builder.fitting_ages(with_it[None])[0, place]
    return {"is_fitted": is_fitted, "years": years, "worth": worth}


def option_variables(context: ShortlistContext, worths: Arrays, dimension: str) -> dict[str, xr.Variable]:
    """Return the result of `option_worths` with its labels. Plants lie along `dimension`."""
    if not worths:
        return {}
    dims, currency = (dimension, "option"), context.study.currency
    saves = "Present value that having it saves, with all else the same"
    return {
        "option": labelled("option", np.array(context.whole_model.builder.option_names, dtype=str), "Option"),
        "option_fitted": labelled(dims, worths["is_fitted"], "The plant has this option"),
        "option_year": labelled(dims, worths["years"], "Year in which it is fitted, or would best be"),
        "option_worth": labelled(dims, worths["worth"], saves, currency),
    }
