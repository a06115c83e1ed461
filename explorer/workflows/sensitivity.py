"""Find which inputs move the metrics most."""

from collections.abc import Mapping, Sequence
from typing import Any

import xarray as xr

from explorer.errors import InputError, whole_number
from explorer.execution.stopping import StoppedError
from explorer.sensitivity.indices import designs_at, indices_dataset, sample_count, unit_samples
from explorer.sensitivity.varying import idle_notes, model_around, ranged
from explorer.study.study import Study
from explorer.workflows.job import Folder, Job
from explorer.workflows.output import REPORT, write_result


def run_sensitivity(
    study: Study,
    vary: Mapping[str, Sequence[float]],
    job: Job,
    method: str,
    samples: int | None,
    seed: int,
    variant: str | None,
) -> xr.Dataset:
    count, seed = sample_count(method, samples, len(vary)), whole_number(seed, "--seed")
    if seed < 0:
        raise InputError(f"--seed is {seed}, but cannot be negative.")
    model = model_around(study, [ranged(path, bounds) for path, bounds in vary.items()], variant)
    with job.running(("sensitivity.nc", REPORT)) as runner:
        shares = unit_samples(method, model.variables, count, seed)
        designs = designs_at(model.variables, shares)
        try:
            runner.use(model, designs[:64])
            runner.spread(len(designs) * runner.seconds_per_design)
            outcome = runner.evaluate(designs, job.progress)
        except StoppedError:
            raise KeyboardInterrupt from None
        facts = {
            "samples": count,
            "variant": variant or study.default_variant,
            "notes": idle_notes(model, designs[:64]),
        }
        indices = indices_dataset(model, method, shares, outcome, seed, **facts)
        write_result(indices, job.folder)
    return indices


def analyse_sensitivity(
    study: Study,
    vary: Mapping[str, Sequence[float]],
    client: Any = None,
    *,
    method: str = "sobol",
    samples: int | None = None,
    seed: int = 1,
    variant: str | None = None,
    workers: int | None = None,
    folder: Folder | None = None,
    force: bool = False,
) -> xr.Dataset:
    """Sobol or Morris indices of every metric, with each path in `vary` uniform between its (min, max).

    Returns `S1` and `ST`, or `mu_star` and `sigma`, over `(metric, parameter)` with 95 % intervals. A metric that
    some sample leaves without a value gets NaN, and the attribute `notes` says why.
    """
    return run_sensitivity(
        study, vary, Job.from_arguments(client, workers, folder, force=force), method, samples, seed, variant
    )
