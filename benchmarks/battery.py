"""The battery schedule against HiGHS."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import COMMAND, Figure, best_time, synthetic_study, usage
from benchmarks.reference.battery_milp import Case, random_case, solve
from explorer.model.model import Model
from explorer.workflows.export import write_study

STEPS, YEAR, GAP, PATIENCE_S = 200, 105_120, 0.005, 30


def scheduled(case: Case, repeats: int) -> tuple[float, float]:
    """Seconds, and kg of fuel."""
    model, design = Model(synthetic_study(*case)), np.empty((1, 0))
    return best_time(lambda: model.evaluate(design), repeats), 1e3 * model.evaluate(design).metrics["fuel_t"][0]


def figures() -> Iterator[Figure]:
    ratios, gaps = [], []
    for seed in range(3):
        case, found = random_case(seed, STEPS), []
        fast, fuel = scheduled(case, 5)
        slow = best_time(lambda case=case, found=found: found.append(solve(case, GAP, PATIENCE_S)), 1)
        ratios.append((slow / fast, fast, slow))
        gaps.append(fuel / found[0].bound_kg - 1)
    ratio, fast, slow = min(ratios)
    basis = f"worst of 3 voyages: {fast * 1e3:.1f} ms against {slow:.1f} s; HiGHS is stopped at {PATIENCE_S} s"
    yield Figure(f"{STEPS} steps: times faster than HiGHS to a gap of 0.5 %", ratio, ">= 100", basis)
    yield Figure("Our fuel above HiGHS's lower bound, %", 100 * max(gaps), "<= 0.5", "worst of the same")

    year = random_case(0, YEAR)
    year = year._replace(rows=[row | {"duration_h": 1 / 12} for row in year.rows])
    tenth, whole = (scheduled(year._replace(rows=year.rows[:count]), 1)[0] for count in (YEAR // 10, YEAR))
    yield Figure(
        "Time for ten times the steps",
        whole / tenth,
        "<= 12",
        f"{whole:.1f} s for a year at five minutes, all steps different",
    )
    with tempfile.TemporaryDirectory() as folder:
        write_study(synthetic_study(*year), Path(folder), "A synthetic year.", replace=True)
        yield Figure("Memory to evaluate that year, GB", usage([*COMMAND, "evaluate", folder]).gigabytes, "<= 1")
