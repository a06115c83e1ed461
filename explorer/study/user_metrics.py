"""Check the Python functions that a user sets beside the built-in metrics."""

import re
from collections.abc import Mapping

from explorer.errors import InputError
from explorer.metrics import METRICS
from explorer.schema.document import ShipSpec
from explorer.step_results import STEP_RESULTS
from explorer.study.study import UserMetrics

# Results use these beside the metrics, the step results and the study's tables.
_TAKEN = re.compile(
    r"design|leg|leg_speed_kn|variant|feasible|chance_feasible|violations|cause|best_for|knee|year|cii_rating"
    r"|step|step_fuel_t|name|genset|each_genset_kw|front_.*|.*_p[159]0"
)
# Released programs may have metrics of these names. Theirs then stands in place of ours.
_ONCE_FREE = {"life_cost", "life_capex", "life_co2e_t", "cii_years", "cost_per_voyage", "options"}


def checked_metrics(metrics: UserMetrics | None) -> UserMetrics:
    if not isinstance(metrics, Mapping | None):
        raise InputError('metrics must map names to functions, as in {"crew_cost": crew_cost}.')
    for name, function in (metrics or {}).items():
        if not (isinstance(name, str) and name.isascii() and name.isidentifier()):
            raise InputError(f"The metric {name!r} needs a name of letters, digits and underscores.")
        if name in {*METRICS, *STEP_RESULTS, *ShipSpec.model_fields} - _ONCE_FREE or _TAKEN.fullmatch(name):
            raise InputError(f"The metric {name} has a name that results already use. Choose another.")
        if not callable(function):
            raise InputError(f"The metric {name} is a {type(function).__name__}, but must be a function.")
    return dict(metrics or {})
