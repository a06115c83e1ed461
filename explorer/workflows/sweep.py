"""Sweep a full grid, evaluating or searching at each point."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import xarray as xr

from explorer.errors import NoFeasibleDesignError
from explorer.execution.runner import Runner, evaluate_batch
from explorer.execution.stopping import INTERRUPTED, Stop, StoppedError
from explorer.results.checkpoint import Checkpoint, Checkpoints, Snapshot, differences, require_same_study
from explorer.sensitivity.grid import MAX_POINTS, MAX_SEARCHES, SweepGrid, SweepOutcomes, refuse_large, sweep_dataset
from explorer.sensitivity.optimised import Winners
from explorer.sensitivity.varying import checked, idle_notes, listed, model_around
from explorer.study.loading import override
from explorer.study.study import Study
from explorer.study.variables import Variable
from explorer.workflows.explore import search_space, searched_front
from explorer.workflows.fronts import settings_of
from explorer.workflows.job import Folder, Job
from explorer.workflows.output import REPORT, write_result
from explorer.workflows.phases import SearchPhases

log = logging.getLogger(__name__)

FINISHED = "every point was evaluated"
_POINT = "point"  # the part of a checkpoint that holds the search under way


def _resumed(job: Job, study: Study, request: dict[str, Any]) -> Checkpoint | None:
    checkpoint = job.checkpoint("sweep")
    if checkpoint and job.folder:
        require_same_study(job.folder, checkpoint, study, differences(checkpoint.snapshot.facts["request"], request))
    return checkpoint


def _work_through(steps: Iterator[None], stop: Stop, checkpoints: Checkpoints, snapshot: Callable[[], Snapshot]) -> str:
    """Run `steps` with checkpoints between them. Returns why they ended."""
    reason = FINISHED
    with checkpoints.saved_on_failure(snapshot, lambda: True):
        try:
            for _ in steps:
                stop.note_progress()
                checkpoints.save_if_due(snapshot)
        except StoppedError as stopped:
            reason = str(stopped)
    checkpoints.save(snapshot)
    return reason


def _evaluate_grid(
    study: Study, variables: list[Variable], variant: str | None, job: Job, runner: Runner, request: dict[str, Any]
) -> xr.Dataset:
    model, grid = model_around(study, variables, variant), SweepGrid(variables)
    stored = _resumed(job, study, request)
    outcomes = SweepOutcomes(model, grid, stored.snapshot if stored else None)
    notes = idle_notes(model, grid.sample())

    def steps() -> Iterator[None]:
        runner.use(model, grid.sample())
        runner.spread((len(grid) - outcomes.done) * runner.seconds_per_design)
        for outcome in runner.in_batches(evaluate_batch, SweepGrid(variables, start=outcomes.done)):
            outcomes.add(outcome)
            job.progress(outcomes.done, len(grid))
            yield

    checkpoints = Checkpoints(job.folder, "sweep", study, resumed=stored is not None)
    reason = _work_through(steps(), runner.stop, checkpoints, lambda: outcomes.snapshot(request=request))
    return sweep_dataset(
        model, grid, outcomes, stop_reason=reason, notes=notes, variant=variant or study.default_variant
    )


class _PointSearches:
    """The searches of a sweep's points in turn. A checkpoint holds the winners so far, and the search under way."""

    def __init__(self, study: Study, points: list[Study], job: Job, runner: Runner, request: dict[str, Any]) -> None:
        self._points, self._job, self._runner, self._request = points, job, runner, request
        stored = _resumed(job, study, request)
        self.checkpoints = Checkpoints(job.folder, "sweep", study, resumed=stored is not None)
        finished = stored.snapshot.without(_POINT) if stored else None
        self.winners = Winners(study, study.written_objectives, points, finished)
        self._under_way = self._next_search(stored.part(_POINT) if stored else None)

    def _next_search(self, stored: Checkpoint | None) -> SearchPhases | None:
        left = self._points[self.winners.done :]
        if not left:
            return None
        self._runner.times_over = len(left)
        save_if_due = partial(self.checkpoints.save_if_due, self.snapshot)
        space, settings = search_space(left[0]), settings_of(left[0])
        return SearchPhases(space, settings, self._runner, stored, self._progress, save_if_due)

    def _progress(self, done: int, total: int, phase: str = "") -> None:
        self._job.progress(done, total, f"point {self.winners.done + 1} of {len(self._points)}, {phase}")

    def snapshot(self) -> Snapshot:
        finished = self.winners.snapshot(request=self._request)
        return finished.with_part(_POINT, self._under_way.snapshot()) if self._under_way else finished

    def steps(self) -> Iterator[None]:
        while self._under_way:
            try:
                self.winners.add(searched_front(self._under_way))
            except NoFeasibleDesignError:
                nearest = self._under_way.so_far().best
                self.winners.add_infeasible(self._under_way.study, nearest.designs[np.argsort(nearest.violation)])
            self._under_way = None  # no checkpoint may take this search for the next point's
            yield
            self._under_way = self._next_search(None)


