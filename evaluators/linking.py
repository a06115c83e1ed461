"""Compile each kernel only as far as LLVM's code, and optimise it once: inside the kernel that Python calls.

Numba would optimise it and make machine code of it, and then do both again inside every caller up the chain. This is
the one module that uses Numba's private names, and the reason for the bounds on its version.
"""

import hashlib
import inspect
import pickle
import re
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any, NamedTuple

import numba
from llvmlite.binding import parse_bitcode
from numba.core import cgutils, compiler, event, serialize
from numba.core.caching import NullCache
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys
from numba.extending import lower_builtin, type_callable

from evaluators import kernel_cache

_CALLEE = re.compile(r"\w+-[0-9a-f]{16}")


class _Unoptimised(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class _Whole(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        """Once LLVM knows all callers of a kernel, it can drop the arguments and the checks that none needs."""
        for function in self._final_module.functions:
            if _CALLEE.fullmatch(function.name):
                function.linkage = "internal"
        super()._optimize_final_module()


class _WholeCompiler(compiler.Compiler):
    def __init__(self, typing: Any, target: Any, _: Any, *others: Any) -> None:
        library = _Whole(target.codegen(), "kernel")
        library.enable_object_caching()
        super().__init__(typing, target, library, *others)


class _Arguments(tuple[Any, ...]):
    def __repr__(self) -> str:
        return "arguments"  # Numba prints them at every pass, and a ship's record takes long to print


class _Callee(NamedTuple):
    name: str
    returns: Any
    library: Any


def _name_of(function: Callable[..., Any], arguments: Sequence[Any]) -> str:
    """The same in every process, unlike Numba's own."""
    digest = hashlib.sha256(" ".join([function.__module__, *map(str, arguments)]).encode())
    return f"{function.__name__}-{digest.hexdigest()[:16]}"


class Kernel:
    """A function, compiled with these `options` of `numba.njit` for each set of argument types that it meets."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._function, self._options = function, options
        self.as_callee, self.for_python = cache(self._as_callee), cache(self._for_python)

    def _for_python(self) -> Callable[..., Any]:
        dispatcher: Any = numba.njit(pipeline_class=_WholeCompiler, **self._options)(self._function)
        dispatcher._cache = _MachineCodeCache(self._function)
        return dispatcher

    @global_compiler_lock
    def _as_callee(self, *arguments: Any) -> _Callee:
        name, target = _name_of(self._function, arguments), cpu_target.target_context
        library = _Unoptimised(target.codegen(), name)
        if stored := kernel_cache.read(f"{name}.bc"):
            returns, bitcode = pickle.loads(stored)
            library._shared_module, library._finalized = parse_bitcode(bitcode), True
            return _Callee(name, returns, library)
        flags: Any = compiler.Flags()
        cpu_target.options.parse_as_flags(flags, self._options | {"nopython": True, "no_cpython_wrapper": True})
        flags.no_compile = True
        with event.trigger_event("numba:compile"):
            compiled = compiler.compile_extra(
                cpu_target.typing_context, target, self._function, _Arguments(arguments), None, flags, {}, library
            )
        library._final_module.get_function(compiled.fndesc.mangled_name).name = name
        returns, module = compiled.signature.return_type, library._get_module_for_linking()
        if not library.has_dynamic_globals:
            kernel_cache.write(f"{name}.bc", serialize.dumps((returns, module.as_bitcode())))
        return _Callee(name, returns, library)

    def stand_behind(self, name: Callable[..., Any]) -> None:
        """Have a call of `name` in any other kernel run this one."""

        @type_callable(name)
        def _type(_: Any) -> Callable[..., Any]:
            def signature(*given: Any) -> Any:
                arguments = [numba.types.unliteral(one) for one in given]
                return self.as_callee(*arguments).returns(*arguments)

            signature.pysig = inspect.signature(self._function)  # type: ignore[attr-defined]
            return signature

        @lower_builtin(name, numba.types.VarArg(numba.types.Any))
        def _call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            callee, convention = self.as_callee(*signature.args), context.call_conv
            context.add_linking_libs([callee.library])
            kind = convention.get_function_type(callee.returns, signature.args)
            declared = cgutils.get_or_insert_function(builder.module, kind, callee.name)
            status, result = convention.call_function(builder, declared, callee.returns, signature.args, values)
            with cgutils.if_unlikely(builder, status.is_error):
                convention.return_status_propagate(builder, status)
            return result


class _MachineCodeCache(NullCache):
    """In place of Numba's, which is keyed on paths and times of files, and trusts what it reads."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, arguments: Any, target: Any) -> Any:
        if (stored := kernel_cache.read(f"{_name_of(self._function, arguments)}.o")) is None:
            return None
        rtsys.initialize(target)
        return compiler.CompileResult._rebuild(target, *pickle.loads(stored))

    def save_overload(self, arguments: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:
            kernel_cache.write(f"{_name_of(self._function, arguments)}.o", serialize.dumps(compiled._reduce()))
