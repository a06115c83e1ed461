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
from explorer.model.batch import Batch
from explorer.model.builder import DesignBatchBuilder
from explorer.model.distinct import join_distinct
from explorer.model.layout import Layout

SAME_SPLIT = 1e-6  # of the cost: a split that gains less does not count as another
_LEAST_DISCOUNT_RATE = 1e-6  # keeps the formula for the mean age finite
PaidFor = Callable[[Floats], Rows]  # the ships in service that some designs are refits of
Sail = Callable[[Batch, Floats], Rows]  # gives the totals of a batch at its leg speeds


class Period(NamedTuple):
    """Some of the designs, each from the start of her life or a refit until her next refit."""

    rows: Ints  # which of the designs
    ages: Ints  # at which the period starts, in years since the first
    batch: Batch
    totals: Rows


def _changes_with_years(batch: Batch) -> np.ndarray:
    """Return, by design, whether her prices, her rules or her battery differ from year to year."""
    ships = batch.ships
    is_priced_yearly = prices_each_year(ships)
    if not is_priced_yearly.any():
        return is_priced_yearly
    in_eu = (ships["regulations"]["eu_share"] > 0) | (ships["voyage"]["mean_eu_share"] > 0)
    follows_calendar = batch.per_design([layout.follows_calendar for layout in batch.layouts])
    return np.asarray(is_priced_yearly & (follows_calendar | in_eu | cells_wear_out(ships)))


def _set_prices_and_rules(batch: Batch, ages: Ints) -> None:
    """Write into each ship's record the prices and rules of the year in which she has this age."""
    calendars, starts = batch.calendars()
    enter_years(batch.ships, calendars, starts + ages)


def _years_beside_a_change(totals_of: Ints, serves: np.ndarray) -> np.ndarray:
    """Return, by ship and year, whether the year before or after it has another split."""
    changes = (totals_of[:, 1:] != totals_of[:, :-1]) & serves[:, 1:] & serves[:, :-1]
    beside = np.zeros(serves.shape, dtype=bool)
    beside[:, 1:] = changes
    beside[:, :-1] |= changes
    return beside


def _weights_and_turning_years(period: Period, serves: np.ndarray, reorders: np.ndarray) -> tuple[Floats, np.ndarray]:
    """Return the split's weights by ship, age and source, and the years in which their drift turns or ends.

    The sources are the burners and then the shore. Only the ships in `reorders` are looked at.
    """
    ships = period.batch.ships
    most_burners = np.sum([ships["counts"][kind] for kind in BURNING], axis=0).max()
    weights = np.zeros((*serves.shape, most_burners + 1))
    is_turning = np.zeros(serves.shape, dtype=bool)
    end_ages = period.ages + np.where(reorders, serves.sum(axis=1), 0)
    calendars, starts = period.batch.calendars()
    find_turns(ships, period.totals, calendars, starts, np.column_stack([period.ages, end_ages]), weights, is_turning)
    return weights, is_turning


def in_mid_life(batch: Batch) -> Batch:
    """Return `batch` at the prices and rules of the year that stands for its whole life, for planning speeds."""
    changes = _changes_with_years(batch)
    if not changes.any():
        return batch
    economics = batch.ships["economics"]
    rate = economics["discount_rate"].clip(min=_LEAST_DISCOUNT_RATE)
    years = years_of(economics["lifetime_years"])
    mean_age = 1 / rate - years / np.expm1(years * np.log1p(rate))  # weighted by present value
    ages = np.where(changes, np.round(mean_age).clip(0, years - 1), 0).astype(np.int64)
    copy = batch.rows(np.arange(len(changes)))
    _set_prices_and_rules(copy, ages)
    return copy


