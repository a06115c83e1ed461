"""Run a kernel as plain Python with the arithmetic of compiled code, for small jobs and `NUMBA_DISABLE_JIT=1`.

Kernels count on NaN and infinity where Python raises: in `sqrt(-1.0)`, `log(0.0)` and `1.0 / 0.0`. NumPy's scalars and
functions behave as compiled code does, so they stand in for Python's floats and for `math`.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from functools import cache, wraps
from time import monotonic
from types import BuiltinFunctionType, FunctionType
from typing import Any

import numpy as np

_IN_PLACE_OF_MATH: dict[Any, Any] = {
    math.atan: np.arctan,
    math.atan2: np.arctan2,
    math.cos: np.cos,
    math.exp: np.exp,
    math.log: np.log,
    math.log10: np.log10,
    math.sin: np.sin,
    math.sqrt: np.sqrt,
    math.tanh: np.tanh,
}

_deadline: ContextVar[float] = ContextVar("deadline", default=math.inf)


class OutOfTimeError(Exception):
    """An interpreted kernel was left at its deadline. It may have written to its arguments."""


@contextmanager
def deadline(moment: float) -> Iterator[None]:
    """Have this thread's interpreted kernels raise `OutOfTimeError` once `time.monotonic` passes `moment`."""
    token = _deadline.set(moment)
    try:
        yield
    finally:
        _deadline.reset(token)


def _check_deadline() -> None:
    if monotonic() > _deadline.get():
        raise OutOfTimeError


def _checked_range(*bounds: int) -> range:
    """Stand in for `range`, so that nested loops heed the deadline even if they call no kernel."""
    _check_deadline()
    return range(*bounds)


def _truncated(value: float) -> int:
    """Stand in for `int`, which raises on NaN. Compiled code gives some index, and the NaN goes on in the result."""
    return int(value) if math.isfinite(value) else 0


def _with_numpy_floats(value: Any) -> Any:
    """Return `value` with Python's floats as NumPy's, also within a plain tuple."""
    if type(value) is tuple:
        return tuple(map(_with_numpy_floats, value))
    return np.float64(value) if type(value) is float else value


def _stand_in(value: Any) -> Any:
    """Return what an interpreted kernel sees in place of a global `value` of its module."""
    if isinstance(value, FunctionType):
        return vars(value).get("interpreted", value)
    return _IN_PLACE_OF_MATH.get(value, value) if isinstance(value, BuiltinFunctionType) else value


def _with_stand_ins(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return a copy of `function` that calls NumPy in place of `math`, and other kernels as plain Python."""
    names = {name: _stand_in(value) for name, value in function.__globals__.items()}
    names |= {"int": _truncated, "range": _checked_range}
    return FunctionType(function.__code__, names, function.__name__, function.__defaults__, function.__closure__)


def _as_callee(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return `function` as other interpreted kernels call it, with NumPy's warnings off already."""
    # Not before the first call: the module has yet to define the names that come after this function.
    copy = cache(lambda: _with_stand_ins(function))

    def call(*arguments: Any, **named: Any) -> Any:
        _check_deadline()
        if named:
            named = {name: _with_numpy_floats(value) for name, value in named.items()}
        return _with_numpy_floats(copy()(*map(_with_numpy_floats, arguments), **named))

    return call


def interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return `function` as a kernel that is not compiled. It runs the same lines, so breakpoints and coverage work."""
    callee = _as_callee(function)

    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        with np.errstate(all="ignore"):
            return callee(*arguments, **named)

    vars(call)["interpreted"] = callee
    return call
