"""A front as a dataset, and its designs back as the numbers a model takes."""

import json
import logging
import math
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import numpy as np
import xarray as xr

from evaluators.records import Floats, Rows
from explorer.errors import InputError
from explorer.labelled import LEG_SPEED, labelled
from explorer.metrics import METRICS, metric_named
from explorer.model.model import Model, Scenarios
from explorer.model.slowing import speed_variables
from explorer.results.checkpoint import same_values, sample_rows
from explorer.results.completeness import not_whole, require_variables
from explorer.results.pareto import objective_scores
from explorer.results.resolution import Resolution
from explorer.results.storage import RESULT_FORMAT, stamp, stored_study
from explorer.study.study import Study
from explorer.study.variables import filled
from explorer.wording import readable

log = logging.getLogger(__name__)

LATE, LEVELLED_OFF, PLANTS_LEVELLED_OFF = 0.75, 0.01, 0.03  # of the evaluations; of the hypervolume, gained since


def search_model(study: Study, *, condensed: bool = False, guards: Scenarios = ()) -> Model:
    """The model of all that a study lets vary."""
    return Model(study, study.variables, study.baseline.route.legs, condensed=condensed, guards=guards)


def history(front: xr.Dataset) -> tuple[Floats, Floats]:
    """Evaluations spent, and the hypervolume reached with them."""
    record = json.loads(front.attrs.get("convergence", "{}"))
    return np.array(record.get("evaluations", []), dtype=float), np.array(record.get("hypervolume", []), dtype=float)


def late_gain(front: xr.Dataset) -> float:
    """The share of the hypervolume that the last quarter of the search for plants added; NaN where that is not known.

    Giving the plants their speeds adds more at the very end, however long the search was.
    """
    spent, volume = history(front)
    until = json.loads(front.attrs.get("convergence", "{}")).get("plants") or np.inf
    spent, volume = spent[spent <= until], volume[spent <= until]
    if len(spent) == 0 or volume[-1] <= 0 or spent[0] > LATE * spent[-1]:
        return np.nan
    return float(1 - np.interp(LATE * spent[-1], spent, volume) / volume[-1])


def was_improving(front: xr.Dataset) -> bool:
    """Before plants get their speeds, trying them at new voyage times adds hypervolume however good they are."""
    has_plants = json.loads(front.attrs.get("convergence", "{}")).get("plants")
    return late_gain(front) > (PLANTS_LEVELLED_OFF if has_plants else LEVELLED_OFF)


def presentation_order(points: Floats) -> np.ndarray:
    """By the first objective."""
    return np.lexsort(points.T[::-1])


def front_dataset(model: Model, designs: Floats, metrics: Rows, low_pitch: np.ndarray, **facts: Any) -> xr.Dataset:
    front = model.design_dataset(designs, metrics).assign(speed_variables(model, designs))
    front["low_pitch"] = labelled("design", low_pitch, "Some step uses the low-pitch extension")
    return front.assign_attrs(stamp("front", model.study, **facts))


def require_front(result: xr.Dataset) -> None:
    kind = result.attrs.get("ship_explorer", "foreign dataset")
    if kind != "front":
        raise InputError(f"{result.encoding.get('source', 'This')} is a {kind}, but a front from `run` is needed here.")


def objectives_of(front: xr.Dataset) -> list[str]:
    return json.loads(front.attrs["objectives"])


def front_scores(front: xr.Dataset) -> Floats:
    return objective_scores(front, objectives_of(front))


def resolution_of(front: xr.Dataset) -> Resolution:
    return Resolution.of(front, objectives_of(front), json.loads(front.attrs.get("resolution", "{}")))


def knee_row(front: xr.Dataset) -> int:
    return resolution_of(front).knee(front)


def remarks_on(front: xr.Dataset) -> Iterator[str]:
    """Where the objectives do not conflict."""
    resolution, objectives = resolution_of(front), objectives_of(front)
    if len(objectives) == 1 or front.sizes["design"] == 0:
        return
    if resolution.best_at_everything(points := resolution.points(front)) is not None:
        yield "One design is the best at everything, to within the resolution, so there is no trade-off to make."
        return
    for name, (row, share) in resolution.flat(points).items():
        value, label = readable(float(front[name].values[row]), front[name].attrs["units"]), metric_named(name).label
        many = "all" if share == 1 else f"{math.floor(100 * share)} % of the"
        yield f"{label} is the same for {many} designs ({value}), so it does little to choose between them."


def one_design(front: xr.Dataset, design: int) -> xr.Dataset:
    """The front with only this design."""
    numbers = np.atleast_1d(front["design"].values)
    source = front.encoding.get("source", "This front")
    if numbers.size == 0:
        raise InputError(f"{source} has no designs.")
    if design not in numbers.tolist():
        raise InputError(f"{source} has no design {design}. Its designs are {numbers.min()} to {numbers.max()}.")
    return front.sel(design=[design]) if front["design"].ndim else front.expand_dims("design")


def design_rows(front: xr.Dataset, study: Study) -> Floats:
    """The front's designs in the order that `search_model(study)` takes, with NaN for what does not apply."""
    require_variables(front, [variable.path for variable in study.variables])
    legs = len(study.baseline.route.legs)
    if front.sizes["leg"] != legs:
        raise not_whole(front, f"it has {front.sizes['leg']} of the {legs} legs")
    columns = [front[variable.path].values for variable in study.variables]
    for column, variable in enumerate(study.variables):
        if variable.categorical:
            index = {variable.label_of(choice): i for i, choice in enumerate(variable.choices)}
            columns[column] = np.array([index.get(label, np.nan) for label in columns[column]])
    return np.column_stack([*columns, front[LEG_SPEED].transpose("design", "leg").values]).astype(float)


@lru_cache(maxsize=1)  # a shortlist and its report then convert each layout only once
def _model_of_stored(study: Study) -> Model:
    return search_model(study)


def reopen(front: xr.Dataset) -> tuple[Model, Floats]:
    """The model that made a front, and the front's designs."""
    require_front(front)
    study = stored_study(front)
    model = _model_of_stored(study)
    designs = filled(study.variables, design_rows(front, study))
    if front.attrs["format_version"] < RESULT_FORMAT and len(rows := sample_rows(len(designs))):
        found = model.evaluate(designs[rows]).metrics
        if stale := [n for n in METRICS if n in front and not same_values(front[n].values[rows], found[n])]:
            source, names = front.encoding.get("source", "This front"), ", ".join(stale)
            log.warning("%s holds figures that have been corrected since: %s. Run its study again.", source, names)
    return model, designs
