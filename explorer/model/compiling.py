"""Have the kernels compiled: once for each kind of machine, on two cores, and with a word to the user."""

import gc
import logging
import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from functools import cache
from typing import Any

from numba.core import event

from evaluators import kernel_cache, warm_up
from explorer.locking import locked

log = logging.getLogger(__name__)

_SECOND_SHARE = """
import gc, sys
gc.set_threshold(200_000, 20, 20)
sys.path[:] = sys.argv[3:]
from evaluators.warm_up import second_share
second_share(scheduled=sys.argv[1] == "True", with_network=sys.argv[2] == "True")
"""


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Announcer(event.Listener):
    announced = False

    def on_start(self, _: Any) -> None:
        if not self.announced:
            self.announced = True
            kept = kernel_cache.cache_folder()
            later = "They are cached after that." if kept else "No cache folder can be written to keep them."
            log.info("Compiling the kernels, which takes a minute or two. %s", later)

    def on_end(self, _: Any) -> None:
        pass


def announcing_compilation() -> AbstractContextManager[Any]:
    """Tell the user if a kernel has to be compiled in this block."""
    return event.install_listener("numba:compile", _Announcer())


@contextmanager
def _second_process(*, scheduled: bool, with_network: bool) -> Iterator[None]:
    """It leaves its work in the cache. Should it fail, this process does that work itself."""
    command = [sys.executable, "-c", _SECOND_SHARE, str(scheduled), str(with_network), *sys.path]
    with ExitStack() as stack:
        process = None
        with suppress(OSError):
            quiet = subprocess.DEVNULL
            process = stack.enter_context(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))
            stack.callback(process.kill)
        yield
        if process and scheduled:
            process.wait()


@cache
def load_kernels(*, scheduled: bool, with_network: bool = False) -> None:
    """Those that schedule a battery, and those of the network, are left out until a study needs them.

    Other processes wait for the one that compiles, and then find the kernels in the cache.
    """
    folder = kernel_cache.cache_folder()
    with ExitStack() as stack:
        stack.enter_context(announcing_compilation())
        if folder and can_keep_kernels() and not _has_kernels(scheduled=scheduled, with_network=with_network):
            stack.enter_context(locked(folder / "compile.lock", wait=True))
            stack.callback(gc.set_threshold, *gc.get_threshold())
            gc.set_threshold(200_000, 20, 20)  # the compiler makes many objects, and little garbage
            if usable_cores() > 1 and not _has_kernels(scheduled=False, with_network=with_network):
                with _second_process(scheduled=scheduled, with_network=with_network):
                    warm_up.first_share(with_network=with_network)
        for with_schedule in (False, True)[: 1 + scheduled]:
            warm_up.load_sailing(scheduled=with_schedule, with_network=with_network)
        warm_up.load_pricing()


def can_keep_kernels() -> bool:
    return bool((folder := kernel_cache.cache_folder()) and os.access(folder, os.W_OK))


def _has_kernels(*, scheduled: bool, with_network: bool) -> bool:
    """Return whether the cache has them. A file's name does not say if it holds the network, so look for its parts."""
    folder = kernel_cache.cache_folder()
    names = ["sail_scheduled-*.o" if scheduled else "sail_unscheduled-*.o"]
    if with_network:
        names.append("_offer_commitment-*.bc" if scheduled else "find_worst-*.bc")
    return bool(folder and all(any(folder.glob(name)) for name in names))
