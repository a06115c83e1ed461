"""Sail a batch of designs through their lives: again after each refit, and where prices reorder the machines."""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from evaluators.life.lives import Lives
from evaluators.life.merit import enter_years, find_turns, may_reorder, weighted_use
from evaluators.life.periods import Periods, cells_wear_out, prices_each_year, years_of
from evaluators.machinery.plant import BURNING
from evaluators.records import Floats, Ints, Rows, join_rows
from explorer.model.batch import Batch, shared_rows
from explorer.model.builder import DesignBatchBuilder

SAME_SPLIT = 1e-6  # of the cost: a split that gains less does not count as another
PaidFor = Callable[[Floats], Rows]  # the ships in service that some designs are refits of
Sail = Callable[[Batch, Floats], Rows]  # gives the totals of a batch at its leg speeds


class Period(NamedTuple):
    """Some of the designs, each from a year of her own until her next refit."""

    rows: Ints
    ages: Ints  # years since the first
    batch: Batch
    totals: Rows


def _changes_with_years(batch: Batch) -> np.ndarray:
    ships = batch.ships
    if not (by_year := prices_each_year(ships)).any():
        return by_year
    in_eu = (ships["regulations"]["eu_share"] > 0) | (ships["voyage"]["mean_eu_share"] > 0)
    follows_calendar = batch.per_design([layout.follows_calendar for layout in batch.layouts])
    return np.asarray(by_year & (follows_calendar | in_eu | cells_wear_out(ships)))


def _enter(batch: Batch, ages: Ints) -> None:
    calendars, starts = batch.calendars()
    enter_years(batch.ships, calendars, starts + ages)


def _beside_changes(totals_of: Ints, serves: np.ndarray) -> np.ndarray:
    """Return, by ship and year, whether the year before or after it has another split."""
    changes = (totals_of[:, 1:] != totals_of[:, :-1]) & serves[:, 1:] & serves[:, :-1]
    beside = np.zeros(serves.shape, dtype=bool)
    beside[:, 1:] = changes
    beside[:, :-1] |= changes
    return beside


def in_mid_life(batch: Batch) -> Batch:
    """Return `batch` at the prices and rules of the year that weighs as its whole life does, for planning speeds."""
    if not (changes := _changes_with_years(batch)).any():
        return batch
    economics, later = batch.ships["economics"], batch.rows(np.arange(len(changes)))
    rate, years = economics["discount_rate"].clip(min=1e-6), years_of(economics["lifetime_years"])
    mean_age = 1 / rate - years / np.expm1(years * np.log1p(rate))  # weighted by present value
    _enter(later, np.where(changes, np.round(mean_age).clip(0, years - 1), 0).astype(np.int64))
    return later


