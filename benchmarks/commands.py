"""Whole commands, from the start of the process to its end."""

import time
from collections.abc import Iterator
from unittest.mock import patch

import numpy as np

import explorer
from benchmarks.measure import COMMAND, PYTHON, Figure, in_turn, usage
from explorer.model import batch

EVALUATIONS = 50_000
BARE_PYMOO = f"""
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem
minimize(get_problem("dtlz2", n_var=13, n_obj=4), NSGA2(pop_size=100), ("n_eval", {EVALUATIONS}), seed=1)
"""
LIBRARIES = "import numba, numpy, pandas, pydantic, rich.console, scipy, typer, xarray"
GRID = {
    "gearbox.ratio": (4, 6, 100),
    "main_engine.power_kw": (3000, 4500, 50),
    "gensets.aux.power_kw": (1200, 2000, 20),
}


def _sweep_over_kernel_time(variant: str) -> tuple[float, float]:
    """The seconds of a sweep in a running program, and those of them spent in the kernels."""
    study, grid, inside, sail = (
        explorer.load_study("trawler"),
        {path: np.linspace(*axis) for path, axis in GRID.items()},
        [],
        batch.sail,
    )

    def timed(*arguments: object, **options: object) -> object:
        start = time.perf_counter()
        passages = sail(*arguments, **options)
        inside.append(time.perf_counter() - start)
        return passages

    explorer.sweep(study, {"gearbox.ratio": [4, 5]})
    with patch.object(batch, "sail", timed):
        start = time.perf_counter()
        explorer.sweep(study, grid, variant=variant, workers=1)
        return time.perf_counter() - start, sum(inside)


def figures() -> Iterator[Figure]:
    run, bare = in_turn([[*COMMAND, "run", "trawler", "--workers", 1], [*PYTHON, "-c", BARE_PYMOO]], 4)
    basis = f"{run.seconds:.1f} against {bare.seconds:.1f} s for {EVALUATIONS:,} evaluations"
    yield Figure("`run trawler --workers 1` over bare pymoo on DTLZ2", run.seconds / bare.seconds, "<= 2.5", basis)
    yield Figure("Its memory, GB", run.gigabytes, "<= 1")
    for name, ours, theirs, target in (
        ("`--help` over a bare Python start", ["--help"], "pass", "<= 15"),
        ("`evaluate trawler` over importing its libraries", ["evaluate", "trawler"], LIBRARIES, "<= 1.5"),
    ):
        spent, least = usage([*COMMAND, *ours], 7).seconds, usage([*PYTHON, "-c", theirs], 7).seconds
        yield Figure(name, spent / least, target, f"{spent * 1e3:,.0f} against {least * 1e3:,.0f} ms")
    whole, kernels = min(_sweep_over_kernel_time("baseline") for _ in range(3))
    yield Figure(
        "A sweep of 100,000 points over its kernel time",
        whole / kernels,
        "<= 1.5",
        f"{whole:.2f} against {kernels:.2f} s",
    )
    vary = [f"--vary={path}={':'.join(map(str, axis))}" for path, axis in GRID.items()]
    sweep = usage([*COMMAND, "sweep", "trawler", *vary, "--workers", 1])
    yield Figure(
        "Memory of that sweep as a command, GB",
        sweep.gigabytes,
        "<= 1",
        f"{sweep.seconds:.1f} s with start-up, files and report",
    )
