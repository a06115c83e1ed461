"""The bounds that a study sets on its metrics, graded for the search and worded for the user."""

from collections.abc import Mapping

import numpy as np

from evaluators.records import Floats, Rows
from evaluators.steps import NO_SUPPLY
from explorer.metrics import METRICS
from explorer.model.violations import excess_in_words
from explorer.schema.document import Bounds

_TOLERANCE = 1e-12  # the share by which rounding may take a metric past its bound


def constraint_excess(constraints: Mapping[str, Bounds], metrics: Rows) -> Floats:
    """Return, by design and constraint, the share by which a bound is passed; 0 where a built-in metric is unknown."""
    excess = np.zeros((len(metrics), len(constraints)))
    for column, (name, bounds) in enumerate(constraints.items()):
        for sign, bound in ((1.0, bounds.max), (-1.0, bounds.min)):
            if bound is None:
                continue
            share = sign * (metrics[name] - bound) / (abs(bound) or 1.0)
            if name not in METRICS:  # a design that sails, but that a user's metric has no number for, fails
                sails = ~np.isnan(metrics["fuel_t"])
                share[np.isnan(share) & sails] = NO_SUPPLY
            excess[:, column] += np.where(share > _TOLERANCE, np.minimum(share, NO_SUPPLY), 0.0)
    return excess


def constraint_violations(constraints: Mapping[str, Bounds], metrics: Rows) -> list[str]:
    """Return a sentence for each constraint that one design breaks."""
    violations = []
    for (name, bounds), excess in zip(constraints.items(), constraint_excess(constraints, metrics)[0], strict=True):
        value = metrics[name][0]
        if excess > 0 and np.isnan(value):
            violations.append(f"{name} has no value")
        elif excess > 0:
            is_over = bounds.max is not None and value > bounds.max
            side = f"over its max of {bounds.max:g}" if is_over else f"under its min of {bounds.min:g}"
            violations.append(f"{name} is {value:.6g}, {excess_in_words(excess)} {side}")
    return violations
