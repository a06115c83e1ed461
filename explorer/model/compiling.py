"""Compile the kernels once for each kind of machine, share the work between two processes, and tell the user."""

import gc
import logging
import os
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext, suppress
from functools import cache, partial
from typing import Any

from locket import LockError

from evaluators import kernel_cache, warm_up
from evaluators.linking import NotInCacheError, cache_only, on_compiling
from evaluators.small_jobs import when_compiling
from evaluators.warm_up import Jobs, Needs
from explorer.locking import locked
from explorer.model.second_process import listen_to_first_process, second_process
from explorer.model.second_process import usable_cores as usable_cores

log = logging.getLogger(__name__)

RARE_COLLECTIONS = (200_000, 20, 20)  # thresholds for the garbage collector


def load_kernels(*, scheduled: bool, with_network: bool = False) -> None:
    """Load the kernels that every evaluation calls, and compile those that the cache lacks.

    Those that schedule a battery, and those of the network, are left out until a study needs them. In a small job,
    all this waits until the interpreter gives up.
    """
    when_compiling(partial(_load, Needs(scheduled, with_network)))


def announcing_compilation() -> AbstractContextManager[Any]:
    """Return a context manager that tells the user if a kernel has to be compiled inside it."""
    return on_compiling(_announce)


def compile_as_second_process() -> None:
    """Do the jobs that the first process has not taken, and end."""
    study_needs = listen_to_first_process()
    with _rare_garbage_collection():
        for name, job in warm_up.common_callees().items():
            if not study_needs.done():  # once they are known, the study's own order is better
                _do_unclaimed({name: job})
        needs = Needs(*study_needs.result())
        _do_unclaimed(warm_up.callees(needs) | warm_up.entry_points(needs) | warm_up.likely_entry_points())
    os._exit(0)  # a normal exit would wait for the listening thread's hold on the standard input


@cache
def _announce() -> None:
    """Say, once in a process, that the kernels are being compiled."""
    is_kept = kernel_cache.is_writable()
    later = "They are cached after that." if is_kept else "No cache folder can be written to keep them."
    log.info("Compiling the kernels, which takes about a minute. %s", later)


@cache
def _load(needs: Needs) -> None:
    """Load the kernels for these `needs`, compiling those that are missing together with a second process."""
    missing = {name: job for name, job in warm_up.entry_points(needs).items() if not _loads_from_cache(job)}
    if not missing:
        return
    _announce()
    with _rare_garbage_collection(), second_process(needs):
        _do_unclaimed(warm_up.callees(needs) | missing)
        for name, job in missing.items():  # load what the other process has compiled, or compile it if that failed
            with _claim(name, wait=True):
                job()


def _loads_from_cache(job: Callable[[], object]) -> bool:
    """Load a job's kernel if that needs no compiling, and return whether it did."""
    try:
        with cache_only():
            job()
    except NotInCacheError:
        return False
    return True


def _do_unclaimed(jobs: Jobs) -> None:
    """Do each job in turn, but pass over those that another process is doing."""
    for name, job in jobs.items():
        with suppress(LockError), _claim(name, wait=False):
            job()


def _claim(name: str, *, wait: bool) -> AbstractContextManager[object]:
    """Return a context manager that keeps other processes off this job. Without `wait`, it may raise `LockError`."""
    folder = kernel_cache.cache_folder()
    return locked(folder / f"{name}.lock", wait=wait) if folder else nullcontext()


@contextmanager
def _rare_garbage_collection() -> Iterator[None]:
    """Run the garbage collector seldom in this block: the compiler makes many objects, and little garbage."""
    before = gc.get_threshold()
    gc.set_threshold(*RARE_COLLECTIONS)
    try:
        yield
    finally:
        gc.set_threshold(*before)
