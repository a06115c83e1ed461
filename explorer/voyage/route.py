"""A voyage after reading."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evaluators.records import Ints, Rows
from evaluators.steps import Step


class Leg(NamedTuple):
    """A step whose speed is a variable."""

    name: str
    row: int
    min_kn: float
    max_kn: float


class Merged(NamedTuple):
    """Steps with identical conditions as one, with their times added."""

    steps: Rows
    first_row: Ints  # of each merged step
    of_row: Ints  # the merged step of each row


class _Chained(Sequence[str]):
    def __init__(self, first: Sequence[str], second: Sequence[str]) -> None:
        self._first, self._second = first, second

    def __len__(self) -> int:
        return len(self._first) + len(self._second)

    def __getitem__(self, index: Any) -> Any:
        return self._first[index] if index < len(self._first) else self._second[index - len(self._first)]

    def __iter__(self) -> Iterator[str]:
        return chain(self._first, self._second)


@dataclass(frozen=True, eq=False)
class Route:
    file: str
    steps: Rows
    names: Sequence[str]
    legs: tuple[Leg, ...] = ()
    notes: tuple[str, ...] = ()
    condensed: "Route | None" = None  # fewer steps with nearly the same fuel, for a search
    ordered: bool = False

    def followed_by(self, other: "Route") -> "Route":
        steps = np.concatenate([self.steps, other.steps], dtype=Step.dtype)
        condensed = self.condensed and self.condensed.followed_by(other)
        return Route(
            self.file, steps, _Chained(self.names, other.names), self.legs, self.notes + other.notes, condensed
        )

    @cached_property
    def in_order(self) -> "Route":
        """The same voyage, neither merged nor condensed, for a ship whose steps depend on each other."""
        steps = self.steps.copy()
        steps["same_as"] = self.merged.first_row[self.merged.of_row]
        return replace(self, steps=steps, condensed=None, ordered=True)

    @cached_property
    def at_stated_speeds(self) -> Rows:
        """The merged steps, with no leg left for a design's speeds to replace."""
        steps = self.merged.steps.copy()
        steps["leg"] = -1
        return steps

    @cached_property
    def merged(self) -> Merged:
        if self.ordered:
            return Merged(self.steps, np.arange(len(self.steps)), np.arange(len(self.steps)))
        duration = self.steps["duration"]
        of_row = np.where(np.isnan(duration), np.arange(2, len(duration) + 2), duration > 0)  # legs stay apart
        for name in set(self.steps.dtype.names or ()) - {"duration"}:
            codes, values = pd.factorize(np.ascontiguousarray(self.steps[name]), use_na_sentinel=False)
            if len(values) > 1:
                of_row = pd.factorize(of_row * len(values) + codes)[0]
        of_row = pd.factorize(of_row)[0]
        first_row = np.unique(of_row, return_index=True)[1]
        steps = self.steps[first_row]
        steps["duration"] = np.bincount(of_row, duration)
        return Merged(steps, first_row, of_row)
