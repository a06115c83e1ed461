"""Make sure that a search over an existing ship can leave her as she is."""

from dataclasses import replace

from explorer.schema.document import ShipSpec
from explorer.schema.machinery import MainEngine
from explorer.schema.options import split_option_path
from explorer.schema.paths import Document, value_at
from explorer.schema.validation import is_circumstance, validate
from explorer.study.study import Study
from explorer.study.variables import AS_IT_IS, BASELINE, VARIANT, Variable, is_number, label_of


def _unchanged_choice(variable: Variable, ship: Document, spec: ShipSpec | None) -> object:
    written = value_at(ship, variable.path)
    if isinstance(written, dict):
        return written if written in variable.choices else AS_IT_IS
    value = value_at(spec, variable.path) if written is None else written
    return False if value is None else value


def _with_own_value(variable: Variable, variant: str, ship: Document, spec: ShipSpec | None) -> Variable:
    option, key = split_option_path(variable.path)
    is_pinned = variable.levels == 1 and variable.path == VARIANT
    if is_pinned or is_circumstance(variable.path) or (option and key not in ("", "fitted")):
        return variable
    if not variable.categorical:
        own = value_at(spec, variable.path)
        table, _, key = variable.path.rpartition(".")
        if own is None and key == "power_limit_kw" and isinstance(engine := value_at(spec, table), MainEngine):
            own = engine.power_kw * max(engine.max_load, 1.0)  # a limit that never binds
        return replace(variable, kept=float(own)) if is_number(own) else variable
    own = variant if variable.path == VARIANT else _unchanged_choice(variable, ship, spec)
    labels = list(map(label_of, variable.choices))
    choices = variable.choices if label_of(own) in labels else (*variable.choices, own)
    return replace(variable, choices=choices, kept=float([*labels, label_of(own)].index(label_of(own))))


def able_to_do_nothing(study: Study) -> Study:
    """Return `study` with variables that can all take the existing ship's own values, if it has such a ship."""
    if not (study.baseline.spec.economics.existing and study.variables):
        return study
    variant, variables = study.existing, study.variables
    if variant != BASELINE and not any(variable.path == VARIANT for variable in variables):
        variables = (*variables, Variable(VARIANT, choices=(BASELINE, variant)))
    ship = study.existing_document(variant)
    spec = validate(ShipSpec, ship)[0]
    return replace(study, variables=tuple(_with_own_value(one, variant, ship, spec) for one in variables))
