"""Start a study of one's own."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from explorer.errors import InputError
from explorer.results.folder import prepare
from explorer.results.writing import write_atomically
from explorer.study.loading import STUDY_FILE, find_study, load_study
from explorer.study.notes import study_notes
from explorer.study.study import Study
from explorer.tables import read_source
from explorer.voyage.weather.corridor import SUFFIX

STARTER = "coaster"


def weather_files(study: Study) -> list[str]:
    return study.baseline.spec.weather.files if study.baseline.spec.weather else []


def copy_study(original: str, folder: Path, *, replace: bool) -> list[Path]:
    """Copy a study, with its comments and its tables."""
    files = {STUDY_FILE: find_study(original).read_bytes()}
    study = load_study(original)
    sources = {
        name: one
        for name, one in study.files.sources.items()
        if name in weather_files(study) or not name.endswith(SUFFIX)
    }
    sources |= {name: read_source(find_study(original).parent / name, name) for name in weather_files(study)}
    for name, source in sources.items():
        if not (folder / name).resolve().is_relative_to(folder.resolve()):
            raise InputError(f"{original} uses {name}, which lies outside its folder. Copy the study by hand.")
        files[name] = source.data
    return write_files(folder, files, replace=replace)


def draft_study(
    origin: Path | str, folder: Path, given: Mapping[str, Any], *, replace: bool
) -> tuple[list[Path], list[str]]:
    """Write a study drafted from an AIS export or a type of ship. Returns its files, and notes on it."""
    from explorer.drafting.draft import draft_from_ais, draft_from_particulars

    if isinstance(origin, Path):
        files, warnings = draft_from_ais(read_source(origin, origin.name), given)
    else:
        files, warnings = draft_from_particulars(origin, given)
    written = write_files(folder, files, replace=replace)
    return written, [*study_notes(load_study(folder)), *warnings]


def write_files(folder: Path, files: dict[str, bytes], *, replace: bool) -> list[Path]:
    prepare(folder, list(files), replace=replace)
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        write_atomically(folder / name, data)
    return [folder / name for name in files]
