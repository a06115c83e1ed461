"""Search a study for its front."""

import logging
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from explorer.errors import InputError, NoFeasibleDesignError
from explorer.execution.runner import Runner
from explorer.execution.stopping import INTERRUPTED, OUT_OF_TIME, StoppedError
from explorer.model.evaluation import with_ratings
from explorer.model.model import Model, Scenarios
from explorer.model.prices import require_prices
from explorer.results.checkpoint import Checkpoint, Checkpoints, Snapshot, require_same_study
from explorer.results.front import front_dataset, presentation_order, search_model
from explorer.results.pareto import objective_scores
from explorer.results.resolution import Resolution
from explorer.schema.document import SearchSettings
from explorer.search.archive import Archive, Evaluated, best_of
from explorer.search.driver import Driver
from explorer.search.opening import latin_hypercube, require_memory
from explorer.search.snapshots import resumed_search
from explorer.search.space import Space
from explorer.sensitivity.uncertainty import chances, require_scalable, with_uncertainty
from explorer.study.loading import override
from explorer.study.study import Study
from explorer.workflows.chances import chance_not_reached, described, find_guards, likely_enough
from explorer.workflows.job import Folder, Job
from explorer.workflows.output import REPORT, write_front

log = logging.getLogger(__name__)

FRONT_FILES = ("front.nc", "front.csv", REPORT)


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


def _on_full_track(model: Model, best: Evaluated, settings: SearchSettings, runner: Runner | None) -> Evaluated:
    """Sail the designs found on a condensed track through all of it. Some may then fail, or be beaten."""
    if runner:
        runner.use(model, best.designs[:16])
    found = Evaluated.of(best.designs, runner.evaluate(best.designs) if runner else model.evaluate(best.designs))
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


def _without_guards(archive: Archive, model: Model, wanted: float) -> Archive:
    """Where no design passes the guards: those that have the chance all the same."""
    sailing = archive.best.rows(model.violations(archive.best.designs) == 0)
    if sailing.count == 0:
        return archive
    likely = sailing.rows(chances(model, sailing.designs) >= wanted)
    if likely.count == 0:
        raise chance_not_reached(model, sailing.designs, wanted)
    likely = likely._replace(violation=np.zeros(likely.count))
    return replace(archive, best=likely.rows(best_of(likely, archive.objectives)))


def archive_front(
    study: Study, archive: Archive, stop_reason: str, runner: Runner | None = None, guards: Scenarios = ()
) -> xr.Dataset:
    settings, model = settings_of(study), search_model(study)
    if settings.min_chance_feasible and archive.best.count and not archive.has_front:
        archive = _without_guards(archive, model, settings.min_chance_feasible)
    best = _thinned(archive.best, model, settings) if archive.has_front else archive.best
    if best.count and any(layout.resolved.route.condensed for layout in model.builder.layouts(best.designs)[0]):
        best = _on_full_track(model, best, settings, runner)
    if not (best.violation == 0).any():
        raise _nothing_feasible(model, best, archive.sifted_at)
    facts = {key: getattr(settings, key) for key in ("objectives", "algorithm", "seed", "resolution")}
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


def _guards(space: Space, runner: Runner, checkpoint: Checkpoint | None) -> Scenarios:
    try:
        known = checkpoint and checkpoint.snapshot.facts.get("guards", ())
        return find_guards(space, settings_of(space.model.study), runner) if known is None else known
    except StoppedError as stop:
        if str(stop) == INTERRUPTED:
            raise KeyboardInterrupt from None
        raise NoFeasibleDesignError("The search stopped before it had chosen its scenarios.") from None


def search(space: Space, runner: Runner, job: Job, checkpoint: Checkpoint | None = None, **facts: Any) -> xr.Dataset:
    """Run the search with checkpoints. A stop leaves the front so far, with the reason in `stop_reason`."""
    study = space.model.study
    settings, checkpoints = settings_of(study), Checkpoints(job.folder, "search", study, resumed=job.resume)
    if guards := _guards(space, runner, checkpoint):
        space, facts = Space(search_model(study, condensed=True, guards=guards)), facts | {"guards": guards}

    def snapshot() -> Snapshot:
        state = driver.snapshot()
        return Snapshot(state.facts | facts, state.arrays)

    def on_progress(driver: Driver) -> None:
        job.progress(driver.log.spent, settings.evaluations)
        checkpoints.save_if_due(snapshot)

    driver = Driver(
        space, settings, runner, resumed_search(space.model, checkpoint) if checkpoint else None, on_progress
    )
    with checkpoints.saved_after(snapshot, lambda: driver.log.spent):
        try:
            archive, reason = driver.run()
        except StoppedError as stop:
            archive, reason = driver.so_far(), str(stop)
    if reason == INTERRUPTED and not archive.has_front:
        raise KeyboardInterrupt
    if reason not in (INTERRUPTED, OUT_OF_TIME):
        with suppress(StoppedError):
            return archive_front(study, archive, reason, runner, guards)
    return archive_front(study, archive, reason, None, guards)


def _with_uncertainty(front: xr.Dataset, study: Study, runner: Runner, job: Job) -> xr.Dataset:
    if not study.uncertain or front.attrs["stop_reason"] in (INTERRUPTED, OUT_OF_TIME):
        return front
    log.info("Sampling the uncertainty of %s designs.", f"{front.sizes['design']:,}")
    try:
        front = with_uncertainty(front, model := search_model(study), runner, job.progress)
    except StoppedError as stop:
        return front.assign_attrs(stop_reason=str(stop))
    wanted = settings_of(study).min_chance_feasible
    return likely_enough(front, model, wanted) if wanted else front


def run_search(
    study: Study, job: Job, seed: int | None = None, evaluations: int | None = None
) -> tuple[xr.Dataset, xr.Dataset | None]:
    """The front, and its shortlist if a report was written."""
    in_file = {key: getattr(settings_of(study), key) for key in ("seed", "evaluations")}
    given = {"search.seed": seed, "search.evaluations": evaluations}
    asked = {path: value for path, value in given.items() if value is not None}
    chosen = {f"search.{key}": value for key, value in in_file.items()} | asked
    space = search_space(override(study, chosen))
    with job.running(FRONT_FILES) as runner:
        if checkpoint := job.checkpoint("search"):
            space = search_space(override(study, _as_resumed(study, asked, checkpoint, job)))
            log.info("Resuming after %s evaluations.", f"{checkpoint.snapshot.facts['evaluations']:,}")
        front = search(space, runner, job, checkpoint, in_file=in_file)
        front = _with_uncertainty(front, space.model.study, runner, job)
        plants = write_front(front, job.folder) if job.folder else None
    return front, plants


def explore(
    study: Study,
    client: Any = None,
    *,
    seed: int | None = None,
    evaluations: int | None = None,
    workers: int = 1,
    folder: Folder | None = None,
    resume: bool = False,
    force: bool = False,
    max_time_s: float | None = None,
) -> xr.Dataset:
    """Search for the designs that no other beats on the study's objectives.

    Runs in this process, on `workers` local processes, or on a Dask `client`, which is left open; the front is the
    same. With a `folder` it writes checkpoints, `front.nc`, `front.csv` and `report.html`, and can `resume`.
    Raises `NoFeasibleDesignError` when nothing is feasible, and `KeyboardInterrupt` after saving when interrupted.
    """
    job = Job.from_arguments(client, workers, folder, resume=resume, force=force, max_time_s=max_time_s)
    front, _ = run_search(study, job, seed, evaluations)
    if front.attrs["stop_reason"] == INTERRUPTED:
        raise KeyboardInterrupt
    return front
