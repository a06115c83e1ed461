"""Commands that spread their work: run, sweep and sensitivity."""

import shlex
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from explorer.cli.options import (
    Cluster,
    Design,
    Details,
    Evaluations,
    Force,
    Json,
    MaxTime,
    Output,
    PrintScript,
    Resume,
    Scheduler,
    Seed,
    Settings,
    StudyName,
    StudyOrResult,
    Variant,
    Wait,
    Workers,
)
from explorer.errors import InputError, NoFeasibleDesignError

if TYPE_CHECKING:
    from xarray import Dataset

WAIT = "10m"


def _print_script_if_asked(asked: bool, cluster: Path | None) -> None:
    if asked:
        if cluster is None:
            raise InputError("--print-script needs --cluster FILE.")
        from explorer.execution.cluster_file import job_script

        print(job_script(cluster))
        raise Exit


def _where_results_are(folder: Path | None) -> str:
    return f"Results are in {folder}. Open {Path(folder or '') / 'report.html'}."


def _what_a_stopped_run_left(front: "Dataset", folder: Path | None) -> str:
    if front.sizes["design"] == 0:
        return f"No feasible design is known yet. The checkpoint is in {folder}."
    command = shlex.join(["ship-explorer", "report", str(folder)])
    return f"The front so far is in {folder}, with no report yet. For a report on it as it is: {command}"


def _finish(stop_reason: str, folder: Path | None, results: str | None = None) -> None:
    """Say where the results are, and how to carry on. `results` replaces the usual words for the first."""
    from explorer.cli.terminal import tell
    from explorer.execution.stopping import INTERRUPTED, OUT_OF_TIME

    tell(f"\n{results or _where_results_are(folder)}")
    if stop_reason in (INTERRUPTED, OUT_OF_TIME):
        options = shlex.join(["--resume", "-o", str(folder)])
        tell(f"Stopped early: {stop_reason}. To continue, run the same command with: {options}")
    if stop_reason == INTERRUPTED:
        raise KeyboardInterrupt


def _print_run(front: "Dataset", plants: "Dataset | None", folder: Path | None, as_json: bool, details: bool) -> None:
    """Print a run's front and its shortlist. One that was stopped has no shortlist, and may have no designs."""
    from explorer.cli import front_views, shortlist_views
    from explorer.cli.terminal import print_json

    has_designs = front.sizes["design"] > 0
    if as_json:
        picks = front_views.picks(front) if has_designs else {}
        best = dict(zip(picks, front_views.design_records(front.sel(design=list(picks.values()))), strict=True))
        shortlist = None if plants is None else shortlist_views.shortlist_json(plants)
        print_json({"folder": folder, **front_views.front_facts(front), "best": best, "shortlist": shortlist})
        return
    if has_designs:
        front_views.print_summary(front, advises=plants is None)
    if plants is not None:
        shortlist_views.print_shortlist(plants, shlex.join(["ship-explorer", "export", str(folder)]), details=details)


def run(
    study: StudyName,
    seed: Seed = None,
    evaluations: Evaluations = None,
    settings: Settings = None,
    output: Output = None,
    force: Force = False,
    resume: Resume = False,
    max_time: MaxTime = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    cluster: Cluster = None,
    print_script: PrintScript = False,
    wait: Wait = WAIT,
    as_json: Json = False,
    details: Details = False,
) -> None:
    """Search for the Pareto front."""
    _print_script_if_asked(print_script, cluster)
    from explorer.cli.parsing import job_for, placement_from, study_from
    from explorer.cli.study_views import print_notes
    from explorer.workflows.explore import run_search

    loaded, placement = study_from(study, settings), placement_from(workers, scheduler, cluster, wait)
    print_notes(loaded)
    with job_for("run", loaded, placement, output, force, resume, max_time) as job:
        front, plants = run_search(loaded, job, seed, evaluations)
    _print_run(front, plants, job.folder, as_json, details)
    results = _what_a_stopped_run_left(front, job.folder) if plants is None else None
    _finish(front.attrs["stop_reason"], job.folder, results)


def sweep(
    study: StudyOrResult,
    vary: Annotated[
        list[str] | None, Option(metavar="PATH=a,b,c|min:max:count", help="An axis of the grid. Repeatable.")
    ] = None,
    variant: Variant = None,
    design: Design = None,
    optimise: Annotated[bool, Option("--optimise", help="Search again at each point.")] = False,
    seed: Seed = None,
    evaluations: Evaluations = None,
    settings: Settings = None,
    output: Output = None,
    force: Force = False,
    resume: Resume = False,
    max_time: MaxTime = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    cluster: Cluster = None,
    print_script: PrintScript = False,
    wait: Wait = WAIT,
    as_json: Json = False,
) -> None:
    """Evaluate a full grid over any values of a study."""
    _print_script_if_asked(print_script, cluster)
    from explorer.cli.analysis_views import dataset_json, print_sweep
    from explorer.cli.parsing import grid_values, job_for, placement_from, study_or_design
    from explorer.cli.terminal import print_json
    from explorer.workflows.sweep import FINISHED, run_sweep

    budget = [
        f"search.{key}={value}" for key, value in (("seed", seed), ("evaluations", evaluations)) if value is not None
    ]
    if budget and not optimise:
        raise InputError("--seed and --evaluations apply only with --optimise.")
    grid, placement = grid_values(vary), placement_from(workers, scheduler, cluster, wait)
    loaded = study_or_design(study, [*(settings or []), *budget], design)
    with job_for("sweep", loaded, placement, output, force, resume, max_time) as job:
        cube = run_sweep(loaded, grid, job, variant, optimise)
    if as_json:
        print_json({"folder": job.folder, "stop_reason": cube.attrs["stop_reason"], **dataset_json(cube)})
    else:
        print_sweep(cube)
    _finish(cube.attrs["stop_reason"], job.folder)
    if cube.attrs["stop_reason"] == FINISHED and not cube["feasible"].any():
        raise NoFeasibleDesignError("No point of the grid is feasible. `evaluate --set` shows why for any one of them.")


def sensitivity(
    study: StudyOrResult,
    vary: Annotated[
        list[str] | None, Option(metavar="PATH=min:max", help="An input and its range. Repeatable.")
    ] = None,
    method: Annotated[
        str, Option(metavar="sobol|morris", help="Sobol apportions variance; Morris screens cheaply.")
    ] = "sobol",
    samples: Annotated[
        int | None, Option(metavar="N", help="Base samples or trajectories. Default: 1024 or 64.")
    ] = None,
    variant: Variant = None,
    design: Design = None,
    seed: Seed = None,
    settings: Settings = None,
    output: Output = None,
    force: Force = False,
    workers: Workers = None,
    scheduler: Scheduler = None,
    cluster: Cluster = None,
    print_script: PrintScript = False,
    wait: Wait = WAIT,
    as_json: Json = False,
) -> None:
    """Find which inputs move the metrics most."""
    _print_script_if_asked(print_script, cluster)
    from explorer.cli.analysis_views import dataset_json, print_indices
    from explorer.cli.parsing import job_for, placement_from, range_values, study_or_design
    from explorer.cli.terminal import print_json
    from explorer.workflows.sensitivity import run_sensitivity

    loaded, placement = study_or_design(study, settings, design), placement_from(workers, scheduler, cluster, wait)
    with job_for("sensitivity", loaded, placement, output, force) as job:
        indices = run_sensitivity(
            loaded, range_values(vary), job, method, samples, 1 if seed is None else seed, variant
        )
    if as_json:
        print_json({"folder": job.folder, **dataset_json(indices)})
    else:
        print_indices(indices)
    _finish("", job.folder)
