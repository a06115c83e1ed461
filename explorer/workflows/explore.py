"""Search a study for its front."""

import logging
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from evaluators.records import Floats
from explorer.errors import InputError, NoFeasibleDesignError
from explorer.execution.placement import Placement
from explorer.execution.runner import Runner
from explorer.execution.stopping import INTERRUPTED, OUT_OF_TIME, StoppedError
from explorer.metrics import blank_metrics
from explorer.model.evaluation import with_ratings
from explorer.model.model import Model, Scenarios
from explorer.model.prices import require_prices
from explorer.model.slowing import may_slow_down
from explorer.results.checkpoint import Checkpoint, Checkpoints, Snapshot, require_same_study
from explorer.results.front import front_dataset, presentation_order, search_model
from explorer.results.pareto import objective_scores, spread_out
from explorer.results.passes import PROBED_ROWS, Arrays, Passes
from explorer.results.resolution import Resolution
from explorer.results.storage import stamp
from explorer.schema.document import SearchSettings
from explorer.search.archive import Archive, Evaluated, best_of
from explorer.search.opening import latin_hypercube, require_memory
from explorer.search.space import Space
from explorer.sensitivity.uncertainty import chances, require_scalable, with_uncertainty
from explorer.study.loading import override
from explorer.study.study import Study
from explorer.workflows.chances import chance_not_reached, described, likely_enough
from explorer.workflows.job import Folder, Job
from explorer.workflows.output import FRONT_FILES, write_front, write_front_report
from explorer.workflows.phases import SearchPhases, how_far

log = logging.getLogger(__name__)

STOPPED_EARLY = (INTERRUPTED, OUT_OF_TIME)
_SETTINGS_SHOWN = ("objectives", "algorithm", "seed", "resolution")
LEAST_SAILING_S = 1.0  # that a stopped run may spend on sailing its front again
SAILINGS = 4  # of each design, at most, for a front's dataset and with room for its files


def settings_of(study: Study) -> SearchSettings:
    if study.settings.search is None:
        raise InputError(
            f'{study.label}: search is missing. Add [search] with objectives, such as ["fuel_t", "capex"].'
        )
    return study.settings.search


def search_space(study: Study) -> Space:
    """The space to search, once it is sure that a search can run."""
    settings, space = settings_of(study), Space(search_model(study, condensed=True))
    if space.size == 0:
        raise InputError(f"{study.label}: nothing varies. Add [variables], or give a leg a min_speed and a max_speed.")
    require_memory(space, settings)
    sample = np.vstack([space.named_designs(), space.decode(latin_hypercube(64, space.size, np.random.default_rng(0)))])
    require_prices(space.model, sample, [*settings.objectives, *study.settings.constraints])
    require_scalable(study)
    return space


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


def _as_resumed(study: Study, asked: dict[str, int], checkpoint: Checkpoint, job: Job) -> dict[str, int]:
    """The seed and budget to carry on with: those of the earlier run, unless new ones are asked for."""
    assert job.folder is not None
    then, in_file = settings_of(checkpoint.study), checkpoint.snapshot.facts["in_file"]
    now = {key: getattr(settings_of(study), key) for key in in_file}
    chosen = {f"search.{key}": now[key] if now[key] != in_file[key] else getattr(then, key) for key in in_file} | asked
    budget = {"search.evaluations": chosen["search.evaluations"]}
    require_same_study(
        job.folder, checkpoint._replace(study=override(checkpoint.study, budget)), override(study, chosen)
    )
    if chosen["search.evaluations"] < then.evaluations:
        raise InputError(f"{job.folder} has a budget of {then.evaluations:,} evaluations, which can only be raised.")
    return chosen


def _empty_front(study: Study, evaluations: int, stop_reason: str) -> xr.Dataset:
    settings, model = settings_of(study), search_model(study)
    any_design = Space(model).named_designs()[:1]
    front = model.design_dataset(any_design, blank_metrics(1, study.metric_names)).isel(design=slice(0))
    facts = {key: getattr(settings, key) for key in _SETTINGS_SHOWN}
    facts |= {"evaluations": evaluations, "stop_reason": stop_reason, "non_dominated": 0}
    return front.assign_attrs(stamp("front", study, **facts))


def _front_so_far(phases: SearchPhases, stop_reason: str) -> xr.Dataset:
    """Return the front of a search that was stopped. It has no designs if none is known to be feasible yet."""
    archive = phases.so_far()
    if archive.has_front:
        within_s = max(phases.passes.runner.stop.writing_s, LEAST_SAILING_S)
        with suppress(NoFeasibleDesignError):  # on the full track
            return archive_front(phases.study, archive, stop_reason, None, phases.guards, within_s)
    return _empty_front(phases.study, archive.sifted_at, stop_reason)


