"""Print what runs in each step of an evaluation, and what remains after each failure."""

from math import isinf
from typing import Any

import xarray as xr

from explorer.cli.terminal import print_table, say
from explorer.model.failures import FAILURE_NOTE, failure_table, failures_in_dataset
from explorer.model.machines import RUNNING


def plant_json(evaluation: xr.Dataset) -> dict[str, Any]:
    """Return the failures, and for each result by step and machine the names of its machines."""
    by_machine = {name: one for name, one in evaluation.data_vars.items() if one.ndim == 2 and one.dims[0] == "step"}
    return {
        "labels": {name: one[one.dims[1]].values for name, one in by_machine.items()},
        # JSON has no infinity, so `minutes` alone would not tell "no limit" from "not known".
        "failures": [one._asdict() | {"no_time_limit": isinf(one.minutes)} for one in failures_in_dataset(evaluation)],
    }


def print_running(steps: xr.Dataset) -> None:
    rows = zip(steps["name"].values, (running or "-" for running in steps[RUNNING].values), strict=True)
    print_table(["Step", "Machines running"], rows, text_columns=(0, 1))


def print_failures(evaluation: xr.Dataset) -> None:
    if failures := failures_in_dataset(evaluation):
        headers, rows = failure_table(failures)
        say()
        print_table(
            [header.replace(", ", "\n") if ", " in header else f"\n{header}" for header in headers], rows, (0, 1)
        )
        say(FAILURE_NOTE)
        if len(rows) < len(failures):
            say(f"These are the worst of {len(failures):,} failures, which --json prints.")
