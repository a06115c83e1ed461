"""What a shortlist costs and how near it comes, and the same for a chance of being feasible."""

import tempfile
import time
from collections.abc import Iterator

import numpy as np

import explorer
from benchmarks.measure import COMMAND, Figure, best_time, usage
from explorer.results.front import objectives_of, reopen
from explorer.results.passes import Passes
from explorer.results.resolution import finite_values
from explorer.sensitivity.uncertainty import scenarios, violations_in
from explorer.study.loading import bundled_studies

CHANCE, FRESH, CHECKED = 0.9, 1000, 100
UNCERTAIN = {
    "hull.resistance_factor": {"mean": 1, "std": 0.05},
    "voyage.hotel_factor": {"min": 0.85, "max": 1.2},
    "hull.sea_margin": {"min": 0.1, "mode": 0.15, "max": 0.25},
}


def _bundled(name: str) -> Iterator[Figure]:
    with tempfile.TemporaryDirectory() as folder:
        run = usage([*COMMAND, "run", name, "--workers", 1, "-o", folder]).seconds
        front = explorer.open_result(folder)
    own = best_time(lambda: explorer.shortlist(front), 2)
    plants, objectives = explorer.shortlist(front), objectives_of(front)
    best, ours = (finite_values(one, objectives).min(axis=0) for one in (front, plants))
    behind = np.max((ours - best) / np.maximum(np.abs(best), 1e-9))
    basis = f"{plants.sizes['shortlisted']} plants for {front.sizes['design']:,} designs"
    yield Figure(f"{name}: the shortlist behind an objective's best, %", 100 * behind, "<= 1", basis)
    yield Figure(f"{name}: what it adds to a run, %", 100 * own / (run - own), "<= 10", f"{own:.2f} of {run:.1f} s")


def _with_chance(name: str, overrides: dict) -> Iterator[Figure]:
    seconds = []
    for chance in (
        {"search.min_chance_feasible": False},
        {"uncertainty": False},
        {"search.min_chance_feasible": CHANCE},
    ):
        study, start = explorer.load_study(name, overrides | chance), time.perf_counter()
        front = explorer.explore(study)
        seconds.append(time.perf_counter() - start)
    model, designs = reopen(front)
    designs = designs[:: len(designs) // CHECKED + 1]
    chances = (violations_in(model, designs, scenarios(study, FRESH, seed=2024), Passes()) == 0).mean(axis=1)
    basis = f"{len(study.uncertain)} inputs, {len(designs)} designs; the median is {np.median(chances):.3f}"
    yield Figure(f"{name}: least chance in fresh scenarios", chances.min(), ">= 0.85", basis)
    basis = f"{seconds[2]:.0f} against {seconds[0]:.0f} s; {seconds[2] / seconds[1]:.1f} times one with no uncertainty"
    yield Figure(f"{name}: its time over the plain search's", seconds[2] / seconds[0], "<= 10", basis)


def figures() -> Iterator[Figure]:
    for name in bundled_studies():
        yield from _bundled(name)
    yield from _with_chance("tanker", {})
    yield from _with_chance("coaster", {f"uncertainty.{path}": one for path, one in UNCERTAIN.items()})
