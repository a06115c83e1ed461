"""How near a search of the default length comes to one 15 times as long, on studies that it was not tuned on."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np

import explorer
from benchmarks.measure import Figure
from explorer.results.front import objectives_of
from explorer.results.resolution import TIME, Resolution, finite_values

STUDIES = Path(__file__).with_name("studies")
EVALUATIONS, TIMES_AS_LONG, SEEDS = 20_000, 15, range(1, 11)


def searched(folder: Path, seed: int, evaluations: int) -> tuple[list[str], np.ndarray]:
    """The objectives, and their values on the front."""
    front = explorer.explore(explorer.load_study(folder), seed=seed, evaluations=evaluations)
    return objectives_of(front), finite_values(front, objectives_of(front))


def shortfalls(objectives: Sequence[str], values: np.ndarray, reference: np.ndarray) -> np.ndarray:
    """By design of `reference` and objective: the share by which our best within its time is worse than it.

    Where time is no objective, there is no limit. A year of payback counts as 1 %.
    """
    scale = Resolution(objectives, reference)
    ours, theirs = scale.scaled(values), scale.scaled(reference)
    if TIME not in objectives:
        return np.expm1(ours.min(axis=0) - theirs)
    ours = ours[np.argsort(ours[:, scale.time])]
    within = np.searchsorted(ours[:, scale.time], theirs[:, scale.time] + 1e-9, "right") - 1
    return np.expm1(np.minimum.accumulate(ours)[np.maximum(within, 0)] - theirs)


def figures() -> Iterator[Figure]:
    with ProcessPoolExecutor() as pool:  # nothing here is timed
        folders = sorted((STUDIES / "held_out").iterdir())
        long = [pool.submit(searched, folder, 0, TIMES_AS_LONG * EVALUATIONS) for folder in folders]
        short = [[pool.submit(searched, folder, seed, EVALUATIONS) for seed in SEEDS] for folder in folders]
        for folder, reference, runs in zip(folders, long, short, strict=True):
            worst = [100 * shortfalls(*run.result(), reference.result()[1]).max(axis=0) for run in runs]
            each = zip(reference.result()[0], np.max(worst, axis=0), strict=True)
            basis = f"worst of {len(SEEDS)} seeds; " + ", ".join(f"{name} {value:.2f}" for name, value in each)
            yield Figure(f"{folder.name}: worst objective and limit of time, %", np.max(worst), "<= 0.3", basis)
