"""Write to the terminal. Results go to stdout, everything else to stderr, and users' text is never taken for markup."""

import json
import logging
import math
import os
import re
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

if TYPE_CHECKING:
    from explorer.results.passes import PhaseProgress

STARTED = time.monotonic()
PLAIN_PROGRESS_S = 10.0  # between lines of progress in a log file
FIRST_PROGRESS_S = 1.0  # from the line before to the first of a phase
WIDE = 100_000  # columns: wide enough to measure any table


def _harmless(text: str) -> str:
    """Control characters in a name could move the cursor or recolour the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", lambda match: repr(match[0])[1:-1], text)


def say(text: str = "") -> None:
    print(_harmless(text))


def tell(text: str) -> None:
    """Write to stderr. A log that cannot be written is no reason to lose a run."""
    try:
        print(_harmless(text), file=sys.stderr, flush=True)
    except OSError:
        discard(sys.stderr)


def discard(stream: TextIO) -> None:
    """Send a failed stream to the null device. Python would else fail on its buffer again as it exits."""
    with suppress(OSError), Path(os.devnull).open("wb") as null:
        os.dup2(null.fileno(), stream.fileno())


class _ToStderr(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        tell(record.getMessage())


_HANDLER = _ToStderr()


def show_log() -> None:
    logger = logging.getLogger("explorer")
    logger.setLevel(logging.INFO)
    logger.addHandler(_HANDLER)


def print_table(headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: Sequence[int] = (0,)) -> None:
    """No cell is ever cut or folded: a number must be read whole."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True, padding=(0, 1, 0, 0))
    for index, header in enumerate(headers):
        table.add_column(Text(_harmless(header)), justify="left" if index in text_columns else "right", no_wrap=True)
    for row in rows:
        table.add_row(*(Text(_harmless(cell)) for cell in row))
    Console(width=WIDE, highlight=False).print(table)


def _strict(value: Any) -> Any:
    if isinstance(value, dict):
        return {str(key): _strict(item) for key, item in value.items()}
    if getattr(getattr(value, "dtype", None), "kind", "") == "M":
        value = value.astype("datetime64[s]").astype(str)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, list | tuple):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(value: Any) -> None:
    print(json.dumps(_strict(value), allow_nan=False, default=str))


def _title(command: str, phase: str) -> str:
    return f"{command}, {phase}" if phase else command


@contextmanager
def progress_bar(command: str) -> Iterator["PhaseProgress"]:
    """A bar with the phase and its time left on a terminal; an occasional line elsewhere."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield _PlainProgress(command)
        return
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeRemainingColumn

    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeRemainingColumn(), "left")
    with Progress(*columns, console=console, transient=True, refresh_per_second=4) as bar:
        task = bar.add_task(command, total=None)

        def show(done: int, total: int, phase: str = "") -> None:
            if bar.tasks[0].description != _title(command, phase):  # each phase has its own pace
                bar.reset(task, total=total, completed=done, description=_title(command, phase))
            bar.update(task, completed=done, total=total)

        yield show


class _PlainProgress:
    """Prints a line soon after a phase begins, and then one now and again."""

    def __init__(self, command: str) -> None:
        self._command = command
        self._phase: str | None = None
        self._began_at, self._done_at_first = 0.0, 0
        self._printed_at = time.monotonic()
        self._pause_s = FIRST_PROGRESS_S

    def __call__(self, done: int, total: int, phase: str = "") -> None:
        now = time.monotonic()
        if self._phase is None:
            self._printed_at = now
        if phase != self._phase or done < self._done_at_first:
            self._phase, self._pause_s = phase, FIRST_PROGRESS_S
            self._began_at, self._done_at_first = now, done
        if now - self._printed_at < self._pause_s:
            return
        line = f"{_title(self._command, phase)}: {done:,} of {total:,}"
        if done > self._done_at_first:
            left_s = (now - self._began_at) * (total - done) / (done - self._done_at_first)
            line += f", about {left_s:,.0f} s left"
            self._pause_s = PLAIN_PROGRESS_S
        tell(line)
        self._printed_at = now
