"""The paths a user asks to vary around one ship."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from explorer.errors import InputError
from explorer.model.model import Model
from explorer.schema.limits import check_limits
from explorer.ship.unpriced import unpriced_notes
from explorer.study.checks import check_variables
from explorer.study.overrides import by_name, plain
from explorer.study.study import Study
from explorer.study.variables import Variable, has_nan, is_number, label_of, whole_if_possible


def listed(study: Study, path: str, values: Sequence[Any]) -> Variable:
    check_limits({path: values}, "--vary")
    values = [
        by_name(study.document, path, value) if isinstance(value, str) else value for value in plain(list(values))
    ]
    choices = tuple(whole_if_possible(value) if is_number(value) else value for value in values)
    if not choices or len(set(map(label_of, choices))) < len(choices):
        raise InputError(f"--vary {path} needs one or more values, all different.")
    if has_nan(choices):
        raise InputError(f"--vary {path} has a value that is nan.")
    return Variable(path, choices=choices)


def ranged(path: str, bounds: Sequence[float]) -> Variable:
    check_limits({path: bounds}, "--vary")
    if len(bounds) != 2 or not 0 < float(bounds[1]) - float(bounds[0]) < np.inf:
        raise InputError(f"--vary {path} needs a min below a max, such as {path}=400:600.")
    return Variable(path, float(bounds[0]), float(bounds[1]))


def checked(
    study: Study, variables: Sequence[Variable], variant: str | None, origin: str = "--vary "
) -> list[Variable]:
    if not variables:
        raise InputError("Nothing is varied. Give at least one --vary.")
    chosen = variant or study.default_variant
    ships = {name: study.ship_document(name) for name in (chosen, *study.variants)}
    found, problems = check_variables(list(variables), ships, study.files, origin)
    if problems:
        raise InputError(*problems)
    return found


def model_around(study: Study, variables: Sequence[Variable], variant: str | None) -> Model:
    return Model(study, checked(study, variables, variant), variant=variant)


def idle_notes(model: Model, sample: np.ndarray) -> list[str]:
    idle = [np.isnan(column).all() for column in model.applicable(sample).T]
    batch = model.builder.without_options(sample)
    unused = (v.path for v, is_idle in zip(model.variables, idle, strict=True) if is_idle)
    return [
        *(f"{path} makes no difference to this ship." for path in unused),
        *unpriced_notes(batch.ships, [layout.resolved.spec for layout in batch.layouts], model.study.settings.format),
    ]


def count_causes(model: Model, cause: np.ndarray) -> Mapping[str, int]:
    """How many designs are infeasible, by the limit they break most."""
    counts = np.bincount(cause[cause >= 0].ravel(), minlength=len(model.causes))
    return {model.causes[index]: int(counts[index]) for index in np.argsort(-counts, kind="stable") if counts[index]}
