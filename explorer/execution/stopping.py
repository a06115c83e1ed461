"""End a run cleanly on Ctrl-C, SIGTERM or a time limit."""

import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

INTERRUPTED = "interrupted"
OUT_OF_TIME = "time limit reached"
WRITING_SHARE, LONGEST_WRITING_S = 0.2, 60.0  # of a time limit, kept back for writing the results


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
        numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
        before = {number: signal.signal(number, self._on_signal) for number in numbers}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)
