"""The propeller speeds among which a programme chooses where they are free, drawn ever closer round the best."""

from collections.abc import Iterable, Sequence

import numpy as np

from explorer.auditing.linear import Solution
from explorer.auditing.propellers import Driven, StepDemand, Turning
from explorer.auditing.shafts import Way


class SpeedSamples:
    """The speeds to try in one step. Shafts whose speed is not free ignore them."""

    def __init__(self, demand: StepDemand, count: int) -> None:
        """Begin with `count` speeds over the whole range of each shaft."""
        self.demand = demand
        self.across_range: Iterable[float] = np.linspace(0, 1, count)
        self.spacing = 1 / (count - 1)  # as a share of the top speed, which the range cannot exceed
        self.near_best: dict[tuple[Driven, int], set[float]] = {}
        self.suggested: Sequence[Sequence[float]] = [[] for _ in demand.lines]  # rev/s, for each shaft
        self.kept: set[Driven] | None = None  # the choices of lines to drive that are still tried; None for all
        self._known: dict[tuple[Driven, int], list[Turning]] = {}

    def turnings(self, driven: Driven, shaft: int) -> list[Turning]:
        """Return the ways to turn a shaft that are tried now."""
        if self.kept is not None and driven not in self.kept:
            return []
        if (driven, shaft) not in self._known:
            speeds = [*self.near_best.get((driven, shaft), ()), *self.suggested[shaft]]
            self._known[driven, shaft] = self.demand.of_shaft(shaft, driven).turnings(self.across_range, speeds)
        return self._known[driven, shaft]

    def suggest(self, speeds: Sequence[Sequence[float]]) -> None:
        """Try these rev/s of each shaft too, with any choice of lines."""
        self.suggested, self.kept = speeds, None
        self._known.clear()

    def close_in(self, solution: Solution, ways: Iterable[Way], between: int) -> None:
        """Keep only the speeds that `solution` chose, and put so many `between` each and its old neighbours."""
        self.spacing /= between + 1
        offsets = self.spacing * np.arange(-between, between + 1)
        self.across_range, self.near_best = [], {}
        self._known.clear()
        chosen = [way for way in ways if solution.value(way.chosen) > 0.5]
        self.kept = {way.driven for way in chosen}
        for way in chosen:
            if way.turning.share > 0:
                top = way.turning.speed / way.turning.share
                speeds = np.minimum(way.turning.speed + top * offsets, top)
                self.near_best.setdefault((way.driven, way.shaft), set()).update(speeds.tolist())
