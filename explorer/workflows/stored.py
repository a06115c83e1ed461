"""Open a result, or the front so far of a run that has not finished."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import xarray as xr

from explorer.errors import InputError, NoFeasibleDesignError, shortened
from explorer.results.checkpoint import Snapshot, has_checkpoint, load_checkpoint
from explorer.results.completeness import refusing_incomplete, require_whole_front
from explorer.results.storage import read_netcdf
from explorer.study.loading import pack
from explorer.workflows.job import Folder

if TYPE_CHECKING:
    from explorer.search.archive import Archive

UNFINISHED = "not finished"
_KINDS = ("front", "sweep", "sensitivity", "assessment", "calibration", "combinator", "simulation")
_RESULT_FILES = [f"{kind}.nc" for kind in _KINDS]


def _read(path: Path) -> xr.Dataset:
    result = read_netcdf(path)
    kind = str(result.attrs["ship_explorer"])
    if kind not in _KINDS:
        raise InputError(f'{path} holds a "{kind}", which this version does not know. Upgrade Ship Explorer.')
    if kind == "front":
        require_whole_front(result)
    return result


def _stored_archive(snapshot: Snapshot) -> "Archive":
    from explorer.search.snapshots import from_snapshot
    from explorer.workflows.resumable import stored_ending

    if ending := stored_ending(snapshot):
        return ending[0]
    state, journal = from_snapshot(snapshot)
    spent = state.latest.evaluations + journal.count
    return state.latest.archive.plus(journal, spent).sifted(spent)


def _front_so_far(folder: Path, written: xr.Dataset | None) -> xr.Dataset | None:
    """Return the front in the folder's checkpoint, if that is ahead of the one `written` there."""
    from explorer.workflows.fronts import archive_front
    from explorer.workflows.phases import FIRST_SEARCH

    try:
        checkpoint = load_checkpoint(folder)
    except InputError:
        if written is None:
            raise
        return None
    if checkpoint.kind != "search":
        return None
    if checkpoint.part(FIRST_SEARCH):
        raise NoFeasibleDesignError(f"{folder} has no front yet: its search is still choosing its scenarios.")
    archive = _stored_archive(checkpoint.snapshot)
    is_same_study = written is not None and written.attrs["study"] == pack(checkpoint.study)
    if written is not None and is_same_study and written.attrs["evaluations"] >= archive.sifted_at:
        return None
    front = archive_front(checkpoint.study, archive, UNFINISHED, None, checkpoint.snapshot.facts.get("guards", ()))
    front.encoding["source"] = str(folder)
    return front


def open_result(result: Folder) -> xr.Dataset:
    """Open a result that a command or a function has written.

    Args:
        result: Its `.nc` file or its folder. The folder of a search in progress gives the front so far.

    Returns:
        The result as a Dataset. Its attribute `ship_explorer` says which kind it is.

    Raises:
        InputError: There is no result at that place, or it cannot be read.

    Example:
        >>> study = explorer.load_study("trawler")
        >>> cube = explorer.sweep(study, {"hull.resistance_factor": [0.9, 1.0]}, workers=1, folder="swept")
        >>> explorer.open_result("swept")["fuel_t"].equals(cube["fuel_t"])
        True
    """
    path = Path(result)
    try:
        exists = path.exists()
    except OSError as error:
        raise InputError(f"{shortened(str(path))} cannot be read: {error.strerror}.") from None
    if not exists:
        raise InputError(f"{path} does not exist.")
    if not path.is_dir():
        return _read(path)
    stored = next((_read(path / name) for name in _RESULT_FILES if (path / name).exists()), None)
    if has_checkpoint(path) and (stored is None or stored.attrs["ship_explorer"] == "front"):
        stored = _front_so_far(path, stored) or stored
    if stored is None:
        raise InputError(f"{path} holds no result: none of {', '.join(_RESULT_FILES)}.")
    return stored


@contextmanager
def opened_results(paths: Sequence[Path]) -> Iterator[list[xr.Dataset]]:
    """Open results for a command, and refuse one that turns out to lack a part that the command needs."""
    results = [open_result(path) for path in paths]
    with refusing_incomplete(results):
        yield results
