"""A second process that shares the compiling of the kernels, and never outlives the one that started it.

It leaves its work in the cache. Should it fail, the first process does that work itself.
"""

import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterator
from concurrent.futures import Future
from contextlib import contextmanager, nullcontext, suppress
from contextvars import ContextVar

from evaluators import jit, kernel_cache

Process = subprocess.Popen[bytes]

_PROGRAM = """
import sys
sys.path[:] = sys.argv[1:]
from explorer.model.compiling import compile_as_second_process
compile_as_second_process()
"""

# The process that `head_start` has started, until it is told what the study needs.
_started_early: ContextVar[Process | None] = ContextVar("started_early", default=None)


def usable_cores() -> int:
    """Return the number of cores that this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _start() -> Process | None:
    """Start the second process and return it, or None where it would be of no use or cannot be started."""
    if usable_cores() == 1 or jit.IS_DISABLED or not kernel_cache.is_writable():
        return None
    command = [sys.executable, "-c", _PROGRAM, *sys.path]
    try:
        return subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, bufsize=0
        )
    except OSError:
        return None


@contextmanager
def _running() -> Iterator[Process | None]:
    """Run the process for this block. If we are killed first, it ends because its standard input closes."""
    process = _start()
    if process is None:
        yield None
        return
    with process:
        try:
            yield process
        finally:
            process.kill()


@contextmanager
def head_start() -> Iterator[None]:
    """If the cache is empty, start compiling the kernels that every study needs while this block runs."""
    folder = kernel_cache.cache_folder()
    if folder is None or any(folder.glob("sail_*.o")):
        yield
        return
    with _running() as process:
        token = _started_early.set(process)
        try:
            yield
        finally:
            _started_early.reset(token)


@contextmanager
def second_process(needs: tuple[bool, ...]) -> Iterator[None]:
    """Have a second process work on the kernels for these `needs`. One from `head_start` goes on after this block."""
    early = _started_early.get()
    _started_early.set(None)
    with nullcontext(early) if early else _running() as process:
        if process and process.stdin:
            with suppress(OSError):  # it has died
                process.stdin.write(json.dumps(needs).encode() + b"\n")
        yield


def listen_to_first_process() -> Future[list[bool]]:
    """Return the needs that the first process will send. End this process as soon as that one has gone."""
    needs: Future[list[bool]] = Future()

    def listen() -> None:
        try:
            needs.set_result(json.loads(sys.stdin.readline()))
            sys.stdin.read()
        finally:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    return needs
