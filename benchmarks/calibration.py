"""`calibrate` beside `assess`, on a million rows."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import tomli_w

from benchmarks import logs
from benchmarks.measure import COMMAND, Figure, in_turn
from validation.known_ship import STUDY, VOYAGE, Truth, total_only

ROWS = 1_000_000


def figures() -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as name:
        patrol, cargo = logs.write_study(Path(name) / "patrol"), Path(name)
        logs.write_synthetic_log(patrol / "log.csv", ROWS)
        (cargo / "study.toml").write_text(tomli_w.dumps(STUDY))
        VOYAGE.to_csv(cargo / "voyage.csv", index=False)
        total_only(Truth(days=ROWS / 1440, step_h=1 / 60).log(0)).to_csv(cargo / "log.csv", index=False)
        for study, what in ((cargo, "a cargo ship, 4 columns"), (patrol, "the patrol vessel, 13 columns")):
            ours, theirs = in_turn(
                [[*COMMAND, job, study / "log.csv", "--study", study] for job in ("calibrate", "assess")], 2
            )
            basis = f"{ours.seconds:.1f} against {theirs.seconds:.1f} s for {ROWS:,} rows"
            yield Figure(f"`calibrate` over `assess`: {what}", ours.seconds / theirs.seconds, "<= 3", basis)
            yield Figure("Its memory, GB", ours.gigabytes, "<= 1")
