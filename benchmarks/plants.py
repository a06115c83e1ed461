"""What a spinning reserve costs on a plant of many gensets."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import tomli_w

import explorer
from benchmarks.measure import COMMAND, Figure, best_time, synthetic_study, usage

LOAD = [{"duration_h": 1, "propulsion_kw": 0, "hotel_kw": 900}]


def _plant(groups: int, reserve: float) -> dict[str, Any]:
    sets = {f"g{i}": {"count": 4, "power_kw": 400 + 137 * i + 11 * i * i, "sfoc_g_kwh": 205 - i} for i in range(groups)}
    return {"gensets": sets, "operation": {"spinning_reserve": reserve}}


def figures() -> Iterator[Figure]:
    studies = [synthetic_study(_plant(4, reserve), LOAD) for reserve in (0.0, 0.1)]
    none, kept = (best_time(lambda study=study: explorer.evaluate(study)) for study in studies)
    basis = f"{1e3 * kept:.0f} against {1e3 * none:.0f} ms to evaluate"
    yield Figure("16 sets in four groups: with a reserve over without", kept / none, "<= 20", basis)
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "study.toml").write_text(tomli_w.dumps(_plant(5, 0.1) | {"voyage": {"file": "voyage.csv"}}))
        Path(folder, "voyage.csv").write_text("duration_h,propulsion_kw,hotel_kw\n1,0,900\n")
        large, trawler = (usage([*COMMAND, "evaluate", study], 3).seconds for study in (folder, "trawler"))
    basis = f"{large:.1f} against {trawler:.1f} s, as commands"
    yield Figure("20 sets in five groups with a reserve, over `evaluate trawler`", large / trawler, "<= 2", basis)
