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
    """Fuel for each mile and the chain of efficiencies, by speed and mode, from one log file or several.

    Returns `fuel_kg_nm`, `fuel_kg_nm_std` and `hours` over `speed_kn`, and all else that the sensors allow. The
    attributes `warnings`, `missing` and `notes` are JSON lists, and `voyage_csv` is the measured profile as a voyage.
    With a `folder`, writes `assessment.nc`, `voyage.csv` and `report.html` there.
    """
    tables = {VOYAGE: lambda result: result.attrs["voyage_csv"]}
    paths = _logs(study, logs, folder, tables)
    return _written(lambda: assess_log(study, paths), "assessment", tables, folder, force)


def calibrate(
    study: Study, logs: Folder | Sequence[Folder], *, folder: Folder | None = None, force: bool = False
) -> xr.Dataset:
    """Fit the study's resistance, consumption and hotel load to the first part of a log, and judge it on the rest.

    Returns `value`, `low` and `high` over `factor`, and `error_before` and `error_after` in the later part's fuel at
    sea. The attribute `fitted` is a JSON mapping that `load_study` takes as overrides; `not_separated`, `warnings` and
    `notes` are JSON lists. With a `folder`, writes `study.toml` with its tables, `calibration.nc` and `report.html`.
    """
    tables: dict[str, Callable[..., str | bytes]] = {STUDY_FILE: lambda result: result.attrs["study_toml"]}
    for own, name in files_beside(study).items():
        tables[name] = lambda _, own=own: study.files.sources[own].data
    paths = _logs(study, logs, folder, tables)
    return _written(lambda: calibrate_on(study, paths), "calibration", tables, folder, force)


def combinator(
    study: Study, *, variant: str | None = None, folder: Folder | None = None, force: bool = False
) -> xr.Dataset:
    """The pitch and speed that burn least, over `(thrust_n, advance_speed_kn)`, as the study's `[combinator]` says.

    `limit` names what binds at each point; where `feasible` is false the numbers are NaN. The result also holds the
    least-squares surfaces of KT, KQ and fuel flow. With a `folder` it is written there, with a CSV and a report.
    """
    tables = {"combinator.csv": lookup_csv}
    return _written(lambda: combinator_dataset(controlled_ship(study, variant)), "combinator", tables, folder, force)


def simulate(
    study: Study, *, variant: str | None = None, folder: Folder | None = None, force: bool = False
) -> xr.Dataset:
    """A fixed curve, optimal control, and that with thrust correction, as the study's `[simulation]` says.

    Returns each second over `(control, time_s)`, and the `steady_` states over `(control, phase)`. With a `folder`
    the result is written there, with a report.
    """
    return _written(lambda: simulation_dataset(controlled_ship(study, variant)), "simulation", {}, folder, force)
