"""The files that a result is written as."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path

import xarray as xr

from explorer.errors import InputError
from explorer.labelled import netcdf_bytes
from explorer.results.folder import claim, prepare
from explorer.results.spreadsheet import front_csv
from explorer.results.writing import write_atomically, write_together
from explorer.study.study import Study
from explorer.workflows.job import Folder

log = logging.getLogger(__name__)

REPORT = "report.html"
FRONT_FILES = ("front.nc", "front.csv", REPORT)
Files = Mapping[str, str | bytes]


def _data_files(result: xr.Dataset) -> Files:
    kind = result.attrs["ship_explorer"]
    tables = {"front.csv": front_csv(result)} if kind == "front" else {}
    return {**tables, f"{kind}.nc": netcdf_bytes(result)}


def write_front(front: xr.Dataset, folder: Path) -> None:
    """Write a front without its report, and remove the report of an earlier one. An empty front leaves no files."""
    if front.sizes["design"]:
        write_together(folder, _data_files(front), outdated=[REPORT])
    else:
        write_together(folder, {}, outdated=FRONT_FILES)


def write_front_report(front: xr.Dataset, plants: xr.Dataset, folder: Path) -> None:
    """Write the report on a front, which opens with its shortlist `plants`."""
    from explorer.report.front.page import front_page
    from explorer.report.pages import render

    write_together(folder, {REPORT: render(front_page(front, plants))})


def write_result(result: xr.Dataset, folder: Path | None, tables: Files | None = None) -> None:
    """Write a result with its report. It is kept even if its page fails, but the page of an earlier one is not."""
    if folder is None:
        return
    from explorer.report.pages import result_page

    files = {**(tables or {}), **_data_files(result)}
    try:
        files[REPORT] = result_page(result)
    finally:
        write_together(folder, files, outdated=[] if REPORT in files else [REPORT])


def save_result(result: xr.Dataset, folder: Path, *, replace: bool) -> None:
    """`write_result`, for a result that no job has claimed a folder for."""
    if result.sizes.get("design") == 0:
        raise InputError("There is no design to write.")
    with claim(folder, [f"{result.attrs['ship_explorer']}.nc", REPORT], replace=replace):
        write_result(result, folder)


def write_report(result: xr.Dataset, file: Folder) -> Path:
    """Write a result as one HTML page that works offline.

    Args:
        result: A front, a shortlist, or any other result that `open_result` can open.
        file: The page to write. A file of that name is replaced.

    Returns:
        The page's path.

    Example:
        >>> cube = explorer.sweep(explorer.load_study("trawler"), {"hull.resistance_factor": [0.9, 1.0]}, workers=1)
        >>> explorer.write_report(cube, "sweep.html").is_file()
        True
    """
    from explorer.report.pages import result_page

    write_atomically(Path(file), result_page(result))
    return Path(file)


def write_figures(result: xr.Dataset, folder: Folder, formats: Sequence[str] = ("png",)) -> list[Path]:
    """Write a result's figures as image files, for a paper or slides.

    Args:
        result: A front, a shortlist, or any other result that `open_result` can open.
        folder: Where to write the figures. Files of the same names are replaced.
        formats: `"png"`, `"svg"` or both.

    Returns:
        The paths of the files.

    Example:
        >>> cube = explorer.sweep(explorer.load_study("trawler"), {"hull.resistance_factor": [0.9, 1.0]}, workers=1)
        >>> {file.suffix for file in explorer.write_figures(cube, "figures", ["svg"])}
        {'.svg'}
    """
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
