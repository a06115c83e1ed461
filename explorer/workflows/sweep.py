"""Sweep a full grid, evaluating or searching at each point."""

import logging
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import product
from typing import Any

import xarray as xr

from explorer.errors import NoFeasibleDesignError
from explorer.execution.runner import Runner, evaluate_batch
from explorer.execution.stopping import INTERRUPTED, OUT_OF_TIME, StoppedError
from explorer.results.checkpoint import Checkpoints, Snapshot, differences, require_same_study
from explorer.sensitivity.grid import MAX_POINTS, MAX_SEARCHES, SweepGrid, SweepOutcomes, refuse_large, sweep_dataset
from explorer.sensitivity.optimised import Winners
from explorer.sensitivity.varying import checked, idle_notes, listed, model_around
from explorer.study.loading import override
from explorer.study.study import Study
from explorer.study.variables import Variable
from explorer.workflows.explore import search, search_space, settings_of
from explorer.workflows.job import Folder, Job
from explorer.workflows.output import REPORT, write_result

log = logging.getLogger(__name__)

FINISHED = "every point was evaluated"


def _resumed(job: Job, study: Study, request: dict[str, Any]) -> Snapshot | None:
    checkpoint = job.checkpoint("sweep")
    if checkpoint is None or job.folder is None:
        return None
    require_same_study(job.folder, checkpoint, study, differences(checkpoint.snapshot.facts["request"], request))
    return checkpoint.snapshot


def _work_through(steps: Iterator[None], checkpoints: Checkpoints, snapshot: Callable[[], Snapshot]) -> str:
    """Run `steps` with checkpoints between them. Returns why they ended."""
    with checkpoints.saved_after(snapshot, lambda: True):
        try:
            for _ in steps:
                checkpoints.save_if_due(snapshot)
        except StoppedError as stop:
            return str(stop)
    return FINISHED


def _evaluate_grid(
    study: Study, variables: list[Variable], variant: str | None, job: Job, runner: Runner, request: dict[str, Any]
) -> xr.Dataset:
    model, grid = model_around(study, variables, variant), SweepGrid(variables)
    outcomes, notes = SweepOutcomes(model, grid, _resumed(job, study, request)), idle_notes(model, grid.sample())

    def steps() -> Iterator[None]:
        runner.use(model, grid.sample())
        runner.spread((len(grid) - outcomes.done) * runner.seconds_per_design)
        for outcome in runner.in_batches(evaluate_batch, SweepGrid(variables, start=outcomes.done)):
            outcomes.add(outcome)
            job.progress(outcomes.done, len(grid))
            yield

    reason = _work_through(
        steps(), Checkpoints(job.folder, "sweep", study, resumed=job.resume), lambda: outcomes.snapshot(request=request)
    )
    return sweep_dataset(
        model, grid, outcomes, stop_reason=reason, notes=notes, variant=variant or study.default_variant
    )


def _search_grid(
    study: Study, variables: list[Variable], job: Job, runner: Runner, request: dict[str, Any]
) -> xr.Dataset:
    grid, settings, paths = SweepGrid(variables), settings_of(study), [variable.path for variable in variables]
    points = [
        override(study, dict(zip(paths, values, strict=True))) for values in product(*(v.choices for v in variables))
    ]
    for point in points:  # a price that only the last point lacks must not wait for all the searches before it
        search_space(point)
    winners = Winners(study, study.written_objectives, points, _resumed(job, study, request))

    def progress(spent: int, _: int) -> None:
        job.progress(winners.done * settings.evaluations + spent, len(grid) * settings.evaluations)

    def steps() -> Iterator[None]:
        for point in points[winners.done :]:
            runner.times_over = len(points) - winners.done
            try:
                front = search(search_space(point), runner, Job(progress=progress))
            except NoFeasibleDesignError:
                front = None
            except KeyboardInterrupt:
                raise StoppedError(INTERRUPTED) from None
            if front is None or front.attrs["stop_reason"] in (INTERRUPTED, OUT_OF_TIME):
                runner.stop.check()
            winners.add(front)
            yield

    reason = _work_through(
        steps(), Checkpoints(job.folder, "sweep", study, resumed=job.resume), lambda: winners.snapshot(request=request)
    )
    return winners.dataset(grid, stop_reason=reason, seed=settings.seed, notes=[])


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
    workers: int = 1,
    folder: Folder | None = None,
    resume: bool = False,
    force: bool = False,
    max_time_s: float | None = None,
) -> xr.Dataset:
    """Evaluate the full grid of the values in `vary`, by dotted path, around the baseline or a variant.

    Returns a cube with one dimension for each path; metrics are NaN where a point is infeasible. With `optimise` it
    searches at each point, and returns the best design for each objective along `best_for`. The other arguments
    are those of `explore`.
    """
    job = Job.from_arguments(client, workers, folder, resume=resume, force=force, max_time_s=max_time_s)
    cube = run_sweep(study, vary, job, variant, optimise)
    if cube.attrs["stop_reason"] == INTERRUPTED:
        raise KeyboardInterrupt
    return cube