class SailedLives:
    """The voyages that some designs sail in the course of their lives, from which `lives` is priced.

    `first` is the batch of `designs` as their lives start, with the `totals` of its voyage at `speeds`.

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
        self._paid_for = paid_for
        self._designs = designs
        self._speeds = speeds
        self._sail = sail
        self._lifetimes = years_of(first.ships["economics"]["lifetime_years"])
        self.first = Period(np.arange(len(designs)), np.zeros(len(designs), dtype=np.int64), first, totals)
        self.refits = self._sail_refits(builder) if builder.option_names else []

    def _sail_refits(self, builder: DesignBatchBuilder) -> list[Period]:
        """Return the period after each design's first refit, then that after her second, and so on."""
        refits: list[Period] = []
        fitted_at = builder.fitting_ages(self._designs)
        refit_age = np.where(self.first.batch.buildable, 0.0, np.inf)
        while True:
            still_to_come = np.where(fitted_at > refit_age[:, None], fitted_at, np.inf)
            refit_age = still_to_come.min(axis=1)
            rows = np.flatnonzero(refit_age < self._lifetimes)
            if not len(rows):
                return refits
            ages = refit_age[rows].astype(np.int64)
            batch = builder.build(self._designs[rows], ages)
            _set_prices_and_rules(batch, ages)
            refits.append(Period(rows, ages, batch, self._sail(batch, self._speeds[rows])))

    @property
    def periods(self) -> list[Period]:
        return [self.first, *self.refits]

    @property
    def is_buildable(self) -> np.ndarray:
        """Whether each design makes a valid ship in every period."""
        buildable = self.first.batch.buildable.copy()
        for period in self.refits:
            buildable[period.rows] &= period.batch.buildable
        return buildable

    @property
    def fuel_names(self) -> list[list[str]]:
        """The names of each period's fuels, in the order of its record."""
        batches = (period.batch for period in self.periods)
        return [batch.layouts[place].resolved.spec.fuel_names for batch in batches for place in batch.layout_of]

    @cached_property
    def lives(self) -> Lives:
        """The accounts and cash flow of each design, year by year."""
        first = self.first.batch
        is_steady = ~_changes_with_years(first)
        if self.refits:
            is_steady[self.refits[0].rows] = False
        if is_steady.all():
            calendars, starts = first.calendars()
            periods = Periods.steady(first.ships, self.first.totals)._replace(calendars=calendars, calendar=starts)
        else:
            periods = self._changing_periods(is_steady)
        if first.ships["economics"]["existing"].any():
            periods = periods._replace(paid_for=self._paid_for(self._designs))
        return Lives(periods)

    def _changing_periods(self, is_steady: np.ndarray) -> Periods:
        """Return the kernels' `Periods` where the years of some design are not all alike."""
        periods = self.periods
        priced_years = np.where(is_steady, 1, self._lifetimes)
        ages = np.arange(priced_years.max())
        numbers = self._period_numbers()

        # By design and age, the period that she is in.
        period_of = np.repeat(self.first.rows[:, None], len(ages), axis=1)
        previous = [np.full(len(priced_years), -1)]
        for refit, number in zip(self.refits, numbers[1:], strict=True):
            previous.append(period_of[refit.rows, -1])
            has_begun = ages >= refit.ages[:, None]
            period_of[refit.rows] = np.where(has_begun, number[:, None], period_of[refit.rows])

        # By design and age, the voyage that she sails.
        totals = [period.totals for period in periods]
        totals_of = period_of.copy()
        for period, number in zip(periods, numbers, strict=True):
            is_in_period = period_of[period.rows] == number[:, None]
            is_priced = ages < priced_years[period.rows, None]
            self._sail_at_later_prices(period, is_in_period & is_priced, totals, totals_of)

        calendars, first_years = self._calendars()
        return Periods(
            ships=join_rows([period.batch.ships for period in periods]),
            totals=join_rows(totals),
            design=np.concatenate([period.rows for period in periods]),
            year=np.concatenate([period.ages for period in periods]),
            previous=np.concatenate(previous),
            calendar=first_years,
            calendars=calendars,
            is_steady=is_steady,
            period_of=period_of,
            totals_of=totals_of,
        )

    def _period_numbers(self) -> list[Ints]:
        """Return, for each of `periods`, the numbers of its rows among the rows of all."""
        counts = [len(period.rows) for period in self.periods]
        starts = np.cumsum([0, *counts])
        return [start + np.arange(count) for start, count in zip(starts, counts, strict=False)]

    def _calendars(self) -> tuple[Rows, Ints]:
        """Return the distinct calendars of all periods as one array, and the row at which each period's starts."""
        layouts: list[Layout] = []
        layout_of = []
        for period in self.periods:
            layout_of.append(len(layouts) + period.batch.layout_of)
            layouts += period.batch.layouts
        calendars, starts = join_distinct([layout.calendar for layout in layouts])
        return calendars, starts[np.concatenate(layout_of)]

    def _sail_at_later_prices(self, period: Period, serves: np.ndarray, totals: list[Rows], totals_of: Ints) -> None:
        """Add voyages at later years' prices to `totals`, and point each year in `totals_of` at its cheapest.

        `serves` says, by ship and age, which years belong to this period.

        The least cost is concave in the weights. So a split that is best in two years is best between them, and
        another can only hide where one gives way to the next.
        """
        reorders = may_reorder(period.batch.ships) & period.batch.buildable & period.totals["sails"]
        if not reorders.any():
            return
        weights, to_sail = _weights_and_turning_years(period, serves, reorders)
        if not to_sail.any():
            return
        least_cost = weighted_use(weights, period.totals, period.batch.ships)
        is_later = serves & (np.arange(serves.shape[1]) > period.ages[:, None])
        is_unsailed = is_later.copy()
        while to_sail.any():
            # Each ship that has a marked year sails the first of them.
            pending = np.flatnonzero(to_sail.any(axis=1))
            ages = to_sail[pending].argmax(axis=1)
            to_sail[pending, ages] = False
            is_unsailed[pending, ages] = False
            batch = period.batch.rows(pending)
            _set_prices_and_rules(batch, ages)
            designs = period.rows[pending]
            new_totals = self._sail(batch, self._speeds[designs])

            # Every later year in which the new split is cheaper takes it.
            cost = weighted_use(weights[pending], new_totals, batch.ships)
            is_cheaper = cost < (1 - SAME_SPLIT) * least_cost[pending]
            is_as_safe = new_totals["violation"] <= period.totals["violation"][pending]
            is_better = is_later[pending] & is_cheaper & is_as_safe[:, None]
            least_cost[pending] = np.where(is_better, cost, least_cost[pending])
            voyage_numbers = sum(map(len, totals)) + np.arange(len(pending))
            totals_of[designs] = np.where(is_better, voyage_numbers[:, None], totals_of[designs])
            totals.append(new_totals)

            # A ship with no marked year left goes on to the years where one split gives way to another.
            done = pending[~to_sail[pending].any(axis=1)]
            to_sail[done] = _years_beside_a_change(totals_of[period.rows[done]], serves[done]) & is_unsailed[done]
