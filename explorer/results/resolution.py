"""Differences as shares, which of them are too small to matter, and the front that is left without those."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np

from evaluators.leg_speeds import efficient_options
from evaluators.records import Floats, Ints
from explorer.results.pareto import WORST, covering, minimised, normalised, objective_scores

TIME, PAYBACK = "voyage_time_h", "payback_years"
DEFAULT = 0.001
WHOLE_PAYBACK = 100.0  # years. A payback may be zero, so a year of it counts as 1 %, and "never" as all of this
AROUND_ZERO = 0.1  # of its largest value: the least that an objective which reaches zero is measured against
FULL_WEIGHT = 10  # resolutions that an objective must span to count in full for the knee
NEARLY_ALL = 0.9
STAIRCASE_SHARE = 0.5  # of a thinned front
HIGHEST_STAIR = 0.01
FINEST_STEP = 1e-6


def finite_values(metrics: Any, objectives: Sequence[str]) -> Floats:
    """The objectives in their own units, with less always better."""
    values = minimised(metrics, objectives)
    values = np.where(np.isfinite(values), values, WORST)
    return np.minimum(values, [WHOLE_PAYBACK if name == PAYBACK else WORST for name in objectives])


class Resolution:
    """A scale on which 0.01 is a difference of 1 %, and the differences on it that buy nothing."""

    def __init__(self, objectives: Sequence[str], typical: Floats, stated: Mapping[str, float] | None = None) -> None:
        """`typical` are the `finite_values` of some designs."""
        self.objectives, stated = list(objectives), stated or {}
        known = np.where(typical < WORST, typical, np.nan)
        least, largest = np.fmin.reduce(known, initial=np.inf), np.fmax.reduce(np.abs(known), initial=0.0)
        self.extremes = np.array([least, np.where(least < WORST, largest, WORST)])  # typical values with the same scale
        floors = np.where(least > 0, 1e-6, AROUND_ZERO) * np.where(largest > 0, largest, 1.0)
        self._floors = np.where([name == PAYBACK for name in objectives], WHOLE_PAYBACK, floors)
        self._stated = np.array([stated.get(name, np.nan) for name in objectives])
        self._default = np.array([0.0 if name == TIME else DEFAULT for name in objectives])  # a deadline is exact
        self.time = self.objectives.index(TIME) if TIME in self.objectives else None

    @classmethod
    def of(cls, metrics: Any, objectives: Sequence[str], stated: Mapping[str, float] | None = None) -> Self:
        return cls(objectives, finite_values(metrics, objectives), stated)

    def scaled(self, values: Floats) -> Floats:
        """The logarithm, which turns into a straight line near zero."""
        return np.arcsinh(values / self._floors)

    def points(self, metrics: Any) -> Floats:
        return self.scaled(finite_values(metrics, self.objectives))

    def slack(self, points: Floats, *, same_plant: bool = False) -> Floats:
        """Speeds cost nothing to change, so only a stated resolution thins those of one plant."""
        stated = np.log1p(self._stated) * np.abs(np.tanh(points))  # as a share of the value itself
        return np.where(np.isnan(self._stated), 0.0 if same_plant else self._default, stated) + 1e-10

    def resolved(self, points: Floats, plants: Ints) -> Ints:
        """The rows to keep, in order. Each of the others is matched by one of them to within the resolution.

        Plants take turns from the best overall, so one that pays much for a trifle comes after the one it adds it to.
        """
        between, within = (points + self.slack(points, same_plant=same) for same in (False, True))
        waiting, kept = np.argsort(points.sum(axis=1), kind="stable"), []
        while len(waiting):
            is_own = plants[waiting] == plants[waiting[0]]
            own, waiting = waiting[is_own], waiting[~is_own]
            if np.nan_to_num(self._stated).any():
                own = _unmatched(own, points, within)
            kept.append(own)
            for part in np.array_split(own, len(own) * len(waiting) // 1_000_000 + 1):
                matched = np.ones((len(part), len(waiting)), dtype=bool)
                for ours, theirs in zip(points[part].T, between[waiting].T, strict=True):
                    matched &= ours[:, None] <= theirs
                waiting = waiting[~matched.any(axis=0)]
        return np.sort(np.concatenate(kept)) if kept else waiting

    def thinned(self, points: Floats, size: int) -> Ints:
        """Return at most `size` rows that stand for all of `points`.

        Each objective's best within any limit of time comes first. The others go where the front is covered worst.
        """
        if len(points) <= size:
            return np.arange(len(points))
        return covering(points, size, self._staircases(points, int(STAIRCASE_SHARE * size)))

    def _staircases(self, points: Floats, size: int) -> Ints:
        """Return about `size` rows that follow each objective's best against time, in equal steps of the objective."""
        if self.time is None or points.shape[1] == 1:
            return np.empty(0, dtype=np.int64)
        objectives = np.delete(points, self.time, axis=1).T
        stairs = [efficient_options(points[:, self.time], values) for values in objectives]
        heights = [values[rows] - values[rows[-1]] for values, rows in zip(objectives, stairs, strict=True)]
        # A jump takes one place however high it is, such as that from a payback of "never".
        descent = sum(np.minimum(-np.diff(height), HIGHEST_STAIR).sum() for height in heights)
        step = max(descent / size, FINEST_STEP)
        is_top = [np.diff(np.floor(height / step), prepend=np.inf) < 0 for height in heights]
        return np.unique(np.concatenate([rows[top] for rows, top in zip(stairs, is_top, strict=True)]))

    def knee(self, metrics: Any) -> int:
        """The row nearest to the best of everything, with each objective scaled from 0 to 1 over the designs.

        An objective that spans only a few resolutions counts for less, and one that spans less than one for nothing.
        """
        points, scores = self.points(metrics), objective_scores(metrics, self.objectives)
        spanned = np.ptp(points, axis=0) / self.slack(points.min(axis=0))
        weights = np.clip((spanned - 1) / (FULL_WEIGHT - 1), 1e-6, 1.0)
        return int(np.argmin(((weights * normalised(scores, scores)) ** 2).sum(axis=1)))

    def flat(self, points: Floats) -> dict[str, tuple[int, float]]:
        """The objectives that nearly all designs share, each with a row that has the value and the share of those."""
        middle = np.argsort(points, axis=0, kind="stable")[len(points) // 2]
        usual = points[middle, np.arange(points.shape[1])]
        shares = (np.abs(points - usual) <= self.slack(usual)).mean(axis=0)
        found = zip(self.objectives, middle.tolist(), shares.tolist(), strict=True)
        return {name: (row, share) for name, row, share in found if share >= NEARLY_ALL}

    def best_at_everything(self, points: Floats) -> int | None:
        best = points.min(axis=0)
        rows = np.flatnonzero((points <= best + self.slack(best)).all(axis=1))
        return int(rows[points[rows].sum(axis=1).argmin()]) if len(rows) else None


def _unmatched(rows: Ints, points: Floats, relaxed: Floats) -> Ints:
    kept = []
    while len(rows):
        kept.append(rows[0])
        rows = rows[~(points[rows[0]] <= relaxed[rows]).all(axis=1)]
    return np.array(kept)
