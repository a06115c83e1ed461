"""Price the parts of a voyage by themselves, for the planning of speeds."""

import numpy as np

from evaluators.life.accounts import Account, price_lives
from evaluators.life.periods import OWN_TERMS
from evaluators.machinery.plant import BURNING
from evaluators.records import Rows, take_rows


def accounts_of_parts(ships: Rows, parts: Rows) -> Rows:
    """Return an account for each of `parts`, which are totals by design and part. One ship may stand for all.

    Each machine burns its own fuel. A price on time is left out: it is the same for all ways to spend it.
    """
    ships = take_rows(ships, np.arange(len(ships)))
    ships["economics"]["time_cost_per_s"] = 0.0
    for kind in BURNING:
        ships[kind]["burner"]["other_fuels"] = 0
    accounts = np.zeros(parts.shape, Account.dtype)
    accounts["ship"], accounts["totals"] = np.arange(len(ships))[:, None], np.arange(parts.size).reshape(parts.shape)
    accounts["trips"] = ships["voyage"]["trips_per_year"][:, None]
    accounts["span"] = accounts["worth"] = 1.0
    price_lives(ships, parts.ravel(), OWN_TERMS, accounts.reshape(-1, 1))
    return accounts
