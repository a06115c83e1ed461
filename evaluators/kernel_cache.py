"""Compiled kernels on disk. Machines that are alike can share the folder, on a network file system too.

The folder's name holds all that the code depends on. Each file is written whole, never changed, and has a checksum.
"""

import hashlib
import logging
import os
import shutil
import sys
import time
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path

import llvmlite
import llvmlite.binding
import numba
import numpy as np

log = logging.getLogger("explorer.kernels")

UNUSED_DAYS, MOST_FOLDERS = 30, 16
_HEX = "[0-9a-f]" * 16
_CHECKSUM_BYTES = 32

refusals: set[str] = set()  # why files could not be written


@cache
def source_digest() -> str:
    """A fingerprint of all kernels. Numba's own cache misses an edit to a callee in another file."""
    digest, root = hashlib.sha256(), Path(__file__).parent
    for path in sorted(path for kind in ("*.py", "*.csv") for path in root.rglob(kind)):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]


def _machine() -> list[object]:
    llvm, settings = llvmlite.binding, vars(numba.config)
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on some systems, and then uses none
        features = ""
    processor = settings["CPU_NAME"] or llvm.get_host_cpu_name(), settings["CPU_FEATURES"]
    options = [settings[name] for name in ("OPT", "BOUNDSCHECK", "LOOP_VECTORIZE", "SLP_VECTORIZE", "ENABLE_AVX")]
    libraries = sys.version_info[:2], numba.__version__, llvmlite.__version__, np.__version__
    return [llvm.get_process_triple(), processor, features if processor[1] is None else "", options, libraries]


@cache
def cache_folder() -> Path | None:
    """The folder for these kernels on this kind of machine. It may be read-only, and is None if it cannot be made."""
    roots = (os.environ.get(name) for name in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "LOCALAPPDATA"))
    key = hashlib.sha256(f"{source_digest()}{_machine()}".encode()).hexdigest()[:16]
    try:
        folder = Path(next(filter(None, roots), None) or Path.home() / ".cache") / "ship-explorer" / f"kernels-{key}"
        if not folder.is_dir():
            folder.mkdir(parents=True, exist_ok=True)
            prune(folder.parent)
    except (OSError, RuntimeError):
        return None
    with suppress(OSError):
        os.utime(folder)  # marks it as in use
    return folder


def is_writable() -> bool:
    """Return whether kernels can be added to the cache."""
    folder = cache_folder()
    return folder is not None and os.access(folder, os.W_OK)


def prune(root: Path) -> None:
    """Remove the folders that have not been used for long, or longest. Earlier releases had one under each host."""
    with suppress(OSError):
        folders = [
            *root.glob(f"kernels-{_HEX}"),
            *(path for path in root.glob(f"*/{_HEX}") if any(path.glob("*/*.nbi"))),
        ]
        for place, (used, folder) in enumerate(sorted(((one.stat().st_mtime, one) for one in folders), reverse=True)):
            if place >= MOST_FOLDERS or time.time() - used > UNUSED_DAYS * 86_400:
                shutil.rmtree(folder, ignore_errors=True)


def is_whole(stored: bytes) -> bool:
    return hashlib.sha256(stored[_CHECKSUM_BYTES:]).digest() == stored[:_CHECKSUM_BYTES]


def read(name: str) -> bytes | None:
    """None for a file that is absent or damaged, so that its kernel is compiled again."""
    try:
        stored = (folder / name).read_bytes() if (folder := cache_folder()) else b""
    except OSError:
        return None
    return stored[_CHECKSUM_BYTES:] if is_whole(stored) else None


def write(name: str, content: bytes) -> None:
    if (folder := cache_folder()) is None:
        return
    temporary = folder / f".{uuid.uuid4().hex}.tmp"
    try:
        temporary.write_bytes(hashlib.sha256(content).digest() + content)
        temporary.replace(folder / name)
    except OSError as error:
        with suppress(OSError):
            temporary.unlink()
        if (cause := error.strerror or str(error)) not in refusals:
            refusals.add(cause)
            log.warning("Kernels cannot be kept in %s: %s. NUMBA_CACHE_DIR names another folder.", folder, cause)
