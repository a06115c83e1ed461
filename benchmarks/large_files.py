"""A year of AIS, and a monitoring log of the patrol-vessel paper's size."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import explorer
from benchmarks import logs, tracks
from benchmarks.measure import COMMAND, PYTHON, Figure, best_time, usage
from explorer.model.model import Model

YEAR, LOG_ROWS = 525_600, 13_300_000


def _ais(folder: Path) -> Iterator[Figure]:
    evaluated = []
    for rows in (YEAR // 10, YEAR):
        file, study = folder / f"{rows}.csv", folder / str(rows)
        tracks.write_synthetic_ais(file, rows)
        usage([*COMMAND, "new", study, "--ais", file])
        evaluated.append(usage([*COMMAND, "evaluate", study], 2))
    ours, theirs = tracks.time_against_pandas(file)
    yield Figure(
        "Reading a year of AIS over `pandas.read_csv`",
        ours / theirs,
        "<= 3",
        f"{ours:.2f} against {theirs:.2f} s for {YEAR:,} rows",
    )
    yield Figure(
        "Memory to evaluate it, GB", evaluated[1].gigabytes, "<= 1", f"{evaluated[1].seconds:.1f} s as a command"
    )
    small, large = (min(_load_and_evaluate(folder / str(rows)) for _ in range(3)) for rows in (YEAR // 10, YEAR))
    yield Figure(
        "Time to load and evaluate ten times the rows", large / small, "<= 12", f"{large:.2f} against {small:.2f} s"
    )
    changes = []
    for points in (20, 200):
        loaded = explorer.load_study(study, {"voyage.condense_to": points})
        for variant in loaded.variants:
            full, condensed = (
                Model(loaded, variant=variant, condensed=flag).evaluate(np.empty((1, 0))).metrics[0]
                for flag in (False, True)
            )
            changes.append(abs(condensed["fuel_t"] / full["fuel_t"] - 1))
    yield Figure(
        "Change in fuel from condensing it, %",
        100 * max(changes),
        "<= 0.5",
        "worst of three plants, at 20 and 200 points",
    )


def _load_and_evaluate(study: Path) -> float:
    return best_time(lambda: explorer.evaluate(explorer.load_study(study)), 1)


def _log(folder: Path) -> Iterator[Figure]:
    study, file = folder / "patrol", folder / "log.csv"
    logs.write_study(study)
    logs.write_synthetic_log(file, 50_000)
    usage([*COMMAND, "assess", file, "--study", study])  # compiles its kernels
    logs.write_synthetic_log(file, LOG_ROWS)
    theirs = usage([*PYTHON, "-c", f"import pandas; pandas.read_csv({str(file)!r}, parse_dates=['time'])"])
    ours = usage([*COMMAND, "assess", file, "--study", study])
    basis = f"{ours.seconds:.0f} against {theirs.seconds:.0f} s for {LOG_ROWS:,} rows of 13 columns"
    yield Figure("`assess` over `pandas.read_csv`", ours.seconds / theirs.seconds, "<= 2", basis)
    yield Figure("Its memory, GB", ours.gigabytes, "<= 1.5", f"pandas takes {theirs.gigabytes:.1f} GB")


def figures() -> Iterator[Figure]:
    for part in (_ais, _log):
        with tempfile.TemporaryDirectory() as folder:
            yield from part(Path(folder))
