"""What the shortlist and the report add to a run, beside what they added at the release."""

import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import COMMAND, PYTHON, Figure, usage
from benchmarks.released import ROOT, released_code

STUDIES = ("tanker", "trawler", "hybrid_tug")  # as the release has them, so that both codes report on the same ship
ROUNDS = 3
# A run has searched before it reports, so the program first loads the kernels and the modules that a search does.
TIMED_REPORT = """
import sys, time, explorer
front = explorer.open_result("front")
explorer.explore(explorer.load_study(sys.argv[1]), evaluations=300, workers=1)
start = time.perf_counter()
explorer.write_report(front, "report.html")
print(time.perf_counter() - start)
"""


def _seconds_to_report(code: Path | str, study: Path, folder: Path) -> float:
    """Return the time for the shortlist and the page of the front in `folder`."""
    (folder / "report.html").unlink(missing_ok=True)
    command = ["env", f"PYTHONPATH={code}", *PYTHON, "-c", TIMED_REPORT, study]
    return float(subprocess.run(command, cwd=folder, capture_output=True, check=True).stdout)


def _against_the_release(name: str, released: str) -> Figure:
    study = Path(released) / "studies" / name
    with tempfile.TemporaryDirectory() as ours, tempfile.TemporaryDirectory() as theirs:
        folders = {ROOT: Path(ours), released: Path(theirs)}
        for code, folder in folders.items():
            usage(["env", f"PYTHONPATH={code}", *COMMAND, "run", study, "-o", folder / "front"])
        rounds = [[_seconds_to_report(code, study, folder) for code, folder in folders.items()] for _ in range(ROUNDS)]
    now, then = np.min(rounds, axis=0)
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
