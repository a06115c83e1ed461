"""Discounting, payback, and the number of voyages in a year."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from evaluators.constants import HOUR
from evaluators.records import Floats, Rows


def annuity_factor(discount_rate: ArrayLike, lifetime_years: ArrayLike) -> Floats:
    """The yearly payment that repays one unit of capital over its lifetime."""
    rate, years = np.asarray(discount_rate, dtype=float), np.asarray(lifetime_years, dtype=float)
    with np.errstate(invalid="ignore"):
        return np.where(rate == 0.0, 1.0 / years, rate / -np.expm1(-years * np.log1p(rate)))


def payback_years(extra_capex: ArrayLike, yearly_saving: ArrayLike) -> Floats:
    """Simple payback: 0 when nothing costs more, infinite when running costs more or extra capex saves nothing."""
    extra, saving = np.asarray(extra_capex, dtype=float), np.asarray(yearly_saving, dtype=float)
    with np.errstate(divide="ignore", invalid="ignore"):
        years = np.where(extra <= 0.0, 0.0, extra / np.abs(saving))
    return np.where(saving < 0.0, np.inf, np.where(np.isnan(saving), np.nan, years))


def trips_of(voyage: Rows | Mapping[str, Floats], seconds: Floats) -> Floats:
    """Return the number of voyages in a year, where each takes so many `seconds`."""
    with np.errstate(divide="ignore", invalid="ignore"):
        in_hours = voyage["hours_per_year"] * HOUR / seconds
    return np.where(np.isnan(voyage["hours_per_year"]), voyage["trips_per_year"], in_hours)


def trips_per_year(ships: Rows, totals: Rows) -> Floats:
    return trips_of(ships["voyage"], totals["time"])


def year_overrun(ships: Rows, totals: Rows) -> Floats:
    """The share by which the year's trips take longer than a year may."""
    with np.errstate(invalid="ignore"):
        excess = trips_per_year(ships, totals) * totals["time"] / (HOUR * ships["voyage"]["max_hours_per_year"]) - 1
    return np.where(excess > 1e-9, np.minimum(excess, 10.0), 0.0)


def years_within(lifetime_years: Floats, count: int) -> Floats:
    """Return, by design and year, the share of each of `count` years that lies within the life."""
    return np.clip(lifetime_years[:, None] - np.arange(count), 0.0, 1.0)


def worth_at_start(discount_rate: Floats, count: int) -> Floats:
    """Return, by design and year, the present value of 1 that is paid as the year starts."""
    return np.exp(-np.arange(count) * np.log1p(discount_rate)[:, None])


def worth_through(discount_rate: Floats, spans: Floats) -> Floats:
    """Return, by design and year, the present value of 1 a year that is paid at the end of each of `spans`.

    The sum over a life is the inverse of `annuity_factor`, also where its last year is a part of one.
    """
    rate = discount_rate[:, None]
    with np.errstate(invalid="ignore"):
        within_year = np.where(rate == 0.0, spans, -np.expm1(-spans * np.log1p(rate)) / rate)
    return worth_at_start(discount_rate, spans.shape[1]) * within_year


def sum_over_years(values: Floats) -> Floats:
    """Return the sum along the last axis. It rounds the same whatever zeros follow, and so in any batch."""
    return np.cumsum(values, axis=-1)[..., -1]


def payback_from_flows(extra_investment: Floats, saving: Floats, spans: Floats) -> Floats:
    """Return when the undiscounted savings have covered all extra capital for good, linear within a year.

    All are by design and year, and `saving` is for a whole year. Past the end of the life, the last year's holds on.
    With the same saving in every year, this is `payback_years`.
    """
    rows, saved = np.arange(len(spans)), saving * spans
    at_end = np.cumsum(saved - extra_investment, axis=1)
    at_start = at_end - saved
    is_behind = ((at_start < 0.0) | (at_end < 0.0)) & (spans > 0.0)
    year = spans.shape[1] - 1 - is_behind[:, ::-1].argmax(axis=1)
    with np.errstate(divide="ignore", invalid="ignore"):
        needed = np.where(saving[rows, year] > 0.0, -at_start[rows, year] / saving[rows, year], np.inf)
    is_last = year == np.count_nonzero(spans, axis=1) - 1
    years = year + np.where(is_last, needed, np.minimum(needed, 1.0))
    in_all = sum_over_years(saved)
    years = np.where(is_behind.any(axis=1), years, np.where(in_all < 0.0, np.inf, 0.0))
    return np.where(np.isnan(in_all), np.nan, years)


def difference(value: Floats, reference: Floats) -> Floats:
    """`value - reference`, exactly zero where they differ only by rounding, so that payback cannot flip on noise."""
    with np.errstate(invalid="ignore"):
        return np.where(np.abs(value - reference) <= 1e-11 * np.abs(reference), 0.0, value - reference)
