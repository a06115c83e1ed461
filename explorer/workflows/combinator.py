"""Find the best pitch and speed for every thrust and advance speed, and run the control loop that holds them."""

from pathlib import Path

import xarray as xr

from explorer.control.history import simulation_dataset
from explorer.control.ship import controlled_ship
from explorer.control.surface import combinator_dataset, lookup_csv
from explorer.model.compiling import announcing_compilation
from explorer.results.folder import claim
from explorer.results.storage import write_atomically
from explorer.study.study import Study
from explorer.workflows.job import Folder
from explorer.workflows.output import REPORT, write_result

LOOKUP_TABLE = "combinator.csv"


def combinator(
    study: Study, *, variant: str | None = None, folder: Folder | None = None, force: bool = False
) -> xr.Dataset:
    """The pitch and speed that burn least, over `(thrust_n, advance_speed_kn)`, as the study's `[combinator]` says.

    `limit` names what binds at each point; where `feasible` is false the numbers are NaN. The result also holds the
    least-squares surfaces of KT, KQ and fuel flow. With a `folder` it is written there, with a CSV and a report.
    """
    with announcing_compilation():
        controlled = controlled_ship(study, variant)
        if folder is None:
            return combinator_dataset(controlled)
        with claim(Path(folder), ("combinator.nc", LOOKUP_TABLE, REPORT), replace=force):
            surface = combinator_dataset(controlled)
            write_atomically(Path(folder) / LOOKUP_TABLE, lookup_csv(surface))
            write_result(surface, Path(folder))
    return surface


def simulate(
    study: Study, *, variant: str | None = None, folder: Folder | None = None, force: bool = False
) -> xr.Dataset:
    """A fixed curve, optimal control, and that with thrust correction, as the study's `[simulation]` says.

    Returns each second over `(control, time_s)`, and the `steady_` states over `(control, phase)`. With a `folder`
    the result is written there, with a report.
    """
    with announcing_compilation():
        controlled = controlled_ship(study, variant)
        if folder is None:
            return simulation_dataset(controlled)
        with claim(Path(folder), ("simulation.nc", REPORT), replace=force):
            history = simulation_dataset(controlled)
            write_result(history, Path(folder))
    return history
