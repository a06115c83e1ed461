"""A ship in service: assess her log, fit her study to it, and find and hold her best pitch and speed."""

import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

import xarray as xr

from explorer.calibration.fitted_study import files_beside
from explorer.calibration.result import calibrate_on
from explorer.control.history import simulation_dataset
from explorer.control.ship import controlled_ship
from explorer.control.surface import combinator_dataset, lookup_csv
from explorer.errors import InputError
from explorer.model.compiling import announcing_compilation
from explorer.monitoring.assessment import assess_log
from explorer.monitoring.profile import VOYAGE
from explorer.results.folder import claim
from explorer.study.loading import STUDY_FILE
from explorer.study.study import Study
from explorer.workflows.job import Folder
from explorer.workflows.output import REPORT, write_result


def _written(
    work: Callable[[], xr.Dataset],
    kind: str,
    tables: Mapping[str, Callable[[xr.Dataset], str | bytes]],
    folder: Folder | None,
    force: bool,
) -> xr.Dataset:
    """The result of `work`, written with its `tables` if there is a folder."""
    with announcing_compilation():
        if folder is None:
            return work()
        with claim(Path(folder), (f"{kind}.nc", *tables, REPORT), replace=force):
            result = work()
            write_result(result, Path(folder), {name: text_of(result) for name, text_of in tables.items()})
    return result


def _logs(study: Study, logs: Folder | Sequence[Folder], folder: Folder | None, outputs: Iterable[str]) -> list[Path]:
    """As paths, none of which the `outputs` would replace, nor any of the study's own files."""
    paths = [Path(logs)] if isinstance(logs, str | os.PathLike) else [Path(log) for log in logs]
    if not paths:
        raise InputError("There is no log file.")
    names = (*study.files.sources, Path(study.label).name)
    own = [study.files.folder / name for name in names] if study.files.folder else []
    written = set() if folder is None else {(Path(folder) / name).resolve() for name in (*outputs, REPORT)}
    for path in (*paths, *own):
        if path.resolve() in written:
            raise InputError(f"The results would replace {path}, which is an input. Choose another folder.")
    return paths


def assess(
    study: Study, logs: Folder | Sequence[Folder], *, folder: Folder | None = None, force: bool = False
) -> xr.Dataset:
    """Work out a ship's fuel for each mile and her chain of efficiencies from her log, by speed and by mode.

    Args:
        study: The study that describes the ship. Its `[log]` says how the files are read.
        logs: The path of one log file, or those of several.
        folder: Where to write `assessment.nc`, `voyage.csv` and `report.html`. By default nothing is written.
        force: Whether to replace a result that is in `folder` already.

    Returns:
        A Dataset with `fuel_kg_nm`, `fuel_kg_nm_std` and `hours` over `speed_kn`, and all else that the sensors allow.
        The attributes `warnings`, `missing` and `notes` are JSON lists, and `voyage_csv` is the measured profile as a
        voyage.

    Example:
        >>> assessed = explorer.assess(explorer.load_study("patrol"), "studies/patrol/synthetic_log.csv")
        >>> assessed["fuel_kg_nm"].dims
        ('speed_kn',)
    """
    tables = {VOYAGE: lambda result: result.attrs["voyage_csv"]}
    paths = _logs(study, logs, folder, tables)
    return _written(lambda: assess_log(study, paths), "assessment", tables, folder, force)


def calibrate(
    study: Study, logs: Folder | Sequence[Folder], *, folder: Folder | None = None, force: bool = False
) -> xr.Dataset:
    """Fit a study's resistance, consumption and hotel load to the first part of a log, and judge it on the rest.

    Args:
        study: The study to fit. Its `[log]` says how the files are read.
        logs: The path of one log file, or those of several.
        folder: Where to write the fitted `study.toml` with its tables, `calibration.nc` and `report.html`. By default
            nothing is written.
        force: Whether to replace a result that is in `folder` already.

    Returns:
        A Dataset with `value`, `low` and `high` over `factor`. `error_before` and `error_after` are the errors in the
        later part's fuel at sea, as shares of it. The attribute `fitted` is a JSON mapping that `load_study` takes as
        overrides. The attributes `not_separated`, `warnings` and `notes` are JSON lists.

    Example:
        >>> import json
        >>> result = explorer.calibrate(explorer.load_study("patrol"), "studies/patrol/synthetic_log.csv")
        >>> fitted = explorer.load_study("patrol", json.loads(result.attrs["fitted"]))
        >>> result["value"].dims
        ('factor',)
    """
    tables: dict[str, Callable[..., str | bytes]] = {STUDY_FILE: lambda result: result.attrs["study_toml"]}
    for own, name in files_beside(study).items():
        tables[name] = lambda _, own=own: study.files.sources[own].data
    paths = _logs(study, logs, folder, tables)
    return _written(lambda: calibrate_on(study, paths), "calibration", tables, folder, force)


def combinator(
    study: Study, *, variant: str | None = None, folder: Folder | None = None, force: bool = False
) -> xr.Dataset:
    """Find the pitch and the shaft speed that burn least, for every thrust and advance speed.

    Args:
        study: A study with a main engine and a controllable pitch. Its `[combinator]` sets the grid.
        variant: The name of the variant to use, by default the baseline.
        folder: Where to write `combinator.nc`, `combinator.csv` and `report.html`. By default nothing is written.
        force: Whether to replace a result that is in `folder` already.

    Returns:
        A Dataset over `(thrust_n, advance_speed_kn)` with `pitch_ratio`, `propeller_rpm`, `fuel_kg_h` and more. `limit`
        names what binds at each point. Where `feasible` is false the numbers are NaN. It also holds the least-squares
        surfaces of KT, KQ and fuel flow.

    Example:
        >>> surface = explorer.combinator(explorer.load_study("cpp_ferry", {"combinator.grid_steps": 4}))
        >>> surface["pitch_ratio"].dims
        ('thrust_n', 'advance_speed_kn')
    """
    tables = {"combinator.csv": lookup_csv}
    return _written(lambda: combinator_dataset(controlled_ship(study, variant)), "combinator", tables, folder, force)


def simulate(
    study: Study, *, variant: str | None = None, folder: Folder | None = None, force: bool = False
) -> xr.Dataset:
    """Simulate a rise in resistance under three controls: a fixed curve, the optimum, and that with corrected thrust.

    Args:
        study: A study with a main engine and a controllable pitch. Its `[simulation]` sets the run.
        variant: The name of the variant to use, by default the baseline.
        folder: Where to write `simulation.nc` and `report.html`. By default nothing is written.
        force: Whether to replace a result that is in `folder` already.

    Returns:
        A Dataset with the mean of each second over `(control, time_s)`, such as `speed_kn` and `fuel_kg_h`. The
        variables whose names start with `steady_` hold the states before and after the rise, over `(control, phase)`.

    Example:
        >>> run = explorer.simulate(explorer.load_study("cpp_ferry", {"simulation.duration_s": 100}))
        >>> run["control"].values.tolist()
        ['fixed_curve', 'optimal', 'corrected']
    """
    return _written(lambda: simulation_dataset(controlled_ship(study, variant)), "simulation", {}, folder, force)
