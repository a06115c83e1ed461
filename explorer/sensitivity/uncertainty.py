"""How each design of a front fares over the study's distributions. All designs meet the same samples."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from evaluators.records import Floats
from explorer.errors import InputError
from explorer.labelled import labelled
from explorer.metrics import metric_named
from explorer.model.model import Model
from explorer.results.front import design_rows
from explorer.results.passes import Arrays, Passes
from explorer.schema.document import ShipSpec
from explorer.schema.paths import Document
from explorer.schema.places import place_at
from explorer.schema.validation import validate
from explorer.ship.checks import applies
from explorer.ship.regulations import value_in_effect
from explorer.study.study import Study, has_place_for, with_values
from explorer.study.variables import BASELINE, VARIANT, Variable, filled, is_number, label_of

PERCENTILES = (10, 50, 90)
FRESH = 2  # scenarios that check the search, for each that it knew


def scenarios(study: Study, count: int, seed: int) -> Floats:
    """A Latin hypercube through the middle of each of `count` equally likely slices of every distribution."""
    generator = np.random.default_rng([seed, count])
    slices = ((generator.permutation(count) + 0.5) / count for _ in study.uncertain)
    return np.column_stack([one.distribution.quantile(p) for one, p in zip(study.uncertain, slices, strict=True)])


def common_scenarios(study: Study) -> Floats:
    assert study.settings.search is not None
    return scenarios(study, study.settings.search.uncertainty_samples, study.settings.search.seed)


def _ships_compared(study: Study) -> Iterator[tuple[str, Document]]:
    """The baseline, the reference, the variants that the search may choose, and each with each of its choices."""
    variants = next((v.choices for v in study.variables if v.path == VARIANT), ())
    yield study.reference, study.reference_document(study.default_variant)
    for name in dict.fromkeys([BASELINE, *variants]):
        yield name, (ship := study.ship_document(name))
        for variable in (v for v in study.variables if v.categorical and v.path != VARIANT):
            for choice in variable.choices:
                yield f"{variable.path} = {label_of(choice)}", with_values(ship, [(variable.path, choice)])[0]


def _unscalable(study: Study, variable: Variable, ships: list[tuple[str, Document, ShipSpec]]) -> Iterator[str]:
    path, (table, _, key) = variable.path, variable.path.rpartition(".")
    stating = [path, *(f"{table}.{rival}" for rival in place_at(table).rivals.get(key, ()))]
    ships = [(name, ship, spec) for name, ship, spec in ships if has_place_for(ship, path, 1.0) and applies(spec, path)]
    if rivals := [other.path for other in study.variables if other.path in stating]:
        yield f"would replace the variable {rivals[0]}. It can be chosen or uncertain, not both."
    if len({repr([value_in_effect(spec, one) for one in stating]) for *_, spec in ships}) > 1:
        if not is_number(base := value_in_effect(study.baseline.spec, path)) or base == 0:
            yield "differs between designs, so a draw must scale each one's value. Give the baseline one above 0."
        elif lacking := [name for name, _, spec in ships if not is_number(value_in_effect(spec, path))]:
            yield f'differs between designs, so a draw must scale each one\'s value, but "{lacking[0]}" has none.'
    for name, ship, _ in ships:
        scale = study.scale_of(ship, path)
        for value in variable.extremes:
            for fault in validate(ShipSpec, with_values(ship, [(path, scale * value)])[0])[1]:
                too_far = f'scales the value of "{name}" too far: {fault} Narrow the distribution with min and max.'
                yield too_far if scale != 1 else f'makes no ship of "{name}": {fault}'


def require_scalable(study: Study) -> None:
    """Refuse a distribution that would erase a difference between designs."""
    found = [(name, ship, validate(ShipSpec, ship)[0]) for name, ship in _ships_compared(study) if study.uncertain]
    ships = [(name, ship, spec) for name, ship, spec in found if spec]
    causes = ((one.path, cause) for one in study.uncertain for cause in _unscalable(study, one.variable, ships))
    if problems := [f"{study.label}: uncertainty.{path} {cause}" for path, cause in causes]:
        raise InputError(*problems)


def _violations(model: Model, rows: Floats) -> Arrays:
    return {"violation": model.violations(rows)}


def _metrics_and_violations(model: Model, rows: Floats) -> Arrays:
    outcome = model.evaluate(rows)
    return {"metrics": outcome.metrics, "violation": outcome.violation}


def _chance(found: Arrays) -> Arrays:
    return {"chance": (found["violation"] == 0).mean(axis=1)}


def violations_in(model: Model, designs: Floats, samples: Floats, passes: Passes, phase: str = "scenarios") -> Floats:
    """Return the violations by design and scenario."""
    return passes.over_scenarios(phase, model, designs, samples, _violations)["violation"]


def chances(model: Model, designs: Floats, passes: Passes) -> Floats:
    """Return each design's chance of being feasible, over the common scenarios."""
    samples = common_scenarios(model.study)
    return passes.over_scenarios("chances", model, designs, samples, _violations, _chance)["chance"]


def _percentiles(name: str, values: Floats) -> Floats:
    """From values by design and sample. NaN sorts last, which is the worse end unless more is better."""
    ordered = -np.sort(-values, axis=1)[:, ::-1] if metric_named(name).more_is_better else np.sort(values, axis=1)
    return ordered[:, [values.shape[1] * percentile // 100 for percentile in PERCENTILES]]


def _chance_and_percentiles(found: Arrays) -> Arrays:
    metrics = found["metrics"]
    spreads = np.empty((len(metrics), len(PERCENTILES)), metrics.dtype)
    for name in metrics.dtype.names or ():
        spreads[name] = _percentiles(name, metrics[name])
    return _chance(found) | {"percentiles": spreads}


def with_uncertainty(front: xr.Dataset, model: Model, passes: Passes, phase: str = "uncertainty") -> xr.Dataset:
    """`front` with P10, P50 and P90 of each metric, and each design's chance of being feasible.

    A sample that the design cannot sail counts as worse than all others, so a percentile among those is NaN.
    """
    study, samples = model.study, common_scenarios(model.study)
    designs = filled(study.variables, design_rows(front, study))
    found = passes.over_scenarios(phase, model, designs, samples, _metrics_and_violations, _chance_and_percentiles)
    added = {"chance_feasible": labelled("design", found["chance"], "Chance of being feasible")}
    if (search := study.settings.search) and search.min_chance_feasible:
        fresh = scenarios(study, FRESH * len(samples), search.seed)
        checked = passes.over_scenarios(f"{phase} in fresh scenarios", model, designs, fresh, _violations, _chance)
        added["chance_feasible_fresh"] = labelled("design", checked["chance"], "Chance in fresh scenarios")
    for name in study.metric_names:
        if front[name].isnull().all():
            continue
        metric = metric_named(name)
        for column, percentile in enumerate(PERCENTILES):
            values, label = found["percentiles"][name][:, column].copy(), f"{metric.label}, P{percentile}"
            added[f"{name}_p{percentile}"] = labelled("design", values, label, metric.unit_in(study.currency))
    return front.assign(added).assign_attrs(uncertainty_samples=len(samples))
