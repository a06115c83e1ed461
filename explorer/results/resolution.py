"""Differences as shares, which of them are too small to matter, and the front that is left without those."""

from collections.abc import Mapping, Sequence
from typing import Any, Self

import numpy as np

from evaluators.leg_speeds import efficient_options
from evaluators.records import Floats, Ints
from explorer.results.pareto import WORST, minimised, normalised, objective_scores, spread_out

TIME, PAYBACK = "voyage_time_h", "payback_years"
DEFAULT = 0.001
WHOLE_PAYBACK = 100.0  # years. A payback may be zero, so a year of it counts as 1 %, and "never" as all of this
AROUND_ZERO = 0.1  # of its largest value: the least that an objective which reaches zero is measured against
FULL_WEIGHT = 10  # resolutions that an objective must span to count in full for the knee
NEARLY_ALL = 0.9
STAIRCASE_SHARE = 0.92  # of a thinned front, unless all such designs fit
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
        """At most `size` rows. Each objective's best within any limit of time comes first, and then an even spread."""
        if len(points) <= size:
            return np.arange(len(points))
        first = np.empty(0, dtype=np.int64)
        if self.time is not None and points.shape[1] > 1:
            others = np.delete(points, self.time, axis=1)
            stairs = [(rows := efficient_options(points[:, self.time], column), column[rows]) for column in others.T]
            first, step, room = np.unique(np.concatenate([rows for rows, _ in stairs])), FINEST_STEP, size
            while len(first) > max(room, len(stairs)):
                tops = [
                    rows[np.diff(np.floor((values - values[-1]) / step), prepend=np.inf) < 0] for rows, values in stairs
                ]
                first, room = np.unique(np.concatenate(tops)), int(STAIRCASE_SHARE * size)
                step *= 1.03 if len(first) < 1.5 * room else 1.3
        return spread_out(points, size, first)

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
