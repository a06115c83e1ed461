"""Global sensitivity by the methods of Sobol and Morris, through SALib."""

import warnings
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from evaluators.records import Floats
from explorer.errors import InputError, whole_number
from explorer.labelled import labelled
from explorer.metrics import metric_named
from explorer.model.model import Model, Outcome
from explorer.results.storage import stamp
from explorer.sensitivity.grid import MAX_POINTS
from explorer.sensitivity.varying import count_causes
from explorer.study.variables import Variable

CONFIDENCE = 0.95
MORRIS_LEVELS = 4


class Method(NamedTuple):
    samples: int  # by default
    runs_beside_paths: int  # one sample costs this many evaluations, and one more for each path
    indices: dict[str, str]


METHODS = {
    "sobol": Method(
        1024,
        2,
        {
            "S1": "First-order Sobol index",
            "S1_conf": "Half-width of the 95 % interval of S1",
            "ST": "Total Sobol index",
            "ST_conf": "Half-width of the 95 % interval of ST",
        },
    ),
    "morris": Method(
        64,
        1,
        {
            "mu": "Mean elementary effect, in the metric's unit over the whole range",
            "mu_star": "Mean absolute elementary effect, in the metric's unit over the whole range",
            "mu_star_conf": "Half-width of the 95 % interval of mu_star",
            "sigma": "Standard deviation of the elementary effects",
        },
    ),
}


def _problem(variables: Sequence[Variable]) -> dict[str, Any]:
    return {"num_vars": len(variables), "names": [v.path for v in variables], "bounds": [[0.0, 1.0]] * len(variables)}


def sample_count(method: str, samples: int | None, paths: int) -> int:
    if method not in METHODS:
        raise InputError(f'--method is "{method}", but must be {" or ".join(METHODS)}.')
    samples = METHODS[method].samples if samples is None else whole_number(samples, "--samples")
    if samples < 4:
        raise InputError(f"--samples is {samples}, but must be at least 4.")
    if method == "sobol":
        samples = 1 << (samples - 1).bit_length()  # a Sobol sequence is balanced only at a power of two
    if (runs := samples * (paths + METHODS[method].runs_beside_paths)) > MAX_POINTS:
        raise InputError(
            f"{samples:,} samples of {paths} paths need {runs:,} evaluations, but the limit is {MAX_POINTS:,}."
        )
    return samples


def unit_samples(method: str, variables: Sequence[Variable], samples: int, seed: int) -> Floats:
    from SALib.sample import morris, sobol

    if method == "sobol":
        return sobol.sample(_problem(variables), samples, calc_second_order=False, seed=seed)
    return morris.sample(_problem(variables), samples, num_levels=MORRIS_LEVELS, seed=seed)


def designs_at(variables: Sequence[Variable], shares: Floats) -> Floats:
    """The designs at shares of each range. Counts take their whole values with equal chance."""
    columns = [
        variable.at_level(np.minimum((share * levels).astype(int), levels - 1))
        if (levels := variable.levels)
        else variable.low + share * (variable.high - variable.low)
        for variable, share in zip(variables, shares.T, strict=True)
    ]
    return np.column_stack(columns)


def _analyse(method: str, variables: Sequence[Variable], shares: Floats, values: Floats, seed: int) -> Any:
    from SALib.analyze import morris, sobol

    # SALib takes a seed of 0 for none, and then draws from NumPy's global generator.
    options = {"conf_level": CONFIDENCE, "seed": seed + 1}
    with warnings.catch_warnings(action="ignore"):
        if method == "sobol":
            return sobol.analyze(_problem(variables), values, calc_second_order=False, **options)
        return morris.analyze(_problem(variables), shares, values, num_levels=MORRIS_LEVELS, **options)


def _infeasibility_notes(model: Model, outcome: Outcome, missing: dict[str, int]) -> list[str]:
    total, notes = len(outcome.cause), []
    if causes := count_causes(model, outcome.cause):
        reasons = ", ".join(f"{cause} ({count:,})" for cause, count in causes.items())
        notes.append(f"{sum(causes.values()):,} of {total:,} samples are infeasible: {reasons}.")
        notes.append("They are neither dropped nor filled in: where a metric has a value, the indices include it.")
    for count in sorted(set(missing.values())):
        names = ", ".join(name for name, lacking in missing.items() if lacking == count)
        notes.append(f"No indices for {names}: {count:,} samples have no finite value. Narrow the ranges.")
    return notes


def indices_dataset(model: Model, method: str, shares: Floats, outcome: Outcome, seed: int, **facts: Any) -> xr.Dataset:
    variables, names = model.variables, METHODS[method].indices
    metrics = model.study.metric_names
    table = np.full((len(names), len(metrics), len(variables)), np.nan)
    missing = {}
    for row, metric in enumerate(metrics):
        values = outcome.metrics[metric].copy()
        if metric_named(metric).needs and np.isnan(values).all():
            continue
        if lacking := np.count_nonzero(~np.isfinite(values)):
            missing[metric] = int(lacking)
        elif np.ptp(values) <= 1e-12 * np.abs(values).max():
            table[:, row] = 0.0
        else:
            found = _analyse(method, variables, shares, values, seed)
            table[:, row] = [np.asarray(found[name], dtype=float) for name in names]
    data = {name: labelled(("metric", "parameter"), table[i], label) for i, (name, label) in enumerate(names.items())}
    data["missing_samples"] = labelled(
        "metric", [missing.get(name, 0) for name in metrics], "Samples with no finite value"
    )
    data["min"] = labelled("parameter", [variable.low for variable in variables], "Lowest value")
    data["max"] = labelled("parameter", [variable.high for variable in variables], "Highest value")
    facts["notes"] = [*facts.get("notes", []), *_infeasibility_notes(model, outcome, missing)]
    infeasible = count_causes(model, outcome.cause)
    facts |= {"evaluations": len(shares), "infeasible_samples": sum(infeasible.values()), "infeasible": infeasible}
    coords = {"metric": metrics, "parameter": [variable.path for variable in variables]}
    return xr.Dataset(data, coords, stamp("sensitivity", model.study, method=method, seed=seed, **facts))
