"""Make the front that a user gets from the archive of a search."""

import logging
from dataclasses import replace

import numpy as np
import xarray as xr

from evaluators.records import Floats
from explorer.errors import InputError, NoFeasibleDesignError
from explorer.execution.runner import Runner
from explorer.metrics import blank_metrics
from explorer.model.evaluation import with_ratings
from explorer.model.model import Model, Scenarios
from explorer.model.slowing import may_slow_down
from explorer.results.front import front_dataset, presentation_order, search_model
from explorer.results.pareto import objective_scores, spread_out
from explorer.results.passes import PROBED_ROWS, Arrays, Passes
from explorer.results.resolution import Resolution
from explorer.results.storage import stamp
from explorer.schema.document import SearchSettings
from explorer.search.archive import Archive, Evaluated, best_of
from explorer.search.space import Space
from explorer.sensitivity.uncertainty import chances
from explorer.study.study import Study
from explorer.workflows.chances import chance_not_reached, described

log = logging.getLogger(__name__)

_SETTINGS_SHOWN = ("objectives", "algorithm", "seed", "resolution")
SAILINGS = 4  # of each design, at most, for a front's dataset and with room for its files


def settings_of(study: Study) -> SearchSettings:
    if study.settings.search is None:
        raise InputError(
            f'{study.label}: search is missing. Add [search] with objectives, such as ["fuel_t", "capex"].'
        )
    return study.settings.search


def _nothing_feasible(model: Model, nearest: Evaluated, evaluations: int) -> NoFeasibleDesignError:
    lines = [f"No feasible design in {evaluations:,} evaluations. The nearest, and what they violate:"]
    if nearest.count == 0:
        return NoFeasibleDesignError("The search stopped before it had evaluated any design.")
    for design in nearest.designs:
        lines += ["", described(model, design), *(f"  - {text}" for text in model.detail(design).violations[:6])]
    return NoFeasibleDesignError("\n".join(lines))


def _evaluated(model: Model, designs: Floats) -> Arrays:
    return Evaluated.of(designs, model.evaluate(designs))._asdict()


def _on_full_track(model: Model, best: Evaluated, settings: SearchSettings, passes: Passes) -> Evaluated:
    """Sail the designs found on a condensed track through all of it. Some may then fail, or be beaten."""
    found = Evaluated(**passes.over_designs("full track", model, best.designs, _evaluated))
    if failed := np.count_nonzero((found.violation > 0) & (best.violation == 0)):
        log.warning(
            "%d designs fail on the full track and are left out. Raise voyage.condense_to to avoid that.", failed
        )
    found = found.rows(best_of(found, settings.objectives))
    return found.rows(presentation_order(objective_scores(found.metrics, settings.objectives)))


def _thinned(best: Evaluated, model: Model, settings: SearchSettings) -> Evaluated:
    resolution = Resolution.of(best.metrics, settings.objectives, settings.resolution)
    best = best.rows(resolution.resolved(resolution.points(best.metrics), model.plants(best.designs)))
    best = best.rows(resolution.thinned(resolution.points(best.metrics), settings.front_size))
    return best.rows(presentation_order(objective_scores(best.metrics, settings.objectives)))


def _without_guards(archive: Archive, model: Model, wanted: float, passes: Passes) -> Archive:
    """Where no design passes the guards: those that have the chance all the same."""
    sailing = archive.best.rows(model.violations(archive.best.designs) == 0)
    if sailing.count == 0:
        return archive
    likely = sailing.rows(chances(model, sailing.designs, passes) >= wanted)
    if likely.count == 0:
        raise chance_not_reached(model, sailing.designs, wanted)
    likely = likely._replace(violation=np.zeros(likely.count))
    return replace(archive, best=likely.rows(best_of(likely, archive.objectives)))


def _is_condensed(model: Model, designs: Floats) -> bool:
    return any(layout.resolved.route.condensed for layout in model.builder.layouts(designs)[0])


def _sailable_within(seconds: float, model: Model, best: Evaluated, settings: SearchSettings) -> Evaluated:
    """Return as many of the designs as can be sailed again in that time, where a front's dataset needs that."""
    fewest = len(settings.objectives)
    if best.count <= fewest:
        return best
    has_ratings = not np.isnan(best.metrics["cii"]).all()
    if not (has_ratings or _is_condensed(model, best.designs) or may_slow_down(model, best.designs)):
        return best
    with Runner() as runner:
        runner.use(model, best.designs[:PROBED_ROWS])
    count = max(int(seconds / (SAILINGS * runner.seconds_per_design)), fewest)
    if count >= best.count:
        return best
    return best.rows(np.sort(spread_out(objective_scores(best.metrics, settings.objectives), count)))


def archive_front(
    study: Study,
    archive: Archive,
    stop_reason: str,
    passes: Passes | None = None,
    guards: Scenarios = (),
    within_s: float | None = None,
) -> xr.Dataset:
    """Return the front of an archive. With `within_s` it is thinned further if it would take longer than that."""
    settings, model, passes = settings_of(study), search_model(study), passes or Passes()
    if settings.min_chance_feasible and archive.best.count and not archive.has_front:
        archive = _without_guards(archive, model, settings.min_chance_feasible, passes)
    best = _thinned(archive.best, model, settings) if archive.has_front else archive.best
    if within_s is not None:
        best = _sailable_within(within_s, model, best, settings)
    if best.count and _is_condensed(model, best.designs):
        best = _on_full_track(model, best, settings, passes)
    if not (best.violation == 0).any():
        raise _nothing_feasible(model, best, archive.sifted_at)
    facts = {key: getattr(settings, key) for key in _SETTINGS_SHOWN}
    facts |= {"evaluations": archive.sifted_at, "stop_reason": stop_reason, "non_dominated": archive.best.count}
    facts |= {"guards": guards} if guards else {}
    front = front_dataset(model, best.designs, best.metrics, best.low_pitch, **facts, convergence=archive.convergence())
    return with_ratings(front, model, best.designs)


def empty_front(study: Study, evaluations: int, stop_reason: str) -> xr.Dataset:
    """Return the front of a search that was stopped before it had found a feasible design."""
    settings, model = settings_of(study), search_model(study)
    any_design = Space(model).named_designs()[:1]
    front = model.design_dataset(any_design, blank_metrics(1, study.metric_names)).isel(design=slice(0))
    facts = {key: getattr(settings, key) for key in _SETTINGS_SHOWN}
    facts |= {"evaluations": evaluations, "stop_reason": stop_reason, "non_dominated": 0}
    return front.assign_attrs(stamp("front", study, **facts))
