"""How near a search of the default length comes to the best known front, on studies that it was not tuned on.

The measure is the multiplicative epsilon indicator: for each design of the best known front, the share by which our
nearest design is worse in all objectives at once. A year of payback counts as 1 %.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import NamedTuple

import numpy as np

import explorer
from benchmarks.measure import Figure
from benchmarks.stock import nsga2_front
from explorer.results.pareto import non_dominated
from explorer.results.resolution import Resolution, finite_values

STUDIES = Path(__file__).with_name("studies")
EVALUATIONS, SEEDS = 20_000, range(1, 11)
LONG_EVALUATIONS, LONG_SEEDS = 100_000, (101, 102)
RIVAL_SEEDS = (1, 2, 3)
UNTHINNED = {"search.front_size": 100_000}
TARGETS = {"95 % of the front": "<= 0.8", "all of it": "<= 2.5", "each objective's best": "<= 0.5"}


class Gaps(NamedTuple):
    """How far a front is behind the best known one, in %."""

    most: float  # for 95 % of its designs
    worst: float
    ends: float  # at the best of the worst objective


def objectives_of(folder: Path) -> list[str]:
    return explorer.load_study(folder).settings.search.objectives


def searched(folder: Path, seed: int, evaluations: int = EVALUATIONS, changes: dict | None = None) -> np.ndarray:
    """Return the objectives' values on the front that a user gets."""
    study = explorer.load_study(folder, changes)
    front = explorer.explore(study, seed=seed, evaluations=evaluations, workers=1)
    return finite_values(front, study.settings.search.objectives)


def best_known(fronts: Sequence[np.ndarray]) -> np.ndarray:
    values = np.vstack(fronts)
    return values[non_dominated(values)]


def gaps(objectives: Sequence[str], values: np.ndarray, reference: np.ndarray) -> Gaps:
    if len(values) == 0:
        return Gaps(np.inf, np.inf, np.inf)
    scale = Resolution(objectives, reference)
    ours, theirs = np.ascontiguousarray(scale.scaled(values).T), scale.scaled(reference)
    behind = 100 * np.expm1([(ours - point[:, None]).max(axis=0).min() for point in theirs])
    ends = 100 * np.expm1(ours.min(axis=1) - theirs.min(axis=0))
    return Gaps(np.quantile(behind, 0.95), behind.max(), ends.max())


def _figures_of(folder: Path, long: list[np.ndarray], ours: list[np.ndarray], stock: list[np.ndarray]) -> list[Figure]:
    objectives, reference = objectives_of(folder), best_known([*long, *ours, *stock])
    our_gaps, stock_gaps = (np.array([gaps(objectives, one, reference) for one in fronts]) for fronts in (ours, stock))
    figures = []
    for (part, target), own, rivals in zip(TARGETS.items(), our_gaps.T, stock_gaps.T, strict=True):
        basis = f"worst of {len(own)} seeds; median {np.median(own):.2f}, and stock NSGA-II's {np.median(rivals):.2f}"
        figures.append(Figure(f"{folder.name}: {part}, % behind", own.max(), target, basis))
    return figures


def figures() -> Iterator[Figure]:
    with ProcessPoolExecutor() as pool:  # nothing here is timed
        runs = {
            folder: (
                [pool.submit(searched, folder, seed, LONG_EVALUATIONS, UNTHINNED) for seed in LONG_SEEDS],
                [pool.submit(searched, folder, seed) for seed in SEEDS],
                [pool.submit(nsga2_front, folder, seed, EVALUATIONS) for seed in RIVAL_SEEDS],
            )
            for folder in sorted((STUDIES / "held_out").iterdir())
        }
        for folder, groups in runs.items():
            yield from _figures_of(folder, *([run.result() for run in group] for group in groups))
