"""A voyage after reading."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evaluators.navigation.weather import Part, Weather, no_weather
from evaluators.records import Floats, Ints, Rows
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
    positions: Floats | None = None  # by step, as `legs.lines_of` takes them
    weather: Weather = field(default_factory=no_weather)
    corridor: Any = None  # the `Corridor` that its weather comes from
    departures: tuple[float, ...] = ()  # s since 1970, of each case

    def followed_by(self, other: "Route") -> "Route":
        steps = np.concatenate([self.steps, other.steps], dtype=Step.dtype)
        condensed, more = self.condensed and self.condensed.followed_by(other), ((0, len(other.steps)), (0, 0))
        positions = None if self.positions is None else np.pad(self.positions, more, constant_values=np.nan)
        names, notes = _Chained(self.names, other.names), self.notes + other.notes
        return replace(self, steps=steps, names=names, notes=notes, condensed=condensed, positions=positions)

    @property
    def in_wind(self) -> np.ndarray:
        """This and the next: by merged step."""
        steps = self.merged.steps
        return np.asarray(~np.isnan(steps["wind_speed"]) | (self.weather.has_wind & (steps["place"] >= 0)))

    @property
    def in_waves(self) -> np.ndarray:
        steps = self.merged.steps
        return np.asarray((steps["wave_height"] > 0) | (self.weather.has_waves & (steps["place"] >= 0)))

    @cached_property
    def has_clock(self) -> bool:
        """Whether a step's cost or its limits depend on when it starts."""
        has_times = not np.isnan(np.fmax(self.steps["arrive_by"], self.steps["depart_at"])).all()
        return has_times or bool((self.weather.counts > 1).any())

    @cached_property
    def is_navigated(self) -> bool:
        return self.has_clock or bool(self.weather.counts.size or self.in_waves.any())

    @cached_property
    def current_range(self) -> tuple[Floats, Floats]:
        """By step, bounds on what the current adds to the speed."""
        foul, fair, weather = self.steps["current"].copy(), self.steps["current"].copy(), self.weather
        for row in np.flatnonzero(self.steps["place"] >= 0) if weather.has_current else ():
            spans = zip(*(one[:, self.steps["place"][row]] for one in (weather.first, weather.counts)), strict=True)
            along = np.concatenate(
                [weather.values[first : first + count, Part.CURRENT_AHEAD] for first, count in spans]
            )
            foul[row], fair[row] = np.fmin.reduce(along, initial=0.0), np.fmax.reduce(along, initial=0.0)
        return foul, fair

    @property
    def time_shares(self) -> Floats:
        """By row, its share of its merged step's time."""
        own, whole = self.steps["duration"], self.merged.steps["duration"][self.merged.of_row]
        return np.divide(own, whole, out=np.ones(len(own)), where=whole > 0)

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
        if self.ordered or self.has_clock:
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
