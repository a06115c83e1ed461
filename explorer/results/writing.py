"""Write files whole or not at all, also while another program holds one of them."""

import errno
import os
import tempfile
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path

from explorer.errors import ResourceError

RENAME_PAUSES_S = (0.05, 0.1, 0.2, 0.4, 0.8)  # a virus scanner lets go soon


class HeldFileError(ResourceError):
    """A file cannot be replaced for now, as on Windows while Excel has it open."""


def _unwritable(path: Path, error: OSError) -> ResourceError:
    if isinstance(error, PermissionError) or error.errno in (errno.EBUSY, errno.ETXTBSY):
        return HeldFileError(f"{path} cannot be written: {error.strerror or error}. Another program may have it open.")
    return ResourceError(f"{path} cannot be written: {error.strerror or error}.")


def rename(source: Path, target: Path) -> None:
    _patiently(partial(source.replace, target), target)


def _patiently(change: Callable[[], object], target: Path) -> None:
    """Make a change to `target`, and try again for a while if another program holds it."""
    for pause in (*RENAME_PAUSES_S, None):
        try:
            change()
            return
        except OSError as error:
            if pause is None or not isinstance(_unwritable(target, error), HeldFileError):
                raise _unwritable(target, error) from None
            time.sleep(pause)


@contextmanager
def _staged(path: Path, content: str | bytes) -> Iterator[Path]:
    temporary = path.with_name(f".{path.name}.{os.getpid()}.tmp")
    try:
        try:
            with temporary.open("wb") as file:
                file.write(content.encode() if isinstance(content, str) else content)
                file.flush()
                os.fsync(file.fileno())
        except OSError as error:
            raise ResourceError(f"{path} cannot be written: {error.strerror or error}.") from None
        yield temporary
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_atomically(path: Path, content: str | bytes, before_rename: Callable[[], None] | None = None) -> None:
    with _staged(path, content) as temporary:
        if before_rename:
            before_rename()
        rename(temporary, path)


def write_together(folder: Path, files: Mapping[str, str | bytes], outdated: Sequence[str] = ()) -> None:
    """Replace all of these files and remove those `outdated`, or change nothing.

    If one is held, the new ones go into a folder of their own.
    """
    with ExitStack() as stack:
        staged = {folder / name: stack.enter_context(_staged(folder / name, files[name])) for name in files}
        replaced: dict[Path, bytes | None] = {}
        try:
            for path in (folder / name for name in outdated):
                if (earlier := _content_of(path)) is not None:
                    _patiently(path.unlink, path)
                    replaced[path] = earlier
            for path, temporary in staged.items():
                earlier = _content_of(path)
                rename(temporary, path)
                replaced[path] = earlier
        except ResourceError as error:
            for path, earlier in replaced.items():
                write_atomically(path, earlier) if earlier is not None else path.unlink()
            if not (files and isinstance(error, HeldFileError)):
                raise
            aside = _written_aside(folder, files)
            raise HeldFileError(f"{error} The earlier files are unchanged, and the new ones are in {aside}.") from None


def _content_of(path: Path) -> bytes | None:
    try:
        return path.read_bytes() if path.is_file() else None
    except OSError as error:
        raise _unwritable(path, error) from None


def _written_aside(folder: Path, files: Mapping[str, str | bytes]) -> Path:
    try:
        aside = Path(tempfile.mkdtemp(prefix="new-", dir=folder))
        for name, content in files.items():
            (aside / name).write_bytes(content.encode() if isinstance(content, str) else content)
    except OSError as error:
        raise _unwritable(folder, error) from None
    return aside
