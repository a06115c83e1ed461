"""This code beside the released commit, and the cost of varying a key that is no plain field of a ship."""

import compileall
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np

from benchmarks import logs, weather
from benchmarks.measure import COMMAND, PYTHON, Figure, in_turn

RELEASED, ROOT = "275148c", Path(__file__).parents[1]
RELEASED_PLANTS = ("tanker", "coaster", "trawler", "ferry", "tug", "hybrid_tug")
PILOT = ["--set", "main_engine.pilot_fuel=mdo", "--set", "main_engine.pilot_share=0.05"]


@contextmanager
def released_code() -> Iterator[str]:
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", RELEASED], cwd=ROOT, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        compileall.compile_dir(folder, quiet=1)
        yield folder


def _reading_weather(folder: Path) -> Figure:
    """Time loading alone, within a process, since the start of one would hide it."""
    weather.write_weather(file := folder / "weather.nc", 0.5, 1)
    study = weather.write_passage(folder, 100, file)
    program = (
        f"import explorer, timeit; print(min(timeit.repeat(lambda: explorer.load_study({str(study)!r}), number=1)))"
    )

    def seconds(code: Path) -> float:
        command = ["env", f"PYTHONPATH={code}", *PYTHON, "-c", program]
        return float(subprocess.run(command, cwd=study, capture_output=True, check=True).stdout)

    now, then = np.min([[seconds(code) for code in (ROOT, folder)] for _ in range(4)], axis=0)
    basis = f"{now:.2f} against {then:.2f} s for 100 legs and 12 departures from {file.stat().st_size / 1e9:.1f} GB"
    return Figure("Loading a study with a weather file, over the released commit's", now / then, "<= 1", basis)


def _designs(folder: Path) -> Iterator[Figure]:
    """Time random designs of the release's own studies, so that both codes sail the same ships."""

    def seconds(code: Path, name: str) -> float:
        command = ["env", f"PYTHONPATH={code}", *PYTHON, ROOT / "benchmarks/design_time.py", folder / "studies" / name]
        return float(subprocess.run(command, cwd=folder / "studies", capture_output=True, check=True).stdout)

    for name in RELEASED_PLANTS:
        now, then = np.min([[seconds(code, name) for code in (ROOT, folder)] for _ in range(3)], axis=0)
        basis = f"{now * 1e6:,.0f} against {then * 1e6:,.0f} µs"
        yield Figure(f"A design of `{name}` over the released commit's", now / then, "<= 1.1", basis)


def figures() -> Iterator[Figure]:
    run = [*COMMAND, "run", "trawler", "--workers", 1]
    with released_code() as folder:
        yield from _designs(Path(folder))
        yield _reading_weather(Path(folder))
        now, then = in_turn([["env", f"PYTHONPATH={code}", *run] for code in (ROOT, folder)], 4)
        logs.write_synthetic_log(log := Path(folder) / "log.csv", 3_000_000)
        assess = [*COMMAND, "assess", log, "--study", "patrol"]
        reads, read = in_turn([["env", f"PYTHONPATH={code}", *assess] for code in (ROOT, folder)], 6)
    basis = f"{reads.seconds:.2f} against {read.seconds:.2f} s for 3,000,000 rows"
    yield Figure("`assess` of a plain CSV over the released commit's", reads.seconds / read.seconds, "<= 1", basis)
    basis = f"{now.seconds:.1f} against {then.seconds:.1f} s"
    yield Figure("`run trawler` over the released commit's", now.seconds / then.seconds, "<= 1", basis)
    varied = (f"variables.{path}={{min=0.01, max=0.1}}" for path in ("main_engine.pilot_share", "hull.sea_margin"))
    pilot, margin = in_turn([[*run, "--evaluations", 20_000, *PILOT, "--set", variable] for variable in varied], 3)
    what = "Varying `main_engine.pilot_share` over varying `hull.sea_margin`"
    basis = f"{pilot.seconds:.1f} against {margin.seconds:.1f} s for 20,000 evaluations"
    yield Figure(f"{what}: time", pilot.seconds / margin.seconds, "<= 1.5", basis)
    basis = f"{pilot.gigabytes:.2f} against {margin.gigabytes:.2f} GB"
    yield Figure("The same: memory", pilot.gigabytes / margin.gigabytes, "<= 1.5", basis)
