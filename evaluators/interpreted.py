"""Run a kernel as plain Python with the arithmetic of compiled code, for `NUMBA_DISABLE_JIT=1`.

Kernels count on NaN and infinity where Python raises: in `sqrt(-1.0)`, `log(0.0)` and `1.0 / 0.0`. NumPy's scalars and
functions behave as compiled code does, so they stand in for Python's floats and for `math`.
"""

import math
from collections.abc import Callable
from functools import cache, wraps
from types import FunctionType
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


def _truncated(value: float) -> int:
    """Stand in for `int`, which raises on NaN. Compiled code gives some index, and the NaN goes on in the result."""
    return int(value) if math.isfinite(value) else 0


def _with_numpy_floats(value: Any) -> Any:
    """Return `value` with Python's floats as NumPy's, also within a plain tuple."""
    if type(value) is tuple:
        return tuple(map(_with_numpy_floats, value))
    return np.float64(value) if type(value) is float else value


def _with_numpy_functions(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return a copy of `function` that sees NumPy's functions under the names it imported from `math`."""
    names = {
        name: _IN_PLACE_OF_MATH.get(value, value) if isinstance(value, type(math.sqrt)) else value
        for name, value in function.__globals__.items()
    }
    names["int"] = _truncated
    return FunctionType(function.__code__, names, function.__name__, function.__defaults__, function.__closure__)


def interpreted(function: Callable[..., Any]) -> Callable[..., Any]:
    """Return `function` as a kernel that is not compiled. It runs the same lines, so breakpoints and coverage work."""
    # Not before the first call: the module has yet to define the names that come after this function.
    copy = cache(lambda: _with_numpy_functions(function))

    @wraps(function)
    def call(*arguments: Any, **named: Any) -> Any:
        named = {name: _with_numpy_floats(value) for name, value in named.items()}
        with np.errstate(all="ignore"):
            return _with_numpy_floats(copy()(*_with_numpy_floats(arguments), **named))

    return call
