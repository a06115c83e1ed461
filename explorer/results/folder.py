"""The folder a command writes to."""

import logging
import re
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

import locket

from explorer.errors import InputError
from explorer.locking import locked

log = logging.getLogger(__name__)

DEFAULT_ROOT = Path("results")


def _slug(name: str) -> str:
    return re.sub(r"[^\w]+", "-", name.lower()).strip("-")[:40].strip("-") or "study"


def _unwritable(folder: Path, error: OSError) -> InputError:
    cause = "it is a file" if isinstance(error, FileExistsError) else error.strerror or error
    return InputError(f"The folder {folder} cannot be written to: {cause}.")


def new_folder(name: str, command: str) -> Path:
    """Create a folder under `results/` that nothing has used."""
    stem = f"{_slug(name)}-{command}-{time.strftime('%Y%m%d-%H%M%S')}"
    try:
        DEFAULT_ROOT.mkdir(exist_ok=True)
        for attempt in count(1):
            with suppress(FileExistsError):
                folder = DEFAULT_ROOT / (stem if attempt == 1 else f"{stem}-{attempt}")
                folder.mkdir()
                break
    except OSError as error:
        raise _unwritable(DEFAULT_ROOT, error) from None
    return folder


def latest_folder(name: str, command: str) -> Path | None:
    """Return the folder under `results/` that this command last made for a study, if any."""
    return max(DEFAULT_ROOT.glob(f"{_slug(name)}-{command}-[0-9]*/"), default=None)


def prepare(folder: Path, outputs: Sequence[str], *, replace: bool) -> None:
    """Create `folder`, and make sure that `outputs` can be written there without losing anything."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"probe")
        existing = [name for name in outputs if (folder / name).exists()]
    except OSError as error:
        raise _unwritable(folder, error) from None
    for name in existing:
        if (folder / name).is_dir():
            raise InputError(f"{folder / name} is a folder, but a file of that name has to be written.")
    if existing and not replace:
        raise InputError(f"{folder} already holds {', '.join(existing)}. Choose another folder, or use --force.")


@contextmanager
def claim(folder: Path, outputs: Sequence[str], *, replace: bool) -> Iterator[None]:
    """`prepare`, and keep other runs out."""
    prepare(folder, (), replace=True)
    with ExitStack() as stack:
        try:
            if not stack.enter_context(locked(folder / ".lock", wait=False)):
                log.warning("The file system of %s has no locks, so see that no other run writes there.", folder)
        except locket.LockError:
            raise InputError(f"Another run is writing to {folder}. Wait for it, or choose another folder.") from None
        prepare(folder, outputs, replace=replace)
        for leftover in folder.glob(".*.[0-9]*.tmp"):  # of a run that was killed while writing
            with suppress(OSError):
                leftover.unlink()
        yield
