"""Search a study for its front."""

import logging
from collections.abc import Callable
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

from explorer.errors import InputError, NoFeasibleDesignError
from explorer.execution.placement import Placement
from explorer.execution.runner import Runner
from explorer.execution.stopping import INTERRUPTED, OUT_OF_TIME, StoppedError
from explorer.model.prices import require_prices
from explorer.results.checkpoint import Checkpoint, Checkpoints, Snapshot, require_same_study
from explorer.results.front import search_model
from explorer.results.passes import Passes
from explorer.search.opening import latin_hypercube, require_memory
from explorer.search.space import Space
from explorer.sensitivity.uncertainty import require_scalable, with_uncertainty
from explorer.study.loading import override
from explorer.study.study import Study
from explorer.workflows.chances import likely_enough
from explorer.workflows.fronts import archive_front, empty_front, settings_of
from explorer.workflows.job import Folder, Job
from explorer.workflows.output import FRONT_FILES, write_front, write_front_report
from explorer.workflows.phases import SearchPhases, how_far

log = logging.getLogger(__name__)

STOPPED_EARLY = (INTERRUPTED, OUT_OF_TIME)
LEAST_SAILING_S = 1.0  # that a stopped run may spend on sailing its front again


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


def _front_so_far(phases: SearchPhases, stop_reason: str) -> xr.Dataset:
    """Return the front of a search that was stopped. It has no designs if none is known to be feasible yet."""
    archive = phases.so_far()
    if archive.has_front:
        within_s = max(phases.passes.runner.stop.writing_s, LEAST_SAILING_S)
        with suppress(NoFeasibleDesignError):  # on the full track
            return archive_front(phases.study, archive, stop_reason, None, phases.guards, within_s)
    return empty_front(phases.study, archive.sifted_at, stop_reason)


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
    """Search for the front: the designs that no other beats on all the study's objectives.

    The study and the seed fix the front, wherever the search runs.

    Args:
        study: A study with `[search]`, and with variables or ranges of speed.
        client: A Dask client to run on, which is left open.
        seed: The seed of the search, in place of `search.seed`.
        evaluations: How many designs the search may evaluate, in place of `search.evaluations`.
        workers: How many of this machine's cores to use, by default all.
        folder: Where to write checkpoints, `front.nc`, `front.csv` and `report.html`. By default nothing is written.
        resume: Whether to carry on from the checkpoint in `folder`.
        force: Whether to replace a result that is in `folder` already.
        max_time_s: The time in seconds after which the search stops, by default never.

    Returns:
        The front, as a Dataset along `design` with each metric and each variable. If the time ran out, its attribute
        `stop_reason` is "time limit reached" and it is the front so far, which may have no designs.

    Raises:
        NoFeasibleDesignError: No design that was tried is feasible.
        KeyboardInterrupt: The search was interrupted. Its checkpoint is saved first.

    Example:
        >>> front = explorer.explore(explorer.load_study("trawler"), evaluations=200, workers=1)
        >>> front["fuel_t"].dims, front["gearbox.ratio"].dims
        (('design',), ('design',))
    """
    job = Job.from_arguments(client, workers, folder, resume=resume, force=force, max_time_s=max_time_s)
    front, _ = run_search(study, job, seed, evaluations)
    if front.attrs["stop_reason"] == INTERRUPTED:
        raise KeyboardInterrupt
    return front
