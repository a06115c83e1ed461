"""One design's voyage, and all variants side by side, as labelled arrays in the units users read."""

import json
from typing import Any

import numpy as np
import xarray as xr

from evaluators.constants import HOUR, KNOT, TONNE
from evaluators.economics.regulations import cii_rating, required_cii
from evaluators.life.periods import prices_each_year
from evaluators.records import Floats, Rows
from evaluators.small_jobs import small_job
from explorer.labelled import labelled, metric_variables, user_metrics_attribute
from explorer.model.failures import failure_dataset, failures_of
from explorer.model.machines import machine_dataset
from explorer.model.model import Detail, Model
from explorer.model.slowing import slowing_warnings
from explorer.model.warnings import plant_warnings
from explorer.model.yearly import yearly_dataset
from explorer.ship.regulations import cii_years, in_years
from explorer.step_results import step_variables, weather_variables
from explorer.study.study import Study


def required_by_year(ships: Rows) -> Floats:
    """Return the required CII by design, in each year for which a reduction is set."""
    return required_cii(ships["regulations"]["cii_reference"][:, None], in_years("cii_reduction", cii_years()))


def _with_single_year_ratings(result: xr.Dataset, ships: Rows) -> xr.Dataset:
    """Return `result` with the rating that its one attained CII gets in each year for which a reduction is set."""
    attained = result["cii"]
    if np.isnan(attained.values).all():
        return result
    ratio = np.reshape(attained.values, (-1, 1)) / required_by_year(ships)
    letters = cii_rating(ratio, ships["regulations"]["cii_boundaries"][:, None])
    dims = (*map(str, attained.dims), "year")
    rating = labelled(dims, letters.reshape(*attained.shape, -1), "CII rating")
    return result.assign(cii_rating=rating).assign_coords(year=cii_years())


def with_ratings(front: xr.Dataset, model: Model, designs: Floats) -> xr.Dataset:
    """Return `front` with `cii_rating` along `year`, if it has a CII."""
    if front["cii"].isnull().all():
        return front
    batch = model.builder.build(designs)
    if not prices_each_year(batch.ships).any():
        return _with_single_year_ratings(front, batch.ships)
    yearly = yearly_dataset(model.sail_lives(designs, batch), model.study.currency)
    return front.assign(cii_rating=yearly["cii_rating"].variable).assign_coords(year=yearly["year"].values)


def _step_dataset(detail: Detail) -> xr.Dataset:
    """Return the results along `step`, with one for each row of the voyage, also where rows were merged."""
    resolved = detail.layout.resolved
    route = resolved.route
    merged = xr.Dataset(step_variables(detail.ship, detail.steps[None])).isel(design=0)
    merged = merged.merge(machine_dataset(detail.spec, route.merged.steps, detail.readings))
    if detail.met is not None and detail.marks is not None:
        merged = merged.assign(weather_variables(detail.met, detail.marks, has_clock=route.has_clock))
        if resolved.spec.voyage.may_slow_down:
            merged["planned_speed_kn"] = labelled("step", detail.marks["planned_speed"] / KNOT, "Speed planned", "kn")

    merged_step_of = route.merged.of_row
    sailed_seconds = detail.steps["duration"][merged_step_of]
    is_as_stated = sailed_seconds == route.merged.steps["duration"][merged_step_of]
    seconds = np.where(is_as_stated, route.steps["duration"], sailed_seconds * route.time_shares)
    steps = merged.isel(step=merged_step_of)
    steps["duration_h"] = labelled("step", seconds / HOUR, "Duration", "h")
    return steps


def _fuel_by_step(steps: xr.Dataset) -> Floats:
    """Return the tonnes burnt in each step. One of no duration burns none, even where its flow is unknown."""
    hours = steps["duration_h"].values
    with np.errstate(invalid="ignore"):
        return np.where(hours == 0, 0.0, hours * steps["fuel_kg_h"].values / TONNE)


def detail_dataset(study: Study, detail: Detail) -> xr.Dataset:
    """Return one design's metrics, steps, failures and years as a dataset."""
    steps = _step_dataset(detail)
    variables: dict[Any, Any] = {
        **metric_variables((), detail.metrics, study.currency),
        "feasible": labelled((), not detail.violations, "No limit or constraint is broken"),
        "step_fuel_t": labelled("step", _fuel_by_step(steps), "Fuel in this step", "t"),
        **steps.data_vars,
        **failure_dataset(failures_of(detail)).data_vars,
    }
    step_names = np.array(list(detail.layout.resolved.route.names), dtype=object)
    coords = {
        "name": labelled("step", step_names, "Step"),
        **{name: coordinate.variable for name, coordinate in steps.coords.items()},
    }
    attributes = {
        "study": study.name,
        "violations": json.dumps(detail.violations),
        "warnings": json.dumps([*slowing_warnings(detail), *plant_warnings(detail)]),
        **user_metrics_attribute(study.user_metrics),
    }
    result = xr.Dataset(variables, coords, attributes)
    if not prices_each_year(detail.ship)[0]:
        return _with_single_year_ratings(result, detail.ship)
    yearly = yearly_dataset(detail.lives, study.currency, detail.reference).isel(design=0)
    return result.assign_coords(yearly.coords).assign({name: yearly[name].variable for name in yearly.data_vars})


def variant_detail(study: Study, variant: str | None = None) -> Detail:
    """Sail a variant, or else the default one, with nothing varied, and return its results."""
    return Model(study, variant=variant).detail(np.empty(0))


@small_job()
def evaluate(study: Study, variant: str | None = None) -> xr.Dataset:
    """Sail one ship through her voyage, with the best load split at every step.

    Args:
        study: The study that describes her.
        variant: The name of the variant to sail, by default the baseline.

    Returns:
        A Dataset with each metric and `feasible` as scalars, and the machinery's state along `step`. Failures lie
        along `failure`. Where each year is priced, the variables whose names start with `yearly_` lie along `year`.
        The attribute `violations` is a JSON list of the limits that she breaks. The attribute `warnings` says where she
        slows down, leans on her battery, loses motors with a bus or slips a clutch.

    Example:
        >>> sailed = explorer.evaluate(explorer.load_study("trawler"), "two_speed")
        >>> sailed["feasible"].item()
        True
        >>> sailed["fuel_kg_h"].dims, sailed["fuel_kg_h"].attrs["units"]
        (('step',), 'kg/h')
    """
    return detail_dataset(study, variant_detail(study, variant))


@small_job()
def compare(study: Study) -> xr.Dataset:
    """Sail the baseline and each variant, and set their metrics side by side.

    Args:
        study: The study that describes them.

    Returns:
        A Dataset along `variant` with each metric, `feasible`, and the limits that are broken as `violations`.

    Example:
        >>> fuel_t = explorer.compare(explorer.load_study("trawler"))["fuel_t"].to_series()
        >>> bool(fuel_t["two_speed"] < fuel_t["baseline"])
        True
    """
    details = [variant_detail(study, variant) for variant in study.variants]
    variables = metric_variables(("variant",), np.array([detail.metrics for detail in details]), study.currency)
    variables["feasible"] = labelled("variant", [not detail.violations for detail in details], "Breaks no limit")
    variables["violations"] = labelled("variant", ["; ".join(detail.violations) for detail in details], "Violations")
    return xr.Dataset(
        variables, {"variant": study.variants}, {"study": study.name, **user_metrics_attribute(study.user_metrics)}
    )
