"""Keep other processes out, where the file system can."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import locket


@contextmanager
def locked(file: Path, *, wait: bool) -> Iterator[bool]:
    """Whether the lock holds: some Lustre and NFS mounts have none. Raises `locket.LockError` if another has it.

    The system frees a lock when its process ends, however it does.
    """
    lock = locket.lock_file(str(file), timeout=None if wait else 0)
    try:
        lock.acquire()
    except OSError:
        lock = None
    try:
        yield lock is not None
    finally:
        if lock:
            lock.release()
