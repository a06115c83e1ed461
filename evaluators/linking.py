"""Compile each kernel only as far as LLVM's code, and optimise it once: inside the kernel that Python calls.

Numba would optimise it and make machine code of it, and then link it and do both again inside every caller up the
chain. This is the one module that imports from `numba.core`, which is private, and the reason for the bounds on Numba's
version.
"""

import hashlib
import inspect
import pickle
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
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

_NUMBA_PREFIX = "_ZN"  # of the functions that Numba names

_bitcode: dict[str, bytes] = {}  # by name, for each callee that this process has compiled or read
_may_compile = ContextVar("may_compile", default=True)


class NotInCacheError(Exception):
    """A kernel would have to be compiled, inside `cache_only`. Nothing of it has run."""


@contextmanager
def cache_only() -> Iterator[None]:
    """Have this thread's calls of kernels raise `NotInCacheError` where they would start the compiler."""
    token = _may_compile.set(False)
    try:
        yield
    finally:
        _may_compile.reset(token)


class _Listener(event.Listener):
    def __init__(self, notify: Callable[[], None]) -> None:
        self._notify = notify

    def on_start(self, _: Any) -> None:
        self._notify()

    def on_end(self, _: Any) -> None:
        pass


def on_compiling(notify: Callable[[], None]) -> AbstractContextManager[Any]:
    """Return a block in which `notify` is called whenever the compiler starts on a function."""
    return event.install_listener("numba:compile", _Listener(notify))


class _Library(JITCodeLibrary):
    """The LLVM code of one kernel, which only declares the kernels that it calls."""

    def __init__(self, codegen: Any, name: str) -> None:
        super().__init__(codegen, name)
        self.callees: set[str] = set()  # the names of all that it calls, directly or not

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _Part(_Library):
    """A kernel that another calls. It is neither optimised nor made into machine code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True

    def as_bitcode(self, numba_name: str) -> bytes:
        """Return the code, with the kernel that Numba calls `numba_name` under this library's name."""
        self._ensure_finalized()
        self._final_module.get_function(numba_name).name = self.name
        for function in self._final_module.functions:
            # Numba numbers its own helpers anew in each process, so one name may stand for two of them.
            if function.name.startswith(_NUMBA_PREFIX) and not function.is_declaration:
                function.linkage = "internal"
        return bytes(self._final_module.as_bitcode())


class _Whole(_Library):
    """A kernel that Python calls, with all its callees."""

    def _optimize_final_module(self) -> None:
        if self.callees:
            self._final_module.link_in(_linked(sorted(self.callees)))
        # Once LLVM knows all callers of a kernel, it can drop the arguments and the checks that none needs.
        for name in self.callees:
            self._final_module.get_function(name).linkage = "internal"
        super()._optimize_final_module()


def _linked(names: Sequence[str]) -> Any:
    """Return one LLVM module with these callees. It joins halves, since each link reads all that is there already."""
    if len(names) == 1:
        return parse_bitcode(_bitcode[names[0]])
    middle = len(names) // 2
    module = _linked(names[:middle])
    module.link_in(_linked(names[middle:]))
    return module


class _WholeCompiler(compiler.Compiler):
    def __init__(self, typing: Any, target: Any, _: Any, arguments: Any, *others: Any) -> None:
        library = _Whole(target.codegen(), "kernel")
        library.enable_object_caching()
        super().__init__(typing, target, library, _Arguments(arguments), *others)


class _Arguments(tuple[Any, ...]):
    def __repr__(self) -> str:
        return "arguments"  # Numba prints them at every pass, and a ship's record takes long to print


class _TypingContext:
    """Numba's typing context, but it types each operation on plain numbers once. Callees compile a tenth sooner."""

    def __init__(self) -> None:
        self._resolve = cpu_target.typing_context.resolve_function_type
        self._resolve_once = cache(lambda function, arguments: self._resolve(function, arguments, {}))

    def __getattr__(self, name: str) -> Any:
        return getattr(cpu_target.typing_context, name)

    def resolve_function_type(self, function: Any, arguments: Sequence[Any], named: Any) -> Any:
        if named or not all(isinstance(one, numba.types.Number | numba.types.Boolean) for one in arguments):
            return self._resolve(function, arguments, named)
        return self._resolve_once(function, tuple(arguments))


_typing_context = cache(_TypingContext)  # made on first use, since Numba takes a while to set up its own


