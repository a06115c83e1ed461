"""Find the files that a batch job writes its output to, and quote their ends."""

import glob
import os
import re
from pathlib import Path

from explorer.errors import shortened
from explorer.execution.batch_systems import BatchSystem, directive

READ_BYTES = 65_536  # from the end of a file
QUOTED_LINES = 20  # Dask writes about ten as it closes, after the cause
LONGEST_LINE = 400  # characters

_JOB_NUMBER = re.compile(r"%[jJA]|\$JOB_ID")
_PYTHON_ERROR = re.compile(r"[\w.]*Error: ")
_OTHER_PLACEHOLDER = re.compile(r"%\d*[a-zA-Z]|\$[A-Z_]+")


class JobLog:
    """The output of one job, which may be in two files."""

    def __init__(self, system: BatchSystem, script: str, job_id: str) -> None:
        self._system = system
        self._patterns = [
            _OTHER_PLACEHOLDER.sub("*", _JOB_NUMBER.sub(job_id, name)) for name in _file_names(system, script)
        ]

    def files(self) -> list[Path]:
        found = (name for pattern in self._patterns for name in glob.glob(pattern))  # noqa: PTH207 (it may be absolute)
        return [Path(name).absolute() for name in dict.fromkeys(found) if Path(name).is_file()]

    def shows_wall_time_reached(self) -> bool:
        remark = self._system.wall_time_remark
        return remark is not None and any(remark in _end_of(file) for file in self.files())

    def location(self) -> str:
        """Return a sentence that says where the log is."""
        if files := self.files():
            return f"Its log is {' and '.join(map(str, files))}."
        expected = Path(self._patterns[0]).absolute()
        return f"It left no log at {expected}: it may not have started, or could not write there."

    def last_lines(self) -> str:
        """Return the last lines of each file under its name, and its first Python error if that came before them."""
        quoted = []
        for file in self.files():
            lines = [shortened(line, LONGEST_LINE) for line in _end_of(file).strip().splitlines()]
            if earlier_error := next(filter(_PYTHON_ERROR.match, lines[:-QUOTED_LINES]), None):
                quoted.append(f"{file.name} has: {earlier_error}")  # Dask's own tracebacks bury it
            if lines:
                quoted.append(f"{file.name} ends:")
                quoted.extend(f"  {line}" for line in lines[-QUOTED_LINES:])
        return "\n".join(quoted)


def _file_names(system: BatchSystem, script: str) -> list[str]:
    """Return glob patterns for a job's errors and its output, with the batch system's placeholders still in them."""
    errors = directive(script, "-e", "-eo", "--error")
    output = directive(script, "-o", "-oo", "--output") or "."
    names: list[str] = []
    for target in filter(None, (errors, output)):
        if Path(target).is_dir():
            names.extend(f"{glob.escape(target)}/{name}" for name in system.default_logs)
        else:
            names.append(glob.escape(target))
    return names


def _end_of(file: Path) -> str:
    try:
        with file.open("rb") as stream:
            size = stream.seek(0, os.SEEK_END)
            stream.seek(max(size - READ_BYTES, 0))
            return stream.read().decode(errors="replace")
    except OSError as error:
        return f"(It cannot be read: {error.strerror}.)"
