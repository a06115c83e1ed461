"""The first commands on a new machine: beside the same with a full cache, and beside those of the released commit."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.measure import COMMAND, Figure, usage
from benchmarks.released import ROOT, released_code

# What `evaluate` is given, and the target. The tug's baseline has no battery, so a variant with one is timed too.
EVALUATIONS = {"tanker": "<= 2", "hybrid_tug": "<= 2", "hybrid_tug --variant plug_in": ""}
ROUNDS = 3


def _seconds_with_empty_cache(code: Path | str, *arguments: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        return usage(["env", f"PYTHONPATH={code}", f"NUMBA_CACHE_DIR={cache}", *COMMAND, *arguments]).seconds


def _seconds_with_full_cache(*arguments: str) -> float:
    return usage(["env", f"PYTHONPATH={ROOT}", *COMMAND, *arguments]).seconds


def _first_evaluation(subject: str, target: str) -> Figure:
    """Return the ratio of the least times. The two take turns, since the machine's speed drifts."""
    arguments = ["evaluate", *subject.split()]
    rounds = [
        (_seconds_with_empty_cache(ROOT, *arguments), _seconds_with_full_cache(*arguments)) for _ in range(ROUNDS)
    ]
    empty, full = map(min, zip(*rounds, strict=True))
    what = f"`evaluate {subject}` with an empty cache, over a full one"
    return Figure(what, empty / full, target, f"{empty:.1f} against {full:.1f} s")


def _first_demo() -> Figure:
    """Return the ratio for what `make demo` runs after installing. Each commit runs its own `tanker`."""
    with released_code() as released:
        now, then = (_seconds_with_empty_cache(code, "run", "tanker") for code in (ROOT, released))
    return Figure(
        "A first `run tanker`, over the released commit's", now / then, "<= 1", f"{now:.0f} against {then:.0f} s"
    )


def figures() -> Iterator[Figure]:
    _seconds_with_full_cache("compile")  # which fills it
    for subject, target in EVALUATIONS.items():
        yield _first_evaluation(subject, target)
    yield _first_demo()
