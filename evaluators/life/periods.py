"""The ships that a batch of designs are in the course of their lives, and the voyages that they sail."""

from typing import NamedTuple, Self

import numpy as np

from evaluators.economics.prices import Pricing
from evaluators.life.calendar import LONGEST_LIFE, Year
from evaluators.records import Floats, Ints, Rows

# A calendar in which every ship keeps her own prices and rules.
OWN_TERMS = np.full((LONGEST_LIFE, Year.dtype.itemsize // 8), np.nan).view(Year.dtype)[:, 0]


class Periods(NamedTuple):
    """A *period* is a design as she is between two refits. Each design's first period comes first, in their order."""

    ships: Rows  # by period
    totals: Rows  # by period, and then of voyages that were sailed again at a later year's prices
    design: Ints  # this and the next three: by period
    year: Ints  # that it starts in, from 0
    previous: Ints  # the period before it; -1 for none
    calendar: Ints  # the row of `calendars` that holds its design's first year
    calendars: Rows
    is_steady: np.ndarray  # by design: its first year stands for all
    period_of: Ints  # this and the next: by design and year, with a single column where all are steady
    totals_of: Ints
    paid_for: Rows | None = None  # by design, the ship in service that it starts from

    @classmethod
    def steady(cls, ships: Rows, totals: Rows) -> Self:
        """Return the periods of ships that never change, each at her own prices and rules."""
        rows, zeros = np.arange(len(ships)), np.zeros(len(ships), dtype=np.int64)
        column = rows[:, None]
        return cls(ships, totals, rows, zeros, zeros - 1, zeros, OWN_TERMS, zeros == 0, column, column)


def years_of(lifetime_years: Floats) -> Ints:
    """Return the number of calendar years that each life touches."""
    return np.clip(np.ceil(lifetime_years), 1, LONGEST_LIFE).astype(np.int64)


def prices_each_year(ships: Rows) -> np.ndarray:
    return np.asarray(ships["economics"]["pricing"] == Pricing.EACH_YEAR)


def cells_wear_out(ships: Rows) -> np.ndarray:
    battery = ships["bank"]
    return np.asarray((battery["capacity"] > 0) & ((battery["cycle_life"] > 0) | (battery["life_years"] > 0)))