def _search_grid(
    study: Study, variables: list[Variable], job: Job, runner: Runner, request: dict[str, Any]
) -> xr.Dataset:
    paths = [variable.path for variable in variables]
    points = [
        override(study, dict(zip(paths, values, strict=True))) for values in product(*(v.choices for v in variables))
    ]
    for point in points:  # a price that only the last point lacks must not wait for all the searches before it
        search_space(point)
    searches = _PointSearches(study, points, job, runner, request)
    reason = _work_through(searches.steps(), runner.stop, searches.checkpoints, searches.snapshot)
    return searches.winners.dataset(SweepGrid(variables), stop_reason=reason, seed=settings_of(study).seed, notes=[])


def run_sweep(
    study: Study, vary: Mapping[str, Sequence[Any]], job: Job, variant: str | None, optimise: bool
) -> xr.Dataset:
    refuse_large([len(values) for values in vary.values()], MAX_SEARCHES if optimise else MAX_POINTS)
    variables = checked(study, [listed(study, path, values) for path, values in vary.items()], variant)
    if optimise:
        study = override(study, {"variant": variant} if variant else {})
        search_space(study)
    request = {
        "--vary": {v.path: list(v.choices) for v in variables},
        "order": list(vary),
        "--variant": variant,
        "--optimise": optimise,
    }
    with job.running(("sweep.nc", REPORT)) as runner:
        if optimise:
            cube = _search_grid(study, variables, job, runner, request)
        else:
            cube = _evaluate_grid(study, variables, variant, job, runner, request)
        write_result(cube, job.folder)
    return cube


def sweep(
    study: Study,
    vary: Mapping[str, Sequence[Any]],
    client: Any = None,
    *,
    variant: str | None = None,
    optimise: bool = False,
    workers: int | None = None,
    folder: Folder | None = None,
    resume: bool = False,
    force: bool = False,
    max_time_s: float | None = None,
) -> xr.Dataset:
    """Evaluate every combination of some values, or search for the best designs at each.

    Args:
        study: The study that the values change.
        vary: The values to try by dotted path, each in the unit that its key names.
        client: A Dask client to run on, which is left open.
        variant: The variant that the values change, by default the baseline.
        optimise: Whether to run the study's search at each point.
        workers: How many of this machine's cores to use, by default all.
        folder: Where to write checkpoints, `sweep.nc` and `report.html`. By default nothing is written.
        resume: Whether to carry on from the checkpoint in `folder`.
        force: Whether to replace a result that is in `folder` already.
        max_time_s: The time in seconds after which the sweep stops, by default never.

    Returns:
        A Dataset with one dimension for each path. Metrics are NaN where a point is infeasible. With `optimise` it has
        the best design for each objective along `best_for`.

    Example:
        >>> vary = {"hull.resistance_factor": [0.9, 1.0], "fuels.mdo.price_per_t": [400, 600, 800]}
        >>> cube = explorer.sweep(explorer.load_study("trawler"), vary, workers=1)
        >>> cube["annual_cost"].shape
        (2, 3)
    """
    job = Job.from_arguments(client, workers, folder, resume=resume, force=force, max_time_s=max_time_s)
    cube = run_sweep(study, vary, job, variant, optimise)
    if cube.attrs["stop_reason"] == INTERRUPTED:
        raise KeyboardInterrupt
    return cube
