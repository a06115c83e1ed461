"""How kernels are compiled and where they are cached."""

import hashlib
import os
import platform
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


@cache
def source_digest() -> str:
    """A fingerprint of all kernels. Numba's own cache misses an edit to a callee in another file."""
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(Path(__file__).parent.rglob("*")):
        if path.suffix in (".py", ".csv"):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


@cache
def cache_folder() -> Path | None:
    """This machine's folder for compiled kernels, or None when it cannot be written."""
    roots = (os.environ.get(name) for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"))
    try:
        root = Path(next(filter(None, roots), None) or Path.home() / ".cache")
        # Nodes that share a home folder must not share cache files: Numba can crash on NFS.
        folder = root / "ship-explorer" / platform.node() / source_digest()
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except (OSError, RuntimeError):
        return None
    return folder


def _compile(function: Function, *, allocates: bool, inlined: bool = False) -> Function:
    folder = cache_folder()
    config: Any = numba.config
    callers_folder = config.CACHE_DIR
    config.CACHE_DIR = str(folder or "")
    try:
        # No fastmath: kernels use NaN for "not given" and infinity for "cannot".
        options: dict[str, Any] = {
            "nogil": True,
            "error_model": "numpy",
            "no_cfunc_wrapper": True,
            "forceinline": inlined,
            "_nrt": allocates,
        }
        compiled: Any = numba.njit(cache=folder is not None, **options)(function)
        return compiled
    finally:
        config.CACHE_DIR = callers_folder


def kernel(function: Function) -> Function:
    """Compile a function that allocates nothing, and so pays for no reference counting."""
    return _compile(function, allocates=False)


def inlined_kernel(function: Function) -> Function:
    """A kernel on the path of every step. Inlining all kernels would double the time to compile them."""
    return _compile(function, allocates=False, inlined=True)


def array_or_kernel(function: Function) -> Function:
    """A formula that kernels call on numbers, and Python on arrays."""
    return register_jitable(error_model="numpy")(function)


def allocating_kernel(function: Function) -> Function:
    """Compile a function that creates arrays. Keep these out of the step loop."""
    return _compile(function, allocates=True)
