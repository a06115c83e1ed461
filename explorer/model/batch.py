"""The records of a batch of designs, ready to sail."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from evaluators.economics.eedi import credit_sails
from evaluators.navigation.passages import Sailing, gathered, navigate
from evaluators.navigation.weather import one_case
from evaluators.records import Floats, Ints, Rows, as_bytes, join_rows, take_rows
from evaluators.ship import Ship
from evaluators.voyage import load_machinery, sail
from explorer.metrics import Trial
from explorer.model.layout import Layout
from explorer.voyage.columns import blank_steps
from explorer.voyage.route import Route

_CALM = blank_steps(1)


@dataclass(frozen=True, eq=False)
class Batch:
    ships: Rows
    tables: Rows  # the curves and steps that `ships` point into
    steps: Rows
    buildable: np.ndarray
    layouts: list[Layout]
    layout_of: Ints

    def per_design(self, values: Sequence[Any]) -> np.ndarray:
        """Spread one value for each layout over the designs."""
        return np.array(values)[self.layout_of]

    def rows(self, which: Ints) -> "Batch":
        """Return a copy of some designs."""
        ships = take_rows(self.ships, which)
        return replace(self, ships=ships, buildable=self.buildable[which], layout_of=self.layout_of[which])

    def calendars(self) -> tuple[Rows, Ints]:
        """Return the distinct calendars as one array, and the row of each design's first year."""
        calendars, starts = shared_rows([layout.calendar for layout in self.layouts])
        return calendars, starts[self.layout_of]

    @property
    def is_navigated(self) -> bool:
        routes = (layout.resolved.route for layout in self.layouts)
        return any(route.is_navigated for route in routes) or bool(self.ships["voyage"]["slowing"].any())

    def voyages(self) -> Iterator[tuple[Ints, Rows, Route]]:
        """The designs that make a ship, in groups with the same steps and route."""
        first, count = self.ships["voyage"]["first_step"], self.ships["voyage"]["steps"]
        for start in np.unique(first[count > 0]):
            rows = np.flatnonzero((first == start) & (count > 0))
            yield rows, self.steps[start : start + count[rows[0]]], self.layouts[self.layout_of[rows[0]]].resolved.route

    def sail(
        self, leg_speeds: Floats, *, by_leg: bool = False, by_step: bool = False, case: int | None = None
    ) -> Sailing:
        """Over all departures or sea states, unless one `case` is asked for."""
        self.credit_sails()
        if not (self.is_navigated and self.buildable.any()):
            return Sailing(*sail(self.ships, self.tables, self.steps, leg_speeds, by_leg=by_leg, by_step=by_step))
        parts = []
        for rows, steps, route in self.voyages():
            ships = self.ships if len(rows) == len(self.ships) else as_bytes(self.ships)[rows].view(Ship.dtype)
            weather = route.weather if case is None else one_case(route.weather, case)
            parts.append(
                (rows, navigate(ships, self.tables, steps, leg_speeds[rows], weather, by_leg=by_leg, by_step=by_step))
            )
            if ships is not self.ships:
                as_bytes(self.ships)[rows] = as_bytes(ships)  # the kernels complete their records
        return gathered(parts, len(self.ships))

    def credit_sails(self) -> None:
        """Fill in what the rules credit her sails with, which pricing needs."""
        if self.ships["counts"]["sails"].any():
            load_machinery(self.ships)
            credit_sails(self.ships, self.tables, _CALM)

    def on_trial(self, trial: Trial) -> Floats:
        return trial(self.ships, self.tables, _CALM)


def shared_rows(parts: list[Rows]) -> tuple[Rows, Ints]:
    """The distinct `parts` as one array, and where in it each part starts."""
    distinct = {id(part): part for part in parts}
    starts = dict(zip(distinct, np.cumsum([0, *map(len, distinct.values())]).tolist(), strict=False))
    return join_rows(list(distinct.values())), np.array([starts[id(part)] for part in parts])
