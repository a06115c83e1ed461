"""How a function becomes a kernel."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from evaluators.interpreted import interpreted
from evaluators.linking import Kernel
from evaluators.small_jobs import may_interpret, run_in_small_job

Function = TypeVar("Function", bound=Callable[..., Any])

IS_DISABLED = bool(vars(numba.config)["DISABLE_JIT"])


def _compile(function: Function, *, allocates: bool, inlined: bool = False) -> Function:
    plain = interpreted(function)
    if IS_DISABLED:
        return cast(Function, plain)
    # No fastmath: kernels use NaN for "not given" and infinity for "cannot".
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = Kernel(function, options | {"forceinline": inlined, "_nrt": allocates})

    @wraps(plain)  # with its attributes, by which interpreted kernels find each other
    def call(*arguments: Any, **named: Any) -> Any:
        machine_code = compiled.for_python()
        if not may_interpret():
            return machine_code(*arguments, **named)
        return run_in_small_job(
            partial(machine_code, *arguments, **named),
            partial(plain, *arguments, **named),
            (*arguments, *named.values()),
        )

    compiled.register_lowering(call)
    vars(call)["kernel"] = compiled
    return cast(Function, call)


def compile_ahead(function: Callable[..., Any], *arguments: Any) -> None:
    """Compile what another kernel's call of `function` with such `arguments` will need. Nothing runs."""
    if compiled := vars(function).get("kernel"):
        compiled.as_callee(*map(numba.typeof, arguments))


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so pays for no reference counting."""
    return _compile(function, allocates=False)


def inlined_kernel(function: Function) -> Function:
    """A kernel on the path of every step. Inlining all kernels would take much longer to compile."""
    return _compile(function, allocates=False, inlined=True)


def array_or_kernel(function: Function) -> Function:
    """A formula that kernels call on numbers, and Python on arrays."""
    return register_jitable(error_model="numpy")(function)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that creates arrays. Keep these out of the step loop."""
    return _compile(function, allocates=True)