class SailedLives:
    """`first` is the batch of `designs` as their lives start, with the `totals` of its voyage at `speeds`.

    Three things are numbered here: the designs; their periods, as the rows of all `periods` in turn; and the voyages
    sailed, which are one for each period and then those at later years' prices.
    """

    def __init__(
        self,
        builder: DesignBatchBuilder,
        paid_for: PaidFor,
        designs: Floats,
        speeds: Floats,
        first: Batch,
        totals: Rows,
        sail: Sail = lambda batch, speeds: batch.sail(speeds).totals,
    ) -> None:
        self._paid_for, self._designs, self._speeds, self._sail = paid_for, designs, speeds, sail
        self._years = years_of(first.ships["economics"]["lifetime_years"])
        self.first = Period(np.arange(len(designs)), np.zeros(len(designs), dtype=np.int64), first, totals)
        self.refits = self._sail_refits(builder) if builder.option_names else []

    def _sail_refits(self, builder: DesignBatchBuilder) -> list[Period]:
        fitted_at, refits = builder.fitting_ages(self._designs), list[Period]()
        now = np.where(self.first.batch.buildable, 0.0, np.inf)
        while True:
            now = np.where(fitted_at > now[:, None], fitted_at, np.inf).min(axis=1)
            if not len(rows := np.flatnonzero(now < self._years)):
                return refits
            ages = now[rows].astype(np.int64)
            batch = builder.build(self._designs[rows], ages)
            _enter(batch, ages)
            refits.append(Period(rows, ages, batch, self._sail(batch, self._speeds[rows])))

    @property
    def periods(self) -> list[Period]:
        return [self.first, *self.refits]

    @property
    def is_buildable(self) -> np.ndarray:
        """By design: whether she is a ship in every period."""
        buildable = self.first.batch.buildable.copy()
        for period in self.refits:
            buildable[period.rows] &= period.batch.buildable
        return buildable

    @property
    def fuel_names(self) -> list[list[str]]:
        """By period, the names of her fuels in the order of her record."""
        batches = (period.batch for period in self.periods)
        return [batch.layouts[place].resolved.spec.fuel_names for batch in batches for place in batch.layout_of]

    @cached_property
    def lives(self) -> Lives:
        first = self.first.batch
        is_steady = ~_changes_with_years(first)
        if self.refits:
            is_steady[self.refits[0].rows] = False
        if is_steady.all():
            calendars, starts = first.calendars()
            periods = Periods.steady(first.ships, self.first.totals)._replace(calendars=calendars, calendar=starts)
        else:
            periods = self._changing_periods(is_steady)
        is_existing = first.ships["economics"]["existing"].any()
        return Lives(periods._replace(paid_for=self._paid_for(self._designs)) if is_existing else periods)

    def _changing_periods(self, is_steady: np.ndarray) -> Periods:
        parts, years = self.periods, np.where(is_steady, 1, self._years)
        ages = np.arange(years.max())
        period_of = np.repeat(self.first.rows[:, None], len(ages), axis=1)
        previous, starts = [np.full(len(years), -1)], np.cumsum([0, *(len(part.rows) for part in parts)])
        for part, start in zip(self.refits, starts[1:], strict=False):
            previous.append(period_of[part.rows, -1])
            own = start + np.arange(len(part.rows))[:, None]
            period_of[part.rows] = np.where(ages >= part.ages[:, None], own, period_of[part.rows])
        totals, totals_of = [part.totals for part in parts], period_of.copy()
        for part, start in zip(parts, starts, strict=False):
            is_own = period_of[part.rows] == start + np.arange(len(part.rows))[:, None]
            self._sail_again(part, is_own & (ages < years[part.rows, None]), totals, totals_of)
        layouts = [layout for part in parts for layout in part.batch.layouts]
        calendars, of_layout = shared_rows([layout.calendar for layout in layouts])
        first_layouts = np.cumsum([0, *(len(part.batch.layouts) for part in parts)])
        layout_of = np.concatenate([at + part.batch.layout_of for at, part in zip(first_layouts, parts, strict=False)])
        return Periods(
            ships=join_rows([part.batch.ships for part in parts]),
            totals=join_rows(totals),
            design=np.concatenate([part.rows for part in parts]),
            year=np.concatenate([part.ages for part in parts]),
            previous=np.concatenate(previous),
            calendar=of_layout[layout_of],
            calendars=calendars,
            is_steady=is_steady,
            period_of=period_of,
            totals_of=totals_of,
        )

    def _sail_again(self, period: Period, serves: np.ndarray, totals: list[Rows], totals_of: Ints) -> None:
        """Add voyages at later years' prices to `totals`, and point each year that a ship `serves` at her cheapest.

        The least cost is concave in the weights. So a split that is best in two years is best between them, and
        another can only hide where one gives way to the next.
        """
        ships = period.batch.ships
        if not (reorders := may_reorder(ships) & period.batch.buildable & period.totals["sails"]).any():
            return
        burners = np.sum([ships["counts"][kind] for kind in BURNING], axis=0).max()
        weights, to_sail = np.zeros((*serves.shape, 1 + burners)), np.zeros(serves.shape, dtype=bool)
        years = np.column_stack([period.ages, period.ages + np.where(reorders, serves.sum(axis=1), 0)])
        find_turns(ships, period.totals, *period.batch.calendars(), years, weights, to_sail)
        if not to_sail.any():
            return
        least = weighted_use(weights, period.totals, ships)
        is_later = serves & (np.arange(serves.shape[1]) > period.ages[:, None])
        is_open = is_later.copy()  # not sailed yet
        while len(own := np.flatnonzero(to_sail.any(axis=1))):
            ages, batch, rows = to_sail[own].argmax(axis=1), period.batch.rows(own), period.rows[own]
            to_sail[own, ages] = is_open[own, ages] = False
            _enter(batch, ages)
            found = self._sail(batch, self._speeds[rows])
            use = weighted_use(weights[own], found, batch.ships)
            is_as_safe = found["violation"] <= period.totals["violation"][own]
            is_better = is_later[own] & (use < (1 - SAME_SPLIT) * least[own]) & is_as_safe[:, None]
            least[own] = np.where(is_better, use, least[own])
            places = sum(map(len, totals)) + np.arange(len(own))
            totals_of[rows] = np.where(is_better, places[:, None], totals_of[rows])
            totals.append(found)
            done = own[~to_sail[own].any(axis=1)]
            to_sail[done] = _beside_changes(totals_of[period.rows[done]], serves[done]) & is_open[done]
