"""More workers and more evaluations."""

import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from unittest.mock import patch

import numpy as np

import explorer
from benchmarks.measure import COMMAND, Figure, best_time, in_turn, synthetic_study, usage
from explorer.results.checkpoint import Checkpoints
from explorer.study.study import Study

STEPS, COSTLY_EVALUATIONS, COMMAND_EVALUATIONS = 3000, 1200, 100_000


def costly_study() -> Study:
    trawler, random = explorer.load_study("trawler"), np.random.default_rng(1)
    rows = [
        {"duration_h": 0.1, "speed_kn": v, "hotel_kw": h} for v, h in random.uniform((2, 300), (11, 900), (STEPS, 2))
    ]
    return synthetic_study(trawler.document, rows)


def _checkpoint_share() -> float:
    spent, save = [], Checkpoints.save

    def timed(checkpoints: Checkpoints, snapshot: object) -> None:
        spent.append(best_time(lambda: save(checkpoints, snapshot), 1))

    with tempfile.TemporaryDirectory() as folder, patch.object(Checkpoints, "save", timed):
        whole = best_time(
            lambda: explorer.explore(explorer.load_study("trawler"), evaluations=100_000, folder=folder), 1
        )
    return sum(spent) / whole


def _command_on_two_cores() -> Figure:
    """Return the gain for the whole command, from its start to its report."""
    search = [*COMMAND, "run", "trawler", "--evaluations", COMMAND_EVALUATIONS]
    one, two = in_turn([[*search, "--workers", workers] for workers in (1, 2)], rounds=3)
    basis = f"{two.seconds:.1f} against {one.seconds:.1f} s for {COMMAND_EVALUATIONS:,} evaluations"
    return Figure("`run trawler` on two cores, times as fast as on one", one.seconds / two.seconds, ">= 1.6", basis)


def _search_on_two_cores(name: str, study: Study, evaluations: int, rounds: int) -> Figure:
    """Return the gain for `explore` alone. The two take turns, so that a change in the machine's speed meets both."""
    runs = [partial(explorer.explore, study, evaluations=evaluations, workers=workers) for workers in (1, 2)]
    one, two = np.min([[best_time(run, 1) for run in runs] for _ in range(rounds)], axis=0)
    basis = f"{two:.1f} against {one:.1f} s for {evaluations:,} evaluations"
    return Figure(f"The search alone: {name}", one / two, "", basis)


def _ceiling() -> Figure:
    """Two virtual cores may be the two threads of one real core."""
    search = [*COMMAND, "run", "trawler", "--workers", 1, "--evaluations", 30_000]
    alone = usage(search).seconds
    with ThreadPoolExecutor() as threads:
        together = max(one.seconds for one in threads.map(usage, [search, search]))
    basis = f"each takes {together:.1f} s beside the other, and {alone:.1f} s alone"
    return Figure("Two separate searches at once over one", 2 * alone / together, "", basis)


def figures() -> Iterator[Figure]:
    yield _command_on_two_cores()
    yield _search_on_two_cores("the trawler", explorer.load_study("trawler"), COMMAND_EVALUATIONS, rounds=2)
    yield _search_on_two_cores(f"{STEPS:,} steps", costly_study(), COSTLY_EVALUATIONS, rounds=1)
    yield _ceiling()
    yield Figure(
        "Time spent on checkpoints, %", 100 * _checkpoint_share(), "<= 3", "100,000 evaluations of the trawler"
    )
    less, more = (usage([*COMMAND, "run", "trawler", "--evaluations", count]) for count in (10**5, 10**6))
    yield Figure(
        "Time for ten times the evaluations",
        more.seconds / less.seconds,
        "<= 12",
        f"{more.seconds:.0f} s for a million against {less.seconds:.1f} s",
    )
    yield Figure("Driver memory at a million evaluations, GB", more.gigabytes, "<= 1")
