"""Start or join a Dask cluster."""

import logging
import signal
from collections.abc import Callable
from contextlib import ExitStack, suppress
from multiprocessing import resource_tracker
from typing import NamedTuple

import dask
from distributed import Client, LocalCluster

from explorer.errors import ResourceError
from explorer.execution.placement import Placement

log = logging.getLogger(__name__)

CONNECT_S = 15.0
# Ctrl-C reaches the whole process group. The driver alone decides how to stop.
_IGNORE_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"
_RARE_COLLECTIONS = "import gc; gc.set_threshold(200_000, 20, 20)"
# The workers have all the cores, so whatever Dask spends on watching itself comes out of the search.
FRUGAL = {
    "distributed.worker.profile.enabled": False,
    "distributed.admin.tick.limit": "1h",
    "distributed.admin.tick.interval": "1s",
    "distributed.admin.system-monitor.interval": "10s",
    "distributed.admin.system-monitor.gil.enabled": False,
}


class Connection(NamedTuple):
    client: Client
    planned: int = 0  # the workers that its cluster may grow to
    tend: Callable[[int], None] = lambda tasks: None  # called every few seconds with the number of tasks out


def _start_tracker_deaf_to_hangup() -> None:
    """Start Python's resource tracker with SIGHUP blocked. It survives Ctrl-C, but a hangup ends it in tracebacks."""
    if not hasattr(signal, "SIGHUP"):  # Windows
        return
    blocked_before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGHUP])
    try:
        resource_tracker.ensure_running()
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked_before)


def _local_cluster(workers: int, stack: ExitStack) -> LocalCluster:
    _start_tracker_deaf_to_hangup()
    stack.enter_context(dask.config.set(FRUGAL))
    cluster = LocalCluster(
        n_workers=workers,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address=None,
        memory_limit=0,
        silence_logs=logging.CRITICAL,
        preload=[f"{_IGNORE_CTRL_C}; {_RARE_COLLECTIONS}"],
    )
    log.info("Started %d local workers.", workers)

    @stack.callback
    def close() -> None:
        with suppress(TimeoutError):  # on a busy machine, a worker may outlast Dask's patience; it is killed by then
            cluster.close()

    return cluster


def _hush_dask(stack: ExitStack) -> None:
    """Dask logs tracebacks for a lost connection, which the driver reports in its own words."""
    for name in ("distributed.batched", "distributed.client", "distributed.utils", "tornado.application"):
        logger = logging.getLogger(name)
        stack.callback(logger.setLevel, logger.level)
        logger.setLevel(logging.CRITICAL)


def connect(placement: Placement, local_workers: int, stack: ExitStack) -> Connection:
    """`stack` closes all that was opened here."""
    if placement.client:
        return Connection(placement.client)
    _hush_dask(stack)
    if placement.scheduler:
        try:
            client = Client(placement.scheduler, timeout=CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise ResourceError(f"The scheduler at {placement.scheduler} cannot be reached: {error}") from None
        return Connection(_closed_by(stack, client))
    if placement.cluster:
        from explorer.execution.jobqueue import start_jobs

        jobs = start_jobs(placement.cluster, stack)
        return Connection(_closed_by(stack, Client(jobs.cluster, set_as_default=False)), jobs.most_threads, jobs.tend)
    cluster = _local_cluster(local_workers, stack)
    return Connection(_closed_by(stack, Client(cluster, set_as_default=False)), local_workers)


def _closed_by(stack: ExitStack, client: Client) -> Client:
    """Without making it the default meanwhile, and without waiting long for a lost scheduler."""

    @stack.callback
    def close() -> None:
        with suppress(OSError, TimeoutError):
            client.close(timeout=5)

    return client
