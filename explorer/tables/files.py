"""The tables a study refers to: read once, and kept so that the study can travel without its folder."""

from collections import OrderedDict
from collections.abc import Callable, Hashable
from pathlib import Path
from typing import Any, TypeVar

from explorer.errors import InputError
from explorer.tables.source import Source, read_source

Parsed = TypeVar("Parsed")


class BoundedCache:
    """Keeps the `size` results, or input errors, that were last asked for."""

    def __init__(self, size: int) -> None:
        self._size, self._kept = size, OrderedDict[Hashable, Any]()

    def __call__(self, key: Hashable, work_out: Callable[[], Parsed]) -> Parsed:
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
    def __init__(self, study_label: str, folder: Path | None, sources: dict[str, Source] | None = None) -> None:
        self.study_label = study_label
        self.folder = folder
        self.sources = dict(sources or {})
        self.parsed, self.routes = BoundedCache(256), BoundedCache(16)

    def source(self, name: str, key: str) -> Source:
        """The file that `key` names."""
        if name not in self.sources:
            if self.folder is None:
                raise InputError(f"{self.study_label}: {key} names {name}, which is not stored with this study.")
            try:
                self.sources[name] = read_source(self.folder / name.replace("\\", "/"), name)
            except InputError as error:
                raise InputError(*(f"{self.study_label}: {key}: {problem}" for problem in error.problems)) from None
        return self.sources[name]
