"""Named fields for kernels.

A `Record` class is both a type annotation and a NumPy structured type. Kernels receive records by pointer and read
them as `propeller.diameter`; Python fills a whole batch at once as `ships["propeller"]["diameter"]`.

In a kernel a record does not keep its array alive: Numba frees an array after its last mention by name.
"""

from collections.abc import Sequence
from enum import IntEnum
from typing import Annotated, Any, ClassVar, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.int64]
Rows = NDArray[Any]  # an array of records


class Record:
    """Declare fields by annotation.

    An array of fixed size is `Annotated[Floats, *shape]`, `Annotated[Ints, n]` or `Annotated[Rows, Item, n]`.
    """

    dtype: ClassVar[np.dtype]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        del hints["dtype"]
        if hidden := [name for name in hints if hasattr(np.record, name)]:
            raise TypeError(f"{cls.__name__}.{hidden[0]} would be hidden by NumPy's own attribute outside kernels.")
        # NumPy forgets the alignment of a nested `np.record`, so every field is put on a word boundary here.
        formats = [_storage(hint) for hint in hints.values()]
        *offsets, size = np.cumsum([0] + [-(-part.itemsize // 8) * 8 for part in formats]).tolist()
        layout = {"names": list(hints), "formats": formats, "offsets": offsets, "itemsize": size}
        cls.dtype = np.dtype((np.record, np.dtype(layout, align=True)))  # type: ignore[call-overload]

    @classmethod
    def zeros(cls, count: int) -> Rows:
        return np.zeros(count, cls.dtype)

    @classmethod
    def new(cls, **values: Any) -> Any:
        """One record, zero except for `values`."""
        record = cls.zeros(1)[0]
        for name, value in values.items():
            record[name] = value
        return record


def as_bytes(rows: Rows) -> np.ndarray:
    """A view to copy through: NumPy copies records field by field, up to a hundred times more slowly."""
    return rows.view(f"V{rows.itemsize}")


def take_rows(rows: Rows, which: Ints) -> Rows:
    """Return a copy of those rows, quickly."""
    return as_bytes(rows)[which].view(rows.dtype)


def join_rows(parts: Sequence[np.ndarray]) -> np.ndarray:
    dtype = parts[0].dtype
    if len(parts) == 1 or dtype.names is None:
        return parts[0] if len(parts) == 1 else np.concatenate(parts)
    assert all(part.dtype == dtype for part in parts)
    return np.concatenate([as_bytes(part) for part in parts]).view(dtype)


def _storage(hint: Any) -> np.dtype:
    if get_origin(hint) is Annotated:
        array, *shape = get_args(hint)
        item = shape.pop(0).dtype if isinstance(shape[0], type) else np.int64 if array == Ints else np.float64
        return np.dtype((item, tuple(shape)))
    if issubclass(hint, Record):
        return hint.dtype
    return np.dtype(np.int64 if issubclass(hint, IntEnum) or hint is int else hint)
