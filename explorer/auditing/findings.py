"""What an audit is given, and what it finds."""

from typing import NamedTuple

import numpy as np

from evaluators.records import Ints, Rows
from evaluators.ship import Ship, Tables
from evaluators.steps import Limit, Totals

FREE_SPEED_TOLERANCE, SCHEDULE_TOLERANCE = 5e-4, 5e-3  # the shares by which the split may be dearer


class Sailed(NamedTuple):
    """One design, and what the split did in each of its steps."""

    ship: Ship
    tables: Tables
    steps: Rows
    results: Rows
    readings: Rows
    totals: Totals

    def rows_with_a_demand(self) -> Ints:
        """Return the steps for which the hull's model gives the split something to solve."""
        return np.flatnonzero(~self.results["excess"][:, [Limit.HULL_RANGE, Limit.DEPTH, Limit.HEADWAY]].any(axis=1))


class Finding(NamedTuple):
    gap: float  # the split's cost over the audit's, less one
    worst_gap: float  # NaN for a schedule, whose steps cannot be compared one by one
    steps: int
    unsolved: int
    missed: int
    passed: bool
    impossible: int = 0


def evenly(rows: Ints, most: int) -> Ints:
    """Return up to so many of `rows`, evenly spread."""
    return rows[np.unique(np.linspace(0, len(rows) - 1, most).round().astype(int))] if len(rows) else rows
