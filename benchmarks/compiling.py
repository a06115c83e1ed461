"""The first command on a new machine, beside that of the released commit."""

import tempfile
from collections.abc import Iterator

from benchmarks.measure import COMMAND, Figure, usage
from benchmarks.released import ROOT, released_code


def _first(code: object, study: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        return usage(["env", f"PYTHONPATH={code}", f"NUMBA_CACHE_DIR={cache}", *COMMAND, "evaluate", study]).seconds


def figures() -> Iterator[Figure]:
    with released_code() as released:
        for study, what in (("trawler", "without a battery"), ("hybrid_tug", "with a battery")):
            now, then = (_first(code, study) for code in (ROOT, released))
            basis = f"{now:.0f} against {then:.0f} s for `{study}`"
            yield Figure(f"A first `evaluate` {what}, over the released commit's", now / then, "<= 1", basis)
