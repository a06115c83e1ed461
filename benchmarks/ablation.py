"""What each part of the search buys: the gaps to the best known fronts of the tuning studies, with that part off."""

from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import ExitStack
from pathlib import Path
from unittest.mock import patch

import numpy as np

from benchmarks.measure import Figure
from benchmarks.untuned import STUDIES, best_known, gaps, objectives_of, searched
from explorer.search.moves import SHARES

FOLDERS = [STUDIES / "tuning" / name for name in ("dredger", "gas_carrier", "short_sea")]
SEEDS = range(1, 4)

# By part, the names in `explorer.search` and the values that switch it off.
SWITCHES: dict[str, dict[str, object]] = {
    "nothing": {},
    "the islands": {"driver.ISLANDS_GENERATIONS": 0},
    "the choices' fronts": {"niches.CHOICES_SHARE": 0.0},
    "the weight of the ends": {"niches.END_WEIGHT": 1.0},
    "the weights by rank": {"niches.HALF_WEIGHT_RANK": np.inf},
    "former members as mates": {"niches.FORMER_MEMBERS": 1},
    "mates of the same choices": {"moves.OTHER_CHOICE_DISTANCE": 0.0},
    **{f"the move `{name}`": {"moves.SHARES": SHARES | {name: 0.0}} for name in SHARES},
    "matching": {"moves.MATCHED_SHARE": 0.0},
    "an engine that follows the diameter": {"matching.RESIZED_SHARE": 0.0},
    "changes of pace": {"moves.PACED_SHARE": 0.0},
    "the islands' planned speeds": {"operators.SPEED_PLAN_SHARE": 0.0},
    "the islands' own operators": {"operators.DIFFERENTIAL_SHARE": 0.0, "operators.RESETS": 0.0},
    "each plant's own speeds": {"own_speeds.SPEEDS_SHARE": 0.0},
}


def _searched_without(part: str, folder: Path, seed: int) -> np.ndarray:
    with ExitStack() as stack:
        for name, value in SWITCHES[part].items():
            stack.enter_context(patch(f"explorer.search.{name}", value))
        return searched(folder, seed)


def figures() -> Iterator[Figure]:
    with ProcessPoolExecutor() as pool:  # nothing here is timed
        started = {
            (part, folder, seed): pool.submit(_searched_without, part, folder, seed)
            for part in SWITCHES
            for folder in FOLDERS
            for seed in SEEDS
        }
        fronts = {key: run.result() for key, run in started.items()}
    objectives = {folder: objectives_of(folder) for folder in FOLDERS}
    references = {
        folder: best_known([front for (_, own, _), front in fronts.items() if own == folder]) for folder in FOLDERS
    }
    for part in SWITCHES:
        found = [
            gaps(objectives[folder], fronts[part, folder, seed], references[folder])
            for folder in FOLDERS
            for seed in SEEDS
        ]
        most, worst, ends = np.mean(found, axis=0)
        basis = f"all of it {worst:.2f}, each objective's best {ends:.2f}; means of {len(found)} searches"
        yield Figure(f"Without {part}: 95 % of the front, % behind", most, "", basis)