class _Callee(NamedTuple):
    """A kernel as its callers see it. Its code is in `_bitcode`."""

    name: str
    returns: Any  # a Numba type
    callees: frozenset[str]


def _name_of(function: Callable[..., Any], arguments: Sequence[Any]) -> str:
    """Return a name for the function with these types that is the same in every process, unlike Numba's own."""
    digest = hashlib.sha256(" ".join([function.__module__, *map(str, arguments)]).encode())
    return f"{function.__name__}-{digest.hexdigest()[:16]}"


def _read_callee(name: str) -> _Callee | None:
    """Return a callee from the cache, or None unless it is there with all that it calls."""
    if (stored := kernel_cache.read(f"{name}.type")) is None:
        return None
    returns, callees = pickle.loads(stored)
    for needed in {name, *callees} - _bitcode.keys():
        if (code := kernel_cache.read(f"{needed}.bc")) is None:
            return None
        _bitcode[needed] = code
    return _Callee(name, returns, callees)


class Kernel:
    """A function, compiled with these `options` of `numba.njit` for each set of argument types that it meets."""

    def __init__(self, function: Callable[..., Any], options: dict[str, Any]) -> None:
        self._function = function
        self._options = options
        self._dispatcher: Any = None
        self.as_callee = cache(self._as_callee)

    def for_python(self) -> Any:
        """Return the function that Python calls. It is made on first use, since most kernels never need one."""
        return self._dispatcher or self._make_dispatcher()

    @global_compiler_lock
    def _make_dispatcher(self) -> Any:
        if self._dispatcher is None:  # or another thread was first
            dispatcher: Any = numba.njit(pipeline_class=_WholeCompiler, **self._options)(self._function)
            dispatcher._cache = _MachineCodeCache(self._function)
            self._dispatcher = dispatcher
        return self._dispatcher

    @global_compiler_lock
    def _as_callee(self, *arguments: Any) -> _Callee:
        """Return what a calling kernel needs to know of this one, for these types of `arguments`."""
        name = _name_of(self._function, arguments)
        return _read_callee(name) or self._compile_callee(name, arguments)

    def _compile_callee(self, name: str, arguments: Sequence[Any]) -> _Callee:
        typing, target = _typing_context(), cpu_target.target_context
        library = _Part(target.codegen(), name)
        flags: Any = compiler.Flags()
        cpu_target.options.parse_as_flags(flags, self._options | {"nopython": True, "no_cpython_wrapper": True})
        flags.no_compile = True
        with event.trigger_event("numba:compile"):
            compiled = compiler.compile_extra(
                typing, target, self._function, _Arguments(arguments), None, flags, {}, library
            )
        _bitcode[name] = library.as_bitcode(compiled.fndesc.mangled_name)
        callee = _Callee(name, compiled.signature.return_type, frozenset(library.callees))
        if not library.has_dynamic_globals:  # those are addresses in this process
            kernel_cache.write(f"{name}.bc", _bitcode[name])
            kernel_cache.write(f"{name}.type", serialize.dumps((callee.returns, callee.callees)))
        return callee

    def register_lowering(self, name: Callable[..., Any]) -> None:
        """Tell Numba to compile a call of `name` in any other kernel as a call of this one."""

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
            context.active_code_library.callees |= {callee.name, *callee.callees}
            kind = convention.get_function_type(callee.returns, signature.args)
            declared = cgutils.get_or_insert_function(builder.module, kind, callee.name)
            status, result = convention.call_function(builder, declared, callee.returns, signature.args, values)
            with cgutils.if_unlikely(builder, status.is_error):
                convention.return_status_propagate(builder, status)
            return result


class _MachineCodeCache(NullCache):
    """Keeps machine code in `kernel_cache`. Numba's cache is keyed on files' paths and times, and checks nothing."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function = function

    def load_overload(self, arguments: Any, target: Any) -> Any:
        if (stored := kernel_cache.read(f"{_name_of(self._function, arguments)}.o")) is None:
            if not _may_compile.get():
                raise NotInCacheError
            return None
        rtsys.initialize(target)
        return compiler.CompileResult._rebuild(target, *pickle.loads(stored))

    def save_overload(self, arguments: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:
            kernel_cache.write(f"{_name_of(self._function, arguments)}.o", serialize.dumps(compiled._reduce()))
