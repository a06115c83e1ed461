"""All that one design orders: its machinery, its options, and the values that the search chose besides."""

from collections.abc import Iterator

import numpy as np

from evaluators.life.calendar import LONGEST_LIFE
from evaluators.records import Floats
from explorer.decision.parts import Part, parts_of
from explorer.model.model import Model
from explorer.schema.document import ShipSpec
from explorer.schema.options import OPTIONS, changes_of, options_in, split_option_path
from explorer.schema.paths import is_within, leaves, value_at
from explorer.schema.units import describe_path
from explorer.study.study import Study
from explorer.study.variables import BASELINE, VARIANT, Variable
from explorer.wording import in_sentence, in_words, listing, to_order

BEFORE_ANY_OPTION = -1  # an age of the ship
_SIZES = (".count", ".power_kw", ".capacity_kwh")  # a machine is absent where one of these is zero


def ship_at(model: Model, design: Floats, age: int) -> ShipSpec:
    """Return the ship of a design with the options that she has so many years after her first."""
    (layout,), _ = model.builder.layouts(design[None], np.array([age]))
    return layout.spec_of(design)


def choice_in_words(variable: Variable, value: float | str) -> str:
    """Return a variable's value, as a result holds it, for a reader. It is "-" where the variable does not apply."""
    if variable.path == VARIANT:
        return "none" if value == BASELINE else in_words(str(value)) or "-"
    if isinstance(value, str):
        return {"true": "yes", "false": "no", "": "-"}.get(value, value)
    if variable.path.endswith("year") and np.isfinite(value):
        return f"{value:.0f}"
    return to_order(value)


def _option_parts(model: Model, design: Floats, machinery: list[Part]) -> Iterator[Part]:
    """Yield a part for each option that is fitted, with its year and any machines that it adds to `machinery`."""
    if not model.builder.option_names:
        return
    tables = options_in(model.builder.document(design))
    last_ship = ship_at(model, design, LONGEST_LIFE)
    on_board = {part.key for part in machinery}
    added = [part for part in parts_of(last_ship, model.study.baseline.spec) if part.key not in on_board]
    for name, age in zip(model.builder.option_names, model.builder.fitting_ages(design[None])[0], strict=True):
        if np.isinf(age):
            continue
        path, year = f"{OPTIONS}.{name}", f"{last_ship.first_year + age:.0f}"
        brought = [part for part in added if value_at(changes_of(tables[name]), part.key)]
        noun = f"{in_words(name)} option"
        wording = listing([part.phrase for part in brought]) or f"the {noun}"
        yield Part(
            path,
            noun,
            size=", ".join([*(part.rating for part in brought), f"from {year}"]),
            shows=frozenset(f"{path}.{key}" for part in brought for key in part.shows)
            | {f"{path}.fitted", f"{path}.year"},
            wording=f"{wording} from {year}" if age > 0 else wording,
        )


def _is_shown(variable: Variable, parts: list[Part]) -> bool:
    """Return whether the words of `parts` already tell a variable's value."""
    if variable.path == VARIANT or split_option_path(variable.path)[1] == "fitted":
        return True
    is_named_entry = all(choice is False or value_at(choice, "name") for choice in variable.choices)
    if variable.choices and is_named_entry and any(f"{variable.path}.name" in part.shows for part in parts):
        return True
    return any(variable.path in part.shows for part in parts)


def _chosen_values(model: Model, design: Floats, parts: list[Part]) -> Iterator[Part]:
    """Yield a part for each variable that `parts` do not tell, such as the way in which the load is split."""
    values = model.applicable(design[None])[0]
    for variable, value in zip(model.variables, values, strict=False):
        sizes_what_is_absent = value == 0 and not variable.categorical and variable.path.endswith(_SIZES)
        if np.isnan(value) or sizes_what_is_absent or _is_shown(variable, parts):
            continue
        yield _setting_part(variable, variable.shown(np.array([value])).tolist()[0], model.study.currency)


def _setting_part(variable: Variable, value: float | str, currency: str) -> Part:
    """Return the part that stands for one value of the study, as a result holds it."""
    label, unit = describe_path(variable.path, currency)
    noun, text = in_sentence(label), f"{choice_in_words(variable, value)} {unit}".strip()
    quoted = f"“{text}”" if variable.categorical else text
    return Part(variable.path, noun, quoted, shows=frozenset([variable.path]), wording=f"{noun} {quoted}")


def _variant_part(study: Study, variant: str, parts: list[Part]) -> Iterator[Part]:
    """Yield a part for the variant, if it changes more than `parts` tell."""
    baseline = {part.key for part in parts_of(study.baseline.spec, study.baseline.spec)}
    added_or_removed = baseline.symmetric_difference(part.key for part in parts)
    shown = {path for part in parts for path in part.shows}
    changes = study.written.get("variants", {}).get(variant, {})
    for path, _ in leaves(changes, lambda _: False):
        if path not in shown and not any(is_within(path, key) for key in added_or_removed):
            name = in_words(variant)
            changes_in_words = f"the changes of the variant “{name}”"
            yield Part(VARIANT, "variant", f"“{name}”", wording=changes_in_words, absence=f"none of {changes_in_words}")
            return


def specification(model: Model, design: Floats) -> list[Part]:
    """Return the parts of one design, with those that her options bring told under the options."""
    parts = parts_of(ship_at(model, design, BEFORE_ANY_OPTION), model.study.baseline.spec)
    (layout,), _ = model.builder.layouts(design[None])
    variant = list(_variant_part(model.study, layout.variant, parts))
    parts += _option_parts(model, design, parts)
    return [*parts, *_chosen_values(model, design, parts), *variant]


def specification_of_variant(study: Study, variant: str, chosen: list[Part]) -> list[Part]:
    """Return the parts of a variant as the file has it, with its own values for the variables among `chosen`."""
    model, design = Model(study, variant=variant), np.empty(0)
    parts = specification(model, design)
    (layout,), _ = model.builder.layouts(design[None])
    paths = {part.key for part in chosen if part.shows == {part.key}} - {part.key for part in parts}
    for variable in study.variables:
        if variable.path in paths and choice_in_words(variable, value := layout.own_value(variable)) != "-":
            parts.append(_setting_part(variable, value, study.currency))
    return parts