def searched_front(phases: SearchPhases) -> xr.Dataset:
    """Return the front at the end of the search. Raises `StoppedError` if that is not reached."""
    archive, reason = phases.search()
    return archive_front(phases.study, archive, reason, phases.passes, phases.guards)


def _front_with_uncertainty(phases: SearchPhases, save: Callable[[], None]) -> xr.Dataset:
    """Return the whole front, or after a stop the front so far with the reason in `stop_reason`."""
    study, front = phases.study, None
    try:
        front = searched_front(phases)
        if not study.uncertain:
            return front
        model, wanted = search_model(study), settings_of(study).min_chance_feasible
        sampled = with_uncertainty(front, model, phases.passes)
        return likely_enough(sampled, model, wanted) if wanted else sampled
    except StoppedError as stop:
        save()  # first, since a batch system's kill may follow its signal soon
        return _front_so_far(phases, str(stop)) if front is None else front.assign_attrs(stop_reason=str(stop))


def _shortlist(front: xr.Dataset, passes: Passes) -> xr.Dataset:
    from explorer.decision.shortlist import DEFAULT_COUNT, shortlist_within

    with ExitStack() as stack:
        if passes.runner.placement.remote:  # a few pieces are not worth waiting in a queue for
            local = stack.enter_context(Runner(Placement(workers=None, may_start_processes=False), passes.runner.stop))
            passes = replace(passes, runner=local)
        return shortlist_within(front, DEFAULT_COUNT, (), passes)


def _run_phases(
    space: Space, runner: Runner, job: Job, stored: Checkpoint | None, in_file: dict[str, int]
) -> tuple[xr.Dataset, xr.Dataset | None]:
    study = space.model.study
    checkpoints = Checkpoints(job.folder, "search", study, resumed=stored is not None)

    def snapshot() -> Snapshot:
        return phases.snapshot().with_facts(in_file=in_file)

    save = partial(checkpoints.save, snapshot)
    save_if_due = partial(checkpoints.save_if_due, snapshot)
    phases = SearchPhases(space, settings_of(study), runner, stored, job.progress, save_if_due)
    with checkpoints.saved_on_failure(snapshot, lambda: phases.has_begun):
        front = _front_with_uncertainty(phases, save)
        if job.folder is None:
            return front, None
        if front.attrs["stop_reason"] in STOPPED_EARLY:
            write_front(front, job.folder)
            return front, None
        save()
        write_front(front, job.folder)
        try:
            plants = _shortlist(front, phases.passes)
            runner.stop.check()
        except StoppedError as stop:
            save()
            return front.assign_attrs(stop_reason=str(stop)), None
    save()
    job.progress(0, 1, "report")
    write_front_report(front, plants, job.folder)
    return front, plants


def run_search(
    study: Study, job: Job, seed: int | None = None, evaluations: int | None = None
) -> tuple[xr.Dataset, xr.Dataset | None]:
    """Return the front, and its shortlist if a report was written.

    The front's `stop_reason` is one of `STOPPED_EARLY` if any phase is left to do.
    """
    in_file = {key: getattr(settings_of(study), key) for key in ("seed", "evaluations")}
    given = {"search.seed": seed, "search.evaluations": evaluations}
    asked = {path: value for path, value in given.items() if value is not None}
    chosen = {f"search.{key}": value for key, value in in_file.items()} | asked
    space = search_space(override(study, chosen))
    with job.running(FRONT_FILES) as runner:
        if checkpoint := job.checkpoint("search"):
            resumed = _as_resumed(study, asked, checkpoint, job)
            if resumed != chosen:  # checking a study with much weather takes seconds
                space = search_space(override(study, resumed))
            log.info("Resuming %s.", how_far(checkpoint.snapshot))
        return _run_phases(space, runner, job, checkpoint, in_file)


def explore(
    study: Study,
    client: Any = None,
    *,
    seed: int | None = None,
    evaluations: int | None = None,
    workers: int | None = None,
    folder: Folder | None = None,
    resume: bool = False,
    force: bool = False,
    max_time_s: float | None = None,
) -> xr.Dataset:
    """Search for the designs that no other beats on the study's objectives.

    Runs on all cores, on so many `workers`, or on a Dask `client`, which is left open; the front is the same.
    With a `folder` it writes checkpoints, `front.nc`, `front.csv` and `report.html`, and can `resume`.
    If `max_time_s` leaves work undone, the attribute `stop_reason` is "time limit reached", and the front is that
    so far, which may have no designs.
    Raises `NoFeasibleDesignError` when nothing is feasible, and `KeyboardInterrupt` after saving when interrupted.
    """
    job = Job.from_arguments(client, workers, folder, resume=resume, force=force, max_time_s=max_time_s)
    front, _ = run_search(study, job, seed, evaluations)
    if front.attrs["stop_reason"] == INTERRUPTED:
        raise KeyboardInterrupt
    return front
