"""The files that a result is written as."""

import logging
from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from pathlib import Path
from typing import TYPE_CHECKING

import xarray as xr

from explorer.errors import InputError
from explorer.labelled import netcdf_bytes
from explorer.results.folder import claim, prepare
from explorer.results.spreadsheet import front_csv
from explorer.results.writing import write_atomically, write_together
from explorer.study.study import Study
from explorer.workflows.job import Folder

if TYPE_CHECKING:
    from explorer.report.blocks import Page

log = logging.getLogger(__name__)

REPORT = "report.html"
Files = Mapping[str, str | bytes]


def _write_with_page(result: xr.Dataset, folder: Path, tables: Files, page: Callable[[], "Page"]) -> None:
    from explorer.report.pages import render

    files = {**tables, f"{result.attrs['ship_explorer']}.nc": netcdf_bytes(result)}
    try:
        files[REPORT] = render(page())
    finally:  # the result is kept even if its page fails, but not the page of an earlier one
        write_together(folder, files)
        if REPORT not in files:
            (folder / REPORT).unlink(missing_ok=True)


def write_front(front: xr.Dataset, folder: Path) -> xr.Dataset:
    """Returns the shortlist that its report opens with."""
    from explorer.decision.shortlist import as_shortlist
    from explorer.report.front.page import front_page

    plants = cache(partial(as_shortlist, front))
    _write_with_page(front, folder, {"front.csv": front_csv(front)}, lambda: front_page(front, plants()))
    return plants()


def write_result(result: xr.Dataset, folder: Path | None, tables: Files | None = None) -> None:
    if folder and result.attrs["ship_explorer"] == "front":
        write_front(result, folder)
    elif folder:
        from explorer.report.pages import page_of

        _write_with_page(result, folder, tables or {}, partial(page_of, result))


def save_result(result: xr.Dataset, folder: Path, *, replace: bool) -> None:
    """`write_result`, for a result that no job has claimed a folder for."""
    if result.sizes.get("design") == 0:
        raise InputError("There is no design to write.")
    with claim(folder, [f"{result.attrs['ship_explorer']}.nc", REPORT], replace=replace):
        write_result(result, folder)


def write_report(result: xr.Dataset, file: Folder) -> Path:
    """Write a result as one HTML page that works offline, replacing `file`."""
    from explorer.report.pages import result_page

    write_atomically(Path(file), result_page(result))
    return Path(file)


def write_figures(result: xr.Dataset, folder: Folder, formats: Sequence[str] = ("png",)) -> list[Path]:
    """Write a result's static figures into `folder` as "png" or "svg", replacing those of the same name."""
    from explorer.report.static_figures import result_figures

    for kind in set(formats) - {"png", "svg"}:
        raise InputError(f'Figures can be png or svg, not "{kind}".')
    prepare(Path(folder), (), replace=True)
    figures = {Path(folder) / name: image for name, image in result_figures(result, formats).items()}
    for path, image in figures.items():
        write_atomically(path, image)
    return list(figures)


def report_on(result: xr.Dataset, folder: Path, formats: Sequence[str], *, replace: bool) -> list[Path]:
    prepare(folder, [REPORT], replace=replace)
    figures = write_figures(result, folder, formats) if formats else []
    return [write_report(result, folder / REPORT), *figures]


def write_study_page(study: Study, variants: Sequence[str], folder: Path, *, replace: bool) -> None:
    from explorer.report.pages import study_page

    prepare(folder, [REPORT], replace=replace)
    write_atomically(folder / REPORT, study_page(study, variants))
    log.info("Wrote %s", folder / REPORT)
