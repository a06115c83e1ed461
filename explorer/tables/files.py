"""A user's files as stored: read once, and kept so that the study can travel without its folder."""

import stat
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

from explorer.errors import InputError

MAX_FILE_BYTES = 1_000_000_000


@dataclass(frozen=True)
class Source:
    """The bytes of a file, and what messages call it."""

    name: str
    data: bytes = field(repr=False)
    notes: tuple[str, ...] = ()  # on how it was turned into a table
    packed_bytes: int = 0  # the size of the archive that it came out of


@contextmanager
def opened(path: Path, name: str) -> Iterator[BinaryIO]:
    """An ordinary file to read. What the system refuses becomes an `InputError`."""
    try:
        mode = path.stat().st_mode
        if stat.S_ISDIR(mode):
            raise InputError(f"{name} is a folder, not a file.")
        if not stat.S_ISREG(mode):
            raise InputError(f"{name} is not an ordinary file.")
        with path.open("rb") as file:
            yield file
    except FileNotFoundError:
        raise InputError(f"{name} does not exist (looked for {path}).") from None
    except (OSError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError(f"{name} cannot be read: {getattr(error, 'strerror', None) or error}.") from None


def read_source(path: Path, name: str) -> Source:
    """Read a file, refusing one past `MAX_FILE_BYTES` before any of it is loaded."""
    with opened(path, name) as file:
        if (size := path.stat().st_size) > MAX_FILE_BYTES:
            raise InputError(
                f"{name} is {size / 1e6:,.0f} MB and the limit is {MAX_FILE_BYTES / 1e6:,.0f} MB. "
                "Export one ship or a shorter period."
            )
        return Source(name, file.read())


Parsed = TypeVar("Parsed")


_FILLING = threading.RLock()  # a worker's threads share its model, whose caches fill one another


class BoundedCache:
    """Keeps the `size` results, or input errors, that were last asked for."""

    def __init__(self, size: int) -> None:
        self._size, self._kept = size, OrderedDict[Hashable, Any]()

    def __call__(self, key: Hashable, work_out: Callable[[], Parsed]) -> Parsed:
        with _FILLING:
            if (found := self._kept.pop(key, None)) is None:
                try:
                    found = work_out()
                except InputError as error:
                    found = error
            self._kept[key] = found
            if len(self._kept) > self._size:
                self._kept.popitem(last=False)
        if isinstance(found, InputError):
            raise InputError(*found.problems)
        return found


class Files:
    def __init__(
        self,
        study_label: str,
        folder: Path | None,
        sources: dict[str, Source] | None = None,
        kept_in: str = "stored with this study",
    ) -> None:
        self.study_label, self.folder, self._kept_in = study_label, folder, kept_in
        self.sources = dict(sources or {})
        self.large: dict[str, Path] = {}  # weather files that a program names, which are read in parts and never kept
        self.parsed, self.routes = BoundedCache(256), BoundedCache(16)

    def source(self, name: str, key: str) -> Source:
        """The file that `key` names."""
        if name not in self.sources:
            if self.folder is None:
                raise InputError(f"{self.study_label}: {key} names {name}, which is not {self._kept_in}.")
            try:
                self.sources[name] = read_source(self.folder / name.replace("\\", "/"), name)
            except InputError as error:
                raise InputError(*(f"{self.study_label}: {key}: {problem}" for problem in error.problems)) from None
        return self.sources[name]
