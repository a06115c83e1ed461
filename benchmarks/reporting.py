"""What the shortlist and the report add to a run, beside what they added at the release."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import COMMAND, PYTHON, Figure, usage
from benchmarks.released import ROOT, released_code

STUDIES = ("tanker", "trawler")  # as the release has them, so that both codes report on the same ship
ROUNDS = 3
# Runs the command, and prints the time from the start of its shortlist until its page is rendered.
TIMED_RUN = """
import time
from explorer.cli.main import main
from explorer.decision import shortlist
from explorer.report import pages

times = []

def timed(function):
    def call(*arguments):
        times.append(time.perf_counter())
        result = function(*arguments)
        times.append(time.perf_counter())
        return result
    return call

shortlist.shortlist_within = timed(shortlist.shortlist_within)
pages.render = timed(pages.render)
try:
    main()
finally:
    print(times[3] - times[0])
"""


def _seconds_to_report(code: Path | str, study: Path) -> float:
    """Return the time that the shortlist and the page take in a run with the default workers."""
    with tempfile.TemporaryDirectory() as folder:
        command = ["env", f"PYTHONPATH={code}", *PYTHON, "-c", TIMED_RUN, "run", study]
        return float(subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout.split()[-1])


def _against_the_release(name: str, released: str) -> Figure:
    study = Path(released) / "studies" / name
    now, then = np.min([[_seconds_to_report(code, study) for code in (ROOT, released)] for _ in range(ROUNDS)], axis=0)
    what = f"The shortlist and the report of the release's `{name}`, over the released commit's"
    return Figure(what, now / then, "<= 1", f"{now:.2f} against {then:.2f} s")


def _size_of_the_demo() -> Figure:
    with tempfile.TemporaryDirectory() as folder:
        usage([*COMMAND, "run", "tanker", "-o", folder])
        return Figure("The demo's page, MB", (Path(folder) / "report.html").stat().st_size / 1e6, "<= 8")


def figures() -> Iterator[Figure]:
    with released_code() as released:
        for name in STUDIES:
            yield _against_the_release(name, released)
    yield _size_of_the_demo()
