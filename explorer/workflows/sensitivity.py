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
    """Work out how much each of some values matters to each metric, as Sobol or Morris indices.

    Args:
        study: The study that the values change.
        vary: The least and the greatest value by dotted path, in the unit that its key names. Values are uniform
            between the two.
        client: A Dask client to run on, which is left open.
        method: `"sobol"` or `"morris"`.
        samples: The number of base samples, by default 1,024 for Sobol's method and 64 for Morris's.
        seed: The seed of the samples.
        variant: The variant that the values change, by default the baseline.
        workers: How many of this machine's cores to use, by default all.
        folder: Where to write `sensitivity.nc` and `report.html`. By default nothing is written.
        force: Whether to replace a result that is in `folder` already.

    Returns:
        A Dataset over `(metric, parameter)`, with 95 % intervals. Sobol's `S1` and `ST` are shares of the variance.
        Morris's `mu_star` and `sigma` are in the metric's unit. A metric that some sample leaves without a value gets
        NaN, and the attribute `notes` says why.

    Example:
        >>> vary = {"hull.resistance_factor": (0.9, 1.0), "economics.discount_rate": (0.04, 0.1)}
        >>> indices = explorer.analyse_sensitivity(explorer.load_study("trawler"), vary, samples=16, workers=1)
        >>> indices["ST"].sel(metric="fuel_t").idxmax().item()
        'hull.resistance_factor'
    """
    return run_sensitivity(
        study, vary, Job.from_arguments(client, workers, folder, force=force), method, samples, seed, variant
    )
