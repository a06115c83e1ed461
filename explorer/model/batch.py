"""The records of a batch of designs, ready to sail."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from evaluators.economics.eedi import credit_sails
from evaluators.navigation.passages import Sailing, gathered, navigate
from evaluators.navigation.weather import one_case
from evaluators.records import Floats, Ints, Rows, as_bytes, take_rows
from evaluators.ship import Ship
from evaluators.voyage import load_machinery, sail
from explorer.metrics import Trial
from explorer.model.distinct import join_distinct
from explorer.model.layout import Layout
from explorer.voyage.columns import blank_steps
from explorer.voyage.route import Route

_CALM_STEP = blank_steps(1)


@dataclass(frozen=True, eq=False)
class Batch:
    """Some designs as the kernels take them."""

    ships: Rows  # one record for each design
    tables: Rows  # the curves that `ships` point into
    steps: Rows  # the steps of all voyages, which `ships` point into
    buildable: np.ndarray  # by design, whether its values make a valid ship
    layouts: list[Layout]
    layout_of: Ints  # by design, an index into `layouts`

    def per_design(self, values: Sequence[Any]) -> np.ndarray:
        """Return an array by design, given one value for each layout."""
        return np.array(values)[self.layout_of]

    def rows(self, which: Ints) -> "Batch":
        """Return a copy of some designs."""
        ships = take_rows(self.ships, which)
        return replace(self, ships=ships, buildable=self.buildable[which], layout_of=self.layout_of[which])

    def calendars(self) -> tuple[Rows, Ints]:
        """Return the distinct calendars as one array, and the row of each design's first year."""
        calendars, starts = join_distinct([layout.calendar for layout in self.layouts])
        return calendars, starts[self.layout_of]

    @property
    def is_navigated(self) -> bool:
        """Whether any design needs `navigate`, for its waves, weather or timetable, or because it may slow down."""
        if any(layout.resolved.route.is_navigated for layout in self.layouts):
            return True
        return bool(self.ships["voyage"]["slowing"].any())

    def voyages(self) -> Iterator[tuple[Ints, Rows, Route]]:
        """Yield the rows, steps and route of each group of buildable designs that sail the same voyage."""
        first_step = self.ships["voyage"]["first_step"]
        step_count = self.ships["voyage"]["steps"]
        has_steps = step_count > 0
        for start in np.unique(first_step[has_steps]):
            rows = np.flatnonzero((first_step == start) & has_steps)
            steps = self.steps[start : start + step_count[rows[0]]]
            layout = self.layouts[self.layout_of[rows[0]]]
            yield rows, steps, layout.resolved.route

    def sail(
        self, leg_speeds: Floats, *, by_leg: bool = False, by_step: bool = False, case: int | None = None
    ) -> Sailing:
        """Sail every design at its `leg_speeds` in m/s, and return the results.

        They are the mean over all departures or sea states, unless one `case` is asked for.
        """
        self.credit_sails()
        if not (self.is_navigated and self.buildable.any()):
            return Sailing(*sail(self.ships, self.tables, self.steps, leg_speeds, by_leg=by_leg, by_step=by_step))
        parts = []
        for rows, steps, route in self.voyages():
            is_whole_batch = len(rows) == len(self.ships)
            ships = self.ships if is_whole_batch else as_bytes(self.ships)[rows].view(Ship.dtype)
            weather = route.weather if case is None else one_case(route.weather, case)
            sailing = navigate(ships, self.tables, steps, leg_speeds[rows], weather, by_leg=by_leg, by_step=by_step)
            parts.append((rows, sailing))
            if not is_whole_batch:
                as_bytes(self.ships)[rows] = as_bytes(ships)  # the kernels complete their records
        return gathered(parts, len(self.ships))

    def credit_sails(self) -> None:
        """Write into each record the EEDI credit for its sails, which pricing needs."""
        if self.ships["counts"]["sails"].any():
            load_machinery(self.ships)
            credit_sails(self.ships, self.tables, _CALM_STEP)

    def on_trial(self, trial: Trial) -> Floats:
        """Run a sea trial in calm water, and return its result for each design."""
        return trial(self.ships, self.tables, _CALM_STEP)
