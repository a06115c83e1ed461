"""What is bought at the start of each period of a life."""

from typing import NamedTuple

import numpy as np

from evaluators.economics.capital import capex_items
from evaluators.economics.retrofit import bought_items
from evaluators.life.periods import Periods
from evaluators.life.tanks import tank_price
from evaluators.records import Floats, Ints, Rows, take_rows

OFF_HIRE, OPTIONS, FITTING, TANKS = "off-hire", "options", "fitting", "tanks"


class Purchases(NamedTuple):
    """By period."""

    items: dict[str, Floats]  # all but the off-hire
    off_hire: Floats
    on_board: Floats  # the price of all that has to be maintained


def total_of(items: dict[str, Floats]) -> Floats:
    return np.asarray(sum(items.values()))


def _refit(ships: Rows, totals: Rows, before: Rows) -> tuple[dict[str, Floats], Floats]:
    """Return what ships in service buy to become `ships`, and the seconds for which that keeps them off hire."""
    items = bought_items(ships, before) | {TANKS: tank_price(ships, totals, before)}
    for_machinery = np.where(total_of(items) > 0.0, ships["costs"]["off_hire"], 0.0)
    for_options = ships["options"]["off_hire"] - before["options"]["off_hire"]
    items[OPTIONS] = ships["options"]["price"] - before["options"]["price"]
    items[FITTING] = ships["costs"]["fitting_share"] * total_of(items)
    return items, np.maximum(for_machinery, for_options)


def _refitted_periods(periods: Periods) -> list[tuple[Ints, Rows]]:
    """Return the periods that start from a ship in service, and those ships."""
    later = np.flatnonzero(periods.previous >= 0)
    found = [(later, take_rows(periods.ships, periods.previous[later]))] if len(later) else []
    if periods.paid_for is not None:
        existing = np.flatnonzero(periods.ships["economics"]["existing"][: len(periods.paid_for)])
        found.insert(0, (existing, take_rows(periods.paid_for, existing)))
    return found


def purchases_of(periods: Periods) -> Purchases:
    """Return what each period buys: the whole plant for a new ship, and else what has changed."""
    ships, totals = periods.ships, periods.totals[: len(periods.ships)]
    items = capex_items(ships) | {TANKS: tank_price(ships, totals)}
    plant = total_of(items)
    items |= {OPTIONS: ships["options"]["price"].copy(), FITTING: np.zeros(len(ships))}
    off_hire = ships["options"]["off_hire"].copy()
    for rows, before in _refitted_periods(periods):
        bought, off_hire[rows] = _refit(take_rows(ships, rows), take_rows(totals, rows), before)
        for name, price in bought.items():
            items[name][rows] = price
        plant[rows] = np.maximum(plant[rows], total_of(capex_items(before)))
    later = np.flatnonzero(periods.previous >= 0)
    while (plant[later] < plant[periods.previous[later]]).any():  # no refit saves maintenance, however long ago
        plant[later] = np.maximum(plant[later], plant[periods.previous[later]])
    return Purchases(items, off_hire * ships["economics"]["time_cost_per_s"], plant + ships["options"]["price"])
