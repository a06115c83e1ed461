"""More workers and more evaluations."""

import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from unittest.mock import patch

import numpy as np
from distributed import Client

import explorer
from benchmarks.measure import COMMAND, Figure, best_time, synthetic_study, usage
from explorer.execution.clusters import connect
from explorer.execution.placement import Placement
from explorer.results.checkpoint import Checkpoints
from explorer.study.study import Study

STEPS, COSTLY_EVALUATIONS, LONG_EVALUATIONS = 3000, 2400, 200_000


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


def _two_over_one(name: str, study: Study, evaluations: int, client: Client, target: str, rounds: int) -> Figure:
    """The two take turns, so that a change in the machine's speed meets both."""
    runs = [partial(explorer.explore, study, on, evaluations=evaluations) for on in (None, client)]
    one, two = np.min([[best_time(run, 1) for run in runs] for _ in range(rounds)], axis=0)
    basis = f"{two:.1f} against {one:.1f} s for {evaluations:,} evaluations"
    return Figure(f"Two workers over one: {name}", one / two, target, basis)


def _ceiling() -> Figure:
    """Two virtual cores may be the two threads of one real core."""
    search = [*COMMAND, "run", "trawler", "--workers", 1, "--evaluations", 30_000]
    alone = usage(search).seconds
    with ThreadPoolExecutor() as threads:
        together = max(one.seconds for one in threads.map(usage, [search, search]))
    basis = f"each takes {together:.1f} s beside the other, and {alone:.1f} s alone"
    return Figure("Two separate searches at once over one", 2 * alone / together, "", basis)


def figures() -> Iterator[Figure]:
    trawler, costly = explorer.load_study("trawler"), costly_study()
    with ExitStack() as stack:
        client = connect(Placement(workers=2), 2, stack)[0]  # the cluster that `--workers 2` starts
        explorer.explore(trawler, client, evaluations=5000)  # start-up aside
        yield _two_over_one(f"{STEPS:,} steps", costly, COSTLY_EVALUATIONS, client, ">= 1.8", rounds=1)
        yield _two_over_one("the trawler", trawler, LONG_EVALUATIONS, client, ">= 1.6", rounds=2)
    yield _ceiling()
    yield Figure(
        "Time spent on checkpoints, %", 100 * _checkpoint_share(), "<= 3", "100,000 evaluations of the trawler"
    )
    less, more = (
        usage([*COMMAND, "run", "trawler", "--workers", 1, "--evaluations", count]) for count in (10**5, 10**6)
    )
    yield Figure(
        "Time for ten times the evaluations",
        more.seconds / less.seconds,
        "<= 12",
        f"{more.seconds:.0f} s for a million against {less.seconds:.1f} s",
    )
    yield Figure("Driver memory at a million evaluations, GB", more.gigabytes, "<= 1")
    chosen = usage([*COMMAND, "run", "trawler", "--evaluations", 10**6 // 4]).seconds
    alone = usage([*COMMAND, "run", "trawler", "--evaluations", 10**6 // 4, "--workers", 1]).seconds
    yield Figure(
        "The default over `--workers 1` where it starts a cluster",
        chosen / alone,
        "<= 1.1",
        f"{chosen:.1f} against {alone:.1f} s for 250,000 evaluations",
    )
