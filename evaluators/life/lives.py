"""The cash flow, the fuel and the emissions of a batch of designs over their lives."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from evaluators.constants import NAUTICAL_MILE
from evaluators.economics import finance
from evaluators.economics.capital import cell_price
from evaluators.economics.regulations import RATINGS, cii_rating, grams_per_mile, required_cii
from evaluators.life.accounts import Account, price_lives
from evaluators.life.periods import Periods, cells_wear_out, prices_each_year, years_of
from evaluators.life.purchases import OFF_HIRE, Purchases, purchases_of, total_of
from evaluators.records import Floats, Ints, Rows

RENEWALS, LEFT_OVER = "battery renewal", "cells left over"
_OF_ACCOUNTS = {
    "fuel": "fuel_cost",
    "shore power": "shore_cost",
    "EU ETS": "allowances",
    "FuelEU penalty": "penalty",
    "FuelEU pool": "pooling",
    "IMO net zero": "net_zero",
    "carbon": "carbon_tax",
    "time": "time_cost",
}
_WHOLE_SET = 1e-9  # cells that are worn by this much more than a whole number of sets still last


class Flows(NamedTuple):
    """What a comparison needs of each design. A steady one has its money in the first column alone."""

    investment: Floats  # by design and priced year
    running: Floats  # the same, for a whole year
    trips: Floats  # the same
    years: Ints  # how many are priced
    left_over: Floats  # the present value of what can still be used at the end
    sails: np.ndarray

    def rows(self, which: Ints) -> "Flows":
        return Flows._make(column[which] for column in self)

    def over(self, count: int) -> tuple[Floats, Floats, Floats]:
        """Return the investment, the running cost and the trips in each of `count` years. The last year holds on."""
        if count == 1:
            return self.investment[:, :1], self.running[:, :1], self.trips[:, :1]
        ages = np.arange(count)
        priced = np.arange(len(self.years))[:, None], np.minimum(ages, self.years[:, None] - 1)
        return np.where(ages == priced[1], self.investment[priced], 0.0), self.running[priced], self.trips[priced]


class Lives:
    """Arrays are by design and *priced* year: every year of a life, or the first alone where it stands for all."""

    def __init__(self, periods: Periods) -> None:
        self.periods, self.count = periods, len(periods.is_steady)
        self.ships = periods.ships[: self.count]
        economics = self.ships["economics"]
        self.discount_rate, self.lifetime = economics["discount_rate"], economics["lifetime_years"]
        self.annuity = finance.annuity_factor(self.discount_rate, self.lifetime)
        self.priced_years = np.where(periods.is_steady, 1, years_of(self.lifetime))

    @cached_property
    def accounts(self) -> Rows:
        periods, width = self.periods, self.periods.period_of.shape[1]
        accounts = np.zeros((self.count, width), Account.dtype)
        accounts["ship"], accounts["totals"] = periods.period_of, periods.totals_of
        accounts["calendar"] = periods.calendar[periods.period_of] + np.arange(width)
        voyages = {name: self._of_period("voyage", name) for name in ("trips_per_year", "hours_per_year")}
        accounts["trips"] = finance.trips_of(voyages, periods.totals["time"][periods.totals_of])
        if width > 1 or not periods.is_steady.all():
            accounts["span"] = spans = finance.years_within(self.lifetime, width) * ~periods.is_steady[:, None]
            accounts["worth"] = finance.worth_through(self.discount_rate, spans)
        np.copyto(accounts["span"][:, 0], 1.0, where=periods.is_steady)
        np.copyto(accounts["worth"][:, 0], 1.0 / self.annuity, where=periods.is_steady)
        price_lives(periods.ships, periods.totals, periods.calendars, accounts)
        return accounts

    @cached_property
    def purchases(self) -> Purchases:
        return purchases_of(self.periods)

    @cached_property
    def capex(self) -> Floats:
        """What is bought as the life starts."""
        return total_of(self.purchases.items)[: self.count]

    @property
    def life_capex(self) -> Floats:
        """All that is bought in any year, but for the renewal of cells."""
        return finance.sum_over_years(self._at_starts(total_of(self.purchases.items)))

    def _of_period(self, record: str, field: str) -> Floats:
        return np.asarray(self.periods.ships[record][field][self.periods.period_of])

    def _at_starts(self, by_period: Floats) -> Floats:
        yearly = np.zeros(self.periods.period_of.shape)
        yearly[self.periods.design, self.periods.year] = by_period
        return yearly

    @cached_property
    def _cells(self) -> tuple[Floats, Floats, Floats]:
        """Return the cells that are renewed as each year starts, or else spread over it, and those left at the end."""
        periods, nothing = self.periods, np.zeros(self.periods.period_of.shape)
        if not cells_wear_out(periods.ships).any():
            return nothing, nothing, nothing[:, 0]
        capacity, price = self._of_period("bank", "capacity"), cell_price(periods.ships)[periods.period_of]
        discharged = self.accounts["trips"] * periods.totals["discharged"][periods.totals_of]
        with np.errstate(divide="ignore", invalid="ignore"):
            by_use = discharged / (capacity * self._of_period("bank", "cycle_life"))
            wear = np.where(capacity > 0, np.fmax(np.fmax(by_use, 1.0 / self._of_period("bank", "life_years")), 0), 0)
        is_dated = prices_each_year(self.ships)
        spread = price * np.fmax(wear - 1.0 / self.lifetime[:, None], 0.0) * ~is_dated[:, None]
        worn = np.cumsum(np.minimum(wear, 1e6) * self.accounts["span"], axis=1) * is_dated[:, None]
        sets = np.maximum(np.ceil(worn - _WHOLE_SET), 1.0)
        last = np.arange(self.count), self.priced_years - 1
        unused = np.where(sets[last] > 1, np.maximum(sets[last] - worn[last], 0.0), 0.0)
        return price * np.diff(sets, axis=1, prepend=1.0), spread, price[last] * unused

    @cached_property
    def _maintenance(self) -> Floats:
        """All but the running hours and starts."""
        on_board = self.purchases.on_board[self.periods.period_of]
        return on_board * self._of_period("economics", "maintenance_rate") + self._of_period(
            "options", "upkeep_per_year"
        )

    @cached_property
    def investment(self) -> Floats:
        return self._at_starts(total_of(self.purchases.items) + self.purchases.off_hire) + self._cells[0]

    @cached_property
    def running(self) -> Floats:
        return self.accounts["cost"] + self._maintenance + self._cells[1]

    def investment_items(self) -> dict[str, Floats]:
        by_period = self.purchases.items | {OFF_HIRE: self.purchases.off_hire}
        return {name: self._at_starts(price) for name, price in by_period.items()} | {RENEWALS: self._cells[0]}

    def running_items(self) -> dict[str, Floats]:
        items = {name: self.accounts[field] for name, field in _OF_ACCOUNTS.items()}
        return items | {"maintenance": self._maintenance + self.accounts["upkeep"], RENEWALS: self._cells[1]}

    @property
    def left_over(self) -> Floats:
        """The price of the unused part of the last cells that were renewed."""
        return self._cells[2]

    def levelised(self, yearly: Floats) -> Floats:
        """Return the constant yearly amount that has the same present value."""
        if yearly.shape[1] == 1:
            return yearly[:, 0]
        worth = self.accounts["worth"]
        levelled = self.annuity * finance.sum_over_years(np.where(worth > 0, yearly * worth, 0.0))
        return np.where(self.priced_years == 1, yearly[:, 0], levelled)

    def as_annuity(self, at_starts: Floats) -> Floats:
        """Return the constant yearly amount that repays what is spent as each year starts."""
        if at_starts.shape[1] == 1:
            return self.annuity * at_starts[:, 0]
        worth = finance.worth_at_start(self.discount_rate, at_starts.shape[1])
        return self.annuity * finance.sum_over_years(at_starts * worth)

    @cached_property
    def left_over_now(self) -> Floats:
        return self.left_over * np.exp(-self.lifetime * np.log1p(self.discount_rate))

    @cached_property
    def running_cost(self) -> Floats:
        """Levelised. Cells that wear out count as a cost of running."""
        return self.levelised(self.running) + self.as_annuity(self._cells[0]) - self.annuity * self.left_over_now

    @cached_property
    def annual_cost(self) -> Floats:
        return self.levelised(self.running) + self.as_annuity(self.investment) - self.annuity * self.left_over_now

    def over_life(self, each_voyage: Floats) -> Floats:
        """Return the plain sum over all voyages of the life."""
        accounts = self.accounts
        with np.errstate(invalid="ignore"):
            yearly = np.where(accounts["span"] > 0, each_voyage * accounts["trips"] * accounts["span"], 0.0)
        return finance.sum_over_years(yearly) * np.where(self.periods.is_steady, self.lifetime, 1.0)

    @cached_property
    def flows(self) -> Flows:
        sails = np.asarray(self.periods.totals["sails"][self.periods.totals_of].all(axis=1))
        trips = self.accounts["trips"].copy()
        return Flows(self.investment, self.running, trips, self.priced_years, self.left_over_now, sails)

    @cached_property
    def spans(self) -> Floats:
        """By design and calendar year of the longest life, the share of it that lies within its own."""
        return finance.years_within(self.lifetime, years_of(self.lifetime).max())

    def in_every_year(self, priced: np.ndarray) -> np.ndarray:
        """Return what is given by priced year for each calendar year. The last that is priced holds on."""
        place = np.minimum(np.arange(self.spans.shape[1]), self.priced_years[:, None] - 1)
        return priced[np.arange(self.count)[:, None], place]

    @cached_property
    def cii(self) -> Floats:
        miles = self.periods.totals["distance"][self.periods.totals_of] / NAUTICAL_MILE
        return grams_per_mile(self.accounts["cii_co2"], self._of_period("regulations", "cii_capacity"), miles)

    @cached_property
    def required_cii(self) -> Floats:
        """By calendar year."""
        periods, period_of = self.periods, self.in_every_year(self.periods.period_of)
        by_calendar = periods.calendars["cii_reduction"][periods.calendar[period_of] + np.arange(period_of.shape[1])]
        rules = periods.ships["regulations"]
        reduction = np.where(np.isnan(by_calendar), rules["cii_reduction"][period_of], by_calendar)
        return required_cii(rules["cii_reference"][period_of], reduction)

    @cached_property
    def cii_ratio(self) -> Floats:
        """Attained over required, by calendar year; NaN after the life."""
        return np.where(self.spans > 0, self.in_every_year(self.cii) / self.required_cii, np.nan)

    @property
    def cii_boundaries(self) -> Floats:
        """The four ratios that part the letters, by calendar year."""
        return np.asarray(
            self.periods.ships["regulations"]["cii_boundaries"][self.in_every_year(self.periods.period_of)]
        )

    @property
    def cii_letters(self) -> np.ndarray:
        return cii_rating(self.cii_ratio, self.cii_boundaries)

    @property
    def cii_years(self) -> Floats:
        """From the first, the years in a row with a C or better."""
        if np.isnan(self.cii[:, 0]).all():
            return self.cii[:, 0]
        is_good = self.cii_ratio < self.cii_boundaries[..., RATINGS.index("C")]
        years = finance.sum_over_years(np.logical_and.accumulate(is_good, axis=1) * self.spans)
        return np.where(np.isnan(self.cii[:, 0]), np.nan, years)
