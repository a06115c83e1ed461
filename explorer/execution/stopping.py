"""End a run cleanly on Ctrl-C, SIGTERM, SIGHUP or a time limit."""

import os
import select
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

INTERRUPTED = "interrupted"
OUT_OF_TIME = "time limit reached"
WRITING_SHARE, LONGEST_WRITING_S = 0.2, 60.0  # of a time limit, kept back for writing the results
_STDOUT, _STDERR = 1, 2


class StoppedError(Exception):
    """Raised between two pieces of work. Its message is the reason."""


class Stop:
    """`started` is when `max_time_s` began to run, on the monotonic clock.

    With `needs_progress` the time limit waits for `note_progress`. Each run of a chain then gets further than the
    last, even if starting takes longer than the limit.
    """

    def __init__(self, max_time_s: float | None = None, started: float = 0.0, *, needs_progress: bool = False) -> None:
        self.writing_s = 0.0 if max_time_s is None else min(WRITING_SHARE * max_time_s, LONGEST_WRITING_S)
        self._deadline = None if max_time_s is None else started + max_time_s - self.writing_s
        self._needs_progress = needs_progress
        self._signalled = False

    def note_progress(self) -> None:
        """Note that this run has done work which its checkpoint will keep."""
        self._needs_progress = False

    def _is_out_of_time(self) -> bool:
        return self._deadline is not None and time.monotonic() > self._deadline

    def check(self) -> None:
        if self._signalled:
            raise StoppedError(INTERRUPTED)
        if self._is_out_of_time() and not self._needs_progress:
            raise StoppedError(OUT_OF_TIME)

    def _on_signal(self, *_: Any) -> None:
        self._signalled = True
        signal.signal(signal.SIGINT, signal.default_int_handler)  # a second Ctrl-C ends the program at once

    @contextmanager
    def on_signals(self) -> Iterator[None]:
        """Turn signals into a stop at the next `check`. Only the main thread receives them."""
        before = {number: signal.signal(number, self._on_signal) for number in _stop_signals()}
        try:
            yield
        finally:
            if self._signalled:
                _discard_unread_output()
            for number, handler in before.items():
                signal.signal(number, handler)


def _stop_signals() -> list[signal.Signals]:
    """Return the signals that stop a run in this thread. Windows has no SIGHUP, and nohup asks to ignore it."""
    if threading.current_thread() is not threading.main_thread():
        return []
    numbers = [signal.SIGINT, signal.SIGTERM]
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    return numbers


def _discard_unread_output() -> None:
    """Send stdout and stderr to the null device if the signal took their reader too, so that printing cannot fail."""
    for descriptor in (_STDOUT, _STDERR):
        if _has_lost_its_reader(descriptor):
            with Path(os.devnull).open("wb") as null:
                os.dup2(null.fileno(), descriptor)


def _has_lost_its_reader(descriptor: int) -> bool:
    """Return whether this is a terminal that has hung up, or a pipe that is closed at its other end."""
    if not hasattr(select, "poll"):  # Windows
        return False
    try:
        os.write(descriptor, b"")
    except OSError:
        return True
    poll = select.poll()
    poll.register(descriptor, select.POLLOUT)
    return any(events & (select.POLLERR | select.POLLHUP) for _, events in poll.poll(0))
