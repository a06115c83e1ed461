"""Answer a small job at once, by running as plain Python the kernels that the cache does not have.

Compiling takes half a minute or more, and one short voyage takes the interpreter a fraction of a second. The two agree
only to rounding, so a kernel is interpreted only inside `small_job`, which no search enters.

A job may turn out not to be small. Each process therefore has a budget of time for the interpreter. The call that
spends it is undone and made again in machine code, and so is every call after it.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from time import monotonic
from typing import Any

import numpy as np

from evaluators.interpreted import OutOfTimeError, deadline
from evaluators.linking import NotInCacheError, cache_only
from evaluators.records import as_bytes

BUDGET_S = 8.0  # enough to compare the variants of any bundled study, and a third of the shortest wait for the compiler
MOST_BYTES = 250_000_000  # of a call's arguments, which are copied to undo it. The network's scratch space is 100 MB

# Python raises the others where machine code goes on, as in `ceil(nan)`. What machine code gives is the answer.
_GIVING_UP = (OutOfTimeError, ArithmeticError, IndexError, TypeError, ValueError)

Call = Callable[[], Any]

# What the present small job wants done before anything is compiled. None outside one, and in each new thread.
_before_compiling: ContextVar[list[Call] | None] = ContextVar("before_compiling", default=None)


class _Budget:
    """The time that the interpreter has left, for all threads together."""

    def __init__(self) -> None:
        self.seconds = BUDGET_S
        self._lock = threading.Lock()

    def spend(self, seconds: float) -> None:
        with self._lock:
            self.seconds -= seconds


_budget = _Budget()


@contextmanager
def small_job() -> Iterator[None]:
    """Let this thread interpret the kernels that are not compiled yet. It serves as a decorator too."""
    enclosing = _before_compiling.get()
    token = _before_compiling.set([] if enclosing is None else enclosing)
    try:
        yield
    finally:
        _before_compiling.reset(token)


def may_interpret() -> bool:
    """Return whether this thread is in a small job, and the interpreter has time left."""
    return _before_compiling.get() is not None and _budget.seconds > 0.0


def stop_interpreting() -> None:
    """Have this process compile every kernel that it calls from now on."""
    _budget.spend(np.inf)


def when_compiling(preparation: Call) -> None:
    """Call `preparation` now. In a small job, call it only if the interpreter has to give up."""
    waiting = _before_compiling.get()
    if waiting is not None and may_interpret():
        waiting.append(preparation)
    else:
        preparation()


def run_in_small_job(compiled: Call, interpreted: Call, arguments: tuple[Any, ...]) -> Any:
    """Make one call of a kernel: from the cache, or else interpreted, or else by compiling it.

    `compiled` and `interpreted` are the two ways to make it, with `arguments` already bound to them.
    """
    started = monotonic()
    with suppress(NotInCacheError), cache_only():
        return compiled()
    try:
        return _interpret_or_undo(interpreted, arguments, until=started + _budget.seconds)
    except _GIVING_UP:
        stop_interpreting()
    finally:
        _budget.spend(monotonic() - started)
    for preparation in _before_compiling.get() or ():
        preparation()
    return compiled()


def _interpret_or_undo(interpreted: Call, arguments: tuple[Any, ...], until: float) -> Any:
    """Return what the call gives, or raise one of `_GIVING_UP` and leave its arguments as they were."""
    arrays = list(_writable_arrays(arguments))
    if sum(array.nbytes for array in arrays) > MOST_BYTES:
        raise OutOfTimeError
    originals = [array.copy() for array in arrays]
    try:
        with deadline(until):
            return _with_python_numbers(interpreted())
    except _GIVING_UP:
        for array, original in zip(arrays, originals, strict=True):
            if not np.array_equal(array, original):  # other threads may be reading those that it left alone
                array[...] = original
        raise


def _writable_arrays(value: Any) -> Iterator[np.ndarray]:
    """Yield a view of the bytes of each array and record in `value` that a kernel could write to."""
    if isinstance(value, tuple):
        for item in value:
            yield from _writable_arrays(item)
    elif isinstance(value, np.ndarray | np.void) and value.flags.writeable:
        yield as_bytes(np.asarray(value))


def _with_python_numbers(value: Any) -> Any:
    """Return `value` with NumPy's numbers as Python's, as machine code returns them."""
    if type(value) is tuple:
        return tuple(map(_with_python_numbers, value))
    return value.item() if isinstance(value, np.number | np.bool_) else value
