"""Net present value and payback, against the cash flow of another ship."""

from typing import NamedTuple

import numpy as np

from evaluators.economics import finance
from evaluators.life.lives import Flows, Lives
from evaluators.life.periods import prices_each_year
from evaluators.records import Floats


class Differences(NamedTuple):
    """By design and year."""

    extra_investment: Floats
    saving: Floats  # in a whole year


def differences(lives: Lives, other: Flows, count: int) -> Differences:
    """Return what each design spends and saves in `count` years.

    Where each year is priced, the other ship's running cost is scaled to the design's number of trips.
    """
    investment, running, trips = lives.flows.over(count)
    other_investment, other_running, other_trips = other.over(count)
    is_scaled = prices_each_year(lives.ships)[:, None] & (trips != other_trips)
    with np.errstate(divide="ignore", invalid="ignore"):
        at_equal_work = np.where(is_scaled, other_running * (trips / other_trips), other_running)
    return Differences(
        finance.difference(investment, other_investment), 0.0 - finance.difference(running, at_equal_work)
    )


def npv_and_payback(lives: Lives, other: Flows) -> tuple[Floats, Floats]:
    """Return both for each design. Where the other ship cannot sail, they are the worst that there is."""
    own = lives.flows
    extra, saving = (one[:, 0] for one in differences(lives, other, 1))
    npv, payback = saving / lives.annuity - extra, finance.payback_years(extra, saving)
    if (changes := (own.years > 1) | (other.years > 1)).any():
        spans = lives.spans
        yearly = differences(lives, other, spans.shape[1])
        extra, saving = (np.where(spans > 0, one, 0.0) for one in yearly)
        saved = saving * finance.worth_through(lives.discount_rate, spans)
        spent = extra * finance.worth_at_start(lives.discount_rate, spans.shape[1])
        left_over = finance.difference(own.left_over, other.left_over)
        npv = np.where(changes, finance.sum_over_years(saved - spent) + left_over, npv)
        payback = np.where(changes, finance.payback_from_flows(extra, saving, spans), payback)
    is_known = other.sails | np.isnan(lives.running_cost)
    return np.where(is_known, npv, -np.inf), np.where(is_known, payback, np.inf)
